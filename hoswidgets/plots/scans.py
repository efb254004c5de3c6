"""Maps of a scan. A phase fades as its margin grows, so what is not known is not painted."""

from collections.abc import Mapping
from typing import Any

import holoviews as hv
import numpy as np
from bokeh.palettes import Viridis256

from ..values.evidence import wrapped
from ..values.numbering import Lateral
from ..values.tie import Tie
from ..values.traces import Traces
from . import sections
from .axes import clip_level
from .colours import BLUE, CYCLIC, GREY, GREYS
from .scan_cells import across_of, cells_of, coloured
from .sections import STEADY
from .style import BOKEH, COLOUR_BAR, LAYER, PHASE, TIME, few_ticks, frame
from .tracks import PINS


def scan_map(scan: Any, variable: str = "field", height: int | None = 340, traces: Traces | None = None) -> Any:
    """Time against position, over the `traces` of a line if they are given. Else a cube gives a slider over inlines."""
    if {"inline", "crossline"} <= set(scan.dims) and traces is None:
        return hv.HoloMap(
            {float(n): scan_map(scan.sel(inline=n), variable, height) for n in scan.inline.values}, "Inline"
        )
    cells = cells_of(scan, variable, traces)
    palette = CYCLIC if cells.cyclic else list(Viridis256)
    axes = [hv.Dimension("lateral", label=Lateral.of(traces).label if traces else cells.across.title()), TIME]
    wash = hv.RGB(coloured(cells, palette)[::-1], axes, list("RGBA"), bounds=cells.extent)
    # A box of no size, so that there is a colour bar even where no window is drawn.
    columns = tuple(
        np.r_[each, first]
        for each, first in zip(cells.boxes.values(), [*cells.extent[:2] * 2, 0, 0, 0, 0], strict=True)
    )
    boxes = hv.Rectangles(columns, [*axes, "right", "bottom"], ["value", "margin", "opacity", "outline"])
    look = {"cmap": palette, "clim": cells.limits, "line_color": "#222222", "line_width": 1.2, **COLOUR_BAR}
    hover = {"hover_tooltips": [("This window", "@value{0}° ± @margin{0}°")], "tools": ["hover"]}
    boxes.opts(backend=BOKEH, fill_color="value", fill_alpha="opacity", line_alpha="outline", **STEADY, **look, **hover)
    backed = {"text_color": "black", "background_fill_color": "white", "background_fill_alpha": 0.7}
    words = hv.Labels(cells.words, axes, "text").opts(backend=BOKEH, text_font_size="8pt", **backed, **STEADY)
    plot = wash.opts(backend=BOKEH, **STEADY) * boxes * words
    limits = {"xlim": cells.extent[::2], "ylim": cells.extent[1::2]}
    if traces is not None:
        pale = sections.coloured(127, GREYS[: len(GREYS) * 3 // 5])
        section = sections.Crop.of(traces).image(level=clip_level(traces.data)).opts(backend=BOKEH, **pale)
        plot, limits = section * plot, sections.whole(traces)
    return plot.opts(backend=BOKEH, **frame(cells.title, height), **limits, invert_yaxis=True)


def against_time(scan: Any, place: float, title: str, ties: Mapping[str, Tie]) -> Any:
    """At one place on a line: the pooled phase with its margin, each window's own, and the wells'."""
    column = scan.sel({across_of(scan): place}, method="nearest")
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
    look = {
        "xlim": (middle - 120, middle + 120),
        "ylim": ends,
        "legend_position": "bottom",
        "legend_cols": 2,
        "show_grid": True,
    }
    return hv.Overlay(layers).opts(
        backend=BOKEH, **frame(title, None, few_ticks), **look, invert_yaxis=True, framewise=True
    )
