"""Pictures of wells and ties."""

from collections.abc import Mapping
from typing import Any

import holoviews as hv
import numpy as np
from bokeh.models import CustomJS

from ..values.checks import Array
from ..values.tie import Tie
from ..values.well import Well
from .colours import BLUE, GREEN, GREY, ORANGE
from .style import BOKEH, LAYER, TIME, few_ticks, frame
from .tracks import PINS, TOPS, cross_correlation, spread, tracks_of

_AXES = [hv.Dimension("track", label=" "), TIME]
_WORDS = {"text_align": "left", "text_baseline": "middle", "text_font_size": "7.5pt"}


def _turn_headings(plot: Any, _: Any) -> None:
    """Where the tracks are too narrow for them."""
    if not plot.state.js_property_callbacks.get("change:inner_width"):
        turn = "axis.setv({major_label_orientation: cb_obj.inner_width < 640 ? Math.PI / 2 : 0}, {sync: false})"
        plot.state.js_on_change("inner_width", CustomJS(args={"axis": plot.state.xaxis[0]}, code=turn))


def tie_picture(tie: Tie, height: int | None = 560) -> Any:
    """Depth, logs, drift, synthetic, traces, residual and tops on one axis of time."""
    tracks = tracks_of(tie)

    def shapes(kind: Any, parts: list[tuple[Any, str]], **look: Any) -> Any:
        data = [{"track": points[:, 0], "time": points[:, 1], "colour": colour} for points, colour in parts]
        return kind(data, _AXES, "colour").opts(backend=BOKEH, color="colour", show_legend=False, **LAYER, **look)

    layers = [
        shapes(hv.Polygons, tracks.lobes, line_alpha=0, fill_alpha=0.8),
        shapes(hv.Contours, tracks.lines, line_width=0.9),
        hv.Points(tracks.dots, _AXES, "colour").opts(backend=BOKEH, color="colour", size=4, show_legend=False, **LAYER),
        hv.Labels(tracks.words, _AXES, ["text", "colour"]).opts(backend=BOKEH, text_color="colour", **_WORDS, **LAYER),
    ]
    title = f"{tie.logs.name or 'The well'}: correlation {tie.correlation:.2f}"
    title += ("" if tie.ties else ", no better than chance") + (", edited by hand" if tie.edited else "")
    limits = {
        "xlim": (0, tracks.edges[-1]),
        "ylim": tracks.limits,
        "xticks": list(tracks.labels.items()),
        "xaxis": "top",
    }
    return hv.Overlay(layers).opts(
        backend=BOKEH,
        **frame(title, height, _turn_headings),
        **limits,
        invert_yaxis=True,
        framewise=True,
        show_legend=False,
    )


def _shifts_each_side(plot: Any, _: Any) -> None:
    plot.state.xaxis[0].ticker.update(desired_num_ticks=3, mantissas=[1, 2, 3, 5])


def correlation_picture(tie: Tie, height: int | None = 200) -> Any:
    axes = hv.Dimension("lag", label="Shift (ms)"), hv.Dimension("correlation", label=" ")
    shifts, values, rivals = cross_correlation(tie)
    layers = [
        hv.Curve((shifts, np.abs(values)), *axes).opts(backend=BOKEH, color=GREY, line_width=0.7, **LAYER),
        hv.Curve((shifts, values.real), *axes).opts(backend=BOKEH, color=BLUE, line_width=1.2, **LAYER),
        hv.Curve(([tie.shift * 1e3] * 2, [-1, 1]), *axes).opts(backend=BOKEH, color=GREY, line_dash="dotted", **LAYER),
        hv.Scatter((shifts[rivals], np.abs(values[rivals])), *axes).opts(backend=BOKEH, color=ORANGE, size=6, **LAYER),
    ]
    look = frame("Correlation, rivals" if len(rivals) else "Cross-correlation", height, few_ticks, _shifts_each_side)
    return hv.Overlay(layers).opts(backend=BOKEH, **look, ylim=(-1, 1), show_grid=True, framewise=True)


def logs(well: Well, height: int | None = 480) -> list[Any]:
    """Against depth, with the tops on the last."""
    depth, step = hv.Dimension("depth", label="Depth (m)"), len(well.depth) // 3000 + 1
    curves = [("Velocity (m/s)", well.velocity, GREEN), ("Density (kg/m³)", well.density, "#333333")]
    curves += [("Shear (m/s)", well.shear, BLUE)] if well.shear is not None else []
    curves += [("Gamma", well.gamma, GREY)] if well.gamma is not None else []
    look: dict[str, Any] = {"ylim": tuple(well.depth[[0, -1]]), "invert_yaxis": True}
    plots = []
    for label, log, colour in curves:
        line = hv.Path([np.c_[log[::step], well.depth[::step]]], [label, depth])
        layers = [line.opts(backend=BOKEH, color=colour, line_width=1, **LAYER)]
        if label == curves[-1][0] and well.tops and np.isfinite(log).any():
            tops = sorted(well.tops, key=lambda top: top.depth)
            apart = spread(np.array([top.depth for top in tops]), look["ylim"])
            middle, right = np.nanmedian(log), np.nanmin(log) + 0.6 * (np.nanmax(log) - np.nanmin(log))
            leaders = [[(middle, top.depth), (right, at)] for top, at in zip(tops, apart, strict=True)]
            layers.append(hv.Path(leaders, [label, depth]).opts(backend=BOKEH, color=TOPS, line_width=0.5, **LAYER))
            named = [(right, at, top.name) for top, at in zip(tops, apart, strict=True)]
            names = hv.Labels(named, [label, depth], "text")
            layers.append(names.opts(backend=BOKEH, text_color=TOPS, **_WORDS, **LAYER))
        plots.append(hv.Overlay(layers).opts(backend=BOKEH, **frame(well.name, height, few_ticks), **look))
    return plots


def plan(traces: Array, wells: Mapping[str, Array], chosen: str) -> Any:
    """A map of traces and wellheads, given in kilometres from any one origin. A kilometre is as long each way."""
    axes, points = ["East (km)", "North (km)"], np.vstack([traces, *wells.values()])
    middle, reach = (points.min(axis=0) + points.max(axis=0)) / 2, 0.68 * np.ptp(points, axis=0).max() + 0.05
    heads = [(*place, name, PINS if name == chosen else GREY) for name, place in wells.items()]
    layers = [
        hv.Points(traces, axes).opts(backend=BOKEH, color=BLUE, size=2, **LAYER),
        hv.Points(heads, axes, ["name", "colour"]).opts(backend=BOKEH, color="colour", size=7, **LAYER),
        hv.Labels(heads, axes, ["name", "colour"]).opts(
            backend=BOKEH,
            text_color="colour",
            text_font_size="7.5pt",
            text_baseline="bottom",
            yoffset=reach / 14,
            **LAYER,
        ),
    ]
    limits = {axis: (centre - reach, centre + reach) for axis, centre in zip(("xlim", "ylim"), middle, strict=True)}
    look = frame(f"Map, {float(f'{2 * reach:.2g}'):g} km across", None) | {
        "toolbar": None,
        "xaxis": None,
        "yaxis": None,
    }
    return hv.Overlay(layers).opts(backend=BOKEH, **look, **limits, show_legend=False, framewise=True)
