"""A well whose time is not known is found, or is said not to be."""

import numpy as np
import pytest

import hoswidgets as hw
from benchmarks.wells import mistimed
from hoswidgets.plots.tracks import cross_correlation
from hoswidgets.wells.match import Freedom
from tests.support import turn_between

pytestmark = pytest.mark.slow


def codes(result):
    return {each.code for each in result.diagnostics}


@pytest.mark.parametrize("likely", [None, 0.05])
def test_the_prior_on_the_shift_adds_up_to_one(likely):
    assert Freedom(0.1, 0.3, 0, likely=likely).chances(
        0.1 + 0.001 * np.arange(-300, 301), 0.001
    ).sum() == pytest.approx(1)


@pytest.mark.parametrize("seed", range(200, 206))
def test_a_well_far_out_in_time_is_found_and_the_wrong_one_is_not(seed):
    line, well, phase, (depth, time) = mistimed(None, seed)
    tie = hw.tie(line, well, trace=5)
    assert tie.ties and turn_between(tie.phase, phase) < 1.5 * tie.phase_margin
    assert np.interp(depth, tie.time_depth.depths, tie.time_depth.times) == pytest.approx(time, abs=0.01)
    assert not hw.tie(*mistimed(None, seed, wrong=True)[:2], trace=5).ties


def test_a_wider_search_costs_its_width(survey):
    weak = hw.synthetic.with_noise(survey[0], -9)  # so that the odds are not held down by rivals
    narrow, wide = (hw.tie(weak, survey[1], max_shift=each) for each in (0.05, 0.4))
    assert narrow.log_odds - wide.log_odds == pytest.approx(np.log(8), abs=0.3)
    assert narrow.shift == pytest.approx(wide.shift, abs=0.001)


def test_a_match_that_improves_at_the_limit_resolves_nothing_and_combine_says_so(survey):
    line, well, _ = survey
    held = hw.tie(line, well, shift=-0.04, max_shift=0.04)  # the truth is 8 ms
    assert "shift-at-limit" in codes(held) and not held.phase_resolved and "max_shift" in str(held.advice)
    assert "shift-at-limit" in codes(hw.combine(held, hw.estimate(line, "seafloor")))


def test_four_wells_outvote_one_on_polarity():
    ties = []
    for seed in range(5):
        line, well, _ = hw.synthetic.survey(seed=seed)
        named = hw.Well(well.depth, well.velocity, well.density, checkshots=well.checkshots, name=f"W{seed}")
        ties.append(hw.tie(line.with_data(line.data * (-1 if seed == 3 else 1)), named, trace=len(line) // 2))
    best = hw.combine(ties)
    assert best.polarity_resolved and turn_between(best.phase, 130) < 15
    (odd,) = (each.message for each in best.diagnostics if each.code == "sources-conflict")
    assert "W3" in odd and "polarity" in odd
    assert not hw.combine(ties[2:4]).polarity_resolved


def untimed(well, **options):
    return hw.Well(well.depth, well.velocity, well.density, location=well.location, **options)


def test_a_well_with_nothing_to_time_it_takes_its_water_from_the_seafloor(survey):
    line, well, _ = survey
    tie, surveyed = hw.tie(line, untimed(well)), hw.tie(line, well)
    (said,) = (note for note in tie.conditioning if "seafloor" in note)
    assert float(said.split()[-4]) == pytest.approx(450, abs=15)
    assert tie.ties and tie.time_depth.times == pytest.approx(surveyed.time_depth.times, abs=0.008)


def test_with_no_seafloor_either_the_search_finds_it(survey):
    line, well, _ = survey
    tie = hw.tie(line.select(time=(0.8, None)), untimed(well))
    assert not any("seafloor" in note for note in tie.conditioning)
    assert tie.ties and turn_between(tie.phase, 130) < tie.phase_margin


def test_an_untimed_well_that_does_not_tie_asks_for_its_time(survey):
    tie = hw.tie(hw.synthetic.survey(seed=4)[0], untimed(survey[1]))
    assert not tie.ties and "replacement_velocity" in tie.advice


def test_beds_that_repeat_show_as_a_rival(survey):
    line, well, _ = survey
    assert not len(cross_correlation(hw.tie(line, well, max_shift=0.3))[2])
    doubled = line.with_data(line.data + np.roll(line.data, 50, axis=1))
    tie = hw.tie(doubled, well, max_shift=0.3, time=(1.1, 1.7))
    shifts, values, rivals = cross_correlation(tie)
    assert sorted([1e3 * tie.shift, *shifts[rivals]]) == pytest.approx([8, 208], abs=6)
    assert np.interp(1e3 * tie.shift, shifts, values.real) == pytest.approx(tie.correlation, abs=0.03)
