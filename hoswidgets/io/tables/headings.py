"""Find the names of a table's columns in the lines above it."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from ...values.checks import Array, InputError
from ...values.messages import give
from . import quantities
from .cells import all_numbers, cells_of
from .units import are_units, is_unit

SKIPPED = ("-", "skip")  # the user's names for a column to leave out
_MOST_ROWS = 3  # of one heading: a quantity, its datum and its unit
_NAMES_A_LABEL = re.compile(r"(horizon|surface|well|survey|curve|line)?[ _]?(name|label)|horizon|surface|well")


def column_names(titles: list[str], delimiter: str | None, width: int, labels: set[int]) -> list[str]:
    """A lower-case name for each of `width` columns of numbers, or none. The `labels` are further columns, of text."""
    bare = [title.lstrip("#%!/@* \t" if title[:1] in "#%!/@*" else " ") for title in titles]
    rows: list[list[str]] = []
    listed: list[Sequence[str]] = [listed_names(bare)]
    for candidates in [listed, *(splittings(title, delimiter) for title in reversed(bare))]:
        fitting = (_fitted([cell.lower() for cell in cells], width, labels) for cells in candidates)
        names = next(filter(None, fitting), None)
        if names and (not rows or (are_units(rows[-1]) and (len(rows) == 1 or _is_of_quantities(names, rows)))):
            rows.insert(0, names)
        elif names and len(rows) == 1 and any(names) and all(map(is_unit, names)):  # units above the names
            rows.append(names)
            break
        elif rows:
            break
    return [" ".join(parts).strip() for parts in zip(*rows, strict=True)]


def _is_of_quantities(names: list[str], below: list[list[str]]) -> bool:
    """A line above a name and a unit may be a title that happens to have as many words."""
    named = [name for name in names if re.search(r"^\W*(depth|time|measured|vertical|true|(one|two).way)[\w ]*$", name)]
    return len(below) < _MOST_ROWS and 2 * len(named) > len(names)


def listed_names(titles: list[str]) -> list[str]:
    """Names given one to a line: numbered as OpendTect does, or in Petrel's header block."""
    numbered = [match for title in titles if (match := re.match(r"(?:field:?\s*)?(\d+)\s*[:=]?\s+(\D.*)", title, re.I))]
    if len(numbered) > 1 and [int(match[1]) for match in numbered] == list(range(1, len(numbered) + 1)):
        return [match[2].strip('", \t;') for match in numbered]
    upper = [title.upper() for title in titles]
    if "BEGIN HEADER" in upper and "END HEADER" in upper:
        return [title.split(",")[-1] for title in titles[upper.index("BEGIN HEADER") + 1 : upper.index("END HEADER")]]
    return []


def splittings(title: str, delimiter: str | None) -> list[Sequence[str]]:
    """Between spaced columns, a name may hold single spaces itself, and a mark such as # may be a name or a stray."""
    return [
        cells_of(title, delimiter),
        re.split(r"\s{2,}|\t", title.strip()),
        cells_of(title, None),
        cells_of(title, ","),
        [cell for cell in cells_of(title, delimiter) if re.search(r"\w", cell)],
        ["#", *cells_of(title, delimiter)] if "#" in title else [],
    ]


def _fitted(cells: list[str], width: int, labels: set[int]) -> list[str] | None:
    if labels and max(labels) < len(cells) + len(labels) and len(kept := _without(cells, labels)) == width < len(cells):
        return kept
    kept = [cell for cell in cells if not _NAMES_A_LABEL.fullmatch(cell)] if labels else cells
    ruled = not re.search(r"\w", "".join(cells))
    return kept if len(kept) == width and not ruled and not (all_numbers(kept) and labels) else None


def _without(cells: list[str], columns: set[int]) -> list[str]:
    return [cell for column, cell in enumerate(cells) if column not in columns]


def split_names(option: str, columns: Any) -> list[str]:
    names = re.split(r"\s*,\s*|\s+", columns.strip()) if isinstance(columns, str) else columns
    if not isinstance(names, Sequence) or not names or not all(isinstance(name, str | None) for name in names):
        raise InputError(f"{option} must be names, such as 'a, b, c' or a list; got {columns!r}.")
    return [(name or "-").lower() for name in names]


def given_names(option: str, columns: Any, values: Array, labels: set[int], own: list[str], file: str) -> list[str]:
    """The user's names for the columns of `values`, which the file calls `own`. Those left over at the end get none.

    They may count every column or only those of numbers, which differ where `labels` lie among them. A name for
    numbers that would fall on text settles that, and otherwise what the columns hold does.
    """
    names, width = split_names(option, columns), values.shape[1]
    of_all = _without(names, labels)
    if len(of_all) > width:
        raise InputError(f"{option} gives {len(of_all)} names, but {file} has {width} columns of numbers.")
    on_text = [name for column, name in enumerate(names) if column in labels]
    if len(names) > width or any(_NAMES_A_LABEL.fullmatch(name) for name in on_text):
        names = of_all
    elif on_text and all(name in SKIPPED for name in on_text):
        by_all, by_numbers = (_aptness(each, own, values) for each in (of_all, names))
        if by_all == by_numbers and set(of_all) != {"-"} and names[: len(of_all)] != of_all:
            raise InputError(
                f"The names may count the columns of text in {file}, or leave them out. "
                + give(option)
                + f" with a name or - for each of its {width + len(labels)} columns."
            )
        names = of_all if by_all >= by_numbers else names
    return names + [""] * (width - len(names))


def _aptness(names: list[str], own: list[str], values: Array) -> int:
    """How many of the names agree with the file's own, or with what such a column must hold."""
    angles, axes = (
        [quantities.SURVEY[each] for each in ("inclination", "azimuth")],
        (quantities.DEPTH, quantities.TRAVEL_TIME),
    )
    score = 0
    for column, name in enumerate(names):
        known = values[np.isfinite(values[:, column]), column]
        for quantity in (each for each in (*axes, *angles, *quantities.POSITIONS.values()) if each.is_in(name)):
            score += 2 * bool(own and quantity.is_in(own[column]))
            if len(known) and quantity in axes:
                score += bool((np.diff(known) > 0).all() or (np.diff(known) < 0).all())
            elif len(known) and quantity in angles:
                score += bool(quantity.plausible_units(known))
    return score
