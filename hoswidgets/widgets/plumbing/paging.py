"""Tabs whose pages are built when they are first opened, and then kept.

The browser switches between them by itself, and nothing on show is ever torn down, so no click is lost.
"""

from collections.abc import Callable
from typing import Any

import panel as pn

from ...plots.patches import Island
from .documents import across_cells
from .layout import button, share, words

MAIN = "pages"  # the CSS class of the tabs that `going_to` switches
# Bokeh only makes a page invisible, which Panel's text overrides: it would still catch clicks and be read aloud.
_FILLS = (
    ":host{grid-template-rows:auto minmax(0,1fr)!important;grid-template-columns:minmax(0,1fr)!important}"
    "[aria-hidden=true]{content-visibility:hidden;pointer-events:none}"
)
_FITS = "[aria-hidden=true]{display:none!important}"
_GO = f"""
const [page, within] = source.css_classes.find(name => name.startsWith("to-"))?.split("-").slice(1) ?? []
const find = name => [...source.document.all_models].find(model => model.css_classes?.includes(name))
const tabs = find("{MAIN}"), inner = find("within-" + page)
if (tabs && page) tabs.active = tabs.tabs.findIndex(tab => tab.title == page)
if (inner) inner.active = Math.max(inner.tabs.findIndex(tab => tab.title == within), 0)
"""


def tabs(pages: dict[str, Callable[[], Any]], *, parts: float = 0, look: str = "", **params: Any) -> Any:
    """Each page is made by its function. With `parts` they fill that share of the height, and otherwise just fit."""
    sizing = {"sizing_mode": "stretch_both" if parts else "stretch_width"}
    waiting = {"styles": {"color": "#767676", "padding": "12px"}, "css_classes": ["opening"]}
    slots = [(Island if parts else pn.Column)(words("Opening…", **waiting), margin=0, **sizing) for _ in pages]
    styles = share(parts) | {"min-height": "0"} if parts else {}
    sheet = (_FILLS if parts else _FITS) + look
    layout = pn.Tabs(*zip(pages, slots, strict=True), stylesheets=[sheet], styles=styles, **sizing, **params)
    unbuilt = dict(enumerate(pages.values()))

    def build() -> None:
        if make := unbuilt.pop(index := layout.active, None):
            slots[index].objects = [make()]

    layout.param.watch(lambda _: across_cells(build), "active")
    build()
    return layout


def going_to(page: str, label: str, action: Callable[[], Any] = lambda: None, **params: Any) -> Any:
    """A button that also opens a page of the workbench, at once and in the browser."""
    widget = button(label, action, css_classes=[f"to-{page}", *params.pop("css_classes", [])], **params)
    widget.js_on_click(code=_GO)
    return widget
