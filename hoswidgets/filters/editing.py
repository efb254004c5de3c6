"""Change a wavelet by hand, and say so in its name."""

from dataclasses import dataclass, replace

from ..statistics import fourier
from ..values.wavelet import Wavelet

EDITED = "EDITED"


@dataclass(frozen=True)
class Edits:
    rotate: float = 0.0  # degrees
    shift: float = 0.0  # seconds
    taper: float = 0.0  # the share of the wavelet, from its ends, that is tapered
    flip: bool = False
    zero_phase: bool = False  # whether the others start from the wavelet's zero-phase version

    @property
    def by_hand(self) -> bool:
        return replace(self, zero_phase=False) != Edits()

    @property
    def unrotated(self) -> bool:
        """Whether the wavelet is made zero phase and no more, so that zero-phasing by it changes nothing."""
        return self.zero_phase and not self.by_hand

    def __str__(self) -> str:
        words = {
            "made zero phase": self.zero_phase,
            f"rotated {self.rotate:+g}°": self.rotate,
            f"shifted {self.shift * 1e3:+g} ms": self.shift,
            f"tapered {self.taper:.0%}": self.taper,
            "flipped": self.flip,
        }
        return ", ".join(word for word, done in words.items() if done)

    def applied_to(self, wavelet: Wavelet) -> Wavelet:
        if self.zero_phase:
            wavelet = replace(wavelet.zero_phase_version(), name=f"zero-phase version of {wavelet.name}")
        if not self.by_hand:
            return wavelet
        samples = wavelet.rotated(self.rotate).amplitudes * fourier.cosine_taper(len(wavelet.amplitudes), self.taper)
        name = f"{EDITED} {wavelet.name}"
        return replace(wavelet, amplitudes=-samples if self.flip else samples, t0=wavelet.t0 + self.shift, name=name)

    def as_code(self, wavelet: str) -> str:
        """Python that gives the same from the expression `wavelet`, if there is any edit."""
        if self.zero_phase:
            return f"edited = {wavelet}.zero_phase_version()\n" + replace(self, zero_phase=False).as_code("edited")
        if not self.by_hand:
            return ""
        samples = f"{wavelet}.rotated({self.rotate!r}).amplitudes"
        taper = f" * scipy.signal.windows.tukey(len({wavelet}.times) + 2, {self.taper!r})[1:-1]" * bool(self.taper)
        made = f"edited = hw.Wavelet({'-' * self.flip}{samples}{taper}, {wavelet}.dt, {wavelet}.t0 + {self.shift!r})"
        return "import scipy.signal\n" * bool(self.taper) + made + "\n"
