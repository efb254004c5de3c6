"""How far to trust any blind method's wavelet.

Every method is held against the same curve of evidence. Its margin is the distance from its own phase that
holds 90% of that curve, so a method that strays gets a wide one.
"""

from dataclasses import dataclass

import numpy as np

from ..blind.shape import without_blue
from ..statistics import bands, curves, fourier
from ..statistics.spectra import BIN_CENTRES
from ..statistics.threads import one_blas_thread
from ..values.checks import Array
from ..values.estimate import Diagnostic, Uncertainty
from ..values.evidence import WIDEST_RESOLVED, Evidence, wrapped
from ..values.wavelet import Wavelet
from . import diagnostics
from .absorption import FRACTIONS, absorption_of, weighed_variation
from .problem import Problem

_LEAST_SIMILARITY = 0.8  # judged: a wavelet a quarter turn off still scores this, so less means a wrong shape
_HARMLESS_GAP = 10.0  # judged: degrees between a method's phase and the evidence's that need no remark


@dataclass(frozen=True, eq=False)
class Claim:
    """What a method reports, and what else bears on trusting it."""

    wavelet: Wavelet
    phase: float
    order: int  # of the statistics that gave the phase
    refined: bool  # better than the smooth fit, so its distance from that fit is no error
    noise_share: float | None
    power_kept: float  # by decimation; the rest was noise
    turning: bool | None  # whether its phase turns with time, if the method assumes so
    fixed_length: bool
    about_input: tuple[Diagnostic, ...]
    longer: bool  # whether the source would allow a much longer window


@one_blas_thread
def assess(problem: Problem, claim: Claim) -> Uncertainty:
    blind = problem.blind
    favoured = blind.spectrum() * problem.shape.colour(problem.whitened.frequencies)
    reference = problem.wavelet_of(favoured).aligned_with(claim.wavelet)
    evidence, by_rate = _evidence(problem, claim)
    margin, similarity = evidence.margin_about(claim.phase), reference.similarity(claim.wavelet)
    vetoes = [
        diagnostics.no_skewness(problem) if claim.order == 3 else None,
        diagnostics.poor_shape(similarity) if evidence.resolved and similarity < _LEAST_SIMILARITY else None,
    ]
    resolved = margin <= WIDEST_RESOLVED and not any(vetoes)
    noise = problem.spectrum.noise_share if claim.noise_share is None else claim.noise_share
    errors, rotations = _errors(problem)
    fractions = bands.frequencies_for(claim.wavelet) * 2 * problem.dt
    wavelet_band, phase_band = bands.bands(
        claim.wavelet,
        claim.wavelet if claim.refined else reference,
        np.exp(bands.resampled(errors, FRACTIONS, fractions) + 1j * rotations[:, None]),
        either_polarity=True,
    )
    return Uncertainty(
        evidence=evidence,
        phase_margin=margin,
        phase_resolved=resolved,
        independent_samples=problem.independent_samples,
        noise_level=float(np.sqrt(1 - claim.power_kept * (1 - noise))),
        wavelet_band=wavelet_band,
        phase_band=phase_band,
        diagnostics=tuple(filter(None, vetoes + _cautions(problem, claim, evidence, margin))),
        families=problem.shape.families,
        absorption=absorption_of(problem),
        variation=weighed_variation(problem, by_rate, errors, turning=claim.turning, fixed_length=claim.fixed_length),
    )


def _evidence(problem: Problem, claim: Claim) -> tuple[Evidence, Array]:
    """The blind evidence, and its part for each rate of dispersion, for the wavelet as it is reported.

    A refined wavelet knows its shape better than the smooth fit: the curve moves to it, and widens by half the move.
    """
    evidence, by_rate = problem.blind.evidence, problem.blind.by_rate
    if not claim.refined:
        return evidence, by_rate
    turn = float(wrapped(claim.phase - evidence.phase, 180))
    spread = abs(turn) / 2
    return curves.blurred(evidence.rotated(turn), spread), curves.widened(curves.turned(by_rate, turn), spread)


def _cautions(problem: Problem, claim: Claim, evidence: Evidence, margin: float) -> list[Diagnostic | None]:
    gap = abs(float(wrapped(claim.phase - evidence.phase, 180)))
    conflict = diagnostics.changing_phase(problem.blind.field) or diagnostics.differing_sources(problem.blind)
    if evidence.resolved:
        strays = gap > max(evidence.margin, _HARMLESS_GAP) or margin > WIDEST_RESOLVED
        reasons = [conflict, diagnostics.disagreement(gap) if strays else None]
    else:
        reasons = [diagnostics.near_gaussian(problem, claim.longer), diagnostics.narrow_band(problem), conflict]
        reasons = reasons if any(reasons) else [diagnostics.weak_phase(problem, claim.longer)]
    return [
        *reasons,
        diagnostics.little_data(problem, claim.longer),
        diagnostics.bright_event(problem),
        *claim.about_input,
    ]


def _errors(problem: Problem) -> tuple[Array, Array]:
    """Draws of the true log spectrum less the favoured one: its shape over FRACTIONS, and its rotation in radians."""
    white, shape, random = problem.whitened, problem.shape, problem.random()
    log_errors = white.spectrum.log_errors
    gains = np.clip(random.normal(size=(bands.DRAWS, log_errors.shape[1])) @ log_errors.T / 2, -1, 1)
    slopes = shape.blue_spread * random.normal(size=(bands.DRAWS, 1))
    colours = np.log(without_blue(slopes, FRACTIONS, white.spectrum.mean_frequency))
    colours -= colours @ fourier.hats(FRACTIONS, np.array([white.spectrum.mean_frequency]))
    shapes = bands.resampled(shape.draws(bands.DRAWS, random) - shape.curve, white.frequencies, FRACTIONS)
    errors = bands.resampled(gains, BIN_CENTRES, FRACTIONS) + colours + 1j * shapes
    evidence = problem.blind.evidence
    return errors, np.radians(curves.draws(evidence, bands.DRAWS, random) - evidence.phase)
