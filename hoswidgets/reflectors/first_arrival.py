"""Find the earliest event that runs across the traces, whatever it may be. Times here are in samples."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from ..statistics import fourier
from ..statistics.fourier import period_of
from ..values.checks import Array
from .picking import PULSE_PERIODS, Picks, follow

_SILENT = 0.01  # judged: of a trace's RMS; anything fainter is a mute, or what a later filter left in one
RINGING = 0.8  # judged: a side lobe n periods ahead of a pulse stays under this share of it, over n squared
_ABOVE_NOISE = 4.0  # derived: Gaussian noise passes this many times its median envelope once in 2 ** 16 samples
_THRESHOLDS = np.geomspace(0.2, 3.2, 9)  # judged: of a trace's RMS envelope, from a faint arrival to one in noise
_NEARLY = 0.8  # judged: of the best agreement in phase, at which an earlier arrival is preferred


@dataclass(frozen=True, eq=False)
class Arrival(Picks):
    resultant: float  # of the picks' phases: 1 where all agree, and near 0 in noise


def first_live(data: Array) -> Array:
    """The sample at which each trace's top mute ends."""
    return np.argmax(np.abs(data) > _SILENT * data.std(axis=1, keepdims=True), axis=1)


def first_arrival(data: Array, period: float, half: int = 0) -> Arrival:
    """Pick each trace's first pulse above a threshold: the lowest at which those pulses agree in phase.

    The phase at an envelope's peak is the same all along an event, however rough, and is random in noise.
    """
    edges, analytic = first_live(data), fourier.analytic(data)
    picked = [_first_pulses(trace, edge, period) for trace, edge in zip(analytic, edges, strict=True)]
    times, phasors = (np.transpose(each) for each in zip(*picked, strict=True))
    uncut = [_uncut(each, edges, period) for each in times]
    resultants = np.array([abs(each[rows].mean()) for each, rows in zip(phasors, uncut, strict=True)])
    earliest = np.argmax(resultants >= _NEARLY * resultants.max())
    # A higher threshold may pick the same event with fewer strays.
    same_event = np.median(np.abs(times - times[earliest])[:, uncut[earliest]], axis=1) < period / 2
    chosen = np.argmax(resultants * same_event)
    rows = np.flatnonzero(uncut[chosen])
    picks = follow(data[rows], np.arange(len(rows)), _without_strays(times[chosen, rows], period), period, 0.25)
    # Absorption and stretch give the arrival a period of its own.
    lags = np.arange(len(picks.stack)) - len(picks.stack) // 2
    own = period_of(picks.stack[None] * np.exp(-0.5 * (lags / period) ** 2))
    picks = follow(data[rows], picks.rows, picks.times, own, 0.25, half)
    return Arrival(rows[picks.rows], picks.times, picks.aligned, own, float(resultants[chosen]))


def _first_pulses(analytic: Array, edge: int, period: float) -> tuple[Array, Array]:
    """For each threshold, the time of the first pulse above it, and a unit phasor of its phase."""
    envelope = np.abs(analytic)
    padded = np.pad(envelope, 1)
    peaks = np.flatnonzero((envelope >= padded[:-2]) & (envelope > padded[2:]))
    heights, level = envelope[peaks], np.sqrt(np.mean(envelope[edge:] ** 2))
    peaks, heights = (each[heights >= _THRESHOLDS[0] * level] for each in (peaks, heights))

    def first_above(threshold: float) -> int:
        for index in np.flatnonzero(heights >= threshold):
            periods = (peaks[index + 1 :] - peaks[index]) / period
            reach = np.minimum(RINGING / periods**2, 1)
            if np.all(heights[index] >= reach * heights[index + 1 :]):
                return int(peaks[index])
        return int(envelope.argmax())

    above = envelope[edge : max(first_above(level) - round(PULSE_PERIODS * period), edge)]
    noise = min(_ABOVE_NOISE * np.median(above), level) if len(above) > PULSE_PERIODS * period else 0
    times = np.array([first_above(max(share * level, noise)) for share in _THRESHOLDS])
    # A parabola places the peak between samples, across which the phase turns by tens of degrees.
    before, at, after = padded[times], padded[times + 1], padded[times + 2]
    offsets = 0.5 * (before - after) / (before - 2 * at + after)
    return times + offsets, np.exp(1j * (np.angle(analytic[times]) + 2 * np.pi * offsets / period))


def _uncut(times: Array, edges: Array, period: float) -> Array:
    """Which traces may still hold the arrival. A gather's outer mute takes it from the far ones."""
    clear = times - edges > 2 * PULSE_PERIODS * period
    if clear.mean() < 0.1:
        return np.ones(len(times), bool)
    return np.asarray(edges < np.median(times[clear]) - period)


def _without_strays(times: Array, period: float) -> Array:
    """Move a pick to its neighbours if it lies farther from them than the relief explains."""
    smooth = ndimage.median_filter(times, 11, mode="nearest")
    misses = np.abs(times - smooth)
    return np.where(misses > period / 2 + 6 * np.median(misses), smooth, times)
