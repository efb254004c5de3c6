"""Find where lines cross or overlap, from the positions of their traces."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import spatial

from ..statistics.coherence import spread_indices
from ..values.caching import cached_property
from ..values.checks import Array

NEAR = 2.0  # judged: trace spacings within which two lines meet, so that one that ends just short of another counts
_PROBE = 16  # every so many traces are tried first, since most of a line is near no other
_APART = 5  # judged: traces between two crossings of the same lines, which then share no trace
_SHORTEST_OVERLAP = 8.0  # judged: times the reach. Lines that cross at over 15 degrees stay near for less
_STATIONS = 48  # judged: places along an overlap that are compared; more would repeat the same beds


@dataclass(frozen=True, eq=False)
class Layout:
    """The traces of one line or cube that have a position: their `rows` in it, and their `points` in metres."""

    rows: Array
    points: Array
    is_cube: bool = False

    @cached_property
    def spacing(self) -> float:
        """Over several traces, since neighbours may share one rounded position."""
        apart = 1 if self.is_cube else min(4, len(self.points) - 1)
        steps = np.linalg.norm(self.points[apart:] - self.points[: len(self.points) - apart], axis=1)
        return float(np.median(steps[steps > 0]) / apart) if steps.any() else 0.0

    def heading(self, at: Array) -> Array:
        """The metres east and north from one trace to the next, around these indices. Zero where the traces jump."""
        first, last = np.maximum(at - 2, 0), np.minimum(at + 2, len(self.points) - 1)
        steps = (self.points[last] - self.points[first]) / np.maximum(last - first, 1)[:, None]
        return steps * (np.linalg.norm(steps, axis=1, keepdims=True) < 3 * self.spacing)


@dataclass(frozen=True, eq=False)
class Meeting:
    """A crossing has one station and an overlap many. `places` are fractional indices, shaped (line, station)."""

    lines: tuple[int, int]
    places: Array
    point: Array  # in the middle
    gap: float  # the usual metres between the two lines at a station


def meetings(layouts: Sequence[Layout], within: float | None = None) -> list[Meeting]:
    """In the order of the lines. Traces meet `within` so many metres, by default NEAR times the wider spacing."""
    # The other's traces are sought in a cube, or in the denser line.
    order = sorted(range(len(layouts)), key=lambda at: (not layouts[at].is_cube, layouts[at].spacing))
    probes = [np.unique(np.r_[: len(each.points) : _PROBE, len(each.points) - 1]) for each in layouts]
    boxes = np.array([[each.points.min(axis=0), each.points.max(axis=0)] for each in layouts])
    found = []
    for rank, first in enumerate(order[:-1]):
        own, tree = layouts[first], spatial.KDTree(layouts[first].points)
        for second in order[rank + 1 :]:
            other = layouts[second]
            reach = within or NEAR * max(own.spacing, other.spacing, 0.5)
            if (boxes[first, 0] > boxes[second, 1] + reach).any() or (boxes[second, 0] > boxes[first, 1] + reach).any():
                continue
            roughly = tree.query(other.points[probes[second]], distance_upper_bound=reach + _PROBE * other.spacing)[0]
            if not len(hits := probes[second][np.isfinite(roughly)]):
                continue
            tried = np.unique((hits[:, None] + np.arange(-_PROBE, _PROBE)).clip(0, len(other.points) - 1))
            distances, nearest = tree.query(other.points[tried], distance_upper_bound=reach)
            near = np.flatnonzero(np.isfinite(distances))
            breaks = np.flatnonzero((np.diff(tried[near]) > _APART) & (not own.is_cube)) + 1
            for run in filter(len, np.split(near, breaks)):
                if len(run) * other.spacing < _SHORTEST_OVERLAP * reach and not own.is_cube:
                    run = run[[distances[run].argmin()]]
                else:
                    run = run[distances[run] <= max(np.median(distances[run]), own.spacing / 2)]
                    run = run[spread_indices(len(run), _STATIONS)]
                found.append(_meeting((first, second), own, other, np.asarray(nearest)[run], tried[run]))
    return sorted(found, key=lambda each: each.lines)


def _meeting(lines: tuple[int, int], one: Layout, other: Layout, own: Array, theirs: Array) -> Meeting:
    """Move from the nearest traces to where the lines cross, which is mostly between traces.

    The steps s and t along their headings u and v make |p + s u - q - t v| least. A slight damping settles lines
    that are parallel.
    """
    headings = np.stack([one.heading(own), -other.heading(theirs)], axis=2)
    apart = other.points[theirs] - one.points[own]
    normal = headings.mT @ headings
    normal += np.eye(2) * (1e-3 * normal + 1e-9)
    steps = np.linalg.solve(normal, headings.mT @ apart[:, :, None])[:, :, 0].clip(-1, 1)
    places = np.clip(np.c_[own, theirs] + steps, 0, [len(one.points) - 1, len(other.points) - 1])
    left = apart - (headings @ (places - np.c_[own, theirs])[:, :, None])[:, :, 0]
    middle, forward = len(own) // 2, 1 if lines[0] < lines[1] else -1
    point = one.points[own[middle]] + headings[middle, :, 0] * (places[middle, 0] - own[middle])
    return Meeting((min(lines), max(lines)), places.T[::forward], point, float(np.median(np.linalg.norm(left, axis=1))))
