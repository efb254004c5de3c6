"""What a map of a scan shows, for any library to draw."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..values import checks
from ..values.checks import Array
from ..values.evidence import wrapped
from ..values.numbering import Lateral
from ..values.traces import Traces

TITLES = {
    "field": "Pooled phase (°), faded by its margin",
    "phase": "Each window's own phase (°), faded by its margin",
    "margin": "Each window's own margin (°)",
    "dominant_frequency": "Dominant frequency (Hz)",
}
_FADES = (10, 35, 80), (0.6, 0.35, 0.0)  # degrees of margin, and the opacity at each


@dataclass(frozen=True, eq=False)
class Cells:
    """Arrays shaped (time, position), between the edges `times` (ms) and `x`."""

    title: str
    across: str
    x: Array
    times: Array
    values: Array
    margins: Array
    opacity: Array
    limits: tuple[float, float]
    cyclic: bool


def _edges(scan: Any, name: str) -> Array:
    """Half-way between window centres, and out to the ends of the data."""
    centres, slack = scan[name].values, 0 if name == "time" else 0.5
    return np.r_[scan[f"{name}_first"][0] - slack, (centres[1:] + centres[:-1]) / 2, scan[f"{name}_last"][-1] + slack]


def cells_of(scan: Any, variable: str, traces: Traces | None) -> Cells:
    variable = "phase" if checks.choice("variable", variable, TITLES) == "field" and "field" not in scan else variable
    across, cyclic = (
        next(name for name in ("trace", "crossline", "inline") if name in scan.dims),
        variable in ("field", "phase"),
    )
    shown = scan.phase.fillna(scan.best_fit) if variable == "phase" else scan[variable]
    values, margins = (
        each.transpose("time", across).values
        for each in (shown, scan["field_margin" if variable == "field" else "margin"])
    )
    reach = 180 if variable == "field" and scan.attrs.get("polarity_resolved") else 90
    finite = values[np.isfinite(values)] if np.isfinite(values).any() else np.array([0.0, 1.0])
    x = _edges(scan, across)
    if traces is not None:
        numbers = traces.headers[across]
        x = Lateral.of(traces).at(
            np.interp(
                x,
                np.r_[numbers[0] - 0.5, numbers, numbers[-1] + 0.5],
                np.r_[-0.5, np.arange(len(numbers)), len(numbers) - 0.5],
            )
        )
    return Cells(
        TITLES[variable],
        across,
        x,
        _edges(scan, "time") * 1e3,
        wrapped(values, 2 * reach) if cyclic else values,
        margins,
        np.nan_to_num(np.interp(margins, *_FADES) if cyclic else 0.75 + 0 * values),
        (-reach, reach) if cyclic else (finite.min(), finite.max() + 1e-6),
        cyclic,
    )
