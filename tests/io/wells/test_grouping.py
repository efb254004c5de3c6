"""A heap of files is sorted into wells."""

from pathlib import Path

import numpy as np

from hoswidgets.io.wells.grouping import grouped
from tests.support import las_text, shared

LOGS = {"DEPT.M": np.arange(100.0), "DT.US/F": np.full(100, 90.0)}


def names(paths):
    wells, left = grouped(sorted(paths))
    short = {
        well: {role: Path(np.ravel(each)[0]).name for role, each in given.items()} for well, given in wells.items()
    }
    return short, [path.name for path in left]


def test_the_f3_wells():
    wells, left = names([*shared("f3").iterdir(), *shared("wells").glob("F0*")])
    ends = {"path": "_logs.las", "checkshots": "_TD.txt", "deviation": ".track", "tops": "_markers.txt"}
    assert wells == {w: {role: w + end for role, end in ends.items()} for w in ("F02-1", "F03-2", "F03-4", "F06-1")}
    assert not left


def test_a_longer_name_keeps_its_own_files_and_a_stray_table_is_left(write):
    paths = [write(f"{name}.las", las_text(LOGS, f"WELL. {name} :")) for name in ("A-1", "A-10")]
    paths += [write(name, "MD(m) TWT(s)\n10 0.01\n90 0.09\n") for name in ("A-10 vsp.txt", "other.txt")]
    wells = {"A-1": {"path": "A-1.las"}, "A-10": {"path": "A-10.las", "checkshots": "A-10 vsp.txt"}}
    assert names(paths) == (wells, ["other.txt"])
