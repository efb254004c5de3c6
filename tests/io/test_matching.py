"""Every reader picks its columns by one rule: the current version, the surest name, and otherwise a question."""

import numpy as np
import pytest

import hoswidgets as hw
from tests.io.wells.samples import CURVES, LAS, SHOTS, TIMES, VELOCITY, csv, table
from tests.support import las_text

NAMES, TOPS = ["Sand", "Lime", "Salt"], np.array([1200.0, 1450, 1800])
STATIONS, TILTS = np.arange(0, 2001, 250.0), np.arange(9) * 3.0
EAST = np.full(9, 90.0)


@pytest.fixture
def load(write):
    return lambda **tables: hw.load_well(write("a.las", LAS), **{k: write(f"{k}.txt", v) for k, v in tables.items()})


@pytest.mark.parametrize(
    ("name", "decoy"),
    [
        *[(name, np.full(3, 3150.0)) for name in ("Total depth", "TD (MD)", "Well TD m", "MD", "Depth")],
        *[(name, TOPS + 90) for name in ("Base MD", "MD_old", "Prognosed MD", "MD raw", "Bottom depth")],
        *[(name, TOPS / 100) for name in ("MD error", "Depth uncertainty", "Thickness MD")],
    ],
)
def test_a_top_is_not_another_depth_beside_it(name, decoy, load):
    well = load(tops=csv(f"Formation,{name},Top depth", NAMES, decoy, TOPS))
    assert [top.depth for top in well.tops] == TOPS.tolist()


@pytest.mark.parametrize("name", ["TWT_old", "Old TWT", "TWTraw", "TWT (original)", "TWT error", "TWT smoothed"])
def test_checkshots_take_the_current_time(name, load):
    well = load(checkshots=csv(f"MD,{name},TWT", SHOTS, TIMES + 0.03, TIMES))
    np.testing.assert_allclose(well.checkshots.times, TIMES, atol=1e-4)


def test_a_raw_time_that_beats_another_is_doubted_and_both_are_named(load):
    notes = " ".join(load(checkshots=csv("MD,Old TWT,Observed TWT", SHOTS, TIMES + 0.03, TIMES)).notes).lower()
    assert "rather than 'old twt'" in notes and "checkshots' time is 'observed twt', which may not be vertical" in notes


@pytest.mark.parametrize("heading", ["MD,Inc raw,Azi,Inc", "MD,Planned inc,Azi,Actual inc", "MD,Inc,Azi,Inc corrected"])
def test_a_survey_takes_the_current_angles(heading, load):
    found = load(deviation=csv(heading, STATIONS, TILTS / 2, EAST, TILTS))
    assert found.track.east[-1] == load(deviation=csv("MD,Inc,Azi", STATIONS, TILTS, EAST)).track.east[-1]


def test_a_plain_curve_is_preferred_to_any_version_of_it(write):
    curves = {"DEPT.M": CURVES["DEPT.M"], "DT_JB.US/F": 1.1 * CURVES["DT.US/F"], "DT.US/F": CURVES["DT.US/F"]}
    np.testing.assert_allclose(hw.load_well(write("a.las", las_text(curves)), edit=False).velocity, VELOCITY, rtol=1e-4)


@pytest.mark.parametrize(
    ("role", "text", "option"),
    [
        ("tops", csv("Name,MD 1,MD 2", NAMES, TOPS, TOPS + 20), "tops_columns"),
        ("checkshots", csv("MD,TWT,TWT_new", SHOTS, TIMES, TIMES + 0.03), "checkshot_columns"),
        ("checkshots", csv("MD_A,MD_B,TWT", SHOTS, SHOTS + 20, TIMES), "checkshot_columns"),
        ("deviation", csv("MD,Inc,Incl,Azi", STATIONS, TILTS, TILTS / 2, EAST), "deviation_columns"),
    ],
)
def test_two_columns_that_fit_equally_are_asked_about(role, text, option, load):
    with pytest.raises(hw.InputError, match="has two different") as error:
        load(**{role: text})
    assert option in error.value.options


def test_one_quantity_in_two_units_needs_no_choice(load):
    well = load(checkshots=csv("MD (ft),MD (m),OWT (ms),TWT (s)", SHOTS / 0.3048, SHOTS, 500 * TIMES, TIMES))
    np.testing.assert_allclose(well.checkshots, [SHOTS, TIMES], atol=1e-3)


def test_a_horizon_follows_the_same_rule(write):
    picks = [1.0, 2, 3], [900.0, 910, 920], [800.0, 810, 820]
    assert hw.load_horizon(write("h.csv", csv("trace,time old,time", *picks))).times == pytest.approx([0.8, 0.81, 0.82])
    with pytest.raises(hw.InputError, match="two different times"):
        hw.load_horizon(write("h.csv", csv("trace,time 1,time 2", *picks)))


@pytest.mark.parametrize(
    ("heading", "separator", "counted"),
    [
        ("#MD,INC,AZI,#MD,INC,AZI", ",", False),
        ("MD,INC,AZI,MD#,INC,AZI", ",", False),
        ("MD,INC,AZI,MD.1,INC.1,AZI.1", ",", False),
        ("MD INC AZI # MD INC AZI", " ", False),
        ("#,MD,INC,AZI,#,MD,INC,AZI", ",", True),
        ("# MD INC AZI # MD INC AZI", " ", True),
    ],
)
def test_both_halves_of_a_table_are_read_whatever_marks_their_heading(heading, separator, counted, load):
    columns = [np.arange(1.0, 9)] * counted + [STATIONS[1:], TILTS[1:], EAST[1:]]
    halves = [each[:4] for each in columns] + [each[4:] for each in columns]
    found = load(deviation=table(heading + "\n", *halves, separator=separator)).track
    assert found.depths[-1] == 2000


