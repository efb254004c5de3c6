"""Train the networks with JAX, and calibrate them on wells that they never saw."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from ..evidence import network
from ..evidence.geology import kind_scores
from ..evidence.prior import Prior
from ..values.checks import Array, InputError
from .calibration import calibrate
from .examples import Example, example

MEMBERS = 3  # one network alone is overconfident; each leaves out a third of the wells
# Each is calibrated alone, and their mean bears this much more. To measure it: python -m benchmarks.calibration LOGS
TOGETHER = 1.09
_PIECE = 256  # points, or about a second: the same wells make many more different pieces than whole traces
_BATCH = (8, 8, 16)  # pieces of each kind
# How much a wrong vote costs for each kind. Spikes must not mislead the votes, and Gaussian values cannot inform them.
_VOTE_WEIGHTS = (0.3, 0.0, 1.0)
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
    members, trials, tested = [], [], examples // 5
    for left_out in range(MEMBERS):
        say(f"Training network {left_out + 1} of {MEMBERS}.")
        seen = [each for index, third in enumerate(beds) if index != left_out for each in third]
        members.append(_fit([others[0][tested:], others[1][tested:], seen], steps, random))
        unseen = [others[0][:tested], others[1][:tested], beds[left_out][: 3 * tested]]
        trials += [(kind, *sums(Prior((members[-1],)), each)) for kind, group in enumerate(unseen) for each in group]
    sharpness = np.quantile([each.sharpness for third in beds for each in third], _NARROWEST_SHARE)
    kinds, arrows, scores = map(np.array, zip(*trials, strict=True))
    vote_scale, kind_scale = calibrate(kinds, arrows, scores, say)
    return Prior(tuple(members), TOGETHER * vote_scale, kind_scale, float(sharpness))


def sums(prior: Prior, each: Example) -> tuple[complex, Array]:
    """An example's arrow and the scores of its kinds, before any scaling."""
    votes, scores = prior.read(each.analytic, each.live, each.sharpness)
    return votes.sum(), kind_scores(votes.sum(), scores.sum(axis=0))


def _first_weights(random: np.random.Generator) -> dict[str, Array]:
    """Random, but with half of the filters near the identity, where a plain heavy-tailed score starts."""
    weights = {name: random.normal(size=shape) / np.sqrt(shape[1]) for name, shape in network.SHAPES.items()}
    lags = np.arange(network.TAPS) - network.TAPS // 2
    weights["filters"] *= 8 * np.exp(-0.5 * (lags / np.geomspace(1.5, 8, network.FILTERS)[:, None]) ** 2)
    weights["filters"][: network.FILTERS // 2, network.TAPS // 2] += 3
    for name, scale in (("out", 0.1), ("out_bias", 0), ("hidden_bias", 0)):
        weights[name] *= scale
    return {name: values.astype(np.float32) for name, values in weights.items()}


def _pieces(series: Sequence[Array], random: np.random.Generator) -> tuple[Array, Array]:
    """A batch of inputs and their live points, from each kind's examples laid end to end. Half run backwards."""
    span = np.arange(_PIECE + 2 * network.REACH)
    cuts = [
        rows[:, random.integers(rows.shape[1] - len(span), size=(count, 1)) + span]
        for rows, count in zip(series, _BATCH, strict=True)
    ]
    batch = np.concatenate(cuts, axis=1).swapaxes(0, 1)
    given, live = batch[:, :-1], batch[:, -1, network.REACH : -network.REACH]
    given[::2], live[::2] = network.backwards(given[::2]), live[::2, ::-1].copy()
    return given, live


def _fit(groups: Sequence[Sequence[Example]], steps: int, random: np.random.Generator) -> dict[str, Array]:
    """Maximise the likelihood of the true kind, and of the true rotation."""
    try:
        import jax
        import optax
    except ImportError as error:
        raise InputError('Training needs JAX. Install it with: pip install ".[train]"') from error
    kinds = np.repeat(np.arange(len(_BATCH)), _BATCH)

    def loss(weights: Any, given: Any, live: Any) -> Any:
        votes, scores = network.forward(weights, given, jax.numpy)
        arrows = (votes * live).sum(axis=1)
        sizes = jax.numpy.sqrt(arrows.real**2 + arrows.imag**2 + 1e-9)
        any_rotation = sizes + jax.numpy.log(jax.scipy.special.i0e(sizes))
        totals = (scores * live[:, None]).sum(axis=2).at[:, 2].add(any_rotation)
        wrong_kind = -jax.nn.log_softmax(totals + np.log(_BATCH))[np.arange(len(kinds)), kinds]
        return (wrong_kind + (any_rotation - arrows.real) * np.take(_VOTE_WEIGHTS, kinds)).mean()

    rate = optax.warmup_cosine_decay_schedule(0, _LEARNING_RATE, steps // 20, steps)
    optimiser = optax.chain(optax.clip_by_global_norm(1.0), optax.adamw(rate, weight_decay=_WEIGHT_DECAY))

    @jax.jit
    def step(weights: Any, state: Any, given: Any, live: Any) -> Any:
        updates, state = optimiser.update(jax.grad(loss)(weights, given, live), state, weights)
        return optax.apply_updates(weights, updates), state

    series = [
        np.hstack(
            [np.vstack([network.inputs(each.analytic, each.live, each.sharpness)[0], each.live]) for each in group]
        )
        for group in groups
    ]
    weights = _first_weights(random)
    state = optimiser.init(weights)
    for _ in range(steps):
        weights, state = step(weights, state, *_pieces(series, random))
    return {name: np.array(values) for name, values in weights.items()}
