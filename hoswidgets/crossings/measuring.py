"""The shift, rotation and gain between two lines where they meet, with their errors.

The second line is the first, rotated by p and delayed by t: its cross-spectrum with the first has the phase
p - 2 pi f t. The peak of the envelope of their correlation gives t, and its phase there p (Bishop & Nunns 1994).
Each time and each frequency is weighted by how coherent the two are there, as in Knapp & Carter (1976).
"""

from collections.abc import Sequence

import numpy as np
from scipy import fft, ndimage

from ..values.checks import Array
from .pairs import SMOOTH_BAND, Frame, Pairs, power_of, smooth, total
from .searching import LEAST_NOISE, Search
from .stacking import Stacks

_COHERENT_PERIODS = 10  # judged: over which the two are compared, about as many independent samples
_BLOCK_PERIODS = 6  # judged: within which errors may be related, about a wavelet's length
_SAME_LEVEL = 1.0  # judged: in the log of a ratio of powers, 4 dB. Real spectra ripple by about that
_PROBE = 0.2  # judged: periods by which a fit is started wrongly
_LEAST_RESPONSE = 0.1  # judged: with less, the shift is anywhere within the envelope

# What is measured. `turn` is the phase in radians at the mean frequency `hertz`, where it is independent of the shift.
MEASURED = np.dtype(
    [
        (name, float)
        for name in (
            *("hertz", "turn", "turn_error", "shift", "shift_error", "log_gain", "log_gain_error"),
            *("chance", "correlation", "start", "end"),
        )
    ]
)


def _trust(first: Array, second: Array, width: float, samples: float) -> tuple[Array, Array]:
    """The local coherence squared, g^2, and the weight g / (1 - g^2) over the power. Neither looks at the phase."""
    cross = (second * first.conj()).mean(axis=1, keepdims=True)
    real, imaginary, own, theirs = smooth(np.array([cross.real, cross.imag, power_of(first), power_of(second)]), width)
    power = np.sqrt((own * theirs).clip(0))
    power += 1e-2 * power.max(axis=2, keepdims=True) + 1e-15
    # What chance alone would give is taken off.
    squared = np.clip(((real**2 + imaginary**2) / power**2 - 1 / samples) / (1 - 1 / samples), 1e-6, 1)
    return squared, np.sqrt(squared) / (1 - squared + LEAST_NOISE) / power


class _Fit:
    """The envelope's peak near where two traces have been aligned, and the two as they were weighted to find it."""

    def __init__(self, pairs: Pairs, first: Array, second: Array, inside: Array) -> None:
        self.in_time, weights = _trust(first, second, _COHERENT_PERIODS * pairs.period, _COHERENT_PERIODS)
        self.in_time *= inside
        first, second = (fft.fft(each * np.sqrt(weights * inside)) for each in (first, second))
        self.in_band, weights = _trust(first, second, 2 * pairs.band, max(SMOOTH_BAND * pairs.count / pairs.period, 4))
        self.first, second = first * np.sqrt(weights), second * np.sqrt(weights)

        cross = (second * self.first.conj()).mean(axis=1, keepdims=True)
        sizes = np.abs(cross) * self.in_band + 1e-30
        self.hertz = total(sizes * pairs.hertz) / total(sizes)
        self.offsets = pairs.hertz - self.hertz
        spread, most = total(sizes * self.offsets**2) / total(sizes), pairs.period * pairs.step / 2
        self.further = np.zeros(self.hertz.shape)
        for _ in range(3):  # Newton's steps on the log of the envelope, whose curvature is a variance of frequency
            turned = cross * pairs.ramp(self.further)
            mean, square = (total(turned * self.offsets**power) / (total(turned) + 1e-30) for power in (1, 2))
            self.variance = np.clip((square - mean**2).real, spread / 4, 2 * spread)
            self.further -= np.clip(mean.imag / (2 * np.pi * self.variance), -most, most)
        self.peak = total(cross * pairs.ramp(self.further)) + 1e-30
        self.second = second * pairs.ramp(self.further) * (self.peak.conj() / np.abs(self.peak))


