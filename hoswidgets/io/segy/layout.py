"""Work out where the traces of a SEG-Y or SU file lie, believing no header that the file's size contradicts.

segyio trusts the binary header, and where that is wrong it can return garbage without a word.
Byte positions count from 1, as in the standard.
"""

import re
import struct
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from segyio import BinField, TraceField

from ...values.checks import InputError
from ...values.messages import give, setting

TEXT_BYTES, FILE_HEADER_BYTES, TRACE_HEADER_BYTES = 3200, 3600, 240
MOST_SAMPLES = 2**24  # per trace
IBM, IEEE = 1, 5
# Format code: numpy kind and bytes per sample.
FORMATS = {
    IBM: ("u", 4), 2: ("i", 4), 3: ("i", 2), IEEE: ("f", 4), 6: ("f", 8), 7: ("i", 3), 8: ("i", 1),
    9: ("i", 8), 10: ("u", 4), 11: ("u", 2), 12: ("u", 8), 15: ("u", 3), 16: ("u", 1),
}  # fmt: skip
_MOST_STANZAS, _MOST_TRACE_HEADERS = 1000, 255


@dataclass(frozen=True)
class Layout:
    order: str  # ">" or "<"
    format: int
    start: int  # of the first trace; 0 for SU
    samples: int
    traces: int = 0
    header_bytes: int = TRACE_HEADER_BYTES
    revision: int = 0
    lengths: tuple[int, ...] = ()  # of each trace, where they vary; `samples` is then the longest

    @property
    def record_bytes(self) -> int:
        return self.header_bytes + self.samples * FORMATS[self.format][1]

    def offset(self, row: int) -> int:
        return self.start + int(row) * self.record_bytes


def field(header: bytes, position: int, code: str, order: str) -> Any:
    """One value from a header, or 0 if the header ends before it."""
    return (
        struct.unpack_from(order + code, header, position - 1)[0]
        if len(header) >= position - 1 + struct.calcsize(code)
        else 0
    )


def read_at(stream: BinaryIO, offset: int, count: int) -> bytes:
    stream.seek(offset)
    return stream.read(count)


def text_encoding(raw: bytes) -> str:
    """ASCII or EBCDIC, whichever makes more of it text."""
    return max(("latin-1", "cp037"), key=lambda name: len(re.findall("[ A-Za-z0-9]", raw.decode(name))))


def decode_text(raw: bytes) -> str:
    """A text header as lines of 80 printable characters, from ASCII or EBCDIC."""
    text = re.sub(r"[^ -~]", " ", raw.decode(text_encoding(raw)))
    return "\n".join(text[first : first + 80].rstrip() for first in range(0, len(text), 80)).strip()


def segy_layout(path: Path, *, samples: int | None, sample_format: int | None, truncated: bool, pad: bool) -> Layout:
    size = path.stat().st_size
    if size < FILE_HEADER_BYTES:
        raise InputError(f"{path.name} is not SEG-Y, or is cut short: {size} bytes cannot hold its 3600-byte header.")
    with path.open("rb") as stream:
        head = stream.read(FILE_HEADER_BYTES)
        orders = [order for order in "><" if field(head, BinField.Format, "H", order) in FORMATS]
        if not orders and not sample_format:
            raise InputError(
                f"{path.name} has the unknown sample format code {field(head, BinField.Format, 'H', '>')}. If it is "
                "SEG-Y, "
                + give("sample_format", "ieee")
                + " or "
                + setting("sample_format", "ibm")
                + "; if it is Seismic Unix, name it .su."
            )
        order = orders[0] if orders else "<" if field(head, 3297, "I", "<") == 0x01020304 else ">"
        revision = (
            2 if head[3500] == 2 or (order == "<" and head[3500:3502] in (b"\0\2", b"\1\2")) else min(head[3500], 1)
        )
        layout = Layout(order, sample_format or field(head, BinField.Format, "H", order), 0, 0, revision=revision)
        start, declared, promised = _first_trace(stream, head, layout, size, path.name), 0, 0
        if revision == 2:
            # Revision 2.0 gives this count four bytes. 2.1 gives it two, and the others to the survey's type.
            extra = field(head, 3507, "H" if head[3500:3502] in (b"\2\1", b"\1\2") else "I", order)
            extra = extra if extra <= _MOST_TRACE_HEADERS else field(head, 3507, "H", order)
            layout = replace(layout, header_bytes=TRACE_HEADER_BYTES * (1 + extra))
            start, promised = field(head, 3521, "Q", order) or start, field(head, 3513, "Q", order)
            trailers = field(head, 3529, "i", order)
            size -= TEXT_BYTES * (trailers if trailers >= 0 else _trailers(stream, start, size))
            declared = field(head, 3269, "I", order)
        if not FILE_HEADER_BYTES <= start < size:
            raise InputError(f"{path.name} holds no traces, only headers. Export it again.")
        in_trace = field(read_at(stream, start, TRACE_HEADER_BYTES), TraceField.TRACE_SAMPLE_COUNT, "H", order)
        counts = [samples] if samples else [declared, field(head, BinField.Samples, "H", order), in_trace]
        candidates = [replace(layout, start=start, samples=count) for count in dict.fromkeys(counts) if count]
        layout = _fitting(stream, candidates, size, path.name, truncated, pad)
    if promised > layout.traces and not truncated:
        raise InputError(
            f"{path.name} is cut short: its header promises {promised} traces and it holds {layout.traces}. "
            + give("truncated", True)
            + " to read those."
        )
    return layout


