"""Make Panel work with no internet, in a notebook or served."""

import sys
from functools import cache

import holoviews as hv
import panel as pn

from . import patches


def extension() -> None:
    """Put the plotting JavaScript into the notebook itself. The default loads it from the internet."""
    own = hv.Store.current_backend if hv.Store.current_backend in hv.Store.renderers else "bokeh"
    hv.extension("bokeh", inline=True, logo=False)
    hv.Store.set_current_backend(own)
    pn.extension("filedropper", inline=True)
    if _in_a_kernel():
        sys.modules["IPython"].display.publish_display_data({"application/javascript": patches.NO_ECHO})


def _in_a_kernel() -> bool:
    ipython = sys.modules.get("IPython")
    return bool(ipython and hasattr(ipython.get_ipython(), "kernel"))


@cache
def prepare_display() -> None:
    patches.embed_late_stylesheets()
    if _in_a_kernel():
        extension()
