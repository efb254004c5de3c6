"""The likelihood method, with only as much freedom as the window's independent evidence supports."""

from collections.abc import Iterator
from dataclasses import replace

from ..evidence.problem import Problem
from ..evidence.smooth_phase import SmoothPhase, mean_spectrum
from ..values.estimate import Step
from . import likelihood
from .declaration import Method

_ANY_EVIDENCE = 2.0  # standard errors of kurtosis, below which a fitted phase is mere noise


def _supports_free_phase(smooth: SmoothPhase) -> bool:
    """Refining every sample pays on plentiful or sparse data, provided that they behave as the model says."""
    plentiful = smooth.information >= 1500
    sparse = smooth.information_per_sample >= 0.3 and smooth.independent_samples >= 450
    return (plentiful or sparse) and smooth.excess_redundancy < 1.5 + smooth.information / 2000


def steps(problem: Problem) -> Iterator[Step]:
    smooth, white = problem.smooth_phase, problem.whitened
    samples = smooth.independent_samples
    freedom = "smooth"
    if smooth.non_gaussianity < _ANY_EVIDENCE:
        freedom = "none"
    elif _supports_free_phase(smooth):
        freedom = "free"
    evidence = f"the window holds about {float(f'{samples:.2g}'):,.0f} independent samples"
    for step in likelihood.steps(problem, freedom=freedom):
        model, details = step.details.get("model"), dict(step.details)
        if freedom == "none":
            chosen, summary = "none", f"Kept zero phase, because {evidence} and they look Gaussian."
            details["phase"] = problem.wavelet_of(mean_spectrum(smooth.fit_all(), white)).phase
        elif step.details.get("refined"):
            chosen = "free"
            summary = f"Left the phase free, because {evidence} and their heavy tails can fix every sample."
        elif model == "constant":
            chosen = "constant"
            summary = f"Chose a nearly constant phase, because {evidence} and they favour no curve over it."
        elif model:
            chosen = "smooth"
            summary = f"Chose a smooth phase ({model}), because {evidence}: enough for that, and no more."
        else:
            chosen, summary = "none", step.summary
        yield replace(step, summary=summary, details={**details, "freedom": chosen})


METHOD = Method("auto", "Likelihood, with the freedom that the evidence supports", steps)
