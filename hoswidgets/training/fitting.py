"""Train the networks, and calibrate them on wells that they never saw."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
from scipy import fft

from ..blind import network
from ..blind.geology import any_rotation
from ..blind.prior import Prior
from ..conditioning.whitening import POINTS_PER_CYCLE
from ..statistics import fourier
from ..values.checks import Array, InputError
from .calibration import blueness, calibrate
from .examples import Example, example
from .gradients import Weights, loss_and_gradient

MEMBERS = 3  # one network alone is overconfident; each leaves out a third of the wells
# Each is calibrated alone, and their mean bears this much more. To measure it: python -m benchmarks.calibration LOGS
TOGETHER = 1.09
_PIECE = 240  # points, or about a second: the same wells make many more different pieces than whole traces
_LEAD = 40  # points on each side, for a change of phase and for the network to reach into
_BATCH = (7, 4, 13)  # pieces of each kind
_VERSIONS = 4  # of each piece: the true one, and others with a wrong curve
_CURVE_SIZES, _BEND_SHARES = (0.12, 0.5), np.array([1, 0.7, 0.4, 0.25])  # radians RMS, and each bend's share
_LEARNING_RATE, _WEIGHT_DECAY = 0.01, 0.05
_NARROWEST_SHARE = 0.02  # of the examples; below their sharpness the prior steps aside


def train(wells: Sequence[Array], *, examples: int, steps: int, seed: int, say: Callable[[str], Any]) -> Prior:
    """`wells` should be in order of area, so that each network is tried on other basins than its own."""
    if len(wells) < MEMBERS:
        raise InputError(f"Training needs at least {MEMBERS} wells, to test on some; got {len(wells)}.")
    random = np.random.default_rng(seed)
    thirds = [[wells[index] for index in part] for part in np.array_split(np.arange(len(wells)), MEMBERS)]
    say(f"Simulating traces from {len(wells)} wells.")
    beds = [[example("geology", third, random) for _ in range(examples)] for third in thirds]
    others = [[example(kind, (), random) for _ in range(examples)] for kind in network.KINDS[:2]]
    members, tested = [], examples // 5
    for left_out in range(MEMBERS):
        say(f"Training network {left_out + 1} of {MEMBERS}.")
        seen = [each for index, third in enumerate(beds) if index != left_out for each in third]
        members.append(_fit([others[0][tested:], others[1][tested:], seen], steps, random))
    return calibrated(members, wells, beds, [each[:tested] for each in others], say)


def calibrated(
    members: Sequence[Weights],
    wells: Sequence[Array],
    beds: Sequence[Sequence[Example]],
    others: Sequence[Sequence[Example]],
    say: Callable[[str], Any],
) -> Prior:
    """Each member has seen neither its own third of the `beds` nor the `others`, of the first two kinds."""
    trials = [
        (kind, *sums(Prior((member,)), each))
        for member, third in zip(members, beds, strict=True)
        for kind, group in enumerate([*others, third[: 3 * len(others[0])]])
        for each in group
    ]
    sharpness = np.quantile([each.sharpness for third in beds for each in third], _NARROWEST_SHARE)
    kinds, resultants, scores = map(np.array, zip(*trials, strict=True))
    vote_scale, kind_scale = calibrate(kinds, resultants, scores, say)
    return Prior(tuple(members), TOGETHER * vote_scale, kind_scale, float(sharpness), *blueness(wells))


def sums(prior: Prior, each: Example) -> tuple[complex, Array]:
    """An example's resultant and the scores of its kinds, before any scaling."""
    (votes,), (scores,) = prior.read(each.analytic[None], each.live, each.sharpness)
    return votes.sum(), scores.sum(axis=1) + np.array([0, 0, any_rotation(votes.sum())])


