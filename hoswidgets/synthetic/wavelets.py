"""Wavelets whose phase is known."""

import numpy as np
from scipy import fft

from ..statistics import fourier
from ..values import checks
from ..values.checks import Array, InputError
from ..values.wavelet import Wavelet


def _times(length: float, dt: float, *frequencies: float) -> Array:
    """An odd number of times about zero. The frequencies must be ones that the grid can hold."""
    half = round(checks.positive("length", length) / checks.positive("dt", dt) / 2)
    checks.fits_memory("The wavelet", 1e3 * half, "Give length and dt in seconds.")
    for frequency in frequencies:
        checks.number("frequency", frequency, 0, 0.5 / dt)
    return dt * np.arange(-half, half + 1)


def _unit_peak(samples: Array, dt: float, t0: float | None = None) -> Wavelet:
    return Wavelet(samples / (np.abs(samples).max() or 1), dt, t0)


def ricker(frequency: float = 30.0, *, phase: float = 0.0, length: float = 0.2, dt: float = 0.004) -> Wavelet:
    """The second derivative of a Gaussian, peaking at `frequency`."""
    square = (np.pi * frequency * _times(length, dt, frequency)) ** 2
    return _unit_peak(fourier.rotate((1 - 2 * square) * np.exp(-square), phase), dt)


def ormsby(
    corners: tuple[float, float, float, float] = (4, 10, 55, 80),
    *,
    phase: float = 0.0,
    length: float = 0.2,
    dt: float = 0.004,
) -> Wavelet:
    """A trapezoidal spectrum with these corner frequencies, tapered at the ends."""
    times = _times(length, dt, *corners)
    if len(corners) != 4 or not corners[0] < corners[1] <= corners[2] < corners[3]:
        raise InputError(f"corners must be four rising frequencies; got {corners}.")
    ramps = [frequency**2 * np.sinc(frequency * times) ** 2 for frequency in corners]
    low, high = ((ramps[k + 1] - ramps[k]) / (corners[k + 1] - corners[k]) for k in (0, 2))
    return _unit_peak(fourier.rotate((high - low) * fourier.cosine_taper(len(times), 0.4), phase), dt)


def gabor(
    frequency: float = 30.0, scale: float = 0.02, *, phase: float = 0.0, length: float = 0.2, dt: float = 0.004
) -> Wavelet:
    """exp(-(t / scale)^2) cos(2 pi f t + phase), as in Gao & Zhang (2009), eq. 2."""
    times = _times(length, dt, frequency)
    envelope = np.exp(-((times / checks.positive("scale", scale)) ** 2))
    return _unit_peak(envelope * np.cos(2 * np.pi * frequency * times + np.radians(phase)), dt)


def berlage(
    frequency: float = 30.0,
    *,
    decay: float = 180.0,
    power: float = 2.0,
    phase: float = -90.0,
    length: float = 0.2,
    dt: float = 0.004,
) -> Wavelet:
    """The causal pulse t^power exp(-decay t) cos(2 pi f t + phase)."""
    times = dt * np.arange(len(_times(length, dt, frequency)))
    carrier = np.cos(2 * np.pi * frequency * times + np.radians(phase))
    return _unit_peak(times**power * np.exp(-decay * times) * carrier, dt, 0.0)


def minimum_phase(wavelet: Wavelet) -> Wavelet:
    """The causal wavelet with the same amplitude spectrum whose energy comes earliest."""
    amplitude = np.abs(wavelet.spectrum()[1])
    samples = fft.irfft(amplitude * np.exp(1j * fourier.minimum_phase(amplitude, 1e-3)))
    return _unit_peak(samples[: len(wavelet.amplitudes)], wavelet.dt, 0.0)


def mixed_phase(wavelet: Wavelet, *, share: float = 0.3, seed: int = 0) -> Wavelet:
    """The minimum-phase equivalent with a random `share` of its zeros reflected in the unit circle."""
    samples = minimum_phase(wavelet).amplitudes
    zeros = fourier.upper_zeros(samples)
    count = round(checks.number("share", share, 0, 1) * len(zeros))
    chosen = np.random.default_rng(seed).permutation(len(zeros))[:count]
    size = fourier.padded_size(len(samples))
    spectrum = fft.rfft(samples, size) * fourier.reflections(zeros[chosen], size).prod(axis=0)
    return _unit_peak(fft.irfft(spectrum)[: len(samples)], wavelet.dt, 0.0)
