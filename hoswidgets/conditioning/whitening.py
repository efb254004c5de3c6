"""Traces whitened within the signal's band: the setting in which phase shows best."""

import math

import numpy as np
from scipy import fft

from ..statistics import prediction
from ..statistics.coherence import spread_indices
from ..statistics.fourier import hats, phasor
from ..statistics.spectra import BIN_CENTRES, Spectrum, band_edge
from ..values.caching import cached_property
from ..values.checks import Array
from .fading import Fading
from .limits import BAND_REACH
from .section import WATER_LEVEL, Section

_LOWEST = 0.05  # judged: of the mean frequency. Below it, a window holds too few cycles to fix the spectrum
_NYQUIST_ZONE = 0.04  # judged: of the band. The Nyquist frequency itself cannot be rotated
_TOP_HOLDS = 0.97  # judged: of the whitened signal's power, below the frequency that we call the top of the band
POINTS_PER_CYCLE = 3  # judged: of that frequency, on the grid. Fewer would alias the envelope
_ENVELOPE_VARIANCE = 6  # judged: 4 in theory, and half as much again for setting each point against its neighbours
_GOLDEN = (5**0.5 - 1) / 2  # derived: its multiples spread most evenly between 0 and 1
_EDGE, _FADE = 1.0, 1.5  # judged: periods at each end that hold cut pulses and are left out, and that then fade in
_PREDICTED_PERIODS = 7  # judged: beyond each end. The whitening filter has died away by then


