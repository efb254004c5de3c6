"""Keep the tests and the notebooks off the network, and point them at the real line where it is at hand."""

import os

from tests.support import SHARED

os.environ["HOSWIDGETS_OFFLINE"] = "1"
os.environ.setdefault("HOSWIDGETS_DATA", os.pathsep.join(str(SHARED / folder) for folder in ("field", "poseidon")))
