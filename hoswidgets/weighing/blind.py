"""Weigh what the traces alone say about the wavelet.

The reflectivity is of one of three kinds, and each has its own likelihood:

    independent  heavy tails: `smooth_phase.py` fits each family's curve, and `tails.py` gives the rotation
    zoned        Gaussian with bright zones, which has no phase to show
    geology      the learned prior: `geology.py` scores curves drawn from the families

All read the same samples, so they do not multiply. The posterior is their mixture, by the chance of each kind.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from ..blind import families, geology, tails
from ..blind.assumptions import Assumptions
from ..blind.blocks import Blocks
from ..blind.families import CHANCES, CONSTANT
from ..blind.geology import Geology
from ..blind.posterior import Curve, Part, Posterior
from ..blind.reading import Reading
from ..blind.smooth_phase import SmoothPhase
from ..conditioning.whitening import Whitened
from ..statistics import curves, fourier
from ..values.caching import cached_property
from ..values.checks import Array
from ..values.evidence import Evidence
from .dispersion import Dispersion

_DRAWN = 44  # judged: curves that the prior scores. The time that an estimate takes grows with them
SURELY_BEDS = 0.06  # judged: the chance of independent reflectors, under which the traces are treated as real beds
_NEGLIGIBLE = 1e-4  # judged: a probability too small to keep
_DECIBELS = 20 * np.log10(2)  # derived: in an octave, of an amplitude that rises as frequency does


@dataclass(frozen=True)
class Rift:
    """Two halves of a window whose phases differ by `gap` degrees."""

    names: str
    gap: float


def without_blue(slope: float | Array, frequencies: Array, mean_frequency: float) -> Array:
    """The amplitude that undoes a rise of `slope` dB per octave. It levels off at a fifth of the mean frequency."""
    return np.hypot(5 * frequencies / mean_frequency, 1) ** (-slope / _DECIBELS)


class Blind:
    """All that one whitened window says of a wavelet of `length` samples. Each part is computed on first use.

    `distortion` is a further error of the rotation, in degrees.
    """

    def __init__(self, white: Whitened, length: int, assumed: Assumptions, distortion: float) -> None:
        self.white, self._assumed, self._distortion = white, assumed, distortion
        self._length, self.blocks = length, Blocks(white)
        self.constant = Reading(white, self.blocks, np.zeros_like(white.frequencies), assumed.prior)
        self.dispersion = Dispersion(white, assumed.dispersed)

    @cached_property
    def smooth(self) -> SmoothPhase:
        models = families.phase_models(self.white, self._length, self._assumed.family)
        return SmoothPhase(self.white, self.blocks, models, self.constant.tails.sign)

    @cached_property
    def _fitted(self) -> Reading:
        """With the curve removed that the heavy tails favour, if the phase is curved at all."""
        if self.smooth.curved is None:
            return self.constant
        return Reading(self.white, self.blocks, self.smooth.curved.phase, self._assumed.prior)

    @cached_property
    def _flat(self) -> Curve:
        return Curve(self.constant.shape, {CONSTANT: 1.0}, np.zeros((0, len(self.constant.shape))))

    @cached_property
    def _candidates(self) -> tuple[list[Curve], Array]:
        """The curves that the prior scores, and the chance of each beforehand.

        Draws cover a broad posterior, and the tails' own fit a narrow one that they would all miss. That fit stands
        for the share of its families that lies near it. The share is squared, since the fit has used these very samples
        and the networks tell curves apart more finely than the tails do.
        """
        smooth, prior = self.smooth, self._assumed.prior
        if smooth.curved is None or prior is None or not prior.reads_curves:
            return [self._flat], np.ones(1)
        drawn = families.draws(smooth.models, _DRAWN)
        found = [self._flat, smooth.curved, *(Curve(phase, {name: 1.0}, self._flat.errors) for name, _, phase in drawn)]
        return found, np.array([smooth.models[0].chance, smooth.near_curved**2, *(each[1] for each in drawn)])

    @cached_property
    def _geology(self) -> Geology | None:
        """None where the prior steps aside."""
        if not (self._assumed.prior and self.constant.may_be_geology and self._fitted.may_be_geology):
            return None
        return Geology(self.white, np.array([curve.phase for curve in self._candidates[0]]), self._assumed.prior)

    @cached_property
    def kinds(self) -> Array:
        """The chances that the reflectivity is independent, Gaussian with bright zones, or geology."""
        if self._geology:
            odds = max(self.constant.tails.odds_on_spikes, self._fitted.tails.odds_on_spikes)
            return self._geology.kinds(self._candidates[1], odds)
        if self.constant.tails.plain_spikes or self._fitted.tails.plain_spikes:
            return np.array([1.0, 0, 0])
        zoned = min(self.constant.tails.zoned, self._fitted.tails.zoned)
        return np.array([1 - zoned, zoned, 0])

    @property
    def _curved_chance(self) -> float:
        """Without geology. Bright zones say nothing of a curve, however much one seems to sharpen them."""
        if self._assumed.family not in (None, CONSTANT):
            return 1.0
        independent, zoned, _ = self.kinds + 1e-9
        return float(special.expit(self.smooth.curve_gain) * independent / (independent + zoned))

    @property
    def _families_of_flat(self) -> dict[str, float]:
        """No curve is removed from bright zones either, and they leave each family's chance as it was."""
        independent, zoned, _ = self.kinds + 1e-9
        unknown = min(zoned / (independent + zoned) / (1 - self._curved_chance + 1e-9), 1)
        shares: dict[str, float] = {CONSTANT: 1 - unknown}
        for model in self.smooth.models:
            shares[model.family] = shares.get(model.family, 0) + unknown * model.chance
        return shares

    @cached_property
    def _by_tails(self) -> list[Part]:
        parts, (independent, zoned, _) = [], self.kinds + 1e-9
        turns = self.dispersion.turns(self.blocks)
        for reading, curve, chance in (
            (self.constant, replace(self._flat, families=self._families_of_flat), 1 - self._curved_chance),
            (self._fitted, self.smooth.curved, self._curved_chance),
        ):
            if curve is not None and chance > _NEGLIGIBLE:
                rows = reading.tails.weighed(turns, self.dispersion.chances, independent / (independent + zoned))
                parts.append(self._part(tails.SOURCE, [curve], chance * rows[None]))
        return parts

    @cached_property
    def _by_geology(self) -> list[Part]:
        if not self._geology or self.kinds[2] < _NEGLIGIBLE:
            return []
        found, chances = self._candidates
        turns = self.dispersion.turns(self._geology.blocks)
        weights, resultants = self._geology.weighed(turns, np.outer(chances, self.dispersion.chances))
        return [self._part(geology.SOURCE, found, weights[..., None] * geology.rows_of(resultants))]

    def _part(self, source: str, found: list[Curve], probability: Array) -> Part:
        """From a `probability` shaped (curve, rate, angle), which each curve's own errors widen."""
        spreads = np.degrees([np.linalg.norm(curve.errors @ self._lever) for curve in found])
        curve_of_row, rate_of_row = np.nonzero(probability.sum(axis=2) > _NEGLIGIBLE * probability.sum())
        rows = curves.widened(probability[curve_of_row, rate_of_row], np.hypot(spreads, self._distortion)[curve_of_row])
        return Part(source, found, curve_of_row, rate_of_row, rows)

    @cached_property
    def split_by(self) -> float:
        """Degrees by which the sources contradict each other, though each is sure of itself; otherwise 0."""
        if not self._geology:
            return 0.0
        return curves.conflict(self.constant.tails.curve(0), self._geology.curve())

    @cached_property
    def blue_slope(self) -> float:
        """The dB per octave to take out of the amplitude: as stated, or that of real beds as far as these look so."""
        stated, prior = self._assumed.blue_slope, self._assumed.prior
        if stated is not None or prior is None or not self._geology:
            return stated or 0.0
        independent, _, beds = self.kinds
        not_spikes = np.interp(independent, (SURELY_BEDS / 2, SURELY_BEDS), (1, 0))
        return float(prior.blue_slope * not_spikes * min(2 * beds, 1))

    @property
    def blue_spread(self) -> float:
        prior = self._assumed.prior
        return 0.0 if self._assumed.blue_slope is not None or prior is None else prior.blue_spread * self.kinds[2]

    def colour(self, frequencies: Array) -> Array:
        return without_blue(self.blue_slope, frequencies, self.white.spectrum.mean_frequency)

    @cached_property
    def _weights(self) -> Array:
        """The wavelet's power, by which its rotation is read. Under the noise, a curve is mere extrapolation."""
        white = self.white
        return (white.amplitude * self.colour(white.frequencies)) ** 2 * white.passed

    @cached_property
    def _lever(self) -> Array:
        """The rotation that an error of the curve causes. The votes fix the phase where frequencies couple."""
        return fourier.line_fit(self.white.frequencies, self._weights)[0] - self.white.vote_weights

    def _posterior(self, turns: tuple[float, ...] = (0.0,)) -> Posterior:
        """With each rotation shared equally between those `turns` degrees away."""
        # A contradiction shows that the traces are of no kind that we know.
        weight = 0.5 if self.split_by else float(self.kinds[2])
        parts = [
            replace(
                part, probability=share * np.mean([curves.turned(part.probability, turn) for turn in turns], axis=0)
            )
            for share, parts in ((1 - weight + 1e-9, self._by_tails), (weight + 1e-9, self._by_geology))
            for part in parts
        ]
        return Posterior(
            parts,
            self.dispersion.rates,
            self.white.frequencies,
            self._weights,
            max(self.smooth.models[0].chance, CHANCES[CONSTANT]),
        )

    @cached_property
    def _unjudged(self) -> Posterior:
        return self._posterior()

    @cached_property
    def main(self) -> Reading:
        """With the mean curve removed."""
        return Reading(self.white, self.blocks, self._unjudged.curve, self._assumed.prior, self.kinds)

    @cached_property
    def _judged(self) -> tuple[Posterior, Rift | None]:
        """Where two halves differ, no one phase fits the window, and the posterior takes in both."""
        rate = float(self._unjudged.by_rate.sum(axis=1) @ self.dispersion.rates)

        def evidence(half: tuple[str, bool] | None) -> Evidence:
            return self.main.evidence(half, lambda blocks: rate * self.dispersion.unit_turns(blocks.record_times))

        for names, axis in (("top and bottom", "times"), ("left and right", "rows"))[: 1 + (len(self.white.inner) > 1)]:
            halves = evidence((axis, True)), evidence((axis, False))
            if gap := curves.conflict(*halves):
                turns = (half.phase - evidence(None).phase for half in halves)
                return self._posterior((0.0, 0.0, *turns)), Rift(names, gap)
        return self._unjudged, None

    @property
    def posterior(self) -> Posterior:
        return self._judged[0]

    @property
    def rift(self) -> Rift | None:
        return self._judged[1]

    @property
    def evidence(self) -> Evidence:
        return self.posterior.evidence

    @property
    def shape_spread(self) -> float:
        """The degrees of rotation that the doubt in the curve amounts to."""
        return self.posterior.spread(self._lever)

    @property
    def phase(self) -> Array:
        """The wavelet's phase spectrum: the mean curve at the mean rotation."""
        return self.posterior.curve + np.radians(self.evidence.phase)

    def spectrum(self) -> Array:
        """The wavelet's, with the beds' colour still in it."""
        return self.white.amplitude * np.exp(1j * self.phase)
