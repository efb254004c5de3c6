"""Start our own servers on loopback, and drive them in Chromium with every other address blocked."""

import json
import os
import shutil
import socket
import subprocess
import sys
import tempfile
import time
import uuid
from contextlib import contextmanager
from pathlib import Path

import nbformat
from playwright.sync_api import expect, sync_playwright

from hoswidgets.methods.registry import METHODS
from hoswidgets.widgets.views.controls import CHIEF_METHODS

CHROMIUM = os.environ.get("CHROMIUM") or next(
    filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
)
OFFLINE = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"
PATIENCE = int(os.environ.get("PATIENCE", 120_000))  # milliseconds
# On a busy machine 300 ms may pass between two mouse events. Bokeh then takes a drag or a click for a long press.
_NO_LONG_PRESS = """() => {
  const plot = [...Bokeh.index.all_views()].find(view => view.canvas_view?.ui_event_bus)
  if (plot) plot.canvas_view.ui_event_bus.ui_gestures.constructor.press_threshold = 1e6
}"""
expect.set_options(timeout=PATIENCE)


@contextmanager
def chromium():
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=[OFFLINE])
        yield browser
        browser.close()


@contextmanager
def server(command, folder, **environment):
    """Run `command`, with {port} filled in, and yield its address. A traceback in its log is a failure."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    environment = os.environ | environment | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    with tempfile.TemporaryFile("w+") as log:
        arguments = [str(part).replace("{port}", str(port)) for part in command]
        process = subprocess.Popen(arguments, cwd=folder, env=environment, stdout=log, stderr=log)
        try:
            for _ in range(600):
                with socket.socket() as probe:
                    if process.poll() is not None or probe.connect_ex(("127.0.0.1", port)) == 0:
                        break
                time.sleep(0.1)
            yield f"http://127.0.0.1:{port}"
            log.seek(0)
            assert "Unexpected failure" not in (text := log.read()) and "hoswidgets/widgets" not in text, text
        finally:
            process.terminate()
            try:
                process.wait(20)
            finally:
                process.kill()
            log.seek(0)
            print(log.read(), file=sys.stderr)


def served(folder, *arguments, **environment):
    return server([sys.executable, "-m", "hoswidgets", "serve", "--port", "{port}", *arguments], folder, **environment)


def jupyter_lab(folder, *arguments):
    """A JupyterLab with settings of its own, which asks nothing of the outside world."""
    home = Path(folder) / ".jupyter"
    places = {
        f"JUPYTER{name}_DIR": str(home / name) for name in ("_CONFIG", "_RUNTIME", "LAB_SETTINGS", "LAB_WORKSPACES")
    }
    # Cells out of sight are drawn too, and no notice covers the page.
    for plugin, settings in (
        ("notebook-extension/tracker", {"windowingMode": "none"}),
        ("apputils-extension/notification", {"fetchNews": "false"}),
    ):
        (path := home / f"LAB_SETTINGS/@jupyterlab/{plugin}.jupyterlab-settings").parent.mkdir(
            parents=True, exist_ok=True
        )
        path.write_text(json.dumps(settings))
    flags = [
        "--no-browser",
        "--allow-root",
        "--ip=127.0.0.1",
        "--port={port}",
        "--IdentityProvider.token=test",
        "--LabApp.news_url=",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
        "--LabApp.extension_manager=readonly",
        "--LabApp.expose_app_in_browser=True",
    ]
    return server([sys.executable, "-m", "jupyterlab", *flags, *arguments], folder, **places)


@contextmanager
def visit(browser, url, height=768, width=1366):
    """A page on which a console error, or a request to anywhere else, is a failure."""
    page, faults = browser.new_page(viewport={"width": width, "height": height}, reduced_motion="reduce"), []
    origin = "/".join(url.split("/")[:3])
    page.set_default_timeout(PATIENCE)
    page.on("request", lambda request: request.url.startswith((origin, "data:", "blob:")) or faults.append(request.url))
    page.on(
        "console",
        lambda message: message.type == "error" and faults.append(f"{message.text} {message.location['url']}"),
    )
    page.on("pageerror", lambda error: faults.append(error.stack))
    try:
        page.goto(url)
        yield page
        assert not faults, faults
    finally:
        page.close()


def shown(page, selector):
    """Pages that have been open stay in the document, hidden."""
    return page.locator(selector).filter(visible=True)


def field(page, label, **options):
    return page.get_by_label(label, **options).filter(visible=True).first


def button(page, label):
    """By CSS, which on so large a page is many times quicker than by role."""
    return shown(page, f'.bk-btn:is(:text-is("{label}"), :has(:text-is("{label}")))')


def click(page, label):
    button(page, label).click()


def choose(menu, option):
    menu.select_option(option)


def open_tab(page, label):
    shown(page, ".bk-tab").get_by_text(label, exact=True).click()


def open_example(page, label):
    open_tab(page, "Examples")
    click(page, label)
    open_tab(page, "Files")


def verdict(page):
    return shown(page, ".verdict > div").first


def settle(page):
    """Wait until the page is built and no work runs in the background."""
    page.wait_for_timeout(500)
    expect(shown(page, ".opening")).to_have_count(0)
    expect(button(page, "Cancel")).to_be_hidden()
    page.evaluate(_NO_LONG_PRESS)
    page.wait_for_timeout(300)


def point_in(page, name, x, y):
    """Page coordinates of a place, given as shares of the plot with CSS class `name`."""
    canvas = shown(page, f".{name} canvas").first
    canvas.scroll_into_view_if_needed()
    page.evaluate(_NO_LONG_PRESS)
    box = canvas.bounding_box()
    return box["x"] + x * box["width"], box["y"] + y * box["height"]


def download(page, label, folder):
    with page.expect_download() as pending:
        click(page, label)
    pending.value.save_as(path := Path(folder) / pending.value.suggested_filename)
    return path


@contextmanager
def in_lab(browser, url, folder, *cells, height=1100):
    """A new notebook of these cells, run in the JupyterLab at `url`, which serves `folder`."""
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(cell) for cell in cells])
    notebook.metadata.kernelspec = {"name": "python3", "display_name": "Python 3"}
    nbformat.write(notebook, folder / f"{(name := uuid.uuid4().hex)}.ipynb")
    with visit(browser, f"{url}/lab/workspaces/{name}/tree/{name}.ipynb?token=test", height=height) as page:
        expect(page.get_by_text("| Idle")).to_be_visible()
        page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells') && 0")
        yield page
        assert not [text[-400:] for text in page.get_by_text("Traceback").all_inner_texts()]
        page.evaluate("jupyterapp.shell.currentWidget.context.sessionContext.shutdown()")


def open_file(page, name, title=None):
    """Wait for its `title`, by default its name, or for an error about it."""
    choose(shown(page, ".file-list select"), name)
    click(page, "Open")
    expect(shown(page, "b, .error-message > div").filter(has_text=title or name).first).to_be_visible()
    settle(page)


def type_in(page, label, text):
    field(page, label).fill(text)
    page.keyboard.press("Tab")


def pick_method(page, name):
    if name not in CHIEF_METHODS:
        unfold(page, "Options")
        checkbox(page, "List all").check()
        click(page, "▾ Options")
    choose(shown(page, ".method select"), METHODS[name].label)


def checkbox(page, label):
    return shown(page, ".bk-Checkbox").filter(has_text=label).locator("input")


def unfold(page, label):
    click(page, f"▸ {label}")


def nudge(page, label, presses):
    """Move a slider by so many of its steps."""
    slider = shown(page, ".bk-Slider").filter(has_text=label).locator(".noUi-handle")
    for _ in range(abs(presses)):
        slider.press("ArrowRight" if presses > 0 else "ArrowLeft")
    settle(page)


def add_wells(page, folder, count):
    choose(shown(page, ".well-list select"), folder)
    click(page, "Add wells")
    expect(shown(page, ".well-row")).to_have_count(count)
    expect(page.get_by_text("working…")).to_have_count(0)
    settle(page)


def point_at(page, title, x, y):
    """Page coordinates of a place, given in the units of the plot whose title holds these words."""
    return page.evaluate(
        """([title, x, y]) => {
      const view = [...Bokeh.index.all_views()]
        .find(view => view.model.title?.text?.includes(title) && view.el.checkVisibility())
      view.el.scrollIntoView({block: "nearest"})
      const box = view.el.getBoundingClientRect()
      return [box.x + view.frame.x_scale.compute(x), box.y + view.frame.y_scale.compute(y)]
    }""",
        [title, x, y],
    )


def wait_for_plot(page, title):
    page.wait_for_function(
        "title => [...window.Bokeh?.index?.all_views() ?? []].some(view => view.model.title?.text?.startsWith(title))",
        arg=title,
    )


def plots(page):
    """The title, box and inner height of every plot on screen."""
    return page.evaluate("""() => [...Bokeh.index.all_views()]
      .filter(view => view.model.type == "Figure")
      .filter(view => view.el.checkVisibility({visibilityProperty: true, opacityProperty: true}))
      .map(view => ({
        title: view.model.title.text, inner: view.frame.bbox.height, ...view.el.getBoundingClientRect().toJSON()
      }))""")
