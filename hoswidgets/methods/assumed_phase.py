"""The two second-order wavelets, whose phase is assumed rather than measured."""

from collections.abc import Iterator

import numpy as np

from ..statistics import fourier
from ..values.checks import Array
from ..values.estimate import Step
from ..values.wavelet import Wavelet
from ..weighing.problem import Problem
from .declaration import AMPLITUDE, Method


def zero_phase(problem: Problem, *, amplitude: str) -> Iterator[Step]:
    summary = "The phase is assumed to be zero."
    yield Step(problem.wavelet_of(problem.amplitude(amplitude)), summary=summary, details={"turning": False})


def minimum_phase_samples(problem: Problem, amplitude: str) -> Array:
    """Kolmogorov factorisation (Sacchi & Ulrych 2000, eq. 12 at second order)."""
    magnitude = problem.amplitude(amplitude)
    return np.fft.irfft(magnitude * np.exp(1j * fourier.minimum_phase(magnitude, 1e-3)))[: problem.size]


def minimum_phase(problem: Problem, *, amplitude: str) -> Iterator[Step]:
    samples = minimum_phase_samples(problem, amplitude)
    yield Step(Wavelet(samples, problem.dt), summary="The phase is assumed to be minimum.", details={"turning": True})


ZERO_PHASE = Method(
    "zero-phase",
    "The statistical wavelet of interpretation packages",
    zero_phase,
    (AMPLITUDE,),
    label="Assume zero phase",
)
MINIMUM_PHASE = Method(
    "minimum-phase", "The wavelet of spiking deconvolution", minimum_phase, (AMPLITUDE,), label="Assume minimum phase"
)
