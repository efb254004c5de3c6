"""Evidence from geology: real beds come as steps, thin layers and quiet zones, and those show a wavelet's phase.

The networks of `network.py` read the traces with each candidate curve removed. With S their summed score and A their
summed votes, the log-likelihood of that curve and a rotation p is

    trust (S + Re(A e^-2ip)),

where the trust is the prior's own calibration, less for traces that repeat each other and for votes that scatter more
than they did in training.
"""

from dataclasses import replace

import numpy as np
from scipy import fft, special

from ..conditioning.whitening import Whitened
from ..statistics import curves
from ..statistics.coherence import CHANCE_EXCESS, spread_indices
from ..statistics.fourier import phasor
from ..values.caching import cached_property
from ..values.checks import Array
from ..values.evidence import Evidence
from .blocks import Blocks, freedom
from .prior import Prior

SOURCE = "geology"
KIND_CHANCES = np.array([0.17, 0.06, 0.77])  # judged: of network.KINDS before any data. Most traces come from the earth
BASIN_SPREAD = 5.0  # judged: degrees by which one basin's beds miss zero phase by another's standard
COMMON_ERROR = 0.5  # judged: the share of the networks' error that all the traces of one line have in common
_WIDER = 8  # judged: times as many traces are read for the rotation as for the curves
_MOST_POINTS = 2**14  # judged: at this many, the spread between basins already outweighs the sampling error


def any_rotation(resultants: Array) -> Array:
    """ln I0(|A|): the log-likelihood averaged over all rotations."""
    return np.abs(resultants) + np.log(special.i0e(np.abs(resultants)))


def rows_of(resultants: Array) -> Array:
    """A von Mises distribution over DEGREES for each resultant, widened by the spread between basins."""
    concentration = 1 / (1 / (np.abs(resultants) + 1e-12) + np.radians(2 * BASIN_SPREAD) ** 2)
    half = curves.von_mises(concentration, np.angle(resultants), 2 * curves.HALF_TURN)
    return np.concatenate([half, half], axis=-1) / (2 * half.sum(axis=-1, keepdims=True))


def curve_of(resultant: complex) -> Evidence:
    return Evidence(rows_of(np.array(resultant)), SOURCE)


