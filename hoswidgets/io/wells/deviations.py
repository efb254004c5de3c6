"""A hole's track from a deviation survey, which may start at a tie-in below the wellhead."""

import numpy as np

from ...values.checks import Array, InputError
from ...values.messages import give
from ...values.place import FOOT, LENGTHS, could_be_degrees
from ..tables.table import Table
from ..tables.units import metres_in
from .depths import trend
from .learning import unit_of
from .site import Site
from .statements import offer_stated, stated_map_length
from .survey_columns import ask, columns_of, roles_of
from .trajectories import check_angles, from_wellhead, minimum_curvature, rising, track_through

_SLACK = 1.02  # by which rounding may make a step through space longer than along the hole
_AGREES_WITHIN = 0.1  # of a hole's reach; true and grid north differ by less, and feet and metres by far more
_SHORTEST_REACH = 10.0  # m; a shorter one cannot tell feet from metres, and need not
_NEARLY_VERTICAL = 2.0  # degrees
_LARGEST_OFFSET = 1e4  # a larger x and y are positions on a map


def read_deviation(table: Table, site: Site, metres: float, notes: list[str]) -> None:
    """Give the `site` its track, and offer it the heights and the location that the survey has."""
    roles = roles_of(table, notes)
    given = columns_of(table, roles, notes)
    _check_one_hole(table, given)
    rows = rising(given["md"], table.file)
    given, stated = {role: values[rows] for role, values in given.items()}, unit_of(table, roles["md"])
    unit = stated or metres
    notes.append(f"The survey is in {'metres' if unit == 1 else 'feet'}{'' if stated else ', taken from the logs'}.")
    for role in given.keys() & {"md", "tvd", "tvdss"}:
        given[role] = given[role] * (metres_in(table.name_of(roles[role])) or unit)
    if "tvdss" in given and given["tvdss"][-1] < given["tvdss"][0]:
        given["tvdss"] = -given["tvdss"]
    if "x" in given and abs(given["x"][0]) + abs(given["y"][0]) < _LARGEST_OFFSET:
        in_degrees = could_be_degrees(np.c_[given["x"], given["y"]]) and abs(given["x"][0]) > 1 > np.ptp(given["x"])
        for old, new in zip("xy", ("longitude", "latitude") if in_degrees else ("east", "north"), strict=True):
            roles.setdefault(new, roles[old])
            given.setdefault(new, given.pop(old))
    offer_stated(site, table.titles, unit, table.file, plain_datum="floor")
    steps, scales = _steps(table, roles, given, unit)
    if not given.keys() & {"inclination", "east", "x"}:
        notes.append(f"{table.file} does not say which way the hole leans, so it is tied under its wellhead.")
    start = _first_station(table, given, scales, site, notes)
    site.track = track_through(given["md"], start + steps)


def _check_one_hole(table: Table, given: dict[str, Array]) -> None:
    """The stations of two holes, sorted together, zigzag."""
    values = given.get("inclination", given["md"] - np.abs(given.get("tvd", given["md"])))
    runs = np.split(values, np.flatnonzero(np.diff(given["md"]) < 0) + 1) if not trend(given["md"]) else [values]
    apart = sum(np.abs(np.diff(run)).sum() for run in runs)
    together = np.abs(np.diff(values[np.argsort(given["md"], kind="stable")])).sum()
    if together > 2 * apart + 10:
        raise InputError(f"The depths of {table.file} start again, so it may hold several wells. Keep one well's rows.")


