"""Read a survey once, tile by tile, and keep only the sums of its evidence in each cell."""

from collections.abc import Mapping
from concurrent.futures import Future
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from scipy import fft

from ..blind.blocks import UNRELATED_ABOVE, Blocks
from ..blind.reading import Reading
from ..conditioning.section import Section
from ..io.loading import TraceFile
from ..run.preparation import Prepared, prepare
from ..statistics import fourier
from ..statistics.coherence import spread_indices
from ..values.checks import Array, InputError
from ..values.messages import message_of
from ..weighing.absorption import FRACTIONS
from ..weighing.carrying import drift_rate
from ..weighing.dispersion import Dispersion
from ..weighing.field import Resultants, Turning
from ..weighing.local import fitted_votes, shortfall, votes_of
from .grid import Axis, Grid, middles
from .skipping import stride_of
from .tasks import Progress, run_tasks

_SKELETON = 128  # traces from all over the survey, which show how far its beds run
_MOST_STACKS, _FEWEST_STACKED = 40, 8  # judged: forced on a tile, and traces in each, which still quells noise
_FOR_A_SPECTRUM = 12  # traces in each cell
Shape = Array | Future[Array] | None  # a phase curve over FRACTIONS, or one that is still being fitted


@dataclass(frozen=True, eq=False)
class Tile:
    """For the `cells` across that a tile touches. Sums are over time, for one trace, times the traces in the cell."""

    cells: Array
    traces: Array
    resultants: Array  # (cell, cell in time)
    expected_lengths: Array
    power: Array | None  # (cell, window in time, frequency)
    shape: Array  # the curved part of the phase spectrum, in radians
    trust: float
    independent: float  # traces, by the votes
    unlike: float  # and by the traces' own correlation
    spread: float
    samples: float  # independent ones
    length: float
    blue_slope: float
    inverse_q: float
    dispersed: float  # its chance, before the phase is read
    turns: Array  # radians at the edges of the cells in time, if it is
    drift: float
    skeleton: Array


