"""Find and remove what was added to the reflections: drift, hum, spikes and bad traces. Sections change in place."""

from collections.abc import Iterator

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft, ndimage, special

from ..statistics import fourier
from ..statistics.coherence import spread_indices
from ..statistics.threads import kernel
from ..values.checks import Array
from .section import Section

_SAMPLED = 2**16  # samples that are enough to recognise a spectrum
_MAD_TO_DEVIATION = 1.4826  # for a Gaussian

_SHORTEST_FOR_DRIFT = 128  # samples; in fewer, the polynomial's two cycles reach into the band
_TRACES_FOR_DRIFT = 32  # enough to show a drift that matters to the whole
_BASELINE_TERMS = 6  # of a polynomial: about two cycles in the window, where the band has hardly begun
_LEAST_BASELINE = 0.05  # of the power; the whitening copes with less
_BASELINE_STANDS_OUT = 5.0  # times the next terms' power, which is no less than its own if it is the band's low end

_SHORTEST_FOR_HUM = 128  # samples; in fewer, a line is as broad as a wavelet's own ripple
_FINE = 8  # points a bin at which the spectrum is searched
_LINE_CHANCE = 1e-8  # that a bin of a smooth spectrum passes for a line
_LEAST_LINE = 4.0  # times the power around it: an echo can raise that by less than this, and a weaker line is harmless
_FAINTEST_LINE = 1e-4  # of the peak power; the whitening never raises a fainter one
_LINE_BINS, _LINE_SURROUNDS = 4, 31  # the width of a tapered line, and of what it is set against
_MOST_LINES = 8
_HUM_LEVEL_TERMS = 3  # of a polynomial for the hum's level, which a gain may have changed with time

_FRAME = 32  # samples: most frames miss every spike
_EMPTY_FRAME = 0.01  # of a bright one's power; between sparse reflectors a frame holds nothing of their spectrum
_STOP_BAND = 0.05  # of the peak power; without one, a spike and a reflection look alike
_SPIKE_DEVIATIONS = 6.0  # Gaussian noise gets this far once in 500 million samples
_SPIKE_REACH = 3  # samples each way whose size a spike must exceed
_UNEXPLAINED = 0.3  # of the excess power within that reach, that removing a true spike may leave
_SPIKE_PASSES = 3  # one spike hides its close neighbours
_MOST_SPIKES = 0.02  # of the samples; more are the signal

_FEWEST_TO_COMPARE = 8  # traces
_ODD_DEVIATIONS = 6.0  # by which a trace's spectrum must stand out from the scatter of the others
_ODD_DECIBELS = 6.0  # and the least RMS difference over the band
_CLOSE_NEIGHBOURS = 0.6  # correlation across a trace, above which that trace should resemble them too
_STRANGER = 0.25  # of that correlation


def _unit(data: Array) -> Array:
    """Each trace at unit energy."""
    data = data / np.maximum(np.abs(data).max(axis=1, keepdims=True), 1e-300)  # so that squares cannot underflow
    return data / np.maximum(np.linalg.norm(data, axis=1, keepdims=True), 1e-300)


def remove_drift(section: Section) -> float:
    """Subtract a slow polynomial from each trace, where that is no part of the band. Returns its share of the power."""
    data = section.data
    if data.shape[1] < _SHORTEST_FOR_DRIFT:
        return 0.0
    sample = section.rows(spread_indices(len(section), _TRACES_FOR_DRIFT))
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


