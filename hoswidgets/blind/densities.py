"""Densities for the whitened traces. `cost` is the negative log-density, up to a constant."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from ..statistics.compiling import kernel
from ..values.checks import Array

_MOST_INDEPENDENT = 2000  # judged: values, so that a small change in the data makes a small change in the fit


def _student(y: Array, degrees: float) -> tuple[float, Array]:
    """The summed cost and each slope."""
    values = np.ascontiguousarray(y, float).ravel()
    slopes = np.empty_like(values)
    return _student_pass(values, degrees, slopes), slopes.reshape(y.shape)


@kernel
def _student_pass(values: Array, degrees: float, slopes: Array) -> float:
    """A product of many terms needs only one logarithm."""
    total, inverse = 0.0, 1 / (degrees - 2)
    for first in range(0, len(values), 32):
        product, these, their = 1.0, values[first : first + 32], slopes[first : first + 32]
        for index in range(len(these)):
            spread = 1 + these[index] * these[index] * inverse
            product *= spread
            their[index] = these[index] * (degrees + 1) * inverse / spread
        total += np.log(product)
    return (degrees + 1) / 2 * total


@dataclass(frozen=True)
class HeavyTails:
    """Student's t of unit variance."""

    degrees: float

    @classmethod
    def fitted(cls, samples: Array, *, enough: int = 10_000) -> "HeavyTails":
        """By the posterior mean of log(degrees - 2), from about `enough` of the samples."""
        squares = samples[:: max(1, len(samples) // enough)] ** 2
        trials = 2 + np.geomspace(0.1, 120, 24)  # a grid from as sparse as unit variance allows to all but Gaussian
        scale = special.gammaln((trials + 1) / 2) - special.gammaln(trials / 2) - np.log(trials - 2) / 2
        fit = scale - [(degrees + 1) / 2 * np.log1p(squares / (degrees - 2)).mean() for degrees in trials]
        weights = special.softmax(fit * min(len(squares), _MOST_INDEPENDENT))
        return cls(float(2 + np.exp(weights @ np.log(trials - 2))))

    def cost(self, y: Array) -> Array:
        return (self.degrees + 1) / 2 * np.log(1 + y * y / (self.degrees - 2))

    def slope(self, y: Array) -> Array:
        return (self.degrees + 1) * y / (self.degrees - 2 + y * y)

    def total_and_slopes(self, y: Array) -> tuple[float, Array]:
        return _student(y, self.degrees)

    def curvature(self, y: Array) -> Array:
        return (self.degrees + 1) * (self.degrees - 2 - y * y) / (self.degrees - 2 + y * y) ** 2


@dataclass(frozen=True)
class LightTails:
    """A Gaussian with the first Edgeworth term of a negative excess kurtosis."""

    kurtosis: float

    def cost(self, y: Array) -> Array:
        return y * y * (0.5 + self.kurtosis / 4 - self.kurtosis / 24 * y * y)

    def slope(self, y: Array) -> Array:
        return y * (1 + self.kurtosis / 2 - self.kurtosis / 6 * y * y)

    def total_and_slopes(self, y: Array) -> tuple[float, Array]:
        return float(self.cost(y).sum()), self.slope(y)

    def curvature(self, y: Array) -> Array:
        return 1 + self.kurtosis / 2 * (1 - y * y)


Density = HeavyTails | LightTails


def information(density: Density, samples: Array) -> float:
    """Fisher's information on the phase in one independent sample, per square radian. A Gaussian has none."""
    slope = density.slope(samples)
    return float(max(slope.var() * samples.var() - np.mean(slope * samples) ** 2, 1e-9))
