"""Traces and horizons from text tables, OpendTect's exports included."""

from pathlib import Path

import numpy as np

from ..values import checks
from ..values.checks import Array, InputError
from ..values.selection import Horizon
from .arrays import seconds_per_unit
from .paths import PathLike, existing_file
from .reader import ArrayReader
from .text import Table, parse_table, read_lines, uniform_step

TIME_NAME = r"^\W*(time|twt|t\b|t_|z\b|z_)"
_NO_PICK = (-999.25, -999, -9999, -99999, -999999)


def read_trace_table(path: Path, *, layout: str | None = None, decimal: str | None = None) -> ArrayReader:
    checks.choice("layout", layout, (None, "rows", "columns", "opendtect"))
    table = parse_table(read_lines(path), path.name, decimal)
    values = table.values
    if table.column(r"^\W*depth") == 0:
        raise InputError(f"The vertical axis of {path.name} is depth, and a wavelet needs time. Convert it first.")
    time = table.column(TIME_NAME)
    timed = time is not None and values.shape[1] > 1 and not (time and uniform_step(values[:, time]) is None)
    if timed and time:
        values = np.c_[values[:, time], np.delete(values, time, axis=1)]
    if layout == "opendtect" or (layout is None and not timed and _starts_with_positions(values)):
        return _opendtect(table, path)
    if table.first_row is not None:
        raise InputError(f"The first row of numbers in {path.name} is shorter than the rest. Complete or remove it.")
    step = uniform_step(values[:, 0]) if values.shape[1] > 1 and (timed or len(values) > 3) else None
    if timed and step is None:
        raise InputError(f"The times in {path.name} do not rise evenly. Look for a missing or repeated row.")
    if step is not None:
        unit = table.seconds_per_unit(time or 0) or seconds_per_unit(step) or (1e-3 if timed else None)
        if unit and layout != "rows":
            return ArrayReader(values[:, 1:].T, "text table, a column per trace", step * unit, values[0, 0] * unit)
        values = values[:, 1:]  # a counter
    if len(values) > 1 and values.shape[1] > 3 and (step := uniform_step(values[0])):
        if (unit := seconds_per_unit(step)) and layout != "columns":
            return ArrayReader(values[1:], "text table, a row per trace", step * unit, values[0, 0] * unit)
        values = values[1:]
    layout = layout or _orientation(values, table, path)
    return ArrayReader(values if layout == "rows" else values.T, f"text table, a {layout[:-1]} per trace")


def _starts_with_positions(values: Array) -> bool:
    """Two columns of whole numbers that step through a survey, one line after another."""
    if values.shape[1] < 4 or len(values) < 2:
        return False
    positions = values[:, :2]
    if not (np.isfinite(positions).all() and (positions == positions.round()).all() and (positions > 0).all()):
        return False
    steps = np.diff(positions, axis=0)
    return bool(
        np.mean(np.count_nonzero(steps, axis=1) == 1) >= 0.5 and steps.any(axis=1).all() and not steps.all(axis=0).all()
    )


def _opendtect(table: Table, path: Path) -> ArrayReader:
    """A row per trace after its inline and crossline. An optional first row gives start, step and count."""
    values = table.values
    if not np.isfinite(values[:, :2]).all() or values.shape[1] < 3:
        raise InputError(f"The rows of {path.name} do not start with inline and crossline. Pass another layout=...")
    numbers = {"inline": values[:, 0].astype(int), "crossline": values[:, 1].astype(int)}
    reader = ArrayReader(values[:, 2:], "OpendTect text", numbers=numbers)
    if table.first_row is not None:
        start, step, count = table.first_row
        if count not in (values.shape[1] - 2, values.shape[1] - 4):  # x and y may follow the line numbers
            raise InputError(f"{path.name} announces {count:g} samples a trace but holds {values.shape[1] - 2}.")
        unit = seconds_per_unit(step) or 1e-3
        reader = ArrayReader(values[:, -int(count) :], "OpendTect text", step * unit, start * unit, numbers)
    return reader


