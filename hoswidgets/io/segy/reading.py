"""Read SEG-Y and Seismic Unix."""

from itertools import pairwise
from pathlib import Path

import numpy as np
from segyio import BinField, TraceField

from ...values import checks
from ...values.checks import Array, InputError
from ...values.messages import give, setting
from ...values.selection import Cut
from ...values.traces import SegyHeaders
from . import headers as segy_headers
from . import samples as segy_samples
from .headers import DEAD, DEPTH_CODES
from .layout import (
    FILE_HEADER_BYTES,
    FORMATS,
    IBM,
    IEEE,
    TEXT_BYTES,
    TRACE_HEADER_BYTES,
    decode_text,
    field,
    segy_layout,
    su_layout,
    varying_length,
)

_PROBED = 16  # traces from each of the start and the whole file, from which its habits are judged
_LARGEST_LINE_NUMBER = 10**7  # Seismic Unix keeps floats at those bytes, whose bits are far larger numbers
_SHORTEST_INTERVAL = 10  # microseconds; a smaller number was probably typed in milliseconds
_SU_PRIVATE = 180  # the bytes of a header after these are Seismic Unix's own


def _has_signal(raw: Array) -> Array:
    """Which rows of bytes hold more than zeros, of either sign."""
    return np.asarray((raw & 0x7F).any(axis=1))


