"""Carry a wavelet, and the evidence of its phase, to another time.

After a further time t, constant Q has multiplied the spectrum by exp(-pi f t / Q). If the record is still dispersed,
the phase has also gained (2 f t / Q) ln f, give or take a delay (Futterman 1962). Processing often undoes the second
and leaves the first, so a `Course` holds the measured amplitudes, and several rates of dispersion with their chances.
"""

from dataclasses import replace

import numpy as np
from scipy import fft

from ..conditioning.fading import Fading
from ..conditioning.limits import FAINT
from ..statistics import curves, fourier
from ..statistics.constant_q import dispersion
from ..statistics.fourier import hats, line_fit
from ..values.absorption import Course
from ..values.checks import Array
from ..values.evidence import Evidence
from ..values.wavelet import Wavelet

# Judged: degrees a second between two times, where the loss is not known. At Q = 100 dispersion turns a wavelet by
# three times this, and processing takes out most of that.
UNKNOWN_DRIFT = 10.0
KNOWN_DRIFT = 3.0  # judged: the same where the spectrum follows constant Q, or stays as it is
LEAST_PERIODS = 6  # judged: in a wavelet whose length is chosen; a Ricker needs so many


def amplitude_at(course: Course, time: float) -> Array:
    logs = hats(course.times, np.array([time]))[:, 0] @ course.log_amplitude
    return np.exp(logs - logs.max())


def line_of(frequencies: Array, amplitude: Array) -> Array:
    """`line_fit` by the power within the band. Beyond it the phase is a guess, with a long lever."""
    return line_fit(frequencies, np.maximum((amplitude / amplitude.max()) ** 2 - FAINT, 0))


def _elapsed(course: Course, time: float) -> float:
    """Water and mutes absorb nothing that we know of, so the clock stops at the signal's ends."""
    return float(np.clip(time, course.times[0], course.times[-1])) - course.time


def turns(course: Course, time: float) -> Array:
    """For each rate, the degrees by which the rotation at `time` exceeds that at the course's own.

    A curved phase spectrum turns it too, since the band moves along the curve.
    """
    then, now = (line_of(course.hertz, amplitude_at(course, each))[0] for each in (time, course.time))
    gained = course.rates * _elapsed(course, time) * (then @ dispersion(course.hertz))
    return np.degrees((then - now) @ course.phase + gained)


def drift(known: Array, rate: float, start: Array | float, end: Array | float) -> Array:
    """The degrees by which the phase may have turned between two times, beyond what dispersion explains.

    It drifts at `rate` between the first and last of the `known` times, and at UNKNOWN_DRIFT beyond them. A rate of
    zero means that the user has stated one fixed wavelet.
    """
    inside = np.abs(np.clip(end, known[0], known[-1]) - np.clip(start, known[0], known[-1]))
    return rate * inside + UNKNOWN_DRIFT * (np.abs(end - start) - inside) * (rate > 0)


def drift_rate(fading: Fading, stated: float | None) -> float:
    """In degrees a second: the less that constant Q explains, the more. `stated` is 1/Q, if the user gave it."""
    if stated == 0:
        return 0.0
    unexplained = 1.0 if len(fading.times) == 1 or fading.slope < 0 else fading.departs
    return KNOWN_DRIFT + unexplained * (UNKNOWN_DRIFT - KNOWN_DRIFT)


def shape_doubt(course: Course, start: float, end: float) -> float:
    """The degrees by which `turns` between two times may be wrong, since the curve is unsure."""
    return float(np.ptp(np.interp([start, end], course.times, np.sign(course.times - course.time) * course.doubts)))


def retimed(course: Course, time: float, probability: Array) -> Course:
    """The course from another time, where the rates and the rotation have this `probability`."""
    time = float(np.clip(time, course.times[0], course.times[-1]))
    rate = float(probability.sum(axis=1) @ course.rates)
    return replace(
        course,
        time=time,
        phase=course.phase + rate * (time - course.time) * dispersion(course.hertz),
        probability=probability.astype(np.float32),
        rate=rate,
        doubts=np.array([shape_doubt(course, time, each) for each in course.times]),
    )


def evidence_at(course: Course, time: float, like: Evidence) -> Evidence:
    turned = curves.turned(course.probability, turns(course, time)).sum(axis=0)
    doubt = np.hypot(drift(course.times, course.drift, course.time, time), shape_doubt(course, course.time, time))
    return curves.blurred(Evidence(turned, like.source, signed=like.signed), float(doubt))


def _model(course: Course, time: float, hertz: Array) -> Array:
    """The spectrum of the likeliest wavelet, with no delay."""
    amplitude = amplitude_at(course, time)
    phase = course.phase + course.rate * _elapsed(course, time) * dispersion(course.hertz)
    phase = phase - course.hertz * (line_of(course.hertz, amplitude)[1] @ phase)
    return np.interp(hertz, course.hertz, amplitude, right=0) * np.exp(1j * np.interp(hertz, course.hertz, phase))


def changes(course: Course) -> bool:
    return bool(np.ptp(course.log_amplitude, axis=0).max() > 1e-3 or course.rate)


def wavelet_at(course: Course, wavelet: Wavelet, start: float, end: float) -> Wavelet:
    """The `wavelet` of time `start`, as it is at time `end`. Its peak value and its envelope's time stay as they were.

    With M the model's spectrum, it is M(end) W / M(start). A cut wavelet holds only leakage beyond its band, which an
    earlier time would raise, so there the ratio gives way to the plain rotation and delay that fit the band.
    """
    if not changes(course) or _elapsed(course, start) == _elapsed(course, end):
        return wavelet
    count = len(wavelet.amplitudes)
    hertz, spectrum = wavelet.spectrum(2 * fourier.padded_size(count))
    before, after = _model(course, start, hertz), _model(course, end, hertz)
    ramp = -2j * np.pi * hertz * wavelet.dt
    plain = np.exp(ramp * fourier.envelope_peak(spectrum * before.conj()))
    plain *= np.vdot(plain * before, spectrum) / np.vdot(before, before)
    level = 0.03**2
    moved = after * (spectrum * before.conj() + level * plain) / (np.abs(before) ** 2 + level)
    moved *= np.exp(ramp * (fourier.envelope_peak(spectrum) - fourier.envelope_peak(moved)))
    periods = count * wavelet.dt * np.average(hertz, weights=np.abs(moved) ** 2)
    more = 0 if course.fixed_length else round(count * np.clip(LEAST_PERIODS / periods - 1, 0, 2) / 2)
    t0 = wavelet.t0 - more * wavelet.dt
    samples = fft.irfft(moved * np.exp(2j * np.pi * hertz * t0))[: count + 2 * more]
    samples *= fourier.cosine_taper(len(samples), 0.1)
    return replace(wavelet, amplitudes=samples * np.abs(wavelet.amplitudes).max() / np.abs(samples).max(), t0=t0)
