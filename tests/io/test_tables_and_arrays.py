import io

import numpy as np
import obspy
import pandas as pd
import pytest
import xarray as xr

import hoswidgets as hw
from hoswidgets.io.loading import describe
from tests.support import shared

TABLE = "time_ms,a,b\n100,0.5,-1.25\n104,-0.05,2\n108,1500.5,3\n"
VALUES = [[0.5, -0.05, 1500.5], [-1.25, 2, 3]]
SPELLINGS = {
    "plain": TABLE.encode(),
    "byte-order mark": TABLE.encode("utf-8-sig"),
    "utf-16": TABLE.encode("utf-16"),
    "utf-16 unmarked": TABLE.encode("utf-16-le"),
    "windows": ("Ligne n° 3\r\n\r\n" + TABLE.replace("\n", "\r\n\r\n")).encode("cp1252"),
    "decimal commas": TABLE.replace(",", ";").replace(".", ",").encode(),
    "thousands": TABLE.replace(",", ";").replace(".", ",").replace("1500", "1.500").encode(),
    "time last, and a column of notes": b"a,note,b,time_ms\n0.5,ok,-1.25,100\n-0.05,,2,104\n1500.5,see log,3,108",
    "tabs": TABLE.replace(",", "\t").encode(),
    "spaces": TABLE.replace(",", "   ").encode(),
    "quoted": "\n".join(",".join(f'"{cell}"' for cell in line.split(",")) for line in TABLE.split()).encode(),
    "spreadsheet": ("Survey 12,,\n,,\n" + TABLE + ",,\n").encode(),
    "typeset minus": TABLE.replace("-", "−").encode(),
    "seconds": b"0.1 0.5 -1.25\n# remark\n0.104 -5e-2 2\n0.108 1500.5 3".replace(b"0.1 ", b"t(s) a b\n0.1 "),
}


@pytest.mark.parametrize("name", SPELLINGS)
def test_spellings_of_one_table(name, write):
    traces = hw.load(write("a.csv", SPELLINGS[name]))
    assert traces.data.tolist() == VALUES and (traces.dt, traces.t0) == pytest.approx((0.004, 0.1))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (TABLE + "112,1\n", "Line 5.*2 values"),
        (TABLE + "112,oops,1\n", "Line 5.*'oops'"),
        (TABLE.replace("0.5,-", "n/a,-"), "Line 2.*'n/a'"),
        (TABLE.replace("108", "120"), "rise evenly"),
        (TABLE.replace("time_ms", "depth"), "depth"),
        ("1,234\t5\n2,345\t6\n", "decimal="),
        ("3,1,4\n1,-5,9\n2,6,5\n", "layout="),
        ("2.524\t423\n-838\t2.968\n1.970\t5\n", "decimal="),
        ("#N/A\t1\t7\n4\t2\t5\n8\t3\t1\n", "Line 1"),
        ("\t1\t7\n4\t2\t5\n8\t3\t1\n", "Line 1"),
        ("just words\n", "no row of numbers"),
    ],
)
def test_irregular_tables_are_refused(text, cause, write):
    with pytest.raises(hw.InputError, match=cause):
        hw.load(write("a.csv", text), dt=0.004)


def test_the_direction_of_time_comes_from_the_data(traces, tmp_path):
    path = tmp_path / "a.csv"
    writers = [
        lambda: np.savetxt(path, traces.data),
        lambda: np.savetxt(path, traces.data.T, delimiter=","),
        lambda: pd.DataFrame(traces.data).to_csv(path),
        lambda: pd.DataFrame(traces.data).to_csv(path, index=False),
        lambda: pd.DataFrame(traces.data.T).to_csv(path),
    ]
    for writer in writers:
        writer()
        np.testing.assert_array_equal(hw.load(path, dt=0.004).data, traces.data)
    with pytest.raises(hw.InputError, match="dt="):
        hw.load(path)


def test_opendtect_text_with_its_sampling_line(write):
    traces = hw.load(write("a.txt", "100\t4\t3\n362\t300\t1\t2\t3\n362\t301\t4\t5\t6\n"), crossline=301)
    assert (traces.data.tolist(), traces.dt, traces.t0) == ([[4, 5, 6]], 0.004, 0.1)


def test_the_f3_export():
    traces = hw.load(shared("field/f3_inline362.ascii"), dt=0.004)
    assert traces.data.shape == (951, 463) and set(traces.headers["inline"]) == {362}


@pytest.mark.parametrize(
    "text",
    ["0 1 40\n1 0 80\n1 1 1e30\n", "xline;inline;twt (s)\n1;0;0,04\n0;1;0,08\n", "0 1 6e5 6e6 -40\n1 0 6e5 6e6 -80\n"],
)
def test_a_window_hangs_on_a_horizon(text, write):
    cube = np.arange(200).reshape(2, 2, 50)
    window = hw.load(cube, dt=0.004, horizon=write("h.txt", text), time=(-0.008, 0.004))
    assert window.data.tolist() == [[58, 59, 60, 61], [118, 119, 120, 121]] and window.t0 == -0.008


def test_a_horizon_is_interpolated_along_a_line(write):
    line, horizon = (
        hw.Traces(np.tile(np.arange(50), (5, 1)), 0.004),
        hw.load_horizon(write("h.csv", "trace,time\n0,40\n3,64\n")),
    )
    assert line.select(horizon=horizon, time=(0, 0)).data.ravel().tolist() == [10, 12, 14, 16]
    with pytest.raises(hw.InputError, match="whole window"):
        line.select(horizon=horizon, time=(0, 1))


