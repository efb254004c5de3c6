"""Traces whitened within the signal's band: the setting in which phase shows best."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import fft, special

from ..statistics.coherence import spread_indices
from ..statistics.rotation import ANGLES, kurtosis_by_angle, least_gaussian_angle
from ..statistics.spectra import Spectrum
from ..values.checks import Array
from .section import Section

WATER_LEVEL = 1e-3  # of the peak power: a processed line has no white floor to stop the whitening
_END_ZONE = 0.04  # of the Nyquist frequency


class Whitened:
    """Wiener-filtered traces of unit variance. Phases are radians over `frequencies` (1 is Nyquist)."""

    def __init__(self, section: Section, spectrum: Spectrum, padding: int) -> None:
        self.section = section
        self.size = 2 * fft.next_fast_len(-(-(section.data.shape[1] + padding) // 2), real=True)
        self.frequencies = np.linspace(0, 1, self.size // 2 + 1)
        signal = spectrum.power(self.frequencies)
        self.amplitude = np.sqrt(signal)
        self.noise = spectrum.noise + WATER_LEVEL * signal.max()
        # Zero and Nyquist frequency cannot be rotated, and near them the window's ends outweigh the signal.
        from_ends = np.sin(np.pi * self.frequencies) / np.pi
        leakage = 0.03 * signal.max() * np.exp(-((self.frequencies / (1.5 * _END_ZONE)) ** 2))
        gain = self.amplitude / (signal + self.noise + leakage) * -np.expm1(-((from_ends / _END_ZONE) ** 3))
        # Whitening amplifies what leaks from the window's ends, so the more of it, the gentler the ends.
        ramp = np.clip(1.3 * np.sqrt(signal.max() / self.noise) - 6, 6, 32)
        taper = section.taper(min(ramp, section.data.shape[1] / 8))
        self.inner = taper > 0.9  # the samples that statistics may use
        self.spectra = fft.rfft(section.data * taper, self.size) * gain
        self.samples = float(np.sum(taper**2))
        self.spectra /= np.sqrt(2 * np.sum(np.abs(self.spectra) ** 2) / self.size / self.samples)
        self.passed = gain * self.amplitude
        correlation = fft.irfft(gain**2 * (signal + spectrum.noise))
        self._correlation = correlation / correlation[0]
        self.independent_samples = section.fresh_samples / float(np.sum(self._correlation**4))
        # A frequency tells of the phase only through its coupling with three others in the band.
        coupling = np.maximum(self.passed * fft.rfft(fft.irfft(self.passed) ** 3).real, 0)
        self.weights = coupling / coupling.sum()

    def analytic(self, phase: Array | float, rows: Array | slice = slice(None)) -> Array:
        """The analytic traces with `phase` removed, padding included."""
        return 2 * fft.ifft(self.spectra[rows] * np.exp(-1j * phase), self.size)

    def live(self, padded: Array, rows: Array | slice = slice(None)) -> Array:
        return padded[:, : self.section.data.shape[1]][self.inner[rows]]

    def kurtosis(self, phase: Array | float) -> Array:
        """Excess kurtosis at each of ANGLES added to `phase`, less the bias of balancing each trace."""
        bias = 6 * np.sum(self._correlation**2) / self.section.lengths.mean()
        return kurtosis_by_angle(self.live(self.analytic(phase))) + bias

    @property
    def kurtosis_error(self) -> float:
        """The standard error of the kurtosis of Gaussian traces."""
        return float(np.sqrt(24 / self.independent_samples))

    @cached_property
    def tail_sign(self) -> float:
        """-1 where the traces are clearly lighter-tailed than a Gaussian, and otherwise 1."""
        return -1.0 if self.kurtosis(0.0).mean() < -max(0.1, 3.5 * self.kurtosis_error) else 1.0

    def least_gaussian(self, shapes: list[Array]) -> Array:
        """The best of these phase curves by kurtosis, with its best constant and delay added."""
        rows = spread_indices(len(self.spectra), 12_000 // self.size)
        # Near the Nyquist frequency the kurtosis depends on where events fall between samples.
        trials = [shape + np.pi * self.frequencies * shift for shape in shapes for shift in (0, 1 / 3, -1 / 3)]

        def peak(phase: Array) -> float:
            analytic = self.live(self.analytic(phase, rows), rows)
            return float(np.max(self.tail_sign * kurtosis_by_angle(analytic, ANGLES[::8])))

        best = max(trials, key=peak)
        return best + np.radians(least_gaussian_angle(self.kurtosis(best), self.tail_sign))


@dataclass(frozen=True)
class HeavyTails:
    """Student's t of unit variance. `cost` is its negative log-density, up to a constant."""

    degrees: float

    @classmethod
    def fitted(cls, samples: Array) -> "HeavyTails":
        squares = samples[:: max(1, len(samples) // 20_000)] ** 2
        trials = 2 + np.geomspace(0.1, 120, 24)
        scale = special.gammaln((trials + 1) / 2) - special.gammaln(trials / 2) - np.log(trials - 2) / 2
        fit = scale - [(degrees + 1) / 2 * np.log1p(squares / (degrees - 2)).mean() for degrees in trials]
        # Average over the likely values, so that a small change in the data makes a small change here.
        weights = special.softmax(fit * min(len(squares), 2000))
        return cls(float(2 + np.exp(weights @ np.log(trials - 2))))

    def cost(self, y: Array) -> Array:
        return (self.degrees + 1) / 2 * np.log(1 + y * y / (self.degrees - 2))

    def slope(self, y: Array) -> Array:
        return (self.degrees + 1) * y / (self.degrees - 2 + y * y)

    def curvature(self, y: Array) -> Array:
        return (self.degrees + 1) * (self.degrees - 2 - y * y) / (self.degrees - 2 + y * y) ** 2


@dataclass(frozen=True)
class LightTails:
    """A Gaussian with the first Edgeworth term of a negative excess kurtosis."""

    kurtosis: float

    def cost(self, y: Array) -> Array:
        return y * y * (0.5 + self.kurtosis / 4 - self.kurtosis / 24 * y * y)

    def slope(self, y: Array) -> Array:
        return y * (1 + self.kurtosis / 2 - self.kurtosis / 6 * y * y)

    def curvature(self, y: Array) -> Array:
        return 1 + self.kurtosis / 2 * (1 - y * y)


Tails = HeavyTails | LightTails
