"""The rotation throughout a section or a survey. `estimate`, `scan` and `estimate_file` all read it from here.

It is a constant, plus the turn that some rate of dispersion implies, plus perhaps a smooth trend. Each rate and each
kind of trend is a hypothesis for `weigh_votes`. A trend has Gaussian terms, which are fitted and then integrated out by
Laplace's approximation. Anchors, which are seafloors and wells, multiply the result.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy import optimize, special

from ..blind.cells import Cells
from ..blind.shape import Reader
from ..statistics import curves
from ..values.absorption import Variation
from ..values.caching import cached_property
from ..values.checks import Array
from ..values.evidence import DEGREES, Evidence
from . import carrying
from .votes import noise_of, weigh_votes

Places = Mapping[str, Array]  # a value along each axis, one of which is "time"
_CONSTANT_CHANCE = 0.85  # judged: processing aims at one phase, and mostly comes near it
_SLOPE, _BEND = np.radians(30), np.radians(12)  # judged: prior deviations of a trend, from the middle to an edge
_BENDS = 4  # judged: orders of cosine in a bent trend, which keeps it smooth
STRAY_ANCHOR = 0.02  # judged: the chance that an anchor is simply wrong


@dataclass(frozen=True, eq=False)
class Survey:
    """The blind evidence: `cells` shaped (source, cell), at `places`, summed over so many `traces`."""

    cells: Cells
    places: Places
    traces: float
    independent: float  # of those traces

    @property
    def sums(self) -> Cells:
        return Cells(self.cells.votes.sum(axis=1), self.cells.variance.sum(axis=1), self.cells.strength.sum(axis=1))


@dataclass(frozen=True, eq=False)
class Anchor:
    evidence: Evidence  # for the middle of its window
    place: Mapping[str, float]
    time: tuple[float, float]


@dataclass(frozen=True, eq=False)
class Trend:
    """A change of phase along some `axes`. Without any, it is the constant."""

    axes: tuple[str, ...]
    bends: int
    limits: Mapping[str, tuple[float, float]]
    centre: Array  # the shapes' mean over the evidence, from which they are counted
    terms: Array
    covariance: Array

    def shapes(self, places: Places) -> Array:
        """In radians, shaped (place, shape). Beyond the evidence they keep their last value."""
        columns, orders = [np.zeros((len(places["time"]), 0))], np.arange(1, self.bends + 1)
        for name in self.axes:
            position = np.interp(places[name], self.limits[name], (-1, 1))[:, None]
            columns += [_SLOPE * position, _BEND * np.cos(np.pi / 2 * orders * (position + 1)) / np.sqrt(orders)]
        return np.hstack(columns) - self.centre

    def degrees(self, places: Places) -> Array:
        return np.degrees(self.shapes(places) @ self.terms)

    def doubt(self, places: Places, since: Places | None = None) -> Array:
        """The standard error of `degrees`, or of their change `since` one other place."""
        shapes = self.shapes(places) - (self.shapes(since) if since else 0)
        return np.degrees(np.sqrt(np.sum(shapes @ self.covariance * shapes, axis=1)))


class Field:
    """`turns` holds the radians by which each rate of dispersion has turned the votes of each cell, and `chances` are
    the rates' own beforehand. `distortion` is a further error of the votes, in degrees. A `variation` carries
    any `anchors` to the middle of the signal.

    The hypotheses are those rates, and then the `trends`, each on top of the mean rate.
    """

    def __init__(
        self,
        survey: Survey,
        readers: Sequence[Reader],
        turns: Array,
        chances: Array,
        distortion: float,
        anchors: Sequence[Anchor] = (),
        variation: Variation | None = None,
    ) -> None:
        self.survey, self.readers, self.anchors, self._distortion = survey, readers, anchors, distortion
        sums = survey.sums
        self._noise, self._strength = noise_of(readers, sums, survey.traces, survey.independent), sums.strength
        self._likeliest = int(np.argmax([each.chance for each in readers]))
        self._weights = survey.cells.variance[self._likeliest] + 1e-300
        at_anchors, self._carried = np.zeros((len(chances), len(anchors))), []
        if variation:
            for index, each in enumerate(anchors):
                at_anchors[:, index] = carrying.turns(variation, each.place["time"])
                drift = carrying.drift(variation, np.clip(variation.time, *each.time), variation.time)
                self._carried.append(curves.blurred(each.evidence, float(drift)))

        rates = self._with_anchors(self._weighed(turns, chances), at_anchors).sum(axis=(0, 2))
        fits = [self._fitted(axes, bends, rates @ turns, rates @ at_anchors) for axes, bends in self._kinds_of_trend()]
        self.trends = [trend for trend, _ in fits]
        of_trends = [(1 - _CONSTANT_CHANCE) / len(fits) * occam * self._odds_across(trend) for trend, occam in fits]
        chances = np.r_[_CONSTANT_CHANCE * chances, of_trends]
        turns = np.vstack([turns, *(rates @ turns + np.radians(each.degrees(survey.places)) for each in self.trends)])
        at_anchors = np.vstack(
            [at_anchors, *(rates @ at_anchors + each.degrees(self.anchor_places) for each in self.trends)]
        )

        self.blind = self._weighed(turns, chances / chances.sum())  # (source, hypothesis, angle), without the anchors
        self.chances = self._with_anchors(self.blind, at_anchors).sum(axis=(0, 2))
        # The share of each rate in each hypothesis.
        self.rates = np.vstack([np.eye(len(rates)), np.tile(rates, (len(fits), 1))])

    @cached_property
    def anchor_places(self) -> Places:
        return {name: np.array([each.place[name] for each in self.anchors]) for name in self.survey.places}

    @property
    def dispersed(self) -> float:
        """The chance that the phase turns as the absorption implies."""
        return round(float((self.chances @ self.rates)[1:].sum()), 9)

    @property
    def trend(self) -> Trend | None:
        """The likeliest, if any trend is likelier than none."""
        chances = self.chances[len(self.chances) - len(self.trends) :]
        return self.trends[int(chances.argmax())] if chances.sum() > 0.5 else None

    def overall(self) -> Array:
        """The blind probability of source, rate and rotation, for one wavelet that is to stand for every cell.

        A trend is then a further error, as large as its RMS over the cells.
        """
        places = self.survey.places
        spreads = np.zeros(len(self.rates))
        for index, trend in enumerate(self.trends, len(self.rates) - len(self.trends)):
            squares = trend.degrees(places) ** 2 + trend.doubt(places) ** 2
            spreads[index] = np.sqrt(np.average(squares, weights=self._weights))
        return self.rates.T @ np.array([curves.widened(rows, spreads) for rows in self.blind])

    def _weighed(self, turns: Array, chances: Array) -> Array:
        resultants = self.survey.cells.votes @ np.exp(-2j * turns).T
        halves = weigh_votes(self.readers, resultants, self._noise, self._strength, chances, curves.HALF_TURN)
        return np.array(
            [
                curves.widened(curves.turned(np.tile(half / 2, 2), -each.bias), np.hypot(each.spread, self._distortion))
                for each, half in zip(self.readers, halves, strict=True)
            ]
        )

    def _with_anchors(self, blind: Array, turns: Array) -> Array:
        """`turns` are the degrees that each hypothesis adds at each anchor."""
        for anchor, own in zip(self._carried, turns.T, strict=True):
            rows = np.tile(anchor.probability, (len(own), 1))
            blind = blind * (curves.turned(rows, -own) + STRAY_ANCHOR / len(DEGREES))
        return blind / blind.sum()

    def _odds_across(self, trend: Trend) -> float:
        """The further odds on a trend from place to place, from how alike it shows at every time.

        Where beds run on, their own share of the votes is the same at each place, so it turns with the phase too. The
        sum R cannot see that. Each of N cells of time gives a slope d along the trend, and these are weighed as a
        t test would: with t = sum(d) / sqrt(sum(d^2)), the odds are (1 - t^2 / N)^((1 - N) / 2) / sqrt(N).
        """
        if set(trend.axes) <= {"time"}:
            return 1.0
        places, votes = self.survey.places, self.survey.cells.votes[self._likeliest]
        _, times = np.unique(places["time"], return_inverse=True)
        degrees = trend.degrees(places)
        degrees -= (np.bincount(times, degrees * self._weights) / np.bincount(times, self._weights))[times]
        whole = np.bincount(times, votes.real) + 1j * np.bincount(times, votes.imag)
        slopes = np.bincount(times, degrees * (votes * np.exp(-1j * np.angle(whole))[times]).imag)
        count = max(int(np.count_nonzero(slopes)), 1)
        explained = max(slopes.sum(), 0) ** 2 / (count * slopes @ slopes + 1e-300)
        return float(max(1 - explained, 1e-3) ** ((1 - count) / 2) / np.sqrt(count))

    def _kinds_of_trend(self) -> list[tuple[tuple[str, ...], int]]:
        varying = [name for name, values in self.survey.places.items() if np.ptp(values)]
        in_time = tuple(name for name in varying if name == "time")
        across = tuple(name for name in varying if name != "time")
        return list(product(filter(None, dict.fromkeys([in_time, across, in_time + across])), (0, _BENDS)))

    def _fitted(self, axes: tuple[str, ...], bends: int, turns: Array, at_anchors: Array) -> tuple[Trend, float]:
        """The likeliest trend of this kind, and its Occam factor.

        For the climb, the votes' length is taken as known. Each cell and each anchor is then a von Mises likelihood of
        twice the phase, and with R their sum, the likelihood over all constants is I0(|R|).
        """
        places, source, count = self.survey.places, self._likeliest, len(axes) * (1 + bends)
        limits = {name: (float(places[name].min()), float(places[name].max())) for name in axes}
        plain = Trend(axes, bends, limits, np.zeros(count), np.zeros(count), np.eye(count))
        centre = np.average(plain.shapes(places), axis=0, weights=self._weights)
        shapes = np.vstack([plain.shapes(places), plain.shapes(self.anchor_places)]) - centre
        votes = self.survey.cells.votes[source] * np.exp(-2j * turns) * self._strength[source] / self._noise[source]
        pinned = np.array([curves.resultant(each.evidence) for each in self.anchors]) * np.exp(
            -2j * np.radians(at_anchors)
        )
        resultants = np.r_[votes, pinned]

        def cost(terms: Array) -> tuple[float, Array]:
            each = resultants * np.exp(-2j * (shapes @ terms))
            size = abs(total := each.sum()) + 1e-12
            slopes = special.i1e(size) / special.i0e(size) * 2 * (each * total.conjugate() / size).imag @ shapes
            return terms @ terms / 2 - size - np.log(special.i0e(size)), terms - slopes

        terms = np.zeros(count)
        for slope in np.eye(count)[:: 1 + bends]:  # a steep trend is a far peak
            trials = terms + np.outer(np.linspace(-5, 5, 11), slope)
            lengths = np.abs(resultants @ np.exp(-2j * (shapes @ trials.T)))
            terms = trials[np.argmax(lengths + np.log(special.i0e(lengths)) - np.sum(trials**2, axis=1) / 2)]
        terms = optimize.minimize(cost, terms, jac=True, method="L-BFGS-B").x
        # The votes' length is shared out by the cells' variance, which is steadier than each one's own curvature.
        length = abs(votes @ np.exp(-2j * (shapes[: len(votes)] @ terms)))
        length *= special.i1e(length) / special.i0e(length)
        weights = np.r_[length * self._weights / self._weights.sum(), np.abs(pinned)] + 1e-300
        centred = shapes - np.average(shapes, axis=0, weights=weights)
        hessian = np.eye(count) + 4 * (centred.T * weights) @ centred
        occam = float(np.exp(-(terms @ terms + np.linalg.slogdet(hessian)[1]) / 2))
        return Trend(axes, bends, limits, centre, terms, np.linalg.inv(hessian)), occam