def _orientation(values: Array, table: Table, path: Path) -> str:
    """Seismic data oscillate along time and not along the line."""
    if 1 in values.shape:
        return "rows" if len(values) == 1 else "columns"
    along_rows, along_columns = _oscillates(values), _oscillates(values.T)
    if along_rows != along_columns:
        return "rows" if along_rows else "columns"
    if table.column(r"^tr") is not None and len(values) > values.shape[1]:
        return "columns"
    if not table.names and values.shape[1] >= 4 * len(values):
        return "rows"
    raise InputError(
        f"{path.name} has {len(values)} rows of {values.shape[1]} values, and nothing shows which way time runs. "
        "Pass layout='rows' or layout='columns' to say which holds a trace."
    )


def _oscillates(rows: Array) -> bool:
    if rows.shape[1] < 24:
        return False
    usable = np.where(np.abs(rows) < 1e29, rows, 0)[:: max(1, len(rows) // 100)]
    usable = usable - usable.mean(axis=1, keepdims=True)
    lagged = [np.sum(usable[:, lag:] * usable[:, : rows.shape[1] - lag]) for lag in range(min(40, rows.shape[1] // 4))]
    return bool(min(lagged) < -max(0.1, 6 / np.sqrt(usable.size)) * lagged[0])


def load_horizon(path: PathLike, *, unit: str | None = None, decimal: str | None = None) -> Horizon:
    """Read picks from rows of (inline, crossline, ..., time), or along a 2-D line of (trace, time).

    `unit` is "s" or "ms". By default it comes from the column's name, or else picks beyond 20 are taken
    as milliseconds. A first column named cdp or crossline is matched to that header.
    """
    file = existing_file(path)
    checks.choice("unit", unit, (None, "s", "ms"))
    table = parse_table(read_lines(file), file.name, decimal)
    values = table.values
    if values.shape[1] < 2:
        raise InputError(f"{file.name} needs columns of inline, crossline and time, or of trace and time.")
    time = table.column(TIME_NAME)
    time = values.shape[1] - 1 if time is None else time
    patterns = {
        "inline": r"^\W*(in.?line|iline|il\b|inl\b)",
        "crossline": r"^\W*(cross.?line|x.?line|xl\b|crl\b)",
        "cdp": "cdp|cmp",
        "trace": "trace",
    }
    named = {name: column for name, pattern in patterns.items() if (column := table.column(pattern)) is not None}
    if time in named.values():
        raise InputError(f"{file.name} has no column of time: it holds {', '.join(table.names)}.")
    others = [column for column in range(values.shape[1]) if column != time]
    if {"inline", "crossline"} <= named.keys():
        columns = {name: named[name] for name in ("inline", "crossline")}
    elif named:
        columns = dict([next(iter(named.items()))])
    else:
        columns = {"trace": others[0]} if len(others) == 1 else {"inline": others[0], "crossline": others[1]}
    picked = values[(np.abs(values[:, time]) < 1e29) & ~np.isin(values[:, time], _NO_PICK)]
    positions = picked[:, list(columns.values())]
    if not len(picked) or not np.isfinite(positions).all() or (positions != positions.round()).any():
        raise InputError(
            f"{file.name} holds no picks at whole {' and '.join(columns)} numbers. Export those, not x and y."
        )
    if len(np.unique(positions, axis=0)) < len(np.unique(np.c_[positions, picked[:, time]], axis=0)):
        raise InputError(f"{file.name} picks one place at two times. Export one horizon at a time.")
    times = np.abs(picked[:, time]) if (picked[:, time] <= 0).all() else picked[:, time]  # some count upward
    scale = (
        {"s": 1.0, "ms": 1e-3}.get(unit or "") or table.seconds_per_unit(time) or (1e-3 if times.max() > 20 else 1.0)
    )
    arguments = {"path": str(file.resolve()), "unit": unit, "decimal": decimal}
    return Horizon(dict(zip(columns, positions.T.astype(int), strict=True)), times * scale, arguments)
