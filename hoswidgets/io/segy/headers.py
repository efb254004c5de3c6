"""The fields of SEG-Y trace headers, as columns of an array with a row of bytes for each trace."""

import re
from collections.abc import Iterable
from itertools import pairwise

import numpy as np
import segyio
from segyio import TraceField

from ...values.checks import Array
from ...values.place import could_be_degrees, in_degrees
from ...values.traces import SegyHeaders

DEAD = 2  # trace identification codes
DEPTH_CODES = (25, 130)  # in the standard, and in Seismic Unix
ANGLE_CODES, LENGTH_CODES = {2: "arcsec", 3: "deg", 4: "dms"}, {1: "m", 2: "ft"}
_DEGREES_APART = 0.002  # between traces: 200 m if these are degrees, and too little for any unit of length
_LARGEST_WEIGHT = 62  # bits; a larger exponent is junk
# The first byte of each run of four-byte fields, and the byte after it. All else up to byte 232 has two.
_LONG_TRACE_FIELDS = ((1, 29), (37, 69), (73, 89), (181, 201), (205, 209), (219, 223), (225, 229))

_NOT_THE_AXIS = r"(?<!water )(?<!source )(?<!gun )(?<!cable )(?<!streamer )(?<!receiver )(?<!shot )(?<!hole )(?<!tow )"
_LENGTH_UNIT = r"(m|ft|feet|met(er|re)s?)\b"
_AXIS_IS_DEPTH = re.compile(
    r"\b(domain|axis|z|vertical|type|units?)\W+((is|in)\W+)?(depth|tvd)"
    rf"|{_NOT_THE_AXIS}\bdepth[ _-]*(axis|sampl|step|incr|interval|range\W+\d|\W*{_LENGTH_UNIT}\W+(min|from|first))"
    rf"|(sampl\w*\W+(interval|rate|step|incr\w*)|\bdz|z\W*(step|incr\w*)|record length)\W+([\d.]+ *)?{_LENGTH_UNIT}"
    rf"|(vertical|z|sample)\W*units?\W+{_LENGTH_UNIT}|(first|last|start|end|max\w*)\W+{_NOT_THE_AXIS}depth\W+\d",
    re.IGNORECASE,
)
_MENTIONS_DEPTH = re.compile(
    r"depth[ _-]*(domain|migrat|conver|volume|section|cube|stack|data|imag|seismic)"
    r"|\b(in|to) depth|\b[kp]?p(re|o)?sdm\b",
    re.IGNORECASE,
)
_BACK_IN_TIME = re.compile(r"\b(to|in) (time|twt)\b(?![ _-]*domain)", re.IGNORECASE)
_MENTIONS_TIME = re.compile(r"domain\W+time|\btwt\b|two.way time|time[ _-]domain\W*$|\b(to|in) time\b", re.I | re.M)


def says_depth(text: str) -> bool:
    """A statement about the axis outweighs a list of processing steps, where either domain may be named."""
    text = re.sub(r"HOSWIDGETS \d+: [^\n]{0,62}", "", text)  # our own remarks, which may quote a file's name
    if _AXIS_IS_DEPTH.search(text):
        return not _BACK_IN_TIME.search(text) or bool(re.search(r"domain\W+depth", text, re.IGNORECASE))
    return bool(_MENTIONS_DEPTH.search(text) and not _MENTIONS_TIME.search(text))


def column(headers: Array, position: int, code: str, order: str = ">") -> Array:
    width = np.dtype(code).itemsize
    return headers[:, position - 1 : position - 1 + width].copy().view(order + code)[:, 0].astype(int)


def set_column(headers: Array, position: int, code: str, values: Array | float, order: str = ">") -> None:
    packed = np.full(len(headers), values, order + code).view(np.uint8).reshape(len(headers), -1)
    headers[:, position - 1 : position - 1 + packed.shape[1]] = packed


def scaled(values: Array, scalars: Array) -> Array:
    """A positive scalar multiplies and a negative one divides."""
    return np.where(scalars < 0, values / np.maximum(-scalars, 1), values * np.maximum(scalars, 1.0))


def map_unit(points: Array, coordinate_code: int, measurement_code: int) -> str | None:
    """From trace byte 89 and file byte 3255. Writers leave junk in the first, so an angle must be a possible one."""
    angle = ANGLE_CODES.get(coordinate_code)
    if angle and could_be_degrees(in_degrees(points, angle)):
        return angle
    steps = np.abs(np.diff(points, axis=0)).max(axis=1)
    if could_be_degrees(points) and steps.any() and steps[steps > 0].min() < _DEGREES_APART:
        return "deg"
    return LENGTH_CODES.get(measurement_code)


def delay_scalars(headers: Array, order: str) -> Array:
    """The scalar counts only where it is a power of ten, as it must be."""
    scalars = column(headers, TraceField.ScalarTraceHeader, "i2", order)
    return np.where(np.isin(np.abs(scalars), 10 ** np.arange(5)), scalars, 1)


def delays(headers: Array, order: str, *, scalar: bool = True) -> Array:
    """Each trace's start in seconds."""
    stated = column(headers, TraceField.DelayRecordingTime, "i2", order)
    return (scaled(stated, delay_scalars(headers, order)) if scalar else stated) / 1e3


def weights(exponents: Array) -> Array:
    """What the last bit of each trace's integers is worth, from the trace weighting factors."""
    return 2.0 ** -np.where(np.abs(exponents) <= _LARGEST_WEIGHT, exponents, 0)


def stated_fields(headers: SegyHeaders, rows: Array) -> dict[str, Array]:
    """Every standard field that is not zero on these traces, by its name and first byte."""
    starts = sorted(segyio.tracefield.keys.items(), key=lambda item: item[1])
    found: dict[str, Array] = {}
    for (name, first), (_, following) in pairwise(starts):
        values = column(headers.traces[rows], first, "i4" if following - first >= 4 else "i2", headers.order)
        found |= {f"{name} ({first})": values} if values.any() else {}
    return found


def _swap_order(size: int, end: int, long_runs: Iterable[tuple[int, int]]) -> Array:
    """The order of bytes that reverses each field before byte `end`."""
    order = np.arange(size)
    order[:end] ^= 1
    for first, stop in long_runs:
        order[first - 1 : stop - 1] = np.arange(first - 1, stop - 1).reshape(-1, 4)[:, ::-1].ravel()
    return order


def swapped(headers: Array, long_fields: Iterable[int]) -> Array:
    """In the other byte order. `long_fields` are where the user said that four-byte numbers lie."""
    result = headers[:, _swap_order(headers.shape[1], 232, _LONG_TRACE_FIELDS)]
    for first in long_fields:
        result[:, first - 1 : first + 3] = headers[:, first - 1 : first + 3][:, ::-1]
    return np.ascontiguousarray(result)


def swapped_binary_header(binary: bytes) -> bytes:
    """The 400 bytes after the text header, in the other byte order. Unassigned bytes stay as they are."""
    result = bytearray(np.frombuffer(binary, np.uint8)[_swap_order(400, 60, [(1, 13)])])
    fields = [(61, 4), (65, 4), (69, 4), (73, 8), (81, 8), (89, 4), (93, 4), (97, 4), (303, 2), (305, 2), (307, 2)]
    for first, width in [*fields, (309, 2), (311, 2), (313, 8), (321, 8), (329, 4)]:
        result[first - 1 : first - 1 + width] = binary[first - 1 : first - 1 + width][::-1]
    if not binary[300] or binary[300:302] == b"\1\2":  # the revision was written as one number
        result[300:302] = binary[300:302][::-1]
    return bytes(result)