def measured(stacks: Sequence[tuple[Stacks, Stacks]], frame: Frame, max_shift: float) -> Array:
    """A row of MEASURED for each pair. They share the `frame`."""
    pairs, found = Pairs(stacks, frame, max_shift), np.zeros(len(stacks), MEASURED)
    spectra = [pairs.evened(*side) for side in pairs.sides]
    first, second = fft.ifft(spectra[0]), fft.ifft(spectra[1])
    search = Search(pairs, first, second)
    shift, found["chance"] = search.shift(second, max_shift)

    def fitted(shift: Array) -> _Fit:
        second = fft.ifft(spectra[1] * pairs.ramp(shift))
        return _Fit(pairs, first, second, search.matching_times(second))

    # The weights favour the shift that they were made for, most of all in a narrow band. So a fit comes only part of
    # the way back from a wrong start. That share is measured: it scales the step, and the error.
    shift, probe = shift + fitted(shift).further.ravel(), _PROBE * frame.period
    early, late = (fitted(shift + each).further.ravel() for each in (-probe, probe))
    response = np.clip((early - late) / (2 * probe), _LEAST_RESPONSE, 1)
    shift = shift + np.clip((early + late) / 2 / response, -frame.period, frame.period)
    fit = fitted(shift)
    shift = shift + fit.further.ravel()

    found["hertz"], found["shift"] = fit.hertz.ravel(), shift
    found["turn"] = np.angle(fit.peak).ravel() - 2 * np.pi * found["hertz"] * shift
    found["turn_error"], found["shift_error"] = _errors(pairs, fit)
    found["shift_error"] = np.minimum(found["shift_error"] / response, max_shift)
    (one, own), (other, theirs) = pairs.sides
    other, beds = other * pairs.ramp(shift), fit.in_time * (own * theirs).mean(axis=1, keepdims=True) + 1e-15
    found["log_gain"], found["log_gain_error"] = _gain(pairs, one, other, beds, fit.in_band)
    found["log_gain"] += [np.log(second.scales.max()) - np.log(first.scales.max()) for first, second in stacks]
    shares = np.cumsum(beds, axis=2) / total(beds)
    for name, share in (("start", 0.03), ("end", 0.97)):
        found[name] = pairs.starts + pairs.step * np.argmax(shares > share, axis=2)[:, 0]
    one, other = (fft.ifft(each) * ((shares > 0.03) & (shares < 0.97)) for each in (one, other))
    found["correlation"] = _coherence(one, other)
    # Noise adds to a line's level, and all that the two do not share may be either one's.
    noisy = np.log(np.clip(_coherence(fit.first, fit.second), 0.1, 1)) / np.sqrt(3)
    found["log_gain_error"] = np.hypot(found["log_gain_error"], noisy)
    dead = [not (first.traces.any() and second.traces.any()) for first, second in stacks]
    for name in ("chance", "correlation", "log_gain", "turn", "shift"):
        found[name][dead] = 0
    return found


def _coherence(one: Array, other: Array) -> Array:
    norms = np.sqrt(total(power_of(one)) * total(power_of(other))).ravel() + 1e-30
    return np.abs((other * one.conj()).mean(axis=1).sum(axis=1)) / norms


def _errors(pairs: Pairs, fit: _Fit) -> tuple[Array, Array]:
    """Standard errors: of the turn in radians, and of the shift in seconds.

    Each is the larger of two. For steady noise, theory gives the turn a variance of (1 - g^2) / (2 n g^2). The scatter
    of blocks of time (Newey & West 1987) also takes in a mistie that changes with depth.
    """
    one, other, block = fft.ifft(fit.first), fft.ifft(fit.second), max(round(_BLOCK_PERIODS * pairs.period), 1)
    own, theirs = (smooth(power_of(each), 2 * pairs.period).clip(0).astype(float) for each in (one, other))
    samples = total(own) * total(theirs) / (total(own * theirs * pairs.repeats(one, other)) + 1e-300)
    coherence = np.clip(_coherence(one, other), 1e-3, 1)
    theory = (1 - coherence**2) / (2 * np.maximum(samples.ravel(), 1) * coherence**2)

    offsets = fit.offsets / np.sqrt(fit.variance)
    sloped = (fft.ifft(fit.second * offsets) * one.conj() + other * fft.ifft(fit.first * offsets).conj()) / 2
    products = (other * one.conj()).mean(axis=1)
    terms = np.array([products.real, products.imag, sloped.imag.mean(axis=1)])
    whole = np.maximum(products.real.sum(axis=1, keepdims=True), 1e-15)
    leverage, *pulls = ndimage.uniform_filter1d(terms, block, mode="constant") * block / whole
    # A block draws the fit towards itself, so its pull is scaled up as if it had been left out.
    scatter = np.sum(np.square(pulls) / (1 - leverage.clip(0, 0.8)) ** 2, axis=2) / block
    turn, slope = np.sqrt(np.maximum(theory, scatter))
    return turn, slope / (2 * np.pi * np.sqrt(fit.variance.ravel()))


def _gain(pairs: Pairs, one: Array, other: Array, weights: Array, in_band: Array) -> tuple[Array, Array]:
    """The log of the ratio of their amplitudes where they are coherent, and its error.

    Frequencies count less as the ratio there departs from its usual value, so that a wider band is little gain.
    Between spectra of different shapes no one gain is right, and that doubt is part of the error.
    """
    own, theirs = (np.log(smooth(power_of(each), 2 * pairs.band).clip(0) + 1e-30) for each in (one, other))
    shared = in_band
    for _ in range(3):
        departures = theirs - own - total(shared * (theirs - own)) / total(shared)
        shared = in_band / (1 + (departures / _SAME_LEVEL) ** 2)
    of_shapes = total(shared * (departures / 2) ** 2) / total(shared) * SMOOTH_BAND
    width = _COHERENT_PERIODS * pairs.period
    one, other = (
        smooth(power_of(fft.ifft(each * shared / shared.max(axis=2, keepdims=True))), width).clip(0) + 1e-30
        for each in (one, other)
    )
    ratios, shares = (np.log(other) - np.log(one)) / 2, weights / total(weights)
    mean = total(shares * ratios)
    blocks = np.maximum(1 / total(shares**2) / width, 2)
    return mean.ravel(), np.sqrt(total(shares * (ratios - mean) ** 2) / (blocks - 1) + of_shapes).ravel()
