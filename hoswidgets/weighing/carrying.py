"""Carry a wavelet, and the evidence of its phase, to another time.

After a further time t, constant Q has multiplied the spectrum by exp(-pi f t / Q). If the record is still dispersed,
the phase has also gained (2 f t / Q) ln f, give or take a delay (Futterman 1962). Processing often undoes the second
and leaves the first, so a `Variation` holds the measured amplitudes, and rates of dispersion with their chances.
"""

from dataclasses import replace

import numpy as np
from scipy import fft

from ..conditioning.fading import Fading
from ..conditioning.limits import FAINT
from ..statistics import curves, fourier
from ..statistics.constant_q import dispersion
from ..statistics.fourier import hats, line_fit
from ..values.absorption import Variation
from ..values.checks import Array
from ..values.evidence import Evidence
from ..values.wavelet import Wavelet

# Judged: degrees a period between two times, where the loss is not known: 10 a second at 30 Hz. At Q = 100 dispersion
# turns a wavelet by three times this, and processing takes out most of that.
UNKNOWN_DRIFT = 1 / 3
KNOWN_DRIFT = 0.1  # judged: the same where the spectrum follows constant Q, or stays as it is
LEAST_PERIODS = 6  # judged: in a wavelet whose length is chosen; a Ricker needs so many


def amplitude_at(variation: Variation, time: float) -> Array:
    logs = hats(variation.times, np.array([time]))[:, 0] @ variation.log_amplitude
    return np.exp(logs - logs.max())


def line_of(frequencies: Array, amplitude: Array) -> Array:
    """`line_fit` by the power within the band. Beyond it the phase is a guess, with a long lever."""
    return line_fit(frequencies, np.maximum((amplitude / amplitude.max()) ** 2 - FAINT, 0))


def _elapsed(variation: Variation, time: float) -> float:
    """Water and mutes absorb nothing that we know of, so the clock stops at the signal's ends."""
    return float(np.clip(time, variation.times[0], variation.times[-1])) - variation.time


def turns(variation: Variation, time: float) -> Array:
    """For each rate, the degrees by which the rotation at `time` exceeds that at the variation's own.

    A curved phase spectrum turns it too, since the band moves along the curve.
    """
    then, now = (line_of(variation.hertz, amplitude_at(variation, each))[0] for each in (time, variation.time))
    gained = variation.rates * _elapsed(variation, time) * (then @ dispersion(variation.hertz))
    return np.degrees((then - now) @ variation.phase + gained)


def drift(variation: Variation, start: Array | float, end: Array | float) -> Array:
    """The degrees by which the phase may have turned between two times, beyond what dispersion explains.

    It drifts at the given rate within the signal, and at UNKNOWN_DRIFT beyond it. A rate of zero means that the
    user has stated one fixed wavelet.
    """
    inside = np.abs(np.clip(end, *variation.times[[0, -1]]) - np.clip(start, *variation.times[[0, -1]]))
    hertz = np.average(variation.hertz, weights=amplitude_at(variation, variation.time) ** 2)
    return variation.drift * inside + UNKNOWN_DRIFT * hertz * (np.abs(end - start) - inside) * (variation.drift > 0)


def drift_rate(fading: Fading, stated: float | None) -> float:
    """In degrees a period: the less that constant Q explains, the more. `stated` is 1/Q, if the user gave it."""
    if stated == 0:
        return 0.0
    unexplained = 1.0 if len(fading.times) == 1 or fading.slope < 0 else fading.departs
    return KNOWN_DRIFT + unexplained * (UNKNOWN_DRIFT - KNOWN_DRIFT)


def shape_doubt(variation: Variation, start: float, end: float) -> float:
    """The degrees by which `turns` between two times may be wrong, since the curve is unsure."""
    return float(
        np.ptp(np.interp([start, end], variation.times, np.sign(variation.times - variation.time) * variation.doubts))
    )


def retimed(variation: Variation, time: float, probability: Array) -> Variation:
    """The variation from another time, where the rates and the rotation have this `probability`."""
    time = float(np.clip(time, variation.times[0], variation.times[-1]))
    rate = float(probability.sum(axis=1) @ variation.rates)
    return replace(
        variation,
        time=time,
        phase=variation.phase + rate * (time - variation.time) * dispersion(variation.hertz),
        probability=probability.astype(np.float32),
        rate=rate,
        doubts=np.array([shape_doubt(variation, time, each) for each in variation.times]),
    )


def evidence_at(variation: Variation, time: float, like: Evidence) -> Evidence:
    turned = curves.turned(variation.probability, turns(variation, time)).sum(axis=0)
    doubt = np.hypot(drift(variation, variation.time, time), shape_doubt(variation, variation.time, time))
    return curves.blurred(Evidence(turned, like.source, signed=like.signed), float(doubt))


def _model(variation: Variation, time: float, hertz: Array) -> Array:
    """The spectrum of the likeliest wavelet, with no delay."""
    amplitude = amplitude_at(variation, time)
    phase = variation.phase + variation.rate * _elapsed(variation, time) * dispersion(variation.hertz)
    phase = phase - variation.hertz * (line_of(variation.hertz, amplitude)[1] @ phase)
    return np.interp(hertz, variation.hertz, amplitude, right=0) * np.exp(1j * np.interp(hertz, variation.hertz, phase))


def changes(variation: Variation) -> bool:
    return bool(np.ptp(variation.log_amplitude, axis=0).max() > 1e-3 or variation.rate)


def wavelet_at(variation: Variation, wavelet: Wavelet, start: float, end: float) -> Wavelet:
    """The `wavelet` of time `start`, as it is at time `end`. Its peak value and its envelope's time stay as they were.

    With M the model's spectrum, it is M(end) W / M(start). A cut wavelet holds only leakage beyond its band, which an
    earlier time would raise, so there the ratio gives way to the plain rotation and delay that fit the band.
    """
    if not changes(variation) or _elapsed(variation, start) == _elapsed(variation, end):
        return wavelet
    count = len(wavelet.amplitudes)
    hertz, spectrum = wavelet.spectrum(2 * fourier.padded_size(count))
    before, after = _model(variation, start, hertz), _model(variation, end, hertz)
    ramp = -2j * np.pi * hertz * wavelet.dt
    plain = np.exp(ramp * fourier.envelope_peak(spectrum * before.conj()))
    plain *= np.vdot(plain * before, spectrum) / np.vdot(before, before)
    level = 0.03**2
    moved = after * (spectrum * before.conj() + level * plain) / (np.abs(before) ** 2 + level)
    moved *= np.exp(ramp * (fourier.envelope_peak(spectrum) - fourier.envelope_peak(moved)))
    periods = count * wavelet.dt * np.average(hertz, weights=np.abs(moved) ** 2)
    more = 0 if variation.fixed_length else round(count * np.clip(LEAST_PERIODS / periods - 1, 0, 2) / 2)
    t0 = wavelet.t0 - more * wavelet.dt
    samples = fft.irfft(moved * np.exp(2j * np.pi * hertz * t0))[: count + 2 * more]
    samples *= fourier.cosine_taper(len(samples), 0.1)
    return replace(wavelet, amplitudes=samples * np.abs(wavelet.amplitudes).max() / np.abs(samples).max(), t0=t0)
