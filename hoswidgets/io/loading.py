"""Open any source of traces, and read only what is selected."""

import inspect
import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ..values import checks
from ..values.caching import cached_property
from ..values.checks import Array, InputError
from ..values.messages import give, setting
from ..values.numbering import is_cube
from ..values.orientation import warn_if_transposed
from ..values.place import UNIT_WORDS
from ..values.selection import Cut, Horizon, Selection
from ..values.traces import Source, Traces, fingerprint
from .arrays import read_numpy
from .objects import read_object
from .options import HORIZON, READING, load_second, take_prefixed
from .paths import PathLike, existing_file
from .reader import ArrayReader, Reader
from .segy.reading import SegyReader
from .tables.horizons import load_horizon
from .tables.text import encoding_of
from .tables.traces import read_trace_table

SEGY_SUFFIXES = (".sgy", ".segy", ".seg")
HEADED_SUFFIXES = (*SEGY_SUFFIXES, ".su")  # the formats with trace headers
TRACE_SUFFIXES = (*HEADED_SUFFIXES, ".npy", ".npz", ".csv", ".tsv", ".txt", ".dat", ".asc", ".ascii")
_SELECT_LESS = (
    "Select less with "
    + setting("time")
    + ", "
    + setting("traces")
    + " or "
    + setting("inline")
    + ", or stream it with hw.estimate_file."
)
_OF_ANY_SOURCE = ("dt", "t0", "undefined", "coordinate_unit")
_UNDEFINED = 1e29  # packages mark a missing sample with 1e30, or with the largest float


@checks.within_memory("Reading this source", "Export it as SEG-Y or .npy, which are read in parts.")
def open_reader(source: Any, options: dict[str, Any]) -> Reader:
    """The reader for a path or an object. `options` are those that say how to read it."""
    opener: Callable[..., Reader] = partial(read_object, source)
    if isinstance(source, str | os.PathLike):
        opener = _opener(existing_file(source).resolve())
    accepted = [name for name in inspect.signature(opener).parameters if name != "su"]
    for name in options.keys() - {*_OF_ANY_SOURCE, *accepted}:
        offered = ", ".join(dict.fromkeys([*_OF_ANY_SOURCE, *accepted]))
        raise InputError(f"{name} is not an option for this kind of source, which takes {offered}.")
    for name in options.keys() - {"columns"}:
        READING[name].checked(options[name])
    return opener(**{name: value for name, value in options.items() if name in accepted})


def _opener(path: Path) -> Callable[..., Reader]:
    with path.open("rb") as stream:
        head = stream.read(4000)
    suffix = path.suffix.lower()
    if suffix in (".npy", ".npz") or head.startswith((b"\x93NUMPY", b"PK\3\4")):
        return partial(read_numpy, path)
    if suffix not in HEADED_SUFFIXES and encoding_of(head):
        return partial(read_trace_table, path)
    return partial(SegyReader, path, su=suffix == ".su")


def defined_samples(data: Array, rows: Array | range, undefined: str) -> Array:
    """Refuse NaN and undefined values, or with undefined="zero" blank them."""
    if data.dtype.kind != "f" or (float(data.max()) < _UNDEFINED and float(data.min()) > -_UNDEFINED):
        return data
    bad = ~(np.abs(data) < np.float64(_UNDEFINED))
    if undefined != "zero":
        row, sample = np.argwhere(bad)[0]
        raise InputError(
            f"{bad.sum()} samples are NaN or undefined, starting with {data[row, sample]:g} in trace "
            f"{rows[row]}. " + give("undefined", "zero") + " to treat them as muted."
        )
    return np.where(bad, 0, data)


@dataclass(frozen=True, eq=False, repr=False)
class TraceFile:
    """A selection of traces that has not been read yet."""

    reader: Reader
    dt: float
    cut: Cut
    source: Source

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.cut.rows), self.cut.count

    def __repr__(self) -> str:
        return f"TraceFile({self.source.path or 'in memory'}, {self.shape[0]} × {self.shape[1]} samples)"

    @cached_property
    def headers(self) -> dict[str, Array]:
        return {"trace": self.cut.rows} | self.reader.headers(self.cut.rows)

    @property
    def map_unit(self) -> str | None:
        return self.source.options.get("coordinate_unit", self.reader.map_unit)

    @property
    def origin(self) -> str:
        """As `Traces.origin`."""
        return self.source.path or self.source.origin or fingerprint(getattr(self.reader, "array", self.cut.rows))

    def part(self, rows: Array | slice, samples: slice = slice(None)) -> "TraceFile":
        """Some of the selection, small enough to send to a worker."""
        first, stop, _ = samples.indices(self.cut.count)
        cut = Cut(self.cut.rows[rows], self.cut.starts[rows] + first, stop - first, self.cut.t0 + first * self.dt)
        reader, cut = self.reader.portable(cut)
        return replace(self, reader=reader, cut=cut)

    def narrowed(self, **keywords: Any) -> "TraceFile":
        """Select traces further, by `traces`, `inline` or `crossline`."""
        selection = Selection(**keywords)
        rows = selection.resolve(self.shape, self.dt, self.cut.t0, self.headers).rows
        cut = replace(self.cut, rows=self.cut.rows[rows], starts=self.cut.starts[rows])
        return replace(self, cut=cut, source=self.source.selected(selection, self.shape[1], self.origin))

    def samples(self) -> Array:
        checks.fits_memory("This selection", 8 * self.shape[0] * self.shape[1], _SELECT_LESS)
        return defined_samples(self.reader.samples(self.cut), self.cut.rows, self.source.options.get("undefined", ""))

    @checks.within_memory("This selection", _SELECT_LESS)
    def read(self) -> Traces:
        segy = self.reader.segy_headers(self.cut.rows)
        about: dict[str, Any] = {"headers": self.headers, "source": self.source, "map_unit": self.map_unit}
        return Traces(self.samples(), self.dt, self.cut.t0, segy=segy, **about)


