"""Misties of synthetic surveys whose truth is known, and of real lines with a known change."""

import numpy as np
import pytest
from scipy import signal

import hoswidgets as hw
from benchmarks.misties import CONDITIONS, changed, moved, with_statics
from hoswidgets.io.segy.reading import SegyReader
from hoswidgets.run.scripts import script
from tests.support import shared, turn_between

pytestmark = pytest.mark.slow


def assert_true(table, truth, lines=None):
    for name in lines or table.index[1:]:
        row, true = table.loc[name], truth[name]
        assert row.resolved and turn_between(row.phase, true["phase"]) < max(1.5 * row.phase_margin, 5) < 25, name
        assert row["shift"] == pytest.approx(true["shift"], abs=0.001)
        assert abs(row.gain - true["gain"]) < 1.5 * row.gain_margin < 0.4 * row.gain


def test_a_line_is_the_reference_rotated_delayed_and_scaled(grid, network):
    assert_true(network.table, grid[2])
    assert (network.crossings.status == "used").sum() == 9 and network.crossings.phase_left.abs().max() < 10
    exact = hw.misties([grid[0]["A"], changed(grid[0]["A"], 115, 0.009, 1e-6)]).table.iloc[1]
    assert (exact.phase, 1e3 * exact["shift"], 1e6 * exact.gain) == pytest.approx((115, 9, 1), rel=0.02)


def test_intervals_starts_units_and_directions_may_differ(grid):
    lines = dict(grid[0])
    for name, (up, down) in {"B": (4, 1), "D": (4, 3), "E": (2, 1)}.items():
        data = signal.resample_poly(lines[name].data, up, down, axis=1)
        lines[name] = hw.Traces(
            data, 0.004 * down / up, headers={axis: lines[name].headers[axis] for axis in "xy"}, map_unit="m"
        )
    lines["E"], feet = (
        lines["E"].select(time=(0.702, 1.9)),
        {axis: lines["F"].headers[axis][::-1] / 0.3048 for axis in "xy"},
    )
    lines["F"] = hw.Traces(1e20 * lines["F"].data[::-1], 0.004, headers=feet, map_unit="ft")
    table = hw.misties(lines).table
    table.loc["F", ["gain", "gain_margin"]] /= 1e20
    assert_true(table, grid[2])


def test_degrees_place_lines_too_but_not_beside_metres(grid):
    def in_degrees(line):
        headers = {
            "x": 3 + (line.headers["x"] - 5e5) / 111_195 / np.cos(np.radians(54)),
            "y": 54 + (line.headers["y"] - 6e6) / 111_195,
        }
        return hw.Traces(line.data, line.dt, headers=headers, map_unit="deg")

    found = hw.misties({name: in_degrees(line) for name, line in grid[0].items()})
    assert_true(found.table, grid[2])
    assert found.crossings.y[0] == pytest.approx(54 + (grid[0]["A"].headers["y"][0] - 6e6) / 111_195)
    with pytest.raises(hw.InputError, match="coordinates of B are degrees"):
        hw.misties(grid[0] | {"B": in_degrees(grid[0]["B"])})


def test_a_line_meets_a_cube_and_a_cube_its_next_vintage(grid):
    line, random = grid[0]["A"], np.random.default_rng(0)
    inline, crossline = np.divmod(np.arange(12 * 80), 80)
    headers = {
        "inline": inline,
        "crossline": crossline,
        "x": 5e5 + 25.0 * crossline,
        "y": line.headers["y"][0] + 25.0 * (inline - 6),
    }
    cube = hw.Traces(
        line.data[crossline] + 0.01 * random.normal(size=(960, len(line.times))), 0.004, headers=headers, map_unit="m"
    )
    found = hw.misties(
        {"line": changed(line, -70, 0.012), "cube": cube, "monitor": changed(cube, 160, -0.005, 2)}, reference="cube"
    )
    assert found.crossings.overlap.tolist() == [True] * 3
    assert found.table.phase.tolist() == pytest.approx([-70, 0, 160], abs=2)
    assert found.table["shift"].tolist() == pytest.approx([0.012, 0, -0.005], abs=2e-4)


def test_a_false_crossing_and_a_misplaced_line_are_named(grid):
    lines, _, truth = grid
    false = hw.misties(CONDITIONS["one crossing 35 ms out"][2](lines, None))
    assert_true(false.table, truth)
    assert false.crossings.query("status != 'used'")[["first", "second"]].values.tolist() == [["B", "E"]]
    assert "B with E" in false.notes[0]
    misplaced = hw.misties(lines | {"F": moved(lines["F"], north=600)})
    assert_true(misplaced.table, truth, "BCDE")
    assert not misplaced.table.resolved["F"] and "crossings of F do not fit" in misplaced.notes[0]


