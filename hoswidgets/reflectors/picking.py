"""Find one event on every trace, and stack it. Times here are in samples."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from ..statistics import fourier
from ..statistics.fourier import period_of
from ..statistics.warping import sample_at
from ..values.checks import Array

_REACH_PERIODS = 7  # judged: of the stack each way, unless a longer wavelet is asked for
PULSE_PERIODS = 1.5  # judged: so far from its peak, a pulse has died away
_LEAST_LIKENESS = 0.6  # judged: the correlation with the stack, below which a trace shows something else
_LEAST_SHARE = 0.4  # judged: of the traces, that must show the event


class NoEvent(Exception):
    """Too few traces show the same event."""


@dataclass(frozen=True, eq=False)
class Picks:
    rows: Array
    times: Array  # of the envelope's peak on each of those traces
    aligned: Array  # those traces at one level, with that peak on their middle sample
    period: float

    @property
    def stack(self) -> Array:
        return self.aligned.mean(axis=0)


def follow(data: Array, rows: Array, times: Array, period: float, wander: float, half: int = 0) -> Picks:
    """Match each trace to the stack, within `wander` periods of its first pick, and drop those that differ."""
    offsets, live = np.arange(-(reach := max(round(_REACH_PERIODS * period), half)), reach + 1), len(data)
    taper = np.cos(np.pi / 2 * np.minimum(np.abs(offsets) / (PULSE_PERIODS * period), 1)) ** 2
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
        raise NoEvent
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
