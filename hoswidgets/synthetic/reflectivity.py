"""Reflectivity, shaped (trace, sample): random, or from well logs."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft, ndimage

from ..statistics import logs
from ..statistics.warping import sample_at
from ..values import checks
from ..values.checks import Array, InputError

Shape = tuple[int, int]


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
    # A stream of its own, or with the same seed a bed would change only where `series` has a spike.
    random = np.random.default_rng([seed, 2])
    fresh = random.random(series.shape) < checks.number("change", change, 0, 1)
    last_change = np.maximum.accumulate(fresh * np.arange(len(series))[:, None], axis=0)
    beds = np.take_along_axis(series, last_change, axis=0)
    shifts = fold * np.sin(np.linspace(0, random.uniform(3, 6), len(series)))[:, None]
    count = series.shape[1]
    return fft.irfft(fft.rfft(beds) * np.exp(-2j * np.pi * fft.rfftfreq(count) * shifts), count)


def bright_zones(series: Array, *, width: float = 12.0, decibels: float = 5.0, seed: int = 0) -> Array:
    """Raise and lower the level alike on every trace, by about `decibels`, over zones some `width` samples long.

    This gives Gaussian reflectivity heavy tails that say nothing of phase.
    """
    level = np.random.default_rng([seed, 3]).normal(size=series.shape[-1])
    level = ndimage.gaussian_filter1d(level, checks.positive("width", width, "samples"), mode="wrap")
    return series * 10 ** (checks.number("decibels", decibels, 0, 60) / 20 * level / level.std())


def logged(depth: ArrayLike, velocity: ArrayLike, density: ArrayLike, *, dt: float = 0.004) -> Array:
    """The reflectivity of a well in two-way time, as one trace. The logs are in m, m/s and any unit of density."""
    curves = [checks.frozen_samples(*each) for each in (("depth", depth), ("velocity", velocity), ("density", density))]
    if len({curve.shape for curve in curves}) > 1 or curves[0].ndim != 1 or min(curves[1].min(), curves[2].min()) <= 0:
        raise InputError("depth, velocity and density must be equally long rows, the last two of positive values.")
    if len(curves[0]) < 2 or np.diff(curves[0]).min() <= 0:
        raise InputError("depth must rise from each sample to the next. Sort the logs, and drop repeated depths.")
    times = logs.two_way_times(curves[0], curves[1])
    count = int(times[-1] / checks.positive("dt", dt)) + 1
    checks.fits_memory("The reflectivity", 400 * count, "Give dt in seconds.")
    return logs.reflectivity(times, np.log(curves[1] * curves[2]), 0, dt, count)[None]


def folded(series: Array, traces: int, *, relief: float = 5.0, thickening: float = 0.04, seed: int = 0) -> Array:
    """One trace of beds as a section: folded by up to `relief` samples, and thicker by this share at one end."""
    random, across = np.random.default_rng([seed, 4]), np.linspace(-1, 1, checks.integer("traces", traces, 1))[:, None]
    times = np.arange(series.shape[-1]) * (1 + checks.number("thickening", thickening, -1, 1) / 2 * across)
    times -= checks.number("relief", relief) * np.sin(random.uniform(1, 3) * across + random.uniform(0, 2 * np.pi))
    return sample_at(np.broadcast_to(np.reshape(series, (-1, series.shape[-1]))[0], times.shape), times)
