"""Power spectra. Frequencies here are fractions of the Nyquist frequency."""

from dataclasses import dataclass

import numpy as np
from scipy import fft, interpolate, linalg, ndimage, special

from ..values.checks import Array
from . import whittle
from .lag_windows import lag_window

BINS = 256
BIN_CENTRES = (np.arange(BINS) + 0.5) / BINS

_SHELF = (0.65, 0.75)  # where two tenths of the band begin that lie just under the usual anti-alias corners
_LEVEL = 1.35  # powers within this ratio count as level
_SHELF_BELOW = 0.2  # of the peak; a higher shelf may be signal
_REACHES_NYQUIST = 2.5  # the quietest of eight noisy means may lie this far under the last
_STOP_BAND = 0.02  # of the peak: deeper than a ghost's or a reverberation's notch, when averaged so widely

_SPLINES_PER_SAMPLE = 1.25  # an echo ripples the spectrum once per two samples of lag, and a ripple needs 2.5
_PAST_THE_BEST = 25.0  # fall in log evidence, after which a still rougher fit will not win
_FEWEST_SPLINES = 30  # the corners of a band need these, however short the wavelet


def periodogram(tapered: Array, taper_energy: float) -> Array:
    """The power in each of BINS bands, summed over traces and divided by the tapers' total energy."""
    per_bin = -(-tapered.shape[1] // BINS)
    spectra = fft.rfft(tapered, 2 * BINS * per_bin)
    power = np.vecdot(spectra.T, spectra.T).real / taper_energy
    return ((power[:-1] + power[1:]) / 2).reshape(BINS, per_bin).mean(axis=1)


def noise_floor(power: Array) -> float:
    """The mean power in the quietest eighth of the band, if that looks like a stop band, or else zero.

    A floor of white noise reaches the Nyquist frequency. A notch in the signal does not.
    """
    smooth = ndimage.uniform_filter1d(power, BINS // 8, mode="reflect")
    floor, last, peak = float(smooth.min()), smooth[-1], smooth.max()
    # An anti-alias filter cuts the noise too, just short of Nyquist. The shelf before it is the floor then.
    early, late = (float(power[int(first * BINS) :][: BINS // 10].mean()) for first in _SHELF)
    if _LEVEL * last < late < _SHELF_BELOW * peak and early / _LEVEL < late < _LEVEL * early:
        return late
    return floor if last < _REACHES_NYQUIST * floor or floor < _STOP_BAND * peak else 0.0


def band_edge(signal: Array) -> float:
    """The frequency under which 95% of this power lies."""
    return float(np.interp(0.95 * signal.sum(), np.maximum.accumulate(np.cumsum(signal)), BIN_CENTRES))


def windowed_amplitude(autocorrelation: Array, size: int, window: str = "parzen") -> Array:
    """The amplitude spectrum from a windowed autocorrelation (Lü & Wang 2007, eq. 13)."""
    lags = np.arange(len(autocorrelation))
    one_sided = autocorrelation * lag_window(window, lags, len(lags)) * np.where(lags, 2, 1)
    return np.sqrt(np.abs(fft.rfft(one_sided, size).real))


@dataclass(frozen=True, eq=False)
class Spectrum:
    """Smooth powers of signal and noise in each bin."""

    signal: Array
    noise: Array
    log_errors: Array  # times a standard normal vector, gives a plausible error of log(signal)

    def power(self, frequencies: Array) -> Array:
        return np.exp(np.interp(frequencies, BIN_CENTRES, np.log(self.signal)))

    def noise_power(self, frequencies: Array) -> Array:
        return np.interp(frequencies, BIN_CENTRES, self.noise)

    @property
    def total(self) -> Array:
        return self.signal + self.noise

    @property
    def noise_share(self) -> float:
        return float(self.noise.sum() / self.total.sum())

    @property
    def mean_frequency(self) -> float:
        return float(np.average(BIN_CENTRES, weights=self.signal))


def fit_spectrum(power: Array, noise: float, samples: float, length: int) -> Spectrum:
    """Fit log signal power over a floor of `noise`, by Whittle's likelihood of `samples` independent samples.

    The penalised spline is fine enough for a wavelet of `length` samples. The marginal likelihood weighs the
    penalties, so scant data give a smooth spectrum and plentiful data keep their notches. The axis is stretched
    at low frequencies, where seismic spectra fall fastest.
    """
    power = np.maximum(power, 1e-9 * power.max())
    weight = samples / 2 / BINS
    splines = int(np.clip(_SPLINES_PER_SAMPLE * length, _FEWEST_SPLINES, BINS))
    axis = BIN_CENTRES + 0.1 * np.log(BIN_CENTRES + 0.01)
    axis = (axis - axis[0]) / np.ptp(axis) * (1 - 1e-9)
    basis = interpolate.BSpline.design_matrix(axis, np.arange(-3, splines + 1) / (splines - 3), 3).toarray()
    bends = np.diff(np.eye(splines), 2, axis=0)
    roughness = bends.T @ bends
    guess = np.log(np.maximum(ndimage.gaussian_filter1d(power, 6) - noise, 0.1 * noise))
    coefficients = np.linalg.solve(basis.T @ basis + roughness, basis.T @ guess)
    spline, fits = whittle.Spline(basis), []
    for penalty in (splines / 50) ** 3 * 10 ** np.arange(3.0, -4.1, -0.5):
        coefficients, cost, root = spline.fit(power, noise, weight, penalty, coefficients)
        evidence = -cost - np.log(root[0]).sum() + len(bends) * np.log(penalty) / 2
        fits.append((evidence, coefficients, root))
        if evidence < max(fit[0] for fit in fits) - _PAST_THE_BEST:
            break
    chances = special.softmax([fit[0] for fit in fits])
    coefficients, root = chances @ [fit[1] for fit in fits], fits[chances.argmax()][2]
    errors = linalg.lapack.dtbtrs(root, basis.T, uplo="L")[0].T
    return Spectrum(np.maximum(np.exp(basis @ coefficients), 1e-12 * power.max()), np.full(BINS, noise), errors)
