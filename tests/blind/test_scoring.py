"""The compiled network against the plain numpy form that training uses."""

import numpy as np
import pytest

from hoswidgets.blind import network
from hoswidgets.blind.prior import load_prior
from hoswidgets.blind.scoring import scored


@pytest.mark.parametrize("count", [1, 249, 250, 251, 700])
@pytest.mark.parametrize(("rotations", "backwards"), [(4, False), (4, True), (6, True)])
def test_the_kernel_equals_the_layers(count, rotations, backwards):
    random, weights = np.random.default_rng(count), load_prior(True).members[1]
    parts = random.standard_t(2, (2, 3, 2, count + 2 * network.REACH)).astype(np.float32)
    context = random.normal(size=(2, 2, parts.shape[3])).astype(np.float32)
    votes, scores = scored(weights, parts, context, rotations, backwards)
    for version in range(3):
        given = np.concatenate([parts[:, version], context], axis=1).T
        if backwards:  # reversing time negates the phase
            given = given[::-1] * np.float32([[1], [-1], [1], [1]])
        plain = network.forward(weights, np.ascontiguousarray(given), rotations)
        expected = (plain.votes[::-1].conj(), plain.scores[::-1]) if backwards else (plain.votes, plain.scores)
        np.testing.assert_allclose(votes[version], expected[0].T, atol=2e-4)
        np.testing.assert_allclose(scores[version], expected[1].transpose(1, 2, 0), atol=2e-4)
