"""What the columns of a deviation survey hold."""

import re

import numpy as np

from ...values.checks import Array, InputError
from ..tables.quantities import DEPTH, SURVEY
from ..tables.table import Table
from ..tables.units import degrees_in
from .depths import assumptions, columns_by_reference
from .trajectories import STEEPEST
from .well_tables import azimuth_of

_PAIRS = (("inclination", "azimuth"), ("east", "north"), ("x", "y"), ("longitude", "latitude"))


def ask(table: Table, doubt: str = "does not say what its columns are") -> InputError:
    return table.ask(doubt, "such as 'md_m, inclination, azimuth' or 'x, y, tvdss_m, md_m'")


def roles_of(table: Table, notes: list[str]) -> dict[str, int]:
    """The column of each thing that is there, such as "md", "inclination" or "x"."""
    return _named(table, notes) or _by_position(table, notes)


def _named(table: Table, notes: list[str]) -> dict[str, int]:
    found: dict[str, int] = {}
    for role, quantity in SURVEY.items():
        free = [column for column in range(len(table.names)) if column not in found.values()]
        if (column := table.column(quantity, notes if role in _PAIRS[0] else [], free)) is not None:
            found[role] = column
    for role, columns in columns_by_reference(table).items():
        free = [column for column in columns if column not in found.values()]
        if (column := table.column(DEPTH, notes, free, assumptions)) is not None:
            found[role] = column
    if "latitude" in found and "longitude" not in found:  # a surveyor's latitude and departure
        found.setdefault("north", found["latitude"])
    for offset, position in (("east", "x"), ("north", "y")):  # as in North beside West
        if found.keys() & {"east", "north"} and position in found and not {"x", "y"} <= found.keys():
            found.setdefault(offset, found[position])
    lone = [role for pair in _PAIRS if not set(pair) <= found.keys() for role in pair]
    found = {role: column for role, column in found.items() if role not in lone}
    return found if "md" in found and found.keys() & {"inclination", "tvd", "tvdss"} else {}


def _by_position(table: Table, notes: list[str]) -> dict[str, int]:
    order = {3: ("md", "inclination", "azimuth"), 4: ("x", "y", "tvdss", "md")}.get(table.values.shape[1])
    if order is None or any(table.names) or (len(order) == 3 and not np.fmax.reduce(table.values[:, 1]) <= STEEPEST):
        raise ask(table)
    notes.append(f"Took the deviation's columns for {', '.join(order)}.")
    return {name: column for column, name in enumerate(order)}


def columns_of(table: Table, roles: dict[str, int], notes: list[str]) -> dict[str, Array]:
    """With angles in degrees from downward and from north, and offsets signed. Lengths keep the file's units."""
    given = {role: table.values[:, column].copy() for role, column in roles.items()}
    for role, positive, negative in (("east", "E", "W"), ("north", "N", "S")):
        if role in given and (letters := _letters(table, roles[role], 1, positive + negative)):
            given[role] = np.where(np.array(letters) == negative, -np.abs(given[role]), given[role])
        elif role in given and re.match(r"\W*(west|south)", table.name_of(roles[role])):
            given[role] = -given[role]
    if "inclination" in given:
        for role in ("inclination", "azimuth"):
            given[role] *= degrees_in(table.name_of(roles[role]))
        given["azimuth"] = _from_quadrants(table, roles["azimuth"], given["azimuth"], notes)
        if table.name_of(roles["inclination"]).lstrip("\"' ").startswith("dip"):
            given["inclination"] = _from_dips(given["inclination"], notes)
        given["azimuth"][np.isnan(given["azimuth"]) & (given["inclination"] == 0)] = 0  # a vertical hole has none
    needed = ("md", "inclination", "azimuth") if "inclination" in given else tuple(given)
    whole = np.isfinite([given[role] for role in needed]).all(axis=0)
    if not whole.all():
        raise InputError(f"Line {table.lines[np.argmin(whole)]} of {table.file} lacks a value. Complete or remove it.")
    gappy = {role for role, values in given.items() if not np.isfinite(values).all()}
    gappy |= {role for pair in _PAIRS if gappy & set(pair) for role in pair}
    return {role: values for role, values in given.items() if role not in gappy}


def _letters(table: Table, column: int, side: int, allowed: str) -> list[str]:
    """The points of the compass in the column of text on that side of a column of numbers, if there is one."""
    cells = [cell.upper() for cell in table.labels.get(table.place_of(column) + side, [])]
    return cells if any(cells) and all(not cell.strip(allowed) for cell in cells) else []


def _from_quadrants(table: Table, column: int, angles: Array, notes: list[str]) -> Array:
    """Bearings such as S 45 W, or 45 beside SW."""
    before, after = (_letters(table, column, side, "NSEW") or [""] * len(angles) for side in (-1, 1))
    quadrants = [first + second for first, second in zip(before, after, strict=True)]
    if not any(quadrants):
        return angles
    if np.nanmax(angles) > 90 or not all(
        re.fullmatch("[NS][EW]", each) or not angle > 0 for each, angle in zip(quadrants, angles, strict=True)
    ):
        raise ask(table, "has letters of the compass beside its azimuths, which do not make bearings such as S 45 W")
    notes.append("Took the survey's directions for quadrant bearings.")
    return np.array(
        [azimuth_of(each[:1] or "N", angle, each[1:] or "E") for each, angle in zip(quadrants, angles, strict=True)]
    )


def _from_dips(dips: Array, notes: list[str]) -> Array:
    """A hole starts nearly vertical, which oil calls a dip of 0, and mining one of 90 or -90."""
    from_horizontal = np.nanmax(dips) <= 0 > np.nanmin(dips) or abs(dips[0]) > 60
    notes.append(f"Took the survey's dips to count from the {'horizontal' if from_horizontal else 'vertical'}.")
    return 90 - dips * np.sign(dips[0] or -1) if from_horizontal else dips
