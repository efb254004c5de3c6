"""Split a section's spectrum into signal and noise.

Three things tell them apart, and each can only lower the share that counts as signal:
a flat floor beyond the band, what neighbouring traces do not share, and bands that stay steady
while the reflections come and go.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import ndimage

from ..statistics import coherence, fourier, spectra
from ..statistics.spectra import BIN_CENTRES, BINS, Spectrum
from ..values.checks import Array
from .response import CLEAR, Response, response_of
from .section import Section

SHORTEST_BAND_LIMITED = 16  # a wavelet of fewer samples cannot have a stop band to show the noise
_LEAST_SHARE = 0.01  # of a band's power that is left as signal; no measurement here resolves less
_SHARED_BEDS = 0.5  # correlation of neighbours, without noise, below which what differs is mostly geology
_PAIRS = 64  # of neighbours that are compared
_BAND_BINS = 8  # a thirty-second of the band: noise spectra are smooth
_WORTH_A_NOTE = 0.01  # of the power
_FAR_LESS = 0.5  # of the best bands' coherence; among few traces, dips alone lower a band's somewhat
_FAINTEST_BAND = 0.01  # of the peak power; in a fainter one, the errors of aligning the traces pass for noise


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
        if _shares_beds(unstacked):
            shared, error = _shared(unstacked, fold)
            by_neighbours = _lowered(by_floor, shared, np.maximum(shared, 0) + CLEAR * error < by_floor)
        by_response = _without_steady(section, spectrum, by_neighbours)
    signal = by_response * spectrum.total
    final = replace(spectrum, signal=signal, noise=np.maximum(spectrum.total - signal, 0))
    return Split(final, by_floor - by_neighbours, by_neighbours - by_response)


def among_few(data: Array, power: Array, white: float) -> Array:
    """The noise in the `power` of a few neighbours: the `white` floor, and bands that they share far less than others.

    So few cannot measure noise that has the signal's own spectrum, but that moves no phase.
    """
    floor, data = np.full(BINS, white), data[np.ptp(data, axis=1) > 0]
    data = (data - data.mean(axis=1, keepdims=True)) / data.std(axis=1, keepdims=True)
    section = Section(data, np.zeros(len(data), int), np.full(len(data), data.shape[1]))
    if not _shares_beds(section):
        return floor
    shared, error = _shared(section, 1)
    share, usual = 1 - floor / (power + 1e-300), max(float(np.quantile(shared, 0.9)), _LEAST_SHARE)
    clear = (np.maximum(shared, 0) + CLEAR * error < _FAR_LESS * usual * share) & (power > _FAINTEST_BAND * power.max())
    return power * (1 - _lowered(share, shared / usual, clear)) if clear.any() else floor


def _shares_beds(section: Section) -> bool:
    return len(section) > 2 and section.signal_correlation[1] > _SHARED_BEDS


def _lowered(share: Array, measured: Array, clear: Array) -> Array:
    """Take `measured` over each run of bins where it is lower, if that is `clear` somewhere in the run."""
    runs, _ = ndimage.label(measured < share)
    taken = np.isin(runs, runs[clear]) & (runs > 0)
    return np.where(taken, np.minimum(np.maximum(measured, _LEAST_SHARE), share), share)


def _without_steady(section: Section, spectrum: Spectrum, share: Array) -> Array:
    def judged(response: Response | None, otherwise: Array) -> Array:
        if response is None:
            return otherwise
        return _lowered(share, response.signal_share(share), response.steady(share, spectrum.total))

    lowered = judged(response_of(section, spectrum, share), share)
    taken = (share - lowered) @ spectrum.total
    if taken < _WORTH_A_NOTE * spectrum.total.sum():
        return lowered
    # Bursts of noise brighten many bands at once too. If most of the power has events of its own, it is the signal.
    if taken > lowered @ spectrum.total and (own := response_of(section, spectrum, share - lowered)) and own.sure:
        return judged(own, share)
    # The noise spoiled the frames that it was measured in, so measure again without it.
    return judged(response_of(section, spectrum, lowered), lowered)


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

    return stacked(found), (stacked(np.maximum(found, 0) + CLEAR * error) - stacked(found)) / CLEAR
