"""What a column of depths is measured from, and which way it counts."""

import re

import numpy as np

from ...values.checks import Array
from ...values.place import REFERENCES, Place
from ..tables.matching import says, unversioned
from ..tables.quantities import DEPTH
from ..tables.table import Table

ANY_DEPTH = ("md", "tvd", "tvdss")
_SEA_LEVEL = r"msl|ss(?! u)|sub sea|sea level"
_SEISMIC_DATUM = r"srd|btdd|tvd sd|(?<!well)(?<!well\s)(?<!kb)(?<!kb\s)datum"
_GROUND = r"(below|tvd|depth|md|b) gl|ground|mud line|sea (bed|floor)|bml|bsf|tvd ml"
_ABOVE_FLOOR = 1.0  # m by which rounding may put a depth above the logs' zero


def references_named(name: str) -> tuple[str, ...]:
    """What a column of this name may be measured from; nothing if it is not depth."""
    if not DEPTH.is_in(name):
        return ()
    name = unversioned(name)
    from_sea, from_datum = says(_SEA_LEVEL, name), says(_SEISMIC_DATUM, name)
    if says(_GROUND, name):
        return ("tvdgl",) if says("dept|tvd|^md", name) else ()
    if says(r"^(depth|dept|top|base|bottom)? md|measured|along hole|^ahd", name):
        return ("mdmsl",) if from_sea or from_datum else ("md",)
    if from_datum and not from_sea:
        return ("tvdsd",)
    if from_sea or says(r"^z (m|ft)?$|^(top )?(elev|height)", name):
        return ("tvdss",)
    if says("tvd|vertical", name):
        return ("tvd",) if says(r"kb|rt (m|ft)?$|df(?! t|ee)|rotary|floor", name) else ("tvd", "tvdss")
    return ANY_DEPTH


def assumptions(name: str) -> tuple[bool, int]:
    """The least for the depth that needs the fewest."""
    kinds = references_named(name) or ANY_DEPTH[::-1]
    return len(kinds) > 1, list(REFERENCES).index(kinds[0])


def columns_by_reference(table: Table) -> dict[str, list[int]]:
    """The table's depths, by the likeliest thing that each is measured from."""
    found: dict[str, list[int]] = {}
    for column, name in enumerate(table.names):
        if kinds := references_named(name):
            found.setdefault(kinds[0], []).append(column)
    return found


def trend(values: Array) -> int:
    """1 if they only rise, -1 if they only fall, and otherwise 0."""
    steps = np.diff(values[np.isfinite(values)])
    return int((steps > 0).any()) - int((steps < 0).any())


def downward(depths: Array, name: str, reference: str, place: Place, file: str, hint: int | None = None) -> int | None:
    """1 if these metres count downward, -1 if upward, and None where only their owner knows.

    At sea one way would put them above the rig floor. On land both may fit, and their name, their usual sign and their
    order, which is from the top down in most files, have to agree. A `hint` stands in for that order.
    """
    if reference in ("md", "tvd"):
        return 1
    zero, by_sign = place.zero_of(reference, file), -1 if np.nanmedian(depths) < 0 else 1
    possible = [sign for sign in (1, -1) if np.nanmin(sign * depths) + zero > -_ABOVE_FLOOR]
    if len(possible) < 2:
        return possible[0] if possible else by_sign
    if re.search(r"elev|height", name):
        return -1
    by_name, by_order = -1 if re.match(r"\W*z", name) else 1, trend(depths) if hint is None else hint
    if by_order in (by_name, by_sign):
        return by_order
    return by_name if by_name == by_sign and not by_order else None
