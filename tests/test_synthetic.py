import numpy as np
import pytest
from scipy import stats

import hoswidgets as hw
from hoswidgets import synthetic


def amplitude(wavelet):
    spectrum = np.abs(np.fft.rfft(wavelet.amplitudes, 1000))  # a quarter of a hertz a bin
    return spectrum / spectrum.max()


@pytest.mark.parametrize("make", [synthetic.ricker, synthetic.gabor])
def test_peak_frequency(make):
    assert np.argmax(amplitude(make(35))) / 4 == pytest.approx(35, abs=0.3)


def test_ormsby_is_a_trapezoid():
    expected = np.interp(np.arange(501) / 4, [5, 15, 50, 70], [0, 1, 1, 0])
    np.testing.assert_allclose(amplitude(synthetic.ormsby((5, 15, 50, 70), length=2)), expected, atol=0.02)


def test_phase_variants_share_an_amplitude_spectrum_and_minimum_phase_comes_first():
    zero = synthetic.ormsby()
    minimum, mixed = synthetic.minimum_phase(zero), synthetic.mixed_phase(zero)
    np.testing.assert_allclose(amplitude(minimum), amplitude(zero), atol=0.02)
    np.testing.assert_allclose(amplitude(mixed), amplitude(minimum), atol=1e-6)
    early, late = (np.cumsum(w.amplitudes**2) / np.sum(w.amplitudes**2) for w in (minimum, mixed))
    assert (early >= late - 1e-3).all() and (early - late).max() > 0.3
    assert synthetic.berlage().t0 == 0 == synthetic.berlage().amplitudes[0]


def test_reflectivity_statistics():
    shape = (100, 2000)
    assert stats.kurtosis(synthetic.sparse(shape, 0.1), axis=None) == pytest.approx(27, rel=0.1)
    assert stats.skew(synthetic.skewed(shape), axis=None) > 2
    for exponent in (1, 2, 6):
        found = stats.kurtosis(synthetic.generalised_gaussian(shape, exponent), axis=None)
        assert found == pytest.approx(stats.gennorm(exponent).stats("k"), abs=0.2)
    beds = synthetic.layered(synthetic.generalised_gaussian(shape), change=0.1, fold=0)
    assert np.corrcoef(beds[0], beds[5])[0, 1] == pytest.approx(0.9**5, abs=0.08)


def test_record_places_time_zero_on_the_reflector_and_meets_its_snr():
    spike = np.eye(1, 10, 4)
    assert synthetic.record(hw.Wavelet([1, 2], 0.004, t0=0.008), spike).data.round(9).tolist() == [
        [0] * 6 + [1, 2, 0, 0]
    ]
    series, wavelet = synthetic.sparse((50, 1000)), synthetic.ricker()
    clean, noisy = (synthetic.record(wavelet, series, snr=snr).data for snr in (None, 6))
    assert 20 * np.log10(clean.std() / (noisy - clean).std()) == pytest.approx(6, abs=0.1)
