"""Map the wavelet over overlapping windows of time and position."""

import itertools
import json
from functools import partial
from typing import Any

import numpy as np
import xarray as xr

from ..io.loading import TraceFile, is_cube, open_traces
from ..run.estimation import estimate, method_named
from ..run.preparation import SHORTEST_WINDOW, prepare
from ..statistics.coherence import spread_indices
from ..statistics.fourier import wrap_phase
from ..values import checks
from ..values.checks import Array, InputError
from ..values.selection import Selection
from ..values.wavelet import Wavelet
from .scan_files import FORMAT, VERSION
from .tasks import Progress, run_tasks

_MOST_SAMPLES = 2**20  # in one window; a fuller one is thinned to evenly spaced traces
_MOST_WINDOWS = 200_000
_OPEN_KEYWORDS = {*Selection.__dataclass_fields__, "dt", "t0", "undefined", "inline_byte", "crossline_byte"}
Found = tuple[float, float, bool, Wavelet] | str  # phase, margin, resolved and wavelet, or why there is none


def _estimate_window(window: TraceFile | None, method: str, settings: dict[str, Any]) -> Found:
    if window is None:
        return "There are no traces in this window."
    traces = window.read()  # a fault of the file stops the scan; a barren window does not
    try:
        result = estimate(traces, method, **settings)
        return result.phase, result.phase_margin, result.phase_resolved, result.wavelet
    except InputError as error:
        return str(error)


def _spans(count: int, width: int, overlap: float) -> list[slice]:
    """Evenly spread windows that cover `count` items from the first to the last."""
    width = min(width, count)
    number = int(np.ceil((count - width) / max(width * (1 - overlap), 1) - 0.1)) + 1
    return [slice(first, first + width) for first in np.linspace(0, count - width, number).round().astype(int).tolist()]


