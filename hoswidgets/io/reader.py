"""What every source of traces offers, and the reader for those that are arrays."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Protocol

import numpy as np

from ..values.checks import Array, InputError
from ..values.selection import Cut
from ..values.traces import SegyHeaders


class Reader(Protocol):
    """`dt` is None where the source does not say; `no_dt` then gives the reason."""

    shape: tuple[int, int]
    dt: float | None
    t0: float
    no_dt: str
    map_unit: str | None  # of the coordinates, where the source says
    facts: dict[str, str]
    assumed: list[str]  # each guess that was made, as a sentence

    def headers(self, rows: Array) -> dict[str, Array]: ...

    def samples(self, cut: Cut) -> Array: ...

    def segy_headers(self, rows: Array) -> SegyHeaders | None: ...

    def portable(self, cut: Cut) -> tuple["Reader", Cut]:
        """What to send to a worker so that it can read this cut."""
        ...


@dataclass
class ArrayReader:
    """Reads (trace, sample) or (inline, crossline, sample). `reopen` maps a file again in another process."""

    array: Array
    kind: str
    dt: float | None = None
    t0: float = 0.0
    numbers: dict[str, Array] = field(default_factory=dict)
    reopen: Callable[[], Array] | None = None
    no_dt: str = "holds no sample interval"
    assumed: list[str] = field(default_factory=list)
    segy: SegyHeaders | None = None
    map_unit: str | None = None

    def __post_init__(self) -> None:
        if self.array.dtype.kind not in "fiu":
            raise InputError(f"Traces must be real numbers; this {self.kind} holds {self.array.dtype} values.")
        if not 1 <= self.array.ndim <= 3 or self.array.size == 0:
            raise InputError(
                f"This {self.kind} is empty or not traces: its shape is {self.array.shape}. "
                "Expected (sample), (trace, sample) or (inline, crossline, sample)."
            )
        self.shape = (self.array.size // self.array.shape[-1], self.array.shape[-1])
        self.facts = {"Format": self.kind, "Sample type": str(self.array.dtype)}

    def __getstate__(self) -> dict[str, object]:
        return vars(self) | ({"array": None} if self.reopen else {})

    def __setstate__(self, state: dict[str, object]) -> None:
        vars(self).update(state)
        if self.reopen:
            self.array = self.reopen()

    def headers(self, rows: Array) -> dict[str, Array]:
        grid = (
            dict(zip(("inline", "crossline"), np.divmod(rows, self.array.shape[1]), strict=True))
            if self.array.ndim == 3
            else {}
        )
        return grid | {name: values[rows] for name, values in self.numbers.items()}

    def samples(self, cut: Cut) -> Array:
        if self.array.ndim < 3:
            return cut.samples_of(np.atleast_2d(self.array))
        inlines, crosslines = np.divmod(cut.rows[:, None], self.array.shape[1])
        return self.array[inlines, crosslines, cut.starts[:, None] + np.arange(cut.count)]

    def segy_headers(self, rows: Array) -> SegyHeaders | None:
        return self.segy and replace(self.segy, traces=self.segy.traces[rows])

    def portable(self, cut: Cut) -> tuple[Reader, Cut]:
        if self.reopen:
            return self, cut
        numbers = {"trace": cut.rows} | self.headers(cut.rows)
        part = replace(self, array=self.samples(cut), numbers=numbers, segy=self.segy_headers(cut.rows))
        return part, Cut(np.arange(len(cut.rows)), np.zeros(len(cut.rows), int), cut.count, cut.t0)
