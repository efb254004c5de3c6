"""Print the headline table of docs/accuracy.md: on synthetics, and on any logs that are given."""

import argparse
from functools import partial

import numpy as np

import hoswidgets as hw
from hoswidgets.training.logs import read_logs
from hoswidgets.values.evidence import wrapped

from . import cases
from .tables import markdown, replace_block

COLUMNS = ["median error", "90% of errors", "median margin", "holds", "resolved", "fooled"]


def scores(results, phases, period=180):
    """COLUMNS. An answer fools where it is resolved, yet over 10 degrees and 1.5 margins off."""
    errors = np.abs(wrapped(np.array([each.phase for each in results]) - phases, period))
    margins, resolved = np.array([(each.phase_margin, each.phase_resolved) for each in results]).T
    shares = errors <= margins, resolved, resolved * (errors > np.maximum(1.5 * margins, 10))
    angles = np.median(errors), np.quantile(errors, 0.9), np.median(margins)
    return [f"{angle:.1f}°" for angle in angles] + [f"{share.mean():.0%}" for share in shares]


def row(name, case, seeds):
    traces, truths, phases = zip(*map(case, seeds), strict=True)
    results = [hw.estimate(each) for each in traces]
    match = np.mean([result.wavelet.similarity(truth) for result, truth in zip(results, truths, strict=True)])
    rival = np.median(np.abs(wrapped(np.array([hw.estimate(each, "kurtosis").phase for each in traces]) - phases, 180)))
    return [name, *scores(results, phases), f"{match:.3f}", f"{rival:.1f}°"]


def arguments(description):
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("logs", nargs="?", help="a folder of LAS files, or an .npz of (depth, velocity, density)")
    parser.add_argument("--cases", type=int, default=60, help="for each row (60)")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--write", action="store_true", help="put the table into the page")
    given = parser.parse_args()
    seeds = range(given.seed * given.cases, (given.seed + 1) * given.cases)
    return given, seeds, list(read_logs(given.logs).values()) if given.logs else []


if __name__ == "__main__":
    given, seeds, logs = arguments(__doc__)
    beds = {f"real beds, {seconds} s": partial(cases.real_beds, logs, seconds) for seconds in (1, 3) if logs}
    rows = [row(name, case, seeds) for name, case in (cases.SYNTHETIC | beds).items()]
    print(table := markdown(["traces", *COLUMNS, "correlation", "`kurtosis` error"], rows))
    if given.write:
        replace_block("accuracy.md", "blind", table)
