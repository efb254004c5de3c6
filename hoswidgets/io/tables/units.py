"""Units as files spell them, and the few guesses that are safe without one."""

import re
from collections.abc import Sequence

import numpy as np

from ...values.checks import Array
from ...values.place import FOOT

_PREFIXES = {"": 1.0, "m": 1e-3, "milli": 1e-3, "u": 1e-6, "μ": 1e-6, "µ": 1e-6, "micro": 1e-6, "n": 1e-9, "nano": 1e-9}
SECONDS = {
    prefix + word: scale for prefix, scale in _PREFIXES.items() for word in ("s", "sec", "secs", "second", "seconds")
}
METRES = dict.fromkeys(("m", "metre", "metres", "meter", "meters"), 1.0) | {"km": 1e3}
METRES |= dict.fromkeys(("f", "ft", "feet", "foot", "ftus", "usft"), FOOT)
DEGREES = dict.fromkeys(("deg", "degree", "degrees"), 1.0) | dict.fromkeys(
    ("rad", "rads", "radian", "radians"), 180 / np.pi
)
DEGREES |= dict.fromkeys(("gon", "gons", "gradian", "gradians"), 0.9)
_OTHER_UNITS = {*DEGREES, "rkb", "kb", "msl", "ss", "rt", "df"}  # with the datums of a depth
_LOG_UNITS = {
    "us/ft": r"([uμµ]|micro|mc)s(ec\w*)?(/|p|per|_)?f(t|oot|eet)?",
    "us/m": r"([uμµ]|micro|mc)s(ec\w*)?(/|p|per|_)?m(et\w+)?",
    "m/s": r"m(/|p|_)s(ec)?",
    "ft/s": r"f(t|eet)?(/|p|_)s(ec)?",
    "km/s": r"km(/|p|_)?s(ec)?",
    "g/cm3": r"g(m|r)?[/_]?(cc|c3|cm-?3)",
    "kg/m3": r"kg?[/_]?m-?3",
}
_FINER = {"in": 0.0254, "inch": 0.0254, "inches": 0.0254, "cm": 0.01, "dm": 0.1, "mm": 0.001}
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


def degrees_in(name: str) -> float:
    return next((DEGREES[word] for word in words_in(name) if word in DEGREES), 1.0)


def index_unit(unit: str) -> float | None:
    """The metres in a unit of a log's index, which may be a fraction of one, as in "0.1FT" or ".1IN"."""
    found = re.fullmatch(r"(\d*\.?\d+)?\s*([a-z]+)\.?", unit.strip().lower())
    whole = (METRES | _FINER).get(found[2]) if found else None
    if found and whole:
        return whole * float(found[1] or 1)
    return None if re.search(r"\d", unit) else metres_in(unit)


def log_unit(unit: str) -> str | None:
    """Our spelling of a unit of slowness, velocity or density."""
    bare = re.sub(r"[\s^*.()\[\]]", "", unit.lower())
    return next((name for name, pattern in _LOG_UNITS.items() if re.fullmatch(pattern, bare)), None)


def are_units(cells: Sequence[str]) -> bool:
    """Whether a line gives the columns' units. Few of those that logs have are known here, so one will do."""
    lone = [cell.strip("()[] ").lower() for cell in cells]
    return all(map(is_unit, cells)) or any(cell in METRES.keys() - {"f"} or log_unit(cell) for cell in lone)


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
