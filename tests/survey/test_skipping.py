"""Lines that repeat their neighbours' beds are left unread."""

import dask
import numpy as np
import pytest

import hoswidgets as hw
from benchmarks import surveys
from hoswidgets.survey import grid, pooling, skipping
from tests.support import angle_between


@pytest.fixture(autouse=True)
def small_tiles(monkeypatch):
    monkeypatch.setattr(grid, "TILE", 60_000)
    monkeypatch.setattr(pooling, "SAMPLE", 60_000)


def stride_of(cube):
    return skipping.stride_of(hw.open_traces(cube), grid.Grid(cube.headers, cube.times, 100, None, 0.5), True)


def test_the_stride_follows_how_fast_the_beds_change():
    slow, _ = surveys.slowly_changing(0)
    unrelated = slow.with_data(np.random.default_rng(0).normal(size=slow.data.shape))
    # 3% of the beds change a line and a tenth of the power is noise, so 0.9 * 0.97^n falls to 2/3 at n = 10.
    assert 7 <= stride_of(slow) <= 14 and stride_of(unrelated) == 1


@pytest.mark.parametrize("stride", [1, 3, 50])
def test_every_cell_of_a_ragged_cube_keeps_some_traces(stride):
    inline, crossline = np.nonzero(np.random.default_rng(0).random((47, 1)) > np.linspace(0, 1, 60))
    cut = grid.Grid({"inline": inline, "crossline": crossline}, np.arange(400.0), 100, None, 0.5)
    rows = np.concatenate(cut.tiles_of_every(stride))
    assert len(set(rows)) == len(rows) and (len(rows) == len(inline)) == (stride == 1)
    assert set(cut.cells_of(rows)) == set(cut.cells_of(np.arange(len(inline))))


@pytest.mark.slow
def test_skipping_keeps_the_answer_and_its_margin_whatever_the_workers(monkeypatch):
    cube, phase = surveys.slowly_changing(1)
    some = hw.estimate_file(cube, progress=False)
    with dask.config.set(num_workers=1):
        assert hw.estimate_file(cube, progress=False).phase == some.phase
    monkeypatch.setattr(skipping, "ALIKE", np.inf)
    whole = hw.estimate_file(cube, progress=False)
    assert "were read" in some.conditioning[-1] and "were read" not in whole.conditioning[-1]
    assert angle_between(some.phase, phase) < some.phase_margin < 1.4 * whole.phase_margin


@pytest.mark.slow
def test_beds_that_change_across_a_file_are_not_taken_for_noise(usgs, monkeypatch):
    monkeypatch.setattr(pooling, "SAMPLE", 130 * 700)
    line = usgs.select(time=(0.8, 3.6), traces=slice(40, None))
    assert hw.estimate_file(line, progress=False).wavelet.similarity(hw.estimate(line).wavelet) > 0.93
