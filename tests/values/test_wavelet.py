import numpy as np
import pytest
from scipy import signal

import hoswidgets as hw
from hoswidgets import synthetic
from hoswidgets.statistics import fourier
from tests.support import MIXED, angle_between, score


@pytest.mark.parametrize("degrees", [-85, -30, 0, 45, 90])
def test_rotation_follows_the_stated_convention(degrees):
    zero = synthetic.ricker(length=1.0)
    x, radians = zero.amplitudes, np.radians(degrees)
    expected = x * np.cos(radians) - signal.hilbert(x).imag * np.sin(radians)
    np.testing.assert_allclose(zero.rotated(degrees).amplitudes, expected, atol=1e-4)
    assert angle_between(zero.rotated(degrees).phase, degrees) < 0.05


@pytest.mark.parametrize("seed", range(8))
def test_standard_form_forgets_shift_scale_and_polarity(seed):
    random = np.random.default_rng(seed)
    wavelet = synthetic.ricker(phase=random.uniform(-85, 85), length=0.4)
    moved = fourier.delay(wavelet.amplitudes, random.uniform(-8, 8)) * random.choice([-1e-9, 1e9])
    standard = hw.Wavelet(moved, 0.004, random.normal()).standardised()
    np.testing.assert_allclose(standard.at(wavelet.times), wavelet.amplitudes, atol=3e-3)


def test_a_full_band_wavelet_keeps_its_samples():
    standard = hw.Wavelet(MIXED, 0.004).standardised()
    np.testing.assert_allclose(np.abs(standard.amplitudes), np.abs(MIXED))


@pytest.mark.parametrize(("old", "new"), [(0.004, 0.001), (0.001, 0.004), (0.002, 0.003)])
def test_resampling_matches_the_formula(old, new):
    resampled = synthetic.ricker(25, dt=old).resampled(new)
    square = (np.pi * 25 * resampled.times) ** 2
    np.testing.assert_allclose(resampled.amplitudes, (1 - 2 * square) * np.exp(-square), atol=1e-4)


def test_similarity_agrees_with_a_direct_search():
    first, second = synthetic.ricker(phase=20), synthetic.berlage()
    assert first.similarity(second) == pytest.approx(score(first, second), abs=1e-3)
    back = hw.Wavelet(-first.amplitudes, first.dt, 0.3).aligned_with(first)
    assert back.t0 == pytest.approx(first.t0)
    np.testing.assert_allclose(back.amplitudes, first.amplitudes)


def test_bad_wavelets():
    with pytest.raises(hw.InputError, match="all zeros"):
        hw.Wavelet([0, 0], 0.004)
    with pytest.raises(hw.InputError, match="one row"):
        hw.Wavelet(np.eye(2), 0.004)
