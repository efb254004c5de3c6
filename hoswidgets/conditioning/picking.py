"""Find one event on every trace, and stack it. Times here are in samples."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from ..statistics import fourier
from ..statistics.warping import sample_at
from ..values.checks import Array

_REACH_PERIODS = 7  # of the stack each way, unless a longer wavelet is asked for
_MATCH_PERIODS = 1.5  # each way, over which traces are matched to the stack
_LEAST_LIKENESS = 0.6  # correlation with the stack, below which a trace shows something else
_LEAST_SHARE = 0.4  # of the live traces that must show the event
_ROUGHEST = 0.35  # periods by which a surface may bend from trace to trace

_LEAD_PERIODS = 1.5  # before its peak, a pulse has died away
_QUIET = 4.0  # times the RMS envelope of the water above, that a seafloor must reach
_NOT_A_SIDE_LOBE = 0.4  # of the largest envelope within the next few periods
_NOT_FAINT = 0.5  # of the RMS envelope below it
_FAINTEST = 0.05  # of a trace's peak; what is fainter is a filter's ringing
_EMPTY = 0.25  # of the traces' mean power, that the water may hold
_SHALLOW_PERIODS = 5  # after time zero; sooner, the direct wave and the first multiple overlap the seafloor
_CLEAR_OF_A_MUTE = 10  # periods of live water; with less, a tapered mute could have made the quiet
_STANDS_OUT, _STANDS_OUT_NEAR_A_MUTE = 1.3, 3.5  # times the RMS envelope of the next few periods


class NoEvent(Exception):
    """Why there is nothing to stack: a diagnostic's code."""


@dataclass(frozen=True, eq=False)
class Picks:
    rows: Array
    times: Array  # of the envelope's peak on each of those traces
    aligned: Array  # those traces at one level, with that peak on their middle sample
    period: float

    @property
    def stack(self) -> Array:
        return self.aligned.mean(axis=0)


def period_of(data: Array) -> float:
    analytic = fourier.analytic(data / np.maximum(np.abs(data).max(axis=1, keepdims=True), 1e-300))
    return float(2 * np.pi / max(abs(np.angle(np.vdot(analytic[:, :-1], analytic[:, 1:]))), 2 * np.pi / data.shape[1]))


def follow(data: Array, rows: Array, times: Array, period: float, wander: float, half: int = 0) -> Picks:
    """Match each trace to the stack, within `wander` periods of its first pick, and drop those that differ."""
    offsets, live = np.arange(-(reach := max(round(_REACH_PERIODS * period), half)), reach + 1), len(data)
    taper = np.cos(np.pi / 2 * np.minimum(np.abs(offsets) / (_MATCH_PERIODS * period), 1)) ** 2
    trials = np.linspace(-wander, wander, 2 * round(16 * wander) + 1) * period

    def gathered() -> Array:
        cut = sample_at(data[rows], times[:, None] + offsets)
        return cut / np.maximum(np.sqrt(cut**2 @ taper), 1e-300)[:, None]

    for _ in range(2):
        cut = gathered()
        pilots = sample_at(np.tile(cut.mean(axis=0) * taper, (len(trials), 1)), reach + offsets - trials[:, None])
        best = (cut @ pilots.T).argmax(axis=1)
        times = times + trials[best]
    cut = gathered()
    alike = cut @ (cut.mean(axis=0) * taper) > _LEAST_LIKENESS * np.sqrt(cut.mean(axis=0) ** 2 @ taper)
    rows, times = rows[alike], times[alike]
    if len(rows) < _LEAST_SHARE * live:
        raise NoEvent("no-event")
    near = fourier.analytic(gathered().mean(axis=0))
    fine = np.linspace(-0.5, 0.5, 65) * period
    envelope = np.hypot(*sample_at(np.array([near.real, near.imag]), np.tile(reach + fine, (2, 1))))
    times = times + fine[envelope.argmax()]
    return Picks(rows, times, gathered(), period)


def nearest_event(data: Array, time: float | None, half: int = 0) -> Picks:
    """The event whose envelope peaks nearest `time`, or else the strongest one."""
    period, count = period_of(data), data.shape[1]
    power = np.abs(fourier.analytic(data)) ** 2
    power /= np.maximum(power.mean(axis=1, keepdims=True), 1e-300)
    if time is None:
        times = ndimage.median_filter(ndimage.uniform_filter1d(power, 3, axis=0).argmax(axis=1), 5, mode="nearest")
    else:
        closeness = np.exp(-0.5 * ((np.arange(count) - time) / (0.6 * period)) ** 2)
        times = np.full(len(data), np.argmax(power.mean(axis=0) * closeness))
    return follow(data, np.arange(len(data)), times.astype(float), period, 0.4, half)


