"""The spectrum against time, as measured and as fitted."""

from typing import Any

import holoviews as hv

from ..values.absorption import Absorption
from .absorption_cells import DECIBEL_RANGE, Panel, panels_of
from .colours import ORANGE
from .style import BOKEH, COLOUR_BAR, DECIBELS, FREQUENCY, LAYER, TIME, few_ticks, frame


def spectra(absorption: Absorption, height: int = 380) -> list[Any]:
    return [_spectrum(panel, height) for panel in panels_of(absorption)]


def _spectrum(panel: Panel, height: int) -> Any:
    mesh = hv.QuadMesh((panel.hertz, panel.times, panel.decibels), [FREQUENCY, TIME], DECIBELS)
    mesh.opts(backend=BOKEH, cmap="viridis", clim=(-DECIBEL_RANGE, 0), **LAYER, **COLOUR_BAR | {"clabel": "dB"})
    mean = hv.Path([panel.mean_line], [FREQUENCY, TIME]).opts(backend=BOKEH, color="black", line_width=1.5, **LAYER)
    return (mesh * mean).opts(
        backend=BOKEH, **frame(panel.title, height), xlim=(0, panel.highest), invert_yaxis=True, padding=0
    )


def with_fit(absorption: Absorption, time: float) -> Any:
    """The measured spectrum, its mean frequency as dots, the fitted one as a line, and a mark at `time`."""
    measured, fitted = panels_of(absorption)
    axes = [FREQUENCY, TIME]
    mesh = hv.QuadMesh((measured.hertz, measured.times, measured.decibels), axes, DECIBELS)
    layers = [
        mesh.opts(backend=BOKEH, cmap="viridis", clim=(-DECIBEL_RANGE, 0), line_alpha=0, **LAYER),
        hv.Points(measured.mean_line, axes).opts(backend=BOKEH, color="black", size=3, **LAYER),
        hv.Path([fitted.mean_line], axes).opts(backend=BOKEH, color=ORANGE, line_width=2, **LAYER),
        hv.Path([[(0, time * 1e3), (measured.highest, time * 1e3)]], axes).opts(backend=BOKEH, color="white", **LAYER),
    ]
    limits = {"xlim": (0, measured.highest), "ylim": tuple(measured.times[[0, -1]])}
    look = frame("Spectrum by time", None, few_ticks)
    return hv.Overlay(layers).opts(backend=BOKEH, **look, **limits, invert_yaxis=True, framewise=True)
