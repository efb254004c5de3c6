import sys
import warnings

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
    monkeypatch.setattr(applying, "CHUNK", 1500)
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
applying.CHUNK = 500
os.environ["DASK_NUM_WORKERS"] = "1"  # more threads could finish every chunk before the accident
signal.signal(signal.SIGINT, signal.default_int_handler)  # a shell's background job ignores it
def midway(share):
    if share > 0.3:
        {}
hw.apply("in.sgy", hw.synthetic.ricker(), "out.sgy", overwrite=True, progress=midway)
"""


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has neither these signals nor resource limits")
@pytest.mark.parametrize(
    ("accident", "sign"),
    [
        ("os.kill(os.getpid(), signal.SIGKILL)", -9),
        ("os.kill(os.getpid(), signal.SIGINT)", "KeyboardInterrupt"),
        ("resource.setrlimit(resource.RLIMIT_FSIZE, (5000, 5000))", "File too large"),
    ],
    ids=["killed", "interrupted", "out of space"],
)
@pytest.mark.slow
def test_an_accident_leaves_the_old_output_whole(accident, sign, line):
    (out := line.with_name("out.sgy")).write_text("the old output")
    done = python(MIDWAY.format(accident), cwd=line.parent)
    assert out.read_text() == "the old output"
    if isinstance(sign, str):
        assert sign in done.stderr and sorted(path.name for path in line.parent.iterdir()) == ["in.sgy", "out.sgy"]
    else:
        assert done.returncode == sign


X = 6_000_005 + 250 * np.arange(20)
PLACES = {71: ("h", -10), 73: ("i", X), 77: ("i", 60_800_000), 181: ("i", X), 185: ("i", 60_800_000), 17: ("i", 77)}


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize("suffix", ["sgy", "su"])
@pytest.mark.parametrize("route", ["file", "window", "loaded", "filtered", "opened"])
def test_every_output_opens_elsewhere_with_its_headers(order, suffix, route, traces, truth, write):
    path = write(
        f"in.{suffix}", segy_bytes(traces.data, order=order, su=suffix == "su", trace=PLACES, text=b"C 1 KEEP ME")
    )
    window = {} if route == "file" else {"time": (0.2, 1.2), "traces": slice(3, 9)}
    sources = {
        "loaded": hw.load(path).select(**window),
        "filtered": hw.zero_phase(hw.load(path, **window), truth),
        "opened": hw.open_traces(path, **window),
    }
    hw.apply(
        sources.get(route, path),
        truth,
        out := path.with_name("out.sgy"),
        progress=False,
        **({} if route in sources else window),
    )
    expected = hw.zero_phase(sources["filtered"] if route == "filtered" else hw.load(path, **window), truth)
    x = X[expected.headers["trace"]].tolist()
    with segyio.open(out, ignore_geometry=True) as file:
        np.testing.assert_allclose(file.trace.raw[:], expected.data, atol=1e-5)
        assert file.samples == pytest.approx(1e3 * expected.times) and file.attributes(73)[:].tolist() == x
        assert set(file.attributes(17)[:]) == {77} and (suffix == "su" or file.attributes(181)[:].tolist() == x)
    assert [each.stats.segy.trace_header.source_coordinate_x for each in obspy.read(out, "SEGY")] == x
    assert (b"KEEP ME" in out.read_bytes()[:80]) == (suffix == "sgy")


def test_coordinates_from_memory_and_an_overridden_axis_are_written(survey, truth, write):
    source = write("in.sgy", segy_bytes(survey[0].data * 2**12, code=3, trace={169: ("h", 12)}))
    for given, options, axis in ((survey[0], {}, (0.004, 0)), (source, {"dt": 0.002, "t0": 0.5}, (0.002, 0.5))):
        hw.apply(given, truth, out := source.with_name("out.sgy"), overwrite=True, progress=False, **options)
        back = hw.load(out)
        assert (back.dt, back.t0) == axis and obspy.read(out, "SEGY")[0].stats.delta == axis[0]
        assert back.data.std() == pytest.approx(survey[0].data.std(), rel=0.02)
        assert options or back.headers["x"].tolist() == survey[0].headers["x"].tolist()


def test_doubtful_wavelets_are_applied_with_a_warning(line, traces, truth):
    unresolved = hw.estimate(traces, "zero-phase")
    unresolved.labelled_wavelet().save(path := line.with_name("w.csv"))
    late = hw.Wavelet(truth.amplitudes, truth.dt, 0)
    for wavelet, words in ((unresolved, "unresolved"), (path, "unresolved"), (late, "moves events 100 ms earlier")):
        with pytest.warns(UserWarning, match=words):
            hw.apply(line, wavelet, line.with_name("out.sgy"), overwrite=True, progress=False)
    with warnings.catch_warnings(action="error"):
        hw.zero_phase(traces, truth)