class SegyReader:
    def __init__(
        self,
        path: Path,
        *,
        su: bool,
        dt: float | None = None,
        t0: float | None = None,
        inline_byte: int | None = None,
        crossline_byte: int | None = None,
        x_byte: int | None = None,
        y_byte: int | None = None,
        sample_format: str | None = None,
        samples: int | None = None,
        truncated: bool = False,
        pad: bool = False,
    ) -> None:
        self.path, self._su, self._dt_given, self._t0_given = path, su, dt is not None, t0 is not None
        self.assumed: list[str] = []
        codes = {None: None, "ibm": IBM, "ieee": IEEE}
        code = codes[checks.choice("sample_format", sample_format, codes)]
        samples = None if samples is None else checks.integer("samples", samples, 1)
        given = {"samples": samples, "truncated": truncated, "pad": pad}
        self.layout = layout = su_layout(path, **given) if su else segy_layout(path, sample_format=code, **given)  # type: ignore[arg-type]
        self.shape, self._sample_order = (layout.traces, layout.samples), layout.order
        self._width = FORMATS[layout.format][1]
        self._lengths = np.array(layout.lengths) if layout.lengths else None
        self._places = (
            None if self._lengths is None else np.cumsum(np.r_[0, layout.header_bytes + self._width * self._lengths])
        )
        with path.open("rb") as stream:
            self._head = stream.read(layout.start)
        probe, words = self._probe()
        text = decode_text(self._head[:TEXT_BYTES])
        self.dt, self.no_dt = self._interval(probe[:1])
        self._stated_interval = self._column(probe[:1], TraceField.TRACE_SAMPLE_INTERVAL, "u2")[0]
        if np.isin(
            self._column(probe, TraceField.TraceIdentificationCode, "i2"), DEPTH_CODES
        ).any() or segy_headers.says_depth(text):
            self.dt = None
            self.no_dt = "says that its vertical axis is depth, and a wavelet needs time (if it is time after all)"
        self.t0 = float(self._delays(probe)[0])
        self._lags = self._padded_delays(dt or self.dt) if pad and t0 is None else None
        if code is None:
            self._check_floats(words)
        bytes_given = {"inline": inline_byte, "crossline": crossline_byte, "x": x_byte, "y": y_byte}
        self._given_bytes = {n: checks.integer(f"{n}_byte", b, 1, 237) for n, b in bytes_given.items() if b is not None}
        self._number_bytes = self._where_numbers_lie(probe)
        self.map_unit = self._map_unit(probe)
        self.facts = self._facts(probe) | ({"Text header": text} if text else {})

    def _probe(self) -> tuple[Array, Array]:
        """Some live traces: their headers, and words from the middle of their samples."""
        layout = self.layout
        rows = np.unique(
            np.r_[np.arange(min(_PROBED, layout.traces)), np.linspace(0, layout.traces - 1, _PROBED).astype(int)]
        )
        headers, shortest = self.raw_headers(rows), min(layout.lengths or [layout.samples])
        count = min(shortest, 500)
        raw = self._read_spans(
            self._offsets(rows) + layout.header_bytes + (shortest - count) // 2 * self._width, count * self._width
        )
        live = self._column(headers, TraceField.TraceIdentificationCode, "i2") != DEAD
        live = next((each for each in (live & _has_signal(raw), live) if each.any()), ~live)
        return headers[live], raw[live].view(layout.order + "u4") if self._width == 4 else np.zeros(0, int)

    def _facts(self, probe: Array) -> dict[str, str]:
        layout, words = self.layout, {"f": "IEEE float", "i": "integer", "u": "unsigned integer"}
        kind = "IBM float" if layout.format == IBM else words[FORMATS[layout.format][0]]
        weighted = self._weighted and self._column(probe, TraceField.TraceWeightingFactor, "i2").any()
        return {
            "Format": "Seismic Unix" if self._su else f"SEG-Y revision {layout.revision}",
            "Byte order": "big-endian" if layout.order == ">" else "little-endian",
            "Sample type": f"{self._width}-byte {kind}" + ", times the trace weighting factor" * bool(weighted),
        }

    def _map_unit(self, probe: Array) -> str | None:
        numbers = self._numbers(probe)
        if not {"x", "y"} <= numbers.keys():
            return None
        return segy_headers.map_unit(
            np.column_stack([numbers["x"], numbers["y"]]),
            int(self._column(probe, TraceField.CoordinateUnits, "i2")[0]),
            field(self._head, BinField.MeasurementSystem, "H", self.layout.order),
        )

    @property
    def _weighted(self) -> bool:
        """The factor is what the last bit is worth, so it means nothing for floats."""
        return self.layout.format != IBM and FORMATS[self.layout.format][0] != "f"

    def _column(self, headers: Array, position: int, code: str) -> Array:
        return segy_headers.column(headers, position, code, self.layout.order)

    def _delays(self, headers: Array) -> Array:
        return segy_headers.delays(headers, self.layout.order, scalar=not self._su)

    def _interval(self, first: Array) -> tuple[float | None, str]:
        extended = field(self._head, 3273, "d", self.layout.order) if self.layout.revision == 2 else 0
        if 1e-3 <= extended <= 1e9:
            return extended / 1e6, ""
        in_trace = int(self._column(first, TraceField.TRACE_SAMPLE_INTERVAL, "u2")[0])
        stated = {field(self._head, BinField.Interval, "H", self.layout.order), in_trace} - {0}
        # Above 32767, a round number is a long interval, and any other a negative one.
        believed = {value for value in stated if _SHORTEST_INTERVAL <= value < 2**15}
        believed = believed or {value for value in stated if value >= 2**15 and value % 500 == 0}
        if len(believed) == 1:
            return believed.pop() / 1e6, ""
        if believed:
            values = " and ".join(f"{value / 1e3:g} ms" for value in sorted(believed))
            return None, f"gives different sample intervals, {values}, in its binary and trace headers"
        if not stated:
            return None, "holds no sample interval: its headers say zero"
        if min(stated) < _SHORTEST_INTERVAL:
            return None, f"gives a sample interval of {min(stated)} microseconds, which may be meant as milliseconds"
        return None, f"gives a negative sample interval, {max(stated) - 2**16} microseconds"

    def _check_floats(self, words: Array) -> None:
        code = self.layout.format
        if code == IEEE and segy_samples.is_wild(words) and not segy_samples.is_wild(words.byteswap()):
            self._sample_order = "<" if self.layout.order == ">" else ">"
            self.assumed.append("Read the samples in the other byte order than the headers, as only that makes sense.")
        elif (code == IBM and segy_samples.looks_like_ieee(words)) or (
            code == IEEE and not self._su and segy_samples.looks_like_ibm(words)
        ):
            label, actual = ("IBM", "IEEE") if code == IBM else ("IEEE", "IBM")
            raise InputError(
                f"{self.path.name} is labelled {label} but its samples look like {actual} floats. "
                + give("sample_format", actual.lower())
                + f", or '{label.lower()}' to believe the label."
            )

    def _where_numbers_lie(self, probe: Array) -> dict[str, tuple[int, ...]]:
        """The bytes of each header. Where there are two, as for a source and a receiver, it is their mean."""

        def varies(*positions: int) -> bool:
            values = np.array([self._column(probe, position, "i4") for position in positions])
            return bool(values.any(axis=1).all() and (len(probe) == 1 or np.ptp(values, axis=1).any()))

        found: dict[str, tuple[int, ...]] = {"inline": (189,), "crossline": (193,), "cdp": (21,), "offset": (37,)}
        if (
            self._su
            and max(np.abs(self._column(probe, byte, "i4")).max() for byte in (189, 193)) > _LARGEST_LINE_NUMBER
        ):
            del found["inline"], found["crossline"]
        if not self._su and varies(181, 185):
            found |= {"x": (181,), "y": (185,)}
        elif varies(73, 77, 81, 85):
            found |= {"x": (73, 81), "y": (77, 85)}
        elif varies(73, 77):
            found |= {"x": (73,), "y": (77,)}
        return found | {name: (byte,) for name, byte in self._given_bytes.items()}

    def _padded_delays(self, dt: float | None) -> Array | None:
        """How many samples late each trace starts. This moves `t0` and `shape` to take them all in."""
        parts = [
            (self._delays(block), self._column(block, TraceField.TraceIdentificationCode, "i2") != DEAD)
            for block in self._header_blocks(np.arange(self.layout.traces))
        ]
        delays, live = (np.concatenate(each) for each in zip(*parts, strict=True))
        if not dt or not live.any() or not np.ptp(delays[live]):
            return None
        self.t0 = float(delays[live].min())
        exact = np.where(live, delays - self.t0, 0) / checks.positive("dt", dt)
        checks.fits_memory("Padding for the delays", 8 * exact.max(), give("t0") + " to give all traces one start.")
        lags = exact.round().astype(int)
        if np.abs(exact - lags).max() > 1e-6:
            self.assumed.append("Rounded the traces' delays to whole samples.")
        self.shape = (len(lags), int((lags + (self.layout.samples if self._lengths is None else self._lengths)).max()))
        return lags

    def _read_spans(self, offsets: Array, width: int) -> Array:
        """Unbuffered, so that nothing between the spans is read. Spans that touch are read in one call."""
        order = np.argsort(offsets, kind="stable")
        spans, ordered = np.empty(len(offsets) * width, np.uint8), offsets[order]
        firsts = np.flatnonzero(np.diff(ordered, prepend=ordered[:1]) != width) if width else order[:0]
        edges, room = (width * np.r_[firsts, len(offsets)]).tolist(), spans.data
        with self.path.open("rb", buffering=0) as stream:
            for offset, (first, stop) in zip(ordered[firsts].tolist(), pairwise(edges), strict=True):
                stream.seek(offset)
                while first < stop:  # one call reads 2 GB at most
                    if not (count := stream.readinto(room[first:stop])):
                        raise InputError(f"{self.path.name} was cut short after it was opened. Open it again.")
                    first += count
        rows = spans.reshape(len(offsets), width)
        return rows if (np.diff(order) == 1).all() else rows[np.argsort(order)]

    def _offsets(self, rows: Array) -> Array:
        places = rows.astype(np.int64) * self.layout.record_bytes if self._places is None else self._places[rows]
        return self.layout.start + places

    def raw_headers(self, rows: Array) -> Array:
        return self._read_spans(self._offsets(rows), self.layout.header_bytes)

    def _header_blocks(self, rows: Array) -> "map[Array]":
        return map(self.raw_headers, np.array_split(rows, len(rows) // 20_000 + 1))

    def headers(self, rows: Array) -> dict[str, Array]:
        """The numbers that are not zero throughout."""
        blocks = [self._numbers(block) for block in self._header_blocks(rows)]
        columns = {name: np.concatenate([block[name] for block in blocks]) for name in self._number_bytes}
        return {name: values for name, values in columns.items() if values.any()}

    def _numbers(self, headers: Array) -> dict[str, Array]:
        found = {n: sum(self._column(headers, b, "i4") for b in places) for n, places in self._number_bytes.items()}
        scalars = self._column(headers, TraceField.SourceGroupScalar, "i2")
        for name in found.keys() & {"x", "y"}:
            found[name] = segy_headers.scaled(np.asarray(found[name]) / len(self._number_bytes[name]), scalars)
        return {name: np.asarray(values) for name, values in found.items()}

    def segy_headers(self, rows: Array) -> SegyHeaders:
        """Big-endian and standard, unless further trace headers of unknown fields forbid a change of order."""
        headers, head, layout = self.raw_headers(rows), self._head, self.layout
        if self._weighted:
            segy_headers.set_column(headers, TraceField.TraceWeightingFactor, "i2", 0)
        if layout.order == "<" and layout.header_bytes > TRACE_HEADER_BYTES:
            return SegyHeaders(head, headers, "<")
        if layout.order == "<":
            headers = segy_headers.swapped(headers, self._given_bytes.values())
            binary = head[TEXT_BYTES:FILE_HEADER_BYTES]
            head = head and head[:TEXT_BYTES] + segy_headers.swapped_binary_header(binary) + head[FILE_HEADER_BYTES:]
        if self._su:
            kept = [byte - 1 + k for places in self._number_bytes.values() for byte in places for k in range(4)]
            headers[:, np.setdiff1d(np.arange(_SU_PRIVATE, TRACE_HEADER_BYTES), kept)] = 0
        return SegyHeaders(head, headers)

    def samples(self, cut: Cut) -> Array:
        layout, rows = self.layout, cut.rows
        if self._lengths is not None or self._lags is not None:
            headers, raw = self.raw_headers(rows), self._padded_bytes(cut)
        elif cut.count == layout.samples:
            block = self._read_spans(self._offsets(rows), layout.record_bytes)
            headers, raw = block[:, : layout.header_bytes], np.ascontiguousarray(block[:, layout.header_bytes :])
        else:
            starts = self._offsets(rows) + layout.header_bytes + cut.starts * self._width
            headers, raw = self.raw_headers(rows), self._read_spans(starts, cut.count * self._width)
        data = segy_samples.decode(raw, layout.format, self._sample_order)
        dead = self._column(headers, TraceField.TraceIdentificationCode, "i2") == DEAD
        data[dead] = 0
        self._check_headers(headers, rows, _has_signal(raw) & ~dead)
        exponents = self._column(headers, TraceField.TraceWeightingFactor, "i2")
        return data * segy_headers.weights(exponents)[:, None] if self._weighted and exponents.any() else data

    def _padded_bytes(self, cut: Cut) -> Array:
        raw, width = np.zeros((len(cut.rows), cut.count * self._width), np.uint8), self._width
        starts = cut.starts - (0 if self._lags is None else self._lags[cut.rows])
        lengths = np.full(len(raw), self.layout.samples) if self._lengths is None else self._lengths[cut.rows]
        for row, offset, start, length in zip(raw, self._offsets(cut.rows), starts, lengths, strict=True):
            first, stop = max(start, 0), min(start + cut.count, length)
            if stop > first:
                place = np.array([offset + self.layout.header_bytes + first * width])
                row[(first - start) * width : (stop - start) * width] = self._read_spans(place, (stop - first) * width)
        return raw

    def _check_headers(self, headers: Array, rows: Array, live: Array) -> None:
        """Refuse traces that do not share one axis of time."""
        lengths, name = self._column(headers, TraceField.TRACE_SAMPLE_COUNT, "u2"), self.path.name
        if self.layout.samples >= 2**15:  # skip the headers that an overflowing writer garbled
            live = live & np.isin(lengths, (0, self.layout.samples))
        if self._lengths is None and np.count_nonzero(np.unique(lengths[live])) > 1:
            raise varying_length(name)
        intervals = self._column(headers, TraceField.TRACE_SAMPLE_INTERVAL, "u2")
        usual = (0, self._stated_interval, round((self.dt or 0) * 1e6))
        if not self._dt_given and (other := np.flatnonzero(live & ~np.isin(intervals, usual))).size:
            raise InputError(
                f"The traces of {name} have different sample intervals: the first has {(self.dt or 0) * 1e3:g} "
                f"ms and trace {rows[other[0]]} has {intervals[other[0]] / 1e3:g} ms. Select traces of one kind, "
                "and " + give("dt", unit="seconds") + "."
            )
        delays = self._delays(headers)
        if not self._t0_given and self._lags is None and (other := np.flatnonzero(live & (delays != self.t0))).size:
            raise InputError(
                f"The traces of {name} have different delays: the first starts at {self.t0:g} s and trace "
                f"{rows[other[0]]} at {delays[other[0]]:g} s. "
                + give("pad", True)
                + " to put each at its own time, or "
                + setting("t0")
                + " to give them all one start."
            )

    def portable(self, cut: Cut) -> tuple["SegyReader", Cut]:
        return self, cut
