"""Blocks of time across all correlated traces: the units that count as independent."""

import numpy as np
from scipy import fft, sparse

from ..conditioning.whitening import Tails, Whitened
from ..statistics.coherence import bed_offsets
from ..values.checks import Array

DRAWS = 1000
_MOST_GROUPS = 16


class Blocks:
    """Overlapping tapered blocks that follow the beds. Only traces that share no beds are kept apart."""

    def __init__(self, white: Whitened) -> None:
        section = white.section
        traces, count = section.data.shape
        independent = section.independent_traces > 0.7 * traces
        groups = min(traces, _MOST_GROUPS) if independent else 1
        self.period = 2 / np.average(white.frequencies, weights=white.passed + 1e-12)
        self.per_group = int(np.clip(count / (4 * self.period), 4, 64))
        self.count = groups * self.per_group
        offsets = 0 if independent else bed_offsets(section.data, section.chance)[:, None]
        rows, times = np.nonzero(white.inner)
        self.beds = ((np.indices(section.data.shape)[1] - offsets) % count)[rows, times]
        position = self.beds * self.per_group / count
        earlier, fraction = position.astype(int), position % 1
        base = rows * groups // traces * self.per_group
        # Sine tapers: their squares add up to one, so each sample keeps its full variance.
        weights = np.r_[np.cos(np.pi / 2 * fraction), np.sin(np.pi / 2 * fraction)]
        blocks = np.r_[base + earlier, base + (earlier + 1) % self.per_group]
        self._sum = sparse.csr_array((weights, (blocks, np.tile(np.arange(len(rows)), 2))), (self.count, len(rows)))
        self.rows, self.times = rows, times

    def deviations(self, terms: Array, among: Array | None = None) -> Array:
        """Each block's sum of `terms` (one per live sample) about their mean, over the chosen samples."""
        among = np.ones(len(terms), bool) if among is None else among
        return self._sum @ np.where(among, terms - terms[among].mean(), 0)

    def multipliers(self, random: np.random.Generator, share: float = 1.0) -> Array:
        """Random block weights. Their Student tails allow for a variance estimated from few blocks."""
        freedom = max(0.75 * share * self.count - 1, 2)
        return random.normal(size=(DRAWS, self.count)) * np.sqrt((freedom + 1) / random.chisquare(freedom, (DRAWS, 1)))


def curvature_and_scatter(
    blocks: Blocks, white: Whitened, tails: Tails, phase: Array, basis: Array
) -> tuple[Array, Array]:
    """The Hessian of the summed cost along the `basis` curves, and the variance of its gradient.

    For independent samples and a true model the two are equal, so their ratio measures the redundancy.
    """
    spectra = white.spectra * np.exp(-1j * phase)
    traces = fft.irfft(spectra)
    changes = np.array([fft.irfft(-1j * curve * spectra) for curve in basis])
    slope = tails.slope(traces)
    bending = np.einsum("ij,ij->j", fft.rfft(slope).conj(), spectra).real * 2 / white.size
    flat = changes.reshape(len(basis), -1)
    curvature = (flat * tails.curvature(traces).ravel()) @ flat.T - (basis * bending) @ basis.T
    # The linear part of the slope cancels over a whole trace, but not within a block.
    slope -= traces * np.sum(slope * traces) / np.sum(traces**2)
    scatter = np.array([np.sum(blocks.deviations(white.live(change * slope)) ** 2) for change in changes])
    return curvature, scatter
