"""The reflection of a P wave that arrives at an angle."""

import numpy as np

from ..values.checks import Array

_GRAZING = 0.98  # of a critical ray parameter, beyond which the coefficient would turn complex


def mudrock_shear(velocity: Array) -> Array:
    """In m/s, by the mudrock line of Castagna, Batzle & Eastwood (1985). Soft mud is held to a Vp/Vs of 8."""
    return np.maximum(0.8621 * velocity - 1172.4, velocity / 8)


def zoeppritz(upper: Array, lower: Array, ray_parameter: Array) -> Array:
    """The exact P-to-P coefficient between rocks given as (P velocity, S velocity, density), below the critical angle.

    With p = sin(angle) / velocity and each wave's vertical slowness q = sqrt(1 / v^2 - p^2) (Aki & Richards 1980),

        R = ((b qP1 - c qP2) F - (a + d qP1 qS2) H p^2) / (E F + G H p^2).

    >>> rocks = np.array([2000.0, 900, 2000]), np.array([3000.0, 1500, 2000])
    >>> round(float(zoeppritz(*rocks, np.array(0.0))), 6)
    0.2
    """
    (vp1, vs1, rho1), (vp2, vs2, rho2) = upper, lower
    p2 = np.minimum(ray_parameter, _GRAZING / np.maximum(vp1, vp2)) ** 2
    qp1, qp2, qs1, qs2 = (np.sqrt(1 / each**2 - p2) for each in (vp1, vp2, vs1, vs2))
    d = 2 * (rho2 * vs2**2 - rho1 * vs1**2)
    a, b, c = rho2 - rho1 - d * p2, rho2 - d * p2, rho1 + d * p2
    e, f, g, h = b * qp1 + c * qp2, b * qs1 + c * qs2, a - d * qp1 * qs2, a - d * qp2 * qs1
    return ((b * qp1 - c * qp2) * f - (a + d * qp1 * qs2) * h * p2) / (e * f + g * h * p2)
