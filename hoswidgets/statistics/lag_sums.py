"""Weighted sums of lagged products over traces, at the non-redundant lags.

At fourth order, x(t) x(t+a) x(t+b) x(t+c) is p_a(t) p_(c-b)(t+b), with p_d(t) = x(t) x(t+d).
So all values of b come from one cross-spectrum of two such products, and the work per sample
grows as max_lag squared rather than cubed.
"""

import numpy as np
from scipy import fft

from ..values import checks
from ..values.checks import Array
from .compiling import kernel
from .lags import lag_count
from .threads import sum_over_rows

_SEGMENT = 2048  # longer traces are cut up, to bound the cross-spectra
_BATCH = 16  # traces transformed at once; a multiple of four
_TILE = 32  # frequencies whose spectra stay in the cache together


def _workspace(order: int, max_lag: int, samples: int) -> float:
    """Bytes for each thread."""
    cross_spectra = 4 * max_lag**2 * (min(samples, _SEGMENT) + 2 * max_lag) if order == 4 else 0
    return 128 * lag_count(order, max_lag) + 2 * cross_spectra


def check_size(order: int, max_lag: int, samples: int) -> None:
    """Refuse before allocating anything."""
    needed = _workspace(order, max_lag, samples)
    checks.fits_memory(f"Order {order} at max_lag={max_lag}", needed, "Use a shorter length or max_lag.")


def lag_sums(data: Array, weights: Array, order: int, max_lag: int) -> Array:
    """Sum x(t) x(t+a) ... over time, and over traces with `weights`."""
    data, weights = _segments(data, weights, max_lag)
    partial = {2: _second_order, 3: _third_order, 4: _fourth_order}[order]
    work = data.size * (max_lag + 1) ** min(order - 1, 2)
    workspace = _workspace(order, max_lag, data.shape[1])
    return sum_over_rows(lambda rows: partial(data[rows], weights[rows], max_lag), len(data), work, workspace)


def _segments(data: Array, weights: Array, max_lag: int) -> tuple[Array, Array]:
    """Cut long traces into overlapping pieces. Each overlap counts twice, so it is subtracted once."""
    step = max(_SEGMENT, 4 * max_lag)
    if data.shape[1] <= 2 * step:
        return np.require(data, np.float64, ["C", "W"]), weights
    padded = np.pad(data, [(0, 0), (0, -data.shape[1] % step + max_lag)])
    pieces = np.lib.stride_tricks.sliding_window_view(padded, step + max_lag, axis=1)[:, ::step]
    overlaps = pieces[:, 1:] * (np.arange(step + max_lag) < max_lag)
    signs = np.repeat([1.0, -1.0], [pieces.shape[1], overlaps.shape[1]])
    return np.hstack([pieces, overlaps]).reshape(-1, step + max_lag), np.outer(weights, signs).ravel()


@kernel
def _dot(first: Array, second: Array) -> float:
    """The inner product over the length of `second`."""
    total = 0.0
    for t in range(len(second)):
        total += first[t] * second[t]
    return total


@kernel
def autocorrelations(data: Array, max_lag: int) -> Array:
    """Each trace's sum of x(t) x(t+a), shaped (trace, lag)."""
    sums = np.empty((len(data), max_lag + 1))
    for row in range(len(data)):
        for a in range(max_lag + 1):
            sums[row, a] = _dot(data[row], data[row, a:])
    return sums


def _second_order(data: Array, weights: Array, max_lag: int) -> Array:
    return weights @ autocorrelations(data, max_lag)


