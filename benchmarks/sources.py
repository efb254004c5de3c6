"""Print the table of docs/accuracy.md for mixed-phase and changing wavelets on real beds."""

import numpy as np
from scipy import ndimage, signal

import hoswidgets as hw
from hoswidgets import synthetic

from . import anchors, cases
from .accuracy import arguments
from .tables import markdown, replace_block

DT, SIZE = 0.004, 1024
HERTZ = np.fft.rfftfreq(SIZE, DT)
COLUMNS = ["left", "shape", "margin", "holds", "resolved", "fooled", "correlation"]
SOURCES = ("constant", "dynamite", "vibroseis", "air gun", "constant, with coals")


def _analogue(order, corners, kind):
    return signal.freqs(*signal.butter(order, corners, kind, analog=True), HERTZ)[1]


def _wavelet(spectrum):
    return hw.Wavelet(np.roll(np.fft.irfft(spectrum), 100)[:201] * signal.windows.tukey(201, 0.3), DT)


def source(name, seed):
    """At any rotation. Dynamite is a causal band-pass, and vibroseis a sweep's autocorrelation through a geophone."""
    random = np.random.default_rng([seed, 110])
    if name.startswith("constant"):
        return cases.wavelet(seed)[0]
    if name == "air gun":
        spectrum = anchors.air_gun(seed)[0].spectrum(SIZE)[1]
    elif name == "dynamite":
        spectrum = _analogue(2, random.uniform(6, 14), "high") * _analogue(5, random.uniform(45, 75), "low")
    else:
        sweep = np.interp(HERTZ, [5, 9, 0.85 * (top := random.uniform(65, 90)), top], [0, 1, 1, 0])
        spectrum = sweep * _analogue(2, random.uniform(8, 15), "high") * _analogue(1, random.uniform(25, 50), "low")
    return _wavelet(spectrum * np.exp(1j * random.uniform(-np.pi, np.pi)))


def on_beds(logs, name, seed):
    """Three seconds of real beds, and their wavelet. Coals are eight soft beds one sample thick."""
    series, truth = cases.column(logs, 750, seed).copy(), source(name, seed)
    if "coals" in name:
        tops = np.random.default_rng([seed, 111]).integers(30, 720, 8)
        series[0, tops], series[0, tops + 1] = -7, 7
    return cases.line_of(series, truth, seed), truth


def absorbing(logs, dispersed, seed):
    """Four seconds at a Q of 60 to 200, gained. Also that Q, and the wavelet at any time."""
    truth, q = cases.wavelet(seed)[0], np.random.default_rng([seed, 112]).uniform(60, 200)
    clean = synthetic.record(truth, synthetic.folded(cases.column(logs, 1000, seed), 40, seed=seed))
    dull = synthetic.absorbed(synthetic.with_noise(clean, 15, like=truth, seed=seed), q, dispersed=dispersed)
    gained = dull.with_data(dull.data / np.sqrt(ndimage.uniform_filter1d(np.mean(dull.data**2, axis=0), 250)))
    return synthetic.with_noise(gained, 30, seed=seed + 1), q, absorbing_at(truth, q, dispersed)


def absorbing_at(truth, q, dispersed):
    """A function that gives the wavelet at any time."""
    per_second = HERTZ / q * (2j * dispersed * np.log(HERTZ / 40 + 1e-9) - np.pi)
    return lambda time: _wavelet(truth.spectrum(SIZE)[1] * np.exp(per_second * time))


def _left_over(estimated, truth):
    """The analytic pulse that zero-phasing by an estimate leaves of the true wavelet."""
    ours, true = (each.spectrum(SIZE)[1] for each in (estimated, truth))
    power = np.abs(true) ** 2
    return np.fft.ifft(power * np.exp(1j * np.angle(true * ours.conj())), 16 * SIZE, norm="forward") / power.sum()


def signed_left(estimated, truth):
    pulse = _left_over(estimated, truth)
    return (np.angle(pulse[np.abs(pulse).argmax()], deg=True) + 90) % 180 - 90


def left_and_shape(estimated, truth):
    """What zero-phasing by an estimate leaves of the true wavelet, in degrees.

    The first is its rotation. The second is the arc cosine of its correlation with zero phase, at the best delay.
    """
    best = np.abs(_left_over(estimated, truth).real).max()
    return abs(signed_left(estimated, truth)), np.degrees(np.arccos(min(best, 1)))


def row(name, pairs):
    left, shape = np.array([left_and_shape(result.wavelet, truth) for result, truth in pairs]).T
    margins, resolved = np.array([(result.phase_margin, result.phase_resolved) for result, _ in pairs]).T
    shares = left <= margins, resolved, resolved * (left > np.maximum(1.5 * margins, 10))
    match = np.median([result.wavelet.similarity(truth) for result, truth in pairs])
    angles = (f"{np.median(each):.0f}°" for each in (left, shape, margins))
    return [name, *angles, *(f"{share.mean():.0%}" for share in shares), f"{match:.3f}"]


if __name__ == "__main__":
    given, seeds, logs = arguments(__doc__)
    if not logs:
        raise SystemExit("Name some logs.")
    rows, misses, held = [], [], []
    for name in SOURCES:
        rows.append(row(name, [(hw.estimate(line), truth) for line, truth in (on_beds(logs, name, s) for s in seeds)]))
    for name, dispersed in (("absorbed and dispersed", True), ("absorbed, phase compensated", False)):
        pairs = []
        for line, q, true_at in (absorbing(logs, dispersed, seed) for seed in seeds):
            result = hw.estimate(line)
            pairs += [(result.at(time), true_at(time)) for time in (0.6, 3.4)]
            misses.append(abs(1 / result.absorption.q - 1 / q))
            held.append(result.absorption.q_range[0] <= q <= result.absorption.q_range[1])
        rows.append(row(name, pairs))
    table = markdown(["wavelet", *COLUMNS], rows)
    table += f"\n\n1/Q is off by {np.median(misses):.4f} at the median, and its range holds in {np.mean(held):.0%}."
    print(table)
    if given.write:
        replace_block("accuracy.md", "sources", table)
