"""Phase arithmetic on plain arrays, along the last axis. Times are in samples."""

import numpy as np
from scipy import fft

from ..values.checks import Array

_OVERSAMPLING = 16


def wrap_phase(degrees: float | Array) -> Array:
    """Wrap to (-90, 90]: with polarity unknown, angles 180 degrees apart are the same."""
    return np.asarray(90 - (90 - degrees) % 180)


def padded_size(samples: int) -> int:
    """An even FFT length at which a short signal's spectrum is smooth."""
    return max(256, 1 << (4 * samples - 1).bit_length())


def analytic(samples: Array, size: int | None = None) -> Array:
    """x + iH[x], zero-padded to `size` so that the two ends do not meet."""
    count = samples.shape[-1]
    size = size or fft.next_fast_len(2 * count, real=True)
    spectrum = fft.rfft(samples, size)  # scipy.signal would do this, but takes half a second to import
    spectrum[..., 1 : (size + 1) // 2] *= 2
    return fft.ifft(spectrum, size)[..., :count]


def period_of(data: Array) -> float:
    """Of the mean frequency of these traces."""
    z = analytic(data / np.maximum(np.abs(data).max(axis=1, keepdims=True), 1e-300))
    return float(2 * np.pi / max(abs(np.angle(np.vdot(z[:, :-1], z[:, 1:]))), 2 * np.pi / data.shape[1]))


def phasor(radians: Array | float) -> Array:
    """e^(i radians) in single precision, from the sine and cosine, which numpy vectorises."""
    single = np.asarray(radians, np.float32)
    result = np.empty(single.shape, np.complex64)
    result.real, result.imag = np.cos(single), np.sin(single)
    return result


def rotate(samples: Array, degrees: float | Array) -> Array:
    """Multiply positive frequencies by exp(+ip), which gives x cos p - H[x] sin p."""
    return (analytic(samples) * np.exp(1j * np.radians(degrees))).real


def delay(samples: Array, shift: float) -> Array:
    """Delay by any number of samples, by band-limited interpolation."""
    size = padded_size(samples.shape[-1] + int(abs(shift)))
    ramp = np.exp(-2j * np.pi * fft.rfftfreq(size) * shift)
    return fft.irfft(fft.rfft(samples, size) * ramp, size)[..., : samples.shape[-1]]


def _fine_signal(spectrum: Array) -> Array:
    """The oversampled analytic signal of a one-sided spectrum."""
    weights = np.r_[0.5, np.ones(len(spectrum) - 2), 0.5]
    size = 2 * (len(spectrum) - 1) * _OVERSAMPLING
    return fft.ifft(spectrum * weights, size) * 2 * _OVERSAMPLING


def _peak(curve: Array) -> tuple[float, float]:
    """Signed time and height of a periodic oversampled curve's maximum, refined by a parabola."""
    top = int(np.argmax(curve))
    before, at, after = curve.take([top - 1, top, top + 1], mode="wrap")
    bend = before - 2 * at + after
    offset = 0.5 * (before - after) / bend if bend < 0 else 0.0
    time = (top + offset + len(curve) / 2) % len(curve) - len(curve) / 2
    return float(time / _OVERSAMPLING), float(at - 0.25 * (before - after) * offset)


def envelope_peak(spectrum: Array) -> float:
    """The time at which the envelope of the signal with this one-sided spectrum peaks."""
    return _peak(np.abs(_fine_signal(spectrum)))[0]


def constant_phase(spectrum: Array) -> float:
    """The rotation of the zero-phase equivalent that fits best over all delays, in (-180, 180] degrees."""
    cross = spectrum * np.abs(spectrum)
    ramp = np.exp(1j * np.linspace(0, np.pi, len(cross)) * envelope_peak(cross))
    return float(np.degrees(np.angle(np.trapezoid(cross * ramp))))


def line_fit(frequencies: Array, weights: Array) -> Array:
    """Two rows that give the rotation and the slope of a phase spectrum, by weighted least squares."""
    root, scale = np.sqrt(weights / weights.max()), frequencies[-1]
    return np.linalg.pinv(np.c_[root, root * frequencies / scale]) * root / [[1], [scale]]


def hats(knots: Array, times: Array) -> Array:
    """Each knot's weight at `times`, for linear interpolation that holds its ends. Shaped (knot, ...)."""
    return np.array([np.interp(times, knots, row) for row in np.eye(len(knots))])


def peak_of(spectrum: Array) -> tuple[float, float]:
    """The value and the time of the largest peak or trough of the signal with this one-sided spectrum."""
    fine = _fine_signal(spectrum).real
    time, height = _peak(np.abs(fine))
    return float(np.sign(fine[round(time * _OVERSAMPLING)]) * height), time


def best_match(samples: Array, reference: Array) -> tuple[float, float]:
    """Peak normalised correlation, with its sign, and the delay of `samples` behind `reference`."""
    size = padded_size(max(len(samples), len(reference)))
    first, second = (x / np.abs(x).max() for x in (samples, reference))
    height, shift = peak_of(fft.rfft(first, size) * fft.rfft(second, size).conj())
    return float(np.clip(height / np.linalg.norm(first) / np.linalg.norm(second), -1, 1)), shift


def minimum_phase(amplitude: Array, floor: float = 1e-4) -> Array:
    """The phase in radians that Kolmogorov factorisation gives a one-sided amplitude spectrum."""
    cepstrum = fft.irfft(np.log(np.maximum(amplitude, floor * amplitude.max())))
    cepstrum[len(cepstrum) // 2 :] = 0
    return 2 * fft.rfft(cepstrum).imag


def cosine_taper(size: int, fraction: float) -> Array:
    """A Tukey window that stays above zero at its ends; `fraction` of it is tapered."""
    inset = np.minimum(np.arange(1, size + 1), np.arange(size, 0, -1))
    return np.sin(np.pi / 2 * np.minimum(inset / max(min(fraction, 1) * (size + 1) / 2, 1e-9), 1)) ** 2


def strongest_stretch(spectrum: Array, size: int, taper: float = 0.0) -> Array:
    """The `size` consecutive samples that hold most of the signal with this one-sided spectrum.

    Of stretches that hold about as much, the one centred nearest the envelope's peak is taken.
    """
    whole = fft.irfft(spectrum)
    whole = np.roll(whole, len(whole) // 2 - round(envelope_peak(spectrum)))
    window = cosine_taper(size, taper)
    held = np.correlate(whole**2, window**2, "valid")
    starts = np.flatnonzero(held >= (1 - 1e-3) * held.max())
    start = starts[np.argmin(np.abs(starts + size // 2 - len(whole) // 2))]
    return whole[start : start + size] * window


def upper_zeros(samples: Array) -> Array:
    """The zeros of sum w(t) z^t, with one of each conjugate pair, in order of frequency."""
    zeros = np.roots(np.where(np.abs(samples) > 1e-12 * np.abs(samples).max(), samples, 0)[::-1]).astype(complex)
    zeros = zeros[(zeros.imag >= 0) & (zeros != 0)]
    return zeros[np.lexsort((np.abs(zeros), np.angle(zeros)))]


def reflections(zeros: Array, size: int) -> Array:
    """For each zero, the all-pass spectrum that reflects it, with its conjugate, in the unit circle."""
    z, zero = np.exp(-2j * np.pi * fft.rfftfreq(size)), zeros[:, None]

    def reflect(root: Array) -> Array:
        return np.exp(1j * (np.angle(1 - root.conj() * z) - np.angle(z - root)))

    return reflect(zero) * np.where(zero.imag > 0, reflect(zero.conj()), 1)
