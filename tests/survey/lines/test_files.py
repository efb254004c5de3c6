"""Corrected lines, saved solutions and navigation."""

import json
import shutil

import numpy as np
import pandas as pd
import pytest
import segyio

import hoswidgets as hw
from benchmarks.misties import changed, filtered, moved
from hoswidgets.cli import main
from tests.support import ROOT, shared, turn_between

pytestmark = pytest.mark.slow


def text_of(path):
    with segyio.open(path, ignore_geometry=True) as file:
        return bytes(file.text[0]).decode()


def test_a_corrected_folder_has_no_misties_left_and_says_what_was_done(folder, tmp_path):
    network = hw.misties(folder)
    hw.apply(folder, network, out := tmp_path / "out")
    left = hw.misties(out).table
    assert left.phase.abs().max() < 2 and left["shift"].abs().max() < 2e-4 and np.allclose(left.gain, 1, atol=0.02)
    assert "mistie removed against A" in text_of(out / "B.sgy") and "mistie reference" in text_of(out / "A.sgy")
    np.testing.assert_array_equal(hw.load(out / "A.sgy").data, hw.load(folder / "A.sgy").data)
    np.testing.assert_allclose(hw.load(out / "B.sgy").data, network.corrected("B").data, atol=1e-6)
    for source, output, words in [(folder, out, "already exists"), (out / "B.sgy", "again.sgy", "removed already")]:
        with pytest.raises(hw.InputError, match=words):
            hw.apply(source, network, tmp_path / output)
    with pytest.raises(hw.InputError, match="never overwritten"):
        hw.apply(folder, network, folder, overwrite=True)


def test_a_survey_goes_to_zero_phase_and_still_ties(grid, folder, tmp_path):
    network = hw.misties(folder, reference="D", anchors=[hw.tie(hw.load(folder / "A.sgy"), grid[1])])
    hw.apply(folder, network, out := tmp_path / "out", operation="zero-phase", polarity="reversed")
    assert turn_between(hw.estimate(hw.load(out / "F.sgy"), "seafloor").phase, 180) < 15
    assert hw.misties(out).table.phase.abs().max() < 2 and "is a trough" in text_of(out / "F.sgy")


def test_a_line_that_is_not_tied_is_copied_and_says_so(grid, folder, tmp_path):
    hw.apply(moved(grid[0]["A"], 9000), hw.Wavelet([1.0], 0.004), folder / "far.sgy")
    with pytest.warns(UserWarning, match="far is not tied"):
        hw.apply(folder, hw.misties(folder), tmp_path / "out")
    assert "NOT corrected" in text_of(tmp_path / "out" / "far.sgy")


def test_a_failure_names_its_file_and_leaves_no_part_of_it(folder, tmp_path):
    network = hw.misties(folder)
    with segyio.open(folder / "C.sgy", "r+", ignore_geometry=True) as file:
        file.trace[70] = np.full(len(file.samples), np.nan, np.float32)
    with pytest.raises(hw.InputError, match=r"C\.sgy: .* NaN"):
        hw.apply(folder, network, tmp_path / "out")
    assert sorted(each.name for each in (tmp_path / "out").iterdir()) == ["A.sgy", "B.sgy"]


def test_a_matching_filter_takes_out_what_a_rotation_cannot(grid):
    old = grid[0]["A"]
    new = changed(filtered(old, lambda hertz: np.exp(-hertz / 40 + 1j * ((hertz - 30) / 25) ** 2)), 60, 0.007, 5)
    network = hw.misties({"old": old, "new": new})
    before, after, matched = network.vintages.loc["new", ["nrms_before", "nrms_after", "nrms_matched"]]

    def nrms(line):
        one, other = line.data[:, :-3], old.data[:, :-3]  # the shift leaves the last samples empty
        return 200 * np.std(one - other) / (np.std(one) + np.std(other))

    expected = nrms(new), nrms(network.corrected("new")), nrms(network.corrected("new", "match"))
    assert (before, after, matched) == pytest.approx(expected, abs=1.5) and matched < 12 < 35 < after < before
    with pytest.raises(hw.InputError, match="overlaps no earlier vintage"):
        network.matching_filter("old")


