"""What kind of reflectivity made the traces, and the curve of the wavelet's phase spectrum.

A curve is the phase spectrum less a rotation and a delay. Each kind of reflectivity weighs the curves in its own way:

    independent  `smooth_phase.py` fits each family to the heavy tails
    zoned        Gaussian with bright zones, which has no phase to show and leaves the families as they were
    geology      the networks score curves drawn from the families

All read the same samples, so they do not multiply. The posterior is their mixture, by the chance of each kind.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import special

from ..conditioning.whitening import Whitened
from ..statistics.fourier import constant_phase, line_fit
from ..values.caching import cached_property
from ..values.checks import Array
from ..values.estimate import FAMILIES
from . import families
from .assumptions import Assumptions
from .cells import time_edges
from .dispersion import Dispersion
from .families import CONSTANT, Curve
from .geology import STRENGTH, Geology, any_rotation
from .smooth_phase import SmoothPhase
from .tails import Kurtosis, Tails


class Kinds(NamedTuple):
    """The chance of each of network.KINDS."""

    independent: float
    zoned: float
    geology: float


KIND_CHANCES = Kinds(0.15, 0.06, 0.79)  # judged: before any data. Most traces come from the earth
# Judged: the share of the networks' error in scoring curves and kinds that all the traces of a line have in common.
# n traces then weigh n / (1 + share (n - 1)), which is never more than two.
_COMMON_ERROR = 0.5
# Judged: the power to which the networks' odds on bright zones are raised. Real beds have bright zones too, from gas,
# tuning and gain, which those that they were trained on lacked.
_ZONED_WEIGHT = 0.5
_UNRELATED_ODDS = 100.0  # judged: on a synthetic of independent reflectors, where neighbours share nothing
_HIDDEN_CHANCE = 0.1  # judged: that the phase does not show, although heavy tails say that it should
_DRAWN = 30  # judged: curves that the networks score. The time that an estimate takes grows with them
_NEGLIGIBLE = 1e-3  # judged: a chance too small to move a 90% interval
_LEFT_OUT = 100.0  # derived: a log-likelihood that leaves a curve no chance, unless it is the only one
_DECIBELS = 20 * np.log10(2)  # derived: in an octave, of an amplitude that rises as frequency does


@dataclass(frozen=True, eq=False)
class Reader:
    """One source of votes, and what the shape says of it."""

    source: Tails | Geology
    chance: float  # that it is the right one for these traces
    shows: float  # the chance that its votes then tell the phase at all
    bias: float  # degrees by which its votes miss the rotation, where the true curve is not the one removed
    spread: float  # and their standard deviation about that


def without_blue(slope: float | Array, frequencies: Array, mean_frequency: float) -> Array:
    """The amplitude that undoes a rise of `slope` dB per octave. It levels off at a fifth of the mean frequency."""
    return np.hypot(5 * frequencies / mean_frequency, 1) ** (-slope / _DECIBELS)


class Shape:
    """For a wavelet of `length` samples. `unshared` is the section's own, from before it was stacked.

    Each part is computed on first use. Phases are over `white.frequencies`.
    """

    def __init__(self, white: Whitened, length: int, assumed: Assumptions, unshared: float) -> None:
        self.white, self._length, self._assumed, self._unshared = white, length, assumed, unshared
        self.dispersion = Dispersion(white, assumed.dispersed)
        self.tails = Tails(Kurtosis(white, white.analytic(0)).sign)
        # No beds have light tails, and the networks never saw any.
        self._geology = Geology(assumed.prior) if assumed.prior and self.tails.sign > 0 else None

    @cached_property
    def smooth(self) -> SmoothPhase:
        models = families.phase_models(self.white, self._length, self._assumed.family)
        return SmoothPhase(self.white, models, self.tails.sign)

    @cached_property
    def _candidates(self) -> tuple[list[Curve], Array]:
        """The curves, and the chance of each beforehand. No curve comes first, and then the fit to the tails.

        Draws cover a broad posterior, and that fit a narrow one which they would all miss. In judging the kind, it
        stands for the share of the prior that lies near it.
        """
        smooth, flat = self.smooth, np.zeros_like(self.white.frequencies)
        exact = np.zeros((0, len(flat)))
        found, chances = [Curve(flat, {CONSTANT: 1.0}, exact)], [smooth.models[0].chance]
        if smooth.curved is not None:
            found.append(smooth.curved)
            chances.append(min(smooth.near_curved, 1))
            if self._geology and self._geology.prior.reads_curves:
                for family, chance, phase in families.draws(smooth.models, _DRAWN):
                    found.append(Curve(phase, {family: 1.0}, exact))
                    chances.append(chance)
        return found, np.array(chances) / sum(chances) + 1e-300

    @cached_property
    def _by_tails(self) -> Array:
        """The probability of each curve, if the reflectors are independent."""
        curved, chances = special.expit(self.smooth.curve_gain), np.zeros(len(self._candidates[0]))
        chances[:2] = [1 - curved, curved][: len(chances)]
        return chances

    @cached_property
    def _by_networks(self) -> tuple[Array, Array]:
        """The log-likelihood of each kind, and the probability of each curve if the kind is geology."""
        white, (curves, chances) = self.white, self._candidates
        if not self._geology:
            return np.zeros(len(KIND_CHANCES)), self._by_tails
        prior, edges, traces = self._geology.prior, time_edges(white), white.independent_traces
        weight = traces / (1 + _COMMON_ERROR * (traces - 1))
        votes, scores = self._geology.scores(white, np.array([curve.phase for curve in curves]), edges)

        independent, zoned, geology = special.logsumexp(weight * prior.kind_scale * scores, axis=0, b=chances[:, None])
        of_kinds = np.array([independent, geology + _ZONED_WEIGHT * (zoned - geology), geology])

        resultants = votes @ np.exp(-2j * self.dispersion.turns((edges[1:] + edges[:-1]) / 2)).T  # (curve, rate)
        scale = weight * STRENGTH * prior.vote_scale
        by_rate = scale * scores[:, 2:] + any_rotation(scale * resultants)
        of_curves = np.log(chances) + special.logsumexp(by_rate, axis=1, b=self.dispersion.chances)
        # The fit to the tails was made to suit these very samples, so it cannot compete with curves that were not.
        of_curves[1:2] -= _LEFT_OUT
        return of_kinds, special.softmax(of_curves)

    @cached_property
    def kinds(self) -> Kinds:
        """The networks read one trace at a time, so they cannot see that neighbours share nothing.

        Real traces that lie far apart share nothing either, but unlike a synthetic of spikes they have bright zones.
        """
        white, likeliest = self.white, self._candidates[0][int(self._by_tails.argmax())]
        zoned = Kurtosis(white, white.analytic(likeliest.phase)).zoned
        if not self._geology:
            return Kinds(1 - zoned, zoned, 0.0)
        logs = self._by_networks[0] + np.log(KIND_CHANCES)
        logs[0] += np.log(_UNRELATED_ODDS) * self._unshared * (1 - zoned)
        return Kinds(*special.softmax(logs).tolist())

    @cached_property
    def _chances(self) -> Array:
        """The probability of each curve, given that the traces show their phase."""
        independent, geology = self.kinds.independent + 1e-9, self.kinds.geology
        return (independent * self._by_tails + geology * self._by_networks[1]) / (independent + geology)

    @cached_property
    def families(self) -> dict[str, float]:
        shares = [[curve.families.get(name, 0) for name in FAMILIES] for curve in self._candidates[0]]
        before = [sum(model.chance for model in self.smooth.models if model.family == name) for name in FAMILIES]
        after = (1 - self.kinds.zoned) * self._chances @ shares + self.kinds.zoned * np.array(before)
        return dict(zip(FAMILIES, after.tolist(), strict=True))

    @cached_property
    def blue_slope(self) -> float:
        """The dB per octave to take out of the amplitude: as stated, or that of real beds as far as these look so."""
        stated, prior = self._assumed.blue_slope, self._assumed.prior
        if stated is not None or prior is None:
            return stated or 0.0
        return prior.blue_slope * max(1 - 2 * self.kinds.independent, 0) * bool(self._geology)

    @property
    def blue_spread(self) -> float:
        prior = self._assumed.prior
        return 0.0 if self._assumed.blue_slope is not None or prior is None else prior.blue_spread * self.kinds.geology

    def colour(self, frequencies: Array) -> Array:
        return without_blue(self.blue_slope, frequencies, self.white.spectrum.mean_frequency)

    @cached_property
    def _line(self) -> Array:
        """Two rows that give a phase spectrum's rotation and delay, by the wavelet's power above the noise."""
        white = self.white
        return line_fit(white.frequencies, (white.amplitude * self.colour(white.frequencies)) ** 2 * white.passed)

    def _bare(self, phases: Array) -> Array:
        return phases - phases @ self._line.T @ [np.ones_like(self.white.frequencies), self.white.frequencies]

    @cached_property
    def _centred(self) -> tuple[Array, Array]:
        """The candidates' phases and their mean, turned so that a wavelet with that mean has a best rotation of zero.

        Bright zones show no curve, so they count as flat in the mean.
        """
        white, phases = self.white, self._bare(np.array([curve.phase for curve in self._candidates[0]]))
        mean = (1 - self.kinds.zoned) * self._chances @ phases
        turn = np.radians(constant_phase(white.amplitude * self.colour(white.frequencies) * np.exp(1j * mean)))
        return phases - turn, mean - turn

    @property
    def _phases(self) -> Array:
        return self._centred[0]

    @property
    def curve(self) -> Array:
        """The posterior mean."""
        return self._centred[1]

    def mean_of(self, family: str) -> Array:
        weights = self._chances * [curve.families.get(family, 0) for curve in self._candidates[0]] + 1e-300
        return np.average(self._phases, axis=0, weights=weights)

    def error(self, weights: Array, chances: Array | None = None) -> tuple[float, float]:
        """Of the true curve less `curve`, summed with these `weights`: its mean and standard deviation in degrees."""
        chances = self._chances if chances is None else chances
        between = (self._phases - self.curve) @ weights
        within = [np.sum((self._bare(curve.errors) @ weights) ** 2) for curve in self._candidates[0]]
        mean = chances @ between
        return float(np.degrees(mean)), float(np.degrees(np.sqrt(chances @ ((between - mean) ** 2 + within))))

    @cached_property
    def readers(self) -> list[Reader]:
        """Bright zones look more like beds than like spikes, so they are the case in which geology shows nothing."""
        (independent, zoned, geology), weights = self.kinds, self.white.vote_weights
        by_tails = self.error(weights, self._by_tails)
        if not self._geology:
            return [Reader(self.tails, 1.0, independent * (1 - _HIDDEN_CHANCE), *by_tails)]
        by_networks = self.error(weights, self._by_networks[1])
        found = [
            Reader(self.tails, independent, 1 - _HIDDEN_CHANCE, *by_tails),
            Reader(self._geology, geology + zoned, geology / (geology + zoned + 1e-300), *by_networks),
        ]
        return [each for each in found if each.chance > _NEGLIGIBLE]

    def draws(self, count: int, random: np.random.Generator) -> Array:
        """Curves that stand for equal shares of the probability."""
        held, curves = np.cumsum(self._chances), self._candidates[0]
        chosen = np.searchsorted(held, held[-1] * (np.arange(count) + 0.5) / count)
        errors = [random.normal(size=len(each)) @ each for each in (curves[index].errors for index in chosen)]
        return self._phases[chosen] + self._bare(np.array(errors))
