"""Remove what would pose as kurtosis or hide it: dead traces, mutes, a mean, interference and changes of gain."""

from dataclasses import dataclass, fields

import numpy as np

from ..statistics.warping import quick_analytic
from ..values.checks import Array, InputError
from ..values.traces import Traces
from . import clipping, interference
from .gain import balance, time_gain
from .limits import SHORTEST_STRETCH
from .section import Section

_LEAST_LIVE = 0.2  # judged: of the window. A trace with less is as good as dead
_MUTE_RINGING = 0.05  # judged: of the median envelope, below which the end of a trace is a filter's ringing
_CHANCE_ZEROS = 2  # judged: integer data cross zero by chance, so a run this short is no mute


@dataclass(frozen=True, eq=False)
class Conditioned:
    section: Section
    rows: Array  # the traces kept
    scale: float
    gain: Array  # the curve in time that they were multiplied by
    hum: tuple[float, ...]  # in cycles per sample
    clipped: float  # share of the samples
    notes: tuple[str, ...]


@dataclass(frozen=True, kw_only=True)
class Conditioning:
    """Which steps prepare the traces. An estimate lists what they did in its `conditioning`.

    dead: drop constant traces. mutes: leave zeros at either end of a trace out of the statistics.
    mean: remove each trace's mean. gain: balance the traces, and even out slow changes with time.
    noise: remove drift, hum, spikes and bad traces, and restore clipped samples;
    by default, unless all the other steps are off.
    """

    dead: bool = True
    mutes: bool = True
    mean: bool = True
    gain: bool = True
    noise: bool | None = None

    def __post_init__(self) -> None:
        if self.noise is None:
            object.__setattr__(self, "noise", bool(self.dead or self.mutes or self.mean or self.gain))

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
    """Apply `steps`. Chunks of one file all take their scale, hum and time gain from one sample, `like`."""
    varies = np.ptp(traces.data, axis=1) > 0
    if not varies.any() and like is None:
        what = "constant" if traces.data.any() else "all zeros"
        raise InputError(f"The traces are {what}, so they hold no wavelet. Select a window with live data.")
    count, notes = traces.data.shape[1], []
    first, stop = np.zeros(len(traces), int), np.full(len(traces), count)
    if steps.mutes:
        unmuted = _live_extent(traces.data)
        # In a noise-free model of one event, the zeros are data rather than mutes.
        if like is not None or np.ptp(unmuted, axis=0)[varies].max() >= max(SHORTEST_STRETCH, _LEAST_LIVE * count):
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
    hum: tuple[float, ...] = ()
    if steps.noise and len(rows):
        hum = _remove_interference(section, traces.data[rows], traces.dt, notes, like.hum if like else None)
        kept = np.flatnonzero(~interference.bad_traces(section))
        if bad := len(rows) - len(kept):
            notes.append(f"Dropped {bad} noisy or reversed trace{'s' if bad > 1 else ''}.")
        section, rows = section.rows(kept), rows[kept]
    clipped = clipping.clipped_share(traces.data[rows])
    if not steps.gain:
        return Conditioned(section, rows, scale, np.ones(count), hum, clipped, tuple(notes))
    balance(section)
    gain = like.gain if like else time_gain(section)
    section.data *= gain
    balance(section)
    notes.append(f"Balanced the traces and evened out {20 * np.log10(gain.max() / gain.min()):.0f} dB of gain in time.")
    return Conditioned(section, rows, scale, gain, hum, clipped, tuple(notes))


def without_interference(data: Array, dt: float) -> tuple[Array, tuple[str, ...]]:
    """Live traces about zero, with their levels, polarities and mutes as they were, and notes on what was removed."""
    live, notes = data != 0, list[str]()
    centred = (data - np.median(data, axis=1, keepdims=True)) * live
    section = Section(centred, live.argmax(axis=1), data.shape[1] - live[:, ::-1].argmax(axis=1))
    _remove_interference(section, data, dt, notes)
    return section.data, tuple(notes)


def _remove_interference(
    section: Section, recorded: Array, dt: float, notes: list[str], hum: tuple[float, ...] | None = None
) -> tuple[float, ...]:
    """Clean the section of the `recorded` traces in place, add to the `notes`, and return the hum's frequencies."""
    # Only a band-limited trace implies what its clipped samples were.
    if clipping.clipped_share(recorded) and interference.spike_filter(section) is not None:
        restored = clipping.restore(section, clipping.clipped_sides(recorded))
        notes.append(f"Restored {restored} clipped samples from their neighbours.")
    if drift := interference.remove_drift(section):
        notes.append(f"Removed a drifting baseline that held {drift:.0%} of the power.")
    hum = interference.find_hum(section) if hum is None else hum
    if hum:
        interference.remove_hum(section, hum)
        notes.append(f"Removed hum at {', '.join(f'{frequency / dt:.3g}' for frequency in hum)} Hz.")
    taps = interference.spike_filter(section)
    if taps is not None and (spikes := interference.remove_spikes(section, taps)):
        notes.append(f"Removed {spikes} spike{'s' if spikes > 1 else ''}.")
    return hum


def _live_extent(data: Array) -> tuple[Array, Array]:
    """Zeros at either end are muted, and so is the faint ringing that a later filter leaves in a mute."""
    envelope = np.abs(quick_analytic(data / np.maximum(np.abs(data).max(axis=1, keepdims=True), 1e-300)))
    live = (data != 0) & (
        envelope > _MUTE_RINGING * np.median(envelope[:, :: data.shape[1] // 200 + 1], axis=1, keepdims=True)
    )
    first, last = live.argmax(axis=1), live[:, ::-1].argmax(axis=1)
    return np.where(first > _CHANCE_ZEROS, first, 0), data.shape[1] - np.where(last > _CHANCE_ZEROS, last, 0)
