import os
import shutil
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import threadpoolctl

import hoswidgets as hw
from hoswidgets.statistics import threads
from hoswidgets.values.caching import cached_property
from tests.support import ROOT, python

FROM_THREADS = """
from concurrent.futures import ThreadPoolExecutor
import hoswidgets as hw
traces = hw.synthetic.line()[0]
with ThreadPoolExecutor(4) as pool:
    values = list(pool.map(lambda _: hw.cumulant(traces, 4, 20).values.tobytes(), range(8)))
print(len(set(values)), hw.__file__)
"""


@pytest.mark.slow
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


def blas_threads():
    return {each["num_threads"] for each in threadpoolctl.threadpool_info() if each["user_api"] == "blas"}


def test_overlapping_work_runs_on_one_blas_thread_and_leaves_the_users_setting(traces):
    seen = set()
    with threadpoolctl.threadpool_limits(2), ThreadPoolExecutor(3) as pool:
        scans = [pool.submit(hw.scan, traces, progress=lambda _: seen.update(blas_threads())) for _ in range(3)]
        run = hw.iterate(traces, "inversion", length=0.06)
        next(run)
        assert all(scan.result().resolved.any() for scan in scans)
        assert (seen, blas_threads()) == ({1}, {2})


@pytest.mark.parametrize(
    ("files", "expected"),
    [
        ({"cpu.max": "max 100000"}, np.inf),
        ({"cpu.max": "max 100000", "pod/cpu.max": "150000 100000", "pod/user/cpu.max": "400000 100000"}, 1.5),
        ({"cpu/cpu.cfs_quota_us": "200000", "cpu/cpu.cfs_period_us": "100000"}, 2),
        ({"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100000"}, np.inf),
    ],
)
def test_a_containers_quota_is_read(files, expected, tmp_path):
    for name, text in (files | {"membership": "0::/pod/user"}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text + "\n")
    assert threads.quota(tmp_path, tmp_path / "membership") == expected


def test_threads_together_stay_within_the_memory_limit(monkeypatch):
    monkeypatch.setattr(threads, "cores", lambda: 16)
    monkeypatch.setattr(threads.numba.config, "NUMBA_NUM_THREADS", 16)
    for workspace, count in ((0, 16), (0.3 * 2**31, 3), (2**31, 1)):
        assert threads.sum_over_rows(lambda _: 1, 100, 1e12, workspace) == count


def test_threads_compute_one_cached_property_of_different_objects_at_once():
    both = threading.Barrier(2, timeout=20)

    class Tile:
        @cached_property
        def place(self):
            return both.wait()

    with ThreadPoolExecutor(2) as pool:
        assert sorted(pool.map(lambda tile: tile.place, [Tile(), Tile()])) == [0, 1]
