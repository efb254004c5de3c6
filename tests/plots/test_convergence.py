"""Steps and runs as pictures."""

import holoviews as hv
import numpy as np
import pytest
from bokeh.models import Plot
from PIL import Image

import hoswidgets as hw
from hoswidgets import synthetic
from hoswidgets.plots import convergence
from hoswidgets.plots.scan_cells import cells_of
from hoswidgets.values.estimate import Step

pytestmark = pytest.mark.slow
TRUTH = synthetic.mixed_phase(synthetic.ormsby(), seed=2)


def new_run(**options):
    traces = synthetic.record(TRUTH, synthetic.skewed((30, 600)), snr=15)
    return hw.iterate(traces, "inversion", length=0.12, initial="zero-phase", plain=True, **options)


@pytest.mark.parametrize(("order", "lag"), [(3, 0), (4, 0), (4, 3), (4, -5)])
def test_a_steps_model_is_a_slice_of_its_whole_moment(order, lag):
    step = next(new_run(order=order))
    planes, moment = step.fit.planes(step.wavelet, lag), hw.moment(step.wavelet, order, 29)
    cumulant = step.fit.match.cumulant
    expected = moment.slice(lag) * cumulant.dot(moment) / moment.dot(moment) / np.abs(cumulant.values).max()
    np.testing.assert_allclose(planes["Model"], expected, atol=1e-9)
    np.testing.assert_allclose(planes["Residual"], planes["Data"] - expected, atol=1e-9)


def test_the_truth_and_the_axes_stay_still_and_the_last_step_lies_on_the_truth():
    steps = list(new_run())
    drawn = [convergence.wavelet_sketch(steps, index, TRUTH) for index in range(len(steps))]
    for each in drawn:
        np.testing.assert_array_equal(each.lines[-1].y, drawn[0].lines[-1].y)
        assert (each.x_limits, each.y_limits) == (drawn[0].x_limits, drawn[0].y_limits)
    *_, estimate, truth = drawn[-1].lines
    assert np.corrcoef(estimate.y, np.interp(estimate.x, truth.x, truth.y))[0, 1] > 0.95


def test_steps_that_change_nothing_are_skipped_but_small_changes_add_up():
    def steps(*degrees):
        return [Step(synthetic.ricker(phase=each)) for each in degrees]

    assert convergence.telling(steps(0, 0, 30, 30.1, 210, 60, 60, 60)) == [0, 2, 5, 7]
    assert 3 < len(convergence.telling(steps(*np.arange(0, 20, 0.2)))) < 25
    assert convergence.telling(steps(0, 0), steps(0, 0, 40, 40, 40)) == [0, 2, 4]


def test_a_picture_of_a_run_follows_it_and_that_of_a_step_does_not():
    run = new_run()
    live = hv.renderer("bokeh").get_plot(hw.plot(run, truth=TRUTH)).state
    assert "No step yet" in run._repr_html_()
    first = next(run)
    next(run)
    for picture, step in ((live, 1), (hv.render(hw.plot(first)), 0)):
        titles = [each.title.text for each in picture.select({"type": Plot})]
        assert len(titles) == 3 and any(title.startswith(f"Wavelet, step {step}") for title in titles)
    assert "Step 1" in run._repr_html_() and "<img" in first._repr_html_()
    assert len(hw.plot(first, static=True, truth=TRUTH).axes) == 5


@pytest.mark.parametrize("method", ["auto", "kurtosis", "seafloor"])
def test_any_run_draws(method, survey):
    step = next(hw.iterate(survey[0], method))
    assert hv.render(hw.plot(step)) and hw.plot(step, static=True).png()


def test_a_gif_has_a_frame_for_each_telling_step_and_overwrites_nothing(tmp_path):
    run, path = new_run(iterations=3), tmp_path / "run.gif"
    with pytest.raises(hw.InputError, match="no step yet"):
        run.save_gif(path)
    run.finish()
    run.save_gif(path, truth=TRUTH)
    with Image.open(path) as film:
        assert film.n_frames == 4
    for other, why in ((path, "exists"), (tmp_path / "run.png", "gif")):
        with pytest.raises(hw.InputError, match=why):
            run.save_gif(other)


def test_a_scans_windows_have_their_true_size_and_the_fields_polarity():
    line = synthetic.record(synthetic.ormsby(phase=150), synthetic.sparse((40, 750)), snr=20)
    scan = hw.scan(line, width=20, progress=False)
    scan = scan.assign(field=scan.field + 180).assign_attrs(polarity_resolved=1)
    cells = cells_of(scan, "field", line)
    boxes = cells.boxes
    assert len(boxes["value"]) == scan.resolved.sum() > 10 and not boxes["opacity"].any()
    np.testing.assert_allclose(boxes["right"] - boxes["left"], 20)
    np.testing.assert_allclose(boxes["bottom"] - boxes["top"], 1000, atol=5)
    assert np.abs(boxes["value"] - 150).max() < 20 and np.abs(cells.wash - 150).max() < 5
