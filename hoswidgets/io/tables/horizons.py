"""Horizons from text, as OpendTect, Petrel, Kingdom, Charisma and DecisionSpace export them."""

import re
from typing import Any

import numpy as np

from ...values import checks
from ...values.checks import Array, InputError
from ...values.messages import give, setting
from ...values.selection import Horizon
from ..paths import PathLike, existing_file
from .matching import says
from .quantities import DEPTH_AXIS, ONE_WAY, POSITIONS, TIME
from .table import Table, parse_table
from .text import Line, read_lines
from .units import SECONDS, metres_in, seconds_in, unit_name

_LONGEST_RECORD = 20  # seconds; larger picks are milliseconds
_LARGEST_LINE_NUMBER = 50_000  # map coordinates are larger
_FAR_FROM_PICKS = 10  # a value this many times every other is no pick
_NINES = re.compile(r"9{3,}0*(\.(25|9+|0))?|3276[78]\.0")  # how packages spell "no value"
_SAYS_DEPTH = r"(domain|z.?type|(z|vertical).?units?)[\W_]+(is\W+)?(depth|tvd\w*|m|ft|feet|met(er|re)s?)\b"
_SAYS_NULL = r"(?:null|undef[a-z]*|missing)(?:.?value)?[\s_:=>-]*?(-?\d+\.?\d*(?:e[-+]?\d+)?)"
_IESX_PICK = re.compile(r"\s*(\S+E[-+]\d\d)\s*(\S+E[-+]\d\d)[ \d]{6}\s*(-?\d+\.\d\d)")
_SAYS_UNIT = r"(?:time|twt|z|horizon\w*)[\W_]*units?[\W_]+(?:is\W+)?([a-z]+)"


def load_horizon(
    path: PathLike,
    *,
    unit: str | None = None,
    decimal: str | None = None,
    columns: Any = None,
    null: float | None = None,
) -> Horizon:
    """Read picks of time, placed by inline and crossline, by x and y, or along a 2-D line by trace or cdp.

    `columns` names the file's columns, as in "x, y, inline, crossline, time"; "-" skips one. `unit` is "s" or
    "ms", and `null` a value that marks a missing pick. The result's `notes` list whatever had to be assumed.
    """
    file = existing_file(path)
    checks.choice("unit", unit, (None, "s", "ms"))
    lines_read, notes = _plain(read_lines(file), file.name), list[str]()
    table = parse_table(lines_read, file.name, decimal, columns=columns, gaps=True)
    if table.values.shape[1] < 2:
        raise InputError(f"{file.name} needs columns of inline, crossline and time, or of trace and time.")
    roles = _roles(table, notes)
    time = roles.pop("time")
    _refuse_depth(table, time, said_time=unit is not None or table.named_by_user)
    picked = _picked(table, table.values[:, time], null, notes)
    notes += table.note_gaps(np.isfinite(table.values[:, time]), "pick")
    places = {name: table.values[picked, column] for name, column in roles.items()}
    times, lines = table.values[picked, time], table.lines[picked]
    if times.max() <= 0:
        times = -times
        notes.append("Took the negative picks for times that count upward.")
    times = times * _seconds_per_unit(table, time, unit, times, notes)
    if says(ONE_WAY, table.name_of(time)):
        times = 2 * times
        notes.append("Doubled the picks, which are one-way times.")
    coordinates: dict[str, Array] = {name: places.pop(name) for name in ("x", "y") if name in places}
    _check_places(file.name, places or coordinates, times, lines, whole=bool(places))
    arguments = {"path": str(file.resolve()), "unit": unit, "decimal": decimal, "columns": columns, "null": null}
    numbers = {name: values.astype(int) for name, values in places.items()}
    return Horizon(numbers or coordinates, times, arguments, coordinates if numbers else None, tuple(notes))


def _plain(lines: list[Line], file: str) -> list[Line]:
    """An IESX export as a table of x, y and z, which it holds in fixed columns. Any other stays as it is."""
    profiles = [(number, text) for number, text in lines if re.match(r"PROFILE\s.*\sTYPE\s", text)]
    if not profiles:
        return lines
    if len(held := dict.fromkeys(text.partition(" TYPE ")[0][7:].strip() for _, text in profiles)) > 1:
        raise InputError(f"The IESX file {file} holds the horizons {', '.join(held)}. Export one at a time.")
    (number, title), rows = profiles[0], []
    unit = title.split()[-1].lower()
    for at, text in lines:
        if at > number and not re.match("PROFILE|SNAPPING|EOD", text):
            if not (found := _IESX_PICK.match(text)):
                raise InputError(f"Line {at} of the IESX file {file} does not start with x, y, two codes and a pick.")
            rows.append((at, ",".join(found.groups())))
    return [(number, f"x,y,depth ({unit})" if unit in ("m", "ft") else f"x,y,time ({unit})"), *rows]


