"""What the user has said about the earth and the wavelet. None leaves a thing to the data."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..values import checks
from ..values.checks import InputError
from ..values.estimate import FAMILIES
from .prior import Prior

STATED = ("blue_slope", "q", "dispersed", "family")  # the keywords of `estimate` that go here
_LEAST_Q = 1.0  # derived: below this, a wave dies within its own period


def checked_q(q: Any) -> float:
    if isinstance(q, float | np.floating) and q == math.inf:
        return math.inf
    if checks.number("q", q) < _LEAST_Q:
        hint = " That looks like 1/Q." if q > 0 else ""
        raise InputError(f"q must be positive and at least 1, such as 100, or infinite for no loss; got {q:g}.{hint}")
    return float(q)


@dataclass(frozen=True, eq=False)
class Assumptions:
    prior: Prior | None = None  # the geological one
    noise: bool = True  # whether to look for any beyond a flat floor
    blue_slope: float | None = None
    q: float | None = None
    dispersed: bool | None = None
    family: str | None = None

    def __post_init__(self) -> None:
        if self.blue_slope is not None:
            vars(self)["blue_slope"] = checks.number("blue_slope", self.blue_slope, -12, 12)
        if self.q is not None:
            vars(self)["q"] = checked_q(self.q)
        if not isinstance(self.dispersed, bool | np.bool_ | None):
            raise InputError(f"dispersed must be True, False, or None to weigh both; got {self.dispersed!r}.")
        if self.family is not None:
            checks.choice("family", self.family, FAMILIES)

    @property
    def inverse_q(self) -> float | None:
        return None if self.q is None else 1 / self.q

    @property
    def stated(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in STATED}
