"""Choose a file: one of the server's, or an upload."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import panel as pn

from ...io.paths import PathLike
from ...values.checks import InputError
from ..state import State
from .browsing import Browser
from .layout import FIELD

_LOOK_EVERY = 2000  # milliseconds between looks for new files
_UPLOADED = "↑ "


class Chooser:
    """`listing` shows the folder and the uploads, and `dropper` takes more, in chunks that no websocket refuses."""

    def __init__(
        self,
        state: State,
        root: PathLike,
        suffixes: tuple[str, ...] | None,
        name: str,
        uploaded: Callable[[Path], None] | None = None,
    ) -> None:
        self._state, self._uploaded, self.browser = state, uploaded, Browser(root, suffixes)
        self._uploads: dict[str, Path] = {}
        self.listing = pn.widgets.Select(size=5, css_classes=[f"{name}-list"], **FIELD)
        self.dropper = pn.widgets.FileDropper(
            chunk_size=4_000_000, max_file_size="500MB", previews=[], height=78, css_classes=[f"{name}-upload"], **FIELD
        )
        self.dropper.param.watch(self._receive, "value")
        self.refresh()
        state.jobs.repeat(self.refresh, _LOOK_EVERY)

    def refresh(self) -> None:
        if (entries := [*self._uploads, *self.browser.entries()]) != self.listing.options:
            self.listing.options = entries

    def chosen(self) -> Path | None:
        """The file that is selected. A folder is entered instead."""
        if self.listing.value is None:
            raise InputError("This folder holds no such file. Upload one, or serve another folder.")
        path = self._uploads.get(self.listing.value) or self.browser.resolve(self.listing.value)
        if not path.is_dir():
            return path
        self.browser.folder = path
        self.refresh()
        return None

    def _receive(self, _: Any) -> None:
        uploads = self.dropper.value or {}
        while uploads:  # emptied as it goes, so that the bytes are not held in memory twice
            name, content = uploads.popitem()
            try:
                path = self._uploads[_UPLOADED + name] = self._state.scratch_file(name)
                path.write_bytes(content.encode() if isinstance(content, str) else content)
            except OSError as error:
                self._state.error = f"The upload could not be stored: {error.strerror}."
                return
            self.refresh()
            self.listing.value = _UPLOADED + name
            if self._uploaded:
                self._uploaded(path)
