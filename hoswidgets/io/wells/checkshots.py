"""Read checkshots. Whatever a file leaves open is tried every way against the integrated sonic."""

import re
from dataclasses import dataclass, replace
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np

from ...conditioning.log_timing import sonic_times
from ...values.checks import Array, InputError
from ...values.well import Checkshots, Track, Well
from ..tables.table import Table, parse_table
from ..tables.text import read_lines
from ..tables.units import FOOT, metres_in, seconds_in
from . import las
from .depths import DATUMS, along_hole, best_column, datums_named

_AVERAGE_VELOCITIES = (1300, 6500)  # m/s from the datum down
_AGREES_WITHIN = 0.2  # of the sonic's time; a wrong unit or way is off by 0.6 or more
_CONTRADICTS_BY = 0.45
_LEAST_OVERLAP = 0.02  # s of sonic, for a comparison to mean anything
_CLEARLY_BETTER = 10.0  # log-likelihood by which one reading must fit the sonic's layers better than the next
_SAME_WITHIN = 0.003  # s; readings that agree so well need no choice
_PICKING = 0.002  # s by which a deeper time may be earlier
_LOG_SPACING = 10.0  # m between the checkshots taken from a log of time


@dataclass(frozen=True)
class _Reading:
    depth: int  # the two columns
    time: int
    datum: str
    metres: float
    seconds: float
    ways: int  # 2 for two-way time

    def words(self) -> list[str]:
        unit = {1.0: "s", 1e-3: "ms"}.get(self.seconds, f"{self.seconds:g} s")
        return [DATUMS[self.datum], "ft" if self.metres == FOOT else "m", "one" if self.ways == 1 else "two", unit]

    def __str__(self) -> str:
        return "{} in {} and {}-way time in {}".format(*self.words())

    def as_columns(self) -> str:
        _, length, _, unit = self.words()
        names = {
            self.depth: f"{self.datum.replace('tvd', 'tvdkb').replace('kbss', 'ss')}_{length}",
            self.time: f"{'owt' if self.ways == 1 else 'twt'}_{unit}",
        }
        return ", ".join(names.get(column, "-") for column in range(max(names) + 1))


def _ways_named(name: str) -> tuple[int, ...]:
    bare = re.sub(r"[^a-z12]", "", name)
    if re.search(r"vel|interval|drift|delta|sonic", bare):
        return ()
    if re.search(r"owt|oneway|1wa?y|1wt", bare):
        return (1,)
    return (
        (2,) if re.search(r"twt|twoway|2wa?y|2wt", bare) else (2, 1) if re.search(r"time|^t(ms|s)?$|zeit", bare) else ()
    )


def table_of(path: Path, columns: Any, decimal: str | None, notes: list[str]) -> Table:
    if not las.is_las(path):
        lines = read_lines(path)
        return parse_table(lines, path.name, decimal, columns=columns, option="checkshot_columns", gaps=True).unfolded()
    table = time_curve(las.read_las(path, None, notes), columns)
    if table is None:
        raise InputError(f"{path.name} has no curve of time, such as TWT. Export the checkshots as a table.")
    return table


