import re
import time

import nbformat
import numpy as np
import pytest

import hoswidgets as hw
from tests.browser.driving import (
    checkbox,
    choose,
    click,
    download,
    expect,
    in_lab,
    open_file,
    open_tab,
    pick_method,
    plots,
    point_in,
    served,
    settle,
    shown,
    type_in,
    unfold,
    verdict,
    visit,
)
from tests.support import ROOT, python, segy_bytes

ZOOM_IS_LINKED = """() => {
  const plots = [...Bokeh.index.all_views()].map(view => view.model)
    .filter(model => ["Before", "Zero-phased"].includes(model.title?.text))
  return plots.length == 2 && plots[0].x_range === plots[1].x_range && plots[0].y_range === plots[1].y_range
}"""
A_ZERO = """() => {
  const view = [...Bokeh.index.all_views()].find(view => view.model.title?.text?.startsWith("Zeros"))
  const {glyph, data_source: {data}} = view.model.renderers.find(each => each.glyph.type == "Scatter")
  const {x, y} = view.el.getBoundingClientRect(), {x_scale, y_scale} = view.frame
  return [x + x_scale.compute(data[glyph.x.field][0]), y + y_scale.compute(data[glyph.y.field][0])]
}"""


def drag_window(page, first, last):
    page.mouse.move(*point_in(page, "section", *first))
    page.mouse.down()
    page.mouse.move(*point_in(page, "section", *last), steps=5)
    page.mouse.up()
    settle(page)


def misfit(page):
    return float(re.search(r"Misfit (\d+\.\d+)", verdict(page).inner_text())[1])


