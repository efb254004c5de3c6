"""A tie with the user's wavelet keeps its shape, finds the times, and claims no more than the well knows."""

import numpy as np
import pytest

import hoswidgets as hw
from hoswidgets.run.scripts import script
from tests.support import turn_between

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("dt", [0.004, 0.001])
def test_the_true_wavelet_gives_the_true_shift(survey, dt):
    line, well, truth = survey
    tie = hw.tie(line, well, wavelet=truth.resampled(dt))
    assert tie.shift == pytest.approx(0.008, abs=0.001) and tie.correlation > 0.85
    assert tie.wavelet.similarity(truth) > 0.999 and turn_between(tie.phase, 130) < 1
    assert tie.phase_resolved and "assumed" in tie.verdict


def test_a_causal_wavelet_keeps_its_time_zero():
    causal = hw.synthetic.minimum_phase(hw.synthetic.ormsby())
    line, well, _ = hw.synthetic.survey(causal, shift=-0.012)
    tie = hw.tie(line, well, wavelet=causal)
    assert tie.shift == pytest.approx(-0.012, abs=0.0015) and tie.correlation > 0.85
    assert np.corrcoef(tie.wavelet.at(causal.times), causal.amplitudes)[0, 1] > 0.999


def test_a_wrong_phase_is_named_and_never_counts_as_evidence(survey):
    line, well, _ = survey
    held, free = hw.tie(line, well, wavelet=hw.synthetic.ricker(30)), hw.tie(line, well)
    assert abs(held.phase) < 1 and not held.phase_resolved and held.diagnostics[0].code == "other-wavelet"
    assert held.correlation < free.correlation
    assert hw.combine(held).phase == pytest.approx(hw.combine(free).phase)


def test_a_wrong_band_or_time_zero_is_not_endorsed():
    ricker = hw.synthetic.ricker(30)
    line, well, _ = hw.synthetic.survey(ricker)
    late = hw.tie(line, well, wavelet=hw.Wavelet(ricker.amplitudes, ricker.dt, 0))
    assert late.shift == pytest.approx(0.008 + ricker.t0, abs=0.002) and "time zero" in late.diagnostics[0].remedy
    dull = hw.tie(line, well, wavelet=hw.synthetic.ricker(8))
    assert not late.phase_resolved and not dull.phase_resolved and "band" in dull.diagnostics[0].remedy
    assert hw.combine(dull).wavelet.similarity(ricker) > 0.95


def test_the_well_gives_a_blind_estimate_its_polarity(survey):
    line, well, _ = survey
    flipped = hw.synthetic.survey(hw.synthetic.ormsby(phase=175))[0]
    tie = hw.tie(flipped, well, wavelet=hw.estimate(flipped, "zero-phase"))
    assert turn_between(tie.phase, 180) < 1 and tie.phase_resolved
    assert hw.tie(line, well, wavelet=hw.combine(hw.tie(line, well))).shift == pytest.approx(0.008, abs=0.002)


def test_it_is_saved_and_its_code_repeats_it(survey, tmp_path):
    line, well, truth = survey
    hw.tie(line, well, wavelet=truth).save(tmp_path / "tie.json")
    saved, names = hw.load_estimate(tmp_path / "tie.json"), {"traces": line, "well": well}
    exec(script(saved), names)
    assert saved.assumed and names["result"].shift == pytest.approx(saved.shift)


def test_a_wavelet_of_other_data_is_refused(survey):
    line, well, _ = survey
    with pytest.raises(hw.InputError, match="Check its sample interval"):
        hw.tie(line, well, wavelet=hw.synthetic.ricker(2, length=2))
    with pytest.raises(hw.InputError, match="load_wavelet"):
        hw.tie(line, well, wavelet="ricker")
