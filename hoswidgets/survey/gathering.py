"""Read a survey once, tile by tile, and keep only the sums of its votes in each cell."""

from collections.abc import Mapping
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from scipy import fft

from ..blind.cells import Cells, Voter, cells_of
from ..conditioning.fading import Fading
from ..conditioning.section import Section
from ..io.loading import TraceFile
from ..run.preparation import Prepared, prepare
from ..statistics import fourier
from ..statistics.coherence import spread_indices
from ..statistics.threads import one_blas_thread
from ..values.checks import Array, InputError
from ..weighing.absorption import FRACTIONS
from ..weighing.field import Survey
from .grid import Axis, Grid, middles
from .skipping import stride_of
from .tasks import Progress, check_scheduler, run_tasks

_SKELETON = 128  # traces from all over the survey, which show how far its beds run
_UNRELATED_ABOVE = 0.7  # judged: the share of those that are independent, above which they show no repeats at all
_FOR_A_SPECTRUM = 12  # traces in each cell


@dataclass(frozen=True, eq=False)
class _Recipe:
    """How every tile is read: with this `curve` of phase over FRACTIONS removed, by these `sources`."""

    curve: Array
    sources: list[Voter]


@dataclass(frozen=True, eq=False)
class _Tile:
    """For the `places`, or cells across, that a tile touches."""

    places: Array
    traces: Array
    cells: Cells
    power: Array | None  # (place, window in time, frequency)
    independent: float  # traces
    skeleton: Array


@one_blas_thread
def _recipe(sample: Prepared) -> _Recipe:
    shape = sample.problem.shape
    curve = np.interp(FRACTIONS, shape.white.frequencies / sample.factor, shape.curve)
    return _Recipe(curve, [each.source for each in shape.readers])


def _read_tile(part: TraceFile, settings: Mapping[str, Any], fadings: Mapping[int, Fading], **how: Any) -> _Tile | None:
    """`fadings` holds the sample's, for its own factor of decimation. One loss with time serves the whole file."""
    traces = part.read()  # a fault of the file stops the work; a barren tile does not
    try:
        prepared = prepare(traces, **settings)
    except InputError:
        return None
    if prepared.factor in fadings:
        prepared.problem.fading = fadings[prepared.factor]
    return _tile(prepared, **how)


def _tile(
    prepared: Prepared, places: Array, time: Axis, recipe: _Recipe | Future[_Recipe], keep: int, spectra: bool
) -> _Tile:
    """`places` holds each trace's. So many traces go into the skeleton as `keep` says."""
    white, section = prepared.problem.whitened, prepared.conditioned.section
    used, of_trace = np.unique(places[prepared.conditioned.rows], return_inverse=True)
    power = _spectra(prepared, of_trace, time) if spectra else None
    recipe = recipe.result() if isinstance(recipe, Future) else recipe
    curve = np.interp(white.frequencies / prepared.factor, FRACTIONS, recipe.curve)
    cells = cells_of(white, curve, recipe.sources, of_trace, time.edges / prepared.factor)
    skeleton = section.data[middles(len(section), keep)]
    return _Tile(used, np.bincount(of_trace), cells, power, white.independent_traces, skeleton)


