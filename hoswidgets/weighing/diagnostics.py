"""Reasons to doubt an estimate, in plain words, each with a remedy.

They explain a curve of evidence and do not change it. `longer` says whether the source has more samples to offer.
"""

import numpy as np

from ..blind.tails import NON_GAUSSIAN
from ..conditioning.limits import FEWEST_TO_COMPARE
from ..statistics import curves
from ..values.estimate import Diagnostic
from ..values.evidence import SURE
from ..values.messages import give, setting
from .blind import Blind
from .field import Field
from .problem import Problem

_FEW_SAMPLES = 300  # judged: independent ones, about a second and a half of one column of beds
_NARROW = 0.03  # judged: sharpness of a pulse, under which a rotation changes its fourth moment too little to see
VETOES = ("no-skewness", "shape-disagrees")  # these say that the evidence does not describe the method's wavelet
_USE_AUTO = "Compare with auto, or use this wavelet only to start the inversion."


def _more_evidence(longer: bool) -> str:
    if longer:
        return "Lengthen the window. More traces help only where the geology changes."
    return (
        "The window spans the whole trace, so add traces from where the geology differs, or use a seafloor or a well."
    )


def near_gaussian(problem: Problem, longer: bool) -> Diagnostic | None:
    if abs(problem.kurtosis.significance) >= NON_GAUSSIAN:
        return None
    return Diagnostic(
        "near-gaussian", "The traces are too near Gaussian for their phase to show.", _more_evidence(longer)
    )


def narrow_band(problem: Problem) -> Diagnostic | None:
    """Fourth order sees a rotation only where three frequencies add up to a fourth: over 3 to 1."""
    white = problem.whitened
    if white.sharpness >= _NARROW:
        return None
    low, high = white.frequencies[white.passed >= white.passed.max() / 2][[0, -1]] / (2 * problem.dt)
    return Diagnostic(
        "narrow-band",
        f"The band is too narrow: {low:.3g} to {high:.3g} Hz, where phase needs over two octaves.",
        "Use data from before any band-pass filter, a seafloor or a well.",
    )


def little_data(problem: Problem, longer: bool) -> Diagnostic | None:
    samples = problem.independent_samples
    if samples >= _FEW_SAMPLES:
        return None
    message = f"There is little independent data: about {samples:.0f} samples' worth."
    return Diagnostic("little-data", message, _more_evidence(longer))


def no_skewness(problem: Problem) -> Diagnostic | None:
    """Skewness is sought at every rotation, since a quarter turn hides it from lag zero."""
    z = problem.analytic[problem.whitened.inner]
    skewness, y = 0.75 * abs(np.mean(z * np.abs(z) ** 2)), z.real
    # Heavy tails scatter the skewness far more than a Gaussian's 6 / N.
    if skewness > NON_GAUSSIAN * np.sqrt(np.var(y**3 - 3 * y) / problem.whitened.independent_samples):
        return None
    return Diagnostic(
        "no-skewness", "The reflectivity shows no skewness, which a third-order method needs.", give("order", 4) + "."
    )


def bright_event(problem: Problem) -> Diagnostic | None:
    """Half a wavelet's length of time, or one trace among many, that carries most of the fourth moment."""
    white, (rows, points) = problem.whitened, np.nonzero(problem.whitened.inner)
    fourth, times = np.abs(problem.analytic[white.inner]) ** 4, white.times[points]
    beds = (times - white.section.offsets[rows, times.astype(int)]) % white.section.data.shape[1]
    by_time = np.bincount(beds.astype(int), fourth)
    most = np.convolve(by_time, np.ones(max(1, min(problem.size // 2, len(by_time) // 10)))).max()
    if len(white.section) >= FEWEST_TO_COMPARE:
        most = max(most, np.bincount(rows, fourth).max())
    if most <= fourth.sum() - most:  # it does not outweigh the rest
        return None
    share = most / fourth.sum()
    return Diagnostic(
        "bright-event",
        f"One bright event holds {share:.0%} of the fourth moment, so its shape may pass for the wavelet.",
        "Move the window off it and compare.",
    )


def changing_phase(field: Field) -> Diagnostic | None:
    if field.trend is None:
        return None
    where = " and ".join(
        dict.fromkeys("with time" if axis == "time" else "from place to place" for axis in field.trend.axes)
    )
    return Diagnostic(
        "halves-differ",
        f"The phase changes by about {np.ptp(field.trend.degrees(field.survey.places)):.0f}° {where}.",
        "Use smaller windows, or map the phase with a scan.",
    )


def differing_sources(blind: Blind) -> Diagnostic | None:
    parts = [
        part for part, each in zip(blind.evidence.parts, blind.field.readers, strict=True) if each.chance > 1 - SURE
    ]
    if len(parts) < 2 or not (gap := curves.conflict(*parts)):
        return None
    return Diagnostic(
        "sources-differ",
        f"Heavy tails and the geological prior differ by {gap:.0f}°, as they may where thin beds prevail.",
        "Settle it with a seafloor or a well. For reflectivity that is not geology, " + give("prior", False) + ".",
    )


def far_in_time(time: float) -> Diagnostic:
    return Diagnostic(
        "far-in-time",
        f"The phase is resolved at {time:.2f} s, but may have turned by this time.",
        "If the processing compensated for Q, "
        + give("dispersed", False)
        + ", and if not, "
        + setting("dispersed", True)
        + ". Or tie a well.",
    )


def clipped(share: float) -> Diagnostic:
    return Diagnostic(
        "clipped",
        f"The data look clipped: {share:.1%} of the samples sit on an extreme value.",
        "Use an unclipped copy, such as a 32-bit export.",
    )


def disagreement(gap: float) -> Diagnostic:
    message = f"The data favour a phase {gap:.0f}° away from this method's, and the margin includes that."
    return Diagnostic("method-disagrees", message, _USE_AUTO)


def poor_shape(similarity: float) -> Diagnostic:
    message = f"This wavelet correlates only {similarity:.2f} with the one that the data favour."
    return Diagnostic("shape-disagrees", message, _USE_AUTO)


def weak_phase(problem: Problem, longer: bool) -> Diagnostic:
    message = f"Rotations up to {problem.blind.evidence.margin:.0f}° away fit the data about as well."
    if problem.shape.kinds.zoned > 0.5:
        message = "The traces are heavy-tailed, but through bright zones that no one rotation sharpens."
    return Diagnostic("weak-phase", message, _more_evidence(longer))
