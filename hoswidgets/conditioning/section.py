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
    known_independent: float | None = None  # traces, from the section that this one was made from
    known_offsets: Array | None = None  # from that section too, whose traces lay closer together
    known_places: Array | None = None
    time_weights: Array | None = None  # how much each sample of the record counts; by default, all alike

    def __len__(self) -> int:
        return len(self.data)

    def rows(self, rows: Array | slice) -> "Section":
        offsets = None if self.known_offsets is None else self.known_offsets[rows]
        places = None if self.known_places is None else self.known_places[rows]
        extents = self.first[rows], self.stop[rows]
        return Section(self.data[rows], *extents, self.known_independent, offsets, places, self.time_weights)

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

    def weights_at(self, times: Array) -> Array:
        """At these samples of the record."""
        if self.time_weights is None:
            return np.ones(times.shape)
        return np.interp(times, np.arange(len(self.time_weights)), self.time_weights)

    @cached_property
    def weights(self) -> Array:
        """Of each sample, and zero where it is not live."""
        starts, which = np.unique(self.places[:, 1], return_inverse=True)
        return self.weights_at(starts[:, None] + np.arange(self.data.shape[1]))[which] * self.live

    @property
    def centre(self) -> float:
        """The mean time of the signal, in samples."""
        return float(np.average(np.arange(self.data.shape[1]), weights=self.weights.sum(axis=0)))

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
        taper = taper if self.time_weights is None else taper * np.sqrt(self.weights)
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

    @property
    def unshared(self) -> float:
        """From 0 to 1, how surely the traces share no beds. One trace cannot tell, and a few hardly can."""
        if len(self) < 3:
            return 0.0
        return float(max(1 - self.signal_correlation[1] / _SHARED_BEDS, 0) * (1 - 1 / self.independent_traces))

    @cached_property
    def independent_traces(self) -> float:
        """Errors in following the beds add up, above all through the many lines of a cube. Far traces then seem
        unrelated though they repeat the same beds, so they are also compared as they lie."""
        if self.known_independent is not None:
            return min(self.known_independent, len(self))
        found, signal_share = self._correlation
        if self.offsets.any():
            found = np.maximum(found, coherence.correlation_by_distance(self.data, None, self.chance))
        alike = np.minimum(found / signal_share, 1)
        return coherence.independent_traces(self.data, alike, self.chance)

    @property
    def fresh_samples(self) -> float:
        """The samples that count, less those that repeat a neighbouring trace."""
        return self.independent_traces * float(self.weights.sum()) / len(self)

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

    def weighted(self, time_weights: Array) -> "Section":
        """Times at either end that count for nothing are muted, except on a trace that would keep next to none."""
        if time_weights.min() == 1:
            return self
        first, stop = np.flatnonzero(time_weights)[[0, -1]] + [0, 1]
        keeps = np.minimum(self.stop, stop) - np.maximum(self.first, first) >= min(stop - first, 64) / 2
        starts = np.where(keeps, np.maximum(self.first, first), self.first)
        stops = np.where(keeps, np.minimum(self.stop, stop), self.stop)
        section = Section(self.data.copy(), starts, stops, time_weights=time_weights)
        section.data *= section.live
        # What has been measured still holds. Only with time cut away do neighbours look more alike.
        kept = {"offsets"} if (section.lengths < self.lengths).any() else {"offsets", "chance", "_correlation"}
        vars(section).update({name: value for name, value in vars(self).items() if name in kept})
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
