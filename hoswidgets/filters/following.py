"""Zero-phasing and deconvolution by a wavelet that changes with time.

The wavelet is taken at knots so close that neighbours hardly differ, and the filter is interpolated between them.
Every knot's wavelet has its envelope peak where the estimate's has, so the change with time moves no event.
"""

from collections.abc import Callable
from itertools import pairwise
from typing import Any, TypeGuard

import numpy as np
from scipy import fft

from ..run.retiming import wavelet_at
from ..statistics.fourier import padded_size
from ..values.checks import Array
from ..values.estimate import Estimate
from ..values.wavelet import Wavelet
from ..weighing.carrying import changes
from . import design
from .clock import Clock, Headers, columns_of, weights_of
from .intent import as_meant

TimedFilter = Callable[[Array, Headers], Array]

_ALIKE = 0.1  # derived: neighbours' relative difference; as a turn of 6 degrees, it dips a cross-fade by 0.13%
_CLOSEST = 0.25  # judged: in wavelet lengths; a change within less than that is not one of the wavelet
_OUT_OF_BAND = 1e-3  # judged: the power, relative to the peak, below which a cut wavelet's phase is that of leakage
_NEGLIGIBLE = 0.01  # judged: the share of the first singular value below which a shape adds nothing to the wavelets
_SPARSE_STEP = 0.9  # judged: each wavelet's gain peaks at 1, and changing between them can add a little


def changes_with_time(given: Any) -> TypeGuard[Estimate]:
    return isinstance(given, Estimate) and given.variation is not None and changes(given.variation)


def filter_for(
    operation: str, given: Any, clock: Clock, polarity: str | None = None, shift: bool = False, **levels: float
) -> TimedFilter:
    """For a Wavelet or an Estimate. `levels` are those of `design_filter`."""
    if not changes_with_time(given):
        wavelet = as_meant(given, given.wavelet if isinstance(given, Estimate) else given, polarity, shift)
        fixed = design.design_filter(operation, wavelet, clock.dt, clock.samples, **levels)
        return lambda data, _: fixed(data)
    noise, sparsity = design.checked_levels(operation, **levels)
    found = wavelets_through(given)
    knots, wavelets = np.array(list(found)), [as_meant(given, each, polarity, shift) for each in found.values()]
    size = max(design.padded_length(clock.samples, each, clock.dt) for each in wavelets)
    spectra = np.array([design.response(each, clock.dt, size) for each in wavelets])
    if operation == "sparse":
        return _sparse(knots, spectra, clock, sparsity)
    if operation == "wiener":
        return _cross_faded(knots, design.wiener(spectra, noise), clock)
    return _cross_faded(knots, _all_passes(spectra, int(np.abs(knots - given.time).argmin())), clock)


def wavelets_through(result: Estimate) -> dict[float, Wavelet]:
    """By time, in order, from the signal's start to its end. Gaps are halved until their two ends are alike."""
    assert result.variation is not None
    length, dt = len(result.wavelet.amplitudes), result.wavelet.dt
    found = {float(time): wavelet_at(result, float(time)) for time in (*result.variation.times, result.time)}
    gaps = list(pairwise(sorted(found)))
    while gaps:
        start, end = gaps.pop()
        before, after = (design.response(found[time], dt, padded_size(length)) for time in (start, end))
        differ = np.linalg.norm(after - before) > _ALIKE * np.linalg.norm(before)
        if differ and end - start > _CLOSEST * length * dt:
            middle = (start + end) / 2
            found[middle] = wavelet_at(result, middle)
            gaps += [(start, middle), (middle, end)]
    return dict(sorted(found.items()))


def _all_passes(spectra: Array, own: int) -> Array:
    """conj(W) / |W| at each knot, except that out of its band a knot keeps the phase of its neighbour towards `own`.

    There the phases of two cut wavelets are unrelated, and a cross-fade between them would cancel the noise in bands.
    """
    steadied = spectra.copy()
    for index in (*range(own + 1, len(spectra)), *range(own - 1, -1, -1)):
        neighbour = steadied[index - 1 if index > own else index + 1]
        steadied[index] = spectra[index] * np.abs(spectra[index]) + _OUT_OF_BAND * np.exp(1j * np.angle(neighbour))
    return design.phase_only(steadied)


def _cross_faded(knots: Array, inverses: Array, clock: Clock) -> TimedFilter:
    """y(t) = sum of h_k(t) (g_k * x)(t), where g_k is knot k's filter and h_k its weight."""
    size = 2 * (inverses.shape[1] - 1)

    def run(data: Array, headers: Headers) -> Array:
        times = clock.starts(headers) + clock.dt * np.arange(clock.samples)
        spectra, out = fft.rfft(data, size), np.zeros(data.shape)
        for index, inverse in enumerate(inverses):
            columns = columns_of(knots, index, times)
            if columns.start < columns.stop:
                filtered = fft.irfft(spectra * inverse)[:, columns]
                out[:, columns] += weights_of(knots, index, times[:, columns]) * filtered
        return design.keep_mutes(out, data)

    return run


def _sparse(knots: Array, spectra: Array, clock: Clock, sparsity: float) -> TimedFilter:
    """Each spike carries the wavelet of its own time: x = sum of b_j * (c_j r), for spikes r.

    The shapes b_j are the wavelets' principal components, of which there are far fewer than knots, and c_j(t) says how
    much of each the wavelet holds at time t.
    """
    size = 2 * (spectra.shape[1] - 1)
    shares, strengths, _ = np.linalg.svd(np.hstack([spectra.real, spectra.imag]), full_matrices=False)
    shares = shares[:, strengths > _NEGLIGIBLE * strengths[0]].T
    shapes = (shares @ spectra)[:, None]
    above = (size - clock.samples) // 2  # the end of the padding wraps round to lie above the trace
    offsets = clock.dt * ((np.arange(size) + above) % size - above)

    def run(data: Array, headers: Headers) -> Array:
        mix = np.array([np.interp(clock.starts(headers) + offsets, knots, row) for row in shares])

        def convolve(spikes: Array) -> Array:
            return fft.irfft((fft.rfft(mix * spikes) * shapes).sum(axis=0))

        def correlate(residual: Array) -> Array:
            return _SPARSE_STEP * (mix * fft.irfft(fft.rfft(residual, size) * shapes.conj())).sum(axis=0)

        return design.keep_mutes(design.sparse_spikes(data, convolve, correlate, sparsity), data)

    return run
