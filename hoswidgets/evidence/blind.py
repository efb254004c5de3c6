"""Weigh what the traces alone say about the phase.

Heavy tails and geology read the same samples, so their curves do not add. Each is right for one kind of
reflectivity, and they are averaged by the chance of each kind. The same goes for a constant and a curved
phase spectrum.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import special

from ..conditioning.whitening import Whitened
from ..statistics import fourier
from ..values.checks import Array
from ..values.evidence import SURE, Evidence
from . import curves
from .blocks import Blocks
from .geology import Geology
from .prior import Prior
from .smooth_phase import PhaseFit, SmoothPhase
from .tails import FEW_ZONES, Tails

SOURCE = "blind"
# Standard errors. A curve can always sharpen some real bed, but one that is not the wavelet's seldom helps
# the window this steadily. To measure it: python -m benchmarks.calibration LOGS
STEADY_HELP = 2.4
_HELP_SCATTER = 0.25  # by which that figure changes with small changes in the window
_NEGLIGIBLE = 0.03  # a chance too small to be worth a reading of its own

Half = tuple[str, bool] | None  # "times" or "rows", and whether it is the former half; None for the whole


class Reading:
    """Both sources, on the traces with one `shape` of phase spectrum removed."""

    def __init__(self, white: Whitened, blocks: Blocks, shape: Array, prior: Prior | None) -> None:
        self.shape, self.white, self.blocks = shape, white, blocks
        self.analytic = white.analytic(shape)
        self.tails, self._prior = Tails(white, self.analytic, blocks), prior

    @cached_property
    def geology(self) -> Geology | None:
        """None where the prior steps aside: for a narrower band than it has seen, or for tails that no beds have."""
        if self._prior is None or self.white.sharpness < self._prior.least_sharpness or self.tails.sign < 0:
            return None
        if self.tails.surely_unzoned:
            return None
        return Geology(self.white, self.analytic, self._prior)

    @cached_property
    def kinds(self) -> Array:
        """The chances that the reflectivity is independent, Gaussian with bright zones, or geology."""
        if self.geology:
            return self.geology.kinds
        return np.array([1 - self.tails.zoned, self.tails.zoned, 0])

    def sources(self, half: Half = None) -> list[Evidence]:
        """The curve of the tails, then that of geology if it speaks."""
        independent, zoned, _ = self.kinds
        found = [self.tails.curve((independent + 1e-9) / (independent + zoned + 2e-9), _among(self.blocks, half))]
        return found + ([self.geology.curve(_among(self.geology.blocks, half))] if self.geology else [])

    @cached_property
    def split_by(self) -> float:
        """Degrees by which the sources contradict each other, though each is sure of itself; otherwise 0."""
        return curves.conflict(self.tails.curve(0), self.geology.curve()) if self.geology else 0.0

    @property
    def chances(self) -> list[float]:
        """Of each of `sources`. A contradiction shows that the traces are of no kind that we know."""
        return [0.5, 0.5] if self.split_by else [1 - self.kinds[2], self.kinds[2]] if self.geology else [1]

    @cached_property
    def evidence(self) -> Evidence:
        return curves.mixture(self.sources(), self.chances, SOURCE)


def _among(blocks: Blocks, half: Half) -> Array | None:
    if half is None:
        return None
    position = getattr(blocks, half[0])
    chosen = (position < (position.min() + position.max()) / 2) == half[1]
    return chosen if chosen.any() else None


@dataclass(frozen=True)
class Rift:
    """Two halves of a window whose phases differ by `gap` degrees."""

    names: str
    gap: float


class Blind:
    """All that one whitened window says of a wavelet of `length` samples. Each part is computed on first use."""

    def __init__(self, white: Whitened, length: int, prior: Prior | None, distortion: float) -> None:
        self.white, self._length, self._prior, self._distortion = white, length, prior, distortion
        self.blocks = Blocks(white)
        self.constant = Reading(white, self.blocks, np.zeros_like(white.frequencies), prior)

    @cached_property
    def smooth(self) -> SmoothPhase:
        return SmoothPhase(self.white, self.blocks, self._length, self.constant.tails.sign)

    @cached_property
    def _among_curves(self) -> Array:
        """The chance of each curved model, given that the phase is curved."""
        return special.softmax([fit.log_evidence for fit in self.smooth.fits[1:]])

    @cached_property
    def _curves(self) -> Array:
        """Each curved model's phase, with the delay and polarity that bring its wavelet onto the likeliest one."""
        white, phases = self.white, [fit.phase for fit in self.smooth.fits[1:]]
        best = phases[self._among_curves.argmax()]
        aligned = []
        for phase in phases:
            cross = white.amplitude**2 * np.exp(1j * (phase - best))
            match, shift = fourier.peak_of(cross)
            aligned.append(phase + np.pi * (white.frequencies * shift + (match < 0)))
        return np.array(aligned)

    @cached_property
    def curved(self) -> Reading:
        """For the mean of the curved models, less its own constant phase and delay."""
        mean = np.angle(self._among_curves @ np.exp(1j * self._curves))
        return Reading(self.white, self.blocks, self._bare(mean), self._prior)

    def _bare(self, phase: Array) -> Array:
        spectrum = self.white.amplitude * np.exp(1j * phase)
        delay = fourier.envelope_peak(spectrum * self.white.amplitude)
        return phase - np.radians(fourier.constant_phase(spectrum)) + np.pi * self.white.frequencies * delay

    @property
    def curve_gain(self) -> float:
        """The log odds on a curved phase, if the reflectors are independent."""
        constant, *others = (fit.log_evidence for fit in self.smooth.fits)
        return float(special.logsumexp(others) - constant)

    @property
    def curve_help(self) -> float:
        """By how many standard errors the likeliest curve beats the constant, from block to block (Vuong 1989)."""
        white, smooth = self.white, self.smooth
        fits = smooth.fits[0], smooth.fits[1 + self._among_curves.argmax()]
        flat, bent = (smooth.density.cost(white.analytic(fit.phase).real[white.inner]) for fit in fits)
        return float(np.sum(flat - bent) / max(np.linalg.norm(self.blocks.deviations(flat - bent)), 1e-300))

    @cached_property
    def curved_chance(self) -> float:
        """For independent reflectors the odds are right as they are. On others, a curve must also help steadily."""
        if_independent = special.expit(self.curve_gain)
        if if_independent < _NEGLIGIBLE:
            return 0.0
        otherwise = min(if_independent, special.expit((self.curve_help - STEADY_HELP) / _HELP_SCATTER))
        # Beds whose tails outlast a pulse under any shape are not independent reflectors.
        independent = (
            self.curved.kinds[0] if self.curved.tails.zoned < FEW_ZONES or self.constant.kinds[2] < SURE else 0
        )
        chance = float(otherwise + independent * (if_independent - otherwise))
        return float(np.clip((chance - _NEGLIGIBLE) / (1 - 2 * _NEGLIGIBLE), 0, 1))

    @property
    def model_chances(self) -> Array:
        """Of each of `smooth.fits`."""
        return np.r_[1 - self.curved_chance, self.curved_chance * self._among_curves]

    @property
    def best_fit(self) -> PhaseFit:
        return self.smooth.fits[1 + self._among_curves.argmax() if self.curved_chance > 0.5 else 0]

    @property
    def main(self) -> Reading:
        return self.curved if self.curved_chance > 0.5 else self.constant

    @cached_property
    def _shape_errors(self) -> Array:
        """Rows that make an error of the curved shape: within the likeliest model, and between the models."""
        within = self.smooth.shape_errors(self.smooth.fits[1 + self._among_curves.argmax()])
        mean = self._among_curves @ np.exp(1j * self._curves)
        between = np.angle(np.exp(1j * self._curves) * mean.conj()) * np.sqrt(self._among_curves)[:, None]
        return np.vstack([within, between])

    @cached_property
    def shape_spread(self) -> float:
        """Degrees. The votes fix the phase where frequencies couple, and a wrong shape moves it elsewhere."""
        white = self.white
        intercept = _line_fit(white.frequencies, white.amplitude**2)[0] - white.vote_weights
        return float(np.degrees(np.linalg.norm(self._shape_errors @ intercept)))

    def _weighed(self, half: Half = None) -> Evidence:
        found: dict[str, list[tuple[float, Evidence]]] = {}
        for is_curved, chance in ((False, 1 - self.curved_chance), (True, self.curved_chance)):
            if chance:
                reading, spread = (self.curved, self.shape_spread) if is_curved else (self.constant, 0.0)
                spread = float(np.hypot(spread, self._distortion))
                for curve, share in zip(reading.sources(half), reading.chances, strict=True):
                    found.setdefault(curve.source, []).append((chance * share + 1e-12, curves.blurred(curve, spread)))
        weights = [sum(chance for chance, _ in each) for each in found.values()]
        parts = [
            curves.mixture([curve for _, curve in each], [chance for chance, _ in each], f"{name}, weight {weight:.0%}")
            for (name, each), weight in zip(found.items(), weights, strict=True)
        ]
        return replace(curves.mixture(parts, weights, SOURCE), parts=tuple(parts))

    @cached_property
    def _judged(self) -> tuple[Evidence, Rift | None]:
        """Where two halves differ, no one phase fits the window, and the curve takes in both."""
        whole = self._weighed()
        for names, axis in (("top and bottom", "times"), ("left and right", "rows"))[: 1 + (len(self.white.inner) > 1)]:
            first, second = self._weighed((axis, True)), self._weighed((axis, False))
            if gap := curves.conflict(first, second):
                return replace(curves.mixture([whole, first, second], [2, 1, 1], SOURCE), parts=whole.parts), Rift(
                    names, gap
                )
        return whole, None

    @property
    def evidence(self) -> Evidence:
        return self._judged[0]

    @property
    def rift(self) -> Rift | None:
        return self._judged[1]

    def spectrum(self) -> Array:
        """The wavelet's spectrum at the evidence's phase, with the curved shape as far as it is likely."""
        chance = self.curved_chance
        shape = self._bare(np.angle(1 - chance + chance * np.exp(1j * self.curved.shape))) if chance else 0
        return self.white.amplitude * np.exp(1j * (shape + np.radians(self.evidence.phase)))

    def phase_errors(self, count: int, random: np.random.Generator) -> Array:
        """Draws of the true phase spectrum less that of `spectrum()`."""
        white = self.white
        shapes = np.zeros((count, len(white.frequencies)))
        if curved := round(self.curved_chance * count):
            errors = random.normal(size=(curved, len(self._shape_errors))) @ self._shape_errors
            line = _line_fit(white.frequencies, white.amplitude**2)
            shapes[:curved] = self.curved.shape + errors - errors @ line.T @ [white.frequencies**0, white.frequencies]
        return shapes + np.radians(curves.draws(self.evidence, count, random))[:, None] - np.angle(self.spectrum())


def _line_fit(x: Array, weights: Array) -> Array:
    """Two rows that give the intercept and the slope of a weighted straight-line fit."""
    root = np.sqrt(weights)
    return np.linalg.pinv(np.c_[root, root * x]) * root
