"""Find the depth, sonic and density in a LAS file, and their units."""

import io
import logging
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ...values.checks import Array, InputError
from ...values.well import MOST_SAMPLES
from ..tables.text import read_lines
from ..tables.units import FOOT, metres_in

_SONICS = (
    r"dt(c|co|p|4p|ln|lf|l|_?comp\w*)?|[bh]?atc|ac|son(ic)?|dtc?o?[_\d]\w*"
    r"|vp|vel(ocity|p)?(_\w+)?|p.?(vel|wave|sonic)\w*"
)
_DENSITIES = r"rhob|rhoz|dens?|density|zden|rho8?|bden|rho[bz_]\w*|den[_\d]\w*"
_NOT_THOSE = r"shear|stoneley|s.?wave|correction|matrix|grain|fluid|mud"
# How a reading in each unit becomes m/s or kg/m3.
_SONIC_UNITS = {
    "us/ft": lambda x: 1e6 * FOOT / x,
    "us/m": lambda x: 1e6 / x,
    "m/s": lambda x: x,
    "ft/s": lambda x: x * FOOT,
    "km/s": lambda x: x * 1e3,
}
_DENSITY_UNITS = {"g/cm3": lambda x: x * 1e3, "kg/m3": lambda x: x}
_SPELLINGS = {
    "us/ft": r"([uμµ]|micro|mc)s(ec)?(/|p|per)?f(t|oot|eet)?",
    "us/m": r"([uμµ]|micro|mc)s(ec)?(/|p|per)?m(et\w+)?",
    "m/s": r"m(/|p)s(ec)?",
    "ft/s": r"f(t|eet)?(/|p)s(ec)?",
    "km/s": r"km/s(ec)?",
    "g/cm3": r"g(m|r)?/?(cc|c3|cm3)",
    "kg/m3": r"kg?/?m3",
}
_USUAL = {"sonic": (1350, 7200), "density": (1200, 3200)}  # where most of a real log lies


@dataclass(frozen=True, eq=False)
class Las:
    """`depth` rises, in metres, and `rows` says which of the file's rows it came from."""

    name: str
    content: Any
    depth: Array
    rows: Array
    metres: float  # in a unit of its depths

    def values(self, curve: Any) -> Array:
        try:
            return np.asarray(curve.data, float)[self.rows]
        except ValueError as error:
            raise InputError(
                f"The curve {curve.mnemonic} of {self.name} holds text among its numbers. Correct it."
            ) from error

    def item(self, pattern: str) -> Any:
        """The first entry of the header with such a mnemonic and a value."""
        items = [*self.content.well, *self.content.params]
        null = next((item.value for item in items if item.mnemonic == "NULL"), None)
        named = (item for part in pattern.split("|") for item in items if item.original_mnemonic.upper() == part)
        return next((item for item in named if item.value not in ("", null, -999.25)), None)

    def number(self, pattern: str, *, length: bool = False) -> float | None:
        item = self.item(pattern)
        found = item is not None and re.fullmatch(r"\s*(-?\d+\.?\d*)\s*([a-zA-Z]*)\.?\s*", str(item.value))
        return (
            float(found[1]) * ((metres_in(f"{item.unit} {found[2]}") or self.metres) if length else 1)
            if found
            else None
        )


def is_las(path: Path) -> bool:
    with path.open("rb") as stream:
        return bool(re.search(rb"(?im)^\W*~V(ersion)?\b", stream.read(4000).replace(b"\0", b"")))


def read_las(path: Path, depth_unit: str | None, notes: list[str], option: str = "depth_unit") -> Las:
    import lasio

    text = "\n".join(line for _, line in read_lines(path))
    if not re.search(r"(?m)^\s*~[Cc]|^\s*~Log_Def", text):
        raise InputError(f"{path.name} is not a LAS file: it has no section of curves. For arrays, use hw.Well.")
    logger = logging.getLogger("lasio")
    if not logger.handlers:
        logger.addHandler(logging.NullHandler())  # or each wrapped file would print a remark
    if comma := re.search(r"(?im)^\s*DLM\s*\.\s+(COMMA|TAB)", text):  # lasio miscounts the columns of these
        head, data = re.split(r"(?im)(?=^\s*~(?:A|Log_Data))", text.replace(comma[0], "DLM . SPACE"), maxsplit=1)
        text = head + data.replace(",", " ")
    try:
        content = lasio.read(io.StringIO(text))
        index, curve = np.asarray(content.index, float), content.curves[0]
    except Exception as error:  # lasio raises many kinds
        cause = (str(error).strip().splitlines() or [""])[-1][:120]
        raise InputError(f"{path.name} is damaged or cut short, and cannot be read as LAS ({cause}).") from error
    if not 2 <= len(index) <= MOST_SAMPLES:
        raise InputError(f"{path.name} holds {len(index)} depths, where 2 to {MOST_SAMPLES:,} are needed.")
    if re.match(r"e?time|twt|owt", curve.mnemonic, re.IGNORECASE):
        raise InputError(f"{path.name} is sampled in time. Export the logs against measured depth.")
    stated = {metres_in(str(unit)) for unit in (curve.unit, *(i.unit for i in content.well if i.mnemonic == "STRT"))}
    metres = metres_in(depth_unit or "") or (max(known) if len(known := set(filter(None, stated))) == 1 else None)
    if not metres:
        raise InputError(f"{path.name} gives no one unit for its depths. Pass {option}='m' or {option}='ft'.")
    _check_depths(path.name, index, content)
    usable = np.flatnonzero(np.abs(index + 999.25) > 1e-6)
    depth, first = np.unique(index[usable], return_index=True)
    notes += ["Converted the depths from feet."] * (metres == FOOT)
    return Las(path.name, content, depth * metres, usable[first], metres)


