"""Pairs of stacked traces on one axis of time, for many meetings at once.

Arrays are shaped (meeting, station, time or frequency). Traces are analytic, and sampled only as finely as their band
needs.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft, ndimage

from ..statistics import fourier
from ..statistics.warping import sample_at
from ..values.checks import Array
from .stacking import Stacks

_HIGHEST = 3.0  # judged: times the mean frequency, above which a seismic band holds only noise
_WATER_LEVEL = 0.01  # judged: of the peak power; what is weaker is not raised
_LEVEL_PERIODS = 8  # judged: over which the level is evened out, so that one bright event cannot make a match
_HUM = 8.0  # judged: times the power on either side, which the ripple of beds seldom reaches
SMOOTH_BAND = 0.25  # judged: of the mean frequency, over which spectra are averaged
_REPEAT_PERIODS, _REPEAT_LAGS = 16, 3  # judged: periods over which an autocorrelation is measured, and to which lag


@dataclass(frozen=True)
class Frame:
    """Pairs with equal frames can be measured together."""

    dts: tuple[float, float]
    duration: float  # of the transforms
    period: float
    stations: int


def shared_times(first: Stacks, second: Stacks, max_shift: float) -> tuple[float, float]:
    ends = [each.t0 + each.dt * (each.traces.shape[1] - 1) for each in (first, second)]
    return max(first.t0, second.t0) - max_shift, min(ends) + max_shift


def frame_of(first: Stacks, second: Stacks, max_shift: float) -> Frame:
    start, end = shared_times(first, second, max_shift)
    dt, period = max(first.dt, second.dt), 2 ** (round(np.log2(first.period * second.period) * 2) / 4)
    size = 64 * fft.next_fast_len(int(max(end - start, 0) / dt + 8 * period / dt) // 64 + 1, real=True)
    return Frame((first.dt, second.dt), size * dt, period, len(first.traces))


def smooth(values: Array, width: float) -> Array:
    """A triangular mean, as wide as a running mean of `width`."""
    size = max(round(width / 1.5), 1) | 1
    return ndimage.uniform_filter1d(ndimage.uniform_filter1d(values, size, mode="constant"), size, mode="constant")


def power_of(values: Array) -> Array:
    return (values.real**2 + values.imag**2).mean(axis=1, keepdims=True)


def total(values: Array) -> Array:
    return values.sum(axis=2, keepdims=True)


class Pairs:
    def __init__(self, pairs: Sequence[tuple[Stacks, Stacks]], frame: Frame, max_shift: float) -> None:
        nyquist = round(frame.duration / max(frame.dts)) // 2
        self.count = min(fft.next_fast_len(int(_HIGHEST * frame.duration / frame.period), real=True), nyquist)
        self.hertz = (np.arange(self.count) / frame.duration).astype(np.float32)
        self.step = frame.duration / self.count
        self.period, self.band = frame.period / self.step, SMOOTH_BAND / frame.period * frame.duration  # in samples
        self.starts = np.array([shared_times(*pair, max_shift)[0] for pair in pairs])
        self.sides = [self._side([pair[side] for pair in pairs], frame) for side in (0, 1)]

    def _side(self, stacks: list[Stacks], frame: Frame) -> tuple[Array, Array]:
        """Their spectra, with time counted from `starts`, and their weights in time."""
        dt, size = stacks[0].dt, round(frame.duration / stacks[0].dt)
        traces = np.zeros((len(stacks), frame.stations, size), np.float32)
        weights, late = np.zeros(traces.shape, np.float32), np.empty(len(stacks))
        for at, (each, start) in enumerate(zip(stacks, self.starts, strict=True)):
            first = round((start - each.t0) / dt)
            part = slice(max(first, 0), max(min(first + size - int(4 * frame.period / dt), each.traces.shape[1]), 0))
            into = np.s_[at, :, part.start - first : max(part.stop, part.start) - first]
            traces[into] = each.traces[:, part] * (each.scales / each.scales.max())[:, None]
            weights[into], late[at] = each.weights[:, part], each.t0 + first * dt - start
        if abs((ratio := frame.duration / size / dt) - 1) > 1e-9:  # an interval that does not divide the other's
            rows = traces.reshape(-1, size)
            traces = sample_at(rows, np.tile(ratio * np.arange(size), (len(rows), 1))).reshape(traces.shape)
        spectra = fft.rfft(traces.astype(np.float32, copy=False))[..., : self.count] * np.float32(2 * self.count / size)
        return self._without_hum(spectra) * self.ramp(-late), weights[..., np.arange(self.count) * size // self.count]

    def _without_hum(self, spectra: Array) -> Array:
        """Two lines may share the mains' frequency, which is coherent and says nothing of the beds."""
        power, width = ndimage.uniform_filter1d(power_of(spectra), 3).clip(1e-30), max(round(self.band / 2), 4)
        beside = np.pad(ndimage.uniform_filter1d(power, width), ((0, 0), (0, 0), (width + 3,) * 2), mode="edge")
        beside = np.maximum(beside[..., : self.count], beside[..., -self.count :]).clip(0)
        return spectra * np.where(power > _HUM * beside, beside / power, 1).clip(0, 1) ** 0.5

    def ramp(self, seconds: Array) -> Array:
        """What moves each meeting's traces so much earlier."""
        return fourier.phasor(2 * np.pi * self.hertz * np.reshape(seconds, (-1, 1, 1)))

    def evened(self, spectra: Array, weights: Array) -> Array:
        """Their spectra once they are level in time and white within their band, and quiet where no beds are."""
        traces = fft.ifft(spectra)
        power = traces.real**2 + traces.imag**2
        level = smooth(power, _LEVEL_PERIODS * self.period) + 1e-6 * power.mean(axis=2, keepdims=True) + 1e-30
        spectra = fft.fft(traces * (weights / np.sqrt(level)))
        power = smooth(power_of(spectra), self.band) + 1e-30
        return spectra * (np.sqrt(power) / (power + _WATER_LEVEL * power.max(axis=2, keepdims=True)))

    def repeats(self, one: Array, other: Array) -> Array:
        """Around each time, how many samples of the product of two unrelated traces are worth one (Bartlett 1946).

        That is the sum over lags of the product of their autocorrelations, which a narrow band makes long.
        """
        width, reach = _REPEAT_PERIODS * self.period, round(_REPEAT_LAGS * self.period)
        edges = np.arange(0, self.count - reach, max(round(width / 3), 1))
        found = []
        for each in (one[:, :1], other[:, :1]):  # stations of one overlap have one band
            each = each / np.sqrt(
                smooth(power_of(each), 2 * self.period).clip(0)
                + 1e-3 * power_of(each).mean(axis=2, keepdims=True)
                + 1e-30
            )
            ahead = sliding_window_view(each[:, 0], self.count - reach, axis=1)
            sums = ndimage.uniform_filter1d(np.add.reduceat(ahead * ahead[:, :1].conj(), edges, axis=2), 3)
            found.append(sums / (sums[:, :1].real + 1e-30))
        taper = np.cos(np.pi / 2 * np.arange(1, reach + 1) / (reach + 1)).astype(np.float32)
        repeats = 1 + 2 * taper @ (found[0] * found[1].conj()).real[:, 1:]
        return np.repeat(np.maximum(repeats, 1), np.diff(edges, append=self.count), axis=1)[:, None]
