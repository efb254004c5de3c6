"""The wavelet that turns a well's reflectivity into the trace, averaged over the families of phase curves.

The trace is x = r * w + noise, for the reflectivity r and a wavelet whose spectrum is

    W(f) = A(f) exp(i (p + d f + c(f))).

The amplitude A is the traces' own over the reflectivity's colour, times a smooth correction. The rotation p and the
delay d are free. The curve c has the Gaussian prior of one of `families.phase_models`. Near the wavelet found so far
x is linear in all of these, so each family's posterior and evidence have closed forms. Their mean is the next wavelet.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import fft, linalg, ndimage, special

from ..blind.families import PhaseModel, phase_models
from ..statistics import bands, fourier
from ..values import estimate
from ..values.checks import Array
from ..values.estimate import FAMILIES
from ..values.evidence import Evidence
from ..values.wavelet import Wavelet
from .match import MODEL_ERROR, Band

STEPS = 2  # judged: alignments, and Gauss-Newton steps on each
PERIODS = 7  # judged: in a wavelet whose length is not given, and in the longest lag of an echo or a ripple
_RIPPLE = 0.3  # judged: RMS of the amplitude's correction, for the beds' own notches in the traces' spectrum
_STIFFNESS = 1e-3  # judged: cubic octaves; it smooths an amplitude spectrum over about half an octave
_NOISE_SMOOTHING = 0.2  # judged: of the bandwidth, over which the residual's spectrum is averaged


class _Pulse:
    """A wavelet's amplitude spectrum, as a `families.Passband`.

    The phase is weighted by power, so that no curve changes the wavelet's best-fitting rotation.
    """

    def __init__(self, amplitude: Array, band: Band) -> None:
        self.frequencies, self.amplitude = 2 * band.dt * band.hertz, amplitude / amplitude.max()
        self.noise, self.period, self.size = band.noise, band.period / band.dt, band.size
        self.weights = self.amplitude**2 / np.sum(self.amplitude**2)
        self.mean_frequency = float(self.weights @ self.frequencies)
        self.spectrum = self


@dataclass(frozen=True, eq=False)
class Posterior:
    """Given one `model`, the unknowns are `mean` + z `root`, for a standard normal z.

    They are the amplitude's terms, the rotation, the delay, and last the weights of the model's shapes.
    """

    model: PhaseModel
    mean: Array
    root: Array
    log_evidence: float

    def bend(self, unknowns: Array) -> Array:
        """What these unknowns add to the model's mean curve."""
        return unknowns[..., len(self.mean) - len(self.model.shapes) :] @ self.model.shapes

    @property
    def curve(self) -> Array:
        return self.model.mean + self.bend(self.mean)

    @property
    def degrees_of_freedom(self) -> float:
        """How many of the unknowns the data have fixed: the trace of I less the covariance."""
        return len(self.mean) - float(np.sum(self.root**2))


