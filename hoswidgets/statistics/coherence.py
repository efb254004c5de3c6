"""How far neighbouring traces repeat each other."""

import numpy as np
from scipy import fft

from ..values.checks import Array

_PAIRS = 24  # sampled at each distance
_REACH = 40  # samples of dip searched between two traces


def spread_indices(count: int, most: int) -> Array:
    """At most `most` evenly spaced indices below `count`."""
    return np.unique(np.linspace(0, count - 1, min(count, max(most, 1))).round().astype(int))


def match_pairs(first: Array, second: Array, reach: int = _REACH, fine: int = 2) -> tuple[Array, Array]:
    """Peak normalised correlation of each pair of rows, and the delay of `first` in samples."""
    reach = min(reach, first.shape[-1] // 4)
    size = fft.next_fast_len(first.shape[-1] + reach, real=True)
    lags = np.arange(-reach * fine, reach * fine + 1)
    cross = fine * fft.irfft(fft.rfft(first, size) * fft.rfft(second, size).conj(), fine * size)[:, lags]
    norms = np.linalg.norm(first, axis=-1) * np.linalg.norm(second, axis=-1)
    return cross.max(axis=1) / np.maximum(norms, 1e-300), lags[cross.argmax(axis=1)] / fine


def chance_variance(power: Array, samples: int) -> float:
    """The variance of the correlation of two unrelated traces with this power spectrum."""
    return float(np.mean(power**2) / np.mean(power) ** 2 / samples)


def correlation_by_distance(data: Array, chance: float) -> Array:
    """Correlation, along any dip, of traces 0, 1, 2, ... apart; zero where chance would explain it."""
    count = len(data)
    distances = np.unique(np.geomspace(1, max(count - 1, 1), 14).round().astype(int))[: count - 1]
    found = [1.0]
    for distance in distances:
        rows = spread_indices(count - distance, _PAIRS)
        peak = match_pairs(data[rows], data[rows + distance])[0].mean()
        found.append(peak if peak > (2.8 + 1.2 / np.sqrt(len(rows))) * np.sqrt(chance) else 0.0)
    return np.interp(np.arange(count), np.r_[0, distances], found)


def independent_traces(data: Array, by_distance: Array, chance: float) -> float:
    """One over the mean squared correlation of all pairs of traces.

    Distance along the file misses repeats in shuffled traces and from one inline to the next, so a sample
    of all pairs gives a second count, and the smaller is used.
    """
    count = len(data)
    if count == 1:
        return 1.0
    distances = np.arange(1, count)
    nearby = 2 * np.sum((count - distances) * by_distance[1:] ** 2) / (count * (count - 1))
    sample = data[spread_indices(count, 96)]
    sample = sample / np.maximum(np.linalg.norm(sample, axis=1, keepdims=True), 1e-300)
    pairs = (sample @ sample.T)[np.triu_indices(len(sample), 1)] ** 2
    anywhere = pairs.mean() - chance * (1.2 + 4 / np.sqrt(len(pairs)))
    return float(count / (1 + (count - 1) * max(nearby, anywhere)))


def stack_along_dip(group: Array) -> Array:
    """The mean of neighbouring traces, each first shifted onto the middle one."""
    _, delays = match_pairs(group, group[len(group) // 2], reach=12, fine=8)
    size = fft.next_fast_len(group.shape[1] + 32, real=True)
    advance = np.exp(2j * np.pi * fft.rfftfreq(size) * delays[:, None])
    return fft.irfft((fft.rfft(group, size) * advance).mean(axis=0), size)[: group.shape[1]]


def bed_offsets(data: Array, chance: float) -> Array:
    """How many samples later the beds lie on each trace than on the first."""
    if len(data) == 1:
        return np.zeros(1, int)
    peaks, delays = match_pairs(data[1:], data[:-1])
    return np.cumsum(np.r_[0, np.where(peaks > 4.5 * np.sqrt(chance), delays, 0)]).round().astype(int)