def _first_weights(random: np.random.Generator) -> dict[str, Array]:
    """Random, but with half of the filters near the identity, where a plain heavy-tailed score starts."""
    weights = {name: random.normal(size=shape) / np.sqrt(shape[1]) for name, shape in network.SHAPES.items()}
    lags = np.arange(network.TAPS) - network.TAPS // 2
    weights["filters"] *= 8 * np.exp(-0.5 * (lags / np.geomspace(1.5, 8, network.FILTERS)[:, None]) ** 2)
    weights["filters"][: network.FILTERS // 2, network.TAPS // 2] += 3
    for name, scale in (("out", 0.1), ("out_bias", 0), ("hidden_bias", 0)):
        weights[name] *= scale
    return {name: values.astype(np.float32) for name, values in weights.items()}


def _bends(frequencies: Array) -> Array:
    """Curves of unit RMS over a usual band, and orthogonal there to a rotation, a delay and each other."""
    top = 1 / POINTS_PER_CYCLE
    root = np.sqrt(np.interp(frequencies, top * np.array([0.04, 0.15, 0.7, 1.1]), [0, 1, 1, 0]))
    x = np.minimum(frequencies / top, 1.2)
    curves = np.c_[x**0, frequencies, np.log(x + 0.03), x**2, x**3, x**5]
    return np.linalg.solve(np.linalg.qr(curves * root[:, None] / np.linalg.norm(root)).R.T, curves.T)[2:]


def batches(groups: Sequence[Sequence[Example]], random: np.random.Generator) -> Iterator[tuple[Array, ...]]:
    """The arguments of `loss_and_gradient`, cut from each kind's examples laid end to end. Half run backwards.

    The true curve and its rivals are drawn alike, so that picking it out teaches a likelihood and no prior.
    """
    series = [
        np.hstack([[each.analytic[0], each.live[0], np.full(each.live.size, each.sharpness)] for each in group])
        for group in groups
    ]
    size, kinds = _PIECE + 2 * _LEAD, np.repeat(np.arange(len(_BATCH)), _BATCH)
    bends, kept = _bends(np.abs(fft.fftfreq(size))), slice(_LEAD - network.REACH, network.REACH - _LEAD)
    while True:
        cuts = [
            rows[:, random.integers(rows.shape[1] - size, size=(count, 1)) + np.arange(size)]
            for rows, count in zip(series, _BATCH, strict=True)
        ]
        pieces = np.concatenate(cuts, axis=1)
        pieces[:, ::2] = pieces[:, ::2, ::-1].conj()
        live, radians = pieces[1].real > 0, random.uniform(0, np.pi, len(kinds))
        sizes = np.exp(np.interp(random.random((len(kinds), 1)), (0, 1), np.log(_CURVE_SIZES))) * _BEND_SHARES
        curves = (sizes * random.normal(size=(_VERSIONS, *sizes.shape))) @ bends
        turns = random.uniform(0, np.pi, (_VERSIONS, len(kinds)))
        turns[0] = radians
        phases = (curves[0] - curves + turns[..., None]).astype(np.float32)
        spectra = fft.fft((pieces[0] * fourier.cosine_taper(size, _LEAD / size)).astype(np.complex64))
        versions = fft.ifft(spectra * fourier.phasor(phases))
        given = network.inputs(versions, live, pieces[2, :, size // 2].real)
        yield given[kept], live.T[_LEAD:-_LEAD].astype(np.float32), kinds, radians


def _fit(groups: Sequence[Sequence[Example]], steps: int, random: np.random.Generator) -> dict[str, Array]:
    """Adam with decoupled weight decay (Loshchilov & Hutter 2019), a short warm-up and a cosine decay."""
    weights = _first_weights(random)
    means, squares = ({name: np.zeros_like(each) for name, each in weights.items()} for _ in range(2))
    for step, batch in zip(range(1, steps + 1), batches(groups, random), strict=False):
        gradient = loss_and_gradient(weights, *batch)[1]
        norm = max(np.sqrt(sum(np.sum(each**2) for each in gradient.values())), 1)
        rate = _LEARNING_RATE * min(20 * step / steps, (1 + np.cos(np.pi * step / steps)) / 2)
        for name, each in weights.items():
            means[name] += 0.1 * (gradient[name] / norm - means[name])
            squares[name] += 0.001 * ((gradient[name] / norm) ** 2 - squares[name])
            direction = means[name] / (1 - 0.9**step) / (np.sqrt(squares[name] / (1 - 0.999**step)) + 1e-8)
            each -= rate * (direction + _WEIGHT_DECAY * each)
    return weights
