"""One wavelet from a whole file, in bounded memory: statistics are summed chunk by chunk."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ..blind.prior import PriorSetting
from ..conditioning.cleaning import Conditioned, Conditioning, condition
from ..conditioning.section import Section
from ..io.loading import TraceFile, open_traces
from ..io.options import take_opening
from ..methods.registry import EVENTS
from ..run.estimation import Run, estimate, method_named
from ..run.preparation import Prepared, prepare
from ..statistics.coherence import spread_indices
from ..statistics.cumulants import pooled_cumulant
from ..statistics.spectra import BINS
from ..values.caching import cached_property
from ..values.checks import Array
from ..values.estimate import Estimate, Uncertainty
from ..values.traces import Traces
from ..weighing.problem import Problem
from .gathering import Gathered
from .grid import Grid
from .tasks import Progress, run_tasks

SAMPLE = 2**19  # samples held in memory
_RUN = 32  # judged: neighbouring traces. So many that the jumps between runs are too few to pass for noise
CHUNK = 2**18  # samples a task


def sample_of(file: TraceFile, preparing: Callable[[Traces], Prepared]) -> Prepared:
    """Runs of neighbours from all over the file, or all of a small one. Only neighbours tell noise from beds."""
    count, wanted = file.shape[0], max(SAMPLE // file.shape[1], 1)
    if count <= 2 * wanted:
        return preparing(file.read())
    runs = max(wanted // _RUN, 1)
    skipped = (count - wanted) * (np.arange(wanted) * runs // wanted + 0.5) / runs
    return preparing(file.part(np.arange(wanted) + skipped.astype(int)).read())


def _from_all(run: Run, sample: Prepared, file: TraceFile, scheduler: Any, progress: Progress) -> Estimate:
    """The `run` on the `sample`, with the votes of the whole file in place of the sample's own."""
    grid = Grid(file.headers, file.cut.t0 + file.dt * np.arange(file.shape[1]), file.shape[1], file.shape[0], 0)
    gathered = Gathered(file, grid, sample, spectra=False, scheduler=scheduler, progress=progress)
    sample.problem.survey = gathered.survey()
    result = run.finish()
    skipped = f"; {gathered.read} were read, since the rest repeat their beds" * (gathered.read < file.shape[0])
    note = (
        f"Gathered the evidence of phase over all {file.shape[0]} traces, worth {gathered.independent:.3g} "
        f"independent ones{skipped}. The wavelet's shape is from {len(sample.traces)}, spread over the file."
    )
    return replace(result, conditioning=(*result.conditioning, note))


def _second_order_sums(section: Section, max_lag: int) -> Array:
    total, energy = section.power_sums()
    return np.r_[total, energy, _cumulant_sums(section, 2, max_lag)]


def _cumulant_sums(section: Section, order: int, max_lag: int) -> Array:
    """The sum over traces, followed by their count."""
    return len(section) * np.r_[pooled_cumulant(section.data, section.lengths, order, max_lag), 1]


def _chunk_sums(
    chunk: TraceFile,
    steps: Conditioning,
    like: Conditioned,
    factor: int,
    weights: Array | None,
    statistic: Callable[[Section], Array],
) -> Array | int:
    section = condition(chunk.read(), steps, like).section
    if not len(section):
        return 0
    section = section.decimated(factor)
    return statistic(section if weights is None else section.weighted(weights))


