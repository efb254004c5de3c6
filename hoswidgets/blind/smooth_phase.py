"""Fit the shape of the phase spectrum by the likelihood of the whitened traces.

The log-likelihood is divided by the redundancy of the points, so that a model's evidence (by Laplace's
approximation) counts independent samples only.
"""

from dataclasses import dataclass

import numpy as np
from scipy import fft, optimize, special

from ..conditioning.whitening import Whitened
from ..statistics import fourier
from ..statistics.coherence import spread_indices
from ..statistics.rotation import ANGLES, kurtosis_by_angle
from ..values.caching import cached_property
from ..values.checks import Array
from .densities import Density, HeavyTails, LightTails, information
from .families import Curve, PhaseModel

_FEWEST_DEGREES = 4.0  # judged: heavier tails would reward cancelling the pulse's ringing over sharpening its peak


@dataclass(frozen=True, eq=False)
class PhaseFit:
    family: str
    phase: Array
    basis: Array  # the constant, then the model's shapes
    log_evidence: float
    log_share: float  # of the prior that lies near the fit: the Occam factor, with the chance of the model


class SmoothPhase:
    """The fits of every phase model to one window. `sign` is -1 for light tails."""

    def __init__(self, white: Whitened, models: list[PhaseModel], sign: float) -> None:
        self.white, self._sign = white, sign
        self._rows = white.enough_rows
        self.models = models
        self._starts = [max(map(self._turned, model.starts), key=lambda start: start[0]) for model in self.models]
        kurtosis, start = max(self._starts, key=lambda start: start[0])
        samples = white.analytic(start).real[white.inner]
        natural: Density = HeavyTails.fitted(samples) if sign > 0 else LightTails(-max(kurtosis, 0.01))
        self.density = HeavyTails(max(natural.degrees, _FEWEST_DEGREES)) if isinstance(natural, HeavyTails) else natural
        self.information_per_sample = information(natural, samples)
        self._steepness = information(self.density, samples)

    @property
    def redundancy(self) -> float:
        """Points per independent sample, by which a sum of log-likelihoods overstates the evidence."""
        return self.white.points / self.white.independent_samples

    @cached_property
    def fits(self) -> list[PhaseFit]:
        fits: list[PhaseFit] = []
        for model, (_, start) in zip(self.models, self._starts, strict=True):
            best_so_far = [fit.phase for fit in sorted(fits, key=lambda fit: fit.log_evidence)[-1:]]
            fits.append(self._fit(model, [start, *best_so_far]))
        return fits

    @property
    def curve_gain(self) -> float:
        """The log odds on a curved phase, if the reflectors are independent."""
        constant, *others = (fit.log_evidence for fit in self.fits)
        return float(special.logsumexp(others) - constant) if others else -np.inf

    @property
    def near_curved(self) -> float:
        """The chance, before any data, of a curve as near the fitted one as the data allow."""
        constant, *others = self.fits
        share = special.logsumexp([fit.log_share for fit in others]) - constant.log_share
        return float(np.exp(share + np.log(self.models[0].chance)))

    @cached_property
    def curved(self) -> Curve | None:
        """The mean of the curved models' fits. Its errors are those within the likeliest, and those between them."""
        if not (fits := self.fits[1:]):
            return None
        white, chances = self.white, special.softmax([fit.log_evidence for fit in fits])
        best, aligned = fits[chances.argmax()], []
        for fit in fits:  # each with the delay and the polarity that bring its wavelet onto the likeliest one
            match, shift = fourier.peak_of(white.amplitude**2 * np.exp(1j * (fit.phase - best.phase)))
            aligned.append(np.exp(1j * (fit.phase - best.phase + np.pi * (white.frequencies * shift + (match < 0)))))
        mean = chances @ aligned
        between = np.angle(aligned * mean.conj()) * np.sqrt(chances)[:, None]
        shares = {fit.family: float(chances @ [each.family == fit.family for each in fits]) for fit in fits}
        phase = best.phase + np.angle(mean)
        return Curve(phase - white.vote_weights @ phase, shares, np.vstack([self.shape_errors(best), between]))

    def _few_rows(self, points: int = 12_000) -> Array:
        """Traces that hold about so many `points`: enough to rank starting curves, or to measure a curvature."""
        return spread_indices(len(self.white.spectra), points // self.white.grid)

    def _turned(self, curve: Array) -> tuple[float, Array]:
        """The most extreme kurtosis that any rotation gives this curve, and the curve so rotated."""
        white, angles = self.white, ANGLES[::8]
        rows = self._few_rows()
        kurtosis = self._sign * kurtosis_by_angle(white.analytic(curve, rows)[white.inner[rows]], angles)
        return float(kurtosis.max()), curve + np.radians(angles[kurtosis.argmax()])

    def _changes(self, spectra: Array, curves: Array) -> tuple[Array, Array]:
        """The traces, and their derivative along each of these phase curves."""
        white = self.white
        return fft.irfft(spectra, white.grid), fft.irfft(-1j * curves[:, None, : white.bins] * spectra, white.grid)

    def _against(self, slopes: Array, spectra: Array) -> Array:
        return np.vecdot(fft.rfft(slopes)[:, : self.white.bins].T, spectra.T) * 2 / self.white.grid

    def cost(self, phase: Array) -> tuple[float, Array]:
        """The negative log-likelihood of the independent samples, and its gradient at each frequency."""
        white = self.white
        spectra, gradient = white.without(phase, self._rows), np.zeros(len(phase))
        total, slopes = self.density.total_and_slopes(fft.irfft(spectra, white.grid))
        gradient[: white.bins] = self._against(slopes, spectra).imag
        weight = len(white.spectra) / len(spectra) / self.redundancy
        return total * weight, gradient * weight

    def _fit(self, model: PhaseModel, curves: list[Array]) -> PhaseFit:
        """Climb from whichever of `curves` suits the model best."""
        weights = self.white.weights
        basis = np.vstack([np.ones_like(weights), model.shapes])
        prior = np.r_[0, np.ones(len(model.shapes))]
        overlap = (basis * weights) @ basis.T
        ridge = 0.01  # keeps the constant's curvature positive, alike in every model
        expected = self._steepness * self.white.independent_samples * overlap + np.diag(np.maximum(prior, ridge))
        root = np.linalg.cholesky(expected)
        to_terms = np.linalg.inv(root).T  # the optimiser works where the expected curvature is the identity
        projection = np.linalg.solve(overlap + 1e-4 * np.diag(prior), basis * weights)
        starts = [projection @ (curve - model.mean) for curve in curves]
        start = starts[0]
        if len(starts) > 1:
            start = min(starts, key=lambda terms: self.cost(model.mean + terms @ basis)[0] + prior @ terms**2 / 2)

        def penalised(position: Array) -> tuple[float, Array]:
            terms = start + to_terms @ position
            cost, gradient = self.cost(model.mean + terms @ basis)
            return cost + prior @ terms**2 / 2, to_terms.T @ (basis @ gradient + prior * terms)

        options = {"maxiter": 40, "gtol": 0.05, "ftol": 1e-12}  # gtol is in standard errors from the best fit
        found = optimize.minimize(penalised, np.zeros(len(basis)), jac=True, method="L-BFGS-B", options=options)
        evidence = np.log(model.chance) - found.fun - np.log(np.diag(root)).sum()
        terms = start + to_terms @ found.x
        share = evidence + found.fun - prior @ terms**2 / 2
        return PhaseFit(model.family, model.mean + terms @ basis, basis, float(evidence), float(share))

    def shape_errors(self, fit: PhaseFit) -> Array:
        """Rows that, times a standard normal vector, give a plausible error of the fit's shape.

        The shapes are orthogonal to a rotation over the weighted band, so that error is separate.
        """
        white, shapes = self.white, fit.basis[1:]
        if not len(shapes):
            return shapes
        rows = self._few_rows()
        spectra, within = white.without(fit.phase, rows), shapes[:, : white.bins]
        traces, changes = self._changes(spectra, shapes)
        flat, bending = changes.reshape(len(shapes), -1), self._against(self.density.slope(traces), spectra).real
        hessian = (flat * self.density.curvature(traces).ravel()) @ flat.T - (within * bending) @ within.T
        values, vectors = np.linalg.eigh(hessian * len(white.spectra) / len(rows) / self.redundancy)
        return (vectors / np.sqrt(1 + np.maximum(values, 0))).T @ shapes
