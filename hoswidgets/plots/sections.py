"""Pictures of traces."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import holoviews as hv
import numpy as np
from scipy import signal

from ..statistics import fourier, spectra
from ..statistics.coherence import spread_indices
from ..values.checks import Array
from ..values.numbering import Lateral
from ..values.tie import Tie
from ..values.traces import Traces
from .axes import clip_level
from .colours import BLUE, DIVERGING, ORANGE
from .style import AMPLITUDE, BOKEH, COLOUR_BAR, DECIBELS, FREQUENCY, LAYER, TIME, few_ticks, frame

_MOST_COLUMNS, _MOST_ROWS, _MOST_WIGGLES = 1000, 1600, 70
_SMOOTH_BELOW = 300  # samples in view, under which they are interpolated for the screen
_WELL = "#7B2CBF"
STEADY = LAYER | {"framewise": False, "default_tools": ["box_zoom", "pan", "wheel_zoom", "reset", "save"]}
Limits = tuple[float, float] | None


@dataclass(frozen=True, eq=False)
class Crop:
    """The part of some traces that is in view, thinned to what a screen can show."""

    traces: Traces
    rows: range
    samples: range

    @classmethod
    def of(cls, traces: Traces, x: Limits = None, y: Limits = None, most: int = _MOST_COLUMNS) -> "Crop":
        """`x` is along the lateral axis and `y` in milliseconds. A little beyond them is included, for panning."""

        def span(limits: Any, count: int, most: int) -> range:
            low, high = np.sort(limits) + np.ptp(limits) * np.array([-0.05, 0.05])
            first = int(np.clip(np.floor(low), 0, count - 1))
            stop = int(np.clip(np.ceil(high) + 1, first + 1, count))
            return range(first, stop, -(-(stop - first) // most))

        rows = (0, len(traces)) if x is None else Lateral.of(traces).row_at(np.array(x))
        samples = (0, len(traces.times)) if y is None else (np.array(y) / 1e3 - traces.t0) / traces.dt
        return cls(traces, span(rows, len(traces), most), span(samples, len(traces.times), _MOST_ROWS))

    def shown(self, data: Array) -> tuple[Array, float]:
        """The part in view of whole traces for `rows`, and its step in milliseconds."""
        part, step = (
            data[:, self.samples.start : self.samples.stop : self.samples.step],
            self.traces.dt * 1e3 * self.samples.step,
        )
        finer = (
            min(_SMOOTH_BELOW * 2 // part.shape[1], 6)
            if self.samples.step == 1 and len(self.samples) < len(self.traces.times)
            else 1
        )
        if finer < 2 or part.shape[1] < 4:
            return part, step
        return signal.resample_poly(part, finer, 1, axis=1)[:, : 1 - finer], step / finer

    def image(self, data: Array | None = None, level: float | None = None) -> Any:
        """With a `level`, in whole numbers up to 127 at that level, which are a quarter as much to send."""
        values, step = self.shown(self.traces.data[self.rows] if data is None else data)
        values = (
            values.astype(np.float32) if level is None else np.clip(values * (127 / level), -127, 127).astype(np.int8)
        )
        lateral, top = Lateral.of(self.traces), self.traces.times[self.samples.start] * 1e3
        left, right = lateral.at(self.rows.start + self.rows.step * np.array([-0.5, len(values) - 0.5]))
        bounds = (left, top - step / 2, right, top + step * (values.shape[1] - 0.5))
        return hv.Image(values.T[::-1], [hv.Dimension("lateral", label=lateral.label), TIME], AMPLITUDE, bounds=bounds)

    def wiggles(self, level: float, data: Array | None = None, colour: str = "black", filled: bool = True) -> Any:
        values, step = self.shown(self.traces.data[self.rows] if data is None else data)
        lateral, times = (
            Lateral.of(self.traces),
            self.traces.times[self.samples.start] * 1e3 + step * np.arange(values.shape[1]),
        )
        swings = lateral.step * self.rows.step * np.clip(0.9 * values / level, -2, 2)
        places, axes = lateral.at(np.array(self.rows)), [hv.Dimension("lateral", label=lateral.label), TIME]
        lines = [np.c_[place + swing, times].astype(np.float32) for place, swing in zip(places, swings, strict=True)]
        ends = np.r_[times[0], times, times[-1]]
        lobes = [
            np.c_[place + np.r_[0, swing.clip(0), 0], ends].astype(np.float32)
            for place, swing in zip(places, swings, strict=True)
        ]
        fill = hv.Polygons(lobes if filled else [], axes).opts(backend=BOKEH, color=colour, line_alpha=0, **STEADY)
        return fill * hv.Path(lines, axes).opts(
            backend=BOKEH, color=colour, line_width=0.6 if filled else 1.2, **STEADY
        )


def wiggle_crop(traces: Traces, x: Limits = None, y: Limits = None, most: int = _MOST_WIGGLES) -> Crop:
    return Crop.of(traces, x, y, most)


def whole(traces: Traces) -> dict[str, Any]:
    """Limits that take in all of the traces."""
    pad = 0.5 if len(traces) > 8 else 1.5
    left, right = Lateral.of(traces).at(np.array([-pad, len(traces) - 1 + pad]))
    return {
        "xlim": (left, right),
        "ylim": ((traces.t0 - traces.dt / 2) * 1e3, (traces.times[-1] + traces.dt / 2) * 1e3),
    }


def coloured(level: float, colours: list[str] = DIVERGING) -> dict[str, Any]:
    return STEADY | {"cmap": colours, "clim": (-level, level), "invert_yaxis": True}


def density(traces: Traces, gain: float = 0.0, title: str = "", height: int = 400) -> Any:
    """Variable density, with time running down. A large section is thinned for the screen."""
    look = frame(title, height) | coloured(clip_level(traces.data, gain)) | COLOUR_BAR
    return Crop.of(traces).image().opts(backend=BOKEH, **look)


def wiggles(traces: Traces, gain: float = 0.0, title: str = "", height: int = 400) -> Any:
    """Variable-area wiggles of evenly spaced traces."""
    return (
        wiggle_crop(traces)
        .wiggles(clip_level(traces.data, gain))
        .opts(backend=BOKEH, **frame(title, height), invert_yaxis=True)
    )


def lines_on(traces: Traces, lines: list[tuple[Array, Array, str]], **look: Any) -> Any:
    """Lines over a section, each through rows and seconds, in its colour. NaN breaks a line."""
    lateral = Lateral.of(traces)
    data = [
        {"lateral": lateral.at(rows), "time": seconds * 1e3, "colour": colour}
        for rows, seconds, colour in lines
        if len(rows)
    ]
    paths = hv.Contours(data, [hv.Dimension("lateral", label=lateral.label), TIME], "colour")
    steady = {"line_width": 2.5, "apply_ranges": False, "nonselection_alpha": 1, "show_legend": False}
    return paths.opts(backend=BOKEH, color="colour", **STEADY, **steady, **look)


def window_edge(rows: Array, tops: Array, duration: float) -> tuple[Array, Array]:
    """Rows and times round a window that starts at `tops` seconds on the traces `rows`."""
    across, top = np.r_[rows[:1] - 0.5, rows, rows[-1:] + 0.5], np.r_[tops[:1], tops, tops[-1:]]
    return np.r_[across, across[::-1], across[:1]], np.r_[top, top[::-1] + duration, top[:1]]


def power_spectrum(traces: Traces, height: int | None = 190) -> Any:
    data = traces.data[spread_indices(len(traces), 200)]
    data = data / (np.abs(data).max() or 1)
    power = spectra.periodogram(data * fourier.cosine_taper(data.shape[1], 0.1), 1.0) + 1e-300
    decibels = 10 * np.log10(power / power.max())
    curve = hv.Curve((spectra.BIN_CENTRES / (2 * traces.dt), decibels), FREQUENCY, DECIBELS)
    return curve.opts(
        backend=BOKEH,
        **frame("Spectrum of the window", height, few_ticks),
        **LAYER,
        color=BLUE,
        ylim=(-62, 3),
        show_grid=True,
    )


def histogram(traces: Traces, height: int | None = 190) -> Any:
    """Live amplitudes on a log scale, where heavy tails stand above the Gaussian's parabola."""
    values = traces.data[spread_indices(len(traces), 500)].ravel()
    values = values[values != 0] / np.abs(values).max() if values.any() else np.array([-1.0, 1.0])
    shares, edges = np.histogram((values - values.mean()) / (values.std() or 1), 61, (-6, 6), density=True)
    centres, axes = (edges[1:] + edges[:-1]) / 2, ("Amplitude (standard deviations)", "Density")
    gaussian = np.exp(-(centres**2) / 2) / np.sqrt(2 * np.pi)
    found = hv.Curve((centres, np.maximum(shares, 1e-6)), *axes, label="window").opts(
        backend=BOKEH, color=BLUE, interpolation="steps-mid", logy=True, **LAYER
    )
    normal = hv.Curve((centres, gaussian), *axes, label="Gaussian").opts(
        backend=BOKEH, color=ORANGE, line_dash="dashed", line_width=1.5, logy=True, **LAYER
    )
    return (found * normal).opts(
        backend=BOKEH, **frame("Amplitudes in the window", height), logy=True, ylim=(1e-5, 2), legend_position="right"
    )


def wells_on(traces: Traces, ties: Mapping[str, Tie]) -> Any:
    """Each tied well that lies on this line, over its window, with its name."""
    lateral, lines, names = Lateral.of(traces), [], []
    for name, tie in ties.items():
        for row in np.flatnonzero(traces.headers["trace"] == tie.window["rows"][0])[: len(traces) - 1]:
            lines.append((np.array([row, row]), np.array(tie.window["time"]), _WELL))
            side = "left" if row < len(traces) / 2 else "right"
            names.append((lateral.at(row), tie.window["time"][0] * 1e3, f" {name} ", side))
    look = {"text_color": _WELL, "text_font_size": "9pt", "text_font_style": "bold", "text_baseline": "bottom"}
    labels = hv.Labels(names, [hv.Dimension("lateral", label=lateral.label), TIME], ["text", "side"])
    backed = {"background_fill_color": "white", "background_fill_alpha": 0.85}
    labels.opts(backend=BOKEH, text_align="side", apply_ranges=False, **look, **backed, **STEADY)
    return lines_on(traces, lines).relabel(group="Wells") * labels