@pytest.mark.filterwarnings("ignore:.*unresolved")
def test_the_whole_flow(either_page, folder, tmp_path):
    page = either_page
    open_file(page, "line.sgy")
    expect(page.get_by_text("534 traces")).to_be_visible()
    open_tab(page, "Statistics")
    settle(page)
    expect(shown(page, ".bk-Figure")).to_have_count(4)

    open_tab(page, "Section")
    settle(page)
    before = (start := page.get_by_label("From (ms)")).input_value()
    drag_window(page, (0.2, 0.2), (0.8, 0.55))
    expect(start).not_to_have_value(before)
    assert 400 < float(start.input_value()) < 1500

    open_tab(page, "Estimate")
    pick_method(page, "inversion")
    settle(page)
    click(page, "Step")
    expect(verdict(page)).to_contain_text("Step 0.")
    first = misfit(page)
    shown(page, ".zero-phase .bk-btn").click()
    expect(verdict(page)).to_contain_text(re.compile("^Phase"))
    settle(page)
    assert misfit(page) < first
    (fit,) = (plot for plot in plots(page) if plot["title"].startswith("Windowed order-4"))
    assert fit["inner"] > 150
    said = verdict(page).inner_text()

    open_tab(page, "Data")
    open_file(page, "<b>bad.sgy")
    expect(page.locator(".error-message > div")).to_contain_text("<b>bad.sgy is not SEG-Y")
    expect(page.get_by_text("534 traces")).to_be_visible()

    open_tab(page, "Apply")
    expect(verdict(page)).to_contain_text(said.splitlines()[0])
    checkbox(page, "Start from zero phase").uncheck()
    page.wait_for_function(ZOOM_IS_LINKED)
    unfold(page, "Python code")
    code = shown(page, ".code pre").inner_text()
    wavelet = hw.load_wavelet(download(page, "Download wavelet", tmp_path))
    done = python(code + "\nresult.save('repeated.json')", cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    repeated = hw.load_estimate(tmp_path / "repeated.json")
    np.testing.assert_allclose(repeated.wavelet.amplitudes, wavelet.amplitudes, atol=1e-9)
    assert "Wavelet report" in download(page, "Download report", tmp_path).read_text()
    click(page, "Prepare corrected SEG-Y")
    corrected, expected = (
        hw.load(download(page, "Download corrected SEG-Y", tmp_path)),
        hw.zero_phase(hw.load(folder / "line.sgy"), repeated),
    )
    np.testing.assert_allclose(corrected.data, expected.data, atol=1e-5 * expected.data.max())

    open_tab(page, "Estimate")
    open_tab(page, "Compare")
    click(page, "Keep the current result")
    expect(page.locator(".comparison table")).to_contain_text("1. inversion")
    open_tab(page, "Evidence")
    open_tab(page, "Scan")
    type_in(page, "Window (ms)", "3000")
    type_in(page, "Width (traces)", "400")
    click(page, "Scan the line")
    expect(page.locator(".scan-note > div")).to_contain_text("Resolved in")
    settle(page)
    page.mouse.click(*point_in(page, "phase-map", 0.3, 0.25))
    expect(page.locator(".scan-note > div")).to_contain_text(
        re.compile(r"Selected 0 to 2996 ms on (CDP 101 to 500|trace)")
    )
    open_tab(page, "Estimate")
    open_tab(page, "Convergence")
    expect(verdict(page)).to_contain_text("Stale")


def test_one_of_two_running_tabs_closes(browser, tmp_path, traces):
    (tmp_path / "small.sgy").write_bytes(segy_bytes(traces.data))
    with served(tmp_path, "small.sgy") as url:
        with visit(browser, url) as staying:
            with visit(browser, url) as leaving:
                for page, method in ((leaving, "annealing"), (staying, "inversion")):
                    open_tab(page, "Estimate")
                    pick_method(page, method)
                for page in (leaving, staying):
                    click(page, "Run")
                expect(verdict(leaving)).to_contain_text("sweeps")
            expect(verdict(staying)).to_contain_text("Cumulant inversion: After")
        with visit(browser, url) as fresh:
            open_tab(fresh, "Estimate")
            expect(verdict(fresh)).to_contain_text("No estimate yet")


def test_an_upload_lasts_as_long_as_its_tab(browser, url, scratch, tmp_path, traces):
    (upload := tmp_path / "mine.sgy").write_bytes(segy_bytes(np.tile(traces.data, (120, 1))))  # more than one chunk
    with visit(browser, url) as page:
        unfold(page, "Upload")
        page.locator(".file-upload input.filepond--browser").set_input_files(upload)
        expect(page.get_by_text("2400 traces")).to_be_visible()
        (copy,) = scratch.rglob("mine.sgy")
    for _ in range(600):
        time.sleep(0.1 * copy.exists())
    assert not copy.parents[1].exists()


def test_one_click_and_a_flipped_zero(page):
    click(page, "Estimate wavelet")
    expect(verdict(page)).to_contain_text("90% interval")
    open_tab(page, "Estimate")
    expect(verdict(page)).to_contain_text(re.compile(r"Phase \+[45]\d° ± .*true wavelet: (0.99|1.00)"))
    pick_method(page, "roots")
    click(page, "Run")
    expect(verdict(page)).to_contain_text("Reflected zeros: ")
    open_tab(page, "Spectra and pictures")
    settle(page)
    page.mouse.click(*page.evaluate(A_ZERO))
    open_tab(page, "Convergence")
    expect(verdict(page)).to_contain_text("as you chose")


def test_a_reload_asks_first_while_work_is_unsaved(page, tmp_path):
    asks = "() => window.onbeforeunload != null"
    click(page, "Estimate wavelet")
    page.wait_for_function(asks)
    page.once("dialog", lambda dialog: dialog.dismiss())
    with page.expect_event("dialog"):
        page.evaluate("setTimeout(() => location.reload())")
    assert download(page, "Save work", tmp_path).name == "Synthetic-line.hosw"
    page.wait_for_function(f"() => !({asks})()")


def test_views_sit_in_a_vbox_with_two_way_links(browser, lab, folder):
    cells = (
        "import ipywidgets, hoswidgets as hw\nstate = hw.widgets.State(pace=0)",
        "menu = ipywidgets.Dropdown(options=['auto', 'kurtosis', 'nc'], description='Linked')\n"
        "state.link('method', menu)\n"
        "views = hw.widgets.RunControls, hw.widgets.MethodControls, hw.widgets.VerdictView, hw.widgets.WaveletView\n"
        "ipywidgets.VBox([menu, *(view(state).ipywidget() for view in views)])",
        "hw.widgets.CodeView(state)",
    )
    with in_lab(browser, lab, folder, *cells) as page:
        method = page.locator("select.bk-input").first
        choose(page.get_by_label("Linked"), "nc")
        expect(method).to_have_value("Normalised cumulant")
        choose(method, "Kurtosis scan")
        expect(page.get_by_label("Linked")).to_have_value("kurtosis")
        click(page, "Run")
        expect(verdict(page)).to_contain_text("Kurtosis scan: Removing")
        expect(page.locator(".bk-Figure").first).to_be_visible()
        expect(page.locator(".code pre")).to_contain_text("'kurtosis'")


def test_binders_proxy_serves_the_dashboard(browser, lab):
    with visit(browser, f"{lab}/workbench/?token=test") as page:
        click(page, "Estimate wavelet")
        expect(verdict(page)).to_contain_text("90% interval")


def test_the_dashboard_notebook_runs_and_echoes_nothing(browser, lab, folder):
    notebook = nbformat.read(ROOT / "notebooks/10-your-own-dashboard.ipynb", 4)
    cells = [cell.source for cell in notebook.cells if cell.cell_type == "code"]
    with in_lab(browser, lab, folder, *cells) as page:
        expect(page.locator(".jp-CodeCell").last).to_contain_text("90% interval")
        expect(page.locator(".bk-Figure")).to_have_count(9)
        page.wait_for_function("Bokeh.Panel.CommManager.prototype._no_echo !== undefined")
        page.locator(".section").evaluate("section => section.scrollIntoView({block: 'center'})")
        page.get_by_text("Peaks (+) are").click()  # JupyterLab may scroll to a cell as it takes the focus
        settle(page)
        drag_window(page, (0.2, 0.2), (0.6, 0.6))
        expect(verdict(page)).to_contain_text("Stale")
        click(page, "Run")
        expect(verdict(page)).to_contain_text(re.compile(r"^Phase(?! \+50° ± 20°)"))
        expect(page.get_by_text("WARNING")).to_have_count(0)
