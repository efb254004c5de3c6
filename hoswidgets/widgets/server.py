"""Serve the workbench."""

import gc
import signal
import warnings
from collections.abc import Sequence

import panel as pn
from panel.io.resources import DIST_DIR
from tornado.web import StaticFileHandler

from ..io.loading import TraceFile
from ..io.paths import PathLike
from ..values import checks
from ..values.checks import InputError
from .plumbing.browsing import Browser
from .plumbing.warming import warm_up
from .state import State
from .workbench import Workbench


def serve(
    file: TraceFile | None,
    *,
    port: int,
    address: str,
    root: PathLike,
    allow_origin: Sequence[str],
    prefix: str,
    show: bool,
) -> None:
    checks.integer("port", port, 1, 65535)
    # Fail here rather than in each browser.
    Browser(root)
    State(file)
    warm_up()
    pn.extension("filedropper")
    gc.freeze()  # or every collection during a redraw would walk all that has been imported
    # The browser describes a new button in full when it is first clicked. Panel ignores this in notebooks only.
    warnings.filterwarnings("ignore", "reference already known")
    # Panel stops cleanly on Ctrl-C, whereas an exception raised in the midst of its event loop can be swallowed.
    signal.signal(signal.SIGTERM, lambda *_: signal.raise_signal(signal.SIGINT))
    try:
        pn.serve(
            {"/": lambda: Workbench(file, root=root)},
            port=port,
            address=address,
            prefix=prefix,
            websocket_origin=[f"{host}:{port}" for host in dict.fromkeys((address, "localhost", "127.0.0.1"))]
            + list(allow_origin),
            show=show,
            title="hoswidgets",
            # Under a prefix, the page asks for its icon where Panel does not serve it.
            extra_patterns=[(r"/(favicon\.ico)", StaticFileHandler, {"path": DIST_DIR / "images"})],
            # The defaults let a closed tab's work run on for half a minute.
            check_unused_sessions_milliseconds=1000,
            unused_session_lifetime_milliseconds=5000,
        )
    except OSError as error:
        raise InputError(f"Cannot listen on {address}:{port}: {error.strerror}. Choose another --port.") from error
