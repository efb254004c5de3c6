"""Intermediate results, described without a plot library so that any method can explain itself."""

from collections.abc import Mapping
from dataclasses import dataclass

from .checks import Array
from .display import Displayable


@dataclass(frozen=True, eq=False, repr=False)
class Curves(Displayable):
    """Named `lines` over `x`, before a faint `ensemble` with a curve in each row."""

    title: str
    x_label: str
    y_label: str
    x: Array
    lines: Mapping[str, Array]
    ensemble: Array | None = None
    log_y: bool = False


@dataclass(frozen=True, eq=False, repr=False)
class Surface(Displayable):
    """`values` shaped (y, x), with an optional (x, y) point to `mark`."""

    title: str
    x_label: str
    y_label: str
    x: Array
    y: Array
    values: Array
    signed: bool = False
    mark: tuple[float, float] | None = None


@dataclass(frozen=True, eq=False, repr=False)
class Zeros(Displayable):
    """A wavelet's zeros, one of each conjugate pair, and which have been reflected in the unit circle."""

    title: str
    zeros: Array
    flipped: tuple[int, ...]


@dataclass(frozen=True, eq=False, repr=False)
class Picked(Displayable):
    """Part of a section, shaped (time, trace), and the `picks` in seconds of one event on the traces `rows`."""

    title: str
    traces: Array
    times: Array
    values: Array
    rows: Array
    picks: Array


Picture = Curves | Surface | Zeros | Picked
