"""Put what a problem shows of time into the values that a result keeps."""

import math

import numpy as np

from ..statistics.spectra import BIN_CENTRES
from ..values.absorption import Absorption, Course
from ..values.checks import Array
from ..values.evidence import CONFIDENCE
from .carrying import drift_rate, line_of
from .problem import Problem

FRACTIONS = np.linspace(0, 1, 257)  # of the Nyquist frequency, at which spectra are kept
_ERROR_ROWS = 12  # judged: so many principal components hold nearly all of a wavelet's error


def _q(inverse: float) -> float:
    return 1 / float(inverse) if inverse > 0 else math.inf


def absorption_of(problem: Problem) -> Absorption:
    fading, cells, stated = problem.fading, problem.spectrogram, problem.assumed.inverse_q is not None
    most, least = fading.inverse_q.quantile(np.array([1 + CONFIDENCE, 1 - CONFIDENCE]) / 2)
    if cells is None and not stated:
        pattern = "unmeasured"
    elif fading.slope < 0:
        pattern = "brightens"
    else:
        pattern = "not constant Q" if fading.departs > 0.5 else "constant Q" if fading.slope else "steady"
    times, bands = (cells.times, cells.bands) if cells else (fading.times, BIN_CENTRES)
    fitted = np.array(
        [np.interp(bands, BIN_CENTRES, row) for row in problem.spectrum.signal * np.exp(fading.change(times))]
    )
    measured = cells.power - cells.noise(problem.split.spectrum.noise) if cells else fitted
    chances = problem.blind.posterior.by_rate.sum(axis=1)
    return Absorption(
        _q(fading.slope),
        (_q(most), _q(least)),
        float(chances[1:].sum() / chances.sum())
        if problem.assumed.dispersed is None
        else float(problem.assumed.dispersed),
        pattern,
        stated,
        problem.t0 + problem.dt * times,
        bands / (2 * problem.dt),
        _decibels(measured),
        _decibels(fitted),
    )


def _decibels(power: Array) -> Array:
    return (10 * np.log10(np.maximum(power / (power.max(axis=1, keepdims=True) + 1e-300), 1e-6))).round(1)


def course_of(
    problem: Problem, probability: Array, errors: Array, *, turning: bool | None, fixed_length: bool
) -> Course:
    """`errors` are draws of the error of the log spectrum over FRACTIONS, without its rotation.

    The wavelet turns at the mean rate, unless its method has settled that by assuming a phase: `turning`.
    """
    fading, white, blind, section = problem.fading, problem.whitened, problem.blind, problem.section
    times = np.unique(
        np.r_[np.quantile(section.first, 0.1), fading.times, fading.centre, np.quantile(section.stop, 0.9) - 1]
    )

    def log_amplitudes(frequencies: Array) -> Array:
        rows = np.log(white.spectrum.signal + 1e-300) + fading.change(times)
        return np.array([np.interp(frequencies, BIN_CENTRES, row) / 2 for row in rows]) + np.log(
            blind.colour(frequencies)
        )

    levers = [line_of(white.frequencies, np.exp(row))[0] for row in log_amplitudes(white.frequencies)]
    variances = np.array([blind.posterior.spread(lever - white.vote_weights) for lever in levers]) ** 2
    weights = np.exp(log_amplitudes(FRACTIONS)[np.searchsorted(times, fading.centre)])
    parts = np.linalg.eigh((errors * weights @ (errors * weights).conj().T).real)[1][:, -_ERROR_ROWS:]
    rates = blind.dispersion.rates
    return Course(
        time=problem.time,
        times=problem.t0 + problem.dt * times,
        hertz=FRACTIONS / (2 * problem.dt),
        log_amplitude=log_amplitudes(FRACTIONS).astype(np.float32),
        phase=np.interp(FRACTIONS, white.frequencies, blind.posterior.curve),
        errors=(parts.T @ errors / np.sqrt(len(errors))).astype(np.complex64),
        rates=rates,
        probability=probability.astype(np.float32),
        rate=float(probability.sum(axis=1) @ rates) if turning is None else turning * max(fading.slope, 0),
        doubts=np.sqrt(np.maximum(variances - np.interp(fading.centre, times, variances), 0)),
        drift=drift_rate(fading, problem.assumed.inverse_q),
        fixed_length=fixed_length,
    )
