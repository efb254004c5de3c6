import signal

import numpy as np
import obspy
import pytest
import segyio

import hoswidgets as hw
from hoswidgets.survey import applying
from tests.support import cube_headers, python, segy_bytes, shared


@pytest.fixture
def line(traces, write):
    data = traces.data * (np.arange(500) > 30)
    return write("in.sgy", segy_bytes(data, code=1, trace=cube_headers(4, 5) | {233: ("q", np.arange(20) * 7919)}))


@pytest.mark.parametrize("operation", ["zero-phase", "wiener", "sparse"])
def test_output_opens_elsewhere_and_equals_the_result_in_memory(operation, line, truth, monkeypatch):
    monkeypatch.setattr(applying, "_CHUNK", 1500)
    out = line.with_name("out.sgy")
    hw.apply(line, truth, out, operation=operation, progress=False)
    before = hw.load(line)
    expected = (
        hw.zero_phase(before, truth) if operation == "zero-phase" else hw.deconvolve(before, truth, operation)
    ).data
    with segyio.open(out) as file:
        np.testing.assert_allclose(file.trace.raw[:], expected, atol=1e-5)
    np.testing.assert_allclose([trace.data for trace in obspy.read(out, "SEGY")], expected, atol=1e-5)
    assert not hw.load(out).data[:, :31].any()
    headers = [np.frombuffer(path.read_bytes()[3600:], "u1").reshape(20, -1)[:, :240] for path in (line, out)]
    np.testing.assert_array_equal(*headers)


@pytest.mark.parametrize("order", "<>")
def test_integers_at_full_scale_neither_wrap_nor_clip(order, traces, truth, write):
    source = write("in.sgy", segy_bytes(np.sign(traces.data) * 32767, code=3, order=order))
    hw.apply(source, truth, out := source.with_name("out.sgy"), flip=True, progress=False)
    expected = hw.zero_phase(hw.load(source), truth.flipped()).data
    assert expected.max() > 40_000
    np.testing.assert_allclose(hw.load(out).data, expected, atol=0.05)


@pytest.mark.parametrize(
    "name",
    [
        "formats/Format7msb.sgy",
        "formats/stanzas-unknown-count.sgy",
        "formats/trace-header-extension1.sgy",
        "field/small_stack.su",
    ],
)
def test_unusual_layouts(name, truth, tmp_path):
    hw.apply(shared(name), truth, tmp_path / "out.sgy", progress=False)
    expected = hw.zero_phase(hw.load(shared(name)), truth).data
    np.testing.assert_allclose(hw.load(tmp_path / "out.sgy").data, expected, atol=1e-6 * np.abs(expected).max())


def test_traces_in_memory_get_headers(traces, truth, tmp_path):
    window = traces.select(time=(0.2, None))
    hw.apply(window, truth, tmp_path / "out.sgy", progress=False)
    back = hw.load(tmp_path / "out.sgy")
    assert (back.dt, back.t0) == (0.004, 0.2)
    np.testing.assert_allclose(back.data, hw.zero_phase(window, truth).data, atol=1e-5)


def test_inputs_are_never_replaced(line, truth):
    truth.save(wavelet := line.with_name("w.sgy"))
    for output in (line, wavelet):
        with pytest.raises(hw.InputError, match="never overwritten"):
            hw.apply(line, wavelet, output, overwrite=True)


MIDWAY = """
import os, resource, signal, hoswidgets as hw
from hoswidgets.survey import applying
applying._CHUNK = 500
def midway(share):
    if share > 0.3:
        {}
hw.apply("in.sgy", hw.synthetic.ricker(), "out.sgy", overwrite=True, progress=midway)
"""


@pytest.mark.parametrize(
    ("accident", "sign"),
    [
        ("os.kill(os.getpid(), signal.SIGKILL)", -signal.SIGKILL),
        ("os.kill(os.getpid(), signal.SIGINT)", "KeyboardInterrupt"),
        ("resource.setrlimit(resource.RLIMIT_FSIZE, (5000, 5000))", "File too large"),
    ],
    ids=["killed", "interrupted", "out of space"],
)
def test_an_accident_leaves_the_old_output_whole(accident, sign, line):
    (out := line.with_name("out.sgy")).write_text("the old output")
    done = python(MIDWAY.format(accident), cwd=line.parent)
    assert out.read_text() == "the old output"
    if isinstance(sign, str):
        assert sign in done.stderr and sorted(path.name for path in line.parent.iterdir()) == ["in.sgy", "out.sgy"]
    else:
        assert done.returncode == sign
