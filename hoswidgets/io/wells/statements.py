"""What the lines around a table say of its units and of the well's place."""

import re
from dataclasses import replace

from ...values.place import Place
from ..tables.units import METRES, SECONDS, metres_in
from .site import Site

_SAME_FLOOR = 0.3  # m; heights are often rounded to a foot
_LENGTH = r"(m|met(?:er|re)s?|ft|feet|foot|f|usft|ftus)\b"
_TIME = r"(ms|msec|s|sec|seconds?|milliseconds?)\b"
_IS = r"\W*(?:(?:are|is|given|measured|in)\W+)*"
_DEPTH_UNITS = (
    rf"(?:depths?|\bmd|\btvd\w*|\bz|vertical|length|distance)s?[ _]*units?{_IS}{_LENGTH}",
    rf"units? (?:in|of|for) (?:depths?|md|z)\b{_IS}{_LENGTH}",
    rf"\b(?:depths?|md|tops|values|measurements)\b(?: \([^)]*\))?(?: and \w+)?(?: are| is)?(?: given)? in {_LENGTH}",
    rf"^\W*(?:all )?(?:units?|uom){_IS}{_LENGTH}",
)
_MAP_UNITS = (
    rf"(?:\bx\W*(?:and)?\W*y|\bdx dy|\bmap|coordinates?|offsets?|horizontal)\b[^:=\d]*?(?:units?|\bin){_IS}{_LENGTH}",
    rf"unit in x and y[^:=]*[:=]\W*{_LENGTH}",
)
_TIME_UNITS = (
    rf"(?:times?|[ot]wt)[ _]*units?{_IS}{_TIME}",
    rf"units? (?:in|of|for) time\b{_IS}{_TIME}",
    rf"\b(?:times?|[ot]wt)\b(?: are| is)?(?: given)? in {_TIME}",
)
_DEPTH_REFERENCES = (
    r"(?<!of )depth (?:datum|reference)\W+(\D{2,24})",
    r"\b(?:depths?|tops)\b[^.;:\d]{0,30}?\b(?:below|from|(?:relative|referenced|referred) to) (\D{2,30})",
    r"\b(?:depths|tops)\b(?: are| is| given| as| in| m| ft| feet| met\w+|\W)*(tvd.?(?:ss|msl|srd|sd)|sub.?sea)",
)
_REFERENCE_WORDS = {
    "tvdgl": r"ground|\bgl\b|mud.?line|sea.?(bed|floor)",
    "tvdss": r"msl|sea|ss\b",
    "tvdsd": r"srd|seismic|tvd.?sd",
    "tvd": r"kb|kelly|\brt|rotary|\bdf|floor",
}
_STATEMENT = re.compile(
    r"([A-Za-z][^:=;\t\d]*?)(?:\s*[:=\t][\s:=,]*|,\s*(?=[-+\d])|\s+)([-+]?\d+(?:,\d{3})*(?:[.,]\d+)?)(?![\w.]*\d)"
    r"[\s,(\[]*('|[A-Za-z]*)([^:=;\d]{0,22})"
)
_NOT_A_HEIGHT = (
    r"map|geodetic|horizontal|zone|utm|epsg|spheroid|velocity|shift|source|water|above (g|perm)|\bto\b|date|static"
)
_HEIGHTS = {
    "datum": r"\bsrd\b|seismic[ _](ref\w*[ _])?datum|time datum|datum plane",
    "floor": r"\b(e?r?kb|kbe|kelly|e?df|rte?|rotary|(rig|drill|derrick) floor|well datum|depth reference elev)",
    "ground": r"\b(e?gl|ground)\b",
}


def _first(patterns: tuple[str, ...], titles: list[str]) -> str | None:
    matches = (re.search(pattern, title[:300], re.IGNORECASE) for pattern in patterns for title in titles)
    return next((match[1].lower() for match in matches if match), None)


