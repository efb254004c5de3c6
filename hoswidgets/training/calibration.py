"""Scale the networks' outputs so that they are honest on wells that they never saw."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from scipy import optimize, signal, special, stats

from ..blind.shape import KIND_CHANCES
from ..statistics import curves, logs
from ..values.checks import Array
from ..values.evidence import CONFIDENCE, DEGREES, WIDEST_RESOLVED, Evidence

_SCALES = (0.05, 3.0)  # searched


def blueness(wells: Sequence[Array]) -> tuple[float, float]:
    """The median rise of the wells' reflectivity from 8 to 70 Hz in dB per octave, and its robust deviation."""
    dt, slopes = 0.002, []
    for depth, velocity, density in wells:
        times = logs.two_way_times(depth, velocity)
        series = logs.reflectivity(times, np.log(velocity * density), 0, dt, int(times[-1] / dt))
        hertz, power = signal.welch(series, 1 / dt, nperseg=min(len(series), 256), nfft=512)
        band = (hertz >= 8) & (hertz <= 70)
        slopes.append(np.polyfit(np.log2(hertz[band]), 10 * np.log10(power[band] + 1e-300), 1)[0])
    return float(np.median(slopes)), float(stats.median_abs_deviation(slopes, scale="normal"))


def _curve_of(resultant: complex) -> Evidence:
    """What one trace's summed votes say, if they are a log-likelihood."""
    return curves.from_logs((resultant * np.exp(-2j * np.radians(DEGREES))).real, "")


def calibrate(kinds: Array, resultants: Array, scores: Array, say: Callable[[str], Any]) -> tuple[float, float]:
    """The factors for the votes and for the kinds' scores, from trials of known kind whose true rotation is zero.

    The kinds' is the one under which the true kinds are likeliest. The votes' is the one under which the
    margins of real beds hold 90% of the time, which is what a verdict promises.
    """

    def wrong_kinds(scale: float) -> float:
        chances = special.log_softmax(scale * scores + np.log(np.bincount(kinds)), axis=1)
        return -chances[np.arange(len(kinds)), kinds].mean()

    kind_scale = float(optimize.minimize_scalar(wrong_kinds, bounds=_SCALES).x)
    as_geology = special.softmax(kind_scale * scores + np.log(KIND_CHANCES), axis=1)[:, 2]
    flat = curves.flat("")
    beds, errors = kinds == 2, np.abs(np.angle(resultants, deg=True)) / 2

    def margins(scale: float, chosen: Array) -> Array:
        pairs = zip(scale * resultants[chosen], as_geology[chosen], strict=True)
        return np.array([curves.mixture([_curve_of(each), flat], [p, 1 - p], "").margin for each, p in pairs])

    low, high = _SCALES
    while high - low > 0.02:
        middle = (low + high) / 2
        low, high = (middle, high) if np.mean(errors[beds] <= margins(middle, beds)) >= CONFIDENCE else (low, middle)
    resolved, zoned = (np.mean(margins(low, kinds == kind) <= WIDEST_RESOLVED) for kind in (2, 1))
    say(
        f"Scaled the votes by {low:.2f} and the kinds by {kind_scale:.2f}. On wells left out, the median error is "
        f"{np.median(errors[beds]):.1f} degrees and {resolved:.0%} are resolved, as are {zoned:.0%} of zoned Gaussians."
    )
    return low, kind_scale
