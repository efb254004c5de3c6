"""A cube of real traces, beside one pass of segyio. Yields rows for speed.py."""

import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import segyio
from distributed import Client

import hoswidgets as hw
from hoswidgets.io.segy import writing

from .sharing import LOCAL, on_cores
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


def segyio_pass(path):
    with segyio.open(path, ignore_geometry=True) as file:
        for trace in file.trace:
            trace.sum()


def cubes():
    with tempfile.TemporaryDirectory() as folder:
        write_cube(path := Path(folder) / "cube.sgy")
        for name in ("scan", "estimate_file"):
            job = partial(getattr(hw, name), path, progress=False)
            two, one, reading = side_by_side(
                partial(on_cores, 2, job), partial(on_cores, 1, job), partial(segyio_pass, path), rounds=4
            )
            with Client(n_workers=2, **LOCAL) as pair:
                (cluster,) = side_by_side(partial(job, scheduler=pair), rounds=1)
            took, memory = in_new_process(_JOB.format(name, str(path)))
            yield f"`{name}`, 300 × 200 × 1000, in a new process", "", f"{took:.1f} s, {memory:.0f} MB"
            yield "the same, once started", "one pass of segyio", f"{two / reading:.0f}× ({two:.1f} s)"
            yield "the same on two cores", "one core", f"{one / two:.2f}×"
            yield "the same on a cluster of two processes", "one core", f"{one / cluster:.2f}×"
