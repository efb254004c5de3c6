"""Arrays over the non-redundant lags 0 <= a <= b <= c <= max_lag."""

import math
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import combinations
from typing import Any

import numpy as np

from ..values import checks
from ..values.checks import Array, InputError
from ..values.display import Displayable
from .compiling import kernel
from .lag_windows import lag_window


def lag_count(order: int, max_lag: int) -> int:
    return math.comb(max_lag + order - 1, order - 1)


@lru_cache(maxsize=4)
def distinct_lags(order: int, max_lag: int) -> Array:
    """The sorted lag tuples in lexicographic order, shaped (order - 1, entry)."""
    lags = np.arange(max_lag + 1)[None]
    for _ in range(order - 2):
        counts = max_lag + 1 - lags[-1]
        lags = np.repeat(lags, counts, axis=1)
        steps = np.arange(lags.shape[1]) - np.repeat(np.cumsum(counts) - counts, counts)
        lags = np.vstack([lags, lags[-1] + steps])
    lags.flags.writeable = False
    return lags


@lru_cache(maxsize=4)
def multiplicities(order: int, max_lag: int) -> Array:
    """How many entries of the full array each stored entry stands for: the orderings of its times."""
    gaps = np.diff(distinct_lags(order, max_lag), axis=0, prepend=0)
    counts, run = np.full(gaps.shape[1], float(math.factorial(order))), np.ones(gaps.shape[1])
    for gap in gaps:
        run = np.where(gap == 0, run + 1, 1)
        counts /= run
    counts.flags.writeable = False
    return counts


@dataclass(frozen=True, eq=False)
class Cumulant(Displayable):
    """A cumulant or moment of order 2, 3 or 4. `values` holds each symmetry class once."""

    order: int
    max_lag: int
    dt: float
    values: Array

    def __post_init__(self) -> None:
        self.values.flags.writeable = False

    def __repr__(self) -> str:
        return f"Cumulant(order {self.order}, max_lag {self.max_lag}, {len(self.values)} distinct lags)"

    def at(self, *lags: Any) -> Any:
        """The value at `order - 1` lags in samples, which may be negative, and may be arrays."""
        if len(lags) != self.order - 1 or any(np.asarray(lag).dtype.kind not in "iu" for lag in lags):
            raise InputError(f"Order {self.order} takes {self.order - 1} whole-number lags; got {lags}.")
        values, inside = self._look_up(lags)
        if not inside.all():
            raise InputError(f"Lags {lags} and 0 span more than max_lag={self.max_lag}. Raise max_lag.")
        return values[()]

    def _look_up(self, lags: Any) -> tuple[Array, Array]:
        times = np.sort(np.stack(np.broadcast_arrays(0, *lags)).astype(np.int64), axis=0)
        sorted_lags = times[1:] - times[0]
        inside = sorted_lags[-1] <= self.max_lag
        # Count back from the end: the combinatorial number system ranks sorted tuples.
        index = len(self.values) - 1
        for depth, lag in enumerate(sorted_lags[::-1], start=1):
            room = self.max_lag - lag
            index = index - math.prod(room + k for k in range(depth)) // math.factorial(depth)
        return np.where(inside, self.values[np.where(inside, index, 0)], 0.0), inside

    def slice(self, lag: int = 0) -> Array:
        """The plane of the first two lags, each from -max_lag to max_lag, with the third held at `lag`.

        It is zero where the lags span more than max_lag. At lower orders it is the whole array.
        """
        axis = np.arange(-self.max_lag, self.max_lag + 1)
        return self._look_up((axis, axis[:, None], lag)[: self.order - 1])[0]

    def dense(self) -> Array:
        """The full array, with every lag from -max_lag to max_lag."""
        axis = np.arange(-self.max_lag, self.max_lag + 1)
        checks.fits_memory("The full cumulant", 16 * len(axis) ** (self.order - 1), "Lower max_lag.")
        return _unpack_fourth_order(self.values, self.max_lag) if self.order == 4 else self.slice()

    def windowed(self, window: str = "parzen", length: float | None = None) -> "Cumulant":
        """Taper by the product of a lag window over every pair of times (Lü & Wang 2007, eq. 11 and 16).

        `length` is the lag in samples at which the window ends; by default just past max_lag.
        """
        taper = lag_window(window, np.arange(self.max_lag + 1), self.max_lag + 1 if length is None else length)
        times = [0, *distinct_lags(self.order, self.max_lag)]
        weights = math.prod(taper[late - early] for early, late in combinations(times, 2))
        return replace(self, values=self.values * weights)

    def dot(self, other: "Cumulant") -> float:
        """The inner product of the two full arrays."""
        return float(np.sum(multiplicities(self.order, self.max_lag) * self.values * other.values))


@kernel
def _unpack_fourth_order(values: Array, max_lag: int) -> Array:
    side = 2 * max_lag + 1
    full = np.zeros((side, side, side))
    entry = 0
    for a in range(max_lag + 1):
        for b in range(a, max_lag + 1):
            for c in range(b, max_lag + 1):
                # Any of the four times may be the origin, and the other three may come in any order.
                for origin, p, q, r in ((0, a, b, c), (a, 0, b, c), (b, 0, a, c), (c, 0, a, b)):
                    i, j, k = max_lag + p - origin, max_lag + q - origin, max_lag + r - origin
                    full[i, j, k] = full[i, k, j] = full[j, i, k] = values[entry]
                    full[j, k, i] = full[k, i, j] = full[k, j, i] = values[entry]
                entry += 1
    return full
