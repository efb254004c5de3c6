"""Damped iterative linear inversion of the cumulant (Lü & Wang 2007, section 4)."""

from collections import deque
from collections.abc import Iterator

import numpy as np

from ..statistics import fourier
from ..statistics.coherence import spread_indices
from ..statistics.matching import CumulantMatch, Linearisation
from ..values.checks import Array, InputError
from ..values.estimate import Step
from ..values.options import Option
from ..values.pictures import Curves
from ..values.wavelet import Wavelet
from ..weighing.problem import Problem
from .declaration import LAG_WINDOW, Method, Start, order_option
from .restraint import Restraint, restraint_of, weighed

_DAMPING_RANGE = (1e-9, 1e6)  # judged: from an undamped step to one too short to matter


def invert(
    match: CumulantMatch,
    samples: Array,
    *,
    restraint: Restraint | None = None,
    damping: float = 0.1,
    iterations: int = 60,
    tolerance: float = 1e-5,
) -> Iterator[Step]:
    """Yield the start, then each update w += (F'F + mu I)^-1 F' (c - m(w)) of eq. 29 and 30.

    The paper fixes mu. Here it falls after a step that lowers the misfit, and a step that does not
    is retried with a larger one, so the misfit never rises.

    A `restraint` adds its penalty to the misfit |c - m(w)|^2, and its slope and curvature to the update.
    """
    dt = match.cumulant.dt
    samples, sign = match.scaled(samples)

    def linearise(wavelet: Array) -> tuple[Linearisation, float]:
        """All that is minimised, and the share of the cumulant that is explained."""
        fit = match.linearise(wavelet, sign)
        return fit + restraint.linearise(wavelet) if restraint else fit, 1 - fit.misfit

    here, _ = linearise(samples)
    yield Step(Wavelet(samples, dt), here.misfit, damping, "The inversion is at its starting wavelet.")
    for done in range(1, iterations + 1):
        while True:
            trial = samples + here.update(damping)
            there, explained = linearise(trial)
            if there.misfit < here.misfit:
                break
            damping *= 5
            if damping > _DAMPING_RANGE[1]:
                return
        if restraint and (lag := round(restraint.lag_of(trial))):
            # Off centre, one tail is cut short, and no small step can slide the wavelet along.
            slid = fourier.delay(trial, -lag)
            slid = slid + linearise(slid)[0].update(damping)
            if (centred := linearise(slid))[0].misfit < there.misfit:
                trial, (there, explained) = slid, centred
        converged = here.misfit - there.misfit < tolerance * here.misfit
        summary = (
            f"After {done} iteration{'s' if done > 1 else ''} the wavelet explains {explained:.1%} of the cumulant."
        )
        yield Step(Wavelet(trial, dt), there.misfit, damping, summary)
        if converged:
            return
        samples, here, damping = trial, there, max(damping / 2, _DAMPING_RANGE[0])


def steps(
    problem: Problem,
    *,
    initial: Start,
    order: int,
    plain: bool,
    per_trace: bool,
    max_traces: int,
    lag_window: str,
    lag_length: float | None,
    damping: float,
    iterations: int,
    tolerance: float,
) -> Iterator[Step]:
    prior = None if plain else restraint_of(problem)

    def solve(part: Problem) -> Iterator[Step]:
        match = part.match(order, lag_window, lag_length)
        start = part.fitted_to_size(initial(part))
        restraint = weighed(prior, problem, part, order) if prior else None
        return invert(match, start, restraint=restraint, damping=damping, iterations=iterations, tolerance=tolerance)

    if not per_trace:
        yield from solve(problem)
        return
    live = np.flatnonzero(problem.section.data.any(axis=1) & (problem.section.lengths > problem.size))
    if not len(live):
        raise InputError("No single trace is longer than the wavelet. Shorten length, or pool the traces.")
    found: list[Step] = []
    similarity = np.zeros((max_traces, max_traces))
    for count, row in enumerate(live[spread_indices(len(live), max_traces)], start=1):
        one = Problem(problem.section.rows(slice(row, row + 1)), problem.dt, problem.size, problem.seed)
        found += deque(solve(one), maxlen=1)
        alike = [found[-1].wavelet.similarity(step.wavelet) for step in found]
        similarity[count - 1, :count] = similarity[:count, count - 1] = alike
        yield _most_similar(found, similarity[:count, :count])


def _most_similar(found: list[Step], similarity: Array) -> Step:
    """The paper's choice: the wavelet whose correlations with all the others add up highest."""
    index = int(np.argmax(similarity.sum(axis=1)))
    chosen = found[index].wavelet.standardised()
    wavelets = tuple(step.wavelet.standardised().aligned_with(chosen) for step in found)
    ensemble = np.array([wavelet.at(chosen.times) for wavelet in wavelets])
    lines = {"chosen": chosen.amplitudes}
    return Step(
        chosen,
        found[index].misfit,
        found[index].damping,
        f"Of {len(found)} traces inverted alone, number {index + 1} gave the wavelet most like the others.",
        {"wavelets": wavelets, "chosen": index},
        (Curves("One wavelet per trace", "Time (ms)", "Amplitude", chosen.times * 1e3, lines, ensemble),),
    )


METHOD = Method(
    "inversion",
    "Damped iterative linear inversion of the cumulant (Lü & Wang 2007)",
    steps,
    (
        Option(
            "initial",
            Wavelet,
            "best",
            "Starting wavelet; best is the initializer with the least misfit",
            label="Initializer",
        ),
        order_option(4),
        Option(
            "plain",
            bool,
            False,
            "Match the cumulant alone, as the paper does, with no pull toward the measured spectrum and a smooth phase",
            label="Paper's plain form",
        ),
        Option(
            "per_trace",
            bool,
            False,
            "Invert each trace alone and keep the most typical wavelet",
            label="Trace by trace",
        ),
        Option(
            "max_traces", int, 24, "Evenly spaced traces inverted with per_trace", "", (1, 2000), label="Most traces"
        ),
        *LAG_WINDOW,
        Option("damping", float, 0.1, "First damping, relative to the diagonal of F'F", "", _DAMPING_RANGE),
        Option("iterations", int, 60, "Most iterations", "", (0, 100_000), label="Most iterations"),
        Option("tolerance", float, 1e-5, "Stop when the misfit falls by less than this share", "", (0, 1)),
    ),
    label="Cumulant inversion",
)