def _check_depths(name: str, index: Array, content: Any) -> None:
    """A missing value puts other curves into the column of depths, and lasio does not notice."""
    steps = np.diff(index[np.abs(index + 999.25) > 1e-6])
    if not np.isfinite(steps).all() or min(np.mean(steps > 0), np.mean(steps < 0)) > 0.01 or not steps.any():
        raise InputError(
            f"The depths of {name} do not run one way. A row may lack a value: look for it, or export it again."
        )


def chosen_log(las: Las, kind: str, mnemonic: str | None, unit: str | None, notes: list[str]) -> Array | None:
    """The "sonic" as m/s or the "density" as kg/m3, or None if the file has no such curve."""
    pattern, units = (_SONICS, _SONIC_UNITS) if kind == "sonic" else (_DENSITIES, _DENSITY_UNITS)
    curves = list(las.content.curves)[1:]
    if mnemonic:
        found = [
            curve for curve in curves if mnemonic.upper() in (curve.mnemonic.upper(), curve.original_mnemonic.upper())
        ]
    else:
        curves = [
            curve
            for curve in curves
            if not re.search(_NOT_THOSE, curve.descr, re.I) and not re.match(r"dts|dt4s|vs|drho", curve.mnemonic, re.I)
        ]
        found = [curve for curve in curves if re.fullmatch(pattern, curve.original_mnemonic, re.IGNORECASE)]
        described = r"sonic|compression|slowness|p.?wave" if kind == "sonic" else r"bulk density"
        found = found or [
            curve for curve in curves if _spelled(curve.unit) in units and re.search(described, curve.descr, re.I)
        ]
    readings = {curve.mnemonic: _live(las.values(curve)) for curve in found}
    counts = {name: int(np.isfinite(values).sum()) for name, values in readings.items()}
    if not any(counts.values()):
        if kind == "density" and not mnemonic:
            return None
        listed = ", ".join(curve.mnemonic for curve in las.content.curves[1:])
        raise InputError(
            f"{las.name} has no values for {mnemonic or 'a sonic'}. Pass {kind}=... to name one of: {listed}."
        )
    # The first in the file, unless another is much longer.
    curve = next(curve for curve in found if counts[curve.mnemonic] >= 0.9 * max(counts.values()))
    values, others = readings[curve.mnemonic], [name for name in counts if name != curve.mnemonic and counts[name]]
    unit, how = (unit, "") if unit else _unit_of(las.name, curve, kind, values, units)
    notes.append(
        f"The {kind} is {curve.mnemonic}, in {unit}{how}" + f", rather than {' or '.join(others)}" * bool(others) + "."
    )
    return np.asarray(units[unit](values))


def _live(values: Array) -> Array:
    """Files use other nulls than the one that they declare."""
    return np.where((values > 0) & (values < 1e6) & ~np.isin(values, (999.25, 9999, 9999.25, 99999)), values, np.nan)


def _spelled(unit: str) -> str | None:
    bare = re.sub(r"[\s^*.()]", "", str(unit).lower())
    return next((name for name, pattern in _SPELLINGS.items() if re.fullmatch(pattern, bare)), None)


def _unit_of(file: str, curve: Any, kind: str, values: Array, units: dict[str, Any]) -> tuple[str, str]:
    low, high = _USUAL[kind]
    middle, is_velocity = np.nanpercentile(values, [10, 90]), bool(re.match(r"v|p.?vel", curve.mnemonic, re.I))
    fitting = [name for name, convert in units.items() if low <= min(convert(middle)) and max(convert(middle)) <= high]
    stated = _spelled(curve.unit)
    if stated in units and low <= units[stated](np.nanmedian(values)) <= high:
        return stated, ""
    fitting = [name for name in fitting if kind != "sonic" or name.endswith("/s") == is_velocity] or fitting
    if stated is None and len(fitting) == 1:
        return fitting[0], " (judged from its values)"
    said = f"is labelled {curve.unit}, which does not fit its values" if stated else "has no unit that is known"
    offered = " or ".join(f"{kind}_unit={name!r}" for name in fitting or units)
    raise InputError(
        f"{curve.mnemonic} in {file} {said}: most lie from {middle[0]:.4g} to {middle[1]:.4g}. Pass {offered}."
    )


def place_of(las: Las) -> dict[str, Any]:
    """The well's name, location and elevation, as far as the header gives them."""
    x, y = las.number("X|XCOORD|XWELL|X_COORD|EAST|EASTING"), las.number("Y|YCOORD|YWELL|Y_COORD|NORTH|NORTHING")
    if both := re.search(
        r"X\s*[=:]\s*(-?[\d.]+).*Y\s*[=:]\s*(-?\d+\.?\d*)", str(getattr(las.item("LOC"), "value", "")), re.I
    ):
        x, y = float(both[1].rstrip(".")), float(both[2])
    return {
        "name": str(getattr(las.item("WELL"), "value", "")).strip() or Path(las.name).stem,
        "location": (x, y) if x and y else None,
        "elevation": las.number("EREF|EKB|KB|RKB|EDF|DF|DFE|ERT", length=True) or None,
    }
