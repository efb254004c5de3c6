"""The loss that the networks learn from, and its gradient by the chain rule through `network.forward`."""

from collections.abc import Mapping

import numpy as np
from scipy import special

from ..blind import network
from ..blind.network import FILTERS, HIDDEN, HIDDEN_TAPS, TAPS, windows
from ..values.checks import Array

Weights = Mapping[str, Array]
# Judged: what a wrong vote costs for each kind. Spikes must not mislead, and Gaussian values cannot inform.
_VOTE_WEIGHTS = np.array([0.3, 0.0, 1.0])


def loss_and_gradient(
    weights: Weights, given: Array, live: Array, kinds: Array, radians: Array
) -> tuple[float, Weights]:
    """Minus the log probability of each piece's true kind, curve and rotation, as a mean over the pieces.

    `given` is (time, 4, version, piece), and version 0 has the true curve removed. With S the summed score and A the
    summed votes, a kind and a version have the likelihood e^S, times I0(|A|) for geology with its rotation unknown.
    The true rotation p then has the probability e^Re(A e^-2ip) / I0(|A|).
    """
    versions, pieces = given.shape[2:]
    layers = network.forward(weights, given.reshape(len(given), 4, -1))
    live = np.tile(live, versions)
    resultants = np.sum(layers.votes * live, axis=0).reshape(versions, pieces).astype(complex)
    sizes = np.abs(resultants) + 1e-9
    any_rotation, its_slope = (
        sizes + np.log(special.i0e(sizes)),
        special.i1e(sizes) / special.i0e(sizes) * resultants / sizes,
    )
    totals = np.einsum("tkp,tp->kp", layers.scores, live).reshape(-1, versions, pieces).astype(float)
    totals[2] += any_rotation
    logs = special.log_softmax(totals + np.log(np.bincount(kinds))[:, None, None], axis=(0, 1))
    truth, costs, each = np.exp(2j * radians), _VOTE_WEIGHTS[kinds], np.arange(pieces)
    loss = np.mean(costs * (any_rotation[0] - (resultants[0] * truth.conj()).real) - logs[kinds, 0, each])

    by_total = np.exp(logs)
    by_total[kinds, 0, each] -= 1
    by_resultant = by_total[2] * its_slope
    by_resultant[0] += costs * (its_slope[0] - truth)
    by_vote = (by_resultant.conj().ravel() * network.turns(network.ROTATIONS)[:, None] ** 2).real.ravel()
    by_score = np.tile(by_total.reshape(len(totals), -1), network.ROTATIONS) * network.OUTPUT_SCALE
    by_output = np.vstack([by_vote, by_score]) / (network.ROTATIONS * pieces)
    return float(loss), _backward(
        weights, given, layers, by_output.astype(given.dtype) * np.tile(live, network.ROTATIONS)[:, None]
    )


def _backward(weights: Weights, given: Array, layers: network.Layers, by_output: Array) -> Weights:
    def outer(slopes: Array, values: Array) -> Array:
        return (slopes @ values.swapaxes(1, 2)).sum(axis=0)

    middle, ways = slice(HIDDEN_TAPS // 2, -(HIDDEN_TAPS // 2)), network.turns(network.ROTATIONS)
    padded = np.zeros((len(by_output) + 2 * (HIDDEN_TAPS - 1), *layers.total.shape[1:]), given.dtype)
    by_total = padded[HIDDEN_TAPS - 1 : 1 - HIDDEN_TAPS]
    root = 2 * layers.hidden + 1  # x + sqrt(1 + x^2), so the ramp's slope is root^2 / (root^2 + 1)
    root *= root
    np.multiply(weights["out"][:, :HIDDEN].T.copy() @ by_output, root / (root + 1), out=by_total)
    taps = weights["hidden"].reshape(HIDDEN, HIDDEN_TAPS, -1)[:, ::-1, :FILTERS]
    by_size = taps.transpose(2, 1, 0).reshape(FILTERS, -1) @ windows(padded, HIDDEN_TAPS)
    by_size[middle] += weights["out"][:, HIDDEN:].T.copy() @ by_output
    by_size *= layers.rotated / (1 + layers.rotated**2)
    parts = np.stack([ways.real, ways.imag], axis=1) @ given.reshape(len(given), 4, -1)[:, :2]
    return {
        "filters": 2 * outer(by_size, windows(parts.reshape(len(given), 1, -1), TAPS)),
        "hidden": outer(by_total, windows(layers.sizes, HIDDEN_TAPS)),
        "hidden_bias": by_total.sum(axis=(0, 2))[:, None],
        "out": np.hstack([outer(by_output, layers.hidden), outer(by_output, layers.sizes[middle, :FILTERS])]),
        "out_bias": by_output.sum(axis=(0, 2))[:, None],
    }
