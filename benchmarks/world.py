"""Print the one score of docs/accuracy.md: the bits that the blind evidence gains on lines as varied as users' are."""

import numpy as np
from scipy import ndimage

import hoswidgets as hw
from hoswidgets import synthetic

from . import cases, sources
from .accuracy import arguments
from .tables import markdown, replace_block

TRACES = 80
_SOURCES = {"constant": 0.5, "dynamite": 0.2, "vibroseis": 0.15, "air gun": 0.15}


def varied_line(logs, seed):
    """Two to three seconds of real beds that give way to others along the line, and the wavelet at any time.

    A third have a chaotic basement, half absorb, a quarter are dispersed too, and a fifth have AGC.
    """
    random = np.random.default_rng([seed, 120])
    truth, count = (
        sources.source(random.choice(list(_SOURCES), p=list(_SOURCES.values())), seed),
        random.integers(500, 750),
    )
    left, right = (synthetic.folded(cases.column(logs, count, 2 * seed + side), TRACES, seed=seed) for side in (0, 1))
    mixing = np.linspace(0, random.uniform(0, np.pi / 2), TRACES)[:, None]
    series = np.cos(mixing) * left + np.sin(mixing) * right
    if random.random() < 1 / 3:
        chaos = ndimage.gaussian_filter1d(random.normal(size=(TRACES, count // 2)), random.uniform(1, 5), axis=0)
        series = np.c_[series, 0.6 * chaos / chaos.std()]
    line = synthetic.record(truth, series)
    line = synthetic.with_noise(line, random.uniform(4, 18), like=truth, width=1, seed=seed)
    q, dispersed = random.uniform(80, 250) if random.random() < 0.5 else np.inf, bool(random.random() < 0.5)
    line = synthetic.absorbed(line, q, dispersed=dispersed)
    line = line.with_data(line.data / np.sqrt(ndimage.uniform_filter1d(np.mean(line.data**2, axis=0), 250)))
    line = synthetic.with_noise(line, 32, seed=seed + 1)
    return synthetic.with_agc(line, 0.5) if random.random() < 0.2 else line, sources.absorbing_at(truth, q, dispersed)


def bits(evidence, wavelet, truth):
    """log2 of the evidence at the true rotation, over a flat curve's. Both too narrow and too wide a curve lose."""
    true = evidence.phase + sources.signed_left(wavelet, truth)
    return np.log2(np.interp(true, evidence.degrees, evidence.probability, period=360) * len(evidence.degrees) + 1e-3)


if __name__ == "__main__":
    given, seeds, logs = arguments(__doc__)
    if not logs:
        raise SystemExit("Name some logs.")
    pairs = []
    for line, true_at in (varied_line(logs, seed) for seed in seeds):
        pairs.append((result := hw.estimate(line), true_at(result.time)))
    gains = [bits(result.evidence, result.wavelet, truth) for result, truth in pairs]
    score = f"{np.mean(gains):.2f} ± {np.std(gains) / np.sqrt(len(gains)):.2f}"
    print(table := markdown(["bits", *sources.COLUMNS], [sources.row(score, pairs)]))
    if given.write:
        replace_block("accuracy.md", "world", table)
