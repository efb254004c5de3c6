"""Evidence from heavy tails: independent reflectors look least Gaussian at the true rotation.

With z the whitened analytic trace, the fourth moment after removing a rotation p varies as Re(z^3 z* e^-2ip).
So each point casts a vote z^3 z*, and the votes' sum points at twice the phase. The sign of its expectation
is that of the reflectivity's kurtosis, whatever the band. That is not so for a Student's t likelihood, which
on sparse data of two octaves prefers the quarter turn.

That sum, the resultant, is noisy. Blocks give its scatter, the tails say how long it should be, and the curve is
the likelihood of its direction.
"""

import numpy as np
from scipy import ndimage, special

from ..conditioning.limits import PULSE_PERIODS
from ..conditioning.whitening import Whitened
from ..statistics import curves
from ..statistics.fourier import phasor
from ..values.checks import Array
from ..values.evidence import Evidence
from .blocks import Blocks, freedom

SOURCE = "heavy tails"
# judged: three frequencies must add up to a fourth within the band. A flat band of 3.7 to 1 is this sharp.
LEAST_SHARPNESS = 0.005
# judged: standard errors that prove a moment is not a Gaussian's. Well above 2, since the best of several phase curves
# is tested, and light tails are rare in the earth.
NON_GAUSSIAN = 3.5
_NEARBY_PERIODS = (1.5, 2, 2.5, 3)  # judged: beyond the pulse, yet within a bright zone
_ZONED_SHARE = 0.25  # judged: of the tails that outlasts a pulse. Real beds have about this much, and spikes none
_MANY_COLUMNS = 3.0  # judged: independent traces. A gently folded section of one column of beds counts as fewer
_UNRELATED_ODDS = 100.0  # judged: on a synthetic of independent reflectors, where the traces share nothing
_HIDDEN = 0.1  # judged: standard errors, the resultant's length where the phase does not show
HIDDEN_CHANCE = 0.1  # judged: that it does not show although the tails say it should
_LONGEST_EXPECTED = 6.0  # judged: standard errors. Past this the tails fatten the scatter as much as the resultant
_LENGTH_SPREAD = 0.6  # judged: of the logarithm of the resultant's length about what the tails predict
_ANY_LENGTH_CHANCE = 0.01  # judged: keeps the way open for a resultant far longer than was expected


class Tails:
    """The votes of whitened traces from which `phase` has been removed."""

    def __init__(self, white: Whitened, analytic: Array, blocks: Blocks) -> None:
        self._white, self._blocks = white, blocks
        power = np.abs(analytic) ** 2
        power /= max(float(power[white.inner].mean()), 1e-300)
        self.excess, self.lasting = _envelope_excess(white, power)
        self.overall = (float(np.mean(power[white.inner] ** 2)) - 2) / white.envelope_error  # in standard errors
        self._excess_error = float(np.linalg.norm(blocks.deviations(power[white.inner] ** 2))) / white.inner.sum()
        self.sign = -1.0 if self.excess < -NON_GAUSSIAN * white.envelope_error else 1.0
        # Bright places are turned down over more than a pulse, so that its shape is kept.
        level = ndimage.gaussian_filter1d(power, PULSE_PERIODS * white.period / white.step, truncate=3)
        square = (analytic * analytic)[white.inner]
        # Light tails have no outliers to tame, and a local level would add a kurtosis of its own.
        votes = square * (power / (1 + level) ** 2 if self.sign > 0 else -power)[white.inner]
        # The sum of z^2 over a whole trace is zero, so that part of a vote would only add scatter to the blocks.
        self.votes = votes - square * np.vdot(square, votes).real / max(np.vdot(square, square).real, 1e-300)

    @property
    def zoned(self) -> float:
        """From 0 to 1, how far the tails look like bright zones. The learned prior judges this better."""
        return float(np.clip(self.lasting / (_ZONED_SHARE * max(abs(self.excess), 1e-9)), 0, 1))

    @property
    def _unrelated(self) -> bool:
        """Whether there are several traces that share no beds, as a real section's neighbours always do."""
        section = self._white.section
        return section.independent_traces > _MANY_COLUMNS and not section.shares_beds

    @property
    def plain_spikes(self) -> bool:
        """Whether unrelated traces have tails that end with the pulse, beyond any doubt.

        A few coals or bright reflectors make such tails too, but they run from trace to trace.
        """
        least = self.excess - 2 * self._excess_error
        unzoned = self.lasting + NON_GAUSSIAN * self._white.envelope_error / 2 < _ZONED_SHARE * least / 2
        return bool(least > 0 and unzoned and self._unrelated)

    @property
    def odds_on_spikes(self) -> float:
        """Beyond what the prior sees, which reads one trace at a time. Bright zones take them away again."""
        return _UNRELATED_ODDS ** (1 - self.zoned) if self._unrelated else 1.0

    @property
    def expected(self) -> float:
        """How long the resultant should be, in standard errors, if independent reflectors make the tails.

        With L = (excess - its error) * sharpness / the votes' error, it is L / sqrt(1 + (L / longest)^2).
        """
        white = self._white
        surely = max(self.sign * self.excess - white.envelope_error, 0)
        length = surely * white.sharpness / white.vote_error
        return float(max(length / np.hypot(1, length / _LONGEST_EXPECTED), _HIDDEN))

    def curve(self, independent: float, among: Array | None = None, turns: Array | float = 0.0) -> Evidence:
        """`independent` is the chance that the tails come from single reflectors, rather than from bright zones.

        Each point's vote is first turned back by `turns` radians of phase.
        """
        votes = self.votes * phasor(-2 * turns)
        deviations = self._blocks.deviations(votes, among)
        if self._white.sharpness < LEAST_SHARPNESS or len(deviations) < 3:
            return curves.flat(SOURCE)
        resultant = votes.sum() if among is None else votes[among].sum()
        expected = self.expected * np.sqrt(1 if among is None else among.mean())
        return curves.from_logs(_direction(resultant, deviations, expected, independent * (1 - HIDDEN_CHANCE)), SOURCE)

    def weighed(self, turns: Array, chances: Array, independent: float) -> Array:
        """The joint probability of rate and rotation, where each rate has its `turns` and its chance beforehand.

        A resultant A with the variance v in each part, and expected to be e standard errors long, has the likelihood
        exp(|A|^2 / 2v * e^2 / (1 + e^2)) against no resultant, averaged over its true length and direction.
        What tells one rate from another is the scatter across the resultant alone, which bright events do not stretch.
        """
        if len(turns) == 1:
            return self.curve(independent).probability[None]
        resultants = np.array([self.votes @ phasor(-2 * each) for each in turns])
        best = int(np.argmax(np.abs(resultants) * (chances > 0)))
        deviations = self._blocks.deviations(self.votes * phasor(-2 * turns[best] - np.angle(resultants[best])))
        variance, across = np.sum(np.abs(deviations) ** 2) / 2 + 1e-300, np.sum(deviations.imag**2)
        across = (freedom(deviations) * across + 2 * variance) / (freedom(deviations) + 2)
        signal, shows, squares = self.expected**2 / 2, independent * (1 - HIDDEN_CHANCE), np.abs(resultants) ** 2
        gains = (squares[best] / variance + (squares - squares[best]) / across) / 2 * signal / (1 + signal)
        logs = np.logaddexp(np.log(shows / (1 + signal)) + gains, np.log(1 - shows)) + np.log(chances + 1e-300)
        rows = np.tile(self.curve(independent, None, turns[best]).probability, (len(turns), 1))
        return special.softmax(logs)[:, None] * curves.turned(
            rows, np.angle(resultants * resultants[best].conj(), deg=True) / 2
        )


