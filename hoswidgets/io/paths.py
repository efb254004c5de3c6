"""Find inputs, and write outputs so that nothing is ever lost."""

import os
import secrets
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from ..values.checks import InputError
from ..values.messages import give

PathLike = str | os.PathLike[Any]


def existing_file(path: PathLike) -> Path:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"Expected a file's path; got {type(path).__name__}.")
    file = Path(path).expanduser()
    try:
        if not file.is_file():
            what = "is not a regular file" if file.exists() else "does not exist"
            raise InputError(f"{file} {what}. Check the path.")
        with file.open("rb") as stream:
            empty = not stream.read(1)
    except OSError as error:
        raise InputError(f"{file} cannot be read: {error.strerror}.") from error
    if empty:
        raise InputError(f"{file.name} is empty. Copy or export it again.")
    return file


def check_output(path: PathLike, overwrite: bool, inputs: Iterable[PathLike | None] = ()) -> Path:
    """Refuse an output that would replace an input, or replace anything without `overwrite`."""
    target = Path(path).expanduser()
    if not target.parent.is_dir():
        raise InputError(f"The folder {target.parent} does not exist. Create it first.")
    if target.exists():
        if any(source and Path(source).exists() and target.samefile(source) for source in inputs):
            raise InputError(f"{target} is an input, and inputs are never overwritten. Choose another name.")
        if not target.is_file():
            raise InputError(f"{target} is not a regular file. Give a file's name.")
        if not overwrite:
            raise InputError(f"{target} already exists. " + give("overwrite", True) + " to replace it.")
    return target


@contextmanager
def atomic_output(path: PathLike, overwrite: bool, inputs: Iterable[PathLike | None] = ()) -> Iterator[Path]:
    """Yield a hidden file beside `path`, which takes that name only once it is whole and on disk."""
    target = check_output(path, overwrite, inputs)
    draft = target.with_name(f".{target.name[:40]}.{secrets.token_hex(4)}.part")
    try:
        draft.touch(exist_ok=False)
    except OSError as error:
        raise InputError(f"Cannot write in {target.parent}: {error.strerror}.") from error
    try:
        yield draft
        with draft.open("r+b") as stream:
            os.fsync(stream.fileno())
        check_output(target, overwrite, inputs)  # the name may have been taken during a long write
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)
