"""Find what a file's logs are sampled against, and part its rows into runs."""

import re
from dataclasses import dataclass

import numpy as np

from ...values.checks import Array, InputError
from ...values.messages import give, setting
from ...values.place import FOOT, LENGTHS, REFERENCES, Place
from ..tables.matching import is_superseded, says
from ..tables.quantities import LOG_DEPTH, LOG_TIME, ONE_WAY
from ..tables.table import Table
from ..tables.units import index_unit, seconds_in
from .depths import downward, references_named
from .log_files import Curve, LogFile

TIME = "time"
_LONGEST_RECORD, _COARSEST_STEP = 12.0, 0.011  # s, of logs in seismic time
_FEWEST_IN_A_RUN, _MOST_RUNS = 20, 50  # more restarts, or shorter runs, are other curves in the column of depths
_HALF_FOOT = 0.1524  # m; nobody logs at this step in feet
_LOG_SPACING = 10.0  # m between the checkshots taken from a log of time


def depth_name(curve: Curve) -> str:
    """Its mnemonic, with its description where only that says what it is measured from."""
    name = curve.entry.mnemonic.lower()
    explains = len(references_named(name)) != 1 and says(
        "vertical|tvd|sub sea|sea level|msl|measured", curve.entry.description
    )
    return f"{name} {curve.entry.description.lower()}" if explains else name


def time_curves(file: LogFile) -> list[Curve]:
    """Those that may hold seismic time, and not the clock's."""
    timed = (each for each in file.curves if not each.fault and np.isfinite(each.raw).any())
    return [each for each in timed if LOG_TIME.is_in(each.entry.column()) and not says("hh|date", each.entry.unit)]


@dataclass(frozen=True, eq=False)
class Index:
    """`scale` makes metres of it, or for the reference TIME two-way seconds."""

    curve: Curve
    reference: str
    scale: float

    @property
    def metres(self) -> float:
        """The likeliest unit of any other length in the file."""
        return FOOT if self.reference != TIME and round(FOOT / self.scale, 6) in (1, 10, 12, 120) else 1.0

    @property
    def in_words(self) -> str:
        where = f"({self.curve.label} in {self.curve.file})"
        if self.reference == TIME:
            return f"The logs are sampled in time {where}, so their depths come from the sonic and are rough."
        unit = {1.0: "metres", FOOT: "feet"}.get(self.scale, f"units of {self.curve.entry.unit}")
        return f"The logs are against {REFERENCES[self.reference]} in {unit} {where}."

    def depths(self, place: Place, rock: Array | None, notes: list[str]) -> Array:
        """Along the hole. Logs may run either way, but `rock` (velocity or density) rises with depth."""
        values, file, hint = self.curve.values * self.scale, self.curve.file, 0
        if rock is not None and (known := np.isfinite(values + rock)).any():
            hint = int(np.sign((values[known] - values[known].mean()) @ rock[known]))
        sign = downward(values, self.curve.label.lower(), self.reference, place, file, hint) or 1
        notes += [f"Took {self.curve.label} in {file} to count upward."] if sign < 0 else []
        return place.along_hole(sign * values, self.reference, file)


def index_of(file: LogFile, depth_unit: str | None, option: str = "depth_unit") -> Index:
    if not file.curves or len(file.curves[0].raw) < 2:
        raise InputError(f"{file.name} holds {len(file.curves[0].raw) if file.curves else 0} depths, and logs need 2.")
    first = file.curves[0]
    depths = [each for each in file.curves if each is first or _is_a_depth(each)]
    kinds = {each: found for each in depths if (found := references_named(depth_name(each)))}
    current = {each: found for each, found in kinds.items() if not is_superseded(each.entry.mnemonic)}
    kinds = current or kinds
    curve = next((each for each in kinds if kinds[each][0] == "md"), next(iter(kinds), None))
    if curve is None and (times := time_curves(file)) and (times[0] is first or not file.header):
        return Index(times[0], TIME, _two_way_seconds(times[0]))
    if curve is None and says("^(e?tim|date)", first.entry.mnemonic):
        raise InputError(f"{file.name} is sampled by the clock, and has no curve of depth. Export it against depth.")
    curve = curve or first
    if not np.isfinite(curve.values).any():
        raise InputError(f"{curve.label} in {file.name} holds no depths. Export the logs again.")
    possible = kinds.get(curve, ("md",))
    reference = "tvdss" if len(possible) == 2 and np.nanmedian(curve.values) < 0 else possible[0]
    return Index(curve, reference, LENGTHS[depth_unit] if depth_unit else _metres(file, curve, option))


