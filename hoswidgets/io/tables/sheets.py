"""Text files, Excel sheets and DataFrames, all as numbered lines, so that one parser reads their tables."""

import re
import warnings
import zipfile
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from numbers import Real
from pathlib import Path
from typing import Any

from ...values.checks import InputError
from ...values.messages import give
from .matching import narrowed
from .text import LARGEST_TEXT, Line, read_lines


@dataclass(frozen=True, eq=False)
class Sheet:
    """`name` is for messages, and `title` is a workbook's own. Cells that were not text are parted by tabs."""

    name: str
    lines: list[Line]
    delimiter: str | None = None
    title: str = ""

    @classmethod
    def of_rows(cls, name: str, rows: Iterable[Sequence[Any]], title: str = "", first: int = 1) -> "Sheet":
        lines = ((number, "\t".join(map(_text, row))) for number, row in enumerate(rows, start=first))
        return cls(name, [line for line in lines if line[1].strip()], "\t", title)


def _text(cell: Any) -> str:
    if isinstance(cell, Real) and not isinstance(cell, bool):
        return "" if cell != cell else f"{float(cell):.15g}"
    return "" if cell is None else " ".join(str(cell).replace('"', "'").split())


def is_frame(value: Any) -> bool:
    return hasattr(value, "columns") and hasattr(value, "itertuples")


def with_index(frame: Any) -> Any:
    """With its index as a column, unless that only counts the rows."""
    counts_rows = frame.index.names == [None] and frame.index.dtype.kind in "iu"
    return frame if counts_rows or set(frame.index.names) & set(frame.columns) else frame.reset_index()


def frame_headings(frame: Any) -> list[str]:
    return [" ".join(map(str, name)) if isinstance(name, tuple) else str(name) for name in frame.columns]


def sheet_of_frame(frame: Any) -> Sheet:
    frame = with_index(frame).astype(object)
    headings = frame_headings(frame)
    heading = [] if all(name.isdigit() for name in headings) else [headings]
    return Sheet.of_rows("the DataFrame", [*heading, *frame.where(frame.notna(), None).itertuples(index=False)])


def is_workbook(path: Path) -> bool:
    try:
        with zipfile.ZipFile(path) as archive:
            return "xl/workbook.xml" in archive.namelist()
    except (zipfile.BadZipFile, NotImplementedError, ValueError):
        with path.open("rb") as stream:
            return stream.read(2) == b"PK" and path.suffix.lower() in (".xlsx", ".xlsm")


def sheets_of(path: Path, *, names: bool = False) -> list[Sheet]:
    """A text file is one sheet. `names` is as for `read_lines`."""
    return _workbook(path) if is_workbook(path) else [Sheet(path.name, read_lines(path, names=names))]


def _is_uncalculated(path: Path, sheet: Any) -> bool:
    """A script writes a formula with no value beside it, and its cell then reads as empty."""
    with zipfile.ZipFile(path) as archive:
        part = getattr(sheet, "_worksheet_path", None)
        return part in archive.namelist() and bool(re.search(rb"</f>(<v ?/>|<v></v>)?</c>", archive.read(part)))


def _workbook(path: Path) -> list[Sheet]:
    import openpyxl

    try:
        with zipfile.ZipFile(path) as archive:
            size = sum(member.file_size for member in archive.infolist())
        if size > LARGEST_TEXT:
            raise InputError(f"{path.name} unpacks to over {LARGEST_TEXT >> 20} MiB. Save the sheet alone, as CSV.")
        with path.open("rb") as stream, warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of styles and extensions that it skips
            book, sheets = openpyxl.load_workbook(stream, read_only=True, data_only=True), []
            for each in book.worksheets:
                each.reset_dimensions()  # which some writers state wrongly
                name = f"sheet {each.title!r} of {path.name}"
                name += " (whose formulas have no values until Excel saves it)" * _is_uncalculated(path, each)
                sheets.append(Sheet.of_rows(name, each.iter_rows(values_only=True), each.title))
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever its parsers raise
        raise InputError(f"{path.name} is a damaged Excel workbook. Save it again, or as CSV.") from error
    if not (sheets := [sheet for sheet in sheets if sheet.lines]):
        raise InputError(f"The workbook {path.name} has no sheet with values.")
    return sheets


def chosen_sheet(
    sheets: list[Sheet], file: str, option: str, wanted: str | None, clues: Iterable[Callable[[Sheet], Any]]
) -> Sheet:
    """The one that is `wanted`, or the only one left once each of the `clues` has narrowed the choice."""
    titles, fitting = ", ".join(repr(sheet.title) for sheet in sheets), sheets
    if wanted is not None:
        if not sheets[0].title:
            raise InputError(f"{file} is not a workbook, so it has no sheet {wanted!r}.")
        fitting = [sheet for sheet in sheets if sheet.title.strip().lower() == wanted.strip().lower()]
    fitting = narrowed(fitting, clues)
    if len(fitting) != 1:
        raise InputError(f"{file} has the sheets {titles}. " + give(option) + " to pick one of those.")
    return fitting[0]


def titled(pattern: str) -> Callable[[Sheet], Any]:
    return lambda sheet: re.search(pattern, sheet.title, re.IGNORECASE)
