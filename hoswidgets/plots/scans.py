"""Maps of a scan. A phase fades as its margin grows, so what is not known is not painted."""

from collections.abc import Mapping
from typing import Any

import holoviews as hv
import numpy as np

from ..values.checks import Array
from ..values.evidence import wrapped
from ..values.numbering import Lateral
from ..values.tie import Tie
from ..values.traces import Traces
from .axes import clip_level
from .colours import BLUE, CYCLIC, GREY, GREYS
from .scan_cells import cells_of
from .sections import STEADY, Crop, coloured, whole
from .style import BOKEH, COLOUR_BAR, LAYER, PHASE, TIME, few_ticks, frame
from .tracks import PINS

_MOST_WRITTEN = (10, 16)  # windows in time and across, whose figures still fit their tiles


def scan_map(scan: Any, variable: str = "field", height: int | None = 340, traces: Traces | None = None) -> Any:
    """Time against position, over the `traces` of a line if they are given. A cube gives a slider over its inlines."""
    if {"inline", "crossline"} <= set(scan.dims):
        return hv.HoloMap(
            {float(n): scan_map(scan.sel(inline=n), variable, height) for n in scan.inline.values}, "Inline"
        )
    cells = cells_of(scan, variable, traces)
    label = Lateral.of(traces).label if traces else cells.across.title()
    left, top = np.meshgrid(cells.x[:-1], cells.times[:-1])
    right, bottom = np.meshgrid(cells.x[1:], cells.times[1:])
    opacity = cells.opacity
    if traces is not None:  # a tile in the middle of each window, so that the section shows between them
        (left, right), (top, bottom) = _inset(left, right, 0.62), _inset(top, bottom, 0.36)
        opacity = np.minimum(1.5 * opacity, 0.9)
    columns = left, top, right, bottom, cells.values, cells.margins, opacity
    axes = [hv.Dimension("lateral", label=label), TIME, "right", "bottom"]
    boxes = hv.Rectangles(tuple(each.ravel() for each in columns), axes, ["value", "margin", "opacity"])
    look = {
        "cmap": CYCLIC if cells.cyclic else "viridis",
        "clim": cells.limits,
        "clipping_colors": {"NaN": "transparent"},
    }
    hover = {"hover_tooltips": [("Value", "@value{0}"), ("Margin", "±@margin{0}°")], "tools": ["hover"]}
    boxes.opts(
        backend=BOKEH,
        color="value",
        fill_alpha="opacity",
        line_color="#333333",
        line_width=0.7,
        line_alpha=1 if traces else 0,
        **STEADY,
        **COLOUR_BAR,
        **look,
        **hover,
    )
    if traces is None:
        return boxes.opts(backend=BOKEH, **frame(cells.title, height), invert_yaxis=True, padding=0)
    pale = GREYS[: len(GREYS) * 3 // 5]
    section = Crop.of(traces).image(level=clip_level(traces.data)).opts(backend=BOKEH, **coloured(127, pale))
    figures = zip(
        ((left + right) / 2).flat, ((top + bottom) / 2).flat, cells.values.flat, cells.margins.flat, strict=True
    )
    written = [
        (x, time, f"{value:+.0f}°\n±{margin:.0f}" if cells.cyclic else f"{value:.0f}")
        for x, time, value, margin in figures
        if np.isfinite(value) and (cells.values.shape <= np.array(_MOST_WRITTEN)).all()
    ]
    words = hv.Labels(written, axes[:2], "text").opts(backend=BOKEH, text_font_size="8pt", text_color="black", **STEADY)
    return (section * boxes * words).opts(
        backend=BOKEH, **frame(cells.title, height), **whole(traces), invert_yaxis=True
    )


def _inset(first: Array, last: Array, share: float) -> tuple[Array, Array]:
    return first + (1 - share) / 2 * (last - first), last - (1 - share) / 2 * (last - first)


def against_time(scan: Any, trace: float, title: str, ties: Mapping[str, Tie]) -> Any:
    """At one place on a line: the pooled phase with its margin, each window's own, and the wells'."""
    column = scan.sel(trace=trace, method="nearest")
    times, pooled = column.time.values * 1e3, column.get("field", column.best_fit).values
    margin, period = (
        column.get("field_margin", column.margin).values,
        360 if scan.attrs.get("polarity_resolved") else 180,
    )
    middle, axes = float(np.nan_to_num(np.median(pooled))), [PHASE, TIME]

    def with_bars(rows: list[tuple[float, float, float]], turn: int, colour: str, label: str) -> list[Any]:
        label *= bool(rows)  # so that the legend leaves it out
        rows = [(middle + float(wrapped(phase - middle, turn)), time, reach) for phase, time, reach in rows]
        bars = hv.Path([[(phase - reach, time), (phase + reach, time)] for phase, time, reach in rows], axes)
        dots = hv.Points([row[:2] for row in rows], axes, label=label)
        return [each.opts(backend=BOKEH, color=colour, **LAYER) for each in (bars, dots.opts(backend=BOKEH, size=6))]

    band = hv.Polygons([np.c_[np.r_[pooled - margin, (pooled + margin)[::-1]], np.r_[times, times[::-1]]]], axes)
    layers = [
        band.opts(backend=BOKEH, color=BLUE, fill_alpha=0.18, line_alpha=0, **LAYER),
        hv.Curve((pooled, times), *axes, label="pooled").opts(backend=BOKEH, color=BLUE, **LAYER),
        *with_bars(list(zip(column.best_fit.values, times, column.margin.values, strict=True)), 180, GREY, "windows"),
        *with_bars([(t.phase, t.time * 1e3, t.phase_margin) for t in ties.values() if t.ties], period, PINS, "wells"),
    ]
    ends = (1e3 * float(column.time_first[0]), 1e3 * float(column.time_last[-1]))
    look = {"xlim": (middle - 120, middle + 120), "ylim": ends, "legend_position": "bottom", "show_grid": True}
    return hv.Overlay(layers).opts(
        backend=BOKEH, **frame(title, None, few_ticks), **look, invert_yaxis=True, framewise=True
    )
