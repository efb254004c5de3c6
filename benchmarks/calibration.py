"""Measure the calibrated constants of the verdicts, from logs that may be trained on. It takes ten minutes.

The prior's own scales are calibrated when it is trained.
"""

import numpy as np
from scipy import optimize, special

import hoswidgets as hw
from hoswidgets.blind import network
from hoswidgets.blind.prior import Prior
from hoswidgets.reflectors import picking, reflector, seafloor
from hoswidgets.reflectors.first_arrival import first_arrival
from hoswidgets.statistics.fourier import period_of
from hoswidgets.training import fitting
from hoswidgets.training.calibration import calibrate
from hoswidgets.training.examples import example
from hoswidgets.values.evidence import wrapped
from hoswidgets.weighing import problem

from . import anchors, cases
from .accuracy import arguments


def clipping(seeds):
    lines = [cases.SYNTHETIC["sparse, white noise, 10 dB"](seed) for seed in seeds]
    for share in (0.05, 0.1, 0.2):
        errors = [wrapped(hw.estimate(cases.clipped(line, share)).phase - phase, 180) for line, _, phase in lines]
        found = np.sqrt(np.mean(np.square(errors))) / share
        print(f"CLIPPED_DEGREES is {problem.CLIPPED_DEGREES:g}. With {share:.0%} clipped it comes to {found:.0f}.")


def _arrival(data):
    return first_arrival(data, period_of(data))


def lopsidedness(logs, seeds):
    """A t distribution of four degrees of freedom holds 90% within 2.13 of its scatter."""
    kinds = {
        "ONE_SIDED_DEGREES": (lambda seed: anchors.marine(logs, seed, thin_bed=True), _arrival),
        "TWO_SIDED_DEGREES": (lambda seed: anchors.buried(logs, seed), lambda x: picking.nearest_event(x, 100)),
    }
    for name, (case, pick) in kinds.items():
        pulses = [(reflector.pulse_of(pick(line.data)), phase) for line, phase in map(case, seeds)]
        errors, seen = np.array([(wrapped(pulse.degrees - phase), pulse.lopsidedness) for pulse, phase in pulses]).T
        ratios = np.sqrt(np.maximum((errors / 2.13) ** 2 - reflector.HIDDEN_LAYERING**2, 0)) / seen
        print(f"{name} is {getattr(reflector, name)}; {np.quantile(ratios, 0.9):.0f} for each unit holds 90%.")


def _first_arrivals(logs, count):
    """For lines of every kind: the signs, whether the pick is on a seafloor, its error and its lopsidedness."""
    for kind, traits in enumerate(anchors.DELIVERED.values()):
        # Seeds that no table uses, and twice as many with no water, to make the odds even.
        for seed in 100_000 * (kind + 1) + np.arange(2 * count if "no water" in traits else count):
            source = ("air gun",) if seed % 5 < 2 else ()
            line, phase, times = anchors.delivered(logs if seed % 7 < 5 else [], seed, traits + source)
            data = line.data[: 1 if seed % 11 == 0 else None]
            live = np.flatnonzero(data.any(axis=1))
            try:
                arrival = _arrival(data[live])
            except picking.NoEvent:
                continue
            miss, pulse = np.median(np.abs(arrival.times - times[live][arrival.rows])), reflector.pulse_of(arrival)
            right = "no water" not in traits and miss < arrival.period / 2
            yield seafloor.signs_of(data[live], arrival), right, abs(wrapped(pulse.degrees - phase)), pulse.lopsidedness


def seafloors(logs, count=120):
    """Fit the chance that a first arrival is a seafloor, and measure the scatter of those that are lopsided."""
    signs, right, errors, seen = map(np.array, zip(*_first_arrivals(logs, count), strict=True))
    design = np.c_[np.ones(len(signs)), signs]

    def loss(weights):
        odds = design @ weights
        return np.sum(np.logaddexp(0, odds) - right * odds), design.T @ (special.expit(odds) - right)

    fitted = optimize.minimize(loss, np.zeros(design.shape[1]), jac=True).x
    rounded = fitted.round(2).tolist()
    print(f"INTERCEPT and WEIGHTS are {[seafloor.INTERCEPT, *seafloor.WEIGHTS]}; the fit is {rounded}.")
    for knot, degrees in list(reflector.ONE_SIDED_DEGREES.items())[2:-1]:
        near = errors[right & (design @ fitted > 0) & (np.abs(seen - knot) < 0.075)]
        print(
            f"ONE_SIDED_DEGREES at {knot} is {degrees:g}; {np.quantile(near, 0.9) / 2.13:.0f} holds 90% of {len(near)}."
        )


def together(logs, seed):
    """Train without the first and last eighth of the wells, and try the networks on those, alone and together."""
    held, random = len(logs) // 8 + 1, np.random.default_rng(seed)
    prior = fitting.train(logs[held:-held], examples=1000, steps=2000, seed=seed, say=print)
    kinds = np.repeat(range(len(network.KINDS)), (300, 300, 1500))
    trials = [example(network.KINDS[kind], logs[:held] + logs[-held:], random) for kind in kinds]

    def scale(members):
        resultants, scores = zip(*(fitting.sums(Prior(members), each) for each in trials), strict=True)
        return calibrate(kinds, np.array(resultants), np.array(scores), print)[0]

    ratio = scale(prior.members) / np.mean([scale((member,)) for member in prior.members])
    print(f"TOGETHER is {fitting.TOGETHER:g}. Together the networks bear {ratio:.2f} times the scale of one alone.")


if __name__ == "__main__":
    given, seeds, logs = arguments(__doc__)
    if not logs:
        raise SystemExit("Name some logs.")
    clipping(seeds)
    lopsidedness(logs, seeds)
    seafloors(logs)
    together(logs, given.seed)
