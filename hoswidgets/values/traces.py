"""Seismic traces in memory."""

import zlib
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from types import MappingProxyType
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import checks
from .checks import Array, InputError
from .display import Displayable
from .orientation import warn_if_transposed
from .place import UNIT_WORDS
from .selection import Horizon, Selection


def fingerprint(samples: Array) -> str:
    """A checksum of a few thousand evenly spaced samples."""
    return f"{zlib.crc32(np.asarray(samples.flat[:: samples.size // 4093 | 1], float).tobytes()):08x}"


@dataclass(frozen=True)
class Source:
    """How to get the same traces again: a file, the options it was opened with, and each selection."""

    path: str | None = None
    options: Mapping[str, Any] = field(default_factory=dict)
    selections: tuple[Selection, ...] = ()
    samples: int | None = None  # in each trace before any selection
    origin: str | None = None  # tells traces that came from no file apart

    def selected(self, selection: Selection, samples: int, origin: str | None = None) -> "Source":
        """After this selection from traces of so many samples."""
        selections = (*self.selections, selection)
        return replace(self, selections=selections, samples=self.samples or samples, origin=self.origin or origin)


@dataclass(frozen=True, eq=False)
class SegyHeaders:
    """The bytes of a file's headers, kept so that an output can carry them. `traces` has a row for each trace."""

    file: bytes
    traces: Array
    order: str = ">"


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Traces(Displayable):
    """Samples shaped (trace, sample), `dt` seconds apart from time `t0`. A 1-D array is one trace.

    `headers` holds a number per trace: always "trace", the index in the source, and where known
    "inline", "crossline", "cdp", and the coordinates "x" and "y". Their `map_unit` is "m", "ft" or "deg".

    >>> Traces(np.ones((5, 500)), dt=0.004).select(time=(0.4, 0.8), traces=slice(2, None))
    Traces(3 × 101 samples at 4 ms, 0.4 to 0.8 s)
    """

    data: Array
    dt: float
    t0: float
    headers: Mapping[str, Array]
    source: Source
    segy: SegyHeaders | None
    map_unit: str | None

    def __init__(
        self,
        data: ArrayLike,
        dt: float,
        t0: float = 0.0,
        *,
        headers: Mapping[str, Array] | None = None,
        source: Source | None = None,
        segy: SegyHeaders | None = None,
        map_unit: str | None = None,
    ) -> None:
        samples = checks.frozen_samples("The data", data)
        if samples.ndim not in (1, 2):
            raise InputError(f"The data must be shaped (trace, sample); got {samples.shape}. Open a cube with hw.load.")
        if headers is None and source is None:
            warn_if_transposed(samples)
        samples = np.atleast_2d(samples)
        numbers = {name: np.array(row) for name, row in {"trace": range(len(samples)), **(headers or {})}.items()}
        for name, row in numbers.items():
            if row.shape != (len(samples),):
                raise InputError(f"Header {name!r} needs one value for each of {len(samples)} traces.")
            row.flags.writeable = False
        vars(self).update(
            data=samples,
            dt=checks.positive("dt", dt),
            t0=checks.number("t0", t0),
            headers=MappingProxyType(numbers),
            source=source or Source(),
            segy=segy,
            map_unit=checks.choice("map_unit", map_unit, (None, *UNIT_WORDS)),
        )

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "headers": dict(self.headers)}  # a mapping proxy cannot be pickled

    def __len__(self) -> int:
        return len(self.data)

    def __repr__(self) -> str:
        return f"Traces({self.in_words})"

    @property
    def in_words(self) -> str:
        return (
            f"{len(self)} × {self.data.shape[1]} samples at {self.dt * 1e3:g} ms, {self.t0:g} to {self.times[-1]:g} s"
        )

    @property
    def times(self) -> Array:
        return self.t0 + self.dt * np.arange(self.data.shape[1])

    @property
    def origin(self) -> str:
        """The same for all windows of one file, or of one array."""
        return self.source.path or self.source.origin or fingerprint(self.data)

    def select(
        self,
        *,
        time: tuple[float | None, float | None] | None = None,
        traces: slice | int | ArrayLike | None = None,
        inline: int | tuple[int, int] | None = None,
        crossline: int | tuple[int, int] | None = None,
        horizon: Horizon | None = None,
    ) -> "Traces":
        """Cut a window. `traces` indexes as in Python; the other ranges include both ends.

        With a `horizon`, `time` counts from it, and traces that it does not cover are left out.
        """
        selection = Selection(time, traces, inline, crossline, horizon)
        cut = selection.resolve(self.data.shape, self.dt, self.t0, self.headers)
        return Traces(
            cut.samples_of(self.data),
            self.dt,
            cut.t0,
            headers={name: row[cut.rows] for name, row in self.headers.items()},
            source=self.source.selected(selection, self.data.shape[1], self.origin),
            segy=self.segy and replace(self.segy, traces=self.segy.traces[cut.rows]),
            map_unit=self.map_unit,
        )

    def with_data(self, data: ArrayLike) -> "Traces":
        """Other samples on the same traces and times."""
        return Traces(data, self.dt, self.t0, headers=self.headers, segy=self.segy, map_unit=self.map_unit)