def _ask(table: Table, doubt: str) -> InputError:
    first = ", ".join(f"{value:.10g}" for value in table.values[0, :8])
    doubt = f"does not say {doubt}: line {table.lines[0]} holds {first}"
    return table.ask(doubt, "from inline, crossline, x, y, cdp, trace and time")


def _roles(table: Table, notes: list[str]) -> dict[str, int]:
    """The column of the time, and of each thing that places a pick."""
    sought = POSITIONS | {"time": TIME}
    roles = {name: column for name, each in sought.items() if (column := table.column(each, notes)) is not None}
    if "inline" in roles and "crossline" not in roles and "trace" in roles:  # Kingdom's and Landmark's words
        roles["crossline"] = roles.pop("trace")
    if "time" not in roles and (empty := table.columns(TIME)):
        roles["time"] = empty[0]
    if "time" not in roles and (depths := table.columns(DEPTH_AXIS)):
        raise InputError(
            f"{table.file} holds depth, in {table.names[depths[0]]!r}, and a window needs time. Convert it first."
        )
    stated = set(roles)
    free = [column for column in range(table.values.shape[1]) if column not in {*roles.values(), *table.skipped}]
    if not table.named_by_user:
        _fill_in(table, roles, free)
    for pair in (("inline", "crossline"), ("x", "y")):
        if not roles.keys() >= set(pair):
            # One line number alone places a pick only along a 2-D line.
            roles = {n: c for n, c in roles.items() if n not in pair or (n not in "xy" and roles.keys() == {n, "time"})}
    order = next((each for each in (("inline", "crossline"), ("cdp",), ("trace",)) if roles.keys() >= set(each)), None)
    roles = {n: c for n, c in roles.items() if order is None or n in (*order, "x", "y", "time")}
    if "time" not in roles or len(roles) < 2:
        raise _ask(table, "which column is the time" if "time" not in roles else "which columns place the picks")
    if guessed := sorted(roles.keys() - stated, key=roles.__getitem__):
        notes.append(f"Took column {', '.join(f'{roles[name] + 1} for {name}' for name in guessed)}.")
    return roles


def _fill_in(table: Table, roles: dict[str, int], free: list[int]) -> None:
    """Add the unnamed columns to `roles` where they have one reading: pairs that place a pick, then its time."""
    if any(table.names) and roles.keys() - {"time"} and (len(free) != 3 or any(map(table.name_of, free))):
        # The places are named. A lone other column is the time, unless its name says otherwise.
        if "time" not in roles and len(free) == 1 and not re.search("amp|attr|order|conf|qual", table.names[free[0]]):
            roles["time"] = free[0]
        return
    if "time" not in roles:
        if len(free) not in (2, 3, 5):
            return
        roles["time"] = free.pop()
    if len(free) == 1:
        roles["trace"] = free[0]
        return
    for first in free[:4:2] if len(free) in (2, 4) else ():
        pair = table.values[:, first : first + 2]
        pair = pair[np.isfinite(pair).all(axis=1)]
        numbers = (pair == pair.round()).all() and np.abs(pair).max(initial=0) < _LARGEST_LINE_NUMBER
        kind = ("inline", "crossline") if numbers else ("x", "y")
        second = len(roles) > 1
        if kind[0] in roles or (second and not numbers and np.abs(pair).max(axis=0).min() < _LARGEST_LINE_NUMBER):
            raise _ask(table, "what its columns are")
        roles.update(zip(kind, (first, first + 1), strict=True))


def _refuse_depth(table: Table, time: int, said_time: bool) -> None:
    name = table.name_of(time)
    stated = metres_in(name) or (not re.search("time|twt", name) and not seconds_in(name) and table.says(_SAYS_DEPTH))
    if stated and not said_time:
        raise InputError(
            f"{table.file} says that its picks are depth, and a window needs time. Convert it first, or if they "
            "are time after all, " + give("unit", "ms") + " or " + setting("unit", "s") + "."
        )


