"""Which column of a velocity survey holds the seismic's time, and whether it is one-way or two-way."""

import re

import numpy as np

from ...values.checks import InputError
from ...values.messages import give
from ..tables.table import Table
from ..tables.units import seconds_in

_NOT_TRAVEL_TIME = (
    r"vel(?<!travel)(?<!level)|interval|drift|delta|sonic|correction|static|clock|date|stamp|shottime|error|diff|delay"
)
_CORRECTED = r"(?<!un)corr|vert|srd|datum|msl|final"
_RAW = r"uncorr|raw|obs|pick|slant|measured|first|field|record"
_SAME_WITHIN = 0.003  # of the largest time; two columns that agree so well need no choice


def ways_named(name: str) -> tuple[int, ...]:
    """1 for one-way and 2 for two-way; nothing if this is no travel time."""
    bare = re.sub(r"[^a-z12]", "", name)
    if re.search(_NOT_TRAVEL_TIME, bare):
        return ()
    if re.search(r"owt|oneway|1wa?y|1wt", bare):
        return (1,)
    if re.search(r"twt|twoway|2wa?y|2wt", bare):
        return (2,)
    return (2, 1) if re.search(r"time|^t(v|corr?|obs)?(ms|s)?$|zeit|tiempo|temps", bare) else ()


def ways_of(table: Table, column: int) -> tuple[int, ...]:
    """As its name says, or else the lines around it."""
    ways = ways_named(table.name_of(column)) or (2, 1)
    mentions = (way[0] for title in table.titles for way in re.finditer(r"(one|two).?way|\b[ot]wt\b", title.lower()))
    said = {1 if mention.startswith("o") else 2 for mention in mentions}
    return tuple(said) if len(ways) > 1 and len(said) == 1 else ways


def _merit(name: str) -> tuple[int, bool]:
    """Vertical time from the datum is best, and a raw pick along a slant path is worst."""
    bare = re.sub(r"[^a-z]", "", name)
    corrections = len(re.findall(_CORRECTED, bare))
    return corrections or -bool(re.search(_RAW, bare)), len(ways_named(name)) == 1


def time_column(table: Table, notes: list[str]) -> int | None:
    named = (column for column, name in enumerate(table.names) if ways_named(name))
    merits = {column: _merit(table.names[column]) for column in named if np.isfinite(table.values[:, column]).any()}
    if not merits:
        return None
    best = [column for column, merit in merits.items() if merit == max(merits.values())]
    chosen = min(best, key=lambda column: ways_named(table.names[column]) != (2,))
    others = [column for column in merits if not _agree(table, column, chosen)]
    if rivals := [column for column in others if column in best]:
        raise InputError(
            f"{table.file} has two different times, {table.names[chosen]!r} and {table.names[rivals[0]]!r}. "
            + give("checkshot_columns")
            + " to name the columns in order, with - for all but the depth and the vertical time from the datum."
        )
    if others:
        rather = " or ".join(repr(table.names[column]) for column in others)
        notes.append(f"The checkshots' time is {table.names[chosen]!r}, rather than {rather}.")
    elif re.search(r"uncorr|raw|obs|slant", table.names[chosen]):
        notes.append(f"The checkshots' only time is {table.names[chosen]!r}, which may not be vertical from the datum.")
    return chosen


def _agree(table: Table, one: int, other: int) -> bool:
    """Apart from their units and ways."""
    first, second = (np.abs(table.values[:, each]) * (seconds_in(table.names[each]) or 1) for each in (one, other))
    known = np.isfinite(first + second)
    scales = [unit * ways for unit in (1, 1e3, 1e-3) for ways in (1, 2, 0.5)]
    limit = _SAME_WITHIN * first[known].max(initial=0)
    return any(np.abs(first - scale * second)[known].max(initial=0) <= limit for scale in scales)
