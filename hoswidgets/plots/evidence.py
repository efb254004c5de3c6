"""The picture of a curve of evidence."""

from typing import Any

import holoviews as hv
import numpy as np

from ..values.evidence import Evidence, wrapped
from .axes import PhaseAxis
from .colours import BLUE, CYCLE, GREY, ORANGE
from .style import BOKEH, LAYER, frame

_AXES = hv.Dimension("rotation", label="Phase (°)"), hv.Dimension("likelihood", label="Likelihood")


def curves(evidence: Evidence, height: int | None = 220, *, parts: bool = True) -> Any:
    """The curve with its 90% interval shaded, and the curves that it was made from. A blind one spans half a turn."""
    axis, colour = PhaseAxis.of(evidence), BLUE if evidence.resolved else ORANGE
    degrees, heights = axis.degrees, axis.heights
    inside = np.abs(wrapped(degrees - evidence.phase, evidence.period)) <= evidence.margin
    layers = [
        hv.Area((degrees, heights(evidence) * inside), *_AXES).opts(
            backend=BOKEH, color=colour, alpha=0.18, line_alpha=0, **LAYER
        )
    ]
    for index, part in enumerate(evidence.speaking_parts if parts else ()):
        look = {"color": CYCLE[2 + index % (len(CYCLE) - 2)], "line_width": 1.6}
        layers.append(
            hv.Curve((degrees, heights(part)), *_AXES, label=part.source).opts(backend=BOKEH, **look, **LAYER)
        )
    look = {"color": colour, "line_width": 2.5, "line_dash": "solid" if evidence.resolved else "dashed"}
    layers.append(
        hv.Curve((degrees, heights(evidence)), *_AXES, label=evidence.source).opts(backend=BOKEH, **look, **LAYER)
    )
    layers.append(
        hv.Path([[(zero, 0), (zero, 1)] for zero in (-180, 0, 180)], list(_AXES)).opts(
            backend=BOKEH, color=GREY, line_width=1, line_dash="dotted", **LAYER
        )
    )
    return hv.Overlay(layers).opts(
        backend=BOKEH,
        **frame("Evidence and 90% interval" if parts else "Evidence", height),
        xlim=axis.limits,
        ylim=(0, 1.05),
        xticks=axis.ticks(13 if parts else 3),
        show_grid=True,
        show_legend=parts,
        legend_position="bottom",
        legend_cols=3,
        framewise=True,
    )
