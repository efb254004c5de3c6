"""Every place where we reach into Panel or Bokeh.

Each patch steps aside where the internals that it expects are missing. tests/plots/test_patches.py shows that each is
still needed, so a failure there means that a patch can go.
"""

import base64
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import cache, wraps
from typing import Any

import panel as pn
from bokeh import models
from bokeh.core import serialization
from bokeh.document import Document
from panel import reactive
from panel.io import resources

# In a notebook, Panel sends every change from Python straight back. A late echo then undoes newer changes.
NO_ECHO = """
(function patch(tries) {
  const manager = window.Bokeh?.Panel?.CommManager?.prototype
  if (!manager) return tries && setTimeout(patch, 100, tries - 1)
  if (manager._no_echo || !manager._document_changed) return
  const changed = manager._no_echo = manager._document_changed
  manager._document_changed = function(event) { if (event.sync !== false) changed.call(this, event) }
})(600)
"""


@cache
def _data_url(url: str) -> str:
    file = resources.DIST_DIR / url.removeprefix(resources.CDN_DIST).split("?")[0]
    return "data:text/css;base64," + base64.b64encode(file.read_bytes()).decode() if file.is_file() else url


def embed_late_stylesheets() -> None:
    """Panel points a component that is added after the first render at its CDN, even when told to inline.

    It has no setting for that, so wrap the one function through which those addresses pass.
    """
    if not all(hasattr(resources, name) for name in ("patch_stylesheet", "CDN_DIST", "DIST_DIR")):
        return

    @wraps(original := resources.patch_stylesheet)
    def patch_stylesheet(stylesheet: Any, *others: Any, **more: Any) -> None:
        original(stylesheet, *others, **more)
        with suppress(ValueError, AttributeError):  # a closed page's stylesheets lose their address
            if stylesheet.url.startswith(resources.CDN_DIST):
                stylesheet.url = _data_url(stylesheet.url)

    resources.patch_stylesheet = reactive.patch_stylesheet = patch_stylesheet


def index_only_on_change(document: Document) -> None:
    """Bokeh walks all models after every redraw, which takes long once many pages are built.

    Walk them only if one may have come or gone.
    """
    plain: Any = type(document.models)
    if all(hasattr(document.models, name) for name in ("invalidate", "recompute", "_document")):
        with suppress(TypeError):
            document.models.__class__ = _thrifty(plain)


@cache
def _thrifty(plain: Any) -> Any:
    class Thrifty(plain):
        _walked_from: list[Any] | None = None

        def invalidate(self) -> None:
            self._walked_from = None
            super().invalidate()

        def recompute(self) -> None:
            if (document := self._document()) is not None and self._walked_from != document.roots:
                self._walked_from = document.roots
                super().recompute()

    return Thrifty


@contextmanager
def index_frozen(document: Document) -> Iterator[None]:
    """Bokeh's own `freeze` leaves the index frozen for good after an error."""
    frozen = document.models.freeze()
    frozen.__enter__()
    try:
        yield
    finally:
        frozen.__exit__(None, None, None)


def apply_events_singly(document: Document) -> None:
    """A notebook sends events in batches.

    Bokeh drops a whole batch, clicks and all, for one that is about a plot that has just been replaced.
    """
    apply, unknown = document.apply_json_patch, getattr(serialization, "UnknownReferenceError", None)

    def singly(patch: Any, **who: Any) -> None:
        whole = patch if isinstance(patch, serialization.Serialized) else serialization.Serialized(patch)
        if unknown is None or "events" not in whole.content:
            apply(patch, **who)
            return
        for event in whole.content["events"]:
            with suppress(unknown):
                apply(replace(whole, content={"events": [event]}), **who)

    document.apply_json_patch = singly


class _PatchingItsDocument:
    """Only a document that holds our plots is patched."""

    def _get_model(self, doc: Any, *others: Any, **more: Any) -> Any:
        if not getattr(doc, "_patched_by_hoswidgets", False):
            doc._patched_by_hoswidgets = True
            index_only_on_change(doc)
            if doc.session_context is None:
                apply_events_singly(doc)
        return super()._get_model(doc, *others, **more)  # type: ignore[misc]


class Row(_PatchingItsDocument, pn.Row):
    pass


class Column(_PatchingItsDocument, pn.Column):
    pass


class Island(pn.Column):
    """Laid out apart from the rest. Otherwise Bokeh would measure every hidden plot whenever one on show changes."""

    def _get_model(self, *given: Any, **more: Any) -> Any:
        own = super()._get_model(*given, **more)
        if not hasattr(models, "Pane") or "elements" not in models.Column.properties():
            return own
        apart = models.Pane(elements=[own], styles={"position": "absolute", "inset": "0"})
        return models.Column(elements=[apart], sizing_mode="stretch_both", styles={"position": "relative"})


class NumberBox(pn.widgets.FloatInput):
    """Once emptied, Panel's own shows "NaN" in place of its placeholder."""

    def _process_param_change(self, params: dict[str, Any]) -> dict[str, Any]:
        emptied = [name for name in ("value", "value_throttled") if params.get(name, 0) is None]
        sent = super()._process_param_change(params)
        return sent | {name: None for name in emptied if name in sent}
