"""Read traces between their samples, and measure the time-varying delay between two of them."""

import numpy as np
from scipy import fft, ndimage

from ..values.checks import Array
from .compiling import kernel

_TAPS, _STEPS = 16, 256  # a Kaiser-windowed sinc this long errs by under -60 dB up to 0.7 of Nyquist
_DISTANCES = np.arange(_TAPS) - (_TAPS // 2 - 1) - np.arange(_STEPS + 1)[:, None] / _STEPS
_SINCS = np.sinc(_DISTANCES) * np.i0(7 * np.sqrt(1 - (2 * _DISTANCES / _TAPS) ** 2)) / np.i0(7)

_DELAY_SMOOTHING = 4  # periods: enough events to average their noise, and still far finer than structure
_CHANCE_COHERENCE = 0.3  # what unrelated traces reach over that many periods


@kernel
def _interpolate(data: Array, times: Array, sincs: Array) -> Array:
    result, padded = np.zeros(times.shape), np.zeros(data.shape[1] + 2 * _TAPS)
    for row in range(times.shape[0]):
        for time in range(data.shape[1]):
            padded[_TAPS + time] = data[row, time]
        for column in range(times.shape[1]):
            position = times[row, column] + _TAPS // 2 + 1
            if 0 <= position < len(padded) - _TAPS:
                first = np.uint64(position)  # unsigned indices are not checked for wrapping, so the sum vectorises
                step, total = np.uint64((position - first) * _STEPS + 0.5), 0.0
                for tap in range(_TAPS):
                    total += sincs[step, tap] * padded[first + np.uint64(tap)]
                result[row, column] = total
    return result


def sample_at(data: Array, times: Array) -> Array:
    """Each row of `data` at its row of `times`, in samples. It is zero beyond its ends."""
    return _interpolate(np.require(data, float, ["C", "W"]), np.ascontiguousarray(times, float), _SINCS)


def quick_analytic(data: Array) -> Array:
    """x + iH[x] in single precision and with little padding, which is enough for measuring delays."""
    size = fft.next_fast_len(data.shape[1] + 32, real=True)
    padded = np.zeros((len(data), size), np.float32)
    padded[:, : data.shape[1]] = data
    spectra = fft.rfft(padded)
    spectra *= -1j
    analytic = np.empty(data.shape, np.complex64)
    analytic.real, analytic.imag = data, fft.irfft(spectra, size, overwrite_x=True)[:, : data.shape[1]]
    return analytic


def local_delays(late: Array, early: Array, period: float) -> Array:
    """By how many samples each analytic trace of `late` lags `early`, at each time. Good to half a `period`.

    The smoothed product of one with the other's conjugate turns by the delay times the local frequency.
    """
    step = max(round(period), 1)
    now, ahead, power = ndimage.gaussian_filter1d(_products(late, early, step), _DELAY_SMOOTHING, mode="constant")
    usual = 2 * np.pi / period
    frequency = np.clip(np.angle(ahead * now.conj()), usual / 3, np.pi)
    coherence = np.abs(now) / np.maximum(power.real, 1e-20)
    delays = -np.angle(now) / frequency * coherence**4 / (coherence**4 + _CHANCE_COHERENCE**4)
    return _spread(delays.astype(float), step, late.shape[1])


@kernel
def _products(late: Array, early: Array, step: int) -> Array:
    """Sums over each `step` samples of late early*, of the same with `late` one sample on, and of their mean power."""
    count = late.shape[1] - 1
    sums = np.zeros((3, len(late), -(-count // step)), np.complex64)
    for row in range(len(late)):
        for block in range(sums.shape[2]):
            now, ahead, power = 0j, 0j, 0.0
            for time in range(block * step, min((block + 1) * step, count)):
                one, other = late[row, time], early[row, time].conjugate()
                now, ahead = now + one * other, ahead + late[row, time + 1] * other
                power += one.real**2 + one.imag**2 + other.real**2 + other.imag**2
            sums[0, row, block], sums[1, row, block], sums[2, row, block] = now, ahead, power / 2
    return sums


@kernel
def _spread(values: Array, step: int, count: int) -> Array:
    """Values at the middles of blocks of `step` samples, interpolated to every sample."""
    result, last = np.empty((len(values), count)), values.shape[1] - 1
    rate = 1 / step
    for row in range(len(values)):
        for time in range(count):
            position = min(max((time - (step - 1) / 2) * rate, 0.0), last)
            before = int(position)
            rise = values[row, min(before + 1, last)] - values[row, before]
            result[row, time] = values[row, before] + rise * (position - before)
    return result
