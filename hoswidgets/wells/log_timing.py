"""Put a well's logs into two-way time: integrate the sonic, and bend it through the checkshots."""

from dataclasses import dataclass

import numpy as np
from scipy import linalg

from ..statistics import logs
from ..statistics.coherence import spread_indices
from ..values.checks import Array
from ..values.messages import warn
from ..values.well import Checkshots, Well

WATER_VELOCITY, SEABED_VELOCITY = 1500.0, 1600.0  # judged: m/s, the usual round figures
LONGEST_BRIDGED = 5.0  # judged: m; across a longer gap the log says nothing of reflectors or of time
_PICK_ERROR = 0.0015  # judged: s, of a checkshot
SONIC_BIAS = 0.03  # judged: by which a sonic's times may be off throughout, from dispersion and damage to the hole
_SONIC_WANDER = 0.007  # judged: s that its error wanders in one second
_GAP_WANDER = 0.3  # judged: and where there is no log
_MOST_CHECKSHOTS = 300  # judged: a denser table is itself an integrated sonic, and slow to solve


@dataclass(frozen=True, eq=False)
class Timed:
    """Times in seconds at each of the well's depths."""

    well: Well
    logged: Array  # where the sonic is known, or is bridged over a short gap
    sonic_times: Array  # from the sonic alone, and an arbitrary start
    times: Array
    log_impedance: Array  # from an arbitrary start
    surveyed: float  # the share of the log's time that lies between checkshots
    unsure_by: float  # seconds, where a velocity had to stand in for checkshots
    notes: tuple[str, ...]

    def reflectivity(self, t0: float, dt: float, count: int, times: Array | None = None) -> Array:
        return logs.reflectivity(self.times if times is None else times, self.log_impedance, t0, dt, count)


def bridged(depth: Array, log: Array) -> tuple[Array, Array]:
    """The log with every gap filled by a straight line, and where it is known or that gap is short."""
    known = np.flatnonzero(np.isfinite(log))
    if len(known) < 2:
        return np.ones(len(log)), np.zeros(len(log), bool)
    after = np.clip(np.cumsum(np.isfinite(log)), 1, len(known) - 1)
    gaps = depth[known[after]] - depth[known[after - 1]]
    inside = (depth >= depth[known[0]]) & (depth <= depth[known[-1]])
    return np.interp(depth, depth[known], log[known]), np.isfinite(log) | (inside & (gaps <= LONGEST_BRIDGED))


def sonic_times(well: Well) -> tuple[Array, Array]:
    """Vertical two-way times from the well's first depth, and where they rest on the log."""
    velocity, logged = bridged(well.depth, well.velocity)
    return logs.two_way_times(well.track.at("vertical", well.depth), velocity), logged


def timed(well: Well, seafloor: float | None = None) -> Timed:
    """`seafloor` is the depth of water that the traces show, for a well that states none."""
    sonic, logged = sonic_times(well)
    checkshots, unsure_by, notes = (well.checkshots, 0.0, ()) if well.checkshots else _stand_in(well, logged, seafloor)
    times = np.maximum.accumulate(sonic + _drift(well, sonic, logged, checkshots))
    steps = np.diff(sonic, prepend=sonic[0]) * logged
    between = (well.depth >= checkshots.depths[0]) & (well.depth <= checkshots.depths[-1])
    surveyed = float(steps @ between / max(steps.sum(), 1e-12))
    return Timed(well, logged, sonic, times, _log_impedance(well, logged), surveyed, unsure_by, notes)


def _log_impedance(well: Well, logged: Array) -> Array:
    """Built from steps, so that no reflector appears where the density starts. Gardner's relation fills its gaps."""
    density, weighed = bridged(well.depth, well.density)
    velocity = bridged(well.depth, well.velocity)[0]
    of_velocity, of_density, of_gardner = np.diff(np.log([velocity, density, logs.gardner_density(velocity)]))
    steps = of_velocity + np.where(weighed[1:] & weighed[:-1], of_density, of_gardner)
    return np.cumsum(np.r_[0, steps * (logged[1:] & logged[:-1])])


