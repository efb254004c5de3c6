"""A survey's misties on a map, and two lines spliced at a crossing."""

from typing import Any

import holoviews as hv
import numpy as np

from ..survey.lines.splicing import Splice
from .axes import clip_level
from .colours import DIVERGING, GREEN, ORANGE
from .mistie_maps import SurveyMap, splice_titles
from .style import AMPLITUDE, BOKEH, COLOUR_BAR, LAYER, TIME, few_ticks, frame, signed

_AXES = [hv.Dimension("east", label="East (km)"), hv.Dimension("north", label="North (km)")]


def maps(survey: SurveyMap, chosen: int | None = None, height: int | None = None) -> list[Any]:
    """Before and after. A cross marks a crossing that is not used, and a ring the `chosen` one."""
    plain, size = {"backend": BOKEH, "show_legend": False, **LAYER}, survey.dot_size
    rows = [{"east": each.x, "north": each.y, "colour": each.colour, "width": each.width} for each in survey.lines]
    found = []
    for title, values in survey.values.items():
        layers = [
            hv.Contours(rows, _AXES, ["colour", "width"]).opts(color="colour", line_width="width", **plain),
            hv.Points(np.c_[survey.points, values][survey.used], _AXES, "mistie").opts(
                color="mistie",
                size=size,
                line_color="#333" if size > 5 else None,
                **signed(survey.limit),
                **COLOUR_BAR,
                **plain,
            ),
            hv.Points(survey.points[~survey.used], _AXES).opts(
                marker="x", color=ORANGE, size=size, line_width=2, **plain
            ),
            hv.Points(survey.points[[] if chosen is None else [chosen]], _AXES).opts(
                size=size + 8, fill_alpha=0, line_color=GREEN, line_width=2, **plain
            ),
            hv.Labels(survey.names, _AXES, "name").opts(
                text_color="#333", text_font_size="7.5pt", text_baseline="bottom", **plain
            ),
        ]
        look = frame(title, height, few_ticks) | {"xlim": survey.x_limits, "ylim": survey.y_limits}
        found.append(
            hv.Overlay(layers).opts(backend=BOKEH, **look, xlabel="km", ylabel="", show_legend=False, framewise=True)
        )
    return found


def sections(splice: Splice, height: int | None = None) -> list[Any]:
    """Before and after."""
    found, times = [], 1e3 * splice.times
    for title, side in zip(splice_titles(splice), (splice.before, splice.after), strict=True):
        half, step = len(side.data) / 2, times[1] - times[0]
        image = hv.Image(
            (side.data / clip_level(side.data)).T[::-1].astype(np.float32),
            [hv.Dimension("side", label=" "), TIME],
            AMPLITUDE,
            bounds=(-half, times[0] - step / 2, half, times[-1] + step / 2),
        ).opts(backend=BOKEH, cmap=DIVERGING, clim=(-1, 1), **LAYER)
        seam = hv.Curve(([0, 0], times[[0, -1]]), image.kdims[0], TIME).opts(
            backend=BOKEH, color="#333", line_width=0.6, **LAYER
        )
        ticks = [(-half / 2, splice.names[0]), (half / 2, splice.names[1])]
        look = frame(title, height) | {"xticks": ticks, "xlabel": "", "invert_yaxis": True, "framewise": True}
        found.append((image * seam).opts(backend=BOKEH, **look))
    return found
