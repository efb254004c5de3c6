"""Find the sonic, the density and the other logs among a file's curves, and their units."""

import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...values.checks import Array, InputError
from ...values.messages import give, joined, setting
from ...values.place import FOOT
from ..tables.units import log_unit
from .log_files import Curve, Entry

_SHEAR_SLOWER_BY = 1.35  # derived: a Poisson's ratio of zero gives 1.41, and two P sonics agree far better
_SOFTEST_RATIO = 4.4  # judged: Vp/Vs of a very soft shale, and under 3.28 times the least, so that only one unit fits
_SOFTEST, _HARDEST = 3e6, 1.8e7  # judged: kg/m2/s; the median of a log lies between
_NEARLY_AS_LONG = 0.9  # judged: of the longest such curve, for an earlier one to be preferred
_SHEAR = (
    r"(dt|ac|v|vel|velocity|son|sonic|slowness)[-_ ]?(4?s|sh|shear|sw)([-_ :\d].*)?|dts[mdhxy]\w*|dt(xx|yy)\w*"
    r"|(s|shear)[-_ ]?(dt|vel|wave|sonic|slow)\w*"
)
_SAYS_SHEAR = r"^(?!.*compress).*(shear|\bs.?wave|\bs.velocity|dipole)"
_IMPEDANCE = r"(ai|ip|zp|a?imp|p[-_ ]?imp\w*|.*impedance)([-_ :\d].*)?"
_NOT_THE_ROCK = r"(matrix|grain|fluid|mud|apparent)\W+(\w+\W+)?(dens|slow|transit|vel|delta|weight)|stoneley"
# An earlier version of a log, or a model of other rock. Either is used only where there is nothing else.
_SUPERSEDED = r"raw|old|orig\w*|uned\w*|uncor\w*|bad|bak|gas|oil|brine|wet|frm|sub|syn\w*|pred\w*|mod(el\w*)?"
_SAYS_SUPERSEDED = r"\b(raw|old|unedited|uncorrected|superseded|substitut\w+|(gas|oil|brine) case)\b"
# How a reading in each unit becomes m/s or kg/m3.
_SPEEDS: dict[str, Callable[[Array], Array]] = {
    "us/ft": lambda x: 1e6 * FOOT / x,
    "us/m": lambda x: 1e6 / x,
    "m/s": lambda x: x,
    "ft/s": lambda x: x * FOOT,
    "km/s": lambda x: x * 1e3,
}
_DENSITIES: dict[str, Callable[[Array], Array]] = {"g/cm3": lambda x: x * 1e3, "kg/m3": lambda x: x}


@dataclass(frozen=True)
class Kind:
    """How to know one kind of log. The patterns ignore case, and `usual` is where most of a real one lies."""

    name: str
    mnemonics: str
    descriptions: str
    other_mnemonics: str  # that look like its own
    other_descriptions: str
    units: dict[str, Callable[[Array], Array]]
    usual: tuple[float, float]

    def could_be(self, entry: Entry) -> bool:
        foreign_unit = re.search(r"\*|ohm|api|%|v/v|^pu$|^in$|^m?s$|^mv$", entry.unit, re.I) or (
            log_unit(entry.unit) not in (None, *self.units)
        )
        return not (
            foreign_unit
            or re.fullmatch(self.other_mnemonics, entry.mnemonic, re.I)
            or re.search(self.other_descriptions, entry.description, re.I)
        )

    def rank(self, entry: Entry) -> int:
        """3 by its mnemonic, 2 by its unit and description, 1 by a unit that only this kind has, or 0."""
        if not self.could_be(entry):
            return 0
        if re.fullmatch(self.mnemonics, entry.mnemonic, re.I):
            return 3
        has_unit = log_unit(entry.unit) in self.units
        if has_unit and re.search(self.descriptions, f"{entry.mnemonic} {entry.description}", re.I):
            return 2
        return int(has_unit and self.units is _DENSITIES)


SONIC = Kind(
    "sonic",
    r"dt(c|co|p|4p|ln|lf|l|cm|_?comp\w*)?|[bh]?atc|[hc]dt|ac|son(ic)?|slowness|(dtc?o?|ac|sonic)[-_\d]\w*"
    r"|v_?p(_\w+)?|vel(ocity|p)?(_\w+)?|p.?(vel|wave|sonic)[-\w]*",
    r"sonic|compression|slowness|p.?wave|transit time",
    rf"{_SHEAR}|{_IMPEDANCE}|.*(rms|avg|ave|_vs|por|phi|qc|flag|err)\w*|dt_?(st|ma|mud|f|fl)",
    rf"{_SAYS_SHEAR}|{_NOT_THE_ROCK}|impedance|(average|rms) vel",
    _SPEEDS,
    (1350, 7200),
)
SHEAR = Kind("shear", _SHEAR, _SAYS_SHEAR, rf"{_IMPEDANCE}|dtst\w*", f"{_NOT_THE_ROCK}|impedance", _SPEEDS, (150, 4200))
DENSITY = Kind(
    "density",
    r"rhob|rhoz|dens?|density|zden|rho8?|bden|rho[bz_]\w*|den(sity)?[_\d]\w*|bulk.?dens\w*",
    r"bulk dens|formation dens|rhob",
    r"drho\w*|hdra|dcor|zcor|rho_?(ma\w*|g|gr|grain|f|fl\w*|w|mud)|r?maa|ecd\w*|mw\w*|mud\w*|gd|.*(por|phi)\w*",
    rf"{_NOT_THE_ROCK}|density corr\w*n|circulating",
    _DENSITIES,
    (1200, 3200),
)


