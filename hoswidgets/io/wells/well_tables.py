"""One well's table of numbers, from a file that may hold other wells, repeated headings and a footer."""

import re
from collections import Counter
from dataclasses import replace
from itertools import compress, groupby
from typing import Any

import numpy as np

from ...values.checks import Array
from ..tables.cells import cells_of, count_numbers, delimiter_of
from ..tables.headings import listed_names, split_names, splittings
from ..tables.numerals import MISSING, NULLS, NUMBER, Cells, Row
from ..tables.quantities import DEPTH
from ..tables.sheets import Sheet
from ..tables.table import Table, body_of, table_of
from ..tables.text import Line
from .many_wells import Identity, naming_columns, own_block, own_rows

SUMMARY = re.compile(r"(?i)\W*((grand )?totals?|sum|average|mean|min(imum)?|max(imum)?|count)\W*")
_BEARING = re.compile(r"([NS]) ?(\d+(?:\.\d+)?)(?:[-°d ] ?(\d+)'?)?°? ?([EW])")
_OFFSET = re.compile(r"(\d+(?:\.\d*)?) ?([NSEW])")
_UNDEFINED = 1e29
_SAMPLE = 200  # lines from which the layout is judged


def without_footer(lines: list[Line], delimiter: str | None, file: str, notes: list[str]) -> list[Line]:
    """A footer is words after the last row. A line with no word is kept, to be refused if it is a damaged row."""
    sample = [cells for _, text in lines[:_SAMPLE] if count_numbers(cells := cells_of(text, delimiter)) > 1]
    if not sample:
        return lines
    usual = sample[len(sample) // 2]
    end = len(lines)
    while end > 1:
        text, cells = lines[end - 1][1], cells_of(lines[end - 1][1], delimiter) or ("",)
        worded = any(re.search(r"[^\W\d]{3}", cell) and not MISSING.fullmatch(cell) for cell in cells)
        starts_alike = cells[0] == usual[0] or count_numbers([cells[0], usual[0]]) == 2
        shaped_alike = len(cells) == len(usual) or count_numbers(cells) >= count_numbers(usual)
        is_row = shaped_alike and (starts_alike or (not NUMBER.fullmatch(usual[0]) and count_numbers(cells) > 1))
        is_row = is_row or (starts_alike and count_numbers(cells) > 1)
        if not (SUMMARY.fullmatch(cells[0]) or (worded and not is_row) or not re.search(r"\w", text)):
            break
        end -= 1
    if any(re.search(r"\d", text) for _, text in lines[end:]):
        notes.append(f"Took {file} from line {lines[end][0]} on for a footer: {lines[end][1][:50].strip()!r}.")
    return lines[:end]


def well_table(
    sheet: Sheet, identity: Identity, option: str, columns: Any, decimal: str | None, notes: list[str]
) -> Table:
    """`columns` are the user's names, given as `option`. Nulls are NaN, and `titles` include any footer."""
    lines = own_block(sheet.lines, identity, sheet.name, notes)
    body = body_of(lines)
    numeric = [text for _, text in body if len(re.findall(r"\d+", text[:200])) > 1]
    middle = len(numeric) // 2
    delimiter = sheet.delimiter or (delimiter_of(numeric[middle : middle + _SAMPLE], decimal) if numeric else None)
    given = [] if columns is None else split_names(option, columns)
    rows = [(number, _cells(text, delimiter)) for number, text in without_footer(body, delimiter, sheet.name, notes)]
    rows = _own(rows, lines, delimiter, identity, sheet.name, given, notes)
    left_out = {number for number, _ in body} - {number for number, _ in rows}
    decimal = decimal or ("." if sheet.delimiter and not any("," in text for text in numeric) else None)
    kept = [line for line in lines if line[0] not in left_out]
    table = table_of(rows, kept, sheet.name, delimiter, decimal, columns, option, gaps=True)
    last = rows[-1][0]
    footer = [text for number, text in lines if number > last]
    null = np.isin(table.values, NULLS) & ~_among_their_like(table.values)
    values = np.where(null | (np.abs(table.values) > _UNDEFINED), np.nan, table.values)
    return replace(table, values=values, titles=table.titles + footer)


def _among_their_like(values: Array) -> Array:
    """Where a value is near a neighbour's, as -999 may be in a column of depths that count upward."""
    before, after = np.vstack([values[:1], values[:-1]]), np.vstack([values[1:], values[-1:]])
    with np.errstate(all="ignore"):
        shares = np.abs([before / values - 1, after / values - 1])
    return np.asarray(((shares > 0) & (shares < 0.2)).any(axis=0))


def _own(
    cells: list[Row],
    lines: list[Line],
    delimiter: str | None,
    identity: Identity,
    file: str,
    given: list[str],
    notes: list[str],
) -> list[Row]:
    """The heading, and this well's rows."""
    data = [row for row in cells if count_numbers(row[1]) > 1]
    width = Counter(len(row) for _, row in data).most_common(1)[0][0] if data else 0
    fewest = count_numbers(data[-1][1]) - 2 if data else 0
    if not (data := [row for row in data if len(row[1]) >= min(width - 2, 3) and count_numbers(row[1]) >= fewest]):
        return cells
    titles, above = [text for number, text in lines if number < data[0][0]], [row for row in cells if row < data[0]]
    headings = {row for _, row in above}
    rows = [row for row in cells[len(above) :] if row[1] not in headings]
    heading = given if naming_columns(given) else _heading(titles, delimiter, width)
    if (naming := naming_columns(heading)) and delimiter is None and heading is not given:
        rows = [(number, _rejoined(row, naming[0], len(heading))) for number, row in rows]  # a name with spaces
    if naming := naming or _unnamed_well_column(data, identity, bool(heading)):
        names = [[row[at] if at < len(row) and count_numbers(row) > 1 else "" for _, row in rows] for at in naming]
        rows = [
            (number, tuple("well" if at in naming and count_numbers(row) > 1 else cell for at, cell in enumerate(row)))
            for number, row in compress(rows, own_rows(names, identity, file, notes))
        ]
    return above + rows


def _rejoined(cells: Cells, at: int, count: int) -> Cells:
    stop = at + 1 + max(len(cells) - count, 0)
    return *cells[:at], " ".join(cells[at:stop]), *cells[stop:]


def _cells(text: str, delimiter: str | None) -> Cells:
    return tuple(map(_without_compass, cells_of(text, delimiter)))


def _without_compass(cell: str) -> str:
    """S45W as its azimuth, and 12.5S as a distance north."""
    if cell[-1:] not in ("N", "S", "E", "W"):
        return cell
    if bearing := _BEARING.fullmatch(cell):
        return f"{azimuth_of(bearing[1], float(bearing[2]) + float(bearing[3] or 0) / 60, bearing[4]):.6f}"
    return f"{'-' if offset[2] in 'SW' else ''}{offset[1]}" if (offset := _OFFSET.fullmatch(cell)) else cell


def azimuth_of(pole: str, degrees: float, side: str) -> float:
    from_north = degrees if pole == "N" else 180 - degrees
    return from_north if side == "E" else 360 - from_north


def _heading(titles: list[str], delimiter: str | None, width: int) -> Cells:
    """The names of all columns, from a line that names a depth."""
    bare = [title.lstrip("#%!/@* ") for title in titles]
    for names in (listed_names(bare), *(each for title in reversed(bare) for each in splittings(title, delimiter))):
        fits = len(names) >= width if delimiter else width - 3 <= len(names) <= width
        if fits and any(map(DEPTH.is_in, names)):
            return names
    return []


def _unnamed_well_column(data: list[Row], identity: Identity, headed: bool) -> list[int]:
    """A column of text that holds the well's name; or with no heading, one that changes where the numbers restart."""
    for column in range(min(len(row) for _, row in data)):
        names = [row[column] for _, row in data]
        distinct = list(dict.fromkeys(names))
        if not 1 < len(distinct) <= len(names) / 2 or any(map(NUMBER.fullmatch, distinct)):
            continue
        blocks = [[row for _, row in group] for _, group in groupby(data, key=lambda row: row[1][column])]
        firsts = [
            [next(cell for cell in row if NUMBER.fullmatch(cell)) for row in (each[0], each[-1])] for each in blocks
        ]
        restarts = len(blocks) == len(distinct) and _size(firsts[1][0]) < _size(firsts[0][1])
        if identity.among(distinct) is not None or (restarts and not headed):
            return [column]
    return []


def _size(cell: str) -> float:
    return float((re.findall(r"\d+", cell) or [0])[0])
