"""Measure the calibrated constants of the blind verdict, from logs that may be trained on. It takes ten minutes.

The prior's own scales are calibrated when it is trained.
"""

import numpy as np

from hoswidgets.evidence import blind, network
from hoswidgets.evidence.prior import Prior
from hoswidgets.run.preparation import prepare
from hoswidgets.training import fitting
from hoswidgets.training.calibration import calibrate
from hoswidgets.training.examples import example

from . import cases
from .accuracy import arguments


def steady_help(logs, seeds):
    lines = (cases.real_beds(logs, seconds, seed)[0] for seconds in (1, 2, 3) for seed in seeds)
    helps = [prepare(line).problem.blind.curve_help for line in lines]
    print(f"STEADY_HELP is {blind.STEADY_HELP:g}. Of constant phases, 1 in 40 passes {np.quantile(helps, 0.975):.2f}.")


def together(logs, seed):
    """Train without the first and last eighth of the wells, and try the networks on those, alone and together."""
    held, random = len(logs) // 8 + 1, np.random.default_rng(seed)
    prior = fitting.train(logs[held:-held], examples=1000, steps=2000, seed=seed, say=print)
    kinds = np.repeat(range(len(network.KINDS)), (300, 300, 1500))
    trials = [example(network.KINDS[kind], logs[:held] + logs[-held:], random) for kind in kinds]

    def scale(members):
        arrows, scores = zip(*(fitting.sums(Prior(members), each) for each in trials), strict=True)
        return calibrate(kinds, np.array(arrows), np.array(scores), print)[0]

    ratio = scale(prior.members) / np.mean([scale((member,)) for member in prior.members])
    print(f"TOGETHER is {fitting.TOGETHER:g}. Together the networks bear {ratio:.2f} times the scale of one alone.")


if __name__ == "__main__":
    given, seeds, logs = arguments(__doc__)
    if not logs:
        raise SystemExit("Name some logs.")
    steady_help(logs, seeds)
    together(logs, given.seed)
