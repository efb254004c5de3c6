"""Plausible alternatives to a phase fit, by resampling blocks of time across all correlated traces."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import fft, special

from ..statistics.fourier import wrap_phase
from ..values.checks import Array
from .blocks import DRAWS, curvature_and_scatter
from .smooth_phase import PhaseFit, SmoothPhase

_PROBES = np.radians(np.arange(0, 180, 15))  # the likelihood is smooth in angle: these fix it everywhere
_DEGREES = np.arange(-89.5, 90.5, 0.5)


@dataclass(frozen=True, eq=False)
class Rotation:
    """The constant rotation, in degrees, still needed after a fit, and its resampled values."""

    best: float
    draws: Array
    significance: float  # of the likelihood's variation with angle, in standard errors

    @property
    def margin(self) -> float:
        return float(np.quantile(np.abs(wrap_phase(self.draws - self.best)), 0.9))


class Resampler:
    def __init__(self, smooth: SmoothPhase, fit: PhaseFit, random: np.random.Generator) -> None:
        self.smooth, self.white, self.fit, self.random = smooth, smooth.white, fit, random
        self.blocks = smooth.blocks
        self.analytic = self.white.live(self.white.analytic(fit.phase))
        self._costs = self._angle_costs(self.analytic)

    def _angle_costs(self, analytic: Array) -> Array:
        """Each sample's cost at each probe angle, about its mean."""
        costs = np.array([self.smooth.tails.cost((analytic * np.exp(-1j * angle)).real) for angle in _PROBES])
        return costs - costs.mean(axis=0)

    @cached_property
    def _gridless_costs(self) -> Array:
        """Averaged with a grid half a sample away: the delay that suits the whole need not suit a part."""
        between = self.white.analytic(self.fit.phase + np.pi / 2 * self.white.frequencies)
        return (self._costs + self._angle_costs(self.white.live(between))) / 2

    def rotation(self, among: Array | None = None) -> Rotation:
        """Resample the whole curve of likelihood against angle, so that a rival peak shows in the draws."""
        costs = self._costs if among is None else self._gridless_costs
        total = costs.sum(axis=1) if among is None else costs[:, among].sum(axis=1)
        deviations = np.array([self.blocks.deviations(row, among) for row in costs]).T
        share = 1.0 if among is None else float(among.mean())
        curves = np.vstack([total, total + self.blocks.multipliers(self.random, share) @ deviations])
        harmonics = fft.rfft(curves)[:, 1:-1]
        orders = 2 * np.arange(1, harmonics.shape[1] + 1)
        fine = (harmonics @ np.exp(1j * np.outer(orders, np.radians(_DEGREES)))).real
        lowest = fine.argmin(axis=1)
        before, at, after = (fine[np.arange(len(fine)), (lowest + k) % len(_DEGREES)] for k in (-1, 0, 1))
        angles = _DEGREES[lowest] + 0.25 * (before - after) / np.maximum(before - 2 * at + after, 1e-300)
        error = np.sqrt(np.sum(np.abs(fft.rfft(deviations)[:, 1]) ** 2) / 2)
        return Rotation(float(angles[0]), angles[1:], float(np.abs(harmonics[0, 0]) / max(error, 1e-300)))

    def shape_errors(self) -> Array:
        """Draws of the error in the phase's delay and curves, with the rotation that each drags along."""
        basis, redundancy = self.fit.basis, self.smooth.redundancy
        curvature = curvature_and_scatter(self.blocks, self.white, self.smooth.tails, self.fit.phase, basis)[0]
        drag = -curvature[0, 1:] / max(curvature[0, 0], redundancy / np.radians(30) ** 2)
        values, vectors = np.linalg.eigh((curvature[1:, 1:] + np.outer(curvature[0, 1:], drag)) / redundancy)
        terms = self.random.normal(size=(DRAWS, len(values))) / np.sqrt(1 + np.maximum(values, 0)) @ vectors.T
        return terms @ (basis[1:] + drag[:, None])


def joint_margin(first: Rotation, second: Rotation, confidence: float) -> float:
    """How far two independent rotations may differ by chance."""
    return float(np.hypot(first.margin, second.margin) * special.ndtri((1 + confidence) / 2) / special.ndtri(0.95))
