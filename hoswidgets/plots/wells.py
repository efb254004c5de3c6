"""Pictures of wells and ties."""

from typing import Any

import holoviews as hv
import numpy as np

from ..values.tie import Tie
from ..values.well import Well
from .colours import GREEN, GREY
from .style import BOKEH, LAYER, TIME, frame
from .tracks import spaced, tracks_of

_AXES = [hv.Dimension("track", label=" "), TIME]


def tie_picture(tie: Tie, height: int | None = 560) -> Any:
    """Logs, reflectivity, synthetic, traces, residual and tops on one axis of time."""
    tracks = tracks_of(tie)
    (start, end), right = tracks.limits, tracks.edges[-1]
    rules = [(np.array([(x, start), (x, end)]), "#cccccc") for x in tracks.edges]
    rules += [(np.array([(0, time), (right, time)]), "#CC79A7") for _, time in tracks.tops]

    def shapes(kind: Any, parts: list[tuple[Any, str]], **look: Any) -> Any:
        data = [{"track": points[:, 0], "time": points[:, 1], "colour": colour} for points, colour in parts]
        return kind(data, _AXES, "colour").opts(backend=BOKEH, color="colour", show_legend=False, **LAYER, **look)

    names = [(tracks.edges[-2] + 0.04, time, name) for name, time in spaced(tracks.tops, tracks.limits)]
    words = {"text_align": "left", "text_baseline": "bottom", "text_font_size": "8pt", "text_color": "#8a3f6c"}
    layers = shapes(hv.Polygons, tracks.lobes, line_alpha=0, fill_alpha=0.8) * shapes(
        hv.Contours, rules + tracks.lines, line_width=0.9
    )
    layers *= hv.Labels(names, _AXES, "name").opts(backend=BOKEH, **words, **LAYER)
    title = f"{tie.logs.name or 'The well'}: correlation {tie.correlation:.2f}" + (
        "" if tie.ties else ", no better than chance"
    )
    limits = {"xlim": (0, right), "ylim": tracks.limits, "xticks": list(tracks.labels.items()), "xaxis": "top"}
    return layers.opts(
        backend=BOKEH, **frame(title, height), **limits, invert_yaxis=True, framewise=True, show_legend=False
    )


def logs(well: Well) -> list[Any]:
    depth, step = hv.Dimension("depth", label="Depth (m)"), len(well.depth) // 5000 + 1
    curves = (("Velocity (m/s)", well.velocity, GREEN), ("Density (kg/m³)", well.density, GREY))
    return [
        hv.Curve((well.depth[::step], log[::step]), depth, label).opts(
            backend=BOKEH,
            **frame(well.name, 480),
            **LAYER,
            color=colour,
            line_width=1,
            invert_axes=True,
            invert_yaxis=True,
        )
        for label, log, colour in curves
    ]
