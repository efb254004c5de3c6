"""Live pictures of wavelets."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import holoviews as hv
import numpy as np

from ..filters.intent import time_of_peak
from ..values.checks import Array
from ..values.wavelet import Wavelet
from .colours import CYCLE
from .sketches import Mark, Sketch, at_unit_peak, decibels
from .style import AMPLITUDE, BOKEH, DECIBELS, FREQUENCY, LAYER, PHASE, TIME, few_ticks, frame

_FILLS = 3  # always so many, since Bokeh may fail to paint polygons whose number has just fallen
_NOTHING = Mark(np.zeros(3), np.zeros(3), "white", 0)
_LOOK = ["colour", "alpha", "width", "dash"]


def drawn(sketch: Sketch, height: int | None = None, *hooks: Any) -> Any:
    """One layer holds all the lines and one all the fills, so that a DynamicMap can redraw any number quickly."""
    x, y = hv.Dimension("x", label=sketch.x_label), hv.Dimension("y", label=sketch.y_label)

    def rows(marks: Sequence[Mark]) -> list[dict[str, Any]]:
        looks = ((each.colour, each.alpha, each.width, "dashed" if each.dashed else "solid") for each in marks)
        return [
            {"x": each.x.astype(np.float32), "y": each.y.astype(np.float32), **dict(zip(_LOOK, look, strict=True))}
            for each, look in zip(marks, looks, strict=True)
        ]

    common = {"backend": BOKEH, "color": "colour", "show_legend": False, "apply_ranges": False, **LAYER}
    layers = [
        hv.Contours(rows(sketch.lines), [x, y], _LOOK).opts(
            alpha="alpha", line_width="width", line_dash="dash", **common
        )
    ]
    if sketch.fills is not None:
        fills = [*sketch.fills, *[_NOTHING] * (_FILLS - len(sketch.fills))]
        layers.insert(0, hv.Polygons(rows(fills), [x, y], _LOOK).opts(fill_alpha="alpha", line_alpha=0, **common))
    if sketch.dots is not None:
        dots = [(*point, each.colour) for each in sketch.dots for point in zip(each.x, each.y, strict=True)]
        layers.append(hv.Points(dots, [x, y], "colour").opts(size=9, **common))
    look = frame(sketch.title, height, few_ticks, *hooks) | {"xlim": sketch.x_limits, "ylim": sketch.y_limits}
    look |= {"yformatter": "%.4g"}
    return hv.Overlay(layers).opts(backend=BOKEH, **look, show_grid=True, show_legend=False, framewise=True)


def overlay(
    wavelets: Mapping[str, Wavelet],
    unresolved: set[str],
    truth: Wavelet | None = None,
    height: int | None = 320,
    showing: str = "time",
) -> Any:
    """Aligned wavelets in one plot, or with `showing` their "amplitude" or "phase" spectra. Dashed if unresolved."""
    title, axes, curve = {
        "time": ("Aligned wavelets, dashed if unresolved", (TIME, AMPLITUDE), at_unit_peak),
        "amplitude": ("Amplitude spectra", (FREQUENCY, DECIBELS), decibels),
        "phase": ("Phase spectra", (FREQUENCY, PHASE), _phases),
    }[showing]
    points = [curve(wavelet) for wavelet in (*wavelets.values(), *filter(None, [truth]))]
    if showing == "phase":  # each on the turn nearest the first, or +170° and -170° would seem far apart
        middles = [np.nanmedian(degrees) for _, degrees in points]
        turns = np.nan_to_num(np.round((np.array(middles) - middles[:1]) / 360))
        points = [(hertz, degrees - 360 * turn) for (hertz, degrees), turn in zip(points, turns, strict=True)]
    curves = [
        hv.Curve(points[index], *axes, label=name).opts(
            backend=BOKEH,
            color=CYCLE[index % len(CYCLE)],
            line_dash="dashed" if name in unresolved else "solid",
            **LAYER,
        )
        for index, name in enumerate(wavelets)
    ]
    if truth:
        curves.append(
            hv.Curve(points[-1], *axes, label="truth").opts(backend=BOKEH, color="black", line_width=1, **LAYER)
        )
    limits = {"ylim": (-45, 3)} if showing == "amplitude" else {}
    legend = {"legend_position": "bottom", "legend_cols": 2, "show_legend": showing == "time"}
    return hv.Overlay(curves).opts(backend=BOKEH, **frame(title, height), show_grid=True, **legend, **limits)


def _phases(wavelet: Wavelet) -> tuple[Array, Array]:
    """About the envelope's peak, since aligning wavelets moves them in time."""
    return replace(wavelet, t0=wavelet.t0 - time_of_peak(wavelet)).phase_spectrum()
