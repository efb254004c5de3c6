from dataclasses import replace
from itertools import product
from types import SimpleNamespace

import numpy as np
import pytest
from scipy import fft, stats

import hoswidgets as hw
from benchmarks import anchors, cases
from hoswidgets import synthetic
from hoswidgets.blind.families import PhaseModel
from hoswidgets.statistics import fourier
from hoswidgets.statistics.logs import two_way_times
from hoswidgets.wells import walks, well_wavelet
from tests.support import rotated, shared, turn_between


def codes(result):
    return {diagnostic.code for diagnostic in result.diagnostics}


def test_the_forward_sum_equals_a_sum_over_every_walk():
    random, (up, down) = np.random.default_rng(0), (0.3, 0.1)
    likelihoods, start = random.random((4, 7)), np.array([0, 0, 0, 1.0, 0, 0, 0])
    likelihoods[:, [0, -1]] = 0  # the edges hold no walk
    total, chances = 0.0, np.zeros((4, 7))
    for moves in product((-1, 0, 1), repeat=3):
        path = np.cumsum([3, *moves])
        weight = likelihoods[range(4), path].prod() * np.prod([{1: up, -1: down, 0: 0.6}[move] for move in moves])
        total += weight
        chances[range(4), path] += weight
    assert walks.log_sums(likelihoods[None], start, np.array([[up, down]]))[0, 0] == pytest.approx(np.log(total))
    np.testing.assert_allclose(walks.lag_chances(likelihoods, start, up, down), chances / total, atol=1e-12)


def test_a_tie_finds_polarity_time_zero_and_scale(survey, tie):
    line, well, truth = survey
    assert tie.ties and tie.polarity_resolved and turn_between(tie.phase, 130) < 8 and tie.trace == 60
    assert tie.shift == pytest.approx(0.008, abs=0.001) and tie.correlation > 0.9 and not tie.diagnostics
    expected = truth.at(tie.wavelet.times)
    assert np.linalg.norm(tie.wavelet.amplitudes - expected) < 0.3 * np.linalg.norm(expected)
    assert np.mean((tie.wavelet_band.lower <= expected + 0.02) & (expected - 0.02 <= tie.wavelet_band.upper)) > 0.8
    assert hw.tie(line.with_data(1e6 * line.data), well).wavelet.amplitudes == pytest.approx(
        1e6 * tie.wavelet.amplitudes, rel=1e-4, abs=1
    )


def test_its_figures_equal_their_definitions(survey, tie):
    line, well, _ = survey
    trace, synthetic_trace = line.select(traces=60, time=tie.window["time"]).data[0], tie.synthetic.data[0]
    assert tie.correlation == pytest.approx(np.corrcoef(trace, synthetic_trace)[0, 1], abs=0.005)
    assert tie.predictability == pytest.approx(1 - np.var(trace - synthetic_trace) / np.var(trace), abs=0.01)
    true_times = two_way_times(well.depth, well.velocity / 1.02) + well.checkshots.times[0] + 0.008
    depths, times = tie.time_depth
    assert np.abs(times - np.interp(depths, well.depth, true_times)).max() < 0.002
    assert tie.drift == pytest.approx(np.ptp(true_times) * 0.02, rel=0.15)
    assert np.nanmedian(tie.time_depth.velocity_change) == pytest.approx(-0.02, abs=0.004)
    assert dict(tie.logs.tops)["Top sand"] == pytest.approx(np.interp(1250, well.depth, true_times), abs=0.002)


def test_a_curved_phase_is_found_only_where_there_is_one(tie):
    truth = synthetic.minimum_phase(synthetic.ormsby())
    curved = hw.tie(*synthetic.survey(truth, snr=20)[:2])
    assert (tie.details["freedom"], curved.details["freedom"]) == ("constant", "smooth")
    assert curved.wavelet.similarity(truth) > 0.95