class Geology:
    """The votes and scores of whitened traces with each of `phases` removed, for traces that count once."""

    def __init__(self, white: Whitened, phases: Array, prior: Prior) -> None:
        count, self._prior, self._white, self._first = len(white.spectra), prior, white, phases[0]
        most = min(_MOST_POINTS * count // int(white.inner.sum()), len(white.inner[white.enough_rows]))
        self.rows = spread_indices(count, most)
        self.blocks = Blocks(white, self.rows)
        removed = phasor(-phases[:, None, : white.bins])
        versions = 2 * fft.ifft(white.spectra[self.rows].astype(np.complex64) * removed, white.grid)
        votes, scores = prior.read(versions, white.inner[self.rows], white.sharpness, dealt=len(phases) > 1)
        self.repeats = max(self.blocks.repeats(votes[0]), len(self.rows) / white.section.independent_traces)
        self._votes, self._of_beds = votes / np.float32(self.repeats), scores[:, 2] / np.float32(self.repeats)
        self._scores, self.independent = scores.sum(axis=2, dtype=float) / self.repeats, len(self.rows) / self.repeats

    @cached_property
    def votes(self) -> Array:
        """Of the first curve, as calibrated."""
        return self._prior.vote_scale * self._votes[0].astype(complex)

    @cached_property
    def _unread(self) -> complex:
        """What more traces and finer rotations would add to the first curve's resultant, at the same weight.

        Every curve is read on the same few traces, and so shares their sampling error. This takes most of it away.
        """
        white = self._white
        rows = spread_indices(len(white.spectra), _WIDER * len(self.rows))
        finer = replace(self._prior, rotations=max(self._prior.rotations, 6))
        votes = finer.read(white.analytic(self._first, rows)[None], white.inner[rows], white.sharpness, dealt=True)[0]
        return complex(self._prior.vote_scale * votes.mean() * len(self.votes) / self.repeats - self.votes.sum())

    @property
    def _saturation(self) -> float:
        """What is left of the traces' weight, where part of the networks' error is common to them all.

        n values that correlate by r are worth n / (1 + r (n - 1)).
        """
        return 1 / (1 + COMMON_ERROR * (self.independent - 1))

    def kinds(self, chances: Array, odds_on_spikes: float) -> Array:
        """The probability of each kind of reflectivity, where the curves have these `chances` beforehand.

        Further traces also test the votes themselves, which Gaussian beds would cancel. A sum that stands z standard
        errors from zero, where e are expected, has the odds exp(z^2 / 2 * e^2 / (2 + e^2)) / (1 + e^2 / 2) on beds.
        """
        resultants = self._saturation * self._votes.sum(axis=1)
        logs = self._saturation * self._scores + np.outer(any_rotation(resultants), [0, 0, 1])
        summed = special.logsumexp(self._prior.kind_scale * logs, axis=0, b=chances[:, None])
        deviations, expected = self.blocks.deviations(self.votes), self.independent * (1 - self._saturation)
        squared = abs(self.votes.sum()) ** 2 / (np.sum(np.abs(deviations) ** 2) + 1e-300)
        tempered = freedom(deviations) * np.log1p(squared * expected / (1 + expected) / freedom(deviations))
        return special.softmax(
            summed + np.log(KIND_CHANCES * [odds_on_spikes, 1, 1]) - [0, tempered - np.log1p(expected), 0]
        )

    def trust(self, votes: Array, among: Array | None = None) -> float:
        """Where the training holds, the variance of the votes across their sum equals its length (Bartlett's identity).

        More is a sign of data unlike the training, and the log-likelihood is divided by the excess.
        """
        resultant = complex(votes.sum() if among is None else votes[among].sum())
        across = (self.blocks.deviations(votes, among) * np.exp(-1j * np.angle(resultant))).imag
        return 1 / max(1.0, float(across @ across) / (abs(resultant) + 1) / CHANCE_EXCESS)

    def curve(self, turns: Array | float = 0.0, among: Array | None = None) -> Evidence:
        """Under the first curve, with each point's vote turned back by `turns` radians of phase."""
        votes = self.votes * phasor(-2 * turns)
        return curve_of(self.trust(votes, among) * (votes.sum() if among is None else votes[among].sum()))

    def weighed(self, turns: Array, chances: Array) -> tuple[Array, Array]:
        """The probability of each curve and rate, and its resultant. `chances` are theirs beforehand.

        `turns` holds the radians by which each rate has turned the wavelet at each point.
        """
        back = phasor(-2 * turns)
        resultants, scores = (
            self._prior.vote_scale * (self._votes @ back.T),
            self._prior.vote_scale * self._scores[:, 2:],
        )

        likely = special.softmax(scores + any_rotation(resultants) + np.log(chances + 1e-300))
        votes = self._votes * (likely.sum(axis=0) @ back)
        trust = self.trust(self._prior.vote_scale * (likely.sum(axis=1) @ votes))
        # The rotation's common error is the spread between basins. That of the curves and the rates is taken here.
        of_curves = min(self._saturation, self._trust_in_curves(votes, likely.sum(axis=1)))
        logs = of_curves * scores + any_rotation(of_curves * resultants)
        return special.softmax(logs + np.log(chances + 1e-300)), trust * (resultants.astype(complex) + self._unread)

    def _trust_in_curves(self, votes: Array, chances: Array) -> float:
        """The same identity for curves: a log-likelihood ratio has a variance of twice its mean."""
        if len(chances) == 1:
            return 1.0
        ways = np.exp(-1j * np.angle(votes.sum(axis=1, keepdims=True))).astype(np.complex64)
        terms = self._prior.vote_scale * (self._of_beds + (votes * ways).real)
        ratios = chances @ terms - terms
        variance = sum(np.sum(self.blocks.deviations(each) ** 2) for each in ratios)
        return 1 / max(1.0, float(variance / 2 / np.sum(np.abs(ratios.sum(axis=1)) + 0.5)) / CHANCE_EXCESS)
