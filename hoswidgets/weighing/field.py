"""One smooth field of phase through a survey: constant, unless the evidence asks for a trend.

The field is a constant, plus any turn that the measured absorption implies, plus a few shapes with Gaussian priors.
Turning each place's resultant back by those and adding them gives one, A. Its likelihood over all constants is I0(|A|).
Each model is climbed on that, and the models are compared by Laplace's approximation.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import product

import numpy as np
from scipy import fft, optimize, special

from ..statistics.coherence import CHANCE_EXCESS
from ..statistics.curves import von_mises
from ..values.checks import Array
from ..values.evidence import CONFIDENCE, DEGREES, SURE, Evidence, wrapped
from .carrying import drift
from .dispersion import RATE_SHARES
from .local import believed

GRID = DEGREES[3::4]  # judged: every two degrees, which is enough for a map
_CONSTANT_CHANCE = 0.85  # judged: processing aims at one phase, and mostly comes near it
_TREND, _BEND = np.radians(30), np.radians(12)  # judged: prior deviations, from the middle to an edge
_BENDS = 4  # judged: orders of cosine in a bent field, which keeps it smooth
_STRAY_ANCHOR = 0.02  # judged: the chance that an anchor is simply wrong


@dataclass(frozen=True, eq=False)
class Anchor:
    evidence: Evidence  # as counted by `weighing`
    place: Mapping[str, float]
    time: tuple[float, float]


@dataclass(frozen=True, eq=False)
class Resultants:
    """Independent evidence at `places`, which maps each axis to a value for each resultant."""

    places: Mapping[str, Array]
    vectors: Array
    expected_length: float  # of their sum
    trust: float
    spread: float  # degrees


@dataclass(frozen=True, eq=False)
class Turning:
    """If the record is dispersed, which has this `chance`, its phase turns by about these `radians` at `times`."""

    times: Array
    radians: Array
    of_votes: Array  # the same for the blind votes, which whitening takes to higher frequencies
    chance: float
    drift: float  # degrees a second that this may miss


@dataclass(frozen=True, eq=False)
class _Model:
    dispersed: float  # the multiple of the turning
    axes: tuple[str, ...]
    orders: int
    terms: Array
    covariance: Array
    centre: Array  # of the shapes, weighted by the blind evidence
    resultant: complex  # of the blind evidence, with the shapes removed
    trust: float
    log_evidence: float


def margins(probability: Array, degrees: Array, period: int) -> Array:
    """For each row of probabilities over GRID, the distance from its angle that holds 90%."""
    distances = np.abs(wrapped(GRID - degrees[:, None], period))
    order = np.argsort(distances, axis=1)
    held = np.cumsum(np.take_along_axis(probability, order, 1), axis=1)
    last = np.argmax(held >= CONFIDENCE * held[:, -1:], axis=1)
    return np.maximum(np.take_along_axis(distances, order, 1)[np.arange(len(last)), last], 1.0)


def blind_curves(resultants: Array, trust: Array, spread: Array | float) -> Array:
    """Probabilities over GRID: for each resultant R, a von Mises distribution of twice the phase, or else a flat one.

    `trust` is the weight of the first. `spread` is a further error s in degrees, so the concentration k has
    1 / k = 1 / |R| + (2 s)^2, with s in radians and never quite zero.
    """
    concentration = 1 / (1 / (np.abs(resultants) + 1e-12) + np.radians(np.hypot(2 * spread, 1)) ** 2)
    shapes = von_mises(concentration, np.angle(resultants), 2 * np.radians(GRID))
    shapes *= (trust / shapes.sum(axis=1))[:, None]
    return shapes + (1 - trust[:, None]) / len(GRID)


class Field:
    def __init__(self, blind: Resultants, turning: Turning, anchors: Sequence[Anchor] = ()) -> None:
        self._blind, self._turning, self._anchors = blind, turning, anchors
        self._time_cells = np.unique(blind.places["time"], return_inverse=True)[1]
        self._limits = {name: (values.min(), values.max()) for name, values in blind.places.items() if np.ptp(values)}
        in_time, across = tuple(self._limits.keys() & {"time"}), tuple(name for name in self._limits if name != "time")
        sets = [axes for axes in dict.fromkeys([in_time, across, in_time + across]) if axes]
        families = [((), 0), *product(sets, (1, _BENDS))]
        chances = [_CONSTANT_CHANCE] + [(1 - _CONSTANT_CHANCE) / max(len(families) - 1, 1)] * (len(families) - 1)
        # A trend may stand in for dispersion by itself, so only the plain constant is tried with each multiple.
        multiples = {0.0: 1 - turning.chance} | dict.fromkeys(RATE_SHARES, turning.chance / len(RATE_SHARES))
        multiples = {multiple: chance for multiple, chance in multiples.items() if chance > 0}
        usual = float(turning.chance == 1)
        self._models = [self._fit(multiple, *families[0]) for multiple in multiples]
        self._models += [self._fit(usual, *family) for family in families[1:]]
        chances = [chances[0] * chance for chance in multiples.values()] + chances[1:]
        self._chances = special.softmax(np.log(chances) + [model.log_evidence for model in self._models])
        plain = np.array([not model.axes for model in self._models])
        among = plain if self._chances[plain].sum() >= 0.5 else ~plain
        self._best = self._models[int(np.argmax(self._chances * among))]
        if not self._best.axes:  # the mean multiple, since one record seldom settles it
            self._best = replace(self._best, dispersed=float(np.average(list(multiples), weights=self._chances[plain])))

    @property
    def dispersed(self) -> float:
        """The chance that the phase turns as the absorption implies."""
        return float(self._chances @ [model.dispersed > 0 for model in self._models])

    @property
    def residual_trend(self) -> str:
        """What changes beyond that."""
        return _named(self._best.axes)

    @property
    def trend(self) -> str:
        """ "none", "time", "space" or "time and space"."""
        return _named((*self._best.axes, "time") if self.dispersed > 0.5 else self._best.axes)

    def _turns(self, dispersed: float, times: Array) -> Array:
        return dispersed * np.interp(times, self._turning.times, self._turning.radians)

    def _shapes(self, places: Mapping[str, Array], axes: tuple[str, ...], orders: int) -> Array:
        """In radians, shaped (place, shape). Beyond the evidence they keep their last value."""
        columns = [np.zeros((len(next(iter(places.values()))), 0))]
        for name in axes:
            position = np.interp(places[name], self._limits[name], (-1, 1))[:, None]
            higher = np.arange(1, orders + 1) if orders > 1 else np.zeros(0)
            columns += [_TREND * position, _BEND * np.cos(np.pi / 2 * higher * (position + 1)) / np.sqrt(higher)]
        return np.hstack(columns)

    def _anchor_places(self) -> dict[str, Array]:
        return {name: np.array([each.place[name] for each in self._anchors]) for name in self._blind.places}

    def _fit(self, dispersed: float, axes: tuple[str, ...], orders: int) -> _Model:
        blind, count = self._blind, len(self._blind.vectors)
        shapes = np.vstack([self._shapes(places, axes, orders) for places in (blind.places, self._anchor_places())])
        resultants = np.r_[blind.vectors * blind.trust, [_resultant_of(anchor.evidence) for anchor in self._anchors]]
        of_votes = dispersed * np.interp(blind.places["time"], self._turning.times, self._turning.of_votes)
        back = np.exp(-2j * np.r_[of_votes, self._turns(dispersed, self._anchor_places()["time"])])
        resultants = resultants * back

        def turned(terms: Array) -> Array:
            return resultants * np.exp(-2j * (shapes @ terms))

        def cost(terms: Array) -> tuple[float, Array]:
            each = turned(terms)
            total = each.sum()
            size = abs(total) + 1e-12
            slopes = special.i1e(size) / special.i0e(size) * 2 * (each * total.conjugate() / size).imag @ shapes
            return terms @ terms / 2 - size - np.log(special.i0e(size)), terms - slopes

        terms = np.zeros(shapes.shape[1])
        for column in range(0, len(terms), len(terms) // max(len(axes), 1) or 1):  # a steep trend is a far peak
            trials = terms + np.outer(np.linspace(-5, 5, 21), np.arange(len(terms)) == column)
            terms = min(trials, key=lambda trial: cost(trial)[0])
        terms = optimize.minimize(cost, terms, jac=True, method="L-BFGS-B").x if len(terms) else terms
        each = turned(terms)
        # The total length is shared out by the resultants' sizes, which is steadier than each one's own curvature.
        weights = np.abs(resultants) * abs(each.sum()) / (np.abs(resultants).sum() + 1e-300)
        weights[:count] *= max(abs(each.sum()) - np.abs(resultants[count:]).sum(), 0) / (weights[:count].sum() + 1e-300)
        weights[count:] = np.abs(resultants[count:])
        centred = shapes - weights @ shapes / (weights.sum() + 1e-300)
        hessian = np.eye(len(terms)) + 4 * (centred.T * weights) @ centred
        own = blind.vectors * back[:count] * np.exp(-2j * (shapes[:count] @ terms))
        resultant, trust = believed(np.array([own.sum()]), np.array([blind.expected_length]), np.array([blind.trust]))
        # If the model holds, the variance across the resultant from one time to another equals its length.
        across = np.bincount(self._time_cells, (own * np.exp(-1j * np.angle(own.sum()))).imag)
        resultant /= max(1.0, across @ across / (abs(own.sum()) + 1) / CHANCE_EXCESS)
        centre = np.abs(blind.vectors) @ shapes[:count] / (np.abs(blind.vectors).sum() + 1e-300)
        evidence = -cost(terms)[0] - np.linalg.slogdet(hessian)[1] / 2
        return _Model(
            dispersed,
            axes,
            orders,
            terms,
            np.linalg.inv(hessian),
            centre,
            complex(resultant[0]),
            float(trust[0]),
            evidence,
        )

    def probabilities(self, places: Mapping[str, Array], times: Array | None = None) -> Array:
        """Over GRID at each place, averaged over the models. An anchor counts for less at another depth.

        Dispersion is taken as it is at `times`, by default the places' own.
        """
        total = np.zeros((len(places["time"]), len(GRID)))
        for model, chance in zip(self._models, self._chances, strict=True):
            if chance < 0.005:
                continue
            shapes = self._shapes(places, model.axes, model.orders)
            turns = self._turns(model.dispersed, places["time"] if times is None else times)

            def doubt(reference: Array, shapes: Array = shapes, model: _Model = model) -> Array:
                return np.degrees(
                    np.sqrt(np.sum((shapes - reference) @ model.covariance * (shapes - reference), axis=1))
                )

            trust = np.full(len(shapes), min(model.trust, 1 - _STRAY_ANCHOR * bool(self._anchors)))
            curves = blind_curves(
                model.resultant * np.exp(2j * (shapes @ model.terms + turns)),
                trust,
                np.hypot(doubt(model.centre), self._blind.spread),
            )
            for anchor, own in zip(
                self._anchors, self._shapes(self._anchor_places(), model.axes, model.orders), strict=True
            ):
                nearest, own_turn = (
                    np.clip(places["time"], *anchor.time),
                    self._turns(model.dispersed, np.array(anchor.place["time"])),
                )
                curves *= _moved(
                    anchor.evidence,
                    np.degrees((shapes - own) @ model.terms + turns - own_turn),
                    np.hypot(doubt(own), drift(self._turning.times, self._turning.drift, nearest, places["time"])),
                )
            total += chance * curves / curves.sum(axis=1, keepdims=True)
        return total / total.sum(axis=1, keepdims=True)

    def at(self, places: Mapping[str, Array], *, at_once: int = 4096) -> tuple[Array, Array, bool]:
        """The field and its margin in degrees, and whether the polarity is known. `at_once` places bound the memory."""
        shape = np.degrees(self._shapes(places, self._best.axes, self._best.orders) @ self._best.terms)
        shape += np.degrees(self._turns(self._best.dispersed, places["time"]))
        some = slice(None, None, len(shape) // at_once + 1)
        sample = self.probabilities({name: values[some] for name, values in places.items()})
        misses = np.radians(GRID - shape[some, None])
        constant = np.angle(np.sum(sample * np.exp(2j * misses))) / 2
        near = float(np.mean(np.sum(sample * (np.cos(misses - constant) > 0), axis=1)))
        signed = bool(self._anchors) and max(near, 1 - near) >= SURE
        field = shape + np.degrees(constant) + 180 * (signed and near < 0.5)
        period = 360 if signed else 180
        chunks = [slice(first, first + at_once) for first in range(0, len(field), at_once)]
        curves = (self.probabilities({name: values[chunk] for name, values in places.items()}) for chunk in chunks)
        pairs = zip([sample] if len(sample) == len(field) else curves, chunks, strict=True)
        margin = np.concatenate([margins(each, field[chunk], period) for each, chunk in pairs])
        middle = np.average(field, weights=margin**-2.0)
        return field + wrapped(middle, period) - middle, margin, signed


def _named(axes: tuple[str, ...]) -> str:
    return " and ".join(sorted({"time" if axis == "time" else "space" for axis in axes}, reverse=True)) or "none"


def _resultant_of(evidence: Evidence) -> complex:
    """The resultant whose curve is as wide as this one: m (2 - |m|^2) / (1 - |m|^2), for the mean m of e^2ip."""
    mean = evidence.probability @ np.exp(2j * np.radians(DEGREES))
    length = min(abs(mean), 0.999)
    return complex(mean * (2 - length**2) / (1 - length**2))  # Banerjee et al. (2005)


def _moved(evidence: Evidence, degrees: Array, blur: Array) -> Array:
    """A row over GRID for each rotation and blur."""
    harmonics = np.arange(len(GRID) // 2 + 1)
    spectrum = fft.rfft(np.roll(evidence.probability, -3))[: len(harmonics)]
    factors = np.exp(
        -1j * harmonics * np.radians(degrees)[:, None] - (harmonics * np.radians(np.hypot(blur, 1))[:, None]) ** 2 / 2
    )
    return np.maximum(fft.irfft(spectrum * factors), 0) + _STRAY_ANCHOR / len(GRID)
