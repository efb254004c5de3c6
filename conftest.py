"""Keep the tests and the notebooks off the network, and point them at the real line where it is at hand."""

import gc
import os

import pytest

from tests.support import SHARED

gc.set_threshold(50_000)  # the libraries hold millions of objects, which each full collection walks
os.environ["HOSWIDGETS_OFFLINE"] = "1"
_FOLDERS = [*filter(None, [os.environ.get("HOSWIDGETS_DATA")]), str(SHARED / "field"), str(SHARED / "poseidon")]
os.environ["HOSWIDGETS_DATA"] = os.pathsep.join(_FOLDERS)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """A file's tests go to one worker, as a notebook's cells must. Browser tests go by the server that they share."""
    for item in items:
        group = item.path.stem
        if item.path.parent.name == "browser":
            group = "lab" if "lab" in item.fixturenames or item.name.endswith("[lab]") else "served"
        item.add_marker(pytest.mark.xdist_group(group))
