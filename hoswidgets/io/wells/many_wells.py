"""Pick one well's rows from a table of many."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate

from ...values.checks import InputError
from ...values.messages import give
from ..tables.quantities import WELL
from ..tables.text import Line

_API = re.compile(r"\d\d-\d{3}-\d{5}[-\d]*")  # whose trailing zeros mean the first hole
_BLOCK = re.compile(r"(?i)\W*well(?:bore)?[ _]?(?:name|id)?\s*[:=]\W*(\w[^\t,;]*?)\W*")


def _spellings(name: str) -> list[str]:
    """From the strictest: as written; by its letters and numbers, so that F03-2 is F/3-2; and run together."""
    plain = re.sub(r"^no[\s_]+(?=\d)", "", name.strip().lower())  # Norway's prefix
    plain = re.sub(r"^(\d{10})(00)+$", r"\1", plain.replace("-", "") if _API.fullmatch(plain) else plain)
    tokens = [token.lstrip("0") for token in re.findall(r"\d+|[^\W\d_]+", plain)]
    return [name.strip(), " ".join(tokens), re.sub(r"[\W_]", "", plain)]


@dataclass(frozen=True)
class Identity:
    """What the well is called, the surest first."""

    names: tuple[str, ...] = ()

    def among(self, others: list[str]) -> str | None:
        spelled = {other: _spellings(other) for other in others}
        for own in map(_spellings, filter(None, self.names)):
            for strictness, spelling in enumerate(own):
                if len(found := [other for other in others if spelled[other][strictness] == spelling]) == 1:
                    return found[0]
        return None

    def is_in(self, text: str) -> bool:
        """Whether a file's or a sheet's name holds the well's."""
        return any(f" {_spellings(name)[1]} " in f" {_spellings(text)[1]} " for name in self.names)

    def is_like(self, other: str) -> bool:
        return self.among([other]) is not None or self.is_in(other) or any(map(Identity((other,)).is_in, self.names))


def naming_columns(names: Sequence[str]) -> list[int]:
    return [column for column, name in enumerate(names) if WELL.is_in(name)]


def _cell_or_above(above: str, cell: str) -> str:
    return cell or above


def own_rows(columns: list[list[str]], identity: Identity, file: str, notes: list[str]) -> list[bool]:
    """Each of `columns` names the well of every row. A blank cell continues the one above."""
    filled = [list(accumulate(column, _cell_or_above)) for column in columns]
    listed = [[name for name in dict.fromkeys(column) if name] for column in filled]
    several = [(column, wells) for column, wells in zip(filled, listed, strict=True) if len(wells) > 1]
    if not several:
        only = [wells[0] for wells in listed if wells]
        if only and any(identity.names) and not any(map(identity.is_like, only)):
            notes.append(f"{file} is of the well {only[0]}, and was used for {identity.names[0]} all the same.")
        return [True] * len(columns[0])
    for column, wells in sorted(several, key=lambda each: -len(each[1])):
        if (own := identity.among(wells)) is not None:
            notes.append(f"Took the rows of {own} from the {len(wells)} wells in {file}.")
            return [name == own for name in column]
    wells = several[0][1]
    raise InputError(
        f"{file} holds the wells {', '.join(wells[:8])}{' and more' if wells[8:] else ''}"
        + (f", and not {identity.names[0]!r}. " if any(identity.names) else ". ")
        + give("name")
        + " to pick one."
    )


def own_block(lines: list[Line], identity: Identity, file: str, notes: list[str]) -> list[Line]:
    """Where lines such as "Well: A-1" start a block for each well: the well's own, and what stands above them all."""
    starts = {number: found[1] for number, text in lines if (found := _BLOCK.fullmatch(text[:200]))}
    if not starts:
        return lines
    first = min(starts)
    blocks = [line for line in lines if line[0] >= first]
    # Several such lines with no rows between them are one well's names, as for a well and its wellbore.
    first_row = next(
        (number for number, text in blocks if re.search(r"\d", text) and not re.search("[:=]", text)), None
    )
    if first_row is None or max(starts) < first_row:
        starts = {first: starts[max(starts)]}
    keep = own_rows([[starts.get(number, "") for number, _ in blocks]], identity, file, notes)
    return [line for line in lines if line[0] < first] + [
        (number, f"# {text}" if number in starts else text)
        for (number, text), kept in zip(blocks, keep, strict=True)
        if kept
    ]
