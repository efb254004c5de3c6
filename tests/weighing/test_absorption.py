import math

import numpy as np
import pytest
from scipy import signal

import hoswidgets as hw
from hoswidgets import synthetic
from hoswidgets.conditioning.whitening import vote_weights
from hoswidgets.run.scripts import script
from tests.support import ROOT, angle_between, shared, turn_between

SOURCE = synthetic.ormsby(phase=40, length=0.8)


def record(q=80, dispersed=True, series=None, source=SOURCE):
    clean = synthetic.record(source, synthetic.sparse((16, 800)) if series is None else series)
    return synthetic.with_noise(synthetic.absorbed(clean, q, dispersed=dispersed), 45)


def true_at(time, q=80, dispersed=True, source=SOURCE):
    """Constant Q from its definition, with the envelope's peak put back at time zero, and the rotation there."""
    hertz, spectrum = source.spectrum(2048)
    spectrum = spectrum * np.exp(hertz * time / q * (2j * dispersed * np.log(hertz / 40 + 1e-9) - np.pi))
    pulse = np.fft.ifft(spectrum * np.abs(spectrum), 32768)
    return hw.Wavelet(np.fft.fftshift(np.fft.irfft(spectrum)), 0.004), np.angle(pulse[np.abs(pulse).argmax()], deg=True)


@pytest.fixture(scope="module")
def dispersed():
    return hw.estimate(record())


@pytest.mark.parametrize("is_dispersed", [True, False])
def test_q_and_dispersion_are_found_and_the_wavelet_follows_them(is_dispersed, dispersed):
    result = dispersed if is_dispersed else hw.estimate(record(dispersed=False))
    low, high = result.absorption.q_range
    assert low < 80 < high < 2 * low and result.absorption.pattern == "constant Q"
    assert abs(result.absorption.dispersed - is_dispersed) < 0.05
    for time in (0.4, result.time, 2.8):
        here, (truth, phase) = result.at(time), true_at(time, dispersed=is_dispersed)
        assert here.time == time and here.wavelet.similarity(truth) > 0.98
        assert angle_between(here.phase, phase) < max(here.phase_margin, 5) < 30
        assert np.all(here.wavelet_band.lower <= here.wavelet.amplitudes)


def test_going_to_another_time_and_back_changes_next_to_nothing(dispersed):
    back = dispersed.at(2.6).at(dispersed.time)
    assert back.wavelet.similarity(dispersed.wavelet) > 0.998 and angle_between(back.phase, dispersed.phase) < 1
    assert back.phase_margin == pytest.approx(dispersed.phase_margin, abs=1)


def test_a_steady_record_has_one_wavelet(result):
    assert result.absorption.q == result.absorption.q_range[1] == math.inf and result.absorption.pattern == "steady"
    assert result.at(0.1).wavelet.similarity(result.wavelet) > 0.9999


@pytest.mark.slow
def test_what_the_user_states_is_kept():
    fixed, stated = (hw.estimate(record(), **given) for given in ({"q": math.inf}, {"q": 120, "dispersed": False}))
    assert fixed.at(3).wavelet is fixed.wavelet and fixed.at(3).phase_margin == pytest.approx(
        fixed.phase_margin, abs=0.1
    )
    assert stated.absorption.q_range == pytest.approx((120, 120)) and stated.absorption.dispersed == 0
    exec(script(fixed.at(1.0)), names := {"traces": record()})
    assert names["result"].time == 1 and names["result"].phase == fixed.at(1.0).phase


@pytest.mark.parametrize("change", ["brightens", "not constant Q"])
def test_other_changes_are_followed_and_named(change):
    data = synthetic.record(SOURCE, synthetic.sparse((16, 900))).data
    dull = signal.sosfiltfilt(signal.butter(2, 30, fs=250, output="sos"), data)
    share = np.interp(np.arange(900), *(([0, 900], [1, 0]) if change == "brightens" else ([0, 450, 900], [0, 1, 0])))
    result = hw.estimate(synthetic.with_noise(hw.Traces(data + share * (dull - data), 0.004), 40))
    dullest = 0.2 if change == "brightens" else 1.8
    assert result.absorption.pattern == change
    assert result.at(dullest).wavelet.dominant_frequency < 0.85 * result.at(3.4).wavelet.dominant_frequency


def test_a_seafloor_is_carried_down_by_the_dispersion():
    series = synthetic.sparse((16, 800)) * (np.arange(800) > 130)
    series[:, 100] = 3
    line = record(series=series, source=(source := synthetic.ormsby(phase=170, length=0.8)))
    blind, seafloor = hw.estimate(line), hw.estimate(line, "seafloor")
    phase = true_at(2.8, source=source)[1]
    assert turn_between(seafloor.phase, phase) > 30
    for deep in (hw.combine(blind, seafloor).at(2.8), hw.combine(blind, seafloor, time=(2.7, 2.9))):
        assert deep.polarity_resolved and turn_between(deep.phase, phase) < deep.phase_margin < 25
    scan = hw.scan(line, anchors=seafloor, progress=False)
    assert scan.attrs["dispersed"] > 0.5 and scan.attrs["q"] == pytest.approx(80, rel=0.2)
    assert turn_between(float(scan.field[-1, 0]), true_at(float(scan.time[-1]), source=source)[1]) < 20


