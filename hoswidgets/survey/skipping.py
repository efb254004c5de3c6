"""How many of a cube's lines only repeat their neighbours' beds, and so need not be read."""

from functools import partial

import numpy as np

from ..conditioning.cleaning import Conditioning, condition
from ..io.loading import TraceFile
from ..statistics import coherence
from ..values.checks import Array, InputError
from .grid import Grid
from .tasks import run_tasks

# Derived: where beds fade exponentially, lines that correlate at r hold tanh(a) / a of the independent traces, for
# a = -log r. That is 95% here. Noise counts against the correlation, so a noisy cube is read more closely.
ALIKE = 2 / 3
_PROBES = 4  # judged: runs across the lines, at places along the survey's diagonal
_PROBE_LINES = 80  # judged: about twice the widest step that the cells allow
_FEWEST_TILES = 4  # judged: with no more than this, the probes would cost what they save


def stride_of(file: TraceFile, grid: Grid, conditioning: Conditioning | bool) -> int:
    """Every so many inlines hold nearly all the evidence. The probe whose beds change fastest but one decides."""
    if len(grid.across) < 2 or len(grid.tiles) <= _FEWEST_TILES:
        return 1
    steps = Conditioning.of(conditioning)
    tasks = [partial(_reach, file.part(rows), steps) for rows in _probes(grid)]
    found = sorted(filter(None, run_tasks(tasks, len(tasks), scheduler=None, progress=False, label="")))
    return found[len(found) // 3] if found else 1


def _probes(grid: Grid) -> list[Array]:
    inlines, crosslines = grid.indices
    probes = []
    for share in (np.arange(_PROBES) + 0.5) / _PROBES:
        rows = np.flatnonzero(crosslines == np.quantile(crosslines, share, method="nearest"))
        first = round(share * max(len(rows) - _PROBE_LINES, 0))
        probes.append(rows[np.argsort(inlines[rows], kind="stable")][first : first + _PROBE_LINES])
    return probes


def _reach(probe: TraceFile, steps: Conditioning) -> int:
    """The farthest distance at which traces are still alike along their beds, or 0 if there are none to tell."""
    traces = probe.read()
    try:
        section = condition(traces, steps).section
    except InputError:
        return 0
    if len(section) < 2 or not section.data.any():
        return 0
    alike = coherence.correlation_by_distance(section.data, section.offsets, section.chance) >= ALIKE
    return max(int(np.logical_and.accumulate(alike).sum()) - 1, 1)
