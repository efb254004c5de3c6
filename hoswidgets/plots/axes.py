"""Scales, whichever library draws them."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from ..values.checks import Array
from ..values.evidence import DEGREES, STEP, Evidence, wrapped


def clip_level(data: Array, gain: float = 0.0) -> float:
    """The amplitude that saturates the display: the 98th percentile, lowered by `gain` dB."""
    sizes = np.abs(data.ravel()[:: max(1, data.size // 100_000) | 1])
    return float(np.percentile(sizes[sizes > 0], 98) if sizes.any() else 1.0) / 10 ** (gain / 20)


def at_level_of(before: Array, after: Array) -> Array:
    """For display: `after`, with the smooth level against time that `before` has."""
    wanted, found = (
        ndimage.gaussian_filter1d(np.mean(np.square(each, dtype=float), axis=0), each.shape[1] / 20)
        for each in (before, after)
    )
    return after * np.sqrt(wanted / (found + 1e-300))


@dataclass(frozen=True)
class PhaseAxis:
    """A turn, or half of one for blind evidence, about the tick nearest the answer, so that no peak is cut in two."""

    centre: int
    reach: int

    @classmethod
    def of(cls, evidence: Evidence) -> "PhaseAxis":
        reach = 90 if evidence.blind else 180
        peak = evidence.phase if evidence.resolved or evidence.blind else DEGREES[evidence.probability.argmax()]
        return cls(round(peak / (reach / 2)) * reach // 2 if evidence.ruled_out else 0, reach)

    @property
    def limits(self) -> tuple[int, int]:
        return self.centre - self.reach, self.centre + self.reach

    @property
    def degrees(self) -> Array:
        return np.arange(self.limits[0], self.limits[1] + STEP / 2, STEP)

    def heights(self, evidence: Evidence) -> Array:
        return np.interp(self.degrees, DEGREES, evidence.probability / evidence.probability.max(), period=360)

    def ticks(self, count: int) -> list[tuple[float, str]]:
        return [(place, f"{wrapped(place):.4g}") for place in np.linspace(*self.limits, count).tolist()]
