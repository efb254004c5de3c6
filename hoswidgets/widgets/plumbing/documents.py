"""Updating views from callbacks, served or in a notebook."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any

import panel as pn
from bokeh.core.serialization import Serialized, UnknownReferenceError
from bokeh.document import Document
from bokeh.document.models import DocumentModelManager
from panel.io.state import set_curdoc


def is_served() -> bool:
    return bool(pn.state.curdoc and pn.state.curdoc.session_context)


def across_cells(update: Callable[[], Any]) -> None:
    """Update views that may lie in other notebook cells than the one that was clicked.

    Each cell is a document of its own. Panel would lend the others the clicked one's stylesheets, which Bokeh
    refuses, so a blank document stands in for it.
    """
    if not is_served():
        with set_curdoc(Document()):
            update()
        return
    # In one message, so that no new verdict stands beside an old plot, and with Bokeh's index rebuilt only once.
    with pn.io.hold():
        frozen = pn.state.curdoc.models.freeze()
        frozen.__enter__()
        try:
            update()
        finally:  # `with` would leave it frozen for good after an error
            frozen.__exit__(None, None, None)


def on_click(action: Callable[[], Any]) -> None:
    """A notebook sends a click together with the edits just before it, and Panel would act on the click first."""
    if (document := pn.state.curdoc) and not is_served() and (held := document.callbacks.hold_value):
        document.unhold()
        document.hold(held)
    across_cells(action)


class _ThriftyIndex(DocumentModelManager):
    """Bokeh walks all models after every redraw, which takes long once many pages are built. This one walks them
    only if one may have come or gone."""

    _walked_from: list[Any] | None = None

    def invalidate(self) -> None:
        self._walked_from = None
        super().invalidate()

    def recompute(self) -> None:
        if (document := self._document()) is not None and self._walked_from != document.roots:
            self._walked_from = document.roots
            super().recompute()


def adapt(document: Document) -> None:
    """For a document that holds our plots."""
    if isinstance(document.models, _ThriftyIndex):
        return
    document.models.__class__, apply = _ThriftyIndex, document.apply_json_patch

    def one_by_one(patch: Any, **who: Any) -> None:
        """A notebook sends events in batches. Bokeh drops a whole batch, clicks and all, for one that is about a
        plot that has just been replaced."""
        if not isinstance(patch, Serialized):
            patch = Serialized(patch)
        for event in patch.content["events"]:
            with suppress(UnknownReferenceError):
                apply(replace(patch, content={"events": [event]}), **who)

    if document.session_context is None:
        document.apply_json_patch = one_by_one
