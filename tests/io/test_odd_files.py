"""Headers and tables whose plain reading is the wrong one, and outputs that must tell the truth."""

import math

import numpy as np
import openpyxl
import pytest
import segyio

import hoswidgets as hw
from tests.support import segy_bytes

DEPTH = 1600 + 0.5 * np.arange(400)
VELOCITY = 3000 + 200 * np.sin(DEPTH / 7)
SONIC = 304800 / VELOCITY


def las(curves, columns, header="", title="~A", version="VERS. 2.0 :", between=" "):
    rows = "".join(between.join(f"{cell:.4f}" for cell in row) + "\n" for row in zip(*columns, strict=True))
    listed = "".join(f"{each}\n" for each in curves)
    return f"~V\n{version}\nWRAP. NO :\n~W\nNULL. -999.25 :\n{header}\n~C\n{listed}{title}\n{rows}"


def plain(header, **layout):
    return las(["DEPT.M :", "DT.US/F :"], [DEPTH, SONIC], header, **layout)


@pytest.mark.parametrize(
    "text",
    [
        las(["DEPT.M :", "DT_RAW.US/F :", "DT.US/F :"], [DEPTH, 1.1 * SONIC, SONIC]),
        las(["DEPT.M :", "DT.US/F : unedited", "DTC.US/F :"], [DEPTH, 1.1 * SONIC, SONIC]),
        las(["DEPT.M :", "VP_GAS.M/S :", "VP.M/S :"], [DEPTH, 0.9 * VELOCITY, VELOCITY]),
        las(["DEPT.M :", "DT_RAW.US/F :"], [DEPTH, SONIC]),
        las(["GR.GAPI :", "DT.US/F :", "DEPT.M :"], [DEPTH, SONIC / 2, SONIC], title="~A Depth GR DT"),
        las(["DEPT.M :", "GR.GAPI :", ".GR.GAPI :", "DT.US/F :"], [DEPTH, SONIC / 2, SONIC / 2, SONIC]),
        las(["~Well Log Name : Sonic", "DEPT.M :", "DT.US/F :"], [DEPTH, SONIC]),
    ],
    ids=["raw", "unedited", "gas case", "raw alone", "depth last", "leading dot", "caption"],
)
def test_the_sonic_is_found(text, write):
    np.testing.assert_allclose(hw.load_well(write("logs.las", text), edit=False).velocity, VELOCITY, rtol=1e-5)


@pytest.mark.parametrize("metres", [1, 0.3048])
def test_the_unit_of_a_shear_log_follows_from_the_sonic(metres, write):
    text = las(["DEPT.M :", "DT.US/F :", "VS. :"], [DEPTH, SONIC, VELOCITY / 2.6 / metres])
    np.testing.assert_allclose(hw.load_well(write("logs.las", text), edit=False).shear, VELOCITY / 2.6, rtol=1e-5)


def test_heights_in_prose_and_in_lists(write):
    assert hw.load_well(write("a.las", plain("LMF. KB 25 m above MSL :\nEKB.M 25 :"))).elevation == 25
    listed = plain("EREF.M 125,125 : Elevation | RUN[1],RUN[2]", version="VERS. 3.0 :\nDLM. COMMA :", between=",")
    assert hw.load_well(write("b.las", listed)).elevation == 125


@pytest.mark.parametrize(("entry", "depth"), [("EGL.M -1200 :", 1200), ("WD.FT 1000 :", 304.8), ("EGL.M -20 :", None)])
def test_the_header_gives_the_depth_of_the_sea(entry, depth, write):
    path = write("logs.las", plain(f"EKB.M 25 :\n{entry}"))
    assert hw.load_well(path, replacement_velocity=1800).water_depth == pytest.approx(depth)
    assert hw.load_well(path, replacement_velocity=1800, water_depth=0).water_depth == 0


def test_a_wells_name_may_have_underscores(write):
    tops = write("tops.csv", "Top,Well,MD (m)\nA,NO_15/9-13,1650\nA,NO_15/9-A16,1700\n")
    assert dict(hw.load_well(write("logs.las", plain("WELL. NO 15/9-13 :")), tops=tops).tops) == {"A": 1650}


