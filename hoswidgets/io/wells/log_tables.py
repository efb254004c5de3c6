"""Logs as a table with a heading: CSV, a sheet of a workbook, or a DataFrame."""

import re
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from ...values.checks import InputError
from ..tables.cells import REMARK, count_numbers, fields_of
from ..tables.matching import FINAL, SUPERSEDED
from ..tables.numerals import NUMBER, Faults, numbers_in
from ..tables.quantities import DEPTH, LOG_TIME
from ..tables.sheets import Sheet, chosen_sheet, frame_headings, is_workbook, sheets_of, titled, with_index
from ..tables.text import lines_of, read_text
from ..tables.units import METRES, SECONDS, are_units, log_unit
from .curves import could_be_a_log
from .log_files import Entry, LogFile, curves_of
from .many_wells import Identity, naming_columns, own_rows
from .rows import NULL, check_length, columns_of
from .statements import stated_length
from .well_tables import without_footer

_LONGEST_PREAMBLE = 500  # lines


def _entry(heading: str, unit: str = "") -> Entry:
    """From a heading such as "DT (us/ft)", "RHOB_g/cc" or "Depth m"."""
    name = re.sub(
        rf"(?i)[\s_]*[(\[]({SUPERSEDED}|{FINAL})[)\]]", r"_\1", heading.strip()
    )  # "DT (raw)" has no such unit
    if bracketed := re.fullmatch(r"(.+?)[\s_]*[(\[](.*)[)\]]", name):
        name, unit = bracketed[1], unit or bracketed[2]
    for cut in re.finditer(r"[\s_.,]+", name):
        if not unit and (
            (rest := name[cut.end() :].lower()) in METRES or rest in SECONDS.keys() - {"s"} or log_unit(rest)
        ):
            name, unit = name[: cut.start()], rest
    return Entry(re.sub(r"\s+", "_", name), unit.strip("()[] "), description=name.replace("_", " "))


def _heading(line: str) -> tuple[str | None, list[str]] | None:
    """The delimiter and the names, if this line names an index and a log."""
    for delimiter in [mark for mark in "\t;,|" if mark in line.strip("\t;,| ")] + [None] * ("," not in line):
        cells = fields_of(re.sub(r" (?=[(\[])", "_", line.lstrip("#%! ")), delimiter)
        entries = [_entry(cell) for cell in cells if cell]
        indexed = any(DEPTH.is_in(each.mnemonic) or LOG_TIME.is_in(each.mnemonic) for each in entries)
        if indexed and len(entries) > 1 and not any(map(NUMBER.fullmatch, cells)) and any(map(could_be_a_log, entries)):
            return delimiter, cells
    return None


def names_logs(sheet: Sheet) -> bool:
    return any(_heading(text) for _, text in sheet.lines[:_LONGEST_PREAMBLE])