def _is_a_depth(curve: Curve) -> bool:
    return LOG_DEPTH.is_in(curve.entry.mnemonic) and not curve.fault and np.isfinite(curve.raw).mean() > 0.9


def _metres(file: LogFile, curve: Curve, option: str) -> float:
    start = file.entry("STRT") if curve is file.curves[0] else None
    labels = [label for label in (curve.entry.unit, start.unit if start else "") if label]
    stated = set(filter(None, map(index_unit, labels)))
    if len(stated) == 1:
        return stated.pop()
    if not labels and np.isclose(np.nanmedian(np.abs(np.diff(curve.values))), _HALF_FOOT, atol=1e-4):
        return 1.0
    said = f": it says {' and '.join(labels)}" if labels else ""
    raise InputError(
        f"{file.name} gives no one unit for its depths{said}. "
        + give(option, "m")
        + " or "
        + setting(option, "ft")
        + "."
    )


def _two_way_seconds(curve: Curve) -> float:
    largest, step = np.nanmax(np.abs(curve.raw)), np.nanmedian(np.abs(np.diff(curve.raw)))
    seconds = seconds_in(curve.entry.unit) or (1e-3 if largest > _LONGEST_RECORD else 1.0)
    if largest * seconds > _LONGEST_RECORD or not step * seconds < _COARSEST_STEP:
        raise InputError(
            f"{curve.file} is sampled in a time that runs to {largest * seconds:g} s, which is the clock's and not the "
            "seismic's. Export the logs against depth."
        )
    one_way = says(ONE_WAY, f"{curve.entry.mnemonic} {curve.entry.description}")
    return seconds * (2 if one_way else 1) * (-1 if np.nanmedian(curve.raw) < 0 else 1)


def runs_of(index: Array, file: str) -> list[Array]:
    """The rows of each run, from the top down. A run ends where the index jumps back."""
    rows = np.flatnonzero(np.isfinite(index))
    steps = np.diff(index[rows])
    usual = np.median(steps[steps != 0]) if steps.any() else 0
    back = steps * np.sign(usual) < 0
    runs = np.split(rows, np.flatnonzero(back & (np.abs(steps) > _FEWEST_IN_A_RUN * abs(usual))) + 1)
    if len(runs) > _MOST_RUNS or min(map(len, runs)) < _FEWEST_IN_A_RUN:
        runs = [rows]
    if not usual or back.sum() - (len(runs) - 1) > 0.01 * len(steps):
        raise InputError(
            f"The depths of {file} do not run one way. A row may lack a value: look for it, or export it again."
        )
    return [run[np.unique(index[run], return_index=True)[1]] for run in runs]


def table_of(file: LogFile, index: Index, times: list[Curve]) -> Table:
    """Its depths of every kind and these times, as a table of checkshots."""
    others = [each for each in file.curves if each is not index.curve and _is_a_depth(each)]
    own = {"tvd": "tvdkb"}.get(index.reference, index.reference)
    names = [f"{own} m", *(f"{depth_name(each)} {each.entry.unit}" for each in others)]
    for each in times:
        said = re.findall(r"(?i)(?:one|two).?way|\b(?:un)?corrected|observed|raw|vertical", each.entry.description)
        names.append(" ".join([each.entry.mnemonic, *said, each.entry.unit]))
    depths = index.curve.values * index.scale
    values = np.column_stack([depths, *(each.raw for each in (*others, *times))])
    rows = np.flatnonzero(np.isfinite(depths) & (np.isfinite(times[0].raw) if times else True))
    if len(rows) > 500:
        rows = rows[np.argsort(depths[rows], kind="stable")]
        rows = rows[np.diff(depths[rows] // _LOG_SPACING, prepend=-np.inf) > 0]
    return Table(
        file.name, values[rows], rows + 1, [name.lower() for name in names], False, [], None, {}, "checkshot_columns"
    )
