import itertools

import numpy as np
import pytest

import hoswidgets as hw
from hoswidgets.statistics.lag_windows import LAG_WINDOWS, lag_window


def brute_moment(x, *lags):
    padded = np.pad(x, 50)
    return np.prod([np.roll(padded, -lag) for lag in (0, *lags)], axis=0).sum() / len(x)


def brute_cumulant(x, *lags):
    x = x - x.mean()
    if len(lags) < 3:
        return brute_moment(x, *lags)
    a, b, c = lags
    pairs = ((a, c - b), (b, c - a), (c, b - a))
    return brute_moment(x, a, b, c) - sum(brute_moment(x, p) * brute_moment(x, q) for p, q in pairs)


@pytest.mark.slow
@pytest.mark.parametrize("order", [2, 3, 4])
@pytest.mark.parametrize(("shape", "max_lag"), [((3, 41), 4), ((1, 6), 5), ((2, 9), 0)])
def test_every_lag_equals_the_definition(order, shape, max_lag):
    data = np.random.default_rng(order).exponential(size=shape) * np.arange(1, shape[0] + 1)[:, None]
    traces = hw.Traces(data, 0.004)
    cumulant, moment = hw.cumulant(traces, order, max_lag), hw.moment(traces, order, max_lag)
    dense = cumulant.dense()
    for lags in itertools.product(range(-max_lag, max_lag + 1), repeat=order - 1):
        inside = np.ptp([0, *lags]) <= max_lag
        expected = np.mean([brute_cumulant(x, *lags) for x in data]) if inside else 0
        assert dense[tuple(np.add(lags, max_lag))] == pytest.approx(expected, abs=1e-10)
        if inside:
            assert cumulant.at(*lags) == pytest.approx(expected, abs=1e-10)
            assert moment.at(*lags) == pytest.approx(np.mean([brute_moment(x, *lags) for x in data]), abs=1e-10)
    assert cumulant.dot(cumulant) == pytest.approx(np.sum(dense**2))


@pytest.mark.parametrize("order", [3, 4])
@pytest.mark.parametrize("shape", [(2, 9001), (70, 500)], ids=["cut into segments", "spread over threads"])
def test_large_inputs_equal_the_definition(order, shape):
    random = np.random.default_rng(1)
    data = random.exponential(size=shape)
    cumulant = hw.cumulant(hw.Traces(data, 0.004), order, 33)
    for lags in [*random.integers(-16, 18, (8, order - 1)), [33] * (order - 1), [0] * (order - 1)]:
        assert cumulant.at(*lags) == pytest.approx(np.mean([brute_cumulant(x, *lags) for x in data]), abs=1e-10)


def test_the_cumulant_tends_to_the_wavelets_moment():
    wavelet = hw.Wavelet([1, -0.5, 0.3], 0.004)
    traces = hw.synthetic.record(wavelet, np.random.default_rng(0).uniform(-1, 1, (10, 50_000)))
    np.testing.assert_allclose(hw.cumulant(traces, 4, 2).values, -2 / 15 * hw.moment(wavelet, 4, 2).values, atol=3e-3)


@pytest.mark.parametrize("name", LAG_WINDOWS)
def test_lag_windows_multiply_over_every_pair_of_times(name):
    cumulant = hw.cumulant(hw.Traces(np.random.default_rng(0).laplace(size=99), 0.004), 4, 8)
    weight = lag_window(name, np.array([3, -1, 5, -4, 6, 2]), 12).prod()
    assert cumulant.windowed(name, 12).at(3, -1, 5) == pytest.approx(weight * cumulant.at(3, -1, 5))
    assert lag_window(name, np.array([0, 13]), 12).tolist() == [1, 0]


def test_parzen_values():
    np.testing.assert_allclose(lag_window("parzen", np.arange(5), 4), [1, 0.71875, 0.25, 0.03125, 0])


@pytest.mark.parametrize(
    ("data", "order", "max_lag", "cause"),
    [
        (np.zeros(50), 4, 3, "all zeros"),
        (np.ones(5), 4, 5, "too short"),
        (np.ones(9000), 4, 5000, "memory"),
        (np.ones(50), 5, 3, "order"),
        (np.ones(50), 4, -1, "max_lag"),
        (np.full(50, 1e100), 4, 3, "Rescale"),
    ],
)
def test_bad_input(data, order, max_lag, cause):
    with pytest.raises(hw.InputError, match=cause):
        hw.cumulant(hw.Traces(data, 0.004), order, max_lag)


def test_lags_out_of_reach_are_refused(traces):
    with pytest.raises(hw.InputError, match="span"):
        hw.cumulant(traces, 4, 5).at(3, -3, 0)
