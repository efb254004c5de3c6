import numpy as np
import pytest
from scipy import signal

import hoswidgets as hw
from hoswidgets import synthetic
from hoswidgets.methods import bispectrum, homomorphic, msmg
from hoswidgets.methods.registry import METHODS, STARTS
from tests.support import MIXED, angle_between, score

pytestmark = pytest.mark.slow

ASSUMING = {"zero-phase", "minimum-phase", "msmg"}  # these cannot take the shape of a rotated Ormsby


@pytest.mark.parametrize("name", sorted(STARTS.keys() - ASSUMING))
def test_each_method_finds_a_rotated_wavelet_in_standard_form(name, traces, truth):
    method, options = STARTS[name]
    result = hw.estimate(traces, method.name, length=0.16, **options)
    assert score(result.wavelet, truth) > 0.96  # zero phase scores 0.92
    assert len(result.wavelet.amplitudes) == 40 and np.abs(result.wavelet.amplitudes).max() == pytest.approx(1)
    times = np.linspace(-0.4, 0.4, 8001)
    assert abs(times[np.argmax(np.abs(signal.hilbert(result.wavelet.at(times))))]) < 0.0006


def test_assumed_phases(traces):
    assert abs(hw.estimate(traces, "zero-phase", amplitude="autocorrelation").phase) < 0.5
    truth = synthetic.minimum_phase(synthetic.ormsby())
    found = hw.estimate(synthetic.record(truth, synthetic.sparse((20, 500)), snr=60), "minimum-phase", length=0.2)
    assert score(found.wavelet, truth) > 0.97


@pytest.mark.parametrize("method", ["nc", "roots", "annealing", "polycepstrum", "inversion", "auto"])
def test_four_samples_from_exponential_noise(method):
    data = signal.lfilter(MIXED, 1, np.random.default_rng(5).exponential(size=200_000) - 1)
    assert score(hw.estimate(hw.Traces(data, 0.004), method, length=0.016).wavelet, MIXED) >= 0.99


@pytest.mark.parametrize("method", METHODS)
def test_every_method_runs_on_the_real_line(method, usgs):
    window = usgs.select(time=(0.8, 3.6), traces=slice(40, None))
    result = hw.estimate(window, method, length=0.16)
    assert 12 < result.wavelet.dominant_frequency < 40
    if result.phase_resolved and not result.assumed:  # no method may be sure of what the default rules out
        usual = hw.estimate(window, length=0.16)
        assert angle_between(result.phase, usual.phase) <= result.phase_margin + usual.phase_margin
    else:
        assert "90% interval" not in result.verdict


@pytest.mark.parametrize("method", ["inversion", "kurtosis", "auto", "bispectrum"])
def test_reflectivity_of_negative_kurtosis(method, truth):
    traces = synthetic.record(truth, np.random.default_rng(0).uniform(-1, 1, (100, 1000)), snr=20)
    options = {"order": 4} if method == "bispectrum" else {}
    assert angle_between(hw.estimate(traces, method, length=0.16, **options).phase, 50) < 12


@pytest.mark.parametrize("initial", ["zero-phase", "minimum-phase", "nc3", "mtm4", synthetic.ricker(dt=0.001)])
def test_inversions_from_different_starts_agree(initial, traces, truth):
    result = hw.estimate(traces, "inversion", length=0.16, initial=initial)
    assert score(result.wavelet, truth) > 0.985 and result.misfits[-1] < result.misfits[0]


def test_per_trace_inversion_keeps_the_most_similar_wavelet(traces):
    result = hw.estimate(traces, "inversion", length=0.12, per_trace=True, max_traces=6)
    wavelets = result.details["wavelets"]
    assert len(wavelets) == 6
    assert result.details["chosen"] == np.argmax([sum(score(w, other) for other in wavelets) for w in wavelets])


def test_annealing_repeats_by_seed(traces):
    runs = [hw.estimate(traces, "annealing", length=0.1, sweeps=10, polish=False, seed=s).misfits for s in (1, 1, 2)]
    assert runs[0] == runs[1] != runs[2]


