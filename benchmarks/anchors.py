"""Print the table of docs/accuracy.md for seafloors, reflectors, ties and their combination."""

from functools import partial

import numpy as np
from scipy import signal

import hoswidgets as hw
from hoswidgets import synthetic
from hoswidgets.statistics import fourier
from hoswidgets.statistics import logs as log_maths
from hoswidgets.statistics.warping import sample_at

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


def air_gun(seed):
    """A minimum-phase band with two ghosts and a bubble, its envelope's peak at time zero, and its best rotation."""
    random, hertz = np.random.default_rng([seed, 105]), np.fft.rfftfreq(1024, 0.004)
    corners = random.uniform(4, 9), random.uniform(55, 90)
    spectrum = signal.sosfreqz(signal.butter(3, corners, "band", fs=250, output="sos"), hertz, fs=250)[1]
    ghosts = [(-0.9, random.uniform(0.006, 0.011)) for _ in range(2)]
    for strength, lag in [*ghosts, (random.uniform(0, 0.25), random.uniform(0.07, 0.13))]:
        spectrum *= 1 + strength * np.exp(-2j * np.pi * hertz * lag)
    spectrum *= np.exp(2j * np.pi * hertz * 0.004 * fourier.envelope_peak(spectrum))
    samples = np.roll(np.fft.irfft(spectrum), 50)[:101]
    return hw.Wavelet(samples / np.abs(samples).max(), 0.004), fourier.constant_phase(spectrum)


def delivered(logs, seed, traits=()):
    """A line as it is handed over, its phase, and the time of its seafloor on each trace, in samples.

    Its top may be "zeroed", "tapered" or "filtered" (zeroed, then band-passed) down to just above the seafloor, which
    may be "shallow", "rough", or "weak" over a bright soft bed. A gather has "moveout" or "stretch", and an outer mute.
    The source may be an "air gun". With "no water", beds fill the top, and on "land" noise grows toward it.
    """
    truth, phase = air_gun(seed) if "air gun" in traits else cases.wavelet(seed, 180)
    random, samples, across = np.random.default_rng([seed, 106]), np.arange(650), np.linspace(0, 1, 40)[:, None]
    period = 1 / (truth.dominant_frequency * truth.dt)
    series = beds(logs, 1300, truth, seed)  # the seafloor is at its middle
    seafloor, gather = "no water" not in traits, "moveout" in traits or "stretch" in traits
    if seafloor:
        series *= np.clip((np.arange(1300) - 650) / random.choice([1, 25, 50, 50]), 0, 1)
        series[650] = random.uniform(0.5, 3) if "weak" in traits else np.exp(random.uniform(np.log(2), np.log(10)))
    depth = random.uniform(20, 40) if "shallow" in traits else random.uniform(80, 200)
    times = depth * (1 + 0.08 * np.sin(random.uniform(1, 5) * across + random.uniform(0, 7)))
    if "rough" in traits:
        times += np.cumsum(random.normal(0, 1.5, across.shape), axis=0) + random.normal(0, 3, across.shape)
    if gather:
        times = depth * np.hypot(1, across * random.uniform(0.5, 1.2) if "moveout" in traits else 0 * across)
    thickness = 1 + random.uniform(-0.1, 0.1) * across
    clean = synthetic.record(
        truth, sample_at(np.tile(series, (len(across), 1)), 650 + (samples - times) / thickness)
    ).data
    if "weak" in traits:
        course = times if seed % 4 < 2 else times.max() + 30 * across
        clean = clean - random.uniform(6, 15) * truth.at(truth.dt * (samples - course - 25 * 10 ** random.random()))
    if "stretch" in traits:
        clean = sample_at(clean, times + (samples - times) / np.hypot(1, 1.5 * across * depth / samples.clip(depth)))
    noise = {"like": truth, "width": random.choice([0, 1]), "seed": seed}
    data = synthetic.with_noise(hw.Traces(clean, truth.dt), random.uniform(6, 30), **noise).data
    if "land" in traits:
        drowned = synthetic.with_noise(hw.Traces(clean, truth.dt), random.uniform(-15, 0), **noise).data
        data = data + (drowned - clean) * np.exp(-(samples - depth).clip(0) / random.uniform(10, 100))
    data = data * np.exp(-random.uniform(-0.5, 2) * samples / len(samples))
    if {"zeroed", "tapered", "filtered"} & set(traits):
        # A mute through beds follows them, or runs across them, and may taper for much longer.
        base = times if seafloor or random.random() < 0.25 else depth + random.uniform(-20, 20) * across
        ramp = random.uniform(3, 25 if seafloor else 70) if "tapered" in traits else 1
        whole = base - random.uniform(0.6, 2.5) * period
        data = data * np.sin(np.pi / 2 * np.clip((samples - whole) / ramp + 1, 0, 1)) ** 2
    if "filtered" in traits:
        data = signal.sosfiltfilt(signal.butter(3, (3, 95), "band", fs=1 / truth.dt, output="sos"), data)
    if gather:
        data = data * (samples > times + 400 * (across - random.uniform(0.25, 0.9)))
    return hw.Traces(data, truth.dt), phase, times[:, 0]


DELIVERED = {
    "seafloor under zeroed water": ("zeroed",),
    "seafloor under tapered water": ("tapered",),
    "seafloor in shallow water": ("shallow",),
    "rough seafloor": ("rough",),
    "rough seafloor under zeroed water": ("rough", "zeroed"),
    "gather with moveout": ("moveout",),
    "gather with stretch": ("stretch",),
    "weak seafloor over a bright bed": ("weak", "rough"),
    "weak seafloor over a bright bed, zeroed water": ("weak", "zeroed"),
    "seafloor of an air gun": ("air gun",),
    "no seafloor, a bright bed in a window": ("no water", "weak"),
    "no seafloor, beds zeroed above": ("no water", "zeroed"),
    "no seafloor, beds tapered above": ("no water", "tapered"),
    "no seafloor, beds zeroed and filtered": ("no water", "filtered"),
    "no seafloor, a noisy land line": ("no water", "tapered", "land"),
}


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
    events |= {name: (partial(delivered, logs, traits=traits), "seafloor") for name, traits in DELIVERED.items()}
    for name, (case, method) in events.items():
        lines, phases, *_ = zip(*map(case, seeds), strict=True)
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
