"""The families of phase curves that a wavelet may have, each with a Gaussian prior. Phases are in radians."""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from ..conditioning.whitening import Whitened
from ..statistics import fourier
from ..values.checks import Array

CONSTANT = "constant"
# Polynomial orders 2 to 8 of a strongly dispersed wavelet, as RMS over the band. Smooth curves fall off so.
BEND_SPREAD = np.array([1, 0.5, 0.25, 0.15, 0.1, 0.07, 0.05])
_BAND_DEVIATIONS = 3.2  # standard deviations of frequency each way that the polynomials span
_GENTLE = 0.3  # of a strong bend: what absorption and imperfect processing leave
_NEARLY = 0.15  # how far a wavelet may stray from its family, as a share of a strong bend or of minimum phase
_MINIMUM_PHASE_FLOOR = 1e-3  # of the peak amplitude; the stop band is unknown below this
_SHORTEST_ECHO = 3  # samples; a shorter one is a smooth bend
_MOST_ECHO_LAGS = 36  # the strongest are kept: a band-limited echo spreads over about five
_UNSEEN_RIPPLE = 0.01  # that the spectrum's fit may have smoothed away
_LATE_ECHO_PERIODS = 1.2  # what the spectrum holds at shorter lags is the band's own shape
_TRIAL_BENDS = [(second, third) for second in (-1, -0.5, 0, 0.5, 1) for third in (-0.8, 0, 0.8)]  # prior deviations


@dataclass(frozen=True, eq=False)
class PhaseModel:
    name: str
    chance: float  # before any data
    mean: Array
    shapes: Array  # each row is one prior standard deviation
    starts: list[Array]  # curves to try before climbing


def bends(white: Whitened) -> Array:
    """Polynomials of order 2 and up, of unit RMS and orthogonal over the band to all lower orders."""
    offset = white.frequencies - white.weights @ white.frequencies
    angle = np.arccos(np.clip(offset / (_BAND_DEVIATIONS * np.sqrt(white.weights @ offset**2 + 1e-12)), -1, 1))
    basis = _line(white)
    for order in range(2, 2 + len(BEND_SPREAD)):
        curve = _without(white, np.cos(order * angle), basis)
        basis = np.vstack([basis, curve / np.sqrt(white.weights @ curve**2 + 1e-12)])
    return basis[2:]


def phase_models(white: Whitened, length: int) -> list[PhaseModel]:
    """For a wavelet of `length` samples. The constant comes first, and the chances add up to 1."""
    strong, flat = bends(white) * BEND_SPREAD[:, None], np.zeros_like(white.frequencies)
    minimum = _without(white, fourier.minimum_phase(white.amplitude, _MINIMUM_PHASE_FLOOR), _line(white))
    # An echo ripples the log amplitude and the phase by as much; only the sign, early or late, is unknown.
    lags = np.arange(_SHORTEST_ECHO, max(min(length, white.size // 2), _SHORTEST_ECHO + 1))
    ripple = fft.irfft(np.log(white.amplitude**2 + white.noise / 3))[lags]
    waves = _without(white, np.sin(np.pi * np.outer(lags, white.frequencies)), _line(white))
    late = -(ripple * (lags > _LATE_ECHO_PERIODS * white.period)) @ waves
    strongest = np.argsort(-np.abs(ripple))[:_MOST_ECHO_LAGS]
    echoes = np.vstack([(waves * np.hypot(ripple, _UNSEEN_RIPPLE)[:, None])[strongest], _NEARLY * strong])
    trials = [second * strong[0] + third * strong[1] for second, third in _TRIAL_BENDS]
    return [
        PhaseModel(CONSTANT, 0.35, flat, strong[:0], [flat]),
        PhaseModel("minimum phase", 0.13, minimum, _NEARLY * np.vstack([minimum, strong]), [minimum]),
        PhaseModel("gently curved", 0.18, flat, _GENTLE * strong, [flat]),
        PhaseModel("strongly curved", 0.09, flat, strong, trials),
        PhaseModel("echoes", 0.15, flat, echoes, [flat, late]),
        PhaseModel("minimum phase with echoes", 0.1, minimum, echoes, [minimum]),
    ]


def _line(white: Whitened) -> Array:
    """A rotation and a delay, neither of which is part of a curve's shape."""
    return np.array([np.ones_like(white.frequencies), white.frequencies])


def _without(white: Whitened, curves: Array, others: Array) -> Array:
    root = np.sqrt(white.weights)
    return curves - np.linalg.lstsq((others * root).T, (curves * root).T, rcond=None)[0].T @ others
