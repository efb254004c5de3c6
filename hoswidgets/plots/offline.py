"""Make Panel work with no internet, in a notebook or served."""

import base64
import sys
from contextlib import suppress
from functools import cache
from typing import Any

import holoviews as hv
import panel as pn
from bokeh.core.property.descriptors import UnsetValueError
from panel import reactive
from panel.io import resources

# In a notebook, Panel 1.9 sends every change from Python straight back. A late echo then undoes newer changes.
_NO_ECHO = """
(function patch(tries) {
  const manager = window.Bokeh?.Panel?.CommManager?.prototype
  if (!manager) return tries && setTimeout(patch, 100, tries - 1)
  if (manager._no_echo) return
  const changed = manager._no_echo = manager._document_changed
  manager._document_changed = function(event) { if (event.sync !== false) changed.call(this, event) }
})(600)
"""


def extension() -> None:
    """Put the plotting JavaScript into the notebook itself. The default loads it from the internet."""
    own = hv.Store.current_backend if hv.Store.current_backend in hv.Store.renderers else "bokeh"
    hv.extension("bokeh", inline=True, logo=False)
    hv.Store.set_current_backend(own)
    pn.extension("filedropper", inline=True)
    if _in_a_kernel():
        sys.modules["IPython"].display.publish_display_data({"application/javascript": _NO_ECHO})


def _in_a_kernel() -> bool:
    ipython = sys.modules.get("IPython")
    return bool(ipython and hasattr(ipython.get_ipython(), "kernel"))


@cache
def prepare_display() -> None:
    _embed_late_stylesheets()
    if _in_a_kernel():
        extension()


@cache
def _data_url(url: str) -> str:
    file = resources.DIST_DIR / url.removeprefix(resources.CDN_DIST).split("?")[0]
    return "data:text/css;base64," + base64.b64encode(file.read_bytes()).decode() if file.is_file() else url


def _embed_late_stylesheets() -> None:
    """Panel 1.9 points a component that is added after the first render at its CDN, even when told to inline.

    It has no setting for that, so wrap the one function through which those addresses pass.
    """
    original = getattr(resources, "patch_stylesheet", None)
    if original is None:
        return

    def patch_stylesheet(stylesheet: Any, dist_url: str) -> None:
        original(stylesheet, dist_url)
        with suppress(UnsetValueError):  # a closed page's stylesheets lose their address
            if stylesheet.url.startswith(resources.CDN_DIST):
                stylesheet.url = _data_url(stylesheet.url)

    resources.patch_stylesheet = reactive.patch_stylesheet = patch_stylesheet
