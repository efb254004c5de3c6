"""A tie's picture as plain lines, for any library to draw: tracks side by side on one axis of time."""

from dataclasses import dataclass

import numpy as np
from scipy import signal

from ..values.checks import Array
from ..values.tie import Tie
from .colours import BLUE, GREEN, GREY, ORANGE

_COPIES = 3  # of the synthetic and the residual, which makes their events easier to follow
_WIGGLE = 0.3  # of a log track's width, between traces


@dataclass(frozen=True, eq=False)
class Tracks:
    """Each line and lobe is an array of (x, milliseconds), with its colour."""

    lines: list[tuple[Array, str]]
    lobes: list[tuple[Array, str]]
    labels: dict[float, str]  # by the x of each track's middle
    edges: list[float]
    tops: list[tuple[str, float]]
    limits: tuple[float, float]


def tracks_of(tie: Tie) -> Tracks:
    logs, times = tie.logs, tie.synthetic.times * 1e3
    result = Tracks([], [], {}, [0.0], [(name, time * 1e3) for name, time in logs.tops], (times[0], times[-1]))

    def add(label: str, width: float) -> float:
        result.labels[result.edges[-1] + width / 2] = label
        result.edges.append(result.edges[-1] + width)
        return result.edges[-2]

    for name, log, unit, colour in (
        ("Velocity", logs.velocity / 1e3, "km/s", GREEN),
        ("Density", logs.density / 1e3, "g/cm³", GREY),
    ):
        low, high = np.nanpercentile(log, [0.5, 99.5]) if np.isfinite(log).any() else (np.nan, np.nan)
        left = add(f"{name}\n" + (f"{low:.1f}–{high:.1f} {unit}" if np.isfinite(low) else "none"), 1.15)
        result.lines.append(
            (np.c_[left + 0.07 + np.clip((log - low) / (high - low + 1e-9), -0.05, 1.05), logs.times * 1e3], colour)
        )
    middle, sticks = add("Reflectivity", 1.0) + 0.5, 0.46 * logs.reflectivity / np.abs(logs.reflectivity).max()
    result.lines.append((np.c_[middle + np.outer(sticks, [0, 1, 0]).ravel(), np.repeat(times, 3)], "#333333"))

    observed = list(tie.seismic.headers["trace"]).index(tie.trace)
    synthetic, level = tie.synthetic.data[0], 2.5 * tie.seismic.data.std() + 1e-300
    groups = {
        "Synthetic": [(synthetic, BLUE)] * _COPIES,
        "Seismic\n(the well's in red)": [
            (row, "#B2182B" if k == observed else "#000000") for k, row in enumerate(tie.seismic.data)
        ],
        "Residual": [(tie.seismic.data[observed] - synthetic, ORANGE)] * _COPIES,
    }
    fine = np.linspace(times[0], times[-1], 3 * len(times) - 2)
    for label, rows in groups.items():
        rows = rows * _COPIES if len(rows) == 1 else rows
        left = add(label, _WIGGLE * (len(rows) + 1.6))
        for index, (row, colour) in enumerate(rows):
            place, swing = (
                left + _WIGGLE * (index + 1.3),
                _WIGGLE * np.clip(signal.resample_poly(row, 3, 1)[:-2] / level, -1.3, 1.3),
            )
            result.lines.append((np.c_[place + swing, fine], colour))
            result.lobes.append((np.c_[place + np.r_[0, swing.clip(0), 0], np.r_[fine[0], fine, fine[-1]]], colour))
    if result.tops:
        add("Tops", 1.3)
    return result


def spaced(tops: list[tuple[str, float]], limits: tuple[float, float]) -> list[tuple[str, float]]:
    """Those whose names would not overprint the one above."""
    kept: list[tuple[str, float]] = []
    for name, time in tops:
        kept += [(name[:18], time)] if not kept or time - kept[-1][1] > np.ptp(limits) / 32 else []
    return kept
