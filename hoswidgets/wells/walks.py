"""Sum a likelihood over every way in which a well's times may be wrong.

The error is a random walk: it starts at any lag, and from one block of time to the next it stays or moves by one
lag. The forward algorithm adds up all such walks in one pass (Rabiner 1989).
"""

import numpy as np

from ..statistics.compiling import kernel
from ..values.checks import Array


@kernel
def _forward(likelihoods: Array, start: Array, up: float, down: float, states: Array) -> float:
    """The log of the sum. `states` is left with the chance of each lag at each block, given the blocks so far."""
    total, last = 0.0, len(start) - 1
    states[0] = start * likelihoods[0]
    for block in range(len(likelihoods)):
        now = states[block]
        if block:
            before, fits = states[block - 1], likelihoods[block]
            now[0], now[last] = before[0] * (1 - up) * fits[0], before[last] * (1 - down) * fits[last]
            for lag in range(1, last):
                now[lag] = (before[lag] * (1 - up - down) + before[lag - 1] * up + before[lag + 1] * down) * fits[lag]
        size = now.sum() + 1e-300
        now *= 1 / size
        total += np.log(size)
    return total


@kernel
def log_sums(likelihoods: Array, start: Array, moves: Array) -> Array:
    """For `likelihoods` shaped (case, block, lag), and a row of the chances (up, down) for each kind of walk."""
    result, states = np.empty((len(likelihoods), len(moves))), np.empty(likelihoods.shape[1:])
    for case in range(len(likelihoods)):
        for kind in range(len(moves)):
            result[case, kind] = _forward(likelihoods[case], start, moves[kind, 0], moves[kind, 1], states)
    return result


def lag_chances(likelihoods: Array, start: Array, up: float, down: float) -> Array:
    """The chance of each lag at each block, given all the blocks: a pass forward times a pass backward."""
    ahead, behind = np.empty((2, *likelihoods.shape))
    _forward(likelihoods, start, up, down, ahead)
    _forward(np.ascontiguousarray(likelihoods[::-1]), np.ones(len(start)), down, up, behind)
    chances = ahead * behind[::-1] / (likelihoods + 1e-300) + 1e-300
    return chances / chances.sum(axis=1, keepdims=True)
