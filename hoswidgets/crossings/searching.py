"""At which shift and over which times two lines match, and the odds that this is no accident.

With n independent samples, a coherence r is (1 - r^2)^-n times likelier between related traces than between unrelated
ones, and not knowing r costs a factor of n. These odds are averaged over all shifts, and over all windows, since the
beds seldom fill the record.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..values.checks import Array
from .pairs import Pairs, power_of, smooth, total

LEAST_NOISE = 0.1  # judged: share of the power. No time or frequency is trusted further, so that none decides alone
_BLOCKS = 20  # judged: of the record, at whose edges the matching times may start and end
_SILENT = 0.005  # judged: of the usual power
_USUAL_SHIFT = 0.02  # judged: seconds, beyond which misties grow rarer


class Search:
    """Of the `first` traces, which are even in level and in spectrum, for others like the `second`."""

    def __init__(self, pairs: Pairs, first: Array, second: Array) -> None:
        self._pairs, self._first = pairs, first
        self._edges = np.unique(np.linspace(0, pairs.count, _BLOCKS + 1).astype(int))
        tops, bottoms = np.triu_indices(len(self._edges), 1)
        blocks = np.arange(len(self._edges) - 1)[:, None]
        self._windows = ((blocks >= tops) & (blocks < bottoms)).astype(np.float32)
        self._lengths = (self._edges[bottoms] - self._edges[tops]).astype(np.float32)
        self._energies = self._by_window(self._floored(power_of(first)))
        self._repeated = smooth(power_of(first), 2 * pairs.period).clip(0) * pairs.repeats(first, second)

    @staticmethod
    def _floored(power: Array) -> Array:
        """Filters ring on into a mute, alike on both lines. That must count as silence, and not as a faint match."""
        return power + _SILENT * (total(power**2) / (total(power) + 1e-30))

    def _by_window(self, values: Array) -> Array:
        return np.add.reduceat(values, self._edges[:-1], axis=2) @ self._windows

    def _log_odds(self, second: Array, reach: int) -> Array:
        """Shaped (meeting, lag, window), with the prior of the window. A long one is the likelier."""

        def lagged(values: Array) -> Array:
            return sliding_window_view(np.pad(values, ((0, 0), (0, 0), (reach, reach))), self._pairs.count, axis=2)

        products = lagged(second) * self._first.conj()[:, :, None]
        cross = np.add.reduceat(products, self._edges[:-1], axis=3).mean(axis=1)
        power = power_of(second)
        energies = self._energies * self._by_window(lagged(self._floored(power))[:, 0]) + 1e-30
        squared = ((cross.real @ self._windows) ** 2 + (cross.imag @ self._windows) ** 2) / energies
        by_chance = self._by_window(self._repeated * lagged(smooth(power, 2 * self._pairs.period).clip(0))[:, 0])
        samples = np.clip(energies / (by_chance + 1e-30), 1, self._lengths)
        unexplained = np.maximum(1 - squared, LEAST_NOISE)
        return np.log(self._lengths / self._lengths.sum() / samples) - (samples - 1) * np.log(unexplained)

    def shift(self, second: Array, max_shift: float) -> tuple[Array, Array]:
        """The likeliest, to the nearest sample, and the chance that the lines match there."""
        pairs = self._pairs
        reach = min(int(max_shift / pairs.step) + 2, pairs.count // 2 - 1)
        lags, logs = np.arange(-reach, reach + 1), self._log_odds(second, reach)
        prior, top = 1 / (1 + np.abs(lags) * pairs.step / _USUAL_SHIFT), logs.max(axis=(1, 2), keepdims=True)
        odds = np.exp(np.maximum(logs - top, -60)).sum(axis=2) * prior / prior.sum()
        best = lags[odds.argmax(axis=1)]
        here = np.sum(odds * (np.abs(lags - best[:, None]) < 1.5 * pairs.period), axis=1)
        unrelated = np.exp(np.minimum(-top.ravel(), 60))
        return best * pairs.step, here / (odds.sum(axis=1) + unrelated) * (np.abs(best) < reach)

    def matching_times(self, aligned: Array) -> Array:
        """The chance that each time lies in the window where they match."""
        logs = self._log_odds(aligned, 0)
        chances = np.exp(np.maximum(logs - logs.max(axis=2, keepdims=True), -60))
        inside = np.repeat(chances @ self._windows.T / chances.sum(axis=2, keepdims=True), np.diff(self._edges), axis=2)
        return smooth(inside, self._pairs.period).clip(1e-6)
