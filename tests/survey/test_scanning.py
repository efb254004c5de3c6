import os
import signal

import numpy as np
import pytest
import xarray as xr
from distributed import Client, LocalCluster
from scipy.signal import hilbert

import hoswidgets as hw
from hoswidgets import synthetic
from hoswidgets.survey import grid, pooling
from hoswidgets.survey.scan_files import load_scan, save_scan
from hoswidgets.survey.unwrapping import unwrap
from tests.support import ROOT, cube_headers, rotated, segy_bytes

pytestmark = pytest.mark.slow


def line_with(phase, shape):
    return hw.Traces(rotated(synthetic.record(synthetic.ormsby(), synthetic.sparse(shape), snr=15).data, phase), 0.004)


def test_a_drift_through_90_degrees_is_mapped_and_removed(tmp_path):
    drift = np.linspace(40, 130, 1000)
    line = line_with(drift, (200, 1000))
    scan = hw.scan(line, progress=False)
    error = scan.phase.values[:, 0] - np.interp(scan.time, line.times, drift)
    assert scan.resolved.all() and np.sqrt(np.mean(error**2)) < 10
    assert (
        scan.attrs["trend"] == "time" and np.abs(scan.field[:, 0] - np.interp(scan.time, line.times, drift)).max() < 4
    )
    save_scan(scan, tmp_path / "map.nc")
    xr.testing.assert_identical(load_scan(tmp_path / "map.nc"), scan)
    hw.apply(line, tmp_path / "map.nc", tmp_path / "out.sgy", progress=False)
    np.testing.assert_allclose(hw.load(tmp_path / "out.sgy").data, hw.zero_phase(line, scan).data, atol=1e-5)
    assert np.abs(hw.scan(tmp_path / "out.sgy", progress=False).phase).max() < 10


def test_the_correction_has_no_seams():
    phase = np.linspace(-40, 40, 60)[:, None] + np.linspace(-30, 30, 750)
    scan = hw.scan(line_with(phase, (60, 750)), width=20, progress=False)
    tone = hw.Traces(np.tile(np.cos(0.8 * np.arange(750)), (60, 1)), 0.004)
    analytic = hilbert(hw.zero_phase(tone, scan).data)[:, 100:-100] * np.exp(-0.8j * np.arange(100, 650))
    np.testing.assert_allclose(np.abs(analytic), 1, atol=0.03)
    assert max(np.abs(np.diff(np.angle(analytic, deg=True), axis=axis)).max() for axis in (0, 1)) < 3


def test_barren_windows_are_masked_and_take_after_their_neighbours():
    data = line_with(45, (30, 500)).data.copy()
    data[10:20] = synthetic.record(synthetic.ormsby(), synthetic.generalised_gaussian((10, 500), 2)).data
    data[20:] = 0
    line = hw.Traces(data, 0.004)
    scan = hw.scan(line, window=2, width=10, overlap=0, progress=False)
    assert scan.resolved.values.tolist() == [[True, False, False]] and np.isnan(scan.phase[0, 1:]).all()
    assert np.corrcoef(hw.zero_phase(line, scan).data[15], rotated(data[15], -45))[0, 1] > 0.97
    assert scan.attrs["trend"] == "none"


def test_unwrapping_crosses_gaps():
    true = np.add.outer(np.linspace(-60, 60, 6), np.linspace(-70, 70, 7))
    resolved = np.random.default_rng(0).random(true.shape) > 0.25
    found = unwrap((true + 90) % 180 - 90, np.ones_like(true), resolved)
    np.testing.assert_allclose(found, np.where(resolved, true, np.nan))


@pytest.fixture
def cube(write):
    phase = np.repeat([-30, 30], 32)[:, None]
    return write("cube.sgy", segy_bytes(line_with(phase, (64, 300)).data, trace=cube_headers(8, 8)))


def test_a_cube_is_mapped_by_inline_and_crossline(cube):
    scan = hw.scan(cube, window=1.2, width=4, overlap=0, progress=False)
    assert scan.wavelets.dims == ("time", "inline", "crossline", "lag")
    np.testing.assert_allclose(scan.phase[0], [[-30, -30], [30, 30]], atol=8)
    assert abs(hw.estimate(hw.zero_phase(hw.load(cube, inline=(100, 101)), scan)).phase) < 8


def test_streamed_statistics_merge_exactly(traces, write, monkeypatch):
    data = traces.data * (np.arange(500) >= 10 * np.arange(20)[:, None])
    data[4:8] = 0
    path = write("a.sgy", segy_bytes(data))
    monkeypatch.setattr(pooling, "CHUNK", 2000)
    expected = hw.estimate(hw.load(path), "inversion", length=0.12).wavelet.amplitudes
    np.testing.assert_allclose(
        hw.estimate_file(path, "inversion", length=0.12, progress=False).wavelet.amplitudes, expected, atol=1e-7
    )
    monkeypatch.setattr(pooling, "SAMPLE", 2000)
    steps = hw.Conditioning(gain=False)
    streamed = pooling.pooled_preparation(hw.open_traces(path), 0.12, steps).problem.cumulant(4).values
    whole = pooling.prepare(hw.load(path), 0.12, steps).problem.cumulant(4).values
    np.testing.assert_allclose(streamed / streamed[0], whole / whole[0], atol=1e-12)


def test_a_cluster_gives_the_same_numbers_even_if_a_worker_dies(cube, monkeypatch):
    options = {"window": 0.6, "width": 4, "length": 0.16}
    monkeypatch.setattr(grid, "TILE", 2400)
    monkeypatch.setattr(pooling, "SAMPLE", 6000)
    expected = hw.scan(cube, progress=False, **options)
    settings = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with LocalCluster(**settings) as cluster, Client(cluster, set_as_default=False) as client:
        victims = [next(iter(client.run(os.getpid).values()))]

        def kill_once(share):
            if share > 0.2 and victims:
                os.kill(victims.pop(), getattr(signal, "SIGKILL", signal.SIGTERM))

        xr.testing.assert_allclose(hw.scan(cube, scheduler=client, progress=kill_once, **options), expected, atol=1e-6)
        assert not victims
        local, remote = (
            hw.estimate_file(cube, "inversion", length=0.1, scheduler=s, progress=False)
            for s in (None, cluster.scheduler_address)
        )
        np.testing.assert_allclose(remote.wavelet.amplitudes, local.wavelet.amplitudes, atol=1e-9)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"window": 0.01}, "too short"),
        ({"length": 0.9}, "over half"),
        ({"overlap": 1}, "overlap"),
        ({"scheduler": 3}, "Client"),
        ({"gap": 1}, "no option"),
    ],
)
def test_bad_options(traces, options, cause):
    with pytest.raises(hw.InputError, match=cause):
        hw.scan(traces, progress=False, **options)


@pytest.mark.parametrize("version", [1, 2, 3, 4])
def test_a_scan_of_each_format_version_still_applies(version, traces):
    assert abs(hw.estimate(hw.zero_phase(traces, load_scan(ROOT / f"tests/saved/scan-{version}.nc"))).phase) < 5
