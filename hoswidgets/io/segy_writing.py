"""The bytes of SEG-Y output. Samples are written as 4-byte IEEE floats, so none can wrap or clip."""

import struct
from pathlib import Path

import numpy as np
from segyio import BinField, TraceField

from ..values.checks import Array, InputError
from .segy_layout import FILE_HEADER_BYTES, IEEE, TEXT_BYTES, TRACE_HEADER_BYTES, Layout
from .text import plain_text

_LARGEST = 2**16 - 1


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


def new_file_header(lines: list[str], dt: float, samples: int, order: str = ">") -> bytes:
    if samples > _LARGEST:
        raise InputError(f"SEG-Y holds up to {_LARGEST} samples a trace; got {samples}. Select a shorter window.")
    cards = [*lines, *[""] * (38 - len(lines)), "SEG Y REV1", "END TEXTUAL HEADER"]
    text = "".join(f"C{number:2} {plain_text(card):76}" for number, card in enumerate(cards, start=1))
    header = bytearray(text.encode("cp037").ljust(FILE_HEADER_BYTES, b"\0"))
    fields = {
        BinField.Traces: 1,
        BinField.Interval: _microseconds(dt),
        BinField.Samples: samples,
        BinField.Format: IEEE,
        BinField.TraceFlag: 1,
    }
    for position, value in fields.items():
        struct.pack_into(order + "H", header, position - 1, value)
    header[BinField.SEGYRevision - 1] = 1
    return bytes(header)


def copied_file_header(path: Path, layout: Layout) -> bytes:
    """The input's own headers, changed only where they must describe the output's layout."""
    with path.open("rb") as stream:
        header = bytearray(stream.read(layout.start))
    stanzas = (layout.start - FILE_HEADER_BYTES) // TEXT_BYTES
    fields = {BinField.Format: IEEE, BinField.ExtendedHeaders: stanzas}
    if layout.samples <= _LARGEST:
        fields[BinField.Samples] = layout.samples
    for position, value in fields.items():
        struct.pack_into(layout.order + "H", header, position - 1, value)
    if layout.revision == 2:
        struct.pack_into(layout.order + "Q", header, 3512, layout.traces)
        struct.pack_into(layout.order + "i", header, 3528, 0)  # trailers are not copied
    return bytes(header)


def new_trace_headers(numbers: dict[str, Array], dt: float, t0: float, samples: int) -> Array:
    """Big-endian headers, one row of bytes per trace."""
    delay = delay_fields(t0)
    if delay is None:
        raise InputError(f"SEG-Y cannot state a start of {t0!r} s exactly. Round t0 to a tenth of a millisecond.")
    fields = [
        (TraceField.TRACE_SEQUENCE_LINE, ">i4", numbers["trace"] + 1),
        (TraceField.CDP, ">i4", numbers.get("cdp", numbers["trace"] + 1)),
        (TraceField.TraceIdentificationCode, ">i2", 1),
        (TraceField.offset, ">i4", numbers.get("offset", 0)),
        (TraceField.DelayRecordingTime, ">i2", delay[0]),
        (TraceField.TRACE_SAMPLE_COUNT, ">u2", samples),
        (TraceField.TRACE_SAMPLE_INTERVAL, ">u2", _microseconds(dt)),
        (TraceField.INLINE_3D, ">i4", numbers.get("inline", 0)),
        (TraceField.CROSSLINE_3D, ">i4", numbers.get("crossline", 0)),
        (TraceField.ScalarTraceHeader, ">i2", delay[1]),
    ]
    headers = np.zeros((len(numbers["trace"]), TRACE_HEADER_BYTES), np.uint8)
    for position, code, values in fields:
        column = np.full(len(headers), values, code).view(np.uint8).reshape(len(headers), -1)
        headers[:, position - 1 : position - 1 + column.shape[1]] = column
    return headers


def records(headers: Array, data: Array, order: str = ">") -> Array:
    """Each trace's header followed by its samples, as rows of bytes."""
    peak = max(data.max(), -data.min())
    if not peak <= np.finfo(np.float32).max:
        raise InputError(f"An amplitude of {peak:g} does not fit a 4-byte float. Scale the data down first.")
    block = np.empty((len(data), headers.shape[1] + 4 * data.shape[1]), np.uint8)
    block[:, : headers.shape[1]] = headers
    block[:, headers.shape[1] :].view(order + "f4")[:] = data
    return block
