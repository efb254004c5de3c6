"""Signs of what was done to the traces before they came here. None of it can be undone, only allowed for."""

import numpy as np

from ..statistics.warping import quick_analytic
from ..values.checks import Array
from .limits import CLEAR, sampled_rows
from .section import Section

_MOST_BITS = 12  # judged: the noise of finer steps lies below the whitening's water level
_AGC_PERIODS = 20  # judged: the stretch over which the level is measured, twice a short AGC's window
_AGC_STEADINESS = 0.7  # judged: of the variance that Gaussian traces show over such stretches. The earth gives more


def bits(data: Array) -> int | None:
    """The number of bits that would hold these samples, if they lie on a few evenly spaced levels."""
    sample = data[sampled_rows(data)]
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
    rows = sampled_rows(section.data)
    whole = section.live[rows, : count * stretch].reshape(len(rows), count, stretch).all(axis=2)
    if (independent := whole.sum() * min(section.independent_traces / len(rows), 1)) < 2:
        return False
    power = np.abs(quick_analytic(section.data[rows])[:, : count * stretch]) ** 2
    levels = power.reshape(len(rows), count, stretch).mean(axis=2)[whole]
    gaussian = 2 * section.chance * section.lengths.mean() / stretch
    by_chance = np.exp(-CLEAR * np.sqrt(2 / independent))  # the log of a variance has the error sqrt(2 / n)
    return bool(levels.var() < min(_AGC_STEADINESS, by_chance) * gaussian * levels.mean() ** 2)
