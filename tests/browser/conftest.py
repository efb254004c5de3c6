import os
import shutil

import pytest

import hoswidgets as hw
from tests.browser import driving
from tests.support import SHARED, segy_bytes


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
