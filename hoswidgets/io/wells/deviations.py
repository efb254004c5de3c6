"""Read deviation surveys and well tracks."""

from pathlib import Path
from typing import Any

import numpy as np

from ...values.checks import Array, InputError
from ...values.well import Track, Well
from ..tables import names
from ..tables.table import Table, parse_table
from ..tables.text import read_lines
from ..tables.units import metres_in
from .depths import datums_named

_INCLINATION = r"^\W*(inc|dev|angle|drift|hole.?dev)"
_AZIMUTHS = r"^\W*(az\w*.?(gn|grid))", r"^\W*(az|hazi|bearing|dir)"  # from grid north if there is a choice
_OFFSETS = r"^\W*(dx|x.?off|e.?w|east.?(west|off))", r"^\W*(dy|y.?off|n.?s|north.?(south|off))"
_STEEPEST = 130  # degrees from downward
_SLACK = 1.02  # by which rounding may make a step through space longer than along the hole


def from_angles(depths: Array, inclinations: Array, azimuths: Array, where: str) -> Track:
    """By minimum curvature. Above the first station the hole is vertical."""
    import wellpathpy

    if inclinations.min() < 0 or inclinations.max() > _STEEPEST or np.abs(azimuths).max() > 360:
        raise InputError(
            f"In {where}, inclinations must lie from 0 to {_STEEPEST} degrees and azimuths within 360; they reach "
            f"{inclinations.max():g} and {np.abs(azimuths).max():g}. Check the order of the columns."
        )
    stations = np.c_[depths, inclinations, azimuths % 360][_rising(depths, where)]
    stations = np.vstack([[min(0, stations[0, 0] - 1e-6), 0, 0], stations])
    path = wellpathpy.deviation(*stations.T).minimum_curvature()
    return Track(stations[:, 0], path.depth + stations[0, 0], path.easting, path.northing)


def _rising(depths: Array, where: str) -> Array:
    if np.unique(depths).size < 2 and not depths.max() > 0:
        raise InputError(f"{where} has no station below the wellhead.")
    return np.unique(depths, return_index=True)[1]


def read_deviation(
    path: Path, well: Well, metres: float, columns: Any, decimal: str | None, notes: list[str]
) -> dict[str, Any]:
    """The well's new fields: its track, and its location and elevation if it lacked them."""
    table = parse_table(read_lines(path), path.name, decimal, columns=columns, option="deviation_columns", gaps=True)
    table = table.unfolded()
    found = _named(table) or _by_position(table, notes)
    values = table.values[:, list(found.values())]
    if "azimuth" in found:  # a vertical hole has no azimuth to give
        at = list(found).index("azimuth")
        values[np.isnan(values[:, at]) & (table.values[:, found["inclination"]] == 0), at] = 0
    if not np.isfinite(values).all():
        line = table.lines[np.argmin(np.isfinite(values).all(axis=1))]
        raise InputError(f"Line {line} of {path.name} lacks a value. Complete or remove it.")
    given = dict(zip(found, values.T, strict=True))
    in_header = table.says(r"(?:depth|md)\b.* in (\w+).units|(?:depth|md).?units?\W+(\w+)")
    stated = metres_in(table.name_of(found["md"])) or metres_in(in_header[1] or in_header[2] if in_header else "")
    if not stated:
        notes.append(f"Took the deviation's depths to be in the logs' unit, {'metres' if metres == 1 else 'feet'}.")
    unit = stated or metres
    depths, learned = given["md"] * unit, _placed(table, given, unit)
    if "inclination" in given:
        radians = "rad" in table.name_of(found["inclination"])
        inclinations, azimuths = (np.degrees(given[n]) if radians else given[n] for n in ("inclination", "azimuth"))
        track = from_angles(depths, inclinations, azimuths, path.name)
    else:
        track = _from_positions(table, given, unit)
    return {"deviation": track} | {name: value for name, value in learned.items() if getattr(well, name) is None}


