"""A tie's picture as plain lines, for any library to draw: tracks side by side on one axis of time."""

from dataclasses import dataclass, field

import numpy as np
from scipy import signal

from ..values.checks import Array
from ..values.tie import Tie
from .colours import BLUE, GREEN, GREY, ORANGE

TOPS, PINS, RED = "#8a3f6c", "#7B2CBF", "#B2182B"
_COPIES = 3  # of the synthetic and the well's trace, which makes their events easier to follow
_WIGGLE = 0.26  # of a log track's width, between traces
_MOST_NAMES = 29  # that fit above one another on a small screen
_RIVAL = 0.7  # judged: of the tie's own correlation; a lower peak elsewhere is not worth marking


@dataclass(frozen=True, eq=False)
class Tracks:
    """Each line and lobe is an array of (x, milliseconds), with its colour. Words are (x, ms, text, colour)."""

    limits: tuple[float, float]
    lines: list[tuple[Array, str]] = field(default_factory=list)
    lobes: list[tuple[Array, str]] = field(default_factory=list)
    dots: list[tuple[float, float, str]] = field(default_factory=list)
    words: list[tuple[float, float, str, str]] = field(default_factory=list)
    labels: dict[float, str] = field(default_factory=dict)  # by the x of each track's middle
    edges: list[float] = field(default_factory=lambda: [0.0])
    spans: dict[str, tuple[float, float]] = field(default_factory=dict)  # of x, by each label's first line

    def add(self, label: str, width: float) -> float:
        """Returns the new track's left edge."""
        left = self.edges[-1]
        self.labels[left + width / 2], self.spans[label.split("\n")[0]] = label, (left, left + width)
        self.edges.append(left + width)
        return left

    def under(self, x: float) -> str:
        return next((name for name, (left, right) in self.spans.items() if left <= x <= right), "")


def tracks_of(tie: Tie) -> Tracks:
    logs, times = tie.logs, tie.synthetic.times * 1e3
    tracks = Tracks((times[0], times[-1]))
    _depths(tracks, tie)
    if logs.gamma is not None and np.isfinite(logs.gamma).any():
        _log(tracks, "Gamma", logs.gamma, logs.times, "{:.0f}–{:.0f}", GREY)
    _log(tracks, "Vp (km/s)", logs.velocity / 1e3, logs.times, "{:.1f}–{:.1f}", GREEN)
    _log(tracks, "Impedance", logs.velocity * logs.density / 1e6, logs.times, "{:.1f}–{:.1f}", "#333333")
    _drift(tracks, tie)
    own = list(tie.seismic.headers["trace"]).index(tie.trace)
    synthetic, trace = tie.synthetic.data[0], tie.seismic.data[own]
    groups = {
        "Synthetic": [(synthetic, BLUE)] * _COPIES,
        "Well's\ntrace": [(trace, RED)] * _COPIES,
        "Neighbours": [(row, RED if at == own else "#000000") for at, row in enumerate(tie.seismic.data)],
        "Residual": [(trace - synthetic, ORANGE)] * 2,
    }
    for label, rows in groups.items():
        if len(rows) > 1:
            _wiggles(tracks, label, rows, times, 2.5 * tie.seismic.data.std() + 1e-300)
    right = tracks.edges[-1]
    for _, time in tie.options.get("pins", ()):
        tracks.lines.append((np.array([(0, time * 1e3), (right, time * 1e3)]), PINS))
        tracks.dots.append((tracks.spans["Synthetic"][1], time * 1e3, PINS))
    if logs.tops:
        _tops(tracks, [(name, time * 1e3) for name, time in logs.tops])
    tracks.lines[:0] = [(np.c_[[x, x], tracks.limits], "#cccccc") for x in tracks.edges]
    return tracks


def _depths(tracks: Tracks, tie: Tie) -> None:
    left, (depths, times) = tracks.add("Depth\n(m)", 0.62), tie.time_depth
    top, base = np.interp(np.array(tracks.limits) / 1e3, times, depths)
    step = next(each for each in (5, 10, 20, 50, 100, 200, 500, 1000, np.inf) if base - top < 14 * each)
    for depth in np.arange(np.ceil(top / step + 0.2), base / step - 0.2) * step:
        tracks.words.append((left + 0.06, 1e3 * float(np.interp(depth, depths, times)), f"{depth:.0f}", "#333333"))


