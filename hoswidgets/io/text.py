"""Read text as people and spreadsheets save it. Every text reader goes through here."""

import codecs
import csv
import re
import unicodedata
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..values import checks
from ..values.checks import Array, InputError

LARGEST_TEXT = 512 * 2**20  # bytes
_NUMBER = re.compile(r"[+-]?(?:(?:\d[\d.,' ]*|[.,]\d+)(?:[eEdD][+-]?\d+)?|nan|inf(?:inity)?)", re.IGNORECASE)
_LOOKALIKES = str.maketrans({"\u2212": "-", "\u2013": "-", "\u2019": "'", "\ufeff": None, "\u200b": None, "\x1a": None})
Line = tuple[int, str]  # with its number in the file, from 1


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
    titles: list[str]  # the lines above the numbers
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
    comments = [line for line in lines if line[1].lstrip('"').startswith(("#", "%", "!", "//"))]
    body = sorted(set(lines) - set(comments)) if comments else lines
    if not body:
        raise InputError(f"{name} holds no numbers.")
    delimiter = _delimiter([text for _, text in body[len(body) // 2 :][:200]], decimal)
    rows = [(number, _cells(text, delimiter)) for number, text in body]
    if all(cells[:1] == [""] for _, cells in rows[len(rows) // 2 :]):  # a spreadsheet's empty first column
        rows = [(number, cells[1:] if cells[:1] == [""] else cells) for number, cells in rows]
    start = next((index for index, (_, cells) in enumerate(rows) if _numeric(cells)), None)
    if start is None:
        raise InputError(f"{name} holds no row of numbers. Its last line reads {body[-1][1][:60]!r}.")
    above = rows[start - 1][1] if start else []
    width = len(rows[min(start + 1, len(rows) - 1)][1])
    if (
        len(above) == width > 1
        and above[0]
        and 2 * sum(bool(_NUMBER.fullmatch(cell)) for cell in above) >= width + (above[0][0].isalpha())
    ):
        start -= 1  # a damaged first row, not a header: let it be reported
    titles = [text for number, text in lines if number < rows[start][0]]
    first_row = None
    if len(rows[start][1]) == 3 < width:
        first_row, start = _numbers(rows[start : start + 1], 3, name, decimal)[0], start + 1
    values = _numbers(
        rows[start:],
        len(rows[start][1]),
        name,
        "." if delimiter == "," and not decimal and not any('"' in text for _, text in body[start:]) else decimal,
    )
    headings = (_cells(title.lstrip("#%!/ "), delimiter) for title in reversed(titles))
    named = [cells for cells in headings if len(cells) == values.shape[1]]
    if len(named) > 1 and all(len(cell.strip("()[]")) <= 4 for cell in named[0]):  # a row of units
        named[0] = [f"{word} {unit}" for word, unit in zip(named[1], named[0], strict=True)]
    return Table(values, [cell.lower() for cell in named[0]] if named else [], titles, first_row)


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


def _numbers(rows: list[tuple[int, list[str]]], width: int, name: str, decimal: str | None) -> Array:
    decimal = decimal or _decimal_mark([cell for _, cells in rows for cell in cells], name)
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


def _decimal_mark(cells: list[str], name: str) -> str:
    with_comma = [cell for cell in cells if "," in cell]
    if not with_comma:
        return "."
    if both := next((cell for cell in with_comma if "." in cell), None):
        return "," if both.rindex(",") > both.rindex(".") else "."
    if not all(re.fullmatch(r"[+-]?[1-9]\d{0,2}(,\d{3})+", cell) for cell in with_comma):
        return ","
    if any("." in cell for cell in cells):
        return "."
    raise InputError(
        f"In {name}, {with_comma[0]!r} may hold a decimal comma or a thousands mark. Pass decimal=',' or decimal='.'."
    )


def uniform_step(values: Array) -> float | None:
    """The step of a rising, evenly spaced axis, allowing for rounded print; otherwise None."""
    if len(values) < 2 or not np.isfinite(values).all() or values[-1] <= values[0]:
        return None
    step = (values[-1] - values[0]) / (len(values) - 1)
    even = np.abs(values - values[0] - step * np.arange(len(values))).max() < 0.05 * step
    return float(f"{step:.12g}") if even else None
