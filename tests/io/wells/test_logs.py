"""Logs in every layout: read right, or refused for their true cause."""

import numpy as np
import pandas as pd
import pytest

import hoswidgets as hw
from hoswidgets.io.wells import rows
from tests.io.wells.samples import CURVES, DENSITY, DEPTH, LAS, TWT, VELOCITY, csv, table, workbook
from tests.support import las_text

SONIC, GRAMS, COUNT = 304800 / VELOCITY, DENSITY / 1e3, len(DEPTH)
GAMMA = 95 + 8 * np.sin(DEPTH)


def raw_las(curves, *columns, separator=" ", version="VERS. 2.0 :", title="~A"):
    return table(f"~V\n{version}\n~W\nNULL. -999.25 :\n~C\n{curves}\n{title}\n", *columns, separator=separator)


THREE = "VERS. 3.0 :\nDLM. COMMA :"
WITH_TEXT = "DEPT.M :\nZONE. :\nGR.API :\nDT.US/F :\nRHOB.G/CC :"
LAYOUTS = {
    "empty fields": raw_las(WITH_TEXT, DEPTH, [""] * COUNT, [""] * COUNT, SONIC, GRAMS, separator=",", version=THREE),
    "quoted commas": raw_las(
        WITH_TEXT,
        DEPTH,
        ['"sand, shaly"'] * COUNT,
        GAMMA,
        SONIC,
        GRAMS,
        separator=",",
        version=THREE,
        title="~Log | Curve",
    ),
    "tabs": raw_las(WITH_TEXT, DEPTH, ["Zone 3"] * COUNT, GAMMA, SONIC, GRAMS, separator="\t", version="DLM. TAB :"),
    "a name with a space": raw_las(WITH_TEXT, DEPTH, ["Upper Sand"] * COUNT, GAMMA, SONIC, GRAMS),
    "a date and a time": raw_las(WITH_TEXT, DEPTH, ["2021-03-04 10:11:12"] * COUNT, GAMMA, SONIC, GRAMS),
    "columns listed by the title": raw_las(WITH_TEXT, DEPTH, GRAMS, SONIC, title="~A DEPT RHOB DT"),
    "decimal commas": LAS.split("~A")[0] + "~A" + LAS.split("~A")[1].replace(".", ","),
    "a run-on remark": LAS.replace("~C", "~P\nR1. logged in : Remark\nHEAVY RAIN\n~C"),
    "tenths of an inch": las_text({"DEPT..1IN": DEPTH / 0.00254, "DT.US/F": SONIC, "RHOB.G/CC": GRAMS}),
    "depth after a clock": las_text({"TIME.S": 6 * DEPTH, **CURVES}),
    "shear first, by its size alone": las_text(
        {"DEPT.M": DEPTH, "DT1.US/F": 1.8 * SONIC, "DT2.US/F": SONIC, "RHOB.G/CC": GRAMS}
    ),
    "impedance first": las_text(
        {"DEPT.M": DEPTH, "P_WAVE_IMP.m/s*g/cc": VELOCITY * GRAMS, "VP.M/S": VELOCITY, "HRHOB.G/CC": GRAMS}
    ),
    "impedance and density": las_text({"DEPT.M": DEPTH, "AI.ft/s*g/cc": VELOCITY * GRAMS / 0.3048, "RHOB.G/CC": GRAMS}),
    "a correction first": las_text(
        {"DEPT.M": DEPTH, "DT.US/F": SONIC, "CORR.G/CC": 0 * GRAMS + 0.02, "ZDNC.G/CC": GRAMS}
    ),
    "a table": csv("Depth (ft),Sonic (us/ft),Density (kg/m3)", DEPTH / 0.3048, SONIC, DENSITY) + "End of report\n",
    "units below": csv("Exported today\nMD,VP,RHOB\nm,km/s,g/cc", DEPTH, VELOCITY / 1e3, GRAMS),
    "units above": table("# Depth unit: ft\nDEPTH;DT;RHOB\n", DEPTH / 0.3048, SONIC, GRAMS, separator=";").replace(
        ".", ","
    ),
    "two wells": csv(
        "WELL,DEPTH_M,DTC,RHOB",
        ["B"] * COUNT + ["A"] * COUNT,
        np.r_[DEPTH, DEPTH],
        np.r_[SONIC + 9, SONIC],
        np.r_[GRAMS, GRAMS],
    ),
}


