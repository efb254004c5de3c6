"""How far to trust any blind method's wavelet.

Every method is held against the same curve of evidence. Its margin is the distance from its own phase that
holds 90% of that curve, so a method that strays gets a wide one.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..statistics import fourier
from ..statistics.spectra import BIN_CENTRES
from ..statistics.threads import one_blas_thread
from ..values.checks import Array
from ..values.estimate import Band, Diagnostic, Uncertainty
from ..values.evidence import WIDEST_RESOLVED, Evidence, wrapped
from ..values.wavelet import Wavelet
from . import bands, curves, diagnostics
from .problem import Problem

_LEAST_SIMILARITY = 0.8  # a wavelet a quarter turn off still scores this, so a lower one has the wrong shape
_HARMLESS_GAP = 10.0  # degrees between a method's phase and the evidence's that need no remark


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
    longer: bool  # whether the source would allow a much longer window


@one_blas_thread
def assess(problem: Problem, claim: Claim) -> Uncertainty:
    blind = problem.blind
    favoured = blind.spectrum() * claim.colour(problem.whitened.frequencies / (2 * problem.dt))
    reference = problem.wavelet_of(favoured).aligned_with(claim.wavelet)
    evidence = _evidence(problem, claim, favoured)
    margin, similarity = evidence.margin_about(claim.phase), reference.similarity(claim.wavelet)
    vetoes = [
        diagnostics.no_skewness(blind) if claim.order == 3 else None,
        diagnostics.poor_shape(similarity) if evidence.resolved and similarity < _LEAST_SIMILARITY else None,
    ]
    resolved = margin <= WIDEST_RESOLVED and not any(vetoes)
    noise = problem.spectrum.noise_share if claim.noise_share is None else claim.noise_share
    wavelet_band, phase_band = _bands(problem, claim.wavelet, claim.wavelet if claim.refined else reference)
    return Uncertainty(
        evidence=evidence,
        phase_margin=margin,
        phase_resolved=resolved,
        independent_samples=blind.smooth.independent_samples,
        noise_level=float(np.sqrt(1 - claim.power_kept * (1 - noise))),
        wavelet_band=wavelet_band,
        phase_band=phase_band,
        diagnostics=tuple(filter(None, vetoes + _cautions(problem, claim, evidence, margin))),
    )


def _evidence(problem: Problem, claim: Claim, favoured: Array) -> Evidence:
    """The blind evidence, for the wavelet as it is reported.

    Where the phase is curved, its constant depends on how the frequencies are weighted, so on the colour.
    A refined wavelet knows its shape better than the smooth fit: the curve moves to it, and widens by the move.
    """
    evidence = problem.blind.evidence
    turn = float(wrapped((claim.phase if claim.refined else fourier.constant_phase(favoured)) - evidence.phase, 180))
    moved = evidence.rotated(turn) if abs(turn) > 0.01 else evidence
    return curves.blurred(moved, abs(turn) / 2) if claim.refined else moved


def _cautions(problem: Problem, claim: Claim, evidence: Evidence, margin: float) -> list[Diagnostic | None]:
    blind, gap = problem.blind, abs(float(wrapped(claim.phase - evidence.phase, 180)))
    rift = blind.rift and diagnostics.differing_halves(blind.rift)
    rift = rift or (diagnostics.differing_sources(blind.main.split_by) if blind.main.split_by else None)
    if evidence.resolved:
        strays = gap > max(evidence.margin, _HARMLESS_GAP) or margin > WIDEST_RESOLVED
        reasons = [rift, diagnostics.disagreement(gap) if strays else None]
    else:
        reasons = [diagnostics.near_gaussian(blind, claim.longer), diagnostics.narrow_band(problem), rift]
        reasons = reasons if any(reasons) else [diagnostics.weak_phase(blind, claim.longer)]
    return [
        *reasons,
        diagnostics.little_data(blind, claim.longer),
        diagnostics.bright_event(problem),
        *claim.about_input,
    ]


def _bands(problem: Problem, wavelet: Wavelet, favoured: Wavelet) -> tuple[Band, Band]:
    white, random = problem.whitened, problem.random()
    fractions, log_errors = bands.frequencies_for(wavelet) * 2 * problem.dt, white.spectrum.log_errors
    gains = np.clip(random.normal(size=(bands.DRAWS, log_errors.shape[1])) @ log_errors.T / 2, -1, 1)
    turns = np.exp(1j * problem.blind.phase_errors(bands.DRAWS, random))
    errors = [
        np.exp(np.interp(fractions, BIN_CENTRES, gain)) * np.interp(fractions, white.frequencies, turn)
        for gain, turn in zip(gains, turns, strict=True)
    ]
    return bands.bands(wavelet, favoured, np.array(errors), either_polarity=True)
