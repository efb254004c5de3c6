"""Checkshots, surveys and tops as people lay them out."""

import numpy as np
import pandas as pd
import pytest

import hoswidgets as hw
from hoswidgets.io.wells.trajectories import minimum_curvature
from tests.io.wells.samples import CURVES, LAS, SHOTS, TIMES, csv, table, workbook
from tests.support import las_text

MS, BOTH = 1e3 * TIMES, (np.r_[SHOTS + 7, SHOTS], np.r_[1e3 * TIMES + 30, 1e3 * TIMES])
CHECKSHOTS = {
    "raw and corrected": csv(
        "MD (m),Observed OWT (ms),Static correction (ms),Vertical OWT (ms)", SHOTS, MS / 2 + 20, 0 * MS + 8, MS / 2
    ),
    "a clock": csv("MD (m),Time,TWT (ms)", SHOTS, [f"10:{minute:02}:00" for minute in range(20)], MS),
    "a footer": table("MD TWT\n", SHOTS / 0.3048, MS)
    + "------\nAverage 4800 1200\nAll depths are in feet.\nPrinted 3 May 2020\n",
    "pages": table("MD TWT\n", SHOTS[:9], MS[:9]) + table("MD TWT\n", SHOTS[9:], MS[9:]),
    "units above": csv("ft,ms\nMD,TWT", SHOTS / 0.3048, MS),
    "two wells": csv("Well,MD,TWT", ["15/9-F-12"] * 20 + ["a 1"] * 20, *BOTH),
    "names with spaces": table("Well MD TWT\n", ["Big Bend 2"] * 20 + ["A 1"] * 20, *BOTH),
    "a name on its first row": csv("Well,MD,TWT", ["B-2"] + [""] * 19 + ["A-1"] + [""] * 19, *BOTH),
    "no heading": table("", ["B-2"] * 20 + ["A-1"] * 20, *BOTH),
    "blocks": table("Well: B-2\nMD TWT\n", SHOTS + 7, MS + 30) + table("Well: A-1\nMD TWT\n", SHOTS, MS),
    "a stated datum": csv("Seismic datum: 492.126 ft\nTVD SRD (m),TWT (ms)", SHOTS + 120, MS),
    "subsea, said above": table("Depths are in metres below mean sea level\nDepth TWT\n", SHOTS[:2] - 30, MS[:2])
    + table("", SHOTS[2:] - 30, MS[2:]),
    "a datum in the table's feet": csv("SRD: 492.126\nTVDSD (ft),TWT (ms)", (SHOTS + 120) / 0.3048, MS),
    "another rig": csv("KB elevation: 40 m\nMD (m),TWT (ms)", SHOTS + 10, MS),
    "a title of two words": table("Checkshot report\nMD TWT\nm ms\n", SHOTS, MS),
    "a column of datums": csv("MD (m),SRD (m),TWT (ms)", SHOTS, 0 * MS + 300, MS),
    "an empty column": csv("MD,TWT,TWT picked", SHOTS, 0 * MS - 999, MS),
}


@pytest.mark.parametrize("name", CHECKSHOTS)
def test_checkshots(name, las, write):
    np.testing.assert_allclose(
        hw.load_well(las, checkshots=write("c.txt", CHECKSHOTS[name])).checkshots, [SHOTS, TIMES], atol=2e-4
    )


def test_doubtful_tables_ask(las, write):
    for role, text, cause in (
        ("checkshots", csv("MD,TWT A,TWT B", SHOTS, MS, MS + 20), "two different times"),
        ("checkshots", csv("Well,MD,TWT", ["B-2"] * 20 + ["C-3"] * 20, *BOTH), "B-2, C-3, and not 'A-1'"),
        ("checkshots", table("", ["B-2"] * 20 + ["C-3"] * 20, *BOTH), "B-2, C-3"),
        (
            "deviation",
            csv("MD,INC,AZI", np.r_[SHOTS, SHOTS + 7], np.repeat([0, 40], 20), np.zeros(40)),
            "several wells",
        ),
    ):
        with pytest.raises(hw.InputError, match=cause):
            hw.load_well(las, **{role: write("c.txt", text)})


