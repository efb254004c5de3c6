"""A hole's path from its angles."""

import numpy as np

from ...values.checks import Array, InputError
from ...values.place import Track

STEEPEST = 130  # degrees from downward


def minimum_curvature(depths: Array, inclinations: Array, azimuths: Array) -> Array:
    """Rows of (vertical, east, north) from the first station, along circular arcs between the stations.

    With unit tangents a and b that differ by the angle d, a step of length L moves by L (a + b) tan(d / 2) / d.
    """
    tilt, turn = np.radians(inclinations), np.radians(azimuths)
    tangents = np.column_stack([np.cos(tilt), np.sin(tilt) * np.sin(turn), np.sin(tilt) * np.cos(turn)])
    half = np.arcsin(np.clip(np.linalg.norm(np.diff(tangents, axis=0), axis=1) / 2, 0, 1 - 1e-9))
    lengths = np.diff(depths) * np.sinc(half / np.pi) / np.cos(half) / 2
    return np.cumsum(np.vstack([np.zeros(3), lengths[:, None] * (tangents[:-1] + tangents[1:])]), axis=0)


def check_angles(inclinations: Array, azimuths: Array, where: str) -> None:
    if inclinations.min() < -1e-6 or inclinations.max() > STEEPEST or np.abs(azimuths).max() > 360 + 1e-6:
        raise InputError(
            f"In {where}, inclinations must lie from 0 to {STEEPEST} degrees and azimuths within 360; they reach "
            f"{inclinations.max():g} and {np.abs(azimuths).max():g}. Check the order of the columns."
        )


def rising(depths: Array, where: str) -> Array:
    """The rows in order, one for each depth."""
    if np.unique(depths).size < 2 and not depths.max() > 0:
        raise InputError(f"{where} has no station below the wellhead.")
    return np.unique(depths, return_index=True)[1]


def from_wellhead(depth: float, inclination: float, azimuth: float) -> Array:
    """Where one arc from a vertical start would put the first station."""
    return minimum_curvature(np.array([min(depth, 0), depth]), np.array([0, inclination]), np.array([0, azimuth]))[
        1
    ] + np.array([min(depth, 0), 0, 0])


def track_through(depths: Array, points: Array) -> Track:
    """From the wellhead, through these rows of (vertical, east, north)."""
    top = min(0.0, depths[0] - 1e-6)
    return Track(np.r_[top, depths], *np.vstack([[top, 0, 0], points]).T)


def from_angles(depths: Array, inclinations: Array, azimuths: Array, where: str) -> Track:
    check_angles(inclinations, azimuths, where)
    stations = np.c_[depths, inclinations, azimuths][rising(depths, where)]
    return track_through(stations[:, 0], from_wellhead(*stations[0]) + minimum_curvature(*stations.T))