def test_time_that_holds_only_noise_is_left_out():
    line = synthetic.record(SOURCE, synthetic.folded(synthetic.sparse((1, 500)), 30), snr=20)
    noise = synthetic.with_noise(hw.Traces(np.tile(line.data, 2), 0.004), -40, like=synthetic.ricker(12)).data
    padded = hw.estimate(hw.Traces(np.c_[line.data, noise / noise.std() * line.data.std()], 0.004))
    alone = hw.estimate(line)
    assert "little but noise" in " ".join(padded.conditioning) and padded.time < 1.3
    assert padded.wavelet.similarity(alone.wavelet) > 0.98 and padded.phase_margin < 1.5 * alone.phase_margin


def test_a_record_that_grows_dull_keeps_its_signal():
    """Without neighbours to ask, the low bands must not seem to ignore the reflections."""
    line = synthetic.with_agc(record(q=40, dispersed=False), 0.8)
    assert "ignores" not in " ".join(hw.estimate(line, "zero-phase").conditioning)


def test_noise_is_reported_and_can_be_left_in(truth):
    line = synthetic.with_noise(synthetic.line(truth, shape=(30, 600))[0], 0, like=synthetic.ricker(7, length=0.6))
    cleaned, raw = (hw.estimate(line, "zero-phase", conditioning=hw.Conditioning(noise=on)) for on in (True, False))
    assert "for noise" in " ".join(cleaned.conditioning) and "for noise" not in " ".join(raw.conditioning)
    assert raw.wavelet.dominant_frequency < 0.75 * cleaned.wavelet.dominant_frequency


@pytest.mark.slow
@pytest.mark.parametrize(("name", "most"), [("line_472", 33), ("gundih", 25)])
def test_real_lines_keep_the_band_that_neighbours_share(name, most):
    saved = np.load(shared(f"lines/{name}.npz"))
    result = hw.estimate(hw.Traces(saved["data"][:200].astype(float), float(saved["dt"])))
    assert 10 < result.wavelet.dominant_frequency < most and result.noise_level < 0.4


def test_the_votes_weights_equal_finite_differences():
    frequencies = np.linspace(0, 1, 129)
    passed, change = np.exp(-(((frequencies - 0.3) / 0.2) ** 4)), 1e-6 * np.sin(7 * frequencies)
    pulse = np.fft.ifft(passed * np.exp(1j * change), 512)
    assert vote_weights(passed) @ change == pytest.approx(np.angle(np.sum(pulse**3 * pulse.conj())) / 2, rel=1e-4)


def test_it_is_all_saved(dispersed, result, tmp_path):
    for index, each in enumerate([dispersed, dispersed.at(0.5), result]):
        each.save(tmp_path / f"{index}.json")
        back = hw.load_estimate(tmp_path / f"{index}.json")
        assert repr(back) == repr(each) and back.absorption.q_range == each.absorption.q_range
        np.testing.assert_array_equal(back.at(1.9).wavelet.amplitudes, each.at(1.9).wavelet.amplitudes)
        assert back.at(1.9).phase_margin == each.at(1.9).phase_margin


def test_files_of_each_version_can_be_asked_for_another_time():
    old, new = (hw.load_estimate(ROOT / f"tests/saved/estimate-{version}.json") for version in (1, 3))
    assert old.absorption is None and old.at(0.1).wavelet is old.wavelet
    assert new.absorption.q == pytest.approx(80, rel=0.2) and new.at(2.8).wavelet.similarity(true_at(2.8)[0]) > 0.98


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({"q": 0}, "positive"),
        ({"q": 0.01}, "1/Q"),
        ({"q": "high"}, "number"),
        ({"dispersed": 1}, "True"),
        ({"family": "x"}, "one of"),
    ],
)
def test_bad_statements(traces, given, cause):
    with pytest.raises(hw.InputError, match=cause):
        hw.estimate(traces, **given)


def test_a_time_outside_the_record(result):
    for time in (-0.1, 1500):
        with pytest.raises(hw.InputError, match="outside the record"):
            result.at(time)


def test_noise_on_one_trace_does_not_hide_the_loss():
    for seed in range(3):
        line = synthetic.with_noise(synthetic.absorbed(synthetic.line(shape=(1, 750), snr=80, seed=seed)[0], 80), 20)
        found = hw.estimate(line, "zero-phase").absorption
        assert found.pattern == "constant Q" and found.q < 250
