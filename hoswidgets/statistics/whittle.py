"""Fit a penalised cubic spline to log power, by Whittle's likelihood.

With S = exp(spline), a floor N and the measured power P, the cost of the coefficients c is

    weight sum(ln(S + N) + P / (S + N)) + penalty sum((second differences of c)^2) / 2.

Only four splines overlap at a frequency, so the cost's curvature is a band matrix. It is kept as LAPACK keeps one:
`band[k, j]` is the element in row j + k and column j.
"""

from typing import Any

import numpy as np

from ..values.checks import Array
from .compiling import kernel

_OVERLAP = 4  # derived: cubic splines that are not zero at one place
_RIDGE = 1e-3  # judged: steadies the coefficients of bands that lie far under the floor


class Spline:
    """`basis` has a row for each frequency and a column for each spline."""

    def __init__(self, basis: Array) -> None:
        self._firsts = np.minimum(np.argmax(basis > 0, axis=1), basis.shape[1] - _OVERLAP)
        self._values = np.take_along_axis(basis, self._firsts[:, None] + np.arange(_OVERLAP), axis=1)

    def fit(
        self, power: Array, noise: float, weight: float, penalty: float, start: Array
    ) -> tuple[Array, float, Array]:
        """By Fisher scoring with step halving: the coefficients, the cost, and the Cholesky factor of its curvature."""
        data = np.array(power, float), float(noise), float(weight), float(penalty), self._firsts, self._values
        (descent, step), (band, root) = np.empty((2, len(start))), np.empty((2, _OVERLAP, len(start)))
        coefficients, cost = start, _cost(start, descent, band, data)
        for _ in range(12):
            _solve(band, root, descent, step)
            step *= 3 / max(3, np.abs(step).max())
            while (lower := _cost(coefficients + step, descent, band, data)) > cost and np.abs(step).max() > 1e-4:
                step /= 2
            coefficients, gain, cost = coefficients + step, cost - lower, lower
            if gain < 0.01:
                break
        return coefficients, cost, root


@kernel
def _cost(coefficients: Array, descent: Array, band: Array, data: tuple[Any, ...]) -> float:
    """Also fills in minus its gradient, and its expected curvature."""
    power, noise, weight, penalty, firsts, values = data
    cost, bend = 0.0, (1.0, -2.0, 1.0)
    for column in range(len(descent)):
        descent[column] = 0
        for offset in range(_OVERLAP):
            band[offset, column] = _RIDGE * (offset == 0)
    for first in range(len(descent) - 2):
        bent = coefficients[first] - 2 * coefficients[first + 1] + coefficients[first + 2]
        cost += penalty * bent * bent / 2
        for one in range(3):
            descent[first + one] -= penalty * bent * bend[one]
            for other in range(one, 3):
                band[other - one, first + one] += penalty * bend[one] * bend[other]
    for at in range(len(power)):
        first, log_signal = firsts[at], 0.0
        for one in range(_OVERLAP):
            log_signal += values[at, one] * coefficients[first + one]
        signal = np.exp(log_signal)
        share, ratio = signal / (signal + noise), power[at] / (signal + noise)
        cost += weight * (np.log(signal + noise) + ratio)
        for one in range(_OVERLAP):
            descent[first + one] += weight * share * (ratio - 1) * values[at, one]
            for other in range(one, _OVERLAP):
                band[other - one, first + one] += weight * share * share * values[at, one] * values[at, other]
    return cost


@kernel
def _solve(band: Array, root: Array, right: Array, solution: Array) -> None:
    """By Cholesky's factor, which is left in `root`."""
    size = len(right)
    for column in range(size):
        for offset in range(_OVERLAP):
            rest = band[offset, column]
            for back in range(1, min(_OVERLAP - offset, column + 1)):
                rest -= root[back, column - back] * root[back + offset, column - back]
            root[offset, column] = rest / root[0, column] if offset else np.sqrt(rest)
        rest = right[column]
        for back in range(1, min(_OVERLAP, column + 1)):
            rest -= root[back, column - back] * solution[column - back]
        solution[column] = rest / root[0, column]
    for column in range(size - 1, -1, -1):
        rest = solution[column]
        for offset in range(1, min(_OVERLAP, size - column)):
            rest -= root[offset, column] * solution[column + offset]
        solution[column] = rest / root[0, column]
