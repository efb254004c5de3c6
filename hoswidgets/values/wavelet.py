"""A wavelet and its place in time."""

import os
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft

from ..statistics import fourier
from . import checks
from .checks import Array, InputError
from .display import Displayable

_NEGLIGIBLE_LOSS = 1e-3  # share of the energy that moving onto the sample grid may cost


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Wavelet(Displayable):
    """Amplitudes at times `t0 + i * dt`, in seconds. Without `t0`, the middle sample is at time zero.

    >>> Wavelet([-0.5, 1.0, -0.5], dt=0.004).times
    array([-0.004,  0.   ,  0.004])
    """

    amplitudes: Array
    dt: float
    t0: float
    name: str
    source: str | None  # the file that it was estimated from, which `save` will not replace

    def __init__(
        self, amplitudes: ArrayLike, dt: float, t0: float | None = None, *, name: str = "", source: str | None = None
    ) -> None:
        samples = checks.frozen_samples("The wavelet", amplitudes)
        if samples.ndim != 1:
            raise InputError(f"A wavelet is one row of amplitudes; got shape {samples.shape}.")
        if not samples.any():
            raise InputError("The wavelet is all zeros. Pass at least one non-zero amplitude.")
        dt = checks.positive("dt", dt)
        t0 = -(len(samples) // 2) * dt if t0 is None else checks.number("t0", t0)
        vars(self).update(amplitudes=samples, dt=dt, t0=t0, name=str(name), source=source)

    def __repr__(self) -> str:
        return (
            f"Wavelet({len(self.amplitudes)} samples at {self.dt * 1e3:g} ms from {self.t0 * 1e3:g} ms, "
            f"{self.dominant_frequency:.0f} Hz, phase {self.phase:+.0f}°)"
        )

    @property
    def times(self) -> Array:
        return self.t0 + self.dt * np.arange(len(self.amplitudes))

    @property
    def phase(self) -> float:
        """The best-fitting constant rotation, in degrees in (-90, 90]."""
        return float(fourier.wrap_phase(fourier.constant_phase(self._padded_spectrum())))

    @property
    def dominant_frequency(self) -> float:
        """The mean frequency weighted by power, in hertz."""
        power = np.abs(self._padded_spectrum()) ** 2
        return float(np.average(np.linspace(0, 0.5 / self.dt, len(power)), weights=power))

    @property
    def bandwidth(self) -> tuple[float, float]:
        """The lowest and highest frequency within 10 dB of the peak, in hertz."""
        power = np.abs(self._padded_spectrum()) ** 2
        low, high = np.linspace(0, 0.5 / self.dt, len(power))[power >= 0.1 * power.max()][[0, -1]]
        return float(low), float(high)

    def _padded_spectrum(self) -> Array:
        unit_peak = self.amplitudes / np.abs(self.amplitudes).max()
        return fft.rfft(unit_peak, fourier.padded_size(len(unit_peak)))

    def spectrum(self, size: int | None = None) -> tuple[Array, Array]:
        """Frequencies in hertz and the complex spectrum, with phase measured from time zero."""
        size = size or fourier.padded_size(len(self.amplitudes))
        wrapped = np.bincount(np.arange(len(self.amplitudes)) % size, self.amplitudes, size)
        frequencies = fft.rfftfreq(size, self.dt)
        return frequencies, fft.rfft(wrapped) * np.exp(-2j * np.pi * frequencies * self.t0)

    def phase_spectrum(self, size: int | None = None) -> tuple[Array, Array]:
        """Frequencies and unwrapped phase in degrees, over the band within 20 dB of the peak."""
        frequencies, spectrum = self.spectrum(size)
        strong = np.flatnonzero(np.abs(spectrum) >= 0.1 * np.abs(spectrum).max())
        band = slice(strong[0], strong[-1] + 1)
        degrees = np.degrees(np.unwrap(np.angle(spectrum[band])))
        turns = np.round(degrees[np.argmax(np.abs(spectrum[band]))] / 360)
        return frequencies[band], degrees - 360 * turns

    def at(self, times: ArrayLike) -> Array:
        """Amplitudes at any times, by sinc interpolation."""
        return np.sinc((np.asarray(times)[..., None] - self.times) / self.dt) @ self.amplitudes

    def flipped(self) -> "Wavelet":
        """The wavelet of opposite polarity."""
        return replace(self, amplitudes=-self.amplitudes)

    def rotated(self, degrees: float) -> "Wavelet":
        """The wavelet with `degrees` added to its phase."""
        samples = fourier.rotate(self.amplitudes, checks.number("degrees", degrees))
        return replace(self, amplitudes=samples)

    def resampled(self, dt: float) -> "Wavelet":
        """The same shape on a grid of step `dt` through time zero, low-pass filtered if that is coarser."""
        dt = checks.positive("dt", dt)
        first, last = self.t0 / dt, self.times[-1] / dt
        if np.isclose(dt, self.dt, rtol=1e-9, atol=0) and abs(first - round(first)) < 1e-6:
            return self
        checks.fits_memory("Resampling", 32 * (last - first) * len(self.amplitudes), "Check both dt values.")
        tail = 4 if dt >= self.dt else 0  # interpolation rings past the ends
        times = dt * np.arange(np.floor(first + 1e-6) - tail, np.ceil(last - 1e-6) + tail + 1)
        coarse = max(dt, self.dt)
        samples = np.sinc((times[:, None] - self.times) / coarse) @ self.amplitudes * self.dt / coarse
        return replace(self, amplitudes=samples, dt=dt, t0=times[0])

    def at_rate(self, dt: float) -> "Wavelet":
        """This wavelet if its step is `dt` already, on the grid or not, and otherwise resampled."""
        return self if np.isclose(dt, self.dt, rtol=1e-9, atol=0) else self.resampled(dt)

    def standardised(self) -> "Wavelet":
        """Fix what no blind method knows: envelope peak at time zero, unit peak, polarity nearest zero phase.

        A sample is put on time zero where interpolation costs next to nothing. A wavelet that reaches
        the Nyquist frequency keeps its samples instead, and its `t0` falls between grid points.
        """
        spectrum = self._padded_spectrum()
        samples = self.amplitudes / np.abs(self.amplitudes).max()
        peak = fourier.envelope_peak(spectrum)
        shifted = fourier.delay(samples, round(peak) - peak)
        if shifted @ shifted >= (1 - _NEGLIGIBLE_LOSS) * (samples @ samples):
            samples, peak = shifted / np.abs(shifted).max(), round(peak)
        polarity = 1 if -90 < fourier.constant_phase(spectrum) <= 90 else -1
        return replace(self, amplitudes=polarity * samples, t0=-peak * self.dt)

    def zero_phase_version(self) -> "Wavelet":
        """The wavelet that zero-phased data hold: the same amplitude spectrum and scale, symmetric about time zero."""
        half = len(self.amplitudes) // 2
        samples = np.roll(np.fft.irfft(np.abs(self.spectrum()[1])), half)[: 2 * half + 1]
        samples *= fourier.cosine_taper(len(samples), 0.2)
        # Cutting it short leaves ripples beyond the band. Any below zero would be a phase of 180 degrees.
        real = np.fft.rfft(np.roll(np.pad(samples, (0, 15 * len(samples))), -half)).real
        samples[half] -= 1.1 * min(real.min(), 0)
        return replace(self, amplitudes=samples, t0=-half * self.dt, name="zero-phase version")

    def similarity(self, other: "Wavelet") -> float:
        """Peak normalised correlation over time shift and polarity: 1 for the same shape."""
        return abs(fourier.best_match(other.at_rate(self.dt).amplitudes, self.amplitudes)[0])

    def aligned_with(self, reference: "Wavelet") -> "Wavelet":
        """This wavelet, shifted and flipped to overlie `reference`."""
        target = reference.at_rate(self.dt)
        match, shift = fourier.best_match(self.amplitudes, target.amplitudes)
        return replace(self, amplitudes=np.sign(match) * self.amplitudes, t0=target.t0 - shift * self.dt)

    def save(self, path: str | os.PathLike[Any], *, overwrite: bool = False) -> None:
        """Write the format that the suffix names: .csv, .sgy, .hrs, .wlt, .wvlt or .dat."""
        from ..io.saved.wavelets import save_wavelet

        save_wavelet(self, path, overwrite=overwrite)


def rotation_of(wavelet: Wavelet) -> float:
    """In (-180, 180] degrees."""
    return fourier.constant_phase(wavelet.spectrum()[1])
