"""Find the table of numbers in a text file.

Every reader of tables follows one rule: what the user says, then what the file says, then a guess where only
one reading is plausible, and otherwise a question. Each guess is reported.
"""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import zip_longest
from typing import Any

import numpy as np

from ...values import checks
from ...values.checks import Array, InputError
from ...values.messages import give
from .cells import REMARK, all_numbers, cells_of, count_numbers, delimiter_of
from .headings import SKIPPED, column_names, given_names
from .matching import Column, Quantity
from .numerals import MISSING, NUMBER, Cells, Row, assign, numbers_of
from .text import Line
from .units import uniform_step

_END_MARK = re.compile(r"\W*(eo[bdf]|end\b[\w ]*|[-=*_ ]+)\W*", re.IGNORECASE)
_CODE = re.compile(r"\d+([/:]\w|[-.]\w+[-.]\d|-[A-Za-z]).*")  # a date, a clock's time, or a name such as 15/9-F-12
_SAMPLE = 200  # lines from which the layout is judged


@dataclass(frozen=True, eq=False)
class Table:
    file: str
    values: Array  # (row, column)
    lines: Array  # each row's number in the file
    names: list[str]  # of the columns, in lower case; empty unless each one is named
    named_by_user: bool
    titles: list[str]  # the lines above the numbers
    first_row: Array | None  # a shorter row of numbers that stood above the rest
    labels: dict[int, list[str]] = field(default_factory=dict)  # the columns of text, by their place among all
    option: str = "columns"  # with which the user names the columns

    def columns(self, quantity: Quantity) -> list[int]:
        """All that bear one of its names."""
        return [index for index, name in enumerate(self.names) if quantity.is_in(name)]

    def column(
        self, quantity: Quantity, notes: list[str], among: Iterable[int] | None = None, prefer: Any = None
    ) -> int | None:
        """The one that holds it."""
        chosen = range(len(self.names)) if among is None else among
        columns = {at: Column(self.name_of(at), self.values[:, at]) for at in chosen}
        return quantity.the_one(columns, self.file, self.option, notes, prefer)

    @property
    def skipped(self) -> list[int]:
        return [index for index, name in enumerate(self.names) if name in SKIPPED]

    def ask(self, doubt: str, example: str) -> InputError:
        return InputError(
            f"{self.file} {doubt}. " + give(self.option) + f" to name them in order, {example}, with - for any other."
        )

    def name_of(self, column: int) -> str:
        return self.names[column] if self.names else ""

    def place_of(self, column: int) -> int:
        """Where a column of numbers stands among all the file's columns."""
        return [place for place in range(column + len(self.labels) + 1) if place not in self.labels][column]

    def says(self, pattern: str) -> re.Match[str] | None:
        """The first match in the lines above the numbers."""
        return next(filter(None, (re.search(pattern, title, re.IGNORECASE) for title in self.titles)), None)

    def note_gaps(self, whole: Array, what: str) -> list[str]:
        """A note of the rows that are not `whole`, if there are any."""
        count, first = int(np.sum(~whole)), self.lines[np.argmin(whole)]
        some = f"{count} {what}s" if count > 1 else f"1 {what}"
        return [f"Left out {some} with no value, the first on line {first}."] if count else []

    def step_of(self, column: int) -> float:
        """The step of a column of times, which must be even."""
        times = self.values[:, column]
        if (step := uniform_step(times)) is not None:
            return step
        with np.errstate(all="ignore"):
            steps = np.diff(times)
            usual = np.median(steps) if len(steps) else 1
            odd = np.flatnonzero(~(np.abs(steps / usual - 1) < 0.2) | (steps <= 0))
        place = f" at line {self.lines[odd[0] + 1]}" if len(odd) else ""
        raise InputError(
            f"The times in {self.file} do not rise evenly{place}. Look for a missing or repeated row, "
            "or for times with too few digits."
        )


