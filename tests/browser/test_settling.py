"""From a marine line's files to a phase with its polarity, and what is made of that."""

import re

import numpy as np

import hoswidgets as hw
from tests.browser.driving import (
    add_wells,
    button,
    checkbox,
    choose,
    click,
    download,
    expect,
    field,
    nudge,
    open_file,
    open_tab,
    pick_method,
    plots,
    point_at,
    settle,
    shown,
    type_in,
    unfold,
    verdict,
    visit,
)
from tests.support import python

FLICKERING = """() => [...Bokeh.index.all_views()].find(view => view.model.title?.text == "Before") != null"""


COUNT_CLICKS = """window.clicks = 0; addEventListener("mousedown", event => window.clicks += event.isTrusted, true)"""
ON_THE_NEIGHBOURS = """() => {
  const {model} = [...Bokeh.index.all_views()].find(view => view.model.title?.text?.includes(": correlation"))
  const labels = [...model.above, ...model.below].find(each => each.major_label_overrides).major_label_overrides
  const [x] = [...labels].find(([_, text]) => text == "Neighbours")
  return [Number(x), (model.y_range.start + model.y_range.end) / 2]
}"""


def weigh(page):
    click(page, "Estimate wavelet")
    expect(button(page, "Go on to Apply")).to_be_visible()
    expect(verdict(page)).to_contain_text("a rise in impedance is")
    return verdict(page).inner_text().splitlines()[0]


def test_from_files_to_polarity_a_corrected_line_and_a_report(field_with_wells, either_page, folder, tmp_path):
    (line, wells, count), page = field_with_wells, either_page
    expect(page.locator(".workbench")).to_be_visible()
    page.evaluate(COUNT_CLICKS)
    open_file(page, line)
    open_tab(page, "Well")
    add_wells(page, wells, count)
    expect(verdict(page)).not_to_contain_text(re.compile("does not tie|cannot be"))
    said = weigh(page)
    assert verdict(page).bounding_box()["height"] < 70  # three lines
    expect(shown(page, ".sources table")).to_contain_text(re.compile("Blind.*Seafloor.*Well"))

    click(page, "Go on to Apply")
    expect(verdict(page)).to_contain_text(
        re.compile("In the input, a rise.*In the output, a rise in impedance is a peak")
    )
    report = download(page, "Download report", tmp_path).read_text()
    click(page, "Prepare corrected SEG-Y")
    corrected = hw.load(download(page, "Download corrected SEG-Y", tmp_path)).data
    assert page.evaluate("clicks") + 2 <= 10  # with the two choices from lists, which Playwright makes unclicked
    assert said in report and "Predictability" in report and "hoswidgets-" not in report.split("base64")[0]
    assert all(path.stem.removesuffix("_logs") in report for path in (folder / wells).glob("*.las"))
    wavelet = hw.load_wavelet(download(page, "Download wavelet", tmp_path))

    unfold(page, "Python code")
    expect(shown(page, ".code pre")).to_contain_text("hw.apply")
    (again := tmp_path / "again").mkdir()
    done = python(shown(page, ".code pre").inner_text() + "\nresult.save('repeated.json')", cwd=again)
    assert said in done.stdout, done.stderr
    np.testing.assert_allclose(
        hw.load_estimate(again / "repeated.json").wavelet.amplitudes, wavelet.amplitudes, atol=1e-6
    )
    np.testing.assert_allclose(hw.load(again / "corrected.sgy").data, corrected, atol=1e-5 * corrected.max())


def test_a_result_of_other_data_is_used_only_by_choice_and_the_exports_say_so(page, two_wells, tmp_path):
    click(page, "Estimate wavelet")
    expect(verdict(page)).to_contain_text("90% interval")
    open_tab(page, "Data")
    open_file(page, two_wells[0])
    open_tab(page, "Apply")
    expect(verdict(page)).to_contain_text("estimated on Synthetic line, not on pair.sgy")
    for label in ("Prepare corrected SEG-Y", "Download report", "Download wavelet"):
        expect(button(page, label)).to_be_disabled()
    checkbox(page, "Use it on these other data").check()
    for label in ("Download report", "Download wavelet"):
        assert "Synthetic line" in download(page, label, tmp_path).read_text()
    click(page, "Prepare corrected SEG-Y")
    assert (
        "ESTIMATED ON OTHER DATA"
        in download(page, "Download corrected SEG-Y", tmp_path).read_bytes()[:3200].decode("cp500").upper()
    )


