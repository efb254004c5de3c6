"""The least-squares match of a wavelet's moment to a cumulant, with no Jacobian F ever built.

The inner product of the order-n moments of u and v is the sum over lags of their cross-correlation
to the power n. So the moment's norm, F'F and F' times the moment follow from the wavelet's
autocorrelation, and only F' times the data reads the array.
"""

from dataclasses import dataclass, replace

import numpy as np

from ..values.checks import Array, InputError
from . import fourier
from .compiling import kernel
from .lags import Cumulant
from .overlap import overlap_gradient


@dataclass(frozen=True, eq=False)
class Linearisation:
    """The misfit |c - m(w)|^2 at one wavelet, with F'(c - m) and F'F."""

    misfit: float
    descent: Array
    normal_matrix: Array

    def __add__(self, other: "Linearisation") -> "Linearisation":
        """Of the sum of two misfits."""
        return Linearisation(
            self.misfit + other.misfit, self.descent + other.descent, self.normal_matrix + other.normal_matrix
        )

    def update(self, damping: float) -> Array:
        """Solve Lü & Wang's (2007) eq. 29, with `damping` relative to the largest diagonal entry."""
        return _damped_solve(self.normal_matrix, self.descent, damping)


class CumulantMatch:
    """Compares wavelets of `max_lag + 1` samples with a cumulant scaled to unit norm."""

    def __init__(self, cumulant: Cumulant) -> None:
        peak = np.abs(cumulant.values).max()
        if peak == 0:
            raise InputError(f"The cumulant of order {cumulant.order} is zero. Try the other order.")
        unit = replace(cumulant, values=cumulant.values / peak)
        self.order, self.size = cumulant.order, cumulant.max_lag + 1
        self.cumulant = replace(unit, values=unit.values / np.sqrt(unit.dot(unit)))
        self._data_gradient = overlap_gradient(self.cumulant)

    def correlation(self, samples: Array) -> float:
        """The signed cosine between the cumulant and the wavelet's moment."""
        unit = samples / np.linalg.norm(samples)
        return self.overlap(unit) / self._moment_norm(unit)

    def overlap(self, samples: Array) -> float:
        """<c, m(w)>."""
        return float(self._data_gradient(samples) @ samples / self.order)

    def misfit(self, samples: Array) -> float:
        """The share of the cumulant's energy left unexplained, at the best scale."""
        return max(0.0, 1 - self.correlation(samples) ** 2)

    def _moment_norm(self, samples: Array) -> float:
        return float(np.sqrt(np.sum(np.correlate(samples, samples, "full") ** self.order)))

    def scaled(self, samples: Array) -> tuple[Array, float]:
        """The wavelet at its best scale, and the sign of the reflectivity's cumulant that goes with it."""
        unit = samples / np.linalg.norm(samples)
        cosine = self.correlation(unit)
        scale = (max(abs(cosine), 1e-6) / self._moment_norm(unit)) ** (1 / self.order)
        return unit * scale, 1.0 if cosine >= 0 else -1.0

    def linearise(self, samples: Array, sign: float = 1.0) -> Linearisation:
        """Expand the misfit between `sign` times the cumulant and the wavelet's moment."""
        from_data = sign * self._data_gradient(samples)
        normal_matrix = _normal_matrix(samples, self.order)
        from_model = normal_matrix @ samples / self.order  # Euler: Fw = n m(w)
        misfit = 1 + float((from_model - 2 * from_data) @ samples) / self.order
        return Linearisation(max(misfit, 0.0), from_data - from_model, normal_matrix)

    def best_rotation(self, spectrum: Array) -> Array:
        """The constant rotation of a one-sided spectrum that matches best, coarse to fine."""

        def misfit_at(degrees: float) -> float:
            return self.misfit(fourier.strongest_stretch(rotated(degrees), self.size))

        def rotated(degrees: float) -> Array:
            return spectrum * np.exp(1j * np.radians(degrees))

        best = 0.0
        for step, reach in ((15, 6), (5, 2), (1, 3)):
            best = min(best + step * np.arange(-reach, reach + 1), key=misfit_at)
        return rotated(best)


@kernel
def _normal_matrix(w: Array, order: int) -> Array:
    """F'F[i, j] = n r(j-i)^(n-1) + n (n-1) sum_k r(k)^(n-2) w(i+k) w(j-k), r being the autocorrelation."""
    size = len(w)
    r = np.zeros(2 * size - 1)
    for i in range(size):
        for j in range(size):
            r[size - 1 + j - i] += w[i] * w[j]
    inner = r * r if order == 4 else r
    matrix, pairs = np.empty((size, size)), np.empty(size)
    for total in range(2 * size - 1):  # entries with the same i + j share their products of w
        low, high = max(0, total - size + 1), min(total, size - 1)
        for k in range(low, high + 1):
            pairs[k - low] = w[k] * w[total - k]
        for i in range(low, total // 2 + 1):
            j, weights, value = total - i, inner[size - 1 + low - i :], 0.0
            for k in range(high - low + 1):
                value += weights[k] * pairs[k]
            lag = size - 1 + j - i
            matrix[i, j] = matrix[j, i] = order * (inner[lag] * r[lag] + (order - 1) * value)
    return matrix


@kernel
def _damped_solve(matrix: Array, right: Array, damping: float) -> Array:
    return np.linalg.solve(matrix + damping * np.diag(matrix).max() * np.eye(len(right)), right)
