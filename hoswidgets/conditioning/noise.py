"""Split a section's spectrum into signal and noise.

Three things tell them apart, and each can only lower the share that counts as signal:
a flat floor beyond the band, what neighbouring traces do not share, and bands that stay steady
while the reflections come and go.
"""

from dataclasses import dataclass, replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft, ndimage

from ..statistics import coherence, fourier, spectra
from ..statistics.spectra import BIN_CENTRES, BINS, Spectrum
from ..values.checks import Array
from .section import Section

SHORTEST_BAND_LIMITED = 16  # a wavelet of fewer samples cannot have a stop band to show the noise
_CLEAR = 3.0  # standard errors; a few dozen bands are tried
_LEAST_SHARE = 0.01  # of a band's power that is left as signal; no measurement here resolves less
_SHARED_BEDS = 0.5  # correlation of neighbours, without noise, below which what differs is mostly geology
_PAIRS = 64  # of neighbours that are compared
_BAND_BINS = 8  # a thirty-second of the band: noise spectra are smooth
_STEADY_BELOW = 0.5  # of the usual response; thin beds and dispersion can take a band's that far down
_FRAME_PERIODS = 9  # a frame outlasts the delay between a wavelet's frequencies, and parts swell from signal
_DELAYED_HOPS = (-2, -1, 1, 2)  # quarters of a frame
_BAND_DEPTH = 0.01  # of the peak power: the band whose brightness the others are set against
_MOST_FRAMES = 8000
_WORTH_A_NOTE = 0.01  # of the power


@dataclass(frozen=True, eq=False)
class Split:
    spectrum: Spectrum
    unshared: Array  # per bin, the share of the power that neighbours showed to be noise, beyond the floor
    steady: Array  # and the further share that steady bands did

    def notes(self, dt: float) -> tuple[str, ...]:
        """What was found beyond a white floor, where it is enough to matter."""
        found, total = [], self.spectrum.total
        for share, what in ((self.unshared, "differs from trace to trace"), (self.steady, "ignores the reflections")):
            if (part := float(share @ total / total.sum())) >= _WORTH_A_NOTE:
                low, high = np.interp([0.05, 0.95], np.cumsum(share * total) / (share @ total), BIN_CENTRES / (2 * dt))
                found.append(f"Took {part:.0%} of the power, from {low:.3g} to {high:.3g} Hz, for noise: it {what}.")
        return tuple(found)


def split(section: Section, power: Array, samples: float, length: int, unstacked: Section, fold: float) -> Split:
    """`section` has this `power`, from `samples` independent samples. Each trace stacks `fold` of `unstacked`."""
    floor = spectra.noise_floor(power) if length >= SHORTEST_BAND_LIMITED else 0.0
    spectrum = spectra.fit_spectrum(power, floor, samples, length)
    by_floor = by_neighbours = by_response = spectrum.signal / spectrum.total
    if length >= SHORTEST_BAND_LIMITED:
        if len(unstacked) > 2 and unstacked.signal_correlation[1] > _SHARED_BEDS:
            by_neighbours = _lowered(by_floor, *_shared(unstacked, fold), 1.0)
        by_response = _lowered(by_neighbours, *_responding(section, spectrum, by_neighbours), _STEADY_BELOW)
    signal = by_response * spectrum.total
    final = replace(spectrum, signal=signal, noise=np.maximum(spectrum.total - signal, 0))
    return Split(final, by_floor - by_neighbours, by_neighbours - by_response)


def _lowered(share: Array, measured: Array, error: Array, below: float) -> Array:
    """Take `measured` over each run of bins where it is lower, if somewhere it is clearly `below` the share."""
    runs, _ = ndimage.label(measured < share)
    clear = np.isin(runs, runs[np.maximum(measured, 0) + _CLEAR * error < below * share]) & (runs > 0)
    return np.where(clear, np.minimum(np.maximum(measured, _LEAST_SHARE), share), share)