def test_numpy_files(traces, tmp_path):
    np.save(tmp_path / "a.npy", traces.data.reshape(4, 5, -1))
    np.testing.assert_array_equal(hw.load(tmp_path / "a.npy", dt=0.004, inline=1).data, traces.data[5:10])
    np.savez(tmp_path / "a.npz", first=traces.data, second=-traces.data, dt=0.002, t0=1.0)
    with pytest.raises(hw.InputError, match=r"first, second.*key="):
        hw.load(tmp_path / "a.npz")
    loaded = hw.load(tmp_path / "a.npz", key="second")
    assert (loaded.dt, loaded.t0, loaded.data[0, 0]) == (0.002, 1.0, -traces.data[0, 0])


@pytest.mark.parametrize(("save", "name"), [(np.save, "a.npy"), (np.savez, "a.npz")])
def test_pickles_are_never_loaded(save, name, tmp_path):
    save(tmp_path / name, np.array([{}, None]))
    with pytest.raises(hw.InputError, match="pickled"):
        hw.load(tmp_path / name, dt=0.004)


def test_an_absurd_shape_is_refused_before_allocation(write):
    header = io.BytesIO()
    np.lib.format.write_array_header_1_0(header, {"descr": "<f8", "fortran_order": False, "shape": (10**9, 10**9)})
    with pytest.raises(hw.InputError, match="too small"):
        hw.load(write("a.npy", header.getvalue() + bytes(80)), dt=0.004)


def test_xarray_and_obspy(traces):
    array = xr.DataArray(traces.data.T, {"twt": 100 + 4.0 * np.arange(500), "cdp": range(20)})
    stream = obspy.Stream([obspy.Trace(row.copy(), {"delta": 0.004}) for row in traces.data])
    for loaded, t0 in ((hw.load(array), 0.1), (hw.load(stream), 0)):
        np.testing.assert_array_equal(loaded.data, traces.data)
        assert (loaded.dt, loaded.t0) == (0.004, t0)
    stream[1].stats.delta = 0.002
    for bad, cause in (
        (stream, "different sample intervals"),
        (array.rename(twt="depth"), "depth"),
        (traces.data, "dt="),
    ):
        with pytest.raises(hw.InputError, match=cause):
            hw.load(bad)


def test_missing_files_and_foreign_options(tmp_path, write):
    with pytest.raises(hw.InputError, match="does not exist"):
        hw.load(tmp_path / "a.sgy")
    with pytest.raises(hw.InputError, match="inline_byte is not an option"):
        hw.load(write("a.csv", TABLE), inline_byte=9)


@pytest.mark.parametrize(
    ("text", "line"),
    [
        ("t,a,b\n0,1\n4,2,3\n8,4,5\n", 2),
        ("t,a,b\n0,1,2,9\n4,2,3\n8,4,5\n", 2),
        ("t;a\n0;1,5\n4;2.5\n8;3,5\n", 3),
        ("t,a\n0,1\n4,2\n8,3\n16,4\n20,1\n", 5),
    ],
)
def test_the_line_at_fault_is_blamed(text, line, write):
    with pytest.raises(hw.InputError, match=rf"(?i)line {line}\b"):
        hw.load(write("a.csv", text))


@pytest.mark.parametrize(("name", "step"), [("sample", 1), ("Sample no", 2), ("index", 4), ("", 1)])
def test_a_counter_is_not_time(name, step, traces, write):
    path = write(
        "a.csv",
        f"{name},amplitude\n" + "".join(f"{step * k},{value!r}\n" for k, value in enumerate(traces.data[0].tolist())),
    )
    for load in (hw.load, hw.load_wavelet):
        with pytest.raises(hw.InputError, match="dt="):
            load(path)
    assert (
        hw.load(path, dt=0.002).data.tolist()
        == [hw.load_wavelet(path, dt=0.002).amplitudes.tolist()]
        == traces.data[:1].tolist()
    )
    assert hw.load(path, columns="time_ms").dt == hw.load_wavelet(path, columns="time_ms, amplitude").dt == step / 1e3


def test_positions_are_not_samples_and_guesses_are_reported(traces, tmp_path):
    places = np.c_[np.full(20, 362), 300 + np.arange(20), 6e5 + 25.5 * np.arange(20), np.full(20, 6.08e6)]
    for order, assumed in (
        ([0, 1, 2, 3], "inline, crossline, x, y"),
        ([2, 3, 0, 1], "x, y, inline"),
        ([2, 3], "for x, y."),
    ):
        np.savetxt(path := tmp_path / "a.txt", np.c_[places[:, order], traces.data])
        loaded = hw.load(path, dt=0.004)
        assert loaded.data.tolist() == traces.data.tolist() and loaded.headers["x"][1] == 600_025.5
        assert assumed in describe(path)["Assumed"]
    np.savetxt(path, np.c_[traces.times * 1e3, traces.data.T])
    assert "milliseconds" in describe(path)["Assumed"] and "milliseconds" not in describe(path, dt=0.004)["Assumed"]


@pytest.mark.parametrize(
    ("unit", "step", "dt"),
    [("us", 4000, 0.004), ("ns", 0.4, 4e-10), ("s", 2, 2), ("samples", 4, None), ("furlongs", 4, None)],
)
def test_stated_units_are_honoured(unit, step, dt):
    array = xr.DataArray(np.ones((2, 9)), {"cdp": [7, 8], "time": ("time", step * np.arange(9), {"units": unit})})
    if dt is None:
        with pytest.raises(hw.InputError, match=unit):
            hw.load(array)
    else:
        assert hw.load(array).dt == pytest.approx(dt) and hw.load(array).headers["cdp"].tolist() == [7, 8]
