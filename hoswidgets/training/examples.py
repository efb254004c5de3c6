"""Simulated traces of each kind of reflectivity, conditioned and whitened exactly as a user's would be.

Frequencies are in cycles per sample. The ranges are wide on purpose: they say what the prior should cope with.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import fft, ndimage

from ..run.preparation import prepare
from ..statistics import logs
from ..statistics.fourier import hats
from ..values.checks import Array
from ..values.traces import Traces
from ..weighing.problem import Problem

Random = np.random.Generator
SAMPLES = (360, 900)  # in one trace
TOP = (0.16, 0.34)  # of the band
TOP_HERTZ, TOP_SPREAD = 85.0, 0.5  # the logs are stretched to put it here, give or take this much of its logarithm
BAND_RATIO = (4, 16)  # of the top to the bottom
ABSORPTION = (0, 7)  # nepers lost at the top of the band over the trace
FILTER_RATIO = (3.5, 10)
IN_BAND_SNR, WHITE_SNR, SWELL_SNR = (5, 35), (5, 65), (5, 150)  # dB
ZONE_CYCLES, ZONE_NEPERS = (2, 15), (0.25, 1)  # the width and strength of a Gaussian's bright zones
THIN_BED_SHARE, SKEWED_SHARE = 0.2, 0.15  # of the columns, that are given coals or hard streaks, and steps of one sign
EVENTS_PER_CYCLE, EVENT_SIZE, THIN_BED_CYCLES = (0.008, 0.08), (2, 10), (0.1, 0.6)  # sizes are in RMS of the other beds
SPARSE_DENSITY, DENSE_EXPONENT = (0.04, 0.3), (0.6, 1.3)

_SIZE, _MARGIN, _LENGTH = 2048, 20, 40  # of the transform, of what is cut from each end, and of the wavelet
_FREQUENCIES = np.maximum(fft.rfftfreq(_SIZE), 1e-6)


@dataclass(frozen=True, eq=False)
class Example:
    analytic: Array  # whitened, at zero phase, shaped (1, time)
    live: Array
    sharpness: float


def _log_uniform(limits: tuple[float, float], random: Random) -> float:
    return float(np.exp(random.uniform(*np.log(limits))))


def _independent(count: int, top: float, random: Random) -> Array:
    """Spectrum of Gaussian, dense or sparse values, on the samples or between them."""
    choice = random.random()
    values = random.normal(size=count)
    if choice < 0.6:
        values *= random.random(count) < _log_uniform(SPARSE_DENSITY, random)
    elif choice < 0.85:
        inverse = 1 / random.uniform(*DENSE_EXPONENT)
        values = np.sign(values) * random.gamma(inverse, size=count) ** inverse
    if choice < 0.85 and random.random() < 0.3:  # mostly of one sign, as the third-order methods need
        values = np.abs(values) * np.where(random.random(count) < random.uniform(0.7, 1.1), 1, -1)
    fine = np.zeros((count, 4))
    fine[np.arange(count), random.integers(4, size=count) * random.integers(2)] = values
    return fft.rfft(fine.ravel(), 4 * _SIZE)[: len(_FREQUENCIES)]


def _zoned(count: int, top: float, random: Random) -> Array:
    level = ndimage.gaussian_filter1d(random.normal(size=count), _log_uniform(ZONE_CYCLES, random) / top, mode="wrap")
    level /= level.std()
    if random.random() < 0.3:  # zones with edges
        level = 2 * ndimage.gaussian_filter1d(1.0 * (level > random.uniform(0, 1.2)), 0.5 / top)
    return fft.rfft(random.normal(size=count) * np.exp(level * random.uniform(*ZONE_NEPERS)), _SIZE)


def _beds(wells: Sequence[Array], count: int, top: float, random: Random) -> Array:
    """Wells end to end. The weight of density, the velocity and the level vary, to make more of few wells."""
    dt, column = top / (TOP_HERTZ * np.exp(TOP_SPREAD * random.normal())), np.empty(0)
    while len(column) < count:
        depth, velocity, density = wells[int(random.integers(len(wells)))]
        drift = 1 + 0.2 * np.sin(depth / random.uniform(50, 300) + random.uniform(0, 2 * np.pi))
        times = logs.two_way_times(depth, velocity * drift)
        impedance = np.log(velocity) + np.log(density) * (random.uniform(0, 2.5) if random.random() < 0.4 else 1)
        series = logs.reflectivity(times, impedance, random.random() * dt, dt, int(times[-1] / dt) + 2)
        level = np.exp(0.25 * random.normal()) / (ndimage.gaussian_filter1d(series, 0.75).std() or 1)
        column = np.r_[column, level * series[0 if len(column) else random.integers(len(series) * 3 // 4 + 1) :]]
    beds = fft.rfft(column[:count], _SIZE)
    for share, is_thin in ((THIN_BED_SHARE, True), (SKEWED_SHARE, False)):
        if random.random() < share:
            beds = beds + _bright_events(beds, count, top, random, thin=is_thin)
    return beds


def _bright_events(beds: Array, count: int, top: float, random: Random, *, thin: bool) -> Array:
    """Steps of one sign, or thin beds, each of which looks like one step rotated by 90 degrees (Zeng & Backus 2005)."""
    number, in_band = 1 + random.poisson(count * top * _log_uniform(EVENTS_PER_CYCLE, random)), top > _FREQUENCIES
    times, widths = random.uniform(0, count, (number, 1)), random.uniform(*THIN_BED_CYCLES, (number, 1)) / top
    events = np.exp(-2j * np.pi * _FREQUENCIES * times) * (1 - thin * np.exp(-2j * np.pi * _FREQUENCIES * widths))
    peak = np.abs(events[:, in_band]).mean() * 2 * top
    level = np.sqrt(np.sum(fft.irfft(beds * in_band) ** 2) / count)
    size = _log_uniform(EVENT_SIZE, random) ** (1 if thin else 0.7)
    return size * level / peak * np.exp(0.3 * random.normal(size=number)) @ events


def _amplitude(top: float, random: Random) -> Array:
    """A Ricker, a trapezoid or a Butterworth band, sometimes tilted by absorption."""
    f, bottom, choice = _FREQUENCIES, top / _log_uniform(BAND_RATIO, random), random.random()
    if choice < 0.25:
        band = f**2 * np.exp(-((f / (0.42 * top)) ** 2))
    elif choice < 0.5:
        corners = bottom * random.uniform(0.3, 0.8), bottom * 1.3, top * random.uniform(0.6, 0.9), top * 1.1
        band = np.interp(f, corners, [0, 1, 1, 0])
    else:
        band = ((1 + (bottom / f) ** random.uniform(2, 8)) * (1 + (1.2 * f / top) ** random.uniform(8, 24))) ** -0.5
    return band * np.exp(-f / top * random.uniform(0, 2.5) * (random.random() < 0.3))


def simulated(kind: str, wells: Sequence[Array], random: Random) -> tuple[Problem, float]:
    """One trace of this kind, and its rotation in radians."""
    count, top, rotation = int(random.integers(*SAMPLES)), random.uniform(*TOP), random.uniform(0, np.pi)
    if kind == "geology":
        series = _beds(wells, count, top, random)
    else:
        series = (_zoned if kind == "zoned" else _independent)(count, top, random)
    band, f = _amplitude(top, random), _FREQUENCIES
    loss = np.linspace(0, random.uniform(*ABSORPTION) * (random.random() < 0.35), 6)  # compensated in phase only
    duller = fft.irfft(series * band * np.exp(1j * rotation - np.outer(loss, f / top)))[:, _MARGIN : count - _MARGIN]
    fades = hats(np.linspace(0, 1, len(loss)), np.linspace(0, 1, duller.shape[1]))
    clean = np.sum(fades * duller / duller.std(axis=1, keepdims=True), axis=0)
    trace = clean.copy()
    in_band, swell = band * f ** random.uniform(-0.3, 0.7), f * np.exp(-((7 * f / top) ** 2))
    # Stacking cleans beds that neighbours share. Independent reflectors get no such help, so they are often noisier.
    lean = 2 if kind == "independent" else 1
    for spectrum, (least, most) in ((in_band, IN_BAND_SNR), (1, WHITE_SNR), (swell, SWELL_SNR)):
        noise = fft.irfft(fft.rfft(random.normal(size=_SIZE)) * spectrum)[: len(clean)]
        trace += noise / noise.std() * clean.std() * 10 ** (-(least + (most - least) * random.random() ** lean) / 20)
    if random.random() < 0.2:  # a band-pass filter late in processing, which cuts the noise too
        low = top / _log_uniform(FILTER_RATIO, random)
        gain = np.interp(f, [low * random.uniform(0.6, 0.9), low, 0.9 * top, 1.1 * top], [0, 1, 1, 0])
        trace = fft.irfft(fft.rfft(trace, _SIZE) * gain)[_MARGIN : len(trace) - _MARGIN]
    if random.random() < 0.15:  # AGC
        trace /= np.sqrt(ndimage.uniform_filter1d(trace**2, int(random.integers(50, 200))))
    return prepare(Traces(trace, 1.0), _LENGTH, decimate=False, prior=False).problem, rotation


def example(kind: str, wells: Sequence[Array], random: Random) -> Example:
    problem, rotation = simulated(kind, wells, random)
    white = problem.whitened
    return Example(white.analytic(rotation).astype(np.complex64), white.inner, white.sharpness)
