"""The workbench's responsiveness, timed in Chromium. Yields rows of (work, beside, measured)."""

import sys

import holoviews as hv
import numpy as np
import panel as pn

from tests.browser import driving
from tests.support import ROOT

# Sets a slider, and resolves on the second frame after an image and the titles that count steps have changed.
_REDRAW = """async ([title, value]) => {
  const models = [...Bokeh.documents[0].all_models]
  const slider = models.find(m => m.type == "Slider" && m.title.startsWith(title))
  const sources = models.filter(m => m.type == "ColumnDataSource" && "image" in m.data)
  const titles = models.filter(m => m.type == "Title" && title == "Step" && /^(Step|Wavelet, step) /.test(m.text))
  const start = performance.now(), changed = all => new Promise(done => all.forEach(p => p.change.connect(done)))
  const waits = [changed(sources.map(s => s.properties.data)), ...titles.map(t => changed([t.properties.text]))]
  slider.value = value
  await Promise.all(waits)
  await new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))
  return performance.now() - start
}"""
_VALUES = range(4, 100, 4)


def bare_heatmap():
    """One plane as large as the workbench's slice for the USGS line."""
    slider, planes = pn.widgets.IntSlider(label="Lag 3", end=200), np.random.default_rng(0).normal(size=(201, 117, 117))
    image = hv.DynamicMap(pn.bind(lambda lag: hv.Image(planes[lag]).opts(colorbar=True, height=330), slider))
    return pn.Column(slider, image)


def bare_section():
    """As many traces and samples as the workbench's preview of the USGS window."""
    slider = pn.widgets.IntSlider(label="Rotate", end=200)
    images = np.random.default_rng(0).normal(size=(3, 701, 494)).astype(np.float32)
    image = hv.DynamicMap(pn.bind(lambda angle: hv.Image(images[angle % 3]).opts(width=540, height=570), slider))
    return pn.Column(slider, image)


def _bare_time(browser, app, title, values=_VALUES):
    command = [sys.executable, "-m", "benchmarks.screen", "{port}", app.__name__]
    with driving.server(command, ROOT) as url, driving.visit(browser, url) as page:
        page.locator("canvas").first.wait_for()
        return _redraw_time(page, title, values)


def _estimate_usgs(page):
    driving.open_example(page, "USGS line 31-81, Alaska")
    driving.settle(page)
    driving.click(page, "Estimate wavelet")
    driving.settle(page)


def bare_convergence():
    """The three plots that a frame of Play redraws, with as many points, from arrays that are ready."""
    slider, dice = pn.widgets.IntSlider(label="Step", end=200), np.random.default_rng(0)
    times, strips = np.linspace(-100, 100, 200), dice.normal(size=(3, 89, 285)).astype(np.float32)
    curves = np.sinc((times - dice.normal(size=(3, 12, 1))) / 10)

    def wavelet(step):
        outlines = [np.c_[times, each] for each in curves[step % 3]]
        return (hv.Polygons(outlines[:2]) * hv.Path(outlines[2:])).opts(width=590, height=490, title=f"Step {step}")

    def misfit(step):
        line = 1 / np.arange(1, 31)
        return (hv.Curve(line) * hv.Points([(step, line[step % 30])])).opts(
            width=380, height=230, title=f"Misfit {step}"
        )

    def slices(step):
        return hv.Image(strips[step % 3]).opts(colorbar=True, width=700, height=250)

    first, *others = (
        pn.pane.HoloViews(hv.DynamicMap(pn.bind(each, slider)), linked_axes=False) for each in (wavelet, slices, misfit)
    )
    return pn.Column(slider, pn.Row(first, pn.Column(*others)))


def play():
    """Play and the step slider both set `state.shown`, so the slider times a frame without Play's deliberate wait."""
    steps = [*range(1, 9)] * 3
    with driving.chromium() as browser:
        bare = _bare_time(browser, bare_convergence, "Step", steps)
        with driving.served(ROOT) as url, driving.visit(browser, url) as page:
            driving.open_tab(page, "Estimate")
            driving.pick_method(page, "inversion")
            driving.click(page, "Run")
            driving.expect(driving.verdict(page)).to_contain_text("Phase")
            driving.settle(page)
            ours = _redraw_time(page, "Step", steps)
    yield "a frame of Play", "a bare HoloViews redraw of its three plots", f"{ours / bare:.2f}× ({ours:.0f} ms)"


