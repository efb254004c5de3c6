import numpy as np
import pytest
from scipy import ndimage

import hoswidgets as hw
from hoswidgets import synthetic
from hoswidgets.run.preparation import prepare
from tests.support import angle_between, rotated, shared

pytestmark = pytest.mark.slow


def codes(result):
    return {diagnostic.code for diagnostic in result.diagnostics}


@pytest.mark.parametrize("layered", [False, True])
def test_the_interval_holds_the_truth_and_is_tight(layered):
    errors, margins, inside = [], [], []
    for seed in range(30):
        phase = np.random.default_rng(seed).uniform(-70, 70)
        series = synthetic.generalised_gaussian((60, 800) if layered else (10, 500), seed=seed)
        truth = synthetic.ormsby(phase=phase)
        result = hw.estimate(
            synthetic.record(truth, synthetic.layered(series, seed=seed) if layered else series, snr=15, seed=seed)
        )
        errors.append(angle_between(result.phase, phase))
        margins.append(result.phase_margin)
        band = result.wavelet_band
        true = truth.at(band.axis) * np.linalg.norm(result.wavelet.amplitudes) / np.linalg.norm(truth.amplitudes)
        inside.append(np.mean((band.lower <= true) & (true <= band.upper)))
    assert np.mean(np.less_equal(errors, margins)) >= 0.8
    assert np.median(margins) <= 2 * np.percentile(errors, 90)
    assert np.mean(inside) >= 0.75


@pytest.mark.parametrize("method", ["auto", "inversion"])
@pytest.mark.parametrize("seed", range(4))
def test_gaussian_traces_are_unresolved(method, seed, truth):
    result = hw.estimate(
        synthetic.record(truth, synthetic.generalised_gaussian((20, 500), 2, seed=seed), snr=15), method
    )
    assert not result.phase_resolved and "near-gaussian" in codes(result)
    assert result.phase_margin > 60 and "unresolved" in repr(result) and "±" not in result.verdict


def test_gain_mutes_and_bright_zones_do_not_pose_as_evidence(truth):
    random = np.random.default_rng(0)
    decayed = synthetic.record(truth, random.normal(size=(40, 600))).data * np.exp(-np.arange(600) / 100)
    muted = decayed * random.lognormal(size=(40, 1)) * (np.arange(600) > random.integers(0, 200, (40, 1)))
    assert "near-gaussian" in codes(hw.estimate(hw.Traces(muted, 0.004)))
    assert "near-gaussian" not in codes(hw.estimate(hw.Traces(muted, 0.004), conditioning=False))
    zones = np.exp(4 * ndimage.gaussian_filter1d(random.normal(size=(20, 600)), 12))
    assert not hw.estimate(synthetic.record(truth, zones * random.normal(size=(20, 600)), snr=15)).phase_resolved


def test_copies_of_a_trace_add_no_evidence(traces):
    one = hw.estimate(traces.select(traces=0), length=0.16)
    many = hw.estimate(hw.Traces(np.tile(traces.data[0], (50, 1)), 0.004), length=0.16)
    assert many.independent_samples == pytest.approx(one.independent_samples, rel=0.05)
    assert many.phase_margin == pytest.approx(one.phase_margin, rel=0.1)


def test_shuffling_does_not_hide_repeated_traces(traces):
    repeated = np.random.default_rng(0).permutation(np.tile(traces.data[:3], (30, 1)))
    assert prepare(hw.Traces(repeated, 0.004)).problem.section.independent_traces < 4


def test_clean_data_raise_no_diagnostic(result):
    assert result.phase_resolved and result.diagnostics == ()
    assert result.noise_level == pytest.approx(0.1, rel=0.15)
    band = result.phase_band
    assert np.mean((band.lower < 50) & (band.upper > 50)) > 0.7


def test_each_diagnostic_fires_on_its_cause(traces, truth):
    series = synthetic.sparse((20, 600))
    bright = series + 40 * (np.arange(600) == 300)
    turned = [synthetic.record(synthetic.ormsby(phase=phase), series, snr=20).data for phase in (-30, 35)]
    cases = {
        "narrow-band": hw.estimate(synthetic.record(synthetic.gabor(40, 0.03), series, snr=15)),
        "no-skewness": hw.estimate(synthetic.record(truth, series, snr=20), "bispectrum"),
        "little-data": hw.estimate(traces.select(traces=0, time=(0, 0.8))),
        "bright-event": hw.estimate(synthetic.record(truth, bright, snr=20)),
        "halves-differ": hw.estimate(hw.Traces(np.c_[turned[0][:, :300], turned[1][:, 300:]], 0.004)),
        "clipped": hw.estimate(traces.with_data(traces.data.clip(-1, 1))),
        "method-disagrees": hw.estimate(traces, "zero-phase"),
    }
    for code, result in cases.items():
        assert code in codes(result), code
        assert all(diagnostic.remedy for diagnostic in result.diagnostics)
    assert not any(cases[code].phase_resolved for code in ("narrow-band", "no-skewness", "method-disagrees"))
    assert cases["method-disagrees"].phase_margin >= 48
    assert "no-skewness" not in codes(hw.estimate(traces, "bispectrum"))


def test_the_likelihoods_gradient_equals_finite_differences(traces):
    smooth, random = prepare(traces, 0.2).problem.shape.smooth, np.random.default_rng(0)
    phase, direction = random.normal(size=(2, len(smooth.white.frequencies)))
    change = (smooth.cost(phase + 1e-6 * direction)[0] - smooth.cost(phase - 1e-6 * direction)[0]) / 2e-6
    assert smooth.cost(phase)[1] @ direction == pytest.approx(change, rel=1e-5)


@pytest.fixture(params=["usgs", "f3"])
def field_line(request):
    if request.param == "usgs":
        return hw.load(shared("field/31_81_PR.SGY"), traces=slice(40, None)), (0.8, 3.6)
    return hw.load(shared("field/f3_inline362.ascii"), dt=0.004), (0.3, 1.8)


def test_real_lines_follow_a_rotation_and_ignore_scale_and_dead_traces(field_line):
    line, time = field_line
    data, base = line.select(time=time).data, hw.estimate(line.select(time=time))
    for degrees in (30, -70):  # before the window is cut, or its ends would be no rotation of the line's
        turned = line.with_data(rotated(line.data, degrees)).select(time=time)
        assert angle_between(hw.estimate(turned).phase, base.phase + degrees) <= 3
    for same in (data * 1e-12, data * 1e12, np.vstack([data, 0 * data[:50]])):
        other = hw.estimate(hw.Traces(same, 0.004))
        np.testing.assert_allclose(other.wavelet.amplitudes, base.wavelet.amplitudes, atol=1e-6)
        assert other.phase_margin == pytest.approx(base.phase_margin, abs=1e-3)
