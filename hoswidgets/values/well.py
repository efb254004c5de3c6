"""A well: its logs, and what places them in space and in time. Depths are metres along the hole."""

import os
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from . import checks
from .checks import Array, InputError
from .display import Displayable
from .place import LENGTHS, VERTICAL, Place, Track

MOST_SAMPLES = 5_000_000  # in a log: 50 km at a centimetre
VELOCITIES, DENSITIES = (1000.0, 8500.0), (900.0, 3600.0)  # what rock can have, in m/s and kg/m3
SHEAR_VELOCITIES = (80.0, 5000.0)
FASTEST_SHEAR = 0.866  # derived: of the P velocity, beyond which the bulk modulus would be negative


class Checkshots(NamedTuple):
    depths: Array
    times: Array  # two-way, in seconds from the seismic datum


class Top(NamedTuple):
    name: str
    depth: float


class Gap(NamedTuple):
    """A stretch of one log that was left out."""

    log: str
    reason: str
    top: float
    base: float


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Well(Displayable):
    """Logs of `velocity` (m/s) and `density` (kg/m3) against `depth` (m along the hole). NaN marks a gap.

    Parameters
    ----------
    shear
        The shear velocity in m/s, for ties to angle stacks.
    checkshots
        A file, or (depths, two-way seconds). One pair is enough.
    deviation
        A file, or (depths, inclinations, azimuths) in degrees. Without one the well is vertical.
    tops
        A file, or a depth for each name.
    location
        The wellhead's (x, y), in the traces' coordinates.
    elevation, water_depth, replacement_velocity
        The logs' zero above the seismic datum, and what lies between that datum and the logs.
        These place a well that has no checkshots.
    datum
        The seismic datum's height above sea level, in metres. By default it is sea level.
    edit
        Whether a tie should first leave out casing, fills and spikes. `load_well` has done so already.

    >>> Well([1000, 1001, 1002], [2500, 2600, 2550], checkshots=([1000], [0.9]))
    Well(1000 to 1002 m, 1 checkshot)
    """

    depth: Array
    velocity: Array
    density: Array
    shear: Array | None
    gamma: Array | None  # for pictures only
    checkshots: Checkshots | None
    deviation: Track | None
    tops: tuple[Top, ...]
    name: str
    location: tuple[float, float] | None
    location_unit: str | None  # "m" or "ft"; None for the traces' own
    geographic: tuple[float, float] | None  # the wellhead's longitude and latitude
    elevation: float | None
    datum: float | None
    water_depth: float | None
    replacement_velocity: float | None
    edit: bool
    notes: tuple[str, ...]  # what was chosen, assumed and left out
    left_out: tuple[Gap, ...]
    loaded_with: Mapping[str, Any] | None  # the arguments of `load_well`
    files: tuple[str, ...]  # all that it was read from, which no output may replace
    other_sonics: tuple[str, ...]  # in its files, and not used

    def __init__(
        self,
        depth: ArrayLike,
        velocity: ArrayLike,
        density: ArrayLike | None = None,
        *,
        shear: ArrayLike | None = None,
        gamma: ArrayLike | None = None,
        checkshots: Any = None,
        deviation: Any = None,
        tops: Any = (),
        name: str = "",
        location: tuple[float, float] | None = None,
        location_unit: str | None = None,
        geographic: tuple[float, float] | None = None,
        elevation: float | None = None,
        datum: float | None = None,
        water_depth: float | None = None,
        replacement_velocity: float | None = None,
        edit: bool = True,
        notes: tuple[str, ...] = (),
        left_out: tuple[Gap, ...] = (),
        loaded_with: Mapping[str, Any] | None = None,
        files: tuple[str, ...] = (),
        other_sonics: tuple[str, ...] = (),
    ) -> None:
        from ..io.wells.surveys import fields_from
        from ..statistics.logs import gardner_density

        depths = checks.frozen_samples("depth", depth)
        if depths.ndim != 1 or not 2 <= len(depths) <= MOST_SAMPLES:
            raise InputError(f"depth must be one row of 2 to {MOST_SAMPLES:,} values; got shape {depths.shape}.")
        order = slice(None, None, 1 if depths[-1] > depths[0] else -1)
        if np.diff(depths[order]).min() <= 0:
            stuck = depths[order][np.argmax(np.diff(depths[order]) <= 0)]
            raise InputError(f"depth must rise or fall throughout, but turns or repeats at {stuck:g} m. Sort the logs.")
        speeds = _log("velocity", velocity, len(depths), VELOCITIES, "m/s")
        densities = (
            np.full(len(depths), np.nan)
            if density is None
            else _log("density", density, len(depths), DENSITIES, "kg/m3")
        )
        if np.isfinite(speeds).sum() < 2:
            raise InputError("velocity holds no values, and a tie needs them.")
        if np.isnan(densities).all():
            densities = gardner_density(speeds)
            densities.flags.writeable = False
            notes = (*notes, "There is no density log, so Gardner's relation gives it from the velocity.")
        shears = None if shear is None else _log("shear", shear, len(depths), SHEAR_VELOCITIES, "m/s")
        if shears is not None and np.sum(shears > FASTEST_SHEAR * speeds) > np.isfinite(shears + speeds).sum() / 2:
            raise InputError("shear is about as fast as velocity or faster, which no rock is. Check its unit.")
        vars(self).update(
            depth=depths[order],
            velocity=speeds[order],
            density=densities[order],
            shear=shears[order] if shears is not None and np.isfinite(shears).any() else None,
            gamma=None if gamma is None else _log("gamma", gamma, len(depths), (0, np.inf), "API units")[order],
            name=str(name),
            location=pair("location", location),
            location_unit=checks.choice("location_unit", location_unit, (None, *LENGTHS)),
            geographic=pair("geographic", geographic),
            datum=_optional("datum", datum, -1e4, 1e4),
            elevation=_optional("elevation", elevation, -1e4, 1e4),
            water_depth=_optional("water_depth", water_depth, 0, 12_000),
            replacement_velocity=_optional("replacement_velocity", replacement_velocity, 300, 8000),
            edit=bool(edit),
            notes=tuple(notes),
            left_out=tuple(left_out),
            loaded_with=loaded_with,
            files=tuple(files),
            other_sonics=tuple(other_sonics),
            checkshots=None,
            deviation=None,
            tops=(),
        )
        vars(self).update(fields_from(self, checkshots, deviation, tops))

    @property
    def track(self) -> Track:
        return self.deviation or VERTICAL

    @property
    def place(self) -> Place:
        floor = None if self.elevation is None else self.elevation + (self.datum or 0)
        return Place(floor, self.datum, None, self.deviation, self.location, self.location_unit, self.geographic)

    def __repr__(self) -> str:
        return f"Well({self.in_words})"

    @property
    def in_words(self) -> str:
        logged = self.depth[np.isfinite(self.velocity)]
        count = len(self.checkshots.depths) if self.checkshots else 0
        parts = [self.name, f"{logged[0]:.0f} to {logged[-1]:.0f} m", f"{count or 'no'} checkshot{'s' * (count != 1)}"]
        parts.append("deviated" if np.ptp(self.track.depths - self.track.vertical) > 0.5 else "")
        parts.append(f"{len(self.tops)} tops" if self.tops else "")
        return ", ".join(filter(None, parts))


