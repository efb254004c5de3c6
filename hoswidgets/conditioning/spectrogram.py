"""The power of a section in cells of time and frequency, and how much of it is noise."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft, ndimage, special

from ..statistics import coherence
from ..statistics.spectra import BIN_CENTRES
from ..values.checks import Array
from .section import WATER_LEVEL, Section

_FRAME_PERIODS = 8  # judged: a frame outlasts a wavelet, and parts frequencies a quarter of the mean one apart
_MOST_CELLS = 24  # judged: in time. Absorption and processing change a spectrum slowly


@dataclass(frozen=True, eq=False)
class Spectrogram:
    """Arrays over cells are shaped (time, band). Times are in samples, and bands are fractions of Nyquist."""

    times: Array
    bands: Array
    power: Array
    unshared: Array | None  # the power that neighbours do not share, where they see the same beds
    counts: Array  # of independent values in each cell at each time

    def noise(self, mean_noise: Array) -> Array:
        """In each cell: what neighbours do not share, or else `mean_noise` at the level that its own bands show.

        By chance it may exceed the cell's power. Cutting it back there would bias every faint signal upward.
        """
        if self.unshared is not None:
            return self.unshared
        usual = np.interp(self.bands, BIN_CENTRES, mean_noise)
        # The median over the bands that hold little else. Early on, signal still reaches into some of them.
        quiet = ndimage.uniform_filter1d(self.power.mean(axis=0), 3) < 2 * usual
        median_to_mean = (counts := np.maximum(self.counts, 1)) / special.gammaincinv(counts, 0.5)
        levels = (
            np.median(self.power[:, quiet] / usual[quiet], axis=1) * median_to_mean
            if quiet.any()
            else np.ones(len(self.times))
        )
        return np.outer(levels, usual)


def spectrogram_of(section: Section, *, by_neighbours: bool) -> Spectrogram | None:
    """None where the live traces are too short to hold three cells of time."""
    length = int(min(_FRAME_PERIODS * section.period, section.lengths.max() / 4))
    if length < 16:
        return None
    hop, size, count = length // 4, 4 * -(-length // 4), section.data.shape[1]
    rows = coherence.spread_indices(len(section) - by_neighbours, coherence.ENOUGH_PAIRS)
    live = section.live[rows] & section.live[rows + by_neighbours]
    # The frames reach both ends, so a few samples more or less only move them a little.
    first, last = section.first.min(), section.stop.max() - length
    firsts = np.linspace(first, last, round(4 * (last - first) / length) + 1).round().astype(int)
    middles = firsts + (length - 1) / 2
    whole = sliding_window_view(live, length, axis=1)[:, firsts].all(axis=2) * section.weights_at(middles).astype(
        np.float32
    )
    used = np.flatnonzero(whole.any(axis=0))
    cells = min((len(used) + 2) // 4, _MOST_CELLS)
    if cells < 3:
        return None
    # Whitened first, or the strong bands would leak into the weak ones.
    mean_power = ndimage.gaussian_filter1d(section.power, 2) + WATER_LEVEL * section.power.max()
    padded, window = fft.next_fast_len(count + size, real=True), np.hanning(length + 2)[1:-1]
    whitening = np.interp(2 * fft.rfftfreq(padded), BIN_CENTRES, mean_power) ** -0.5
    taper = ndimage.uniform_filter1d(ndimage.minimum_filter1d(1.0 * live, hop, mode="constant"), hop, mode="constant")
    starts = np.arange(cells) * len(used) // cells
    frames = np.add.reduceat(whole.sum(axis=0, dtype=float)[used], starts)
    bands = (np.arange(1, size // 2 - 1, 2) + 0.5) * 2 / size  # pairs of bins, which the window joins anyway

    def in_cells(traces: Array) -> Array:
        white = fft.irfft(fft.rfft(traces * taper, padded) * whitening, padded)[:, :count].astype(np.float32)
        spectra = fft.rfft(
            sliding_window_view(white, length, axis=1)[:, firsts[used]] * window.astype(np.float32), size
        )
        summed = np.add.reduceat(np.einsum("ijk,ij->jk", np.abs(spectra) ** 2, whole[:, used]), starts)
        paired = (summed[:, 1:-2:2] + summed[:, 2:-1:2]) / (2 * window @ window)
        return paired / frames[:, None] * np.interp(bands, BIN_CENTRES, mean_power) + 1e-12 * mean_power.max()

    if by_neighbours:
        one, other = coherence.aligned_pairs(section.data, section.offsets, 1, coherence.ENOUGH_PAIRS)
        unshared = in_cells(one - other) / 2
        power = (in_cells(one + other) / 2 + unshared) / 2
    else:
        power, unshared = in_cells(section.data[rows]), None
    times = np.add.reduceat(whole.sum(axis=0)[used] * middles[used], starts) / frames
    # A band two bins wide holds two independent values in the time of one frame, which is four hops.
    return Spectrogram(times, bands, power, unshared, frames / 2 * min(section.independent_traces / len(rows), 1))
