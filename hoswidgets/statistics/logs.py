"""From well logs in depth to reflectivity in time, on plain arrays."""

import numpy as np
from scipy import fft, integrate

from ..values.checks import Array

_GARDNER_FACTOR, _GARDNER_POWER = 310.0, 0.25
_FINE = 8  # steps a sample, on which reflectors are placed before the band is limited


def two_way_times(depth: Array, velocity: Array) -> Array:
    """From the first sample, in seconds."""
    return integrate.cumulative_trapezoid(2 / velocity, depth, initial=0)


def gardner_density(velocity: Array) -> Array:
    """In kg/m3, from m/s (Gardner, Gardner & Gregory 1974)."""
    return _GARDNER_FACTOR * velocity**_GARDNER_POWER


def gardner_velocity(impedance: Array) -> Array:
    """The velocity that has this impedance, in kg/m2/s, by the same relation."""
    return (impedance / _GARDNER_FACTOR) ** (1 / (1 + _GARDNER_POWER))


def reflectivity(times: Array, log_impedance: Array, t0: float, dt: float, count: int) -> Array:
    """Half the steps of `log_impedance`, which is given at `times`, as `count` band-limited samples from `t0`.

    A step next to a NaN is left out. Each step is shared between two points of a fine grid and then low-pass
    filtered, so beds far thinner than a sample cancel instead of aliasing.
    """
    steps = np.nan_to_num(np.diff(log_impedance) / 2)
    size = fft.next_fast_len(count + 64, real=True)  # room for the filter's tails
    position = ((times[1:] + times[:-1]) / 2 - t0) / dt * _FINE
    inside = (position > -32 * _FINE) & (position < (count + 31) * _FINE)
    before, steps = np.floor(position[inside]).astype(int), steps[inside]
    later = position[inside] - before
    fine = np.bincount(
        np.r_[before, before + 1] % (size * _FINE), np.r_[steps * (1 - later), steps * later], size * _FINE
    )
    fractions = 2 * fft.rfftfreq(size)
    gain = np.sin(np.pi / 2 * np.clip((1 - fractions) / 0.15, 0, 1)) ** 2  # a sharp cut would ring
    return fft.irfft(fft.rfft(fine)[: len(gain)] * gain, size)[:count]
