import numpy as np
import pytest

import hoswidgets as hw
from benchmarks import cases
from hoswidgets import synthetic
from hoswidgets.conditioning import clipping
from hoswidgets.conditioning.cleaning import without_interference
from tests.support import angle_between


def recorded(snr, seed=0):
    return synthetic.record(synthetic.ricker(25, phase=20), synthetic.sparse((20, 600), seed=seed), snr=snr, seed=seed)


def test_restored_samples_come_close_to_those_that_were_lost():
    whole = recorded(35)
    cut = cases.clipped(whole, 0.03).data
    restored, notes = without_interference(cut, whole.dt)
    restored += np.median(cut, axis=1, keepdims=True)
    lost = cut != whole.data
    assert np.linalg.norm(restored - whole.data) < 0.2 * np.linalg.norm(cut - whole.data)
    assert (np.abs(restored[lost]) >= np.abs(cut[lost]) - 1e-9).all() and "clipped" in notes[0]
    np.testing.assert_allclose(restored[~lost], cut[~lost], atol=1e-9)


def test_rounding_alone_is_not_clipping():
    assert clipping.clipped_share(synthetic.quantised(recorded(20)).data) == 0
    assert clipping.clipped_share(cases.clipped(recorded(20), 0.05).data) == pytest.approx(0.05, abs=0.005)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_clipping_that_cannot_be_undone_widens_the_margin(seed):
    result = hw.estimate(cases.clipped(recorded(10, seed), 0.2))
    assert not result.phase_resolved and angle_between(result.phase, 20) < 1.5 * result.phase_margin
    assert "clipped" in [each.code for each in result.diagnostics]
