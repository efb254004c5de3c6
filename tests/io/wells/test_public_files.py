"""Every public well file, against values read from the file itself."""

import lasio
import numpy as np
import pandas as pd
import pytest

import hoswidgets as hw
from tests.support import shared


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "sonic", "per_metre", "density", "to_kg"),
    [
        ("wells/F02-1_logs.las", "DT", 1, "RHOB", 1),
        ("wells/F03-2_logs.las", "DT", 1, "RHOB", 1),
        ("wells/F03-4_logs.las", "DT", 1, "RHOB", 1),
        ("wells/F06-1_logs.las", "DT", 1, "RHOB", 1),
        ("poseidon/Torosa1Decim.LAS", "BATC", 0.3048, "RHOZ", 1e3),
        ("poseidon/Torosa1_TZV_DEPTH_CS_CALIBRATED_LOGS.LAS", "DT", 0.3048, "RHO_CS", 1e3),
        ("well_formats/15-9-19_SR_COMP.LAS", "AC", 0.3048, "DEN", 1e3),
        ("well_formats/F03-02.las", "DT", 0.3048, "RHOB", 1e3),
        ("well_formats/WD1.las", "DT", 0.3048, "RHOB", 1e3),
    ],
)
def test_public_logs_equal_lasios(name, sonic, per_metre, density, to_kg):
    well, raw = hw.load_well(shared(name)), lasio.read(shared(name))
    order = np.argsort(raw.index)
    np.testing.assert_allclose(well.depth, raw.index[order] * (0.3048 if "WD1" in name else 1))
    for ours, theirs in (
        (well.velocity, 1e6 * per_metre / raw[sonic][order]),
        (well.density, to_kg * raw[density][order]),
    ):
        kept = np.isfinite(ours)
        np.testing.assert_allclose(ours[kept], theirs[kept])
        assert kept.sum() > (0.24 if "CALIBRATED" in name else 0.6) * np.sum(theirs > 0) and ours[kept].min() > 1000


def test_public_casing_and_fills():
    assert any(
        gap.reason == "casing" and gap.top < 3560
        for gap in hw.load_well(shared("well_formats/15-9-19_SR_COMP.LAS")).left_out
    )
    fill = hw.load_well(shared("wells/F06-1_logs.las")).left_out[0]
    assert (fill.reason, fill.base) == ("fills", pytest.approx(594, abs=2))


@pytest.mark.parametrize(
    ("name", "count", "last", "top", "location"),
    [
        ("F02-1", 25, (3150, 3.234), 553.6, (606554, 6080126)),
        ("F03-2", 18, (1932, 1.732), 486.14, (619101, 6089491)),
        ("F03-4", 34, (3130, 2.907), 479.74, (623256, 6082586)),
        ("F06-1", 17, (1261.34, 1.221), 589.14, (607903, 6077213)),
    ],
)
def test_the_f3_wells(name, count, last, top, location):
    files = {"checkshots": "_TD.txt", "tops": "_markers.txt", "deviation": ".track"}
    well = hw.load_well(
        shared(f"wells/{name}_logs.las"), **{key: shared(f"f3/{name}{end}") for key, end in files.items()}
    )
    depths, times = well.checkshots
    assert (len(depths), (depths[-1], times[-1]), well.location) == (count, last, location)
    assert top in [each.depth for each in well.tops] and well.track.at("vertical", np.array([1000.0])) == pytest.approx(
        1000
    )


@pytest.mark.parametrize(
    ("name", "elevation", "last"),
    [
        ("19_SR.txt", None, (3089.5, 2.6578)),
        ("F_11T2.ASC", None, (4530.03, 2.82312)),
        ("F_15A.txt", 54.9, (3995.0, 2.6713)),
    ],
)
def test_volves_checkshots_and_tops(name, elevation, last):
    well = hw.load_well(
        shared("well_formats/15-9-19_SR_COMP.LAS"),
        checkshots=shared(f"well_formats/checkshot_15_9_{name}"),
        tops=shared("well_formats/15_9_19_SR_TOPS_NPD.csv"),
        elevation=elevation,
    )
    assert (well.checkshots.depths[-1], well.checkshots.times[-1]) == pytest.approx(last)
    assert (well.tops[0], well.tops[14], well.tops[-1]) == (
        ("UTSIRA FM", 846),
        ("BLODØKS FM", 4150),
        ("SKAGERRAK FM", 4340),
    )


