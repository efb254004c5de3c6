"""The inversion's restraint, against finite differences and known wavelets."""

from dataclasses import replace

import numpy as np
import pytest

import hoswidgets as hw
from hoswidgets import synthetic
from hoswidgets.methods.inversion import invert
from hoswidgets.methods.registry import starting_wavelet
from hoswidgets.methods.restraint import restraint_of
from hoswidgets.run.preparation import prepare
from hoswidgets.statistics.matching import CumulantMatch
from tests.support import rotated, score

MIXED_ORMSBY = synthetic.mixed_phase(synthetic.ormsby(), seed=1)


@pytest.fixture(scope="module")
def problem():
    traces = synthetic.record(synthetic.ricker(30), synthetic.sparse((10, 400)), snr=20)
    return prepare(traces, 0.2, prior=False).problem


@pytest.fixture(scope="module")
def restraint(problem):
    return restraint_of(problem)


@pytest.fixture(scope="module")
def centre(problem, restraint):
    return np.fft.irfft(restraint.centre)[: problem.size]


def test_the_slope_equals_finite_differences(restraint, centre):
    held = replace(restraint, rotation_precision=30.0, variance=0.3)
    samples = 3 * np.roll(rotated(centre, 25), 2) + 0.02 * np.random.default_rng(0).normal(size=len(centre))
    steps = 1e-6 * np.eye(len(samples))
    slope = np.array([held.linearise(samples + h).misfit - held.linearise(samples - h).misfit for h in steps]) / 2e-6
    np.testing.assert_allclose(held.linearise(samples).descent, -slope / 2, atol=0.01 * np.abs(slope).max())


def test_the_curvature_at_the_centre_equals_finite_differences(restraint, centre):
    held = replace(restraint, rotation_precision=30.0, variance=0.3)
    matrix = held.linearise(centre).normal_matrix
    for step in 1e-5 * np.random.default_rng(0).normal(size=(5, len(centre))):
        assert held.linearise(centre + step).misfit == pytest.approx(step @ matrix @ step, rel=0.01)


def test_gain_delay_and_rotation_are_free_and_ringing_is_not(restraint, centre):
    for moved in (-7 * centre, np.roll(centre, 3), rotated(centre, 40), rotated(centre, 90)):
        assert restraint.linearise(moved).misfit < 1
    ringing = centre + 0.3 * (np.roll(centre, 12) + np.roll(centre, -12))
    assert restraint.linearise(ringing).misfit > 20


def test_a_held_rotation_costs_its_squared_sine(restraint, centre):
    turned = rotated(centre, 30)
    added = replace(restraint, rotation_precision=8.0).linearise(turned).misfit - restraint.linearise(turned).misfit
    assert added == pytest.approx(8 * 0.5**2, rel=0.02)


def test_an_exact_cumulant_overrules_a_wrong_centre(problem, restraint, centre):
    truth = problem.fitted_to_size(synthetic.mixed_phase(synthetic.ricker(30), seed=1))
    match = CumulantMatch(hw.moment(hw.Wavelet(truth, problem.dt), 4, problem.size - 1))
    weak, strong = (list(invert(match, centre, restraint=replace(restraint, variance=v)))[-1] for v in (1e-7, 1.0))
    assert score(weak.wavelet, truth) > 0.999 > 0.98 > score(centre, truth)
    assert score(strong.wavelet, centre) > 0.999


@pytest.mark.parametrize("initial", ["zero-phase", "minimum-phase"])
def test_it_descends_from_its_initializer_and_loses_nothing_on_sparse_data(initial):
    traces = synthetic.record(MIXED_ORMSBY, synthetic.sparse((30, 600)), snr=15)
    common = {"length": 0.2, "prior": False}
    steps = list(hw.iterate(traces, "inversion", initial=initial, **common))
    assert score(steps[0].wavelet, hw.estimate(traces, initial, **common).wavelet) > 0.9999
    assert len(steps) > 5 and (np.diff([step.misfit for step in steps]) < 0).all()
    assert score(steps[-1].wavelet, MIXED_ORMSBY) > 0.99 > score(steps[0].wavelet, MIXED_ORMSBY)


def test_the_plain_form_minimises_the_cumulants_misfit_alone():
    traces = synthetic.record(MIXED_ORMSBY, synthetic.sparse((2, 400)), snr=10)
    problem = prepare(traces, 0.2, prior=False).problem
    match, start = problem.match(4), problem.fitted_to_size(starting_wavelet("kurtosis", problem))
    plain, held = (
        hw.estimate(traces, "inversion", length=0.2, prior=False, initial="kurtosis", plain=each)
        for each in (True, False)
    )
    alone = list(invert(match, start))
    assert plain.misfits == pytest.approx([step.misfit for step in alone])
    assert plain.misfits[-1] == pytest.approx(match.misfit(alone[-1].wavelet.amplitudes), abs=1e-4)
    assert plain.misfits[-1] < match.misfit(held.wavelet.amplitudes)


@pytest.mark.slow
def test_it_does_not_ring_on_the_real_line(usgs):
    def late_share(plain):
        wavelet = hw.estimate(usgs.select(time=(0.8, 3.6)), "inversion", initial="kurtosis", plain=plain).wavelet
        return np.sum(wavelet.amplitudes[np.abs(wavelet.times) > 0.04] ** 2) / np.sum(wavelet.amplitudes**2)

    assert late_share(plain=False) < 0.04 < late_share(plain=True)