def test_a_familys_evidence_is_the_gaussian_density_of_the_trace():
    random = np.random.default_rng(0)
    ripples, lines, shapes, (mean, curve, phase) = (random.normal(size=(rows, 9)) for rows in (2, 2, 3, 3))
    data = SimpleNamespace(trace=random.normal(size=16), synthetics=fft.irfft)
    found = well_wavelet._Linearised(data, ripples, lines, np.ones(9), phase, curve).posterior(
        PhaseModel("smooth", 1.0, mean, shapes, [])
    )
    design = fft.irfft(np.vstack([ripples, 1j * lines, 1j * shapes]) * np.exp(1j * phase))
    centre, covariance = fft.irfft(1j * (mean - curve) * np.exp(1j * phase)), design.T @ design + np.eye(16)
    density = stats.multivariate_normal(centre, covariance).logpdf(data.trace)
    assert found.log_evidence == pytest.approx(density + 8 * np.log(2 * np.pi))
    np.testing.assert_allclose(found.mean, design @ np.linalg.solve(covariance, data.trace - centre))


def test_the_margin_and_the_bands_hold_a_curved_wavelet():
    truth, held, covered = synthetic.minimum_phase(synthetic.ormsby()), [], []
    for seed in range(5):
        result = hw.tie(*synthetic.survey(truth, traces=12, snr=6, seed=seed)[:2])
        found, band = result.wavelet, result.wavelet_band
        (hertz, true), own = truth.spectrum(1024), found.spectrum(1024)[1]
        zero_phased = true * np.exp(-1j * np.angle(own))
        held.append(abs(fourier.constant_phase(zero_phased)) <= result.phase_margin)
        delay = fourier.envelope_peak(zero_phased * np.abs(true)) * found.dt
        expected = fft.irfft(true * np.exp(2j * np.pi * hertz * (delay + found.t0)))[: len(found.times)]
        expected *= np.linalg.norm(found.amplitudes) / np.linalg.norm(expected)
        strong = np.abs(expected) > 0.1 * np.abs(expected).max()
        covered.append(np.mean(((band.lower <= expected) & (expected <= band.upper))[strong]))
        assert np.all((band.lower <= found.amplitudes) & (found.amplitudes <= band.upper))
        assert result.families["constant phase"] < 0.05 and sum(result.families.values()) == pytest.approx(1)
    assert sum(held) >= 4 and np.mean(covered) > 0.8


def test_only_a_well_that_ties_names_the_family(survey, tie):
    wrong = hw.tie(survey[0], synthetic.survey(traces=12, seed=1)[1], trace=60)
    assert tie.families["constant phase"] > 0.8 and "zero phase" in tie.family_reading
    assert not wrong.ties and wrong.details["freedom"] == "constant" and max(wrong.families.values()) < 0.6


def test_a_tie_speaks_for_any_time_of_the_record(survey, tie):
    first, last = survey[0].times[[0, -1]]
    assert tie.window["record"] == pytest.approx((first, last))
    assert tie.at(first).phase_margin > tie.phase_margin
    with pytest.raises(hw.InputError, match="outside the record"):
        tie.at(last + 0.1)


def test_the_well_measures_blue_reflectivity_and_starts_the_inversion(survey, tie):
    depth = np.arange(1000, 2500, 0.5)
    steps = np.random.default_rng(0).laplace(size=len(depth))
    for impedance, slope in ((0.002 * np.cumsum(steps), 0), (0.01 * steps, 6)):
        well = hw.Well(depth, 2500 * np.exp(impedance), checkshots=([1000], [1.0]))
        assert hw.tie(survey[0], well, trace=0).blue_slope == pytest.approx(slope, abs=1)
    first = next(hw.iterate(survey[0], "inversion", initial=tie, length=0.2))
    assert first.wavelet.similarity(tie.wavelet) > 0.99


