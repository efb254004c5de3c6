"""Find a well among the traces."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..values import checks
from ..values.checks import Array, InputError
from ..values.messages import give, joined, setting
from ..values.numbering import name_of_trace
from ..values.place import FAR_OFF, LENGTHS, could_be_degrees, metres_from
from .log_timing import Timed
from .mapping import TOO_FAR_OFF, around_wellhead

_STATION_INTERVAL = 0.02  # seconds between the places at which the hole's trace is looked up


@dataclass(frozen=True, eq=False)
class Route:
    """The trace nearest the hole at each of some times."""

    times: Array
    rows: Array
    places: Array  # of every trace, shaped (trace, 2), in whatever orders them best
    distance: float | None  # at its farthest, where coordinates are known
    note: str

    @property
    def middle(self) -> int:
        return int(self.rows[len(self.rows) // 2])

    def nearest(self, count: int) -> list["Route"]:
        """This route, and those that run beside it through the nearest other traces."""
        offsets = self.places - self.places[self.middle]
        distances = np.linalg.norm(offsets, axis=1)
        distances[self.middle] = -1
        return [self._through(row, offsets[row]) for row in np.argsort(distances, kind="stable")[:count].tolist()]

    def _through(self, row: int, offset: Array) -> "Route":
        moved = {
            each: row if each == self.middle else _closest(self.places, self.places[each] + offset)
            for each in set(self.rows.tolist())
        }
        return Route(
            self.times, np.array([moved[each] for each in self.rows.tolist()]), self.places, self.distance, self.note
        )


def _closest(places: Array, point: Array) -> int:
    return int(np.nanargmin(np.sum((places - point) ** 2, axis=1)))


def route_of(
    well: Timed, headers: Mapping[str, Array], unit: str | None, window: tuple[float, float], where: Mapping[str, Any]
) -> Route:
    """`unit` is that of the traces' coordinates, if it is known.

    `where` may hold `trace`, `cdp`, or `inline` and `crossline`: the wellhead's place, instead of its location.
    """
    count, mapped, place = len(headers["trace"]), "x" in headers and "y" in headers, well.well.place
    axes = ("x", "y") if mapped else ("inline", "crossline") if {"inline", "crossline"} <= headers.keys() else ()
    places = np.column_stack([headers[name] for name in axes] or [np.arange(count), np.zeros(count)]).astype(float)
    times = np.linspace(*window, int(np.ptp(window) / _STATION_INTERVAL) + 2)
    depths = np.interp(times, well.times, well.well.depth)
    offsets = np.column_stack([well.well.track.at(name, depths) for name in ("east", "north")])
    reach, units = float(np.linalg.norm(offsets, axis=1).max()), ""
    if where or count == 1:
        row = _named(headers, where) if where else 0
        # An index is taken at its word; line numbers name the wellhead.
        if "trace" in where or count == 1 or not mapped:
            note = f"Used {name_of_trace(headers, row)}."
            if count > 1 and reach > FAR_OFF:
                note += f" The hole strays up to {reach:.0f} m from its head, which was not followed."
            return Route(times, np.full(len(times), row), places, None, note)
        places = metres_from(places[row], places, unit or place.location_unit or "m")
    elif not mapped or not (place.location or place.geographic):
        lacking = "The well has no location" if mapped else "The traces have no coordinates"
        raise InputError(f"{lacking}, so the well's trace is not known. " + give("trace") + ".")
    else:
        places, units = around_wellhead(places, unit, place, reach)
    away = np.linalg.norm(places, axis=1)
    near = np.flatnonzero(away <= np.nanmin(away) + 2 * reach + 1)
    rows = near[[_closest(places[near], offset) for offset in offsets]]
    distance = float(np.linalg.norm(places[rows] - offsets, axis=1).max())
    if distance > TOO_FAR_OFF:
        raise _too_far(place.location or place.geographic, distance, unit in (None, *LENGTHS))
    which = name_of_trace(headers, rows[0]) if np.ptp(rows) == 0 else f"{len(set(rows))} traces along the hole"
    return Route(
        times, rows, places, distance, joined(" ", [units, f"Used {which}, within {distance:.0f} m of the well."])
    )


def _too_far(head: Any, distance: float, traces_are_projected: bool) -> InputError:
    where = f", at x {head[0]:.10g} and y {head[1]:.10g}," if head else ""
    remedy = "Check that both use one coordinate system"
    if head and traces_are_projected and any(head) and could_be_degrees(head):
        remedy = "If those are degrees, " + give("crs") + " with the traces' system when loading the well"
    return InputError(
        f"The well{where} lies {distance / 1e3:.1f} km from the nearest trace. "
        + remedy
        + ", or "
        + give("trace")
        + " to choose one anyway."
    )


def _named(headers: Mapping[str, Array], where: Mapping[str, Any]) -> int:
    count = len(headers["trace"])
    if "trace" in where:
        if len(where) > 1:
            raise InputError(give("trace") + " or line numbers, not both.")
        return checks.integer("trace", where["trace"], -count, count - 1) % count
    rows = np.arange(count)
    for name, number in where.items():
        if name not in headers:
            raise InputError(f"These traces have no {name} numbers. " + give("trace") + " instead.")
        numbers, rows = headers[name][rows], rows[headers[name][rows] == checks.number(name, number)]
        if not len(rows):
            raise InputError(f"No trace has {name} {number}. Choose {numbers.min()} to {numbers.max()}.")
    if any(np.ptp(headers[name][rows]) for name in headers.keys() & {"inline", "crossline"}):
        raise InputError(
            f"{len(rows)} traces have that number. " + give("inline") + " and " + setting("crossline") + "."
        )
    return int(rows[len(rows) // 2])
