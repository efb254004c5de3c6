"""Find and remove what was added to the reflections: drift, hum, spikes and bad traces. Sections change in place."""

from collections.abc import Iterator

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft, ndimage, special

from ..statistics import fourier
from ..statistics.coherence import spread_indices
from ..statistics.compiling import kernel
from ..values.checks import Array
from .limits import FAINT, FEWEST_TO_COMPARE, HANN_LOBE, SHORTEST_STRETCH, sampled_rows
from .section import WATER_LEVEL, Section

_FALSE_ALARM = (
    1e-8  # judged: the chance that one clean bin, sample or trace is taken for interference, were it Gaussian
)
_ECHO_GAIN = 4.0  # derived: (1 + 1)^2, the most by which one echo can raise the power at any frequency
_SHORTEST_TRACE = 128  # judged: samples. In fewer, a baseline reaches into the band and a line is as broad as a ripple

_BASELINE_TERMS = 6  # judged: of a polynomial. About two cycles in the window, where the band has hardly begun
_LEAST_BASELINE = 0.05  # judged: of the power. The whitening copes with less
_BASELINE_STANDS_OUT = 5.0  # judged: times the next terms' power, which the band's own low end would not exceed

_LINE_SURROUNDS = 31  # judged: bins that a line is set against, so many that it cannot move their median
_MOST_LINES = 8  # judged: enough for the mains and its harmonics
_HUM_LEVEL_TERMS = 3  # judged: of a polynomial for the hum's level, which a gain may have changed with time

_STOP_BAND = 0.05  # judged: of the peak power. Without a band so weak, a spike and a reflection look alike
_SPIKE_REACH = 3  # judged: samples each way whose size a spike must exceed
_UNEXPLAINED = 0.3  # judged: of the excess power within that reach, that removing a true spike may leave
_MOST_SPIKES = 0.02  # judged: of the samples. More are the signal

_CLOSE_NEIGHBOURS = 0.6  # judged: correlation across a trace, above which that trace should resemble them too
_STRANGER = 0.25  # judged: of that correlation, below which it does not


def _outlier_limit(median_deviation: Array | float) -> Array | float:
    """The deviation that a Gaussian exceeds with the false-alarm chance p, from its median absolute deviation.

    That is MAD * Q(1 - p / 2) / Q(3 / 4), for the normal quantile Q: 5.7 standard deviations.
    """
    return median_deviation * float(special.ndtri(1 - _FALSE_ALARM / 2) / special.ndtri(0.75))


def _unit(data: Array) -> Array:
    """Each trace at unit energy."""
    data = data / np.maximum(np.abs(data).max(axis=1, keepdims=True), 1e-300)  # so that squares cannot underflow
    return data / np.maximum(np.linalg.norm(data, axis=1, keepdims=True), 1e-300)


def remove_drift(section: Section, *, most_traces: int = 32) -> float:
    """Subtract a slow polynomial from each trace, where that is no part of the band. Returns its share of the power.

    A sample of `most_traces` is enough to show a drift that matters to the whole.
    """
    data = section.data
    if data.shape[1] < _SHORTEST_TRACE:
        return 0.0
    sample = section.rows(spread_indices(len(section), most_traces))
    unit, power = _unit(sample.data), np.zeros(2 * _BASELINE_TERMS)
    for rows, span, basis in _polynomials(sample, len(power)):
        power[: basis.shape[1]] += np.sum((unit[rows, span] @ basis) ** 2, axis=0) / len(sample)
    slow, next_terms = power[1:_BASELINE_TERMS].sum(), power[_BASELINE_TERMS:].sum()
    if slow <= max(_LEAST_BASELINE, _BASELINE_STANDS_OUT * next_terms):
        return 0.0
    for rows, span, basis in _polynomials(section, _BASELINE_TERMS):
        data[rows, span] -= data[rows, span] @ basis @ basis.T
    return float(slow)


def _polynomials(section: Section, terms: int) -> Iterator[tuple[Array, slice, Array]]:
    """The traces that share each live span, with orthonormal polynomials over it as columns."""
    for first, stop in set(zip(section.first, section.stop, strict=True)):
        basis = np.linalg.qr(np.polynomial.legendre.legvander(np.linspace(-1, 1, stop - first), terms - 1))[0]
        yield (section.first == first) & (section.stop == stop), slice(first, stop), basis