def _log(tracks: Tracks, name: str, log: Array, times: Array, limits: str, colour: str) -> None:
    low, high = np.nanpercentile(log, [0.5, 99.5]) if np.isfinite(log).any() else (np.nan, np.nan)
    left = tracks.add(f"{name}\n" + (limits.format(low, high) if np.isfinite(low) else "none"), 1.0)
    across = 0.07 + 0.86 * np.clip((log - low) / (high - low + 1e-9), -0.05, 1.05)
    tracks.lines.append((np.c_[left + across, times * 1e3], colour))


def _drift(tracks: Tracks, tie: Tie) -> None:
    """What was added to the sonic's time, as a line, and what each checkshot asked for, as a dot."""
    table = tie.time_depth.between(*tie.window["time"])
    shots = np.zeros((0, 2)) if tie.logs.checkshots is None else tie.logs.checkshots
    both = 1e3 * np.r_[table.drift, shots[:, 1]]
    low, high = np.floor(both.min() - 0.5), np.ceil(both.max() + 0.5)
    left = tracks.add(f"Drift (ms)\n{low:.0f} to {high:.0f}", 0.95)

    def across(drift: Array) -> Array:
        return left + 0.07 + 0.8 * (1e3 * drift - low) / (high - low)

    tracks.lines.append((np.c_[across(table.drift), table.times * 1e3], BLUE))
    tracks.dots.extend((x, time * 1e3, "#333333") for x, time in zip(across(shots[:, 1]), shots[:, 0], strict=True))


def _wiggles(tracks: Tracks, label: str, rows: list[tuple[Array, str]], times: Array, level: float) -> None:
    left, fine = tracks.add(label, _WIGGLE * (len(rows) + 1.4)), np.linspace(times[0], times[-1], 3 * len(times) - 2)
    for index, (row, colour) in enumerate(rows):
        place = left + _WIGGLE * (index + 1.2)
        swing = _WIGGLE * np.clip(signal.resample_poly(row, 3, 1)[:-2] / level, -1.2, 1.2)
        tracks.lines.append((np.c_[place + swing, fine], colour))
        tracks.lobes.append((np.c_[place + np.r_[0, swing.clip(0), 0], np.r_[fine[0], fine, fine[-1]]], colour))


def _tops(tracks: Tracks, tops: list[tuple[str, float]]) -> None:
    left = tracks.add("Tops", 0.4 + 0.085 * min(max(len(name) for name, _ in tops), 24))
    for (name, time), written in zip(tops, spread(np.array([time for _, time in tops]), tracks.limits), strict=True):
        tracks.lines.append((np.array([(tracks.edges[1], time), (left, time), (left + 0.2, written)]), "#CC79A7"))
        tracks.words.append((left + 0.24, written, name[:24], TOPS))


def spread(times: Array, limits: tuple[float, float]) -> Array:
    """The nearest places to these rising times at which no name overprints another."""
    gap = np.ptp(limits) / max(_MOST_NAMES, len(times) + 1)
    stacked = gap * np.arange(len(times))
    # Less their stacking, the places need only not fall: the mean of pushing them down and pushing them up.
    down, up = np.maximum.accumulate(times - stacked), np.minimum.accumulate((times - stacked)[::-1])[::-1]
    return np.clip((down + up) / 2, limits[0] + gap / 2, limits[1] - gap / 2 - stacked[-1]) + stacked


def cross_correlation(tie: Tie) -> tuple[Array, Array, Array]:
    """The milliseconds by which the seismic would be later than the well, the correlation, and which are rivals.

    A rival is another peak of the envelope that comes near the tie's own.
    """
    if "cross_correlation" in tie.details:
        shifts, values = tie.details["cross_correlation"]
    else:  # a saved tie of version 4 or earlier may hold only its window
        trace, synthetic = tie.seismic.data[list(tie.seismic.headers["trace"]).index(tie.trace)], tie.synthetic.data[0]
        trace, synthetic = (each / (np.linalg.norm(each) or 1) for each in (trace, synthetic))
        values = signal.hilbert(signal.correlate(trace, synthetic))
        shifts = tie.shift + (np.arange(len(values)) - len(trace) + 1) * tie.synthetic.dt
        shifts, values = (each[np.abs(shifts - tie.shift) <= 0.08] for each in (shifts, values))
    values = signal.resample_poly(values.astype(complex), 4, 1, padtype="line")[:-3]
    shifts, envelope = np.linspace(shifts[0], shifts[-1], len(values)), np.abs(values)
    period = 1 / tie.wavelet.dominant_frequency
    own = np.abs(shifts - tie.shift) < 1.5 * period
    peaks = signal.find_peaks(
        envelope, _RIVAL * envelope[own].max(initial=0), distance=max(period / (shifts[1] - shifts[0]), 1)
    )[0]
    return 1e3 * shifts, values, peaks[~own[peaks]]
