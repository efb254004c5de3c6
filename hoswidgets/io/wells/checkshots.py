"""Read checkshots. Whatever a file leaves open is tried every way against the integrated sonic."""

import re
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from ...values.checks import Array, InputError
from ...values.messages import give, setting
from ...values.place import FOOT, REFERENCES, Place
from ...values.well import Checkshots, Well
from ...wells.log_timing import sonic_times
from ..tables.matching import says
from ..tables.quantities import DEPTH, ONE_WAY, TRAVEL_TIME, TWO_WAY
from ..tables.table import Table
from ..tables.units import seconds_in
from .depths import ANY_DEPTH, assumptions, downward, references_named
from .learning import unit_of
from .statements import stated_reference, stated_time

_AVERAGE_VELOCITIES = (1300, 6500)  # m/s from the datum down
_AGREES_WITHIN = 0.2  # of the sonic's time; a wrong unit or way is off by 0.6 or more
_CONTRADICTS_BY = 0.45
_LEAST_OVERLAP = 0.02  # s of sonic, for a comparison to mean anything
_CLEARLY_BETTER = 10.0  # log-likelihood by which one reading must fit the sonic's layers better than the next
_SAME_WITHIN = 0.003  # s; readings that agree so well need no choice
_PICKING = 0.002  # s by which a deeper time may be earlier
_DATUM_ABOVE_FLOOR = 300.0  # m by which a flat datum on land may lie above a rig in a valley


@dataclass(frozen=True)
class _Reading:
    depth: int  # the two columns
    time: int
    reference: str
    metres: float
    seconds: float
    ways: int  # 2 for two-way time

    def _units(self) -> tuple[str, str]:
        return "ft" if self.metres == FOOT else "m", {1.0: "s", 1e-3: "ms"}.get(self.seconds, f"{self.seconds:g} s")

    def __str__(self) -> str:
        length, time = self._units()
        return f"{REFERENCES[self.reference]} in {length} and {'one' if self.ways == 1 else 'two'}-way time in {time}"

    def as_columns(self, table: Table) -> str:
        length, time = self._units()
        names = {
            table.place_of(self.depth): f"{'tvdkb' if self.reference == 'tvd' else self.reference}_{length}",
            table.place_of(self.time): f"{'owt' if self.ways == 1 else 'twt'}_{time}",
        }
        count = table.values.shape[1] + len(table.labels) if table.labels else max(names) + 1
        return ", ".join(names.get(column, "-") for column in range(count))


def read_checkshots(table: Table, well: Well, place: Place, metres: float, notes: list[str]) -> Checkshots:
    """`metres` is the unit of the well's own logs, which is the likeliest for the table."""
    pairs = {each: _pairs(table, each, place) for each in _readings(table, place, metres, notes)}
    chosen, how = _choose(table, pairs, well, place)
    notes.append(f"The checkshots give {chosen}{how}.")
    if chosen.reference.startswith("tvd") and place.track is None:
        notes.append("With no deviation survey, their vertical depths were taken to lie along the hole.")
    whole = np.isfinite(table.values[:, chosen.depth] + table.values[:, chosen.time])
    notes += table.note_gaps(whole, "checkshot")
    return _in_order(*pairs[chosen], [f"line {line} of {table.file}" for line in table.lines[whole]])


def _readings(table: Table, place: Place, metres: float, notes: list[str]) -> list[_Reading]:
    """Every way to read the table that its words allow, the usual ones first."""
    if table.values.shape[1] < 2:
        raise InputError(f"{table.file} has one column of numbers, where checkshots need both depth and time.")
    depth, time = table.column(DEPTH, [], prefer=assumptions), table.column(TRAVEL_TIME, notes, prefer=_rawness)
    if time is not None and says("uncorr|raw|obs|slant", table.names[time]):
        notes.append(f"The checkshots' time is {table.names[time]!r}, which may not be vertical from the datum.")
    orders = [(depth, time)]
    if None in (depth, time):
        if table.values.shape[1] != 2 or table.named_by_user:
            raise table.ask(
                f"does not say which of its {table.values.shape[1]} columns are depth and time",
                "such as 'md_m, -, twt_ms', where depth may be md, tvdkb, tvdss or tvdsd",
            )
        orders = [each for each in ((0, 1), (1, 0)) if depth in (None, each[0]) and time in (None, each[1])]
    found = []
    for depth_at, time_at in orders:
        assert depth_at is not None and time_at is not None
        lengths = [stated] if (stated := unit_of(table, depth_at)) else [metres, FOOT / metres]
        units = [stated] if (stated := seconds_in(table.name_of(time_at)) or stated_time(table.titles)) else [1.0, 1e-3]
        choices = product(_references(table, depth_at, time_at, place), lengths, units, _ways(table, time_at))
        found += [_Reading(depth_at, time_at, *each) for each in choices]
    return found


