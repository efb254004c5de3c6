import os
import shutil

import pytest

import hoswidgets as hw
from tests.browser import driving
from tests.support import ROOT, SHARED, segy_bytes, write_wells


@pytest.fixture(scope="session")
def browser():
    if driving.CHROMIUM is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Chromium is not on PATH; set CHROMIUM to its path")
    with driving.chromium() as browser:
        yield browser


@pytest.fixture(scope="session")
def folder(tmp_path_factory):
    """A folder with line.sgy: the USGS line where it is at hand, and otherwise a synthetic as long."""
    tmp_path = tmp_path_factory.mktemp("served")
    if (SHARED / "field/31_81_PR.SGY").exists():
        shutil.copyfile(SHARED / "field/31_81_PR.SGY", tmp_path / "line.sgy")
    else:
        (tmp_path / "line.sgy").write_bytes(segy_bytes(hw.synthetic.line(shape=(534, 1501))[0].data))
    (tmp_path / "<b>bad.sgy").write_bytes(b"not seismic")
    return tmp_path


@pytest.fixture(scope="session")
def scratch(tmp_path_factory):
    return tmp_path_factory.mktemp("uploads")


@pytest.fixture(scope="session")
def url(folder, scratch):
    """Starting a server takes longer than many a test, so they share one. Each page has a state of its own."""
    with driving.served(folder, TMPDIR=str(scratch)) as url:
        yield url


@pytest.fixture(scope="session")
def lab(folder):
    with driving.jupyter_lab(folder, f"--config={ROOT / 'binder/jupyter_server_config.py'}") as url:
        yield url


@pytest.fixture
def page(browser, url):
    with driving.visit(browser, url) as page:
        yield page


@pytest.fixture(params=["served", "lab"])
def either_page(request, browser, folder):
    if request.param == "served":
        yield request.getfixturevalue("page")
        return
    cell = "import hoswidgets as hw\nhw.Workbench()"
    with driving.in_lab(browser, request.getfixturevalue("lab"), folder, cell) as page:
        yield page


@pytest.fixture(scope="session")
def field_with_wells(folder):
    """A line, the folder of its wells, and how many: F3 where it is at hand, and otherwise a synthetic."""
    (wells := folder / "wells").mkdir()
    if (SHARED / "f3").exists():
        for path in (*SHARED.glob("f3/F0*"), *SHARED.glob("wells/F0*")):
            shutil.copyfile(path, wells / path.name)
        shutil.copyfile(SHARED / "f3/Seismic_Arbline.sgy", folder / "field.sgy")
        return "field.sgy", "wells/", 4
    return write_wells(folder, "field.sgy", "wells"), "wells/", 2


@pytest.fixture(scope="session")
def two_wells(folder):
    """The line, and the folder in which its wells North and South lie."""
    return write_wells(folder, "pair.sgy", "pair"), "pair/"