def find_hum(section: Section, *, fine: int = 8) -> tuple[float, ...]:
    """The frequencies, in cycles per sample, of lines too narrow for any wavelet.

    Traces that share their beds have a ragged spectrum that hides a line, but their differences do not.
    The spectrum is searched at `fine` points a bin.
    """
    count = section.data.shape[1]
    rows = sampled_rows(section.data)
    here, beside = (_unit(section.data[each]) for each in (rows, np.minimum(rows + 1, len(section) - 1)))
    if count < _SHORTEST_TRACE or not here.any():
        return ()
    taper = fourier.cosine_taper(count, 0.5)
    powers = [np.mean(np.abs(fft.rfft(each * taper, fine * count)) ** 2, axis=0) for each in (here, here - beside)]
    floor = WATER_LEVEL * powers[0].max()  # the whitening never raises a fainter line
    width = 2 * HANN_LOBE * fine  # this taper leaves a line no wider than a Hann window would
    heights = np.max([_line_heights(power + floor, fine) for power in powers], axis=0)
    peaks = np.flatnonzero((heights > 0) & (heights == ndimage.maximum_filter1d(heights, width)))
    peaks = peaks[peaks > width]  # a drifting mean is not hum
    peaks = np.sort(peaks[np.argsort(heights[peaks])[-_MOST_LINES:]])
    before, at, after = (heights.take(peaks + step, mode="clip") for step in (-1, 0, 1))
    between = 0.5 * (before - after) / np.minimum(before - 2 * at + after, -1e-300)  # the top of a parabola
    return tuple(((peaks + between) / fine / count).tolist())


def _line_heights(dense: Array, fine: int) -> Array:
    """The power above its surroundings, wherever chance cannot explain it."""
    power = dense[::fine]
    around = ndimage.median_filter(power, _LINE_SURROUNDS, mode="mirror")
    # The scatter nearby tells how many independent traces went into the mean. Both are rough, so halve that.
    spread = ndimage.percentile_filter(np.abs(np.log(power / around)), 68, _LINE_SURROUNDS, mode="mirror")
    averaged = np.maximum(0.5 / np.maximum(spread, 0.01) ** 2, 1)
    by_chance = special.gammainccinv(averaged, _FALSE_ALARM) / special.gammaincinv(averaged, 0.5)
    bins = np.arange(len(dense)) / fine
    limit, level = (np.interp(bins, np.arange(len(power)), x) for x in (np.maximum(by_chance, _ECHO_GAIN), around))
    return np.where(dense > limit * level, dense - level, 0)


def remove_hum(section: Section, frequencies: tuple[float, ...]) -> None:
    """Subtract from each trace the sinusoids that fit it best. A notch filter would ring instead."""
    for rows, span, levels in _polynomials(section, _HUM_LEVEL_TERMS):
        times = np.arange(len(levels))
        waves = [wave(2 * np.pi * frequency * times) for frequency in frequencies for wave in (np.cos, np.sin)]
        basis, live = np.hstack([levels * wave[:, None] for wave in waves]), section.data[rows, span]
        section.data[rows, span] = live - live @ np.linalg.pinv(basis, rcond=1e-6).T @ basis.T


