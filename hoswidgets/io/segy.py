"""Read SEG-Y and Seismic Unix. segyio reads the files that it gets right; the rest are decoded here."""

import re
from pathlib import Path

import numpy as np
import segyio
import segyio._segyio  # segyio.tools.native needs it, and segyio loads it only on opening a file
from segyio import BinField, TraceField

from ..values import checks
from ..values.checks import Array, InputError
from ..values.selection import Cut
from .segy_layout import (
    FILE_HEADER_BYTES,
    FORMATS,
    IBM,
    IEEE,
    TEXT_BYTES,
    TRACE_HEADER_BYTES,
    decode_text,
    field,
    read_at,
    segy_layout,
    su_layout,
)

_DEAD, _DEPTH_DOMAIN = 2, 25  # trace identification codes
_SAYS_DEPTH = re.compile(
    r"depth[ _-]*(domain|migrat|conver|volume|section|cube|stack|data|axis|sampl|step|imag|seismic)"
    r"|\b(domain|axis|z|vertical|type|units?)\W+((is|in)\W+)?depth|\bin depth|\bp(re)?sdm\b"
    r"|sampl\w* (interval|rate)\W+[\d.]+ *(m|ft|feet|met(er|re)s?)\b",
    re.IGNORECASE,
)
_SAYS_TIME = re.compile(r"\b(to|in) time\b|time[ _-]domain|domain\W+time|\btwt\b|two.way time", re.IGNORECASE)


