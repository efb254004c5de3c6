"""The phase that constant Q gives a wavelet (Futterman 1962)."""

import numpy as np

from ..values import checks
from ..values.checks import Array

_REFERENCE = 40.0  # hertz; judged: in the upper half of a stack's band, so neither its peaks nor its envelopes move far
_USUAL_DT = (0.001, 0.008)  # seconds; data that are sampled otherwise lie in another band


def dispersion(frequencies: Array) -> Array:
    """2 f ln f: the radians gained in unit time at Q = 1. The unit of f only adds a delay."""
    return 2 * frequencies * np.log(np.maximum(frequencies, 1e-30) / frequencies[len(frequencies) // 4])


def reference_frequency(dt: float, stated: float | None = None) -> float:
    """The frequency that dispersion leaves on time. It rests on no sample, so all parts of a survey get the same."""
    if stated is not None:
        return checks.positive("reference", stated, "hertz")
    return _REFERENCE * float(np.clip(dt, *_USUAL_DT)) / dt
