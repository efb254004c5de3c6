"""Which traces and times a window covers. Traces in memory and files on disk share these rules."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from . import checks
from .checks import Array, InputError
from .messages import give

_REACH = 0.75  # spacings of a horizon's picks: just over half the diagonal of a cell


@dataclass(frozen=True, eq=False)
class Horizon:
    """Picked times in seconds. `positions` maps trace headers, such as inline or x, to a value per pick."""

    positions: Mapping[str, Array]
    times: Array
    loaded_with: Mapping[str, Any] | None = None  # the arguments of `load_horizon`
    coordinates: Mapping[str, Array] | None = None  # x and y, for traces that lack the line numbers
    notes: tuple[str, ...] = ()  # what was assumed in reading it

    def times_at(self, headers: Mapping[str, Array]) -> Array:
        """The time under each trace: NaN where there is no pick, and interpolated along a 2-D line."""
        if missing := [name for name in self.positions if name not in headers]:
            if self.coordinates and {"x", "y"} <= headers.keys():
                return self._nearest(self.coordinates, headers)
            raise InputError(
                f"The horizon is picked by {' and '.join(missing)}, which these traces lack. Say where their "
                "headers hold those, as with inline_byte or x_byte, or use a horizon of trace number and time."
            )
        if "x" in self.positions:
            return self._nearest(self.positions, headers)
        if len(self.positions) == 1:
            ((name, picks),) = self.positions.items()
            order = np.argsort(picks)
            return np.interp(headers[name], np.take(picks, order), np.take(self.times, order), np.nan, np.nan)
        picked = dict(zip(zip(*self.positions.values(), strict=True), self.times, strict=True))
        places = zip(*(headers[name] for name in self.positions), strict=True)
        return np.array([picked.get(place, np.nan) for place in places])

    def _nearest(self, picks: Mapping[str, Array], headers: Mapping[str, Array]) -> Array:
        """The nearest pick's time, where the trace lies in that pick's cell."""
        from scipy.spatial import KDTree  # slow to import, and seldom needed

        places, first = np.unique(np.c_[picks["x"], picks["y"]], axis=0, return_index=True)
        tree = KDTree(places)
        spacing = np.median(tree.query(places[:: len(places) // 1000 + 1], [2])[0]) if len(places) > 1 else 1.0
        distances, nearest = tree.query(np.c_[headers["x"], headers["y"]])
        return np.where(distances <= _REACH * spacing, self.times[first][nearest], np.nan)


@dataclass(frozen=True)
class Cut:
    """A resolved selection: `count` samples of each trace in `rows`, from its entry in `starts`."""

    rows: Array
    starts: Array
    count: int
    t0: float

    def samples_of(self, data: Array) -> Array:
        """Gather the window from a (trace, sample, ...) array, touching no other sample."""
        if np.ptp(self.starts) == 0:
            return data[:, self.starts[0] : self.starts[0] + self.count][self.rows]
        return data[self.rows[:, None], self.starts[:, None] + np.arange(self.count)]


@dataclass(frozen=True)
class Selection:
    """The arguments of `Traces.select`."""

    time: Any = None
    traces: Any = None
    inline: Any = None
    crossline: Any = None
    horizon: Horizon | None = None

    def given(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if value is not None}

    def resolve(self, shape: tuple[int, ...], dt: float, t0: float, headers: Mapping[str, Array]) -> Cut:
        rows = self._rows(shape[0], headers)
        if self.horizon is not None:
            return self._hang(self.horizon, rows, shape[1], dt, t0, headers)
        start, end = (-np.inf, np.inf) if self.time is None else checks.interval("time", self.time)
        first = int(np.clip(np.ceil((start - t0) / dt - 1e-6), 0, shape[1]))
        last = int(np.clip(np.floor((end - t0) / dt + 1e-6), -1, shape[1] - 1))
        if last < first:
            raise InputError(
                f"The time window {start:g} to {end:g} s is empty: the traces span "
                f"{t0:g} to {t0 + (shape[1] - 1) * dt:g} s. Give times in seconds within that."
            )
        return Cut(rows, np.full(len(rows), first), last - first + 1, t0 + first * dt)

    def _rows(self, count: int, headers: Mapping[str, Array]) -> Array:
        rows = np.arange(count)
        if isinstance(self.traces, tuple):
            raise InputError(f"traces={self.traces} is ambiguous. Pass slice(first, stop), or a list.")
        if self.traces is not None:
            try:
                rows = rows[self.traces].ravel()
            except (IndexError, TypeError, ValueError) as error:
                raise InputError(
                    f"traces must be a slice, an index or a list of indices below {count}; got {self.traces!r}."
                ) from error
        if not len(rows):
            raise InputError(f"The selection is empty: traces={self.traces!r} picks none of {count} traces.")
        for name, wanted in (("inline", self.inline), ("crossline", self.crossline)):
            if wanted is None:
                continue
            if name not in headers:
                raise InputError(
                    f"These traces have no {name} numbers. Select by traces instead, or if a SEG-Y file holds them at "
                    "another byte, " + give(f"{name}_byte") + " to load it."
                )
            low, high = checks.interval(name, (wanted, wanted) if np.isscalar(wanted) else wanted)
            numbers = headers[name][rows]
            rows = rows[(numbers >= low) & (numbers <= high)]
            if not len(rows):
                raise InputError(f"No trace has {name} {wanted}. Choose {numbers.min()} to {numbers.max()}.")
        return rows

    def _hang(
        self, horizon: Horizon, rows: Array, samples: int, dt: float, t0: float, headers: Mapping[str, Array]
    ) -> Cut:
        if not isinstance(horizon, Horizon):
            raise InputError(f"horizon must come from hw.load_horizon(path); got {horizon!r}.")
        if self.time is None or not np.isfinite(span := checks.interval("time", self.time)).all():
            raise InputError("A horizon needs time=(start, end) in seconds from it, such as (-0.2, 0.4).")
        above, below = (checks.samples_in(offset, dt) for offset in span)
        count = below - above + 1
        starts = np.rint((horizon.times_at(headers)[rows] - t0) / dt) + above
        inside = (starts >= 0) & (starts + count <= samples)
        if not inside.any():
            raise InputError(
                f"No trace holds the whole window around the horizon, which lies at {horizon.times.min():g} "
                f"to {horizon.times.max():g} s. Check its positions and time unit, or shorten the window."
            )
        return Cut(rows[inside], starts[inside].astype(int), count, above * dt)