def _picked(table: Table, times: Array, null: float | None, notes: list[str]) -> Array:
    """Which rows hold a pick. A value marks a missing one if it looks like a marker and lies apart from the rest."""
    picked = np.abs(times) < 1e29
    if null is not None:
        picked &= times != checks.number("null", null)
    elif stated := table.says(_SAYS_NULL):
        picked &= times != float(stated[1])
    values = np.unique(times[picked])
    nines = np.array([bool(_NINES.fullmatch(str(abs(value)))) for value in values.tolist()], bool)
    real = values[~nines]
    reach = max(np.ptp(real), 0.1 * np.abs(real).max()) if len(real) else 0
    nulls = values[nines & ((values < real.min(initial=np.inf) - reach) | (values > real.max(initial=-np.inf) + reach))]
    rest = np.setdiff1d(values, nulls)
    for _ in range(2):
        if len(rest) > 1 and (odd := _stray(rest, times)) is not None:
            nulls, rest = np.r_[nulls, odd], rest[rest != odd]
    if len(nulls):
        notes.append(f"Took {' and '.join(f'{value:.10g}' for value in nulls)} for a missing pick.")
    if not len(rest):
        raise InputError(f"{table.file} holds no picks: every time in it is missing.")
    if rest[0] < 0 < rest[-1]:
        line = table.lines[np.flatnonzero(times == rest[0 if np.median(rest) > 0 else -1])[0]]
        raise InputError(
            f"{table.file} has picks of both signs, as on line {line}. Correct them, or "
            + give("null")
            + " if that value marks a missing pick."
        )
    return np.isin(times, rest)


def _stray(values: Array, times: Array) -> float | None:
    """The largest of these sorted values if it dwarfs the others, or a lone one that lacks their sign."""
    by_size = values[np.argsort(np.abs(values))]
    alike = abs(by_size[-2]) < _FAR_FROM_PICKS * abs(by_size[0]) or len(values) > 2
    outnumbered = len(values) > 2 or np.sum(times == by_size[-1]) < np.sum(times == by_size[0])
    if abs(by_size[-1]) > _FAR_FROM_PICKS * abs(by_size[-2]) > 0 and alike and outnumbered:
        return float(by_size[-1])
    if values[0] <= 0 < values[1] and (len(values) > 2 or values[0] in (0, -1)):
        return float(values[0])
    return float(values[-1]) if values[-2] < 0 <= values[-1] and (len(values) > 2 or not values[-1]) else None


def _seconds_per_unit(table: Table, time: int, unit: str | None, times: Array, notes: list[str]) -> float:
    said = table.says(_SAYS_UNIT)
    scale = SECONDS.get(unit or "") or seconds_in(table.name_of(time)) or (said and SECONDS.get(said[1].lower()))
    if scale:
        return scale
    large = times > _LONGEST_RECORD
    if times.max() > 1e3 * _LONGEST_RECORD or (large.any() and np.median(times) <= _LONGEST_RECORD):
        raise InputError(
            f"The picks of {table.file} run from {times.min():g} to {times.max():g}, which fits neither seconds "
            "nor milliseconds. "
            + give("unit", "s")
            + " or "
            + setting("unit", "ms")
            + ", and "
            + setting("null")
            + " if a value marks a missing pick."
        )
    scale = 1e-3 if large.any() else 1.0
    notes.append(f"Took the picks, from {times.min():g} to {times.max():g}, for {unit_name(scale)}.")
    return scale


def _check_places(file: str, places: dict[str, Array], times: Array, lines: Array, whole: bool) -> None:
    rows, what = np.column_stack(list(places.values())), " and ".join(places)
    bad = ~(np.abs(rows) < 2**31) | (whole & (rows != rows.round()))
    if bad.any():
        kind = "whole " * whole
        raise InputError(
            f"Line {lines[bad.any(axis=1).argmax()]} of {file} lacks {kind}numbers for its {what}. Correct it, or "
            + give("columns")
            + " if those columns are something else."
        )
    order = np.lexsort(rows.T)
    clashes = np.flatnonzero((np.diff(rows[order], axis=0) == 0).all(axis=1) & (np.diff(times[order]) != 0))
    if len(clashes):
        first, second = lines[order[clashes[0] : clashes[0] + 2]]
        raise InputError(
            f"Lines {first} and {second} of {file} pick one {what} at two times. Export one horizon at a time, "
            "or " + give("columns") + " if other columns place the picks."
        )