def stated_length(titles: list[str]) -> float | None:
    """The metres in the unit of its depths."""
    return METRES.get(_first(_DEPTH_UNITS, titles) or "")


def stated_map_length(titles: list[str]) -> float | None:
    return METRES.get(_first(_MAP_UNITS, titles) or "")


def stated_time(titles: list[str]) -> float | None:
    return SECONDS.get(_first(_TIME_UNITS, titles) or "")


def stated_reference(titles: list[str]) -> str | None:
    """What its depths count from, as in "Depth datum: MSL", "All depths TVDSS" or "Depths in m below sea level"."""
    said = _first(_DEPTH_REFERENCES, titles) or ""
    found = {kind: match.start() for kind, pattern in _REFERENCE_WORDS.items() if (match := re.search(pattern, said))}
    return min(found, key=lambda kind: found[kind], default=None)


def number_in(text: str) -> float:
    """A comma groups thousands where exactly three digits follow it."""
    return float(re.sub(r",(?=\d{3}(?!\d))", "", text).replace(",", "."))


def offer_stated(site: Site, titles: list[str], metres: float, file: str, plain_datum: str | None = None) -> None:
    """Each "label: number" that gives a height or the wellhead. `plain_datum` is what "Datum elevation" means here."""
    coordinates: dict[str, tuple[float, float | None]] = {}
    for title in titles:
        for label, number, unit, rest in _statements(title[:300]):
            stated = metres_in("ft" if unit == "'" else unit) or metres_in(label)
            if axis := re.search(r"\b(x|easting|y|northing)\b", label if "well" in label or "surface" in label else ""):
                coordinates.setdefault("x" if axis[1][0] in "xe" else "y", (number, stated))
                continue
            kind = None if re.search(_NOT_A_HEIGHT, label) else _height_named(label, titles, plain_datum)
            if kind and (number or kind == "datum"):  # a floor at zero was left blank
                below = -1 if re.match(r"\W*below", rest) else 1
                site.offer(kind, below * number * (stated or metres), f"a line of {file}")
    if len(coordinates) == 2:
        (x, stated), (y, _) = coordinates["x"], coordinates["y"]
        site.offer_location(x, y, stated, f"a line of {file}")


def _statements(title: str) -> list[tuple[str, float, str, str]]:
    found, start = [], 0
    while match := _STATEMENT.search(title, start):
        # A label may hold a colon of its own, as in "Datum: KB = 25".
        label = title[start : match.end(1)].lower()
        found.append((label, number_in(match[2]), match[3], f"{match[3]} {match[4]}".removeprefix(match[3]).lower()))
        start = match.end(3) if metres_in(match[3]) else match.end(2)
    return found


def _height_named(label: str, titles: list[str], plain_datum: str | None) -> str | None:
    named = {kind: match.start() for kind, pattern in _HEIGHTS.items() if (match := re.search(pattern, label))}
    if named:
        return None if re.search(r"\b(md|tvd\w*|td|total)\b", label) else min(named, key=lambda kind: named[kind])
    if "depth datum" in label and "elev" in label:
        return {"tvd": "floor", "tvdsd": "datum"}.get(stated_reference(titles) or "")
    return plain_datum if "datum" in label and re.search(r"elev|height|level", label) else None


def counted_as_stated(place: Place, titles: list[str], metres: float, file: str, notes: list[str]) -> Place:
    """For a table that may have been measured from another rig than the logs were."""
    offer_stated(own := Site(), titles, metres, file)
    return counted_from(place, own.place.floor, file, notes)


def counted_from(place: Place, floor: float | None, file: str, notes: list[str]) -> Place:
    if floor is None or place.floor is None or place.floor_is_given or abs(floor - place.floor) < _SAME_FLOOR:
        return place
    notes.append(f"{file} counts from {floor:g} m above sea level, so its depths moved by {place.floor - floor:+g} m.")
    return replace(place, other_floor=floor)
