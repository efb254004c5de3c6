"""Evidence from a well: which rotation makes its synthetic match the trace, however its times are off.

Trace x and zero-phase synthetic s are whitened alike and brought to unit level. If they correlate by r at
rotation p, each independent sample adds to the log-likelihood, against their being unrelated,

    -log(1 - r^2) / 2 - (r^2 x^2 - 2 r x s_p + r^2 s_p^2) / (2 (1 - r^2)).

Time shift trades against phase, and enough stretch ties any well. So the likelihood is averaged over all
shifts and stretches, not maximised: a match that only one contrived stretch gives counts for little.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft, interpolate, ndimage, special

from ..conditioning import noise
from ..statistics import curves, fourier, spectra
from ..statistics.warping import sample_at
from ..values import checks
from ..values.caching import cached_property
from ..values.checks import Array
from ..values.evidence import DEGREES, Evidence
from ..values.messages import give
from . import walks
from .log_timing import Timed

ROTATIONS = np.arange(-180, 180, 7.5)  # judged: a spline through these follows the sharpest tie's log-likelihood
CORRELATIONS = np.array([0.25, 0.4, 0.55, 0.7, 0.82, 0.9])  # judged: that a true tie may have, equally likely
# Judged: degrees. Logs are not the earth that the seismic sees: multiples, invasion and the Fresnel zone all differ.
MODEL_ERROR = 4.0
# Judged: log odds. A wrong well from the same basin has beds of like character, and matches better than noise would.
SAME_BASIN = 2.0
_PAST_A_LIMIT = 0.02  # judged: how likely a shift just past a limit is, beside one within it
_LAGS_PER_PERIOD = 24  # judged: rounding a shift to these then costs about MODEL_ERROR
_LAGS_PER_POINT = 4  # judged: six points a period sample a product of two band-limited traces
_WATER_LEVEL = 0.001  # judged: of the peak power; what is weaker is mostly noise and is not raised
_LEVEL_PERIODS = 4  # judged: over which the level is evened out, so that one bright event cannot make a tie
# Judged: each kind of walk's chances of moving up and down, and its own chance with checkshots and without.
_WALKS = np.array(
    [
        (0.03, 0.03, 0.55, 0.15),  # a good sonic
        (0.2, 0.2, 0.35, 0.35),  # one that wanders
        (0.4, 0.04, 0.05, 0.25),  # too fast
        (0.04, 0.4, 0.05, 0.25),  # too slow
    ]
)
_ALL = slice(None)


@dataclass(frozen=True)
class Freedom:
    """How the well's times may differ from the seismic's: by `shift` give or take `reach`, in seconds."""

    shift: float
    reach: float
    stretch: float  # the largest share by which an interval may change
    pins: int = 0  # times that were fixed by hand, with the seismic in view
    likely: float | None = None  # a smaller reach, on which half of the prior lies

    @property
    def limits(self) -> tuple[float, float]:
        return self.shift - self.reach, self.shift + self.reach

    def chances(self, lags: Array, cell: float) -> Array:
        """Of each lag at the top of the log. Those that are allowed add up to 1, so a wide search pays for it."""

        def even(reach: float) -> Array:
            return np.clip((reach - np.abs(lags - self.shift)) / cell + 1, 0, 1) / (2 * reach / cell + 1)

        inside = (even(self.reach) + even(self.likely or self.reach)) / 2
        return np.maximum(inside, _PAST_A_LIMIT * (self.reach > 0) / (2 * self.reach / cell + 1))


class Band:
    """What trace and synthetic share. Arrays are over `hertz`, for transforms of `size` samples."""

    def __init__(self, nearby: Array, reflectivity: Array, dt: float, count: int) -> None:
        """`nearby` traces, in order, and the `reflectivity` span the window. `count` samples must fit a transform."""
        self.dt, self.size = dt, 2 * fft.next_fast_len(count, real=True)
        self.hertz = fft.rfftfreq(self.size, dt)
        taper, fractions = fourier.cosine_taper(nearby.shape[1], 0.2), 2 * dt * self.hertz
        power = spectra.periodogram((nearby - nearby.mean(axis=1, keepdims=True)) * taper, 1.0)
        white = spectra.noise_floor(power)
        floor = noise.among_few(nearby, power, white)
        weights = np.maximum(power - floor, 1e-9 * power.max())
        smoothing = 0.08 * np.average(np.arange(spectra.BINS), weights=weights)
        colour = spectra.periodogram(reflectivity[None] * taper, 1.0) + 1e-300
        total = np.interp(fractions, spectra.BIN_CENTRES, _smoothed(power, smoothing))
        colour = np.interp(fractions, spectra.BIN_CENTRES, _smoothed(colour, smoothing / 3))
        floor = np.interp(fractions, spectra.BIN_CENTRES, _smoothed(floor, smoothing))
        self.power = np.maximum(total - floor, 1e-3 * total) / total.max()
        self.noise = floor / total.max() + _WATER_LEVEL
        self.whitening = np.sqrt(self.power) / (self.power + self.noise) * (fractions > 0)
        self.passed = self.whitening * np.sqrt(self.power)
        self.period = 1 / float(np.average(self.hertz, weights=self.passed**2))
        self.width = float(np.sum(self.passed**2) ** 2 / np.sum(self.passed**4)) * self.hertz[1]
        octaves = np.log2(np.maximum(self.hertz, self.hertz[1]) * self.period)
        # The log has none of the traces' coloured noise, so its slope is fitted over their whole band.
        whole_band = np.maximum(total - white, 0) / (total + _WATER_LEVEL * total.max())
        self.blue_slope = float(np.polyfit(octaves, 10 * np.log10(colour), 1, w=whole_band**2 + 1e-9)[0])
        self.colour = 10 ** (self.blue_slope * np.maximum(octaves, -3) / 20)  # the reflectivity's amplitude

    def filtered(self, samples: Array, spectrum: Array) -> Array:
        """The analytic signal."""
        return 2 * fft.ifft(fft.rfft(samples, self.size) * spectrum, self.size)[..., : samples.shape[-1]]


def _smoothed(power: Array, bins: float) -> Array:
    return np.exp(ndimage.gaussian_filter1d(np.log(ndimage.gaussian_filter1d(power, bins) + 1e-300), bins / 2))


def _levelled(analytic: Array, live: Array, width: float) -> Array:
    """z / sqrt(local power + mean power), at unit level. The mean is added so that quiet beds count for less."""

    def smooth(values: Array) -> Array:
        return ndimage.gaussian_filter1d(values, width, mode="constant")

    power = np.abs(analytic) ** 2 * live
    local, mean = smooth(power) / (smooth(1.0 * live) + 1e-9), power.sum() / max(live.sum(), 1)
    even = analytic * live / np.sqrt(local + mean + 1e-300)
    return even / np.sqrt(np.sum(np.abs(even) ** 2) / max(live.sum(), 1) / 2 + 1e-300)


def _at(analytic: Array, samples: Array) -> Array:
    real, imaginary = sample_at(np.array([analytic.real, analytic.imag]), np.array([samples, samples]))
    return real + 1j * imaginary


class Match:
    """One trace, which starts at `t0`, against the well over `window` of the well's own times.

    The synthetic is given the phase `curve`, in radians over the band's frequencies. It is tried at lags between
    the `limits`.
    """

    def __init__(
        self,
        trace: Array,
        t0: float,
        well: Timed,
        window: tuple[float, float],
        band: Band,
        freedom: Freedom,
        curve: Array | float,
        limits: tuple[float, float],
    ) -> None:
        dt, cell = band.dt, band.period / _LAGS_PER_PERIOD
        low, high = (np.array(limits) - freedom.shift) / cell
        self.lags = freedom.shift + cell * np.arange(np.floor(low) - 2, np.ceil(high) + 3)
        self.cell, times = cell, np.arange(window[0], window[1], cell * _LAGS_PER_POINT)
        # A block lasts as long as the steepest stretch takes to move by one lag. That is often a whole number of
        # points, so it is counted in points: in seconds, rounding would decide on which side of an edge they fall.
        starts = np.unique(np.floor(np.arange(len(times)) * _LAGS_PER_POINT * freedom.stretch), return_index=True)[1]
        self.times = np.add.reduceat(times, starts) / np.diff(starts, append=len(times))
        checks.fits_memory(
            "This tie",
            16 * len(self.lags) * len(starts) * len(ROTATIONS),
            give("max_shift") + " to allow less, or shorten the window.",
        )
        width = _LEVEL_PERIODS * band.period / dt

        axis = t0 + dt * np.arange(len(trace))
        live = (np.cumsum(trace != 0) > 0) & (np.cumsum(trace[::-1] != 0)[::-1] > 0)
        taper = ndimage.gaussian_filter1d(
            ndimage.minimum_filter1d(1.0 * live, int(band.period / dt) | 1, mode="constant"), band.period / dt / 4
        )
        seismic = band.filtered((trace - trace[live].mean()) * taper, band.whitening)
        near = (axis > times[0] + self.lags[0]) & (axis < times[-1] + self.lags[-1])
        fine = (
            times[0] + self.lags[0] + cell * np.arange(_LAGS_PER_POINT * (len(times) - 1) + len(self.lags)) - t0
        ) / dt
        x = _at(_levelled(seismic, live & ndimage.binary_dilation(near, iterations=9), width), fine)
        x_live = np.interp(fine, np.arange(len(trace)), live, 0, 0)

        first = t0 - freedom.shift  # the well's time that lies against the trace's start
        logged = np.interp(axis - freedom.shift, well.times, well.logged, 0, 0) > 0.5
        synthetic = band.filtered(
            well.reflectivity(first, dt, len(trace)), band.passed / band.colour * np.exp(1j * curve)
        )
        inside = np.abs(axis - freedom.shift - np.mean(window)) < np.ptp(window) / 2 + 9 * dt
        s = _at(_levelled(synthetic, logged & inside, width), (times - first) / dt)
        s_live = np.interp(times, axis - freedom.shift, logged, 0, 0)

        def by_block(of_trace: Array, of_well: Array) -> Array:
            """Sums over each block at each lag, in independent samples."""
            terms = sliding_window_view(of_trace, len(self.lags))[::_LAGS_PER_POINT] * of_well[:, None]
            return np.add.reduceat(terms, starts) * 2 * band.width * cell * _LAGS_PER_POINT

        self._cross, self._count = by_block(x, s.conj()) / 2, by_block(x_live, s_live)
        self._squares = (by_block(np.abs(x) ** 2, s_live) + by_block(x_live, np.abs(s) ** 2)) / 2
        self.independent_samples = float(self._count[:, len(self.lags) // 2].sum())
        self._start = freedom.chances(self.lags, cell)
        self._walk_chances = _WALKS[:, 2:] @ [well.surveyed, 1 - well.surveyed]

    def _likelihoods(self, degrees: Array, r: float, part: slice) -> tuple[Array, Array]:
        """Shaped (rotation, block, lag) and at most 1, with the logarithm that was taken out for each rotation."""
        rest = -(self._count[:, part] * np.log(1 - r**2) + self._squares[:, part] * r**2 / (1 - r**2)) / 2
        cross = r / (1 - r**2) * self._cross[:, part]
        ways = np.c_[np.cos(np.radians(degrees)), np.sin(np.radians(degrees)), np.ones(len(degrees))]
        logs = np.tensordot(ways, [cross.real, cross.imag, rest], 1)
        peaks = logs.max(axis=2, keepdims=True)
        return np.exp(np.maximum(logs - peaks, -80), dtype=np.float32).astype(float), peaks.sum(axis=(1, 2))

    def log_sums(self, degrees: Array, correlations: Array = CORRELATIONS, part: slice = _ALL) -> Array:
        """Over a `part` of the lags. Shaped (rotation, correlation, kind of walk), with the priors of the last two."""
        found = []
        for r in correlations:
            likelihoods, taken_out = self._likelihoods(degrees, r, part)
            found.append(walks.log_sums(likelihoods, self._start[part], _WALKS[:, :2].copy()) + taken_out[:, None])
        return np.stack(found, axis=1) + np.log(self._walk_chances / len(correlations))

    @cached_property
    def log_likelihood(self) -> Array:
        """Of each of ROTATIONS, against no relation."""
        return special.logsumexp(self.log_sums(ROTATIONS), axis=(1, 2))

    def delays(self, degrees: float, correlations: Array = CORRELATIONS, part: slice = _ALL) -> Array:
        """By how much the seismic is later than the well at each of `times`, given this rotation."""
        sums = self.log_sums(np.array([degrees]), correlations, part)[0]
        r, kind = np.unravel_index(sums.argmax(), sums.shape)
        chances = walks.lag_chances(
            self._likelihoods(np.array([degrees]), float(correlations[r]), part)[0][0],
            self._start[part],
            *_WALKS[kind, :2],
        )
        # The mean of two walks a cycle apart would match nothing, so keep to the likeliest one.
        ridge = [int(chances[0].argmax())]
        lags = np.arange(chances.shape[1])
        for row in chances[1:]:
            ridge.append(int(np.argmax(row * (np.abs(lags - ridge[-1]) <= _LAGS_PER_PERIOD / 4))))
        chances *= np.abs(lags - np.array(ridge)[:, None]) <= _LAGS_PER_PERIOD / 4
        return chances @ self.lags[part] / chances.sum(axis=1)


def evidence_of(
    log_likelihood: Array, source: str, curve_error: float = 0.0, log_rivals: float = -np.inf
) -> tuple[Evidence, Evidence, float]:
    """The evidence, the curve if the well ties, and the log odds that it does.

    With L the `log_likelihood` of ROTATIONS, those odds are log mean(exp L) - SAME_BASIN. The evidence is exp L,
    blurred by the errors that L leaves out, and mixed with a flat curve by the chance that the well does not tie.
    `curve_error` is the degrees by which the doubt about the phase curve turns the rotation. `log_rivals` are the
    odds of other alignments against this one, which count as not tying.
    """
    closed = np.r_[log_likelihood, log_likelihood[0]]
    fine = interpolate.CubicSpline(np.r_[ROTATIONS, 180], closed, bc_type="periodic")(DEGREES)
    log_odds = float(special.logsumexp(fine) - np.log(len(fine))) - SAME_BASIN
    log_odds = -float(np.logaddexp(-log_odds, log_rivals))
    one_lag = 360 / _LAGS_PER_PERIOD / np.sqrt(12)  # the error of rounding a shift to the lags, as phase
    if_tied = curves.blurred(curves.from_logs(fine, source), math.hypot(MODEL_ERROR, one_lag, curve_error))
    chance = float(special.expit(log_odds))
    mixed = curves.mixture([if_tied, curves.flat(source)], [chance, 1 - chance], source)
    return (
        Evidence(mixed.probability, source, signed=True),
        Evidence(if_tied.probability, source, signed=True),
        log_odds,
    )
