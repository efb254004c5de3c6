"""Bispectra and trispectra.

The sign is that of Sacchi & Ulrych (2000): a wavelet's bispectrum is W(f1) W(f2) conj(W(f1 + f2)).
"""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from ..values import checks
from ..values.checks import Array, InputError
from ..values.display import Displayable
from ..values.messages import give
from ..values.traces import Traces
from . import fourier
from .compiling import kernel
from .lags import Cumulant
from .threads import sum_over_rows


@dataclass(frozen=True, eq=False, repr=False)
class Bispectrum(Displayable):
    """`values[i, j]` is at `frequencies[i]` and `frequencies[j]`, in hertz; zero where they sum past Nyquist."""

    frequencies: Array
    values: Array
    bicoherence: Array  # |B| / sqrt(mean |X(f1) X(f2)|^2 mean |X(f1 + f2)|^2), from 0 to 1 (Kim & Powers 1979)


@checks.within_memory("The bispectrum")
def bispectrum(traces: Traces, segment: int = 128) -> Bispectrum:
    """The mean of X(f1) X(f2) conj(X(f1 + f2)) over tapered, half-overlapping segments of `segment` samples.

    >>> from hoswidgets import synthetic
    >>> bispectrum(Traces(synthetic.skewed((20, 512)), dt=0.004), segment=64).values.shape
    (33, 33)
    """
    checks.instance("traces", traces, Traces)
    if checks.integer("segment", segment, 4) > traces.data.shape[1]:
        raise InputError(f"segment={segment} is longer than the traces, of {traces.data.shape[1]} samples.")
    checks.fits_memory("The bispectrum", 32 * segment**2, "Use a shorter segment.")
    pieces = np.lib.stride_tricks.sliding_window_view(traces.data, segment, axis=1)[:, :: segment // 2]
    taper = fourier.cosine_taper(segment, 0.5)
    spectra = fft.rfft((pieces - pieces.mean(axis=2, keepdims=True)).reshape(-1, segment) * taper)
    real, imag = np.ascontiguousarray(spectra.real), np.ascontiguousarray(spectra.imag)
    count = spectra.shape[1]
    total = sum_over_rows(
        lambda rows: _triple_products(real[rows], imag[rows]), len(real), real.size * count, 32 * segment**2
    )
    values = (total[0] + 1j * total[1]) / len(spectra) / np.sum(taper**3)
    values += np.triu(values, 1).T
    power, index = real**2 + imag**2, np.arange(count)
    peak = power.max() or 1
    power /= peak
    limits = np.sqrt(power.T @ power * power.sum(axis=0)[np.minimum(index + index[:, None], count - 1)]) * peak**1.5
    coherence = np.abs(values) * np.sum(taper**3) * len(spectra) / np.maximum(limits, 1e-300)
    return Bispectrum(fft.rfftfreq(segment, traces.dt), values, coherence)


def triple_amplitude(amplitude: Array) -> Array:
    """A(f1) A(f2) A(f1 + f2), with each kept above -30 dB so that it can divide."""
    floored = np.maximum(amplitude, 0.03 * amplitude.max() + 1e-100)
    index = np.arange(len(floored))
    return np.outer(floored, floored) * floored[np.minimum(index + index[:, None], index[-1])]


@kernel
def _triple_products(real: Array, imag: Array) -> Array:
    """Sums for f1 <= f2 only, as real and imaginary planes."""
    count = real.shape[1]
    total = np.zeros((2, count, count))
    for first in range(0, len(real), 32):  # blocks of segments that stay in the cache
        for i in range((count + 1) // 2):
            out_re, out_im = total[0, i, i:], total[1, i, i:]
            for row in range(first, min(first + 32, len(real))):
                re, im, sum_re, sum_im = real[row, i:], imag[row, i:], real[row, 2 * i :], imag[row, 2 * i :]
                re_i, im_i = re[0], im[0]
                for k in range(len(sum_re)):
                    pair_re, pair_im = re_i * re[k] - im_i * im[k], re_i * im[k] + im_i * re[k]
                    out_re[k] += pair_re * sum_re[k] + pair_im * sum_im[k]
                    out_im[k] += pair_im * sum_re[k] - pair_re * sum_im[k]
    return total


def polyspectrum(cumulant: Cumulant, size: int, *, times_first_lag: bool = False) -> Array:
    """The transform of a cumulant of order 3 or 4 on a grid of `size` >= 2 max_lag + 1 frequencies.

    It is shaped (f3, f2, f1). f1 is one-sided, and at third order f3 has a single entry.
    """
    checks.fits_memory(
        f"The order-{cumulant.order} polyspectrum",
        48 * size ** (cumulant.order - 1),
        give("order", 3) + ", or a shorter length.",
    )
    lags = np.arange(-cumulant.max_lag, cumulant.max_lag + 1)
    values = cumulant.dense() * (lags if times_first_lag else 1)
    wrapped = np.zeros((size,) * values.ndim)
    wrapped[np.ix_(*[lags] * values.ndim)] = values
    return fft.rfftn(wrapped).reshape(-1, size, size // 2 + 1)


def principal_plane(spectrum: Array, f3: int = 0) -> Array:
    """The positive frequencies f1 and f2 of a polyspectrum, at one index of f3."""
    return spectrum[f3 if len(spectrum) > 1 else 0, : spectrum.shape[2]]


@kernel
def sum_by_last_frequency(values: Array) -> Array:
    """Add up a polyspectrum's entries that share f1 and f2 + f3, giving an array shaped (f2 + f3, f1)."""
    size = values.shape[1]
    total = np.zeros(values.shape[1:], values.dtype)
    for f3 in range(len(values)):
        for f2 in range(size):
            total[(f2 + f3) % size] += values[f3, f2]
    return total


@kernel
def contract(spectrum: Array, factor: Array) -> Array:
    """For each f1, the sum of S conj(H(f2)) conj(H(f3)) H(f1 + f2 + f3), with H the two-sided `factor`."""
    size = len(factor)
    twice = np.concatenate((factor, factor))
    total = np.zeros(spectrum.shape[2], np.complex128)
    for f3 in range(len(spectrum)):
        outer = np.conj(factor[f3]) if len(spectrum) > 1 else 1.0 + 0j
        for f2 in range(size):
            weight, row, last = outer * np.conj(factor[f2]), spectrum[f3, f2], twice[(f2 + f3) % size :]
            for f1 in range(len(total)):
                total[f1] += weight * row[f1] * last[f1]
    return total


def two_sided(spectrum: Array) -> Array:
    """A real signal's full spectrum from its one-sided one."""
    return np.r_[spectrum, spectrum[-2:0:-1].conj()]


def wavelet_polyspectrum(spectrum: Array, order: int) -> Array:
    """W(f1) W(f2) [W(f3)] conj(W(their sum)), laid out as by `polyspectrum`."""
    full = two_sided(spectrum)
    index = np.arange(len(full))
    third = full if order == 4 else np.ones(1)
    last = np.lib.stride_tricks.sliding_window_view(np.tile(full.conj(), 3), len(spectrum))
    return np.outer(third, full)[:, :, None] * spectrum * last[index[: len(third), None] + index]
