"""Whether the loss that a record shows has also turned its phase, and how each answer would turn the votes."""

import numpy as np

from ..conditioning.whitening import Whitened, vote_weights
from ..statistics.constant_q import dispersion
from ..values.checks import Array

DISPERSED_CHANCE = 0.5  # judged: about half of processed stacks have had their phase compensated
# Judged: the rate that turns the phase, over the 1/Q that the amplitudes show. Scattering dulls a record without
# turning it as much, and whitening brightens one that still turns.
_RATE_SHARES = (0.7, 1.0, 1.3)
_RATES = 15  # judged: they then lie about 4 degrees apart at the ends of a long record


class Dispersion:
    """The `rates` that are weighed, each a 1/Q, and their `chances` before the phase is read. The first is zero."""

    def __init__(self, white: Whitened, stated: bool | None) -> None:
        self._white, inverse_q = white, white.fading.inverse_q
        self.rates, self.chances = np.zeros(1), np.ones(1)
        if white.fading.slope > 0 and (stated is None or stated):
            losses = inverse_q.quantile((np.arange(60) + 0.5) / 60)
            # Like the loss itself, dispersion is followed only as far as a loss is likelier than none.
            chance = 1.0 if stated else DISPERSED_CHANCE * max(2 * float(np.mean(losses > 0)) - 1, 1 / len(losses))
            likely = np.outer(losses[losses > 0], _RATE_SHARES if inverse_q.deviations.any() else 1.0)
            rates, counts = np.unique(np.quantile(likely, (np.arange(_RATES) + 0.5) / _RATES), return_counts=True)
            self.rates, self.chances = np.r_[0, rates], np.r_[1 - chance, chance * counts / _RATES]

    def turns(self, times: Array) -> Array:
        """The radians by which each rate has turned the votes at these samples, since the middle of the signal."""
        white, fading = self._white, self._white.fading
        if len(self.rates) == 1:
            return np.zeros((1, len(times)))
        gained = dispersion(white.frequencies / 2)
        per_sample = [vote_weights(pulse) @ gained for pulse in white.pulses]
        return np.outer(self.rates, (times - fading.centre) * np.interp(times, fading.times, per_sample))
