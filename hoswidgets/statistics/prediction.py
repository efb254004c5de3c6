"""Continue traces past their ends by linear prediction."""

import numpy as np
from scipy import fft, linalg

from ..values.checks import Array
from .compiling import kernel


def predictor(power: Array, order: int) -> Array:
    """The weights of the last `order` samples that best predict the next, from a one-sided power spectrum."""
    correlation = fft.irfft(power)
    return linalg.solve_toeplitz(correlation[:order], correlation[1 : order + 1])


@kernel
def _continue(padded: Array, first: Array, stop: Array, weights: Array, fade: Array) -> None:
    for row in range(len(padded)):
        trace = padded[row]
        for start, direction in ((stop[row], 1), (first[row] - 1, -1)):
            for step in range(len(fade)):
                time, total = start + direction * step, 0.0
                for lag in range(min(len(weights), stop[row] - first[row] + step)):
                    total += weights[lag] * trace[time - direction * (lag + 1)]
                trace[time] = total
            for step in range(len(fade)):
                trace[start + direction * step] *= fade[step]


def continued(data: Array, first: Array, stop: Array, weights: Array, reach: int) -> Array:
    """`data` with `reach` more samples each side, and each trace predicted that far beyond `first` and `stop`.

    A predicted sample holds no surprise, so a whitening filter meets no edge to ring at.
    """
    padded = np.pad(data, [(0, 0), (reach, reach)])
    fade = np.cos(np.pi / 2 * (np.arange(reach) / reach) ** 2) ** 2
    _continue(padded, first + reach, stop + reach, weights, fade)
    return padded
