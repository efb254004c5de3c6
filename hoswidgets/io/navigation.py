"""The navigation of 2-D lines: a table of line, shotpoint, x and y, or the same as SEG-P1 or UKOOA P1/90."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

import numpy as np
from segyio import TraceField

from ..values.checks import Array, InputError
from ..values.messages import give
from ..values.place import could_be_degrees
from .loading import TraceFile
from .paths import PathLike, existing_file
from .segy import headers as segy_headers
from .tables.cells import REMARK, cells_of, count_numbers, delimiter_of
from .tables.headings import column_names
from .tables.matching import Column, plain
from .tables.numerals import Cells, Row, numbers_of
from .tables.quantities import NAVIGATION
from .tables.text import Line, read_text
from .wells.many_wells import Identity

SUFFIXES = (".txt", ".csv", ".dat", ".nav", ".p190", ".p1", ".sp1", ".segp1", ".ukooa", ".uko")
_HEADER = re.compile(r"H(\d{4}|\s|Line\b|$)")
# The columns of line, shotpoint, x and y, in P1/90 and in SEG-P1. A latitude and longitude, or blanks, precede x.
_FIXED = {
    r"[SCGQATVEZ].{24}([ \d.]{9}[NS][ \d.]{10}[EW]| {21})[-\d .]{8}\d[-\d .]{8}\d": (
        (1, 13),
        (19, 25),
        (46, 55),
        (55, 64),
    ),
    r".{25}[A-Z ]([ \d]{8}[NS][ \d]{9}[EW]| {19})[-\d ]{7}\d[-\d ]{7}\d(?![.])": (
        (1, 17),
        (17, 25),
        (45, 53),
        (53, 61),
    ),
}
_UKOOA_RECORDS = "CSGQATVEZ"  # the common midpoint is where a stacked trace lies, and the source is next best
_LARGEST_NORTHING = 1e7  # metres in any projection, so that a larger SEG-P1 number is in decimetres
_COVERED = 0.5  # judged: the share of a line's traces whose numbers the navigation must hold


@dataclass(frozen=True, eq=False)
class Navigation:
    path: str
    lines: Mapping[str, Array]  # rows of (shotpoint, x, y), by shotpoint
    unit: str | None

    @property
    def file(self) -> str:
        return Path(self.path).name

    def line_for(self, name: str) -> str | None:
        """A file called lineA or A_mig holds the line A."""
        by_core = {re.sub(r"(?i)^line[\s_-]*(?=\w)", "", each): each for each in self.lines}
        core = re.sub(r"(?i)^line[\s_-]*(?=\w)", "", name)
        within = sorted((each for each in by_core if Identity((each,)).is_in(core)), key=len, reverse=True)
        clear = within[0] if len(within) == 1 or (within and len(within[0]) > len(within[1])) else None
        return by_core.get(Identity((core,)).among(list(by_core)) or clear or "")

    def positions(self, name: str, file: TraceFile, byte: int | None) -> tuple[Array, str]:
        """Rows of x and y for a line's traces, with NaN beyond the navigation, and a sentence on how."""
        own = str(self.line_for(name))
        points, offered = self.lines[own], _numberings(file, byte)
        slack = np.median(np.diff(points[:, 0]))

        def fit(numbers: Array) -> float:
            """Both should span the same shotpoints. It is rounded, so that the likelier header wins a near tie."""
            inside = np.mean((numbers >= points[0, 0] - slack) & (numbers <= points[-1, 0] + slack))
            spanned = min(np.ptp(numbers) / np.ptp(points[:, 0]), 1)
            return float(np.ceil(10 * inside * spanned)) if inside >= _COVERED else 0.0

        best = max(offered, key=lambda each: fit(offered[each]), default=None)
        if best is None or not fit(offered[best]):
            raise InputError(
                f"No trace header of {name} holds the shotpoints {points[0, 0]:g} to {points[-1, 0]:g} that "
                f"{self.file} gives for {own}. " + give("shotpoint_byte") + " to say where they lie."
            )
        numbers = _between_shotpoints(offered[best])
        known = np.vstack([2 * points[0] - points[1], points, 2 * points[-1] - points[-2]])  # one more step each way
        found = np.column_stack([np.interp(numbers, known[:, 0], known[:, at], np.nan, np.nan) for at in (1, 2)])
        return found, f"{name} is placed by the line {own} of {self.file}, with its shotpoints from {best}."


def _numberings(file: TraceFile, byte: int | None) -> dict[str, Array]:
    """The headers that may hold its shotpoints, the likeliest first."""
    found = {f"the header {name!r}": file.headers[name] for name in ("shotpoint", "sp") if name in file.headers}
    if raw := file.reader.segy_headers(file.cut.rows):
        for position in [byte] if byte else (TraceField.ShotPoint, TraceField.EnergySourcePoint):
            numbers = segy_headers.column(raw.traces, position, "i4", raw.order)
            scalars = segy_headers.column(raw.traces, TraceField.ShotPointScalar, "i2", raw.order)
            found[f"byte {position}"] = segy_headers.scaled(numbers, scalars * (position == TraceField.ShotPoint))
    found |= {"the CDP numbers": file.headers["cdp"]} if "cdp" in file.headers and not byte else {}
    return {name: numbers for name, numbers in found.items() if np.ptp(numbers)}


def _between_shotpoints(numbers: Array) -> Array:
    """Traces that repeat a number lie evenly between that shotpoint and the next."""
    starts = np.flatnonzero(np.diff(numbers, prepend=np.nan))
    lengths, step = np.diff(starts, append=len(numbers)), np.median(np.diff(numbers[starts]))
    into = np.arange(len(numbers)) - np.repeat(starts, lengths)
    usual = np.maximum(lengths, np.median(lengths))  # a line may start or end part of the way through one
    return numbers + step * into / np.repeat(usual, lengths)


