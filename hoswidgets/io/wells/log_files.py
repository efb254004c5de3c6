"""What any file of logs holds, whatever its format: curves, and the entries of a header."""

import re
from dataclasses import dataclass, field

import numpy as np

from ...values.checks import Array, InputError
from ..tables.matching import Column
from ..tables.numerals import NULLS, Faults
from ..tables.sheets import Sheet


@dataclass(frozen=True)
class Entry:
    """A line of a header. Its value stays text, since a name such as 0042 is no number."""

    mnemonic: str
    unit: str = ""
    value: str = ""
    description: str = ""

    def column(self, values: Array | None = None) -> Column:
        return Column(self.mnemonic, values, self.unit, self.description)


@dataclass(frozen=True, eq=False)
class Curve:
    """`label` is its mnemonic, with a number where that is repeated."""

    entry: Entry
    label: str
    file: str
    raw: Array
    fault: tuple[int, str] | None  # a line with text that is no null, and that text

    @property
    def values(self) -> Array:
        if self.fault:
            raise InputError(
                f"Line {self.fault[0]} of {self.file} holds the text {self.fault[1][:30]!r} among the numbers of "
                f"{self.label}. Correct it."
            )
        return self.raw


@dataclass(frozen=True, eq=False)
class LogFile:
    """One table of curves. A LAS 3 file may hold several, and further `sections` such as a survey."""

    name: str
    curves: list[Curve]
    header: list[Entry] = field(default_factory=list)
    sections: list[Sheet] = field(default_factory=list)
    titles: list[str] = field(default_factory=list)  # the lines above a table that has no header

    def entry(self, mnemonics: str) -> Entry | None:
        """The first of these, parted by spaces, that has a value."""
        named = (each for name in mnemonics.split() for each in self.header if each.mnemonic.upper() == name)
        return next((each for each in named if each.value and not is_null(each.value, self.header)), None)

    def text(self, mnemonics: str) -> str:
        return entry.value if (entry := self.entry(mnemonics)) else ""


def declared_null(header: list[Entry]) -> str:
    return next((each.value for each in header if each.mnemonic.upper() == "NULL"), "")


def is_null(text: str, header: list[Entry]) -> bool:
    return text == declared_null(header) or bool(re.fullmatch(r"-9{3,}(\.\d*)?|unknown|n/?a|none|null", text, re.I))


def curves_of(file: str, entries: list[Entry], values: Array, faults: Faults, null: str = "") -> list[Curve]:
    declared = [float(null)] if re.fullmatch(r"[-+]?\d+\.?\d*([eE][-+]?\d+)?", null) else []
    names, curves = [each.mnemonic.upper() for each in entries], list[Curve]()
    for column, (entry, name) in enumerate(zip(entries, names, strict=True)):
        raw, fault = values[:, column], faults.get(column)
        nulls = [each for each in (*NULLS, *declared) if each or column]  # a depth of zero is a depth
        raw = np.where(np.isin(raw, nulls) | ~(np.abs(raw) < 1e29), np.nan, raw)
        label = entry.mnemonic if names.count(name) == 1 else f"{entry.mnemonic}:{names[: column + 1].count(name)}"
        curves.append(Curve(entry, label, file, raw, None if fault and fault[1] == null else fault))
    return curves
