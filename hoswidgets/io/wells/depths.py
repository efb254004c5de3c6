"""What a column of depths is measured from, and which way it counts."""

import re

import numpy as np

from ...values.checks import Array
from ...values.place import REFERENCES, Place

ANY_DEPTH = ("md", "tvd", "tvdss")
_SEA_LEVEL = r"msl|ss(?!u)|subsea|sealevel"
_SEISMIC_DATUM = r"srd|btdd|tvdsd|(?<!well)(?<!kb)datum"
_GROUND = r"(below|tvd|depth|md|b)gl|ground|mudline|seabed|seafloor|bml|bsf|tvdml"
_ABOVE_FLOOR = 1.0  # m by which rounding may put a depth above the logs' zero


def references_named(name: str) -> tuple[str, ...]:
    """What a column of this lower-case name may be measured from; nothing if it is not depth."""
    bare = re.sub(r"[^a-z]", "", name)
    if re.search(r"vel(?<!level)|time|twt|owt|^vint|^vavg|^vrms|thick|section|source|shotdepth|gun|water|^vs", bare):
        return ()
    from_sea, from_datum = bool(re.search(_SEA_LEVEL, bare)), bool(re.search(_SEISMIC_DATUM, bare))
    if re.search(r"dept|tvd|^md", bare) and re.search(_GROUND, bare):
        return ("tvdgl",)
    if re.search(r"^(depth|dept|top|base|bottom)?md|measured|alonghole|^ahd|^mdepth", bare):
        return ("mdmsl",) if from_sea or from_datum else ("md",)
    is_depth = re.search(r"tvd|vertical(?!$)|dept|tiefe|^z|elev|subsea|^(top)?(ss|msl|srd)|profond", bare)
    if is_depth and from_datum and not from_sea:
        return ("tvdsd",)
    if (is_depth and from_sea) or re.fullmatch(r"z(m|ft)?|(top)?elev\w*|height\w*", bare):
        return ("tvdss",)
    if re.search(r"tvd|vertical(dep|m$|ft$|$)", bare):
        return ("tvd",) if re.search(r"kb|rt(m|ft)?$|df(?!t|ee)|rotary|floor", bare) else ("tvd", "tvdss")
    return ANY_DEPTH if re.search(r"dept|^top(m|ft)?$|tiefe|profond|profund", bare) else ()


def best_column(names: list[str]) -> int | None:
    """The column that needs the fewest assumptions."""
    found = {column: kinds for column, name in enumerate(names) if (kinds := references_named(name))}
    return min(found, key=lambda c: (len(found[c]) > 1, list(REFERENCES).index(found[c][0])), default=None)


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