def seafloor(data: Array, first_time: float, half: int = 0) -> Picks:
    """The first strong event below quiet water. The traces start `first_time` samples after time zero."""
    period = period_of(data)
    edges = np.argmax(data != 0, axis=1)
    times = np.array([_first_event(row, edge, period) for row, edge in zip(data, edges, strict=True)])
    rows = np.flatnonzero(times >= 0)
    if len(rows) < _LEAST_SHARE * len(data) or not _is_water(data[rows], times[rows] - _LEAD_PERIODS * period):
        raise NoEvent(_why_none(np.median(edges), np.median(_onsets(data)) + first_time, period))
    times = times[rows].astype(float)
    smooth = ndimage.median_filter(times, 7, mode="nearest")
    if len(rows) > 4 and np.median(np.abs(np.diff(times, 2))) > max(_ROUGHEST * period, 2):
        raise NoEvent("no-event")
    picks = follow(data, rows, np.where(np.abs(times - smooth) > period, smooth, times), period, 0.25, half)
    envelope = np.abs(fourier.analytic(picks.stack))
    middle, near_a_mute = (
        len(envelope) // 2,
        np.median(edges) > 2 and np.median(picks.times - edges[picks.rows]) < _CLEAR_OF_A_MUTE * period,
    )
    # Each trace on its own, since stacking along the wrong event would cancel the beds below it.
    below = np.abs(fourier.analytic(picks.aligned))[:, middle + round(_LEAD_PERIODS * period) :]
    if np.median(picks.times) + first_time < _SHALLOW_PERIODS * period:
        raise NoEvent("shallow-water")
    if envelope[middle] < (_STANDS_OUT_NEAR_A_MUTE if near_a_mute else _STANDS_OUT) * np.sqrt(np.mean(below**2)):
        raise NoEvent("mute")
    return picks


def _first_event(trace: Array, edge: int, period: float) -> int:
    """The first peak of the envelope that stands far above all before it, and is no mere ripple; or -1."""
    envelope, times = np.abs(fourier.analytic(trace / np.abs(trace).max())), np.arange(len(trace))
    lead, soon = round(_LEAD_PERIODS * period), round(4 * period)
    # The samples themselves, since an envelope reaches ahead of its pulse.
    summed = np.cumsum(2 * (trace / np.abs(trace).max()) ** 2)
    water_ends = np.maximum(times - round(0.8 * lead), 0)
    water = np.sqrt(summed[water_ends] / np.maximum(water_ends - edge, 1))
    below = np.sqrt(
        (summed[np.minimum(times + 5 * soon, times[-1])] - summed) / np.clip(times[-1] - times, 1, 5 * soon)
    )
    ahead = ndimage.maximum_filter1d(envelope, soon | 1, origin=-(soon // 2))
    fits = (envelope == ndimage.maximum_filter1d(envelope, 2 * round(period) + 1)) & (times >= edge + lead)
    fits &= (envelope > _QUIET * water) & (envelope > _NOT_A_SIDE_LOBE * ahead) & (envelope > _NOT_FAINT * below)
    fits &= envelope > _FAINTEST * envelope.max()
    return int(np.argmax(fits)) if fits.any() else -1


def _is_water(data: Array, ends: Array) -> bool:
    """A bright spot also stands far above all before it. But water is quiet, or its noise differs between traces."""
    data = data / np.linalg.norm(data, axis=1, keepdims=True)
    live = np.cumsum(data != 0, axis=1) > 0
    above = live & (np.arange(data.shape[1]) < ends[:, None])
    power, shared = data * data, data * np.roll(data, 1, axis=0)
    coherent = shared[live].mean() > _EMPTY * power[live].mean()
    return any(each[above].mean() < _EMPTY * each[live].mean() for each in (power, shared)[: 1 + coherent])


def _onsets(data: Array) -> Array:
    return np.argmax(np.abs(data) > data.std(axis=1, keepdims=True), axis=1)


def _why_none(edge: float, onset: float, period: float) -> str:
    return (
        "shallow-water" if onset < _SHALLOW_PERIODS * period and edge < period else "mute" if edge > 2 else "no-water"
    )
