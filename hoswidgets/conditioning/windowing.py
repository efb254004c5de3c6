"""A first window for a line: below its mute and seafloor, and above where its reflections fade into noise."""

import numpy as np
from scipy import ndimage

from ..statistics.coherence import spread_indices
from ..statistics.fourier import period_of
from ..values.traces import Traces
from .limits import FEWEST_TO_COMPARE, WAVELET_PERIODS

_MOSTLY_LIVE = 0.9  # judged: of the live traces, so that a few deep mutes do not shorten the window
_ONSET = 0.3  # judged: of the median power, below which a trace has not begun
_FADED = 0.6  # judged: of the neighbours' best correlation, below which noise has taken over
_SHORTEST = 100  # judged: samples. A shorter window is no better a start than the whole trace


def sensible_window(traces: Traces) -> tuple[float, float]:
    """In seconds. Traces that are alike throughout are taken whole."""
    live, count, times = np.flatnonzero(traces.data.any(axis=1)), traces.data.shape[1], traces.times.round(9)
    if count < 2 * _SHORTEST or not len(live):
        return float(times[0]), float(times[-1])
    rows = live[spread_indices(len(live), 100)]
    data, beside = (
        traces.data[each] / np.abs(traces.data[live]).max() for each in (rows, np.minimum(rows + 1, live[-1]))
    )
    period = period_of(data)
    power = ndimage.uniform_filter1d(data**2, 2 * round(period) + 1)
    begun = (data != 0) & (power > _ONSET * np.median(power, axis=1, keepdims=True))
    first = np.quantile(begun.argmax(axis=1), _MOSTLY_LIVE)
    # A sparse trace may be quiet for a while by chance, but not most of a line.
    first = (
        first + WAVELET_PERIODS / 2 * period  # clear of the seafloor or the first breaks
        if np.median(begun.argmax(axis=1)) > 3 * period or (data[:, :3] == 0).all()
        else 0
    )
    last = count - 1 - np.quantile((data[:, ::-1] != 0).argmax(axis=1), _MOSTLY_LIVE)
    if len(rows) >= FEWEST_TO_COMPARE:
        shared, total = (
            ndimage.gaussian_filter1d(np.sum(each, axis=0), 8 * period)
            for each in (data * beside, (data**2 + beside**2) / 2)
        )
        likeness = shared / np.maximum(total, 1e-300)
        last = min(last, np.flatnonzero(likeness >= _FADED * likeness.max())[-1]) if likeness.max() > 0.5 else last
    first, last = (first, last) if last - first >= _SHORTEST else (0, count - 1)
    return float(times[int(first)]), float(times[int(last)])
