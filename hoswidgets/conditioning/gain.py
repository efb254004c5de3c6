"""Even out the level from trace to trace and slowly in time."""

import numpy as np
from scipy import ndimage

from ..statistics.warping import quick_analytic
from ..values.checks import Array
from .limits import FAINT, WAVELET_PERIODS
from .section import Section

_LEAST_SMOOTHING = 75  # judged: samples, for a level that is steady enough


def balance(section: Section) -> None:
    """Give each trace unit RMS, in place."""
    peaks = np.abs(section.data).max(axis=1, keepdims=True, initial=0)
    section.data /= np.where(peaks > 0, peaks, 1)  # first, so that the squares cannot underflow
    rms = np.sqrt(np.einsum("ij,ij->i", section.data, section.data) / section.lengths)
    section.data /= np.where(rms > 0, rms, 1)[:, None]


def time_gain(section: Section, *, most_rounds: int = 6, tolerance: float = 0.01) -> Array:
    """One over the smoothed envelope of balanced traces, which no phase rotation changes.

    Traces that are muted differently see different parts of a decay, so their own levels are fitted in turn,
    until they change by less than the share `tolerance`.
    """
    analytic = quick_analytic(section.data)
    power = ((analytic.real**2 + analytic.imag**2) * section.live).astype(float)
    radians_per_sample = abs(np.angle(np.vdot(analytic[:, :-1], analytic[:, 1:]).astype(complex)))
    width = max(WAVELET_PERIODS * 2 * np.pi / max(radians_per_sample, 1e-3), _LEAST_SMOOTHING)
    fold, weights = section.live.sum(axis=0).astype(float), np.ones(len(section))
    for _ in range(min(len(section), most_rounds)):
        level = _slow_level(weights @ power, fold, width)
        before, weights = weights, section.lengths / np.maximum(power @ (1 / level), 1e-12)
        if np.std(np.log(weights / before)) < tolerance:
            break
    return 1 / np.sqrt(level)


def _slow_level(power: Array, fold: Array, width: float) -> Array:
    """Smooth `power / fold` over `width` samples. A steady decay goes first, or the ends would be biased."""
    floor = 1e-12  # of the peak, to keep the logarithm finite
    steepest = -np.log(floor) / 2  # a trend over times from -1 to 1 that falls from the peak to that floor

    def smoothed(values: Array, sigma: float) -> Array:
        total, weight = (ndimage.gaussian_filter1d(x, min(sigma, len(x))) for x in (values, fold))
        mean = total / np.maximum(weight, 1e-9)
        return np.maximum(mean, floor * mean.max() + 1e-30)

    time, rough = np.linspace(-1, 1, len(power)), smoothed(power, width / 3)
    slope = np.polyfit(time, np.log(rough), 1, w=np.sqrt(fold * (rough > 1e-10 * rough.max())) + 1e-6)[0]
    trend = np.exp(np.clip(slope, -steepest, steepest) * time)
    level = smoothed(power / trend, width)
    return trend * np.maximum(level, FAINT * level.mean())  # a quiet zone's noise is not raised without limit
