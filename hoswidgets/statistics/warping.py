"""Read traces between their samples, and measure the time-varying delay between two of them."""

import numpy as np
from scipy import fft, ndimage

from ..values.checks import Array
from .threads import kernel

_TAPS, _STEPS = 16, 256  # a Kaiser-windowed sinc this long errs by under -60 dB up to 0.7 of Nyquist
_DISTANCES = np.arange(_TAPS) - (_TAPS // 2 - 1) - np.arange(_STEPS + 1)[:, None] / _STEPS
_SINCS = np.sinc(_DISTANCES) * np.i0(7 * np.sqrt(1 - (2 * _DISTANCES / _TAPS) ** 2)) / np.i0(7)

_DELAY_SMOOTHING = 4  # periods: enough events to average their noise, and still far finer than structure
_CHANCE_COHERENCE = 0.3  # what unrelated traces reach over that many periods


@kernel
def _interpolate(padded: Array, times: Array, sincs: Array) -> Array:
    result = np.zeros(times.shape)
    for row in range(times.shape[0]):
        for column in range(times.shape[1]):
            position = times[row, column] + _TAPS // 2 + 1
            if 0 <= position < padded.shape[1] - _TAPS:
                first = int(position)
                weights, samples = sincs[int((position - first) * _STEPS + 0.5)], padded[row, first : first + _TAPS]
                total = 0.0
                for tap in range(_TAPS):
                    total += weights[tap] * samples[tap]
                result[row, column] = total
    return result


def sample_at(data: Array, times: Array) -> Array:
    """Each row of `data` at its row of `times`, in samples. It is zero beyond its ends."""
    return _interpolate(np.pad(data, [(0, 0), (_TAPS, _TAPS)]), np.ascontiguousarray(times, float), _SINCS)


def quick_analytic(data: Array) -> Array:
    """x + iH[x] in single precision and with little padding, which is enough for measuring delays."""
    size = fft.next_fast_len(data.shape[1] + 32, real=True)
    return 2 * fft.ifft(fft.rfft(data.astype(np.float32), size), size)[:, : data.shape[1]]


def local_delays(late: Array, early: Array, period: float) -> Array:
    """By how many samples each analytic trace of `late` lags `early`, at each time. Good to half a `period`.

    The smoothed product of one with the other's conjugate turns by the delay times the local frequency.
    """
    count, step = late.shape[1], max(round(period), 1)
    starts = np.arange(0, count - 1, step)

    def smoothed(values: Array) -> Array:
        return ndimage.gaussian_filter1d(np.add.reduceat(values, starts, axis=1), _DELAY_SMOOTHING, mode="constant")

    conjugate = early[:, :-1].conj()
    now, ahead = smoothed(late[:, :-1] * conjugate), smoothed(late[:, 1:] * conjugate)
    usual = 2 * np.pi / period
    frequency = np.clip(np.angle(ahead * now.conj()), usual / 3, np.pi)
    power = smoothed(np.abs(late[:, :-1]) ** 2 + np.abs(conjugate) ** 2) / 2
    coherence = np.abs(now) / np.maximum(power, 1e-20)
    delays = -np.angle(now) / frequency * coherence**4 / (coherence**4 + _CHANCE_COHERENCE**4)
    position = np.clip((np.arange(count) - (step - 1) / 2) / step, 0, len(starts) - 1)
    before = position.astype(int)
    return delays[:, before] + np.diff(delays, append=delays[:, -1:])[:, before] * (position - before)