def pair(name: str, value: Any) -> tuple[float, float] | None:
    if value is None:
        return None
    if not isinstance(value, tuple | list | np.ndarray) or len(value) != 2:
        raise InputError(f"{name} must be a pair (x, y); got {value!r}.")
    return checks.number(name, value[0]), checks.number(name, value[1])


def _optional(name: str, value: float | None, low: float, high: float) -> float | None:
    return None if value is None else checks.number(name, value, low, high)


def _log(name: str, values: Any, count: int, usual: tuple[float, float], unit: str) -> Array:
    try:
        log: Array = np.array(np.ma.filled(np.ma.asarray(values, float), np.nan))
    except (ValueError, TypeError) as error:
        raise InputError(f"{name} must hold real numbers, in {unit}.") from error
    if log.shape != (count,):
        raise InputError(f"{name} needs a value for each of {count} depths; got shape {log.shape}.")
    log[~((log > 0) & np.isfinite(log))] = np.nan  # a null such as -999.25
    if np.isfinite(log).any() and not usual[0] <= np.nanmedian(log) <= usual[1]:
        raise InputError(f"{name} must be in {unit}, but its median is {np.nanmedian(log):g}. Convert it first.")
    log.flags.writeable = False
    return log


@dataclass(frozen=True, eq=False, repr=False)
class TimeDepth:
    """The seismic's two-way time at each depth, with a tie's shift and stretch. It unpacks as (depths, times)."""

    depths: Array
    times: Array
    drift: Array  # seconds by which the checkshots are later than the integrated sonic, from the top of the log
    velocity_change: Array  # the share by which checkshots and stretch together raise the sonic's velocity
    inputs: tuple[str, ...] = ()  # the files behind it, which `save` will not replace

    def __iter__(self) -> Iterator[Array]:
        return iter((self.depths, self.times))

    def __repr__(self) -> str:
        depths, times = self.depths[[0, -1]], self.times[[0, -1]]
        return f"TimeDepth({depths[0]:.0f} to {depths[1]:.0f} m, {times[0]:.3f} to {times[1]:.3f} s)"

    def between(self, start: float, end: float) -> "TimeDepth":
        """The rows that cover these times."""
        first, last = np.searchsorted(self.times, [start, end])
        rows = slice(max(first - 1, 0), last + 1)
        return TimeDepth(self.depths[rows], self.times[rows], self.drift[rows], self.velocity_change[rows], self.inputs)

    def save(self, path: str | os.PathLike[Any], *, overwrite: bool = False) -> None:
        """Write a CSV table, which `checkshots=` reads back."""
        from ..io.saved.time_depth import save_time_depth

        save_time_depth(self, path, overwrite=overwrite)