def find_hum(section: Section) -> tuple[float, ...]:
    """The frequencies, in cycles per sample, of lines too narrow for any wavelet.

    Traces that share their beds have a ragged spectrum that hides a line, but their differences do not.
    """
    count = section.data.shape[1]
    rows = spread_indices(len(section), _SAMPLED // count // 2)
    here, beside = (_unit(section.data[each]) for each in (rows, np.minimum(rows + 1, len(section) - 1)))
    if count < _SHORTEST_FOR_HUM or not here.any():
        return ()
    taper = fourier.cosine_taper(count, 0.5)
    powers = [np.mean(np.abs(fft.rfft(each * taper, _FINE * count)) ** 2, axis=0) for each in (here, here - beside)]
    heights = np.max([_line_heights(power + _FAINTEST_LINE * powers[0].max()) for power in powers], axis=0)
    peaks = np.flatnonzero((heights > 0) & (heights == ndimage.maximum_filter1d(heights, _LINE_BINS * _FINE)))
    peaks = peaks[peaks > _LINE_BINS * _FINE]  # a drifting mean is not hum
    return tuple(float(peak / _FINE / count) for peak in sorted(sorted(peaks, key=heights.item)[-_MOST_LINES:]))


def _line_heights(dense: Array) -> Array:
    """The power above its surroundings, wherever chance cannot explain it."""
    power = dense[::_FINE]
    around = ndimage.median_filter(power, _LINE_SURROUNDS, mode="mirror")
    # The scatter nearby tells how many independent traces went into the mean. Both are rough, so halve that.
    spread = ndimage.percentile_filter(np.abs(np.log(power / around)), 68, _LINE_SURROUNDS, mode="mirror")
    averaged = np.maximum(0.5 / np.maximum(spread, 0.01) ** 2, 1)
    by_chance = special.gammainccinv(averaged, _LINE_CHANCE) / special.gammaincinv(averaged, 0.5)
    bins = np.arange(len(dense)) / _FINE
    limit, level = (np.interp(bins, np.arange(len(power)), x) for x in (np.maximum(by_chance, _LEAST_LINE), around))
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
    data = _unit(section.data[spread_indices(len(section), _SAMPLED // section.data.shape[1])])
    if data.shape[1] < 2 * _FRAME:
        return None
    frames = sliding_window_view(data, _FRAME, axis=1)[:, :: _FRAME // 2].reshape(-1, _FRAME)
    energy = frames.var(axis=1)
    frames = frames[energy > _EMPTY_FRAME * np.quantile(energy, 0.9)]
    if not len(frames):
        return None
    power = np.median(np.abs(fft.rfft(frames * np.hanning(_FRAME))) ** 2, axis=0)
    if not np.quantile(power, 0.2) < _STOP_BAND * power.max():
        return None
    taps = np.roll(fft.irfft(1 / (power + 1e-4 * power.max())), _FRAME // 2)[1:] * np.hanning(_FRAME + 1)[1:-1]
    return taps / taps[_FRAME // 2 - 1]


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


def remove_spikes(section: Section, taps: Array) -> int:
    """Replace lone samples that no band-limited signal could hold, and count them."""
    data, removed = section.data.copy(), np.zeros(section.data.shape, bool)
    rows, inner = np.arange(len(data)), section.taper(_SPIKE_REACH + 2) == 1
    rms = np.sqrt(np.einsum("ij,ij->i", data, data) / section.lengths)
    for _ in range(_SPIKE_PASSES):
        excess = _filtered(
            np.pad(data[rows].astype(np.float32), [(0, 0), (len(taps) // 2,) * 2], "symmetric"), taps.astype(np.float32)
        )
        excess *= inner[rows]
        size = np.abs(excess)
        trace, time = np.nonzero(size > rms[rows, None])  # a smaller one does no harm
        suspects, which = np.unique(trace, return_inverse=True)
        usual = np.array([np.median(size[row][inner[rows[row]]]) for row in suspects])
        clear = size[trace, time] > _SPIKE_DEVIATIONS * _MAD_TO_DEVIATION * usual[which]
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
    if len(section) < _FEWEST_TO_COMPARE or count < 2 * _FRAME:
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
    usual = np.median(oddness) + _ODD_DEVIATIONS * _MAD_TO_DEVIATION * np.median(np.abs(oddness - np.median(oddness)))
    beside, across = np.einsum("ij,ij->i", unit[1:], unit[:-1]), np.einsum("ij,ij->i", unit[2:], unit[:-2])
    bad[1:-1] = (across > _CLOSE_NEIGHBOURS) & (np.maximum(beside[1:], beside[:-1]) < _STRANGER * across)
    return bad | (oddness > max(usual, _ODD_DECIBELS))
