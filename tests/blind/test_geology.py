import numpy as np
import pytest

import hoswidgets as hw
from benchmarks import cases
from hoswidgets import synthetic
from hoswidgets.blind.densities import HeavyTails
from hoswidgets.blind.prior import SHIPPED, load_prior
from hoswidgets.run.preparation import prepare
from tests.support import ROOT, angle_between, rotated, shared

pytestmark = pytest.mark.slow


def test_the_votes_follow_a_rotation_and_ignore_polarity(traces):
    white = prepare(traces).problem.whitened
    votes, kinds = load_prior(True).read(white.analytic(0)[None], white.inner, white.sharpness)
    for radians in (0.37, np.pi):
        turned, same = load_prior(True).read(white.analytic(-radians)[None], white.inner, white.sharpness)
        np.testing.assert_allclose(turned, votes * np.exp(2j * radians), atol=1e-4)
        np.testing.assert_allclose(same, kinds, atol=1e-4)


def test_the_prior_beats_heavy_tails_on_real_beds(logs):
    lines, _, phases = zip(*(cases.real_beds(logs, 3, seed) for seed in range(500, 524)), strict=True)
    errors = {}
    for prior in (False, True):
        results = [hw.estimate(line, prior=prior) for line in lines]
        errors[prior] = angle_between(np.array([each.phase for each in results]), np.array(phases))
        assert np.mean(errors[prior] <= [each.phase_margin for each in results]) >= 0.75
    assert np.median(errors[True]) < min(np.median(errors[False]), 15)
    assert np.mean([each.phase_resolved for each in results]) >= 0.5


def test_the_answer_does_not_depend_on_the_unit_of_time(logs):
    line = cases.real_beds(logs, 3, 500)[0]
    seismic, radar = (hw.estimate(hw.Traces(line.data, dt)) for dt in (0.004, 4e-10))
    assert angle_between(seismic.phase, radar.phase) < 0.5 and radar.phase_margin == pytest.approx(
        seismic.phase_margin, abs=0.5
    )


def test_the_prior_steps_aside_for_a_narrow_band_and_for_plain_spikes():
    for wavelet, series in (
        (synthetic.gabor(40, 0.02), synthetic.sparse((20, 600))),
        (synthetic.ormsby(), synthetic.sparse((100, 1000))),
    ):
        parts = hw.estimate(synthetic.record(wavelet, series, snr=20)).evidence.parts
        assert [part.source for part in parts] == ["heavy tails, weight 100%"]


def test_bright_zones_are_seldom_resolved():
    case = cases.SYNTHETIC["Gaussian with bright zones, 40 × 750"]
    assert sum(hw.estimate(case(seed)[0]).phase_resolved for seed in range(700, 740)) <= 2


@pytest.mark.parametrize("degrees", [0, 25, 60, 90, -45])
def test_torosa_is_resolved_at_any_rotation(degrees):
    trace = hw.load(shared("poseidon/Torosa1_seismic_alongwell_0_0.sgy"))
    result = hw.estimate(trace.with_data(rotated(trace.data, degrees)).select(time=(0.7, None)))
    assert result.phase_resolved and angle_between(result.phase, degrees - 2) < 20
    assert result.consistent_with_zero_phase == (degrees in (0, 25))


def test_the_remedy_fits_the_window(truth):
    line = synthetic.record(truth, synthetic.generalised_gaussian((10, 1000), 2), snr=15)
    assert "Lengthen" in hw.estimate(line.select(time=(0, 2))).diagnostics[0].remedy
    assert "Lengthen" not in hw.estimate(line).diagnostics[0].remedy


def test_the_fused_cost_equals_its_definition():
    values, density = np.random.default_rng(0).standard_cauchy((7, 101)), HeavyTails(4.5)
    total, slopes = density.total_and_slopes(values)
    assert total == pytest.approx(density.cost(values).sum()) and slopes == pytest.approx(density.slope(values))


def test_a_prior_of_each_format_version_opens_and_others_are_refused(traces, tmp_path, write):
    well = synthetic.survey(traces=1)[1]
    beds = synthetic.record(
        synthetic.ormsby(phase=50), synthetic.logged(well.depth, well.velocity, well.density), snr=30
    )
    for version in (1, 2):
        assert abs(hw.estimate(traces, prior=(path := ROOT / f"tests/saved/prior-{version}.npz")).phase - 50) < 5
        assert prepare(beds, prior=path).problem.shape.kinds.geology > 0 and load_prior(path).reads_curves == (
            version > 1
        )
    np.savez(tmp_path / "new.npz", **dict(np.load(SHIPPED)) | {"version": 99})
    for prior, cause in (
        (tmp_path / "new.npz", "Upgrade"),
        (write("a.npz", "words"), "not a trained prior"),
        (3, "True, False"),
    ):
        with pytest.raises(hw.InputError, match=cause):
            hw.estimate(traces, prior=prior)


def test_a_few_lone_bright_beds_do_not_send_the_prior_away():
    for seed in range(4):
        series = synthetic.generalised_gaussian((1, 750), 2, seed=seed)
        series[0, [200, 520]] = 14, -10
        assert prepare(synthetic.record(synthetic.ormsby(phase=30), series, snr=30)).problem.shape.kinds.geology > 0