def test_flipping_a_zero_changes_the_phase_and_not_the_autocorrelation(traces):
    plain, flipped = (hw.estimate(traces, "roots", length=0.1, flips=flips).wavelet for flips in ((), (2, 3)))
    spectra = [np.abs(w.spectrum()[1]) / np.linalg.norm(w.amplitudes) for w in (plain, flipped)]
    np.testing.assert_allclose(*spectra, atol=0.05)
    assert score(plain, flipped) < 0.98


@pytest.mark.parametrize("base", ["zero-phase", "minimum-phase"])
def test_bekaras_case(base):
    truth = synthetic.mixed_phase(synthetic.ormsby(length=0.3), share=0.4, seed=9)
    traces = synthetic.record(truth, synthetic.skewed((200, 170), seed=9), snr=10, seed=9)
    assert score(hw.estimate(traces, "bispectrum", length=0.3, gap=0.2, base=base).wavelet, truth) >= 0.97


def test_projection_confines_the_filter_and_keeps_it_all_pass():
    chirp = np.exp(40j * np.linspace(0, 1, 129) ** 2)
    factor = bispectrum.limit_duration(chirp, np.ones(129), 4)
    np.testing.assert_allclose(np.abs(factor), 1)
    assert np.sum(np.fft.irfft(factor)[5:-4] ** 2) < 0.02 < np.sum(np.fft.irfft(chirp)[5:-4] ** 2)


def test_gao_and_zhangs_table_6():
    truth = synthetic.gabor(40.3, 0.02, phase=73.9, dt=0.002, length=0.12)
    draws = (
        synthetic.record(truth, synthetic.generalised_gaussian((1, 512), 0.9, seed=s), snr=6, seed=s)
        for s in range(200)
    )
    assert np.median([abs(hw.estimate(each, "msmg", length=0.12).details["frequency"] - 40.3) for each in draws]) <= 1


@pytest.mark.parametrize("rate", msmg.RATES)
def test_each_rate_holds_for_a_true_scale_mixture(rate):
    random = np.random.default_rng(0)
    pairs = random.multivariate_normal([0, 0], [[1, 0.6], [0.6, 1]], 2_000_000)
    early, late = map(int, rate.split(","))
    # A common scale multiplies moments and cumulants alike, so the Gaussian's moment ratio is the rate.
    measured = np.mean(pairs[:, 0] ** early * pairs[:, 1] ** late) / np.mean(pairs[:, 0] ** (early + late))
    assert np.polynomial.polynomial.polyval(0.6, msmg.RATES[rate]) == pytest.approx(measured, abs=0.01)


def test_the_direct_rate_is_the_cumulants(traces):
    data = traces.data[:1] - traces.data[0].mean()
    c4, lags = hw.cumulant(hw.Traces(data, 0.004), 4, 9), np.arange(10)
    np.testing.assert_allclose(msmg.observed_rate(data, "2,2", 10, True), c4.at(0, lags, lags) / c4.at(0, 0, 0))


def test_trias_amplitude_spectrum():
    truth = synthetic.mixed_phase(synthetic.ricker(25))
    found = hw.estimate(
        synthetic.record(truth, synthetic.sparse((750, 199)), snr=25), "homomorphic", length=0.2
    ).wavelet
    assert np.corrcoef(*(np.abs(w.spectrum(512)[1]) for w in (found, truth)))[0, 1] >= 0.99


def test_both_unwrappings_give_a_known_phase():
    piece = np.pad([1, 0.5], (13, 6))[None]  # three samples after the middle
    omega = np.linspace(0, np.pi, 257)
    for unwrapping in ("plain", "oppenheim"):
        found = homomorphic.unwrapped_phase(piece, 512, slice(None), unwrapping)[0]
        np.testing.assert_allclose(found, -3 * omega + np.angle(1 + 0.5 * np.exp(-1j * omega)), atol=1e-3)