@dataclass(frozen=True, eq=False)
class Fit:
    """The posterior mean over the band's frequencies, and the `posteriors` that have these `chances` in it."""

    amplitude: Array
    degrees: float
    curve: Array
    posteriors: list[Posterior]
    chances: Array
    ripples: Array  # the amplitude for a unit of each of the first unknowns
    occam_cost: float  # the log-likelihood of `curve`, less the log of the mean likelihood under the prior
    rotation_error: float  # degrees that doubt about the curve adds to the rotation's standard error

    @property
    def period(self) -> float:
        """In samples, at the wavelet's mean frequency."""
        return 2 / float(np.average(np.linspace(0, 1, len(self.amplitude)), weights=self.amplitude**2))

    def families(self, tie_chance: float) -> dict[str, float]:
        """P(tie) P(family | tie) + P(no tie) P(family): an unrelated well leaves the prior as it was."""
        found = dict.fromkeys(FAMILIES, 0.0)
        for each, chance in zip(self.posteriors, self.chances, strict=True):
            found[each.model.family] += float(tie_chance * chance + (1 - tie_chance) * each.model.chance)
        return found

    def pulse(self, size: int, phase: Array) -> Array:
        """`size` samples of the wavelet with this phase, in radians."""
        whole = fft.irfft(self.amplitude * np.exp(1j * phase))
        return np.roll(whole, size // 2)[:size] * fourier.cosine_taper(size, 0.4)

    def bands(
        self, wavelet: Wavelet, band: Band, curve: Array, evidence: Evidence, degrees: float
    ) -> tuple[estimate.Band, estimate.Band]:
        """Around a wavelet of this curve and rotation, from draws of the family, the spectrum and the rotation."""
        random = np.random.default_rng(0)
        gains, curves = self.draws(bands.DRAWS, random)
        errors = gains * np.exp(1j * (curves - curve)) * bands.turns(evidence, degrees, random)
        errors = bands.resampled(errors, band.hertz, bands.frequencies_for(wavelet))
        return bands.bands(wavelet, wavelet, errors, either_polarity=False)

    def draws(self, count: int, random: np.random.Generator) -> tuple[Array, Array]:
        """Rows of factors on the amplitude, and rows of curves."""
        gains, curves = [], []
        for each, share in zip(self.posteriors, random.multinomial(count, self.chances), strict=True):
            unknowns = each.mean + random.normal(size=(share, len(each.mean))) @ each.root
            gains.append(np.maximum(unknowns[:, : len(self.ripples)] @ self.ripples / self.amplitude, 0))
            curves.append(each.model.mean + each.bend(unknowns))
        return np.vstack(gains), np.vstack(curves)


class _Filtered:
    """The `matched` samples of a trace and of its synthetics, filtered alike by `weights`."""

    def __init__(self, trace: Array, reflectivity: Array, matched: Array, band: Band, weights: Array) -> None:
        self._samples, self._reflectivity = np.flatnonzero(matched), fft.rfft(reflectivity, band.size) * weights
        self.trace = band.filtered(trace - trace[matched].mean(), weights).real[matched]

    def synthetics(self, spectra: Array) -> Array:
        return fft.irfft(self._reflectivity * spectra)[..., self._samples]


class _Linearised:
    """The synthetic near a wavelet of this `amplitude`, `phase` and `curve`: dW = (dA + i A d(phase)) exp(i phase)."""

    def __init__(
        self, data: _Filtered, ripples: Array, lines: Array, amplitude: Array, phase: Array, curve: Array
    ) -> None:
        turn = np.exp(1j * phase)
        self._data, self._curve, self._per_radian = data, curve, 1j * amplitude * turn
        self._shared = data.synthetics(np.vstack([ripples * turn, lines * self._per_radian]))

    def posterior(self, model: PhaseModel) -> Posterior:
        """Of the standard normal unknowns u in y = u G + noise, where the noise is white with unit variance.

        With H = I + G G', their mean is m = H^-1 G y and their covariance H^-1. Up to a constant,

            log evidence = (m H m - y y - log det H) / 2.
        """
        offset, *bends = self._data.synthetics(self._per_radian * np.vstack([model.mean - self._curve, model.shapes]))
        design, target = np.vstack([self._shared, *bends]), self._data.trace - offset
        identity = np.eye(len(design))
        factor = np.linalg.cholesky(identity + design @ design.T)
        root = linalg.solve_triangular(factor, identity, lower=True)
        seen = root @ (design @ target)
        log_evidence = (seen @ seen - target @ target) / 2 - np.log(np.diag(factor)).sum()
        return Posterior(model, seen @ root, root, float(log_evidence))


def fit_wavelet(
    trace: Array,
    reflectivity: Array,
    matched: Array,
    band: Band,
    degrees: float,
    earlier: Fit | None = None,
    *,
    wells: int = 1,
) -> Fit:
    """Climb from a rotation of `degrees`, with the amplitude and the curve of an `earlier` fit if there is one.

    A model's chance is its prior chance times its evidence, normalised. The notches of several `wells`' beds
    average out, so their spectrum needs less correction.
    """
    whitened = _Filtered(trace, reflectivity, matched, band, band.whitening)
    base = np.sqrt(band.power) / band.colour
    base *= np.linalg.norm(whitened.trace) / (np.linalg.norm(whitened.synthetics(base)) or 1)
    amplitude, curve = (earlier.amplitude, earlier.curve) if earlier else (base, np.zeros(len(base)))
    ripples, lines = (
        base * _ripple_shapes(band, _RIPPLE / np.sqrt(wells)),
        np.array([np.ones(len(base)), band.hertz * band.period]),
    )
    models, phase, spent = _models(amplitude, band), np.radians(degrees) + curve, 0.0
    least = np.radians(MODEL_ERROR) * base  # a deeper notch is within the logs' error, and would have no phase
    for _ in range(STEPS):
        residual = whitened.trace - whitened.synthetics(amplitude * np.exp(1j * phase))
        data = _Filtered(trace, reflectivity, matched, band, _noise_weights(residual, whitened.trace, band, spent))
        near = _Linearised(data, ripples, lines, amplitude, phase, curve)
        posteriors = [near.posterior(model) for model in models]
        logs = np.array([np.log(each.model.chance) + each.log_evidence for each in posteriors])
        chances = special.softmax(logs)
        shared = chances @ [each.mean[: len(ripples) + len(lines)] for each in posteriors]
        line = phase - curve + shared[len(ripples) :] @ lines
        amplitude = np.maximum(shared[: len(ripples)] @ ripples, least)
        curve = chances @ [each.curve for each in posteriors]
        phase, spent = line + curve, chances @ [each.degrees_of_freedom for each in posteriors]
    known = near.posterior(PhaseModel("", 1.0, curve, lines[:0], []))
    cost = max(known.log_evidence - float(special.logsumexp(logs)), 0)
    error = _added_error(posteriors, chances, known, len(ripples))
    return Fit(amplitude, float(np.degrees(line[0])), curve, posteriors, chances, ripples, cost, error)


def _added_error(posteriors: list[Posterior], chances: Array, known: Posterior, rotation: int) -> float:
    """sqrt(var(p) - var(p | curve)) in degrees, for the unknown p at index `rotation`. `known` is given the curve.

    By the law of total variance, var(p) is the mean of the models' variances plus the variance of their means.
    """
    means = np.array([each.mean[rotation] for each in posteriors])
    *variances, if_known = (np.sum(each.root[:, rotation] ** 2) for each in (*posteriors, known))
    total = chances @ (variances + (means - chances @ means) ** 2)
    return float(np.degrees(np.sqrt(max(total - if_known, 0))))


def _models(amplitude: Array, band: Band) -> list[PhaseModel]:
    """The families' models, with each minimum phase read in two ways that are equally likely.

    A minimum phase follows every wiggle of the amplitude spectrum, and its slopes beyond the band. One log cannot say
    whether a wiggle is the wavelet's, nor see those slopes, so the spectrum is taken both as found and as a trend.
    """
    found, trend = _Pulse(amplitude, band), _Pulse(amplitude, band)
    trend.amplitude, length = _trend(found), round(PERIODS * found.period)
    models = []
    for pair in zip(phase_models(found, length), phase_models(trend, length), strict=True):
        readings = pair if pair[0].family == "minimum phase" else pair[:1]
        models += [replace(model, chance=model.chance / len(readings)) for model in readings]
    return models


def _trend(pulse: _Pulse) -> Array:
    """exp g, for the g over octaves u that minimises mean w (g - log A)^2 + _STIFFNESS integral g''(u)^2 du.

    The weight w is the amplitude A, so beyond the band g runs on at so many dB an octave, as a filter's skirt does.
    """
    octaves = np.log2(np.maximum(pulse.frequencies, pulse.frequencies[1] / 2))
    knots, step = np.linspace(octaves[0], octaves[-1], 40, retstep=True)  # finer than the stiffness lets g bend
    hats, bends = fourier.hats(knots, octaves), np.diff(np.eye(len(knots)), 2, axis=0)
    weighted = hats * pulse.amplitude / pulse.amplitude.sum()
    normal = weighted @ hats.T + _STIFFNESS / step**3 * bends.T @ bends
    return np.exp(np.linalg.solve(normal, weighted @ np.log(pulse.amplitude)) @ hats)


def _ripple_shapes(band: Band, ripple: float) -> Array:
    """A gain, and cosines over frequency for lags of t periods, whose deviations fall as 1 / (1 + t)."""
    periods = np.arange(1, 4 * PERIODS + 1) / 4  # four a period sample the band up to twice its mean
    deviations = 1 / (1 + periods)
    waves = np.sqrt(2) * np.cos(2 * np.pi * np.outer(periods * band.period, band.hertz))
    return np.vstack([np.ones(len(band.hertz)), ripple / np.linalg.norm(deviations) * deviations[:, None] * waves])


def _noise_weights(residual: Array, trace: Array, band: Band, spent: float) -> Array:
    """The filter that leaves the noise white with unit variance within the band, and shuts out the rest.

    `residual` and `trace` are whitened. The residual's smoothed periodogram is raised by n / (n - k), since a fit with
    k = `spent` degrees of freedom hides that much of the noise in n independent samples. It is never less
    than what MODEL_ERROR would leave of the trace.
    """
    left, whole = np.abs(fft.rfft([residual, trace], band.size)) ** 2 / len(trace)
    bins, independent = _NOISE_SMOOTHING * band.width / band.hertz[1], 2 * band.width * band.dt * len(trace)
    found, passed = ndimage.gaussian_filter1d(
        [left + np.radians(MODEL_ERROR) ** 2 * whole, band.passed], bins, mode="mirror"
    )
    return band.whitening * np.sqrt(passed / found * max(independent - spent, 1) / independent)
