import numpy as np
import pytest
from scipy import stats

import hoswidgets as hw

DEGREES = hw.Evidence.degrees


def bell(centre, deviation, period=360, **options):
    misses = (DEGREES - centre + period / 2) % period - period / 2
    return hw.Evidence(np.exp(-0.5 * (misses / deviation) ** 2), "test", **options)


@pytest.mark.parametrize(
    ("centre", "period", "phase"), [(40, 180, 40), (130, 180, -50), (130, 360, 130), (-179, 360, -179)]
)
@pytest.mark.parametrize("deviation", [2, 15])
def test_a_gaussian_curve_gives_its_own_mean_and_interval(centre, period, phase, deviation):
    evidence = bell(centre, deviation, period)
    assert evidence.phase == pytest.approx(phase, abs=0.01)
    assert evidence.margin == pytest.approx(stats.norm.ppf(0.95) * deviation, abs=0.1)
    assert evidence.resolved and evidence.polarity_resolved == (period == 360) != evidence.blind


def test_no_knowledge_gives_nine_tenths_of_the_range():
    flat, signed = (hw.Evidence(np.ones(len(DEGREES)), "none", signed=each) for each in (False, True))
    assert (flat.margin, signed.margin) == pytest.approx((81, 162), abs=0.1)
    assert not flat.ruled_out and flat.allows(0) and not signed.polarity_resolved


def test_an_unresolved_curve_still_rules_rotations_out():
    evidence = bell(85, 24, 180)
    assert not evidence.resolved and not evidence.allows(0) and "Zero phase is ruled out" in evidence.reading
    ((first, last),) = evidence.ruled_out
    assert first < -30 and last > 20


def test_doubt_about_polarity_leaves_a_well_unresolved_but_not_a_blind_source():
    both = 0.7 * bell(20, 5).probability + 0.3 * bell(-160, 5).probability
    assert hw.Evidence(both, "").resolved and not hw.Evidence(both, "", signed=True).resolved


@pytest.mark.parametrize(("centre", "words"), [(5, "is a peak."), (175, "is a trough."), (90, "a peak above a trough")])
def test_polarity_in_words(centre, words):
    assert words in bell(centre, 5).reading
    wavelet = hw.synthetic.ricker(phase=90).amplitudes
    assert wavelet.argmax() < wavelet.argmin()


def test_rotating_the_curve_moves_its_phase_only():
    moved = bell(10, 8).rotated(33.3)
    assert (moved.phase, moved.margin) == pytest.approx((43.3, bell(10, 8).margin), abs=0.05)


@pytest.mark.parametrize("values", [np.ones(5), np.zeros(len(DEGREES)), -np.ones(len(DEGREES))])
def test_bad_curves_are_refused(values):
    with pytest.raises(hw.InputError, match="probability"):
        hw.Evidence(values, "")
