"""Cumulants and moments of traces and wavelets."""

import numpy as np

from ..values import checks
from ..values.checks import Array, InputError
from ..values.traces import Traces
from ..values.wavelet import Wavelet
from .lag_sums import autocorrelations, check_size, lag_sums
from .lags import Cumulant, distinct_lags


@checks.within_memory("This cumulant", "Lower max_lag, or select fewer traces.")
def cumulant(traces: Traces, order: int = 4, max_lag: int = 32) -> Cumulant:
    """The mean over traces of each trace's cumulant: mean removed, untapered, and biased (1/N).

    Orders 2 and 3 equal the central moments. Order 4 subtracts what a Gaussian process gives::

        c4(a, b, c) = m4(a, b, c) - c2(a) c2(c - b) - c2(b) c2(c - a) - c2(c) c2(b - a)

    Reference: Lü & Wang (2007), eq. 3 to 5.

    >>> c4 = cumulant(Traces([1, -1] * 50, dt=0.004), order=4, max_lag=3)
    >>> round(float(c4.at(0, 0, 0)), 6)
    -2.0
    """
    checks.instance("traces", traces, Traces)
    _check(traces.data, order, max_lag)
    centred = traces.data - traces.data.mean(axis=1, keepdims=True)
    lengths = np.full(len(traces), traces.data.shape[1])
    return Cumulant(order, max_lag, traces.dt, pooled_cumulant(centred, lengths, order, max_lag))


def moment(signal: Traces | Wavelet, order: int = 4, max_lag: int = 32) -> Cumulant:
    """Lagged products: averaged (1/N) for traces, summed for a wavelet.

    For white reflectivity and Gaussian noise, the traces' cumulant of order 3 or 4 is a multiple
    of the wavelet's moment (Lü & Wang 2007, eq. 9).

    >>> float(moment(Wavelet([1, 2], dt=0.004), order=3, max_lag=1).at(0, 1))
    2.0
    """
    if isinstance(signal, Wavelet):
        _check_lags(order, max_lag, len(signal.amplitudes))
        data, weights = signal.amplitudes[None], np.ones(1)
    else:
        checks.instance("signal", signal, Traces)
        _check(signal.data, order, max_lag)
        data, weights = signal.data, np.full(len(signal), 1 / signal.data.size)
    return Cumulant(order, max_lag, signal.dt, lag_sums(data, weights, order, max_lag))


def pooled_cumulant(data: Array, lengths: Array, order: int, max_lag: int) -> Array:
    """The mean of per-trace cumulants of zero-mean traces, each with `lengths` unmuted samples.

    The Gaussian part is taken off trace by trace, or gain differences would pose as kurtosis.
    """
    check_size(order, max_lag, data.shape[1])
    values = lag_sums(data, 1 / (lengths * len(data)), order, max_lag)
    if order == 4:
        second = autocorrelations(np.require(data, np.float64, ["C", "W"]), max_lag) / lengths[:, None]
        products = np.einsum("ia,ib->ab", second, second) / len(data)
        a, b, c = distinct_lags(4, max_lag)
        values -= products[a, c - b] + products[b, c - a] + products[c, b - a]
    return values


def _check_lags(order: int, max_lag: int, samples: int) -> None:
    checks.choice("order", order, (2, 3, 4))
    check_size(order, checks.integer("max_lag", max_lag, 0), samples)


def _check(data: Array, order: int, max_lag: int) -> None:
    if checks.integer("max_lag", max_lag, 0) >= data.shape[1]:
        raise InputError(
            f"max_lag={max_lag} is too large: the traces are too short, at {data.shape[1]} samples. "
            "Lower max_lag or select a longer window."
        )
    _check_lags(order, max_lag, data.shape[1])
    peak = max(data.max(), -data.min())
    if peak == 0:
        raise InputError("The traces are all zeros. Select a window that holds live data.")
    if abs(np.log10(peak)) * order > 290:
        raise InputError(f"Amplitudes near {peak:.0e} to the power {order} do not fit a float. Rescale them.")
