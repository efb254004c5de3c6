"""How a method declares itself. Keywords, widgets, flags and the docs table all come from this."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

from ..evidence.problem import Problem
from ..statistics.lag_windows import LAG_WINDOWS
from ..values import checks
from ..values.checks import InputError
from ..values.estimate import Step
from ..values.wavelet import Wavelet

# An option of kind Wavelet reaches its method as one of these, whether a wavelet or a method was named.
Start = Callable[[Problem], Wavelet]


@dataclass(frozen=True)
class Option:
    """`kind` is bool, int, float, str, tuple (of indices) or Wavelet. A default of None means automatic."""

    name: str
    kind: type
    default: Any
    help: str
    unit: str = ""
    limits: tuple[float, float] = (-math.inf, math.inf)
    choices: tuple[Any, ...] = ()

    def checked(self, value: Any) -> Any:
        if value is None and self.default is None:
            return None
        if self.choices:
            return self.kind(checks.choice(self.name, value, self.choices))
        if self.kind is float:
            return checks.number(self.name, value, *self.limits)
        if self.kind is int:
            return checks.integer(self.name, value, *self.limits)
        if self.kind is tuple and isinstance(value, tuple | list):
            return tuple(checks.integer(self.name, index, 0) for index in value)
        if not isinstance(value, str | Wavelet if self.kind is Wavelet else self.kind):
            raise InputError(f"{self.name} must be {self.allowed}; got {value!r}.")
        return value

    @property
    def allowed(self) -> str:
        if self.choices:
            return ", ".join(map(str, self.choices))
        words = {bool: "True or False", tuple: "a list of indices", Wavelet: "a method's name or a wavelet"}
        return words.get(self.kind) or f"{self.limits[0]:g} to {self.limits[1]:g} {self.unit}".strip()


@dataclass(frozen=True)
class Method:
    name: str
    summary: str
    steps: Callable[..., Iterator[Step]]  # takes a Problem, and each option by keyword
    options: tuple[Option, ...] = ()
    decimates: bool = True  # False where the method counts lags at the data's own rate

    def settings(self, given: dict[str, Any]) -> dict[str, Any]:
        """Every option's value, checked, with defaults for those not given."""
        names = [option.name for option in self.options]
        if unknown := sorted(set(given) - set(names)):
            offered = f"Its options are {', '.join(names)}." if names else "It has no options of its own."
            raise InputError(f"Method {self.name!r} has no option {unknown[0]!r}. {offered}")
        return {option.name: option.checked(given.get(option.name, option.default)) for option in self.options}


def order_option(default: int) -> Option:
    return Option("order", int, default, "Order of the cumulant; 3 needs skewed reflectivity", choices=(3, 4))


AMPLITUDE = Option(
    "amplitude",
    str,
    "smooth",
    "Amplitude spectrum: a noise-corrected smooth fit, or the windowed autocorrelation",
    choices=("smooth", "autocorrelation"),
)
LAG_WINDOW = (
    Option("lag_window", str, "parzen", "Taper of the cumulant", choices=tuple(LAG_WINDOWS)),
    Option("lag_length", float, None, "Lag at which the taper ends; longer with more data", "s", (0.001, 1e4)),
)
