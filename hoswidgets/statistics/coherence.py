"""How far neighbouring traces repeat each other, and along which dips."""

import numpy as np
from scipy import fft

from ..values.checks import Array
from .compiling import kernel
from .warping import local_delays, quick_analytic, sample_at

CHANCE_EXCESS = 1.5  # derived: a variance from two dozen values exceeds its true size by this once in twenty
ENOUGH_PAIRS = 64  # of neighbours, to measure what they share at each frequency
_PAIRS = 24  # sampled at each distance
_REACH = 40  # samples of dip searched between two traces
_BEST_BY_CHANCE = 2.8  # standard errors: the usual peak of unrelated traces over that many lags
_SURELY_RELATED = 0.6  # a mean correlation, whatever a trace that repeats itself in time may suggest
_CLEAR_OF_CHANCE = 1.4  # judged: times that peak, at which a correlation counts in full. It fades in, so as not to jump
_PEAK_SCATTER = 1.2  # standard errors: three times the scatter of such a peak


def spread_indices(count: int, most: int) -> Array:
    """At most `most` evenly spaced indices below `count`."""
    wanted = min(count, max(most, 1))
    return (np.arange(wanted) * ((count - 1) / max(wanted - 1, 1))).round().astype(int)


def match_pairs(first: Array, second: Array, reach: int = _REACH, fine: int = 2) -> tuple[Array, Array]:
    """Peak normalised correlation of each pair of rows, and the delay of `first` in samples."""
    reach = min(reach, first.shape[-1] // 4)
    size = fft.next_fast_len(first.shape[-1] + reach, real=True)
    lags = np.arange(-reach * fine, reach * fine + 1)
    one, other = (fft.rfft(rows.astype(np.float32, copy=False), size) for rows in (first, second))
    one *= other.conj()
    cross = fine * fft.irfft(one, fine * size)[:, lags]
    norms = np.sqrt(np.vecdot(first, first) * np.vecdot(second, second))
    return cross.max(axis=1) / np.maximum(norms, 1e-300, dtype=float), lags[cross.argmax(axis=1)] / fine


def chance_variance(power: Array, samples: int) -> float:
    """The variance of the correlation of two unrelated traces with this power spectrum."""
    return float(np.mean(power**2) / np.mean(power) ** 2 / samples)


def _chance_peak(chance: float, pairs: int) -> float:
    """What the mean peak correlation of so many unrelated pairs hardly ever exceeds."""
    return float((_BEST_BY_CHANCE + _PEAK_SCATTER / np.sqrt(pairs)) * np.sqrt(chance))


def _chance_of_pairs(data: Array, chance: float) -> float:
    """The same, but also measured, since the spikes of short sparse traces line up more often than theory says."""
    rows = spread_indices(len(data) - 1, _PAIRS)
    unrelated = match_pairs(np.roll(data[rows + 1], data.shape[1] // 2, axis=1), data[rows])[0]
    measured = unrelated.mean() + 3 * unrelated.std() * np.sqrt(2 / len(rows))
    return max(_chance_peak(chance, len(rows)), min(float(measured), _SURELY_RELATED))


def bed_offsets(data: Array, chance: float, period: float) -> Array:
    """How many samples later than on the middle trace lies the bed at each sample. Zero without shared beds."""
    rows = spread_indices(len(data) - 1, _PAIRS)
    if not len(rows) or match_pairs(data[rows + 1], data[rows])[0].mean() < _chance_of_pairs(data, chance):
        return np.zeros(data.shape)
    peaks, bulk = match_pairs(data[1:], data[:-1], fine=1)
    analytic = quick_analytic(data)
    earlier, bulk = analytic[:-1].copy(), bulk.astype(int)
    for row in np.flatnonzero(bulk):
        earlier[row] = np.roll(earlier[row], bulk[row])
    delays = bulk[:, None] + local_delays(analytic[1:], earlier, period)
    delays[peaks < _chance_peak(chance, 1)] = 0
    return _accumulated(delays)


@kernel
def _at(values: Array, position: float) -> float:
    position = min(max(position, 0.0), len(values) - 1.0)
    before = int(position)
    return values[before] + (values[min(before + 1, len(values) - 1)] - values[before]) * (position - before)


@kernel
def _accumulated(delays: Array) -> Array:
    """Add up the delays from each trace to the next along the beds, outward from the middle trace."""
    offsets = np.zeros((len(delays) + 1, delays.shape[1]))
    for row in range(len(offsets) // 2, len(delays)):
        for time, delay in enumerate(delays[row]):
            offsets[row + 1, time] = delay + _at(offsets[row], time - delay)
    for row in range(len(offsets) // 2 - 1, -1, -1):
        for time, delay in enumerate(delays[row]):
            offsets[row, time] = _at(offsets[row + 1], time + delay) - delay
    return offsets


@kernel
def bed_times(offsets: Array, rows: Array, onto: Array) -> Array:
    """When each trace of `rows` meets the beds that lie at each sample of its trace in `onto`."""
    result, last = np.empty((len(rows), offsets.shape[1])), offsets.shape[1] - 1
    for index in range(len(rows)):
        own, other, sample = offsets[rows[index]], offsets[onto[index]], 0
        for time in range(last + 1):
            bed = time - other[time]
            while sample < last - 1 and sample + 1 - own[sample + 1] <= bed:  # beds keep their order
                sample += 1
            change = own[sample + 1] - own[sample]
            share = min(max((bed - sample + own[sample]) / max(1 - change, 1e-9), 0.0), 1.0)
            result[index, time] = bed + own[sample] + change * share
    return result


def aligned_pairs(data: Array, offsets: Array | None, distance: int, most: int) -> tuple[Array, Array]:
    """At most `most` evenly spread traces, and those `distance` further on, warped to the same beds."""
    rows = spread_indices(len(data) - distance, most)
    if offsets is None or not offsets.any():
        return data[rows], data[rows + distance]
    return data[rows], sample_at(data[rows + distance], bed_times(offsets, rows + distance, rows))


def correlation_by_distance(data: Array, offsets: Array | None, chance: float) -> Array:
    """Correlation, along the beds, of traces 0, 1, 2, ... apart; zero where chance would explain it."""
    count = len(data)
    distances = np.unique(np.r_[2, np.geomspace(1, max(count - 1, 1), 12).round().astype(int)])[: count - 1]
    found, by_chance = [1.0], _chance_of_pairs(data, chance) if count > 1 else 1
    # In a few large calls, so that threads seldom wait for each other.
    for batch in filter(len, np.split(distances, [3, 7])):
        ones, others = zip(*(aligned_pairs(data, offsets, each, _PAIRS) for each in batch), strict=True)
        matches = match_pairs(np.concatenate(ones, dtype=np.float32), np.concatenate(others, dtype=np.float32))[0]
        for peaks in np.split(matches, np.cumsum([len(each) for each in ones[:-1]])):
            mean = float(peaks.mean())
            least = max(by_chance, _chance_peak(chance, len(peaks)))
            found.append(mean * float(np.interp(mean / least, (1, _CLEAR_OF_CHANCE), (0, 1))))
            if len(found) > 3 and not any(found[-3:]):  # beds that have faded do not come back
                return np.interp(np.arange(count), np.r_[0, distances][: len(found)], found)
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
    # Unrelated pairs give `chance`. Allow a fifth for its own error, and three standard errors of their mean.
    anywhere = pairs.mean() - chance * (1.2 + 3 * np.sqrt(2 / len(pairs)))
    return float(count / (1 + (count - 1) * max(nearby, anywhere)))