def test_a_solution_reloads_whole_without_its_traces(grid, tmp_path):
    lines, well, _ = grid
    lines = {"A": lines["A"], "D": lines["D"], "=1+1": changed(lines["A"], 30)}
    network = hw.misties(lines, anchors=[hw.tie(lines["A"], well)], time=(0.5, None))
    network.save(tmp_path / "m.json")
    saved = hw.load_misties(tmp_path / "m.json")
    for name in ("table", "crossings", "vintages"):
        pd.testing.assert_frame_equal(getattr(saved, name), getattr(network, name))
    assert saved.estimate("D").phase == pytest.approx(network.estimate("D").phase)
    assert saved.solved(reference="D").table.phase["D"] == 0
    hw.apply(lines["D"], tmp_path / "m.json", tmp_path / "D.sgy")
    network.save(tmp_path / "m.csv")
    table = pd.read_csv(tmp_path / "m.csv", index_col=0)
    assert list(table.index) == ["A", "D", "'=1+1"] and np.allclose(table.phase, network.table.phase)


def test_the_first_format_still_opens_and_a_later_or_damaged_one_is_refused(tmp_path):
    saved = hw.load_misties(path := ROOT / "tests" / "saved" / "misties-1.json")
    truth = hw.synthetic.crossing_lines(1)[2]["B"]
    assert turn_between(saved.table.phase["B"], truth["phase"]) < 8
    assert turn_between(saved.estimate("B").phase, truth["wavelet_phase"]) < saved.estimate("B").phase_margin < 30
    for change, words in (({"version": 99}, "newer"), ({"solution": {}}, "damaged")):
        (tmp_path / "m.json").write_text(json.dumps(json.loads(path.read_text()) | change))
        with pytest.raises(hw.InputError, match=words):
            hw.load_misties(tmp_path / "m.json")


def test_a_moved_line_is_read_as_it_was_measured_and_a_namesake_is_refused(grid, folder, tmp_path):
    network = hw.misties(folder, dt=0.002)
    network.save(folder / "m.json")
    expected, elsewhere = network.corrected("B").data, folder.rename(tmp_path / "moved")
    hw.apply(elsewhere / "B.sgy", elsewhere / "m.json", tmp_path / "B.sgy")
    np.testing.assert_allclose(hw.load(tmp_path / "B.sgy").data, expected, atol=1e-6)
    np.testing.assert_array_equal(hw.load_misties(elsewhere / "m.json").corrected("B").data, expected)
    shutil.copyfile(elsewhere / "C.sgy", elsewhere / "B.sgy")
    with pytest.raises(hw.InputError, match="differs from the B that was measured"):
        hw.apply(elsewhere / "B.sgy", network, tmp_path / "other.sgy")
    hw.apply(elsewhere / "B.sgy", network, tmp_path / "other.sgy", line="B")


