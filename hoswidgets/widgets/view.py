"""What all views share."""

from collections.abc import Callable
from typing import Any

import holoviews as hv
import panel as pn
import param

from ..plots.cards import notice
from .documents import across_cells
from .state import State

SIDEBAR = 270  # pixels
FIELD: dict[str, Any] = {"sizing_mode": "stretch_width", "margin": (3, 6)}
_PLAIN_HEADER = ".card-header{box-shadow:none!important;background:none!important}"


class View(pn.viewable.Viewer):
    """A thin view of a `State`. Given traces instead, or nothing, it makes a state of its own."""

    active = param.Boolean(default=True, doc="While False, as on a hidden tab, the view starts no work")

    def __init__(self, state: Any = None, **params: Any) -> None:
        super().__init__(**params)
        self.state = state if isinstance(state, State) else State(state)
        self._layout = self._build()

    def _build(self) -> Any:
        raise NotImplementedError

    def __panel__(self) -> Any:
        return self._layout

    def ipywidget(self) -> Any:
        """This view as an ipywidget, for a VBox."""
        return pn.ipywidget(self._layout)

    def _follow(self, refresh: Callable[[], None], *names: str) -> None:
        """Call `refresh` now and whenever these parameters of the state change."""
        self.state.param.watch(lambda *_: across_cells(refresh), list(names))
        refresh()

    def _follow_while_active(self, refresh: Callable[[], None], *names: str) -> Callable[..., None]:
        """Like `_follow`, but put off while inactive. Returns a function that asks for a refresh."""
        due = [True]

        def catch_up(*_: Any) -> None:
            if self.active and due:
                due.clear()
                refresh()

        def request(*_: Any) -> None:
            due.append(True)
            catch_up()

        self.param.watch(catch_up, "active")
        self._follow(request, *names)
        return request

    def _bind(self, widget: Any, name: str, scale: float = 1) -> Any:
        """Keep a widget equal to a parameter of the state times `scale`, both ways."""

        def scaled(value: Any, factor: float) -> Any:
            return value if value is None or scale == 1 else round(value * factor, 9)

        self._follow(lambda: widget.param.update(value=scaled(getattr(self.state, name), scale)), name)
        widget.param.watch(lambda event: setattr(self.state, name, scaled(event.new, 1 / scale)), "value")
        return widget


class LivePlot:
    """A plot that redraws in place, keeping its zoom, for as long as its `kind` stays the same."""

    def __init__(self, basis: int = 260, **pane: Any) -> None:
        styles = {"flex": f"1 1 {basis}px", "min-width": "0"}
        self.pane = pn.pane.HoloViews(
            None, **{"linked_axes": False, "sizing_mode": "stretch_width", "margin": 2, "styles": styles} | pane
        )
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
        self.pane.object = live.opts(**options) if options else live

    def clear(self) -> None:
        self._kind = self.pane.object = None


def button(label: str, action: Callable[[], Any], **params: Any) -> Any:
    sizing = {"sizing_mode": None} if "width" in params else {}
    return pn.widgets.Button(label=label, on_click=lambda _: action(), **FIELD | sizing | params)


def words(html: str = "", **params: Any) -> Any:
    """A pane of our own HTML. Anything from a file must be escaped first, as `notice` does."""
    return pn.pane.HTML(html, disable_math=True, **FIELD | params)


def hint(text: str) -> str:
    return notice("", [text])


def folded(title: str, *contents: Any) -> Any:
    return pn.Card(
        *contents,
        header=words(title, margin=(6, 0)),
        collapsed=True,
        styles={"box-shadow": "none", "outline": "1px solid #ddd"},
        stylesheets=[_PLAIN_HEADER],
        **FIELD,
    )


def wrapping(*contents: Any) -> Any:
    """A row that wraps where the page is narrow."""
    return pn.Row(*contents, sizing_mode="stretch_width", styles={"flex-wrap": "wrap"})


def column(*contents: Any) -> Any:
    return pn.Column(*contents, sizing_mode="stretch_width", styles={"min-width": "0"})


def with_sidebar(controls: list[Any], *contents: Any) -> Any:
    return pn.Row(pn.Column(*controls, width=SIDEBAR), column(*contents), sizing_mode="stretch_width")


def tabs(pages: dict[str, Any], **params: Any) -> Any:
    """Tabs that draw only the page on show."""
    return pn.Tabs(*pages.items(), dynamic=True, sizing_mode="stretch_width", **params)
