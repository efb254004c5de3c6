"""Racing, replaying, and following a run that is stepped elsewhere."""

import numpy as np
import pytest

import hoswidgets as hw
from hoswidgets import widgets
from hoswidgets.plots.convergence import telling
from hoswidgets.widgets.state import running

pytestmark = pytest.mark.slow
OPTIONS = {"length": 0.1, "plain": True}


def misfits(steps):
    return tuple(step.misfit for step in steps)


@pytest.fixture
def raced(traces):
    state = widgets.State(traces, method="inversion", length=0.1, pace=0, rival="minimum-phase")
    state.set_options(initial="zero-phase", plain=True)
    state.run()
    state.wait()
    return state


def test_each_start_of_a_race_runs_as_it_would_alone(raced, traces):
    for steps, start in ((raced.steps, "zero-phase"), (raced.rival_steps, "minimum-phase")):
        assert misfits(steps) == hw.estimate(traces, "inversion", initial=start, **OPTIONS).misfits
    assert raced.result.misfits == misfits(raced.steps) and raced.mode == "done"
    assert raced.shown == max(len(raced.steps), len(raced.rival_steps)) - 1


def test_play_shows_only_the_telling_steps(raced, monkeypatch):
    monkeypatch.setattr(running, "_REPLAY_PACE", 0)
    raced.param.watch(lambda event: seen.append(event.new), "shown")
    seen = []
    raced.play()
    raced.wait()
    assert seen == telling(raced.steps, raced.rival_steps) and len(seen) <= raced.last_step


def test_a_view_and_its_runs_owner_step_the_same_run(traces):
    run = hw.iterate(traces, "inversion", initial="zero-phase", **OPTIONS)
    state = widgets.ConvergenceView(run).state
    next(run)
    state.step()
    state.wait()
    next(run)
    assert len(state.steps) == 3 and state.shown == 2 and not state.stale
    result = run.finish()
    assert state.mode == "done" and misfits(state.steps) == result.misfits
    exec(state.code, names := {"traces": traces})
    np.testing.assert_array_equal(names["result"].wavelet.amplitudes, result.wavelet.amplitudes)


def test_every_page_of_every_release_opens_its_tab(traces):
    workbench = hw.Workbench(traces)
    tabs = {"Statistics": 0, "Well": 1, "Compare": 2, "Estimate": 2, "Scan": 3, "Evidence": 3, "Code": 4, "Apply": 4}
    for page, tab in (tabs | {"Data": 0}).items():
        workbench.state.page = page
        assert workbench._tabs.active == tab and workbench.state.page == page
        assert {each for view, each in workbench._pages.items() if view.active} == {page.replace("Code", "Apply")}
    workbench.state.close()
