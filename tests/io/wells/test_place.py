"""Heights, units and positions: however a well is written down, it is the same well."""

import numpy as np
import pytest

import hoswidgets as hw
from hoswidgets import cli
from tests.io.wells.samples import CURVES, SHOTS, TIMES, csv, table, workbook
from tests.support import las_text, segy_bytes

FOOT = 0.3048


@pytest.mark.parametrize(
    ("header", "options", "elevation", "datum"),
    [
        ("EKB.FT 100 :", {}, 30.48, None),
        ("EKB. 1,250' :", {"datum": 300}, 81, 300),
        ("EKB.M 130 :\nEGL.M 120 :\nLMF. GL :", {}, 120, None),
        ("EKB.M -999 :\nEDF.M 30 :", {}, 30, None),
        ("PDAT. GL :\nEPD.M 600 :\nAPD.M 6 :\nSRD.M 500 :", {}, 106, 500),
        ("ELEV.M 120 : Ground elevation", {}, None, None),
        ("EKB.M 800 :", {"elevation": 10}, 10, 790),
        ("EKB.M 82 :", {"elevation": 25, "water_depth": 100}, 25, 0),
        ("", {"elevation": 10, "datum": 790}, 10, 790),
    ],
)
def test_heights(header, options, elevation, datum, write):
    well = hw.load_well(write("a.las", las_text(CURVES, header)), **options)
    assert (well.elevation, well.datum) == pytest.approx((elevation, datum))


def test_info_says_where_each_came_from(write, capsys):
    path = write("a.las", las_text(CURVES, "EKB.FT 2000 :\nX.FT 2000000 :\nY.FT 600000 :"))
    assert cli.main(["info", str(path)]) == 0
    said = capsys.readouterr().out
    assert all(
        part in said
        for part in ("609.6 m above sea level (EKB in a.las)", "pass --datum", "in feet (X and Y in a.las)")
    )


def test_an_unknown_height_is_asked_for(write):
    shots = write("c.csv", csv("TVD below SRD (m),TWT (s)", SHOTS - 10, TIMES))
    for header, option in (("", "elevation"), ("EKB.M 160 :", "datum")):
        with pytest.raises(hw.InputError) as refusal:
            hw.load_well(write("a.las", las_text(CURVES, header)), checkshots=shots)
        assert refusal.value.options == {option: None}


def written_at_random(random, line, well, write, folder):
    """A hole that kicks off to the east, under a line, in random datums, units, layouts and depth references."""

    def pick(*choices):
        return choices[random.integers(len(choices))]

    floor = pick(25.0, 160.0, 1500.0)
    datum, tilt = 0 if floor < 100 else floor - random.uniform(-20, 40), np.radians(25)
    elevation, kick_off = floor - datum, 300.0

    def depths_as(reference, below_datum):
        tvd = below_datum + elevation
        md = kick_off + (tvd - kick_off) / np.cos(tilt)
        return {"MD": md, "TVDKB": tvd, "TVDSS": tvd - floor, "Elevation": floor - tvd, "TVD SRD": below_datum}[
            reference
        ]

    unit, metres = pick(("M", 1), ("FT", FOOT))
    index, (map_unit, on_map) = pick("MD", "TVDKB", "TVDSS"), pick(("m", 1), ("ft", FOOT))
    x, y = line.headers["x"][40], line.headers["y"][0]
    stated = pick(f"EKB.{unit} {floor / metres} :", f"EPD.M 0 :\nPDAT. MSL :\nAPD.FT {floor / FOOT} :")
    header = f"WELL. W-1 :\n{stated}\nX.{unit} {x / metres} :\nY.{unit} {y / metres} :"
    sonic = pick(
        {"DT.US/F": 1e6 * FOOT / well.velocity},
        {"VP.M/S": well.velocity},
        {
            "AC.": 1e6 / well.velocity,
        },
    )
    curves = {f"{index}.{unit}": depths_as(index, well.depth) / metres, **sonic, "RHOB.KG/M3": well.density}
    order = pick(slice(None), slice(None, None, -1))
    parts = pick([slice(None)], [slice(0, 3000), slice(2800, None)])
    texts = [las_text({n: v[part][order] for n, v in curves.items()}, header, wrap=pick(False, True)) for part in parts]
    options = {"sonic_unit": "us/m"} if "AC." in sonic else {}

    reference, (length, scale) = pick("MD", "TVDKB", "TVDSS", "Elevation", "TVD SRD"), pick(("m", 1), ("ft", FOOT))
    time, per_second = pick(("TWT (ms)", 1e3), ("OWT (s)", 0.5), ("TWT (s)", -1))
    columns = depths_as(reference, well.checkshots.depths) / scale, well.checkshots.times * per_second
    heading, title = (f"{reference} ({length})", time), pick(f"Seismic datum: {datum} m", "Velocity survey")
    options |= {} if "datum" in title else pick({"datum": datum}, {"elevation": elevation})
    shots = pick(
        lambda: write("shots.txt", table(f"{title}\n{';'.join(heading)}\n", *columns, separator=";")),
        lambda: workbook(folder / "shots.xlsx", Data=[[title], heading, *zip(*columns, strict=True)]),
    )()
    stations = np.array([0, kick_off - 1e-3, kick_off, 4000])
    survey = write("survey.csv", csv(f"MD ({length}),INC,AZI", stations / scale, [0, 0, 25, 25], [90] * 4))
    reference = pick("MD", "TVDSS", "Elevation")
    tops = write(
        "tops.csv", csv(f"Top,{reference} ({length})", ["A", "B"], depths_as(reference, np.array([1250, 1800])) / scale)
    )
    logs = [write(f"run{at}.las", text) for at, text in enumerate(texts)]
    loaded = hw.load_well(logs, checkshots=shots, deviation=survey, tops=tops, **options)

    # The hole's x at a depth below the datum depends on the elevation, so the line is laid where the hole is.
    shifted = line.headers["x"] + (elevation + 1000) * np.tan(tilt) - 500
    places = {
        181: ("i", np.round(100 * shifted / on_map).astype(int)),
        185: ("i", round(y / on_map * 100)),
        71: ("h", -100),
    }
    return hw.load(
        write("line.sgy", segy_bytes(line.data, binary={3255: ("H", 1 if map_unit == "m" else 2)}, trace=places))
    ), loaded


