"""How far to trust any method's wavelet.

The smooth phase fit and its resampling give wavelets that the data support. A margin or a band holds
90% of them as well as the method's own wavelet, so a method that strays gets a wide one.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import fft

from ..statistics import fourier
from ..statistics.spectra import BIN_CENTRES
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
    power_kept: float  # by decimation; the rest was noise
    colour: Callable[[Array], Array]  # the amplitude correction that was applied, by frequency in hertz
    about_input: tuple[Diagnostic, ...]


class _Draws:
    """Phase spectra that the data support. Each picks a model by its probability, then errs in shape and angle."""

    def __init__(self, problem: Problem, colour: Callable[[Array], Array], random: np.random.Generator) -> None:
        white, fits = problem.whitened, problem.smooth_phase.fit_all()
        tilt = colour(white.frequencies / (2 * problem.dt))
        self.favoured = mean_spectrum(fits, white) * tilt
        self.phase = fourier.constant_phase(self.favoured)
        self.resampler = Resampler(problem.smooth_phase, best_fit(fits), random)
        self.rotation = self.resampler.rotation()
        phases, models = aligned_phases(fits, white), random.choice(len(fits), DRAWS, p=probabilities(fits))
        shapes, amplitude = self.resampler.shape_errors(), white.amplitude * tilt
        self.turns = fourier.wrap_phase(self.rotation.draws - self.rotation.best)
        intercept, slope = _line_fit(white.frequencies, amplitude**2)
        of_models = np.array([fourier.constant_phase(amplitude * np.exp(1j * phase)) for phase in phases])
        self._constants = of_models[models] + self.turns + np.degrees(shapes @ intercept)
        shapes, models = shapes[:_BAND_DRAWS], models[:_BAND_DRAWS]
        self.curves = phases[models] + shapes - np.outer(shapes @ slope, white.frequencies) - np.angle(self.favoured)

    def margin(self, phase: float) -> float:
        """The distance from `phase` that holds 90% of the draws' constant phases."""
        return float(np.quantile(np.abs(fourier.wrap_phase(self._constants - phase)), 0.9))


def assess(problem: Problem, claim: Claim) -> Uncertainty:
    smooth, random = problem.smooth_phase, problem.random()
    draws = _Draws(problem, claim.colour, random)
    resampler = draws.resampler

    # First what the data can tell at all. Heavy tails that are partly bright zones do not vouch for a phase.
    gaussian, zoned = diagnostics.near_gaussian(problem), smooth.has_bright_zones
    angle_matters = draws.rotation.significance >= (3.2 if zoned else min(1.8 * smooth.excess_redundancy, 2.5))
    blind = bool(gaussian) or (zoned and not angle_matters)
    own_margin = draws.margin(draws.phase)
    informative = not blind and angle_matters and own_margin <= WIDEST_RESOLVED
    halves, reach = (None, 0.0) if gaussian else diagnostics.differing_halves(resampler)

    # Then how this method's answer stands against that.
    gap = abs(float(fourier.wrap_phase(claim.phase - draws.phase)))
    margin = max(own_margin, gap) if claim.refined else draws.margin(claim.phase)
    margin = min(90.0, max(margin, reach, _NO_IDEA if blind else 0 if informative else WIDEST_RESOLVED))
    reference = problem.wavelet_of(draws.favoured).aligned_with(claim.wavelet)
    similarity = reference.similarity(claim.wavelet)
    vetoes = [
        gaussian,
        diagnostics.narrow_band(problem),
        diagnostics.no_skewness(problem) if claim.order == 3 else None,
        diagnostics.poor_shape(similarity) if informative and similarity < _LEAST_SIMILARITY else None,
    ]
    resolved = informative and margin <= WIDEST_RESOLVED and not any(vetoes)
    strays = informative and not claim.refined and gap > max(own_margin, 10)
    explained = resolved or strays or halves or any(vetoes)
    cautions = [
        None if explained else diagnostics.weak_phase(margin, zoned),
        diagnostics.little_data(problem),
        diagnostics.bright_event(problem, resampler),
        halves,
        *claim.about_input,
        diagnostics.disagreement(gap) if strays else None,
    ]

    turns = random.uniform(-90, 90, _BAND_DRAWS) if blind else draws.turns[:_BAND_DRAWS]
    wavelet_band, phase_band = _bands(problem, claim, reference, draws.curves + np.radians(turns[:, None]), random)
    noise = problem.spectrum.noise_share if claim.noise_share is None else claim.noise_share
    return Uncertainty(
        phase_margin=float(margin),
        phase_resolved=bool(resolved),
        independent_samples=smooth.independent_samples,
        noise_level=float(np.sqrt(1 - claim.power_kept * (1 - noise))),
        wavelet_band=wavelet_band,
        phase_band=phase_band,
        diagnostics=tuple(filter(None, vetoes + cautions)),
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
    draws *= np.where((draws @ own.conj()).real < 0, -1, 1)[:, None]  # polarity is a convention, not an error
    samples = fft.irfft(draws * np.exp(2j * np.pi * hertz * wavelet.t0))[:, : len(wavelet.amplitudes)]
    samples *= (np.linalg.norm(wavelet.amplitudes) / np.linalg.norm(samples, axis=1))[:, None]
    inside, degrees = wavelet.phase_spectrum(size)
    turns = np.angle(draws * own.conj(), deg=True)[:, np.isin(hertz, inside)]
    return _band(wavelet.times, wavelet.amplitudes, samples), _band(inside, degrees, degrees + turns)


def _band(axis: Array, estimate: Array, draws: Array) -> Band:
    """The middle 90% of the draws, stretched where need be to take in the estimate."""
    lower, upper = np.quantile(draws, [0.05, 0.95], axis=0)
    return Band(axis, np.minimum(lower, estimate), np.maximum(upper, estimate))
