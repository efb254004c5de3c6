"""What a picture of absorption shows, whichever library draws it."""

import math
from dataclasses import dataclass

import numpy as np

from ..values.absorption import Absorption
from ..values.checks import Array

DECIBEL_RANGE = 40  # shown below each time's peak; a stack's signal seldom spans more


@dataclass(frozen=True, eq=False)
class Panel:
    """`decibels` shaped (time, frequency), between the edges `times` in ms and `hertz`."""

    title: str
    hertz: Array
    times: Array
    decibels: Array
    mean_line: tuple[Array, Array]  # hertz and ms
    highest: float  # the frequency at which the picture ends


def headline_of(absorption: Absorption) -> str:
    if absorption.pattern == "unmeasured":
        return "Absorption is not measured"
    if absorption.pattern == "brightens":
        return "The record brightens with time"
    low, high = absorption.q_range
    if math.isinf(absorption.q):
        loss = "No loss, as stated" if absorption.stated else "No loss shows"
    elif absorption.stated:
        loss = f"Q is {absorption.q:.0f}, as stated"
    else:
        loss = f"Q is about {absorption.q:.0f} (90%: {low:.0f} {'or more' if math.isinf(high) else f'to {high:.0f}'})"
    return f"{loss}, but the spectrum does not follow constant Q" if absorption.pattern == "not constant Q" else loss


def mean_frequencies(absorption: Absorption, decibels: Array) -> Array:
    """At each time, weighted by power."""
    power = 10 ** (decibels / 10) * np.diff(_edges(absorption.hertz))
    return power @ absorption.hertz / power.sum(axis=1)


def _edges(centres: Array) -> Array:
    """Half way between neighbours. A lone cell is given a unit width."""
    if len(centres) == 1:
        return centres + np.array([-0.5, 0.5])
    middles = (centres[1:] + centres[:-1]) / 2
    return np.r_[2 * centres[0] - middles[0], middles, 2 * centres[-1] - middles[-1]]


def panels_of(absorption: Absorption) -> list[Panel]:
    """The measured spectrum beside the fitted one."""
    hertz, times = _edges(absorption.hertz), absorption.times * 1e3
    in_band = np.flatnonzero((absorption.fitted > -DECIBEL_RANGE).any(axis=0))
    highest = float(min(1.15 * hertz[in_band[-1] + 1], hertz[-1]))
    first = "The whole window" if absorption.pattern == "unmeasured" else "Measured"
    return [
        Panel(
            f"{name}, and its mean frequency",
            hertz,
            _edges(times),
            decibels,
            (mean_frequencies(absorption, decibels), times),
            highest,
        )
        for name, decibels in ((first, absorption.measured), ("Fitted", absorption.fitted))
    ]
