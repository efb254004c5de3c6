"""Whether the loss that a record shows has also turned its phase, and how each answer would turn the votes."""

import numpy as np

from ..blind.blocks import Blocks
from ..conditioning.whitening import Whitened, vote_weights
from ..statistics.constant_q import dispersion
from ..statistics.spectra import BIN_CENTRES
from ..values.caching import cached_property
from ..values.checks import Array
from .carrying import line_of

DISPERSED_CHANCE = 0.5  # judged: about half of processed stacks have had their phase compensated
# Judged: the rate that turns the phase, over the 1/Q that the amplitudes show. Scattering dulls a record without
# turning it as much, and whitening brightens one that still turns.
RATE_SHARES = (0.7, 1.0, 1.3)
_RATES = 15  # judged: they then lie about 4 degrees apart at the ends of a long record


class Dispersion:
    """The `rates` that are weighed, each a 1/Q, and their `chances` before the phase is read. The first is zero."""

    def __init__(self, white: Whitened, stated: bool | None) -> None:
        self._white, inverse_q = white, white.fading.inverse_q
        chance = DISPERSED_CHANCE if stated is None else float(stated)
        self.rates, self.chances = np.zeros(1), np.ones(1)
        if chance and white.fading.slope > 0:
            shares = RATE_SHARES if inverse_q.deviations.any() else (1.0,)
            likely = np.outer(inverse_q.quantile((np.arange(60) + 0.5) / 60), shares).ravel()
            rates, counts = np.unique(
                np.quantile(likely[likely > 0], (np.arange(_RATES) + 0.5) / _RATES), return_counts=True
            )
            self.rates, self.chances = np.r_[0, rates], np.r_[1 - chance, chance * counts / _RATES]

    @cached_property
    def _radians_per_sample(self) -> Array:
        """At Q = 1, for the pulse of each time."""
        gained = dispersion(self._white.frequencies / 2)
        return np.array([vote_weights(pulse) @ gained for pulse in self._white.pulses])

    def unit_turns(self, times: Array) -> Array:
        """The radians by which a rate of 1 has turned the pulse at these samples, since the middle of the signal."""
        fading = self._white.fading
        if len(self.rates) == 1:
            return np.zeros(len(times))
        return (times - fading.centre) * np.interp(times, fading.times, self._radians_per_sample)

    def turns(self, blocks: Blocks) -> Array:
        """Shaped (rate, point)."""
        return np.outer(self.rates, self.unit_turns(blocks.record_times))

    @property
    def chance(self) -> float:
        """Of any dispersion."""
        return float(self.chances[1:].sum())

    def mean_turns(self, times: Array) -> Array:
        """At the mean rate, if there is any dispersion: the turns of the wavelet, and then of the whitened pulse.

        The wavelet turns less, since its power lies at lower frequencies.
        """
        white, fading = self._white, self._white.fading
        amplitudes = np.sqrt(white.spectrum.signal * np.exp(fading.change(times)))
        per_sample = [line_of(BIN_CENTRES, each)[0] @ dispersion(BIN_CENTRES / 2) for each in amplitudes]
        rate = self.chances @ self.rates / max(self.chance, 1e-9)
        return rate * np.array([(times - fading.centre) * per_sample, self.unit_turns(times)])
