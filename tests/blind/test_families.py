import numpy as np
import pytest

import hoswidgets as hw
from benchmarks import cases, sources
from hoswidgets import synthetic
from hoswidgets.run.preparation import prepare

pytestmark = pytest.mark.slow


def test_minimum_phase_is_named_and_can_be_denied():
    truth = synthetic.minimum_phase(synthetic.ormsby())
    traces = synthetic.record(truth, synthetic.generalised_gaussian((10, 500)), snr=30)
    found, denied = (hw.estimate(traces, family=family) for family in (None, "constant phase"))
    assert sum(found.families.values()) == pytest.approx(1) and found.families["minimum phase"] > 0.5
    assert "minimum phase" in found.family_reading and "as stated" in denied.family_reading
    assert denied.families["constant phase"] == pytest.approx(1)
    assert found.wavelet.similarity(truth) > denied.wavelet.similarity(truth) + 0.01


def test_gaussian_traces_keep_zero_phase_and_print_no_other():
    result = hw.estimate(synthetic.record(synthetic.ormsby(), synthetic.generalised_gaussian((10, 500), 2), snr=20))
    assert "Kept zero phase" in result.summary and result.phase == 0 and "best fit" not in repr(result)
    assert max(result.families.values()) < 0.9


def test_on_real_beds_a_curve_is_found_and_the_bands_hold_it(logs):
    shapes, flat, inside = [], [], []
    for seed in range(800, 808):
        line, truth = sources.on_beds(logs, "dynamite", seed)
        result = hw.estimate(line)
        shapes.append(sources.left_and_shape(result.wavelet, truth)[1])
        flat.append(sources.left_and_shape(hw.estimate(line, family="constant phase").wavelet, truth)[1])
        band, true = result.wavelet_band, truth.aligned_with(result.wavelet).at(result.wavelet.times)
        true *= np.linalg.norm(result.wavelet.amplitudes) / np.linalg.norm(true)
        inside.append(np.mean((band.lower <= true) & (true <= band.upper)))
    assert np.median(shapes) < 0.8 * np.median(flat) and np.mean(inside) > 0.75


def test_coals_do_not_turn_the_answer_by_a_quarter(logs):
    for seed in range(800, 808):
        line, truth = sources.on_beds(logs, "constant, with coals", seed)
        result = hw.estimate(line)
        assert not result.phase_resolved or sources.left_and_shape(result.wavelet, truth)[0] < 45


def test_the_colour_of_real_beds_is_taken_out_by_default(logs, result):
    line, truth, _ = cases.real_beds(logs, 3, 800)
    default, plain = (hw.estimate(line, "zero-phase", blue_slope=slope) for slope in (None, 0))
    true = np.abs(truth.spectrum(512)[1])
    match = [np.corrcoef(np.abs(each.wavelet.spectrum(512)[1]), true)[0, 1] for each in (default, plain)]
    assert match[0] > match[1] + 0.005 and "per octave" in default.conditioning[-1]
    assert "per octave" not in " ".join(plain.conditioning + result.conditioning)


def test_beds_that_run_through_a_line_count_once_in_its_spectrum():
    series = synthetic.generalised_gaussian((40, 800), 2)
    echoed = series + 0.3 * np.roll(series, 25, axis=1)
    paired = series.copy()
    paired[:, 300:330] = 5 * ((np.arange(30) == 2) + (np.arange(30) == 27))
    shares = [
        prepare(synthetic.record(synthetic.ormsby(), each)).problem.section.spectral_share for each in (echoed, paired)
    ]
    assert shares[0] > 0.95 and shares[1] < 0.8
