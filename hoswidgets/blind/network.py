"""The small network that reads whitened traces the way well logs taught it.

At each point it scores how much a trace looks like zero-phase reflectivity of each of KINDS. A change of phase keeps
volumes and leaves a Gaussian as likely as it was, so the summed score of a trace with some phase removed is the
log-likelihood of that phase.

The same weights score a few rotations, so the answer follows a rotation of the data and cannot be "always zero".
Scores are even in the trace, and so blind to polarity. For geology they are kept as a mean and a first harmonic,
the vote: the log-likelihood of a further rotation p is score + Re(vote e^-2ip).

Arrays are shaped (time, channel, trace). The taps about one time are then contiguous, and a convolution is a stack of
small matrix products with nothing copied.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import as_strided
from scipy import ndimage

from ..statistics.compiling import kernel
from ..values.checks import Array

KINDS = ("independent", "zoned", "geology")  # spikes or Gaussian values; Gaussian with bright zones; real beds
ROTATIONS = 4  # derived: over half a turn, the fewest that keep the second harmonic out of the first
# judged: larger networks fit the training wells better, and other basins no better.
FILTERS, TAPS, HIDDEN, HIDDEN_TAPS = 8, 21, 12, 7
REACH = TAPS // 2 + HIDDEN_TAPS // 2  # derived: points each way that bear on one output
SHAPES = {  # derived: of the weights, from the sizes above
    "filters": (FILTERS, TAPS),
    "hidden": (HIDDEN, HIDDEN_TAPS * (FILTERS + 2)),
    "hidden_bias": (HIDDEN, 1),
    "out": (1 + len(KINDS), HIDDEN + FILTERS),
    "out_bias": (1 + len(KINDS), 1),
}
_LEVEL_POINTS = 24  # judged: the local level is smoothed over about five periods each way
_QUIETEST = 0.03  # judged: of the mean power. What is quieter than this is not turned up any further
_USUAL_SHARPNESS = 0.17  # judged: of a typical whitened pulse. It only centres an input, as it did in training
OUTPUT_SCALE = 1 / 8  # judged: a point holds little evidence, and weights train best near 1


def levelled(analytic: Array, live: Array, sharpness: float | Array) -> tuple[Array, Array]:
    """The traces at an even local level; and that level with the band's width, as (trace, 2, time).

    `analytic` is (version, trace, time), and its versions differ in phase alone. They share one level, which is far
    smoother than a pulse. The width matters because a narrow band's ringing looks like a thin bed's.
    """
    power = np.mean(analytic.real**2 + analytic.imag**2, axis=0, dtype=float)
    total, weight = (ndimage.gaussian_filter1d(x, _LEVEL_POINTS, mode="constant") for x in (power * live, 1.0 * live))
    mean = max(float(power[live].mean()), 1e-300)
    level = (total / mean + 1e-3) / (weight + 1e-3) + _QUIETEST
    width = np.broadcast_to(np.reshape(sharpness, (-1, 1)) / _USUAL_SHARPNESS - 1, level.shape)
    return analytic * ((level * mean) ** -0.5).astype(np.float32), np.stack([np.log(level) / 2, width], axis=1)


def inputs(analytic: Array, live: Array, sharpness: float | Array) -> Array:
    """The real and imaginary parts of `levelled` traces, their level and their width: (time, 4, version, trace)."""
    even, context = levelled(analytic, live, sharpness)
    given = np.empty((even.shape[2], 4, *even.shape[:2]), np.float32)
    given[:, 0], given[:, 1] = even.real.transpose(2, 0, 1), even.imag.transpose(2, 0, 1)
    given[:, 2:] = context.T[:, :, None]
    return given


def windows(series: Array, taps: int) -> Array:
    """A view of contiguous `series` with a row for each tap and channel at each time. The ends are lost."""
    count, channels, traces = series.shape
    return as_strided(series, (count - taps + 1, taps * channels, traces), series.strides, writeable=False)


@dataclass(frozen=True, eq=False)
class Layers:
    """One pass, with all that its gradient needs. The last axis holds each rotation's traces in turn."""

    rotated: Array
    sizes: Array  # log(1 + rotated^2) - 1/2, and then the level and the width
    total: Array
    hidden: Array  # a smooth ramp of the total
    votes: Array  # (time, trace)
    scores: Array  # (time, kind, trace)


def turns(rotations: int) -> Array:
    """e^(ip) for each rotation p."""
    return np.exp(1j * np.pi * np.arange(rotations) / rotations).astype(np.complex64)


def forward(weights: Mapping[str, Array], given: Array, rotations: int = ROTATIONS) -> Layers:
    """REACH is lost at each end."""
    ways, traces = turns(rotations), given.shape[2]
    parts = np.stack([ways.real, ways.imag], axis=1) @ given[:, :2]
    rotated = weights["filters"] @ windows(parts.reshape(len(given), 1, -1), TAPS)
    sizes = np.empty((len(rotated), FILTERS + 2, rotations * traces), given.dtype)
    squares = np.square(rotated)
    squares += 1
    np.subtract(np.log(squares, out=squares), 0.5, out=sizes[:, :FILTERS])
    sizes[:, FILTERS:] = np.tile(given[TAPS // 2 : -(TAPS // 2), 2:], rotations)
    total = weights["hidden"] @ windows(sizes, HIDDEN_TAPS)
    hidden = _ramp(total, weights["hidden_bias"][:, 0])
    outputs = weights["out"][:, :HIDDEN] @ hidden
    outputs += weights["out"][:, HIDDEN:] @ sizes[HIDDEN_TAPS // 2 : -(HIDDEN_TAPS // 2), :FILTERS]
    outputs = outputs.reshape(len(outputs), -1, rotations, traces)
    harmonic = np.stack([(ways**2).real, (ways**2).imag]) @ outputs[:, 0] / rotations
    scores = (outputs[:, 1:].sum(axis=2) / rotations + weights["out_bias"][1:]) * OUTPUT_SCALE
    return Layers(rotated, sizes, total, hidden, harmonic[:, 0] + 1j * harmonic[:, 1], scores)


@kernel
def _ramp(total: Array, bias: Array) -> Array:
    """(x + sqrt(1 + x^2) - 1) / 2, after adding the `bias` to `total` in place."""
    result, one, half = np.empty_like(total), np.float32(1), np.float32(0.5)
    for time in range(total.shape[0]):
        for channel in range(total.shape[1]):
            values, out = total[time, channel], result[time, channel]
            for trace in range(len(values)):
                values[trace] += bias[channel]
                out[trace] = (values[trace] + np.sqrt(one + values[trace] * values[trace]) - one) * half
    return result
