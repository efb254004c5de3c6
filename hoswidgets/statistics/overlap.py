"""F'c: the gradient of <c, m(w)>, the inner product of a cumulant with a wavelet's moment."""

from collections.abc import Callable

import numpy as np

from ..values.checks import Array
from .compiling import kernel
from .lags import Cumulant, distinct_lags, multiplicities

_VECTOR = 16  # numbers that a vectorised loop takes at once; any remainder would go one by one


def overlap_gradient(cumulant: Cumulant) -> Callable[[Array], Array]:
    """A function of the wavelet's `max_lag + 1` samples."""
    weighted = cumulant.values * multiplicities(cumulant.order, cumulant.max_lag)
    if cumulant.order == 3:
        return lambda w: _third_order_gradient(weighted, np.array(w, dtype=np.float64))
    tables = _fourth_order_tables(weighted, cumulant.max_lag + 1)
    return lambda w: _fourth_order_gradient(*tables, np.array(w, dtype=np.float64))


@kernel
def _third_order_gradient(weighted: Array, w: Array) -> Array:
    size, entry = len(w), 0
    gradient = np.zeros(size)
    for a in range(size):
        for b in range(a, size):
            for t in range(size - b):
                gradient[t] += weighted[entry] * w[t + a] * w[t + b]
                gradient[t + a] += weighted[entry] * w[t] * w[t + b]
                gradient[t + b] += weighted[entry] * w[t] * w[t + a]
            entry += 1
    return gradient


def _fourth_order_tables(weighted: Array, size: int) -> tuple[Array, Array, Array]:
    """Entry (a, b, b + d) weighs the correlation, at lag b, of the products p_a and p_d, p_d(t) = w(t) w(t+d).

    So each pair (a, d) is a filter over b. Returns those filters' spectra, with the forward and inverse
    Fourier matrices. All hold cosine terms and then sine terms, each padded to a whole number of vectors.
    """
    period, width = 2 * size - 1, -(-size // _VECTOR) * _VECTOR
    angles = 2 * np.pi * np.outer(np.arange(size), np.arange(size)) / period
    forward = np.hstack([np.pad(part, [(0, 0), (0, width - size)]) for part in (np.cos(angles), -np.sin(angles))])
    inverse = forward.T * np.tile(np.where(np.arange(width) == 0, 1, 2), 2)[:, None] / period

    a, b, c = distinct_lags(4, size - 1)
    low, high = np.minimum(a, c - b), np.maximum(a, c - b)
    pair = low * (size + 1 - low) + high - low
    cells, shape = pair * size + b, (pair.max() + 1, size)
    # Where a > d the lag runs the other way, which changes the sign of the sine terms only.
    even = np.bincount(cells, weighted, np.prod(shape)).reshape(shape)
    odd = np.bincount(cells, np.where(a <= c - b, -weighted, weighted), np.prod(shape)).reshape(shape)
    filters = np.hstack([even @ forward[:, :width], odd @ forward[:, width:]])
    return filters, forward, np.ascontiguousarray(inverse)


@kernel
def _fourth_order_gradient(filters: Array, forward: Array, inverse: Array, w: Array) -> Array:
    """Differentiate with respect to the products, in the frequency domain, then apply the chain rule."""
    size, width = len(w), forward.shape[1] // 2
    products = np.zeros((size, size))
    for d in range(size):
        for t in range(size - d):
            products[d, t] = w[t] * w[t + d]
    spectra = products @ forward
    of_low, of_high, pair = np.zeros((2, width)), np.zeros((size, 2, width)), 0
    spectra, planes = spectra.reshape(size, 2, width), filters.reshape(len(filters), 2, width)
    for low in range((size + 1) // 2):
        of_low[:] = 0.0
        for high in range(low, size - low):
            for f in range(width):
                re, im = planes[pair, 0, f], planes[pair, 1, f]
                of_low[0, f] += re * spectra[high, 0, f] - im * spectra[high, 1, f]
                of_low[1, f] += re * spectra[high, 1, f] + im * spectra[high, 0, f]
            for f in range(width):
                re, im = planes[pair, 0, f], planes[pair, 1, f]
                of_high[high, 0, f] += re * spectra[low, 0, f] + im * spectra[low, 1, f]
                of_high[high, 1, f] += re * spectra[low, 1, f] - im * spectra[low, 0, f]
            pair += 1
        of_high[low] += of_low
    slopes, gradient = of_high.reshape(size, 2 * width) @ inverse, np.zeros(size)
    for d in range(size):
        for t in range(size - d):
            gradient[t] += slopes[d, t] * w[t + d]
            gradient[t + d] += slopes[d, t] * w[t]
    return gradient
