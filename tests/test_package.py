import json
import re
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

import hoswidgets as hw
from benchmarks.options import options_tables
from hoswidgets import examples
from tests.support import ROOT, python, shared

pytestmark = pytest.mark.slow


def test_the_wheel_works_outside_the_checkout_and_loads_no_screen_or_scheduler(tmp_path):
    subprocess.run([sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path], cwd=ROOT, check=True)
    zipfile.ZipFile(next(tmp_path.glob("*.whl"))).extractall(tmp_path)
    done = python(
        "import sys, hoswidgets as hw\n"
        "print(hw.estimate(hw.synthetic.line()[0]).phase_resolved, hw.__file__)\n"
        "print(*{'panel', 'bokeh', 'holoviews', 'dask', 'xarray', 'scipy.signal'} & set(sys.modules))\n"
        "hw.Workbench().__panel__().get_root()",
        cwd=tmp_path,
    )
    assert done.returncode == 0, done.stderr
    assert done.stdout.split() == ["True", str(tmp_path / "hoswidgets" / "__init__.py")]


def test_every_public_name_exists_and_is_in_the_reference():
    reference = (ROOT / "docs" / "api.md").read_text()
    for module in (hw, hw.synthetic, hw.widgets):
        for name in module.__all__:
            assert getattr(module, name) is not None and f"`{name}" in reference, name


def test_the_options_tables_are_current():
    assert options_tables() in (ROOT / "docs" / "methods.md").read_text(), "run: make docs"


def test_the_readme_example_prints_what_its_comments_say(tmp_path):
    code = (ROOT / "README.md").read_text().split("```python")[1].split("```")[0]
    done = python(code, cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    assert hw.load_wavelet(tmp_path / "wavelet.wlt").dt == hw.load(tmp_path / "zero_phase.sgy").dt
    shared("poseidon")
    for said, printed in zip(re.findall(r"print.*  # (.*)", code), done.stdout.splitlines(), strict=True):
        assert printed.startswith(said)


@pytest.mark.parametrize("path", sorted((ROOT / "notebooks").glob("*.ipynb")), ids=lambda path: path.stem)
def test_each_notebook_reads_without_running(path):
    cells = json.loads(path.read_text())["cells"]
    prose = "".join(line for cell in cells if cell["cell_type"] == "markdown" for line in cell["source"])
    assert len(re.findall(r"[A-Za-z']+", re.sub(r"\$\$?[^$]*\$\$?", "", prose))) >= 300 and "Exercise" in prose
    assert any("image/png" in output.get("data", {}) for cell in cells for output in cell.get("outputs", ()))
    assert path.stat().st_size < 1e6


def test_the_example_line_explains_its_absence(monkeypatch, tmp_path):
    monkeypatch.setenv("HOSWIDGETS_DATA", str(tmp_path))
    monkeypatch.setattr(examples.pooch, "os_cache", lambda _: tmp_path)
    with pytest.raises(hw.InputError, match="HOSWIDGETS_DATA"):
        hw.example()


def test_a_download_is_checked_against_its_hash(monkeypatch, tmp_path):
    monkeypatch.delenv("HOSWIDGETS_OFFLINE")
    monkeypatch.delenv("HOSWIDGETS_DATA")
    monkeypatch.setattr(examples.pooch, "os_cache", lambda _: tmp_path)
    monkeypatch.setattr(examples.pooch, "HTTPDownloader", lambda **_: lambda url, path, _: Path(path).touch())
    with pytest.raises(hw.InputError, match="could not be downloaded"):
        hw.example()
    assert not (tmp_path / examples.FILE).exists()
