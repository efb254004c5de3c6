"""Whole jobs: estimates, start-up and large files. Each function yields rows of (work, beside, measured)."""

import tempfile
import warnings
from pathlib import Path

import numpy as np
from scipy import signal

import hoswidgets as hw
from hoswidgets import synthetic
from hoswidgets.examples import example_path
from hoswidgets.io.segy import writing as segy_writing

from .timing import in_new_process, seconds, side_by_side

WAVELET = synthetic.ormsby(phase=50)


def _with_margin(traces, method="auto", **options):
    return lambda: hw.estimate(traces, method, **options).phase_margin


def estimates():
    try:
        line = hw.example().select(time=(0.8, 3.6), traces=slice(40, None))
    except hw.InputError as error:
        yield "`auto` on the USGS window", "", f"not measured: {error}"
    else:
        whole, quarter = side_by_side(_with_margin(line), _with_margin(line.select(traces=slice(123))), rounds=3)
        yield "`auto` with its margin, USGS window, 494 × 701", "", f"{whole:.2f} s"
        yield "the same", "a quarter of its traces", f"{whole / quarter:.1f}×"
    coarse = synthetic.record(WAVELET, synthetic.sparse((10, 500)), snr=15)
    fine = hw.Traces(signal.resample(coarse.data, 2000, axis=1), 0.001)
    for method in ("auto", "inversion"):
        slow, fast = side_by_side(*(_with_margin(each, method, length=0.32) for each in (fine, coarse)), rounds=3)
        yield f"`{method}` at 1 ms", "the same band at 4 ms", f"{slow / fast:.1f}×"


def ties():
    line, well, _ = synthetic.survey()
    window = hw.example().select(time=(0.8, 3.6), traces=slice(40, None))

    def tying(times_finer):
        depth = np.linspace(well.depth[0], well.depth[-1], len(well.depth) * times_finer)
        logs = (np.interp(depth, well.depth, log) for log in (well.velocity, well.density))
        finer = hw.Well(depth, *logs, checkshots=well.checkshots, location=well.location)
        return lambda: hw.tie(line, finer).phase_margin

    blind, usual, tenfold, hundredfold = side_by_side(_with_margin(window), tying(1), tying(10), tying(100))
    yield "a tie with its margin", "`auto` on the USGS window", f"{usual / blind:.2f}× ({usual:.2f} s)"
    measured = f"{tenfold / usual:.1f}× and {hundredfold / tenfold:.1f}×"
    yield "a tie of 56,000 and of 560,000 log samples", "a tenth of them", measured


def filters():
    short, long = (hw.Traces(np.random.default_rng(0).normal(size=(32, n)), 0.004) for n in (3750, 60_000))
    quick, slow = side_by_side(lambda: hw.compensate(short, 80), lambda: hw.compensate(long, 80), rounds=3)
    yield "`compensate`, 32 × 60,000", "32 × 3750", f"{slow / quick:.0f}× ({slow:.2f} s)"

    line = synthetic.absorbed(synthetic.line(shape=(120, 1000))[0], 80)
    result = hw.estimate(line, q=80, dispersed=True)
    with warnings.catch_warnings(action="ignore"):  # the time is the same whether the phase is resolved or not
        fixed, following = side_by_side(
            lambda: hw.zero_phase(line, result.wavelet), lambda: hw.zero_phase(line, result), rounds=3
        )
    measured = f"{following / fixed:.0f}× ({following:.2f} s)"
    yield "`zero_phase` by a changing wavelet, 120 × 1000", "by a fixed one", measured


def start_up():
    line = hw.example()
    with tempfile.TemporaryDirectory() as folder:
        arguments = ["estimate", str(example_path()), "-o", f"{folder}/wavelet.csv", "--overwrite"]
        caches = f"import os, sys; os.environ['NUMBA_CACHE_DIR'] = {folder!r}; sys.dont_write_bytecode = False"
        command = f"{caches}; sys.argv[1:] = {arguments}; from hoswidgets.cli import main; main()"
        first, _ = in_new_process(command)
        second, imports, work = side_by_side(
            lambda: in_new_process(command),
            lambda: in_new_process("import numpy, scipy.signal, numba"),
            _with_margin(line),
            rounds=3,
        )
    beside = "importing numpy, scipy.signal and numba, and two estimates"
    measured = f"{second / (imports + 2 * work):.2f}× ({second:.1f} s)"
    yield "`hoswidgets estimate` of the USGS line", beside, measured
    yield "its first run, which compiles", "later ones", f"{first / second:.1f}× ({first:.1f} s)"


def write_cube(path, inlines, crosslines, samples):
    with path.open("wb") as stream:
        stream.write(segy_writing.new_file_header([], 0.004, samples))
        pool = synthetic.record(WAVELET, synthetic.sparse((4 * crosslines, samples)), snr=15).data
        for inline in range(inlines):
            numbers = {"trace": np.arange(crosslines), "inline": inline + 1, "crossline": np.arange(crosslines) + 1}
            data = pool[np.random.default_rng(inline).permutation(len(pool))[:crosslines]]
            stream.write(segy_writing.records(segy_writing.new_trace_headers(numbers, 0.004, 0, samples), data).data)


def streaming():
    """Bekara's size: 201 × 201 traces of 1 s, and a wavelet of 500 ms."""
    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder) / "tenth.sgy", Path(folder) / "whole.sgy"]
        for path, inlines in zip(paths, (20, 201), strict=True):
            write_cube(path, inlines, 201, 251)
        for method in ("auto", "inversion"):
            job = "import hoswidgets as hw; hw.estimate_file({!r}, {!r}, length=0.5, progress=False).phase_margin"
            (short, small), (long, large) = (in_new_process(job.format(str(path), method)) for path in paths)
            measured = f"{long / short:.1f}× ({long:.0f} s), {large:.0f} and {small:.0f} MB"
            yield f"streamed `{method}`, 201 × 201 traces", "a tenth of them", measured


_COPY = """
import segyio
with segyio.open({0!r}, ignore_geometry=True) as source, segyio.create({1!r}, segyio.tools.metadata(source)) as copy:
    copy.text[0], copy.bin, copy.header, copy.trace = source.text[0], source.bin, source.header, source.trace
"""


def _bytes_read():
    return int(Path("/proc/self/io").read_text().split()[1])


def large_file():
    with tempfile.TemporaryDirectory() as folder:
        path, out = Path(folder) / "cube.sgy", Path(folder) / "out.sgy"
        write_cube(path, 575, 600, 1500)
        size = path.stat().st_size
        copy, _ = in_new_process(_COPY.format(str(path), str(out)))
        out.unlink()
        job = f"import hoswidgets as hw; hw.apply({str(path)!r}, hw.synthetic.ormsby(phase=50), {str(out)!r})"
        ours, memory = in_new_process(job)
        measured = f"{ours / copy:.2f}× ({ours:.0f} s), {memory:.0f} MB"
        yield f"`apply` on {size / 2**30:.1f} GiB", "a segyio copy", measured
        before = _bytes_read()
        took = seconds(lambda: hw.load(path, inline=300))
        other = _bytes_read() - before - 575 * 600 * 240
        measured = f"all headers and {other / (600 * 6000):.1f}× the inline's samples ({took:.1f} s)"
        yield "bytes read to load one inline of it", "", measured
