import time

import ipywidgets
import numpy as np
import panel as pn
import pytest
from bokeh.models import Plot

import hoswidgets as hw
from hoswidgets import widgets
from hoswidgets.methods.registry import METHODS
from hoswidgets.widgets.plumbing.browsing import Browser
from hoswidgets.widgets.plumbing.view import View
from tests.support import cube_headers, segy_bytes

pytestmark = pytest.mark.slow


@pytest.fixture
def state(traces):
    state = widgets.State(traces, method="inversion", length=0.1, pace=0)
    yield state
    state.close()


def finished(state, *commands):
    for command in commands:
        command()
    state.wait()
    return state


def repeated(state, **names):
    exec(state.code, names)
    return names["result"].wavelet.amplitudes


def test_step_run_and_reset(state, traces):
    assert len(finished(state, state.step, state.step, state.step).steps) == 3 and state.mode == "paused"
    np.testing.assert_array_equal(repeated(state, traces=traces), state.result.wavelet.amplitudes)
    assert finished(state, state.run).mode == "done"
    assert state.result.misfits == hw.estimate(traces, "inversion", length=0.1).misfits
    state.reset()
    assert (state.steps, state.result, state.mode) == ([], None, "idle")


def test_stop_keeps_the_wavelet_so_far_and_the_result_is_live(state):
    workbench, state.pace = hw.Workbench(state), 2
    state.run()
    while not state.steps:
        time.sleep(0.01)
        state.jobs.poll()
    assert state.result is None and len(workbench.result.misfits) == 1
    assert finished(state, state.stop).mode == "stopped"
    assert workbench.result is state.result and state.result.details["stopped_after"] == len(state.steps)


def test_a_result_is_stale_while_its_inputs_differ(state):
    finished(state, state.run)
    for name, value in {
        "time": (0.1, 1.0),
        "length": 0.2,
        "method": "nc",
        "conditioning": [],
        "options": {"inversion": {"order": 3}},
    }.items():
        before = getattr(state, name)
        setattr(state, name, value)
        assert state.stale
        setattr(state, name, before)
        assert not state.stale


def test_failures_leave_the_previous_work_in_place(state, write):
    result, traces = finished(state, state.run).result, state.traces
    assert "cut short" in finished(state, lambda: state.open(lambda: write("bad.sgy", b"x" * 99))).error
    state.length = 50
    assert "too large" in finished(state, state.run).error
    assert state.result is result and state.traces is traces


def test_a_cube_shows_one_inline_and_its_code_repeats(traces, write):
    state = widgets.State(write("cube.sgy", segy_bytes(traces.data, trace=cube_headers(4, 5))), pace=0)
    assert state.param.inline.objects == [100, 101, 102, 103]
    state.inline = 101
    np.testing.assert_allclose(finished(state).traces.data, traces.data[5:10], atol=1e-6)
    state.param.update(horizon=hw.load_horizon(write("h.txt", "101 500 900\n101 501 950\n")), time=(-0.6, 0.6))
    finished(state, state.run)
    np.testing.assert_array_equal(repeated(state), state.result.wavelet.amplitudes)


def test_the_labs_code_repeats_too():
    lab = widgets.SyntheticLab()
    lab.state.pace = 0
    state = finished(lab.state, lab.make, lab.state.run)
    np.testing.assert_array_equal(repeated(state), state.result.wavelet.amplitudes)


def test_states_share_nothing_and_close_removes_uploads(state):
    other = widgets.State()
    state.set_options(order=3)
    finished(state, state.run).keep()
    assert (other.options, other.kept, other.steps) == ({}, {}, []) and len(state.kept) == 1
    path = state.scratch_file("../../<b>.sgy")
    path.touch()
    assert path.name == "_b_.sgy"
    state.close()
    assert not path.exists()


VIEWS = [each for each in map(vars(widgets).get, widgets.__all__) if isinstance(each, type) and issubclass(each, View)]


@pytest.mark.parametrize("kind", VIEWS)
def test_each_view_works_alone_and_as_an_ipywidget(kind, traces):
    view = kind(hw.synthetic.survey()[0] if kind.__name__ == "WellView" else traces)
    root = pn.panel(view).get_root()
    state = view.state
    state.param.update(pace=0, length=0.1, method="polycepstrum")
    if kind.__name__ == "WellView":
        state.add_well(hw.synthetic.survey()[1])
    finished(state, state.run, *[state.weigh] * (kind.__name__ == "EvidenceView")).keep()
    assert not state.error and state.result is not None
    draws = {
        "SectionView",
        "SpectrumView",
        "StatisticsView",
        "WaveletView",
        "ConvergenceView",
        "FitView",
        "PicturesView",
        "CompareView",
        "ApplyView",
        "EvidenceView",
        "WellView",
        "Workbench",
    }
    assert bool(list(root.select({"type": Plot}))) == (kind.__name__ in draws)
    assert len(ipywidgets.VBox([view.ipywidget()]).children) == 1


def test_links_to_ipywidgets_go_both_ways(state):
    state.link("length", slider := ipywidgets.FloatSlider(max=1))
    assert slider.value == 0.1
    slider.value = 0.3
    assert state.length == 0.3
    state.length = 0.2
    assert slider.value == 0.2


def test_every_option_has_a_widget_that_follows_the_state(state):
    controls = widgets.MethodControls(state)
    for name, method in METHODS.items():
        state.method = name
        assert list(controls._fields.widgets) == [option.name for option in method.options]
    assert state.options == {}
    state.method = "bispectrum"
    controls._fields.widgets["gap"].value = 200
    assert state.settings["options"] == {"gap": 0.2}
    state.set_options(base=hw.synthetic.ricker())
    assert controls._fields.widgets["base"].value == "your own wavelet"


def test_the_browser_cannot_leave_its_root(tmp_path):
    (root := tmp_path / "root").mkdir()
    (root / "inner").mkdir()
    for path in (root / "a.sgy", tmp_path / "secret.sgy"):
        path.touch()
    (root / "link.sgy").symlink_to(tmp_path / "secret.sgy")
    (root / "door").symlink_to(tmp_path)
    browser = Browser(root)
    assert browser.entries() == ["inner/", "a.sgy"]
    for name in ("..", "../secret.sgy", "link.sgy", "door/secret.sgy", "inner/../../secret.sgy", str(tmp_path)):
        with pytest.raises(hw.InputError, match="outside"):
            browser.resolve(name)
