"""Map the wavelet over overlapping windows of time and position, and fit one field of phase through them."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import xarray as xr
from scipy import fft

from ..blind.assumptions import STATED
from ..conditioning.limits import SHORTEST_WINDOW
from ..io.loading import TraceFile, open_traces
from ..io.options import take_opening
from ..methods.registry import METHODS
from ..run.estimation import estimate
from ..run.preparation import Prepared, prepare
from ..statistics import fourier
from ..statistics.coherence import spread_indices
from ..statistics.threads import one_blas_thread
from ..values import checks
from ..values.checks import Array, InputError
from ..values.estimate import Estimate
from ..values.evidence import WIDEST_RESOLVED, wrapped
from ..values.messages import message_of, warn
from ..values.place import on_map
from ..weighing import maps
from ..weighing.absorption import FRACTIONS, variation_of
from ..weighing.field import Field
from .anchoring import anchors_on, datum_of
from .gathering import Gathered
from .grid import Grid
from .pooling import sample_of
from .scan_files import FORMAT, VERSION
from .tasks import Progress, run_tasks, share_of
from .unwrapping import unwrap

_MOST_SAMPLES = 2**20  # in one window of a method other than auto; a fuller one is thinned to evenly spaced traces
_MOST_WINDOWS = 200_000
_MOST_STATIONS = 200  # traces of a line whose positions are kept
_CONTRADICTS, _BY_CHANCE = 1.5, 0.014  # derived: 90% margins, and the share of Gaussian errors beyond them
_SURELY_MILLISECONDS = 50  # judged: a window this many times the record was typed in the wrong unit
_COMMON = ("seed", "conditioning", "prior", *STATED)


@dataclass(frozen=True, eq=False)
class _Windows:
    """What each window says on its own. NaN marks one with no live data."""

    best_fit: Array
    margin: Array
    resolved: Array
    wavelets: Array


@one_blas_thread
def scan(
    source: Any,
    method: str = "auto",
    *,
    window: float | None = None,
    width: int | None = None,
    overlap: float = 0.5,
    length: float | None = None,
    anchors: Sequence[Estimate] | Estimate = (),
    scheduler: Any = None,
    progress: Progress = True,
    **options: Any,
) -> xr.Dataset:
    """Estimate in overlapping windows over a line or a cube, and fit one smooth field of phase to all the evidence.

    Parameters
    ----------
    source
        Traces, a path, or an `open_traces` selection. Workers read their own tiles from a file.
    method
        For the windows' own results. Any other than auto runs in each window, which takes much longer.
    window
        Each window's length in seconds: by default 1, or half of shorter traces.
    width
        Each window's width: traces along a line (by default 200), or lines each way in a cube (20).
    anchors
        Seafloors, reflectors and ties, which pin the field and give it their polarity.
    scheduler
        A dask.distributed client or address. By default, local threads.
    options
        Those of `estimate` and of `load`. With a horizon, time counts from it.

    Returns
    -------
    A Dataset over `time` and `trace`, or `time`, `inline` and `crossline`. Its `field` is what corrections use,
    and its `phase` is each window's own; docs/surveys.md lists the other variables.
    """
    file = open_traces(source, **take_opening(options))
    own = {name: value for name, value in options.items() if name not in _COMMON}
    METHODS[checks.choice("A scan's method", method, METHODS)].settings(own)
    grid = _grid(file, window, width, overlap)
    height, (pinned, blind_share) = int(np.ptp(grid.time.windows[0])), anchors_on(anchors, file, grid)
    if length is not None and checks.positive("length", length) / file.dt > height / 2 + 0.5:
        raise InputError(f"length={length:g} s is over half the window of {height * file.dt:g} s. Change either.")
    sample = sample_of(
        file, partial(prepare, length=length, **{name: options[name] for name in _COMMON if name in options})
    )
    problem, first_share = sample.problem, 1.0 if method == "auto" else 0.1
    gathered = Gathered(
        file, grid, sample, spectra=method == "auto", scheduler=scheduler, progress=share_of(progress, 0, first_share)
    )
    variation = variation_of(problem, start=0.0)  # like the cells, it counts time from the first sample
    field = problem.field(gathered.survey(blind_share), pinned, variation)
    length = length or min(sample.size, height // 3) * file.dt
    lags = file.dt * (np.arange(round(length / file.dt) | 1) - round(length / file.dt) // 2)
    if method == "auto":
        windows = _from_sums(gathered, sample, lags)
    else:
        tasks = (partial(_one_window, each, method, {"length": length, **options}, lags) for each in _parts(file, grid))
        shape = [len(axis.windows) for axis in grid.axes.values()]
        rest = share_of(progress, first_share, 1)
        windows = _from_estimates(
            list(run_tasks(tasks, int(np.prod(shape)), scheduler=scheduler, progress=rest, label="Scan")), shape
        )
    attributes = {
        "method": method,
        "options": json.dumps(options, default=repr),
        "length": length,
        "source": file.source.path or "",
        # So that the traces of another file can be found on a line.
        "map": json.dumps(
            on_map(file.headers, file.map_unit, _MOST_STATIONS).get("map") if "trace" in grid.across else None
        ),
        "q": 1 / problem.fading.slope if problem.fading.slope > 0 else np.inf,
        "trend": _trend_of(field),
        "dispersed": field.dispersed,
    }
    return _dataset(file, grid, windows, maps.Map(field, variation), lags, attributes)


def _trend_of(field: Field) -> str:
    """ "none", "time", "space" or "time and space"."""
    axes = field.trend.axes if field.trend else ()
    changes = {"time": "time" in axes or field.dispersed > 0.5, "space": any(axis != "time" for axis in axes)}
    return " and ".join(name for name in changes if changes[name]) or "none"


def _grid(file: TraceFile, window: float | None, width: int | None, overlap: float) -> Grid:
    samples, overlap = file.shape[1], checks.number("overlap", overlap, 0, 0.95)
    window = min(1.0, max(samples / 2, 100) * file.dt) if window is None else checks.positive("window", window)
    if window > _SURELY_MILLISECONDS * samples * file.dt:
        warn(f"A window of {window:g} s is far longer than the traces' {samples * file.dt:g} s. It is in seconds.")
    height = min(samples, checks.samples_in(window, file.dt))
    if height < SHORTEST_WINDOW:
        raise InputError(f"The windows are too short: {height} samples, where {SHORTEST_WINDOW} are needed.")
    width = None if width is None else min(checks.integer("width", width, 1), file.shape[0])
    grid = Grid(file.headers, file.cut.t0 + file.dt * np.arange(samples), height, width, overlap)
    if (total := int(np.prod([len(axis.windows) for axis in grid.axes.values()]))) > _MOST_WINDOWS:
        raise InputError(f"That makes {total} windows, over the limit of {_MOST_WINDOWS}. Raise window or width.")
    return grid


def _from_sums(gathered: Gathered, sample: Prepared, lags: Array) -> _Windows:
    grid, shape = gathered.grid, sample.problem.shape
    power = grid.summed(gathered.power, in_time=False)
    found = maps.of_windows(shape.readers, *gathered.in_windows(), sample.problem.distortion)
    best_fit, margin = (each.reshape(power.shape[:-1]) for each in found)
    fractions = FRACTIONS * sample.factor
    common = shape.colour(fractions) * np.exp(1j * np.interp(fractions, shape.white.frequencies, shape.curve))
    waves = common[:, None] * np.exp(1j * np.pi * np.outer(FRACTIONS, lags / sample.traces.dt))
    waves = (waves * fourier.cosine_taper(len(lags), 0.3)).astype(np.complex64)
    amplitudes, radians = np.sqrt(np.maximum(power, 0)), np.radians(best_fit)[..., None]
    wavelets = amplitudes @ waves.real * np.cos(radians) - amplitudes @ waves.imag * np.sin(radians)
    peaks = np.abs(wavelets).max(axis=-1)
    # Sums over cells are differences of running totals, which leave a dead window a trace of rounding.
    dead = np.where(power.sum(axis=-1) > 1e-5 * power.sum(axis=-1).max(), 1, np.nan)
    return _Windows(
        best_fit * dead,
        margin * dead,
        margin * dead <= WIDEST_RESOLVED,
        wavelets * (dead / (peaks + 1e-300))[..., None],
    )


def _parts(file: TraceFile, grid: Grid) -> Any:
    for rows, span in grid.windows():
        yield (
            file.part(rows[spread_indices(len(rows), _MOST_SAMPLES // (span.stop - span.start))], span)
            if len(rows)
            else None
        )


def _one_window(window: TraceFile | None, method: str, settings: dict[str, Any], lags: Array) -> Array | str:
    """Phase, margin, resolved and the wavelet in one row, or why there is none."""
    if window is None:
        return "There are no traces in this window."
    traces = window.read()  # a fault of the file stops the scan; a barren window does not
    try:
        result = estimate(traces, method, **settings)
        return np.r_[result.phase, result.phase_margin, result.phase_resolved, result.wavelet.at(lags)]
    except InputError as error:
        return message_of(error)


def _from_estimates(found: list[Array | str], shape: list[int]) -> _Windows:
    blank = next((np.nan * each for each in found if not isinstance(each, str)), None)
    if blank is None:
        raise InputError(
            "No window gave a wavelet. " + next(each for each in found[len(found) // 2 :] if isinstance(each, str))
        )
    table = np.reshape([blank if isinstance(each, str) else each for each in found], (*shape, -1))
    return _Windows(table[..., 0], table[..., 1], table[..., 2] == 1, table[..., 3:])


def _dataset(
    file: TraceFile, grid: Grid, windows: _Windows, field: maps.Map, lags: Array, attributes: dict[str, Any]
) -> xr.Dataset:
    dims, centres = list(grid.axes), {name: axis.limits.mean(axis=1) for name, axis in grid.axes.items()}
    places = np.meshgrid(*centres.values(), indexing="ij")
    where = {name: values.ravel() for name, values in zip(dims, places, strict=True)}
    degrees, margin, signed = field.read(where | {"time": where["time"] - file.cut.t0})
    degrees, margin = degrees.reshape(places[0].shape), margin.reshape(places[0].shape)
    # No smooth field follows a narrow strip of another survey. Its margin then reaches the windows that show one.
    gaps = np.abs(wrapped(windows.best_fit - degrees, 180))
    differs = windows.resolved & (gaps > _CONTRADICTS * np.hypot(windows.margin, margin))
    margin = np.where(differs, np.hypot(gaps, windows.margin), margin)
    beyond_chance = differs.sum() > 1 + _BY_CHANCE * windows.resolved.sum()
    phase = unwrap(windows.best_fit, windows.margin, windows.resolved)
    if signed and windows.resolved.any():
        phase += 180 * np.round(np.nanmedian(degrees - phase) / 180)
    half_turns = np.nan_to_num((phase - windows.best_fit) / 180).round()
    power = np.abs(fft.rfft(windows.wavelets.astype(np.float32), 2 * len(lags))) ** 2
    frequency = power @ np.linspace(0, 0.5 / file.dt, power.shape[-1]) / power.sum(axis=-1)

    def angles(values: Array, meaning: str) -> tuple[list[str], Array, dict[str, str]]:
        return dims, values, {"units": "degree", "long_name": meaning}

    variables: dict[str, Any] = {
        "field": angles(degrees, "phase of the smooth field through all the evidence"),
        "field_margin": angles(margin, "half-width of the field's 90% interval"),
        "field_resolved": (dims, margin <= WIDEST_RESOLVED),
        "phase": angles(phase, "unwrapped phase where resolved"),
        "best_fit": angles(windows.best_fit, "best constant phase, resolved or not"),
        "margin": angles(windows.margin, "half-width of the 90% interval"),
        "resolved": (dims, windows.resolved),
        "dominant_frequency": (dims, frequency, {"units": "Hz"}),
        "wavelets": ([*dims, "lag"], windows.wavelets * (-1) ** half_turns[..., None]),
    }
    if (datum := datum_of(file)) is not None:
        cells, count = grid.cells_of(np.arange(len(datum))), int(np.prod(grid.cell_shape))
        total, traces = (grid.summed(np.bincount(cells, each, count), in_time=False) for each in (datum, None))
        variables["horizon"] = (
            dims[:-1],
            np.where(traces > 0, total / np.maximum(traces, 1), datum.mean()),
            {"units": "s"},
        )
    # Units of "s" rather than "seconds", which xarray would decode as a time span.
    coordinates: dict[str, Any] = {
        name: (name, values, {"units": "s"} if name == "time" else {}) for name, values in centres.items()
    }
    for name, axis in grid.axes.items():
        coordinates |= {f"{name}_first": (name, axis.limits[:, 0]), f"{name}_last": (name, axis.limits[:, 1])}
    coordinates["lag"] = ("lag", lags, {"units": "s"})
    attributes |= {
        "format": FORMAT,
        "version": VERSION,
        "dt": file.dt,
        "polarity_resolved": int(signed),
        "contradicted": int(differs.sum() * beyond_chance),
    }
    return xr.Dataset(variables, coordinates, attributes).transpose("time", ...)
