"""The pieces that pages are laid out with. Whatever `fills` takes the height that it is given."""

import io
from collections.abc import Callable
from html import escape
from typing import Any

import panel as pn

from ...plots import patches
from ...plots.cards import notice
from .documents import on_click

SIDEBAR = 272  # pixels
FIELD: dict[str, Any] = {"sizing_mode": "stretch_width", "margin": (3, 6)}
SMALL = {"font-size": "12px", "color": "#555", "line-height": "1.35", "overflow-wrap": "anywhere"}
TIGHT: dict[str, Any] = {"margin": (2, 2), "stylesheets": [".bk-btn{padding:5px 2px}"]}
_UNFOLD = 'body.visible = source.active; source.label = (source.active ? "▾" : "▸") + source.label.slice(1)'
_FOLD = (
    ".bk-btn,.bk-btn.bk-active"
    "{text-align:left;background:none!important;border:none;box-shadow:none!important;padding:4px 0}"
)


def share(parts: float = 1) -> dict[str, str]:
    """Styles for so many parts of the room left in a row or a column."""
    return {"flex": f"{parts} 1 0px", "min-width": "0"}


def button(label: str, action: Callable[[], Any], **params: Any) -> Any:
    sizing = {"sizing_mode": None} if "width" in params else {}
    return pn.widgets.Button(label=label, on_click=lambda _: on_click(action), **FIELD | sizing | params)


def download(label: str, filename: str, content: Callable[[], bytes], **params: Any) -> Any:
    sizing = {"sizing_mode": None} if "width" in params else {}
    return pn.widgets.FileDownload(
        label=label, filename=filename, callback=lambda: io.BytesIO(content()), **FIELD | sizing | params
    )


def words(html: str = "", **params: Any) -> Any:
    """A pane of our own HTML. Anything from a file must be escaped first, as `notice` does."""
    sizing = {"sizing_mode": None} if "width" in params else {}
    return pn.pane.HTML(html, disable_math=True, **FIELD | sizing | params)


def heading(text: str) -> Any:
    look = {
        "font-size": "11px",
        "font-weight": "700",
        "letter-spacing": ".06em",
        "text-transform": "uppercase",
        "color": "#12395b",
    }
    return words(escape(text), styles=look, margin=(10, 6, 0, 6))


def hint(text: str) -> str:
    return notice("", [text])


def fold(title: str, body: Any) -> Any:
    """A toggle for a `body` that may lie elsewhere. It opens in the browser, without waiting for the server."""
    toggle, body.visible = pn.widgets.Toggle(label=f"▸ {title}", stylesheets=[_FOLD], **FIELD), False
    toggle.jscallback(args={"body": body}, value=_UNFOLD)
    return toggle


def unfold(toggle: Any, body: Any) -> None:
    toggle.param.update(value=True, label="▾" + toggle.label[1:])
    body.visible = True


def folded(title: str, *contents: Any) -> Any:
    return column(fold(title, body := column(*contents)), body)


def row(*contents: Any, **params: Any) -> Any:
    """Left to itself, Panel makes a row as wide as all that it holds, hidden or not."""
    styles = {"min-width": "0"} | params.pop("styles", {})
    return pn.Row(*contents, **{"sizing_mode": "stretch_width", "styles": styles} | params)


def wrapping(*contents: Any, **params: Any) -> Any:
    """A row that wraps where the page is narrow."""
    return row(*contents, styles={"flex-wrap": "wrap", "flex": "none"}, **params)


def column(*contents: Any, **params: Any) -> Any:
    return pn.Column(*contents, sizing_mode="stretch_width", styles={"min-width": "0", "flex": "none"}, **params)


def fills(*contents: Any, across: bool = False, parts: float = 1, least: int = 0, **params: Any) -> Any:
    """A column, or a row `across`. On its own in a notebook it is `least` pixels tall."""
    styles = share(parts) | {"min-height": f"{least}px"} | params.pop("styles", {})
    return (patches.Row if across else patches.Column)(*contents, sizing_mode="stretch_both", styles=styles, **params)


def scrolling(*contents: Any, **params: Any) -> Any:
    return fills(*contents, styles={"overflow": "auto"}, **params)


def with_sidebar(controls: list[Any], *contents: Any, least: int = 560) -> Any:
    look = {
        "overflow": "hidden auto",
        "flex": "none",
        "border-right": "1px solid #e3e3e3",
        "min-height": "0",
        "contain": "size",
    }
    sidebar = pn.Column(
        column(*controls),
        width=SIDEBAR,
        sizing_mode="stretch_height",
        styles=look,
        css_classes=["sidebar"],
        margin=(0, 4, 0, 0),
    )
    return fills(sidebar, fills(*contents), across=True, least=least)


def fade(layout: Any, faded: bool) -> None:
    """For what is out of date."""
    layout.styles = layout.styles | {"filter": "opacity(0.45)" if faded else "none"}
