"""Pointwise limits of a wavelet and of its phase spectrum, from draws of what it might be."""

import numpy as np
from scipy import fft

from ..values.absorption import Variation
from ..values.checks import Array
from ..values.estimate import Band
from ..values.evidence import CONFIDENCE, Evidence
from ..values.wavelet import Wavelet
from . import curves, fourier

DRAWS = 200  # judged: leaves ten draws beyond each limit of a 90% band


def frequencies_for(wavelet: Wavelet) -> Array:
    """In hertz: where `bands` wants its errors."""
    return fft.rfftfreq(fourier.padded_size(len(wavelet.amplitudes)), wavelet.dt)


def bands(wavelet: Wavelet, favoured: Wavelet, errors: Array, *, either_polarity: bool) -> tuple[Band, Band]:
    """Multiply the spectrum of the wavelet that the data favour by each row of `errors`, and take the middle 90%.

    The limits are stretched where need be to take in `wavelet`, so a method that strays gets wide ones.
    """
    size, count = fourier.padded_size(len(wavelet.amplitudes)), len(wavelet.amplitudes)
    hertz, own = wavelet.spectrum(size)
    draws = Wavelet(favoured.at(wavelet.times), wavelet.dt, wavelet.t0).spectrum(size)[1] * errors
    if either_polarity:
        draws *= np.where((draws @ own.conj()).real < 0, -1, 1)[:, None]
    samples = fft.irfft(draws * np.exp(2j * np.pi * hertz * wavelet.t0))[:, :count]
    samples *= (np.linalg.norm(wavelet.amplitudes) / np.linalg.norm(samples, axis=1))[:, None]
    inside, degrees = wavelet.phase_spectrum(size)
    misses = np.angle(draws * own.conj(), deg=True)[:, np.isin(hertz, inside)]
    return band(wavelet.times, wavelet.amplitudes, samples), band(inside, degrees, degrees + misses)


def turns(evidence: Evidence, degrees: float, random: np.random.Generator) -> Array:
    """A column of factors that rotate a wavelet of this phase as the evidence allows."""
    return np.exp(1j * np.radians(curves.draws(evidence, DRAWS, random) - degrees))[:, None]


def of_rotations(
    wavelet: Wavelet,
    evidence: Evidence,
    roughness: float = 0.0,
    *,
    variation: Variation | None = None,
    degrees: float | None = None,
) -> tuple[Band, Band]:
    """The limits that the evidence sets on a wavelet whose phase is `degrees`, by default the evidence's own.

    The shape has the errors of its `variation`, and a further one of `roughness` at each part of the band.
    """
    random, hertz = np.random.default_rng(0), frequencies_for(wavelet)
    knots = np.linspace(0, 2.5 * wavelet.dominant_frequency, 8)  # a grid fine enough for a pulse a few periods long
    errors = roughness * random.normal(size=(DRAWS, len(knots), 2)) @ [1, 1j]
    shapes = 1 + errors @ fourier.hats(knots, hertz)
    if variation:
        shapes *= np.exp(
            random.normal(size=(DRAWS, len(variation.errors))) @ resampled(variation.errors, variation.hertz, hertz)
        )
    shapes *= turns(evidence, evidence.phase if degrees is None else degrees, random)
    return bands(wavelet, wavelet, shapes, either_polarity=evidence.period < 360)


def resampled(rows: Array, old: Array, new: Array) -> Array:
    return np.array([np.interp(new, old, row) for row in rows])


def band(axis: Array, estimate: Array, draws: Array) -> Band:
    lower, upper = np.quantile(draws, [(1 - CONFIDENCE) / 2, (1 + CONFIDENCE) / 2], axis=0)
    return Band(axis, np.minimum(lower, estimate), np.maximum(upper, estimate))
