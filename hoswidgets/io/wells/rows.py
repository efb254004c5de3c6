"""Rows of log values into columns. A row with too few or too many is refused, never shifted."""

import io
import re
from collections.abc import Iterable, Iterator
from itertools import islice

import numpy as np

from ...values.checks import Array, InputError
from ...values.well import MOST_SAMPLES
from ..tables.cells import fields_of
from ..tables.numerals import MISSING, NUMBER, Cells, Faults, Row, decimal_mark, numbers_in

NULL = re.compile(rf"\(?({MISSING.pattern}|nil|absent|missing|no.?data)\)?|-?1\.#\w+|#[A-Z/0]+[!?]?|[.#]+", re.I)
_RUN_ON = re.compile(r"(?<=\d)(?=-\d*\.\d)")  # a negative number that fills its fixed width
_CLOCK = re.compile(r"\d{1,2}:\d\d(:[\d.]+)?|[AP]M")
_SAMPLE = 2000  # lines from which the layout is judged


def check_length(file: str, rows: float) -> None:
    if rows > MOST_SAMPLES + 1:
        raise InputError(
            f"{file} holds about {rows:,.0f} depths, over the limit of {MOST_SAMPLES:,}. Export it with a coarser step."
        )


def numbered(text: str, first_line: int) -> Iterator[tuple[int, str]]:
    """The lines that are neither blank nor remarks, one at a time."""
    for number, match in enumerate(re.finditer(r"[^\n]*\n?", text), start=first_line):
        line = match[0].strip(" \n\0\f")
        if line.strip("\t,;") and not re.match(r"#(?![A-Z/0]+[!?]|N/A)", line):
            yield number, line


def columns_of(
    text: str, first_line: int, count: int, file: str, *, delimiter: str | None, wrapped: bool, decimal: str | None
) -> tuple[Array, Faults]:
    """The values shaped (row, `count`), with NaN for any text."""
    sample: list[Row] = [
        (number, fields_of(line, delimiter)) for number, line in islice(numbered(text, first_line), _SAMPLE)
    ]
    if not sample:
        raise InputError(f"{file} holds no data after its header, so it is cut short. Export it again.")
    per_line = sum(len(cells) for _, cells in sample) / len(sample)
    wrapped = per_line < count and (wrapped or len(sample[0][1]) == 1)
    check_length(file, text.count("\n") * (per_line / count if wrapped else 1))
    commas = any("," in cell and NUMBER.fullmatch(cell) for _, cells in sample for cell in cells)
    decimal = decimal or (decimal_mark(sample, file) if commas else ".")
    if not wrapped and decimal == ".":
        try:
            values = np.loadtxt(io.BytesIO(text.encode()), delimiter=delimiter, ndmin=2, comments=None)
            if values.shape[1] == count:
                return values, {}
        except ValueError:
            pass  # nulls as text, or a fault that the slow way will name
    rows = ((number, fields_of(line, delimiter)) for number, line in numbered(text, first_line))
    whole = _unwrapped(rows, count, file) if wrapped else (_fitted(row, count, file, delimiter) for row in rows)
    return numbers_in(whole, count, decimal, NULL)


def _fitted(row: Row, count: int, file: str, delimiter: str | None) -> Row:
    number, cells = row
    if len(cells) > count and not any(cells[count:]):
        cells = cells[:count]
    if len(cells) < count:
        cells = [part for cell in cells for part in _RUN_ON.split(cell)]
    elif len(cells) > count and delimiter is None:
        cells = _words_joined(cells)
    if len(cells) != count:
        raise InputError(
            f"Line {number} of {file} has {len(row[1])} values where there are {count} columns, so none can be "
            "trusted. Complete it, or export the file again."
        )
    return number, cells


def _words_joined(cells: Cells) -> list[str]:
    """With "Upper Sand", or a date and its time, as one cell."""
    result: list[str] = []
    for before, cell in zip(["", *cells], cells, strict=False):
        both_words = all(
            each[:1].isalpha() and not NULL.fullmatch(each) and each.lower() != "nan" for each in (before, cell)
        )
        if result and (both_words or (_CLOCK.fullmatch(cell) and re.search(r"\d[-/:]\w|\.\d+\.", before))):
            result[-1] += f" {cell}"
        else:
            result.append(cell)
    return result


def _unwrapped(lines: Iterable[Row], count: int, file: str) -> Iterator[Row]:
    """Every row must start as the first did, and end with a line."""
    cells, start, opening = list[str](), 0, 0
    for number, more in lines:
        more = [part for cell in more for part in _RUN_ON.split(cell)]
        opening = opening or len(more)
        if (not cells and len(more) != opening) or len(cells) + len(more) > count:
            break
        start, cells = start if cells else number, [*cells, *more]
        if len(cells) == count:
            yield start, cells
            cells = []
    else:
        if not cells:
            return
    raise InputError(
        f"The wrapped row at line {start or number} of {file} does not have one value for each of the {count} "
        "columns. Complete it, or export the file again."
    )
