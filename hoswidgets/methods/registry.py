"""Every method, by name."""

from collections import deque
from contextlib import suppress
from functools import partial
from typing import Any

from ..values import checks
from ..values.checks import InputError
from ..values.wavelet import Wavelet
from ..weighing.problem import Problem
from . import (
    annealing,
    assumed_phase,
    auto,
    bispectrum,
    events,
    homomorphic,
    inversion,
    kurtosis,
    likelihood,
    msmg,
    mtm,
    nc,
    polycepstrum,
    roots,
)
from .declaration import Method

METHODS: dict[str, Method] = {
    method.name: method
    for method in (
        auto.METHOD,
        likelihood.METHOD,
        inversion.METHOD,
        mtm.METHOD,
        nc.METHOD,
        annealing.METHOD,
        polycepstrum.METHOD,
        roots.METHOD,
        bispectrum.METHOD,
        kurtosis.METHOD,
        msmg.METHOD,
        homomorphic.METHOD,
        assumed_phase.ZERO_PHASE,
        assumed_phase.MINIMUM_PHASE,
    )
}

# These read one reflector, and take traces rather than a Problem.
EVENTS: dict[str, Method] = {method.name: method for method in (events.SEAFLOOR, events.REFLECTOR)}
ALL_METHODS = METHODS | EVENTS

# What may start a method: any method, with its order appended where it has a choice, such as "nc3".
STARTS: dict[str, tuple[Method, dict[str, int]]] = {name: (method, {}) for name, method in METHODS.items()} | {
    f"{name}{order}": (method, {"order": order})
    for name, method in METHODS.items()
    for option in method.options
    if option.name == "order"
    for order in option.choices
}
USUAL_STARTS = ("zero-phase", "minimum-phase", "kurtosis", "nc3", "nc4", "mtm3", "mtm4")


def arguments(method: Method, settings: dict[str, Any]) -> dict[str, Any]:
    """The keywords for `method.steps`: the settings, with each wavelet option turned into a `Start`."""
    starts = {option.name: settings[option.name] for option in method.options if option.kind is Wavelet}
    for name, start in starts.items():
        if isinstance(start, str):
            checks.choice(name, start, ["best", *STARTS])
    return settings | {name: partial(starting_wavelet, start) for name, start in starts.items()}


def starting_wavelet(start: str | Wavelet, problem: Problem) -> Wavelet:
    if isinstance(start, Wavelet):
        return start
    if start == "best":
        match, trials = problem.match(4), []
        for name in USUAL_STARTS:
            with suppress(InputError):  # zero phase never fails
                trials.append(starting_wavelet(name, problem))
        return min(trials, key=lambda wavelet: match.misfit(wavelet.amplitudes))
    method, given = STARTS[start]
    return deque(method.steps(problem, **arguments(method, method.settings(given))), maxlen=1)[0].wavelet