@pytest.mark.parametrize("titles", ["Old,,,Final,", "B-2,,,A-1,", "Planned,,,Shot,"])
def test_of_two_tables_side_by_side_the_one_that_is_meant_is_read(titles, load):
    beside = [SHOTS + 20, TIMES + 0.03, [""] * 20, SHOTS, TIMES]
    well = load(checkshots=csv(f"{titles}\nMD,TWT,,MD,TWT", *beside))
    np.testing.assert_allclose(well.checkshots, [SHOTS, TIMES], atol=1e-4)
    with pytest.raises(hw.InputError, match="2 tables side by side"):
        load(checkshots=csv("First,,,Second,\nMD,TWT,,MD,TWT", *beside))


def test_depths_are_never_paired_with_another_tables_values(load, write):
    well = load(checkshots=csv("Top,MD,,Depth,TWT", [f"T{i}" for i in range(20)], SHOTS + 37, [""] * 20, SHOTS, TIMES))
    assert well.checkshots.depths.tolist() == SHOTS.tolist()
    depth, sonic, density = CURVES.values()
    logs = write("l.csv", csv("Depth (m),DT (us/ft),Depth (m),RHOB (g/cc)", depth, sonic, depth + 100, density))
    well = hw.load_well(logs, edit=False)
    assert np.interp(depth + 100, well.depth, well.density) == pytest.approx(1e3 * density, rel=1e-3)


@pytest.mark.parametrize(
    "heading", ["DT (raw),DT (final)", "DTRAW,DTCORR", "DT,DT_FINAL", "DT (uncorrected),DT", "DT_old,Slowness"]
)
def test_the_current_curves_of_a_table_of_logs(heading, write):
    depth, sonic, _ = CURVES.values()
    text = csv(f"Depth_old (m),Depth (m),{heading}", depth + 30, depth, 1.1 * sonic, sonic)
    well = hw.load_well(write("l.csv", text), edit=False, sonic_unit="us/ft")
    assert well.depth[0] == 1000 and well.velocity == pytest.approx(VELOCITY, rel=1e-4)


def test_a_one_way_horizon_is_doubled_and_a_position_is_no_trace(write):
    assert hw.load_horizon(write("h.csv", "Inline,Crossline,OWT (ms)\n100,400,600\n")).times == pytest.approx(1.2)
    trace, times = hw.synthetic.line()[0].data[0, :60], 4.0 * np.arange(60)
    found = hw.load(write("t.csv", csv("CDP,OWT (ms),TWT (ms),Amp,X", [7.0] * 60, times / 2, times, trace, [5e5] * 60)))
    assert found.dt == 0.004 and found.data.shape == (1, 60)


def test_times_in_scientific_notation_are_numbers(write, load):
    data, times = hw.synthetic.line()[0].data[:3, :60], [f"{0.5 + 0.004 * i:.2E}" for i in range(60)]
    down = hw.load(write("down.csv", csv("time,a,b,c", times, *data)))
    across = hw.load(write("across.csv", csv("inline,xline," + ",".join(times), [7.0] * 3, [1.0, 2, 3], *data.T)))
    for found in (down, across):
        assert (found.dt, found.t0) == pytest.approx((0.004, 0.5))
        np.testing.assert_allclose(found.data, data, atol=1e-4)
    shots = load(checkshots=csv("MD,OWT,Level", SHOTS, [f"{time / 2:.5E}" for time in TIMES], SHOTS * 0 + 1))
    np.testing.assert_allclose(shots.checkshots.times, TIMES, atol=1e-5)


def test_a_datum_that_the_checkshots_contradict_is_named(write):
    shots = write("shots.txt", table("", [30.0, 500, 900], [0, 0.45, 0.81]))
    assert hw.load_well(write("a.las", LAS), checkshots=shots).checkshots.depths[0] == 30
    with pytest.raises(hw.InputError, match=r"20 m below the logs' zero.*time zero at 30 m") as error:
        hw.load_well(write("a.las", LAS), checkshots=shots, datum=10)
    assert "datum" in error.value.options


def test_las_3_data_follow_their_own_definitions(write):
    rows = csv("", CURVES["DEPT.M"], CURVES["DT.US/F"])
    text = (
        "~Version\nVERS. 3.0 :\nDLM. COMMA :\n~Well\nNULL. -999.25 :\n"
        "~Sonic_Definition\nDEPT.M :\nDT.US/F :\n~Picks_Definition\nTOPN. : Top name {S}\nTOPT.M : Top depth\n"
        "~Log_Definition\nDEPT.M :\nGR.API :\n"
        f"~Log_Data | Sonic_Definition{rows}~Tops_Data | Picks_Definition\nSand,1200\nLime,1450\n"
    )
    well = hw.load_well(write("a.las", text), edit=False)
    np.testing.assert_allclose(well.velocity, VELOCITY, rtol=1e-4)
    assert well.tops == (("Sand", 1200), ("Lime", 1450))