@kernel
def _third_order(data: Array, weights: Array, max_lag: int) -> Array:
    sums = np.zeros((max_lag + 1) * (max_lag + 2) // 2)
    product = np.empty(data.shape[1])
    for row in range(len(data)):
        trace, entry = data[row], 0
        for a in range(max_lag + 1):
            later = trace[a:]
            for t in range(len(later)):
                product[t] = trace[t] * later[t]
            for b in range(a, max_lag + 1):
                sums[entry] += weights[row] * _dot(product, trace[b:])
                entry += 1
    return sums


def _fourth_order(data: Array, weights: Array, max_lag: int) -> Array:
    size = fft.next_fast_len(data.shape[1] + max_lag, real=True)
    pairs = sum(max_lag - 2 * a + 1 for a in range(max_lag // 2 + 1))
    cross = np.zeros((pairs, size // 2 + 1), complex)
    products = np.zeros((min(_BATCH, len(data)), max_lag + 1, size))
    spectra = np.empty((*products.shape[:2], size // 2 + 1), complex)
    for first in range(0, len(data), _BATCH):
        batch = data[first : first + _BATCH]
        _lagged_products(batch, products)
        np.fft.rfft(products[: len(batch)], out=spectra[: len(batch)])  # scipy's cannot reuse its output
        _add_cross_spectra(spectra[: len(batch)], weights[first : first + _BATCH], cross)
    near_lags = np.arange(-max_lag, max_lag + 1)
    correlations = np.vstack([fft.irfft(cross[k : k + 64], size)[:, near_lags] for k in range(0, pairs, 64)])
    return _pack(np.ascontiguousarray(correlations), max_lag, np.empty(lag_count(4, max_lag)))


@kernel
def _lagged_products(data: Array, products: Array) -> None:
    for row in range(len(data)):
        trace = data[row]
        for d in range(products.shape[1]):
            later, product = trace[d:], products[row, d]
            for t in range(len(later)):
                product[t] = trace[t] * later[t]


@kernel
def _add_cross_spectra(spectra: Array, weights: Array, cross: Array) -> None:
    """Add conj(P_a) P_d, summed over the traces, for each pair a <= d <= max_lag - a.

    A tile of frequencies is first split into real and imaginary planes, so that the inner loop is plain
    vector arithmetic. It takes four traces at a time, to cut the traffic to the running sums.
    """
    traces, lags, frequencies = spectra.shape
    plain, weighted = np.zeros((lags, _BATCH, 2, _TILE)), np.zeros((_BATCH, 2, _TILE))
    sums = np.empty((2, _TILE))
    for first in range(0, frequencies, _TILE):
        width, pair = min(_TILE, frequencies - first), 0
        for d in range(lags):
            for row in range(traces):
                values = spectra[row, d, first:]
                for f in range(width):
                    plain[d, row, 0, f], plain[d, row, 1, f] = values[f].real, values[f].imag
        for a in range((lags + 1) // 2):
            for row in range(traces):
                for f in range(width):
                    weighted[row, 0, f] = weights[row] * plain[a, row, 0, f]
                    weighted[row, 1, f] = weights[row] * plain[a, row, 1, f]
            for d in range(a, lags - a):
                sums[:] = 0.0
                for row in range(0, traces, 4):
                    for f in range(width):
                        real, imag = sums[0, f], sums[1, f]
                        for k in range(4):
                            re, im = weighted[row + k, 0, f], weighted[row + k, 1, f]
                            real += re * plain[d, row + k, 0, f] + im * plain[d, row + k, 1, f]
                            imag += re * plain[d, row + k, 1, f] - im * plain[d, row + k, 0, f]
                        sums[0, f], sums[1, f] = real, imag
                out = cross[pair, first:]
                for f in range(width):
                    out[f] += complex(sums[0, f], sums[1, f])
                pair += 1


@kernel
def _pack(correlations: Array, max_lag: int, sums: Array) -> Array:
    """Read entry (a, b, b + d) from the correlation of p_a and p_d at lag b, or the reverse at -b."""
    entry = 0
    for a in range(max_lag + 1):
        for b in range(a, max_lag + 1):
            for d in range(max_lag - b + 1):
                low, high = min(a, d), max(a, d)
                pair = low * (max_lag + 2 - low) + high - low
                sums[entry] = correlations[pair, max_lag + (b if a <= d else -b)]
                entry += 1
    return sums
