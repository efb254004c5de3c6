"""The two-way time of each sample, for filters that change with it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from ..values.checks import Array, InputError
from ..values.traces import Source, Traces

Headers = Mapping[str, Array]


@dataclass(frozen=True)
class Clock:
    """Of a whole selection, so that every chunk of it gets the same filter."""

    dt: float
    t0: float
    samples: int
    source: Source
    headers: Callable[[], Headers]  # of every trace; a file's are slow to read, and seldom needed

    @classmethod
    def of(cls, traces: Traces) -> "Clock":
        return cls(traces.dt, traces.t0, traces.data.shape[1], traces.source, lambda: traces.headers)

    @property
    def hangs(self) -> bool:
        """Whether the traces hang on a horizon, so that each starts at its own time."""
        return any(each.horizon for each in self.source.selections)

    def starts(self, headers: Headers) -> Array:
        """The two-way time of the first sample, as a column: a row a trace if they hang on a horizon, or else one."""
        picks = [each.horizon.times_at(headers) for each in self.source.selections if each.horizon]
        starts = self.t0 + sum(picks, np.zeros(1))
        if np.isnan(starts).any():
            raise InputError("Some traces lie beyond the horizon that they hang on. Select the window again.")
        return starts[:, None]

    @property
    def extreme_starts(self) -> Array:
        """The earliest and the latest of `starts` in the whole selection, as a column."""
        starts = self.starts(self.headers() if self.hangs else {})
        return np.array([[starts.min()], [starts.max()]])


def columns_of(knots: Array, index: int, times: Array) -> slice:
    """Where a knot has weight in any row of `times`. The rows are one ramp, give or take a constant."""
    earliest, latest = times[times[:, 0].argmin()], times[times[:, 0].argmax()]
    first = np.searchsorted(latest, knots[index - 1]) if index else 0
    stop = np.searchsorted(earliest, knots[index + 1]) if index + 1 < len(knots) else times.shape[1]
    return slice(int(first), int(stop))


def weights_of(knots: Array, index: int, times: Array) -> Array:
    """One knot's share in linear interpolation that holds its ends. Over all knots they sum to 1."""
    return np.interp(times, knots, np.arange(len(knots)) == index)
