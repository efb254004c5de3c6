"""Pictures of traces."""

from typing import Any

import holoviews as hv
import numpy as np

from ..statistics import fourier, spectra
from ..statistics.coherence import spread_indices
from ..values.checks import Array
from ..values.traces import Traces
from .colours import BLUE, ORANGE
from .style import AMPLITUDE, DECIBELS, FREQUENCY, LAYER, TIME, TRACE, frame, signed

_MOST_COLUMNS, _MOST_ROWS, _MOST_WIGGLES = 1200, 2000, 60


def clip_level(data: Array, gain: float = 0.0) -> float:
    """The amplitude that saturates the display: the 98th percentile, lowered by `gain` dB."""
    sizes = np.abs(data.ravel()[:: max(1, data.size // 100_000) | 1])
    return float(np.percentile(sizes[sizes > 0], 98) if sizes.any() else 1.0) / 10 ** (gain / 20)


def density(traces: Traces, gain: float = 0.0, title: str = "", height: int = 400) -> Any:
    """Variable density, with time running down. A large section is thinned for the screen."""
    across, down = -(-len(traces) // _MOST_COLUMNS), -(-traces.data.shape[1] // _MOST_ROWS)
    shown = traces.data[::across, ::down] / clip_level(traces.data)
    top, step = traces.t0 * 1e3, traces.dt * 1e3 * down
    bounds = (-across / 2, top - step / 2, across * (len(shown) - 0.5), top + step * (shown.shape[1] - 0.5))
    image = hv.Image(shown.T[::-1].astype(np.float32), [TRACE, TIME], AMPLITUDE, bounds=bounds)
    return image.opts(
        **frame(title, height) | LAYER | signed(10 ** (-gain / 20)) | {"invert_yaxis": True, "framewise": False}
    )


def before_and_after(before: Traces, after: Traces, title: str, height: int = 480) -> Any:
    """Two sections that zoom together."""
    pair = density(before, title="Before", height=height) + density(after, title=title, height=height)
    return pair.opts(sizing_mode="stretch_width", merge_tools=False, toolbar=None, title="")


def wiggles(traces: Traces, gain: float = 0.0, title: str = "", height: int = 400) -> Any:
    """Variable-area wiggles of evenly spaced traces."""
    rows, down = spread_indices(len(traces), _MOST_WIGGLES), -(-traces.data.shape[1] // _MOST_ROWS)
    spacing = max(len(traces) / len(rows), 1)
    swings = spacing * np.clip(0.8 * traces.data[rows, ::down] / clip_level(traces.data, gain), -2, 2)
    times = traces.times[::down] * 1e3
    lines = hv.Path([np.c_[row + swing, times] for row, swing in zip(rows, swings, strict=True)], [TRACE, TIME])
    ends = np.r_[times[0], times, times[-1]]
    lobes = hv.Polygons(
        [np.c_[row + np.r_[0, swing.clip(0), 0], ends] for row, swing in zip(rows, swings, strict=True)], [TRACE, TIME]
    )
    layer = LAYER | {"framewise": False}
    return (lobes.opts(color="black", line_alpha=0, **layer) * lines.opts(color="black", line_width=0.5, **layer)).opts(
        **frame(title, height), invert_yaxis=True
    )


def window_outline(rows: Array, tops: Array, duration: float) -> Any:
    """The edge of a window that starts at `tops` seconds on the traces `rows`."""
    across = np.r_[rows[:1] - 0.5, rows, rows[-1:] + 0.5]
    top = np.r_[tops[:1], tops, tops[-1:]] * 1e3
    edge = np.c_[np.r_[across, across[::-1], across[:1]], np.r_[top, top[::-1] + duration * 1e3, top[:1]]]
    return hv.Path([edge], [TRACE, TIME]).opts(
        color="#00A86B",
        line_width=3,
        apply_ranges=False,
        tools=["box_select"],
        nonselection_alpha=1,
        **LAYER | {"framewise": False},
    )


def selectable(title: str, height: int) -> dict[str, Any]:
    """Options for a section on which dragging selects rather than zooms."""
    return frame(title, height) | {"invert_yaxis": True, "active_tools": ["box_select"]}


def power_spectrum(traces: Traces, height: int = 190) -> Any:
    data = traces.data[spread_indices(len(traces), 200)]
    data = data / (np.abs(data).max() or 1)
    power = spectra.periodogram(data * fourier.cosine_taper(data.shape[1], 0.1), 1.0) + 1e-300
    decibels = 10 * np.log10(power / power.max())
    curve = hv.Curve((spectra.BIN_CENTRES / (2 * traces.dt), decibels), FREQUENCY, DECIBELS)
    return curve.opts(**frame("Spectrum of the window", height), **LAYER, color=BLUE, ylim=(-62, 3), show_grid=True)


def histogram(traces: Traces, height: int = 190) -> Any:
    """Live amplitudes on a log scale, where heavy tails stand above the Gaussian's parabola."""
    values = traces.data[spread_indices(len(traces), 500)].ravel()
    values = values[values != 0] / np.abs(values).max() if values.any() else np.array([-1.0, 1.0])
    shares, edges = np.histogram((values - values.mean()) / (values.std() or 1), 61, (-6, 6), density=True)
    centres, axes = (edges[1:] + edges[:-1]) / 2, ("Amplitude (standard deviations)", "Density")
    gaussian = np.exp(-(centres**2) / 2) / np.sqrt(2 * np.pi)
    found = hv.Curve((centres, np.maximum(shares, 1e-6)), *axes, label="window").opts(
        color=BLUE, interpolation="steps-mid", logy=True, **LAYER
    )
    normal = hv.Curve((centres, gaussian), *axes, label="Gaussian").opts(
        color=ORANGE, line_dash="dashed", line_width=1.5, logy=True, **LAYER
    )
    return (found * normal).opts(
        **frame("Amplitudes in the window", height), logy=True, ylim=(1e-5, 2), legend_position="bottom_right"
    )
