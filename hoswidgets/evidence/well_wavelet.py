"""The wavelet that turns a well's reflectivity into the trace, with as much freedom as the match supports.

It is the smooth amplitude spectrum at a constant phase, plus a short filter of it. That filter has a Gaussian
prior, whose size and length the marginal likelihood picks. Its even part changes the amplitude spectrum and
its odd part the phase, which stays constant where that part's size is zero.
"""

from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy import fft

from ..values.checks import Array
from .well import Band

_TAPS_PER_PERIOD = 4
# RMS of each part over the band, as a share of the constant-phase wavelet.
_EVEN_SIZES, _ODD_SIZES = (0.1, 0.35), (0.0, 0.15, 0.4)
_LENGTHS = (0.5, 1.0, 2.0)  # periods over which its taps fade
_FREEDOM_COSTS = 2.0  # log odds; the stretch has already been fitted to the same samples


@dataclass(frozen=True, eq=False)
class Fit:
    """Spectra over the band's frequencies, with phase measured from the reflector."""

    spectrum: Array
    errors: Array  # rows that, times a standard normal vector, give a plausible error
    free: bool


def fit_wavelet(trace: Array, reflectivity: Array, inside: Array, band: Band, degrees: float) -> Fit:
    """`inside` marks the samples to match."""
    base = np.sqrt(band.power) / band.colour * np.exp(1j * np.radians(degrees))
    periods = np.arange(1, round(2.5 * max(_LENGTHS) * _TAPS_PER_PERIOD) + 1) / _TAPS_PER_PERIOD
    waves = np.sqrt(2) * np.exp(2j * np.pi * np.outer(periods * band.period, band.hertz))
    shapes = base * np.vstack([np.ones_like(base), waves.real, 1j * waves.imag])
    # Whitened, the residual is about white, and each independent sample spans this many.
    spacing = 1 / (2 * band.width * band.dt)
    columns = fft.irfft(fft.rfft(reflectivity, band.size) * shapes * band.whitening)[:, : len(trace)][:, inside]
    target = band.filtered(trace - trace[inside].mean(), band.whitening).real[inside]
    gram, cross, energy, count = columns @ columns.T, columns @ target, target @ target, inside.sum() / spacing
    scale, fits = np.sqrt(energy / max(gram[0, 0], 1e-300)), {}
    for even, odd, length in product(_EVEN_SIZES, _ODD_SIZES, _LENGTHS):
        fading = np.exp(-0.25 * (periods / length) ** 2)
        fading /= np.linalg.norm(fading)
        fits[even, odd, length] = _posterior(gram, cross, energy, count, scale * np.r_[1, even * fading, odd * fading])
    even, odd, length = max(fits, key=lambda sizes: fits[sizes][0] - _FREEDOM_COSTS * (sizes[1] > 0))
    # Even where a constant phase is chosen, a slight curve remains possible.
    root = fits[even, odd or _ODD_SIZES[1], length][2]
    return Fit(fits[even, odd, length][1] @ shapes, root.T @ shapes, odd > 0)


def _posterior(gram: Array, cross: Array, energy: float, count: float, deviations: Array) -> tuple[float, Array, Array]:
    """The log evidence, the mean of the taps, and a root of their covariance. The noise is fitted in turn."""
    values, vectors = np.linalg.eigh(gram * np.outer(deviations, deviations))
    values, seen, noise = np.maximum(values, 0), vectors.T @ (cross * deviations), energy / count / 2
    for _ in range(8):
        left = max(energy - np.sum(seen**2 / (values + noise)), 1e-6 * energy)
        noise = left / count
    evidence = -count / 2 * np.log(noise) - np.sum(np.log1p(values / noise)) / 2
    basis = deviations[:, None] * vectors
    return float(evidence), basis @ (seen / (values + noise)), basis * np.sqrt(noise / (values + noise))
