"""An option, declared once. Its keyword, flag, widget and row in the docs all come from this."""

import math
from dataclasses import dataclass
from typing import Any

from . import checks
from .checks import InputError
from .wavelet import Wavelet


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
    label: str = ""  # on screen; by default the name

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
    def in_words(self) -> str:
        return self.label or self.name.replace("_", " ").capitalize()

    @property
    def allowed(self) -> str:
        if self.choices:
            return ", ".join(map(str, self.choices))
        words = {
            str: "text",
            bool: "True or False",
            tuple: "a list of indices",
            Wavelet: "a method's name or a wavelet",
        }
        return words.get(self.kind) or f"{self.limits[0]:g} to {self.limits[1]:g} {self.unit}".strip()