def open_traces(
    source: Any,
    *,
    time: tuple[float | None, float | None] | None = None,
    traces: Any = None,
    inline: int | tuple[int, int] | None = None,
    crossline: int | tuple[int, int] | None = None,
    horizon: Horizon | PathLike | None = None,
    **options: Any,
) -> TraceFile:
    """Like `load`, but leave the samples on disk, for `scan`, `estimate_file` and `apply`."""
    of_horizon = take_prefixed("horizon_", options)
    if unknown := of_horizon.keys() - HORIZON.keys():
        raise InputError(f"horizon_{unknown.pop()} is not an option. A horizon takes {', '.join(HORIZON)}.")
    if horizon is not None and not isinstance(horizon, Horizon):
        horizon = load_second("horizon_", load_horizon, horizon, of_horizon)
    selection = Selection(time, traces, inline, crossline, horizon)
    options = {name: value for name, value in options.items() if value is not None}
    if isinstance(source, TraceFile):
        if options or selection.given():
            raise InputError("These traces are already open. Pass the options to hw.open_traces instead.")
        return source
    reader = open_reader(source, options)
    path = str(Path(source).expanduser().resolve()) if isinstance(source, str | os.PathLike) else None
    dt = options.get("dt", reader.dt)
    if dt is None:
        name = Path(path).name if path else f"This {reader.facts['Format']}"
        raise InputError(f"{name} {reader.no_dt}. " + give("dt", unit="seconds") + ".")
    dt, t0 = checks.positive("dt", dt), checks.number("t0", options.get("t0", reader.t0))
    if isinstance(reader, ArrayReader) and not reader.numbers:
        warn_if_transposed(reader.array)
    headers = {"trace": np.arange(reader.shape[0])}
    if selection.given().keys() - {"time", "traces"}:
        headers |= reader.headers(headers["trace"])
    origin = source.source if isinstance(source, Traces) else Source(path, options)
    if selection.given():
        in_memory = fingerprint(reader.array) if path is None and isinstance(reader, ArrayReader) else None
        origin = origin.selected(selection, reader.shape[1], in_memory)
    return TraceFile(reader, dt, selection.resolve(reader.shape, dt, t0, headers), origin)


def load(source: Any, *, dt: float | None = None, **options: Any) -> Traces:
    """Read traces from a file, a numpy array, an xarray DataArray or an ObsPy stream.

    Files may be SEG-Y, Seismic Unix, .npy, .npz, text tables or OpendTect's text export. Pass `dt`, in
    seconds, where the source holds none. The keywords of `Traces.select` read only a window, and
    docs/files.md lists those that settle an ambiguous file.

    >>> load(np.ones((3, 4, 50)), dt=0.002, inline=1, time=(0.01, None))
    Traces(4 × 45 samples at 2 ms, 0.01 to 0.098 s)
    """
    return open_traces(source, dt=dt, **options).read()


def describe(source: Any, **options: Any) -> dict[str, str]:
    """The facts of a source, by name. A missing dt is reported rather than raised."""
    return facts_of(open_reader(source, options), options)


def assumptions(reader: Reader, options: Mapping[str, Any]) -> list[str]:
    """The reader's guesses, less any about time that the user's dt has settled."""
    return [each for each in reader.assumed if "dt" not in options or " for time in " not in each]


def facts_of(reader: Reader, options: Mapping[str, Any]) -> dict[str, str]:
    dt, t0, (count, samples) = options.get("dt", reader.dt), options.get("t0", reader.t0), reader.shape
    facts = dict(reader.facts)
    text = facts.pop("Text header", None)
    facts["Traces"] = f"{count} of {samples} samples"
    facts["Sample interval"] = (
        f"{dt * 1e3:g} ms" if dt else (f"unknown: the file {reader.no_dt}. " + give("dt", unit="seconds") + ".")
    )
    if dt:
        facts["Time"] = f"{t0:g} to {t0 + (samples - 1) * dt:g} s"
    headers = reader.headers(np.arange(count))
    for name, values in headers.items():
        facts[name.upper() if name == "cdp" else name.title()] = (
            f"{values.min():.10g} to {values.max():.10g}, {len(np.unique(values))} values"
        )
    if "x" in headers:
        unit = options.get("coordinate_unit", reader.map_unit)
        facts["Coordinates"] = (
            f"in {UNIT_WORDS[unit]}, as {'you say' if 'coordinate_unit' in options else 'its headers say'}"
            if unit
            else "in no stated unit, so in a well's or else in metres. " + give("coordinate_unit") + " to state one."
        )
    places = np.column_stack(
        [headers[name] for name in ("inline", "crossline", "cdp") if name in headers] or [np.zeros(count)]
    )
    prestack = len(np.unique(places, axis=0)) <= count / 2 and np.ptp(headers.get("offset", 0)) > 0
    facts["Geometry"] = ("3-D" if is_cube(headers) else "2-D") + (", pre-stack" if prestack else "")
    if guesses := assumptions(reader, options):
        facts["Assumed"] = " ".join(guesses)
    return facts | ({"Text header": text} if text else {})