def _rawness(name: str) -> int:
    """Vertical time from the datum is best, and a pick along a slant path is worst."""
    corrections = sum(says(word, name) for word in ("(?<!un)corr", "vert", "srd", "datum", "msl", "final"))
    return -corrections or says("obs|pick|slant|measured|first|field|record", name)


def _ways(table: Table, column: int) -> tuple[int, ...]:
    """1 for one-way time and 2 for two-way, as its name says, or else the lines around it."""
    for words in ([table.name_of(column)], [re.sub(r"\w[ot]wt|[ot]wt\w", "", each.lower()) for each in table.titles]):
        said = [ways for ways, pattern in ((1, ONE_WAY), (2, TWO_WAY)) if any(says(pattern, each) for each in words)]
        if len(said) == 1:
            return tuple(said)
    return 2, 1


def _references(table: Table, depth: int, time: int, place: Place) -> tuple[str, ...]:
    possible = references_named(table.name_of(depth)) or ANY_DEPTH
    if len(possible) == 1:
        return possible
    if (stated := stated_reference(table.titles)) not in (None, "tvd"):
        return (str(stated),)
    if place.floorless or np.nanmedian(table.values[:, depth]) < 0:
        return ("tvdss",)
    if stated or place.floor is None or any(references_named(name) == ("tvdss",) for name in table.names):
        return possible[:-1]
    return (*possible, "tvdsd") if place.datum else possible


def _pairs(table: Table, reading: _Reading, place: Place) -> Checkshots:
    depths, times = table.values[:, [reading.depth, reading.time]].T
    known = np.isfinite(depths + times)
    if not known.any():
        raise InputError(f"{table.file} has no row with both a depth and a time.")
    depths, times = depths[known] * reading.metres, times[known] * (-1 if np.median(times[known]) < 0 else 1)
    # Petrel counts both upward. Whatever the signs, a later time is deeper.
    sign = np.sign(depths[times.argmax()] - depths[times.argmin()])
    if reading.reference in ("md", "tvd") or not sign:
        sign = downward(depths, table.name_of(reading.depth), reading.reference, place, table.file) or 1
    depths = place.along_hole(sign * depths, reading.reference, table.file)
    return Checkshots(depths, times * reading.seconds * 2 / reading.ways)


def _average_velocities(pairs: Checkshots, well: Well, place: Place) -> tuple[float, float]:
    """The least and the most, down to the deepest pair from where the datum may be. A pair at the datum passes."""
    last = np.argmax(pairs.depths)
    vertical, time = float(well.track.at("vertical", pairs.depths[last : last + 1])[0]), pairs.times[last]
    least = vertical - (place.elevation or 0)
    most = vertical + _DATUM_ABOVE_FLOOR if place.datum_in_doubt else least
    if abs(time) < 1e-9 or most < 50:
        return 2000.0, 2000.0
    return 2 * least / time, 2 * most / time


def _could_be_rock(pairs: Checkshots, well: Well, place: Place) -> bool:
    least, most = _average_velocities(pairs, well, place)
    return most >= _AVERAGE_VELOCITIES[0] and least <= _AVERAGE_VELOCITIES[1]


def _against_sonic(pairs: Checkshots, well: Well) -> tuple[float | None, Array]:
    """The share by which their interval times exceed the sonic's, and what is left of each after that trend."""
    sonic, logged = sonic_times(well)
    depths, first = np.unique(pairs.depths, return_index=True)
    of_sonic, in_gaps = (
        np.diff(np.interp(depths, well.depth, each)) for each in (sonic, np.cumsum(np.diff(sonic, prepend=0) * ~logged))
    )
    whole = (depths[:-1] >= well.depth[0]) & (depths[1:] <= well.depth[-1]) & (in_gaps <= 0.1 * of_sonic)
    of_sonic, of_shots = of_sonic[whole], np.diff(pairs.times[first])[whole]
    if of_sonic.sum() < _LEAST_OVERLAP:
        return None, of_sonic[:0]
    ratio = of_shots.sum() / of_sonic.sum()
    return float(ratio - 1), of_shots - ratio * of_sonic


