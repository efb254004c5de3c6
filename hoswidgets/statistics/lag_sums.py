"""Weighted sums of lagged products over traces, at the non-redundant lags.

At fourth order, x(t) x(t+a) x(t+b) x(t+c) is p_a(t) p_(c-b)(t+b), with p_d(t) = x(t) x(t+d).
So all values of b come from one cross-spectrum of two such products, and the work per sample
grows as max_lag squared rather than cubed.
"""

import numpy as np
from scipy import fft

from ..values import checks
from ..values.checks import Array
from .lags import lag_count
from .threads import kernel, sum_over_rows

_SEGMENT = 2048  # longer traces are cut up, to bound the cross-spectra
_BATCH = 16  # traces transformed at once
_TILE = 8  # frequencies whose spectra stay in the first-level cache together


def check_size(order: int, max_lag: int, samples: int) -> None:
    """Refuse before allocating anything."""
    cross_spectra = 4 * max_lag**2 * (min(samples, _SEGMENT) + 2 * max_lag) if order == 4 else 0
    needed = 80 * lag_count(order, max_lag) + 2 * cross_spectra
    checks.fits_memory(f"Order {order} at max_lag={max_lag}", needed, "Use a shorter length or max_lag.")


def lag_sums(data: Array, weights: Array, order: int, max_lag: int) -> Array:
    """Sum x(t) x(t+a) ... over time, and over traces with `weights`."""
    data, weights = _segments(data, weights, max_lag)
    partial = {2: _second_order, 3: _third_order, 4: _fourth_order}[order]
    work = data.size * (max_lag + 1) ** min(order - 1, 2)
    return sum_over_rows(lambda rows: partial(data[rows], weights[rows], max_lag), len(data), work)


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
    tiles = -(-(size // 2 + 1) // _TILE)
    cross = np.zeros((tiles, pairs, 2 * _TILE))
    products = np.zeros((min(_BATCH, len(data)), max_lag + 1, size))
    spectra = np.empty((*products.shape[:2], size // 2 + 1), complex)
    for first in range(0, len(data), _BATCH):
        batch = data[first : first + _BATCH]
        _lagged_products(batch, products)
        np.fft.rfft(products[: len(batch)], out=spectra[: len(batch)])
        _add_cross_spectra(spectra[: len(batch)], weights[first : first + _BATCH], cross)
    by_pair = cross.view(complex).transpose(1, 0, 2)
    correlations = np.empty((pairs, 2 * max_lag + 1))
    near_lags = np.arange(-max_lag, max_lag + 1)
    for first in range(0, pairs, 64):
        block = by_pair[first : first + 64]
        correlations[first : first + 64] = fft.irfft(block.reshape(len(block), -1), size)[:, near_lags]
    return _pack(correlations, max_lag, np.empty(lag_count(4, max_lag)))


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
    """Add conj(P_a) P_d for a <= d <= max_lag - a. `cross` interleaves real and imaginary parts."""
    traces, lags, frequencies = spectra.shape
    real, imag = np.zeros((_TILE, _BATCH, lags)), np.zeros((_TILE, _BATCH, lags))
    sum_real, sum_imag = np.empty(lags), np.empty(lags)
    for tile in range(len(cross)):
        width = min(_TILE, frequencies - tile * _TILE)
        for row in range(traces):
            for d in range(lags):
                for f in range(width):
                    value = spectra[row, d, tile * _TILE + f]
                    real[f, row, d], imag[f, row, d] = value.real, value.imag
        for f in range(width):
            pair = 0
            for a in range((lags + 1) // 2):
                count = lags - 2 * a
                sum_real[:count], sum_imag[:count] = 0.0, 0.0
                for row in range(traces):
                    re, im = real[f, row, a:], imag[f, row, a:]
                    re_a, im_a = weights[row] * re[0], weights[row] * im[0]
                    for k in range(count):
                        sum_real[k] += re_a * re[k] + im_a * im[k]
                        sum_imag[k] += re_a * im[k] - im_a * re[k]
                for k in range(count):
                    cross[tile, pair + k, 2 * f] += sum_real[k]
                    cross[tile, pair + k, 2 * f + 1] += sum_imag[k]
                pair += count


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
