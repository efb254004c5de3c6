"""A survey in one cell of a laptop's JupyterLab."""

from tests.browser.driving import click, expect, in_lab, point_at, settle, shown, wait_for_plot
from tests.browser.test_notebooks import assert_every_plot_has_room


def test_a_click_on_the_map_splices_that_crossing(browser, lab, folder):
    cell = "import hoswidgets as hw\nhw.widgets.MistieView(hw.misties(hw.synthetic.crossing_lines()[0]))"
    with in_lab(browser, lab, folder, cell, height=768) as page:
        wait_for_plot(page, "After: r")
        settle(page)
        assert_every_plot_has_room(page)
        assert shown(page, ".mistie-table table").bounding_box()["height"] > 80
        page.mouse.click(*point_at(page, "Shift before", 1.48, 1.48))
        expect(shown(page, ".crossing").get_by_text("Crossing 3, D against B (used)")).to_be_visible()
        click(page, "Leave out this crossing")
        expect(shown(page, ".verdict").get_by_text("by 3 of 4 crossings")).to_be_visible()
