"""The small network that reads whitened traces the way well logs taught it.

It scores how much a trace looks like zero-phase geology. The same weights score each of ROTATIONS, so the
answer follows a rotation of the data and cannot be "always zero". Scores are even in the trace, and so
blind to polarity. The first harmonic of the scores over rotation is the vote at that time.

The same layers, averaged over rotation, score how much the traces look like each of KINDS.
The code runs on numpy or, for training, on jax.numpy.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy import ndimage

from ..values.checks import Array

KINDS = ("independent", "zoned", "geology")  # spikes or Gaussian values; Gaussian with bright zones; real beds
ROTATIONS = np.pi * np.arange(6) / 6
# Larger networks fit the training wells better, and other basins no better.
FILTERS, TAPS, HIDDEN, HIDDEN_TAPS = 8, 21, 12, 7
REACH = TAPS // 2 + HIDDEN_TAPS // 2  # points each way that bear on one output
SHAPES = {
    "filters": (FILTERS, TAPS),
    "hidden": (HIDDEN, HIDDEN_TAPS * (FILTERS + 2)),
    "hidden_bias": (HIDDEN, 1),
    "out": (1 + len(KINDS), HIDDEN + FILTERS),
    "out_bias": (1 + len(KINDS), 1),
}
_LEVEL_POINTS = 24  # the local level is smoothed over about five periods each way
_QUIETEST = 0.03  # of the mean power; what is quieter than this is not turned up any further
_USUAL_SHARPNESS = 0.17
_OUTPUT_SCALE = 1 / 8  # a point holds little evidence, and weights train best near 1


def inputs(analytic: Array, live: Array, sharpness: float) -> Array:
    """Shaped (trace, 4, time): the real and imaginary parts at an even local level, that level, and the band's width.

    The last matters because a narrow band's ringing looks like a thin bed's.
    """
    power = np.abs(analytic) ** 2
    total, weight = (ndimage.gaussian_filter1d(x, _LEVEL_POINTS, mode="constant") for x in (power * live, 1.0 * live))
    mean = max(float(power[live].mean()), 1e-300)
    level = (total / mean + 1e-3) / (weight + 1e-3) + _QUIETEST
    even = analytic / np.sqrt(level * mean)
    width = np.full(even.shape, sharpness / _USUAL_SHARPNESS - 1)
    return np.stack([even.real, even.imag, np.log(level) / 2, width], axis=1).astype(np.float32)


def backwards(given: Array) -> Array:
    """The inputs of the same traces reversed in time, which negates their phase."""
    return given[..., ::-1] * np.array([[1], [-1], [1], [1]], np.float32)


def _convolved(xp: Any, weights: Any, series: Any) -> Any:
    """`series` is (..., channel, time), and `weights` has a column for each tap and channel. The ends are lost."""
    taps = weights.shape[1] // series.shape[-2]
    count = series.shape[-1] - taps + 1
    return weights @ xp.concatenate([series[..., lag : lag + count] for lag in range(taps)], axis=-2)


def forward(weights: Mapping[str, Any], given: Any, xp: Any = np) -> tuple[Any, Any]:
    """The complex votes, (trace, time), and the scores of KINDS, (trace, kind, time). REACH is lost at each end."""
    real, imaginary = (_convolved(xp, weights["filters"], given[:, part : part + 1]) for part in (0, 1))
    cosine, sine = (f(ROTATIONS).astype(np.float32)[:, None, None, None] for f in (np.cos, np.sin))
    rotated = real * cosine + imaginary * sine  # (rotation, trace, filter, time)
    sizes = xp.log(1 + rotated * rotated) - 0.5
    setting = xp.broadcast_to(given[:, 2:, TAPS // 2 : -(TAPS // 2)], (*sizes.shape[:2], 2, sizes.shape[3]))
    summed = _convolved(xp, weights["hidden"], xp.concatenate([sizes, setting], axis=2)) + weights["hidden_bias"]
    hidden = (summed + xp.sqrt(1 + summed * summed)) / 2 - 0.5  # a smooth ramp
    direct = sizes[..., HIDDEN_TAPS // 2 : -(HIDDEN_TAPS // 2)]
    scores = weights["out"] @ xp.concatenate([hidden, direct], axis=2) + weights["out_bias"]
    turns = np.exp(2j * ROTATIONS).astype(np.complex64)[:, None, None]
    return (scores[:, :, 0] * turns).mean(axis=0), scores[:, :, 1:].mean(axis=0) * _OUTPUT_SCALE
