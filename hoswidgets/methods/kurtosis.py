"""Constant phase: the rotation that leaves the traces least Gaussian (Gao & Zhang 2009, section 2.1)."""

from collections.abc import Iterator

import numpy as np

from ..statistics import fourier
from ..statistics.coherence import spread_indices
from ..statistics.rotation import ANGLES, kurtosis_by_angle, least_gaussian_angle
from ..values.checks import Array
from ..values.estimate import Step
from ..values.options import Option
from ..values.pictures import Curves
from ..weighing.problem import Problem
from .declaration import AMPLITUDE, Method

_BLOCKS, _DRAWS, _RESAMPLED_TRACES = 12, 16, 100  # judged: enough for the eye


def scan_angles(problem: Problem, whiten: bool = False) -> tuple[float, Curves]:
    """The wavelet's phase in degrees, and the curve that it was read from."""
    section, white = problem.section, problem.whitened
    curve = kurtosis_by_angle(
        white.analytic(0)[white.inner] if whiten else fourier.analytic(section.data)[section.live]
    )
    picture = Curves("Kurtosis against angle", "Phase removed (°)", "Excess kurtosis", ANGLES, {"kurtosis": curve})
    return least_gaussian_angle(curve, problem.shape.tails.sign), picture


def resampled_scans(problem: Problem, level: float) -> Array:
    """Scans of blocks of time drawn with replacement, each moved to this mean `level`, since only its peak matters.

    A block spans all traces, since neighbours repeat their beds.
    """
    section, random = problem.section, np.random.default_rng(problem.seed)
    rows = spread_indices(len(section.data), _RESAMPLED_TRACES)
    analytic, live = fourier.analytic(section.data[rows]), section.live[rows]
    parts = (analytic[:, times][live[:, times]] for times in np.array_split(np.arange(live.shape[1]), _BLOCKS))
    blocks = [part for part in parts if part.size]
    draws = random.integers(len(blocks), size=(_DRAWS, len(blocks)))
    scans = np.array([kurtosis_by_angle(np.concatenate([blocks[index] for index in draw])) for draw in draws])
    return scans - scans.mean(axis=1, keepdims=True) + level


def steps(problem: Problem, *, whiten: bool, amplitude: str) -> Iterator[Step]:
    angle, picture = scan_angles(problem, whiten)
    yield Step(
        problem.wavelet_of(problem.amplitude(amplitude) * np.exp(1j * np.radians(angle))),
        summary=f"Removing a constant phase of {angle:+.0f}° leaves the traces least Gaussian.",
        pictures=(picture,),
    )


METHOD = Method(
    "kurtosis",
    "Constant phase by a kurtosis scan (Gao & Zhang 2009)",
    steps,
    (
        Option("whiten", bool, False, "Whiten the signal's band first, which sharpens the peak", label="Whiten first"),
        AMPLITUDE,
    ),
    label="Kurtosis scan",
)
