"""Filters for phase-only compensation and deconvolution.

A filter maps (trace, sample) arrays to arrays, each trace on its own, so files can pass through in chunks.
"""

from collections.abc import Callable

import numpy as np
from scipy import fft

from ..values import checks
from ..values.checks import Array, InputError
from ..values.wavelet import Wavelet

Filter = Callable[[Array], Array]
OPERATIONS = ("zero-phase", "wiener", "sparse")
COMPENSATE = "compensate"  # the operation on whole files that takes a Q in place of a wavelet


def response(wavelet: Wavelet, dt: float, size: int) -> Array:
    """The wavelet's spectrum at the data's rate, scaled to a peak of 1."""
    spectrum = wavelet.at_rate(dt).spectrum(size)[1]
    return spectrum / np.abs(spectrum).max()


def phase_only(spectrum: Array) -> Array:
    """The all-pass that removes this phase. Its ends are real, or those frequencies would lose amplitude."""
    inverse = np.exp(-1j * np.angle(spectrum))
    inverse[..., [0, -1]] = np.where(inverse[..., [0, -1]].real < 0, -1, 1)
    return inverse


def padded_length(samples: int, wavelet: Wavelet, dt: float) -> int:
    """Room for the filter's tails, so that the bottom of a trace does not wrap round to its top."""
    reach = np.abs(wavelet.times[[0, -1]]).max() / dt
    if reach > 4 * samples + 4096:
        raise InputError(
            f"The wavelet reaches {reach * dt:g} s from time zero, far beyond traces of {samples * dt:g} s. "
            "Check the units of its dt and t0."
        )
    return 2 * fft.next_fast_len(int(samples + max(2 * reach, 64)) // 2 + 1, real=True)


def keep_mutes(filtered: Array, original: Array) -> Array:
    """Zero `filtered`, in place, wherever `original` has zeros running to an end of the trace."""
    live = original != 0
    for row in np.flatnonzero(~(live[:, 0] & live[:, -1])):
        first, from_end = live[row].argmax(), live[row, ::-1].argmax()
        filtered[row, :first] = 0
        filtered[row, original.shape[1] - from_end :] = 0
    return filtered


def wiener(spectrum: Array, noise: float) -> Array:
    """(1 + noise) conj(W) / (|W|^2 + noise), for a spectrum that peaks at 1."""
    return (1 + noise) * spectrum.conj() / (np.abs(spectrum) ** 2 + noise)


def checked_levels(operation: str, noise: float = 0.01, sparsity: float = 0.03) -> tuple[float, float]:
    checks.choice("operation", operation, OPERATIONS)
    return checks.number("noise", noise, 1e-12, 100), checks.number("sparsity", sparsity, 1e-6, 0.99)


def design_filter(operation: str, wavelet: Wavelet, dt: float, samples: int, **levels: float) -> Filter:
    """For one fixed wavelet. `levels` are `noise` and `sparsity`."""
    noise, sparsity = checked_levels(operation, **levels)
    size = padded_length(samples, wavelet, dt)
    spectrum = response(wavelet, dt, size)
    if operation == "sparse":
        return _sparse(spectrum, sparsity)
    inverse = phase_only(spectrum) if operation == "zero-phase" else wiener(spectrum, noise)

    def convolve(data: Array) -> Array:
        spectra = fft.rfft(data, size)
        spectra *= inverse
        return keep_mutes(fft.irfft(spectra)[:, :samples], data)

    return convolve


def _sparse(spectrum: Array, sparsity: float) -> Filter:
    def convolve(spikes: Array) -> Array:
        return fft.irfft(fft.rfft(spikes) * spectrum)

    def correlate(residual: Array) -> Array:
        return fft.irfft(fft.rfft(residual, 2 * (len(spectrum) - 1)) * spectrum.conj())

    return lambda data: keep_mutes(sparse_spikes(data, convolve, correlate, sparsity), data)


def sparse_spikes(data: Array, convolve: Filter, correlate: Filter, sparsity: float, iterations: int = 300) -> Array:
    """Minimise |x - w * r|^2 / 2 + lambda |r|_1 by accelerated soft thresholding.

    `correlate` is the adjoint of `convolve` times the step, and pads the traces. lambda is `sparsity` times the least
    value that would leave no spike, trace by trace.
    """
    samples, matched = data.shape[1], correlate(data)
    threshold = sparsity * np.abs(matched).max(axis=1, keepdims=True)
    spikes = ahead = np.zeros(matched.shape)
    for done in range(iterations):
        moved = ahead + correlate(data - convolve(ahead)[:, :samples])
        previous, spikes = spikes, moved - np.clip(moved, -threshold, threshold)
        ahead = spikes + done / (done + 3) * (spikes - previous)
    return spikes[:, :samples]
