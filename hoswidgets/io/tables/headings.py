"""Find the names of a table's columns in the lines above it."""

import re
from collections.abc import Sequence
from typing import Any

from ...values.checks import InputError
from .cells import all_numbers, cells_of
from .units import is_unit

_MOST_ROWS = 3  # of one heading: a quantity, its datum and its unit
_NAMES_A_LABEL = re.compile(r"(horizon|surface|well|survey|curve|line)?[ _]?(name|label)|horizon|surface|well")


def column_names(titles: list[str], delimiter: str | None, width: int, labels: set[int]) -> list[str]:
    """A lower-case name for each of `width` columns of numbers, or none. The `labels` are further columns, of text."""
    bare = [title.lstrip("#%!/@* \t" if title[:1] in "#%!/@*" else " ") for title in titles]
    rows: list[list[str]] = []
    for candidates in [[_listed(bare)], *(_splittings(title, delimiter) for title in reversed(bare))]:
        fitting = (_fitted([cell.lower() for cell in cells], width, labels) for cells in candidates)
        names = next(filter(None, fitting), None)
        if names and (not rows or (len(rows) < _MOST_ROWS and all(map(is_unit, rows[-1])))):
            rows.insert(0, names)
        elif rows:
            break
    return [" ".join(parts).strip() for parts in zip(*rows, strict=True)]


def _listed(titles: list[str]) -> list[str]:
    """Names given one to a line: numbered as OpendTect does, or in Petrel's header block."""
    numbered = [match for title in titles if (match := re.match(r"(?:field:?\s*)?(\d+)\s*[:=]?\s+(\D.*)", title, re.I))]
    if len(numbered) > 1 and [int(match[1]) for match in numbered] == list(range(1, len(numbered) + 1)):
        return [match[2].strip('", \t;') for match in numbered]
    upper = [title.upper() for title in titles]
    if "BEGIN HEADER" in upper and "END HEADER" in upper:
        return [title.split(",")[-1] for title in titles[upper.index("BEGIN HEADER") + 1 : upper.index("END HEADER")]]
    return []


def _splittings(title: str, delimiter: str | None) -> list[list[str]]:
    """Between spaced columns, a name may hold single spaces itself."""
    return [
        cells_of(title, delimiter),
        re.split(r"\s{2,}|\t", title.strip()),
        cells_of(title, None),
        cells_of(title, ","),
    ]


def _fitted(cells: list[str], width: int, labels: set[int]) -> list[str] | None:
    if labels and max(labels) < len(cells) + len(labels) and len(kept := _without(cells, labels)) == width < len(cells):
        return kept
    kept = [cell for cell in cells if not _NAMES_A_LABEL.fullmatch(cell)] if labels else cells
    ruled = not re.search(r"\w", "".join(cells))
    return kept if len(kept) == width and not ruled and not (all_numbers(kept) and labels) else None


def _without(cells: list[str], columns: set[int]) -> list[str]:
    return [cell for column, cell in enumerate(cells) if column not in columns]


def given_names(option: str, columns: Any, width: int, labels: set[int], file: str) -> list[str]:
    """The user's names, for the columns of numbers or for all columns. Those left over at the end get none."""
    names = re.split(r"\s*,\s*|\s+", columns.strip()) if isinstance(columns, str) else columns
    if not isinstance(names, Sequence) or not names or not all(isinstance(name, str | None) for name in names):
        raise InputError(f"{option} must be names, such as 'a, b, c' or a list; got {columns!r}.")
    names = [(name or "-").lower() for name in names]
    names = _without(names, labels) if len(names) > width else names
    if len(names) > width:
        raise InputError(f"{option} gives {len(names)} names, but {file} has {width} columns of numbers.")
    return names + [""] * (width - len(names))