def _choose(table: Table, pairs: dict[_Reading, Checkshots], well: Well, place: Place) -> tuple[_Reading, str]:
    fits = {each: _against_sonic(found, well) for each, found in pairs.items()}
    limit = _AGREES_WITHIN if len(pairs) > 1 else _CONTRADICTS_BY
    possible = [each for each in pairs if _could_be_rock(pairs[each], well, place) and abs(fits[each][0] or 0) < limit]
    if table.named_by_user and len(pairs) == 1:
        return next(iter(pairs)), "" if possible else ", as you said, although that does not fit the sonic"
    if not possible:
        first = next(iter(pairs))
        raise InputError(
            f"The checkshots in {table.file} do not fit this well's sonic as {first}"
            f"{', or any other way' if len(pairs) > 1 else ''}. Check that they are its own, or "
            + give("checkshot_columns")
            + f" to say what they are, such as {first.as_columns(table)!r}."
        )
    # A reading that the sonic bears out beats one that it cannot check.
    checked = [each for each in possible if fits[each][0] is not None]
    possible = _by_zero_time(checked or possible, pairs, well)
    counts = min(len(fits[each][1]) for each in possible)
    scatter = {
        each: counts * np.log(np.hypot(np.std(fits[each][1]), _PICKING / 4)) if counts > 2 else 0.0 for each in possible
    }
    possible = [each for each in possible if scatter[each] < min(scatter.values()) + _CLEARLY_BETTER]
    rivals = [each for each in possible if not _same(pairs[each], pairs[possible[0]])]
    # A column that is called depth, as the logs' own is, is measured like theirs unless something says otherwise.
    plain_depth = (
        rivals and references_named(table.name_of(possible[0].depth)) == ANY_DEPTH and possible[0].reference == "md"
    )
    if plain_depth and all(replace(each, reference="md") == possible[0] for each in rivals):
        return possible[0], "; the datum is assumed, since the sonic cannot tell it"
    at_zero = pairs[possible[0]].depths[pairs[possible[0]].times == 0]
    if rivals and len(at_zero) and well.elevation and abs(at_zero[0] - well.elevation) > 1:
        raise InputError(
            f"The seismic datum is taken to lie {well.elevation:g} m below the logs' zero, but {table.file}, read as "
            f"{REFERENCES[possible[0].reference]}, has its time zero at {at_zero[0]:g} m. Check "
            + setting("datum")
            + " and "
            + setting("elevation")
            + ", or if both are right, "
            + give("checkshot_columns", possible[0].as_columns(table))
            + "."
        )
    if rivals:
        raise InputError(
            f"{table.file} may give {possible[0]}, or {rivals[0]}, and the sonic cannot tell which. "
            + give("checkshot_columns", possible[0].as_columns(table))
            + " or "
            + setting("checkshot_columns", rivals[0].as_columns(table))
            + "."
        )
    return possible[0], "" if len(pairs) == 1 else ", the one reading that fits " + ("the sonic" if checked else "rock")


def _by_zero_time(readings: list[_Reading], pairs: dict[_Reading, Checkshots], well: Well) -> list[_Reading]:
    """A time of zero lies on the seismic datum, and so shows what the depths are measured from."""
    at_datum = [
        each
        for each in readings
        if np.any(
            (pairs[each].times == 0)
            & (np.abs(pairs[each].depths - (well.elevation or 0)) < 0.25 * abs(well.elevation or 0) + 1)
        )
    ]
    return at_datum or readings


def _same(first: Checkshots, second: Checkshots) -> bool:
    moved = 2 * np.abs(first.depths - second.depths) / 2500 + np.abs(first.times - second.times)
    return bool(moved.max() < _SAME_WITHIN)


def _in_order(depths: Array, times: Array, places: list[str]) -> Checkshots:
    """Sorted, with one time for each depth."""
    order = np.lexsort((times, depths))
    depths, times = depths[order], times[order]
    faults = np.flatnonzero((np.diff(times) < -_PICKING) | ((np.diff(depths) == 0) & (np.diff(times) > 5 * _PICKING)))
    if len(faults):
        first, second = (places[index] for index in order[faults[0] : faults[0] + 2])
        raise InputError(
            f"Checkshot times must rise with depth, but {first} and {second} do not fit. Correct or remove one."
        )
    unique, which = np.unique(depths, return_inverse=True)
    result = Checkshots(unique, np.bincount(which, times) / np.bincount(which))
    for values in result:
        values.flags.writeable = False
    return result


def checked_pairs(depths: Array, times: Array, well: Well) -> Checkshots:
    """Arrays that should be metres along the hole and two-way seconds."""
    pairs = _in_order(depths, times, [f"pair {index}" for index in range(len(depths))])
    excess, velocity = _against_sonic(pairs, well)[0], _average_velocities(pairs, well, well.place)[1]
    if abs(excess or 0) > _CONTRADICTS_BY or (excess is None and not 100 < velocity < 1e6):
        seen = f"they take {1 + excess:.2g} times as long as the sonic" if excess else f"they imply {velocity:.3g} m/s"
        raise InputError(f"checkshots must be metres and two-way seconds, but {seen}. Convert them first.")
    return pairs
