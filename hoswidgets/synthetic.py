"""Synthetic wavelets, reflectivity and traces, whose truth is known.

Times are in seconds, frequencies in hertz and phases in degrees. All that is random takes a seed.
"""

import numpy as np
from scipy import fft, signal

from .statistics import fourier
from .values import checks
from .values.checks import Array, InputError
from .values.traces import Traces
from .values.wavelet import Wavelet

__all__ = [
    "berlage",
    "gabor",
    "generalised_gaussian",
    "layered",
    "line",
    "minimum_phase",
    "mixed_phase",
    "ormsby",
    "record",
    "ricker",
    "skewed",
    "sparse",
]

Shape = tuple[int, int]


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


def _spikes(shape: Shape, density: float, random: np.random.Generator) -> Array:
    return random.random(shape) < checks.number("density", density, 0, 1)


def sparse(shape: Shape, density: float = 0.1, *, seed: int = 0) -> Array:
    """Gaussian spikes at a share `density` of the (trace, sample) positions."""
    random = np.random.default_rng(seed)
    return _spikes(shape, density, random) * random.normal(size=shape)


def skewed(shape: Shape, density: float = 0.1, *, positive: float = 0.85, seed: int = 0) -> Array:
    """Sparse spikes of which the share `positive` point up, with the mean removed."""
    random = np.random.default_rng(seed)
    signs = np.where(random.random(shape) < checks.number("positive", positive, 0, 1), 1, -1)
    series = _spikes(shape, density, random) * signs * np.abs(random.normal(size=shape))
    return series - series.mean()


def generalised_gaussian(shape: Shape, exponent: float = 1.0, *, seed: int = 0) -> Array:
    """Density exp(-|r|^exponent): 1 is Laplace, 2 is Gaussian, and more has negative kurtosis."""
    random = np.random.default_rng(seed)
    inverse = 1 / checks.number("exponent", exponent, 0.1, 100)
    return random.choice([-1, 1], shape) * random.gamma(inverse, size=shape) ** inverse


def layered(series: Array, *, change: float = 0.02, fold: float = 8.0, seed: int = 0) -> Array:
    """Make any reflectivity laterally coherent.

    Each bed carries on from the trace before, or with probability `change` takes its value from `series`.
    The beds are then folded by up to `fold` samples.
    """
    random = np.random.default_rng(seed)
    fresh = random.random(series.shape) < checks.number("change", change, 0, 1)
    last_change = np.maximum.accumulate(fresh * np.arange(len(series))[:, None], axis=0)
    beds = np.take_along_axis(series, last_change, axis=0)
    shifts = fold * np.sin(np.linspace(0, random.uniform(3, 6), len(series)))[:, None]
    count = series.shape[1]
    return fft.irfft(fft.rfft(beds) * np.exp(-2j * np.pi * fft.rfftfreq(count) * shifts), count)


def record(wavelet: Wavelet, reflectivity: Array, *, snr: float | None = None, seed: int = 0) -> Traces:
    """Convolve, with the wavelet's time zero on each reflector, and add white noise `snr` dB below."""
    series = Traces(reflectivity, wavelet.dt).data
    on_grid = wavelet.resampled(wavelet.dt)
    full = signal.fftconvolve(series, on_grid.amplitudes[None], axes=1)
    first = round(-on_grid.t0 / wavelet.dt)
    clean = np.pad(full, [(0, 0), (abs(first), abs(first))])[:, first + abs(first) :][:, : series.shape[1]]
    if snr is not None:
        # A stream of its own, or the same seed would make the noise a copy of the reflectivity.
        noise = np.random.default_rng([seed, 1]).normal(size=clean.shape)
        clean = clean + noise * clean.std() * 10 ** (-checks.number("snr", snr) / 20)
    return Traces(clean, wavelet.dt)


def line(
    wavelet: Wavelet | None = None, *, shape: Shape = (120, 600), density: float = 0.1, snr: float = 15.0, seed: int = 0
) -> tuple[Traces, Wavelet]:
    """A folded, layered section and its wavelet: by default an Ormsby at 50 degrees."""
    wavelet = wavelet or ormsby(phase=50)
    beds = layered(sparse(shape, density, seed=seed), seed=seed + 1)
    return record(wavelet, beds, snr=snr, seed=seed), wavelet
