"""Put what a problem shows of time into the values that a result keeps."""

import math
from dataclasses import replace

import numpy as np

from ..statistics.spectra import BIN_CENTRES
from ..values.absorption import Absorption, Variation
from ..values.checks import Array
from ..values.evidence import CONFIDENCE
from .carrying import amplitude_at, drift_rate, line_of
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
    return Absorption(
        _q(fading.slope),
        (_q(most), _q(least)),
        problem.blind.field.dispersed if problem.assumed.dispersed is None else float(problem.assumed.dispersed),
        pattern,
        stated,
        problem.t0 + problem.dt * times,
        bands / (2 * problem.dt),
        _decibels(measured),
        _decibels(fitted),
    )


def _decibels(power: Array) -> Array:
    return (10 * np.log10(np.maximum(power / (power.max(axis=1, keepdims=True) + 1e-300), 1e-6))).round(1)


def variation_of(problem: Problem, start: float) -> Variation:
    """From a first sample at time `start`, before the rotation is read: `probability` has only the rates' chances."""
    fading, white, shape, section = problem.fading, problem.whitened, problem.shape, problem.section
    times = np.unique(
        np.r_[np.quantile(section.first, 0.1), fading.times, fading.centre, np.quantile(section.stop, 0.9) - 1]
    )

    def log_amplitudes(frequencies: Array) -> Array:
        rows = np.log(white.spectrum.signal + 1e-300) + fading.change(times)
        return np.array([np.interp(frequencies, BIN_CENTRES, row) / 2 for row in rows]) + np.log(
            shape.colour(frequencies)
        )

    levers = [line_of(white.frequencies, np.exp(row))[0] for row in log_amplitudes(white.frequencies)]
    variances = np.array([shape.error(lever - white.vote_weights)[1] for lever in levers]) ** 2
    hertz = FRACTIONS / (2 * problem.dt)
    return Variation(
        time=start + problem.dt * fading.centre,
        times=start + problem.dt * times,
        hertz=hertz,
        log_amplitude=log_amplitudes(FRACTIONS).astype(np.float32),
        phase=np.interp(FRACTIONS, white.frequencies, shape.curve),
        errors=np.zeros((0, len(hertz)), np.complex64),
        rates=shape.dispersion.rates,
        probability=shape.dispersion.chances[:, None],
        rate=0.0,
        doubts=np.sqrt(np.maximum(variances - np.interp(fading.centre, times, variances), 0)),
        drift=drift_rate(fading, problem.assumed.inverse_q) * white.spectrum.mean_frequency / (2 * problem.dt),
        fixed_length=False,
    )


def weighed_variation(
    problem: Problem, probability: Array, errors: Array, *, turning: bool | None, fixed_length: bool
) -> Variation:
    """`errors` are draws of the error of the log spectrum over FRACTIONS, without its rotation.

    The wavelet turns at the mean rate, unless its method has settled that by assuming a phase: `turning`.
    """
    variation = variation_of(problem, problem.t0)
    weighted = errors * amplitude_at(variation, variation.time)
    parts = np.linalg.eigh((weighted @ weighted.conj().T).real)[1][:, -_ERROR_ROWS:]
    rate = (
        float(probability.sum(axis=1) @ variation.rates) if turning is None else turning * max(problem.fading.slope, 0)
    )
    return replace(
        variation,
        errors=(parts.T @ errors / np.sqrt(len(errors))).astype(np.complex64),
        probability=probability.astype(np.float32),
        rate=rate,
        fixed_length=fixed_length,
    )