class Whitened:
    """Wiener-filtered traces of unit variance. Phases are radians over `frequencies` (1 is Nyquist).

    They are read on a grid of their own, set by the band and out of step with the samples. On the samples
    themselves, a heavy-tailed likelihood rewards whichever rotation puts the pulse's zero crossings on them.

    The filter is sqrt(S) / (S + N), for the signal S and the noise N of each time. `mean` is the spectrum of the whole
    section. The attributes that describe the pulse are for the middle of the signal.
    """

    def __init__(self, section: Section, mean: Spectrum, length: int, fading: Fading) -> None:
        self.section, self.fading = section, fading
        # The pieces of a long trace count as one here.
        self.independent_traces = max(section.independent_traces / len(np.unique(section.places[:, 1])), 1.0)
        self.spectrum = spectrum = fading.at_centre(mean)
        count = section.data.shape[1]
        reach = min(max(round(2 * _PREDICTED_PERIODS / spectrum.mean_frequency), length // 2), count)
        self.size = 2 * fft.next_fast_len(-(-count // 2) + reach, real=True)
        self.frequencies = np.linspace(0, 1, self.size // 2 + 1)
        signal = spectrum.power(self.frequencies)
        self.amplitude = np.sqrt(signal)
        self.noise = spectrum.noise_power(self.frequencies) + WATER_LEVEL * signal.max()
        ends = (self.frequencies / (_LOWEST * spectrum.mean_frequency), (1 - self.frequencies) / _NYQUIST_ZONE)
        self._rim = np.prod([-np.expm1(-(end**3)) for end in ends], axis=0)
        self._rim *= np.exp(-((self.frequencies / (BAND_REACH * band_edge(spectrum.signal))) ** 12))
        gain = self.amplitude / (signal + self.noise) * self._rim
        self.passed = gain * self.amplitude  # the spectrum of the pulse that a reflector becomes
        self.period = 2 / float(np.average(self.frequencies, weights=self.passed + 1e-300))

        held = np.cumsum(self.passed**2)
        self.grid = _out_of_step(POINTS_PER_CYCLE * int(np.searchsorted(held, _TOP_HOLDS * held[-1])), self.size)
        self.step = self.size / self.grid  # samples from one point of the grid to the next
        self.bins = min(self.size, self.grid) // 2
        weights = prediction.predictor(
            np.interp(self.frequencies, BIN_CENTRES, mean.total) + WATER_LEVEL * signal.max(), reach
        )
        extended = prediction.continued(section.data, section.first, section.stop, weights, reach)
        self.times = np.arange(self.grid) * self.step - reach  # of the grid, in samples
        starts = section.places[:, 1:]  # where a trace is a piece of a longer one, its record began earlier
        self.record_times = self.times + (starts if starts.any() else 0)
        gains, self.pulses = self._filters(mean)
        self.spectra = self._filtered(fft.rfft(extended, self.size)[:, : self.bins], gains[:, : self.bins])
        inset = min(self.period, count / 8)
        depth = np.minimum(self.times - section.first[:, None], section.stop[:, None] - self.times) / inset - _EDGE
        self.inner = depth > 0
        self.points = float(section.lengths.sum()) / self.step
        # How much each point counts. It fades in, so that moving a window's edge changes little.
        self.counts = np.clip(depth / _FADE, 0, 1) * section.weights_at(self.record_times)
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
        self.vote_weights = vote_weights(self.passed)

    def _filters(self, mean: Spectrum) -> tuple[Array, Array]:
        """At each of the fading's times: the filter, which keeps the level as it was, and the pulse's spectrum."""

        def on_frequencies(rows: Array) -> Array:
            return np.array([np.interp(self.frequencies, BIN_CENTRES, row) for row in rows])

        signals = np.exp(on_frequencies(np.log(self.fading.signals(mean.signal)[1] + 1e-300)))
        totals = signals + on_frequencies(self.fading.noise * mean.noise)
        gains = np.sqrt(signals) / (totals + WATER_LEVEL * signals.max(axis=1, keepdims=True)) * self._rim
        levels = np.sqrt(totals.sum(axis=1) / np.sum(gains**2 * totals, axis=1))
        return gains * levels[:, None], gains * np.sqrt(signals)

    def _filtered(self, spectra: Array, gains: Array) -> Array:
        """Fade from one time's filter to the next."""
        if len(gains) == 1:
            return spectra * gains
        single, shares = spectra.astype(np.complex64), hats(self.fading.times, self.record_times)
        traces = sum(
            share * fft.irfft(single * gain.astype(np.float32), self.grid)
            for share, gain in zip(shares, gains, strict=True)
        )
        return fft.rfft(traces)[:, : self.bins]

    @property
    def enough_rows(self) -> Array | slice:
        """Evenly spread traces that hold nearly all the evidence, where the others only repeat their beds."""
        per_independent, fewest = 3, 16  # sample sizes: more traces would only cost time
        wanted = max(round(per_independent * self.section.independent_traces), fewest)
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

    @cached_property
    def _staggered(self) -> Array:
        """The spectra, with each trace moved by its own fraction of a point, counted from both ends of the line.

        A vote depends a little on where a pulse falls between the points, and a flat bed would repeat that error.
        """
        rows = np.arange(len(self.spectra))
        fractions = (np.minimum(rows, rows[::-1]) * _GOLDEN + 0.5) % 1 - 0.5
        return self.spectra * phasor(2 * np.pi / self.grid * np.outer(fractions, np.arange(self.bins)))

    def analytic(self, phase: Array | float, rows: Array | slice = slice(None)) -> Array:
        """The analytic traces on the whole grid, with `phase` removed. `inner` marks what statistics may use.

        Several phases give several versions, shaped (phase, trace, point).
        """
        removed = phasor(-(phase + 0 * self.frequencies)[..., None, : self.bins])
        return 2 * fft.ifft(self._staggered[rows].astype(np.complex64) * removed, self.grid)


def vote_weights(passed: Array) -> Array:
    """How much the phase at each frequency turns the votes of a pulse with this spectrum.

    In z^3 z*, three phases add and the phase at their sum is taken away. So these add up to 1, and ignore a delay.
    """
    pulse = _analytic_series(passed)
    added, taken = (fft.fft(x).real[: len(passed)] * passed for x in (pulse * pulse.conj() ** 2, pulse**3))
    return (3 * added - taken) / max(2 * taken.sum(), 1e-300)


def _analytic_series(spectrum: Array) -> Array:
    """At every half sample, so that its fourth power is not aliased."""
    return fft.ifft(spectrum, 4 * (len(spectrum) - 1))


def _sharpness(pulse: Array) -> float:
    """How much of an analytic pulse's fourth moment changes with rotation: a quarter for a spike, 0 for a tone."""
    return float(np.sum(pulse**3 * pulse.conj()).real / np.sum(np.abs(pulse) ** 4))


def _out_of_step(least: int, size: int, *, positions: int = 5) -> int:
    """A fast, even length of at least `least` that has no large factor in common with `size`.

    The traces' samples then fall at so many `positions` or more between the points of the grid.
    """
    grid = 2 * fft.next_fast_len(max(least // 2, 8))
    while size // math.gcd(size, grid) < positions:
        grid = 2 * fft.next_fast_len(grid // 2 + 1)
    return grid
