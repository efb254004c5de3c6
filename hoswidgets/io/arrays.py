"""Traces from numpy files, and from numpy, xarray and ObsPy objects in memory."""

import math
import tokenize
import zipfile
import zlib
from functools import partial
from pathlib import Path
from typing import IO, Any

import numpy as np

from ..values import checks
from ..values.checks import Array, InputError
from ..values.traces import Traces
from .reader import ArrayReader
from .text import uniform_step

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
                count = _check_header(stream, members[name].file_size, f"{name!r} in {path.name}")
                checks.fits_memory(f"{name!r} in {path.name}", 8 * count, "Save it as .npy, which is read in parts.")
                stream.seek(0)
                return np.lib.format.read_array(stream, allow_pickle=False)

        arrays = [name for name in members if name not in ("dt", "t0")]
        key = key or next((name for name in arrays if name in ("data", "traces") or len(arrays) == 1), None)
        if key not in arrays:
            raise InputError(f"{path.name} holds the arrays {', '.join(arrays) or '(none)'}. Pass key=... to pick one.")
        axis = {name: checks.number(name, read(name).item()) for name in ("dt", "t0") if name in members}
        return ArrayReader(read(key), "numpy archive", axis.get("dt"), axis.get("t0", 0.0))


def read_object(source: Any) -> ArrayReader:
    if isinstance(source, Traces):
        return ArrayReader(source.data, "Traces", source.dt, source.t0, dict(source.headers))
    if hasattr(source, "dims") and hasattr(source, "coords"):
        return _read_xarray(source)
    if hasattr(source, "stats") or hasattr(source, "traces"):
        return _read_obspy([source] if hasattr(source, "stats") else list(source))
    if isinstance(source, np.ndarray) and not np.ma.is_masked(source):
        return ArrayReader(np.asarray(source), "array")
    return ArrayReader(checks.frozen_samples("The data", source), "array")


def _read_obspy(stream: list[Any]) -> ArrayReader:
    if not stream:
        raise InputError("The ObsPy stream is empty.")
    if len({trace.stats.delta for trace in stream}) > 1:
        raise InputError("The stream's traces have different sample intervals. Call stream.resample first.")
    if len({len(trace.data) for trace in stream}) > 1:
        raise InputError("The stream's traces vary in length. Call stream.trim(pad=True, fill_value=0) first.")
    data = checks.frozen_samples("The stream", np.ma.stack([trace.data for trace in stream]))
    header = getattr(stream[0].stats.get("segy") or stream[0].stats.get("su"), "trace_header", {})
    scalar = header.get("scalar_to_be_applied_to_times", 0) or 1
    delay = header.get("delay_recording_time", 0) * (scalar if scalar > 0 else -1 / scalar)
    return ArrayReader(data, "ObsPy stream", float(stream[0].stats.delta), delay / 1e3)


def _read_xarray(array: Any) -> ArrayReader:
    if hasattr(array, "data_vars"):
        raise InputError(f"Pass one variable of the Dataset, from {list(array.data_vars)}.")
    names = {str(dim).lower(): dim for dim in array.dims}
    time = next((names[name] for name in ("time", "twt", "t", "samples", "sample") if name in names), None)
    if time is None and names.keys() & {"depth", "z", "tvd"}:
        raise InputError("The DataArray's vertical axis is depth, and a wavelet needs time. Convert it first.")
    time = array.dims[-1] if time is None and array.dims else time
    inline = [names[name] for name in ("inline", "iline", "il") if name in names]
    array = array.transpose(*inline, ..., time) if array.dims else array
    reader = ArrayReader(np.asarray(array.values), "DataArray", array.attrs.get("dt"))
    if array.ndim == 3:
        grid = np.meshgrid(*(array[dim].values for dim in array.dims[:2]), indexing="ij")
        reader.numbers = {"inline": grid[0].ravel(), "crossline": grid[1].ravel()}
    if time not in array.coords:
        return reader
    values, unit = array[time].values, str(array[time].attrs.get("units", "")).lower()
    if values.dtype.kind in "mM":
        values, unit = (values - (values[0] if values.dtype.kind == "M" else 0)) / np.timedelta64(1, "s"), "s"
    step = uniform_step(values.astype(float)) if values.dtype.kind in "fiu" else None
    if step is None:
        raise InputError(f"The coordinate {time!r} is not an evenly rising time. Resample the DataArray.")
    if unit in ("m", "ft", "metres", "meters", "feet"):
        raise InputError(f"The coordinate {time!r} is depth, in {unit}, and a wavelet needs time. Convert it first.")
    scale = 1e-3 if unit.startswith(("ms", "milli")) else 1.0 if unit.startswith("s") else seconds_per_unit(step)
    if scale:
        reader.dt, reader.t0 = step * scale, float(values[0]) * scale
    return reader


def seconds_per_unit(step: float) -> float | None:
    """The unit that an unlabelled time step implies. A step of exactly 1 may be a mere count."""
    return None if step == 1 else 1.0 if step < 0.1 else 1e-3
