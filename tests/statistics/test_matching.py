import numpy as np
import pytest

import hoswidgets as hw
from hoswidgets.statistics.annealing import sweep
from hoswidgets.statistics.matching import CumulantMatch


def full_moment(samples, order):
    return hw.moment(hw.Wavelet(samples, 1.0), order, len(samples) - 1).dense().ravel()


def random_match(order, size):
    random = np.random.default_rng(size)
    return CumulantMatch(hw.cumulant(hw.Traces(random.exponential(size=200), 1.0), order, size - 1)), random


@pytest.mark.parametrize("order", [3, 4])
@pytest.mark.parametrize("size", [2, 7, 13])
def test_gradient_and_normal_matrix_equal_finite_differences(order, size):
    match, random = random_match(order, size)
    samples = random.normal(size=size) / 2
    steps = 1e-6 * np.eye(size)
    jacobian = np.array([full_moment(samples + h, order) - full_moment(samples - h, order) for h in steps]).T / 2e-6
    residual = match.cumulant.dense().ravel() - full_moment(samples, order)
    found = match.linearise(samples)
    assert found.misfit == pytest.approx(residual @ residual)
    np.testing.assert_allclose(found.descent, jacobian.T @ residual, rtol=1e-6, atol=1e-7)
    np.testing.assert_allclose(found.normal_matrix, jacobian.T @ jacobian, rtol=1e-6, atol=1e-7)
    damped = found.normal_matrix + 0.1 * found.normal_matrix.diagonal().max() * np.eye(size)
    np.testing.assert_allclose(damped @ found.update(0.1), found.descent, atol=1e-9)


@pytest.mark.parametrize("order", [3, 4])
def test_annealing_tracks_the_misfit_without_recomputing_it(order):
    match, random = random_match(order, 9)
    samples = random.uniform(-1, 1, 9)
    before, full = match.misfit(samples), match.cumulant.dense().reshape(-1, 17, 17)
    overlap = sweep(full, samples, match.overlap(samples), order, 0.5, 0.0, random.random((9, 6, 2)))
    assert overlap == pytest.approx(match.overlap(samples))
    assert match.misfit(samples) < before
