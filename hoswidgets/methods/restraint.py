"""What holds the cumulant inversion to the evidence: a Gaussian prior on the wavelet's samples.

The prior is centred on the blind posterior, which has read the same traces as the cumulant, so they count twice.
To limit that, the curve of phase keeps the spread that it had before any data. The rotation is free unless the traces
look like real beds, whose layering tells of it in a way that no cumulant reads. No margin is taken from this prior.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import fft, special

from ..blind.families import PhaseModel
from ..statistics import fourier
from ..statistics.matching import Linearisation
from ..values.checks import Array
from ..weighing.problem import Problem

_ROUGHNESS = 0.2  # judged: the error at each frequency that no family's curve covers, as a share of the amplitude there
_FLOOR = 0.02  # judged: the error outside the band, as a share of the peak amplitude
_BEDS_VARIANCE = 7.0  # judged: of the cumulant that real beds add, in one period of the signal
_MARGIN_IN_ERRORS = special.ndtri(0.95)  # derived: standard errors in the half-width of a 90% interval


@dataclass(frozen=True, eq=False)
class Restraint:
    """The penalty `variance` (r' P r + k sin^2 p) on a wavelet, which is added to the cumulant's misfit.

    The wavelet's spectrum is W = g exp(i (p - omega t)) (T + r), with the gain g, rotation p and delay t that fit
    the `centre` T best. So r, whose `precision` is P, is blind to all three, and k is the `rotation_precision`.
    """

    centre: Array  # of unit norm, over the frequencies of twice the wavelet's length
    precision: Array  # of the real parts and then the imaginary ones
    rotation_precision: float
    variance: float = 1.0

    def lag_of(self, samples: Array) -> float:
        """t in samples: the peak of the envelope of the wavelet's correlation with the centre."""
        cross = fft.rfft(samples, 2 * len(samples)) * self.centre.conj()
        cross[[0, -1]] *= 2  # the envelope counts these two by half, and the fit in full
        return fourier.envelope_peak(cross)

    def linearise(self, samples: Array) -> Linearisation:
        """Expand the penalty. g, p and t follow the samples so as to keep r orthogonal to T, iT and i omega T."""
        transform = fft.rfft(np.eye(len(samples)), 2 * len(samples))
        spectrum = samples @ transform
        omega = np.linspace(0, np.pi, len(spectrum))
        ramp = np.exp(1j * omega * self.lag_of(samples))
        gain = np.vdot(self.centre, spectrum * ramp)
        aligned, slopes = spectrum * ramp / gain, _parts(transform * ramp / gain)
        normals, moves = _free_moves(self.centre), _free_moves(aligned)
        following = slopes @ normals.T @ np.linalg.pinv(moves @ normals.T)  # d(log g, p, -t) / d(samples)
        slopes, turning, rotation = slopes - following @ moves, following[:, 1], np.angle(gain)
        residual, weighted, k = _parts(aligned - self.centre), slopes @ self.precision, self.rotation_precision
        return Linearisation(
            self.variance * float(residual @ self.precision @ residual + k * np.sin(rotation) ** 2),
            -self.variance * (weighted @ residual + k * np.sin(rotation) * np.cos(rotation) * turning),
            self.variance * (weighted @ slopes.T + k * np.outer(turning, turning)),
        )


def restraint_of(problem: Problem) -> Restraint:
    """Toward the measured amplitude and the blind posterior's mean phase, with the covariance

    P^-1 = sum (i T c)(i T c)' + diag(|T|^2 (roughness^2 + ends) + floor^2 max |T|^2),

    the sum being over the curves c that span the families' prior. A short wavelet cannot be rotated within
    1 / length of zero frequency or of Nyquist, so `ends` lets those go: they would hold the rotation.
    """
    blind, size = problem.blind, problem.size
    centre = fft.rfft(problem.samples_of(blind.spectrum()), 2 * size)
    centre /= np.linalg.norm(centre)
    frequencies, power = np.linspace(0, 1, size + 1), np.abs(centre) ** 2
    curves = [
        np.interp(frequencies, problem.whitened.frequencies, each)
        for each in _prior_curves(problem.shape.smooth.models)
    ]
    errors, moves = _parts(1j * centre * curves), _free_moves(centre)
    errors -= errors @ np.linalg.pinv(moves) @ moves
    ends = np.exp(-((np.minimum(frequencies, 1 - frequencies) * size / 2) ** 2))
    scatter = power * (_ROUGHNESS**2 + ends) + _FLOOR**2 * power.max()
    rotation_error = np.radians(blind.evidence.margin) / _MARGIN_IN_ERRORS
    precision = np.linalg.inv(errors.T @ errors + np.diag(np.tile(scatter, 2)))
    return Restraint(centre, precision, float(problem.shape.kinds.geology / rotation_error**2))


def weighed(restraint: Restraint, whole: Problem, part: Problem, order: int) -> Restraint:
    """Against the cumulant of `part`, some or all traces of `whole`. At unit norm, its error has the variance

    1 / significance^2 + P(real beds) x the beds' variance / periods in a trace.

    The second term stands for the beds' own layering, which a longer window averages away and more traces do not.
    """
    sampling = 1 / part.significance(order) ** 2
    periods = part.section.lengths.mean() * whole.spectrum.mean_frequency / 2
    return replace(restraint, variance=float(sampling + whole.shape.kinds.geology * _BEDS_VARIANCE / periods))


def _prior_curves(models: list[PhaseModel]) -> Array:
    """Rows whose outer products add up to the covariance of the families' mixture, within them and between them."""
    mean = np.average([model.mean for model in models], axis=0, weights=[model.chance for model in models])
    return np.vstack([np.sqrt(model.chance) * np.vstack([model.mean - mean, model.shapes]) for model in models])


def _free_moves(spectrum: Array) -> Array:
    """The changes that a gain, a rotation and an advance make."""
    return _parts(np.array([spectrum, 1j * spectrum, 1j * np.linspace(0, np.pi, len(spectrum)) * spectrum]))


def _parts(spectra: Array) -> Array:
    return np.concatenate([spectra.real, spectra.imag], axis=-1)
