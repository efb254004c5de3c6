"""Gather what the user and each file say of a well's place, and keep track of who said it."""

from collections import defaultdict
from typing import Any

import numpy as np

from ...values.checks import InputError
from ...values.messages import give
from ...values.place import FOOT, UNIT_WORDS, Place, Track, could_be_degrees
from .projection import projected, unprojected

GIVEN = "as given"
_AGREE_WITHIN = 1.0  # m between two statements of one height
_LOWEST_LAND = -90.0  # m; only a few basins lie lower, so deeper ground is a seabed
_HIGHEST = 7000.0  # m; nobody drills higher, so a larger number is something else


class Site:
    """The first offer of each thing stands, so offer the user's word first, and then the files' in order of trust.

    The heights are "floor", "datum" and "ground" above sea level, and "elevation": the floor above the datum.
    """

    def __init__(self, *, water_depth: float | None = None, crs: str | None = None) -> None:
        self._offers: dict[str, list[tuple[Any, str]]] = defaultdict(list)
        self._at_sea, self._crs = bool(water_depth), crs
        self.offer("ground", -water_depth if water_depth else None, GIVEN)
        self.track: Track | None = None
        self.floorless = False

    def offer(self, kind: str, height: float | None, source: str) -> None:
        if height is not None and (abs(height) < _HIGHEST or source == GIVEN):
            self._offers[kind].append((round(float(height), 6), source))

    def offer_water(self, depth: float, source: str) -> None:
        if 0 < depth < _HIGHEST:
            self._offers["water"].append((depth, source))

    def water(self) -> tuple[float, str] | None:
        """The depth of the sea by the files, with a sentence."""
        (depth, source), (ground, other) = self._first("water"), self._first("ground")
        if depth is None and ground is not None and ground < _LOWEST_LAND:
            depth, source = -ground, other
        said = f"The sea is {depth or 0:g} m deep ({source}). If the well is on land, " + give("water_depth", 0) + "."
        return None if depth is None else (depth, said)

    def offer_location(self, x: float, y: float, metres: float | None, source: str) -> None:
        """`metres` is their unit, if that is known."""
        if self._crs and metres is None and could_be_degrees((x, y)):
            self.offer_geographic(x, y, source)
        elif x or y or source == GIVEN:
            self._offers["location"].append(((float(x), float(y), {1.0: "m", FOOT: "ft"}.get(metres or 0)), source))

    def offer_geographic(self, longitude: float, latitude: float, source: str, geodetic_datum: str = "") -> None:
        if (longitude or latitude) and could_be_degrees((longitude, latitude)):
            self._offers["geographic"].append(((float(longitude), float(latitude), geodetic_datum), source))

    def _first(self, kind: str) -> tuple[Any, str]:
        return next(iter(self._offers[kind]), (None, ""))

    def _heights(self) -> dict[str, tuple[float, str]]:
        """Any two of the floor, the datum and the elevation give the third. The user's come first."""
        known = {kind: self._first(kind) for kind in ("floor", "datum", "elevation") if self._offers[kind]}
        if self._at_sea and "datum" not in known and known.get("elevation", (0, ""))[1] == GIVEN:
            known["datum"] = (0.0, "since the well is at sea")
            known.pop("floor", None)
        heights = dict(sorted(known.items(), key=lambda item: item[1][1] != GIVEN)[:2])
        if "elevation" in heights:
            elevation, source = heights["elevation"]
            if "floor" in heights:
                heights["datum"] = heights["floor"][0] - elevation, f"from an elevation of {elevation:g} m: {source}"
            else:
                heights["floor"] = elevation + heights.get("datum", (0.0, ""))[0], f"from the elevation: {source}"
        return heights

    def _whereabouts(self) -> tuple[Any, Any, str]:
        """The location as (x, y, unit), the longitude and latitude, and a sentence on them."""
        (location, source), (angles, their_source) = self._first("location"), self._first("geographic")
        if location and not (self._crs and their_source == GIVEN):
            unit = UNIT_WORDS.get(location[2], "the traces' unit")
            said = f"The wellhead is at x {location[0]:.10g}, y {location[1]:.10g}, in {unit} ({source})."
            return location, unprojected(location, self._crs) if self._crs else angles and angles[:2], said
        if not angles:
            return None, None, "The wellhead's location is not stated."
        said = f"The wellhead is at longitude {angles[0]:.6f}, latitude {angles[1]:.6f} ({their_source})"
        if not self._crs:
            return (
                None,
                angles[:2],
                f"{said}. " + give("crs") + ", the traces' coordinate system, to put it on their map.",
            )
        (x, y, unit), basis = projected(*angles, self._crs)
        return (x, y, unit), angles[:2], f"{said}, on {basis}: x {x:.1f}, y {y:.1f} in {self._crs}."

    @property
    def place(self) -> Place:
        heights, (location, geographic, _) = self._heights(), self._whereabouts()
        floor, datum = (heights.get(kind, (None, ""))[0] for kind in ("floor", "datum"))
        floorless = self.floorless and floor is None
        return Place(
            floor=0.0 if floorless else floor,
            datum=datum,
            ground=self._first("ground")[0],
            track=self.track,
            location=location and location[:2],
            location_unit=location and location[2],
            geographic=geographic,
            floor_is_given=GIVEN in heights.get("floor", (0, ""))[1],
            floorless=floorless,
        )

    def notes(self) -> list[str]:
        heights, place = self._heights(), self.place
        notes = []
        for kind, what in (("floor", "The logs' zero"), ("datum", "The seismic datum")):
            if kind in heights:
                height, source = heights[kind]
                others = [f"{v:g} m ({s})" for v, s in self._offers[kind] if abs(v - height) > _AGREE_WITHIN]
                rather = f", rather than {' or '.join(dict.fromkeys(others))}" if others else ""
                notes.append(f"{what} is {height:g} m above sea level ({source}){rather}.")
        if "floor" not in heights:
            counted = ", so depths count from sea level" if place.floorless else ""
            notes.append(f"The height of the rig floor is not stated{counted}.")
        if place.datum_in_doubt and place.floor is not None:
            notes.append(
                f"The seismic datum is not stated, so it is taken to be sea level, {place.floor:g} m below the logs' "
                "zero. On land it is often higher: " + give("datum", unit="metres") + "."
            )
        elif "datum" not in heights:
            notes.append("The seismic datum is not stated, so it is taken to be sea level.")
        return [*notes, self._whereabouts()[2]]

    def fields(self) -> dict[str, Any]:
        """Those of a `Well`."""
        place = self.place
        if place.elevation is not None and not np.abs(place.elevation) <= 1e4:
            raise InputError(f"The logs' zero would lie {place.elevation:g} m above the seismic datum. Check both.")
        names = ("elevation", "datum", "location", "location_unit", "geographic")
        return {name: getattr(place, name) for name in names} | {"deviation": place.track}
