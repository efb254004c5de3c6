"""Put a wavelet to use on traces in memory."""

from typing import Any

from ..values import checks
from ..values.estimate import Estimate
from ..values.traces import Traces
from ..values.wavelet import Wavelet
from .design import OPERATIONS, as_wavelet, design_filter
from .varying import VaryingZeroPhase


def _filtered(traces: Traces, operation: str, wavelet: Wavelet | Estimate, **options: float) -> Traces:
    checks.instance("traces", traces, Traces)
    design = design_filter(operation, as_wavelet(wavelet), traces.dt, traces.data.shape[1], **options)
    return traces.with_data(design(traces.data))


def zero_phase(traces: Traces, wavelet: Wavelet | Any) -> Traces:
    """Remove the wavelet's phase and leave the amplitude spectrum alone: multiply by conj(W) / |W|.

    Events end up where the wavelet's time zero was. Mutes stay muted, and a wavelet of another dt
    is resampled. A Dataset from `scan` in place of the wavelet makes the correction vary with time
    and position. Reference: Bekara's phase compensation.

    >>> from hoswidgets import synthetic
    >>> traces, wavelet = synthetic.line()
    >>> zero_phase(traces, wavelet).data.shape
    (120, 600)
    """
    if hasattr(wavelet, "data_vars"):
        checks.instance("traces", traces, Traces)
        return traces.with_data(VaryingZeroPhase(wavelet, traces.dt, traces.times)(traces.data, traces.headers))
    return _filtered(traces, "zero-phase", wavelet)


def deconvolve(
    traces: Traces, wavelet: Wavelet, method: str = "wiener", *, noise: float = 0.01, sparsity: float = 0.03
) -> Traces:
    """Remove the wavelet's phase and amplitude, leaving the level at its peak frequency as it was.

    "wiener" multiplies by conj(W) / (|W|^2 + noise max|W|^2), as in Tria et al. (2007). "sparse" finds
    the fewest spikes that explain each trace; a larger `sparsity`, below 1, leaves fewer.

    >>> from hoswidgets import synthetic
    >>> traces, wavelet = synthetic.line(shape=(4, 300))
    >>> bool((deconvolve(traces, wavelet, "sparse", sparsity=0.1).data == 0).mean() > 0.7)
    True
    """
    checks.choice("method", method, OPERATIONS[1:])
    return _filtered(traces, method, wavelet, noise=noise, sparsity=sparsity)
