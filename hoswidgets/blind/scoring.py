"""The network of `network.py` as one kernel, for reading traces. Training needs every layer, and so uses that form.

Arrays are single precision, with time last. The filters are linear, so they run on the real and imaginary parts, and
the rotation comes afterwards. What the level adds is the same for every version of a trace. Every loop has a fixed
length, which lets the compiler vectorise it over time.
"""

from collections.abc import Mapping

import numpy as np

from ..statistics.compiling import kernel
from ..values.checks import Array
from .network import FILTERS, HIDDEN, HIDDEN_TAPS, KINDS, OUTPUT_SCALE, REACH, TAPS, turns

_STRETCH = 256  # judged: points at a time. All the layers then take 40 kB
_KEPT = _STRETCH - HIDDEN_TAPS + 1  # derived: of those, the outputs that have all their inputs
_OUTPUTS = 2 + len(KINDS)  # derived: the vote's two parts, and a score for each kind


def scored(
    weights: Mapping[str, Array], parts: Array, context: Array, rotations: int, backwards: bool
) -> tuple[Array, Array]:
    """The votes (version, trace, time) and the scores (version, kind, trace, time). REACH is lost at each end.

    `parts` holds the real and the imaginary part, as (trace, version, 2, time), and `context` the level and the width,
    as (trace, 2, time). Reversing the taps is the same as reading the traces `backwards`.
    """
    order = slice(None, None, -1 if backwards else 1)
    hidden = weights["hidden"].reshape(HIDDEN, HIDDEN_TAPS, -1)[:, order].transpose(0, 2, 1)
    ways = turns(rotations)
    layers = (
        weights["filters"][:, order],
        hidden[:, :FILTERS],
        hidden[:, FILTERS:],
        weights["hidden_bias"][:, 0],
        weights["out"],
        np.c_[ways.real, ways.imag, (ways**2).real, (ways**2).imag],
    )
    count = parts.shape[3] - 2 * REACH
    size = (count - 1) // _KEPT * _KEPT + _STRETCH
    parts, context = (np.pad(each, [(0, 0)] * (each.ndim - 1) + [(0, size - count)]) for each in (parts, context))
    outputs = np.zeros((*parts.shape[:2], _OUTPUTS, size), np.float32)
    _forward(
        outputs, parts, context.astype(np.float32), tuple(np.array(each, np.float32, order="C") for each in layers)
    )
    outputs = outputs[..., :count].transpose(1, 2, 0, 3) / np.float32(rotations)
    return outputs[:, 0] + 1j * outputs[:, 1], (outputs[:, 2:] + weights["out_bias"][1:, None]) * OUTPUT_SCALE


@kernel
def _forward(outputs: Array, parts: Array, context: Array, layers: tuple[Array, ...]) -> None:
    """Add each rotation's share to the `outputs`, which are shaped (trace, version, output, time)."""
    filters, of_sizes, of_context, bias, out, ways = layers
    room = _STRETCH + 16  # for the last taps, and so that rows stay aligned
    filtered, base = np.zeros((2 * FILTERS, room), np.float32), np.zeros((HIDDEN, room), np.float32)
    units = np.zeros((HIDDEN + FILTERS, room), np.float32)
    for trace in range(len(parts)):
        for first in range(0, outputs.shape[3] - _STRETCH + 1, _KEPT):
            for unit in range(HIDDEN):
                for time in range(_STRETCH):
                    base[unit, time] = bias[unit]
                for channel in range(2):
                    _add_filtered(base[unit], context[trace, channel, first + TAPS // 2 :], of_context[unit, channel])
            for version in range(parts.shape[1]):
                for row in range(2 * FILTERS):
                    _filter(filtered[row], parts[trace, version, row % 2, first:], filters[row // 2])
                for way in range(len(ways)):
                    _activate(units, filtered, base, of_sizes, ways[way, 0], ways[way, 1])
                    for row in range(_OUTPUTS):
                        share = ways[way, 2 + row] if row < 2 else np.float32(1)
                        _add_output(outputs[trace, version, row, first:], units, out[max(row - 1, 0)], share)


@kernel
def _activate(units: Array, filtered: Array, base: Array, taps: Array, cosine: float, sine: float) -> None:
    """Fill `units` with the hidden units and then the sizes, for one rotation."""
    one, half = np.float32(1), np.float32(0.5)
    for channel in range(FILTERS):
        for time in range(_STRETCH):
            rotated = cosine * filtered[2 * channel, time] + sine * filtered[2 * channel + 1, time]
            units[HIDDEN + channel, time] = _log(one + rotated * rotated) - half
    for unit in range(HIDDEN):
        total = units[unit]
        for time in range(_STRETCH):
            total[time] = base[unit, time]
        for channel in range(FILTERS):
            _add_filtered(total, units[HIDDEN + channel], taps[unit, channel])
        for time in range(_STRETCH):
            total[time] = (total[time] + np.sqrt(one + total[time] * total[time]) - one) * half


@kernel
def _add_output(total: Array, units: Array, weights: Array, share: float) -> None:
    for time in range(_STRETCH):
        value = np.float32(0)
        for unit in range(HIDDEN):
            value += weights[unit] * units[unit, time]
        for unit in range(HIDDEN, HIDDEN + FILTERS):
            value += weights[unit] * units[unit, time + HIDDEN_TAPS // 2]
        total[time] += share * value * np.float32(time < _KEPT)


@kernel
def _filter(result: Array, series: Array, taps: Array) -> None:
    for time in range(_STRETCH):
        value = np.float32(0)
        for tap in range(TAPS):
            value += taps[tap] * series[time + tap]
        result[time] = value


@kernel
def _add_filtered(total: Array, series: Array, taps: Array) -> None:
    for time in range(_STRETCH):
        value = total[time]
        for tap in range(HIDDEN_TAPS):
            value += taps[tap] * series[time + tap]
        total[time] = value


@kernel
def _log(value: np.float32) -> np.float32:
    """Good to single precision, and unlike the library's it vectorises.

    The bits give value = m 2^e with m near 1. Then ln m = 2 artanh(s), for s = (m - 1) / (m + 1), by its series.
    """
    bits = np.float32(value).view(np.int32)
    exponent = np.int32(bits - np.float32(0.5**0.5).view(np.int32)) >> 23
    near_one = np.int32(bits - (exponent << 23)).view(np.float32)
    ratio = (near_one - np.float32(1)) / (near_one + np.float32(1))
    square = ratio * ratio
    series = np.float32(2) + square * (np.float32(2 / 3) + square * (np.float32(2 / 5) + square * np.float32(2 / 7)))
    return ratio * series + np.float32(np.int32(exponent)) * np.float32(np.log(2))
