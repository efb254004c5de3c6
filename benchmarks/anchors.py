"""Print the table of docs/accuracy.md for seafloors, reflectors, ties and their combination."""

import numpy as np

import hoswidgets as hw
from hoswidgets import synthetic
from hoswidgets.statistics import logs as log_maths

from . import cases
from .accuracy import COLUMNS, arguments, scores
from .tables import markdown, replace_block

WATER = 150  # samples


def beds(logs, samples, truth, seed):
    """A column whose traces have unit RMS under a wavelet of unit peak."""
    series = cases.column(logs, samples, seed) if logs else synthetic.generalised_gaussian((1, samples), seed=seed)
    return series[0] / synthetic.record(truth, series).data.std()


def marine(logs, seed, quiet=50, thin_bed=False, snr=20):
    """A seafloor 2 to 5 times the RMS of beds that reach their full strength `quiet` samples below it."""
    truth, phase = cases.wavelet(seed, 180)
    random = np.random.default_rng([seed, 102])
    below = beds(logs, 600, truth, seed) * np.minimum(np.arange(600) / max(quiet, 1), 1)
    below[0] = random.uniform(2, 5)
    if thin_bed:
        below[random.integers(1, 7)] += below[0] * random.uniform(-0.5, 0.5)
    clean = synthetic.record(truth, synthetic.folded(np.r_[np.zeros(WATER), below], 40, seed=seed))
    return synthetic.with_noise(clean, snr, like=truth, seed=seed), phase


def buried(logs, seed):
    """A hard reflector 4 to 8 times the RMS of the beds about it, on a horizon at time zero."""
    truth, phase = cases.wavelet(seed, 180)
    series = beds(logs, 200, truth, seed)
    series[100] += np.random.default_rng([seed, 103]).uniform(4, 8)
    line = synthetic.with_noise(synthetic.record(truth, np.tile(series, (20, 1))), 15, like=truth, seed=seed)
    return hw.Traces(line.data, line.dt, -100 * line.dt), phase


def muted(logs, seed):
    """A land line whose top is muted, sharply or over up to 200 ms."""
    truth, phase = cases.wavelet(seed, 180)
    line = cases.line_of(beds(logs, 700, truth, seed)[None], truth, seed)
    taper = np.clip((np.arange(700) - WATER) / (1 + 25 * (seed % 3)), 0, 1) ** 2
    return line.with_data(line.data * taper), phase


def with_well(logs, seed, snr=6, own=True):
    """A marine line with a well under it, whose sonic drifts by up to 3% and whose checkshots are up to 20 ms off."""
    truth, phase = cases.wavelet(seed, 180)
    if not logs:
        line, well, _ = synthetic.survey(truth, snr=snr, seed=seed)
        return line, well if own else synthetic.survey(truth, seed=seed + 1000)[1], phase
    random = np.random.default_rng([seed, 104])
    log, other = (logs[index] for index in random.choice(len(logs), 2, replace=False))
    series = synthetic.logged(*(log if own else other))[0]
    series = series / synthetic.record(truth, series).data.std()
    above = beds(logs, 150, truth, seed) * np.minimum(np.arange(150) / 50, 1)
    above[0] = random.uniform(2, 5)
    column = np.r_[np.zeros(WATER), above, series, beds(logs, 250, truth, seed + 1)]
    clean = synthetic.record(truth, np.tile(column, (30, 1)))
    line = synthetic.with_noise(clean, snr, like=truth, width=1, seed=seed)
    times = log_maths.two_way_times(log[0], log[1]) + (WATER + 150) * truth.dt + random.uniform(-0.02, 0.02)
    rows = np.searchsorted(log[0], np.arange(log[0][0], log[0][-1], 100))
    shots = log[0][rows], np.sort(times[rows] + 0.0015 * random.normal(size=len(rows)))
    return line, hw.Well(log[0], log[1] * (1 + 0.03 * np.sin(log[0] / 300 + seed)), log[2], checkshots=shots), phase


def rows(logs, seeds):
    events = {
        "seafloor": (lambda seed: marine(logs, seed), "seafloor"),
        "seafloor, noise at 6 dB": (lambda seed: marine(logs, seed, snr=6), "seafloor"),
        "seafloor on a thin bed": (lambda seed: marine(logs, seed, thin_bed=True), "seafloor"),
        "seafloor on full-strength beds": (lambda seed: marine(logs, seed, quiet=0), "seafloor"),
        "no seafloor, only a mute": (lambda seed: muted(logs, seed), "seafloor"),
        "buried reflector": (lambda seed: buried(logs, seed), "reflector"),
    }
    for name, (case, method) in events.items():
        lines, phases = zip(*map(case, seeds), strict=True)
        yield [name, *scores([hw.estimate(line, method) for line in lines], phases, 360)]
    for name, options in {"tie, 0 dB": {"snr": 0}, "the wrong well": {"own": False}, "tie, 6 dB": {}}.items():
        lines, wells, phases = zip(*(with_well(logs, seed, **options) for seed in seeds), strict=True)
        ties = [hw.tie(line, well, trace=len(line) // 2) for line, well in zip(lines, wells, strict=True)]
        yield [name, *scores(ties, phases, 360)]
    floors, blind = ([hw.estimate(line, method) for line in lines] for method in ("seafloor", "auto"))
    yield ["its seafloor", *scores(floors, phases, 360)]
    yield ["its blind phase", *scores(blind, phases, 180)]
    yield ["those three combined", *scores(list(map(hw.combine, ties, floors, blind)), phases, 360)]


if __name__ == "__main__":
    given, seeds, logs = arguments(__doc__)
    print(table := markdown(["evidence", *COLUMNS], rows(logs, seeds)))
    if given.write:
        replace_block("accuracy.md", "anchors", table)
