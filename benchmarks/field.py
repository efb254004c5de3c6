"""Estimate in disjoint windows of two real lines, and write the table of docs/accuracy.md.

python -m benchmarks.field 31_81_PR.SGY f3_inline362.ascii
"""

import sys

from scipy import signal

import hoswidgets as hw
from hoswidgets.statistics.fourier import wrap_phase

from .tables import markdown, replace_block


def rotation_error(line, window, phase):
    """The worst miss when the line, or the window on its own, is rotated by a known angle."""

    def turned(traces, degrees):
        return traces.with_data((signal.hilbert(traces.data) * 1j ** (degrees / 90)).real)

    return [
        max(abs(wrap_phase(hw.estimate(make(degrees)).phase - phase - degrees)) for degrees in (30, -70))
        for make in (lambda d: turned(line, d).select(**window), lambda d: turned(line.select(**window), d))
    ]


def rows(name, line, top, bottom, first):
    middle, centre = round((top + bottom) / 2, 3), (first + len(line)) // 2
    whole = {"time": (top, bottom), "traces": slice(first, None)}
    windows = {
        f"{top} to {bottom} s": whole,
        "top half": whole | {"time": (top, middle)},
        "bottom half": whole | {"time": (middle + line.dt, bottom)},
        "left half": whole | {"traces": slice(first, centre)},
        "right half": whole | {"traces": slice(centre, None)},
    }
    for label, window in windows.items():
        result, plain = (hw.estimate(line.select(**window), method) for method in ("auto", "kurtosis"))
        yield [
            f"{name}, {label}",
            f"{plain.phase:+.0f}°",
            f"{result.phase:+.0f}° ± {result.phase_margin:.0f}°",
            "yes" if result.phase_resolved else "no",
            ", ".join(diagnostic.code for diagnostic in result.diagnostics),
            "{:.1f}°, {:.1f}°".format(*rotation_error(line, window, result.phase)),
        ]


if __name__ == "__main__":
    usgs, f3 = hw.load(sys.argv[1]), hw.load(sys.argv[2], dt=0.004)
    header = ["window", "`kurtosis`", "`auto`", "resolved", "diagnostics", "rotation error: line, window"]
    print(table := markdown(header, [*rows("USGS", usgs, 0.8, 3.6, 40), *rows("F3", f3, 0.3, 1.8, 0)]))
    replace_block("accuracy.md", "field", table)