def test_lines_that_nothing_connects_are_named_and_can_have_their_own_reference(grid):
    lines = grid[0] | {"G": moved(grid[0]["A"], 9000), "H": moved(grid[0]["D"], 9000)}
    found = hw.misties(lines)
    assert found.notes == ["Nothing connects G and H to the reference."] and found.table.phase[["G", "H"]].isna().all()
    with pytest.raises(hw.InputError, match="H is not tied"):
        found.corrected("H")
    assert_true(found.solved(reference=["A", "G"]).table, {"H": grid[2]["D"]}, "H")


@pytest.mark.parametrize("kind", ["noise", "dead", "other beds", "other times"])
def test_what_does_not_match_is_never_resolved(grid, kind):
    lines, line = grid[0], grid[0]["D"]
    other = {
        "noise": line.with_data(np.random.default_rng(0).normal(size=line.data.shape)),
        "dead": line.with_data(0 * line.data),
        "other beds": hw.synthetic.crossing_lines(3, seed=1)[0]["D"].select(time=(0.8, None)),
        "other times": hw.Traces(line.data, line.dt, 5, headers=line.headers, map_unit="m"),
    }[kind]
    row = hw.misties({"A": lines["A"], "D": other}).table.loc["D"]
    assert not row.resolved and row.phase_margin == 180


@pytest.mark.parametrize("kept", [slice(380, None), slice(250, 400)])
def test_a_mute_that_two_lines_share_is_no_match(kept):
    notes = []
    for seed in range(12):
        lines = {
            name: hw.synthetic.crossing_lines(1, seed=seed + 50 * at)[0][name].select(time=(0, 2.2))
            for at, name in enumerate("AB")
        }
        mask = np.isin(np.arange(len(lines["A"].times)), np.arange(2000)[kept])
        notes.append(
            hw.misties({name: each.with_data(each.data * mask) for name, each in lines.items()}).table.note["B"]
        )
    assert notes.count("no match") >= 10 and set(notes) <= {"no match", "weak match"}


@pytest.mark.parametrize("dead", [1, 5])
def test_dead_traces_are_stepped_around(grid, dead):
    line, live = grid[0]["D"], np.abs(np.arange(80) - 13) > dead // 2
    found = hw.misties({"A": grid[0]["A"], "D": line.with_data(line.data * live[:, None])})
    assert found.crossings.second_trace[0] == 13
    assert_true(found.table, grid[2])


def test_locked_references_carry_no_anchor(grid):
    lines, well, truth = grid
    apart = lines | {"G": moved(changed(lines["B"], 100), 9000), "H": moved(changed(lines["D"], 100), 9000)}
    found = hw.misties(apart, reference=["A", "G"], anchors=[hw.tie(lines["A"], well)])
    assert not found.estimate("H").polarity_resolved
    with pytest.raises(hw.InputError, match="not tied to an anchor"):
        found.corrected("H", "zero-phase")
    locked = found.solved(reference=["A", "B"])
    assert "references disagree" in locked.notes[0]
    assert turn_between(locked.estimate("B").phase, truth["B"]["wavelet_phase"]) < 15


def test_one_loop_that_does_not_close_blames_no_line():
    lines = hw.synthetic.crossing_lines(2)[0]
    found = hw.misties(lines | {"B": with_statics(lines["B"], 0.04 * (np.arange(80) < 40))})
    assert "does not fit" not in found.table.note.tolist() and found.table.shift_margin[1:].min() > 0.01


def test_the_users_choices(grid, network):
    lines, _, truth = grid
    assert turn_between(network.solved(reference="D").table.phase["A"], -network.table.phase["D"]) < 0.1
    locked = hw.misties(
        {name: network.corrected(name) if name in "AB" else lines[name] for name in lines}, reference=["A", "B"]
    )
    assert locked.table.phase[["A", "B"]].tolist() == [0, 0]
    assert_true(locked.table, truth, "CDEF")
    assert network.solved(leave_out=[("D", "A"), 4]).crossings.query("status == 'left out'").index.tolist() == [0, 4]
    assert hw.misties(lines, time=(1.0, 1.6)).crossings.start.min() >= 0.97
    late = hw.misties({"A": lines["A"], "D": changed(network.corrected("D"), 0, 0.013, 3)}, time_only=True).table.loc[
        "D"
    ]
    assert (late.phase, late.gain, late["shift"]) == pytest.approx((0, 1, 0.013), abs=4e-4) and late.resolved


