"""Turn cells of text into numbers, whatever their decimal and thousands marks."""

import re

import numpy as np

from ...values.checks import Array, InputError
from ...values.messages import give, setting

NUMBER = re.compile(r"[+-]?(?:(?:\d[\d.,' ]*|[.,]\d+)(?:[eEdD][+-]?\d+)?|nan|inf(?:inity)?)", re.IGNORECASE)
MISSING = re.compile(r"|#?n/?a|null|none|undef(ined)?|[-*?]+", re.IGNORECASE)
Row = tuple[int, list[str]]  # with its line's number in the file


def assign(row: Array, cells: list[str]) -> bool:
    """Fill `row` if every cell is a plain number."""
    try:
        row[:] = [float(cell) for cell in cells]
    except ValueError:
        return False
    return True


def thousands_marks(decimal: str) -> re.Pattern[str]:
    return re.compile(rf"(?<=\d)[{',' if decimal == '.' else '.'}' ](?=\d{{3}}(?!\d))")


def numbers_of(rows: list[Row], name: str, decimal: str | None) -> Array:
    """`rows` are equally long, and from the file `name`."""
    decimal = decimal or decimal_mark(rows, name)
    grouping = thousands_marks(decimal)
    values = np.empty((len(rows), len(rows[0][1])))
    for row, (number, cells) in zip(values, rows, strict=True):
        if decimal == "." and assign(row, cells):
            continue
        for column, cell in enumerate(cells):
            tidy = grouping.sub("", cell)
            mixed = decimal == "," and "." in tidy
            if mixed or not assign(row[column : column + 1], [tidy.replace(decimal, ".").lower().replace("d", "e")]):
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
    columns = zip(*(cells for _, cells in rows), strict=False)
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
