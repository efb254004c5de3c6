"""Reflect zeros of the minimum-phase wavelet, and keep the best cumulant match (Sacchi & Ulrych 2000).

Every choice has the same autocorrelation, so only the higher-order statistics can tell them apart.
"""

from collections.abc import Callable, Iterator
from functools import cache
from itertools import combinations

import numpy as np
from scipy import fft

from ..statistics import fourier
from ..statistics.matching import CumulantMatch
from ..values.checks import Array, InputError
from ..values.estimate import Step
from ..values.options import Option
from ..values.pictures import Zeros
from ..values.wavelet import Wavelet
from ..weighing.problem import Problem
from .assumed_phase import minimum_phase_samples
from .declaration import AMPLITUDE, LAG_WINDOW, Method, order_option

_EXHAUSTIVE_UP_TO = 10  # zeros, counting a conjugate pair once
Flips = frozenset[int]


def reflect_zeros(
    match: CumulantMatch, minimum: Array, random: np.random.Generator, flips: tuple[int, ...] | None = None
) -> Iterator[Step]:
    """Yield each improvement on the minimum-phase wavelet, or just the wavelet with the given `flips`."""
    zeros, size = fourier.upper_zeros(minimum), fourier.padded_size(len(minimum))
    if flips and max(flips) >= len(zeros):
        raise InputError(f"flips must be indices below {len(zeros)}, the number of zeros; got {max(flips)}.")
    spectrum, reflections = fft.rfft(minimum, size), fourier.reflections(zeros, size)
    tried: dict[Flips, float] = {}

    def samples_of(chosen: Flips) -> Array:
        return fft.irfft(spectrum * reflections[sorted(chosen)].prod(axis=0))[: len(minimum)]

    @cache
    def misfit(chosen: Flips) -> float:
        tried[chosen] = match.misfit(samples_of(chosen))
        return tried[chosen]

    def step(chosen: Flips, how: str) -> Step:
        indices, cost = tuple(sorted(chosen)), misfit(chosen)
        ranking = [(tuple(sorted(flips)), tried[flips]) for flips in sorted(tried, key=tried.__getitem__)[:10]]
        return Step(
            Wavelet(samples_of(chosen), match.cumulant.dt),
            cost,
            summary=f"{len(chosen)} of {len(zeros)} zeros are reflected, {how}.",
            details={"flips": indices, "ranking": ranking},
            pictures=(Zeros("Zeros in the z-plane", zeros, indices),),
        )

    if flips is not None:
        yield step(frozenset(flips), "as you chose")
        return
    yield step(frozenset(), "at the start")
    every = range(len(zeros))
    if len(zeros) <= _EXHAUSTIVE_UP_TO:
        choices = (frozenset(chosen) for count in range(len(zeros) + 1) for chosen in combinations(every, count))
        yield step(min(choices, key=misfit), "the best of all choices")
        return
    # Alternate zeros in and out give roughly constant phase, which is where real wavelets tend to lie.
    best: Flips = frozenset()
    shuffled = random.permutation(len(zeros))[: len(zeros) // 2].tolist()
    for start in (every[::2], every[1::2], (), shuffled):
        for chosen in _descend(frozenset(start), len(zeros), misfit):
            if misfit(chosen) < misfit(best):
                best = chosen
                yield step(best, "by a search from four starts")
    yield step(best, "by a search from four starts")


def _descend(chosen: Flips, count: int, misfit: Callable[[Flips], float]) -> Iterator[Flips]:
    """Take every flip of one zero, or of two neighbours, that helps, until none does."""
    moves = [{index} for index in range(count)] + [{index, index + 1} for index in range(count - 1)]
    while True:
        before = chosen
        for move in moves:
            chosen = min(chosen, chosen ^ move, key=misfit)
        yield chosen
        if misfit(chosen) > misfit(before) - 1e-4:
            return


def steps(
    problem: Problem,
    *,
    order: int,
    flips: tuple[int, ...] | None,
    amplitude: str,
    lag_window: str,
    lag_length: float | None,
) -> Iterator[Step]:
    match = problem.match(order, lag_window, lag_length)
    yield from reflect_zeros(match, minimum_phase_samples(problem, amplitude), problem.random(), flips)


METHOD = Method(
    "roots",
    "Reflect the minimum-phase wavelet's zeros (Sacchi & Ulrych 2000)",
    steps,
    (
        order_option(4),
        Option("flips", tuple, None, "Indices of the zeros to reflect, in place of a search", label="Zeros to reflect"),
        AMPLITUDE,
        *LAG_WINDOW,
    ),
    label="Reflected zeros",
)
