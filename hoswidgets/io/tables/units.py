"""Units as files spell them, and the few guesses that are safe without one."""

import re

import numpy as np

from ...values.checks import Array

FOOT = 0.3048
_PREFIXES = {"": 1.0, "m": 1e-3, "milli": 1e-3, "u": 1e-6, "μ": 1e-6, "µ": 1e-6, "micro": 1e-6, "n": 1e-9, "nano": 1e-9}
SECONDS = {
    prefix + word: scale for prefix, scale in _PREFIXES.items() for word in ("s", "sec", "secs", "second", "seconds")
}
METRES = dict.fromkeys(("m", "metre", "metres", "meter", "meters"), 1.0) | {"km": 1e3}
METRES |= dict.fromkeys(("f", "ft", "feet", "foot", "ftus", "usft"), FOOT)
_OTHER_UNITS = {"deg", "degree", "degrees", "rad", "rkb", "kb", "msl", "ss", "rt", "df"}  # with the datums of a depth
_STEPS_IN_SECONDS, _STEPS_IN_MS = (1e-5, 0.1), (0.1, 50)  # between these, an unlabelled time step has one reading


def words_in(name: str) -> list[str]:
    """With a unit that is run into its quantity, as in "twtms", split off."""
    apart = re.sub(r"(?<![a-z])(time|twt|owt|depth|md|tvd|tvdss|z)(ms|msec|sec|ft|m)(?![a-z])", r"\1 \2", name.lower())
    return re.findall("[a-zμµ]+", apart)


def seconds_in(name: str) -> float | None:
    """The unit of time that a name such as "TWT (ms)" states."""
    return next((SECONDS[word] for word in words_in(name) if word in SECONDS), None)


def metres_in(name: str) -> float | None:
    return next((METRES[word] for word in words_in(name) if word in METRES), None)


def is_unit(cell: str) -> bool:
    return (
        all(word in SECONDS or word in METRES or word in _OTHER_UNITS for word in words_in(cell)) and not cell.isdigit()
    )


def guessed_unit(step: float) -> float | None:
    """Seconds per unit, for a step that is known to be time. None where no seismic interval fits."""
    if _STEPS_IN_SECONDS[0] <= step < _STEPS_IN_SECONDS[1]:
        return 1.0
    return 1e-3 if _STEPS_IN_MS[0] <= step <= _STEPS_IN_MS[1] else None


def unit_name(seconds: float) -> str:
    return "seconds" if seconds == 1 else "milliseconds"


def uniform_step(values: Array) -> float | None:
    """The step of a rising, evenly spaced axis, allowing for rounded print; otherwise None."""
    if len(values) < 2 or not (np.abs(values) < 1e300).all() or values[-1] <= values[0]:
        return None
    step = (values[-1] - values[0]) / (len(values) - 1)
    even = np.abs(values - values[0] - step * np.arange(len(values))).max() < 0.05 * step
    return float(f"{step:.12g}") if even else None
