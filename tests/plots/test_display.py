from dataclasses import replace

import holoviews as hv
import numpy as np
import pytest
from bokeh.models import Plot

import hoswidgets as hw
from hoswidgets.methods.registry import METHODS
from hoswidgets.plots.report import report
from hoswidgets.plots.statistics import bispectrum_pictures, slice_image
from tests.support import python

pytestmark = pytest.mark.slow


def figures(plot):
    return list(hv.render(plot).select({"type": Plot}))


def test_every_value_draws_with_labelled_axes(traces, result):
    values = [traces, result, result.wavelet, hw.bispectrum(traces), hw.compare(traces, ["kurtosis", "zero-phase"])]
    plots = [value.plot() for value in values + [hw.cumulant(traces, order, 10) for order in (2, 3, 4)]]
    for plot in [*plots, hw.plot(traces, wiggles=True), hw.plot(hw.scan(traces, progress=False))]:
        assert all(figure.xaxis[0].axis_label and figure.yaxis[0].axis_label for figure in figures(plot))


@pytest.mark.parametrize("method", sorted(METHODS.keys() - {"zero-phase", "minimum-phase"}))
def test_every_method_explains_itself(method, traces):
    options = {"per_trace": True, "max_traces": 3} if method == "inversion" else {}
    pictures = hw.estimate(traces, method, length=0.08, **options).pictures
    assert {figure.title.text for figure in figures(hw.plot(pictures))} == {each.title for each in pictures} != set()


def test_images_put_values_at_their_coordinates():
    spike = hw.Traces(np.eye(3, 50, 10), 0.004, t0=1.0)
    assert spike.plot()[2, 1048] == 1 and figures(spike.plot())[0].y_range.start > 1190
    cumulant = hw.moment(hw.Wavelet([1, 2, -3], 0.004), 4, 2)
    assert slice_image({"": cumulant.slice(1)}, 0.004)[8, 4] == pytest.approx(cumulant.at(2, 1, 1))


def test_reprs_set_the_verdict_beside_the_wavelet(traces, result):
    sure, unsure = result._repr_html_(), hw.estimate(traces, "zero-phase")._repr_html_()
    assert "<img" in sure and result.verdict in sure and "dashed" not in sure
    assert "unresolved" in unsure and "dashed" in unsure


def test_names_stay_text_and_the_report_stands_alone(traces, result):
    hostile = "<img src=x onerror=alert(1)>"
    page = report(replace(result, source=replace(result.source, path=hostile)), traces, traces, hostile, hostile)
    for html in (page, replace(result.wavelet, name=hostile)._repr_html_()):
        assert "<img src=x" not in html and "&lt;img" in html
    assert "<script" not in page and "href" not in page.split("base64,")[0] and page.count('src="data:') == 3


def test_wells_ties_and_evidence_draw_live_and_static(traces, result):
    line, well, _ = hw.synthetic.survey()
    tie, seafloor = hw.tie(line, well), hw.estimate(line, "seafloor")
    both, cumulant = hw.combine(tie, seafloor), hw.cumulant(traces, 4, 10)
    for value in (tie, seafloor, both, both.evidence, result, result.wavelet, traces, cumulant, seafloor.pictures):
        assert figures(hw.plot(value))
        drawn = hw.plot(value, static=True)
        assert drawn._repr_png_().startswith(b"\x89PNG") and any(
            axes.get_xlabel() or axes.get_ylabel() for axes in drawn.axes
        )
    assert hw.plot(cumulant, static=True).axes[0].get_xlim() == (-42, 42)
    page = report(both, line, line, "Zero-phased")
    assert both.verdict in page and hw.__version__ in page and f"{tie.correlation:.2f}" in page


def test_absorption_is_drawn_with_time_downward_and_said_in_words(traces):
    result = hw.estimate(hw.synthetic.absorbed(traces, 60), q=60, dispersed=True)
    live, drawn = figures(result.absorption.plot()), hw.plot(result.absorption, static=True)
    page = report(result)
    assert len(live) == 2 and all(each.y_range.start > 1500 > each.y_range.end for each in live)
    assert drawn.axes[0].get_ylim()[0] > 1500 and "Q is 60" in drawn.get_suptitle()
    assert "Q is 60" in result.absorption._repr_html_() and "<h2>Absorption" in page
    for html in (result._repr_html_(), page):
        assert all(part in html for part in ("Q is 60", f"{result.time * 1e3:.0f} ms", result.family_reading))
    short = hw.estimate(traces.select(time=(0.5, 0.8)), "kurtosis", length=0.08).absorption
    assert figures(short.plot()) and hw.plot(short, static=True).png() and short.reading in short._repr_html_()


def test_plotting_leaves_the_users_backend_alone():
    code = "import holoviews as hv, hoswidgets as hw; hv.extension('matplotlib'); hw.synthetic.ricker().plot()"
    assert python(f"{code}; print(hv.Store.current_backend)").stdout.split()[-1] == "matplotlib"


def test_bicoherence_lies_between_0_and_1(traces):
    values = bispectrum_pictures(hw.bispectrum(traces))[1].values
    assert 0 <= np.nanmin(values) < np.nanmax(values) <= 1
