"""Find roughly where a well lies in time, before the costly match.

A few rotations and correlations are enough to tell one alignment from another, so this can look far, and beyond the
limits too. The match then sums only over the lags near the best alignment, and the rest count against it as rivals.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from ..values.checks import Array
from .match import Freedom, Match

_ROTATIONS = np.arange(-180, 180, 45.0)  # judged: a shift of a sixteenth of a period makes up for what lies between
_CORRELATIONS = np.array([0.4, 0.7])  # judged: of a poor tie and of a good one
_AROUND = 1.25  # judged: periods each side of the best alignment, which take in every rotation of it
BEYOND = 1.5  # judged: periods past each limit in which a rising likelihood shows


@dataclass(frozen=True)
class Search:
    lags: tuple[float, float]  # around the best alignment that is allowed
    log_rivals: float  # the log odds of all others against it
    beyond: float  # the chance that the well lies past a limit

    @property
    def at_limit(self) -> bool:
        return self.beyond > 0.1


def searched(matches: list[Match], freedom: Freedom, period: float) -> Search:
    """`matches` are of the traces that may be the well's, over the allowed lags and BEYOND."""
    lags, slack = matches[0].lags, 2.5 * matches[0].cell

    def between(low: float, high: float) -> slice:
        return slice(*np.searchsorted(lags, [low - slack, high + slack]).tolist())

    def sums(part: slice) -> Array:
        """Shaped (trace, rotation, correlation, kind of walk)."""
        return np.array([match.log_sums(_ROTATIONS, _CORRELATIONS, part) for match in matches])

    low, high = freedom.limits
    allowed = sums(between(low, high))
    trace, rotation = np.unravel_index(allowed.argmax(), allowed.shape)[:2]
    delays = matches[trace].delays(_ROTATIONS[rotation], _CORRELATIONS, between(low, high))
    near = max(delays.min() - _AROUND * period, low), min(delays.max() + _AROUND * period, high)
    best, inside, whole = (special.logsumexp(each) for each in (sums(between(*near)), allowed, sums(slice(None))))
    rivals = whole - best + np.log(max(-np.expm1(min(best - whole, 0)), 1e-300))
    return Search(near, float(rivals), float(-np.expm1(inside - whole)))
