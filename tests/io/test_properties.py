"""However a file is spelled or damaged, reading it ends in the right data or in an InputError."""

from contextlib import suppress

import numpy as np
import pytest

import hoswidgets as hw
from hoswidgets import synthetic
from tests.support import segy_bytes

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def spelled(random, names, columns):
    """A table in a random dialect, and whether one of its rows was damaged."""
    delimiter, decimal = [(",", "."), (";", ","), ("\t", ","), ("\t", "."), ("  ", "."), ("|", ".")][random.integers(6)]
    quote = '"' * int(random.random() < 0.2)
    rows = [[f"{value:.6f}".replace(".", decimal) for value in row] for row in np.column_stack(columns)]
    if damaged := random.random() < 0.3:
        row = rows[random.integers(len(rows))]
        row[random.integers(len(row))] = random.choice(["1O.5", "12..3x", "7kg"])
    lines = [delimiter.join(quote + cell + quote for cell in row) for row in [names, *rows]]
    lines = [
        *random.choice(["Survey of 2021", "# a remark", "", "2021"], random.integers(3)),
        *lines,
        *["", "END"][: random.integers(3)],
    ]
    return random.choice(["\n", "\r\n", "\r"]).join(lines).encode(
        random.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"])
    ), damaged


@pytest.mark.parametrize("kind", ["traces", "wavelet", "horizon"])
def test_text(kind, write):
    random, read = np.random.default_rng(1), 0
    for _ in range(150):
        count, dt, (unit, scale) = (
            random.integers(8, 40),
            random.choice([0.001, 0.002, 0.004]),
            [("ms", 1e3), ("s", 1)][random.integers(2)],
        )
        times, values = dt * np.arange(50, 50 + count), random.normal(size=(3, count)).round(6)
        table = {f"time ({unit})": scale * times} | {
            "traces": dict(zip("abc", values, strict=True)),
            "wavelet": {"amplitude": values[0]},
            "horizon": {"inline": np.full(count, 7), "crossline": np.arange(count), "quality": values[0]},
        }[kind]
        table |= {"sample": np.arange(count)} if kind != "horizon" and random.random() < 0.3 else {}
        names = [str(name) for name in random.permutation(list(table))]
        content, damaged = spelled(random, names, [table[name] for name in names])
        try:
            found = {"traces": hw.load, "wavelet": hw.load_wavelet, "horizon": hw.load_horizon}[kind](
                write("a.txt", content)
            )
        except hw.InputError:
            assert damaged, content[:300]
            continue
        read += 1
        np.testing.assert_allclose(found.times, times, err_msg=str(content[:300]))
        if kind != "horizon":
            expected = [table[name] for name in names if name in ("a", "b", "c", "amplitude")]
            np.testing.assert_allclose(np.atleast_2d(found.data if kind == "traces" else found.amplitudes), expected)
    assert read > 80


@pytest.mark.slow
def test_segy(write):
    random, read = np.random.default_rng(2), 0
    for seed in range(300):
        count, samples, code = random.integers(1, 9), random.integers(40, 200), random.choice([1, 2, 3, 5, 6])
        data = synthetic.record(synthetic.ricker(), synthetic.sparse((count, samples), 0.3, seed=seed), snr=20).data
        data = np.round(data / np.abs(data).max() * random.choice([127, 30_000]))
        su, order = code == 5 and random.random() < 0.4, random.choice(["<", ">"])
        faults = [
            ({3217: ("H", random.choice([0, 4, 2000, 61_536]))}, {}),
            ({}, {117: ("H", random.choice([0, 4, 2000, 61_536]))}),
            ({3221: ("H", random.choice([0, samples // 2, samples + 7]))}, {}),
            ({3501: ("B", 2), 3502: ("B", 1), 3509: ("H", 3)}, {}),
            ({3225: ("H", {1: 5, 5: 1}.get(code, code))}, {}),
            ({}, {157: ("h", -5), 189: ("f", 12.5)}),
            ({}, {}),
        ]
        binary, trace = faults[random.integers(len(faults))]
        if (count * samples < 600 and 3225 in binary) or (su and 117 in trace):
            continue  # too few samples to contradict a label, or no second header to contradict the first
        content = segy_bytes(data, code=code, order=order, binary=binary, trace=trace, su=su)
        with suppress(hw.InputError):
            found = hw.load(write("a.su" if su else "a.sgy", content[: len(content) - 10 * (random.random() < 0.1)]))
            np.testing.assert_array_equal(found.data, data, str((seed, code, order, binary, trace)))
            assert (found.dt, found.t0) == (0.004, 0)
            read += 1
    assert read > 150


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["traces", "wavelet", "horizon", "checkshots", "deviation", "tops", "las"])
def test_random_edits_never_crash_a_reader(kind, write, survey):
    well, random = survey[1], np.random.default_rng(3)
    logs = "~V\nVERS. 2.0 :\n~W\nNULL. -999.25 :\n~C\nDEPT.M :\nDT.US/F :\n~A\n" + "".join(
        f"{1000 + k} {90 + k % 7}\n" for k in range(30)
    )
    text = {
        "horizon": "il,xl,twt\n" + "".join(f"{10 + k // 3},{k % 3 + 1},{600 + k}\n" for k in range(9)),
        "checkshots": "md,twt\n900,1.112\n1500,1.675\n2000,2.075\n",
        "deviation": "md,inc,azi\n0,0,0\n500,5,40\n900,20,45\n",
        "tops": "name,md\nA,1000\nB 2,1200.5\nC,1400\n",
        "las": logs,
    }.get(kind, "time,amp\n" + "".join(f"{4 * k - 12},{np.cos(k):.3f}\n" for k in range(7)))
    readers = {"traces": hw.load, "wavelet": hw.load_wavelet, "horizon": hw.load_horizon, "las": hw.load_well}
    read = readers.get(kind, lambda path: hw.Well(well.depth[::20], well.velocity[::20], **{kind: path}))
    pieces, outcomes = [*',;\t \n"#.-0x:', "", "nan", "1e999", "\n\n", ",,", "inf"], set()
    for _ in range(400):
        cells = list(text)
        for place in random.integers(len(cells), size=random.integers(4)):
            cells[place] = pieces[random.integers(len(pieces))]
        content = "".join(cells)[: random.integers(1, len(text)) if random.random() < 0.2 else None]
        try:
            outcomes.add(bool(read(write("a.txt", content))))
        except hw.InputError:
            outcomes.add(False)
        except Exception as error:
            raise AssertionError(repr(content)) from error
    assert outcomes == {True, False}
