"""Traces from .npy and .npz files."""

import math
import tokenize
import zipfile
import zlib
from functools import partial
from pathlib import Path
from typing import IO

import numpy as np

from ..values import checks
from ..values.checks import Array, InputError
from ..values.messages import give
from .reader import ArrayReader

_DAMAGE = (
    ValueError,
    OSError,
    EOFError,
    SyntaxError,
    TypeError,
    OverflowError,
    RuntimeError,
    zipfile.BadZipFile,
    zlib.error,
    tokenize.TokenError,
)


def _check_header(stream: IO[bytes], available: int, name: str) -> int:
    """Refuse pickles and impossible shapes before any allocation. Returns the number of values."""
    version = np.lib.format.read_magic(stream)
    read = np.lib.format.read_array_header_1_0 if version == (1, 0) else np.lib.format.read_array_header_2_0
    shape, _, dtype = read(stream)
    if dtype.hasobject:
        raise InputError(f"{name} holds pickled objects, which are never loaded. Save a plain numeric array.")
    if math.prod(shape) * dtype.itemsize > available - stream.tell():
        raise InputError(f"{name} is cut short or damaged: it is too small for the shape {shape} that it claims.")
    return math.prod(shape)


def read_array(stream: IO[bytes], size: int, name: str) -> Array:
    """One .npy of `size` bytes, whole."""
    try:
        count = _check_header(stream, size, name)
        checks.fits_memory(name, 8 * count, "Save it as .npy, which is read in parts.")
        stream.seek(0)
        return np.lib.format.read_array(stream, allow_pickle=False)
    except InputError:
        raise
    except _DAMAGE as error:
        raise InputError(f"{name} is damaged ({error}).") from error


def read_numpy(path: Path, *, key: str | None = None) -> ArrayReader:
    try:
        with path.open("rb") as stream:
            if stream.read(2) == b"PK":
                return _read_npz(path, key)
            stream.seek(0)
            _check_header(stream, path.stat().st_size, path.name)
        reopen = partial(np.load, path.resolve(), mmap_mode="r", allow_pickle=False)
        return ArrayReader(reopen(), "numpy file", reopen=reopen)
    except InputError:
        raise
    except _DAMAGE as error:
        raise InputError(f"{path.name} is damaged, a pickle, or not a numpy file ({error}). Save it again.") from error


def _read_npz(path: Path, key: str | None) -> ArrayReader:
    with zipfile.ZipFile(path) as archive:
        members = {member.filename.removesuffix(".npy"): member for member in archive.infolist()}

        def read(name: str) -> Array:
            with archive.open(members[name]) as stream:
                return read_array(stream, members[name].file_size, f"{name!r} in {path.name}")

        arrays = [name for name in members if name not in ("dt", "t0")]
        key = key or next((name for name in arrays if name in ("data", "traces") or len(arrays) == 1), None)
        if key not in arrays:
            raise InputError(
                f"{path.name} holds the arrays {', '.join(arrays) or '(none)'}. " + give("key") + " to pick one."
            )
        axis = {name: checks.number(name, read(name).item()) for name in ("dt", "t0") if name in members}
        return ArrayReader(read(key), "numpy archive", axis.get("dt"), axis.get("t0", 0.0))
