"""Sort a heap of files into wells, by their names and by what they hold."""

import re
from contextlib import suppress
from dataclasses import dataclass
from itertools import takewhile
from pathlib import Path
from typing import Any

from ...values.checks import InputError
from ..tables.cells import REMARK, cells_of, count_numbers, delimiter_of
from ..tables.sheets import Sheet, is_workbook, sheets_of
from ..tables.text import encoding_of, lines_of
from . import roles
from .curves import could_be_a_log
from .las import entries_of, is_las
from .log_tables import names_logs
from .many_wells import Identity

LOGS = "path"  # as `load_well` calls them
_HEAD = 200_000  # bytes of a text file that are looked at
_WIDEST_BARE = 4  # columns of a well's table with no heading


@dataclass(frozen=True)
class _File:
    path: Path
    holds: tuple[str, ...]
    well: str = ""  # as its header has it
    text: str = ""


def _looked_at(path: Path) -> _File:
    if is_workbook(path):
        sheets = sheets_of(path)
        holds = [LOGS if names_logs(sheet) else _role_of(sheet, sheet.title) for sheet in sheets]
        text = "\n".join(text for sheet in sheets for _, text in [(0, sheet.title), *sheet.lines[:2000]])
        return _File(path, tuple(filter(None, holds)), text=text)
    with path.open("rb") as stream:
        head = stream.read(_HEAD)
    if not (encoding := encoding_of(head[:4000])):
        return _File(path, ())
    text = head.decode(encoding, "replace").replace("\r", "\n")
    if is_las(path):
        return _las(path, text)
    sheet = Sheet(path.name, lines_of(text)[: -1 if len(head) == _HEAD else None])
    role = LOGS if names_logs(sheet) else _role_of(sheet, path.name)
    return _File(path, (role,) if role else (), text=text)


def _las(path: Path, text: str) -> _File:
    above = re.split(r"(?im)^\s*~(?:A|Log_Data)", text)[0]
    entries, old = entries_of(above), re.search(r"(?im)^\s*VERS\s*\.\s*1", above)
    named = (each for each in entries if each.mnemonic.upper() == "WELL")
    well = next((each.description or each.value if old else each.value for each in named), "")
    curves = entries_of(re.split(r"(?im)^\s*~(?:C|Log_Def)", above)[-1].split("~")[0], curves=True)
    if any(map(could_be_a_log, curves)):
        return _File(path, (LOGS,), well)
    role = _role_of(Sheet("", [(1, " ".join(each.mnemonic for each in curves))]), path.name)
    return _File(path, (role,) if role else (), well, well)


def _role_of(sheet: Sheet, name: str) -> str | None:
    """By its heading, or else its name, or else the shape of its rows."""
    if len(by_heading := roles.roles_of(sheet)) == 1:
        return by_heading[0]
    rows = [text for _, text in sheet.lines if not REMARK.match(text)][-50:]
    cells = cells_of(rows[len(rows) // 2], sheet.delimiter or delimiter_of(rows, None)) if rows else []
    numbers = count_numbers(cells)
    if not 0 < numbers <= _WIDEST_BARE:
        return None
    by_name = (role for role, pattern in roles.TITLES.items() if re.search(pattern, name, re.IGNORECASE))
    by_shape = "tops" if numbers < len(cells) else {2: "checkshots", 3: "deviation", 4: "deviation"}.get(numbers)
    return next(by_name, by_shape if by_heading else None)


def grouped(paths: list[Path], known: tuple[str, ...] = ()) -> tuple[dict[str, dict[str, Any]], list[Path]]:
    """The arguments of `load_well` for each well, and the tables that fit none. Some wells may be `known` already."""
    files = []
    for path in paths:
        with suppress(InputError, OSError):  # what cannot be read is no well's
            files.append(_looked_at(path))
    wells: dict[str, dict[str, Any]] = {name: {} for name in known}
    for file in (each for each in files if LOGS in each.holds):
        name = file.well or re.sub(r"(?i)[ _-]*(logs?|curves|run ?\d*)$", "", file.path.stem) or file.path.stem
        name = Identity((name,)).among(list(wells)) or name
        wells.setdefault(name, {}).setdefault(LOGS, []).append(str(file.path))
    left = []
    for file in (each for each in files if set(each.holds) - {LOGS}):
        owners = _owners(file, wells)
        free = [(name, role) for name in owners for role in file.holds if role != LOGS and role not in wells[name]]
        for name, role in free:
            wells[name][role] = str(file.path)
        left += [] if free else [file.path]
    return {name: given for name, given in wells.items() if given}, left


def _owners(file: _File, wells: dict[str, dict[str, Any]]) -> list[str]:
    """By the well in its name or its text; by a name or a folder that it shares with logs; or the only well."""
    by_name = [name for name in wells if Identity((name,)).is_in(file.path.name)]
    if by_name:
        return [max(by_name, key=len)]
    if by_text := [
        name
        for name in wells
        if len(name) > 2 and re.search(r"[^\W\d]|\d{8}|/", name) and Identity((name,)).is_in(file.text)
    ]:
        return by_text
    logs = {name: Path(given[LOGS][0]) for name, given in wells.items() if LOGS in given}
    shared = {name: _letters_in_common(path.stem, file.path.stem) for name, path in logs.items()}
    alike = [name for name, count in shared.items() if count == max(shared.values()) >= 0.5 * len(logs[name].stem)]
    beside = [name for name, path in logs.items() if path.parent == file.path.parent]
    return next((each for each in (alike, beside, list(wells)) if len(each) == 1), [])


def _letters_in_common(one: str, other: str) -> int:
    return len(list(takewhile(lambda pair: pair[0] == pair[1], zip(one.lower(), other.lower(), strict=False))))
