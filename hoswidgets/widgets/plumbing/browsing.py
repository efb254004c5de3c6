"""A folder listing that cannot leave its root."""

from itertools import islice
from pathlib import Path

from ...io.paths import PathLike
from ...values.checks import InputError

_MOST_ENTRIES = 2000


class Browser:
    def __init__(self, root: PathLike, suffixes: tuple[str, ...] | None = None) -> None:
        self.suffixes = suffixes
        self.root = self.folder = Path(root).expanduser().resolve()
        if not self.root.is_dir():
            raise InputError(f"The file browser's root, {root}, is not a folder.")

    def resolve(self, name: str) -> Path:
        """Follow `..` and symbolic links first, and only then check where the path has led."""
        try:
            path = (self.folder / name).resolve()
        except (OSError, RuntimeError, ValueError) as error:
            raise InputError(f"{name!r} is not a usable path.") from error
        if not path.is_relative_to(self.root):
            raise InputError(f"{name!r} lies outside the folder that this workbench may read.")
        return path

    def entries(self) -> list[str]:
        """Folders, with a slash, then the files with one of our suffixes."""
        folders, files = ["../"] if self.folder != self.root else [], []
        try:
            children = sorted(self.resolve(".").iterdir())
        except (OSError, InputError):
            return folders
        for child in children:
            try:
                if child.name.startswith(".") or not child.name.isprintable():
                    continue
                if self.resolve(child.name).is_dir():
                    folders.append(f"{child.name}/")
                elif self.suffixes is None or child.suffix.lower() in self.suffixes:
                    files.append(child.name)
            except (OSError, InputError):
                continue
        return (folders + files)[:_MOST_ENTRIES]

    def files_under(self, folder: Path) -> list[Path]:
        """Down to its grandchildren's files, and none that is hidden or lies outside the root."""
        found = (path for depth in range(3) for path in sorted(folder.glob("*/" * depth + "*")))
        shown = (path for path in found if not any(part.startswith(".") for part in path.relative_to(folder).parts))
        files = (path.resolve() for path in shown if path.is_file() and path.resolve().is_relative_to(self.root))
        return list(islice(files, _MOST_ENTRIES))