def _envelope_excess(white: Whitened, power: Array) -> tuple[float, float]:
    """The fourth cumulant of the analytic trace, and the part of it that lasts beyond a pulse.

    A Gaussian has mean(power^2) = 2 mean(power)^2. Setting a point against its neighbourhood instead of the
    whole trace cancels bright zones, which raise both, and AGC, which lowers both.
    """
    inner = white.inner
    live, products, pairs = power * inner, 0.0, 0.0
    for periods in _NEARBY_PERIODS:
        lag = max(round(periods * white.period / white.step), 1)
        products += np.einsum("ij,ij", live[:, lag:], live[:, :-lag])
        pairs += np.count_nonzero(inner[:, lag:] & inner[:, :-lag]) * (1 + white.coherence_at(lag * white.step) ** 2)
    nearby = products / pairs if pairs else 1.0
    return float(np.mean(power[inner] ** 2) / max(nearby, 1e-12) - 2), float(nearby - 1)


def _direction(resultant: complex, deviations: Array, expected: float, shows: float) -> Array:
    """The log-likelihood over HALF_TURN, summed over the resultant's unknown true length.

    The scatter is Student's t, since few blocks measure it. One bright event stretches it along the resultant,
    and so cannot settle the phase alone.
    """
    points, degrees = np.array([deviations.real, deviations.imag]), freedom(deviations)
    scatter = points @ points.T * (degrees + 1) / degrees
    error = np.sqrt(np.trace(scatter) / 2)
    # Round scatter with the weight of two blocks keeps a few blocks from making a needle of it.
    precision = np.linalg.inv((degrees * scatter / error**2 + 2 * np.eye(2)) / (degrees + 2))
    seen = np.array([resultant.real, resultant.imag]) / error
    size = float(np.hypot(*seen))
    lengths = np.unique(
        np.r_[np.geomspace(_HIDDEN / 4, 2 * size + 8, 40), np.abs(size + np.linspace(-4, 4, 17)) + 0.01]
    )

    def log_normal(centre: float, spread: float) -> Array:
        return np.exp(-0.5 * (np.log(lengths / centre) / spread) ** 2) / spread

    prior = shows * log_normal(expected, _LENGTH_SPREAD) + (1 - shows) * log_normal(_HIDDEN, _LENGTH_SPREAD)
    prior = (prior + _ANY_LENGTH_CHANCE * log_normal(_LONGEST_EXPECTED, 2)) * np.gradient(np.log(lengths))
    ways = np.array([np.cos(2 * curves.HALF_TURN), np.sin(2 * curves.HALF_TURN)])
    along, across = np.einsum("ia,ij,ja->a", ways, precision, ways), seen @ precision @ ways
    misses = seen @ precision @ seen - 2 * np.outer(lengths, across) + np.outer(lengths**2, along)
    return special.logsumexp(-(degrees + 2) / 2 * np.log1p(np.maximum(misses, 0) / degrees), axis=0, b=prior[:, None])
