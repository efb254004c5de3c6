"""Make and join curves of evidence."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy import ndimage

from ..values.checks import Array
from ..values.evidence import DEGREES, STEP, SURE, Evidence, wrapped

_HARMLESS_GAP = 25.0  # judged: degrees. With plenty of data a smaller gap is significant, but changes a wavelet little
HALF_TURN = DEGREES[: len(DEGREES) // 2]  # derived: a blind curve is given over these, and repeats


def flat(source: str) -> Evidence:
    return Evidence(np.ones(len(DEGREES)), source)


def from_logs(log_likelihood: Array, source: str) -> Evidence:
    """From values over DEGREES."""
    return Evidence(np.exp(log_likelihood - log_likelihood.max()), source)


def blurred(evidence: Evidence, degrees: float) -> Evidence:
    """Allow for a further Gaussian error of this standard deviation."""
    if degrees < STEP / 4:
        return evidence
    spread = ndimage.gaussian_filter1d(evidence.probability, min(degrees, 180) / STEP, mode="wrap", truncate=6)
    return replace(evidence, probability=spread)


def widened(rows: Array, degrees: Array | float) -> Array:
    """`blurred` for rows of probability over DEGREES, each by its own degrees."""
    result, degrees = rows.copy(), np.broadcast_to(degrees, len(rows))
    for each in np.unique(degrees[degrees >= STEP / 4]):
        chosen = degrees == each
        result[chosen] = ndimage.gaussian_filter1d(rows[chosen], min(each, 180) / STEP, mode="wrap", truncate=6)
    return result


def turned(rows: Array, degrees: Array | float) -> Array:
    """Rows of probability over DEGREES, each with its `degrees` added to the phase."""
    if not np.any(degrees):
        return rows
    whole, part = np.divmod(np.broadcast_to(degrees, len(rows))[:, None] / STEP, 1)
    moved = np.take_along_axis(rows, (np.arange(len(DEGREES)) - whole.astype(int)) % len(DEGREES), axis=1)
    return (1 - part) * moved + part * np.roll(moved, 1, axis=1)


def mixture(curves: Sequence[Evidence], chances: Sequence[float] | Array, source: str) -> Evidence:
    """The evidence where only one of `curves` is right, each with its chance."""
    return Evidence(np.asarray(chances) @ [curve.probability for curve in curves], source)


def conflict(first: Evidence, second: Evidence) -> float:
    """The gap in degrees between two curves that cannot come from one phase; otherwise 0."""
    odds = first.probability @ second.probability * len(DEGREES)  # on one phase, against two unrelated ones
    period = 360 if first.polarity_resolved and second.polarity_resolved else 180
    gap = abs(float(wrapped(first.phase - second.phase, period)))
    return gap if odds < 1 - SURE and gap > _HARMLESS_GAP else 0.0


def draws(evidence: Evidence, count: int, random: np.random.Generator) -> Array:
    """Angles in degrees, in random order, that stand for equal shares of the probability."""
    shares = (random.permutation(count) + 0.5) / count
    return np.interp(shares, np.cumsum(evidence.probability), DEGREES + STEP / 2)


def resultant(evidence: Evidence) -> complex:
    """R of the von Mises curve exp(Re(R e^-2ip)) that is as wide as this one (Banerjee et al. 2005)."""
    mean = evidence.probability @ np.exp(2j * np.radians(DEGREES))
    length = min(abs(mean), 0.999)
    return complex(mean * (2 - length**2) / (1 - length**2))
