"""The one function that turns summed votes into the probability of a rotation.

The votes of a source, summed over time and averaged over the traces, are a complex number

    R = a exp(2ip) + noise,

for the rotation p. One trace gives each part of the noise the variance v. A share c of that is common to all traces,
so n independent ones leave V = v (c + (1 - c) / n). The length a is known only roughly. Its prior is a chi
distribution of four degrees of freedom, a^3 exp(-2 a^2 / s^2), whose RMS is the source's strength s and whose
deviation is a third of that. Or a is zero, if the votes show nothing. With w = s^2 / (s^2 + 4 V) and
z = R sqrt(w / V), integrating over a gives

    L(p) / L(nothing) = (1 - w)^2 F(Re(z exp(-2ip))) / 2,   F(x) = x^2 + 2 + (x^3 + 3x) Phi(x) / phi(x),

where Phi and phi are the standard normal's distribution and density. Its mean over p is
(1 - w)^2 (1 + |z|^2 / 2) exp(|z|^2 / 2).
"""

from collections.abc import Sequence

import numpy as np
from scipy import special

from ..blind.cells import Cells
from ..blind.shape import Reader
from ..values.checks import Array


def noise_of(readers: Sequence[Reader], sums: Cells, traces: Array | float, independent: Array | float) -> Array:
    """V, on the scale of sums over so many `traces`."""
    common = np.reshape([each.source.common_error for each in readers], (-1, *[1] * (sums.variance.ndim - 1)))
    return sums.variance * traces * (common + (1 - common) / independent) + 1e-300


def weigh_votes(
    readers: Sequence[Reader], resultants: Array, noise: Array, strength: Array, chances: Array, degrees: Array
) -> Array:
    """The probability of each source, hypothesis and rotation: shaped (source, ..., hypothesis, angle of `degrees`).

    A hypothesis says how the phase changes from cell to cell, and has one of `chances` beforehand. Its R, in
    `resultants`, is the sum of the votes with that change undone. `noise` and `strength` are V and s for each source.
    The angles are evenly spaced over half a turn.
    """
    shrinkage = (strength**2 / (strength**2 + 4 * noise))[..., None]
    z = resultants * np.sqrt(shrinkage / noise[..., None])
    squared = np.abs(z) ** 2
    log_ratios = 2 * np.log(4 * noise / (strength**2 + 4 * noise))[..., None] + np.log1p(squared / 2) + squared / 2
    found = []
    for reader, own, logs in zip(readers, z, log_ratios, strict=True):
        logs = logs + np.log(chances + 1e-300)
        shows = special.expit(special.logit(reader.shows) + special.logsumexp(logs, axis=-1))[..., None, None]
        if_shown = special.softmax(logs, axis=-1)[..., None] * _rotations(own, degrees)
        found.append(reader.chance * (shows * if_shown + (1 - shows) * chances[:, None] / len(degrees)))
    return np.array(found) / sum(reader.chance for reader in readers)


def _rotations(z: Array, degrees: Array) -> Array:
    """F over `degrees`, adding up to 1. No curve is made narrower than the angles can show."""
    z = z / np.hypot(1, 2 * np.abs(z) * np.radians(degrees[1] - degrees[0]))
    x, squared = (z[..., None] * np.exp(-2j * np.radians(degrees))).real, np.abs(z)[..., None] ** 2
    # Times exp(-|z|^2 / 2), so that nothing overflows.
    plain = (x * x + 2) * np.exp(-squared / 2)
    rows = np.maximum(plain + (x * x + 3) * x * np.sqrt(2 * np.pi) * special.ndtr(x) * np.exp((x * x - squared) / 2), 0)
    return rows / rows.sum(axis=-1, keepdims=True)
