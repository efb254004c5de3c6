"""The view of a survey, and a tie with a chosen wavelet, without a browser."""

import zipfile

import pytest

import hoswidgets as hw
from hoswidgets import widgets
from hoswidgets.plots.report import report
from hoswidgets.widgets.views.tie_controls import TieControls
from tests.support import turn_between

pytestmark = pytest.mark.slow


@pytest.fixture
def tied(tmp_path):
    lines, well, truth = hw.synthetic.crossing_lines()
    for name, line in lines.items():
        hw.apply(line, hw.Wavelet([1.0], line.dt), tmp_path / f"{name}.sgy")
    view = widgets.MistieView(tmp_path / "A.sgy", root=tmp_path)
    view.state.add_well(well)
    view._controls._chooser.listing.value = "(this folder)"
    view._controls._measure()
    view.state.wait()
    return view, truth


def test_a_well_on_the_line_on_screen_anchors_the_others(tied):
    (view, truth), state = tied, tied[0].state
    view._controls._line.value = "D"
    view._controls._estimate()
    state.wait()
    assert state.title == "D.sgy" and state.belongs(state.answer) and state.answer.polarity_resolved
    assert turn_between(state.answer.phase, truth["D"]["wavelet_phase"]) < state.answer.phase_margin
    assert "hw.misties(" in state.code and "<h2>Misties" in report(state.answer, misties=state.misties)


def test_choices_solve_again_and_withdraw_what_was_prepared(tied):
    view, controls, state = tied[0], tied[0]._controls, tied[0].state
    controls._correct()
    state.wait()
    assert zipfile.ZipFile(controls._zip).namelist() == ["A.sgy", "B.sgy", "C.sgy", "D.sgy"]
    view._clicked(*view._survey.points[2])
    controls._toggle_crossing()
    controls._references.value = ["C"]
    assert state.misties.crossings.status[2] == "left out" and state.misties.table.note["C"] == "reference"
    assert not controls._corrected.visible and "Crossing 2" in view._caption.object


def test_saved_work_keeps_the_survey_and_reads_no_file_out_of_reach(tied, tmp_path):
    def refuse(path):
        raise hw.InputError(f"{path} lies outside.")

    tied[0].state.save(tmp_path / "work.hosw")
    view = widgets.MistieView()
    view.state.load(tmp_path / "work.hosw", refuse)
    assert view.state.misties.table.equals(tied[0].state.misties.table) and "not within reach" in view._caption.object


@pytest.mark.parametrize("label", ["Ricker", "Statistical"])
def test_a_tie_takes_the_wavelet_that_is_chosen(label):
    line, well, _ = hw.synthetic.survey(hw.synthetic.ricker(28))
    (state := widgets.State(line)).add_well(well)
    state.wait()
    controls = TieControls(state, "")
    controls._wavelet.value = label
    state.wait()
    tie = state.ties[state.well]
    assert tie.assumed and tie.phase_resolved and tie.correlation > 0.8 and controls._wavelet.value == label
    controls._wavelet.value = "The well's"
    state.wait()
    assert not state.ties[state.well].assumed
