"""Blocks of time across all correlated traces: the units that count as independent."""

import numpy as np
from scipy import sparse

from ..conditioning.limits import PULSE_PERIODS
from ..conditioning.whitening import Whitened
from ..values.checks import Array

UNRELATED_ABOVE = 0.7  # judged: the share of traces that are independent, above which they are kept apart
_FREEDOM_PER_BLOCK = 0.75  # judged: degrees of freedom, fewer than one since neighbours overlap by half


class Blocks:
    """Overlapping tapered blocks that follow the beds. Only traces that share no beds are kept apart.

    Their methods take one term for each `inner` point of the whitened traces, or of those in `rows`.
    """

    def __init__(self, white: Whitened, rows: Array | slice = slice(None)) -> None:
        section, inner = white.section, white.inner[rows]
        count = section.data.shape[1]
        unrelated = section.independent_traces > UNRELATED_ABOVE * len(section)
        most_groups, most_in_time = 16, 64  # more blocks would cost time, and not improve a variance
        spacing = 2 * PULSE_PERIODS * white.period  # a whole pulse
        groups = min(len(inner), most_groups) if unrelated else 1
        self._in_time = int(np.clip(count / spacing, 4, most_in_time))
        self.rows, points = np.nonzero(inner)
        self.times = white.times[points]
        self.record_times = white.record_times[rows][inner]
        self.beds = (self.times - section.offsets[rows][self.rows, self.times.astype(int)]) % count
        position = self.beds * self._in_time / count
        earlier, fraction = position.astype(int), position % 1
        # Sine tapers: their squares add up to one, so each point keeps its full variance.
        weights = np.r_[np.cos(np.pi / 2 * fraction), np.sin(np.pi / 2 * fraction)]
        blocks = np.tile(self.rows * self._in_time, 2) + np.r_[earlier, earlier + 1] % self._in_time
        shape = (len(inner) * self._in_time, len(points))
        self._by_trace = sparse.csr_array((weights, (blocks, np.tile(np.arange(len(points)), 2))), shape)
        self._group_starts = -(-np.arange(groups) * len(inner) // groups)

    def _on_each_trace(self, terms: Array, among: Array | None) -> Array:
        centred = terms - terms.mean() if among is None else np.where(among, terms - terms[among].mean(), 0)
        return (self._by_trace @ centred).reshape(-1, self._in_time)

    def deviations(self, terms: Array, among: Array | None = None) -> Array:
        """Each block's sum of `terms` about their mean, over the chosen points. Empty blocks are left out."""
        sums = np.add.reduceat(self._on_each_trace(terms, among), self._group_starts).ravel()
        return sums[sums != 0]

    def repeats(self, terms: Array) -> float:
        """How many traces repeat the same terms: the variance of their sum over what unrelated traces would give."""
        apart = np.sum(np.abs(self._on_each_trace(terms, None)) ** 2)
        return max(float(np.sum(np.abs(self.deviations(terms)) ** 2) / max(apart, 1e-300)), 1.0)


def freedom(deviations: Array) -> float:
    """The degrees of freedom of a variance measured from these blocks."""
    return max(_FREEDOM_PER_BLOCK * len(deviations) - 1, 2)