@pytest.mark.slow
def test_intervals_hold_and_wrong_wells_do_not_tie(logs):
    held = []
    for seed in range(800, 830):
        line, well, phase = anchors.with_well(logs, seed, snr=3)
        result = hw.tie(line, well, trace=15)
        held.append(turn_between(result.phase, phase) <= result.phase_margin)
        wrong = hw.tie(*anchors.with_well(logs, seed, own=False)[:2], trace=15, stretch=0.2, max_shift=0.1, search=2)
        assert not wrong.ties and not wrong.phase_resolved and "no-tie" in codes(wrong)
    assert np.mean(held) >= 0.8


def test_a_search_finds_the_right_trace_and_pays_for_it(survey, tie):
    line, well, truth = survey
    data = synthetic.record(truth, synthetic.sparse(line.data.shape)).data * (np.arange(120) != 63)[:, None]
    data[63] = line.data[60]
    assert not hw.tie(line.with_data(data), well).ties
    found = hw.tie(line.with_data(data), well, search=8)
    assert found.trace == 63 and found.ties
    assert found.log_odds == pytest.approx(
        hw.tie(line.with_data(data), well, trace=63).log_odds - np.log(9), abs=0.1 * tie.log_odds
    )


def test_a_deviated_well_is_followed_through_a_cube(survey):
    line, well, truth = survey
    along = (well.depth - 900) / np.cos(np.radians(30)) + 900
    slanted = hw.Well(
        along,
        well.velocity,
        well.density,
        checkshots=(np.interp(well.checkshots.depths, well.depth, along), well.checkshots.times),
        deviation=([899.99, 900, 3000], [0, 30, 30], [90, 90, 90]),
        location=(1000, 5050),
    )
    inline, crossline = np.divmod(np.arange(3 * 20), 20)
    x, y = 1000 + 50.0 * crossline, 5000 + 50.0 * inline
    depths, times = hw.tie(line, well).time_depth
    east = (np.interp(line.times, times, depths) - 900) * np.tan(np.radians(30))
    near = (np.abs(x[:, None] - 1000 - east) < 60) & (inline == 1)[:, None]
    data = np.where(
        near, line.data[60], synthetic.record(truth, 0.02 * synthetic.generalised_gaussian((60, len(line.times)))).data
    )
    cube = hw.Traces(data, line.dt, headers={"inline": inline, "crossline": crossline, "x": x, "y": y})
    for source, where in ((cube, {}), (hw.open_traces(cube), {"inline": 1, "crossline": 0})):
        result = hw.tie(source, slanted, **where)
        assert result.correlation > 0.9 and turn_between(result.phase, 130) < 10
    assert hw.tie(cube, slanted, trace=20).correlation < 0.6


@pytest.mark.parametrize(
    "above",
    [
        {"replacement_velocity": 1750, "water_depth": 450},
        {"water_depth": 450, "elevation": 0},
        {"replacement_velocity": 1620},
    ],
)
def test_a_well_without_checkshots(survey, above):
    result = hw.tie(survey[0], replace(survey[1], checkshots=None, **above))
    assert (
        result.ties
        and turn_between(result.phase, 130) < result.phase_margin
        and "no checkshots" in " ".join(result.conditioning)
    )


def test_the_stretch_is_bounded(survey):
    drifting = replace(survey[1], checkshots=tuple(each[:1] for each in survey[1].checkshots))
    rigid, free = (hw.tie(survey[0], drifting, stretch=stretch) for stretch in (0, 0.05))
    assert abs(rigid.velocity_change) < 1e-3 and rigid.correlation < 0.8 < 0.9 < free.correlation
    assert 0.015 < abs(free.velocity_change) <= 0.055


@pytest.mark.parametrize(
    ("change", "options", "cause"),
    [
        ({"location": None}, {}, "no location.*trace="),
        ({"location": (0, 0)}, {}, "coordinate system"),
        ({}, {"time": (0, 0.5)}, "too little time"),
        ({}, {"trace": 500}, "trace must be"),
        ({}, {"cdp": 5}, "1001 to 1120"),
        ({}, {"stretch": 1}, "stretch"),
    ],
)
def test_bad_ties_name_their_cause(survey, change, options, cause):
    with pytest.raises(hw.InputError, match=cause):
        hw.tie(survey[0], replace(survey[1], **change), **options)


