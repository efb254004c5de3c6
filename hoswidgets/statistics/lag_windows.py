"""One-dimensional lag windows."""

from collections.abc import Callable

import numpy as np

from ..values import checks
from ..values.checks import Array

# Each is a function of |lag| / length on [0, 1].
LAG_WINDOWS: dict[str, Callable[[Array], Array]] = {
    "parzen": lambda u: np.where(u <= 0.5, 1 - 6 * u**2 + 6 * u**3, 2 * (1 - u) ** 3),
    "rectangular": np.ones_like,
    "triangular": lambda u: 1 - u,
    "hamming": lambda u: 0.54 + 0.46 * np.cos(np.pi * u),
    "gaussian": lambda u: np.exp(-4.5 * u**2),
}


def lag_window(name: str, lags: Array, length: float) -> Array:
    """Weights that are 1 at lag zero and 0 beyond `length`."""
    shape = LAG_WINDOWS[checks.choice("The lag window", name, LAG_WINDOWS)]
    reach = np.abs(lags) / checks.positive("The lag window's length", length, "samples")
    return np.where(reach <= 1, shape(reach), 0.0)
