"""Maps of a scan. A phase fades as its margin grows, so what is not known is not painted."""

from typing import Any

import holoviews as hv
import numpy as np

from ..values.numbering import Lateral
from ..values.traces import Traces
from .axes import clip_level
from .colours import CYCLIC, GREYS
from .scan_cells import cells_of
from .sections import STEADY, Crop, coloured, whole
from .style import BOKEH, COLOUR_BAR, TIME, frame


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
    columns = left, top, right, bottom, cells.values, cells.margins, cells.opacity
    axes = [hv.Dimension("lateral", label=label), TIME, "right", "bottom"]
    boxes = hv.Rectangles(tuple(each.ravel() for each in columns), axes, ["value", "margin", "opacity"])
    look = {
        "cmap": CYCLIC if cells.cyclic else "viridis",
        "clim": cells.limits,
        "clipping_colors": {"NaN": "transparent"},
    }
    hover = {"hover_tooltips": [("Value", "@value{0}"), ("Margin", "±@margin{0}°")], "tools": ["hover"]}
    boxes.opts(
        backend=BOKEH, color="value", fill_alpha="opacity", line_alpha=0, **STEADY, **COLOUR_BAR, **look, **hover
    )
    if traces is None:
        return boxes.opts(backend=BOKEH, **frame(cells.title, height), invert_yaxis=True, padding=0)
    section = Crop.of(traces).image(level=clip_level(traces.data)).opts(backend=BOKEH, **coloured(127, GREYS))
    return (section * boxes).opts(backend=BOKEH, **frame(cells.title, height), **whole(traces), invert_yaxis=True)
