"""Maps of a scan. An unresolved window is left grey, never painted."""

from typing import Any

import holoviews as hv
import numpy as np

from ..values import checks
from ..values.checks import Array
from .style import COLOUR_BAR, LAYER, TIME, frame, signed

_TITLES = {
    "phase": "Phase (°); grey is unresolved",
    "margin": "Phase margin (°)",
    "dominant_frequency": "Dominant frequency (Hz)",
}


def _edges(scan: Any, name: str) -> Array:
    """Cell edges half-way between window centres, out to the ends of the data."""
    centres, slack = scan[name].values, 0 if name == "time" else 0.5
    return np.r_[scan[f"{name}_first"][0] - slack, (centres[1:] + centres[:-1]) / 2, scan[f"{name}_last"][-1] + slack]


def scan_map(scan: Any, variable: str = "phase", height: int = 340) -> Any:
    """Time against position. A cube gives a slider over its inlines."""
    checks.choice("variable", variable, _TITLES)
    values = scan[variable].values
    finite = values[np.isfinite(values)] if np.isfinite(values).any() else np.array([0.0, 1.0])
    colours = (
        signed(max(90, np.abs(finite).max()))
        if variable == "phase"
        else {"cmap": "viridis", "clim": (finite.min(), finite.max() + 1e-6)}
    )
    across = next(name for name in ("trace", "crossline", "inline") if name in scan.dims)
    axes = [hv.Dimension(across, label=across.title()), TIME]

    def line(part: Any) -> Any:
        x, t = _edges(part, across), _edges(part, "time") * 1e3
        grid = part[variable].transpose("time", across).values
        mesh = hv.QuadMesh((x, t, grid), axes, variable)
        mesh.opts(
            **LAYER,
            **COLOUR_BAR,
            **colours,
            clipping_colors={"NaN": "#9a9a9a"},
            line_color="white",
            line_alpha=1,
            tools=["hover", "tap"],
            nonselection_alpha=1,
            selection_line_color="black",
            selection_line_width=3,
        )
        return mesh.opts(**frame(_TITLES[variable], height), invert_yaxis=True, padding=0)

    if across == "crossline" and "inline" in scan.dims:
        return hv.HoloMap({float(number): line(scan.sel(inline=number)) for number in scan.inline.values}, "Inline")
    return line(scan)
