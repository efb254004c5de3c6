"""Evidence from geology: real beds come as steps, thin layers and quiet zones, and those show a rotation.

The networks of `network.py` cast a vote at each point, trained so that for one trace of real beds the
log-likelihood of a rotation p is Re(sum of votes * e^-2ip).
"""

import numpy as np
from scipy import special

from ..conditioning.whitening import Whitened
from ..statistics.coherence import spread_indices
from ..values.checks import Array
from ..values.evidence import Evidence
from . import curves
from .blocks import Blocks
from .prior import Prior

SOURCE = "geology"
KIND_CHANCES = np.array([0.3, 0.1, 0.6])  # of network.KINDS before any data: most traces come from the earth
# Degrees. One basin's beds are not quite zero phase by another's standard, however many are read.
BASIN_SPREAD = 5.0
CHANCE_EXCESS = 1.5  # by which a variance from a few dozen blocks may exceed its true value
_MOST_POINTS = 2**14  # at this many, that spread already outweighs the sampling error


def kind_scores(arrow: complex, scores: Array) -> Array:
    """The log-likelihood of each kind. That of geology is averaged over the unknown rotation."""
    return scores + np.array([0, 0, abs(arrow) + np.log(special.i0e(abs(arrow)))])


def curve_of(arrow: complex) -> Evidence:
    return curves.blurred(curves.from_logs((arrow * np.exp(-2j * curves.HALF_TURN)).real, SOURCE), BASIN_SPREAD)


class Geology:
    """The votes of whitened traces, read by the learned `prior`."""

    def __init__(self, white: Whitened, analytic: Array, prior: Prior) -> None:
        count = len(analytic)
        most = min(_MOST_POINTS * count // int(white.inner.sum()), len(white.inner[white.enough_rows]))
        self.rows = spread_indices(count, most)
        self.blocks = Blocks(white, self.rows)
        votes, scores = prior.read(analytic[self.rows], white.inner[self.rows], white.sharpness)
        # Traces that repeat each other count once.
        self.repeats = repeats = max(self.blocks.repeats(votes), len(self.rows) / white.section.independent_traces)
        self.votes = prior.vote_scale * votes / repeats
        found = kind_scores(votes.sum() / repeats, scores.sum(axis=0) / repeats)
        self.kinds = special.softmax(prior.kind_scale * found + np.log(KIND_CHANCES))

    def curve(self, among: Array | None = None) -> Evidence:
        arrow = complex(self.votes.sum() if among is None else self.votes[among].sum())
        # Where the training holds, the variance across the arrow equals its length. More is a sign that it does not.
        across = (self.blocks.deviations(self.votes, among) * np.exp(-1j * np.angle(arrow))).imag
        return curve_of(arrow / max(1.0, float(across @ across) / (abs(arrow) + 1) / CHANCE_EXCESS))
