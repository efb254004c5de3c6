"""Print the tables of docs/accuracy.md for real data: python -m benchmarks.field FOLDER [--write]

The files are sought by name anywhere under FOLDER.
"""

import sys
from pathlib import Path

import numpy as np
from scipy import signal

import hoswidgets as hw
from hoswidgets.statistics.fourier import wrap_phase

from .tables import markdown, replace_block


def found(name):
    return next(Path(sys.argv[1]).rglob(name))


def cell(result):
    return f"{round(result.phase):+d}° ± {result.phase_margin:.0f}°" + ", resolved" * result.phase_resolved


def rotation_error(line, window, phase):
    """The worst miss when the line is rotated by a known angle."""
    analytic = signal.hilbert(line.data)
    turned = {degrees: line.with_data((analytic * 1j ** (degrees / 90)).real) for degrees in (30, -70)}
    return max(abs(wrap_phase(hw.estimate(each.select(**window)).phase - phase - d)) for d, each in turned.items())


def blind_row(name, line, top, bottom, first=0):
    window, middle = {"time": (top, bottom), "traces": slice(first, None)}, round((top + bottom) / 2, 3)
    whole, plain = (hw.estimate(line.select(**window), method) for method in ("auto", "kurtosis"))
    halves = [hw.estimate(line.select(**window | {"time": t})) for t in ((top, middle), (middle + line.dt, bottom))]
    zero = "allowed" if whole.consistent_with_zero_phase else "ruled out"
    miss = f"{rotation_error(line, window, whole.phase):.1f}°"
    return [f"{name}, {top} to {bottom} s", f"{round(plain.phase):+d}°", cell(whole), zero, *map(cell, halves), miss]


def anchored_row(name, line, well, top, **options):
    sources = hw.estimate(line.select(time=(top, None))), hw.estimate(line, "seafloor"), hw.tie(line, well, **options)
    blind, seafloor, tie = sources
    sea = cell(seafloor) if seafloor.evidence.ruled_out else "none"
    match = f"{tie.correlation:.2f}, {tie.shift * 1e3:+.0f} ms"
    return [name, cell(blind), sea, cell(tie), match, cell(hw.combine(*sources))]


def whole_row(name, line):
    """With no window and no options."""
    result, seafloor = hw.estimate(line), hw.estimate(line, "seafloor")
    loss, (low, high) = result.absorption, result.absorption.q_range
    q = "none" if np.isinf(loss.q) else f"{loss.q:.0f} ({low:.0f} to {high:.0f})".replace("inf", "∞")
    family = max(result.families, key=result.families.get)
    return [
        name,
        f"{result.time:.1f} s, {result.wavelet.dominant_frequency:.0f} Hz",
        q,
        loss.pattern,
        cell(result),
        f"{family}, {result.families[family]:.0%}",
        cell(seafloor) if seafloor.evidence.ruled_out else "none",
    ]


def saved_lines():
    """Any .npz in a folder called lines, with `data`, `dt` and `t0`."""
    for path in sorted(Path(sys.argv[1]).rglob("lines/*.npz")):
        with np.load(path) as saved:
            yield path.stem, hw.Traces(saved["data"].astype(float), float(saved["dt"]), float(saved["t0"]))


def main():
    usgs, inline = hw.load(found("31_81_PR.SGY")), hw.load(found("f3_inline362.ascii"), dt=0.004)
    arbitrary, torosa = (hw.load(found(name)) for name in ("Seismic_Arbline.sgy", "Torosa1_seismic_alongwell_0_0.sgy"))
    rows = [
        blind_row("USGS", usgs, 0.8, 3.6, 40),
        blind_row("F3 inline 362", inline, 0.3, 1.8),
        blind_row("F3 arbitrary line", arbitrary, 0.3, 1.8),
        blind_row("Torosa-1", torosa, 0.7, 3.0),
    ]
    header = ["window", "`kurtosis`", "`auto`", "zero phase", "top half", "bottom half", "rotation error"]
    tables = {"field": markdown(header, rows)}
    torosa_well = hw.load_well(found("Torosa1_TZV_DEPTH_CS_CALIBRATED_LOGS.LAS"))
    f3_well = hw.load_well(found("F06-1_logs.las"), checkshots=found("F06-1_TD.txt"))
    rows = [
        anchored_row("Torosa-1, tied over 2.45 to 2.98 s", torosa, torosa_well, 0.7, time=(2.45, 2.98)),
        anchored_row("F06-1 on the F3 arbitrary line", arbitrary, f3_well, 0.3),
    ]
    tables["wells"] = markdown(["well", "blind", "seafloor", "tie", "correlation, shift", "combined"], rows)
    lines = [
        *saved_lines(),
        *((f"Teapot line {name}", hw.load(found(f"line{name}.sgy"))) for name in "ABCDE"),
        ("USGS", usgs),
        ("F3 inline 362", inline),
        ("F3 arbitrary line", arbitrary),
        ("Torosa-1", torosa),
    ]
    header = ["line", "wavelet at", "Q (90%)", "pattern", "blind phase", "likeliest family", "seafloor"]
    tables["lines"] = markdown(header, [whole_row(*each) for each in lines])
    for name, table in tables.items():
        print(table, end="\n\n")
        if "--write" in sys.argv:
            replace_block("accuracy.md", name, table)


if __name__ == "__main__":
    main()
