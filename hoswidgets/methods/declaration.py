"""How a method declares itself. Keywords, widgets, flags and the docs table all come from this."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

from ..statistics.lag_windows import LAG_WINDOWS
from ..values.checks import InputError
from ..values.estimate import Step
from ..values.options import Option
from ..values.wavelet import Wavelet
from ..weighing.problem import Problem

# An option of kind Wavelet reaches its method as one of these, whether a wavelet or a method was named.
Start = Callable[[Problem], Wavelet]


@dataclass(frozen=True)
class Method:
    name: str
    summary: str
    steps: Callable[..., Iterator[Step]]  # takes a Problem, and each option by keyword
    options: tuple[Option, ...] = ()
    decimates: bool = True  # False where the method counts lags at the data's own rate
    label: str = ""  # on screen

    def settings(self, given: dict[str, Any]) -> dict[str, Any]:
        """Every option's value, checked, with defaults for those not given."""
        names = [option.name for option in self.options]
        if unknown := sorted(set(given) - set(names)):
            offered = f"Its options are {', '.join(names)}." if names else "It has no options of its own."
            raise InputError(f"Method {self.name!r} has no option {unknown[0]!r}. {offered}")
        return {option.name: option.checked(given.get(option.name, option.default)) for option in self.options}


def order_option(default: int) -> Option:
    return Option(
        "order",
        int,
        default,
        "Order of the cumulant; 3 needs skewed reflectivity",
        choices=(3, 4),
        label="Cumulant order",
    )


AMPLITUDE = Option(
    "amplitude",
    str,
    "smooth",
    "Amplitude spectrum: a noise-corrected smooth fit, or the windowed autocorrelation",
    choices=("smooth", "autocorrelation"),
    label="Amplitude spectrum",
)
LAG_WINDOW = (
    Option("lag_window", str, "parzen", "Taper of the cumulant", choices=tuple(LAG_WINDOWS)),
    Option("lag_length", float, None, "Lag at which the taper ends; longer with more data", "s", (0.001, 1e4)),
)