def _named(table: Table) -> dict[str, int]:
    datums = [datums_named(name) for name in table.names]
    first = {datum: column for column, each in reversed(list(enumerate(datums))) for datum in each[:1]}
    east, north = (table.column(pattern) for pattern in _OFFSETS)
    places = {
        axis: next((c for c in table.columns(names.POSITIONS[axis]) if c not in (east, north)), None) for axis in "xy"
    }
    azimuth = next((column for pattern in _AZIMUTHS if (column := table.column(pattern)) is not None), None)
    candidates = (
        first | places | {"inclination": table.column(_INCLINATION), "azimuth": azimuth, "east": east, "north": north}
    )
    found = {name: column for name, column in candidates.items() if column is not None}
    if "azimuth" not in found or "inclination" not in found:
        found = {name: column for name, column in found.items() if name not in ("inclination", "azimuth")}
    return found if "md" in found and found.keys() & {"inclination", "tvd", "tvdss"} else {}


def _by_position(table: Table, notes: list[str]) -> dict[str, int]:
    order = {3: ("md", "inclination", "azimuth"), 4: ("x", "y", "tvdss", "md")}.get(table.values.shape[1])
    if order is None or any(table.names) or (len(order) == 3 and np.nanmax(table.values[:, 1]) > _STEEPEST):
        raise _ask(table)
    notes.append(f"Took the deviation's columns for {', '.join(order)}.")
    return {name: column for column, name in enumerate(order)}


def _ask(table: Table) -> InputError:
    return InputError(
        f"{table.file} does not say what its columns are. Pass deviation_columns=... to name them in order, such as "
        "'md_m, inclination, azimuth' or 'x, y, tvdss_m, md_m', with - for any other."
    )


def _placed(table: Table, given: dict[str, Array], unit: float) -> dict[str, Any]:
    top, learned = np.argmin(given["md"]), dict[str, Any]()
    if {"x", "y"} <= given.keys() and abs(given["x"][top]) + abs(given["y"][top]) > 1e4:  # or they are offsets
        learned["location"] = float(given["x"][top]), float(given["y"][top])
    if "tvdss" in given:
        below = given["tvdss"] * (-1 if given["tvdss"][np.argmax(given["md"])] < given["tvdss"][top] else 1)
        learned["elevation"] = float(given.get("tvd", given["md"])[top] - below[top]) * unit
    elif stated := table.says(r"(?:datum|kb|kelly)[^:=]*[:=]\s*(-?\d+\.?\d*)\W*(\w*)"):
        learned["elevation"] = float(stated[1]) * (metres_in(stated[2]) or unit)
    return learned


def _from_positions(table: Table, given: dict[str, Array], unit: float) -> Track:
    rows = _rising(given["md"], table.file)
    depths, vertical = given["md"][rows] * unit, given.get("tvd", given.get("tvdss", given["md"]))[rows] * unit
    vertical = (vertical - vertical[0]) * (-1 if vertical[-1] < vertical[0] else 1) + depths[0]
    east, north = (given.get(a, given.get(b, 0 * given["md"]))[rows] for a, b in (("x", "east"), ("y", "north")))
    east, north = (
        (each - each[0] for each in (east * unit, north * unit))
        if "east" in given or unit == 1
        else (east - east[0], north - north[0])
    )
    through_space = np.linalg.norm(np.diff([vertical, east, north]), axis=0)
    named = any(table.names)
    if (
        len(rows) < 2
        or (np.abs(np.diff(vertical)) > _SLACK * np.diff(depths) + 0.5).any()
        or (not named and not 1 / _SLACK**5 < through_space.sum() / np.ptp(depths) < _SLACK)
    ):
        raise _ask(table)
    top = [min(0.0, depths[0] - 1e-6)]
    return Track(np.r_[top, depths], np.r_[top, vertical], np.r_[0, east], np.r_[0, north])
