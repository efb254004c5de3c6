"""The likelihood method, with only as much freedom as the window's independent evidence supports."""

from collections.abc import Iterator
from dataclasses import replace

from ..blind.families import CONSTANT
from ..values.estimate import Step
from ..weighing.problem import Problem
from . import likelihood
from .declaration import Method

_ANY_TAILS = 2.0  # standard errors of kurtosis, below which a fitted phase is mere noise
_NEAR_CHANCE = 76.0  # judged: degrees of margin, where pure chance gives 81
# EM fits about a hundred numbers, and gains on the smooth phase only where each is known to some 15 degrees.
_PLENTIFUL = 1500  # Fisher's information on the phase, per square radian
# Sparse reflectors can be picked out one by one, which Fisher's information of the blurred traces underrates.
_SPARSE_INFORMATION, _SPARSE_SAMPLES = 0.3, 450  # in one sample, and how many such samples


def _supports_free_phase(problem: Problem) -> bool:
    """Refining every sample pays on plentiful or sparse data, provided that they are not real beds.

    On those, EM would take thin layers for part of the wavelet. It also needs one wavelet for all times.
    """
    smooth, samples = problem.shape.smooth, problem.whitened.independent_samples
    plentiful = smooth.information_per_sample * samples >= _PLENTIFUL
    sparse = smooth.information_per_sample >= _SPARSE_INFORMATION and samples >= _SPARSE_SAMPLES
    return (plentiful or sparse) and problem.shape.kinds.independent > 0.5 and problem.fading.is_slight


def steps(problem: Problem) -> Iterator[Step]:
    samples = problem.independent_samples
    freedom = "smooth"
    if (
        abs(problem.kurtosis.significance) < _ANY_TAILS
        and problem.blind.evidence.margin > _NEAR_CHANCE
        and problem.assumed.family in (None, CONSTANT)
    ):
        freedom = "none"
    elif problem.assumed.family is None and _supports_free_phase(problem):
        freedom = "free"
    evidence = f"the window holds about {float(f'{samples:.2g}'):,.0f} independent samples"
    for step in likelihood.steps(problem, freedom=freedom):
        model, details = step.details.get("model"), dict(step.details)
        if freedom == "none":
            chosen, summary = "none", f"Kept zero phase, because {evidence} and they look Gaussian."
            details["phase"] = 0.0
        elif step.details.get("refined"):
            chosen = "free"
            summary = f"Left the phase free, because {evidence} and their heavy tails can fix every sample."
        elif model == CONSTANT:
            chosen = "constant"
            summary = f"Chose a nearly constant phase, because {evidence} and they favour no curve over it."
        elif model:
            chosen = "smooth"
            summary = f"Chose a smooth phase ({model}), because {evidence}: enough for that, and no more."
        else:
            chosen, summary = "none", step.summary
        yield replace(step, summary=summary, details={**details, "freedom": chosen})


METHOD = Method("auto", "Likelihood, with the freedom that the evidence supports", steps, label="Automatic")
