"""Wells, the evidence together, edits by hand, and saved work."""

import io
import zipfile

import numpy as np
import pytest

import hoswidgets as hw
from hoswidgets import widgets
from hoswidgets.filters.editing import Edits
from tests.support import ROOT, cube_headers, rotated, segy_bytes, turn_between


@pytest.fixture
def state():
    line, well, _ = hw.synthetic.survey()
    state = widgets.State(pace=0)
    state.show(line, code="traces, well, truth = hw.synthetic.survey()")
    state.add_well(well)
    state.weigh()
    state.wait()
    yield state
    state.close()


def test_one_command_weighs_all_that_is_at_hand_and_its_code_repeats(state):
    assert [each.method for each in state.combined.details["members"]] == ["auto", "seafloor", "tie"]
    assert state.answer is state.combined and turn_between(state.combined.phase, 130) < state.combined.phase_margin
    exec(state.code, names := {})
    np.testing.assert_array_equal(names["result"].wavelet.amplitudes, state.combined.wavelet.amplitudes)
    state.set_tie_options(stretch=0)
    assert state.combined_stale


def test_edits_belong_to_one_wavelet_and_are_in_its_code(state):
    state.edits = Edits(rotate=20, shift=0.008, taper=0.5, flip=True)
    exec(state.code, names := {})
    np.testing.assert_allclose(names["edited"].amplitudes, state.edits.applied_to(state.combined.wavelet).amplitudes)
    state.chosen = f"Tie of {state.well}"
    assert state.edits == Edits()


def test_edits_do_what_they_say():
    wavelet = hw.synthetic.ricker(25, length=0.4)
    turned = Edits(rotate=40, shift=0.008, flip=True).applied_to(wavelet)
    np.testing.assert_allclose(turned.at(wavelet.times + 0.008), -rotated(wavelet.amplitudes, 40), atol=2e-3)
    np.testing.assert_allclose(turned.zero_phase_version().at(wavelet.times), wavelet.amplitudes, atol=5e-3)


@pytest.mark.slow
def test_saved_work_comes_back_whole(state, tmp_path):
    state.param.update(method="inversion", length=0.1, imported={"mine": hw.synthetic.ricker()})
    state.run()
    state.wait()
    state.keep()
    state.param.update(scan=hw.scan(state.traces, progress=False), edits=Edits(rotate=5))
    state.save(path := tmp_path / "work.hosw")
    with pytest.raises(hw.InputError, match="exists"):
        state.save(path)
    (other := widgets.State()).load(path)
    np.testing.assert_array_equal(other.traces.data, state.traces.data)
    assert other.scan.identical(state.scan) and [s.misfit for s in other.steps] == [s.misfit for s in state.steps]
    for name in ("time", "trace_range", "settings", "edits", "chosen", "stale", "combined_stale", "code"):
        assert getattr(other, name) == getattr(state, name), name
    assert list(other.choices) == list(state.choices)
    for label, each in state.choices.items():
        assert repr(other.choices[label]) == repr(each)
    other.set_tie_options()
    other.wait()
    assert other.ties[other.well].correlation == pytest.approx(state.ties[state.well].correlation)


def _repacked(path, change):
    with zipfile.ZipFile(path) as whole, zipfile.ZipFile(stream := io.BytesIO(), "w") as damaged:
        for name in whole.namelist():
            if content := change(name, whole.read(name)):
                damaged.writestr(name, content)
    return stream.getvalue()


def test_damaged_work_is_refused_and_changes_nothing(state, tmp_path):
    state.save(path := tmp_path / "work.hosw")
    whole, before = path.read_bytes(), state.combined
    for damaged in (
        whole[:-500],
        whole[:-3] + b"\x7f" + whole[-2:],  # the offset of the zip's directory
        _repacked(path, lambda name, content: name != "header_trace.npy" and content),
        _repacked(path, lambda name, content: content.replace(b'"trace_range"', b'"other"')),
    ):
        path.write_bytes(damaged)
        with pytest.raises(hw.InputError, match=r"work\.hosw is damaged"):
            state.load(path)
        assert state.combined is before


@pytest.mark.parametrize("version", [1, 2, 3, 4, 5])
def test_work_of_each_version_opens(version):
    (state := widgets.State()).load(ROOT / f"tests/saved/work-{version}.hosw")
    assert (state.q, state.edits.rotate) == {1: (None, 5), 2: (np.inf, 0), 3: (None, 0), 4: (None, 0), 5: (None, 0)}[
        version
    ]
    assert state.edits.zero_phase == (version >= 4)
    assert state.misties.table.resolved.all() if version > 4 else state.misties is None
    assert state.combined.polarity_resolved and turn_between(state.combined.phase, 130) < 10
    assert state.ties[state.well].ties and len(state.kept) == len(state.imported) == 1
    assert state.left_out == ["Spare"] * (version > 2)
    assert state.result.method == "kurtosis" and state.scan.field.size and not state.stale


def test_a_window_may_span_several_lines_of_a_cube_either_way(traces, write):
    state = widgets.State(write("cube.sgy", segy_bytes(traces.data, trace=cube_headers(4, 5))), pace=0)
    state.param.update(direction="crossline", crossline=501, span=1)
    state.wait()
    assert len(state.traces) == 4 and sorted(set(state.window.headers["crossline"])) == [500, 501, 502]
    state.run()
    state.wait()
    exec(state.code, names := {})
    np.testing.assert_array_equal(names["result"].wavelet.amplitudes, state.result.wavelet.amplitudes)
