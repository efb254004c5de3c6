"""Where a well and its traces are: three heights, the hole's path, and positions on a map.

The logs' zero (usually the rig floor), sea level and the seismic datum are three heights. Readers convert every depth
to metres along the hole, once, through a `Place`.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from .checks import Array, InputError
from .messages import give

FOOT = 0.3048
LENGTHS = {"m": 1.0, "ft": FOOT}
ANGLES = ("deg", "arcsec", "dms")  # of longitude and latitude; dms is DDDMMSS
UNIT_WORDS = {"m": "metres", "ft": "feet", "deg": "degrees", "arcsec": "seconds of arc", "dms": "degrees as DDDMMSS"}
FAR_OFF = 200.0  # judged: m from the nearest trace: about a Fresnel zone
HIGHEST_AT_SEA = 100.0  # judged: m; no rig floor at sea is higher, so a higher one is on land
_METRES_A_DEGREE = 111_195.0  # derived: on the mean sphere, which is within 0.6% everywhere
_MOST_STATIONS = 25  # judged: traces whose positions stand for a whole window

# What a depth may be measured from, from the most to the least direct.
REFERENCES = {
    "md": "measured depth",
    "mdmsl": "measured depth below sea level",
    "tvd": "vertical depth below the logs' zero",
    "tvdss": "vertical depth below sea level",
    "tvdsd": "vertical depth below the seismic datum",
    "tvdgl": "vertical depth below the ground or the seabed",
}


@dataclass(frozen=True, eq=False)
class Track:
    """The hole's path, in metres from the wellhead."""

    depths: Array
    vertical: Array
    east: Array
    north: Array

    def at(self, name: str, depths: Array) -> Array:
        """One of the three at any depths. Past its last station the hole runs straight on."""
        values = getattr(self, name)
        slope = (values[-1] - values[-2]) / (self.depths[-1] - self.depths[-2])
        return np.interp(depths, self.depths, values) + slope * np.maximum(depths - self.depths[-1], 0)

    def reaching(self, vertical: Array) -> Array:
        """The depths along the hole at which it first gets this deep."""
        descending = self.vertical >= np.maximum.accumulate(self.vertical)  # a hole that turns up meets a depth twice
        above, below = self.depths[:1] - 1e5, self.depths[-1:] + 1e5
        deepest = np.maximum(self.at("vertical", below), self.vertical.max())
        return np.interp(
            vertical,
            np.r_[self.vertical[:1] - 1e5, self.vertical[descending], deepest],
            np.r_[above, self.depths[descending], below],
        )


VERTICAL = Track(*np.array([[0.0, 1], [0, 1], [0, 0], [0, 0]]))


@dataclass(frozen=True, eq=False)
class Place:
    """Heights are in metres above sea level, and None where they are not known."""

    floor: float | None = None  # the logs' zero
    datum: float | None = None  # where two-way time is zero
    ground: float | None = None
    track: Track | None = None
    location: tuple[float, float] | None = None  # of the wellhead
    location_unit: str | None = None  # None for the traces' own
    geographic: tuple[float, float] | None = None  # its longitude and latitude
    other_floor: float | None = None  # that the depths being read count from, if it is not the logs' own
    floor_is_given: bool = False  # by the user, who overrules every file
    floorless: bool = False  # the logs count from sea level, and nothing says where the rig floor was

    @property
    def elevation(self) -> float | None:
        """The logs' zero above the seismic datum, which is taken to be sea level unless it is known."""
        return None if self.floor is None else self.floor - (self.datum or 0)

    @property
    def datum_in_doubt(self) -> bool:
        """On land, where the datum is seldom sea level."""
        return self.datum is None and ((self.floor or 0) > HIGHEST_AT_SEA or (self.ground or 0) > 0)

    def zero_of(self, reference: str, file: str) -> float:
        """How far below the logs' zero a depth of this kind has its own."""
        said = f"{file} gives {REFERENCES[reference]}, and "
        if reference in ("md", "tvd") and not self.floorless:
            return 0.0 if self.floor is None or self.other_floor is None else self.floor - self.other_floor
        if self.floor is None or reference in ("md", "tvd"):
            lacking = "the height of the rig floor" if self.floorless else "the height of the logs' zero"
            raise InputError(said + f"{lacking} is not known. " + give("elevation", unit="metres") + ".")
        if reference == "tvdsd" and self.datum_in_doubt:
            raise InputError(
                said + "that datum's height above sea level is not known. " + give("datum", unit="metres") + "."
            )
        if reference == "tvdgl" and self.ground is None:
            raise InputError(
                said
                + "its height is not known. Add EGL to the LAS header, or at sea "
                + give("water_depth", unit="metres")
                + "."
            )
        return self.floor - ({"tvdsd": self.datum, "tvdgl": self.ground}.get(reference) or 0)

    def along_hole(self, depths: Array, reference: str, file: str) -> Array:
        """`depths` are in metres, and count downward."""
        below_floor = depths + self.zero_of(reference, file)
        return below_floor if reference.startswith("md") or self.track is None else self.track.reaching(below_floor)


