"""Open the lines of a survey, and put them all on one map."""

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from scipy.sparse import csgraph

from ...crossings.geometry import Layout
from ...io import navigation as navigation_files
from ...io.loading import HEADED_SUFFIXES, TraceFile, open_traces
from ...io.navigation import Navigation, load_navigation
from ...io.paths import PathLike
from ...statistics.coherence import spread_indices
from ...values.caching import cached_property
from ...values.checks import Array, InputError
from ...values.messages import give, message_of, setting, warn
from ...values.numbering import is_cube, is_gather
from ...values.place import ANGLES, LENGTHS, UNIT_WORDS, in_degrees, metres_from
from ...values.traces import Source

_EXCERPT = 32  # samples
_ANOTHER_SYSTEM = 200e3  # judged: m. No survey has such a gap, and a wrong zone or unit leaves a wider one


@contextmanager
def naming(line: str) -> Iterator[None]:
    """So that a failure among many files says whose it is."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{line}: " * bool(line) + message_of(error)) from error
    except OSError as error:
        raise OSError(error.errno, f"{line}: {error.strerror or error}", error.filename) from error


Excerpt = tuple[int, float, Array]  # a trace's number, a time, and some samples from there on


def excerpt_of(name: str, file: TraceFile) -> Excerpt:
    """By which the line is known again under another path: the strongest part of one of its traces."""
    rows = spread_indices(file.shape[0], 5)
    with naming(name):
        data = file.part(rows).samples().astype(float)
    row, peak = np.unravel_index(np.abs(data).argmax(), data.shape)
    first = max(int(peak) - _EXCERPT // 2, 0)
    return int(file.headers["trace"][rows[row]]), file.cut.t0 + first * file.dt, data[row, first : first + _EXCERPT]


@dataclass(frozen=True, eq=False)
class Line:
    """A line or a cube. Its `outline` is some of its positions, in metres."""

    name: str
    source: Source
    origin: str
    outline: Array
    is_cube: bool
    excerpt: Excerpt
    opened: TraceFile | None = field(default=None, repr=False)

    def differs_from(self, file: TraceFile) -> bool:
        """As far as that holds the same trace and times."""
        number, time, samples = self.excerpt
        rows, first = np.flatnonzero(file.headers["trace"] == number), round((time - file.cut.t0) / file.dt)
        if not len(rows) or first < 0 or first + len(samples) > file.shape[1]:
            return not file.source.selections
        found = file.part(rows[:1], slice(first, first + len(samples))).samples()[0]
        return bool(np.abs(found - samples).max() > 1e-3 * np.abs(samples).max())

    @cached_property
    def file(self) -> TraceFile:
        """A saved survey holds no traces, so it opens their files again."""
        if self.opened:
            return self.opened
        if not self.source.path:
            raise InputError(f"The traces of {self.name} are not within reach. Run hw.misties again.")
        with naming(self.name):
            first, *others = [each.given() for each in self.source.selections] or [{}]
            file = open_traces(self.source.path, **self.source.options, **first)
            for selection in others:
                file = open_traces(file.read().select(**selection))
            if self.differs_from(file):
                raise InputError(f"{self.source.path} has changed since its misties were measured. Measure them again.")
        return file


def is_folder(source: Any) -> bool:
    return isinstance(source, str | os.PathLike) and Path(source).expanduser().is_dir()


def files_in(folder: PathLike, suffixes: tuple[str, ...] = HEADED_SUFFIXES) -> list[Path]:
    paths = sorted(Path(folder).expanduser().iterdir())
    return [each for each in paths if each.suffix.lower() in suffixes and each.is_file() and each.name[0] != "."]


def opened(given: Any, options: dict[str, Any]) -> dict[str, TraceFile]:
    """By name: a dictionary's keys, or the files' own names."""
    if is_folder(given):
        folder, given = given, files_in(given)
        if len(given) < 2:
            raise InputError(f"{folder} holds {len(given)} SEG-Y files, and misties need two lines or more.")
    if not isinstance(given, Mapping | list | tuple) or len(given) < 2:
        raise InputError("lines must be a folder, or a list or a dictionary of two or more files or traces.")
    files: dict[str, TraceFile] = {}
    for at, source in enumerate(given.values() if isinstance(given, Mapping) else given):
        path = source if isinstance(source, str | os.PathLike) else getattr(getattr(source, "source", 0), "path", None)
        name = str(list(given)[at]) if isinstance(given, Mapping) else Path(path).stem if path else f"line {at + 1}"
        if name in files:
            raise InputError(f"Two lines are called {name}. Give them as a dictionary, with a name for each.")
        with naming(name):
            files[name] = file = open_traces(source, **({} if isinstance(source, TraceFile) else options))
            if any(each.horizon for each in file.source.selections):
                raise InputError("Misties need two-way time, so the traces cannot hang on a horizon.")
            if is_gather(file.headers):
                raise InputError("These are gathers, and misties need stacked traces. Stack them first.")
    return files


def navigation_in(folder: PathLike, lacking: list[str]) -> Navigation | None:
    """The one file there that places the most of these lines."""
    counts, faults = {}, []
    for path in files_in(folder, navigation_files.SUFFIXES):
        try:
            found = load_navigation(path)
            counts[found] = sum(found.line_for(name) is not None for name in lacking)
        except InputError as error:
            faults.append(message_of(error))
    if len(faults) == 1 and not counts:
        raise InputError(
            f"There are no coordinates in the headers of {listed(lacking)}, and no navigation. " + faults[0]
        )
    best = [each for each, count in counts.items() if count == max(counts.values()) > 0]
    if len(best) > 1:
        raise InputError(f"{best[0].file} and {best[1].file} both place these lines. " + give("navigation") + ".")
    return next(iter(best or counts), None)


def own_points(file: TraceFile) -> Array | None:
    """With NaN for a trace that has none."""
    if not {"x", "y"} <= file.headers.keys():
        return None
    points = np.column_stack([file.headers["x"], file.headers["y"]]).astype(float)
    blank = ~points.any(axis=1)
    if blank.sum() != 1 or np.abs(points[~blank]).max(axis=1).min(initial=np.inf) > 1e3:  # else a local origin
        points[blank] = np.nan
    rows = np.flatnonzero(np.isfinite(points).all(axis=1))
    if 1 < len(rows) < len(points) and not is_cube(file.headers):  # a gap in a line is bridged
        points = np.column_stack([np.interp(range(len(points)), rows, each, np.nan, np.nan) for each in points[rows].T])
    known = points[rows]
    return points if len(known) and (np.ptp(known, axis=0).any() or len(points) == 1) else None


@dataclass(frozen=True)
class MapFrame:
    """How the survey's metres become the first line's own coordinates again."""

    unit: str
    origin: tuple[float, float] = (0.0, 0.0)

    def coordinates(self, metres: Array) -> Array:
        origin = np.array(self.origin)
        return origin + metres / metres_from(origin, origin + 1, self.unit)


def placed(
    files: Mapping[str, TraceFile], navigation: Navigation | None, shotpoint_byte: int | None, notes: list[str]
) -> tuple[list[Layout], MapFrame]:
    points, units = {name: own_points(file) for name, file in files.items()}, {n: f.map_unit for n, f in files.items()}
    lacking = [name for name, each in points.items() if each is None]
    taken = {name: navigation.line_for(name) for name in files} if navigation and lacking else {}
    if lost := [name for name in lacking if taken.get(name) is None]:
        remedy = (
            f"{navigation.file} has no such line. It holds {listed(list(navigation.lines))}: rename one or the other."
            if navigation
            else give("navigation") + " with a file of line, shotpoint, x and y, or " + setting("x_byte") + "."
        )
        raise InputError(f"There are no coordinates in the headers of {listed(lost)}. " + remedy)
    known: dict[str, Array] = {name: each for name, each in points.items() if each is not None}
    for name in lacking:
        assert navigation
        known[name], how = navigation.positions(name, files[name], shotpoint_byte)
        units[name] = files[name].source.options.get("coordinate_unit", navigation.unit)
        notes.append(how)
        if len(sharing := [each for each in files if taken[each] == taken[name]]) > 1:
            warn(f"{listed(sharing)} take one line of {navigation.file}. Check that they do lie along it.")
    if (angular := [name for name in files if units[name] in ANGLES]) and len(angular) < len(files):
        raise InputError(
            f"The coordinates of {listed(angular)} are degrees, and those of "
            f"{listed([name for name in files if name not in angular])} are not. Project them all onto one map."
        )
    rows = {name: np.flatnonzero(np.isfinite(known[name]).all(axis=1)) for name in files}
    stated = [unit for unit in units.values() if unit]
    usual = max(stated, key=stated.count, default="m")
    if silent := [name for name in files if not units[name]]:
        notes.append(f"Took the coordinates of {listed(silent)} for {UNIT_WORDS[usual]}, since they state no unit.")
    if angular:
        degrees = [in_degrees(known[name][rows[name]], str(units[name])) for name in files]
        frame = MapFrame("deg", tuple(degrees[0][0].tolist()))
        metres = [metres_from(degrees[0][0], each, "deg") for each in degrees]
    else:
        frame = MapFrame(next(iter(units.values())) or usual)
        metres = [known[name][rows[name]] * LENGTHS[units[name] or usual] for name in files]
    _check_one_system(list(files), metres)
    return [
        Layout(rows[name], each, is_cube(files[name].headers)) for name, each in zip(files, metres, strict=True)
    ], frame


def _check_one_system(names: list[str], metres: list[Array]) -> None:
    lows, highs = (np.array([np.percentile(each, share, axis=0) for each in metres]) for share in (2, 98))
    gaps = np.linalg.norm(np.maximum(lows[:, None] - highs, lows - highs[:, None]).clip(0), axis=2)
    groups = csgraph.connected_components(gaps < _ANOTHER_SYSTEM)[1]
    if (odd := groups != np.bincount(groups).argmax()).any():
        apart, others = (listed([names[at] for at in np.flatnonzero(each)]) for each in (odd, ~odd))
        raise InputError(
            f"The coordinates of {apart} lie {gaps[np.ix_(odd, ~odd)].min() / 1e3:,.0f} km from those of {others}, so "
            "they are in another system or unit. Check their headers, or load them with "
            + setting("coordinate_unit")
            + "."
        )


def listed(names: list[str], most: int = 8) -> str:
    shown = [*names[:most], *[f"{len(names) - most} more"] * (len(names) > most)]
    return " and ".join(filter(None, [", ".join(shown[:-1]), shown[-1]]))