def test_polarity_and_shift_are_applied_as_asked(survey, tie, result):
    truth = survey[2]
    spike = synthetic.record(truth, np.eye(1, 200, 100))
    outputs = [
        hw.zero_phase(spike, tie, **options).data[0] for options in ({}, {"polarity": "reversed"}, {"shift": True})
    ]
    assert (outputs[0].argmax(), outputs[1].argmin(), outputs[2].argmax()) == (100, 100, 98)
    np.testing.assert_allclose(outputs[0], rotated(spike.data[0], -130), atol=0.12)
    for options, cause in (({"polarity": "normal"}, "true polarity"), ({"shift": True}, "a well that ties")):
        with pytest.raises(hw.InputError, match=cause):
            hw.zero_phase(spike, result, **options)


def f3_well(name):
    return hw.load_well(shared(f"wells/{name}_logs.las"), checkshots=shared(f"f3/{name}_TD.txt"))


@pytest.mark.slow
def test_f3_wells():
    line = hw.open_traces(shared("f3/Seismic_Arbline.sgy"))
    own = hw.tie(line, f3_well("F06-1"))
    assert own.trace == 228 and own.ties and own.evidence.allows(180) and not own.evidence.allows(0)
    for name, trace in (("F06-1", 36), ("F06-1", 932), ("F02-1", 228), ("F03-4", 228), ("F03-2", 36), ("F03-2", 228)):
        assert not hw.tie(line, f3_well(name), trace=trace).ties


def test_the_margin_covers_what_the_next_trace_gives():
    line, well = hw.open_traces(shared("f3/Seismic_Arbline.sgy")), f3_well("F06-1")
    ties = [hw.tie(line, well, trace=trace) for trace in (227, 228, 229)]
    assert all(turn_between(one.phase, other.phase) < one.phase_margin for one, other in product(ties, ties))


@pytest.mark.slow
@pytest.mark.parametrize("logs_file", ["Torosa1Decim.LAS", "Torosa1_TZV_DEPTH_CS_CALIBRATED_LOGS.LAS"])
def test_torosas_three_sources_agree(logs_file):
    trace = hw.load(shared("poseidon/Torosa1_seismic_alongwell_0_0.sgy"))
    well = hw.load_well(
        shared(f"poseidon/{logs_file}"), checkshots=shared("poseidon/Torosa1_TZV_DEPTH_CS_CALIBRATED_LOGS.LAS")
    )
    tie = hw.tie(trace, well, time=(2.45, 2.98))
    assert tie.correlation >= 0.85 and tie.polarity_resolved and tie.shift == pytest.approx(0.0085, abs=0.002)
    others = hw.estimate(trace, "seafloor"), hw.estimate(trace.select(time=(0.7, None)))
    assert all(turn_between(each.phase, tie.phase) < min(each.phase_margin, tie.phase_margin) for each in others)
    best = hw.combine(tie, *others)
    assert best.polarity_resolved and not best.diagnostics and abs(best.phase) < best.phase_margin < 14


def test_noise_beyond_the_band_does_not_pass_for_bandwidth():
    errors = []
    for seed in range(6):
        line, well, phase = anchors.with_well([], seed, snr=15)
        errors.append(turn_between(hw.tie(cases.coloured(line, seed, 0, 3), well).phase, phase))
    assert np.median(errors) < 6


def test_a_trace_of_one_live_value_is_refused_by_name(survey):
    line, well, _ = survey
    with pytest.raises(hw.InputError, match="Trace 60 holds one value"):
        hw.tie(line.with_data(1.0 * (line.data > 0)), well)
