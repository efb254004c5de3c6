"""Angle stacks, several wells under one wavelet, and ties pinned by hand."""

from dataclasses import replace

import numpy as np
import pytest

import hoswidgets as hw
from benchmarks import wells
from hoswidgets.run.scripts import script
from hoswidgets.statistics.elastic import zoeppritz
from tests.support import ROOT, turn_between


def codes(result):
    return {each.code for each in result.diagnostics}


def test_zoeppritz_equals_the_boundary_conditions_solved():
    random = np.random.default_rng(0)
    speeds = random.uniform(2500, 3800, (2, 50))
    upper, lower = np.stack([speeds, speeds / random.uniform(1.6, 3, (2, 50)), random.uniform(2e3, 2.7e3, (2, 50))], 1)
    for degrees in (0, 17, 38):
        found = zoeppritz(upper, lower, np.sin(np.radians(degrees)) / upper[0])
        np.testing.assert_allclose(found, wells.zoeppritz_by_matrix(upper, lower, degrees), atol=1e-12)


@pytest.mark.parametrize("seed", range(3))
def test_a_far_stack_ties_with_its_own_reflectivity(seed):
    line, well, phase = wells.angle_stack(None, seed, 30)
    right, wrong = (hw.tie(line, well, trace=5, angle=angle) for angle in (30, 0))
    assert turn_between(right.phase, phase) < min(8, right.phase_margin) and right.angle == 30
    assert right.correlation > 0.9 > wrong.correlation + 0.1 and "with the shear log" in " ".join(right.conditioning)
    assert "different-angles" in codes(hw.combine(right, wrong))


def test_no_shear_log_is_said_and_a_critical_angle_is_refused(survey):
    line, well, _ = survey
    assert "mudrock" in " ".join(hw.tie(line, well, angle=20).conditioning)
    chalk = replace(well, velocity=np.where(well.depth > 1800, 1.6, 1) * well.velocity, checkshots=([900], [1.1]))
    with pytest.raises(hw.InputError, match=r"past the critical angle of 3\d\.\d° at 1[78]\d\d m"):
        hw.tie(line, chalk, angle=45)
    for angle in (-5, 90, "far"):
        with pytest.raises(hw.InputError, match="angle"):
            hw.tie(line, well, angle=angle)
    with pytest.raises(hw.InputError, match="shear"):
        replace(well, shear=well.velocity)


@pytest.mark.slow
def test_three_wells_give_a_better_shape_than_one(tmp_path):
    gains = []
    for ties, truth in (wells.three_wells(None, seed) for seed in range(4)):
        together = hw.combine(ties)
        gains.append(
            wells.shape_error(together.wavelet, truth) / np.mean([wells.shape_error(t.wavelet, truth) for t in ties])
        )
    assert np.mean(gains) < 0.85
    together.save(tmp_path / "all.json")
    table = hw.load_estimate(tmp_path / "all.json").wells
    assert list(table.index) == ["W0", "W1", "W2"] and list(table.phase) == [each.phase for each in ties]
    assert (table.predicted < table.correlation + 0.03).all() and (table.predicted > table.correlation - 0.15).all()
    band = together.wavelet_band
    assert (band.lower <= together.wavelet.amplitudes).all() and (together.wavelet.amplitudes <= band.upper).all()


@pytest.mark.slow
def test_a_well_of_another_phase_is_predicted_badly(survey):
    ties = []
    for seed, phase in enumerate((130, 130, 130, 10)):
        line, well, _ = hw.synthetic.survey(hw.synthetic.ormsby(phase=phase), seed=seed, traces=12)
        ties.append(hw.tie(line, replace(well, name=f"W{seed}")))
    table = hw.combine(ties).wells
    assert table.predicted.idxmin() == "W3" and table.predicted["W3"] < table.correlation["W3"] - 0.1


def test_one_well_on_two_files_counts_once_and_other_surveys_are_named(survey, tie, result):
    line, well, _ = survey
    again = hw.tie(line.with_data(2 * line.data), well)
    both = hw.combine(tie, again)
    assert both.phase_margin == pytest.approx(tie.phase_margin, abs=1) and not both.diagnostics
    filed = [
        replace(each, source=replace(each.source, path=f"{at}.sgy")) for at, each in enumerate((tie, again, result))
    ]
    assert not codes(hw.combine(filed[:2])) and "different-data" in codes(hw.combine(filed[::2]))


def test_pins_are_honoured_and_marked(survey, tie, tmp_path):
    line, well, _ = survey
    pins = [(depth, float(np.interp(depth, *tie.time_depth))) for depth in (1250, 1800)]
    pinned = hw.tie(line, well, pins=pins)
    assert pinned.edited and not tie.edited and "edited" in codes(pinned) and "pins=" in script(pinned)
    assert np.interp([1250, 1800], *pinned.time_depth) == pytest.approx([time for _, time in pins], abs=4e-4)
    assert pinned.shift == pytest.approx(tie.shift, abs=1e-3) and turn_between(pinned.phase, tie.phase) < 8
    assert pinned.phase_margin > tie.phase_margin
    for bad, cause in (([(1250, 1.5), (1800, 1.4)], "Move or remove"), ([(10, 1)], "outside"), ([1, 2], "pairs")):
        with pytest.raises(hw.InputError, match=cause):
            hw.tie(line, well, pins=bad)


def test_a_saved_tie_of_version_4_keeps_its_angle_and_its_pin():
    tie = hw.load_estimate(ROOT / "tests/saved/estimate-4.json")
    assert (tie.angle, tie.edited, len(tie.options["pins"])) == (10, True, 1) and turn_between(tie.phase, 130) < 25
