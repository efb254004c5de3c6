"""Find a well among the traces."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..evidence.tie_diagnostics import FAR_OFF
from ..values import checks
from ..values.checks import Array, InputError
from .log_timing import Timed

TOO_FAR_OFF = 10 * FAR_OFF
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
    return int(np.argmin(np.sum((places - point) ** 2, axis=1)))


def route_of(well: Timed, headers: Mapping[str, Array], window: tuple[float, float], where: Mapping[str, Any]) -> Route:
    """`where` may hold `trace`, `cdp`, or `inline` and `crossline`: the wellhead's place, instead of its location."""
    count, mapped = len(headers["trace"]), "x" in headers and "y" in headers
    axes = ("x", "y") if mapped else ("inline", "crossline") if {"inline", "crossline"} <= headers.keys() else ()
    places = np.column_stack([headers[name] for name in axes] or [np.arange(count), np.zeros(count)]).astype(float)
    times = np.linspace(*window, int(np.ptp(window) / _STATION_INTERVAL) + 2)
    depths = np.interp(times, well.times, well.well.depth)
    offsets = np.column_stack([well.well.track.at(name, depths) for name in ("east", "north")])
    if where or count == 1:
        row = _named(headers, where) if where else 0
        reach = float(np.linalg.norm(offsets, axis=1).max())
        # An index is taken at its word; line numbers name the wellhead.
        if "trace" in where or count == 1 or not mapped:
            stray = f" The hole strays up to {reach:.0f} m from its head, which was not followed." * (
                count > 1 and reach > FAR_OFF
            )
            return Route(times, np.full(len(times), row), places, None, f"Used trace {row}.{stray}")
        head = places[row]
    elif well.well.location is None or not mapped:
        lacking = "The well has no location" if mapped else "The traces have no coordinates"
        raise InputError(
            f"{lacking}, so the well's trace is not known. Pass trace=..., cdp=..., or inline=... and crossline=..."
        )
    else:
        head = np.array(well.well.location)
    reach = np.linalg.norm(offsets, axis=1).max()
    away = np.linalg.norm(places - head, axis=1)
    near = np.flatnonzero(away <= away.min() + 2 * reach + 1)
    rows = near[[_closest(places[near], head + offset) for offset in offsets]]
    distance = float(np.linalg.norm(places[rows] - head - offsets, axis=1).max())
    if distance > TOO_FAR_OFF:
        raise InputError(
            f"The well, at x {head[0]:.0f} and y {head[1]:.0f}, lies {distance:.0f} from the nearest trace. Check that "
            "both use one coordinate system, or pass trace=... to choose one anyway."
        )
    which = f"trace {rows[0]}" if np.ptp(rows) == 0 else f"{len(set(rows))} traces along the hole"
    return Route(times, rows, places, distance, f"Used {which}, within {distance:.0f} m of the well.")


def _named(headers: Mapping[str, Array], where: Mapping[str, Any]) -> int:
    count = len(headers["trace"])
    if "trace" in where:
        if len(where) > 1:
            raise InputError("Pass trace=... or line numbers, not both.")
        return checks.integer("trace", where["trace"], -count, count - 1) % count
    rows = np.arange(count)
    for name, number in where.items():
        if name not in headers:
            raise InputError(f"These traces have no {name} numbers. Pass trace=... instead.")
        numbers, rows = headers[name][rows], rows[headers[name][rows] == checks.number(name, number)]
        if not len(rows):
            raise InputError(f"No trace has {name} {number}. Choose {numbers.min()} to {numbers.max()}.")
    if any(np.ptp(headers[name][rows]) for name in headers.keys() & {"inline", "crossline"}):
        raise InputError(f"{len(rows)} traces have that number. Pass both inline=... and crossline=...")
    return int(rows[len(rows) // 2])
