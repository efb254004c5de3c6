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
_UPLOADED, _HERE = "↑ ", "(this folder)"


class Chooser:
    """`listing` shows the folder and the uploads, and `dropper` takes more, in chunks that no websocket refuses."""

    def __init__(
        self,
        state: State,
        root: PathLike,
        suffixes: tuple[str, ...] | None,
        name: str,
        uploaded: Callable[[Path], None] | None = None,
        *,
        folders: bool = False,
    ) -> None:
        """With `folders`, a whole folder may be chosen, and many files dropped at once."""
        self._here = [_HERE] if folders else []
        self._state, self._uploaded, self.browser = state, uploaded, Browser(root, suffixes)
        self._uploads: dict[str, Path] = {}
        self.listing = pn.widgets.Select(size=5, css_classes=[f"{name}-list"], **FIELD)
        self.dropper = pn.widgets.FileDropper(
            multiple=folders,
            chunk_size=4_000_000,
            max_file_size="500MB",
            previews=[],
            height=78,
            css_classes=[f"{name}-upload"],
            **FIELD,
        )
        self.dropper.param.watch(self._receive, "value")
        self.refresh()
        state.jobs.repeat(self.refresh, _LOOK_EVERY)

    def refresh(self) -> None:
        if (entries := [*self._here, *self._uploads, *self.browser.entries()]) != self.listing.options:
            self.listing.options = entries

    def chosen(self) -> Path | None:
        """The file that is selected. A folder is entered instead."""
        if self.listing.value is None:
            raise InputError("This folder holds no such file. Upload one, or serve another folder.")
        path = self._selected()
        if not path.is_dir():
            return path
        self.browser.folder = path
        self.refresh()
        return None

    def enter(self) -> None:
        if self.chosen():
            raise InputError("That is a file. Select a folder, whose name ends with /.")

    def _selected(self) -> Path:
        name = self.listing.value
        return self._uploads.get(name) or self.browser.resolve("." if name == _HERE else name)

    def folder(self) -> Path:
        """The one that is selected, or that holds the selected file."""
        return path if (path := self._selected()).is_dir() else path.parent

    def all_chosen(self) -> list[Path]:
        """The file that is selected, or all under the folder."""
        return self.browser.files_under(path) if (path := self._selected()).is_dir() else [path]

    def may_read(self, path: str) -> bool:
        file = Path(path)
        return file.is_file() and (self._state.is_upload(file) or file.resolve().is_relative_to(self.browser.root))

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
            self.listing.value = self.listing.value if self._here else _UPLOADED + name
            if self._uploaded:
                self._uploaded(path)
