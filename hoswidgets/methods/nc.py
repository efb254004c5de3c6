"""Normalised cumulant: the wavelet is the cumulant's outermost slice (Lü & Wang 2007, eq. 23 and 24)."""

from collections.abc import Iterator

import numpy as np
from scipy import fft

from ..statistics.lags import Cumulant
from ..values.checks import Array, InputError
from ..values.estimate import Step
from ..values.options import Option
from ..values.pictures import Curves
from ..values.wavelet import Wavelet
from ..weighing.problem import Problem
from .declaration import AMPLITUDE, Method, order_option


def outer_slice(cumulant: Cumulant, q: int) -> Array:
    """At lag q, the length less one, only the first sample meets the last, so the slice is a multiple of w."""
    times = np.arange(q + 1)
    return cumulant.at(q, times) if cumulant.order == 3 else cumulant.at(q, 0, times)


def steps(problem: Problem, *, order: int, span: float | None, amplitude: str) -> Iterator[Step]:
    """Only the slice's phase is kept, as in the paper.

    A tapered wavelet has next to nothing at its full length, so without a `span` each q is tried.
    """
    cumulant, magnitude, match = problem.cumulant(order), problem.amplitude(amplitude), problem.match(order)
    lags = range(1, problem.size) if span is None else [round(span / problem.dt)]
    if not 1 <= lags[-1] < problem.size:
        raise InputError(f"span must be from one sample up to the wavelet's length less one; got {span} s.")

    def samples_at(q: int) -> Array:
        phase = np.angle(fft.rfft(outer_slice(cumulant, q), problem.fft_size))
        return problem.samples_of(magnitude * np.exp(1j * phase))

    q = min(lags, key=lambda q: match.misfit(samples_at(q)))
    times = np.arange(q + 1) * problem.dt * 1e3
    yield Step(
        Wavelet(samples_at(q), problem.dt),
        match.misfit(samples_at(q)),
        summary=f"The phase is that of the order-{order} cumulant's slice at lag {times[-1]:g} ms.",
        details={"span": q * problem.dt},
        pictures=(Curves("The slice", "Lag (ms)", "Cumulant", times, {"slice": outer_slice(cumulant, q)}),),
    )


METHOD = Method(
    "nc",
    "Normalised cumulant: one slice (Lü & Wang 2007)",
    steps,
    (
        order_option(4),
        Option(
            "span",
            float,
            None,
            "Lag q of the slice; by default the best match",
            "s",
            (0, 1e4),
            label="Lag of the slice",
        ),
        AMPLITUDE,
    ),
    label="Normalised cumulant",
)
