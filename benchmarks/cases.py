"""Traces whose wavelet is known. Each case takes a seed, and gives the traces and that wavelet."""

from functools import partial

import numpy as np

from hoswidgets import Wavelet, synthetic

SPARSE = (20, 600)


def wavelet(seed, reach=90):
    """A Ricker or an Ormsby of random band, rotated by up to `reach` degrees."""
    random = np.random.default_rng([seed, 100])
    phase = random.uniform(-reach, reach)
    if seed % 2:
        return synthetic.ricker(random.uniform(20, 35), phase=phase, length=0.4), phase
    top = random.uniform(60, 85)
    return synthetic.ormsby((4, 10, 0.7 * top, top), phase=phase, length=0.4), phase


def _troubled(trouble, seed):
    truth, phase = wavelet(seed)
    return trouble(synthetic.record(truth, synthetic.sparse(SPARSE, seed=seed)), truth, seed), truth, phase


def _noisy(make_series, seed):
    truth, phase = wavelet(seed)
    return synthetic.record(truth, make_series(seed), snr=15, seed=seed), truth, phase


def _white(traces, seed, snr=20):
    return synthetic.with_noise(traces, snr, seed=seed)


def coloured(traces, seed, snr, power):
    """Noise whose amplitude goes as that `power` of frequency."""
    colour = Wavelet(np.fft.fftshift(np.fft.irfft(np.maximum(np.arange(513.0), 2) ** power)), traces.dt)
    return synthetic.with_noise(traces, snr, like=colour, seed=seed)


def _drifting(traces, seed):
    levels = 3 * traces.data.std() * np.random.default_rng([seed, 102]).normal(size=(len(traces), 1))
    return traces.with_data(traces.data + levels * np.exp(-traces.times))


def clipped(traces, share):
    limit = np.quantile(np.abs(traces.data), 1 - share)
    return traces.with_data(traces.data.clip(-limit, limit))


_SWELL = synthetic.ricker(7, length=0.6)
TROUBLES = {
    "no noise": lambda x, w, seed: x,
    "white noise, 10 dB": lambda x, w, seed: _white(x, seed, 10),
    "in-band noise, 10 dB": lambda x, w, seed: synthetic.with_noise(x, 10, like=w, seed=seed),
    "swell, 5 dB": lambda x, w, seed: synthetic.with_noise(_white(x, seed + 1, 25), 5, like=_SWELL, seed=seed),
    "pink noise, 6 dB": lambda x, w, seed: coloured(x, seed, 6, -0.5),
    "blue noise, 6 dB": lambda x, w, seed: coloured(x, seed, 6, 1),
    "a drifting baseline": lambda x, w, seed: _drifting(_white(x, seed), seed),
    "hum, 8 dB": lambda x, w, seed: synthetic.with_hum(_white(x, seed), 8, frequency=60, seed=seed),
    "spikes, 6 dB": lambda x, w, seed: synthetic.with_spikes(_white(x, seed), 6, seed=seed),
    "8-bit samples": lambda x, w, seed: synthetic.quantised(x),
    "4% clipped": lambda x, w, seed: clipped(_white(x, seed), 0.04),
    "AGC of 0.25 s": lambda x, w, seed: synthetic.with_agc(_white(x, seed)),
}
SERIES = {
    "sparse, 1 × 1000": lambda seed: synthetic.sparse((1, 1000), seed=seed),
    "Laplace, 10 × 500": lambda seed: synthetic.generalised_gaussian((10, 500), seed=seed),
    "layered Laplace, 60 × 800": lambda seed: synthetic.layered(
        synthetic.generalised_gaussian((60, 800), seed=seed), seed=seed
    ),
    "Gaussian, 10 × 500": lambda seed: synthetic.generalised_gaussian((10, 500), 2, seed=seed),
    "Gaussian with bright zones, 40 × 750": lambda seed: synthetic.folded(
        synthetic.bright_zones(synthetic.generalised_gaussian((1, 750), 2, seed=seed), seed=seed), 40, seed=seed
    ),
}
SYNTHETIC = {f"sparse, {name}": partial(_troubled, trouble) for name, trouble in TROUBLES.items()} | {
    name: partial(_noisy, series) for name, series in SERIES.items()
}


def column(logs, samples, seed):
    """So many samples of real beds: wells end to end at one level, in random order."""
    random, parts = np.random.default_rng([seed, 101]), []
    while sum(map(len, parts)) < samples:
        parts += [(r := synthetic.logged(*logs[index])[0]) / r.std() for index in random.permutation(len(logs))[:8]]
    return np.concatenate(parts)[None, :samples]


def line_of(series, truth, seed, traces=40):
    """One column as a folded section, under noise in the wavelet's own band."""
    clean = synthetic.record(truth, synthetic.folded(series, traces, seed=seed))
    return _white(synthetic.with_noise(clean, 12, like=truth, width=1, seed=seed), seed + 1, 35)


def real_beds(logs, seconds, seed):
    truth, phase = wavelet(seed)
    return line_of(column(logs, round(seconds / truth.dt), seed), truth, seed), truth, phase
