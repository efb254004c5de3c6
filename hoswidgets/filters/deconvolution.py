"""Put a wavelet to use on traces in memory."""

from typing import Any

from ..values import checks
from ..values.estimate import Estimate
from ..values.traces import Traces
from ..values.wavelet import Wavelet
from .clock import Clock
from .design import OPERATIONS
from .following import filter_for
from .intent import check_wavelet
from .varying import VaryingZeroPhase, check_covers


@checks.within_memory("Filtering these traces", "Use hw.apply, which works in parts.")
def _filtered(traces: Traces, operation: str, given: Any, polarity: str | None, shift: bool, **levels: float) -> Traces:
    checks.instance("traces", traces, Traces)
    if hasattr(given, "data_vars") and operation == "zero-phase":
        varying = VaryingZeroPhase(given, traces.dt, traces.times, traces.source, polarity, shift, traces.map_unit)
        check_covers(given, traces.headers)
        return traces.with_data(varying(traces.data, traces.headers))
    check_wavelet(given)
    run = filter_for(operation, given, Clock.of(traces), polarity, shift, **levels)
    return traces.with_data(run(traces.data, traces.headers))


def zero_phase(traces: Traces, wavelet: Wavelet | Any, *, polarity: str | None = None, shift: bool = False) -> Traces:
    """Remove the wavelet's phase and leave the amplitude spectrum alone: multiply by conj(W) / |W|.

    Events end up where the wavelet's time zero was. Mutes stay muted, and a wavelet of another dt
    is resampled. Reference: Bekara's phase compensation.

    An Estimate is followed as its wavelet changes: each sample is filtered by the wavelet of its own two-way time,
    which before and after the estimate's signal is the first or the last. All of them have their envelope peak at
    one time zero, so an event stays where its envelope peaked, and a delay from dispersion is not undone. Pass
    `result.wavelet` for one fixed filter.

    Parameters
    ----------
    wavelet
        A Wavelet or an Estimate; or a Dataset from `scan`, for a correction that varies with time and position.
    polarity
        Where it is known: "normal", the default, leaves a rise in impedance as a peak, and "reversed" as a trough.
    shift
        Whether to move the data onto a tie's own times as well. By default they stay where they are.

    Examples
    --------
    >>> from hoswidgets import synthetic
    >>> traces, wavelet = synthetic.line()
    >>> zero_phase(traces, wavelet).data.shape
    (120, 600)
    """
    return _filtered(traces, "zero-phase", wavelet, polarity, shift)


def deconvolve(
    traces: Traces,
    wavelet: Wavelet | Estimate,
    method: str = "wiener",
    *,
    noise: float = 0.01,
    sparsity: float = 0.03,
    polarity: str | None = None,
    shift: bool = False,
) -> Traces:
    """Remove the wavelet's phase and amplitude, leaving the level at its peak frequency as it was.

    "wiener" multiplies by conj(W) / (|W|^2 + noise max|W|^2), as in Tria et al. (2007). "sparse" finds
    the fewest spikes that explain each trace; a larger `sparsity`, below 1, leaves fewer. `polarity` and
    `shift` are as for `zero_phase`, and so is the way in which an Estimate's changing wavelet is followed.

    >>> from hoswidgets import synthetic
    >>> traces, wavelet = synthetic.line(shape=(4, 300))
    >>> bool((deconvolve(traces, wavelet, "sparse", sparsity=0.1).data == 0).mean() > 0.7)
    True
    """
    checks.choice("method", method, OPERATIONS[1:])
    return _filtered(traces, method, wavelet, polarity, shift, noise=noise, sparsity=sparsity)