class SegyReader:
    def __init__(
        self,
        path: Path,
        *,
        su: bool,
        t0: float | None = None,
        inline_byte: int = TraceField.INLINE_3D,
        crossline_byte: int = TraceField.CROSSLINE_3D,
        sample_format: str | None = None,
        samples: int | None = None,
        truncated: bool = False,
    ) -> None:
        self.path, self._t0_given = path, t0 is not None
        self._number_bytes = {
            "inline": checks.integer("inline_byte", inline_byte, 1, 237),
            "crossline": checks.integer("crossline_byte", crossline_byte, 1, 237),
            "cdp": TraceField.CDP,
            "offset": TraceField.offset,
        }
        codes = {None: None, "ibm": IBM, "ieee": IEEE}
        code = codes[checks.choice("sample_format", sample_format, codes)]
        samples = None if samples is None else checks.integer("samples", samples, 1)
        if su:
            self.layout = su_layout(path, samples=samples, truncated=truncated)
        else:
            self.layout = segy_layout(path, samples=samples, sample_format=code, truncated=truncated)
        layout = self.layout
        self.shape = (layout.traces, layout.samples)
        with path.open("rb") as stream:
            self._head = b"" if su else stream.read(FILE_HEADER_BYTES)
            first = read_at(stream, layout.start, TRACE_HEADER_BYTES)
        text = decode_text(self._head[:TEXT_BYTES])
        self.dt, self.no_dt = self._interval(first)
        if self._field(first, TraceField.TraceIdentificationCode, "h") == _DEPTH_DOMAIN or (
            _SAYS_DEPTH.search(text) and not _SAYS_TIME.search(text)
        ):
            self.dt, self.no_dt = (
                None,
                "says that its vertical axis is depth, and a wavelet needs time (if it is time after all)",
            )
        self.t0 = float(self._delays(self.raw_headers(np.zeros(1, int)))[0])
        if code is None and not su:
            self._check_float_format()
        kind, width = FORMATS[layout.format]
        words = {"f": "IEEE float", "i": "integer", "u": "unsigned integer"}
        self.facts = {
            "Format": "Seismic Unix" if su else f"SEG-Y revision {layout.revision}",
            "Byte order": "big-endian" if layout.order == ">" else "little-endian",
            "Sample type": f"{width}-byte " + ("IBM float" if layout.format == IBM else words[kind]),
        } | ({"Text header": text} if text else {})

    def _field(self, header: bytes, position: int, code: str) -> float:
        return field(header, position, code, self.layout.order)

    def _interval(self, first: bytes) -> tuple[float | None, str]:
        extended = self._field(self._head, 3273, "d") if self.layout.revision == 2 else 0
        if 1e-3 <= extended <= 1e9:
            return extended / 1e6, ""
        stated = {
            self._field(self._head, BinField.Interval, "H"),
            self._field(first, TraceField.TRACE_SAMPLE_INTERVAL, "H"),
        }
        # Above 32767 is a large interval if nothing contradicts it. Just under 65536 is a small negative one.
        believed = {value for value in stated if 0 < value < 2**15} or {value for value in stated if 0 < value < 65_000}
        if len(believed) == 1:
            return believed.pop() / 1e6, ""
        if believed:
            values = " and ".join(f"{value / 1e3:g} ms" for value in sorted(believed))
            return None, f"gives different sample intervals, {values}, in its binary and trace headers"
        return None, "holds no sample interval: its headers say zero"

    def _check_float_format(self) -> None:
        """An IBM float's first hexadecimal digit is not zero. About one IEEE float in 16 breaks that rule."""
        layout = self.layout
        if layout.format not in (IBM, IEEE):
            return
        rows, count = np.unique(np.linspace(0, layout.traces - 1, 8).astype(int)), min(layout.samples, 1000)
        middle = Cut(rows, np.full(len(rows), (layout.samples - count) // 2), count, 0.0)
        words = np.unique(self._raw_samples(middle).view(layout.order + "u4"))
        words = words[words & 0x7FFFFFFF != 0]
        unnormalised = np.sum((words & 0x00F00000 == 0) & ((words & 0xFFFFF != 0) | (len(words) < 50)))
        if layout.format == IBM and unnormalised > max(1, 0.01 * len(words)):
            label, actual = "IBM", "IEEE"
        elif layout.format == IEEE and not unnormalised and len(words) > 500 and len(np.unique(words >> 24)) >= 6:
            label, actual = "IEEE", "IBM"
        else:
            return
        raise InputError(
            f"{self.path.name} is labelled {label} but its samples look like {actual} floats. "
            f"Pass sample_format='{actual.lower()}', or '{label.lower()}' to believe the label."
        )

    def _read_spans(self, offsets: Array, width: int) -> Array:
        """Unbuffered, so that nothing between the spans is read."""
        spans = np.empty((len(offsets), width), np.uint8)
        with self.path.open("rb", buffering=0) as stream:
            for span, offset in zip(spans, offsets.tolist(), strict=True):
                stream.seek(offset)
                if stream.readinto(span.data) != width:
                    raise InputError(f"{self.path.name} was cut short after it was opened. Open it again.")
        return spans

    def _offsets(self, rows: Array) -> Array:
        return self.layout.start + rows.astype(np.int64) * self.layout.record_bytes

    def raw_headers(self, rows: Array) -> Array:
        return self._read_spans(self._offsets(rows), self.layout.header_bytes)

    def _raw_samples(self, cut: Cut) -> Array:
        width = FORMATS[self.layout.format][1]
        return self._read_spans(
            self._offsets(cut.rows) + self.layout.header_bytes + cut.starts * width, cut.count * width
        )

    def _column(self, headers: Array, position: int, code: str) -> Array:
        width = np.dtype(code).itemsize
        return headers[:, position - 1 : position - 1 + width].copy().view(self.layout.order + code)[:, 0].astype(int)

    def _delays(self, headers: Array) -> Array:
        """Each trace's start in seconds. The scalar counts only where it is a power of ten, as it must be."""
        scalar = self._column(headers, TraceField.ScalarTraceHeader, "i2") * bool(self._head)
        scalar = np.where(np.isin(np.abs(scalar), 10 ** np.arange(5)), scalar, 1)
        return (
            self._column(headers, TraceField.DelayRecordingTime, "i2") * np.abs(scalar) ** np.sign(scalar * 1.0) / 1e3
        )

    def headers(self, rows: Array) -> dict[str, Array]:
        """The numbers that are not zero throughout."""
        blocks = map(self.raw_headers, np.array_split(rows, len(rows) // 20_000 + 1))
        columns = np.hstack(
            [[self._column(block, byte, "i4") for byte in self._number_bytes.values()] for block in blocks]
        )
        return {name: values for name, values in zip(self._number_bytes, columns, strict=True) if values.any()}

    def samples(self, cut: Cut) -> Array:
        headers = self.raw_headers(cut.rows)
        self._check_headers(headers, cut.rows)
        data = self._through_segyio(cut)
        return self._finished(self._decode(self._raw_samples(cut)) if data is None else data, headers)

    def records(self, rows: range) -> tuple[Array, Array]:
        """The raw headers and the samples of consecutive traces, in one read."""
        layout = self.layout
        block = self._read_spans(np.array([layout.offset(rows.start)]), len(rows) * layout.record_bytes)
        headers, raw = np.hsplit(block.reshape(len(rows), -1), [layout.header_bytes])
        return headers, self._finished(self._decode(np.ascontiguousarray(raw)), headers)

    def _finished(self, data: Array, headers: Array) -> Array:
        data[self._column(headers, TraceField.TraceIdentificationCode, "i2") == _DEAD] = 0
        return data

    def _check_headers(self, headers: Array, rows: Array) -> None:
        lengths = self._column(headers, TraceField.TRACE_SAMPLE_COUNT, "u2")
        if self.layout.samples >= 2**15:  # skip the headers that an overflowing writer garbled
            intact = np.isin(lengths, (0, self.layout.samples))
            headers, rows, lengths = headers[intact], rows[intact], lengths[intact]
        if np.count_nonzero(np.unique(lengths)) > 1:
            raise InputError(f"{self.path.name} has traces of varying length. Export it again with one fixed length.")
        delays = self._delays(headers)
        live = self._column(headers, TraceField.TraceIdentificationCode, "i2") != _DEAD
        if not self._t0_given and (other := np.flatnonzero((delays != self.t0) & live)).size:
            raise InputError(
                f"The traces of {self.path.name} have different delays: the first starts at {self.t0:g} s and "
                f"trace {rows[other[0]]} at {delays[other[0]]:g} s. Pass t0=... to give them all one start."
            )

    def _through_segyio(self, cut: Cut) -> Array | None:
        """None where segyio cannot decode the samples, or sees another layout than the verified one."""
        layout = self.layout
        labelled = self._field(self._head, BinField.Format, "H")
        plain = layout.start == FILE_HEADER_BYTES and layout.header_bytes == TRACE_HEADER_BYTES
        if (
            not plain
            or labelled != layout.format
            or FORMATS[layout.format][1] == 3
            or self._field(self._head, BinField.ExtendedHeaders, "h")
        ):
            return None
        try:
            with segyio.open(
                self.path, ignore_geometry=True, endian="big" if layout.order == ">" else "little"
            ) as file:
                if (file.tracecount, len(file.samples)) != self.shape:
                    return None
                places = zip(cut.rows.tolist(), cut.starts.tolist(), strict=True)
                return np.array([file.trace[row, start : start + cut.count] for row, start in places])
        except (RuntimeError, OSError, ValueError, IndexError):
            return None

    def _decode(self, raw: Array) -> Array:
        layout = self.layout
        kind, width = FORMATS[layout.format]
        if layout.format == IBM:
            big_endian = raw.view(layout.order + "u4").astype(">u4", copy=False)
            return segyio.tools.native(big_endian.view(np.uint8).view(np.float32), copy=False)
        if width == 3:  # widen to four bytes at the low end, and shift back to keep the sign
            padding = (0, 1) if layout.order == ">" else (1, 0)
            wide = np.pad(raw.reshape(len(raw), -1, 3), [(0, 0), (0, 0), padding])
            return wide.view(f"{layout.order}{kind}4")[..., 0] >> 8
        return raw.view(f"{layout.order}{kind}{width}")

    def portable(self, cut: Cut) -> tuple["SegyReader", Cut]:
        return self, cut