def scan(
    source: Any,
    method: str = "auto",
    *,
    window: float | None = None,
    width: int | None = None,
    overlap: float = 0.5,
    length: float | None = None,
    scheduler: Any = None,
    progress: Progress = True,
    **options: Any,
) -> xr.Dataset:
    """Estimate in overlapping windows over a line or a cube.

    Parameters
    ----------
    source
        Traces, a path, or an `open_traces` selection. Workers read their own windows from a file.
    window
        Each window's length in seconds: by default 1, or half of shorter traces.
    width
        Each window's width: traces along a line (by default 200), or lines each way in a cube (20).
    scheduler
        A dask.distributed client or address. By default, local threads.
    options
        Those of `estimate`, and the selection keywords of `load`.

    Returns
    -------
    A Dataset over `time` and `trace`, or `time`, `inline` and `crossline`. Its `phase` is unwrapped from
    window to window and is NaN where not `resolved`; docs/surveys.md lists the other variables.
    """
    file = open_traces(source, **{name: options.pop(name) for name in _OPEN_KEYWORDS & options.keys()})
    if any(selection.horizon for selection in file.source.selections):
        raise InputError("A scan maps two-way time, so it cannot hang on a horizon. Select by time instead.")
    samples, overlap = file.shape[1], checks.number("overlap", overlap, 0, 0.95)
    window = min(1.0, max(samples / 2, 100) * file.dt) if window is None else checks.positive("window", window)
    height = int(min(samples, round(window / file.dt)))
    if height < SHORTEST_WINDOW:
        raise InputError(f"The windows are too short: {height} samples, where {SHORTEST_WINDOW} are needed.")
    cube = is_cube(file.headers)
    width = (20 if cube else 200) if width is None else checks.integer("width", width, 1)
    numbers = {name: np.unique(file.headers[name]) for name in (("inline", "crossline") if cube else ("trace",))}
    spans = {"time": _spans(samples, height, overlap)} | {
        name: _spans(len(n), width, overlap) for name, n in numbers.items()
    }
    axes = {"time": file.cut.t0 + file.dt * np.arange(samples)} | numbers
    limits = {name: np.array([axes[name][span][[0, -1]] for span in spans[name]]) for name in axes}
    total = int(np.prod([len(each) for each in spans.values()]))
    if total > _MOST_WINDOWS:
        raise InputError(f"That makes {total} windows, over the limit of {_MOST_WINDOWS}. Raise window or width.")
    length = _common_length(file, height, length)
    method_named(method).settings(
        {k: v for k, v in options.items() if k not in ("seed", "conditioning", "blue_slope", "prior")}
    )

    def windows() -> Any:
        for place in itertools.product(*(limits[name] for name in numbers)):
            inside = [
                (file.headers[name] >= low) & (file.headers[name] <= high)
                for name, (low, high) in zip(numbers, place, strict=True)
            ]
            rows = np.flatnonzero(np.all(inside, axis=0))
            for span in spans["time"]:
                yield (file.part(rows[spread_indices(len(rows), _MOST_SAMPLES // height)], span) if len(rows) else None)

    tasks = (partial(_estimate_window, each, method, {"length": length, **options}) for each in windows())
    found = list(run_tasks(tasks, total, scheduler=scheduler, progress=progress, label="Scan"))
    if all(isinstance(each, str) for each in found):
        raise InputError(f"No window gave a wavelet. {found[len(found) // 2]}")
    attributes = {
        "method": method,
        "options": json.dumps(options, default=repr),
        "length": length,
        "source": file.source.path or "",
    }
    return _dataset(found, limits, file.dt, round(length / file.dt), attributes)


def _common_length(file: TraceFile, height: int, length: float | None) -> float:
    """One wavelet length for every window, so that the wavelets share an axis."""
    if length is not None:
        if checks.positive("length", length) / file.dt > height / 2 + 0.5:
            raise InputError(f"length={length:g} s is over half the window of {height * file.dt:g} s. Change either.")
        return float(length)
    sample = file.part(spread_indices(file.shape[0], 2**17 // file.shape[1])).read()
    return min(prepare(sample).size, height // 3) * file.dt


def _dataset(
    found: list[Found], limits: dict[str, Array], dt: float, size: int, attributes: dict[str, Any]
) -> xr.Dataset:
    dims = [*list(limits)[1:], "time"]  # the order in which the windows were run
    shape = [len(limits[name]) for name in dims]
    lags = dt * (np.arange(size | 1) - size // 2)
    table, wavelets = np.full((len(found), 4), np.nan), np.full((len(found), len(lags)), np.nan)
    for index, each in enumerate(found):
        if not isinstance(each, str):
            table[index], wavelets[index] = (*each[:3], each[3].dominant_frequency), each[3].at(lags)
    best_fit, margin, resolved, frequency = (column.reshape(shape) for column in table.T)
    phase = unwrap(best_fit, margin, resolved == 1)
    half_turns = np.nan_to_num((phase - best_fit) / 180).round()
    variables = {
        "phase": (dims, phase, {"units": "degree", "long_name": "unwrapped phase where resolved"}),
        "best_fit": (dims, best_fit, {"units": "degree", "long_name": "best constant phase, resolved or not"}),
        "margin": (dims, margin, {"units": "degree", "long_name": "half-width of the 90% interval"}),
        "resolved": (dims, resolved == 1),
        "dominant_frequency": (dims, frequency, {"units": "Hz"}),
        "wavelets": ([*dims, "lag"], wavelets.reshape(*shape, -1) * (-1) ** half_turns[..., None]),
    }
    # Units of "s" rather than "seconds", which xarray would decode as a time span.
    coordinates: dict[str, Any] = {
        name: (name, edges.mean(axis=1), {"units": "s"} if name == "time" else {}) for name, edges in limits.items()
    }
    coordinates |= {
        f"{name}_{end}": (name, edges[:, k])
        for name, edges in limits.items()
        for k, end in enumerate(("first", "last"))
    }
    coordinates["lag"] = ("lag", lags, {"units": "s"})
    return xr.Dataset(variables, coordinates, {"format": FORMAT, "version": VERSION, "dt": dt, **attributes}).transpose(
        "time", ...
    )


def unwrap(phase: Array, margin: Array, resolved: Array) -> Array:
    """Grow outward from the surest window, giving each the half turn nearest its nearest finished neighbour."""
    places = np.argwhere(resolved)
    values, doubt, result = phase[resolved], margin[resolved], np.full(phase.shape, np.nan)
    if not len(places):
        return result
    cost, parent = np.full(len(places), np.inf), np.arange(len(places))
    done, current = np.zeros(len(places), bool), int(np.argmin(doubt))
    for _ in places:
        values[current] = values[parent[current]] + wrap_phase(values[current] - values[parent[current]])
        done[current] = True
        offer = np.linalg.norm(places - places[current], axis=1) + (doubt + doubt[current]) / 1000
        closer = (offer < cost) & ~done
        cost[closer], parent[closer] = offer[closer], current
        current = int(np.argmin(np.where(done, np.inf, cost)))
    middle = np.median(values)
    result[resolved] = values - 180 * np.round((middle - wrap_phase(middle)) / 180)
    return result
