"""Recognise clipped samples, and restore them from their neighbours (Janssen, Veldhuis & Vries 1986).

Clipping flattens the very peaks that a sharp wavelet makes, so it drives a blind phase away from the true one.
"""

import numpy as np
from scipy import linalg

from ..statistics import prediction, spectra
from ..statistics.coherence import spread_indices
from ..values.checks import Array
from .limits import SHORTEST_STRETCH
from .section import WATER_LEVEL, Section

_LEAST_SHARE = 0.002  # judged: of the samples. Rounding alone repeats an extreme value less often
_LEAST_COUNT = 5  # judged: repeats, for data so few that one or two would make up that share


def clipped_share(data: Array, *, most_traces: int = 100) -> float:
    """The share of samples piled on each trace's extreme values, among values that otherwise vary freely; or 0."""
    data = data[spread_indices(len(data), most_traces)] if len(data) else data
    high, low = data.max(axis=1, keepdims=True), data.min(axis=1, keepdims=True)
    near = np.sum(((data > 0.9 * high) & (data < high)) | ((data < 0.9 * low) & (data > low)))
    repeats = sum(np.maximum(at.sum(axis=1) - 1, 0).sum() for at in _extremes(data))
    share = repeats / max(int(np.count_nonzero(data)), 1)
    return float(share) if share >= _LEAST_SHARE and repeats >= max(_LEAST_COUNT, near / 2) else 0.0


def _extremes(data: Array) -> list[Array]:
    limits = data.max(axis=1, keepdims=True), data.min(axis=1, keepdims=True)
    return [(data == limit) & (limit != 0) for limit in limits]


def clipped_sides(data: Array) -> Array:
    """1 where a sample lies on its trace's repeated maximum, -1 on such a minimum, and 0 elsewhere."""
    high, low = (at & (at.sum(axis=1, keepdims=True) > 1) for at in _extremes(data))
    return high.astype(np.int8) - low


def restore(section: Section, sides: Array, *, rounds: int = 4) -> int:
    """Give the clipped samples the values that make the prediction error least, in place, and count them.

    Clipping adds a floor to the spectrum, and each of the `rounds` lowers it for the next.
    """
    order = SHORTEST_STRETCH // 2  # of the prediction, which reaches so far each way
    rows, times = np.nonzero(sides * section.live)
    if not len(rows):
        return 0
    data, limits, signs = section.data, section.data[rows, times], sides[rows, times]
    places = rows * (data.shape[1] + order + 1) + times  # traces end to end, out of each other's reach
    gaps = np.full((order + 1, len(places)), order + 1)
    for apart in range(min(order + 1, len(places))):
        gaps[apart, : len(places) - apart] = np.minimum(places[apart:] - places[: len(places) - apart], order + 1)
    for _ in range(rounds):
        power = np.interp(np.linspace(0, 1, spectra.BINS + 1), spectra.BIN_CENTRES, section.power_sums()[0])
        weights = prediction.predictor(power + WATER_LEVEL * power.max(), order)
        taps = np.correlate(np.r_[1, -weights], np.r_[1, -weights], "full")
        extended = prediction.continued(data, section.first, section.stop, weights, order)
        slopes = sum(tap * extended[rows, times + lag] for lag, tap in enumerate(taps))
        restored = data[rows, times] - linalg.solveh_banded(np.r_[taps[order:], 0][gaps], slopes, lower=True)
        data[rows, times] = limits + signs * np.maximum(signs * (restored - limits), 0)  # it was at least the limit
    return len(rows)
