import math
from dataclasses import replace

import numpy as np
import pytest

import hoswidgets as hw
from hoswidgets import synthetic
from hoswidgets.values.selection import Horizon


def correlation(first, second):
    return np.corrcoef(first.data.ravel(), second.data.ravel())[0, 1]


def by_definition(traces, q, decibels, dispersed, reference):
    """Wang's sum over every frequency for every sample."""
    size, limit = 4 * len(traces.times), 10 ** (decibels / 20)
    hertz, elapsed = np.fft.rfftfreq(size, traces.dt)[1:], np.maximum(traces.times, 0)[:, None]
    left = np.exp(-np.pi * hertz * elapsed / q)
    steadying = 1 / (4 * limit * (limit - 1)) if decibels else 1e30
    turn = 2 * np.pi * (traces.times - traces.t0)[:, None] - dispersed * 2 * elapsed / q * np.log(hertz / reference)
    kernel = (left + steadying) / (left**2 + steadying) * np.exp(1j * hertz * turn)
    spectra = np.fft.rfft(traces.data, size)
    return (spectra[:, :1] + 2 * spectra[:, 1:] @ kernel.T).real / size


@pytest.fixture(scope="module")
def line():
    return synthetic.line(shape=(6, 600))[0]


@pytest.mark.parametrize(
    ("q", "decibels", "dispersed", "t0"),
    [(80, 40, True, 0), (30, 20, True, 1.5), (60, 30, False, 0.3), (40, 0, True, 0), (100, 40, True, -0.4)],
)
def test_it_equals_the_definition(q, decibels, dispersed, t0):
    clean = synthetic.line(shape=(3, 700), snr=200)[0].data
    traces = hw.Traces(clean * np.hanning(700), 0.004, t0)
    found = hw.compensate(traces, q, gain_limit=decibels, dispersed=dispersed, reference=55).data
    expected = by_definition(traces, q, decibels, dispersed, 55)
    assert np.linalg.norm(found - expected) < (0.01 if decibels else 1e-4) * np.linalg.norm(expected)


@pytest.mark.parametrize("dispersed", [True, False])
@pytest.mark.parametrize("t0", [0, 0.3])
def test_it_restores_what_was_absorbed(line, dispersed, t0):
    line = hw.Traces(line.data, line.dt, t0)
    dull = synthetic.absorbed(line, 90, dispersed=dispersed)
    assert correlation(dull, line) < 0.85 and correlation(hw.compensate(dull, 90, dispersed=dispersed), line) > 0.98


def test_phase_alone_leaves_the_loss(line):
    undone = hw.compensate(synthetic.absorbed(line, 60), 60, phase_only=True)
    assert correlation(undone, synthetic.absorbed(line, 60, dispersed=False)) > 0.999


def test_a_long_tone_is_raised_to_the_limit_and_keeps_its_times_at_the_reference():
    times = 0.002 * np.arange(60_000)
    tone = np.cos(2 * np.pi * 40 * times + 0.1)
    out = hw.compensate(hw.Traces(tone, 0.002), 500, gain_limit=20).data[0]
    gains = (out * np.exp(-2j * np.pi * 40 * times - 0.1j)).reshape(-1, 25).mean(axis=1)[20:-20] * 2
    assert np.abs(gains).max() == pytest.approx(10, rel=0.01) and abs(gains[-1]) == pytest.approx(1, rel=0.01)
    assert np.abs(np.angle(gains, deg=True)).max() < 0.5


def test_mutes_stay_muted_and_no_loss_changes_nothing(line):
    data = line.data * (np.arange(600) > 50) * (np.arange(600) < 550) * (np.arange(6) > 0)[:, None]
    out = hw.compensate(line.with_data(data), 80).data
    np.testing.assert_array_equal(out == 0, data == 0)
    np.testing.assert_array_equal(hw.compensate(line, math.inf).data, line.data)


def test_a_window_on_a_horizon_keeps_its_two_way_times(line):
    dull = synthetic.absorbed(line, 100)
    window = {"horizon": Horizon({"trace": np.array([0, 5])}, np.array([0.6, 1.6])), "time": (-0.4, 0.6)}
    found, expected = hw.compensate(dull.select(**window), 100), line.select(**window)
    assert correlation(found.select(time=(-0.35, 0.55)), expected.select(time=(-0.35, 0.55))) > 0.99


@pytest.mark.parametrize("dispersed", [True, False])
def test_a_result_says_what_to_undo(line, dispersed):
    dull = synthetic.absorbed(line, 80, dispersed=dispersed)
    result = hw.estimate(dull, "kurtosis", q=80, dispersed=dispersed)
    for given in (result, result.absorption):
        np.testing.assert_allclose(hw.compensate(dull, given).data, hw.compensate(dull, 80, dispersed=dispersed).data)
    np.testing.assert_allclose(hw.compensate(dull, result, dispersed=True).data, hw.compensate(dull, 80).data)
    with pytest.warns(UserWarning, match="40%, so the phase was left alone"):
        hw.compensate(dull, replace(result.absorption, dispersed=0.4))


@pytest.mark.parametrize(
    ("q", "options", "cause"),
    [
        (0, {}, "positive"),
        (-80, {}, "positive"),
        (0.01, {}, "1/Q"),
        (math.nan, {}, "finite"),
        (synthetic.ricker(), {}, "holds no Q"),
        (80, {"gain_limit": -3}, "gain_limit"),
        (80, {"reference": 0}, "hertz"),
        (80, {"dispersed": "no"}, "dispersed"),
        (80, {"phase_only": True, "dispersed": False}, "nothing to undo"),
    ],
)
def test_bad_arguments(line, q, options, cause):
    with pytest.raises(hw.InputError, match=cause):
        hw.compensate(line, q, **options)
