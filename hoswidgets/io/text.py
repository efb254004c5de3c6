"""Read text as people and spreadsheets save it. Every text reader goes through here."""

import codecs
import csv
import re
import unicodedata
from dataclasses import dataclass
from itertools import zip_longest
from pathlib import Path

import numpy as np

from ..values import checks
from ..values.checks import Array, InputError

LARGEST_TEXT = 512 * 2**20  # bytes
_NUMBER = re.compile(r"[+-]?(?:(?:\d[\d.,' ]*|[.,]\d+)(?:[eEdD][+-]?\d+)?|nan|inf(?:inity)?)", re.IGNORECASE)
_LOOKALIKES = str.maketrans({"\u2212": "-", "\u2013": "-", "\u2019": "'", "\ufeff": None, "\u200b": None, "\x1a": None})
Line = tuple[int, str]  # with its number in the file, from 1
Row = tuple[int, list[str]]
_REMARK = re.compile(r'"?(#(?![A-Z/0]+[!?]|N/A)|%|!|//|```)')  # but not a spreadsheet's #N/A or #REF!


def encoding_of(head: bytes) -> str | None:
    """The Unicode encoding that these first bytes imply, or None if they are not text."""
    marks = {
        codecs.BOM_UTF32_LE: "utf-32",
        codecs.BOM_UTF32_BE: "utf-32",
        codecs.BOM_UTF16_LE: "utf-16",
        codecs.BOM_UTF16_BE: "utf-16",
    }
    for mark, name in marks.items():
        if head.startswith(mark):
            return name
    if b"\0" not in head.rstrip(b"\0") and (head.strip(b"\0") and len(head.rstrip(b"\0")) > len(head) - 8):
        return "utf-8"
    for name, low, high in (("utf-16-le", head[::2], head[1::2]), ("utf-16-be", head[1::2], head[::2])):
        if b"\0" not in low and high.count(0) > 0.8 * len(high):
            return name
    return None


def read_lines(path: Path) -> list[Line]:
    """The lines that are not blank, trimmed of spaces."""
    if path.stat().st_size > LARGEST_TEXT:
        raise InputError(f"{path.name} is over the {LARGEST_TEXT >> 20} MiB limit for text. Export it as SEG-Y.")
    raw = path.read_bytes()
    encoding = encoding_of(raw[:4000])
    if encoding is None:
        raise InputError(f"{path.name} is not a text file. Check that its suffix matches its format.")
    try:
        text = raw.decode(encoding)
    except UnicodeDecodeError as error:
        if encoding != "utf-8":
            raise InputError(f"{path.name} is damaged {encoding} text. Save it again as UTF-8.") from error
        text = raw.decode("cp1252", "replace")  # code pages agree on digits, so only titles could suffer
    if not text.isascii() or "\x1a" in text:
        text = unicodedata.normalize("NFKC", text).translate(_LOOKALIKES)
    lines = enumerate(re.split(r"\r\r\n|\r\n|\n|\r", text), start=1)
    return [(number, line.strip(" \0")) for number, line in lines if line.strip(' \t,;"|\0\f')]


def plain_text(text: str) -> str:
    """One printable ASCII line that no header, spreadsheet or browser can take for anything but text."""
    ascii_only = unicodedata.normalize("NFKD", text.replace("±", "+/-").replace("°", " deg")).encode("ascii", "ignore")
    return " ".join(re.sub(r"[^\w .()+/%-]", " ", ascii_only.decode()).split()).lstrip("+- ")[:70]


@dataclass(frozen=True, eq=False)
class Table:
    values: Array  # (row, column)
    names: list[str]  # of the columns, in lower case; empty unless a header row names each one
    first_row: Array | None  # a shorter row of numbers that stood above the rest

    def column(self, pattern: str) -> int | None:
        return next((index for index, name in enumerate(self.names) if re.search(pattern, name)), None)

    def seconds_per_unit(self, column: int) -> float | None:
        """What the column's name says of its unit of time."""
        words = set(re.findall("[a-z]+", self.names[column])) if self.names else set()
        if words & {"ms", "msec", "millisecond", "milliseconds", "timems"}:
            return 1e-3
        return 1.0 if words & {"s", "sec", "second", "seconds"} else None


