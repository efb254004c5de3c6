import numpy as np
import pytest

import hoswidgets as hw
from hoswidgets import synthetic

SPIKES = np.bincount([150, 250, 340], [1, -0.7, 0.5], 500)


@pytest.mark.parametrize(
    "wavelet",
    [synthetic.ormsby(phase=70), synthetic.berlage(), synthetic.mixed_phase(synthetic.ormsby())],
    ids=["rotated", "causal", "mixed"],
)
@pytest.mark.filterwarnings("ignore:This wavelet peaks")
def test_zero_phasing_keeps_amplitudes_and_event_times(wavelet):
    traces = synthetic.record(wavelet, SPIKES)
    fixed = hw.zero_phase(traces, wavelet).data[0]
    before, after = np.abs(np.fft.rfft(traces.data[0])), np.abs(np.fft.rfft(fixed))
    np.testing.assert_allclose(after, before, atol=0.01 * before.max())
    assert (fixed.argmax(), fixed.argmin()) == (150, 250)
    np.testing.assert_allclose(fixed[151:165], fixed[149:135:-1], atol=0.01)


def test_a_wavelet_of_another_rate_is_resampled():
    traces = synthetic.record(synthetic.ricker(phase=60), SPIKES)
    found = hw.zero_phase(traces, synthetic.ricker(phase=60, dt=0.001)).data
    expected = synthetic.record(synthetic.ricker(), SPIKES).data
    np.testing.assert_allclose(found / found.max(), expected, atol=0.01)


def test_wiener_equals_damped_least_squares():
    wavelet = hw.Wavelet([0.4, 1, -0.6], 0.004)
    traces = synthetic.record(wavelet, SPIKES, snr=20)
    peak = np.abs(np.fft.rfft(wavelet.amplitudes, 4096)).max()
    matrix = sum(value * np.eye(500, k=1 - k) for k, value in enumerate(wavelet.amplitudes / peak))
    expected = 1.05 * np.linalg.solve(matrix.T @ matrix + 0.05 * np.eye(500), matrix.T @ traces.data[0])
    np.testing.assert_allclose(hw.deconvolve(traces, wavelet, noise=0.05).data[0, 30:-30], expected[30:-30], atol=1e-3)


def test_sparse_deconvolution_finds_the_spikes(truth):
    found = hw.deconvolve(synthetic.record(truth, SPIKES, snr=20), truth, "sparse").data[0]
    assert np.corrcoef(found, SPIKES)[0, 1] > 0.99


@pytest.mark.parametrize("run", [hw.zero_phase, hw.deconvolve])
def test_mutes_stay_muted_and_nothing_wraps_round(run, truth):
    data = synthetic.record(truth, np.eye(3, 500, 495), snr=80).data * [[1], [1], [0]]
    data[1, :50] = 0
    out = run(hw.Traces(data, 0.004), truth).data
    assert not out[1, :50].any() and not out[2].any()
    assert np.abs(out[0, :50]).max() < 0.02 * np.abs(out[0]).max()


def test_bad_arguments(traces, truth):
    with pytest.raises(hw.InputError, match="Wavelet"):
        hw.zero_phase(traces, truth.amplitudes)
    with pytest.raises(hw.InputError, match="noise"):
        hw.deconvolve(traces, truth, noise=-1)
    with pytest.raises(hw.InputError, match="units"):
        hw.zero_phase(traces, hw.Wavelet(truth.amplitudes, 4))
