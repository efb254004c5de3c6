"""Bend a well's times through depths that an interpreter has pinned to the seismic."""

from dataclasses import replace
from typing import Any

import numpy as np

from ..values import checks
from ..values.checks import InputError
from .log_timing import Timed

Pins = tuple[tuple[float, float], ...]
_LARGEST_STRETCH = 2.0  # judged: a factor on an interval's time, beyond which a pin is on the wrong event


def checked_pins(pins: Any) -> Pins:
    """In order of depth. Of two at one depth, the later stands."""
    pins = list(pins) if np.iterable(pins) else [pins]
    if not all(isinstance(pin, tuple | list | np.ndarray) and len(pin) == 2 for pin in pins):
        raise InputError(f"pins must be pairs of (depth in metres, two-way seconds); got {pins!r:.60}.")
    latest = {
        checks.number("A pin's depth", depth): checks.number("A pin's time", time, -10, 30) for depth, time in pins
    }
    return tuple(sorted(latest.items()))


def pinned(well: Timed, pins: Pins) -> Timed:
    """The delay runs straight from pin to pin, and is constant beyond them."""
    (depths, times), depth = np.transpose(pins), well.well.depth
    if depths[0] < depth[0] or depths[-1] > depth[-1]:
        raise InputError(f"A pin lies outside the logs, which span {depth[0]:.0f} to {depth[-1]:.0f} m.")
    own = np.interp(depths, depth, well.times)
    steps, own_steps = np.diff(times), np.diff(own)
    if len(odd := np.flatnonzero((steps * _LARGEST_STRETCH <= own_steps) | (steps >= _LARGEST_STRETCH * own_steps))):
        raise InputError(
            f"The pins at {depths[odd[0]]:.0f} and {depths[odd[0] + 1]:.0f} m are {steps[odd[0]] * 1e3:.0f} ms apart, "
            f"where the sonic takes {own_steps[odd[0]] * 1e3:.0f} ms. Move or remove one."
        )
    note = "Pinned by hand: " + ", ".join(f"{z:.0f} m at {t * 1e3:.0f} ms" for z, t in pins) + "."
    return replace(well, times=well.times + np.interp(well.times, own, times - own), notes=(*well.notes, note))
