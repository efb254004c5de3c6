from dataclasses import replace
from functools import partial

import numpy as np
import pytest

import hoswidgets as hw
from benchmarks import anchors
from hoswidgets import synthetic
from hoswidgets.run.scripts import script
from hoswidgets.values.estimate import Uncertainty
from tests.support import ROOT, shared, turn_between


@pytest.fixture
def saying(result):
    """An estimate with a Gaussian curve, from a line of its own unless one is named."""

    def make(phase, deviation, time=(1, 2), origin=None, period=360):
        misses = (hw.Evidence.degrees - phase + period / 2) % period - period / 2
        evidence = hw.Evidence(np.exp(-0.5 * (misses / deviation) ** 2), f"source at {phase}")
        known = partial(Uncertainty, **vars(result._uncertainty) | {"evidence": evidence, "variation": None})
        return replace(
            result,
            window=result.window | {"time": time, "at": sum(time) / 2, "origin": origin or f"{phase} {deviation}"},
            _assess=known,
        )

    return make


def test_independent_gaussians_combine_as_theory_says(saying):
    best = hw.combine(saying(100, 6), saying(-70, 8, period=180))
    assert best.phase == pytest.approx((100 / 36 + 110 / 64) / (1 / 36 + 1 / 64), abs=0.05)
    assert best.phase_margin == pytest.approx(1.645 * 4.8, abs=0.1) and best.polarity_resolved and not best.diagnostics
    assert len(best.evidence.parts) == 2 and turn_between(best.wavelet.phase + 180, best.phase) < 2
    assert np.dot(best.wavelet.amplitudes, synthetic.ormsby(phase=best.phase).at(best.wavelet.times)) > 0


def test_evidence_from_another_depth_counts_for_less(saying):
    near, far = (hw.combine(saying(0, 15, (3, 5)), saying(20, 4, time)) for time in ((2.9, 3.1), (0.9, 1)))
    assert (
        far.phase < near.phase
        and far.phase_margin > 2 * near.phase_margin
        and f"widened by {2 * far.wavelet.dominant_frequency / 3:.0f}°" in far.conditioning[0]
    )
    assert hw.combine(saying(0, 15, (3, 5)), saying(20, 4, (0.9, 1)), time=(0.9, 1)).phase_margin < 7


@pytest.mark.slow
def test_the_same_samples_count_once(traces, survey, tie):
    line = synthetic.record(synthetic.ormsby(phase=30), synthetic.generalised_gaussian((10, 800)), snr=15)
    whole, top, bottom = (hw.estimate(line.select(time=time)) for time in ((0, None), (0, 1.6), (1.604, None)))
    for again in (whole, top, hw.estimate(hw.Traces(line.data, 0.004), "kurtosis"), hw.combine(whole, top)):
        assert hw.combine(whole, again).phase_margin == pytest.approx(whole.evidence.margin, rel=0.02)
    assert hw.combine(top, bottom).phase_margin < 0.9 * min(top.phase_margin, bottom.phase_margin)
    beside = hw.tie(*survey[:2], trace=61)
    assert hw.combine(tie, beside).phase_margin > 0.98 * min(tie.phase_margin, beside.phase_margin)


@pytest.mark.parametrize("others", [[50], [180], [2, 60]])
def test_a_conflict_is_reported_and_the_margin_takes_it_in(saying, others):
    best = hw.combine(saying(0, 5), *(saying(phase, 6) for phase in others))
    assert [each.code for each in best.diagnostics] == ["sources-conflict"] and f"at {others[-1]}" in best.diagnostics[
        0
    ].message
    assert (
        best.evidence.allows(0) and best.evidence.allows(others[-1]) and best.polarity_resolved == (180 not in others)
    )


def test_sources_that_say_nothing_change_nothing(survey, tie):
    no_seafloor = hw.estimate(survey[0].select(time=(1, None)), "seafloor")
    best = hw.combine([no_seafloor, tie])
    assert (best.phase, best.phase_margin) == pytest.approx((tie.phase, tie.phase_margin), abs=0.1)
    assert np.abs(best.wavelet.amplitudes).max() == pytest.approx(np.abs(tie.wavelet.amplitudes).max(), rel=0.05)


@pytest.mark.slow
def test_combined_intervals_hold_and_are_narrower_than_their_parts():
    held, narrower = [], []
    for seed in range(600, 616):
        line, well, phase = anchors.with_well([], seed, snr=0)
        parts = hw.estimate(line), hw.estimate(line, "seafloor"), hw.tie(line, well)
        best = hw.combine(*parts)
        held.append(turn_between(best.phase, phase) <= best.phase_margin)
        narrower.append(best.phase_margin < min(each.phase_margin for each in parts))
    assert np.mean(held) >= 0.85 and np.mean(narrower) >= 0.85


@pytest.mark.slow
def test_ties_and_combinations_come_back_whole_and_repeat(survey, tie, tmp_path):
    line, well, _ = survey
    best = hw.combine(
        hw.estimate(line.select(time=(0.8, None))), hw.estimate(line, "seafloor"), hw.tie(line, well, stretch=0.1)
    )
    for result in (tie, best):
        result.save(path := tmp_path / f"{result.method}.json")
        back = hw.load_estimate(path)
        assert type(back) is type(result) and repr(back) == repr(result) and back.polarity_resolved
        np.testing.assert_array_equal(back.evidence.probability, result.evidence.probability)
        exec(script(back), names := {"traces": line, "well": well})
        np.testing.assert_array_equal(names["result"].wavelet.amplitudes, result.wavelet.amplitudes)
    again = back.details["members"][2]
    np.testing.assert_array_equal(again.synthetic.data, best.details["members"][2].synthetic.data)
    np.testing.assert_array_equal(
        again.time_depth.velocity_change, best.details["members"][2].time_depth.velocity_change
    )


def test_files_of_each_format_version_open_and_combine():
    old, new = (hw.load_estimate(ROOT / f"tests/saved/estimate-{version}.json") for version in (1, 2))
    assert old.evidence.margin == pytest.approx(old.phase_margin, abs=0.5) and not old.polarity_resolved
    assert hw.combine(old).phase == pytest.approx(old.phase, abs=0.1)
    assert [each.method for each in new.details["members"]] == ["auto", "seafloor", "tie"]
    assert new.polarity_resolved and turn_between(new.phase, 130) < new.phase_margin and new.details["members"][2].ties


def test_bad_arguments(result):
    for given in ((), (result.wavelet,)):
        with pytest.raises(hw.InputError, match="combine takes"):
            hw.combine(*given)
    with pytest.raises(hw.InputError, match="in seconds"):
        hw.combine(result, time=(1200, 1800))


def test_near_its_seafloor_a_combination_knows_what_its_own_time_has_lost():
    line = hw.load(shared("lines/blake_ridge.npz"))
    seafloor = hw.estimate(line, "seafloor")
    best = hw.combine(hw.estimate(line), seafloor)
    near = best.at(seafloor.time)
    assert near.polarity_resolved and not best.polarity_resolved
    assert turn_between(near.phase, seafloor.phase) < 10 and near.phase_margin < seafloor.phase_margin + 10
    assert near.wavelet.at(near.wavelet.times) @ seafloor.wavelet.at(near.wavelet.times) > 0
