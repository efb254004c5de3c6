"""Kurtosis under constant phase rotation, in closed form."""

import numpy as np

from ..values.checks import Array
from .fourier import wrap_phase

ANGLES = np.arange(-89.75, 90.1, 0.25)


def kurtosis_by_angle(analytic: Array, degrees: Array = ANGLES) -> Array:
    """Excess kurtosis of the traces once a phase of `degrees` is removed, from their analytic signal z.

    8 Re(z exp(-ip))^4 = 3 |z|^4 + 4 Re(z^2 |z|^2 exp(-2ip)) + Re(z^4 exp(-4ip)).
    """
    square = analytic * analytic
    power = analytic.real**2 + analytic.imag**2
    turn = np.exp(-2j * np.radians(degrees))
    fourth = 3 * np.mean(power**2) + (4 * np.mean(square * power) * turn + np.mean(square**2) * turn**2).real
    return fourth / (2 * np.mean(power) ** 2) - 3


def least_gaussian_angle(kurtosis: Array, sign: float) -> float:
    """The angle in ANGLES at which `sign * kurtosis` peaks, refined by a parabola."""
    top = int(np.argmax(sign * kurtosis))
    before, at, after = kurtosis.take([top - 1, top, top + 1], mode="wrap")
    bend = before - 2 * at + after
    return float(wrap_phase(ANGLES[top] + (0.125 * (before - after) / bend if bend else 0)))
