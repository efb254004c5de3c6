"""A cube of real traces, beside one pass of segyio and the last release. Yields rows for speed.py."""

import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import segyio
from distributed import Client

import hoswidgets as hw
from hoswidgets.io.segy import writing

from .sharing import LOCAL, RELEASE, on_cores, released
from .timing import in_new_process, side_by_side

_JOB = "import hoswidgets as hw; hw.{}({!r}, progress=False)"


def write_cube(path, inlines=300, crosslines=200, samples=1000):
    """Each inline starts one trace further along the USGS line, and has noise of its own."""
    line, random = hw.example().data[34:, 200 : 200 + samples], np.random.default_rng(0)
    with path.open("wb") as stream:
        stream.write(writing.new_file_header([], 0.004, samples))
        for inline in range(inlines):
            data = line[inline : inline + crosslines]
            data = data + 0.2 * data.std() * random.normal(size=data.shape)
            numbers = {"trace": np.arange(crosslines), "inline": inline + 1, "crossline": np.arange(crosslines) + 1}
            stream.write(writing.records(writing.new_trace_headers(numbers, 0.004, 0, samples), data).data)


def _segyio_pass(path):
    with segyio.open(path, ignore_geometry=True) as file:
        for trace in file.trace:
            trace.sum()


def cubes():
    with tempfile.TemporaryDirectory() as folder, released() as release:
        write_cube(path := Path(folder) / "cube.sgy")
        for name in ("scan", "estimate_file"):
            job = partial(getattr(hw, name), path, progress=False)
            two, one, reading = side_by_side(
                partial(on_cores, 2, job), partial(on_cores, 1, job), partial(_segyio_pass, path), rounds=4
            )
            with Client(n_workers=2, **LOCAL) as pair:
                (cluster,) = side_by_side(partial(job, scheduler=pair), rounds=1)
            in_new_process("import hoswidgets as hw; hw.estimate(hw.example())", release)  # so that it has compiled
            (ours, memory), (theirs, _) = (in_new_process(_JOB.format(name, str(path)), at) for at in (None, release))
            work, measured = f"`{name}`, 300 × 200 × 1000", f"{theirs / ours:.1f}× ({ours:.1f} s), {memory:.0f} MB"
            yield f"{work}, in a new process", f"release {RELEASE}", "5× faster, under 1 GB", measured
            yield "the same, once started", "one pass of segyio", "aim: 10×", f"{two / reading:.0f}× ({two:.1f} s)"
            yield "the same on two cores", "one core", "1.6× faster", f"{one / two:.2f}×"
            yield "the same on a cluster of two processes", "one core", "report", f"{one / cluster:.2f}×"
