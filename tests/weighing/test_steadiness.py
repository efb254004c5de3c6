"""What holds the same evidence gives the same answer."""

import numpy as np
import pytest
from scipy import ndimage

import hoswidgets as hw
from benchmarks import cases
from hoswidgets import synthetic
from hoswidgets.survey import grid, pooling
from tests.support import angle_between, rotated, shared

pytestmark = pytest.mark.slow


def line_of(seed, traces=150, samples=500):
    """Layered beds with bright zones, whose margins lie where they are most sensitive."""
    beds = synthetic.bright_zones(synthetic.sparse((traces, samples), 0.25, seed=seed), decibels=3, seed=seed)
    wavelet = synthetic.ormsby(phase=np.random.default_rng(seed).uniform(-90, 90))
    return synthetic.record(wavelet, synthetic.layered(beds, change=0.03, seed=seed), snr=10, seed=seed)


def assert_alike(first, second, degrees):
    assert abs(first.phase_margin - second.phase_margin) <= degrees
    assert first.phase_margin > 60 or angle_between(first.phase, second.phase) <= degrees


@pytest.mark.parametrize("seed", range(4))
def test_the_order_of_the_traces_and_the_edges_of_the_window_matter_little(seed):
    line = line_of(seed)
    first = hw.estimate(line)
    assert_alike(first, hw.estimate(hw.Traces(line.data[::-1], line.dt)), 3)
    for data in (line.data[1:], line.data[:, :-3], line.data[:, 2:]):
        assert_alike(first, hw.estimate(hw.Traces(data, line.dt)), 6)


def assert_the_unit_of_time_decides_nothing(data, dt):
    first, *others = (hw.estimate(hw.Traces(data, each)) for each in (dt, 2 * dt, dt / 2, 1e-7 * dt))
    for other in others:
        scale = other.wavelet.dt / dt
        assert_alike(first, other, 1e-3)
        assert_alike(first.at(0.2 * first.time), other.at(0.2 * other.time), 1e-2)
        assert other.time / scale == pytest.approx(first.time) and other.absorption.q == pytest.approx(
            first.absorption.q
        )
        np.testing.assert_allclose(np.divide(other.times_used, scale), first.times_used)
        np.testing.assert_allclose(other.wavelet.amplitudes, first.wavelet.amplitudes, atol=1e-5)


@pytest.mark.parametrize("hertz", [9, 14, 30])
def test_the_unit_of_time_decides_nothing(hertz):
    beds = synthetic.layered(synthetic.sparse((40, 900), 0.2))
    line = synthetic.absorbed(synthetic.record(synthetic.ricker(hertz, phase=30, length=0.6), beds), 150)
    assert_the_unit_of_time_decides_nothing(synthetic.with_noise(line, 25).data, line.dt)


def test_nor_does_it_on_a_real_line():
    assert_the_unit_of_time_decides_nothing(
        np.load(shared("lines/sleipner_1994.npz"))["data"][::2].astype(float), 0.002
    )


def test_the_scale_of_the_traces_decides_nothing(survey, tie):
    line, well, _ = survey
    blind = hw.estimate(line)
    for scale in 10 ** np.random.default_rng(0).uniform(-9, 9, 12):
        scaled = line.with_data(scale * line.data)
        for found, expected in (
            (hw.tie(scaled, well).wavelet.amplitudes / scale, tie.wavelet.amplitudes),
            ((other := hw.estimate(scaled)).wavelet.amplitudes, blind.wavelet.amplitudes),
        ):
            np.testing.assert_allclose(found, expected, atol=1e-5 * np.abs(expected).max())
        assert_alike(blind, other, 1e-3)


@pytest.mark.parametrize("in_tiles", [False, True])
@pytest.mark.parametrize("dispersed", [False, True])
@pytest.mark.parametrize("layered", [False, True])
def test_every_route_gives_one_answer_on_absorbed_data(layered, dispersed, in_tiles, monkeypatch):
    series = synthetic.sparse((120, 800), seed=3)
    clean = synthetic.record(synthetic.ormsby(phase=30), synthetic.layered(series) if layered else series)
    line = synthetic.with_noise(synthetic.absorbed(clean, 100, dispersed=dispersed), 25)
    if in_tiles:
        monkeypatch.setattr(grid, "TILE", 40 * 800)
        monkeypatch.setattr(pooling, "SAMPLE", 50 * 800)
    one, streamed, scan = hw.estimate(line), hw.estimate_file(line, progress=False), hw.scan(line, progress=False)
    cell = scan.sel(time=one.time, method="nearest").isel(trace=0)
    for own, phase, margin in (
        (one.at(streamed.time), streamed.phase, streamed.phase_margin),
        (one.at(float(cell.time)), float(cell.field), float(cell.field_margin)),
    ):
        assert angle_between(own.phase, phase) < max((0.7 if in_tiles else 0.3) * own.phase_margin, 1.5)
        assert margin == pytest.approx(own.phase_margin, rel=0.25, abs=1)  # `at` adds a drift, which a field fits
    for chance in (one.absorption.dispersed, streamed.absorption.dispersed, scan.attrs["dispersed"]):
        assert abs(chance - dispersed) < 0.1


def test_a_merge_over_the_same_real_beds_is_not_averaged_away(logs):
    for seed in range(900, 904):
        line, _, phase = cases.real_beds(logs, 5, seed)
        merged = line.with_data(rotated(line.data, np.repeat([0, 50], 20)[:, None]))
        result = hw.estimate(merged)
        assert "halves-differ" in {each.code for each in result.diagnostics} and "scan" in result.advice.lower()
        assert (
            not result.phase_resolved
            or angle_between(result.phase, phase + np.array([0, 50])).max() < 1.5 * result.phase_margin
        )
        scan = hw.scan(merged, width=10, progress=False)
        assert "space" in scan.attrs["trend"] or scan.field_margin.min() > 35  # found, or else left unresolved


def test_flat_beds_count_above_steep_ones():
    flat, deep = synthetic.sparse((1, 300)), synthetic.sparse((1, 700), seed=1)[0]
    series = np.c_[np.tile(flat, (80, 1)), [np.roll(deep, 4 * trace) for trace in range(80)]]
    used = hw.estimate(synthetic.record(synthetic.ormsby(), series, snr=14)).times_used
    assert used[0][0] < 0.1 and used[0][1] > 1


def test_noise_that_near_neighbours_share_does_not_speak():
    beds = synthetic.record(synthetic.ricker(32, phase=40), synthetic.folded(synthetic.sparse((1, 400)), 100), snr=15)
    smeared = ndimage.gaussian_filter1d(np.random.default_rng(0).normal(size=(100, 600)), 3, axis=0)
    noise = synthetic.record(synthetic.ricker(18), smeared).data
    result = hw.estimate(hw.Traces(np.c_[beds.data, noise * beds.data.std() / noise.std()], 0.004))
    ((first, last),), alone = result.times_used, hw.estimate(beds)
    assert first < 0.1 and last == pytest.approx(1.6, abs=0.2) and result.time == pytest.approx(alone.time, abs=0.1)
    assert result.wavelet.similarity(alone.wavelet) > 0.99 and f"to {last:.2f} s" in " ".join(result.conditioning)


@pytest.mark.parametrize("name", "ABCDE")
def test_the_teapot_lines_speak_for_their_beds(name):
    result = hw.estimate(hw.load(shared(f"teapot_2d/line{name}.sgy")))
    assert result.times_used[-1][1] < 1.7 and result.wavelet.dominant_frequency > 30
