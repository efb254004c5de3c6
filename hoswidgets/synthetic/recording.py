"""Traces from a wavelet and reflectivity, and the troubles that field data add to them."""

import numpy as np
from scipy import fft, ndimage

from ..statistics.constant_q import reference_frequency
from ..values import checks
from ..values.checks import Array
from ..values.traces import Traces
from ..values.wavelet import Wavelet
from .reflectivity import Shape, layered, sparse
from .wavelets import ormsby


def record(wavelet: Wavelet, reflectivity: Array, *, snr: float | None = None, seed: int = 0) -> Traces:
    """Convolve, with the wavelet's time zero on each reflector, and add white noise `snr` dB below."""
    series = Traces(reflectivity, wavelet.dt).data
    on_grid = wavelet.resampled(wavelet.dt)
    count = series.shape[1] + len(on_grid.amplitudes) - 1
    size = fft.next_fast_len(count, real=True)
    full = fft.irfft(fft.rfft(series, size) * fft.rfft(on_grid.amplitudes, size), size)[:, :count]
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


def absorbed(traces: Traces, q: float, *, dispersed: bool = True, reference: float | None = None) -> Traces:
    """Pass each sample through constant Q for as long as its own time says. No gain makes up for the loss.

    After t seconds it is multiplied by exp(-pi f t / Q), and if `dispersed` its phase gains (2 f t / Q) ln(f / f0)
    (Futterman 1962). f0 is `reference`, in hertz, with the default of `hw.compensate`: 40 Hz at the usual sampling.
    """
    checks.instance("traces", traces, Traces)
    count, inverse = len(traces.times), 0.0 if q == np.inf else 1 / checks.number("q", q, 1)
    hertz, pivot = fft.rfftfreq(2 * count, traces.dt), reference_frequency(traces.dt, reference)
    per_second = inverse * hertz * (2j * dispersed * np.log(np.maximum(hertz, 1e-30) / pivot) - np.pi)
    spectra = np.zeros((len(traces), len(hertz)), complex)
    for part in np.array_split(np.arange(count), count // 256 + 1):  # which bounds the memory
        exponents = np.outer(np.maximum(traces.times[part], 0), per_second) - 2j * np.pi * np.outer(
            part, hertz * traces.dt
        )
        spectra += traces.data[:, part] @ np.exp(exponents)
    return traces.with_data(fft.irfft(spectra)[:, :count])


def _plus(traces: Traces, noise: Array, snr: float) -> Traces:
    checks.instance("traces", traces, Traces)
    return traces.with_data(
        traces.data + noise / (noise.std() or 1) * traces.data.std() * 10 ** (-checks.number("snr", snr) / 20)
    )


def with_noise(traces: Traces, snr: float, *, like: Wavelet | None = None, width: float = 0.0, seed: int = 0) -> Traces:
    """Add Gaussian noise `snr` dB below: white, or with the spectrum of `like`, and alike over `width` traces.

    The data's own wavelet gives noise in their band, and `ricker(7, length=0.6)` gives swell.
    """
    count = traces.data.shape[1]
    noise = np.random.default_rng([seed, 5]).normal(size=(len(traces), 2 * count))
    if like is not None:
        noise = fft.irfft(fft.rfft(noise) * np.abs(like.at_rate(traces.dt).spectrum(2 * count)[1]))
    if checks.number("width", width, 0):
        noise = ndimage.gaussian_filter1d(noise, width, axis=0)
    return _plus(traces, noise[:, :count], snr)


def with_hum(traces: Traces, snr: float, *, frequency: float = 50.0, seed: int = 0) -> Traces:
    """Add a power line's hum `snr` dB below, at another phase on each trace."""
    phases = np.random.default_rng([seed, 6]).uniform(0, 2 * np.pi, (len(traces), 1))
    return _plus(
        traces, np.cos(2 * np.pi * checks.positive("frequency", frequency, "hertz") * traces.times + phases), snr
    )


def with_spikes(traces: Traces, snr: float, *, density: float = 0.001, seed: int = 0) -> Traces:
    """Add lone spikes, with a power `snr` dB below, to a share `density` of the samples."""
    random, shape = np.random.default_rng([seed, 7]), traces.data.shape
    return _plus(
        traces, (random.random(shape) < checks.number("density", density, 0, 1)) * random.normal(size=shape), snr
    )


def with_agc(traces: Traces, window: float = 0.25) -> Traces:
    """Divide by the RMS over a sliding `window`, in seconds."""
    size = int(np.clip(checks.positive("window", window) / traces.dt, 1, 2 * traces.data.shape[1]))
    power = ndimage.uniform_filter1d((traces.data / (np.abs(traces.data).max() or 1)) ** 2, size)
    return traces.with_data(traces.data / np.sqrt(np.maximum(power, 1e-12)))


def quantised(traces: Traces, bits: int = 8) -> Traces:
    """Round to whole numbers that so many bits can hold."""
    largest = 2 ** (checks.integer("bits", bits, 2, 32) - 1) - 1
    return traces.with_data(np.round(traces.data / (np.abs(traces.data).max() or 1) * largest))