def could_be_a_log(entry: Entry) -> bool:
    return any(kind.rank(entry) > 1 for kind in (SONIC, SHEAR, DENSITY)) or _is_impedance(entry)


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


def candidates(curves: list[Curve], kind: Kind) -> list[Curve]:
    """Those of the surest rank that hold values."""
    ranks = {each: kind.rank(each.entry) for each in curves}
    ranks = {each: rank for each, rank in ranks.items() if rank and _count(live(each.raw))}
    if kind is DENSITY:  # a correction has the unit of a density, and not its size
        ranks = {each: rank for each, rank in ranks.items() if rank == 3 or _fitting_units(live(each.raw), kind)}
    current = {each: rank for each, rank in ranks.items() if rank > 1 and not _is_superseded(each.entry)}
    ranks = current or ranks
    return [each for each, rank in ranks.items() if rank == max(ranks.values())]


def _is_superseded(entry: Entry) -> bool:
    return bool(
        re.search(rf"[-_:]({_SUPERSEDED})(?![a-z])", entry.mnemonic, re.I)
        or re.search(_SAYS_SUPERSEDED, entry.description, re.I)
    )


@dataclass(frozen=True, eq=False)
class Log:
    """In m/s or kg/m3."""

    curve: Curve
    values: Array
    unit: str  # the curve's own, in words


def chosen(
    found: list[Curve], kind: Kind, unit: str | None, velocity: Array | None = None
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
    ratios = _SPEEDS[units[1]](live(other.raw)) / _SPEEDS[units[0]](live(one.raw))
    return _count(ratios) > _count(live(one.raw)) / 2 and bool(np.nanmedian(ratios) > _SHEAR_SLOWER_BY)


def _fitting_units(values: Array, kind: Kind) -> list[str]:
    middle, (low, high) = np.nanpercentile(values, [10, 90]), kind.usual
    return [
        name for name, convert in kind.units.items() if low <= min(convert(middle)) and max(convert(middle)) <= high
    ]


def _converted(curve: Curve, kind: Kind, unit: str | None, velocity: Array | None) -> Log:
    values, stated, (low, high) = live(curve.values), log_unit(curve.entry.unit), kind.usual
    if unit or (stated in kind.units and low <= kind.units[stated](np.nanmedian(values)) <= high):
        return Log(curve, kind.units[unit or str(stated)](values), unit or str(stated))
    fitting, is_velocity = _fitting_units(values, kind), bool(re.match(r"v|[ps].?vel", curve.label, re.I))
    fitting = [name for name in fitting if kind is DENSITY or name.endswith("/s") == is_velocity] or fitting
    if velocity is not None and _count(velocity + values):
        ratios = {name: np.nanmedian(velocity / kind.units[name](values)) for name in fitting}
        fitting = [name for name in fitting if _SHEAR_SLOWER_BY < ratios[name] < _SOFTEST_RATIO] or fitting
    if stated is None and len(fitting) == 1:
        return Log(curve, kind.units[fitting[0]](values), f"{fitting[0]} (judged from its values)")
    said = f"is labelled {curve.entry.unit}, which does not fit its values" if stated else "has no unit that is known"
    first, *others = fitting or kind.units
    option, middle = f"{kind.name}_unit", np.nanpercentile(values, [10, 90])
    raise InputError(
        f"{curve.label} in {curve.file} {said}: most lie from {middle[0]:.4g} to {middle[1]:.4g}. "
        + joined(" or ", [give(option, first), *(setting(option, name) for name in others)])
        + "."
    )


def _is_impedance(entry: Entry) -> bool:
    words = f"{entry.mnemonic} {entry.description}"
    other = re.search(r"rel\b|relative|shear|elastic|\bs.?(imp|wave)|^(si|is|zs|e?ei)\b|_rel", words, re.I)
    return not other and bool(re.fullmatch(_IMPEDANCE, entry.mnemonic, re.I) or re.search("impedance", words, re.I))


def impedances(curves: list[Curve]) -> list[Curve]:
    return [each for each in curves if _is_impedance(each.entry) and _count(live(each.raw, 1e9))]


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
    found = [live(each.raw) for each in curves if each.is_called(r"[sche]?gr[cdrs]?([-_\d].*)?|gamma.*|gam")]
    return max(found, key=_count) if any(map(_count, found)) else None
