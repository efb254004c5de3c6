"""The one way in which a table's column, or a log's curve, is matched to a quantity.

Of the columns that bear one of its names, a current version beats a superseded one, a surer name a vaguer one, and
plausible values others. Where two are still level and differ, the user is asked.
"""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any, NamedTuple, TypeVar

import numpy as np

from ...values.checks import Array, InputError
from ...values.messages import give
from .units import is_unit, log_unit

# Words that mean the same beside any quantity.
SUPERSEDED = r"raw|old|orig\w*|uned\w*|uncor\w*|bad|bak|prev\w*|prelim\w*|prog\w*|plan(ned)?|superseded"
FINAL = r"corr(ected)?|final|definitive|actual|edit(ed)?|revised"
_Choice = TypeVar("_Choice")
_ABOUT_ANOTHER = r"error|\berr\b|uncert|\bdiff|thick|\bqc\b|flag"


class Column(NamedTuple):
    name: str
    values: Array | None = None  # None for text, or where only the name is known
    unit: str = ""  # this and the description are for logs; a table's unit is part of the name
    description: str = ""


def plain(name: str) -> str:
    """Its words in lower case, parted by single spaces."""
    return " ".join(re.findall(r"[^\W_]+", name.lower()))


@lru_cache(maxsize=1000)
def _compiled(pattern: str) -> re.Pattern[str]:
    return re.compile(pattern.replace(" ", " ?") or "(?!)")


def says(pattern: str, name: str) -> bool:
    """Patterns are for the `plain` name, and a space in one may be missing: "two way" also finds "TwoWay"."""
    return bool(_compiled(pattern).search(plain(name)))


def is_superseded(name: str) -> bool:
    return says(rf"\b({SUPERSEDED})\b", name)


def is_final(name: str) -> bool:
    return says(rf"\b({FINAL})\b", name)


def narrowed(choices: list[_Choice], clues: Iterable[Callable[[_Choice], Any]]) -> list[_Choice]:
    """By each clue in turn. One that fits none of them is passed over."""
    for clue in clues:
        choices = [each for each in choices if len(choices) > 1 and clue(each)] or choices
    return choices


def unversioned(name: str) -> str:
    """As "Old MD" is a name for MD, and DTRAW for DT."""
    return re.sub(rf"^({SUPERSEDED}|{FINAL}) |(?<=[a-z]{{2}})(raw|old|corr|final)$", "", plain(name))


@dataclass(frozen=True, eq=False)
class Quantity:
    """How to know a column that holds it. The patterns are as for `says`."""

    word: str
    names: tuple[str, ...]  # the surest first
    never: str = ""  # disqualifies a name
    worse: str = ""  # whole words that mark a version as a last resort, as SUPERSEDED does
    plausible: tuple[float, float] = (-np.inf, np.inf)  # where most values lie, once converted
    units: Mapping[str, Callable[[Array], Array]] = field(default_factory=dict)  # how each is converted
    described: tuple[str, ...] = ()  # finds a curve of any name, if it has one of the `units`
    never_described: str = ""
    same_within: float = 3e-4  # of the largest value; two columns that agree so well need no choice
    scales: tuple[float, ...] = ()  # by which they may differ all the same, as feet and metres do

    def tier(self, column: Column | str) -> int | None:
        """Which of the names, or after them of the descriptions, fits first. None if this is something else."""
        name, _, unit, description = Column(column) if isinstance(column, str) else column
        foreign = re.search(r"\*|ohm|api|%|v/v|^pu$|^in$|^m?s$|^mv$", unit, re.I) or (
            log_unit(unit) not in (None, *self.units)
        )
        disqualified = says(_ABOUT_ANOTHER, name) or says(self.never, name) or says(self.never_described, description)
        if disqualified or (self.units and foreign):
            return None
        fits = [says(pattern, unversioned(name)) for pattern in self.names]
        fits += [log_unit(unit) in self.units and says(each, f"{name} {description}") for each in self.described]
        return fits.index(True) if any(fits) else None

    def is_in(self, column: Column | str) -> bool:
        return self.tier(column) is not None

    def plausible_units(self, values: Array) -> list[str]:
        middle, (low, high) = np.nanpercentile(values, [10, 90]), self.plausible
        converted = {unit: convert(middle) for unit, convert in self.units.items()} or {"": middle}
        return [unit for unit, ends in converted.items() if low <= ends.min() and ends.max() <= high]

    def _rank(self, column: Column, prefer: Callable[[str], Any] | None) -> tuple[Any, ...] | None:
        """The least is the best."""
        tier, values = self.tier(column), column.values
        if tier is None or (values is not None and not np.isfinite(values).any()):
            return None
        plausible = values is None or bool(self.plausible_units(values[np.isfinite(values)]))
        if tier >= len(self.names) and not plausible:  # such as a density's correction, which has its unit
            return None
        superseded = says(rf"\b({SUPERSEDED}|{self.worse or SUPERSEDED})\d*\b|raw$|old$", column.name) or says(
            r"\b(raw|old|original|unedited|uncorrected|superseded|substitut\w+|(gas|oil|brine) case)\b",
            column.description,
        )
        return superseded, prefer(column.name) if prefer else 0, tier, not plausible

    def _is_qualified(self, name: str) -> bool:
        """Whether the name says more than what it is, as "TWT smoothed" does. A version number says nothing."""
        words = re.sub(r"\b(new|v|ver|version|run)(?![a-z])", "", plain(name))
        spans = [found.span() for pattern in self.names for found in _compiled(pattern).finditer(words)]
        return any(
            not is_unit(word[0]) and not any(start < word.end() and word.start() < end for start, end in spans)
            for word in re.finditer(r"[^\W\d]+", words)
        )

    def best(self, columns: Mapping[Any, Column], prefer: Callable[[str], Any] | None = None) -> list[Any]:
        """The keys of those that fit best. `prefer` gives the least for the name that suits the reader."""
        ranks = {key: rank for key, column in columns.items() if (rank := self._rank(column, prefer))}
        return [key for key, rank in ranks.items() if rank == min(ranks.values())]

    def the_one(
        self, columns: Mapping[int, Column], file: str, option: str, notes: list[str], prefer: Any = None
    ) -> int | None:
        """The column that fits best. `option` is the one with which the user can name the columns of `file`."""
        clues = (lambda key: is_final(columns[key].name), lambda key: not self._is_qualified(columns[key].name))
        level = narrowed(self.best(columns, prefer), clues)
        if not level:
            return None
        chosen = columns[level[0]]
        others = [key for key in columns if self._rank(columns[key], prefer) and not self._agree(columns[key], chosen)]
        if rivals := [key for key in others if key in level]:
            raise InputError(
                f"{file} has two different {self.word}s, {chosen.name!r} and {columns[rivals[0]].name!r}. "
                + give(option)
                + " to name the columns in order, with - for those to leave out."
            )
        if rather := " or ".join(repr(columns[key].name) for key in others):
            notes.append(f"The {self.word} in {file} is {chosen.name!r}, rather than {rather}.")
        return int(level[0])

    def _agree(self, one: Column, other: Column) -> bool:
        if one.values is None or other.values is None:
            return one is other
        known = np.isfinite(one.values + other.values)
        first, second = np.abs(one.values[known]), np.abs(other.values[known])
        scales = [1, *self.scales, *np.reciprocal(self.scales)]
        misses = (np.abs(first - scale * second).max(initial=0) for scale in scales)
        return bool(min(misses) <= self.same_within * first.max(initial=0))