def _tile(
    part: TraceFile, cells: Array, time: Axis, keep: int, settings: Mapping[str, Any], shape: Shape
) -> Tile | str:
    """`cells` holds each trace's. Without a `shape` to remove, the tile fits its own and also keeps spectra."""
    traces = part.read()  # a fault of the file stops the work; a barren tile does not
    try:
        prepared = prepare(traces, **settings)
    except InputError as error:
        return message_of(error)
    # Aligning takes a change of phase for a delay, so a stack that spanned the cells would hide it.
    prepared.problem.widest_stack = max(len(cells) // min(2 * len(np.unique(cells)), _MOST_STACKS), _FEWEST_STACKED)
    problem, white = prepared.problem, prepared.problem.whitened
    fractions = white.frequencies / prepared.factor
    if shape is None:
        reading, votes = problem.blind.main, fitted_votes(problem.blind)
    else:
        blocks, given = Blocks(white), shape.result() if isinstance(shape, Future) else shape
        reading = Reading(white, blocks, np.interp(fractions, FRACTIONS, given), problem.assumed.prior)
        votes = votes_of(reading)
    section, dispersion = prepared.conditioned.section, Dispersion(white, problem.assumed.dispersed)
    used, of_trace = np.unique(cells[prepared.conditioned.rows], return_inverse=True)
    voters, which = np.unique(votes.rows, return_inverse=True)
    by_voter = np.zeros((2, len(voters), len(time.edges) - 1), complex)
    at = which, time.cell_of(votes.times * prepared.factor)
    np.add.at(by_voter[0], at, votes.vectors)
    np.add.at(by_voter[1], at, votes.expected_length)
    # Each trace is stood for by the nearest that voted.
    shares = np.zeros((len(used), len(voters)))
    np.add.at(shares, (of_trace, np.searchsorted((voters[1:] + voters[:-1]) / 2, np.arange(len(section)))), 1)
    resultants, expected = shares @ by_voter
    return Tile(
        used,
        shares.sum(axis=1),
        resultants,
        expected.real,
        _spectra(prepared, of_trace, time) if shape is None else None,
        np.interp(FRACTIONS, fractions, reading.shape),
        votes.trust,
        votes.independent,
        problem.section.independent_traces,
        float(np.hypot(votes.spread, problem.distortion)),
        white.independent_samples,
        prepared.size * traces.dt,
        problem.blind.blue_slope if shape is None else 0.0,
        problem.fading.slope,
        dispersion.chance,
        dispersion.mean_turns(time.edges / prepared.factor),
        drift_rate(problem.fading, problem.assumed.inverse_q),
        section.data[middles(len(section), keep)],
    )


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
    """The tiles' sums, added up for each cell. Arrays start with an axis over the cells across."""

    def __init__(
        self,
        file: TraceFile,
        grid: Grid,
        settings: Mapping[str, Any],
        *,
        shape: Shape = None,
        scheduler: Any,
        progress: Progress,
    ) -> None:
        self.grid, count = grid, int(np.prod(grid.cell_shape))
        tiles = grid.tiles_of_every(stride_of(file, grid, settings.get("conditioning", True)))
        self.read = sum(map(len, tiles))  # traces
        self.traces, self.trust, self.fresh, self.spread = np.zeros((4, count))
        self.resultants, self.expected_lengths = (
            np.zeros((count, len(grid.time.edges) - 1), complex),
            np.zeros((count, len(grid.time.edges) - 1)),
        )
        self.power = np.zeros((count, len(grid.time.windows) * (shape is None), len(FRACTIONS)), np.float32)
        self.shapes, self.lengths, self.failures = (
            np.zeros((count, len(FRACTIONS)), np.complex64),
            list[float](),
            list[str](),
        )
        keep = np.diff(np.linspace(0, _SKELETON * (len(tiles) > 1), len(tiles) + 1).round().astype(int))
        tasks = (
            partial(_tile, file.part(rows), grid.cells_of(rows), grid.time, kept, settings, shape)
            for rows, kept in zip(tiles, keep.tolist(), strict=True)
        )
        skeleton, totals, means, turns = [], np.zeros(3), np.zeros(4), np.zeros((2, len(grid.time.edges)))
        for tile in run_tasks(tasks, len(tiles), scheduler=scheduler, progress=progress, label="Evidence"):
            if isinstance(tile, str):
                self.failures.append(tile)
                continue
            self._add(tile)
            skeleton.append(tile.skeleton)
            totals += tile.independent, tile.unlike, tile.samples
            means += tile.traces.sum() * np.array([tile.blue_slope, tile.inverse_q, tile.dispersed, tile.drift])
            turns += tile.traces.sum() * tile.dispersed * tile.turns
        if not self.lengths:
            raise InputError("No window gave a wavelet. " + self.failures[len(self.failures) // 2])
        self.blue_slope, self.inverse_q, dispersed, drift = (means / self.traces.sum()).tolist()
        edges = grid.time.values[np.minimum(grid.time.edges, len(grid.time.values) - 1)]
        of_wavelet, of_votes = turns / max(means[2], 1e-9)
        self.turning = Turning(edges, of_wavelet, of_votes, round(dispersed, 9), drift)
        # The share that does not repeat another tile.
        fresh = min(1.0, _independent_traces(np.vstack(skeleton)) / totals[1])
        self.independent, self.independent_samples = max(fresh * totals[0], 1.0), fresh * totals[2]

    def _add(self, tile: Tile) -> None:
        cells, traces = tile.cells, tile.traces
        self.traces[cells] += traces
        self.resultants[cells] += tile.resultants
        self.expected_lengths[cells] += tile.expected_lengths
        self.trust[cells] += tile.trust * traces
        self.spread[cells] += tile.spread * traces
        self.fresh[cells] += (tile.independent - 1) * traces / max(traces.sum() - 1, 1)
        self.shapes[cells] += np.outer(traces, np.exp(1j * tile.shape))
        if tile.power is not None:
            self.power[cells] += tile.power
        self.lengths.append(tile.length)

    def in_windows(self) -> tuple[Array, Array, Array, Array]:
        """Each window's resultant, the length expected of it, the trust in it, and its spread."""
        grid = self.grid
        traces, fresh, trust, spread = (
            grid.summed(each, in_time=False)[..., None] for each in (self.traces, self.fresh, self.trust, self.spread)
        )
        traces = np.maximum(traces, 1)
        weight = np.minimum(1 + fresh * (1 - 1 / traces), self.independent) / traces
        resultants = grid.summed(self.resultants) * weight
        return (
            resultants,
            grid.summed(self.expected_lengths) * weight,
            trust / traces + 0 * resultants.real,
            spread / traces + 0 * resultants.real,
        )

    def as_a_whole(self, share: float = 1.0) -> Resultants:
        """Each cell's resultant, with this `share` of the survey's independent traces dealt out among them."""
        total, axes = self.traces.sum(), self.grid.axes
        places = np.meshgrid(*(axis.centres for axis in axes.values()), indexing="ij")
        trust = self.trust / np.maximum(self.traces, 1)
        # Where some tiles are to be trusted, the others count for that much less.
        weights = (trust / max(trust.max(), 1e-9) * share * self.independent / total)[:, None]
        resultants, expected = self.resultants * weights, self.expected_lengths * weights
        # A barren stretch has a resultant by chance alone, which must not pass for a trend.
        for axis in (0, 1):
            resultants = resultants * shortfall(
                np.abs(resultants).sum(axis, keepdims=True), expected.sum(axis, keepdims=True)
            )
        live = np.repeat(self.traces > 0, self.resultants.shape[1])
        return Resultants(
            {name: values.ravel()[live] for name, values in zip(axes, places, strict=True)},
            resultants.ravel()[live],
            float(expected.sum()) if self.spread @ trust < 1e-3 * total else 0.0,
            float(self.trust @ trust / max(self.trust.sum(), 1e-300)),
            float(self.spread @ trust / max(self.trust.sum(), 1e-300)),
        )


def _independent_traces(skeleton: Array) -> float:
    """How many independent traces the survey holds, as far as these few can show."""
    if len(skeleton) < 2:
        return np.inf
    live = skeleton != 0
    found = Section(skeleton, live.argmax(axis=1), skeleton.shape[1] - live[:, ::-1].argmax(axis=1)).independent_traces
    return np.inf if found > UNRELATED_ABOVE * len(skeleton) else found
