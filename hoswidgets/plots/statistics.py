"""Pictures of cumulants, and of the intermediate results that methods describe."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import holoviews as hv
import numpy as np
from bokeh.models import CustomJS, Label
from scipy import interpolate

from ..statistics.lags import Cumulant
from ..statistics.polyspectra import Bispectrum
from ..values.checks import Array
from ..values.pictures import Curves, Picked, Picture, Surface, Zeros
from .axes import clip_level
from .colours import BLUE, CYCLE, GREEN, GREY, ORANGE
from .style import BOKEH, COLOUR_BAR, LAYER, frame, signed

_SMOOTH_SIDE = 100  # points across a zoomed plane
_BACKED: dict[str, Any] = {"background_fill_color": "white", "background_fill_alpha": 0.7}
_SQUARE = """
const widest = Math.round(plot.inner_height * ratio + plot.outer_width - plot.inner_width)
if (widest > 0 && Math.abs(widest - (plot.max_width ?? 0)) > 4) plot.setv({max_width: widest}, {sync: false})
"""


def _name_panels(names: dict[str, float], top: float, plot: Any, _: Any) -> None:
    if not any(isinstance(item, Label) for item in plot.state.center):
        for name, x in names.items():
            look = {"text_font_size": "9pt", "text_font_style": "bold", "text_align": "center", "text_baseline": "top"}
            plot.state.add_layout(Label(x=x, y=top, y_offset=-3, text=name, **look, **_BACKED))


def _keep_square(plot: Any, _: Any) -> None:
    """Whatever room the plot is given, a lag is as long across as it is up."""
    figure = plot.state
    if not figure.js_property_callbacks.get("change:inner_width"):
        width = figure.x_range.end - figure.x_range.start
        resize = CustomJS(
            args={"plot": figure, "ratio": width / (figure.y_range.end - figure.y_range.start)}, code=_SQUARE
        )
        for name in ("inner_width", "inner_height"):
            figure.js_on_change(name, resize)


def _zoomed(plane: Array, reach: int) -> tuple[Array, int]:
    """Its middle, out to `reach` lags, interpolated by the factor that is returned too."""
    middle, factor = len(plane) // 2, max(_SMOOTH_SIDE // (2 * reach), 1)
    places = middle + np.arange(-reach * factor, reach * factor + 1) / factor
    spline = interpolate.RectBivariateSpline(
        *[np.arange(len(plane))] * 2, plane, kx=min(middle + 1, 3), ky=min(middle + 1, 3)
    )
    return spline(places, places), factor


def slice_image(planes: Mapping[str, Array], dt: float) -> Any:
    """Square planes side by side in one image, which shares one colour scale and redraws as fast as one plane."""
    side = len(next(iter(planes.values())))
    gap = np.full((side, side // 10 + 1), np.nan)
    strip = np.hstack([part for plane in planes.values() for part in (gap, plane[::-1])][1:]).astype(np.float32)
    reach = side / 2 * dt * 1e3
    bounds = (-reach, -reach, strip.shape[1] * dt * 1e3 - reach, reach)
    return hv.Image(
        strip,
        [hv.Dimension("lag1", label="Lag 1 (ms)"), hv.Dimension("lag2", label="Lag 2 (ms)")],
        "value",
        bounds=bounds,
    )


def _slice_options(names: list[str], side: int, dt: float, title: str, height: int | None = 270) -> dict[str, Any]:
    """The look of a `slice_image` of planes scaled to a peak of 1. The colours saturate at half that."""
    pitch, reach = (side + side // 10 + 1) * dt * 1e3, side / 2 * dt * 1e3
    centres = {name: index * pitch for index, name in enumerate(names)}
    tick = float(f"{0.6 * reach:.1g}")
    ticks = [(centre + lag, f"{lag:g}") for centre in centres.values() for lag in (-tick, 0, tick)]
    labels = partial(_name_panels, centres, reach)
    return (
        frame(title, height, labels, _keep_square)
        | LAYER
        | COLOUR_BAR
        | signed(0.5)
        | {"xticks": ticks, "framewise": False}
    )


def slices(
    planes: Mapping[str, Array], dt: float, title: str, reach: int | None = None, height: int | None = None
) -> tuple[Any, dict[str, Any]]:
    """An image of the planes, and its options. With a `reach`, only so many lags each way are shown, and smoothly."""
    if reach:
        finer = {name: _zoomed(plane, reach) for name, plane in planes.items()}
        planes, dt = {name: plane for name, (plane, _) in finer.items()}, dt / next(iter(finer.values()))[1]
    side = len(next(iter(planes.values())))
    return slice_image(planes, dt), _slice_options(list(planes), side, dt, title, height)


def cumulant_slice(cumulant: Cumulant, lag: int = 0) -> Any:
    plane = cumulant.slice(lag)
    if cumulant.order == 2:
        lags = np.arange(-cumulant.max_lag, cumulant.max_lag + 1) * cumulant.dt * 1e3
        return picture(Curves("Autocorrelation", "Lag (ms)", "Value", lags, {"autocorrelation": plane}))
    title = f"Order {cumulant.order}" + (f" at lag 3 = {lag * cumulant.dt * 1e3:g} ms" if cumulant.order == 4 else "")
    planes = {"": plane / (np.abs(cumulant.values).max() or 1)}
    image, look = slices(planes, cumulant.dt, title + ", relative to the peak", height=340)
    return image.opts(backend=BOKEH, **look, max_width=420)


def bispectrum_pictures(bispectrum: Bispectrum, highest: float = np.inf) -> tuple[Surface, Surface]:
    """Up to the `highest` frequency."""
    shown = np.flatnonzero(np.abs(bispectrum.frequencies) <= highest)
    hertz, square = bispectrum.frequencies[shown], np.ix_(shown, shown)
    size = np.abs(bispectrum.values[square])
    return (
        Surface("Bispectrum", "f1 (Hz)", "f2 (Hz)", hertz, hertz, size / (size.max() or 1)),
        Surface("Bicoherence", "f1 (Hz)", "f2 (Hz)", hertz, hertz, bispectrum.bicoherence[square]),
    )


def picture(described: Picture, height: int | None = 270) -> Any:
    draw: Any = {Curves: _curves, Surface: _surface, Zeros: _zeros, Picked: _picked}[type(described)]
    widest = (
        {Surface: height + 90, Zeros: 2 * height - 30}.get(type(described), 700) if height else None
    )  # keeps circles round
    hooks = [_keep_square] if isinstance(described, Zeros) and not height else []
    return draw(described).opts(
        backend=BOKEH, **frame(described.title, height, *hooks), framewise=True, max_width=widest
    )


def _curves(curves: Curves) -> Any:
    axes = hv.Dimension("x", label=curves.x_label), hv.Dimension("y", label=curves.y_label)
    layers = [
        hv.Curve((curves.x, line), *axes, label=name).opts(
            backend=BOKEH, color=CYCLE[index % len(CYCLE)], logy=curves.log_y, **LAYER
        )
        for index, (name, line) in enumerate(curves.lines.items())
    ]
    if curves.ensemble is not None:
        members = hv.Path([np.c_[curves.x, row] for row in curves.ensemble], list(axes))
        layers.insert(0, members.opts(backend=BOKEH, color=GREY, alpha=0.35, line_width=1, **LAYER))
    legend = len(curves.lines) > 1
    return hv.Overlay(layers).opts(
        backend=BOKEH,
        show_grid=True,
        show_legend=legend,
        logy=curves.log_y,
        legend_position="right" if legend else "top",
    )


def _surface(surface: Surface) -> Any:
    axes = [hv.Dimension("x", label=surface.x_label), hv.Dimension("y", label=surface.y_label)]
    colours = signed(float(np.percentile(np.abs(surface.values), 99.5))) if surface.signed else {"cmap": "viridis"}
    image = hv.Image((surface.x, surface.y, surface.values), axes, "value").opts(
        backend=BOKEH, **LAYER, **COLOUR_BAR, **colours
    )
    return image * hv.Points([surface.mark] if surface.mark else [], axes).opts(
        backend=BOKEH, color="white", marker="x", size=10, line_width=2, **LAYER
    )


def _picked(picked: Picked) -> Any:
    alone = len(picked.traces) == 1
    axes = [hv.Dimension("x", label="Amplitude" if alone else "Trace"), hv.Dimension("y", label="Time (ms)")]
    if alone:
        section = hv.Path([np.c_[picked.values[:, 0], picked.times * 1e3]], axes).opts(
            backend=BOKEH, color="black", line_width=1, **LAYER
        )
    else:
        section = hv.Image((picked.traces, picked.times * 1e3, picked.values), axes, "value")
        section.opts(backend=BOKEH, **LAYER, **signed(clip_level(picked.values)))
    picks = hv.Points((picked.rows, picked.picks * 1e3), axes).opts(
        backend=BOKEH, color=GREEN, size=9 if alone else 3, **LAYER
    )
    return (section * picks).opts(backend=BOKEH, invert_yaxis=True)


def zero_positions(zeros: Zeros) -> Array:
    """Where each zero is drawn: reflected if flipped, and pulled in if far out."""
    flipped = np.isin(np.arange(len(zeros.zeros)), zeros.flipped)
    places = np.where(flipped, 1 / zeros.zeros.conj(), zeros.zeros)
    return places * np.minimum(1, 1.7 / np.abs(places))


def _zeros(zeros: Zeros) -> Any:
    """The upper half of the plane; the lower is its mirror image."""
    places, axes = zero_positions(zeros), ["Real part", "Imaginary part"]
    flipped = np.isin(np.arange(len(places)), zeros.flipped)
    arc = np.exp(1j * np.linspace(0, np.pi, 100))
    plot = hv.Curve((arc.real, arc.imag), *axes).opts(backend=BOKEH, color=GREY, line_width=1, **LAYER)
    for label, chosen, colour, marker in (
        ("kept", ~flipped, BLUE, "circle"),
        ("reflected", flipped, ORANGE, "diamond"),
    ):
        plot *= hv.Points((places[chosen].real, places[chosen].imag), axes, label=label).opts(
            backend=BOKEH, color=colour, marker=marker, size=9, **LAYER
        )
    return plot.opts(backend=BOKEH, xlim=(-1.8, 1.8), ylim=(-0.1, 1.8), legend_position="right")
