import os
import shutil

import pytest

import hoswidgets as hw
from tests.browser import driving
from tests.support import SHARED, las_text, segy_bytes


@pytest.fixture(scope="package")
def browser():
    if driving.CHROMIUM is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Chromium is not on PATH; set CHROMIUM to its path")
    with driving.chromium() as browser:
        yield browser


@pytest.fixture
def folder(tmp_path):
    """A folder with line.sgy: the USGS line where it is at hand, and otherwise a synthetic as long."""
    if (SHARED / "field/31_81_PR.SGY").exists():
        shutil.copyfile(SHARED / "field/31_81_PR.SGY", tmp_path / "line.sgy")
    else:
        (tmp_path / "line.sgy").write_bytes(segy_bytes(hw.synthetic.line(shape=(534, 1501))[0].data))
    (tmp_path / "<b>bad.sgy").write_bytes(b"not seismic")
    return tmp_path


@pytest.fixture(params=["served", "lab"])
def page(request, browser, folder):
    if request.param == "lab":
        with driving.in_lab(browser, folder, "import hoswidgets as hw\nhw.Workbench()") as page:
            yield page
    else:
        with driving.served(folder) as url, driving.visit(browser, url) as page:
            yield page


@pytest.fixture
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
