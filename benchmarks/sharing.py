"""Scans, and the default path on a busy machine. Yields rows for speed.py."""

import os
import subprocess
import sys
from functools import partial

import dask
from distributed import Client

import hoswidgets as hw
from hoswidgets.examples import example_path
from hoswidgets.statistics.threads import cores

from .timing import side_by_side

LOCAL = {"threads_per_worker": 1, "dashboard_address": "127.0.0.1:0", "host": "127.0.0.1", "set_as_default": False}
dask.config.set({"distributed.nanny.pre-spawn-environ.MALLOC_TRIM_THRESHOLD_": None})  # as docs/surveys.md advises


def on_cores(count, function):
    allowed = os.sched_getaffinity(0)
    os.sched_setaffinity(0, sorted(allowed)[:count])
    try:
        function()
    finally:
        os.sched_setaffinity(0, allowed)


def scans():
    line = hw.example()
    scan = partial(hw.scan, line, window=1.0, width=200, progress=False)
    two, one, single = side_by_side(
        partial(on_cores, 2, scan), partial(on_cores, 1, scan), lambda: hw.estimate(line).phase_margin
    )
    measured = f"{two / single:.2f}× ({two:.2f} s)"
    yield "scan of the USGS line, 1 s by 200 traces", "one estimate of it, with its margin", measured
    yield "that scan on two cores", "one core", f"{one / two:.2f}×"
    with Client(n_workers=2, **LOCAL) as pair, Client(n_workers=1, **LOCAL) as alone:
        scan = partial(hw.scan, example_path(), window=1.0, width=200, progress=False)
        two, one = side_by_side(partial(scan, scheduler=pair), partial(scan, scheduler=alone))
    yield "that scan on a local cluster of two processes", "one process", f"{one / two:.2f}×"


def busy_machine():
    window = hw.example().select(time=(0.8, 3.6), traces=slice(40, None))
    jobs = [lambda method=method: hw.estimate(window, method).phase_margin for method in ("auto", "inversion")]
    quiet = side_by_side(*jobs, rounds=3)
    others = [subprocess.Popen([sys.executable, "-c", "while True: pass"]) for _ in range(2 * cores())]
    try:
        busy = side_by_side(*jobs, rounds=3)
    finally:
        for other in others:
            other.kill()
            other.wait()
    measured = "{:.1f}× and {:.1f}×".format(*busy / quiet)
    yield "`auto` and `inversion`, two busy processes per core", "a quiet machine", measured
