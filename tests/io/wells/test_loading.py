from dataclasses import replace

import numpy as np
import pytest

import hoswidgets as hw
from tests.io.wells.samples import BEDS, CURVES, DENSITY, DEPTH, SHOTS, TIMES, VELOCITY, table
from tests.support import ROOT, las_text

SPELLINGS = {
    "feet": las_text({"DEPT.FT": DEPTH / 0.3048, "AC.usec/m": 1e6 / VELOCITY, "DEN.K/M3": DENSITY}),
    "bottom-up and wrapped": las_text({name: values[::-1] for name, values in CURVES.items()}, wrap=True),
    "blank units": las_text({"DEPT.M": DEPTH, "DTCO.": 304800 / VELOCITY, "RHOZ.": DENSITY}),
    "a velocity, after shear": las_text(
        {"MD.M": DEPTH, "DTS.US/F": 6e5 / VELOCITY, "VP.KM/S": VELOCITY / 1e3, "DENS.g/cm3": DENSITY / 1e3}
    ),
    "Latin-1": las_text(
        {"DEPT.M": DEPTH, "SON.µs/ft": 304800 / VELOCITY, "RHOB.G/C3": DENSITY / 1e3}, "# Blodøks"
    ).encode("latin-1"),
    "a short repeat": las_text({"DEPT.M": DEPTH, "DT.US/F ": np.where(DEPTH < 1100, 90, np.nan), **CURVES}),
    "version 1.2": las_text(CURVES, version="1.2"),
    "version 3": las_text(CURVES, version="3.0")
    .replace("WRAP", "DLM . COMMA :\nWRAP")
    .replace("~C", "~Log_Definition")
    .split("~A")[0]
    + "~Log_Data\n"
    + las_text(CURVES).split("~A\n")[1].replace(" ", ","),
}


@pytest.mark.parametrize("name", SPELLINGS)
def test_spellings_of_one_well(name, write):
    well = hw.load_well(write("a.las", SPELLINGS[name]))
    for found, expected in ((well.depth, DEPTH), (well.velocity, VELOCITY), (well.density, DENSITY)):
        np.testing.assert_allclose(found, expected, rtol=1e-4)
    assert not well.left_out and "The sonic is" in " ".join(well.notes)


@pytest.mark.parametrize(
    ("curves", "cause", "cure"),
    [
        ({"DEPT.": DEPTH, "DT.US/F": 304800 / VELOCITY}, "depth_unit=", {"depth_unit": "m"}),
        ({"DEPT.M": DEPTH, "DT.US/F": 1e6 / VELOCITY}, "does not fit.*sonic_unit='us/m'", {"sonic_unit": "us/m"}),
        ({"DEPT.M": DEPTH, "ODD.": VELOCITY}, "sonic=.*ODD", {"sonic": "odd", "sonic_unit": "m/s"}),
    ],
)
def test_a_doubtful_log_is_a_question_that_its_option_answers(curves, cause, cure, write):
    path = write("a.las", las_text(curves))
    with pytest.raises(hw.InputError, match=cause):
        hw.load_well(path)
    well = hw.load_well(path, **cure)
    np.testing.assert_allclose([well.velocity, well.density], [VELOCITY, 310 * VELOCITY**0.25], rtol=1e-4)
    assert "Gardner" in " ".join(well.notes)


def test_casing_fills_and_spikes_are_left_out(write):
    slowness = 304800 / VELOCITY
    slowness[:60], slowness[1000] = 57 + 0.5 * np.sin(np.arange(60)), 190
    slowness[500:600], slowness[1500:1520] = np.linspace(slowness[500], slowness[599], 100), -9999
    path = write("a.las", las_text(CURVES | {"DT.US/F": slowness}))
    well = hw.load_well(path)
    found = {gap.reason: (gap.top, gap.base) for gap in well.left_out}
    assert found == {"casing": (1000, 1029.5), "fills": pytest.approx((1250, 1299.5), abs=1), "spikes": (1500, 1500)}
    assert np.isnan(well.velocity[1500:1520]).all() and np.isnan(hw.load_well(path, edit=False).velocity).sum() == 20
    blocked = hw.load_well(write("b.las", las_text({"DEPT.M": DEPTH, "VP.M/S": 2500 + 200 * BEDS})))
    assert not blocked.left_out


