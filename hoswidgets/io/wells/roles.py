"""Whether a sheet holds checkshots, a deviation survey or tops, by its heading."""

import re
from dataclasses import replace
from itertools import pairwise

from ..tables.matching import plain
from ..tables.quantities import DEPTH, SURVEY, TOP_NAME, TRAVEL_TIME
from ..tables.sheets import Sheet
from .log_files import LogFile

TITLES = {
    "checkshots": r"check|shot|vsp|time|(?<![a-z])(td|tz|cs|ck?s)(?![a-z])|veloc",
    "deviation": r"dev|surv|path|traj|track|incl|dir",
    "tops": r"tops?(?![a-z])|marker|pick|form|strat|horizon",
}
NEEDS = {
    "deviation": (DEPTH, SURVEY["inclination"], SURVEY["azimuth"]),
    "tops": (DEPTH, replace(TOP_NAME, never="name|unit|picked")),  # which any table may have
    "checkshots": (DEPTH, TRAVEL_TIME),
}
_LONGEST_PREAMBLE = 100  # lines


def roles_of(sheet: Sheet) -> list[str]:
    """The likeliest one by its heading, or all that it might be if it has none."""
    above = []
    for _, text in sheet.lines[:_LONGEST_PREAMBLE]:
        if len(re.findall(r"(?<![\w/.-])-?\d[\d.]*(?![\w/-])", text)) > 1 and not text.startswith("#"):
            break
        above.append(text.lower())
    listed = " ".join(above[above.index("begin header") :]) if "begin header" in above else ""
    for heading in (listed, *reversed(above), " ".join(above[-3:])):
        words = plain(heading[:1000]).split()
        names = [*words, *map(" ".join, pairwise(words))]
        found = [role for role, needed in NEEDS.items() if all(any(map(each.is_in, names)) for each in needed)]
        if found:
            return found[:1]
    return [] if above else list(TITLES)


def role_of_section(section: Sheet) -> str | None:
    """Of a LAS 3 file, whose cores and perforations have tops too."""
    return next((role for role in roles_of(section) if re.search(TITLES[role], section.title)), None)


def sheets_of_las(files: list[LogFile]) -> list[Sheet]:
    """Its further sections, and its curves as one more."""
    file = files[0]
    heading = [f"{each.entry.mnemonic} ({each.entry.unit})" for each in file.curves]
    rows = zip(*(each.raw.tolist() for each in file.curves), strict=True)
    return [*file.sections, *([Sheet.of_rows(file.name, [heading, *rows], "logs")] if heading else [])]
