import numpy as np
import pytest

import hoswidgets as hw
from hoswidgets import synthetic
from hoswidgets.cli.flags import as_flags
from tests.support import ROOT


@pytest.fixture(scope="module")
def barren(truth):
    return synthetic.record(truth, synthetic.layered(synthetic.generalised_gaussian((30, 300), 1.3)), snr=15)


def test_an_unresolved_line_is_left_unrotated_with_a_zero_phase_wavelet(barren):
    result = hw.estimate(barren, "kurtosis")
    assert not result.phase_resolved and result.advice.startswith("Leave the data unrotated")
    assert "method='zero-phase'" in result.advice and "--method zero-phase" in as_flags(result.advice)
    assert "A well would settle" in result.advice and result.advice in repr(result)
    assert "Leave the data unrotated" in result._repr_html_()
    taken = hw.estimate(barren, "zero-phase")
    assert "use this zero-phase wavelet" in taken.advice and abs(taken.wavelet.phase) < 0.5
    assert "longer window" in hw.estimate(barren.select(time=(0, 0.7))).advice


def test_a_resolved_phase_is_removed_only_where_there_is_one(result, traces, tie):
    assert result.advice.startswith("Zero-phase the data") and "polarity" in result.advice
    assert hw.estimate(hw.zero_phase(traces, result)).advice.startswith("The data need no rotation")
    assert tie.advice.startswith("Zero-phase the data") and "polarity" not in tie.advice
    assert "polarity is reversed" in hw.tie(*synthetic.survey(synthetic.ormsby(phase=180))[:2]).advice


def test_a_failed_source_or_method_is_not_to_be_used(barren, traces):
    assert "do not use this wavelet" in hw.estimate(barren, "seafloor").advice
    assert "method='auto'" in hw.estimate(traces, "zero-phase").advice


def test_only_a_resolved_phase_is_called_consistent_with_zero():
    for concentration, resolved in ((1, False), (10, True)):
        evidence = hw.Evidence(np.exp(concentration * np.cos(2 * np.radians(hw.Evidence.degrees - 5))), "")
        assert evidence.allows(0) and evidence.resolved == resolved == ("consistent" in evidence.reading)


@pytest.mark.parametrize("version", [1, 2, 3, 4])
def test_saved_estimates_of_every_version_give_advice_and_their_times(version):
    result = hw.load_estimate(ROOT / f"tests/saved/estimate-{version}.json")
    assert result.advice.endswith(".") and result.times_used == (result.span,)


def test_advice_and_times_survive_saving(barren, tmp_path):
    (result := hw.estimate(barren.select(time=(0, 0.7)))).save(tmp_path / "run.json")
    back = hw.load_estimate(tmp_path / "run.json")
    assert (back.advice, back.times_used) == (result.advice, result.times_used)
