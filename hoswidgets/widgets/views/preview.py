"""A line before and after a filter, drawn so that the change can be seen."""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
from bokeh.models import CustomJS, GlyphRenderer

from ...plots import sections
from ...plots.axes import at_level_of, clip_level
from ...plots.colours import BLUE
from ...plots.style import BOKEH, frame
from ...values.checks import Array
from ...values.traces import Traces
from ..plumbing.layout import fills
from ..plumbing.live import Zoomable, plot_pane

MODES = ("Side by side", "Flicker", "Wiggles")
_FEW = 8  # traces, which are always shown as wiggles
_COLUMNS, _WIGGLES = 700, 18
# In the browser, so that the beat is steady. It ends when its plot leaves the page.
_FLICKER = """
if (after._beat) return
after._beat = setInterval(() => {
  if (!after.document) return clearInterval(after._beat)
  after.setv({visible: !after.visible}, {sync: false})
  title.setv({text: after.visible ? name : "Before"}, {sync: false})
}, 700)
"""


class Preview:
    """`filtered` maps the rows of the traces, as a range, to those traces after the filter."""

    _after: Zoomable

    def __init__(self) -> None:
        self.pane = fills(across=True, parts=2, css_classes=["before-after"])
        self._kind: Any = None

    def clear(self) -> None:
        self._kind = None
        self._lay_out()

    def _lay_out(self, *plots: Any) -> None:
        self.pane.objects = [plot_pane(least=220, object=plot, linked_axes=True) for plot in plots]

    def show(
        self, traces: Traces, filtered: Callable[[range], Array], name: str, mode: str, limits: tuple[Any, Any]
    ) -> None:
        def evened(rows: range) -> Array:
            return at_level_of(traces.data[rows], filtered(rows))

        self._traces, self._filtered = traces, cache(evened if name == "Q-compensated" else filtered)
        mode = "Wiggles" if len(traces) <= _FEW else mode
        if (kind := (traces, name, mode, limits)) == self._kind:
            self._after.redraw()
            return
        self._kind, self._level = kind, clip_level(traces.data)
        self._same_scale = name in ("Zero-phased", "Left unrotated")
        look = {"xlim": limits[0], "ylim": limits[1], "invert_yaxis": True}
        if mode == "Wiggles":
            self._after = Zoomable(self._wiggles, limits=limits)
            title = f"Before in grey, {name.lower()} in blue"
            self._lay_out(self._after.layer.opts(backend=BOKEH, **frame(title, None), **look))
            return
        before = Zoomable(lambda x, y: self._image(x, y, False), limits=limits)
        self._after = Zoomable(lambda x, y: self._image(x, y, True), before.view, limits)
        if mode == "Flicker":
            look |= frame(name, None, lambda plot, _: _flicker(plot.state, name))
            self._lay_out((before.layer * self._after.layer).opts(backend=BOKEH, **look))
        else:
            titles = {"Before": before, name: self._after}
            self._lay_out(*(each.layer.opts(backend=BOKEH, **frame(t, None), **look) for t, each in titles.items()))

    def _scale_of(self, after: Array) -> float:
        return self._level if self._same_scale else clip_level(after)

    def _image(self, x: Any, y: Any, after: bool) -> Any:
        crop = sections.Crop.of(self._traces, x, y, _COLUMNS)
        data = self._filtered(crop.rows) if after else None
        return crop.image(data, self._level if data is None else self._scale_of(data)).opts(
            backend=BOKEH, **sections.coloured(127)
        )

    def _wiggles(self, x: Any, y: Any) -> Any:
        crop, room = sections.wiggle_crop(self._traces, x, y, _WIGGLES), 2.4
        after = self._filtered(crop.rows)
        return crop.wiggles(room * self._level, colour="#9a9a9a") * crop.wiggles(
            room * self._scale_of(np.asarray(after)), after, BLUE, filled=False
        )


def _flicker(figure: Any, name: str) -> None:
    if not figure.js_property_callbacks.get("change:inner_width"):
        after = [each for each in figure.renderers if isinstance(each, GlyphRenderer)][-1]
        figure.js_on_change(
            "inner_width", CustomJS(args={"after": after, "title": figure.title, "name": name}, code=_FLICKER)
        )
