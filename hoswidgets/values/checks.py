"""The error for bad input, and the checks that raise it."""

import math
import sys
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from numbers import Integral, Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .messages import Setting, message_of

Array = NDArray[Any]

MEMORY_LIMIT = 2 * 2**30  # bytes that the workspace of one statistic may take


class InputError(ValueError):
    """Input that cannot be used. The message names the cause and the remedy."""

    @property
    def options(self) -> dict[str, Any]:
        """The keywords that would mend it, each with its likeliest value, or None where the user must supply one."""
        options: dict[str, Any] = {}
        for part in message_of(self).parts:
            if isinstance(part, Setting):
                options.setdefault(part.name, part.value)
        return options


def number(name: str, value: Any, low: float = -math.inf, high: float = math.inf) -> float:
    """Return `value` as a finite float within the bounds."""
    is_number = isinstance(value, Real) and not isinstance(value, bool)
    if not (is_number and abs(value) <= sys.float_info.max):
        raise InputError(f"{name} must be a finite number; got {value!r:.40}.")
    if not low <= float(value) <= high:
        allowed = f"at least {low:g}" if high == math.inf else f"between {low:g} and {high:g}"
        raise InputError(f"{name} must be {allowed}; got {value}.")
    return float(value)


def positive(name: str, value: Any, unit: str = "seconds") -> float:
    if number(name, value) <= 0:
        raise InputError(f"{name} must be positive, in {unit}; got {value}.")
    return float(value)


def samples_in(seconds: float, dt: float) -> int:
    """The nearest whole number of samples, held to what an index can be."""
    return round(max(-(2.0**53), min(seconds / dt, 2.0**53)))


def integer(name: str, value: Any, low: float = -math.inf, high: float = math.inf) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral):
        raise InputError(f"{name} must be a whole number; got {value!r}.")
    number(name, value, low, high)
    return int(value)


def choice(name: str, value: Any, allowed: Collection[Any]) -> Any:
    if not isinstance(value, str | Integral | None) or value not in allowed:
        raise InputError(f"{name} must be one of {', '.join(map(repr, allowed))}; got {value!r}.")
    return value


def interval(name: str, value: Any) -> tuple[float, float]:
    """Return a (first, last) pair, in which None stands for an open end."""
    if not isinstance(value, tuple | list | np.ndarray) or len(value) != 2:
        raise InputError(f"{name} must be a pair (first, last); got {value!r}.")
    first = -math.inf if value[0] is None else number(name, value[0])
    last = math.inf if value[1] is None else number(name, value[1])
    if first > last:
        raise InputError(f"{name} must run from low to high; got {first:g} to {last:g}.")
    return first, last


def instance(name: str, value: Any, kind: type) -> None:
    if not isinstance(value, kind):
        raise InputError(
            f"{name} must be hw.{kind.__name__}; got {type(value).__name__}. "
            f"Wrap an array as hw.{kind.__name__}(array, dt=...)."
        )


def fits_memory(what: str, n_bytes: float, remedy: str) -> None:
    if n_bytes > MEMORY_LIMIT:
        raise InputError(
            f"{what} needs {n_bytes / 2**30:.3g} GiB of memory, "
            f"over the limit of {MEMORY_LIMIT / 2**30:g} GiB. " + remedy
        )


class OutOfMemory(InputError, MemoryError):
    """The input is within our limits, but not within this machine's."""


@contextmanager
def within_memory(what: str, remedy: str = "Select fewer traces or a shorter window.") -> Iterator[None]:
    try:
        yield
    except MemoryError as error:
        if isinstance(error, OutOfMemory):
            raise
        raise OutOfMemory(f"{what} needs more memory than this process may have. " + remedy) from error


@within_memory("Holding these samples")
def frozen_samples(name: str, values: ArrayLike) -> Array:
    """Return a read-only float64 copy of real, finite, non-empty samples."""
    if np.ma.is_masked(values):
        raise InputError(f"{name} has masked samples. Fill them first, for instance with .filled(0).")
    try:
        given = np.asarray(values)
    except ValueError as error:
        raise InputError(f"{name} has rows of unequal length. Pad them with zeros.") from error
    if given.dtype.kind not in "fiu":
        raise InputError(f"{name} must hold real numbers; got {given.dtype.name} values.")
    if given.size == 0:
        raise InputError(f"{name} is empty (shape {given.shape}). Pass at least one sample.")
    samples = np.array(given, dtype=np.float64, order="C")
    bad = ~np.isfinite(samples)
    if bad.any():
        raise InputError(
            f"{name} holds {bad.sum()} NaN or infinite samples, the first at index "
            f"{np.argwhere(bad)[0].tolist()}. Replace them with zeros or leave those traces out."
        )
    samples.flags.writeable = False
    return samples