def parse_table(lines: list[Line], name: str, decimal: str | None = None) -> Table:
    """Find the delimiter, the decimal mark and where the numbers start; refuse anything irregular after that."""
    checks.choice("decimal", decimal, (None, ".", ","))
    body = [line for line in lines if not _REMARK.match(line[1])]
    if not body:
        raise InputError(f"{name} holds no numbers.")
    delimiter = _delimiter([text for _, text in body[len(body) // 2 :][:200]], decimal)
    rows = [(number, _cells(text, delimiter)) for number, text in body]
    labels = _label_columns(rows[len(rows) // 2 :][:200])
    rows = [(number, _without(cells, labels)) for number, cells in rows] if labels else rows
    start = _first_data_row(rows)
    if start is None:
        raise InputError(f"{name} holds no row of numbers. Its last line reads {body[-1][1][:60]!r}.")
    titles, rows, first_row = [text for number, text in lines if number < rows[start][0]], rows[start:], None
    if len(rows) > 1 and len(rows[0][1]) == 3 < len(rows[1][1]):
        first_row, rows = _numbers(rows[:1], name, decimal)[0], rows[1:]
    values = _numbers(rows, name, decimal)
    headings = [_without(_cells(title.lstrip("#%!/ "), delimiter), labels) for title in reversed(titles)]
    return Table(values, _names(headings, values.shape[1]), first_row)


def _without(cells: list[str], columns: set[int]) -> list[str]:
    return [cell for column, cell in enumerate(cells) if column not in columns]


def _label_columns(rows: list[Row]) -> set[int]:
    """Columns that never hold a number, such as a horizon's name or a spreadsheet's empty margin."""
    columns = list(zip_longest(*(cells for _, cells in rows), fillvalue=""))
    labels = {
        index
        for index, cells in enumerate(columns)
        if not any(re.match(r"[-+(.]*\d|nan$|[-+]?inf", c, re.I) for c in cells)
    }
    return labels if len(rows) > 1 and len(columns) - len(labels) > 1 else set()


def _first_data_row(rows: list[Row]) -> int | None:
    start = next((index for index, (_, cells) in enumerate(rows) if _numeric(cells)), None)
    if not start:
        return start
    above, width = rows[start - 1][1], len(rows[start][1])
    numbers = [cell for cell in above if _NUMBER.fullmatch(cell)]
    axis = np.empty(len(numbers))
    names_columns = len(numbers) == width - 1 > 2 and _assign(axis, above[1:]) and uniform_step(axis)
    # A row that is mostly numbers is damaged data rather than a header: start there, so that it is reported.
    damaged = len(above) == width and 2 * len(numbers) >= width + bool(above and above[0][:1].isalpha())
    return start - 1 if damaged and not names_columns else start


def _names(headings: list[list[str]], width: int) -> list[str]:
    """The nearest line above the numbers that has a word for each column, joined with a row of units."""
    named = [cells for cells in headings if len(cells) == width]
    if len(named) > 1 and all(len(cell.strip("()[]")) <= 4 for cell in named[0]):
        named[0] = [f"{word} {unit}" for word, unit in zip(named[1], named[0], strict=True)]
    return [cell.lower() for cell in named[0]] if named else []


def _delimiter(sample: list[str], decimal: str | None) -> str | None:
    """None stands for any run of spaces."""
    for mark in ";\t|":
        if all(mark in text.strip() for text in sample):
            return mark
    text = "\n".join(line.strip(",;\t") for line in sample)
    if "," not in text or re.search(r'[\d"] +[-+\d"]', text):
        return None
    one_comma = all(line.count(",") <= 1 for line in text.split("\n"))
    # "-0,5" and "3,05" are no pairs of integers.
    lone_decimals = one_comma and not re.search(r"\.|,[-+ ]", text) and re.search(r"(?m)^-0,|,0\d", text)
    return None if lone_decimals or (decimal == "," and '"' not in text) else ","


def _cells(text: str, delimiter: str | None) -> list[str]:
    if delimiter is None:
        joined = re.sub(r" +(?=[(\[])", "_", text)  # keep "time (ms)" one name
        return [cell.strip('"') for cell in joined.rstrip(",;").split()]
    cells = (
        next(csv.reader([text], delimiter=delimiter, skipinitialspace=True)) if '"' in text else text.split(delimiter)
    )
    cells = [cell.strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _numeric(cells: list[str]) -> bool:
    return bool(cells) and all(_NUMBER.fullmatch(cell) for cell in cells)


def _numbers(rows: list[Row], name: str, decimal: str | None) -> Array:
    decimal, width = decimal or _decimal_mark(rows, name), len(rows[0][1])
    grouping = re.compile(rf"(?<=\d)[{',' if decimal == '.' else '.'}' ](?=\d{{3}}(?!\d))")
    values = np.empty((len(rows), width))
    for index, (number, cells) in enumerate(rows):
        if len(cells) != width:
            raise InputError(
                f"Line {number} of {name} has {len(cells)} values where the lines before have {width}: "
                f"{' '.join(cells)[:40]!r}. Complete it, or start it with # if it is a remark."
            )
        if decimal == "." and _assign(values[index], cells):
            continue
        for column, cell in enumerate(cells):
            tidy = grouping.sub("", cell)
            mixed = decimal == "," and "." in tidy
            if mixed or not _assign(
                values[index, column : column + 1], [tidy.replace(decimal, ".").lower().replace("d", "e")]
            ):
                raise InputError(f"Line {number} of {name} holds {cell[:40]!r}, which is not a number. Correct it.")
    return values


def _assign(row: Array, cells: list[str]) -> bool:
    try:
        row[:] = [float(cell) for cell in cells]
    except ValueError:
        return False
    return True


def _decimal_mark(rows: list[Row], name: str) -> str:
    commas, points = ([cell for _, cells in rows for cell in cells if mark in cell] for mark in ",.")
    if both := next((cell for cell in commas if "." in cell), None):
        return "," if both.rindex(",") > both.rindex(".") else "."
    for mark, marked in ((",", commas), (".", points)):
        if not all(re.fullmatch(r"[+-]?[1-9]\d{0,2}([.,]\d{3})+", cell) for cell in marked):
            return mark
    # Every mark stands before three digits. Points are decimal unless whole numbers share their column.
    columns = zip(*(cells for _, cells in rows), strict=False)
    if commas or (
        len(points) > 2 and any(len({"." in cell for cell in cells if cell != "0"}) > 1 for cells in columns)
    ):
        raise InputError(
            f"In {name}, {(commas or points)[0]!r} may hold a decimal mark or a thousands mark. "
            "Pass decimal=',' or decimal='.'."
        )
    return "."


def uniform_step(values: Array) -> float | None:
    """The step of a rising, evenly spaced axis, allowing for rounded print; otherwise None."""
    if len(values) < 2 or not np.isfinite(values).all() or values[-1] <= values[0]:
        return None
    step = (values[-1] - values[0]) / (len(values) - 1)
    even = np.abs(values - values[0] - step * np.arange(len(values))).max() < 0.05 * step
    return float(f"{step:.12g}") if even else None