@pytest.mark.parametrize("names", ["-, md_m, twt_ms", "md_m, twt_ms", "well, md_m, twt_ms", "-, md_m, twt_ms, -"])
def test_named_columns_may_count_the_text_or_not(names, las, write):
    path = write("c.txt", table("", ["Alpha"] * 20, SHOTS, MS, 2000 + 99 * np.sin(SHOTS)))
    np.testing.assert_allclose(
        hw.load_well(las, checkshots=path, checkshot_columns=names).checkshots, [SHOTS, TIMES], atol=2e-4
    )


def test_minimum_curvature_equals_a_peers():
    wellpathpy, random = pytest.importorskip("wellpathpy"), np.random.default_rng(0)
    stations = np.cumsum(random.uniform(5, 90, 40)), random.uniform(0, 100, 40), random.uniform(0, 360, 40)
    peer = wellpathpy.deviation(*stations).minimum_curvature()
    np.testing.assert_allclose(minimum_curvature(*stations).T, [peer.depth, peer.easting, peer.northing], atol=1e-6)


# A straight hole at 30 degrees toward the south-west, from a tie-in.
MD = np.arange(800.0, 2500, 100)
TVD, WEST = 780 + (MD - 800) * np.cos(np.pi / 6), 100 + (MD - 800) / 2 / 2**0.5
INC, AZI, ONES = 0 * MD + 30, 0 * MD + 225, len(MD)
SURVEYS = {
    "offsets in feet, unlabelled": csv("MD (m),INC,AZI,TVD,EW,NS", MD, INC, AZI, TVD, -WEST / 0.3048, -WEST / 0.3048),
    "feet, said above": csv(
        "# Units: feet\nMD,INC,AZI,TVD,DX,DY", MD / 0.3048, INC, AZI, TVD / 0.3048, -WEST / 0.3048, -WEST / 0.3048
    ),
    "bearings": csv(
        "MD,Drift,Bearing,TVD,E/W,N/S",
        MD,
        INC,
        ["S45W"] * ONES,
        TVD,
        [f"{w:.3f} W" for w in WEST],
        [f"{w:.3f}S" for w in WEST],
    ),
    "letters apart": table("MD INC AZI TVD NS EW\n", MD, INC, AZI, TVD, WEST, ["S"] * ONES, WEST, ["W"] * ONES),
    "mining dips": csv("MD,Dip,Azimuth,TVD,DX,DY", MD, INC - 90, AZI, TVD, -WEST, -WEST),
    "south and west": csv("MD,INC (gon),AZI (gon),TVD,South,West", MD, INC / 0.9, AZI / 0.9, TVD, WEST, WEST),
    "latitude and departure": csv("MD,INC,AZI,TVD,Latitude,Departure", MD, INC, ["S45-00W"] * ONES, TVD, -WEST, -WEST),
    "on the map": csv("MD,INC,AZI,TVDSS,X,Y", MD, INC, AZI, 30 - TVD, 5e5 - WEST, 6e6 - WEST),
    "positions alone": csv("X,Y,TVD,MD", 5e5 - WEST, 6e6 - WEST, TVD, MD),
}


@pytest.mark.parametrize("name", SURVEYS)
def test_surveys_from_a_tie_in(name, las, write):
    well = hw.load_well(las, deviation=write("d.txt", SURVEYS[name]), location=(5e5, 6e6))
    np.testing.assert_allclose(
        [well.track.at(axis, MD) for axis in ("vertical", "east", "north")], [TVD, -WEST, -WEST], atol=0.05
    )
    assert "tie-in, 800 m along the hole." in " ".join(well.notes)