def without_coordinates(folder, byte=17):
    """Two traces to a shotpoint. Returns rows of navigation for every fifth."""
    rows = []
    for path in sorted(folder.glob("*.sgy")):
        line = hw.load(path)
        x, y = (np.polyval(np.polyfit(range(80), line.headers[axis], 1), np.arange(0, 81, 10)) for axis in "xy")
        rows += zip([path.stem] * 9, range(100, 141, 5), x, y, strict=True)
        with segyio.open(path, "r+", ignore_geometry=True) as file:
            for at in range(80):
                file.header[at].update({181: 0, 185: 0, byte: 100 + at // 2})
    return rows


NAVIGATION = {
    "table": ("H Units: metres\nHLine SP X Y\n", lambda name, sp, x, y: f" {name} {sp} {x:.1f} {y:.1f}"),
    "bare": ("", lambda name, sp, x, y: f"Line {name} {sp} {x:.1f} {y:.1f}"),
    "csv": ("Northing;Easting;Elevation;Shot;Line\n", lambda name, sp, x, y: f"{y:.1f};{x:.1f};12;{sp};{name}"),
    "feet": ("# X and Y in feet\n", lambda name, sp, x, y: f"{name},{sp},{x / 0.3048:.1f},{y / 0.3048:.1f}"),
    "P1/90": (
        "H0100 AREA\n",
        lambda name, sp, x, y: f"C{name:12}   11 {sp:6}540000.00N0030000.00E{x:9.1f}{y:9.1f}  45.0",
    ),
    "SEG-P1": ("H AREA\n", lambda name, sp, x, y: f" {name:16}{sp:8} 54000000N003000000E{x:8.0f}{y:8.0f}   45"),
    "SEG-P1 in dm": ("", lambda name, sp, x, y: f" {name:16}{sp:8} {'':19}{10 * x:8.0f}{10 * y:8.0f}"),
}


@pytest.mark.parametrize("kind", NAVIGATION)
def test_navigation_places_lines_as_their_headers_did(folder, network, kind):
    heading, row = NAVIGATION[kind]
    kept = (folder / "A.sgy").read_bytes()
    rows = without_coordinates(folder, 197 if kind == "csv" else 17)
    (folder / "A.sgy").write_bytes(kept)
    (folder / "nav.txt").write_text(heading + "\n".join(row(*each) for each in rows) + "\n")
    found = hw.misties(folder)
    assert "nav.txt" in found.notes[0] and np.allclose(
        found.crossings[["x", "y"]], network.crossings[["x", "y"]], atol=1, rtol=0
    )
    assert np.allclose(found.table.phase, network.table.phase, atol=0.5)


def test_a_line_that_the_navigation_lacks_is_named(folder, tmp_path):
    rows = without_coordinates(folder)
    (nav := tmp_path / "nav.txt").write_text("".join("{} {} {} {}\n".format(*row) for row in rows if row[0] != "C"))
    with pytest.raises(hw.InputError, match=r"headers of C\. nav\.txt has no such line"):
        hw.misties(folder, navigation=nav)
    nav.write_text("Line,SP,X,Y\nA,100,n/a,6000000\nA,105,500250,6000000\n")
    with pytest.raises(hw.InputError, match="Line 2 of nav"):
        hw.misties(folder, navigation=nav)
    nav.write_text("".join(f"{name} {sp + 5000} {x} {y}\n" for name, sp, x, y in rows))
    with pytest.raises(hw.InputError, match="No trace header of A holds the shotpoints 5100 to 5140"):
        hw.misties(folder, navigation=nav)


def test_real_navigation_gives_the_answer_of_the_headers(tmp_path):
    source = shared("teapot_2d")
    for path in source.iterdir():
        shutil.copyfile(path, tmp_path / path.name)
        if path.suffix == ".sgy":
            with segyio.open(tmp_path / path.name, "r+", ignore_geometry=True) as file:
                for header in file.header:
                    header.update({73: 0, 77: 0})
    own, placed = hw.misties(source), hw.misties(tmp_path)
    assert np.allclose(own.crossings[["x", "y"]], placed.crossings[["x", "y"]], atol=60, rtol=0)  # feet
    assert ((own.table.phase - placed.table.phase).abs() <= own.table.phase_margin / 2).all()


def test_the_command_needs_no_options(grid, folder, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert main(["misties", "survey"]) == 0 and "5 of 5 lines are tied to A" in capsys.readouterr().out
    assert len(list((tmp_path / "survey-tied").glob("*.sgy"))) == 6
    assert "Crossing 0, D against A" in (tmp_path / "survey-tied" / "report.html").read_text()
    assert main(["misties", "survey"]) == 2 and "--overwrite" in capsys.readouterr().err
    assert main(["apply", "survey/B.sgy", "survey-tied/misties.json", "-o", "B.sgy"]) == 0
    assert (tmp_path / "B.sgy").read_bytes() == (tmp_path / "survey-tied" / "B.sgy").read_bytes()
    hw.tie(hw.load("survey/A.sgy"), grid[1]).save("tie.json")
    assert main(["misties", "survey/A.sgy", "survey/D.sgy", "--anchor", "tie.json", "--no-apply", "-o", "two"]) == 0
    assert main(["info", "two/misties.json"]) == 0 and "D: Phase " in capsys.readouterr().out
