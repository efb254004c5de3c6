"""Evidence from geology: real beds come as steps, thin layers and quiet zones, and those show a wavelet's phase.

The networks of `network.py` read the traces with a curve of phase removed. For one trace, with S their summed score and
R their summed votes, the log-likelihood of that curve and a rotation p is S + Re(R e^-2ip).
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from ..conditioning.whitening import Whitened
from ..statistics.coherence import spread_indices
from ..values.checks import Array
from .cells import time_sums
from .prior import Prior

# benchmarks/weighing.py scores both. A true log-likelihood would have a strength of 1 (Bartlett's identity).
STRENGTH = 0.75  # the length of a trace's summed votes, over their variance
COMMON_ERROR = 0.15  # the share of that variance which all the traces of a survey have in common
_STACKS = 16  # judged: that score the curves. A line counts as two traces at most there, so more would add little
_PASSES = 250  # judged: of a network over a trace, in all, after which the networks' own scatter no longer matters


def any_rotation(resultants: Array) -> Array:
    """ln I0(|R|): the log-likelihood averaged over all rotations."""
    return np.abs(resultants) + np.log(special.i0e(np.abs(resultants)))


@dataclass(frozen=True, eq=False)
class Geology:
    prior: Prior
    name = "geology"
    common_error = COMMON_ERROR

    def votes(self, white: Whitened, analytic: Array) -> Array:
        votes = np.zeros(analytic.shape, np.complex64)
        passes = -(-_PASSES // len(analytic))
        votes[white.inner] = self.prior.read(analytic[None], white.inner, white.sharpness, passes)[0][0]
        return votes * np.float32(self.prior.vote_scale)

    def strength(self, white: Whitened, analytic: Array, variance: float) -> float:
        return STRENGTH * variance

    def scores(self, white: Whitened, phases: Array, edges: Array) -> tuple[Array, Array]:
        """Of the mean trace, with each of `phases` removed: the votes between `edges` of time, and kinds' scores."""
        rows = spread_indices(len(white.spectra), _STACKS)
        inner, counts = white.inner[rows], white.counts[rows].astype(np.float32)
        counts *= len(white.spectra) / len(np.unique(white.section.places[:, 0])) / len(rows)
        versions = white.analytic(phases, rows)
        votes = np.zeros(versions.shape, np.complex64)
        votes[:, inner], scores = self.prior.read(versions, inner, white.sharpness, -(-_STACKS // len(rows)))
        return time_sums(white, votes * counts, edges, rows).sum(axis=1), (scores @ counts[inner]).astype(float)