class PooledProblem(Problem):
    """Spectrum and cumulants come from every trace. What needs the traces themselves uses a sample of them."""

    def __init__(self, file: TraceFile, sample: Prepared, scheduler: Any, progress: Progress) -> None:
        problem = sample.problem
        super().__init__(
            problem.section, problem.dt, problem.size, problem.seed, problem.assumed, problem.clipped, problem.t0
        )
        self._file, self._sample = file, sample
        self._run = partial(run_tasks, scheduler=scheduler, progress=progress)

    def _pooled(self, statistic: Callable[[Section], Array], label: str) -> Array:
        sample, (count, samples) = self._sample, self._file.shape
        like = replace(sample.conditioned, section=self.section.rows(slice(0)))  # workers need only its gain
        step = max(CHUNK // samples, 1)
        chunks = (self._file.part(slice(first, first + step)) for first in range(0, count, step))
        tasks = (
            partial(_chunk_sums, chunk, sample.steps, like, sample.factor, self.section.time_weights, statistic)
            for chunk in chunks
        )
        return np.asarray(sum(self._run(tasks, -(-count // step), label=label)))

    @cached_property
    def _second_order(self) -> Array:
        return self._pooled(partial(_second_order_sums, max_lag=self.size - 1), "Spectrum")

    @property
    def power(self) -> Array:
        return self._second_order[:BINS] / self._second_order[BINS]

    @property
    def fresh_samples(self) -> float:
        """Traces beyond the sample add evidence only so far as those within it differ from each other."""
        unlike = self.section.independent_traces / len(self.section)
        added = (self._second_order[-1] / len(self.section) - 1) * (unlike > 0.9)
        return float(self.section.fresh_samples * (1 + added))

    def _cumulant_values(self, order: int) -> Array:
        statistic = partial(_cumulant_sums, order=order, max_lag=self.size - 1)
        sums = self._second_order[BINS + 1 :] if order == 2 else self._pooled(statistic, "Cumulant")
        return sums[:-1] / sums[-1]


def pooled_preparation(
    file: TraceFile,
    length: float | None,
    conditioning: Conditioning | bool = True,
    seed: int = 0,
    *,
    decimate: bool = True,
    prior: PriorSetting = True,
    scheduler: Any = None,
    progress: Progress = False,
    **stated: Any,
) -> Prepared:
    sample = sample_of(
        file, lambda some: prepare(some, length, conditioning, seed, decimate=decimate, prior=prior, **stated)
    )
    return replace(sample, problem=PooledProblem(file, sample, scheduler, progress))


def estimate_file(
    source: Any,
    method: str = "auto",
    *,
    length: float | None = None,
    seed: int = 0,
    conditioning: Conditioning | bool = True,
    blue_slope: float | None = None,
    prior: PriorSetting = True,
    q: float | None = None,
    dispersed: bool | None = None,
    family: str | None = None,
    scheduler: Any = None,
    progress: Progress = True,
    **options: Any,
) -> Estimate:
    """Like `estimate`, for a path or an `open_traces` selection of any size.

    `auto` gathers the evidence of phase from every line that adds to it, and the cumulant methods pool their cumulant
    over every trace. The rest comes from traces spread over the file, half a million samples in all. `options` are the
    method's, and those of `load`. `scheduler` is a dask.distributed client or address.
    """
    file, chosen = open_traces(source, **take_opening(options)), method_named(method)
    stated: dict[str, Any] = {"blue_slope": blue_slope, "q": q, "dispersed": dispersed, "family": family}
    if method in EVENTS:
        sample = file.part(spread_indices(file.shape[0], 4 * SAMPLE // file.shape[1])).read()
        return estimate(sample, method, length=length, **options)
    if method == "auto":
        prepared = sample_of(file, lambda some: prepare(some, length, conditioning, seed, prior=prior, **stated))
        run, is_all = Run(prepared, chosen, options), len(prepared.traces) == file.shape[0]
        whole = run.finish() if is_all else _from_all(run, prepared, file, scheduler, progress)
        return replace(whole, window={**whole.window, "traces": file.shape[0], "streamed": True})
    prepared = pooled_preparation(
        file,
        length,
        conditioning,
        seed,
        decimate=chosen.decimates,
        prior=prior,
        scheduler=scheduler,
        progress=progress,
        **stated,
    )
    result = Run(prepared, chosen, options).finish()
    note = (
        f"Pooled the spectrum and any cumulant over all {file.shape[0]} traces; "
        f"the rest used {len(prepared.traces)}, spread over the file."
    )
    window = {**result.window, "traces": file.shape[0], "streamed": True}
    # Assess now, while the file and the cluster are sure to be there.
    known = partial(Uncertainty, **vars(result._assess()))
    return replace(result, window=window, conditioning=(*result.conditioning, note), _assess=known)
