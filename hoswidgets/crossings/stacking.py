"""One clean trace at each place where a line meets another, from the few traces around it."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy import ndimage

from ..statistics import fourier
from ..statistics.warping import local_delays, quick_analytic, sample_at
from ..values.checks import Array
from .geometry import Layout

_TRACES = 5  # judged: in a stack. Over more, the beds bend
_FARTHEST = 7  # judged: traces from the crossing, where nearer ones are dead
_WIDTH = 1.5  # judged: traces, of the Gaussian that weights them
_LEAST_NOISE = 0.1  # judged: share of the power, since neighbours share some noise too
_SILENT = 0.02  # judged: of the usual power; less, at either end, is a mute or what a later filter left in one
_PERIODS = 6  # judged: over which neighbours are compared


@dataclass(frozen=True, eq=False)
class Stacks:
    """Rows of `traces` with unit peaks, which were `scales` high, and the `weights` of their samples."""

    traces: Array
    weights: Array  # near 1 where neighbours share beds, and 0 in a mute
    scales: Array
    dips: Array  # the usual seconds per metre along the line
    dt: float
    t0: float
    period: float  # seconds

    def __getitem__(self, rows: slice) -> "Stacks":
        return replace(self, **{name: getattr(self, name)[rows] for name in ("traces", "weights", "scales", "dips")})


def neighbours(layout: Layout, places: Array) -> tuple[Array, Array, Array]:
    """Around each place, from the nearest outward: the rows, their steps from it, and which of them lie beside it."""
    nearest, offsets = places.round().astype(int), np.arange(-_FARTHEST, _FARTHEST + 1)
    around = nearest[:, None] + offsets[np.argsort(np.abs(offsets), kind="stable")]
    there = around.clip(0, len(layout.points) - 1)
    metres = np.linalg.norm(layout.points[there] - layout.points[nearest, None], axis=2)
    beside = (there == around) & (metres <= 2 * np.abs(around - nearest[:, None]) * layout.spacing + layout.spacing)
    return layout.rows[there], around - places[:, None], beside  # and not, say, on a cube's next line


def nearest_live(
    read: Callable[[Array], Array], rows: Array, steps: Array, beside: Array
) -> tuple[Array, Array, Array]:
    """The patches of traces, in order along the line, with their steps and their shares in each stack.

    Farther traces are read only where near ones are dead.
    """
    chosen = np.tile(np.arange(_TRACES), (len(rows), 1))
    patches = read(rows[:, :_TRACES])
    usable = beside[:, :_TRACES] & (np.ptp(patches, axis=2) > 0)
    if len(gappy := np.flatnonzero(usable.sum(axis=1) <= _TRACES // 2)):
        wider = read(rows[gappy])
        live = beside[gappy] & (np.ptp(wider, axis=2) > 0)
        chosen[gappy] = np.argsort(~live, axis=1, kind="stable")[:, :_TRACES]
        patches[gappy] = np.take_along_axis(wider, chosen[gappy, :, None], axis=1)
        usable[gappy] = np.take_along_axis(live, chosen[gappy], axis=1)
    steps = np.take_along_axis(steps, chosen, axis=1)
    order = np.arange(len(rows))[:, None], np.argsort(steps, axis=1)
    beyond = np.abs(steps) - np.abs(np.where(usable, steps, _FARTHEST)).min(axis=1, keepdims=True).round()
    return patches[order], steps[order], (usable * np.exp(-0.5 * (beyond / _WIDTH) ** 2))[order]


def stacked(patches: Array, steps: Array, shares: Array, dt: float, t0: float, spacing: float) -> Stacks:
    """Along the local dip. `patches` is shaped (place, neighbour, sample)."""
    count, _, samples = patches.shape
    scales = np.maximum(np.abs(patches).max(axis=(1, 2)).astype(float), 1e-300)
    data = (patches / scales[:, None, None]).astype(np.float32)
    data *= (shares > 0)[:, :, None]
    live = (data != 0) & (np.ptp(data, axis=2, keepdims=True) > 0)
    data -= live * (data.sum(axis=2, keepdims=True) / np.maximum(live.sum(axis=2, keepdims=True, dtype=np.float32), 1))
    period = min(fourier.period_of(data[:: count // 4 + 1].reshape(-1, samples).astype(float)), samples / 4)

    def smooth(values: Array, periods: float) -> Array:
        return ndimage.uniform_filter1d(values, int(periods * period) | 1, mode="constant")

    analytic = quick_analytic(data.reshape(-1, samples)).reshape(patches.shape)
    paired = ((shares[:, 1:] * shares[:, :-1] > 0) & (np.diff(steps) < 1.5))[:, None].astype(np.complex64)
    dips = local_delays((paired @ analytic[:, 1:])[:, 0], (paired @ analytic[:, :-1])[:, 0], period)
    times = np.arange(samples) + steps[:, :, None] * dips[:, None]
    aligned = sample_at(data.reshape(-1, samples), times.reshape(-1, samples)).astype(np.float32).reshape(patches.shape)
    shares = (shares * live.any(axis=2)).astype(np.float32)
    shares = shares[:, None] / np.maximum(shares.sum(axis=1), 1e-30)[:, None, None]
    stack, power = (shares @ aligned)[:, 0], (shares @ aligned**2)[:, 0]

    # Semblance is the sum of the squared shares where traces have nothing in common, and 1 where they are the same.
    by_chance, level = np.minimum(np.sum(shares**2, axis=2), 0.5), smooth(power, 1)
    semblance = smooth(smooth(stack**2, 1), _PERIODS) / np.maximum(smooth(level, _PERIODS), 1e-30)
    alike = np.clip((semblance - by_chance) / (1 - by_chance), 0, 1)
    # A cut or a mute lies at the same time on both lines, and must not pass for a bed that they share.
    heard = level > _SILENT * np.quantile(level[:, ::4], 0.6, axis=1, keepdims=True)
    inside = np.logical_or.accumulate(heard, axis=1) & np.logical_or.accumulate(heard[:, ::-1], axis=1)[:, ::-1]
    taper = np.clip(2 * smooth(inside.astype(np.float32), 2) - 1, 0, 1)
    weights = np.sqrt(_LEAST_NOISE * alike / (1 + _LEAST_NOISE - alike)) * taper  # as the signal-to-noise ratio
    usual = np.sqrt(np.sum(weights**2 * dips**2, axis=1) / np.maximum(np.sum(weights**2, axis=1), 1e-30))
    return Stacks(
        stack * taper, weights.astype(np.float16), scales, usual * dt / (spacing or np.inf), dt, t0, period * dt
    )
