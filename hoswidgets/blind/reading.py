"""Both blind sources, on traces from which one curve of phase has been removed."""

from collections.abc import Callable

import numpy as np

from ..conditioning.whitening import Whitened
from ..statistics import curves
from ..values.caching import cached_property
from ..values.checks import Array
from ..values.evidence import Evidence
from .blocks import Blocks
from .geology import Geology
from .prior import Prior
from .tails import Tails

Half = tuple[str, bool] | None  # "times" or "rows", and whether it is the former half; None for the whole


class Reading:
    """`kinds` are the chances of network.KINDS, where more than this one `shape` has shown them."""

    def __init__(
        self, white: Whitened, blocks: Blocks, shape: Array, prior: Prior | None, kinds: Array | None = None
    ) -> None:
        self.shape, self.white, self.blocks = shape, white, blocks
        self.analytic = white.analytic(shape)
        self.tails, self._prior, self._kinds = Tails(white, self.analytic, blocks), prior, kinds

    @property
    def may_be_geology(self) -> bool:
        """The prior steps aside for a narrower band than it has seen, and for tails that no beds have."""
        if self._prior is None or self.white.sharpness < self._prior.least_sharpness:
            return False
        return self.tails.sign > 0 and not self.tails.plain_spikes

    @cached_property
    def geology(self) -> Geology | None:
        speaks = self.may_be_geology if self._kinds is None else self._kinds[2] > 0
        return Geology(self.white, self.shape[None], self._prior) if speaks and self._prior else None

    @cached_property
    def kinds(self) -> Array:
        if self._kinds is not None:
            return self._kinds
        return (
            self.geology.kinds(np.ones(1), self.tails.odds_on_spikes)
            if self.geology
            else np.array([1 - self.tails.zoned, self.tails.zoned, 0])
        )

    @cached_property
    def split_by(self) -> float:
        """Degrees by which the sources contradict each other, though each is sure of itself; otherwise 0."""
        return curves.conflict(self.tails.curve(0), self.geology.curve()) if self.geology else 0.0

    def evidence(self, half: Half = None, turns: Callable[[Blocks], Array | float] = lambda _: 0.0) -> Evidence:
        """Of the rotation. `turns` gives the radians by which the wavelet has turned at the points of some blocks."""
        independent, zoned, as_geology = self.kinds + 1e-9
        by_tails = self.tails.curve(independent / (independent + zoned), _among(self.blocks, half), turns(self.blocks))
        if not self.geology:
            return by_tails
        by_geology = self.geology.curve(turns(self.geology.blocks), _among(self.geology.blocks, half))
        return curves.mixture([by_tails, by_geology], [independent + zoned, as_geology], "blind")


def _among(blocks: Blocks, half: Half) -> Array | None:
    if half is None:
        return None
    position = getattr(blocks, half[0])
    chosen = (position < (position.min() + position.max()) / 2) == half[1]
    return chosen if chosen.any() else None