def _stand_in(well: Well, logged: Array, seafloor: float | None) -> tuple[Checkshots, float, tuple[str, ...]]:
    """One pair for the top of the log, from what lies above it, and the seconds by which that is unsure."""
    top = well.depth[logged][:1]
    below_datum = float(well.track.at("vertical", top)[0]) - (well.elevation or 0)
    at_top = float(np.nanmedian(well.velocity[(well.depth >= top) & (well.depth <= top + 50)]))
    velocity = well.replacement_velocity or (SEABED_VELOCITY + at_top) / 2
    water, notes, doubts = well.water_depth or 0.0, [], []
    if seafloor is not None and seafloor < below_datum:
        if well.replacement_velocity:  # which may be the mean over water and rock, or of the rock alone
            doubts.append(2 * seafloor * (1 / WATER_VELOCITY - 1 / velocity))
        else:
            water = seafloor
        notes.append(f"The seafloor on the traces lies under {seafloor:.0f} m of water.")
    if water > below_datum:
        warn(f"The water, {water:.0f} m deep, reaches below the top of the log. Check that it is in metres.")
    in_rock = 2 * (below_datum - water) / velocity
    time = 2 * water / WATER_VELOCITY + in_rock
    # A stated velocity is seldom better than 5%, and a guessed one than 10%.
    doubts.append(in_rock * (0.05 if well.replacement_velocity else 0.1))
    if well.place.datum_in_doubt and not well.replacement_velocity:  # which may lie anywhere up to the rig
        doubts.append((well.elevation or 0) / velocity)
    above = f"{water:.0f} m of water and {velocity:.0f} m/s" if water else f"{velocity:.0f} m/s"
    notes.append(
        f"With no checkshots, {above} put the top of the log, {below_datum:.0f} m below the datum, at {time:.3f} s."
    )
    if well.elevation is None:
        notes.append("The elevation is not known, so the logs' zero was taken to be on the seismic datum.")
    return Checkshots(top, np.array([time])), float(np.linalg.norm(doubts)), tuple(notes)


def _drift(well: Well, sonic: Array, logged: Array, checkshots: Checkshots) -> Array:
    """The likeliest difference of checkshot and sonic time at each depth, if it is a trend plus a random walk.

    This honours the checkshots as far as their picking error warrants, and so puts no kink at each one.
    """
    chosen = spread_indices(len(checkshots.depths), _MOST_CHECKSHOTS)
    depths, times = checkshots.depths[chosen], checkshots.times[chosen]
    steps = np.diff(sonic, prepend=sonic[0])
    trend, clock = np.cumsum(steps * logged), np.cumsum(steps * np.where(logged, _SONIC_WANDER, _GAP_WANDER) ** 2)
    # Beyond its ends the log is a gap, at the velocity with which it ends.
    ends = np.clip(depths, well.depth[0], well.depth[-1])
    speeds = np.interp(ends, well.depth, bridged(well.depth, well.velocity)[0])
    beyond = 2 * (well.track.at("vertical", depths) - well.track.at("vertical", ends)) / speeds
    at_sonic, at_trend, at_clock = (np.interp(depths, well.depth, each) for each in (sonic, trend, clock))
    at_clock = at_clock + beyond * _GAP_WANDER**2
    misses, start = times - at_sonic - beyond, min(at_clock.min(), 0) - 1.0  # a second of doubt about the start
    covariance = np.minimum.outer(at_clock, at_clock) - start + SONIC_BIAS**2 * np.outer(at_trend, at_trend)
    weights = linalg.solve(covariance + _PICK_ERROR**2 * np.eye(len(depths)), misses - misses[0], assume_a="pos")
    walk = np.interp(clock, at_clock, (np.minimum.outer(at_clock, at_clock) - start) @ weights)
    return misses[0] + walk + SONIC_BIAS**2 * trend * (at_trend @ weights)