def in_degrees(points: Array, unit: str) -> Array:
    if unit != "dms":
        return points / 3600 if unit == "arcsec" else points
    whole, rest = np.divmod(np.abs(points), 10_000)
    return np.sign(points) * (whole + rest // 100 / 60 + rest % 100 / 3600)


def could_be_degrees(points: Any) -> bool:
    return bool((np.abs(np.reshape(points, (-1, 2))) <= (360, 90)).all())


def metres_from(origin: Array, points: Array, unit: str) -> Array:
    """East and north of `origin`, for rows of (x, y). Angles are laid on the plane that touches the earth there."""
    if unit in LENGTHS:
        return (points - origin) * LENGTHS[unit]
    origin = in_degrees(origin, unit)
    degrees = (in_degrees(points, unit) - origin + 180) % 360 - 180
    return degrees * _METRES_A_DEGREE * np.array([np.cos(np.radians(origin[1])), 1])


@dataclass(frozen=True, eq=False)
class Footprint:
    """The positions on the map of some traces, in metres or degrees, with their `numbers` in their own source."""

    numbers: Array
    points: Array
    unit: str

    @classmethod
    def of(
        cls, headers: Mapping[str, Array], unit: str | None, most: int | None = _MOST_STATIONS
    ) -> "Footprint | None":
        """Of at `most` so many evenly spread traces, or None if they have no coordinates."""
        if not {"x", "y"} <= headers.keys():
            return None
        points = np.column_stack([headers["x"], headers["y"]]).astype(float)
        rows = np.flatnonzero(np.isfinite(points).all(axis=1) & points.any(axis=1))
        if not len(rows):
            return None
        rows = rows[np.linspace(0, len(rows) - 1, min(len(rows), most or len(rows))).round().astype(int)]
        if unit in ANGLES:
            return cls(headers["trace"][rows], in_degrees(points[rows], unit), "deg")
        return cls(headers["trace"][rows], points[rows] * LENGTHS[unit or "m"], "m")

    def saved(self) -> dict[str, Any]:
        """As plain values, for JSON."""
        return {"numbers": self.numbers.tolist(), "points": self.points.tolist(), "unit": self.unit}

    @classmethod
    def restored(cls, saved: Mapping[str, Any] | None) -> "Footprint | None":
        return cls(np.array(saved["numbers"]), np.array(saved["points"], float), saved["unit"]) if saved else None

    def nearest(self, other: "Footprint") -> tuple[Array, Array]:
        """For each of the other's points, the index of the nearest of these, and the metres to it."""
        from scipy import spatial

        if other.unit != self.unit:
            return np.zeros(len(other.points), int), np.full(len(other.points), np.inf)
        own, theirs = (metres_from(self.points[0], each.points, self.unit) for each in (self, other))
        distances, nearest = spatial.KDTree(own).query(theirs)
        return np.asarray(nearest), np.asarray(distances)

    @property
    def spacing(self) -> float:
        """The usual metres from one of the points to the next."""
        steps = np.diff(metres_from(self.points[0], self.points, self.unit), axis=0)
        return float(np.median(np.linalg.norm(steps, axis=1))) if len(steps) else 0.0

    def numbers_at(self, other: "Footprint") -> tuple[Array, Array]:
        """Along a line: the number that each of the other's points would have on it, and the metres off it."""
        nearest, distances = self.nearest(other)
        if len(self.points) < 2 or other.unit != self.unit:
            return self.numbers[nearest], distances
        own, theirs = (metres_from(self.points[0], each.points, self.unit) for each in (self, other))
        along = np.gradient(own, axis=0)[nearest]
        steps = np.sum((theirs - own[nearest]) * along, axis=1) / np.maximum(np.sum(along**2, axis=1), 1e-12)
        steps = np.clip(steps, -1, 1)
        numbers = np.interp(nearest + steps, np.arange(len(own)), self.numbers)
        return numbers, np.linalg.norm(theirs - own[nearest] - steps[:, None] * along, axis=1)


def on_map(headers: Mapping[str, Array], unit: str | None, most: int = _MOST_STATIONS) -> dict[str, Any]:
    """What a result records of where its traces lie."""
    footprint = Footprint.of(headers, unit, most)
    return {"map": footprint.saved()} if footprint else {}
