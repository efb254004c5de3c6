"""Conditioned traces with their unmuted extents, and the second-order facts about them."""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from ..statistics import coherence, spectra
from ..values.caching import cached_property
from ..values.checks import Array

# Judged: of the peak power. Deeper than this lie the by-products of gain, mutes and interpolation, which have no phase.
WATER_LEVEL = 1e-4
_SHARED_BEDS = 0.5  # judged: correlation of neighbours, without noise, below which what differs is mostly geology
_STRETCHES = 4  # judged: of time; each must hold an echo several times over


@dataclass(eq=False)
class Section:
    """Each trace is live from its `first` sample to before its `stop`, and zero outside."""

    data: Array
    first: Array
    stop: Array
    worth_at_most: float = np.inf  # independent traces in the section that this one was made from
    known_offsets: Array | None = None  # from that section too, whose traces lay closer together
    known_places: Array | None = None

    def __len__(self) -> int:
        return len(self.data)

    def rows(self, rows: Array | slice) -> "Section":
        offsets = None if self.known_offsets is None else self.known_offsets[rows]
        places = None if self.known_places is None else self.known_places[rows]
        return Section(self.data[rows], self.first[rows], self.stop[rows], self.worth_at_most, offsets, places)

    @property
    def places(self) -> Array:
        """For each trace, its row and first sample in the section that this one was stacked or folded from."""
        return np.c_[np.arange(len(self)), np.zeros(len(self), int)] if self.known_places is None else self.known_places

    @property
    def lengths(self) -> Array:
        return self.stop - self.first

    @cached_property
    def live(self) -> Array:
        times = np.arange(self.data.shape[1])
        return (times >= self.first[:, None]) & (times < self.stop[:, None])

    def taper(self, ramp: float) -> Array:
        """Weights that rise over `ramp` samples from each end of each trace's live part."""
        ends, which = np.unique(np.c_[self.first, self.stop], axis=0, return_inverse=True)
        times = np.arange(self.data.shape[1])
        inset = np.minimum(times + 1 - ends[:, :1], ends[:, 1:] - times)
        steps = np.arange(int(ramp) + 2)
        return (np.sin(np.pi / 2 * np.minimum(steps / max(ramp, 1), 1)) ** 2)[np.clip(inset, 0, steps[-1])][
            which.ravel()
        ]

    def power_sums(self) -> tuple[Array, float]:
        """The summed periodogram and the taper energy to divide it by. Both add up over traces."""
        taper = self.taper(min(0.05 * self.data.shape[1], 50))
        return spectra.periodogram(self.data * taper, 1.0), float(np.vdot(taper, taper))

    @cached_property
    def power(self) -> Array:
        total, energy = self.power_sums()
        return total / energy

    @cached_property
    def chance(self) -> float:
        return coherence.chance_variance(self.power, int(self.lengths.mean()))

    @property
    def period(self) -> float:
        """Of the mean frequency, in samples."""
        return 2 / float(np.average(spectra.BIN_CENTRES, weights=self.power + 1e-300))

    @cached_property
    def offsets(self) -> Array:
        """How many samples later than on the middle trace lies the bed at each sample."""
        if self.known_offsets is not None:
            return self.known_offsets
        return coherence.bed_offsets(self.data, self.chance, self.period)

    @cached_property
    def _correlation(self) -> tuple[Array, float]:
        """Along the beds, of traces 0, 1, 2, ... apart; and the share of the power that is signal.

        Geology fades with distance and noise does not, so the trend of the first two points back to that share.
        """
        found = coherence.correlation_by_distance(self.data, self.offsets, self.chance)
        return found, min(found[1] ** 2 / found[2], 1) if len(found) > 2 and found[1:3].all() else 1

    @cached_property
    def signal_correlation(self) -> Array:
        """That correlation, as it would be without noise."""
        return np.minimum(np.divide(*self._correlation), 1)

    @property
    def shares_beds(self) -> bool:
        return len(self) > 2 and self.signal_correlation[1] > _SHARED_BEDS

    @cached_property
    def independent_traces(self) -> float:
        """Errors in following the beds add up, above all through the many lines of a cube. Far traces then seem
        unrelated though they repeat the same beds, so they are also compared as they lie."""
        found, signal_share = self._correlation
        if self.offsets.any():
            found = np.maximum(found, coherence.correlation_by_distance(self.data, None, self.chance))
        alike = np.minimum(found / signal_share, 1)
        return min(self.worth_at_most, coherence.independent_traces(self.data, alike, self.chance))

    @property
    def fresh_samples(self) -> float:
        """The live samples, less those that repeat a neighbouring trace."""
        return self.independent_traces * float(self.lengths.mean())

    @cached_property
    def spectral_share(self) -> float:
        """The share of `fresh_samples` that a spectrum can count on, and never less than one trace's.

        A few beds that run the length of a line ripple its spectrum as an echo would. But an echo is the same at all
        times, so the variance of the autocorrelation between stretches of time tells how many samples there are.
        """
        first, stop = np.median([self.first, self.stop], axis=1).astype(int)
        size, lags = (stop - first) // _STRETCHES, np.arange(round(2 * self.period), round(7 * self.period))
        if self.independent_traces <= 1 or not 0 < len(lags) < size / 2 or lags[-1] > size:
            return 1.0
        rows = coherence.spread_indices(len(self), round(4 * self.independent_traces))
        pieces = self.data[rows, first : first + _STRETCHES * size].reshape(len(rows), _STRETCHES, size)
        sums = fft.irfft(np.sum(np.abs(fft.rfft(pieces.astype(np.float32), 2 * size)) ** 2, axis=0))
        seen = np.sum(np.var(sums[:, lags] / (sums[:, :1] + 1e-30), axis=0, ddof=1))
        expected = self.chance * self.lengths.mean() / size / self.independent_traces * np.sum(1 - lags / size)
        return float(np.clip(coherence.CHANCE_EXCESS * expected / (seen + 1e-300), 1 / self.independent_traces, 1))

    def cropped(self, first: int, stop: int) -> "Section":
        """With the samples outside muted. A trace that would keep next to nothing stays as it is."""
        keeps = np.minimum(self.stop, stop) - np.maximum(self.first, first) >= min(stop - first, 64) / 2
        starts, stops = (
            np.where(keeps, np.maximum(self.first, first), self.first),
            np.where(keeps, np.minimum(self.stop, stop), self.stop),
        )
        section = Section(self.data.copy(), starts, stops)
        section.data *= section.live
        return section

    def decimated(self, factor: int) -> "Section":
        """Keep the lowest 1/factor of the band. The cut is sharp, so white noise stays white."""
        if factor == 1:
            return self
        count = self.data.shape[1] // factor
        data = fft.idct(fft.dct(self.data[:, : count * factor])[:, :count]) / factor
        coarse = Section(data, self.first // factor, np.minimum(-(-self.stop // factor), count))
        data *= coarse.live
        return coarse
