import numpy as np
import pytest

import hoswidgets as hw
from benchmarks import cases, surveys
from hoswidgets import synthetic
from hoswidgets.survey import grid, pooling
from tests.support import angle_between, rotated, turn_between

pytestmark = pytest.mark.slow


def test_on_real_beds_the_field_is_as_good_as_one_estimate_and_constant(logs):
    errors, trends = [], []
    for seed in range(400, 430):
        line, _, phase = cases.real_beds(logs, 3, seed)
        scan = hw.scan(line, progress=False)
        errors.append(
            (np.median(angle_between(scan.field.values, phase)), angle_between(hw.estimate(line).phase, phase))
        )
        trends.append(scan.attrs["trend"] != "none")
    field, single = np.median(errors, axis=0)
    assert field < single + 3 and np.mean(trends) <= 0.1


def test_a_curve_that_sharpens_bright_zones_by_chance_gives_no_correction():
    for seed in (59, 75, 95, 165):  # on which the likeliest phase spectrum is curved
        line, _, _ = cases.SYNTHETIC["Gaussian with bright zones, 40 × 750"](seed)
        assert not hw.scan(line, width=20, progress=False).field_resolved.any()


def test_gaussian_lines_seldom_yield_a_correction():
    kinds = [cases.SYNTHETIC[name] for name in ("Gaussian, 10 × 500", "Gaussian with bright zones, 40 × 750")]
    lines = [kind(seed)[0] for kind in kinds for seed in range(400, 420)]
    scans = [hw.scan(line, width=10, progress=False) for line in lines]
    barren = [scan for scan in scans if not scan.field_resolved.any()]
    assert len(barren) >= 38
    with pytest.raises(hw.InputError, match="nothing safe"):
        hw.zero_phase(lines[0], barren[0])


def test_the_margin_shrinks_as_more_of_a_cube_is_read_but_not_for_the_same_beds(monkeypatch):
    monkeypatch.setattr(grid, "TILE", 30_000)
    monkeypatch.setattr(pooling, "SAMPLE", 30_000)
    cube, phase = surveys.cube(0, 24, changing=True, exponent=0.5)  # spikes: the margin of real beds has a floor
    part, whole = (hw.estimate_file(cube, inline=(0, last), progress=False) for last in (3, 23))
    assert whole.phase_margin < 0.75 * part.phase_margin and angle_between(whole.phase, phase) <= whole.phase_margin
    assert "over all 576 traces" in whole.conditioning[-1] and angle_between(whole.wavelet.phase, whole.phase) < 2
    cube = surveys.cube(0, 24, changing=False)[0]
    assert hw.estimate_file(cube, progress=False).phase_margin > 0.7 * hw.estimate(cube.select(inline=0)).phase_margin


def test_anchors_settle_the_field_and_carry_their_polarity(survey, tie):
    line = survey[0]
    assert not hw.scan(line, time=(0.8, None), progress=False).field_resolved.any()
    scan = hw.scan(line, anchors=hw.estimate(line, "seafloor"), progress=False)
    assert scan.attrs["polarity_resolved"] and turn_between(scan.field, 130).max() < 6
    assert scan.field_margin[-1, 0] > 1.4 * scan.field_margin[0, 0]
    both = hw.scan(line, anchors=[hw.estimate(line, "seafloor"), tie], progress=False)
    assert both.field_resolved.all() and both.field_margin[-1, 0] < scan.field_margin[-1, 0]
    assert (
        np.corrcoef(hw.zero_phase(line, both, polarity="reversed").data[60], -rotated(line.data[60], -130))[0, 1] > 0.98
    )
    with pytest.raises(hw.InputError, match="anchors must"):
        hw.scan(line, anchors=[hw.estimate(line)])


def test_polarity_is_carried_through_a_drift():
    series = synthetic.sparse((30, 1000)) * (np.arange(1000) > 130)
    series[:, 100] = 3
    drift = np.interp(np.arange(1000), [100, 1000], [150, 270])
    line = hw.Traces(rotated(synthetic.record(synthetic.ormsby(), series, snr=20).data, drift), 0.004)
    scan = hw.scan(line, anchors=[hw.estimate(line, "seafloor")], progress=False)
    assert turn_between(scan.field[1:, 0], np.interp(scan.time[1:], line.times, drift)).max() < 8


def test_a_scan_hangs_on_a_horizon(write):
    tops = 100 + 4 * np.arange(60)
    phase = np.clip(np.arange(1000) - tops[:, None], 0, 600) / 10
    flat = synthetic.record(synthetic.ormsby(), synthetic.sparse((60, 1000)), snr=20)
    line = flat.with_data(rotated(flat.data, phase))
    hung = {"horizon": hw.load_horizon(write("h.csv", "trace,time_ms\n0,400\n59,1344\n")), "time": (0, 2.396)}
    scan = hw.scan(line, window=0.6, width=20, progress=False, **hung)
    assert scan.attrs["trend"] == "time" and np.abs(scan.field - 25 * scan.time).max() < 4
    for corrected in (hw.zero_phase(line, scan).select(**hung), hw.zero_phase(line.select(**hung), scan)):
        assert np.corrcoef(corrected.data.ravel(), flat.select(**hung).data.ravel())[0, 1] > 0.99


def test_other_methods_give_their_own_windows_beside_the_field(traces):
    scan = hw.scan(traces, "kurtosis", window=1.0, length=0.2, progress=False)
    assert scan.best_fit[0, 0] == hw.estimate(traces.select(time=(0, 0.996)), "kurtosis", length=0.2).phase
    assert angle_between(scan.field, 50).max() < 4


def test_windows_sum_their_cells_and_tiles_cover_a_cube(monkeypatch):
    monkeypatch.setattr(grid, "TILE", 5000)
    inline, crossline = np.divmod(np.random.default_rng(0).permutation(24 * 16), 16)
    cut = grid.Grid({"inline": inline, "crossline": crossline}, np.arange(100.0), 100, 8, 0.5)
    assert sorted(np.concatenate(cut.tiles)) == list(range(384)) and max(map(len, cut.tiles)) <= 64
    assert all(np.abs(np.diff([inline[rows], crossline[rows]])).sum(axis=0).max() == 1 for rows in cut.tiles)
    sums = cut.summed(np.bincount(cut.cells_of(np.arange(384)), inline * crossline), in_time=False)
    assert sums.ravel().tolist() == [np.sum((inline * crossline)[rows]) for rows, _ in cut.windows()]


def test_one_well_counts_once_in_a_scan(survey, tie):
    again = [hw.tie(*survey[:2], stretch=stretch) for stretch in (0.049, 0.048)]
    one, three = (hw.scan(survey[0], anchors=each, progress=False).field_margin for each in ([tie], [tie, *again]))
    assert three.min() > 0.9 * one.min()


def test_a_scan_applies_no_curve_that_nothing_supports():
    line, well, _ = synthetic.survey(synthetic.ormsby(), shift=0.02, seed=1)
    scan = hw.scan(line, anchors=[hw.tie(line, well), hw.estimate(line, "seafloor")], progress=False)
    assert np.corrcoef(hw.zero_phase(line, scan).data.ravel(), line.data.ravel())[0, 1] > 0.99
