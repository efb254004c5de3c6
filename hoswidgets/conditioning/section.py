"""Conditioned traces with their unmuted extents, and the second-order facts about them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import fft

from ..statistics import coherence, spectra
from ..values.checks import Array

_STACK_ABOVE = 0.8  # correlation of the signal at which neighbours are better averaged than pooled
_LONGEST_ROW = 4096
MOST_SAMPLES = 2**18  # for likelihood fits; beyond this the model's error outweighs the sampling error


@dataclass(eq=False)
class Section:
    """Each trace is live from its `first` sample to before its `stop`, and zero outside."""

    data: Array
    first: Array
    stop: Array
    worth_at_most: float = np.inf  # independent traces in the section that this one was made from

    def __len__(self) -> int:
        return len(self.data)

    def rows(self, rows: Array | slice) -> "Section":
        return Section(self.data[rows], self.first[rows], self.stop[rows], self.worth_at_most)

    @property
    def lengths(self) -> Array:
        return self.stop - self.first

    @cached_property
    def live(self) -> Array:
        times = np.arange(self.data.shape[1])
        return (times >= self.first[:, None]) & (times < self.stop[:, None])

    def taper(self, ramp: float) -> Array:
        """Weights that rise over `ramp` samples from each end of each trace's live part."""
        times = np.arange(self.data.shape[1])
        inset = np.minimum(times + 1 - self.first[:, None], self.stop[:, None] - times)
        steps = np.arange(int(ramp) + 2)
        return (np.sin(np.pi / 2 * np.minimum(steps / max(ramp, 1), 1)) ** 2)[np.clip(inset, 0, steps[-1])]

    def power_sums(self) -> tuple[Array, float]:
        """The summed periodogram and the taper energy to divide it by. Both add up over traces."""
        taper = self.taper(min(0.05 * self.data.shape[1], 50))
        return spectra.periodogram(self.data * taper, 1.0), float(np.sum(taper**2))

    @cached_property
    def power(self) -> Array:
        total, energy = self.power_sums()
        return total / energy

    @cached_property
    def chance(self) -> float:
        return coherence.chance_variance(self.power, int(self.lengths.mean()))

    @cached_property
    def signal_correlation(self) -> Array:
        """The correlation of traces 0, 1, 2, ... apart, as it would be without white noise."""
        signal_share = max(1 - spectra.noise_floor(self.power) / self.power.mean(), 0.3)
        return np.minimum(coherence.correlation_by_distance(self.data, self.chance) / signal_share, 1)

    @cached_property
    def independent_traces(self) -> float:
        return min(self.worth_at_most, coherence.independent_traces(self.data, self.signal_correlation, self.chance))

    @property
    def fresh_samples(self) -> float:
        """The live samples, less those that repeat a neighbouring trace."""
        return self.independent_traces * float(self.lengths.mean())

    def decimated(self, factor: int) -> "Section":
        """Keep the lowest 1/factor of the band. The cut is sharp, so white noise stays white."""
        if factor == 1:
            return self
        count = self.data.shape[1] // factor
        data = fft.idct(fft.dct(self.data[:, : count * factor])[:, :count]) / factor
        coarse = Section(data, self.first // factor, np.minimum(-(-self.stop // factor), count))
        data *= coarse.live
        return coarse

    def condensed(self) -> "Section":
        """The same evidence in fewer samples: look-alike neighbours stacked, long traces folded.

        Stacking also lowers the noise, which widens the band that can be whitened.
        """
        section = self._folded() if self.data.shape[1] > _LONGEST_ROW else self._stacked()
        most = MOST_SAMPLES // section.data.shape[1]
        return section if len(section) <= most else section.rows(coherence.spread_indices(len(section), most))

    def _stacked(self) -> "Section":
        width = int(np.sum(np.minimum.accumulate(self.signal_correlation) > _STACK_ABOVE))
        if width <= 1:
            return self
        groups = np.array_split(np.arange(len(self)), -(-len(self) // width))
        middles = [group[len(group) // 2] for group in groups]
        data = np.array([coherence.stack_along_dip(self.data[group]) for group in groups]) * self.live[middles]
        return Section(data, self.first[middles], self.stop[middles], self.independent_traces)

    def _folded(self) -> "Section":
        whole = self._stacked()
        pieces = -(-self.data.shape[1] // (_LONGEST_ROW // 2))
        count = self.data.shape[1] // pieces
        starts = count * np.arange(pieces)[:, None]
        data = whole.data[:, : pieces * count].reshape(len(whole), pieces, count).swapaxes(0, 1)
        first, stop = (np.clip(edge - starts, 0, count).ravel() for edge in (whole.first, whole.stop))
        folded = Section(data.reshape(-1, count), first, stop, whole.independent_traces * pieces)
        return folded.rows(np.flatnonzero(folded.data.any(axis=1)))
