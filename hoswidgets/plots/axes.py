"""The amplitude scale of a section, whichever library draws it."""

import numpy as np

from ..values.checks import Array


def clip_level(data: Array, gain: float = 0.0) -> float:
    """The amplitude that saturates the display: the 98th percentile, lowered by `gain` dB."""
    sizes = np.abs(data.ravel()[:: max(1, data.size // 100_000) | 1])
    return float(np.percentile(sizes[sizes > 0], 98) if sizes.any() else 1.0) / 10 ** (gain / 20)
