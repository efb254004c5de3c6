"""Find the sonic, the density and the other logs among a file's curves, and their units."""

import re
from dataclasses import dataclass

import numpy as np

from ...values.checks import Array, InputError
from ...values.messages import give, joined, setting
from ...values.place import FOOT
from ..tables.matching import FINAL, Column, Quantity, plain, says
from ..tables.quantities import DENSITY, GAMMA, IMPEDANCE, SHEAR, SONIC, SPEEDS
from ..tables.units import log_unit
from .log_files import Curve, Entry

_SHEAR_SLOWER_BY = 1.35  # derived: a Poisson's ratio of zero gives 1.41, and two P sonics agree far better
_SOFTEST_RATIO = 4.4  # judged: Vp/Vs of a very soft shale, and under 3.28 times the least, so that only one unit fits
_SOFTEST, _HARDEST = 3e6, 1.8e7  # judged: kg/m2/s; the median of a log lies between
_NEARLY_AS_LONG = 0.9  # judged: of the longest such curve, for an earlier one to be preferred


def could_be_a_log(entry: Entry) -> bool:
    tiers = (kind.tier(entry.column()) for kind in (SONIC, SHEAR, DENSITY))
    return any(tier in (0, 1) for tier in tiers) or IMPEDANCE.is_in(f"{entry.mnemonic} {entry.description}")


def live(values: Array, largest: float = 1e6) -> Array:
    """Files use other nulls than the one that they declare."""
    return np.where(
        (values > 0) & (values < largest) & ~np.isin(values, (999.25, 9999, 9999.25, 99999)), values, np.nan
    )


def _count(values: Array) -> int:
    return int(np.isfinite(values).sum())


def named(curves: list[Curve], mnemonic: str) -> list[Curve]:
    wanted = re.sub(r"\s+", "_", mnemonic.strip()).upper()
    return [each for each in curves if wanted in (each.label.upper(), each.entry.mnemonic.upper())]


def candidates(curves: list[Curve], kind: Quantity) -> list[Curve]:
    """Those that fit best: any that says it is final, and then a plain mnemonic before versions of it such as DT_XY."""
    found = kind.best({each: each.entry.column(live(each.raw)) for each in curves if kind.is_in(each.entry.column())})
    stems = {plain(each.entry.mnemonic) for each in found}

    def order(curve: Curve) -> tuple[bool, bool]:
        stem, _, version = plain(curve.entry.mnemonic).partition(" ")
        return not says(rf"^({FINAL})$", version), stem in stems and bool(version) and not version.isdigit()

    return sorted(found, key=order)


@dataclass(frozen=True, eq=False)
class Log:
    """In m/s or kg/m3."""

    curve: Curve
    values: Array
    unit: str  # the curve's own, in words


def chosen(
    found: list[Curve], kind: Quantity, unit: str | None, velocity: Array | None = None
) -> tuple[list[Log], list[Curve]]:
    """The first, unless another is much longer, with any that log another interval. Also those that are left.

    The P `velocity` helps to tell the unit of a shear log.
    """
    if kind is SONIC:
        found = [each for each in found if not any(_is_shear_of(each, other) for other in found)]
    known = {each: np.isfinite(live(each.raw)) for each in found}
    longest = max(each.sum() for each in known.values())
    used = [next(each for each in found if known[each].sum() >= _NEARLY_AS_LONG * longest)]
    for each in found:
        covered = np.any([known[other] for other in used], axis=0)
        if np.sum(known[each] & covered) < known[each].sum() / 2 and _is_a_run_of(each, used[0]):
            used.append(each)
    return [_converted(each, kind, unit, velocity) for each in used], [each for each in found if each not in used]


def _is_a_run_of(one: Curve, other: Curve) -> bool:
    """As DT_2 and DT:2 are of DT."""
    return len({re.sub(r"[-_:]?(r|run)?_?\d+$", "", each.label.lower()) for each in (one, other)}) == 1


def _is_shear_of(one: Curve, other: Curve) -> bool:
    """Whatever it is called, a sonic that is this much slower than another over the same rock is the shear."""
    units = [log_unit(each.entry.unit) for each in (one, other)]
    if units[0] is None and units[1] is None:
        units = ["m/s" if re.match("v|p.?vel", each.label, re.I) else "us/m" for each in (one, other)]
    if units[0] is None or units[1] is None:
        return False
    ratios = SPEEDS[units[1]](live(other.raw)) / SPEEDS[units[0]](live(one.raw))
    return _count(ratios) > _count(live(one.raw)) / 2 and bool(np.nanmedian(ratios) > _SHEAR_SLOWER_BY)


def _converted(curve: Curve, kind: Quantity, unit: str | None, velocity: Array | None) -> Log:
    values, stated, (low, high) = live(curve.values), log_unit(curve.entry.unit), kind.plausible
    if unit or (stated in kind.units and low <= kind.units[str(stated)](np.nanmedian(values)) <= high):
        return Log(curve, kind.units[unit or str(stated)](values), unit or str(stated))
    fitting, is_velocity = kind.plausible_units(values), bool(re.match(r"v|[ps].?vel", curve.label, re.I))
    fitting = [name for name in fitting if kind is DENSITY or name.endswith("/s") == is_velocity] or fitting
    if velocity is not None and _count(velocity + values):
        ratios = {name: np.nanmedian(velocity / kind.units[name](values)) for name in fitting}
        fitting = [name for name in fitting if _SHEAR_SLOWER_BY < ratios[name] < _SOFTEST_RATIO] or fitting
    if stated is None and len(fitting) == 1:
        return Log(curve, kind.units[fitting[0]](values), f"{fitting[0]} (judged from its values)")
    said = f"is labelled {curve.entry.unit}, which does not fit its values" if stated else "has no unit that is known"
    first, *others = fitting or kind.units
    option, middle = f"{kind.word}_unit", np.nanpercentile(values, [10, 90])
    raise InputError(
        f"{curve.label} in {curve.file} {said}: most lie from {middle[0]:.4g} to {middle[1]:.4g}. "
        + joined(" or ", [give(option, first), *(setting(option, name) for name in others)])
        + "."
    )


def impedances(curves: list[Curve]) -> list[Curve]:
    return IMPEDANCE.best(
        {each: Column(f"{each.entry.mnemonic} {each.entry.description}", live(each.raw, 1e9)) for each in curves}
    )


def impedance_log(curve: Curve, in_feet: bool) -> Log:
    """In kg/m2/s. Its size tells the units apart, except for feet, where the label or the depths' unit does."""
    values, label = live(curve.values, 1e9), curve.entry.unit.lower()
    size, says_feet = np.nanmedian(values), bool(re.search(r"f(t|/s|eet)", label))
    scale, unit = (1e6, "km/s × g/cm3") if size < 100 else (1e3, "m/s × g/cm3") if size < 2e5 else (1, "m/s × kg/m3")
    if (
        says_feet
        or (size * scale > _HARDEST and "m/s" not in label)
        or (in_feet and not label and size * scale * FOOT > _SOFTEST)
    ):
        scale, unit = scale * FOOT, unit.replace("m/s", "ft/s", 1)
    if not _SOFTEST / 2 < size * scale < 1.2 * _HARDEST:
        raise InputError(
            f"{curve.label} in {curve.file} is no impedance of rock in any usual unit: its median is {size:g}."
        )
    return Log(curve, values * scale, f"{unit} (judged from its values)")


def gamma_ray(curves: list[Curve]) -> Array | None:
    return max((live(each.raw) for each in candidates(curves, GAMMA)), key=_count, default=None)
