"""Updating views from callbacks, served or in a notebook."""

from collections.abc import Callable
from typing import Any

import panel as pn
from bokeh.document import Document
from panel.io.state import set_curdoc

from ...plots.patches import index_frozen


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
    with pn.io.hold(), index_frozen(pn.state.curdoc):
        update()


def on_click(action: Callable[[], Any]) -> None:
    """A notebook sends a click together with the edits just before it, and Panel would act on the click first."""
    if (document := pn.state.curdoc) and not is_served() and (held := document.callbacks.hold_value):
        document.unhold()
        document.hold(held)
    across_cells(action)
