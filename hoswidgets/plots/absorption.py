"""The spectrum against time, as measured and as fitted."""

from typing import Any

import holoviews as hv

from ..values.absorption import Absorption
from .absorption_cells import DECIBEL_RANGE, Panel, panels_of
from .style import BOKEH, COLOUR_BAR, DECIBELS, FREQUENCY, LAYER, TIME, frame


def spectra(absorption: Absorption, height: int = 380) -> list[Any]:
    return [_spectrum(panel, height) for panel in panels_of(absorption)]


def _spectrum(panel: Panel, height: int) -> Any:
    mesh = hv.QuadMesh((panel.hertz, panel.times, panel.decibels), [FREQUENCY, TIME], DECIBELS)
    mesh.opts(backend=BOKEH, cmap="viridis", clim=(-DECIBEL_RANGE, 0), **LAYER, **COLOUR_BAR | {"clabel": "dB"})
    mean = hv.Path([panel.mean_line], [FREQUENCY, TIME]).opts(backend=BOKEH, color="black", line_width=1.5, **LAYER)
    return (mesh * mean).opts(
        backend=BOKEH, **frame(panel.title, height), xlim=(0, panel.highest), invert_yaxis=True, padding=0
    )
