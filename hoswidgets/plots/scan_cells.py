"""What a map of a scan shows, for any library to draw.

The field is one thing, so it is one wash of colour. A window is drawn at its true size, in the field's polarity.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..values import checks
from ..values.checks import Array
from ..values.evidence import wrapped
from ..values.numbering import Lateral
from ..values.traces import Traces

TITLES = {
    "field": "Pooled phase (°); boxes resolve alone",
    "phase": "Each window's phase (°), faded by its margin",
    "margin": "Each window's own margin (°)",
    "dominant_frequency": "Dominant frequency (Hz)",
}
_FADES = (10, 35, 80), (0.5, 0.35, 0.0)  # degrees of margin, and the opacity at each
_OVERLAID = 0.45  # of that opacity for a window, since several lie on each place
_FINE = 60  # points each way in the wash
_MOST_WRITTEN = 24  # figures in boxes


@dataclass(frozen=True, eq=False)
class Cells:
    """Times are in milliseconds. `wash` and its `opacity` are shaped (time, position), and fill the `extent`."""

    title: str
    across: str
    extent: tuple[float, float, float, float]  # left, top, right, bottom
    wash: Array
    opacity: Array
    boxes: dict[str, Array]  # left, top, right, bottom, value, margin, opacity and outline
    words: list[tuple[float, float, str]]
    limits: tuple[float, float]
    cyclic: bool


def across_of(scan: Any) -> str:
    return next(name for name in ("trace", "crossline", "inline") if name in scan.dims)


def along(scan: Any, traces: Traces | None) -> Any:
    """Of a cube's scan, the windows nearest to the line of these traces, or else to its middle inline."""
    if not {"inline", "crossline"} <= set(scan.dims):
        return scan
    if traces is None:
        return scan.isel(inline=scan.sizes["inline"] // 2)
    fixed = min(("inline", "crossline"), key=lambda name: np.ptp(traces.headers[name]))
    return scan.sel({fixed: np.median(traces.headers[fixed])}, method="nearest")


def in_fields_polarity(scan: Any) -> Any:
    """Each window's own phase, which cannot tell polarity."""
    own = scan.phase.fillna(scan.best_fit)
    return scan.field + wrapped(own - scan.field, 180) if "field" in scan else own


def _placed(numbers: Array, across: str, traces: Traces | None) -> Array:
    """On the lateral axis of the traces."""
    if traces is None:
        return numbers
    order = np.argsort(own := traces.headers[across])
    first, last = order[[0, -1]] + np.array([-0.5, 0.5]) * (np.sign(order[-1] - order[0]) or 1)
    known = np.r_[own.min() - 0.5, own[order], own.max() + 0.5]
    return Lateral.of(traces).at(np.interp(numbers, known, np.r_[first, order, last]))


def _finer(values: Array, centres: tuple[Array, Array], ends: tuple[tuple[float, float], ...]) -> Array:
    for own, limits in zip(centres, ends, strict=True):
        order, fine = np.argsort(own), np.linspace(*limits, _FINE)
        values = np.array([np.interp(fine, own[order], column[order]) for column in values.T])
    return values


def cells_of(scan: Any, variable: str, traces: Traces | None) -> Cells:
    variable = "phase" if checks.choice("variable", variable, TITLES) == "field" and "field" not in scan else variable
    across = across_of(scan := along(scan, traces))
    scan, cyclic = scan.transpose("time", across, ...), variable in ("field", "phase")
    reach = 180 if scan.attrs.get("polarity_resolved") else 90
    sides = _placed(np.array([scan[f"{across}_first"] - 0.5, scan[f"{across}_last"] + 0.5]), across, traces)
    left, top = np.meshgrid(sides.min(axis=0), 1e3 * scan.time_first.values)
    right, bottom = np.meshgrid(sides.max(axis=0), 1e3 * scan.time_last.values)
    extent = float(left.min()), float(top.min()), float(right.max()), float(bottom.max())

    def finer(values: Any) -> Array:
        return _finer(
            np.asarray(values), ((top + bottom)[:, 0] / 2, (left + right)[0] / 2), (extent[1::2], extent[::2])
        )

    own = wrapped(in_fields_polarity(scan).values, 2 * reach)
    margins, resolved = scan.margin.values, scan.resolved.values
    opacity = _OVERLAID * np.nan_to_num(np.interp(margins, *_FADES)) * (variable == "phase")
    drawn = np.isfinite(own) & (resolved | (variable == "phase")) & cyclic
    columns = {"left": left, "top": top, "right": right, "bottom": bottom, "value": own, "margin": margins}
    boxes = {name: each[drawn] for name, each in (columns | {"opacity": opacity, "outline": 1.0 * resolved}).items()}
    written = zip(
        *(each[drawn & resolved] for each in ((left + right) / 2, 0.2 * top + 0.8 * bottom, own, margins)), strict=True
    )
    words = [(x, time, f"{value:+.0f}°\n±{margin:.0f}") for x, time, value, margin in written]
    if variable == "field":
        wash, strength = wrapped(finer(scan.field), 2 * reach), np.interp(finer(scan.field_margin), *_FADES)
    else:
        wash = finer(scan.margin if cyclic else scan[variable])
        strength = np.full(wash.shape, 0.0 if cyclic else 0.65)
    finite = wash[np.isfinite(wash)] if np.isfinite(wash).any() else np.array([0.0, 1.0])
    limits = (-reach, reach) if cyclic else (finite.min(), finite.max() + 1e-6)
    words = words if len(words) <= _MOST_WRITTEN else []
    return Cells(TITLES[variable], across, extent, wash, np.nan_to_num(strength), boxes, words, limits, cyclic)


def coloured(cells: Cells, palette: list[str]) -> Array:
    """The wash as red, green, blue and opacity, from 0 to 1."""
    colours = np.array([list(bytes.fromhex(each[1:])) for each in palette]) / 255
    places = np.interp(np.nan_to_num(cells.wash), cells.limits, (0, len(palette) - 1)).round().astype(int)
    return np.dstack([colours[places], cells.opacity * np.isfinite(cells.wash)])
