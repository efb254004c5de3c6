"""Split lines of text into cells."""

import csv
import re

from .numerals import NUMBER, Cells

REMARK = re.compile(r'"?(#(?![A-Z/0]+[!?]|N/A)|%|!|//|@|\*(?!\S)|```)')  # but not a spreadsheet's #N/A or #REF!
_QUOTED_OR_BARE = re.compile(r'"([^"]*)"|(\S+)')


def delimiter_of(lines: list[str], decimal: str | None) -> str | None:
    """From lines of data. None stands for any run of spaces."""
    for mark in ";\t|":
        if sum(mark in text.strip() for text in lines) > len(lines) / 2:
            return mark
    text = "\n".join(line.strip(",;\t") for line in lines)
    if "," not in text or (
        re.search(r'[\d"] +[-+\d"]', text) and not re.search(r"(?m),[^\d\s]|\.\d*,|, |[^\d],", text)
    ):
        return None
    one_comma = all(line.count(",") <= 1 for line in text.split("\n"))
    # "-0,5" and "3,05" are no pairs of integers.
    lone_decimals = one_comma and not re.search(r"\.|,[-+ ]|[a-df-zA-DF-Z]", text) and re.search(r"(?m)^-0,|,0\d", text)
    return None if lone_decimals or (decimal == "," and '"' not in text) else ","


def fields_of(text: str, delimiter: str | None) -> list[str]:
    """Exactly as they are delimited, empty ones included."""
    if delimiter is None:
        return [quoted or bare for quoted, bare in _QUOTED_OR_BARE.findall(text)] if '"' in text else text.split()
    if '"' in text:
        try:
            cells = next(csv.reader([text], delimiter=delimiter, skipinitialspace=True))
        except csv.Error:  # an endless quoted cell, which the caller reports as no number
            cells = [text]
    else:
        cells = text.split(delimiter)
    return [cell.strip() for cell in cells]


def cells_of(text: str, delimiter: str | None) -> tuple[str, ...]:
    """As a person would read them."""
    if delimiter is None:  # "time (ms)" stays one name
        return tuple(fields_of(re.sub(r"(?<! ) ++(?=[(\[])", "_", text).rstrip(",;"), None))
    cells = fields_of(text, delimiter)
    while cells and not cells[-1]:
        cells.pop()
    # Hand-edited files mix tabs with spaces. A space that groups thousands stands before exactly three digits.
    if delimiter == "\t" and " " in text and re.search(r"\d +(?!\d{3}(?!\d))[-+\d]|\d  +\d|[.,]\d+ \d", text):
        return tuple(text.split() if all_numbers(text.split()) else cells)
    return tuple(cells)


def count_numbers(cells: Cells) -> int:
    return sum(bool(NUMBER.fullmatch(cell)) for cell in cells)


def all_numbers(cells: Cells) -> bool:
    return bool(cells) and all(NUMBER.fullmatch(cell) for cell in cells)
