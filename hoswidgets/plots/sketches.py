"""Pictures of wavelets, described once, for `wavelets.drawn` (HoloViews) and `static.sketch_on` (matplotlib)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from ..statistics import fourier, spectra
from ..values.checks import Array
from ..values.estimate import Band
from ..values.wavelet import Wavelet
from .colours import BLUE, GREY, ORANGE

Points = tuple[Array, Array]
Limits = tuple[float, float]
COLOURS = {True: BLUE, False: ORANGE, None: GREY}  # of an estimate that is resolved, unresolved, or not yet assessed


@dataclass(frozen=True, eq=False)
class Mark:
    """A line, the outline of a fill, or some dots."""

    x: Array
    y: Array
    colour: str
    alpha: float = 1.0
    width: float = 2.0
    dashed: bool = False


@dataclass(frozen=True, eq=False)
class Sketch:
    title: str
    x_label: str
    y_label: str
    x_limits: Limits
    y_limits: Limits
    lines: Sequence[Mark]
    fills: Sequence[Mark] | None = None
    dots: Sequence[Mark] | None = None


def smooth_curve(wavelet: Wavelet) -> Points:
    """Milliseconds and amplitudes, interpolated so that a wavelet near Nyquist does not look jagged."""
    count = len(wavelet.amplitudes)
    times = np.linspace(wavelet.t0, wavelet.times[-1], count if count > 400 else max(4 * count - 3, 150))
    return times * 1e3, wavelet.at(times)


def smooth_band(band: Band) -> Band:
    """On the times of `smooth_curve`, in milliseconds. Its middle is a wavelet, and its width changes slowly."""
    middle, dt = (band.lower + band.upper) / 2, float(band.axis[1] - band.axis[0])
    times, middle = (
        smooth_curve(Wavelet(middle, dt, float(band.axis[0]))) if middle.any() else (band.axis * 1e3, middle)
    )
    half = np.interp(times, band.axis * 1e3, (band.upper - band.lower) / 2)
    return Band(times, middle - half, middle + half)


def at_unit_peak(wavelet: Wavelet) -> Points:
    times, values = smooth_curve(wavelet)
    return times, values / np.abs(values).max()


def decibels(wavelet: Wavelet) -> Points:
    hertz, spectrum = wavelet.spectrum()
    return hertz, 20 * np.log10(np.maximum(np.abs(spectrum) / np.abs(spectrum).max(), 1e-3))


def between(x: Array, lower: Array, upper: Array, colour: str, alpha: float = 0.18) -> Mark:
    return Mark(np.r_[x, x[::-1]], np.r_[lower, upper[::-1]], colour, alpha)


def limits_of(*values: Array | Limits, room: float = 0.0) -> Limits:
    joined = np.concatenate(values)
    low, high = np.nanmin(joined), np.nanmax(joined)
    return float(low - room * (high - low)), float(high + room * (high - low))


def _estimate(line: Points, band: Band | None, truth: Points | None, resolved: bool | None) -> list[list[Mark]]:
    """Its lines and its fills. An unresolved estimate is dashed."""
    lines = [Mark(*truth, "black", width=1)] if truth else []
    lines.append(Mark(*line, COLOURS[resolved], dashed=resolved is False))
    return [lines, [between(band.axis, band.lower, band.upper, COLOURS[resolved])] if band else []]


def waveform(wavelet: Wavelet, band: Band | None = None, resolved: bool | None = True) -> Sketch:
    lines, fills = _estimate(smooth_curve(wavelet), band and smooth_band(band), None, resolved)
    title = "Wavelet, 90% band" if band else "Wavelet"
    heights = limits_of(*(each.y for each in (*lines, *fills)), room=0.06)
    return Sketch(title, "Time (ms)", "Amplitude", limits_of(lines[-1].x), heights, lines, fills)


def amplitude_spectrum(wavelet: Wavelet, truth: Wavelet | None = None) -> Sketch:
    lines, _ = _estimate(decibels(wavelet), None, decibels(truth) if truth else None, True)
    highest = min(0.5 / wavelet.dt, 2 * (truth or wavelet).bandwidth[1])
    return Sketch("Spectrum", "Frequency (Hz)", "Amplitude (dB)", (0, highest), (-45, 3), lines)


def spectra_before_and_after(before: Array, after: Array, dt: float, title: str, *, one_scale: bool) -> Sketch:
    """The mean spectra of some traces, each from its own peak, or on `one_scale` from the peak before."""
    hertz, taper, levels = spectra.BIN_CENTRES / (2 * dt), fourier.cosine_taper(before.shape[1], 0.3), []
    for data in (before, after):
        power = spectra.periodogram(data / float(np.abs(before).max() or 1) * taper, 1.0)
        levels.append(10 * np.log10(ndimage.gaussian_filter1d(power, len(hertz) / 100) + 1e-300))
    old, new = levels[0] - levels[0].max(), levels[1] - levels[0 if one_scale else 1].max()
    lines = [Mark(hertz, old, GREY), Mark(hertz, new, BLUE)]
    return Sketch(title, "Frequency (Hz)", "dB", (0, 0.5 / dt), (-50, max(float(new.max()), 0) + 3), lines)


def phase_spectrum(
    wavelet: Wavelet, band: Band | None = None, resolved: bool | None = True, truth: Wavelet | None = None
) -> Sketch:
    lines, fills = _estimate(wavelet.phase_spectrum(), band, truth.phase_spectrum() if truth else None, resolved)
    # At least a half turn, or the ripple of a constant phase would look like structure.
    heights = limits_of(*(each.y for each in (*lines, *fills)), (-90, 90), room=0.05)
    return Sketch("Phase", "Frequency (Hz)", "Phase (°)", limits_of(lines[0].x, room=0.03), heights, lines, fills)
