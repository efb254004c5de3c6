"""Traces whitened within the signal's band: the setting in which phase shows best."""

import math

import numpy as np
from scipy import fft

from ..statistics import prediction
from ..statistics.coherence import spread_indices
from ..statistics.spectra import Spectrum
from ..values.checks import Array
from .section import Section

# Of the peak power. Deeper than this lie the by-products of gain, mutes and interpolation, which have no phase.
WATER_LEVEL = 1e-4
_LOWEST = 0.05  # of the mean frequency: below it, a window holds too few cycles to fix the spectrum
_NYQUIST_ZONE = 0.04  # of the band; the Nyquist frequency itself cannot be rotated
_TOP_HOLDS = 0.97  # of the whitened signal's power, below the frequency that we call the top of the band
POINTS_PER_CYCLE = 3  # of that frequency, on the grid; fewer would alias the envelope
_LEAST_POSITIONS = 5  # between the grid's points at which the traces' samples fall
_ENVELOPE_VARIANCE = 6  # 4 in theory, and half as much again for setting each point against its neighbours
_ROWS_PER_INDEPENDENT, _FEWEST_ROWS = 3, 16  # three samples of each change in the beds
_PREDICTED_PERIODS = 7  # beyond each end; the whitening filter has died away by then


class Whitened:
    """Wiener-filtered traces of unit variance. Phases are radians over `frequencies` (1 is Nyquist).

    They are read on a grid of their own, set by the band and out of step with the samples. On the samples
    themselves, a heavy-tailed likelihood rewards whichever rotation puts the pulse's zero crossings on them.
    """

    def __init__(self, section: Section, spectrum: Spectrum, length: int) -> None:
        self.section, self.spectrum = section, spectrum
        count = section.data.shape[1]
        reach = min(max(round(2 * _PREDICTED_PERIODS / spectrum.mean_frequency), length // 2), count)
        self.size = 2 * fft.next_fast_len(-(-count // 2) + reach, real=True)
        self.frequencies = np.linspace(0, 1, self.size // 2 + 1)
        signal = spectrum.power(self.frequencies)
        self.amplitude = np.sqrt(signal)
        self.noise = spectrum.noise_power(self.frequencies) + WATER_LEVEL * signal.max()
        ends = (self.frequencies / (_LOWEST * spectrum.mean_frequency), (1 - self.frequencies) / _NYQUIST_ZONE)
        gain = self.amplitude / (signal + self.noise) * np.prod([-np.expm1(-(end**3)) for end in ends], axis=0)
        self.passed = gain * self.amplitude  # the spectrum of the pulse that a reflector becomes
        self.period = 2 / float(np.average(self.frequencies, weights=self.passed + 1e-300))

        held = np.cumsum(self.passed**2)
        self.grid = _out_of_step(POINTS_PER_CYCLE * int(np.searchsorted(held, _TOP_HOLDS * held[-1])), self.size)
        self.step = self.size / self.grid  # samples from one point of the grid to the next
        self.bins = min(self.size, self.grid) // 2
        weights = prediction.predictor(signal + self.noise, reach)
        extended = prediction.continued(section.data, section.first, section.stop, weights, reach)
        self.spectra = fft.rfft(extended, self.size)[:, : self.bins] * gain[: self.bins]
        self.times = np.arange(self.grid) * self.step - reach  # of the grid, in samples
        inset = min(self.period, count / 8)
        self.inner = (self.times >= section.first[:, None] + inset) & (self.times < section.stop[:, None] - inset)
        self.points = float(section.lengths.sum()) / self.step
        self.spectra /= np.sqrt(2 * np.sum(np.abs(self.spectra) ** 2) / self.grid / self.points) or 1

        correlation = _analytic_series(gain**2 * (signal + spectrum.noise_power(self.frequencies)))
        self._correlation = correlation / correlation[0]
        self.independent_samples = section.fresh_samples / float(np.sum(self._correlation.real**4) / 2)
        self.sharpness = _sharpness(_analytic_series(self.passed))
        # Standard errors for Gaussian traces of unit power: of mean |z|^4, and of each part of mean z^3 z*.
        overlap = float(np.sum(np.abs(self._correlation) ** 4) / 2) / section.fresh_samples
        self.envelope_error = float(np.sqrt(_ENVELOPE_VARIANCE * overlap))
        self.vote_error = float(np.sqrt(3 * overlap * max(_sharpness(self._correlation), 1e-9)))
        # A frequency tells of the phase only through its coupling with three others in the band.
        cubed = fft.irfft(self.passed, 2 * self.size) ** 3
        coupling = np.maximum(self.passed * fft.rfft(cubed).real[: len(self.passed)], 0)
        self.weights = coupling / coupling.sum()
        # In z^3 z*, three phases add and the phase at their sum is taken away. So these add up to 1.
        pulse = _analytic_series(self.passed)
        added, taken = (fft.fft(x).real[: len(gain)] * self.passed for x in (pulse**2 * pulse.conj(), pulse**3))
        self.vote_weights = (3 * added - taken) / max(2 * taken.sum(), 1e-300)

    @property
    def enough_rows(self) -> Array | slice:
        """Evenly spread traces that hold nearly all the evidence, where the others only repeat their beds."""
        wanted = max(round(_ROWS_PER_INDEPENDENT * self.section.independent_traces), _FEWEST_ROWS)
        return slice(None) if wanted >= len(self.section) else spread_indices(len(self.section), wanted)

    def on_samples(self, phase: Array) -> Array:
        """The live samples of the real traces, at their own times, with `phase` removed."""
        first = round(-self.times[0])
        return fft.irfft(self.without(phase), self.size)[:, first : first + self.section.data.shape[1]][
            self.section.live
        ]

    def coherence_at(self, lag: float) -> float:
        """The size of the analytic traces' correlation over `lag` samples."""
        return float(np.abs(self._correlation[round(2 * lag) % len(self._correlation)]))

    def without(self, phase: Array | float, rows: Array | slice = slice(None)) -> Array:
        """The spectra with `phase` removed."""
        return self.spectra[rows] * np.exp(-1j * np.broadcast_to(phase, self.frequencies.shape)[: self.bins])

    def analytic(self, phase: Array | float, rows: Array | slice = slice(None)) -> Array:
        """The analytic traces on the whole grid, with `phase` removed. `inner` marks what statistics may use."""
        return 2 * fft.ifft(self.without(phase, rows), self.grid)


def _analytic_series(spectrum: Array) -> Array:
    """At every half sample, so that its fourth power is not aliased."""
    return fft.ifft(spectrum, 4 * (len(spectrum) - 1))


def _sharpness(pulse: Array) -> float:
    """How much of an analytic pulse's fourth moment changes with rotation: a quarter for a spike, 0 for a tone."""
    return float(np.sum(pulse**3 * pulse.conj()).real / np.sum(np.abs(pulse) ** 4))


def _out_of_step(least: int, size: int) -> int:
    """A fast, even length of at least `least` that has no large factor in common with `size`."""
    grid = 2 * fft.next_fast_len(max(least // 2, 8))
    while size // math.gcd(size, grid) < _LEAST_POSITIONS:
        grid = 2 * fft.next_fast_len(grid // 2 + 1)
    return grid
