"""Notice an array whose traces run down its columns."""

import numpy as np

from .checks import Array
from .messages import warn

_SAMPLED, _LONGEST, _FEWEST = 24, 1024, 48  # lines looked at each way, their most samples, and their fewest
_SWINGS, _DOES_NOT = -0.25, -0.1  # judged: a wavelet's autocorrelation has a trough below the first


def _trough(lines: Array) -> float:
    """The least of their mean autocorrelation, over the lags up to a tenth of their length."""
    lines = np.nan_to_num(lines[:: -(-len(lines) // _SAMPLED), :_LONGEST].astype(float), posinf=0, neginf=0)
    lines /= np.abs(lines).max(axis=1, keepdims=True) + 1e-300
    power = np.abs(np.fft.rfft(lines, 2 * lines.shape[1])) ** 2
    correlation = np.fft.irfft(power.sum(axis=0))[: max(lines.shape[1] // 10, 2)]
    return float(correlation.min() / (correlation[0] + 1e-300))


def warn_if_transposed(data: Array) -> None:
    """Seismic swings from peak to trough along time, and seldom from trace to trace alone."""
    if data.ndim == 2 and len(data) >= _FEWEST and _trough(data.T) < _SWINGS and _trough(data) > _DOES_NOT:
        warn(
            f"This array of shape {data.shape} looks transposed: it swings like seismic down its columns, and not "
            "along its rows. Traces are shaped (trace, sample), so use array.T if each column is a trace."
        )