def time_curve(file: las.Las, columns: Any = None) -> Table | None:
    """A LAS file's depths and its curve of time, as a table. `columns` may give other names for those two."""
    curves = [
        each
        for each in file.content.curves[1:]
        if re.fullmatch(r"(twtt?|owt|time|twtime)([_:]\w+)?", each.mnemonic, re.I)
    ]
    if not curves:
        return None
    curve, index = curves[0], file.content.curves[0]
    times = file.values(curve)
    rows = np.flatnonzero(times >= 0)
    rows = rows[np.diff(file.depth[rows] // _LOG_SPACING, prepend=-np.inf) > 0] if len(rows) > 500 else rows
    way = re.search(r"(one|two).?way", curve.descr, re.IGNORECASE)
    names = ["md m" if datums_named(index.mnemonic.lower())[:1] in ((), ("md",)) else f"{index.mnemonic} m"]
    names.append(f"{curve.mnemonic} {way[0] if way else ''} {curve.unit}")
    if columns is not None:
        names[1] = (columns.split(",") if isinstance(columns, str) else list(columns))[-1]
    values = np.c_[file.depth[rows], times[rows]]
    return Table(file.name, values, rows + 1, [name.lower() for name in names], columns is not None, [], None)


def read_checkshots(table: Table, well: Well, metres: float, notes: list[str]) -> dict[str, Any]:
    """The well's new fields. `metres` is the unit of its own logs, which is the likeliest for the table."""
    learned = _learned(table, well, metres, notes)
    well = replace(well, **learned)
    readings = _readings(table, well, metres)
    pairs = {each: _pairs(table, each, well) for each in readings}
    chosen, how = _choose(table, pairs, well)
    notes.append(f"The checkshots give {chosen}{how}.")
    if chosen.datum.startswith("tvd") and well.deviation is None:
        notes.append("With no deviation survey, their vertical depths were taken to lie along the hole.")
    whole = np.isfinite(table.values[:, chosen.depth] + table.values[:, chosen.time])
    notes += table.note_gaps(whole, "checkshot")
    lines = table.lines[whole]
    return learned | {"checkshots": _in_order(*pairs[chosen], [f"line {line} of {table.file}" for line in lines])}


def _learned(table: Table, well: Well, metres: float, notes: list[str]) -> dict[str, Any]:
    """Several kinds of depth side by side give the elevation and the deviation, where the well lacks them."""
    found: dict[str, Array] = {}
    for name, values in zip(table.names, table.values.T, strict=False):
        if (datums := datums_named(name)) and datums[0] not in found and len(datums) < 3 and np.isfinite(values).all():
            found[datums[0]] = values * (metres_in(name) or metres) * (-1 if np.median(values) < 0 else 1)
    learned: dict[str, Any] = {}
    elevation = well.elevation
    if (
        elevation is None
        and {"tvd", "tvdss"} <= found.keys()
        and (gap := float(np.median(found["tvd"] - found["tvdss"])))
    ):
        elevation = learned["elevation"] = gap
        notes.append(f"The checkshots put the logs' zero {gap:g} m above sea level.")
    measured = found.get("md", found["mdmsl"] + elevation if "mdmsl" in found and elevation is not None else None)
    vertical = found.get("tvdss", found.get("tvd"))
    if well.deviation is None and measured is not None and vertical is not None and len(measured) > 1:
        depths, first = np.unique(measured, return_index=True)
        offset = elevation if "tvdss" in found and elevation is not None else depths[0] - vertical[first][0]
        steps = np.diff(vertical[first]) / np.diff(depths)
        if len(steps) and np.ptp(depths - vertical[first]) > 1 and np.abs(steps).max() < 1.1:
            top = min(0.0, depths[0] - 1)
            learned["deviation"] = Track(
                np.r_[top, depths], np.r_[top, vertical[first] + offset], *np.zeros((2, len(depths) + 1))
            )
            notes.append("Took the vertical depths from the checkshots, which do not say which way the hole leans.")
    return learned


def _readings(table: Table, well: Well, metres: float) -> list[_Reading]:
    """Every way to read the table that its words allow, the usual ones first."""
    times = [column for column, name in enumerate(table.names) if _ways_named(name)]
    time, depth = min(times, key=lambda c: _ways_named(table.names[c]) != (2,), default=None), best_column(table.names)
    orders = [(depth, time)]
    if table.values.shape[1] < 2:
        raise InputError(f"{table.file} has one column of numbers, where checkshots need both depth and time.")
    if None in (depth, time):
        if table.values.shape[1] != 2 or table.named_by_user:
            raise InputError(
                f"{table.file} does not say which of its {table.values.shape[1]} columns are depth and time. Pass "
                "checkshot_columns=... to name them in order, such as 'md_m, -, twt_ms'. "
                "Depth may be md, tvdkb or tvdss."
            )
        orders = [each for each in ((0, 1), (1, 0)) if depth in (None, each[0]) and time in (None, each[1])]
    found = []
    for depth_at, time_at in orders:
        assert depth_at is not None and time_at is not None
        of_depth, of_time = table.name_of(depth_at), table.name_of(time_at)
        datums = datums_named(of_depth) or ("md", "tvd", "tvdss")
        if len(datums) > 1 and (
            np.nanmedian(table.values[:, depth_at]) < 0 or table.says(r"depth datum\W+(msl|srd|mean sea)")
        ):
            datums = ("tvdss",)
        elif len(datums) > 1 and (
            well.elevation is None or any(datums_named(name) == ("tvdss",) for name in table.names)
        ):
            datums = datums[:-1]
        said = {
            1 if "one" in way[0].lower() or "owt" in way[0].lower() else 2
            for title in table.titles
            for way in re.finditer(r"(one|two).?way|\b[ot]wt\b", title, re.I)
        }
        ways = _ways_named(of_time) or (2, 1)
        ways = tuple(said) if len(ways) > 1 and len(said) == 1 else ways
        lengths = [stated] if (stated := metres_in(of_depth)) else [metres, FOOT / metres]
        units = [stated] if (stated := seconds_in(of_time)) else [1.0, 1e-3]
        found += [_Reading(depth_at, time_at, *each) for each in product(datums, lengths, units, ways)]
    return found


def _pairs(table: Table, reading: _Reading, well: Well) -> Checkshots:
    depths, times = table.values[:, [reading.depth, reading.time]].T
    known = np.isfinite(depths + times)
    if not known.any():
        raise InputError(f"{table.file} has no row with both a depth and a time.")
    times = times[known] * (-1 if np.median(times[known]) < 0 else 1)  # Petrel counts time upward
    return Checkshots(
        along_hole(depths[known] * reading.metres, reading.datum, well, table.file),
        times * reading.seconds * 2 / reading.ways,
    )


def _average_velocity(pairs: Checkshots, well: Well) -> float:
    """Down to the deepest pair. One at the datum itself has none, and passes."""
    last = np.argmax(pairs.depths)
    below = float(well.track.at("vertical", pairs.depths[last : last + 1])[0]) - (well.elevation or 0)
    return 2 * below / pairs.times[last] if abs(pairs.times[last]) > 1e-9 and below > 50 else 2000.0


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


def _choose(table: Table, pairs: dict[_Reading, Checkshots], well: Well) -> tuple[_Reading, str]:
    fits = {each: _against_sonic(found, well) for each, found in pairs.items()}
    limit = _AGREES_WITHIN if len(pairs) > 1 else _CONTRADICTS_BY
    possible = [
        each
        for each, found in pairs.items()
        if _AVERAGE_VELOCITIES[0] <= _average_velocity(found, well) <= _AVERAGE_VELOCITIES[1]
        and abs(fits[each][0] or 0) < limit
    ]
    if table.named_by_user and len(pairs) == 1:
        return next(iter(pairs)), "" if possible else ", as you said, although that does not fit the sonic"
    if not possible:
        first = next(iter(pairs))
        raise InputError(
            f"The checkshots in {table.file} do not fit this well's sonic as {first}"
            f"{', or any other way' * (len(pairs) > 1)}. Check that they are its own, or pass checkshot_columns=... "
            f"to say what they are, such as {first.as_columns()!r}."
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
    plain_depth = rivals and len(datums_named(table.name_of(possible[0].depth))) == 3 and possible[0].datum == "md"
    if plain_depth and all(replace(each, datum="md") == possible[0] for each in rivals):
        return possible[0], "; the datum is assumed, since the sonic cannot tell it"
    if rivals:
        raise InputError(
            f"{table.file} may give {possible[0]}, or {rivals[0]}, and the sonic cannot tell which. Pass "
            f"checkshot_columns={possible[0].as_columns()!r} or checkshot_columns={rivals[0].as_columns()!r}."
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
    excess, velocity = _against_sonic(pairs, well)[0], _average_velocity(pairs, well)
    if abs(excess or 0) > _CONTRADICTS_BY or (excess is None and not 100 < velocity < 1e6):
        seen = f"they take {1 + excess:.2g} times as long as the sonic" if excess else f"they imply {velocity:.3g} m/s"
        raise InputError(f"checkshots must be metres and two-way seconds, but {seen}. Convert them first.")
    return pairs