CHECKSHOTS = {
    "bare seconds": table("", SHOTS, TIMES),
    "bare one-way ms": table("", SHOTS, 500 * TIMES),
    "bare feet, time first": table("", 1e3 * TIMES, SHOTS / 0.3048),
    "bare subsea, upward": table("", 30 - SHOTS, -1e3 * TIMES),
    "depth that is subsea": table("Depth,Time\n", SHOTS - 30, TIMES, separator=","),
    "named": table(
        "Report 7\nTVDSS (ft);Vint;OWT (ms)\n", (SHOTS - 30) / 0.3048, 0 * SHOTS, 500 * TIMES, separator=";"
    ).replace(".", ","),
    "side by side": table("MD TWT MD TWT\n", SHOTS[:10], TIMES[:10], SHOTS[10:], TIMES[10:]),
    "repeated and unsorted": table("md twt\n", np.r_[SHOTS[::-1], SHOTS[3]], np.r_[TIMES[::-1], TIMES[3]]),
    "Petrel": table(
        "VERSION 1\nBEGIN HEADER\nX\nY\nZ\nTWT picked\nMD\nWell\nEND HEADER\n",
        5e5 + 0 * SHOTS,
        6e6 + 0 * SHOTS,
        30 - SHOTS,
        -1e3 * TIMES,
        SHOTS,
    ).replace("0\n", '0 "A 1"\n'),
    "a LAS curve": las_text({"DEPT.M": SHOTS, "OWT.MS": 500 * TIMES}),
}


@pytest.mark.parametrize("name", CHECKSHOTS)
def test_spellings_of_one_survey(name, las, write):
    well = hw.load_well(las, checkshots=write("c.txt", CHECKSHOTS[name]))
    np.testing.assert_allclose(well.checkshots, [SHOTS, TIMES], atol=2e-4)
    assert "The checkshots give" in well.notes[-1] + well.notes[-2]


@pytest.mark.parametrize(
    ("text", "cause", "cure"),
    [
        ("depth time\n1000 0.45\n", "one-way.*cannot tell", "md_m, owt_s"),
        (table("", SHOTS[:1], 0 * SHOTS[:1], TIMES[:1]), "which of its 3 columns", "md, -, twt_s"),
        (table("md_m twt_s\n", SHOTS, TIMES / 2), "do not fit", "md_m, owt_s"),
    ],
)
def test_doubtful_checkshots_are_a_question(text, cause, cure, las, write):
    path = write("c.txt", text)
    with pytest.raises(hw.InputError, match=cause):
        hw.load_well(las, checkshots=path)
    assert hw.load_well(las, checkshots=path, checkshot_columns=cure).checkshots.times[0] == pytest.approx(0.9)


def test_arrays_are_checked_too(write):
    for given, cause in (
        ((SHOTS, TIMES / 2), "two-way seconds"),
        (([1000], [900]), "two-way seconds"),
        ((SHOTS, TIMES[::-1]), "must rise"),
        (3, "rows"),
    ):
        with pytest.raises(hw.InputError, match=cause):
            hw.Well(DEPTH, VELOCITY, checkshots=given)
    with pytest.raises(hw.InputError, match="kg/m3"):
        hw.Well(DEPTH, VELOCITY, DENSITY / 1e3)
    assert len(hw.Well(DEPTH, VELOCITY, checkshots=write("c.txt", CHECKSHOTS["bare seconds"])).checkshots.times) == 20


@pytest.mark.parametrize(
    "text",
    [
        "1100.5\tFS 3\n1500\tTop Chalk\n",
        "FS 3 1100.5\nTop Chalk 1500\n",
        "1100,5 FS 3\n1500,0 Top Chalk\n",
        "My tops\n\nFormation;Top (MD, m)\nFS 3;1100,5\nTop Chalk;1500\nMissing;\n",
        'Well,Surface,TWT,TVDSS\nA-1,FS 3,990,-1070.5\nB-2,FS 3,1,-5\nA-1,"Top Chalk",1300,-1470\n',
    ],
)
def test_spellings_of_tops(text, las, write):
    assert hw.load_well(las, tops=write("t.txt", text)).tops == (("FS 3", 1100.5), ("Top Chalk", 1500))


def test_a_deviation_follows_a_circle(las, write):
    angles = np.arange(0, 91, 10.0)
    track = hw.load_well(
        las, deviation=write("d.txt", table("Azi Inc MD\n", 0 * angles + 450 - 360, angles, 500 * np.radians(angles)))
    ).track
    np.testing.assert_allclose(
        [track.vertical[1:], track.east[1:]],
        [500 * np.sin(np.radians(angles)), 500 * (1 - np.cos(np.radians(angles)))],
        atol=1e-3,
    )


def test_a_time_depth_table_reads_back_as_checkshots(survey, tie, tmp_path):
    tie.time_depth.save(tmp_path / "td.csv")
    for path in (tmp_path / "td.csv", ROOT / "tests/saved/time-depth-1.csv"):
        assert abs(hw.tie(survey[0], replace(survey[1], checkshots=path)).shift) < 5e-4
