"""The course on a laptop: JupyterLab at 1366 x 768, with its file browser open."""

import nbformat
import pytest

from tests.browser.driving import choose, click, expect, in_lab, plots, point_in, settle, shown, verdict, wait_for_plot
from tests.support import ROOT

LIVE = ("widgets.", "Workbench", "pn.interact")
PICTURE = """() => [...Bokeh.index.all_views()].find(view => view.model.title?.text?.startsWith("Wavelet, step"))
  .canvas_view.compose().canvas.toDataURL()"""


def cells_of(number):
    (path,) = (ROOT / "notebooks").glob(f"{number:02}-*.ipynb")
    return [cell.source for cell in nbformat.read(path, 4).cells if cell.cell_type == "code"]


def assert_every_plot_has_room(page):
    cell, found = page.locator(".jp-CodeCell").first.bounding_box(), plots(page)
    assert found
    for index, plot in enumerate(found):
        assert plot["width"] >= 200 and 50 < plot["inner"] < plot["height"], plot
        assert plot["right"] <= cell["x"] + cell["width"], plot
        for other in found[:index]:
            across = min(plot["right"], other["right"]) - max(plot["left"], other["left"])
            down = min(plot["bottom"], other["bottom"]) - max(plot["top"], other["top"])
            assert min(across, down) < 2, (plot, other)


@pytest.mark.parametrize("number", range(1, 14))
def test_every_notebook_has_a_live_view(number):
    assert any(word in cell for cell in cells_of(number) for word in LIVE)


def test_the_inversion_converges_in_one_cell(browser, lab, folder):
    with in_lab(browser, lab, folder, *cells_of(3), height=768) as page:
        wait_for_plot(page, "Drag your own start")
        wait_for_plot(page, "Wavelet, step 1")  # which the last cell took, during Run All
        settle(page)
        assert_every_plot_has_room(page)
        view = page.locator(".convergence").bounding_box()
        assert view["width"] <= 940 and view["height"] <= 620
        for control in shown(page, ".convergence :is(.bk-btn, select, .bk-Slider)").all():
            box = control.bounding_box()
            assert box["x"] + box["width"] <= view["x"] + view["width"] + 1

        before = page.evaluate(PICTURE)
        click(page, "Step")
        wait_for_plot(page, "Wavelet, step 2")
        page.wait_for_function(f"before => ({PICTURE})() != before", arg=before)

        choose(shown(page, ".race select"), "Race minimum phase")
        expect(verdict(page)).to_contain_text("green rival")
        page.mouse.move(*point_in(page, "own-start", 0.6, 0.5))
        page.mouse.down()
        page.mouse.move(*point_in(page, "own-start", 0.8, 0.6), steps=4)
        page.mouse.up()
        expect(page.locator(".convergence .chosen")).to_have_count(0)
        click(page, "Run")
        expect(verdict(page)).to_contain_text("90% interval")
        click(page, "Play")
        expect(verdict(page)).to_contain_text("Replay")
        expect(verdict(page)).to_contain_text("90% interval")


def test_every_view_has_room_in_a_cell(browser, lab, folder):
    setup = """import hoswidgets as hw
line, well, truth = hw.synthetic.survey()
state = hw.widgets.State(line, truth=truth, method="roots", length=0.08, pace=0, scan=hw.scan(line, progress=False))
state.add_well(well)
state.run()
state.weigh()
state.wait()"""
    names = "Section", "Statistics", "Wavelet", "Fit", "Pictures", "Well", "Evidence", "Compare", "Scan", "Apply"
    cells = [f"view = hw.widgets.{name}View(state)\nstate.wait()\nview" for name in names]
    with in_lab(browser, lab, folder, setup, *cells, "hw.plot(state.steps[-1])", height=768) as page:
        page.locator(".jp-CodeCell").last.locator("canvas").first.wait_for()
        settle(page)
        assert_every_plot_has_room(page)
