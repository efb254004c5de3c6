"""Refine every sample of a wavelet by expectation-maximisation (EM) under a learned heavy-tailed prior.

The reflectivity is a scale mixture of Gaussians. Its posterior is approximated by expectation propagation,
which alternates two easy problems: a Wiener filter, which knows the wavelet but takes the reflectivity
as Gaussian, and a sample-by-sample denoiser, which knows the prior but not the wavelet. Each hands the
other only what it has added, as a mean and one variance.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import fft, linalg, ndimage

from ..conditioning.section import Section
from ..values.checks import Array

_VARIANCES = np.array([1e-4, 0.03, 0.2, 1, 4, 16, 60])  # of the mixture, for unit-variance reflectivity
_FIRST_SHARES = np.array([0.2, 0.2, 0.2, 0.25, 0.1, 0.04, 0.01])
_SETTLING = 3  # passes before the wavelet first moves
_RELAXATION = 0.7  # the share of each proposed move that is taken
# Under a narrow band the two halves can overcorrect each other, ever more wildly. Where a move undoes this
# much of the last one, the share is cut again.
_SWING = 0.5
_LEAST_NOISE = 1e-4  # of the traces' power; at zero the wavelet could not move


@dataclass(frozen=True, eq=False)
class Refined:
    samples: Array
    noise_share: float


def refine(section: Section, samples: Array, noise_power: Array, passes: int) -> Iterator[Refined]:
    """Yield the wavelet after each pass. It starts from `samples`, scaled for unit-variance reflectivity.

    `noise_power` runs from zero to the Nyquist frequency. Its shape is kept, and its level refined.
    """
    count = section.data.shape[1]
    size = 2 * fft.next_fast_len(-(-(count + len(samples)) // 2), real=True)
    padding = [(0, 0), (0, size - count)]
    traces, missing = np.pad(section.data, padding), ~np.pad(section.live, padding)
    noise = np.interp(np.linspace(0, 1, size // 2 + 1), np.linspace(0, 1, len(noise_power)), noise_power)
    power = float(np.mean(section.data[section.live] ** 2))
    # Rolling the wavelet's middle to time zero lines the reflectivity up with the live samples.
    taps = np.arange(len(samples)) - int(np.argmax(np.abs(samples)))
    # Samples that the smooth fit left small stay small unless the data insist.
    spread = ndimage.gaussian_filter1d(samples**2, 2) + 1e-4 * np.max(samples**2)
    restraint = 1 / (spread * section.fresh_samples)
    wavelet = first_guess = _spectrum(samples, taps, size)
    shares = _FIRST_SHARES
    belief, variance = np.zeros((len(traces), size // 2 + 1), complex), 1.0
    move, relaxation = np.zeros_like(belief), _RELAXATION
    for done in range(-_SETTLING, passes):
        total = np.abs(wavelet) ** 2 * variance + noise
        for _ in range(4 if done == -_SETTLING else 1):
            observed = fft.rfft(traces)
            filtered = belief + variance * wavelet.conj() / total * (observed - wavelet * belief)
            np.copyto(traces, fft.irfft(wavelet * filtered), where=missing)  # fill mutes and padding
        noisy, blur = _new_part(filtered, variance * _band_mean(noise / total), belief, variance)
        series = fft.irfft(noisy)
        shares = _learn_shares(series[~missing], blur, shares)
        denoised, doubts = _denoise(series, blur, shares)
        remaining = min(float(doubts[~missing].mean()), 0.98 * blur)
        proposed, proposed_variance = _new_part(fft.rfft(denoised), remaining, noisy, blur)
        move, before = proposed - belief, move
        if np.vdot(before, move).real < -_SWING * np.linalg.norm(before) * np.linalg.norm(move):
            relaxation *= _RELAXATION
        belief += relaxation * move
        variance += relaxation * (proposed_variance - variance)
        if done >= 0:
            moments = [
                np.einsum("ij,ij->j", first, second.conj()) / section.lengths.sum()
                for first, second in ((observed, observed), (observed, belief), (belief, belief))
            ]
            for _ in range(10):  # cheap next to a pass over the traces, and one update alone creeps
                samples, change = _maximise(moments, wavelet, variance, noise, taps, restraint)
                wavelet = _spectrum(samples, taps, size)
                noise = noise * max(change, _LEAST_NOISE * power / noise.min())
            samples = fft.irfft(wavelet * _tilt(wavelet, first_guess))[taps]
            wavelet = _spectrum(samples, taps, size)
            yield Refined(samples, _band_mean(noise) / power)


def _tilt(wavelet: Array, first_guess: Array) -> Array:
    """The smooth gain that gives `wavelet` the broad trend of the first guess's amplitude.

    One variance for all frequencies overrates the belief near a stop band, which slowly tilts the wavelet
    towards it. The power spectrum knows so broad a trend well, and has no such bias.
    """
    found, wanted = np.abs(wavelet), np.abs(first_guess)
    frequencies = np.linspace(0, 1, len(found))
    centre = np.average(frequencies, weights=wanted**2)
    spread = np.sqrt(np.average((frequencies - centre) ** 2, weights=wanted**2))
    basis = np.vander(np.clip((frequencies - centre) / spread, -2.5, 2.5), 3)
    return np.clip(basis @ np.linalg.lstsq(basis * found[:, None], wanted, rcond=None)[0], 0.5, 2)


def _spectrum(samples: Array, taps: Array, size: int) -> Array:
    return fft.rfft(np.bincount(taps % size, samples, size))


def _band_mean(values: Array) -> float:
    return float(np.trapezoid(values) / (len(values) - 1))


def _new_part(mean: Array, variance: float, given_mean: Array, given_variance: float) -> tuple[Array, float]:
    """Divide one Gaussian by another: what a posterior knows that its input did not."""
    precision = max(1 / variance - 1 / given_variance, 1e-9)
    return (mean / variance - given_mean / given_variance) / precision, 1 / precision


def _likelihoods(values: Array, blur: float) -> Array:
    """The density of each value under each component, up to a factor per value that prevents underflow."""
    precisions = 1 / (_VARIANCES + blur)
    return np.sqrt(precisions) * np.exp(-0.5 * values[:, None] ** 2 * (precisions - precisions[-1]))


def _learn_shares(values: Array, blur: float, shares: Array) -> Array:
    likelihoods = _likelihoods(values[:: max(1, len(values) // 10_000)], blur)
    for _ in range(10):
        shares = shares * (1 / (likelihoods @ shares) @ likelihoods) / len(likelihoods) + 1e-9
    return shares


def _denoise(values: Array, blur: float, shares: Array) -> tuple[Array, Array]:
    """The posterior mean and variance of each value, read from a table over its size."""
    sizes = np.linspace(0, np.abs(values).max() + 1e-12, 2000)
    membership = shares * _likelihoods(sizes, blur)
    membership /= membership.sum(axis=1, keepdims=True)
    kept = _VARIANCES / (_VARIANCES + blur)
    shrinkage = membership @ kept
    variance = blur * shrinkage + sizes**2 * (membership @ kept**2 - shrinkage**2)
    rows = (np.abs(values) / sizes[1] + 0.5).astype(int)
    return values * shrinkage[rows], variance[rows]


def _maximise(
    moments: list[Array], wavelet: Array, variance: float, noise: Array, taps: Array, restraint: Array
) -> tuple[Array, float]:
    """One EM update: the wavelet, and a factor for the noise. It takes the spectra of traces and belief."""
    of_traces, cross, of_belief = moments[0].real, moments[1], moments[2].real
    total = np.abs(wavelet) ** 2 * variance + noise
    from_traces, from_belief = variance * wavelet.conj() / total, noise / total
    reflectivity = (
        np.abs(from_traces) ** 2 * of_traces
        + from_belief**2 * of_belief
        + 2 * (from_traces * from_belief * cross).real
        + variance * from_belief
    )
    with_traces = from_traces.conj() * of_traces + from_belief * cross
    normal_matrix = linalg.toeplitz(fft.irfft(reflectivity / noise)[: len(taps)]) + np.diag(restraint)
    samples = np.linalg.solve(normal_matrix, fft.irfft(with_traces / noise)[taps])
    new = _spectrum(samples, taps, 2 * (len(wavelet) - 1))
    return samples, _band_mean(
        (of_traces - 2 * (new.conj() * with_traces).real + np.abs(new) ** 2 * reflectivity) / noise
    )