def test_degrees_reach_a_map_that_counts_grads_from_paris(write):
    pyproj = pytest.importorskip("pyproj")
    well = hw.load_well(write("logs.las", plain("LATI.DEG 48.8 :\nLONG.DEG 2.3 :")), crs="EPSG:27572")
    expected = pyproj.Transformer.from_crs("EPSG:4275", "EPSG:27572", always_xy=True).transform(2.3, 48.8)
    assert math.dist(well.location[:2], expected) < 1


def test_formulas_without_values_are_named(tmp_path):
    book = openpyxl.Workbook()
    for row in (["MD (m)", "TWT (ms)"], [1600, "=2*600"], [1800, "=2*666"]):
        book.active.append(row)
    book.save(path := tmp_path / "shots.xlsx")
    with pytest.raises(hw.InputError, match="formulas"):
        hw.Well(DEPTH, VELOCITY, checkshots=path)


def test_an_iesx_horizon_is_read(write):
    def profile(name, unit="ms"):
        picks = (
            f"{5e5 + 25 * at:16.8E}{6e6:16.8E}  1 14{1200 + at:9.2f}{at:10.2f}{at:10.2f}{at:5} 2 L-1\n"
            for at in range(9)
        )
        return f"PROFILE {name}  TYPE 1  5 f.ifdf  m  {unit}\nSNAPPING PARAMETERS 5 2 2\n{''.join(picks)}EOD\n"

    np.testing.assert_allclose(hw.load_horizon(write("a.txt", profile("Top A"))).times, 1.2 + 0.001 * np.arange(9))
    for text, why in ((profile("A") + profile("B"), "horizons A, B"), (profile("A", "m"), "depth")):
        with pytest.raises(hw.InputError, match=why):
            hw.load_horizon(write("b.txt", text))


def applied(write, tmp_path, traces, card, wavelet=None, **options):
    source = write("in.sgy", segy_bytes(traces.data, text="".join(map(card, range(1, 41))).encode("cp037")))
    hw.apply(source, wavelet or hw.synthetic.ricker(phase=40), out := tmp_path / "out.sgy", progress=False, **options)
    return out.read_bytes()[:3200].decode("cp037")


def test_a_note_fits_a_boxed_header_and_a_full_one_warns(write, tmp_path, traces):
    text = applied(write, tmp_path, traces, lambda number: f"C{number:02}: {'STACK' * (number < 9)}".ljust(79) + "*")
    assert "HOSWIDGETS 1: zero phase" in text and set(text[79::80]) == {"*"}
    with pytest.warns(UserWarning, match="header is full.*Removed a phase"):
        applied(write, tmp_path, traces, lambda number: f"C{number:2} STEP".ljust(80), overwrite=True)


@pytest.mark.parametrize(("dispersed", "said"), [(None, "amplitude and phase"), (False, "amplitude only")])
def test_the_header_says_whether_the_phase_was_turned(dispersed, said, write, tmp_path, traces):
    assert said in applied(write, tmp_path, traces, lambda _: " " * 80, 90, operation="compensate", dispersed=dispersed)


def test_our_own_remark_does_not_make_a_file_depth(write, tmp_path, traces):
    wavelet = hw.Wavelet(hw.synthetic.ricker().amplitudes, 0.004, name="from north PSDM")
    assert "PSDM" in applied(write, tmp_path, traces, lambda _: " " * 80, wavelet)
    assert hw.load(tmp_path / "out.sgy").dt == 0.004


@pytest.mark.parametrize(("unit", "step", "code", "scale"), [("m", 0.25, 1, 1), ("deg", 1e-5, 2, 3600)])
def test_coordinates_keep_their_precision_and_state_their_unit(unit, step, code, scale, tmp_path, traces):
    x = 54.8 + step * np.arange(len(traces))
    line = hw.Traces(traces.data, traces.dt, headers={"x": x, "y": x}, map_unit=unit)
    hw.apply(line, hw.synthetic.ricker(), path := tmp_path / "out.sgy", progress=False)
    with segyio.open(path, ignore_geometry=True) as file:
        assert file.header[0][segyio.TraceField.CoordinateUnits] == code
    np.testing.assert_allclose(hw.load(path).headers["x"] / scale, x, atol=step / 10, rtol=0)
