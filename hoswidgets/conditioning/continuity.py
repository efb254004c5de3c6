"""How far each time of a record holds reflections, and so how much it should count.

Neighbouring traces cannot tell: migration smears noise over several of them, so that it looks like short reflectors.
Beds run on for tens of traces. Where traces share no beds at all, only the power above the noise can tell.
"""

import numpy as np
from scipy import ndimage

from ..statistics import coherence, spectra
from ..values.checks import Array
from .section import Section
from .spectrogram import spectrogram_of

_DISTANCES = (32, 16, 8, 4, 2, 1)  # judged: traces. The first is well beyond the noise of migrated lines
_REACHES = (
    0.2,
    0.3,
)  # judged: correlations of the best beds, between which a distance comes into use. Chance gives 0.1
_MOST_EACH = 0.34  # judged: of the whole, so three distances count. Steep beds are soon lost at the farthest alone
_SAMPLES = 2**17  # judged: of the pairs at each distance. They overlap along the beds, so more would add little
_SMOOTHING = 4.0  # judged: periods each way, which span the gaps between reflectors
_SURROUNDINGS = 6.0  # judged: periods each way. At a record's end that halves good beds, which still count in full
# Judged: a correlation of traces as they lie, that noise does not reach. Tracking steep beds may lose flat ones above.
_PLAINLY_FLAT = (0.6, 0.8)
_GOOD = 0.6  # judged: a correlation or a share of signal. A bright marker that has more does not raise the standard
# Judged: as shares of that standard. Tracking noise along its own dips gives it up to the first, and faulted or
# channelled beds have the second.
_NONE, _FULL = 0.2, 0.6


def time_weights(section: Section) -> Array:
    """From 0 to 1 at each sample."""
    found = _continuity(section) if section.shares_beds else _above_the_noise(section)
    if found.max() <= 0:
        return np.ones(len(found))
    return np.sin(np.pi / 2 * np.interp(found / min(found.max(), _GOOD), (_NONE, _FULL), (0, 1))) ** 2


def _continuity(section: Section) -> Array:
    """The correlation of traces along their beds at each time, over the farthest distances that the best beds reach."""
    total, unspent = np.zeros(section.data.shape[1]), 1.0
    for distance in _DISTANCES:
        if unspent and distance <= len(section) / 2:
            along, level = (_correlation(section, offsets, distance) for offsets in (section.offsets, None))
            found = np.maximum(along, level * np.interp(level, _PLAINLY_FLAT, (0, 1)))
            share = min(unspent, _MOST_EACH * np.interp(found.max(), _REACHES, (0, 1)))
            total, unspent = total + share * found, unspent - share
    # Beds come in packages, so a short patch amid noise counts only as much as its surroundings.
    around = ndimage.gaussian_filter1d(total, _SURROUNDINGS * section.period, mode="constant", truncate=3)
    return np.minimum(total, around) / max(1 - unspent, 1e-9)


def _correlation(section: Section, offsets: Array | None, distance: int) -> Array:
    one, other = coherence.aligned_pairs(section.data, offsets, distance, _SAMPLES // section.data.shape[1])
    sums = np.array([np.einsum("ij,ij->j", a, b) for a, b in ((one, other), (one, one), (other, other))], float)
    shared, first, second = ndimage.gaussian_filter1d(sums, _SMOOTHING * section.period, mode="constant", truncate=3)
    power = np.sqrt(first * second)
    return shared / (power + 0.01 * power.max() + 1e-300)  # so that a mute gives zero


def _above_the_noise(section: Section) -> Array:
    """The share of the power at each time that stands above a flat floor."""
    cells, count = spectrogram_of(section, by_neighbours=False), section.data.shape[1]
    if cells is None:
        return np.ones(count)
    noise = cells.noise(np.full(spectra.BINS, spectra.noise_floor(section.power)))
    return np.interp(np.arange(count), cells.times, 1 - noise.sum(axis=1) / cells.power.sum(axis=1))
