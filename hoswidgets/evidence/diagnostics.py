"""Reasons to doubt an estimate, in plain words, each with a remedy."""

import numpy as np

from ..statistics.fourier import wrap_phase
from ..statistics.spectra import BIN_CENTRES
from ..values.checks import Array
from ..values.estimate import Diagnostic
from .problem import Problem
from .resampling import Resampler, joint_margin

NON_GAUSSIAN = 3.5  # standard errors; well above 2 because the kurtosis is the best of many trials
_FEW_SAMPLES = 300


def near_gaussian(problem: Problem) -> Diagnostic | None:
    if problem.smooth_phase.non_gaussianity >= NON_GAUSSIAN:
        return None
    return Diagnostic(
        "near-gaussian",
        "The traces are too near Gaussian for their phase to show.",
        "Choose a window with more distinct reflectors, or a larger one.",
    )


def narrow_band(problem: Problem) -> Diagnostic | None:
    """Fourth order sees a rotation only where three frequencies add up to a fourth: over 3 to 1."""
    spectrum = problem.condensed[1]
    band = BIN_CENTRES[spectrum.signal > min(problem.whitened.noise, 0.5 * spectrum.signal.max())]
    if band[-1] >= 4 * band[0]:
        return None
    low, high = band[[0, -1]] / (2 * problem.dt)
    return Diagnostic(
        "narrow-band",
        f"The band is too narrow: {low:.0f} to {high:.0f} Hz is under the two octaves that phase needs.",
        "Use data from before any band-pass filter, or a shallower window.",
    )


def little_data(problem: Problem) -> Diagnostic | None:
    samples = problem.smooth_phase.independent_samples
    if samples >= _FEW_SAMPLES:
        return None
    return Diagnostic(
        "little-data",
        f"There is too little independent data: about {samples:.0f} samples' worth.",
        "Lengthen the window. More traces help only where the geology changes.",
    )


def no_skewness(problem: Problem) -> Diagnostic | None:
    """Skewness is sought at every rotation, since a quarter turn hides it from lag zero."""
    white = problem.whitened
    skewness = 0.0
    for fit in problem.smooth_phase.fit_all():
        z = white.live(white.analytic(fit.phase))
        skewness = max(skewness, 0.75 * abs(np.mean(z * np.abs(z) ** 2)))
    # Heavy tails scatter the skewness far more than a Gaussian's 6 / N.
    y = z.real
    if skewness > NON_GAUSSIAN * np.sqrt(np.var(y**3 - 3 * y) / white.independent_samples):
        return None
    return Diagnostic(
        "no-skewness", "The reflectivity shows no skewness, which a third-order method needs.", "Use order=4."
    )


def bright_event(problem: Problem, resampler: Resampler) -> Diagnostic | None:
    """One wavelet length of time, or one trace among many, that carries most of the fourth moment."""
    fourth, blocks = np.abs(resampler.analytic) ** 4, resampler.blocks
    by_time = np.bincount(blocks.beds, fourth)
    width = max(1, min(problem.size // 2, len(by_time) // 10))
    share = np.convolve(by_time, np.ones(width)).max() / fourth.sum()
    if len(problem.whitened.section) >= 10:
        share = max(share, np.bincount(blocks.rows, fourth).max() / fourth.sum())
    if share < 0.5:
        return None
    return Diagnostic(
        "bright-event",
        f"One bright event dominates, with {share:.0%} of the fourth moment, so its shape passes for the wavelet.",
        "Move the window off it and compare.",
    )


def differing_halves(resampler: Resampler) -> tuple[Diagnostic | None, float]:
    """Also returns how far, in degrees, the differing halves lie from the whole."""
    blocks, whole = resampler.blocks, resampler.rotation().best
    for names, position in (("top and bottom", blocks.times), ("left and right", blocks.rows)):
        former = position < np.median(position)
        if not 0.25 < former.mean() < 0.75:
            continue
        first, second = resampler.rotation(former), resampler.rotation(~former)
        gap = abs(float(wrap_phase(first.best - second.best)))
        if gap > max(25, joint_margin(first, second, 0.99)):
            reach = max(abs(float(wrap_phase(half.best - whole))) for half in (first, second))
            return Diagnostic(
                "halves-differ",
                f"The phase differs by {gap:.0f}° between the {names} halves of the window.",
                "Use smaller windows, or map the phase with a scan.",
            ), reach
    return None, 0.0


def clipped(data: Array) -> Diagnostic | None:
    """Many samples on each trace's extreme value, among values that otherwise vary freely."""
    high, low = data.max(axis=1, keepdims=True), data.min(axis=1, keepdims=True)
    counts = [np.sum((data == limit) & (limit != 0), axis=1) for limit in (high, low)]
    near = np.sum(((data > 0.9 * high) & (data < high)) | ((data < 0.9 * low) & (data > low)))
    repeats = sum(np.maximum(count - 1, 0).sum() for count in counts)
    share = repeats / max(np.count_nonzero(data), 1)
    if share < 0.002 or repeats < max(5, 0.5 * near):
        return None
    return Diagnostic(
        "clipped",
        f"The data look clipped: {share:.1%} of the samples sit on an extreme value.",
        "Use an unclipped copy, such as a 32-bit export.",
    )


def disagreement(gap: float) -> Diagnostic:
    return Diagnostic(
        "method-disagrees",
        f"The data favour a phase {gap:.0f}° away from this method's, and the margin includes that.",
        "Compare with auto, or use this wavelet only to start the inversion.",
    )


def poor_shape(similarity: float) -> Diagnostic:
    return Diagnostic(
        "shape-disagrees",
        f"This wavelet correlates only {similarity:.2f} with the one that the data favour.",
        "Compare with auto, or use this wavelet only to start the inversion.",
    )


def weak_phase(margin: float, zoned: bool) -> Diagnostic:
    if zoned:
        return Diagnostic(
            "weak-phase",
            "The traces are heavy-tailed, but through bright zones that no one rotation sharpens.",
            "Try other windows or a scan, in case the phase changes within this one.",
        )
    return Diagnostic(
        "weak-phase",
        f"Rotations up to {margin:.0f}° away fit the data about as well.",
        "Lengthen the window, or choose one with more distinct reflectors.",
    )
