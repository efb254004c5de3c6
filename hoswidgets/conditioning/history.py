"""Signs of what was done to the traces before they came here. None of it can be undone, only allowed for."""

import numpy as np

from ..statistics.coherence import spread_indices
from ..statistics.warping import quick_analytic
from ..values.checks import Array
from .section import Section

_SAMPLED = 2**16
_MOST_BITS = 12  # finer steps lie below the whitening's water level
_AGC_PERIODS = 20  # the stretch over which the level is measured: twice a short AGC's window
_AGC_STEADINESS = 0.7  # of the variance that Gaussian traces show over such stretches; the earth gives more


def bits(data: Array) -> int | None:
    """The number of bits that would hold these samples, if they lie on a few evenly spaced levels."""
    sample = data[spread_indices(len(data), _SAMPLED // data.shape[1])]
    levels = np.unique(sample)
    if not 2 < len(levels) < min(sample.size / 3, 2**_MOST_BITS):
        return None
    steps = np.diff(levels) / np.diff(levels).min()
    count = np.log2(steps.sum() + 1)
    return int(np.ceil(count - 1e-6)) if count <= _MOST_BITS and np.abs(steps - steps.round()).max() < 0.05 else None


def has_short_agc(section: Section) -> bool:
    """Whether the level is steadier than even Gaussian reflectivity would leave it."""
    stretch = round(_AGC_PERIODS * section.period)
    count = section.data.shape[1] // stretch
    rows = spread_indices(len(section), _SAMPLED // section.data.shape[1])
    whole = section.live[rows, : count * stretch].reshape(len(rows), count, stretch).all(axis=2)
    if (independent := whole.sum() * min(section.independent_traces / len(rows), 1)) < 2:
        return False
    power = np.abs(quick_analytic(section.data[rows])[:, : count * stretch]) ** 2
    levels = power.reshape(len(rows), count, stretch).mean(axis=2)[whole]
    gaussian = 2 * section.chance * section.lengths.mean() / stretch
    by_chance = np.exp(-3 * np.sqrt(2 / independent))  # three standard errors of a variance
    return bool(levels.var() < min(_AGC_STEADINESS, by_chance) * gaussian * levels.mean() ** 2)
