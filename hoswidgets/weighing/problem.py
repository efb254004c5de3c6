"""One estimation problem. Each statistic is computed when first asked for, then shared."""

from collections.abc import Sequence

import numpy as np
from scipy import fft

from ..blind.assumptions import Assumptions
from ..blind.shape import Shape
from ..blind.tails import Kurtosis
from ..conditioning import noise, stacking
from ..conditioning.fading import UNKNOWN_Q, Fading, InverseQ, fading_of
from ..conditioning.noise import SHORTEST_BAND_LIMITED
from ..conditioning.section import Section
from ..conditioning.spectrogram import Spectrogram, spectrogram_of
from ..conditioning.whitening import Whitened
from ..statistics import fourier, spectra
from ..statistics.cumulants import pooled_cumulant
from ..statistics.lags import Cumulant
from ..statistics.matching import CumulantMatch
from ..values.absorption import Variation
from ..values.caching import cached_property
from ..values.checks import Array
from ..values.wavelet import Wavelet
from .blind import Blind, survey_of
from .field import Anchor, Field, Survey

# measured by benchmarks/calibration.py: RMS error for each unit share of clipped samples, in noise too strong to
# restore them.
CLIPPED_DEGREES = 150.0


class Problem:
    """Find a wavelet of `size` samples, `dt` seconds apart, from a conditioned section.

    `clipped` is the share of its samples that were recorded clipped, and `t0` is the two-way time of the first.
    """

    def __init__(
        self,
        section: Section,
        dt: float,
        size: int,
        seed: int = 0,
        assumed: Assumptions | None = None,
        clipped: float = 0.0,
        t0: float = 0.0,
    ) -> None:
        self.section, self.dt, self.size, self.seed, self.clipped = section, dt, size, seed, clipped
        self.assumed, self.t0 = assumed or Assumptions(), t0
        self.fft_size = max(512, fourier.padded_size(size))
        self.frequencies = fft.rfftfreq(self.fft_size, dt)
        self._cumulants: dict[int, Cumulant] = {}

    def random(self) -> np.random.Generator:
        return np.random.default_rng(self.seed)

    @property
    def distortion(self) -> float:
        """Degrees of error that clipping adds to a blind phase."""
        return CLIPPED_DEGREES * self.clipped

    @property
    def fresh_samples(self) -> float:
        return self.section.fresh_samples

    @property
    def power(self) -> Array:
        return self.section.power

    @cached_property
    def split(self) -> noise.Split:
        return noise.split(self.section, self.power, self.fresh_samples, self.size, beyond_floor=self.assumed.noise)

    @cached_property
    def spectrogram(self) -> Spectrogram | None:
        return spectrogram_of(self.section, by_neighbours=self.assumed.noise and self.section.shares_beds)

    @cached_property
    def fading(self) -> Fading:
        stated = self.assumed.inverse_q
        if self.spectrogram is not None:
            return fading_of(self.spectrogram, self.split.spectrum, self.section.centre, stated)
        inverse_q = UNKNOWN_Q if stated is None else InverseQ.exactly(stated)
        return Fading.steady(self.section.centre, inverse_q, stated or 0.0)

    @property
    def time(self) -> float:
        """Of the middle of the signal, in seconds."""
        return self.t0 + self.dt * self.fading.centre

    @property
    def times_used(self) -> tuple[tuple[float, float], ...]:
        """The first and last two-way time of each stretch that counts at least half."""
        counts = np.r_[False, self.section.weights.max(axis=0) >= 0.5, False]
        times = self.t0 + self.dt * (np.flatnonzero(np.diff(counts)).reshape(-1, 2) - [0, 1])
        return tuple((first, last) for first, last in times.tolist())

    @cached_property
    def spectrum(self) -> spectra.Spectrum:
        """At the middle of the signal."""
        return self.fading.at_centre(self.split.spectrum)

    def amplitude(self, estimator: str = "smooth") -> Array:
        """The wavelet's amplitude spectrum over `frequencies`."""
        if estimator == "autocorrelation":
            return spectra.windowed_amplitude(self.cumulant(2).values, self.fft_size)
        return np.sqrt(self.spectrum.power(2 * self.dt * self.frequencies))

    def cumulant(self, order: int) -> Cumulant:
        if order not in self._cumulants:
            self._cumulants[order] = Cumulant(order, self.size - 1, self.dt, self._cumulant_values(order))
        return self._cumulants[order]

    def _cumulant_values(self, order: int) -> Array:
        return pooled_cumulant(self.section.data, self.section.lengths, order, self.size - 1)

    def significance(self, order: int) -> float:
        """The cumulant's peak, in standard errors of Gaussian traces with the same spectrum."""
        second = self.cumulant(2).values
        samples = self.fresh_samples / max(2 * np.sum((second / second[0]) ** order) - 1, 1e-3)
        peak = np.abs(self.cumulant(order).values).max() / second[0] ** (order / 2)
        return float(peak / np.sqrt((6 if order == 3 else 24) / samples))

    def lag_length(self, order: int) -> float:
        """Where the lag window should end, in samples.

        A short window biases the wavelet and a long one lets in noise, so the length grows with the
        cumulant's significance, counted in periods of the signal. Third order has far fewer lags
        to gather noise in, so it can afford more.
        """
        period = 2 / self.spectrum.mean_frequency
        return period * float(np.clip((9 if order == 3 else 2.8) * np.sqrt(self.significance(order)), 5, 200))

    def tapered(self, order: int, lag_window: str = "parzen", lag_length: float | None = None) -> Cumulant:
        """The windowed cumulant. `lag_length` is in seconds."""
        samples = self.lag_length(order) if lag_length is None else lag_length / self.dt
        return self.cumulant(order).windowed(lag_window, samples)

    def match(self, order: int, lag_window: str = "parzen", lag_length: float | None = None) -> CumulantMatch:
        return CumulantMatch(self.tapered(order, lag_window, lag_length))

    @cached_property
    def whitened(self) -> Whitened:
        """The section condensed and whitened. Stacking takes noise away, which shows more of the signal's band."""
        section, fold = stacking.condensed(self.section)
        mean = self.split.spectrum if fold == 1 else self.split.of_stack(section, fold, self.size)
        return Whitened(section, mean, self.size, self.fading)

    @cached_property
    def shape(self) -> Shape:
        return Shape(self.whitened, self.size, self.assumed, self.section.unshared)

    @cached_property
    def survey(self) -> Survey:
        """The votes in cells. Their times are in seconds from the first sample."""
        return survey_of(self.shape, len(self.section), self.dt)

    def field(self, survey: Survey, anchors: Sequence[Anchor] = (), variation: Variation | None = None) -> Field:
        dispersion = self.shape.dispersion
        turns = dispersion.turns(survey.places["time"] / self.dt)
        return Field(survey, self.shape.readers, turns, dispersion.chances, self.distortion, anchors, variation)

    @cached_property
    def blind(self) -> Blind:
        return Blind(self.shape, self.field(self.survey))

    @property
    def independent_samples(self) -> float:
        """In all the traces that the survey has read."""
        return self.whitened.independent_samples * self.survey.independent / self.whitened.independent_traces

    @cached_property
    def analytic(self) -> Array:
        """The whitened analytic traces, with the mean curve removed."""
        return self.whitened.analytic(self.shape.curve)

    @cached_property
    def kurtosis(self) -> Kurtosis:
        return Kurtosis(self.whitened, self.analytic)

    def samples_of(self, spectrum: Array) -> Array:
        """Cut the signal with this one-sided spectrum to `size` samples."""
        taper = 0.3 if self.size >= SHORTEST_BAND_LIMITED else 0.0
        return fourier.strongest_stretch(spectrum, self.size, taper)

    def wavelet_of(self, spectrum: Array) -> Wavelet:
        return Wavelet(self.samples_of(spectrum), self.dt)

    def fitted_to_size(self, wavelet: Wavelet) -> Array:
        """Any wavelet as `size` samples at this problem's rate."""
        samples = wavelet.at_rate(self.dt).amplitudes
        if len(samples) == self.size:
            return samples / np.abs(samples).max()
        spectrum = fft.rfft(samples / np.abs(samples).max(), fourier.padded_size(max(len(samples), self.size)))
        return fourier.strongest_stretch(spectrum, self.size)
