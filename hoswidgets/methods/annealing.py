"""Very fast simulated annealing on the cumulant misfit (Velis & Ulrych 1996, as told by Lü & Wang 2007)."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..statistics import fourier
from ..statistics.annealing import sweep
from ..statistics.matching import CumulantMatch
from ..values.checks import Array
from ..values.estimate import Step
from ..values.options import Option
from ..values.pictures import Curves
from ..values.wavelet import Wavelet
from ..weighing.problem import SHORTEST_BAND_LIMITED, Problem
from .declaration import LAG_WINDOW, Method, order_option
from .inversion import invert

_MOVES = 6  # per sample and sweep; they share the one costly pass over the cumulant
_HEAT = (0.1, 1e-6)  # first and last temperature of acceptance, divided by the number of samples
_REACH = (1.0, 1e-3)
_REPORTS = 40


def anneal(match: CumulantMatch, random: np.random.Generator, sweeps: int, chains: int) -> Iterator[Step]:
    """Cool several chains from random wavelets, side by side, and yield the best wavelet so far."""
    full = match.cumulant.dense()
    full = full.reshape(-1, *full.shape[-2:])
    # Start with the energy in the middle, so that the wavelet does not freeze against one end.
    taper = fourier.cosine_taper(match.size, 1.0)
    states = random.uniform(-1, 1, (chains, match.size)) * taper
    progress = np.linspace(0, 1, sweeps)
    heats = _HEAT[0] * (_HEAT[1] / _HEAT[0]) ** progress / match.size
    reaches = _REACH[0] * (_REACH[1] / _REACH[0]) ** progress
    best, history = (np.inf, states[0]), []
    for stage in np.array_split(np.arange(sweeps), min(_REPORTS, sweeps)):
        for state in states:
            state[:] = _centred(state)
            overlap = match.overlap(state)
            for k in stage:
                draws = random.random((match.size, _MOVES, 2))
                overlap = sweep(full, state, overlap, match.order, reaches[k], heats[k], draws)
        now = min(((match.misfit(state), state.copy()) for state in states), key=lambda pair: pair[0])
        best = min(best, now, key=lambda pair: pair[0])
        history.append((stage[-1] + 1, max(now[0], 1e-16), heats[stage[-1]]))
        done, misfits, temperatures = np.array(history).T
        lines = {"misfit": misfits, "temperature": temperatures}
        yield Step(
            Wavelet(best[1], match.cumulant.dt),
            best[0],
            summary=f"After {done[-1]:.0f} sweeps the wavelet explains {1 - best[0]:.1%} of the cumulant.",
            details={"temperature": float(temperatures[-1])},
            pictures=(Curves("Cooling", "Sweep", "Misfit, temperature", done, lines, log_y=True),),
        )


def _centred(samples: Array) -> Array:
    """Rescale, and slide a long wavelet's energy to the middle: the misfit hardly notices either."""
    offset = len(samples) / 2 - np.average(np.arange(len(samples)), weights=samples**4)
    if len(samples) >= SHORTEST_BAND_LIMITED and abs(offset) > len(samples) / 6:
        samples = np.roll(samples, round(offset))
    return 0.9 * samples / np.abs(samples).max()


def steps(
    problem: Problem, *, order: int, sweeps: int, polish: bool, lag_window: str, lag_length: float | None
) -> Iterator[Step]:
    match = problem.match(order, lag_window, lag_length)
    # Short wavelets have the deepest false minima, and cost least, so they get more chains.
    for step in anneal(match, problem.random(), sweeps, chains=int(np.clip(100 // problem.size, 1, 12))):
        yield step
    if polish:
        for polished in invert(match, step.wavelet.amplitudes):
            summary = f"Annealed and polished, the wavelet explains {1 - (polished.misfit or 0):.1%} of the cumulant."
            yield replace(polished, summary=summary, pictures=step.pictures)


METHOD = Method(
    "annealing",
    "Very fast simulated annealing of the cumulant misfit (Velis & Ulrych 1996)",
    steps,
    (
        order_option(4),
        Option("sweeps", int, 200, "Passes over the wavelet's samples while it cools", "", (1, 1_000_000)),
        Option("polish", bool, True, "Finish with the linear inversion", label="Polish by inversion"),
        *LAG_WINDOW,
    ),
    label="Simulated annealing",
)
