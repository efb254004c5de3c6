"""The page stays whole, in whatever order it is used and at whatever size."""

import os
import random
import re
import shutil
from itertools import product

import numpy as np
import pytest

from tests.browser.driving import (
    button,
    choose,
    click,
    expect,
    open_example,
    open_file,
    open_tab,
    plots,
    point_in,
    settle,
    shown,
    type_in,
    unfold,
    verdict,
    wait_for_plot,
)
from tests.support import cube_headers, segy_bytes

BUTTONS = {
    "Data": ["Grey", "Wiggles", "Colour", "Whole line"],
    "Statistics": [],
    "Estimate": ["Step", "Run"],
    "Well": ["Apply this tie"],
    "Evidence": ["Estimate wavelet"],
    "Compare": ["Run and keep these", "Clear"],
    "Scan": ["Scan the line"],
    "Apply": ["Flicker", "Wiggles", "Side by side"],
}
PLACES = {  # a page's tab, and its own label there
    "Data": ("Data", "Section"),
    "Statistics": ("Data", "Statistics"),
    "Estimate": ("Estimate", "Convergence"),
    "Compare": ("Estimate", "Compare"),
    "Evidence": ("Evidence", "All together"),
    "Scan": ("Evidence", "Scan"),
}
FOLDS = {
    "Data": ("Hang on a horizon", "Hang the window"),
    "Well": ("Well options", "Read the well again"),
    "Apply": ("Advanced", "Output a rise in impedance as a trough"),
}
SECTION_COLUMNS = """() => {
  const view = [...Bokeh.index.all_views()].find(view => view.model.title?.text?.includes("Drag a box"))
  const data = view.model.renderers[0].data_source.data
  return Math.abs(data.dh[0]) / data.image[0].shape[0]
}"""


def assert_all_fits(page):
    size = page.viewport_size
    for plot in plots(page):
        assert plot["inner"] > 50 and plot["width"] >= 200, plot
        assert plot["right"] <= size["width"] + 1 and plot["bottom"] <= size["height"] + 1, plot
    assert page.evaluate("document.documentElement.scrollHeight <= innerHeight")


def assert_verdicts_belong(page, data):
    """A verdict names its data under Details. Any that is not of those on screen must say so in the open."""
    for each in shown(page, ".verdict > div").all():
        whole = each.text_content()
        if re.search(r"± \d|unresolved", whole):
            assert f"Estimated on {data}." in whole or re.search("Stale|, not on ", each.inner_text()), whole


@pytest.mark.parametrize("seed", os.environ.get("WALK", "0").split())
def test_a_random_walk_leaves_every_tab_whole(page, two_wells, seed):
    dice, opened, data = random.Random(seed), set(), "Synthetic marine line"
    open_example(page, "Synthetic marine line and well")
    settle(page)
    for tab in dice.sample([*BUTTONS] * 2, 2 * len(BUTTONS)):
        for label in PLACES.get(tab, [tab]):
            open_tab(page, label)
        if tab == "Data" and data == two_wells[0]:
            open_example(page, data := "Synthetic line")
        elif tab == "Data":
            open_file(page, data := two_wells[0])
        elif tab == "Well":
            choose(shown(page, ".well-list select"), two_wells[1])
            click(page, "Add wells")
            click(page, dice.choice(["North", "South"]))
            shown(page, ".use-well input").last.click()
        expect(page.locator("b").get_by_text(data, exact=True)).to_be_visible()
        settle(page)
        if usable := [label for label in BUTTONS[tab] if button(page, label).is_enabled()]:
            click(page, dice.choice(usable))
        settle(page)
        assert_all_fits(page)
        assert_verdicts_belong(page, data)
        expect(page.locator(".error-message")).to_be_hidden()
        if tab in FOLDS and (tab in opened or dice.random() < 0.7):
            open_tab(page, tab)
            if tab not in opened:
                unfold(page, FOLDS[tab][0])
            opened.add(tab)
            expect(page.get_by_text(FOLDS[tab][1], exact=True)).to_be_visible()


