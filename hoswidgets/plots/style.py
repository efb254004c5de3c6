"""The look that all plots share."""

from typing import Any

import holoviews as hv
import holoviews.plotting.bokeh  # registers the backend, without a notebook's side effects
from bokeh.models import BasicTicker, Glyph

from .colours import DIVERGING

BOKEH = "bokeh"  # every option names its backend, so that the user's own choice can stay
if hv.Store.current_backend not in hv.Store.renderers:
    hv.Store.set_current_backend(BOKEH)

_COUNTED = ("Trace", "CDP", "Inline", "Crossline", "Step")  # axes with no tick between whole numbers


def _tidy(plot: Any, _: Any) -> None:
    figure = plot.state
    if figure.toolbar.logo:
        figure.toolbar.update(logo=None, autohide=True)
        figure.update(toolbar_inner=True, min_border_right=12, output_backend="canvas")
        for axis in figure.axis:
            axis.update(axis_label_text_font_style="normal", axis_label_standoff=2, minor_tick_line_color=None)
        if figure.xaxis and figure.xaxis[0].axis_label in _COUNTED:
            figure.xaxis[0].ticker = BasicTicker(min_interval=1)
        figure.title.text_color = "#333"
    # JupyterLab echoes a glyph's style back to the kernel, in a form that Bokeh rejects with a traceback.
    for renderer in figure.renderers:
        for role in ("glyph", "selection_glyph", "nonselection_glyph", "hover_glyph", "muted_glyph"):
            if isinstance(glyph := getattr(renderer, role, None), Glyph):
                glyph.syncable = False
    for legend in figure.legend:
        legend.update(
            padding=3,
            spacing=12 if legend.orientation == "horizontal" or legend.ncols != "auto" else 0,
            margin=2,
            location="top_left",
            glyph_height=12,
            label_height=12,
            background_fill_alpha=0.7,
            border_line_color=None,
        )


def _fill(plot: Any, _: Any) -> None:
    """HoloViews forgets at a plot's first update that it fills its height."""
    plot.state.sizing_mode = "stretch_both"


def few_ticks(plot: Any, _: Any) -> None:
    """For a plot that may be small."""
    plot.state.xaxis[0].ticker.desired_num_ticks = 3
    for axis in plot.state.yaxis:
        axis.ticker.desired_num_ticks = 4


def frame(title: str, height: int | None = 240, *hooks: Any) -> dict[str, Any]:
    """Options for a whole plot, which fills the width that it is given, and with no `height` the height too.

    shared_axes=False does not belong here: on an overlay it stops the axes from following the data.
    """
    return {
        "title": title.replace("{", "(").replace("}", ")"),  # HoloViews treats titles as format strings
        "height": height,
        "responsive": True,
        "toolbar": "right",
        "fontsize": {"title": "10pt", "labels": "9pt", "ticks": "8pt", "legend": "8pt", "cticks": "8pt"},
        "hooks": [_tidy, *[_fill] * (height is None), *hooks],
    }


# Every layer of a plot takes these: without them the wheel zooms the plot instead of scrolling the page.
LAYER: dict[str, Any] = {
    "default_tools": ["box_zoom", "pan", "reset", "save"],
    "active_tools": ["box_zoom"],
    "framewise": True,
}
COLOUR_BAR: dict[str, Any] = {"colorbar": True, "clabel": "", "colorbar_opts": {"width": 10, "padding": 4}}


def signed(limit: float) -> dict[str, Any]:
    """A colour scale centred on zero."""
    return {"cmap": DIVERGING, "clim": (-(limit or 1), limit or 1)}


TIME, FREQUENCY = hv.Dimension("time", label="Time (ms)"), hv.Dimension("frequency", label="Frequency (Hz)")
AMPLITUDE = hv.Dimension("amplitude", label="Amplitude")
DECIBELS, PHASE = hv.Dimension("decibels", label="Amplitude (dB)"), hv.Dimension("phase", label="Phase (°)")
