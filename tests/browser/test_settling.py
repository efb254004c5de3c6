"""From a marine line's files to a phase with its polarity, and what is made of that."""

import re

import numpy as np

import hoswidgets as hw
from tests.browser.driving import (
    checkbox,
    choose,
    click,
    download,
    expect,
    nudge,
    open_file,
    open_tab,
    pick_method,
    plots,
    settle,
    type_in,
    verdict,
    visit,
)
from tests.support import python

FLICKERING = """() => [...Bokeh.index.all_views()].find(view => view.model.title?.text == "Before") != null"""


def load_marine(page, files):
    expect(page.locator(".workbench")).to_be_visible()
    open_file(page, files["line"])
    open_tab(page, "Well")
    for role in sorted(files.keys() - {"line"}, reverse=True):
        choose(page.locator(".well-list select"), files[role])
        click(page, role)
        settle(page)
    expect(verdict(page)).to_contain_text("Correlation 0.")


def weigh(page):
    open_tab(page, "Evidence")
    click(page, "Weigh all the evidence")
    expect(verdict(page)).to_contain_text("A rise in impedance is")
    return verdict(page).inner_text().splitlines()[0]


def test_from_files_to_polarity_a_corrected_line_and_a_report(marine, either_page, folder, tmp_path):
    page = either_page
    load_marine(page, marine)
    said = weigh(page)
    expect(page.locator(".sources table")).to_contain_text(re.compile("Blind.*Seafloor.*with polarity.*Well"))

    click(page, "Go on to Apply")
    settle(page)
    expect(verdict(page)).to_contain_text("is not applied")
    wavelet = hw.load_wavelet(download(page, "Download wavelet", tmp_path))
    report = download(page, "Download report", tmp_path).read_text()
    assert said in report and "Predictability" in report and "hoswidgets-" not in report.split("base64")[0]
    click(page, "Prepare corrected SEG-Y")
    corrected = hw.load(download(page, "Download corrected SEG-Y", tmp_path)).data

    open_tab(page, "Code")
    expect(page.locator(".code pre")).to_contain_text("hw.combine")
    done = python(page.locator(".code pre").inner_text() + "result.save('repeated.json')", cwd=tmp_path)
    assert said in done.stdout, done.stderr
    repeated = hw.load_estimate(tmp_path / "repeated.json")
    np.testing.assert_allclose(repeated.wavelet.amplitudes, wavelet.amplitudes, atol=1e-9)
    expected = hw.zero_phase(hw.load(folder / marine["line"]), repeated).data
    np.testing.assert_allclose(corrected, expected, atol=1e-5 * expected.max())


def test_the_tie_follows_its_controls_and_the_work_reopens(marine, browser, url, folder):
    with visit(browser, url) as page:
        load_marine(page, marine)
        nudge(page, "Shift", 2)
        expect(checkbox(page, "Hold the shift at that")).to_be_checked()
        nudge(page, "Allowed stretch", -5)
        expect(verdict(page)).to_contain_text("2.0 ms late")
        checkbox(page, "Hold the shift at that").uncheck()
        settle(page)
        said = weigh(page)
        open_tab(page, "Apply")
        nudge(page, "Rotate", 3)
        expect(verdict(page)).to_contain_text("Edited by hand: rotated +3°")
        saved = download(page, "Save work", folder)
    with visit(browser, url) as page:
        open_file(page, saved.name)
        open_tab(page, "Apply")
        expect(verdict(page)).to_contain_text(said)
        expect(verdict(page)).to_contain_text("rotated +3°")
        open_tab(page, "Well")
        expect(verdict(page)).to_contain_text("Correlation 0.")


def test_an_unresolved_phase_offers_its_next_step_and_apply_keeps_the_warning(page):
    expect(page.locator(".section canvas").first).to_be_visible()
    open_tab(page, "Estimate")
    pick_method(page, "zero-phase")
    click(page, "Run")
    click(page, "Use the automatic method")
    expect(verdict(page)).to_contain_text("90% interval")
    open_tab(page, "Data")
    type_in(page, "To (ms)", "300")
    type_in(page, "Last trace", "1")
    click(page, "Estimate wavelet")
    expect(verdict(page)).to_contain_text("Phase unresolved")
    nudge(page, "Replay step", -1)
    expect(verdict(page)).to_contain_text("Replay")
    open_tab(page, "Apply")
    expect(verdict(page)).to_contain_text("Phase unresolved")
    click(page, "Flicker")
    page.wait_for_function(FLICKERING)
    page.wait_for_function(f"() => !({FLICKERING})()")
    assert len(plots(page)) == 2
