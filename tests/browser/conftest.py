import os
import shutil

import pytest

import hoswidgets as hw
from tests.browser import driving
from tests.support import ROOT, SHARED, las_text, segy_bytes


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
def marine(folder):
    """A marine line and its well's files, by role: Torosa-1 where it is at hand, and otherwise a synthetic."""
    real = {"line": "Torosa1_seismic_alongwell_0_0.sgy", "Logs": "Torosa1_TZV_DEPTH_CS_CALIBRATED_LOGS.LAS"}
    if (SHARED / "poseidon").exists():
        for name in real.values():
            shutil.copyfile(SHARED / "poseidon" / name, folder / name)
        return real
    line, well, _ = hw.synthetic.survey()
    (folder / "marine.sgy").write_bytes(segy_bytes(line.data[[len(line) // 2]]))
    logs = {"DEPT.M": well.depth, "VP.M/S": well.velocity, "RHOB.KG/M3": well.density}
    (folder / "well.las").write_text(las_text(logs, "EKB.M 0 :"))
    shots = zip(*well.checkshots[:2], strict=True)
    (folder / "shots.txt").write_text("MD(m) TWT(s)\n" + "".join(f"{depth} {time}\n" for depth, time in shots))
    return {"line": "marine.sgy", "Logs": "well.las", "Checkshots": "shots.txt"}