def _steps(table: Table, roles: dict[str, int], given: dict[str, Array], unit: float) -> tuple[Array, dict[str, float]]:
    """Rows of (vertical, east, north) in metres from the first station, and the metres in a unit of "x" and of "east".

    A file's own positions are preferred to its angles, whose north may not be the map's.
    """
    depths, vertical = given["md"], given.get("tvd", given.get("tvdss"))
    if vertical is not None:
        vertical = (vertical - vertical[0]) * (-1 if vertical[-1] < vertical[0] else 1)
    if "inclination" in given:
        check_angles(given["inclination"], given["azimuth"], table.file)
        steps = minimum_curvature(depths, given["inclination"], given["azimuth"])
        if vertical is not None and np.abs(vertical - steps[:, 0]).max() > (_SLACK - 1) * np.ptp(depths) + 1:
            raise ask(table, "has vertical depths that its angles do not give")
        reach = float(np.linalg.norm(np.diff(steps[:, 1:], axis=0), axis=1).sum())
    else:
        assert vertical is not None
        if len(depths) < 2 or (np.abs(np.diff(vertical)) > _SLACK * np.diff(depths) + 0.5).any():
            raise ask(table)
        steps = np.c_[vertical, np.zeros((len(depths), 2))]
        reach = float(np.sqrt(np.maximum(np.diff(depths) ** 2 - np.diff(vertical) ** 2, 0)).sum())
    scales = {}
    for first, second in (("east", "north"), ("x", "y")):
        if first in given:
            points = np.c_[given[first], given[second]]
            length = np.linalg.norm(np.diff(points, axis=0), axis=1).sum()
            fitting = [each for each in (1, FOOT) if abs(length * each - reach) < _AGREES_WITHIN * reach > 1]
            stated = metres_in(table.name_of(roles[first])) or stated_map_length(table.titles)
            if not any(table.names) and not fitting and max(reach, length) > 0.5 * np.ptp(depths):
                raise ask(table)
            scales[first] = float(next(iter(fitting), stated or (unit if first == "east" else 0)))
            if (fitting and reach > _SHORTEST_REACH) or "inclination" not in given:
                steps[:, 1:] = (points - points[0]) * (scales[first] or 1)
    return steps, scales


def _first_station(
    table: Table, given: dict[str, Array], scales: dict[str, float], site: Site, notes: list[str]
) -> Array:
    """Its (vertical, east, north) from the wellhead: as the file has them, or else along one arc."""
    first = {role: float(values[0]) for role, values in given.items()}
    depth, tilt, source = first["md"], first.get("inclination", 0.0), f"the first station of {table.file}"
    start, guessed = from_wellhead(depth, tilt, first.get("azimuth", 0)), {"depth", "position"}
    floor = site.place.floor
    from_sea = "tvd" in first and (
        depth < 1 or (floor and abs(depth - first["tvd"] - floor) < 1 and tilt < _NEARLY_VERTICAL)
    )
    if "tvd" in first and not from_sea:
        start[0], guessed = abs(first["tvd"]), {"position"}
    elif (
        "tvdss" in first and floor is not None and depth > 1 and (tilt > _NEARLY_VERTICAL or "inclination" not in first)
    ):
        start[0], guessed = min(first["tvdss"] + floor, depth), {"position"}
    if "tvdss" in first:
        site.offer("floor", start[0] - first["tvdss"], source)
    is_tie_in = depth > 1 and (tilt > _NEARLY_VERTICAL or depth - start[0] > 1)
    # Where the hole is still vertical, an offset is that of the slot from the platform's centre.
    if is_tie_in and "east" in first:
        start[1:], guessed = np.array([first["east"], first["north"]]) * scales["east"], guessed - {"position"}
    if "x" in first:
        head, point = site.place.location, np.array([first["x"], first["y"]])
        scale = scales["x"] or LENGTHS[site.place.location_unit or "m"]
        if is_tie_in and "position" in guessed:
            start[1:] = (
                0
                if head is None
                else point * scale - np.array(head) * LENGTHS.get(site.place.location_unit or "", scale)
            )
            if np.linalg.norm(start[1:]) > depth:
                raise InputError(
                    f"The tie-in of {table.file} is too far from the wellhead at {head}. Check that both "
                    "use one coordinate system, or " + give("location") + "."
                )
            guessed -= {"position"}
            source = f"the tie-in of {table.file}, which stands in for the wellhead"
        x, y = point - start[1:] / scale
        site.offer_location(x, y, scales["x"] or None, source)
    if "longitude" in first and not is_tie_in:
        site.offer_geographic(first["longitude"], first["latitude"], source)
    if is_tie_in:
        doubt = f" It lacks the {' and the '.join(sorted(guessed))} there, so one arc from the wellhead stands in."
        notes.append(f"The survey starts at a tie-in, {depth:g} m along the hole.{doubt if guessed else ''}")
    return start
