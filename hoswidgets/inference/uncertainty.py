"""How far to trust any method's wavelet.

The smooth phase fit and its resampling give wavelets that the data support. A margin or a band is
the distance from the method's wavelet that holds 90% of them, so a method that strays gets a wide one.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import fft

from ..statistics.spectra import BIN_CENTRES
from ..values import fourier
from ..values.checks import Array
from ..values.estimate import Band, Diagnostic, Uncertainty
from ..values.wavelet import Wavelet
from . import diagnostics
from .blocks import DRAWS
from .problem import Problem
from .resampling import Resampler
from .smooth_phase import aligned_phases, best_fit, mean_spectrum, probabilities

WIDEST_RESOLVED = 35.0  # degrees
_NO_IDEA = 81.0  # the margin that holds 90% of all angles
_BAND_DRAWS = 200
_LEAST_SIMILARITY = 0.8


@dataclass(frozen=True, eq=False)
class Claim:
    """What a method reports, and what else bears on trusting it."""

    wavelet: Wavelet
    phase: float
    order: int  # of the statistics that gave the phase
    refined: bool  # better than the smooth fit, so its distance from that fit is no error
    noise_share: float | None
    colour: Callable[[Array], Array]  # the amplitude correction that was applied, by frequency in hertz
    about_input: tuple[Diagnostic, ...]


def assess(problem: Problem, claim: Claim) -> Uncertainty:
    smooth, white, random = problem.smooth_phase, problem.whitened, problem.random()
    fits = smooth.fit_all()
    hertz = white.frequencies / (2 * problem.dt)
    colour = claim.colour(hertz)
    favoured = mean_spectrum(fits, white) * colour
    resampler = Resampler(smooth, best_fit(fits), random)
    rotation = resampler.rotation()

    # Each draw picks a model by its probability, then adds errors of shape and of rotation.
    phases = aligned_phases(fits, white)
    models = random.choice(len(fits), DRAWS, p=probabilities(fits))
    shapes, turns = resampler.shape_errors(), fourier.wrap_phase(rotation.draws - rotation.best)
    amplitude = white.amplitude * colour
    constants = np.array([fourier.constant_phase(amplitude * np.exp(1j * phase)) for phase in phases])
    intercept, slope = _line_fit(white.frequencies, amplitude**2)
    drawn = constants[models] + turns + np.degrees(shapes @ intercept)

    gap = float(fourier.wrap_phase(claim.phase - fourier.constant_phase(favoured)))
    centre = claim.phase - gap if claim.refined else claim.phase
    margin, own_margin = (
        float(np.quantile(np.abs(fourier.wrap_phase(drawn - about)), 0.9)) for about in (centre, claim.phase - gap)
    )
    if claim.refined:
        margin = max(margin, abs(gap))
    gaussian = diagnostics.near_gaussian(problem)
    halves, reach = diagnostics.differing_halves(resampler) if not gaussian else (None, 0.0)
    margin = max(margin, reach, _NO_IDEA if gaussian else 0.0)
    narrow = diagnostics.narrow_band(problem)
    bright = diagnostics.bright_event(problem, resampler)
    unskewed = diagnostics.no_skewness(problem) if claim.order == 3 else None
    reference = problem.wavelet_of(favoured).aligned_with(claim.wavelet)
    similarity = reference.similarity(claim.wavelet)
    # Where the heavy tails are partly bright zones, they do not vouch for a phase: ask more of the angle.
    angle_matters = rotation.significance >= min(1.8 * smooth.excess_redundancy, 2.5)
    informative = not gaussian and angle_matters and own_margin <= WIDEST_RESOLVED
    strays = informative and not claim.refined and abs(gap) > max(own_margin, 10)
    misshapen = informative and similarity < _LEAST_SIMILARITY
    resolved = informative and margin <= WIDEST_RESOLVED and not (narrow or unskewed or misshapen)
    if not resolved and not informative:
        margin = max(margin, WIDEST_RESOLVED)
    found = [
        gaussian,
        narrow,
        unskewed,
        diagnostics.little_data(problem),
        bright,
        halves,
        *claim.about_input,
        diagnostics.disagreement(abs(gap)) if strays else None,
        diagnostics.poor_shape(similarity) if misshapen else None,
    ]
    if not resolved and not any(found):
        found.append(diagnostics.wide_margin(margin))

    few = slice(_BAND_DRAWS)
    if gaussian:
        turns = random.uniform(-90, 90, DRAWS)
    delays = np.outer(shapes[few] @ slope, white.frequencies)
    errors = phases[models[few]] + shapes[few] - delays + np.radians(turns[few, None]) - np.angle(favoured)
    wavelet_band, phase_band = _bands(problem, claim, reference, errors, random)
    noise = problem.spectrum.noise_share if claim.noise_share is None else claim.noise_share
    return Uncertainty(
        min(margin, 90.0),
        bool(resolved),
        smooth.independent_samples,
        float(np.sqrt(noise)),
        wavelet_band,
        phase_band,
        tuple(diagnostic for diagnostic in found if diagnostic),
    )


def _line_fit(x: Array, weights: Array) -> Array:
    """Two rows that give the intercept and the slope of a weighted straight-line fit."""
    root = np.sqrt(weights)
    return np.linalg.pinv(np.c_[root, root * x]) * root


def _bands(
    problem: Problem, claim: Claim, reference: Wavelet, phase_errors: Array, random: np.random.Generator
) -> tuple[Band, Band]:
    """Apply the drawn errors of phase, and errors of amplitude, to the wavelet that the data favour."""
    wavelet = claim.wavelet
    size = fourier.padded_size(len(wavelet.amplitudes))
    hertz, own = wavelet.spectrum(size)
    base = own
    if not claim.refined:
        on_grid = reference.at(wavelet.times)
        base = Wavelet(on_grid / np.abs(on_grid).max(), wavelet.dt, wavelet.t0).spectrum(size)[1]
    fractions = hertz * 2 * problem.dt
    log_errors = problem.condensed[1].log_errors
    gains = random.normal(size=(len(phase_errors), log_errors.shape[1])) @ log_errors.T / 2
    draws = np.array(
        [
            base
            * np.exp(np.interp(fractions, BIN_CENTRES, np.clip(gain, -1, 1)))
            * np.interp(fractions, problem.whitened.frequencies, np.exp(1j * error))
            for gain, error in zip(gains, phase_errors, strict=True)
        ]
    )
    samples = fft.irfft(draws * np.exp(2j * np.pi * hertz * wavelet.t0))[:, : len(wavelet.amplitudes)]
    samples *= (np.linalg.norm(wavelet.amplitudes) / np.linalg.norm(samples, axis=1))[:, None]
    reach = np.quantile(np.abs(samples - wavelet.amplitudes), 0.9, axis=0)
    inside, degrees = wavelet.phase_spectrum(size)
    turn = np.degrees(np.quantile(np.abs(np.angle(draws * own.conj())), 0.9, axis=0))[np.isin(hertz, inside)]
    return (
        Band(wavelet.times, wavelet.amplitudes - reach, wavelet.amplitudes + reach),
        Band(inside, degrees - turn, degrees + turn),
    )