def assert_is_the_well(well):
    np.testing.assert_allclose([well.depth, well.velocity, well.density], [DEPTH, VELOCITY, DENSITY], rtol=1e-4)


@pytest.mark.parametrize("name", LAYOUTS)
def test_layouts(name, write):
    assert_is_the_well(hw.load_well(write("logs.txt", LAYOUTS[name]), name="A"))


def test_frames_and_workbooks(tmp_path):
    frame = pd.DataFrame({"DT": SONIC, "RHOB": GRAMS, "ZONE": "sand"}, index=pd.Index(DEPTH, name="DEPT"))
    with pytest.raises(hw.InputError) as refusal:
        hw.load_well(frame)
    assert refusal.value.options == {"depth_unit": "m"}
    assert_is_the_well(hw.load_well(frame, depth_unit="m"))
    logs = [("Depth (m)", "DT (us/ft)", "RHOB (g/cc)"), *zip(DEPTH, SONIC, GRAMS, strict=True)]
    assert_is_the_well(hw.load_well(workbook(tmp_path / "a.xlsx", Notes=[["Read me"]], Sheet2=logs)))


def with_line(text, number, change):
    lines = text.split("\n")
    lines[number - 1] = change(lines[number - 1])
    return "\n".join(lines)


REFUSED = {
    "Line 30 .* 2 values": with_line(LAS, 30, lambda line: line.rsplit(" ", 1)[0]),
    "Line 30 .* 4 values": with_line(LAS, 30, lambda line: line + " 7"),
    "Line 30 .* 'oops'": with_line(LAS, 30, lambda line: "1008.5 oops 2.2"),
    "wrapped row": with_line(las_text(CURVES, wrap=True), 31, lambda line: line.split()[0]),
    "6 values where there are 5": raw_las(WITH_TEXT, DEPTH, ["Zone 3"] * COUNT, GAMMA, SONIC, GRAMS),
    "cut short": LAS.split("~A")[0],
    "P sonic": las_text({"DEPT.M": DEPTH, "DT_S.US/F": 1.8 * SONIC}),
    "clock": las_text({"TIME.S": DEPTH, "DT.US/F": SONIC}),
    "DLIS": b"   1V1.00RECORD 8192".ljust(80) + bytes(200),
    "old or encrypted Excel": b"\xd0\xcf\x11\xe0" + bytes(200),
}


@pytest.mark.parametrize("cause", REFUSED)
def test_refusals(cause, write):
    with pytest.raises(hw.InputError, match=cause):
        hw.load_well(write("logs.dat", REFUSED[cause]))


@pytest.mark.parametrize("null", ["NA", "-", "#N/A", "****", "(null)", "-1.#IND", "-9999"])
def test_nulls_as_text(null, write):
    well = hw.load_well(write("a.las", with_line(LAS, 30, lambda line: f"{line.split()[0]} {null} 2.2")), edit=False)
    assert np.isnan(well.velocity).sum() == 1 and np.isfinite(well.density).all()


@pytest.mark.parametrize("wrap", [False, True])
def test_a_log_over_the_limit_is_refused_unparsed(wrap, write, monkeypatch):
    monkeypatch.setattr(rows, "MOST_SAMPLES", COUNT - 10)
    monkeypatch.setattr(rows, "numbers_in", None)
    monkeypatch.setattr(np, "loadtxt", None)
    with pytest.raises(hw.InputError, match="over the limit"):
        hw.load_well(write("a.las", las_text(CURVES, wrap=wrap)))


@pytest.mark.parametrize("name", ["0042", "12E3", "A$_$1", "15/9-F-11"])
def test_names_stay_text(name, write):
    assert hw.load_well(write("a.las", las_text(CURVES, f"WELL. {name} :"))).name == name
    assert hw.load_well(write("b.las", las_text(CURVES, f"WELL. WELL : {name}", version="1.2"))).name == name


def test_only_seismic_time_becomes_checkshots(write):
    assert hw.load_well(write("a.las", las_text(CURVES | {"TWT.MS": 1e3 * TWT}))).checkshots.times[0] == pytest.approx(
        0.9
    )
    well = hw.load_well(write("b.las", las_text(CURVES | {"TIME.S": 6 * DEPTH[::-1]})))
    assert well.checkshots is None and "TIME was not used" in " ".join(well.notes)


