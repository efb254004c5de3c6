"""The bytes of SEG-Y output. Samples are written as 4-byte IEEE floats, so none can wrap or clip."""

import struct
from collections.abc import Mapping
from typing import Any

import numpy as np
from segyio import BinField, TraceField

from ...values.checks import Array, InputError
from ...values.place import LENGTHS
from ..tables.text import plain_text
from .headers import ANGLE_CODES, DEPTH_CODES, LENGTH_CODES, column, delays, set_column
from .layout import FILE_HEADER_BYTES, IEEE, TEXT_BYTES, TRACE_HEADER_BYTES, field

_LARGEST = 2**16 - 1
_CODES: dict[str | None, int] = {unit: code for code, unit in (*LENGTH_CODES.items(), *ANGLE_CODES.items())}


def _microseconds(dt: float) -> int:
    if not 1 <= round(dt * 1e6) <= _LARGEST or abs(dt * 1e6 - round(dt * 1e6)) > 1e-3:
        raise InputError(f"SEG-Y holds whole microseconds up to {_LARGEST}, so not dt={dt:g} s. Use another format.")
    return round(dt * 1e6)


def delay_fields(t0: float) -> tuple[int, int] | None:
    """The delay and its scalar that state `t0` exactly, if any do."""
    for scalar in (1, -10, -100, -1000, -10000, 10, 100):
        delay = t0 * 1e3 * (-scalar if scalar < 0 else 1 / scalar)
        if abs(delay) < 2**15 - 1 and abs(delay - round(delay)) < 1e-6:
            return round(delay), scalar
    return None


def new_file_header(lines: list[str], dt: float, samples: int, map_unit: str | None = None) -> bytes:
    if samples > _LARGEST:
        raise InputError(f"SEG-Y holds up to {_LARGEST} samples a trace; got {samples}. Select a shorter window.")
    cards = [*lines, *[""] * (38 - len(lines)), "SEG Y REV1", "END TEXTUAL HEADER"]
    text = "".join(f"C{number:2} {plain_text(card):76}" for number, card in enumerate(cards, start=1))
    header = bytearray(text.encode("cp037").ljust(FILE_HEADER_BYTES, b"\0"))
    struct.pack_into(">H", header, BinField.Traces - 1, 1)
    struct.pack_into(
        ">H", header, BinField.MeasurementSystem - 1, _CODES.get(map_unit, 0) if map_unit in LENGTHS else 0
    )
    header[BinField.SEGYRevision - 1] = 1
    return restated_file_header(bytes(header), ">", dt, (0, samples))


def restated_file_header(original: bytes, order: str, dt: float, shape: tuple[int, int]) -> bytes:
    """The input's own headers, changed only where they must describe the output."""
    header, revision_2 = bytearray(original), 2 in original[3500:3502]
    extended = revision_2 and field(original, 3273, "d", order) > 0
    fields: list[tuple[int, str, float]] = [
        (BinField.Interval, "H", min(round(dt * 1e6), _LARGEST) if extended else _microseconds(dt)),
        (BinField.Samples, "H", shape[1] if shape[1] <= _LARGEST else 0),
        (BinField.Format, "H", IEEE),
        (BinField.TraceFlag, "H", 1),
        (BinField.ExtendedHeaders, "H", (len(original) - FILE_HEADER_BYTES) // TEXT_BYTES),
    ]
    if revision_2:
        fields += [(3269, "I", shape[1]), (3273, "d", dt * 1e6 * extended), (3513, "Q", shape[0])]
        fields.append((3529, "i", 0))  # trailers are not copied
    elif shape[1] > _LARGEST:
        raise InputError(f"SEG-Y holds up to {_LARGEST} samples a trace; got {shape[1]}. Select a shorter window.")
    for position, code, value in fields:
        struct.pack_into(order + code, header, position - 1, value)
    return bytes(header)


def restated_trace_headers(
    original: Array, order: str, dt: float, t0: float, samples: int, *, su: bool = False
) -> Array:
    """Trace headers, changed only where they do not state this axis of time."""
    headers = original.copy()
    set_column(headers, TraceField.TRACE_SAMPLE_COUNT, "u2", samples if samples <= _LARGEST else 0, order)
    set_column(headers, TraceField.TRACE_SAMPLE_INTERVAL, "u2", min(round(dt * 1e6), _LARGEST), order)
    codes = column(headers, TraceField.TraceIdentificationCode, "i2", order)
    set_column(
        headers, TraceField.TraceIdentificationCode, "i2", np.where(np.isin(codes, DEPTH_CODES), 1, codes), order
    )
    if not np.allclose(delays(headers, order, scalar=not su), t0, rtol=0, atol=1e-9):
        if (delay := delay_fields(t0)) is None or (su and delay[1] != 1):
            unit = "a millisecond" if su else "a tenth of a millisecond"
            raise InputError(f"This format cannot state a start of {t0!r} s exactly. Round t0 to {unit}.")
        set_column(headers, TraceField.DelayRecordingTime, "i2", delay[0], order)
        if not su:
            set_column(headers, TraceField.ScalarTraceHeader, "i2", delay[1], order)
    return headers


def new_trace_headers(
    numbers: Mapping[str, Any], dt: float, t0: float, samples: int, map_unit: str | None = None
) -> Array:
    """Big-endian headers, one row of bytes per trace."""
    fields = [
        (TraceField.TRACE_SEQUENCE_LINE, "i4", numbers["trace"] + 1),
        (TraceField.CDP, "i4", numbers.get("cdp", numbers["trace"] + 1)),
        (TraceField.TraceIdentificationCode, "i2", 1),
        (TraceField.offset, "i4", numbers.get("offset", 0)),
        (TraceField.INLINE_3D, "i4", numbers.get("inline", 0)),
        (TraceField.CROSSLINE_3D, "i4", numbers.get("crossline", 0)),
        (TraceField.ScalarTraceHeader, "i2", 1),
    ]
    if "x" in numbers and "y" in numbers:
        places = np.nan_to_num([numbers["x"], numbers["y"]])
        if map_unit == "deg":  # the finest scalar leaves degrees 11 m apart, and seconds of arc 3 cm
            places, map_unit = 3600 * places, "arcsec"
        divisors = (1000,) if map_unit == "arcsec" else (100, 10)
        divisor = next((each for each in divisors if np.abs(places).max() * each < 2**31 - 1), 1)
        x, y = np.rint(places * divisor)
        fields += [
            (TraceField.SourceGroupScalar, "i2", -divisor),
            (TraceField.CoordinateUnits, "i2", 1 if map_unit in LENGTHS else _CODES.get(map_unit, 0)),
            (TraceField.CDP_X, "i4", x),
            (TraceField.CDP_Y, "i4", y),
        ]
    headers = np.zeros((len(numbers["trace"]), TRACE_HEADER_BYTES), np.uint8)
    for position, code, values in fields:
        set_column(headers, position, code, values)
    return restated_trace_headers(headers, ">", _microseconds(dt) / 1e6, t0, samples)


def records(headers: Array, data: Array, order: str = ">") -> Array:
    """Each trace's header followed by its samples, as rows of bytes."""
    peak = max(data.max(), -data.min())
    if not peak <= np.finfo(np.float32).max:
        raise InputError(f"An amplitude of {peak:g} does not fit a 4-byte float. Scale the data down first.")
    block = np.empty((len(data), headers.shape[1] + 4 * data.shape[1]), np.uint8)
    block[:, : headers.shape[1]] = headers
    block[:, headers.shape[1] :].view(order + "f4")[:] = data
    return block