@pytest.mark.parametrize(
    "text",
    [
        "Formation,Base (m),Top (m)\nSand,1500,1100\nLime,1700,1500\n",
        "Formation,Elevation (m)\nLime,-300\nSand,100\n",
        "Formation,TVDSS (m)\nSand,-100\nLime,300\n",
        "Depth Units : ft\nName,MD\nSand,3608.9239\nLime,4921.2598\nExported on 3 May 2020\n",
        "All depths TVDSS\nFormation,Depth\nSand,-100\nLime,300\nSalt,NP\n",
        "Formation,Depth below GL (m)\nSand,1094\nLime,1494\n",
        "Well: B-2\nFormation,MD\nSand,7\nWell: A-1\nFormation,MD\nSand,1100\nLime,1500\n",
        "UWI,Formation,MD\n42-501-00001-00-00,Sand,1100\n,Lime,1500\n42-501-00002,Sand,1200\n",
    ],
)
def test_tops_on_land(text, write):
    logs = write("a.las", las_text(CURVES, "WELL. A-1 :\nEKB.M 1200 :\nEGL.M 1194 :\nAPI. 42501000010000 :"))
    assert dict(hw.load_well(logs, tops=write("t.csv", text)).tops) == pytest.approx({"Sand": 1100, "Lime": 1500})


def test_one_workbook_or_frames_for_every_table(las, tmp_path):
    tables = {
        "checkshots": [("MD (m)", "TWT (ms)"), *zip(SHOTS, MS, strict=True)],
        "deviation": [("MD", "Inc", "Azi"), (0, 0, 0), (1000, 0, 0), (2500, 3, 90)],
        "tops": [("Well", "Formation", "MD"), ("A-1", "Sand; upper", 1234.567), ("B-2", "Sand", 900)],
    }
    path = workbook(
        tmp_path / "b.xlsx", **{f"Sheet{at}": [["A report"], [], *rows] for at, rows in enumerate(tables.values())}
    )
    frames = {role: pd.DataFrame(rows[1:], columns=rows[0]) for role, rows in tables.items()}
    for given in (dict.fromkeys(tables, path), frames):
        well = hw.load_well(las, **given)
        np.testing.assert_allclose(well.checkshots, [SHOTS, TIMES])
        assert well.tops == (("Sand; upper", 1234.567),) and well.track.east[-1] == pytest.approx(39.26, abs=0.01)
    path = workbook(tmp_path / "c.xlsx", Old=tables["checkshots"][:9], New=tables["checkshots"])
    with pytest.raises(hw.InputError, match=r"'Old', 'New'\. Pass checkshot_sheet"):
        hw.load_well(las, checkshots=path)
    assert len(hw.load_well(las, checkshots=path, checkshot_sheet="new").checkshots.times) == 20
    path = workbook(tmp_path / "d.xlsx", **{"Raw checkshots": tables["checkshots"][:9], "Final": tables["checkshots"]})
    assert len(hw.load_well(las, checkshots=path).checkshots.times) == 20


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
def test_no_damage_gives_a_traceback(seed, las, write):
    random = np.random.default_rng(seed)
    short = "\n".join(LAS.split("\n")[:60])
    sources = [("path", short), ("path", csv("DEPTH (m),DT,GR", SHOTS, 100 + np.sin(SHOTS), MS))] * 6
    sources += [("checkshots", text) for text in CHECKSHOTS.values()] + [
        ("deviation", text) for text in SURVEYS.values()
    ]
    sources += [
        ("tops", "Well,Formation,MD (m)\nA-1,Sand,1200\nA-1,Lime,1500\nB,Sand,9\n"),
        ("tops", "Sand 2 1200\nLime 1500\n"),
    ] * 3
    junk = ["", "\n", ",", " ", "\t", '"', "-", "~", ":", ".", "nan", "1e999", "0", "#", "-999", "S", "Well"]
    for role, text in sources * 3:
        for _ in range(random.integers(1, 5)):
            start = random.integers(min(len(text), random.choice([60, 10_000])) + 1)
            text = (
                text[:start]
                + random.choice(junk)
                + text[start + random.choice([0, 1, 4, 30, 10_000], p=[0.3, 0.3, 0.2, 0.15, 0.05]) :]
            )
        try:
            well = hw.load_well(**{"path": las, role: write("damaged.txt", text)})
        except hw.InputError:
            continue
        assert np.isfinite(well.depth).all() and np.isfinite(well.track.vertical).all(), text
