"""Split a section's spectrum into signal and noise, once.

A flat floor beyond the band is always noise. Where neighbouring traces see the same beds, what they share is signal
and the rest is noise. Only where they do not is a weaker sign asked: bands that stay steady while the reflections
come and go.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import ndimage

from ..statistics import coherence, fourier, spectra
from ..statistics.spectra import BIN_CENTRES, BINS, Spectrum
from ..values.checks import Array
from .response import CLEAR, Response, response_of
from .section import Section

SHORTEST_BAND_LIMITED = 16  # judged: a wavelet of fewer samples cannot have a stop band to show the noise
_LEAST_SHARE = 0.01  # judged: of a band's power, or of all of it. No measurement here resolves less
_BAND_BINS = 8  # judged: a thirty-second of the band, since noise spectra are smooth


@dataclass(frozen=True, eq=False)
class Split:
    """The `spectrum` of a section, over a white `floor`. `found` is the further share of each bin that is noise."""

    spectrum: Spectrum
    floor: float
    found: Array
    neighbours: tuple[Array, Array] | None  # their coherence in each bin and its error, where they decided

    def notes(self, dt: float) -> tuple[str, ...]:
        """All that was taken for noise, where it is enough to matter."""
        notes, total = [], self.spectrum.total
        if (part := self.floor / total.mean()) >= _LEAST_SHARE:
            notes.append(f"A flat floor of noise holds {part:.0%} of the power, and is left out of the wavelet.")
        if (part := float(self.found @ total / total.sum())) >= _LEAST_SHARE:
            held = np.cumsum(self.found * total) / (self.found @ total)
            low, high = np.interp([0.05, 0.95], held, BIN_CENTRES / (2 * dt))
            why = "differs from trace to trace" if self.neighbours else "ignores the reflections"
            notes.append(f"Took {part:.0%} of the power, from {low:.3g} to {high:.3g} Hz, for noise: it {why}.")
        return tuple(notes)

    def of_stack(self, stack: Section, fold: float, length: int) -> Spectrum:
        """The same noise, as it is left in a `stack` of `fold` neighbours: a share s of signal becomes

        fold s / (1 + (fold - 1) s).
        """
        spectrum = _over_the_floor(stack.power, stack.fresh_samples * stack.spectral_share, length)
        if self.neighbours is None:
            return spectrum
        shared, error = self.neighbours
        shares = np.clip([shared, shared + CLEAR * error], 0, 1)
        likely, at_most = fold * shares / (1 + (fold - 1) * shares)
        by_floor = spectrum.signal / spectrum.total
        return _with_share(spectrum, _lowered(by_floor, likely, at_most < by_floor))


def split(section: Section, power: Array, samples: float, length: int, *, beyond_floor: bool = True) -> Split:
    """`section` has this `power`, from `samples` independent samples, and a wavelet of `length` samples."""
    spectrum, neighbours = _over_the_floor(power, samples * section.spectral_share, length), None
    share = by_floor = spectrum.signal / spectrum.total
    if beyond_floor and length >= SHORTEST_BAND_LIMITED:
        if section.shares_beds:
            shared, error = neighbours = _shared(section)
            share = _lowered(by_floor, shared, shared + CLEAR * error < by_floor)
        else:
            share = _without_steady(section, spectrum, by_floor)
    return Split(_with_share(spectrum, share), float(spectrum.noise[0]), by_floor - share, neighbours)


def _over_the_floor(power: Array, samples: float, length: int) -> Spectrum:
    floor = spectra.noise_floor(power) if length >= SHORTEST_BAND_LIMITED else 0.0
    return spectra.fit_spectrum(power, floor, samples, length)


def _with_share(spectrum: Spectrum, share: Array) -> Spectrum:
    signal = share * spectrum.total
    return replace(spectrum, signal=signal, noise=np.maximum(spectrum.total - signal, 0))


def among_few(data: Array, power: Array, white: float) -> Array:
    """The noise in the `power` of a few neighbours: the `white` floor, and bands that they share far less than others.

    So few cannot measure noise that has the signal's own spectrum, but that moves no phase.
    """
    floor, data = np.full(BINS, white), data[np.ptp(data, axis=1) > 0]
    data = (data - data.mean(axis=1, keepdims=True)) / data.std(axis=1, keepdims=True)
    section = Section(data, np.zeros(len(data), int), np.full(len(data), data.shape[1]))
    if not section.shares_beds:
        return floor
    shared, error = _shared(section)
    share, usual = 1 - floor / (power + 1e-300), max(float(np.quantile(shared, 0.9)), _LEAST_SHARE)
    # Among few traces, dips alone lower a band's coherence somewhat, and errors of alignment swamp a faint band's.
    clear = (shared + CLEAR * error < usual * share / 2) & (power > _LEAST_SHARE * power.max())
    return power * (1 - _lowered(share, shared / usual, clear)) if clear.any() else floor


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
    if taken < _LEAST_SHARE * spectrum.total.sum():
        return lowered
    # Bursts of noise brighten many bands at once too. If most of the power has events of its own, it is the signal.
    if taken > lowered @ spectrum.total and (own := response_of(section, spectrum, share - lowered)) and own.sure:
        return judged(own, share)
    # The noise spoiled the frames that it was measured in, so measure again without it.
    return judged(response_of(section, spectrum, lowered), lowered)


def _shared(section: Section) -> tuple[Array, Array]:
    """The coherence of neighbours in each bin, which is its share of signal, and the standard error of that."""
    one, other = coherence.aligned_pairs(section.data, section.offsets, 1, coherence.ENOUGH_PAIRS)
    taper = fourier.cosine_taper(one.shape[1], 0.2)
    total, difference = (spectra.periodogram((one + sign * other) * taper, 1.0) + 1e-300 for sign in (1, -1))
    level = ndimage.gaussian_filter1d(np.log(total + difference), _BAND_BINS / 4)
    total, difference = (ndimage.gaussian_filter1d(p / np.exp(level), _BAND_BINS / 3) for p in (total, difference))
    found = (total - difference) / (total + difference)
    return np.maximum(found, 0), (1 - found**2) / np.sqrt(one.size * _BAND_BINS / BINS)
