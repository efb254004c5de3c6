"""Fit the constants of the blind weighing, from logs that may be trained on: python -m benchmarks.weighing LOGS"""

from itertools import product
from unittest import mock

import numpy as np
from scipy import optimize

from hoswidgets import synthetic
from hoswidgets.blind import geology, tails
from hoswidgets.run.preparation import prepare
from hoswidgets.weighing.votes import noise_of

from . import cases, world
from .accuracy import arguments
from .tables import markdown

STRENGTHS, COMMON_ERRORS = (0.5, 0.75, 1.0, 1.5), (0.0, 0.15, 0.3, 0.6)


def tamed_excess():
    """Set the votes' length against the excess kurtosis e of independent reflectors, and fit e / (1 + e / most)."""
    found, shape = [], (60, 800)
    kinds = [synthetic.generalised_gaussian(shape, exponent) for exponent in (1.3, 1, 0.7)]
    for seed, series in product(range(4), [*kinds, *(synthetic.sparse(shape, each) for each in (0.2, 0.1, 0.03))]):
        problem = prepare(synthetic.record(cases.wavelet(seed)[0], series, snr=15), prior=False).problem
        survey, white = problem.survey, problem.whitened
        noise = noise_of(problem.shape.readers, survey.sums, survey.traces, survey.independent)
        errors = abs(survey.sums.votes[0]) / np.sqrt(noise[0])
        found.append((problem.kurtosis.excess, errors * white.vote_error / white.sharpness))
    (most,), _ = optimize.curve_fit(lambda excess, most: excess / (1 + excess / most), *np.transpose(found))
    print(f"TAMED_EXCESS is {tails.TAMED_EXCESS:g}; the fit is {most:.2f}.")


def _scores(line, true_at):
    problem, found = prepare(line).problem, []
    for strength, common in product(STRENGTHS, COMMON_ERRORS):
        with (
            mock.patch.object(geology, "STRENGTH", strength),
            mock.patch.object(geology.Geology, "common_error", common),
        ):
            for cached in ("survey", "blind"):
                vars(problem).pop(cached, None)
            wavelet = problem.wavelet_of(problem.blind.spectrum())
            found.append(world.bits(problem.blind.evidence, wavelet.at_rate(line.dt), true_at(problem.time)))
    return found


def strength_and_common_error(logs, seeds):
    """The score for each pair. It is flat near its peak, so round values will do."""
    means = np.mean([_scores(*world.varied_line(logs, seed)) for seed in seeds], axis=0).reshape(len(STRENGTHS), -1)
    print(f"STRENGTH is {geology.STRENGTH:g} and COMMON_ERROR is {geology.COMMON_ERROR:g}. The bits for others are:")
    rows = [[strength, *(f"{each:.3f}" for each in row)] for strength, row in zip(STRENGTHS, means, strict=True)]
    print(markdown(["strength, common error", *COMMON_ERRORS], rows))


if __name__ == "__main__":
    given, seeds, logs = arguments(__doc__)
    if not logs:
        raise SystemExit("Name some logs.")
    tamed_excess()
    strength_and_common_error(logs, seeds)
