"""Remove what would pose as kurtosis: dead traces, mutes, a mean, and changes of gain."""

from dataclasses import dataclass, fields

import numpy as np
from scipy import ndimage

from ..statistics import fourier
from ..values.checks import Array, InputError
from ..values.traces import Traces
from .section import Section

_GAIN_SMOOTHING = 0.3  # seconds: far longer than a wavelet, so that its shape survives
_LEAST_LIVE = 0.2  # of the window; a trace with less is as good as dead


@dataclass(frozen=True, eq=False)
class Conditioned:
    section: Section
    rows: Array  # the traces kept
    scale: float
    gain: Array  # the curve in time that they were multiplied by
    notes: tuple[str, ...]


@dataclass(frozen=True, kw_only=True)
class Conditioning:
    """Which steps prepare the traces. An estimate lists what they did in its `conditioning`.

    dead: drop constant traces. mutes: leave zeros at either end of a trace out of the statistics.
    mean: remove each trace's mean. gain: balance the traces, and even out slow changes with time.
    """

    dead: bool = True
    mutes: bool = True
    mean: bool = True
    gain: bool = True

    @classmethod
    def of(cls, setting: "Conditioning | bool | dict[str, bool]") -> "Conditioning":
        names = [field.name for field in fields(cls)]
        if isinstance(setting, bool):
            return cls(**dict.fromkeys(names, setting))
        if isinstance(setting, dict) and set(setting) <= set(names):
            return cls(**setting)
        if isinstance(setting, cls):
            return setting
        raise InputError(f"conditioning must be True, False or hw.Conditioning(...); got {setting!r}.")

    def apply(self, traces: Traces) -> Traces:
        """The traces as the methods see them."""
        done = condition(traces, self)
        return traces.select(traces=done.rows).with_data(done.section.data)


def condition(traces: Traces, steps: Conditioning, like: Conditioned | None = None) -> Conditioned:
    """Apply `steps`. Chunks of one file all take their scale and time gain from one sample, `like`."""
    varies = np.ptp(traces.data, axis=1) > 0
    if not varies.any() and like is None:
        what = "constant" if traces.data.any() else "all zeros"
        raise InputError(f"The traces are {what}, so they hold no wavelet. Select a window with live data.")
    count, notes = traces.data.shape[1], []
    first, stop = np.zeros(len(traces), int), np.full(len(traces), count)
    if steps.mutes:
        unmuted = _live_extent(traces.data)
        # In a noise-free model of one event, the zeros are data rather than mutes.
        if like is not None or np.ptp(unmuted, axis=0)[varies].max() >= max(32, _LEAST_LIVE * count):
            first, stop = unmuted
    rows = np.flatnonzero(varies & (stop - first >= _LEAST_LIVE * count) if steps.dead else np.ones_like(varies))
    if len(rows) < len(traces):
        notes.append(f"Dropped {len(traces) - len(rows)} dead or mostly muted traces.")
    scale = like.scale if like else float(np.abs(traces.data[rows]).max())
    data = traces.data[rows] / scale
    section = Section(data, first[rows], stop[rows])
    data *= section.live
    if muted := int(np.sum(count - section.lengths)):
        notes.append(f"Left out {muted} muted samples.")
    if steps.mean:
        data -= section.live * (data.sum(axis=1) / section.lengths)[:, None]
        notes.append("Removed each trace's mean.")
    if not steps.gain:
        return Conditioned(section, rows, scale, np.ones(count), tuple(notes))
    _balance(section)
    gain = like.gain if like else _time_gain(section, traces.dt)
    data *= gain
    _balance(section)
    notes.append(f"Balanced the traces and evened out {20 * np.log10(gain.max() / gain.min()):.0f} dB of gain in time.")
    return Conditioned(section, rows, scale, gain, tuple(notes))


def _live_extent(data: Array) -> tuple[Array, Array]:
    """Zeros at either end are muted, and so is the faint ringing that a later filter leaves in a mute."""
    envelope = np.abs(fourier.analytic(data))
    live = (data != 0) & (envelope > 0.05 * np.median(envelope, axis=1, keepdims=True))
    first, last = live.argmax(axis=1), live[:, ::-1].argmax(axis=1)
    # Integer data cross zero by chance, so a run of one or two is no mute.
    return np.where(first > 2, first, 0), data.shape[1] - np.where(last > 2, last, 0)


def _balance(section: Section) -> None:
    peaks = np.abs(section.data).max(axis=1, keepdims=True, initial=0)
    section.data /= np.where(peaks > 0, peaks, 1)  # first, so that the squares cannot underflow
    rms = np.sqrt(np.sum(section.data**2, axis=1) / section.lengths)
    section.data /= np.where(rms > 0, rms, 1)[:, None]


def _time_gain(section: Section, dt: float) -> Array:
    """One over the smoothed envelope, which no phase rotation changes.

    Traces that are muted differently see different parts of a decay, so their own levels are fitted in turn.
    """
    power = np.abs(fourier.analytic(section.data)) ** 2 * section.live
    fold, weights = section.live.sum(axis=0).astype(float), np.ones(len(section))
    for _ in range(min(len(section), 6)):
        level = _slow_level(weights @ power, fold, max(_GAIN_SMOOTHING / dt, 75))
        weights = section.lengths / np.maximum(power @ (1 / level), 1e-12)
    return 1 / np.sqrt(level)


def _slow_level(power: Array, fold: Array, width: float) -> Array:
    """Smooth `power / fold` over `width` samples. A steady decay goes first, or the ends would be biased."""

    def smoothed(values: Array, sigma: float) -> Array:
        total, weight = (ndimage.gaussian_filter1d(x, min(sigma, len(x))) for x in (values, fold))
        mean = total / np.maximum(weight, 1e-9)
        return np.maximum(mean, 1e-12 * mean.max() + 1e-30)

    time, rough = np.linspace(-1, 1, len(power)), smoothed(power, width / 3)
    slope = np.polyfit(time, np.log(rough), 1, w=np.sqrt(fold * (rough > 1e-10 * rough.max())) + 1e-6)[0]
    trend = np.exp(np.clip(slope, -14, 14) * time)
    level = smoothed(power / trend, width)
    return trend * np.maximum(level, 1e-2 * level.mean())
