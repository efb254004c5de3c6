"""The probability of every candidate wavelet, and the summaries that are read from it.

A candidate is a curve of phase c(f), a rate of dispersion r and a rotation p. At a time t from the middle of the
signal, its spectrum is A(f, t) exp(i (p + c(f) + 2 r t f ln f)).
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..statistics import curves
from ..statistics.fourier import line_fit
from ..values.caching import cached_property
from ..values.checks import Array
from ..values.estimate import FAMILIES
from ..values.evidence import DEGREES, Evidence


@dataclass(frozen=True, eq=False)
class Curve:
    """One curve of phase. A fitted one stands for all those near it: `errors` times a standard normal vector."""

    phase: Array
    families: dict[str, float]  # its shares
    errors: Array


@dataclass(frozen=True, eq=False)
class Part:
    """What one source makes of the candidates: a row of `probability` over DEGREES for each curve and rate in turn."""

    source: str
    curves: Sequence[Curve]
    curve_of_row: Array
    rate_of_row: Array
    probability: Array  # sums to the source's weight


class Posterior:
    """The `parts`, added. Rotations and delays are read with these `weights` over `frequencies`.

    `constant_chance` is that of a constant phase before any data.
    """

    def __init__(
        self, parts: Sequence[Part], rates: Array, frequencies: Array, weights: Array, constant_chance: float
    ) -> None:
        self._constant_chance = constant_chance
        self.rates, self._frequencies, self._line = rates, frequencies, line_fit(frequencies, weights)
        self._curves = [curve for part in parts for curve in part.curves]
        firsts = np.cumsum([0, *(len(part.curves) for part in parts)])
        self._curve_of_row = np.concatenate(
            [part.curve_of_row + first for part, first in zip(parts, firsts, strict=False)]
        )
        self._rate_of_row = np.concatenate([part.rate_of_row for part in parts])
        # What is a rotation under these weights moves from each curve into its row.
        phases = np.array([curve.phase for curve in self._curves])
        self._phases = self._bare(phases)
        degrees = np.degrees(phases @ self._line[0])[self._curve_of_row]
        self._rows = curves.turned(np.vstack([part.probability for part in parts]), degrees)
        self._rows /= self._rows.sum()
        self._sources = np.repeat([part.source for part in parts], [len(part.probability) for part in parts])
        self._chances = np.bincount(self._curve_of_row, self._rows.sum(axis=1), len(self._curves))

    def _bare(self, phases: Array) -> Array:
        return phases - phases @ self._line.T @ [np.ones_like(self._frequencies), self._frequencies]

    @cached_property
    def evidence(self) -> Evidence:
        """Of the rotation, over all curves and rates."""
        totals = {name: self._rows[self._sources == name].sum(axis=0) for name in dict.fromkeys(self._sources)}
        parts = tuple(Evidence(each, f"{name}, weight {each.sum():.0%}") for name, each in totals.items())
        return replace(Evidence(self._rows.sum(axis=0), "blind"), parts=parts)

    @cached_property
    def curve(self) -> Array:
        """The mean of the curves c that are not flat, arg E[exp(i c)], as far as the data support a curve at all.

        That support is 1 - P(constant | data) / P(constant). A curve that only the prior suggests is never applied.
        """
        weights = self._chances * [bool(curve.phase.any()) for curve in self._curves]
        support = max(1 - self.families[FAMILIES[0]] / self._constant_chance, 0)
        if not support or not weights.any():
            return np.zeros_like(self._frequencies)
        near = weights @ self._phases / weights.sum()
        return support * (near + np.angle(weights @ np.exp(1j * (self._phases - near))))

    @cached_property
    def families(self) -> dict[str, float]:
        shares = [[curve.families.get(name, 0) for name in FAMILIES] for curve in self._curves]
        return dict(zip(FAMILIES, (self._chances @ shares).tolist(), strict=True))

    def mean_of(self, family: str) -> Array:
        weights = self._chances * [curve.families.get(family, 0) for curve in self._curves] + 1e-300
        return np.average(self._phases, axis=0, weights=weights)

    @property
    def by_rate(self) -> Array:
        """The joint probability of rate and rotation."""
        return (self._rate_of_row == np.arange(len(self.rates))[:, None]) @ self._rows

    def spread(self, weights: Array) -> float:
        """The standard deviation in degrees of the sum of the curve with these `weights`."""
        between = (self._phases - self.curve) @ weights
        on_bare = weights - self._line.T @ [weights.sum(), weights @ self._frequencies]
        within = [np.sum((curve.errors @ on_bare) ** 2) for curve in self._curves]
        return float(np.degrees(np.sqrt(self._chances @ (between**2 + within))))

    def draws(self, count: int, random: np.random.Generator) -> tuple[Array, Array]:
        """Curves, and their rotations in radians, that stand for equal shares of the probability."""
        held = np.cumsum(self._rows)
        rows, angles = np.divmod(np.searchsorted(held, held[-1] * (np.arange(count) + 0.5) / count), len(DEGREES))
        chosen = self._curve_of_row[rows]
        errors = [random.normal(size=len(each)) @ each for each in (self._curves[index].errors for index in chosen)]
        return self._phases[chosen] + self._bare(np.array(errors)), np.radians(DEGREES[angles])