@pytest.mark.parametrize("overlap", [0, 60])
@pytest.mark.parametrize("one_file", [False, True])
def test_runs_that_read_differently_leave_no_reflector_at_their_join(overlap, one_file, write):
    upper, lower = slice(0, 1020 + overlap), slice(1020 - overlap, None)
    deeper = {"DEPT.M": DEPTH[lower], "DT.US/F": SONIC[lower] / 1.15, "RHOB.G/CC": GRAMS[lower] * 1.05}
    texts = [las_text(deeper), las_text({name: values[upper] for name, values in CURVES.items()})]
    texts = ["".join(texts)] if one_file else texts
    well = hw.load_well([write(f"{at}.las", text) for at, text in enumerate(texts)])
    added = np.diff(np.log(well.velocity * well.density / VELOCITY / DENSITY))
    steps = np.diff(np.log(well.velocity * well.density))
    assert np.minimum(np.abs(added), np.abs(steps)).max() < 0.002  # at the join itself, the rock's step may be lost too
    assert well.velocity[[0, -1]] == pytest.approx(VELOCITY[[0, -1]] * [1, 1.15], rel=1e-4)


def test_one_log_cut_in_two_is_the_same_log(write):
    parts = [{name: values[part] for name, values in CURVES.items()} for part in (slice(0, 1100), slice(900, None))]
    parts[1]["DT.US/F"] = np.r_[57 + 0.3 * np.sin(np.arange(150)), SONIC[1050:]]  # the second run starts in casing
    parts[1]["DEPT.M"] = parts[1]["DEPT.M"] + 5  # from a higher rig floor
    files = [write(f"{at}.las", las_text(part, f"EKB.M {30 + 5 * at} :")) for at, part in enumerate(parts)]
    assert_is_the_well(hw.load_well(files))
    apart = [
        write(f"{name}.las", las_text({"DEPT.M": DEPTH, unit: CURVES[unit]}))
        for name, unit in (("d", "RHOB.G/CC"), ("s", "DT.US/F"))
    ]
    assert_is_the_well(hw.load_well(apart))
    with pytest.raises(hw.InputError, match="of the well B-2"):
        hw.load_well([write("x.las", LAS), write("y.las", LAS.replace("A-1", "B-2"))])


def test_a_break_between_runs_is_a_gap_and_no_reflector(write):
    files = [
        write(f"{part.start}.las", las_text({n: v[part] for n, v in CURVES.items()}))
        for part in (slice(0, 800), slice(1200, None))
    ]
    well = hw.load_well(files)
    assert np.isnan(np.interp(1500, well.depth, well.velocity))


@pytest.mark.parametrize("curves", [("VP.M/S", "RHOB.KG/M3"), ("AI.",)])
@pytest.mark.parametrize("in_time", [False, True])
def test_logs_in_time_or_of_impedance_alone_tie(curves, in_time, survey, tie, write):
    line, well, _ = survey
    logs = {"VP.M/S": well.velocity, "RHOB.KG/M3": well.density, "AI.": well.velocity * well.density}
    logs, index, shots = {name: logs[name] for name in curves}, {"DEPT.M": well.depth}, well.checkshots
    if in_time:
        times = np.interp(well.depth, *tie.time_depth)
        even, shots = np.arange(times[0], times[-1], 0.0005), None
        logs, index = {name: np.interp(even, times, values) for name, values in logs.items()}, {"TWT.MS": 1e3 * even}
    found = hw.tie(line, hw.load_well(write("a.las", las_text(index | logs)), checkshots=shots), trace=60)
    assert found.ties and abs(found.phase - tie.phase) < 6


def test_a_failed_tie_names_the_other_sonic(survey, write):
    line, well, _ = survey
    logs = {"DEPT.M": well.depth, "DT.US/M": 1e6 / np.roll(well.velocity, 400), "DTCO.US/M": 1e6 / well.velocity}
    path = write("a.las", las_text(logs))
    assert "sonic='DTCO'" in str(hw.tie(line, hw.load_well(path, checkshots=well.checkshots), trace=60))
