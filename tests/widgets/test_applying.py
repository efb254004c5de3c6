"""The workbench gives its best answer, and its exports do not mislead."""

import numpy as np
import pytest

import hoswidgets as hw
from hoswidgets import synthetic, widgets
from hoswidgets.filters.compensation import gain_above_noise
from hoswidgets.values.numbering import is_gather
from hoswidgets.widgets.views.well_files import WellFiles
from tests.support import cube_headers, segy_bytes, write_wells

pytestmark = pytest.mark.slow


def weighed(line, well=None, **params):
    state = widgets.State(line, pace=0, **params)
    if well:
        state.add_well(well)
    state.weigh()
    state.wait()
    return state


def segy_of(view):
    view._exports._write_segy()
    view.state.wait()
    return view._exports._written


def test_an_unresolved_run_does_not_displace_evidence_that_settles_the_phase(survey):
    state = weighed(*survey[:2], time=(0.8, 2))
    assert state.result.method == "auto" and not state.result.phase_resolved
    state.run()
    state.wait()
    assert state.answer is state.combined and state.combined.phase_resolved
    assert "A well would" not in widgets.VerdictView(state)._banner._text.object


def test_an_unresolved_phase_leaves_the_data_as_they_are(tmp_path, monkeypatch):
    line = synthetic.record(synthetic.ormsby(phase=60), synthetic.generalised_gaussian((10, 400), 2), snr=15)
    view = widgets.ApplyView(state := weighed(line))
    assert not state.answer.phase_resolved
    np.testing.assert_allclose(hw.load(written := segy_of(view)).data, line.data, atol=1e-5)
    assert "HOSWIDGETS 1: not rotated" in written.read_bytes()[:3200].decode("cp500")
    (offered := tmp_path / "offered.csv").write_bytes(view._exports._wavelet_file(zero_phase=True))
    samples = hw.load_wavelet(offered).amplitudes
    np.testing.assert_allclose(samples, samples[::-1], atol=1e-6)
    monkeypatch.chdir(tmp_path)
    exec(state.code + state.applying_code, {"traces": line})
    np.testing.assert_allclose(hw.load("corrected.sgy").data, line.data, atol=1e-5)


def test_every_export_says_that_it_is_stale_and_is_named_after_its_data(survey):
    view = widgets.ApplyView(state := weighed(*survey[:2], title="North 12/b"))
    exports = view._exports
    assert exports._segy.filename == "North-12-b-corrected.sgy" and b"STALE" not in exports._wavelet_file()
    state.left_out = [state.well]
    assert exports._report.filename == "North-12-b-stale-report.html"
    assert b"STALE" in exports._wavelet_file() and b"STALE" in exports._wavelet_file(zero_phase=True)
    assert b"Stale:" in exports._report_file() and "STALE" in segy_of(view).read_bytes()[:3200].decode("cp500")
    exports._format.value = ".json"
    assert b"Stale:" in exports._wavelet_file()


def test_wells_stay_with_their_own_line(survey, traces, tmp_path):
    line, well, _ = survey
    state = widgets.State(line)
    state.add_well(well, stretch=0.02)
    state.wait()
    before = state.ties[state.well].correlation
    state.show(traces, sort_wells=True)
    assert not state.wells and not state.ties and state.well == ""
    state.save(tmp_path / "work.hosw")
    (state := widgets.State()).load(tmp_path / "work.hosw")
    assert not state.wells
    state.show(line, sort_wells=True)
    state.wait()
    assert state.ties[state.well].correlation == before and not state.set_aside


def test_reopened_wells_keep_their_paths_and_the_code_ties_each_of_them(tmp_path):
    write_wells(tmp_path, "line.sgy", "wells")
    state = widgets.State(tmp_path / "line.sgy", pace=0)
    for name in ("North", "South"):
        state.read_well(name, path=f"{tmp_path}/wells/{name}.las", checkshots=f"{tmp_path}/wells/{name}_checkshots.txt")
    state.wait()
    state.save(tmp_path / "work.hosw")
    (state := widgets.State()).load(tmp_path / "work.hosw")
    (elsewhere := tmp_path / "elsewhere").mkdir()
    WellFiles(state, root=elsewhere).read("South", datum=2.0)
    state.weigh()
    state.wait()
    assert not state.error and state.files_of("South")["path"].endswith("South.las") and "datum=2.0" in state.code
    exec(state.code, names := {})
    assert [row["well"] for row in names["result"].details["wells"]] == ["North", "South"]
    assert names["result"].phase == pytest.approx(state.combined.phase, abs=1)


def test_a_cube_is_scanned_whole_and_its_scan_outlasts_a_change_of_line(traces, write):
    view = widgets.ScanView(write("cube.sgy", segy_bytes(traces.data, trace=cube_headers(4, 5))))
    state = view.state
    view._run()
    state.wait()
    assert (state.scan.inline_first.min(), state.scan.inline_last.max()) == (100, 103)
    state.param.update(direction="crossline", crossline=501)
    state.wait()
    view._select(101, 500)
    assert "Selected" in view._note.object and not state.error
    state.chosen = "The scan's field"
    assert len(hw.load(segy_of(widgets.ApplyView(state)))) == 20


@pytest.mark.parametrize("decibels", [10, 20, 30])
def test_the_proposed_gain_limit_is_the_signal_to_noise_ratio(decibels):
    line = synthetic.record(synthetic.ormsby(), np.tile(synthetic.sparse((1, 2000), 0.5), (30, 1)), snr=decibels)
    assert gain_above_noise(line) == pytest.approx(decibels, abs=1.5)
    assert gain_above_noise(line.select(traces=slice(1))) == 6


def test_a_gather_is_told_from_a_stack():
    offsets, places = np.arange(12) * 50, np.arange(12)
    assert is_gather({"offset": offsets}) and is_gather({"offset": offsets % 200, "cdp": places // 4})
    assert not any(map(is_gather, ({"offset": offsets, "cdp": places}, {"offset": 0 * offsets}, {"cdp": places // 4})))