def load_navigation(path: PathLike) -> Navigation:
    file = existing_file(path)
    raw = [line for line in enumerate(read_text(file).split("\n"), start=1) if line[1].strip(" \t,;")]
    titles = [text for _, text in raw if _is_title(text)]
    body = [line for line in raw if not _is_title(line[1]) and line[1].strip().upper() != "EOF"]
    fixed = _fixed_rows(body)
    rows = fixed or _free_rows(body, titles, file.name)
    values = numbers_of([(number, cells[1:]) for number, cells in rows], file.name, "." if fixed else None)
    if not np.isfinite(values).all():
        raise InputError(f"Line {rows[np.isfinite(values).all(axis=1).argmin()][0]} of {file.name} lacks a value.")
    said = " ".join(titles).lower().replace("_", " ")
    feet, metres = (
        re.search(rf"(units?|\b[xy]|easting)\b.{{0,50}}?\b({each})\b", said)
        for each in ("feet|foot|ft", "met(er|re)s?|m")
    )
    unit = "ft" if feet and (not metres or feet.end() < metres.end()) else "m" if metres else None
    if fixed and (re.search(r"decimet", said) or (unit != "ft" and values[:, 2].max() > _LARGEST_NORTHING)):
        values[:, 1:], unit = values[:, 1:] / 10, "m"
    spelled = {name.lower().rstrip("."): name for name in dict.fromkeys(cells[0] for _, cells in rows)}
    rows_of, lines = dict[str, list[int]](), dict[str, Array]()
    for at, (_, cells) in enumerate(rows):
        rows_of.setdefault(spelled[cells[0].lower().rstrip(".")], []).append(at)
    for name, places in rows_of.items():
        own = values[places]
        own = own[np.unique(own[:, 0], return_index=True)[1]]
        lines |= {name: own} if len(own) > 1 else {}
    if not lines:
        raise InputError(f"{file.name} gives no line two shotpoints. Its columns should be line, shotpoint, x and y.")
    return Navigation(str(file.resolve()), lines, "deg" if could_be_degrees(values[:, 1:]) else unit)


def _is_title(text: str) -> bool:
    """A line that is itself called H has a shotpoint and two coordinates after its name, and no more."""
    is_row = re.fullmatch(r"H\S*([\s,;]+[-\d.]+){3,4}\s*", text)
    return bool(REMARK.match(text.lstrip()) or (_HEADER.match(text) and not is_row))


def _fixed_rows(body: list[Line]) -> list[Row]:
    for pattern, columns in _FIXED.items():
        records = [(number, text) for number, text in body if re.match(pattern, text)]
        if 2 * len(records) > sum(not text.startswith("R") for _, text in body):  # R is for a streamer's receivers
            kind = min((text[0] for _, text in records), key=_UKOOA_RECORDS.find)
            return [
                (number, tuple(text[first:stop].strip() for first, stop in columns))
                for number, text in records
                if text[0] == kind
            ]
    return []


def _first_coordinate(cells: Cells) -> int:
    """Where the last two numbers of five digits or more stand side by side."""
    large = [bool(re.fullmatch(r"-?\d{5,}([.,]\d*)?", cell)) for cell in cells]
    return max((at for at, pair in enumerate(pairwise(large)) if all(pair)), default=0)


def _free_rows(body: list[Line], titles: list[str], file: str) -> list[Row]:
    """Any title above the rows joins the `titles`."""
    delimiter = delimiter_of([text.strip() for _, text in body[-200:]], None)
    rows: list[Row] = [(number, cells_of(text.strip(), delimiter)) for number, text in body]
    start = next((at for at, (_, cells) in enumerate(rows) if count_numbers(cells) > 2), None)
    if start is None or len(rows[start][1]) < 4:
        raise InputError(f"{file} holds no rows of line, shotpoint, x and y.")
    while start and len(rows[start - 1][1]) == len(rows[start][1]) and count_numbers(rows[start - 1][1]) > 1:
        start -= 1  # a damaged row, which must be named rather than pass for a title
    titles += [text.strip() for _, text in body[:start]]
    width = min(len(cells) for _, cells in rows[start:])
    names = column_names([re.sub("^H(?=Line|[ ])", "", each) for each in titles], delimiter, width, set())
    columns = {at: Column(name) for at, name in enumerate(names) if plain(name)}
    found = [each.best(columns)[:1] for each in NAVIGATION]
    if all(found):
        order = [each[0] for each in found]
    elif width == 4:
        order = [0, 1, 2, 3]
    elif not names and (large := _first_coordinate(rows[start][1])) >= 2:
        rows = [(number, (" ".join(cells[: large - 1]), *cells[large - 1 : large + 2])) for number, cells in rows]
        order, width = [0, 1, 2, 3], 4
    else:
        raise InputError(f"{file} does not say which columns hold line, shotpoint, x and y. Name them in its heading.")
    if short := next((number for number, cells in rows[start:] if len(cells) < 4), None):
        raise InputError(f"Line {short} of {file} does not hold a line, a shotpoint, x and y. Correct or remove it.")
    surplus = {number: (len(cells) - width) * (delimiter is None) for number, cells in rows[start:]}  # a name's spaces
    joined = ((n, (" ".join(cells[: surplus[n] + 1]), *cells[surplus[n] + 1 :])) for n, cells in rows[start:])
    return [(number, tuple(cells[at] for at in order)) for number, cells in joined]
