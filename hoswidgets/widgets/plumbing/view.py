"""What all views share."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import panel as pn
import param

from ...values.checks import InputError
from ..state import State
from .documents import across_cells
from .wording import on_screen


class View(pn.viewable.Viewer):
    """A thin view of a `State`. Given traces instead, or nothing, it makes a state of its own."""

    active = param.Boolean(default=True, doc="While False, as on a hidden tab, the view starts no work")

    def __init__(self, state: Any = None, **params: Any) -> None:
        super().__init__(**params)
        self.state = state if isinstance(state, State) else State(state)
        self._overdue: set[Any] = set()
        self._layout: Any = None
        self._layout = self._build()
        self._dim()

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
            self._overdue = self._overdue | {refresh} if due else self._overdue - {refresh}
            self._dim()

        def request(*_: Any) -> None:
            due.append(True)
            catch_up()

        self.param.watch(lambda _: across_cells(catch_up), "active")
        self._follow(request, *names)
        return request

    def _dim(self) -> None:
        """A hidden page keeps its old plots. They stay blank when it is opened, until they have been drawn again."""
        if self._layout is not None and "styles" in self._layout.param:
            self._layout.styles = self._layout.styles | {"--plots": "0" if self._overdue else "1"}

    def _bind(self, widget: Any, name: str, scale: float = 1) -> Any:
        """Keep a widget equal to a parameter of the state times `scale`, both ways."""

        def scaled(value: Any, factor: float) -> Any:
            return value if value is None or scale == 1 else round(value * factor, 9)

        self._follow(lambda: widget.param.update(value=scaled(getattr(self.state, name), scale)), name)
        widget.param.watch(lambda event: setattr(self.state, name, scaled(event.new, 1 / scale)), "value")
        return widget

    @contextmanager
    def _reporting(self) -> Iterator[None]:
        """Show bad input on the page instead of raising it."""
        try:
            yield
        except (InputError, OSError) as error:
            self.state.error = on_screen(error)
