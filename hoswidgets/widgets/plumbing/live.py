"""Plots that redraw in place."""

from collections.abc import Callable
from typing import Any

import holoviews as hv
import panel as pn

from ...plots.style import BOKEH
from .layout import share

_NARROWEST = 200  # pixels


def plot_pane(parts: float = 1, least: int = 130, **params: Any) -> Any:
    """It fills `parts` of its row or column, and is at least so many pixels tall."""
    look = {
        "linked_axes": False,
        "sizing_mode": "stretch_both",
        "margin": 2,
        "styles": share(parts)
        | {"min-width": f"{_NARROWEST}px", "min-height": f"{least}px", "opacity": "var(--plots, 1)"},
    }
    return pn.pane.HoloViews(backend=BOKEH, **look | params)


class LivePlot:
    """A plot that redraws in place, keeping its zoom, for as long as its `kind` stays the same."""

    def __init__(self, parts: float = 1, least: int = 130, **pane: Any) -> None:
        self.pane = plot_pane(parts, least, **pane)
        self._kind: Any = None
        self._pipe: Any = None

    def show(self, plot: Any, kind: Any = True, on_click: Any = None, **options: Any) -> None:
        """`on_click` gets the x and y of a click. It and `options` hold for all frames of one `kind`."""
        if kind == self._kind:
            self._pipe.send(plot)
            return
        self._kind, self._pipe = kind, hv.streams.Pipe(plot)
        # A click reaches an overlay only as one of the DynamicMap's own streams.
        clicks = [hv.streams.Tap(subscribers=[on_click])] if on_click else []
        live = hv.DynamicMap(lambda data, **_: data, streams=[self._pipe, *clicks])
        self.pane.object = live.opts(backend=BOKEH, **options) if options else live

    def show_once(self, value: Any, draw: Callable[[], Any]) -> None:
        """The plot of a value, unless that is the one on show."""
        if value is not self._kind:
            self._kind, self.pane.object = value, draw()

    def clear(self) -> None:
        self._kind = self.pane.object = None


class Zoomable:
    """A layer that `draw` makes afresh for whatever is in view, so that detail sharpens on zoom."""

    def __init__(
        self, draw: Callable[[Any, Any], Any], view: Any = None, limits: tuple[Any, Any] = (None, None)
    ) -> None:
        """Layers that zoom together share a `view`."""
        self.view, self._again = view or hv.streams.RangeXY(), hv.streams.Pipe()
        self.layer = hv.DynamicMap(
            lambda x_range, y_range, data: draw(x_range or limits[0], y_range or limits[1]),
            streams=[self.view, self._again],
        )

    def redraw(self) -> None:
        self._again.send(object())
