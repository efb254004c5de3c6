"""What a column of depths is measured from, and how it becomes depth along the hole."""

import re

import numpy as np

from ...values.checks import Array, InputError
from ...values.well import Well

# From the most to the least direct.
DATUMS = {
    "md": "measured depth",
    "mdmsl": "measured depth below sea level",
    "tvd": "vertical depth below the logs' zero",
    "tvdss": "vertical depth below sea level",
}
_SEA_LEVEL = r"msl|ss(?!u)|subsea|srd|sealevel|btdd|datum"


def datums_named(name: str) -> tuple[str, ...]:
    """The datums that a column of this name may have; none if it is not depth."""
    bare = re.sub(r"[^a-z]", "", name)
    if re.search(r"vel|time|twt|owt|^vint|^vavg|^vrms|thick", bare):
        return ()
    from_sea = bool(re.search(_SEA_LEVEL, bare))
    if re.search(r"^(depth|dept|top)?md|measured|alonghole|^ahd|^mdepth", bare):
        return ("mdmsl",) if from_sea else ("md",)
    if from_sea or re.fullmatch(r"z(m|ft)?|elev\w*", bare):
        return ("tvdss",)
    if re.search(r"tvd|vertical", bare):
        return ("tvd",) if re.search(r"kb|rt$|rtm$|df|rotary", bare) else ("tvd", "tvdss")
    return ("md", "tvd", "tvdss") if re.search(r"dept|^top(m|ft)?$|tiefe", bare) else ()


def best_column(names: list[str]) -> int | None:
    """The column that needs the fewest assumptions."""
    found = {column: datums for column, name in enumerate(names) if (datums := datums_named(name))}
    return min(found, key=lambda c: (len(found[c]) > 1, list(DATUMS).index(found[c][0])), default=None)


def along_hole(depths: Array, datum: str, well: Well, file: str) -> Array:
    """`depths` are in metres. Those below sea level may count upward."""
    if datum in ("tvdss", "mdmsl"):
        if well.elevation is None:
            raise InputError(
                f"{file} gives {DATUMS[datum]}, and the height of the logs' zero is not known. "
                "Pass elevation=... in metres."
            )
        depths = (-depths if np.median(depths) < 0 else depths) + well.elevation
    if datum.startswith("md") or well.deviation is None:
        return depths
    track = well.deviation
    descending = track.vertical >= np.maximum.accumulate(track.vertical)  # a hole that turns up meets a depth twice
    far = track.depths[-1:] + 1e5
    return np.interp(
        depths,
        np.r_[track.vertical[descending], np.maximum(track.at("vertical", far), track.vertical.max())],
        np.r_[track.depths[descending], far],
    )
