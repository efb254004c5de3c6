"""Evidence from heavy tails: independent reflectors look least Gaussian at the true rotation.

With z the whitened analytic trace, the fourth moment after removing a rotation p varies as Re(z^3 z* e^-2ip).
So each point casts a vote z^3 z*, and the votes' sum points at twice the phase. The sign of its expectation
is that of the reflectivity's kurtosis, whatever the band. That is not so for a Student's t likelihood, which
on sparse data of two octaves prefers the quarter turn.
"""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from ..conditioning.limits import PULSE_PERIODS
from ..conditioning.whitening import Whitened
from ..values.checks import Array

# Judged: standard errors that prove a moment is not a Gaussian's. Well above 2, since the best of several phase curves
# is tested, and light tails are rare in the earth.
NON_GAUSSIAN = 3.5
_NEARBY_PERIODS = (1.5, 2, 2.5, 3)  # judged: beyond the pulse, yet within a bright zone
_ZONED_SHARE = 0.25  # judged: of the tails that outlasts a pulse. Real beds have about this much, and spikes none
# Fitted by benchmarks/weighing.py: the most excess kurtosis that the votes show, since they turn bright places down.
TAMED_EXCESS = 1.0
_FAINTEST = 0.1  # judged: standard errors, the votes' length where no tails show. It only keeps a best fit


class Kurtosis:
    """The fourth cumulant of whitened analytic traces: its `excess` over one pulse, and what is `lasting` beyond that.

    A Gaussian has mean(power^2) = 2 mean(power)^2. Setting a point against its neighbourhood instead of the
    whole trace cancels bright zones, which raise both, and AGC, which lowers both.
    """

    def __init__(self, white: Whitened, analytic: Array) -> None:
        inner, power = white.inner, _unit_power(white, analytic)
        live, products, pairs = power * inner, 0.0, 0.0
        for periods in _NEARBY_PERIODS:
            lag = max(round(periods * white.period / white.step), 1)
            products += np.einsum("ij,ij", live[:, lag:], live[:, :-lag])
            gaussian = 1 + white.coherence_at(lag * white.step) ** 2
            pairs += np.count_nonzero(inner[:, lag:] & inner[:, :-lag]) * gaussian
        nearby, fourth = products / pairs if pairs else 1.0, float(np.mean(power[inner] ** 2))
        self.excess, self.lasting = fourth / max(nearby, 1e-12) - 2, nearby - 1
        self.significance = (fourth - 2) / white.envelope_error  # of the whole, in standard errors
        self.sign = -1.0 if self.excess < -NON_GAUSSIAN * white.envelope_error else 1.0

    @property
    def zoned(self) -> float:
        """From 0 to 1, how far the tails look like bright zones rather than single reflectors."""
        return float(np.clip(self.lasting / (_ZONED_SHARE * max(abs(self.excess), 1e-9)), 0, 1))


@dataclass(frozen=True)
class Tails:
    sign: float  # -1 for light tails
    name = "heavy tails"
    common_error = 0.0

    def votes(self, white: Whitened, analytic: Array) -> Array:
        power, square = _unit_power(white, analytic), analytic * analytic * white.inner
        # Bright places are turned down over more than a pulse, so that its shape is kept. Light tails have no outliers
        # to tame, and a local level would add a kurtosis of its own.
        level = ndimage.gaussian_filter1d(power, PULSE_PERIODS * white.period / white.step, truncate=3)
        votes = square * (power / (1 + level) ** 2 if self.sign > 0 else -power)
        # The sum of z^2 over a whole trace is zero, so that part of a vote would only add scatter.
        return votes - square * np.vdot(square, votes).real / max(np.vdot(square, square).real, 1e-300)

    def strength(self, white: Whitened, analytic: Array, variance: float) -> float:
        """The mean vote is the excess kurtosis times the pulse's sharpness. Only what exceeds its own error counts."""
        surely = max(self.sign * Kurtosis(white, analytic).excess - white.envelope_error, 0)
        tamed = surely / (1 + surely / TAMED_EXCESS)
        standard_errors = max(tamed * white.sharpness / white.vote_error, _FAINTEST)
        return standard_errors * float(np.sqrt(variance / white.independent_traces))


def _unit_power(white: Whitened, analytic: Array) -> Array:
    power = analytic.real**2 + analytic.imag**2
    return power / max(float(power[white.inner].mean()), 1e-300)