def hand_rotation():
    with driving.chromium() as browser:
        bare = _bare_time(browser, bare_section, "Rotate")
        with driving.served(ROOT) as url, driving.visit(browser, url) as page:
            _estimate_usgs(page)
            driving.open_tab(page, "Apply")
            driving.nudge(page, "Rotate", 1)  # which replaces the picture of the unrotated line
            ours = _redraw_time(page, "Rotate")
    measured = f"{ours / bare:.2f}× ({ours:.0f} ms)"
    yield "the section's redraw on a rotation by hand", "a bare HoloViews image of that size", measured


def _redraw_time(page, title, values=_VALUES):
    page.wait_for_timeout(2000)
    times = []
    for value in values:
        times.append(page.evaluate(_REDRAW, [title, value]))
        page.wait_for_timeout(150)
    return np.median(times[3:])


def screen():
    with driving.chromium() as browser:
        bare = _bare_time(browser, bare_heatmap, "Lag 3")
        with driving.served(ROOT) as url, driving.visit(browser, url) as page:
            driving.open_example(page, "USGS line 31-81, Alaska")
            driving.settle(page)
            driving.open_tab(page, "Statistics")
            driving.settle(page)
            ours = _redraw_time(page, "Lag 3")
            measured = f"{ours / bare:.2f}× ({ours:.0f} ms)"
            yield "a slice slider's redraw, two planes", "a bare HoloViews heatmap of one", measured

            driving.open_tab(page, "Estimate")
            driving.pick_method(page, "annealing")
            delays = []
            for _ in range(5):
                driving.click(page, "Run")
                driving.expect(driving.verdict(page)).to_contain_text("Running")
                page.wait_for_timeout(1000)
                stop = page.get_by_role("button", name="Stop", exact=True)
                delays.append(stop.evaluate(_STOP) / 1e3)
                driving.settle(page)
            measured = f"{np.median(delays):.2f} s, at worst {max(delays):.2f} s of 5"
            yield "Stop, from the click until the page shows it", "", measured


def _switch_time(browser):
    """The median over three tabs, each of which has been open before."""
    tabs = {"Estimate": "Wavelet", "Apply": "Before", "Data": "Drag a box"}  # with the title of a plot
    with driving.served(ROOT) as url, driving.visit(browser, url) as page:
        _estimate_usgs(page)
        times = []
        for tab, title in [*tabs.items()] * 4:
            times.append(driving.shown(page, ".bk-tab").get_by_text(tab, exact=True).evaluate(_SWITCH, title))
            page.wait_for_timeout(1500)
        return np.median(times[2 * len(tabs) :])


def switching():
    with driving.chromium() as browser:
        yield "a switch to a tab that was open before", "", f"{_switch_time(browser):.0f} ms"


# Resolves on the second frame in which the plot is drawn and can be seen.
_SWITCH = """async (tab, title) => {
  const start = performance.now(), how = {visibilityProperty: true, opacityProperty: true}
  const drawn = view => view.model.title?.text?.startsWith(title) && view.has_finished() && view.el.checkVisibility(how)
  tab.click()
  do await new Promise(requestAnimationFrame); while (![...Bokeh.index.all_views()].some(drawn))
  await new Promise(requestAnimationFrame)
  return performance.now() - start
}"""
_STOP = """async button => {
  const model = [...Bokeh.documents[0].all_models].find(m => m.label == "Stop"), start = performance.now()
  await new Promise(done => { model.properties.disabled.change.connect(done); button.click() })
  await new Promise(requestAnimationFrame)
  return performance.now() - start
}"""

if __name__ == "__main__":
    hv.extension("bokeh")
    pn.serve(
        globals()[sys.argv[2]],
        port=int(sys.argv[1]),
        address="127.0.0.1",
        websocket_origin=f"127.0.0.1:{sys.argv[1]}",
        show=False,
    )
