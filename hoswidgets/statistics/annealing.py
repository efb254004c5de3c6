"""The kernel of very fast simulated annealing on the cumulant misfit."""

import numpy as np

from ..values.checks import Array
from .compiling import kernel


@kernel
def _sample_polynomial(cumulant: Array, w: Array, i: int, order: int) -> Array:
    """Coefficients of d to d^4 in the change of <c, m(w)> when d is added to sample i.

    `cumulant` is the full array, with a first axis of one at third order. Its lags count from sample i.
    """
    size = len(w)
    zero, start = size - 1, size - 1 - i
    plane = cumulant[zero if order == 4 else 0]
    once, twice, thrice = 0.0, 0.0, 0.0  # contractions with one, two and three copies of w
    for k in range(size):
        once += plane[zero, start + k] * w[k]
        row, total = plane[start + k, start:], 0.0
        for m in range(size):
            total += row[m] * w[m]
        twice += total * w[k]
    if order == 3:
        return np.array([3 * twice, 3 * once, plane[zero, zero], 0.0])
    for j in range(size):
        for k in range(j, size):
            row, total = cumulant[start + j, start + k, start:], 0.0
            for m in range(size):
                total += row[m] * w[m]
            thrice += total * w[j] * w[k] * (1 if j == k else 2)
    return np.array([4 * thrice, 6 * twice, 4 * once, plane[zero, zero]])


@kernel
def _moment_energy(correlation: Array, order: int) -> float:
    total = 0.0
    for r in correlation:
        total += r * r * r * (r if order == 4 else 1.0)
    return 2 * total - correlation[0] ** order


@kernel
def sweep(cumulant: Array, w: Array, overlap: float, order: int, reach: float, heat: float, draws: Array) -> float:
    """Offer each sample of `w` a few moves, in place, and return the new <c, m(w)>.

    Moves follow Ingber's long-tailed distribution at temperature `reach`; a rise in misfit is accepted
    by Metropolis's rule at temperature `heat`. `draws` holds uniform numbers shaped (sample, move, 2).
    """
    size = len(w)
    correlation, trial = np.zeros(size), np.empty(size)
    for lag in range(size):
        for t in range(size - lag):
            correlation[lag] += w[t] * w[t + lag]
    misfit = 1 - overlap**2 / _moment_energy(correlation, order)
    for i in range(size):
        terms, origin, base = _sample_polynomial(cumulant, w, i, order), w[i], overlap
        for move in range(draws.shape[1]):
            u = 2 * draws[i, move, 0] - 1
            step = 2 * np.sign(u) * reach * ((1 + 1 / reach) ** abs(u) - 1)
            if abs(w[i] + step) > 1:
                continue
            for lag in range(size):
                neighbours = (w[i + lag] if i + lag < size else 0.0) + (w[i - lag] if lag <= i else 0.0)
                trial[lag] = correlation[lag] + step * neighbours
            trial[0] += step * step
            d = w[i] + step - origin
            moved = base + d * (terms[0] + d * (terms[1] + d * (terms[2] + d * terms[3])))
            new_misfit = 1 - moved**2 / _moment_energy(trial, order)
            if new_misfit - misfit < -heat * np.log(draws[i, move, 1]):
                w[i] += step
                correlation[:] = trial
                overlap, misfit = moved, new_misfit
    return overlap