@pytest.mark.parametrize(
    ("name", "depth", "vertical", "east", "north"),
    [
        ("well_formats/F-15_A_ACTUAL", 4095, 3212.14, -1242.526 - 3.532, -517.815 + 3.169),
        ("poseidon/Torosa_1.dev", 4671.85, 4668.26, -30.69, 63.27),
        ("poseidon/Torosa1_dev.txt", 4671.85, 4668.26, -30.69, 63.27),
        ("well_formats/15_9-F-12_Survey_Data.csv", 524, 284 + 240 * np.sin(0.1396) / 0.1396, 11.8, 11.8),
    ],
)
def test_public_surveys_end_where_their_authors_say(name, depth, vertical, east, north, las):
    track = hw.load_well(las, deviation=shared(name)).track
    assert [track.at(axis, np.array([depth]))[0] for axis in ("vertical", "east", "north")] == pytest.approx(
        [vertical, east, north], abs=0.6
    )


@pytest.mark.parametrize("name", ["las3_sample.las", "las3_spec.las"])
def test_the_standards_own_examples(name):
    """Their 123.45 us/m is faster than any rock, which is the one true reason to ask."""
    path = shared(f"well_formats/{name}")
    with pytest.raises(hw.InputError, match="US/M, which does not fit"):
        hw.load_well(path)
    well = hw.load_well(path, sonic_unit="us/m")
    assert well.depth.tolist() == [1669.75, 1669.875, 1670] and well.density.tolist() == [2550] * 3
    assert well.velocity == pytest.approx(1e6 / 123.45) and well.name == "ANY ET AL 12-34-12-34"
    assert well.tops == (("Viking", 545.5), ("Colony", 602), ("Basal Quartz", 615))
    assert well.geographic == (-102.34567, 34.56789)
    # Its survey loses 28 m in 600, at angles that could lose 2.
    assert well.deviation is None and "angles do not give" in " ".join(well.notes)


def test_petrels_two_wells():
    path, depth = shared("well_formats/Petrel_checkshots.ascii"), np.arange(3000.0, 3010)
    with pytest.raises(hw.InputError, match="6201/11-1, 6201/11-2"):
        hw.Well(depth, 0 * depth + 3000, checkshots=path, name="Another")
    for name, count, last in (("6201/11-1", 7, (1760, 1.9004)), ("6201/11-2", 13, (1140, 1.24986))):
        well = hw.Well(depth, 0 * depth + 3000, checkshots=path, name=name)
        assert len(well.checkshots.depths) == count and well.elevation == 23
        assert (well.checkshots.depths[-1], well.checkshots.times[-1]) == pytest.approx(last)


def test_rokdocs_workbook():
    logs, tops = shared("well_formats/WD1.las"), shared("well_formats/RokDocTops.xlsx")
    with pytest.raises(hw.InputError, match="Well_A, Well_B, Well_C, Well_F"):
        hw.load_well(logs, tops=tops)
    found = hw.load_well(logs, tops=tops, name="Well_C").tops  # in metres, as it says, though the logs are in feet
    assert (len(found), found[0], found[4].depth, found[-1]) == (9, ("Top C", 765), 2024.2, ("Top I", 2092))


def volve():
    files = {"checkshots": "volve_checkshot_15_9_19A.txt", "deviation": "volve_path_15_9-19_A.txt"}
    return hw.load_well(shared("volve/15_9-19.csv"), **{role: shared(f"volve/{name}") for role, name in files.items()})


def test_volves_table_of_logs():
    well, raw = volve(), pd.read_csv(shared("volve/15_9-19.csv"), skiprows=[1], na_values=-999)
    np.testing.assert_allclose(well.depth, raw.DEPTH)
    np.testing.assert_allclose(
        [well.velocity, well.shear, well.density], [304800 / raw.DT, 304800 / raw.DTS, 1e3 * raw.RHOB]
    )
    assert (well.elevation, well.datum, well.track.depths[-1], well.other_sonics) == (25, 0, 4131, ("DT_LOG",))
    assert well.track.at("vertical", well.checkshots.depths[[1, -1]]) == pytest.approx([1078.3, 3271.9], abs=0.01)
    assert well.checkshots.times[[1, -1]] == pytest.approx([1.1022, 2.7676])


def test_volves_near_and_far_ties_do_not_contradict_each_other():
    gather, well = hw.load(shared("volve/volve_15_9_19A_gather.sgy")), volve()
    near, far = (hw.tie(gather, well, trace=angle, angle=angle) for angle in (10, 38))
    assert near.ties and not far.phase_resolved and "with the shear log" in " ".join(far.conditioning)
    assert hw.tie(hw.load(shared("volve/volve_5_9_19A_Seismic_0_0.sgy")), well).correlation > 0.9


def test_torosas_latitude_and_longitude_land_on_the_position_that_its_survey_states():
    pytest.importorskip("pyproj")
    well = hw.load_well(shared("poseidon/Torosa1Decim.LAS"), crs="EPSG:28351")
    assert well.location == pytest.approx((399434.9, 8466761.6), abs=0.5)
