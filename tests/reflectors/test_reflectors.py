from functools import partial

import numpy as np
import pytest

import hoswidgets as hw
from benchmarks import anchors, cases
from hoswidgets import synthetic
from hoswidgets.reflectors import seafloor
from hoswidgets.statistics import fourier
from tests.support import shared, turn_between


@pytest.mark.parametrize("phase", [0, 70, 180, -110])
def test_the_seafloor_gives_the_wavelet_with_its_polarity(phase):
    line, _, truth = synthetic.survey(synthetic.ricker(28, phase=phase), traces=40)
    result = hw.estimate(line, "seafloor")
    assert result.phase_resolved and result.polarity_resolved and turn_between(result.phase, phase) < 6
    assert np.corrcoef(result.wavelet.amplitudes, truth.at(result.wavelet.times))[0, 1] > 0.98
    (picture,) = result.pictures
    assert picture.picks[20] == pytest.approx(0.608, abs=0.003) and len(picture.rows) == 40


def test_the_pick_follows_a_steep_seafloor_past_dead_traces(truth):
    times = 0.4 + 0.006 * np.arange(50)
    data = truth.at(0.004 * np.arange(400) - times[:, None]) + 0.03 * np.random.default_rng(0).normal(size=(50, 400))
    data[[7, 8]] = 0
    found = hw.estimate(hw.Traces(data, 0.004), "seafloor").details
    np.testing.assert_allclose(found["picks"], np.delete(times, [7, 8]), atol=1e-3)


@pytest.mark.slow
def test_the_margin_allows_for_a_thin_bed_on_every_trace():
    lines, phases = zip(*(anchors.marine([], seed, thin_bed=True) for seed in range(300, 340)), strict=True)
    results = [hw.estimate(line, "seafloor") for line in lines]
    assert (
        np.mean(
            [turn_between(each.phase, phase) <= each.phase_margin for each, phase in zip(results, phases, strict=True)]
        )
        >= 0.8
    )


@pytest.mark.slow
def test_a_mute_never_gives_a_seafloor():
    assert not any(hw.estimate(anchors.muted([], seed)[0], "seafloor").phase_resolved for seed in range(300, 345))


def _delivered(traits, seeds):
    """Each line's seafloor estimate, its error in degrees, and the true times in seconds."""
    for line, phase, times in map(partial(anchors.delivered, [], traits=traits), seeds):
        result = hw.estimate(line, "seafloor")
        yield result, turn_between(result.phase, phase), times * line.dt


@pytest.mark.slow
@pytest.mark.parametrize("trait", ["zeroed", "tapered", "shallow", "rough", "moveout", "stretch", "air gun"])
def test_a_seafloor_as_it_is_delivered(trait):
    found = [each for each in _delivered((trait,), range(300, 310)) if each[0].polarity_resolved]
    assert len(found) >= 6 and np.median([error for _, error, _ in found]) < 12
    for result, error, times in found:
        assert error < 1.5 * result.phase_margin
        assert np.median(np.abs(result.details["picks"] - times[result.details["rows"]])) < 0.005


@pytest.mark.slow
@pytest.mark.parametrize("top", ["zeroed", "rough"])
def test_a_bright_bed_is_never_taken_for_a_weak_seafloor(top):
    found = [each for each in _delivered(("weak", top), range(300, 320)) if each[0].evidence.ruled_out]
    assert len(found) >= 3  # most are refused, which is safe
    for result, error, times in found:
        assert error < 45 and np.median(np.abs(result.details["picks"] - times[result.details["rows"]])) < 0.015


def test_shallow_water_keeps_the_polarity_and_widens_the_margin(survey):
    line = survey[0]
    deep, shallow = (hw.estimate(hw.Traces(line.data[:, cut:], line.dt), "seafloor") for cut in (0, 132))
    assert shallow.polarity_resolved and turn_between(shallow.phase, 130) < 6
    assert shallow.phase_margin > 1.4 * deep.phase_margin


def test_a_direct_wave_is_no_seafloor(truth):
    times = 0.08 + 0.008 * np.arange(60)
    data = truth.at(0.004 * np.arange(400) - times[:, None]) + 0.02 * np.random.default_rng(0).normal(size=(60, 400))
    assert not hw.estimate(hw.Traces(data, 0.004), "seafloor").evidence.ruled_out


def test_what_is_no_seafloor_is_named(survey):
    line = survey[0]
    shallow = hw.Traces(line.data[:, 250:] * np.minimum(np.arange(1, 324) / 25, 1) ** 2, line.dt)
    cases = {
        "shallow-water": shallow,
        "no-water": line.select(time=(1, None)),
        "mute": line.with_data(line.data * (line.times > 1)),
    }
    for code, traces in cases.items():
        result = hw.estimate(traces, "seafloor")
        assert [each.code for each in result.diagnostics] == [code]
        assert not result.phase_resolved and not result.polarity_resolved and not result.evidence.ruled_out