def _shared(section: Section, fold: float) -> tuple[Array, Array]:
    """The coherence of neighbours in each bin, as it becomes in a stack of `fold`, and its standard error."""
    one, other = coherence.aligned_pairs(section.data, section.offsets, 1, _PAIRS)
    taper = fourier.cosine_taper(one.shape[1], 0.2)
    total, difference = (spectra.periodogram((one + sign * other) * taper, 1.0) + 1e-300 for sign in (1, -1))
    level = ndimage.gaussian_filter1d(np.log(total + difference), _BAND_BINS / 4)
    total, difference = (ndimage.gaussian_filter1d(p / np.exp(level), _BAND_BINS / 3) for p in (total, difference))
    found = (total - difference) / (total + difference)
    error = (1 - found**2) / np.sqrt(one.size * _BAND_BINS / BINS)

    def stacked(share: Array) -> Array:
        share = np.clip(share, 0, 1)
        return fold * share / (1 + (fold - 1) * share)

    return stacked(found), (stacked(np.maximum(found, 0) + _CLEAR * error) - stacked(found)) / _CLEAR


def _responding(section: Section, spectrum: Spectrum, share: Array) -> tuple[Array, Array]:
    """How strongly the power in each bin follows that of the rest of the band, and its standard error.

    A strong reflector brightens every frequency of the wavelet at once, whatever their phases, and leaves
    the noise alone. So from one short frame to the next, a band responds in proportion to its share of signal.
    """
    unknown = np.ones(BINS), np.ones(BINS)
    in_band = share * np.minimum(spectrum.signal / spectrum.signal.max() / _BAND_DEPTH, 1)
    size = 2 * round(_FRAME_PERIODS / np.average(BIN_CENTRES, weights=in_band))
    if not SHORTEST_BAND_LIMITED <= size <= section.data.shape[1] / 2:
        return unknown
    hop = size // 4
    rows = coherence.spread_indices(len(section), _MOST_FRAMES * hop // section.data.shape[1])
    # Whitened first, or the strong bands would leak into the weak ones.
    padded = fft.next_fast_len(section.data.shape[1] + size, real=True)
    gain = np.interp(2 * fft.rfftfreq(padded), BIN_CENTRES, spectrum.total + 1e-4 * spectrum.total.max()) ** -0.5
    white = fft.irfft(fft.rfft((section.data * section.taper(hop))[rows], padded) * gain, padded)
    live = sliding_window_view(section.live[rows], size, axis=1)[:, ::hop].all(axis=2)
    frames = sliding_window_view(white[:, : section.data.shape[1]], size, axis=1)[:, ::hop][live]
    if len(frames) < 8:
        return unknown
    power = np.abs(fft.rfft(frames * np.hanning(size))) ** 2
    power = power / np.maximum(power.mean(axis=0), 1e-300) - 1
    frequencies = np.linspace(0, 1, power.shape[1])
    weights = np.interp(frequencies, BIN_CENTRES, in_band)
    apart = np.abs(np.subtract.outer(*[np.arange(len(weights))] * 2)) > 2  # nearer bins overlap in a Hann window
    others = apart * weights[:, None]
    rest = power @ (others / np.maximum(others.sum(axis=0), 1e-12))
    response = np.mean(power * rest, axis=0)
    usual = response @ weights**2 / (weights @ weights**2)
    # Frames overlap, and traces may repeat each other.
    count = len(frames) / 2 * min(section.independent_traces / len(rows), 1)
    if usual <= 0:
        return unknown
    residual = (power - rest * response / np.maximum(np.mean(rest**2, axis=0), 1e-300)) * rest
    error = residual.std(axis=0) / np.sqrt(count)
    # In a wavelet that is long and dispersed, a band does respond, but earlier or later than the rest.
    for lag in _DELAYED_HOPS:
        delayed = np.einsum("ij,ij->j", np.roll(power, lag, axis=0), rest) / len(power)
        response = np.maximum(response, delayed - error)
    return np.interp(BIN_CENTRES, frequencies, response / usual), np.interp(BIN_CENTRES, frequencies, error / usual)