def _spectra(prepared: Prepared, of_trace: Array, time: Axis) -> Array:
    """The signal's power in each cell and window of time: its own spectrum, less the tile's share of noise."""
    data, height, size = prepared.conditioned.section.data, int(np.ptp(time.windows[0])), 2 * (len(FRACTIONS) - 1)
    rows = [
        (own := np.flatnonzero(of_trace == cell))[spread_indices(len(own), _FOR_A_SPECTRUM)]
        for cell in range(of_trace.max() + 1)
    ]
    pieces = data[np.concatenate(rows)[:, None, None], time.windows[:, :1] + np.arange(height)] * fourier.cosine_taper(
        height, 0.2
    )
    fine = -(-2 * height // size)
    power = np.abs(fft.rfft(pieces.astype(np.float32), fine * size)) ** 2
    lagged = fft.irfft(np.add.reduceat(power, np.cumsum([0, *map(len, rows[:-1])])))
    lags = np.r_[0 : size // 2, -size // 2 : 0]
    smooth = fft.rfft(lagged[..., lags] * np.exp(-0.5 * (lags / min(prepared.size / 2, size / 8)) ** 2)).real
    spectrum, fractions = prepared.problem.whitened.spectrum, FRACTIONS * prepared.factor
    signal = spectrum.power(fractions) * (fractions <= 1)
    return np.maximum(smooth, 0) * (signal / (signal + spectrum.noise_power(fractions) + 1e-300)).astype(np.float32)


class Gathered:
    """The tiles' sums, added up for each cell of the `grid`. The `sample` of the file gives the curve of phase.

    With `spectra`, the signal's `power` is kept too, for each cell across and window in time.
    """

    def __init__(
        self, file: TraceFile, grid: Grid, sample: Prepared, *, spectra: bool, scheduler: Any, progress: Progress
    ) -> None:
        self.grid, count = grid, int(np.prod(grid.cell_shape))
        self.read = file.shape[0]  # traces
        self.traces, self._further = np.zeros((2, count))  # and those of them that add to a first independent one
        self.power = np.zeros((count, len(grid.time.windows) * spectra, len(FRACTIONS)), np.float32)
        self._sums: dict[str, Array] = {}
        skeleton, apart = [], 0.0
        for tile in filter(None, self._tiles(file, sample, spectra, scheduler, progress)):
            self._add(tile)
            skeleton.append(tile.skeleton)
            apart += tile.independent
        if not skeleton:
            raise InputError("No window gave a wavelet. Select a part of the file with live data.")
        self.cells = Cells(**self._sums)
        self.independent = max(min(apart, _independent_traces(np.vstack(skeleton))), 1.0)

    def _tiles(self, file: TraceFile, sample: Prepared, spectra: bool, scheduler: Any, progress: Progress) -> Any:
        grid, fadings = self.grid, {sample.factor: sample.problem.fading}
        if len(sample.traces) == file.shape[0]:
            places = grid.cells_of(np.arange(file.shape[0]))
            task = partial(_tile, sample, places, grid.time, _recipe(sample), 0, spectra)
            check_scheduler(scheduler)  # which has nothing to share out
            yield from run_tasks([task], 1, scheduler=None, progress=progress, label="Evidence")
            return
        with ThreadPoolExecutor(1) as beside:  # local threads prepare their first tiles while the curve is being fitted
            fitting = beside.submit(_recipe, sample)
            tiles = grid.tiles_of_every(stride_of(file, grid, sample.steps))
            self.read, recipe = sum(map(len, tiles)), fitting if scheduler is None else fitting.result()
            keep = np.diff(np.linspace(0, _SKELETON * (len(tiles) > 1), len(tiles) + 1).round().astype(int))
            read = partial(
                _read_tile, settings=sample.settings, fadings=fadings, time=grid.time, recipe=recipe, spectra=spectra
            )
            tasks = (
                partial(read, file.part(rows), places=grid.cells_of(rows), keep=kept)
                for rows, kept in zip(tiles, keep.tolist(), strict=True)
            )
            yield from run_tasks(tasks, len(tiles), scheduler=scheduler, progress=progress, label="Evidence")

    def _add(self, tile: _Tile) -> None:
        self.traces[tile.places] += tile.traces
        self._further[tile.places] += (tile.independent - 1) * tile.traces / max(tile.traces.sum() - 1, 1)
        for name, values in vars(tile.cells).items():
            if name not in self._sums:
                self._sums[name] = np.zeros((len(values), len(self.traces), values.shape[2]), values.dtype)
            self._sums[name][:, tile.places] += values
        if tile.power is not None:
            self.power[tile.places] += tile.power

    def in_windows(self) -> tuple[Cells, Array, Array]:
        """For each window in turn: its sums, its traces, and how many of those are independent."""
        grid, times = self.grid, len(self.grid.time.windows)
        traces, further = (grid.summed(each, in_time=False).repeat(times) for each in (self.traces, self._further))
        traces = np.maximum(traces, 1)
        sums = Cells(**{name: np.array([grid.summed(each).ravel() for each in of]) for name, of in self._sums.items()})
        return sums, traces, np.minimum(1 + further * (1 - 1 / traces), self.independent)

    def survey(self, share: float = 1.0) -> Survey:
        """All the cells, where only this `share` of their samples is not used by other evidence."""
        axes, live = self.grid.axes, self.traces > 0
        centres = np.meshgrid(*(axis.centres for axis in axes.values()), indexing="ij")
        places = {name: each.reshape(len(live), -1)[live].ravel() for name, each in zip(axes, centres, strict=True)}
        places["time"] = places["time"] - self.grid.time.values[0]
        votes, variance, strength = (each[:, live].reshape(len(each), -1) for each in vars(self.cells).values())
        return Survey(Cells(votes, variance / max(share, 1e-9), strength), places, self.traces.sum(), self.independent)


def _independent_traces(skeleton: Array) -> float:
    """How many independent traces the survey holds, as far as these few can show."""
    if len(skeleton) < 2:
        return np.inf
    live = skeleton != 0
    found = Section(skeleton, live.argmax(axis=1), skeleton.shape[1] - live[:, ::-1].argmax(axis=1)).independent_traces
    return np.inf if found > _UNRELATED_ABOVE * len(skeleton) else found