def spike_filter(section: Section) -> Array | None:
    """Taps that give what a sample holds beyond what its neighbours imply; None if that would be signal."""
    data = _unit(section.data[sampled_rows(section.data)])
    size = SHORTEST_STRETCH  # so that most frames miss every spike
    if data.shape[1] < 2 * size:
        return None
    frames = sliding_window_view(data, size, axis=1)[:, :: size // 2].reshape(-1, size)
    energy = frames.var(axis=1)
    frames = frames[energy > FAINT * np.quantile(energy, 0.9)]  # between sparse reflectors, a frame holds nothing
    if not len(frames):
        return None
    power = np.median(np.abs(fft.rfft(frames * np.hanning(size))) ** 2, axis=0)
    if not np.quantile(power, 0.2) < _STOP_BAND * power.max():
        return None
    taps = np.roll(fft.irfft(1 / (power + WATER_LEVEL * power.max())), size // 2)[1:] * np.hanning(size + 1)[1:-1]
    return taps / taps[size // 2 - 1]


@kernel
def _filtered(padded: Array, taps: Array) -> Array:
    """A correlation that vectorises, which scipy's does not."""
    result = np.zeros((len(padded), padded.shape[1] - len(taps) + 1), padded.dtype)
    for row in range(len(padded)):
        for lag, tap in enumerate(taps):
            out, samples = result[row], padded[row, lag:]
            for time in range(len(out)):
                out[time] += tap * samples[time]
    return result


def medians(values: Array, counted: Array) -> Array:
    """Of the `counted` values in each row. One sort of them all lets other threads run, as a loop would not."""
    ordered, counts = np.sort(np.where(counted, values, np.inf), axis=1), counted.sum(axis=1, keepdims=True)
    return np.take_along_axis(ordered, np.hstack([(counts - 1) // 2, counts // 2]), axis=1).mean(axis=1)


def remove_spikes(section: Section, taps: Array, *, passes: int = 3) -> int:
    """Replace lone samples that no band-limited signal could hold, and count them.

    One spike hides its close neighbours, so this takes a few `passes`.
    """
    data, removed = section.data.copy(), np.zeros(section.data.shape, bool)
    rows, inner = np.arange(len(data)), section.taper(_SPIKE_REACH + 2) == 1
    rms = np.sqrt(np.einsum("ij,ij->i", data, data) / section.lengths)
    for _ in range(passes):
        excess = _filtered(
            np.pad(data[rows].astype(np.float32), [(0, 0), (len(taps) // 2,) * 2], "symmetric"), taps.astype(np.float32)
        )
        excess *= inner[rows]
        size = np.abs(excess)
        trace, time = np.nonzero(size > rms[rows, None])  # a smaller one does no harm
        suspects, which = np.unique(trace, return_inverse=True)
        usual = medians(size[suspects], inner[rows[suspects]])
        clear = size[trace, time] > _outlier_limit(usual[which])
        trace, time = trace[clear], time[clear]
        near = np.clip(time[:, None] + np.arange(-_SPIKE_REACH, _SPIKE_REACH + 1), 0, data.shape[1] - 1)
        neighbours = np.abs(data[rows[trace, None], near]) * (near != time[:, None])
        lone = size[trace, time] >= np.maximum(size[trace[:, None], near].max(axis=1), np.sort(neighbours)[:, -2])
        around, pattern = excess[trace[:, None], near], taps[len(taps) // 2 - _SPIKE_REACH :][: near.shape[1]]
        left = around - excess[trace, time, None] * pattern
        lone &= np.vecdot(left, left) < _UNEXPLAINED * np.vecdot(around, around)
        trace, time = trace[lone], time[lone]
        data[rows[trace], time] -= excess[trace, time]
        removed[rows[trace], time] = True
        if not len(rows := rows[np.unique(trace)]):
            break
    if removed.sum() > _MOST_SPIKES * section.lengths.sum():
        return 0
    section.data[:] = data
    return int(removed.sum())


def bad_traces(section: Section) -> Array:
    """Which traces have a spectrum unlike the rest, or share nothing with two neighbours that resemble each other."""
    count, bad = section.data.shape[1], np.zeros(len(section), bool)
    if len(section) < FEWEST_TO_COMPARE or count < 2 * SHORTEST_STRETCH:
        return bad
    unit = _unit(section.data).astype(np.float32)
    power = (
        np.abs(fft.rfft(unit * fourier.cosine_taper(count, 0.2).astype(np.float32), fft.next_fast_len(count, True)))
        ** 2
    )
    bands = np.add.reduceat(power, np.linspace(0, power.shape[1], 12, endpoint=False).astype(int), axis=1)
    # Differences more than 25 dB down do no harm.
    decibels = 10 * np.log10(bands + 0.003 * np.median(bands, axis=0).max() + 1e-30)
    oddness = np.sqrt(np.mean((decibels - np.median(decibels, axis=0)) ** 2, axis=1))
    usual = np.median(oddness) + _outlier_limit(np.median(np.abs(oddness - np.median(oddness))))
    beside, across = np.einsum("ij,ij->i", unit[1:], unit[:-1]), np.einsum("ij,ij->i", unit[2:], unit[:-2])
    bad[1:-1] = (across > _CLOSE_NEIGHBOURS) & (np.maximum(beside[1:], beside[:-1]) < _STRANGER * across)
    return bad | (oddness > max(usual, 10 * np.log10(_ECHO_GAIN)))