@pytest.mark.parametrize(("contrast", "sign"), [("hard", 1), ("soft", -1)])
def test_a_known_reflector_on_a_rough_horizon(contrast, sign, write):
    truth, times = synthetic.ormsby(phase=-140), 0.8 + 0.002 * np.arange(30)
    data = sign * truth.at(0.004 * np.arange(400) - times[:, None])
    line = hw.Traces(data + synthetic.record(truth, 0.03 * synthetic.generalised_gaussian((30, 400))).data, 0.004)
    horizon = hw.load_horizon(write("h.csv", "trace,time_ms\n0,806\n29,862\n"))
    result = hw.estimate(line.select(horizon=horizon, time=(-0.2, 0.2)), "reflector", contrast=contrast)
    assert result.polarity_resolved and turn_between(result.phase, -140) < 5 and contrast in result.summary
    assert np.mean(result.window["time"]) == pytest.approx(times.mean(), abs=0.01)


def test_real_lines(usgs):
    assert "land" in hw.estimate(usgs, "seafloor").diagnostics[0].message
    assert not hw.estimate(hw.load(shared("f3/Seismic_Arbline.sgy")), "seafloor").phase_resolved
    torosa = hw.estimate(hw.load(shared("poseidon/Torosa1_seismic_alongwell_0_0.sgy")), "seafloor")
    assert (
        torosa.polarity_resolved
        and abs(torosa.phase + 4) < 8
        and torosa.details["picks"] == pytest.approx(0.63, abs=0.005)
    )


def _seafloor_of(name):
    saved = np.load(shared(f"lines/{name}.npz"))
    return hw.estimate(hw.Traces(saved["data"].astype(float), float(saved["dt"]), float(saved["t0"])), "seafloor")


@pytest.mark.parametrize(("name", "phase"), [("blake_ridge", 84), ("sleipner_1994", 0), ("sleipner_2001", 0)])
def test_real_seafloors_under_zeroed_and_shallow_water(name, phase):
    result = _seafloor_of(name)
    assert result.polarity_resolved and turn_between(result.phase, phase) < 20


def test_a_real_gather_with_an_outer_mute():
    result = hw.estimate(hw.load(shared("field/gom_cdp_nmo.su")), "seafloor")
    assert result.polarity_resolved and abs(result.phase) < 30
    assert np.median(result.details["picks"]) == pytest.approx(1.89, abs=0.005)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "code"),
    [
        ("bend", "mute"),
        ("gundih", "mute"),
        ("freeusp", "shallow-water"),
        ("campos", "no-water"),
        ("costa_rica", "no-water"),
    ],
)
def test_real_lines_with_no_seafloor(name, code):
    result = _seafloor_of(name)
    assert [each.code for each in result.diagnostics] == [code] and not result.evidence.ruled_out


def test_every_way_to_run_a_method_takes_the_seafloor(survey):
    line, expected = survey[0], hw.estimate(survey[0], "seafloor", length=0.2)
    assert len(expected.wavelet.amplitudes) == 50
    assert hw.compare(line, ["seafloor", "kurtosis"], length=0.2).estimates["seafloor"].phase == expected.phase
    assert hw.estimate_file(line, "seafloor", length=0.2, progress=False).phase == expected.phase
    with pytest.raises(hw.InputError, match="scan's method"):
        hw.scan(line, "seafloor")


@pytest.mark.parametrize("trouble", ["a drifting baseline", "hum, 8 dB", "spikes, 6 dB", "4% clipped"])
def test_interference_does_not_hide_the_seafloor(trouble):
    line, phase = anchors.marine([], 401, snr=30)
    result = hw.estimate(cases.TROUBLES[trouble](line, None, 401), "seafloor")
    assert result.phase_resolved and turn_between(result.phase, phase) < result.phase_margin and result.conditioning
    # Clipping takes the very peak that is measured, and restoring it leaves about 11 degrees.
    assert turn_between(result.phase, phase) < 10 or trouble == "4% clipped"


def test_a_time_break_in_the_water_is_not_the_seafloor():
    line, phase = anchors.marine([], 402)
    spiked = line.with_data(line.data + 10 * (np.arange(len(line.times)) == 90))
    assert turn_between(hw.estimate(spiked, "seafloor").phase, phase) < 6


@pytest.mark.parametrize("dip", [0, 0.7])
def test_beds_are_shared_far_along_any_dip_and_smeared_noise_is_not(dip):
    wavelet, column = synthetic.ricker(), synthetic.generalised_gaussian((1, 600))
    beds = synthetic.record(wavelet, column).data[0]
    beds = np.array([fourier.delay(beds, dip * trace) for trace in range(40)])
    noise = synthetic.with_noise(hw.Traces(beds, wavelet.dt), 0, like=wavelet, width=1).data - beds
    of_beds, of_noise = (seafloor._shared_far(each, 8).mean() / each.var() for each in (beds, noise))
    assert of_beds > 0.7 and of_noise < 0.15
