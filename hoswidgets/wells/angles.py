"""A well's reflectivity at an angle of incidence, for a tie to an angle stack."""

from dataclasses import replace

import numpy as np
from scipy import integrate

from ..statistics import elastic, logs
from ..values.checks import Array, InputError
from ..values.messages import give
from .log_timing import Timed, bridged

# Judged: m, about a tenth of a wavelength. A wave meets this much rock as one, and tunnels through a thinner streak.
_BED = 8.0


def at_angle(well: Timed, degrees: float, window: tuple[float, float]) -> Timed:
    """With the steps of `log_impedance` twice the exact coefficients. Within `window` none may be past critical.

    The angle is that in the bed above each step. Where the density or the shear log is lacking on either side,
    both sides take it from the velocity, so that no reflector appears where a log starts.
    """
    depth, velocity = well.well.depth, bridged(well.well.depth, well.well.velocity)[0]
    above, below = _bed_velocities(depth, velocity)
    counted = well.logged[1:] & well.logged[:-1]
    within = counted & (well.times[1:] >= window[0]) & (well.times[:-1] <= window[1])
    _check_below_critical(degrees, np.where(within, below / above, 0), depth)
    shear = np.full(len(depth), np.nan) if well.well.shear is None else well.well.shear
    shears, measured = _either_side(depth, shear, elastic.mudrock_shear(velocity))
    densities, _ = _either_side(depth, well.well.density, logs.gardner_density(velocity))
    speeds = np.array([velocity[:-1], velocity[1:]])
    upper, lower = np.stack([speeds, np.minimum(shears, 0.8 * speeds), densities], axis=1)
    steps = 2 * elastic.zoeppritz(upper, lower, np.sin(np.radians(degrees)) / above) * counted
    note = _note(degrees, float(measured[within].mean()) if within.any() else 0.0)
    return replace(well, log_impedance=np.cumsum(np.r_[0, steps]), notes=(*well.notes, note))


def _bed_velocities(depth: Array, velocity: Array) -> tuple[Array, Array]:
    """Over _BED metres above each step, and below it."""
    clock = integrate.cumulative_trapezoid(1 / velocity, depth, initial=0)

    def mean(top: Array, base: Array) -> Array:
        crossed = np.interp(base, depth, clock) - np.interp(top, depth, clock)
        length = np.minimum(base, depth[-1]) - np.maximum(top, depth[0])
        return np.where(crossed > 0, length / np.maximum(crossed, 1e-300), velocity[1:])

    return mean(depth[:-1] - _BED, depth[:-1]), mean(depth[1:], depth[1:] + _BED)


def _check_below_critical(degrees: float, ratios: Array, depth: Array) -> None:
    if ratios.max() * np.sin(np.radians(degrees)) >= 1:
        critical = np.degrees(np.arcsin(1 / ratios.max()))
        raise InputError(
            f"An angle of {degrees:g}° is past the critical angle of {critical:.1f}° at "
            f"{depth[ratios.argmax()]:.0f} m, where the reflection has a phase of its own. Tie a "
            "nearer stack, or " + give("time") + " to leave that depth out."
        )


def _either_side(depth: Array, log: Array, stand_in: Array) -> tuple[Array, Array]:
    """Its values above and below each step, and where both are measured."""
    values, known = bridged(depth, log)
    both = known[:-1] & known[1:]
    return np.where(both, [values[:-1], values[1:]], [stand_in[:-1], stand_in[1:]]), both


def _note(degrees: float, measured: float) -> str:
    relation = "the mudrock line of Castagna et al. (1985), which misses gas and carbonates"
    if measured > 0.99:
        return f"The reflectivity is Zoeppritz's at {degrees:g}°, with the shear log."
    lacking = f"The shear log lacks {1 - measured:.0%} of the window" if measured else "There is no shear log"
    return f"The reflectivity is Zoeppritz's at {degrees:g}°. {lacking}, so the shear comes from {relation}."
