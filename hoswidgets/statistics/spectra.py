"""Power spectra. Frequencies here are fractions of the Nyquist frequency."""

from dataclasses import dataclass

import numpy as np
from scipy import fft, interpolate, ndimage

from ..values.checks import Array
from .lag_windows import lag_window

BINS = 256
BIN_CENTRES = (np.arange(BINS) + 0.5) / BINS
_SPLINES = 50


def periodogram(tapered: Array, taper_energy: float) -> Array:
    """The power in each of BINS bands, summed over traces and divided by the tapers' total energy."""
    per_bin = -(-tapered.shape[1] // BINS)
    power = (np.abs(fft.rfft(tapered, 2 * BINS * per_bin)) ** 2).sum(axis=0) / taper_energy
    return ((power[:-1] + power[1:]) / 2).reshape(BINS, per_bin).mean(axis=1)


def noise_floor(power: Array) -> float:
    """The mean power in the quietest eighth of the band, if that looks like a stop band, or else zero.

    A floor of white noise reaches the Nyquist frequency. A notch in the signal does not.
    """
    smooth = ndimage.uniform_filter1d(power, BINS // 8, mode="reflect")
    floor = float(smooth.min())
    # An anti-alias filter cuts the noise too, just short of Nyquist. The shelf before it is the floor then.
    early, late = (float(power[int(first * BINS) :][: BINS // 10].mean()) for first in (0.65, 0.75))
    if smooth[-1] < 0.75 * late and 0.7 < late / early < 1.4 and late < 0.2 * smooth.max():
        return late
    return floor if smooth[-1] < 2.5 * floor or floor < 0.02 * smooth.max() else 0.0


def windowed_amplitude(autocorrelation: Array, size: int, window: str = "parzen") -> Array:
    """The amplitude spectrum from a windowed autocorrelation (Lü & Wang 2007, eq. 13)."""
    lags = np.arange(len(autocorrelation))
    one_sided = autocorrelation * lag_window(window, lags, len(lags)) * np.where(lags, 2, 1)
    return np.sqrt(np.abs(fft.rfft(one_sided, size).real))


@dataclass(frozen=True, eq=False)
class Spectrum:
    """Smooth signal power per bin, over a flat floor of noise."""

    signal: Array
    noise: float
    log_errors: Array  # times a standard normal vector, gives a plausible error of log(signal)

    def power(self, frequencies: Array) -> Array:
        return np.exp(np.interp(frequencies, BIN_CENTRES, np.log(self.signal)))

    @property
    def noise_share(self) -> float:
        return self.noise / (self.noise + float(self.signal.mean()))

    @property
    def mean_frequency(self) -> float:
        return float(np.average(BIN_CENTRES, weights=self.signal))


def fit_spectrum(power: Array, noise: float, samples: float) -> Spectrum:
    """Fit log signal power with a penalised spline, by Whittle's likelihood of `samples` independent samples.

    The marginal likelihood picks the penalty, so scant data give a smooth spectrum and plentiful data
    keep their notches. The axis is stretched at low frequencies, where seismic spectra fall fastest.
    """
    power = np.maximum(power, 1e-9 * power.max())
    weight = samples / 2 / BINS
    axis = BIN_CENTRES + 0.1 * np.log(BIN_CENTRES + 0.01)
    axis = (axis - axis[0]) / np.ptp(axis) * (1 - 1e-9)
    basis = interpolate.BSpline.design_matrix(axis, np.arange(-3, _SPLINES + 1) / (_SPLINES - 3), 3).toarray()
    bends = np.diff(np.eye(_SPLINES), 2, axis=0)
    roughness = bends.T @ bends
    guess = np.log(np.maximum(ndimage.gaussian_filter1d(power, 6) - noise, 0.1 * noise))
    coefficients = np.linalg.solve(basis.T @ basis + roughness, basis.T @ guess)
    fits = []
    for penalty in 10 ** np.arange(3.5, -2.6, -0.5):
        coefficients, cost, hessian = _whittle(power, noise, weight, basis, penalty * roughness, coefficients)
        evidence = -cost - np.linalg.slogdet(hessian)[1] / 2 + len(bends) * np.log(penalty) / 2
        fits.append((evidence, coefficients, hessian))
    _, coefficients, hessian = max(fits, key=lambda fit: fit[0])
    errors = np.linalg.solve(np.linalg.cholesky(hessian), basis.T).T
    return Spectrum(np.maximum(np.exp(basis @ coefficients), 1e-12 * power.max()), noise, errors)


def _whittle(
    power: Array, noise: float, weight: float, basis: Array, penalty: Array, coefficients: Array
) -> tuple[Array, float, Array]:
    """Fisher scoring with step halving. Returns the coefficients, the cost and its curvature."""

    def cost_of(trial: Array) -> float:
        total = np.exp(basis @ trial) + noise
        return float(weight * np.sum(np.log(total) + power / total) + trial @ penalty @ trial / 2)

    cost = cost_of(coefficients)
    for _ in range(12):
        signal = np.exp(basis @ coefficients)
        share = signal / (signal + noise)
        hessian = weight * (basis.T * share**2) @ basis + penalty + 1e-3 * np.eye(len(penalty))
        descent = weight * basis.T @ (share * (power / (signal + noise) - 1)) - penalty @ coefficients
        step = np.linalg.solve(hessian, descent)
        step *= 3 / max(3, np.abs(step).max())
        while (lower := cost_of(coefficients + step)) > cost and np.abs(step).max() > 1e-4:
            step /= 2
        coefficients, gain, cost = coefficients + step, cost - lower, lower
        if gain < 0.01:
            break
    return coefficients, cost, hessian
