import numpy as np
import pytest
from scipy import signal

import hoswidgets as hw
from benchmarks import cases
from hoswidgets import synthetic
from hoswidgets.run.preparation import prepare
from hoswidgets.statistics.coherence import bed_times
from hoswidgets.statistics.warping import local_delays, quick_analytic, sample_at
from tests.support import angle_between


@pytest.mark.slow
@pytest.mark.parametrize("trouble", cases.TROUBLES)
def test_no_kind_of_noise_moves_the_phase(trouble):
    for seed in (900, 901):
        traces, truth, phase = cases.SYNTHETIC[f"sparse, {trouble}"](seed)
        result = hw.estimate(traces)
        assert result.phase_resolved and angle_between(result.phase, phase) < max(result.phase_margin, 5)
        assert result.wavelet.similarity(truth) > 0.97


@pytest.mark.parametrize(
    ("trouble", "words"),
    [
        ("hum, 8 dB", "hum at 60"),
        ("spikes, 6 dB", "spikes"),
        ("8-bit samples", "8 bits"),
        ("AGC of 0.25 s", "AGC"),
        ("swell, 5 dB", "for noise"),
        ("blue noise, 6 dB", "for noise"),
        ("a drifting baseline", "drifting"),
        ("4% clipped", "clipped"),
    ],
)
def test_the_conditioning_says_what_it_found(trouble, words):
    assert words in " ".join(prepare(cases.SYNTHETIC[f"sparse, {trouble}"](900)[0]).notes)
    assert words not in " ".join(prepare(cases.SYNTHETIC["sparse, white noise, 10 dB"](900)[0]).notes)


def test_noisy_and_reversed_traces_are_dropped():
    data = synthetic.line()[0].data.copy()
    data[30], data[70] = np.random.default_rng(0).normal(size=600), -data[70]
    kept = hw.Conditioning().apply(hw.Traces(data, 0.004)).headers["trace"]
    assert sorted(set(range(120)) - set(kept)) == [30, 70]


def test_neighbours_measure_noise_in_the_wavelets_own_band(truth):
    clean = synthetic.record(truth, synthetic.folded(synthetic.sparse((1, 800)), 60))
    found = hw.estimate(synthetic.with_noise(clean, 6, like=truth)).noise_level
    assert found == pytest.approx(np.sqrt(0.25 / 1.25), rel=0.2)


def test_short_unrelated_traces_are_not_taken_for_noisy_neighbours():
    for seed in range(12):
        traces = synthetic.record(synthetic.ormsby(), synthetic.skewed((200, 170), seed=seed), snr=10, seed=seed)
        assert prepare(traces).problem.section.independent_traces > 100


def test_an_air_gun_bubble_is_recovered():
    pulse = np.pad(synthetic.ormsby(phase=40).amplitudes, (0, 70))
    truth = hw.Wavelet(pulse - 0.5 * np.roll(pulse, 40), 0.004)
    traces = synthetic.record(truth, synthetic.generalised_gaussian((20, 500), seed=4), snr=15)
    assert hw.estimate(traces, length=0.6).wavelet.similarity(truth) > 0.97


def test_warping_kernels_equal_their_definitions():
    random, times = np.random.default_rng(0), np.arange(300.0)
    shifted = times + random.uniform(-3, 3, (2, 300))
    np.testing.assert_allclose(
        sample_at(np.tile(np.sin(0.9 * times), (2, 1)), shifted)[:, 20:-20], np.sin(0.9 * shifted)[:, 20:-20], atol=4e-3
    )
    burst = np.sin(0.7 * times) * np.hanning(300)
    np.testing.assert_allclose(quick_analytic(burst[None])[0], signal.hilbert(burst), atol=1e-3)
    late, early = (quick_analytic(np.sin(0.7 * (times - lag))[None]) for lag in (1.3, 0))
    assert local_delays(late, early, 9)[0, 50:-50] == pytest.approx(1.3, abs=0.03)
    offsets = np.cumsum(random.uniform(-0.2, 0.2, (2, 300)), axis=1)
    beds = times - offsets[0]
    expected = beds + np.interp(beds, times - offsets[1], offsets[1])
    np.testing.assert_allclose(bed_times(offsets, np.array([1]), np.array([0]))[0], expected, atol=1e-9)


def test_a_band_that_arrives_late_is_not_taken_for_noise():
    truth = synthetic.mixed_phase(synthetic.ormsby(length=0.3), share=0.4, seed=12)
    traces = synthetic.record(truth, synthetic.skewed((200, 170), seed=12), snr=10, seed=12)
    result = hw.estimate(traces, "zero-phase", length=0.3)
    assert np.corrcoef(*(np.abs(each.spectrum(512)[1]) for each in (result.wavelet, truth)))[0, 1] > 0.98


@pytest.mark.slow
@pytest.mark.parametrize("power", [-1, -0.5, 1, 3])
def test_broad_coloured_noise_stays_out_of_the_wavelet(power):
    truth, errors = synthetic.ricker(24, phase=65), []
    for seed in range(6):
        traces = cases.coloured(synthetic.record(truth, synthetic.sparse((20, 600), seed=seed)), seed, 5, power)
        result = hw.estimate(traces)
        errors.append(angle_between(result.phase, 65))
        assert errors[-1] < 1.5 * result.phase_margin and result.wavelet.similarity(truth) > 0.97
    assert np.sqrt(np.mean(np.square(errors))) < 4


def test_a_wavelet_that_passes_zero_hertz_has_no_drift():
    smooth = hw.Wavelet(np.hanning(21), 0.004)
    for seed in range(6):
        assert "drifting" not in " ".join(
            prepare(synthetic.record(smooth, synthetic.sparse((8, 200), seed=seed))).notes
        )


@pytest.mark.parametrize("density", [0.003, 0.01])
def test_lone_reflections_are_not_spikes(density):
    for seed in range(4):
        traces = synthetic.record(synthetic.ricker(35, phase=70), synthetic.sparse((20, 600), density, seed=seed))
        assert "spike" not in " ".join(prepare(traces).notes)


@pytest.mark.slow
def test_bursts_of_noise_do_not_make_the_reflections_look_steady():
    truth = synthetic.ricker(24, phase=-50)
    for seed in range(4):
        traces, random = (
            synthetic.record(truth, synthetic.sparse((20, 600), seed=seed), snr=25),
            np.random.default_rng(seed),
        )
        bursts = np.abs(np.arange(600) - random.integers(600, size=(20, 1))) < 12
        noisy = traces.with_data(traces.data + 2 * traces.data.std() * bursts * random.normal(size=bursts.shape))
        assert hw.estimate(noisy, "zero-phase").wavelet.dominant_frequency == pytest.approx(24, abs=6)