def _trailers(stream: BinaryIO, start: int, size: int) -> int:
    """How many blocks of text end a file that does not say."""
    count = 0
    while count < _MOST_STANZAS and size - (count + 1) * TEXT_BYTES > start:
        raw = read_at(stream, size - (count + 1) * TEXT_BYTES, TEXT_BYTES).rstrip(b"\0")
        if not any(re.fullmatch(r"[ -~\r\n\t]+", raw.decode(name)) for name in ("latin-1", "cp037")):
            break
        count += 1
    return count


def _first_trace(stream: BinaryIO, head: bytes, layout: Layout, size: int, name: str) -> int:
    """Step over the extended text headers."""
    count = field(head, BinField.ExtendedHeaders, "h", layout.order)
    if count == -1:
        for count in range(1, min(_MOST_STANZAS, size // TEXT_BYTES) + 1):
            text = decode_text(read_at(stream, FILE_HEADER_BYTES + (count - 1) * TEXT_BYTES, TEXT_BYTES))
            if re.search(r"\(\(\s*seg\s*:\s*endtext\s*\)\)", text, re.IGNORECASE):
                return FILE_HEADER_BYTES + count * TEXT_BYTES
        raise InputError(f"{name} has extended text headers with no count and no EndText stanza. Export it again.")
    if 0 <= count <= (size - FILE_HEADER_BYTES) // TEXT_BYTES:
        return FILE_HEADER_BYTES + count * TEXT_BYTES
    if layout.revision == 0:  # these bytes were unassigned then
        return FILE_HEADER_BYTES
    raise InputError(f"{name} claims {count} extended text headers, which it is too small to hold. It is damaged.")


def su_layout(path: Path, *, samples: int | None, truncated: bool, pad: bool) -> Layout:
    with path.open("rb") as stream:
        head = stream.read(TRACE_HEADER_BYTES + 4000)
        counts = {order: samples or field(head, TraceField.TRACE_SAMPLE_COUNT, "H", order) for order in "><"}

        def wildness(order: str) -> int:
            """Floats in the wrong byte order have exponents all over the range."""
            body = head[TRACE_HEADER_BYTES:][: 4 * min(counts.values())]
            exponents = np.frombuffer(body[: len(body) // 4 * 4], order + "u4") >> 23 & 0xFF
            return len(np.unique(exponents)) + 100 * int(
                field(head, TraceField.TRACE_SAMPLE_INTERVAL, "H", order) % 50 != 0
            )

        candidates = [Layout(order, IEEE, 0, counts[order]) for order in sorted(counts, key=wildness) if counts[order]]
        if not candidates and not samples and (found := _after_a_blank_header(stream, path.stat().st_size)):
            candidates = [found]
        return _fitting(stream, candidates, path.stat().st_size, path.name, truncated, pad)


def _after_a_blank_header(stream: BinaryIO, size: int) -> Layout | None:
    """The SU layout under which a second header states the length that puts it there."""
    head = read_at(stream, 0, 2 * TRACE_HEADER_BYTES + 4 * 2**16)
    for order in "><":
        stated = np.frombuffer(head[: len(head) // 4 * 4], order + "u2")[(TRACE_HEADER_BYTES + 114) // 2 :: 2]
        for count in np.flatnonzero(stated == np.arange(len(stated))).tolist():
            if count and size % (TRACE_HEADER_BYTES + 4 * count) == 0:
                return Layout(order, IEEE, 0, count)
    return None


def varying_length(name: str) -> InputError:
    return InputError(
        f"{name} has traces of varying length. " + give("pad", True) + " to fill the shorter ones with zeros."
    )


def _fitting(stream: BinaryIO, candidates: list[Layout], size: int, name: str, truncated: bool, pad: bool) -> Layout:
    """The first layout that fills the file with traces whose headers agree on their length."""
    if not candidates:
        raise InputError(f"{name} gives a sample count of zero in its headers. " + give("samples") + ".")
    whole = [replace(layout, traces=(size - layout.start) // layout.record_bytes) for layout in candidates]
    whole = [layout for layout in whole if layout.traces > 0 and layout.samples <= MOST_SAMPLES]
    regular = [layout for layout in whole if len(_stated_lengths(stream, layout)) == 1]
    for layout in regular:
        if layout.offset(layout.traces) == size:
            # Unequal lengths can add up to whole traces by chance.
            lengths = _varying_lengths(stream, layout, size, False) if pad else ()
            return replace(layout, traces=len(lengths), samples=max(lengths), lengths=lengths) if lengths else layout
    for layout in candidates:
        if lengths := _varying_lengths(stream, layout, size, truncated and pad):
            if not pad:
                raise varying_length(name)
            return replace(layout, traces=len(lengths), samples=max(lengths), lengths=lengths)
    if not whole:
        raise InputError(
            f"{name} is cut short or its header is wrong: it claims {candidates[0].samples} samples a trace, "
            f"which {size} bytes cannot hold. If you know the true count, " + give("samples") + "."
        )
    if not regular:
        raise InputError(
            f"The trace headers of {name} disagree on the sample count, so its traces vary in length or "
            f"{candidates[0].samples} is wrong. If you know the true count, " + give("samples") + "."
        )
    layout = regular[0]
    if not truncated:
        raise InputError(
            f"The last trace of {name} is cut short: {size - layout.offset(layout.traces)} bytes follow "
            f"{layout.traces} whole traces of {layout.samples} samples. "
            + give("truncated", True)
            + " to read those, or "
            + setting("samples")
            + " if that count is wrong."
        )
    return layout


def _stated_length(stream: BinaryIO, offset: int, order: str) -> int:
    return int(field(read_at(stream, offset + TraceField.TRACE_SAMPLE_COUNT - 1, 2), 1, "H", order))


def _stated_lengths(stream: BinaryIO, layout: Layout) -> set[int]:
    rows = {*range(min(layout.traces, 8)), *np.linspace(0, layout.traces - 1, 24).astype(int)}
    stated = {_stated_length(stream, layout.offset(row), layout.order) for row in rows}
    # Zero means unstated. Writers that overflow a count above 32767 leave the later headers garbled.
    garbled = layout.samples >= 2**15 and _stated_length(stream, layout.start, layout.order) == 0
    return {layout.samples} if garbled or stated <= {0, layout.samples} else stated


def _varying_lengths(stream: BinaryIO, layout: Layout, size: int, may_be_cut: bool) -> tuple[int, ...]:
    """Hop from header to header by the lengths that they state. Empty unless they vary and fill the file."""
    offset, lengths, width = layout.start, [], FORMATS[layout.format][1]
    while offset < size and (length := _stated_length(stream, offset, layout.order)):
        lengths.append(length)
        offset += layout.header_bytes + length * width
    lengths = lengths[:-1] if offset > size and may_be_cut else lengths
    return tuple(lengths) if (offset == size or (offset > size and may_be_cut)) and len(set(lengths)) > 1 else ()