def read_log_table(path: Path, identity: Identity, options: dict[str, Any], notes: list[str]) -> list[LogFile]:
    """One for each table, where several stand side by side, each after a depth of the same name."""
    if is_workbook(path):
        clues = (names_logs, lambda sheet: identity.is_in(sheet.title), titled("log|curve|las"))
        sheet = chosen_sheet(sheets_of(path), path.name, "log_sheet", options.get("log_sheet"), clues)
    else:
        text = read_text(path)
        check_length(path.name, text.count("\n"))
        sheet = Sheet(path.name, lines_of(text))
    named = [options[each].lower() for each in ("sonic", "impedance") if each in options]
    at, delimiter, names = _find_heading(sheet, named)
    lines, units = sheet.lines[at + 1 :], [""] * len(names)
    for neighbour in (*lines[:1], *sheet.lines[max(at - 1, 0) : at]):
        cells = fields_of(neighbour[1].lstrip("#%! "), delimiter)
        if not any(map(NUMBER.fullmatch, cells)) and len(cells) > 1 and are_units(cells) and not any(units):
            units, lines = (cells + units)[: len(names)], [line for line in lines if line is not neighbour]
    titles, lines = [text for _, text in sheet.lines[:at]], [line for line in lines if not REMARK.match(line[1])]
    lines = without_footer(lines, delimiter, sheet.name, notes)
    header = []
    if lines and (naming := naming_columns(names)):
        rows = [fields_of(text, delimiter) + [""] * len(names) for _, text in lines]
        keep = own_rows([[row[column] for row in rows] for column in naming], identity, sheet.name, notes)
        lines = [line for line, kept in zip(lines, keep, strict=True) if kept]
        header = [Entry("WELL", value=rows[keep.index(True)][naming[0]])]
    if sheet.delimiter:  # a sheet's rows are whole, though their last cells may be left out
        cells_of_rows = ((number, (text.split("\t") + [""] * len(names))[: len(names)]) for number, text in lines)
        found = numbers_in(cells_of_rows, len(names), options.get("decimal", "."), NULL)
    else:
        first = lines[0][0] if lines else 1
        kept = dict(lines)
        body = "\n".join(kept.get(number, "") for number in range(first, lines[-1][0] + 1)) if lines else ""
        found = columns_of(
            body, first, len(names), sheet.name, delimiter=delimiter, wrapped=False, decimal=options.get("decimal")
        )
    entries = [_with_stated_unit(_entry(*each), titles) for each in zip(names, units, strict=True)]
    curves = curves_of(sheet.name, entries, *found)
    index = next((each.mnemonic for each in entries if DEPTH.is_in(each.mnemonic)), None)
    starts = [0, *[at for at, each in enumerate(entries) if each.mnemonic == index][1:]]
    if any(not any(map(could_be_a_log, entries[first:stop])) for first, stop in pairwise([*starts, None])):
        starts = [0]
    return [LogFile(path.name, curves[first:stop], header, titles=titles) for first, stop in pairwise([*starts, None])]


def _find_heading(sheet: Sheet, named: list[str]) -> tuple[int, str | None, list[str]]:
    """The last line before the numbers that could be one. The user's own `named` curves mark it too."""
    found = None
    for at, (_, text) in enumerate(sheet.lines[:_LONGEST_PREAMBLE]):
        delimiter = sheet.delimiter or next((mark for mark in "\t;,|" if mark in text), None)
        cells = fields_of(text, delimiter)
        if heading := _heading(text):
            found = at, *heading
        elif any(_entry(cell).mnemonic.lower() in named for cell in cells):
            found = at, delimiter, cells
        elif found and count_numbers(cells) > 1:
            break
    if not found:
        raise InputError(
            f"{sheet.name} is not a LAS file, nor a table whose heading names a depth and a sonic, such as "
            "'DEPTH (m), DT (us/ft)'. For arrays, use hw.Well."
        )
    return found


def _with_stated_unit(entry: Entry, titles: list[str]) -> Entry:
    stated = None if entry.unit or not DEPTH.is_in(entry.mnemonic) else stated_length(titles)
    return replace(entry, unit="m" if stated == 1 else "ft") if stated else entry


def read_log_frame(frame: Any, identity: Identity, notes: list[str]) -> LogFile:
    import pandas as pd

    file, header = "the DataFrame", []
    check_length(file, len(frame))
    frame = with_index(frame)
    names = ["DEPTH" if name == "index" else name for name in frame_headings(frame)]
    units = [""] * len(names)
    if len(frame) and all(isinstance(cell, str) or pd.isna(cell) for cell in frame.iloc[0]):
        cells = [cell if isinstance(cell, str) else "" for cell in frame.iloc[0]]
        units, frame = (cells, frame.iloc[1:]) if are_units(cells) else (units, frame)
    if len(frame) and (naming := naming_columns(names)):
        frame = frame[
            own_rows([frame.iloc[:, at].fillna("").astype(str).tolist() for at in naming], identity, file, notes)
        ]
        header = [Entry("WELL", value=str(frame.iloc[0, naming[0]]))]
    values, faults = np.full((len(frame), len(names)), np.nan), Faults()
    for column in range(len(names)):
        series = frame.iloc[:, column]
        if series.dtype.kind in "fiu":
            values[:, column] = series.to_numpy(float, na_value=np.nan)
        else:
            cells_of_rows = enumerate(([""] if pd.isna(cell) else [str(cell).strip()] for cell in series), start=1)
            values[:, column : column + 1], fault = numbers_in(cells_of_rows, 1, ".", NULL)
            faults |= {column: fault[0]} if fault else {}
    return LogFile(
        file, curves_of(file, [_entry(*each) for each in zip(names, units, strict=True)], values, faults), header
    )
