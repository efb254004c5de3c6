"""Helpers that share no code with the package, so that they can judge it."""

import struct
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from scipy import signal

import hoswidgets as hw

ROOT = Path(__file__).parents[1]
SHARED = ROOT.parent / "shared" / "data"
MIXED = np.array([1, 0.9, 0.385, -0.771])  # short, full-band and mixed-phase


def shared(name):
    if not (SHARED / name).exists():
        pytest.skip(f"the public data file {name} is not in ../shared/data")
    return SHARED / name


def score(first, second):
    """Peak normalised correlation over sub-sample shift and polarity."""
    first, second = (getattr(each, "amplitudes", each) for each in (first, second))
    cross = signal.resample(np.pad(np.correlate(first, second, "full"), 200), 32 * (len(first) + len(second) + 399))
    return np.abs(cross).max() / np.linalg.norm(first) / np.linalg.norm(second)


def angle_between(first, second):
    return np.abs((first - second + 90) % 180 - 90)


def rotated(data, degrees):
    return (signal.hilbert(data) * np.exp(1j * np.radians(degrees))).real


def python(code, **options):
    return subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, timeout=300, **options)


def ibm_words(values):
    exponents = np.where(values != 0, np.floor(np.log2(np.abs(values) + (values == 0)) / 4) + 1, -64)
    fractions = np.abs(values) / 16.0 ** exponents.astype(float) * 2**24
    return (values < 0) * 2**31 + (exponents.astype(np.int64) + 64) * 2**24 + fractions.astype(np.int64)


def segy_bytes(data, *, code=5, order=">", text=b"", binary=None, trace=None, su=False):
    """A SEG-Y file at 4 ms. `binary` and `trace` map a byte position to (struct code, value or value per trace)."""
    head = bytearray(text.ljust(3200, b"\0") + bytes(400))
    for position, (kind, value) in (
        {3217: ("H", 4000), 3221: ("H", len(data[0])), 3225: ("H", code)} | (binary or {})
    ).items():
        struct.pack_into(order + kind, head, position - 1, value)
    parts = [] if su else [head]
    for index, row in enumerate(data):
        header = bytearray(240)
        for position, (kind, value) in ({115: ("H", len(row)), 117: ("H", 4000)} | (trace or {})).items():
            struct.pack_into(order + kind, header, position - 1, value if np.isscalar(value) else value[index])
        kind = {1: "u4", 2: "i4", 3: "i2", 5: "f4", 6: "f8", 8: "i1"}[code]
        parts += [header, np.asarray(ibm_words(row) if code == 1 else row).astype(order + kind).tobytes()]
    return b"".join(parts)


def cube_headers(inlines, crosslines, first_byte=189):
    inline, crossline = np.divmod(np.arange(inlines * crosslines), crosslines)
    return {first_byte: ("i", inline + 100), first_byte + 4: ("i", crossline + 500)}


def las_text(curves, well="", version="2.0", wrap=False):
    """`curves` maps "MNEMONIC.UNIT" to values. `well` holds further lines for that section."""
    rows = np.nan_to_num(np.column_stack(list(curves.values())), nan=-999.25)
    head = f"~V\nVERS. {version} :\nWRAP. {'YES' if wrap else 'NO'} :\n~W\nNULL. -999.25 :\n{well}\n~C\n"
    body = (f"{row[0]:.4f}" + ("\n" if wrap else " ") + " ".join(f"{value:.4f}" for value in row[1:]) for row in rows)
    return head + "".join(f"{name.strip()} :\n" for name in curves) + "~A\n" + "\n".join(body) + "\n"


def turn_between(first, second):
    return np.abs((first - second + 180) % 360 - 180)


def write_wells(folder, name, wells):
    line, well, _ = hw.synthetic.survey()
    rows = np.arange(len(line) // 2 - 3, len(line) // 2 + 4)
    places = {21: ("i", 201 + np.arange(7)), 181: ("i", 5000 + 25 * np.arange(7)), 185: ("i", np.full(7, 7000))}
    (folder / name).write_bytes(segy_bytes(line.data[rows], trace=places))
    (wells := folder / wells).mkdir(exist_ok=True)
    logs = {"DEPT.M": well.depth, "VP.M/S": well.velocity, "RHOB.KG/M3": well.density}
    shots = "".join(f"{depth} {time}\n" for depth, time in zip(*well.checkshots[:2], strict=True))
    for each, x in (("North", 5075), ("South", 5100)):
        (wells / f"{each}.las").write_text(las_text(logs, f"WELL. {each} :\nEKB.M 0 :\nX.M {x} :\nY.M 7000 :"))
        (wells / f"{each}_checkshots.txt").write_text(f"MD(m) TWT(s)\n{shots}")
        (wells / f"{each}_tops.txt").write_text(f"Name MD(m)\nSand {np.median(well.depth):.0f}\n")
    return name