def test_each_well_keeps_its_files_and_its_tie_and_the_work_reopens(two_wells, browser, url, folder):
    with visit(browser, url) as page:
        open_file(page, two_wells[0])
        open_tab(page, "Well")
        add_wells(page, two_wells[1], 2)
        click(page, "North")
        unfold(page, "One file at a time")
        unfold(page, "Their files, and a map")
        choose(shown(page, ".well-menus .checkshots select").first, "—")
        settle(page)
        click(page, "Open folder")
        choose(shown(page, ".well-list select"), "North_checkshots.txt")
        click(page, "Checkshots")
        for menu, name in zip(shown(page, ".well-menus .checkshots select").all(), ("North", "South"), strict=True):
            expect(menu).to_have_value(f"{name}_checkshots.txt")

        expect(verdict(page)).to_contain_text("at CDP 204")
        type_in(page, "At CDP", "203")
        expect(verdict(page)).to_contain_text("at CDP 203")
        late = re.search(r"(\d+\.\d) ms (late|early)", verdict(page).inner_text())
        assert abs(float(field(page, "Shift (ms)").input_value())) == float(late[1])
        type_in(page, "Shift (ms)", "2")
        expect(verdict(page)).to_contain_text("2.0 ms late")
        click(page, "South")
        expect(field(page, "Give or take")).to_have_value("")
        click(page, "North")
        expect(field(page, "Give or take")).to_have_value("0")
        type_in(page, "Give or take", "")

        shown(page, ".pin-what select").select_option(index=1)
        settle(page)
        page.mouse.click(*point_at(page, ": correlation", *page.evaluate(ON_THE_NEIGHBOURS)))
        expect(shown(page, ".well-row").first).to_contain_text("edited")
        click(page, "Undo pin")
        expect(shown(page, ".well-row").first).not_to_contain_text(re.compile("edited|working"))

        said = weigh(page)
        open_tab(page, "Apply")
        nudge(page, "Rotate", 3)
        expect(verdict(page)).to_contain_text("Edited by hand: rotated +3°")
        saved = download(page, "Save work", folder)
    with visit(browser, url) as page:
        open_file(page, saved.name, two_wells[0])
        open_tab(page, "Apply")
        expect(verdict(page)).to_contain_text(said)
        expect(verdict(page)).to_contain_text("rotated +3°")
        open_tab(page, "Well")
        expect(verdict(page)).to_contain_text("Correlation 0.")
        unfold(page, "Their files, and a map")
        expect(shown(page, ".well-menus .path select").first).to_have_value("North.las")


def test_an_unresolved_phase_offers_its_next_step_and_apply_keeps_the_warning(page):
    expect(page.locator(".section canvas").first).to_be_visible()
    open_tab(page, "Estimate")
    pick_method(page, "zero-phase")
    click(page, "Run")
    expect(verdict(page)).to_contain_text("assumed")
    click(page, "Use the automatic method")
    expect(verdict(page)).to_contain_text("90% interval")
    open_tab(page, "Data")
    type_in(page, "To (ms)", "300")
    type_in(page, "Last trace", "1")
    click(page, "Estimate wavelet")
    expect(verdict(page)).to_contain_text("Phase unresolved")
    open_tab(page, "Estimate")
    shown(page, ".bk-Slider").filter(has_text="Step").locator(".noUi-handle").press("Home")
    expect(verdict(page)).to_contain_text(re.compile("Replay.*Step 0"))
    click(page, "Play")
    expect(verdict(page)).to_contain_text("Phase unresolved")
    open_tab(page, "Apply")
    expect(verdict(page)).to_contain_text(re.compile("Phase unresolved.*left unrotated"))
    click(page, "Flicker")
    page.wait_for_function(FLICKERING)
    page.wait_for_function(f"() => !({FLICKERING})()")
    assert len(plots(page)) == 2
