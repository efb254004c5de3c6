"""What several kinds of depth side by side in one table say of the heights and of the hole."""

import numpy as np

from ...values.checks import Array
from ...values.place import Track
from ..tables.matching import is_superseded
from ..tables.table import Table
from ..tables.units import metres_in
from .depths import ANY_DEPTH, references_named, trend
from .site import Site
from .statements import stated_length, stated_reference

_CONSTANT_WITHIN = 0.5  # m; by which rounding may vary the difference of two depths
_VERTICAL_OVER = 200.0  # m; a hole that is vertical for so long is taken to be vertical above too
_STEEPEST_STEP = 1.1  # of vertical to measured depth, with rounding


def unit_of(table: Table, column: int) -> float | None:
    """The metres in a depth's unit, as its own name, the lines around, or another depth's name state it."""
    others = (metres_in(name) for name in table.names if references_named(name))
    return metres_in(table.name_of(column)) or stated_length(table.titles) or next(filter(None, others), None)


def _depths(table: Table, metres: float) -> dict[str, Array]:
    """In metres downward, by reference, on the rows that have them all."""
    found: dict[str, Array] = {}
    for column, name in sorted(enumerate(table.names), key=lambda each: len(references_named(each[1]))):
        if is_superseded(name):
            continue
        kinds, values = references_named(name), table.values[:, column] * (unit_of(table, column) or metres)
        if len(kinds) == 2 and "tvdss" not in found and stated_reference(table.titles):
            kinds = (str(stated_reference(table.titles)),)
        repeats = kinds == ANY_DEPTH and any(
            np.allclose(np.abs(values), np.abs(each), equal_nan=True) for each in found.values()
        )
        if (
            kinds
            and not repeats
            and np.isfinite(values).any()
            and (len(values) == 1 or trend(values[np.isfinite(values)][[0, -1]]))
        ):
            found.setdefault(kinds[0], values)
    if len(found) < 2:
        return {}
    whole = np.isfinite(list(found.values())).all(axis=0)
    found = {kind: values[whole] for kind, values in found.items()}
    guide = found.get("md", found.get("tvd"))
    order = np.argsort(guide, kind="stable") if guide is not None else slice(None)
    signs = {kind: trend(values[order][[0, -1]]) if whole.any() else 0 for kind, values in found.items()}
    return {kind: values[order] * (signs[kind] or np.sign(values[0])) for kind, values in found.items() if whole.any()}


def _offset(found: dict[str, Array], kind: str) -> float | None:
    """How far below the logs' zero this kind has its own. Measured depth tells that only where the hole is vertical."""
    if kind not in found:
        return None
    if "tvd" in found and np.ptp(gaps := found["tvd"] - found[kind]) < 2 * _CONSTANT_WITHIN:
        return float(np.median(gaps))
    if "md" not in found:
        return None
    gaps, below = found["md"] - found[kind], found["md"] - found["md"][0]
    upper = gaps[: np.searchsorted(below, _VERTICAL_OVER) + 1]
    starts_at_its_zero = found[kind][0] < 1
    return float(gaps[0]) if starts_at_its_zero or (len(upper) > 1 and np.ptp(upper) < _CONSTANT_WITHIN) else None


def learn_from(table: Table, site: Site, metres: float, notes: list[str]) -> None:
    found = _depths(table, metres)
    for kind, height in (("tvdss", "floor"), ("tvdsd", "elevation")):
        if offset := _offset(found, kind):
            site.offer(height, offset, f"the depths side by side in {table.file}")
    floor = site.place.floor
    measured = found.get("md", found["mdmsl"] + floor if "mdmsl" in found and floor is not None else None)
    vertical = found["tvdss"] + floor if "tvdss" in found and floor is not None else None
    if vertical is None and measured is not None:
        unplaced = next((found[kind] for kind in ("tvd", "tvdss", "tvdsd") if kind in found), None)
        from_floor = "tvd" in found and floor is not None and abs(measured[0] - found["tvd"][0] - floor) > 1
        vertical = None if unplaced is None else unplaced + (0 if from_floor else measured[0] - unplaced[0])
    if site.track is not None or measured is None or vertical is None:
        return
    depths, first = np.unique(measured, return_index=True)
    steps = np.diff(vertical[first]) / np.diff(depths)
    if len(steps) and np.ptp(np.r_[0, depths - vertical[first]]) > 1 and np.abs(steps).max() < _STEEPEST_STEP:
        top = min(0.0, depths[0] - 1)
        site.track = Track(np.r_[top, depths], np.r_[top, vertical[first]], *np.zeros((2, len(depths) + 1)))
        notes.append(f"Took the vertical depths from {table.file}, which does not say which way the hole leans.")