@pytest.mark.slow
def test_one_well_written_in_random_ways_gives_one_tie(survey, write, tmp_path):
    line, well, _ = survey
    flat = hw.Traces(
        np.tile(line.data[60], (120, 1)) * np.linspace(1, 1.2, 120)[:, None], line.dt, headers=line.headers
    )
    ties = [hw.tie(*written_at_random(np.random.default_rng(seed), flat, well, write, tmp_path)) for seed in range(12)]
    assert all(each.ties for each in ties) and len({each.trace for each in ties}) == 1
    assert np.ptp([each.phase for each in ties]) < 1.5 and np.ptp([each.shift for each in ties]) < 2e-4
    assert np.ptp([[time for _, time in each.logs.tops] for each in ties], axis=0).max() < 2e-4


@pytest.mark.parametrize("code", [2, 3])
def test_traces_in_degrees_are_measured_in_metres(code, survey, write):
    line, well, _ = survey
    longitudes, scalar = 2 + 4e-4 * np.arange(120), -10_000 if code == 3 else -100
    units = -scalar * (1 if code == 3 else 3600)
    places = {
        181: ("i", np.round(units * longitudes).astype(int)),
        185: ("i", 60 * units),
        71: ("h", scalar),
        89: ("h", code),
    }
    traces = hw.load(write("line.sgy", segy_bytes(line.data, trace=places)))

    def at(header):
        logs = write("a.las", las_text({"DEPT.M": well.depth, "VP.M/S": well.velocity}, header))
        return hw.tie(traces, hw.load_well(logs, checkshots=well.checkshots))

    found = at("LATI.DEG 60 00' 10.8\" N :\nLONG.DEG 2.024 :")
    assert found.trace == 60 and "within 334 m" in found.conditioning[-1]
    with pytest.raises(hw.InputError, match=r"55\.6 km"):
        at("LATI.DEG 60.5 :\nLONG.DEG 2.024 :")


def test_a_latitude_needs_the_traces_system(survey, write):
    pyproj, (line, well, _) = pytest.importorskip("pyproj"), survey
    longitude, latitude = pyproj.Transformer.from_crs(23031, 4230, always_xy=True).transform(*well.location)
    logs = write(
        "a.las", las_text({"DEPT.M": well.depth, "VP.M/S": well.velocity}, f"LAT. {latitude} :\nLON. {longitude} :")
    )
    with pytest.raises(hw.InputError) as refusal:
        hw.tie(line, hw.load_well(logs, checkshots=well.checkshots))
    assert "crs" in refusal.value.options
    assert hw.tie(line, hw.load_well(logs, checkshots=well.checkshots, crs=23031)).trace == 60
