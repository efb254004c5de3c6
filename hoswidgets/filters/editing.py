"""Change a wavelet by hand, and say so in its name."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import fft

from ..statistics import fourier
from ..values.wavelet import Wavelet

EDITED = "EDITED"


@dataclass(frozen=True)
class Edits:
    rotate: float = 0.0  # degrees
    shift: float = 0.0  # seconds
    taper: float = 0.0  # the share of the wavelet, from its ends, that is tapered
    flip: bool = False

    def __str__(self) -> str:
        words = {
            f"rotated {self.rotate:+g}°": self.rotate,
            f"shifted {self.shift * 1e3:+g} ms": self.shift,
            f"tapered {self.taper:.0%}": self.taper,
            "flipped": self.flip,
        }
        return ", ".join(word for word, done in words.items() if done)

    def applied_to(self, wavelet: Wavelet) -> Wavelet:
        if not str(self):
            return wavelet
        samples = wavelet.rotated(self.rotate).amplitudes * fourier.cosine_taper(len(wavelet.amplitudes), self.taper)
        name = f"{EDITED} {wavelet.name}"
        return replace(wavelet, amplitudes=-samples if self.flip else samples, t0=wavelet.t0 + self.shift, name=name)

    def as_code(self, wavelet: str) -> str:
        """Python that gives the same from the expression `wavelet`."""
        samples = f"{wavelet}.rotated({self.rotate!r}).amplitudes"
        taper = f" * scipy.signal.windows.tukey(len({wavelet}.times) + 2, {self.taper!r})[1:-1]" * bool(self.taper)
        made = f"edited = hw.Wavelet({'-' * self.flip}{samples}{taper}, {wavelet}.dt, {wavelet}.t0 + {self.shift!r})"
        return "import scipy.signal\n" * bool(self.taper) + made + "\n"


def zero_phase_version(wavelet: Wavelet) -> Wavelet:
    """The wavelet that zero-phased data hold: the same amplitude spectrum and scale, symmetric about time zero."""
    half = len(wavelet.amplitudes) // 2
    samples = np.roll(fft.irfft(np.abs(wavelet.spectrum()[1])), half)[: 2 * half + 1]
    return replace(
        wavelet,
        amplitudes=samples * fourier.cosine_taper(len(samples), 0.2),
        t0=-half * wavelet.dt,
        name="zero-phase version",
    )