def test_no_click_is_lost_just_after_a_switch(page):
    open_example(page, "Synthetic marine line and well")
    open_tab(page, "Well")
    for _ in range(2):
        click(page, "Apply this tie")
        open_tab(page, "Well")
        unfold(page, "Well options")
        expect(page.get_by_text("Read the well again")).to_be_visible()
        click(page, "▾ Well options")
    open_tab(page, "Apply")
    expect(verdict(page)).to_contain_text("The tie's time shift")


def test_the_section_is_tall_sharpens_on_zoom_and_stays_put_under_an_error(page):
    open_file(page, "line.sgy")
    page.set_viewport_size({"width": 1920, "height": 1080})
    expect(page.get_by_text("534 traces")).to_be_visible()
    settle(page)
    before, coarse = plots(page), page.evaluate(SECTION_COLUMNS)
    assert before[0]["inner"] >= 600
    page.mouse.move(*point_in(page, "section", 0.5, 0.5))
    expect(page.locator(".bk-Tooltip").get_by_text("Amplitude")).to_be_visible()
    page.locator(".section").get_by_title("Box Zoom").click()
    page.mouse.move(*point_in(page, "section", 0.4, 0.3))
    page.mouse.down()
    page.mouse.move(*point_in(page, "section", 0.5, 0.36), steps=4)
    page.mouse.up()
    page.wait_for_function(f"() => ({SECTION_COLUMNS})() < {coarse / 2}")
    open_file(page, "<b>bad.sgy")
    expect(page.locator(".error-message > div")).to_be_visible()
    assert plots(page) == before


def test_files_come_fresh_with_no_options_left_over(page, folder, traces):
    np.savetxt(folder / "table.txt", traces.data.T)
    open_file(page, "table.txt")
    expect(page.locator(".error-message > div")).to_contain_text("under Reading options")
    unfold(page, "Reading options")
    type_in(page, "Interval", "4")
    type_in(page, "First sample", "500")
    click(page, "Read the file again")
    expect(page.locator("b").get_by_text("table.txt")).to_be_visible()
    settle(page)
    assert float(page.get_by_label("From (ms)").input_value()) >= 500

    (folder / "draft").write_bytes(segy_bytes(traces.data, trace=cube_headers(4, 5), text=b"C 1 OUR OWN CUBE"))
    shutil.move(folder / "draft", folder / "cube.sgy")
    open_file(page, "cube.sgy")
    assert float(page.get_by_label("From (ms)").input_value()) < 500
    expect(page.get_by_text("20 traces")).to_be_visible()
    click(page, "Crossline")
    expect(page.get_by_label("First inline")).to_have_value("100")
    wait_for_plot(page, "Crossline 502")
    open_tab(page, "Headers")
    expect(page.get_by_text("OUR OWN CUBE")).to_be_visible()


@pytest.mark.parametrize(("inlines", "width"), [(500, 33), (50, 350)], ids=["many picks", "wide padding"])
def test_a_horizon_of_22_megabytes_uploads(page, folder, traces, inlines, width):
    (folder / "hung.sgy").write_bytes(segy_bytes(traces.data, trace=cube_headers(4, 5)))
    places = product(range(100, 100 + inlines), range(100, 530))
    picks = (f"{inline:>{width + 1}} {crossline:>{width}} {900:>{width}}\n" for inline, crossline in places)
    (horizon := folder / "large.txt").write_text("inline crossline time_ms\n" + "".join(picks))
    assert horizon.stat().st_size > 22e6
    open_file(page, "hung.sgy")
    unfold(page, "Hang on a horizon")
    page.locator(".horizon-upload input.filepond--browser").set_input_files(horizon)
    expect(page.get_by_label("From (ms)")).to_have_value("-300")
    choose(page.get_by_label("Inline", exact=True), "101")
    click(page, "Estimate wavelet")
    expect(verdict(page)).to_contain_text("Phase")
