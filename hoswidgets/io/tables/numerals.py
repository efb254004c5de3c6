"""Turn cells of text into numbers, whatever their decimal and thousands marks."""

import re
from collections.abc import Iterable, Sequence

import numpy as np

from ...values.checks import Array, InputError
from ...values.messages import give, setting

NUMBER = re.compile(r"[+-]?(?:(?:\d[\d.,' ]*|[.,]\d+)(?:[eEdD][+-]?\d+)?|nan|inf(?:inity)?)", re.IGNORECASE)
MISSING = re.compile(r"|#?n/?a|null|none|undef(ined)?|[-*?]+", re.IGNORECASE)
NULLS = (-999, -999.25, -999.99, -9999, -9999.25, -9999.99, -99999)  # files use others than the one they declare
Cells = Sequence[str]  # tuples where there are many, since Python's garbage collector walks every list
Row = tuple[int, Cells]  # with its line's number in the file
Faults = dict[int, tuple[int, str]]  # for a column, the first line with text that is no null, and that text


def assign(row: Array, cells: Cells) -> bool:
    """Fill `row` if every cell is a plain number."""
    try:
        row[:] = [float(cell) for cell in cells]
    except ValueError:
        return False
    return True


def numbers_in(rows: Iterable[Row], count: int, decimal: str, null: re.Pattern[str] | None) -> tuple[Array, Faults]:
    """Shaped (row, `count`), with NaN for any text. That is a fault unless it is a `null`."""
    faults = Faults()
    thousands = re.compile(rf"(?<=\d)[{',' if decimal == '.' else '.'}' ](?=\d{{3}}(?!\d))")

    def converted(number: int, cells: Cells) -> Array:
        row = np.full(count, np.nan)
        if decimal != "." or not assign(row, cells):
            for column, cell in enumerate(cells):
                tidy = thousands.sub("", cell)
                if decimal == "," and "." in tidy:
                    tidy = "mixed marks"
                known = assign(row[column : column + 1], [tidy.replace(decimal, ".").lower().replace("d", "e")])
                if not known and not (null and null.fullmatch(cell)):
                    faults.setdefault(column, (number, cell))
        return row

    return np.fromiter((converted(*row) for row in rows), np.dtype((float, (count,)))), faults


def numbers_of(rows: list[Row], name: str, decimal: str | None) -> Array:
    """`rows` are equally long, and from the file `name`."""
    decimal = decimal or decimal_mark(rows, name)
    values, faults = numbers_in(rows, len(rows[0][1]), decimal, None)
    if faults:
        number, cell = next(iter(faults.values()))
        raise InputError(f"Line {number} of {name} {_fault(cell, decimal)}. Correct it.")
    return values


def _fault(cell: str, decimal: str) -> str:
    if not cell:
        return "has an empty cell where a number belongs"
    marks = f" with the decimal mark {decimal!r}" if NUMBER.fullmatch(cell) else ""
    return f"holds {cell[:40]!r}, which is not a number{marks}"


def decimal_mark(rows: list[Row], name: str) -> str:
    commas, points = ([cell for _, cells in rows for cell in cells if mark in cell] for mark in ",.")
    commas, points = (
        [cell for cell in marked if NUMBER.fullmatch(cell)] if commas else marked for marked in (commas, points)
    )
    if both := next((cell for cell in commas if "." in cell), None):
        return "," if both.rindex(",") > both.rindex(".") else "."
    # The commoner mark first, so that a lone slip gets the blame.
    for mark, marked in sorted(((",", commas), (".", points)), key=lambda each: -len(each[1])):
        if not all(re.fullmatch(r"[+-]?[1-9]\d{0,2}([.,]\d{3})+", cell) for cell in marked):
            return mark
    # Every mark stands before three digits. Points are decimal unless whole numbers share their column.
    columns = ((cells[at] for _, cells in rows) for at in range(min(len(cells) for _, cells in rows)))
    if commas or (
        len(points) > 2
        and any(len({"." in cell for cell in cells if cell not in ("0", "nan")}) > 1 for cells in columns)
    ):
        raise InputError(
            f"In {name}, {(commas or points)[0]!r} may hold a decimal mark or a thousands mark. "
            + give("decimal", ",")
            + " or "
            + setting("decimal", ".")
            + "."
        )
    return "."