def parse_table(
    lines: list[Line],
    file: str,
    decimal: str | None = None,
    *,
    columns: Any = None,
    gaps: bool = False,
) -> Table:
    """Find the delimiter, the decimal mark and where the numbers start; refuse anything irregular after that.

    `columns` are the user's names. With `gaps`, an empty cell or a word such as NULL is NaN.
    """
    body = body_of(lines)
    delimiter = delimiter_of([text for _, text in _middle(body)], decimal)
    cells: list[Row] = [(number, cells_of(text, delimiter)) for number, text in body]
    return table_of(cells, lines, file, delimiter, decimal, columns, "columns", gaps)


def table_of(
    cells: list[Row],
    lines: list[Line],
    file: str,
    delimiter: str | None,
    decimal: str | None,
    columns: Any,
    option: str,
    gaps: bool,
) -> Table:
    """From the `cells` of those `lines` that are no remarks. The user's `columns` were given as `option`."""
    checks.choice("decimal", decimal, (None, ".", ","))
    if not cells:
        raise InputError(f"{file} holds no numbers.")
    labels = _label_columns(_middle(cells), cells)
    rows: list[Row] = (
        [(number, tuple(c for index, c in enumerate(row) if index not in labels)) for number, row in cells]
        if labels
        else cells
    )
    width = Counter(len(row) for _, row in rows if all_numbers(row[:3])).most_common(1)
    start = _first_data_row(rows, width[0][0], bool(labels)) if width else None
    if start is None:
        if spoiled := next(
            (cell for cell in cells[-1][1] if re.match(r"\W?\d", cell) and not NUMBER.fullmatch(cell)), ""
        ):
            raise InputError(
                f"Line {cells[-1][0]} of {file} holds {spoiled[:40]!r}, which is not a number. "
                "Put units in the heading."
            )
        raise InputError(f"{file} holds no row of numbers. Its last line reads {dict(lines)[cells[-1][0]][:60]!r}.")
    titles, rows, first_row = [text for number, text in lines if number < rows[start][0]], rows[start:], None
    if not gaps and len(rows) > 1 and len(rows[0][1]) == 3 < len(rows[1][1]):
        first_row, rows = numbers_of(rows[:1], file, decimal)[0], rows[1:]
    rows = _rectangular(rows, file, gaps, delimiter)
    values = numbers_of(rows, file, decimal)
    heading = (
        cells_of(titles[-1], delimiter) if titles and delimiter and not labels and not REMARK.match(titles[-1]) else ()
    )
    if columns is None and len(heading) > values.shape[1] and not any(map(NUMBER.fullmatch, heading)):
        titles[-1] = str(delimiter).join(heading[: values.shape[1]])  # its last columns are empty
    names = column_names(titles, delimiter, values.shape[1], labels) or _from_labels(cells[-1][1], labels)
    if columns is not None:
        names = given_names(option, columns, values, labels, names, file)
    texts = {at: [row[at] if at < len(row) else "" for _, row in cells[-len(rows) :]] for at in sorted(labels)}
    numbers = np.array([number for number, _ in rows])
    return Table(file, values, numbers, names, columns is not None, titles, first_row, texts, option)


def body_of(lines: list[Line]) -> list[Line]:
    """Without remarks and closing marks. Where every line is a remark, the table may be among them."""
    body = [line for line in lines if not REMARK.match(line[1])]
    body = body or [(number, rest) for number, text in lines if (rest := text.lstrip("#%! \t"))]
    while body and _END_MARK.fullmatch(body[-1][1]) and not re.search(r"\d", body[-1][1]):
        body.pop()
    return body


