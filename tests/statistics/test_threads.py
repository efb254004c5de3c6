import os
import shutil

from tests.support import ROOT, python

FROM_THREADS = """
from concurrent.futures import ThreadPoolExecutor
import hoswidgets as hw
traces = hw.synthetic.line()[0]
with ThreadPoolExecutor(4) as pool:
    values = list(pool.map(lambda _: hw.cumulant(traces, 4, 20).values.tobytes(), range(8)))
print(len(set(values)), hw.__file__)
"""


def test_kernels_run_from_many_threads_where_no_cache_can_be_written(tmp_path):
    package = shutil.copytree(
        ROOT / "hoswidgets", tmp_path / "hoswidgets", ignore=shutil.ignore_patterns("__pycache__")
    )
    # A file in the place of each cache folder blocks even root, which permissions would not.
    for blocked in (package / "statistics" / "__pycache__", tmp_path / "home"):
        blocked.touch()
    settings = {
        "NUMBA_THREADING_LAYER": "workqueue",
        "HOME": str(tmp_path / "home"),
        "XDG_CACHE_HOME": str(tmp_path / "home"),
    }
    done = python(FROM_THREADS, cwd=tmp_path, env=os.environ | settings)
    assert done.stdout.split() == ["1", str(package / "__init__.py")], done.stderr
    assert not list(tmp_path.rglob("*.nbi"))
