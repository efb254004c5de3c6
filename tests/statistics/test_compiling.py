"""Kernels equal their plain numpy forms, and compiling is announced."""

import numba
import numpy as np
from scipy import stats

from hoswidgets.blind.densities import _student
from hoswidgets.conditioning.interference import medians
from hoswidgets.statistics import compiling
from hoswidgets.statistics.warping import _spread

RANDOM = np.random.default_rng(0)


def test_students_cost_and_slope():
    values, t = RANDOM.standard_t(3, (7, 45)), stats.t(5, scale=np.sqrt(3 / 5))
    cost, slopes = _student(values.T, 5.0)
    np.testing.assert_allclose(cost, np.sum(t.logpdf(0) - t.logpdf(values)))
    np.testing.assert_allclose(slopes.T, (t.logpdf(values - 1e-6) - t.logpdf(values + 1e-6)) / 2e-6, atol=1e-6)


def test_values_of_blocks_are_interpolated():
    values = RANDOM.normal(size=(3, 9))
    expected = [np.interp(np.arange(50), 6 * np.arange(9) + 2.5, row) for row in values]
    np.testing.assert_allclose(_spread(values, 6, 50), expected, atol=1e-12)


def test_medians_of_ragged_rows():
    values, counted = RANDOM.normal(size=(20, 31)), RANDOM.random((20, 31)) < 0.6
    assert medians(values, counted).tolist() == [np.median(row[own]) for row, own in zip(values, counted, strict=True)]


def test_compiling_is_announced_once():
    told, double = [], numba.njit(lambda x: 2 * x)
    with compiling.announced(lambda: told.append(compiling.is_compiling())):
        assert (double(1), double(1.5)) == (2, 3)
    assert told == [True]