def _middle(items: list[Any]) -> list[Any]:
    """Some of the later lines, which are surely data, unless they lie in a long header."""
    return items[max(len(items) // 2, len(items) - _SAMPLE) :]


def _label_columns(rows: list[Row], everywhere: list[Row]) -> set[int]:
    """Columns that never hold a number, such as a horizon's name or a spreadsheet's empty margin."""
    rows = [row for row in rows if count_numbers(row[1][:12]) > 1]
    columns = list(zip_longest(*(cells for _, cells in rows), fillvalue=""))

    def is_label(cells: tuple[str, ...]) -> bool:
        # A name such as 15/9-F-12 starts like a number, but stays the same from row to row.
        constant = len(set(cells)) == 1 < len(cells) and not NUMBER.fullmatch(cells[0])
        coded = any(cells) and all(_CODE.fullmatch(cell) and not NUMBER.fullmatch(cell) for cell in cells if cell)
        return constant or coded or not any(re.match(r"[-+(.]*\d|nan$|[-+]?inf$", cell, re.I) for cell in cells)

    # A column that is merely empty in these rows may hold numbers in the others.
    def is_margin(index: int) -> bool:
        later = (cells[index] for _, cells in everywhere if index < len(cells) >= len(columns) - 1)
        return index < len(columns) - 1 and not any(columns[index]) and not any(map(NUMBER.fullmatch, later))

    labels = {
        index
        for index, cells in enumerate(columns)
        if is_label(cells) and (not all(map(MISSING.fullmatch, cells)) or is_margin(index))
    }
    alone = len(rows) == 1 and not any(re.search("[a-z]{2}", columns[index][0], re.I) for index in labels)
    return labels if len(columns) - len(labels) > 1 and not alone else set()


def _from_labels(cells: Cells, labels: set[int]) -> list[str]:
    """Charisma names the numbers in every row: "INLINE : 100 XLINE : 200"."""
    names, word = [], ""
    for index, cell in enumerate(cells):
        if index not in labels:
            names.append(word if re.fullmatch("(in|x|cross)line", word) else "")
        word = (cell.strip(":-").lower() or word) if index in labels else ""
    return names if any(names) else []


def _first_data_row(rows: list[Row], width: int, labelled: bool) -> int | None:
    def is_data(cells: Cells) -> bool:
        # A lone number above a table, such as a year or the end of "VERSION 1", is a title.
        return all_numbers(cells) and (len(cells) > 1 or width == 1) and not (labelled and len(cells) < width - 1)

    def damaged(cells: Cells) -> bool:
        """Mostly numbers, so data rather than a heading such as "time, 101, 102"."""
        count = count_numbers(cells)
        axis = np.empty(count)
        names_columns = len(cells) > count > 2 and assign(axis, cells[-count:]) and uniform_step(axis)
        headed = bool(cells) and bool(re.fullmatch(r"[^\W\d]\D*", cells[0])) and not MISSING.fullmatch(cells[0])
        short = 0 < count == len(cells) < width
        return short or (len(cells) == width and 2 * count >= width + headed and not names_columns)

    start = next((index for index, (_, cells) in enumerate(rows) if is_data(cells)), None)
    while start and damaged(rows[start - 1][1]):
        start -= 1
    return start


def _rectangular(rows: list[Row], file: str, gaps: bool, delimiter: str | None) -> list[Row]:
    widths = Counter(len(cells) for _, cells in rows)
    width = widths.most_common(1)[0][0]
    if gaps:
        # Between spaces, nothing shows which cell is missing, so only the last may be.
        width = (
            max(width, len(rows[0][1]))
            if len(widths) == 1
            else max(n for n, count in widths.items() if count > 1 or n == width)
        )
        shortest = 2 if delimiter else max(width - 1, 2)
        padded = [
            (
                n,
                (*cells, *[""] * (width - len(cells)))
                if width > len(cells) >= shortest and all_numbers(cells[:2])
                else cells,
            )
            for n, cells in rows
        ]
        rows = [(n, tuple("nan" if MISSING.fullmatch(cell) else cell for cell in cells)) for n, cells in padded]
    for number, cells in rows:
        if len(cells) != width:
            raise InputError(
                f"Line {number} of {file} has {len(cells)} values where the others have {width}: "
                f"{' '.join(cells)[:40]!r}. Correct it, or start it with # if it is a remark."
            )
    return rows