def test_a_shift_beyond_the_limit_is_found_once_that_is_raised(grid):
    lines = {"A": grid[0]["A"], "D": changed(grid[0]["D"], 0, 0.25)}
    assert "max_shift" in hw.misties(lines).notes[-1]
    assert hw.misties(lines, max_shift=0.3).table["shift"]["D"] == pytest.approx(
        grid[2]["D"]["shift"] + 0.25, abs=0.001
    )


@pytest.mark.parametrize("kind", ["tie", "seafloor"])
def test_one_anchor_gives_every_line_its_phase_and_polarity(grid, kind):
    lines, well, truth = grid
    anchor = hw.tie(lines["A"], well) if kind == "tie" else hw.estimate(lines["C"].select(time=(0, 1.5)), "seafloor")
    found = hw.misties(lines, anchors=[anchor])
    for name in "BDF":
        result = found.estimate(name)
        assert result.polarity_resolved and result.phase_margin < 30 and result.window["origin"] == lines[name].origin
        assert turn_between(result.phase, truth[name]["wavelet_phase"]) < result.phase_margin
    zero = hw.estimate(found.corrected("E", "zero-phase"), "seafloor")
    assert turn_between(zero.phase, 0) < 20 and hw.combine(result).phase == pytest.approx(result.phase)


def test_shared_beds_count_once(grid):
    line = grid[0]["A"]
    copies = hw.misties({str(degrees): changed(line, degrees) for degrees in (0, 40, 80, 120)})
    alone, together = hw.estimate(line).evidence, copies.estimate("0").evidence
    assert not together.polarity_resolved and together.margin == pytest.approx(alone.margin, rel=0.2)


def test_the_code_of_a_lines_estimate_repeats_it(grid, folder):
    names = {"well": grid[1]}
    result = hw.misties(folder, anchors=[hw.tie(hw.load(folder / "A.sgy"), grid[1])], leave_out=[0]).estimate("E")
    exec(script(result), names)
    assert names["result"].phase == pytest.approx(result.phase)


def test_only_traces_near_crossings_are_read(folder, monkeypatch):
    rows, samples = [], SegyReader.samples
    monkeypatch.setattr(SegyReader, "samples", lambda self, cut: rows.extend(cut.rows) or samples(self, cut))
    assert (
        len(hw.misties(folder).crossings) == 9 and len(rows) == 9 * 2 * 5 + 6 * 5
    )  # and five by which each line is known again


def test_a_cluster_gives_the_same_table(folder):
    distributed = pytest.importorskip("distributed")
    with distributed.Client(n_workers=1, processes=False, dashboard_address=None) as client:
        assert hw.misties(folder, scheduler=client).table.equals(hw.misties(folder).table)


@pytest.mark.parametrize(
    ("change", "options", "words"),
    [
        (lambda line: hw.Traces(line.data, line.dt), {}, "no coordinates in the headers of B. Pass navigation"),
        (lambda line: moved(line, 1.2e6, 13e6), {}, "coordinates of B lie"),
        (None, {"reference": "Z"}, "no line 'Z'"),
        (None, {"leave_out": [("A", "B")]}, "A and B do not cross"),
        (None, {"time": (800, 1600)}, "in seconds"),
        (None, {"window": 1}, "window is not an option"),
        (None, {"anchors": ["tie.json"]}, "anchors must be"),
    ],
)
def test_bad_input_names_its_cause(grid, change, options, words):
    with pytest.raises(hw.InputError, match=words):
        hw.misties(grid[0] | ({"B": change(grid[0]["B"])} if change else {}), **options)


def test_an_anchor_on_other_data_is_refused_unless_its_line_is_named(grid):
    lines, well, _ = grid
    tie = hw.tie(changed(lines["A"], gain=2), well)
    with pytest.raises(hw.InputError, match="not just one of these lines"):
        hw.misties(lines, anchors=[tie])
    assert hw.misties(lines, anchors={"A": tie}).estimate("D").polarity_resolved


def test_real_lines_follow_a_known_change():
    lines = {name: hw.load(shared(f"teapot_2d/line{name}.sgy")) for name in "ABCDE"}
    before = hw.misties(lines)
    after = hw.misties(lines | {name: changed(lines[name], 100, 0.0117) for name in "BCDE"}).table[1:]
    assert (before.crossings.end < 1.5).all()  # where the beds end
    assert max(map(turn_between, after.phase, before.table.phase[1:] + 100)) < 4
