"""Traces from text tables, OpendTect's exports included."""

from pathlib import Path
from typing import Any

import numpy as np

from ...values import checks
from ...values.checks import Array, InputError
from ...values.messages import give, setting
from ..reader import ArrayReader
from .quantities import COUNTER, DEPTH_AXIS, POSITIONS, TIME
from .table import Table, parse_table
from .text import read_lines
from .units import guessed_unit, metres_in, seconds_in, uniform_step, unit_name

LAYOUTS = ("rows", "columns", "opendtect")
_FEWEST_FOR_AN_AXIS = 4  # fewer values may rise evenly by chance
_STEADY = 0.2  # a coordinate varies by less than this share of its size, and a seismic sample by far more


def read_trace_table(
    path: Path, *, layout: str | None = None, decimal: str | None = None, columns: Any = None
) -> ArrayReader:
    checks.choice("layout", layout, (None, *LAYOUTS))
    table = parse_table(read_lines(path), path.name, decimal, columns=columns)
    times = table.columns(TIME)
    if metres_in(table.names[times[0]]) if times else table.columns(DEPTH_AXIS):
        raise InputError(f"The vertical axis of {path.name} is depth, and a wavelet needs time. Convert it first.")
    time = table.column(TIME, []) if table.values.shape[1] > 1 and len(times) <= 2 else None  # more name traces
    if time is None and (headers := _named_headers(table)) and layout != "columns":
        return _with_headers(table, headers, "text table, a row per trace")
    if layout == "opendtect" or (layout is None and time is None and _starts_with_positions(table.values)):
        return _opendtect(table)
    if table.first_row is not None:
        raise InputError(
            f"The first row of numbers in {path.name}, above line {table.lines[0]}, is shorter than the rest. "
            "Complete or remove it."
        )
    return _timed(table, time) if time is not None else _untimed(table, layout)


def _others(table: Table) -> list[int]:
    """The columns that the names do not mark as something other than samples."""
    axes = [
        column for each in (TIME, COUNTER, DEPTH_AXIS) if len(found := table.columns(each)) <= 2 for column in found
    ]
    kept = sorted(set(range(table.values.shape[1])) - {*axes, *table.skipped})
    if not kept:
        raise InputError(f"{table.file} has no column of samples: it holds {', '.join(table.names)}.")
    return kept


def _is_ramp(values: Array) -> bool:
    return len(values) >= _FEWEST_FOR_AN_AXIS and uniform_step(values) is not None


def _timed(table: Table, time: int) -> ArrayReader:
    """A column per trace, beside one that is named as time."""
    step, stated = table.step_of(time), seconds_in(table.names[time])
    counts = "sample" in table.names[time] and not stated
    traces = [column for column in _others(table) if table.names[column] or not _is_ramp(table.values[:, column])]
    traces = sorted(set(traces) - set(_named_headers(table).values())) or traces
    reader = ArrayReader(table.values[:, traces].T, "text table, a column per trace")
    return _on_axis(reader, table.values[0, time], step, stated or (None if counts else guessed_unit(step)), not stated)


def _on_axis(reader: ArrayReader, first: float, step: float, unit: float | None, guessed: bool) -> ArrayReader:
    if unit:
        reader.dt, reader.t0 = step * unit, float(first) * unit
        reader.assumed += [f"Took the axis, with its step of {step:g}, for time in {unit_name(unit)}."] * guessed
    else:
        reader.no_dt = f"has an axis with a step of {step:g}, which may count samples and states no unit"
    return reader


def _untimed(table: Table, layout: str | None) -> ArrayReader:
    """An unnamed first column or row that rises evenly is an axis. With a step of 1 it may only count."""
    kept = _others(table)
    values, down, across = table.values[:, kept], None, None
    if values.shape[1] > 1 and _is_ramp(values[:, 0]):
        down, values = (None if table.name_of(kept[0]).strip() else values[:, 0]), values[:, 1:]
    if len(values) > 1 and _is_ramp(values[0]):
        across, values = values[0], values[1:]
    elif len(table.names) >= _FEWEST_FOR_AN_AXIS:
        across = _axis_in_names(table.names[-values.shape[1] :])
    axes = {"columns": down, "rows": across}
    steps = {way: step for way, axis in axes.items() if axis is not None and (step := uniform_step(axis))}
    timed = [way for way, step in steps.items() if step != 1 and guessed_unit(step)]
    counted = any("sample" in table.names[column] for column in table.columns(COUNTER)[:1])
    seen = _by_oscillation(values)
    chosen = layout or ("columns" if counted else seen or (timed[0] if len(timed) == 1 else _by_shape(values, table)))
    reader = ArrayReader(values if chosen == "rows" else values.T, f"text table, a {chosen[:-1]} per trace")
    reader.assumed += [f"Took each {chosen[:-1]} for a trace."] * (not layout and not counted and 1 not in values.shape)
    if (axis := axes[chosen]) is not None and chosen in steps:
        _on_axis(reader, axis[0], steps[chosen], guessed_unit(steps[chosen]) if chosen in timed else None, True)
    return reader


def _axis_in_names(cells: list[str]) -> Array | None:
    try:
        return np.array([float(cell) for cell in cells])
    except ValueError:
        return None


def _named_headers(table: Table) -> dict[str, int]:
    """Columns that place each row's trace. Many of one name are traces themselves, as in "cdp 1, cdp 2"."""
    found = {name: table.columns(quantity) for name, quantity in POSITIONS.items()}
    headers = {name: columns[0] for name, columns in found.items() if len(columns) == 1}
    # A table with a column per trace may call those x and y.
    steady = all(_is_whole(column := table.values[:, index]) or _is_steady(column) for index in headers.values())
    return headers if steady and len(headers) < table.values.shape[1] else {}


def _is_whole(values: Array) -> bool:
    return bool((np.abs(values) < 2**31).all() and (values == values.round()).all() and (values >= 0).all())


def _is_steady(values: Array) -> bool:
    return bool((np.abs(values) < 1e29).all() and np.ptp(values) < _STEADY * np.abs(values).min())


def _with_headers(table: Table, headers: dict[str, int], kind: str) -> ArrayReader:
    numbers = {name: table.values[:, column] for name, column in headers.items() if name != "trace"}
    numbers = {name: row if name in ("x", "y") else row.astype(int) for name, row in numbers.items()}
    skipped = {*headers.values(), *table.skipped}
    kept = [column for column in range(table.values.shape[1]) if column not in skipped]
    reader = ArrayReader(table.values[:, kept], kind, numbers=numbers)
    if table.first_row is not None:
        start, step, count = table.first_row
        if count != len(kept):
            raise InputError(f"{table.file} announces {count:g} samples a trace but holds {len(kept)}.")
        return _on_axis(reader, start, step, guessed_unit(step), True)
    axis = _axis_in_names([table.name_of(column) for column in kept])
    if axis is not None and (step := uniform_step(axis)):
        _on_axis(reader, axis[0], step, guessed_unit(step) if step != 1 else None, True)
    return reader


def _steps_through_a_survey(positions: Array) -> bool:
    """Two columns of whole numbers, one line after another."""
    if not _is_whole(positions) or not positions.all():
        return False
    steps = np.diff(positions, axis=0)
    return bool(
        np.mean(np.count_nonzero(steps, axis=1) == 1) >= 0.5 and steps.any(axis=1).all() and not steps.all(axis=0).all()
    )


def _are_coordinates(pair: Array, samples: Array) -> bool:
    steady = (
        samples.size and all(map(_is_steady, pair.T)) and not _is_steady(samples[:, 0] if len(pair) > 1 else samples)
    )
    return bool(steady and np.abs(pair).min() > np.abs(np.where(np.abs(samples) < 1e29, samples, 0)).max())


def _starts_with_positions(values: Array) -> bool:
    if values.shape[1] < 4 or len(values) < 2:
        return False
    pair = values[:, :2]
    return (
        _steps_through_a_survey(pair)
        or _steps_through_a_survey(values[:, 2:4])
        or _are_coordinates(pair, values[:, 2:])
    )


def _opendtect(table: Table) -> ArrayReader:
    """A row per trace after its inline and crossline, its x and y, or both. A first row may give the sampling."""
    values = table.values
    if not (np.abs(values[:, :2]) < 1e29).all() or values.shape[1] < 3:
        raise InputError(
            f"The rows of {table.file} do not start with inline and crossline. "
            + give("layout")
            + " to read it another way."
        )
    first, second, rest = values[:, :2], values[:, 2:4], values[:, 4:]
    announced = table.first_row is not None and table.first_row[2] == rest.shape[1]
    order = ["inline", "crossline"]
    if not _steps_through_a_survey(first) and _steps_through_a_survey(second):
        order = ["x", "y", *order]
    elif announced or _are_coordinates(second, rest):
        order += ["x", "y"]
    elif not _steps_through_a_survey(first) and (not _is_whole(first) or _are_coordinates(first, values[:, 2:])):
        order = ["x", "y"] if len(values) > 1 or not _is_whole(first) else order
    reader = _with_headers(table, {name: column for column, name in enumerate(order)}, "OpendTect text")
    reader.assumed.insert(0, f"Took the first columns for {', '.join(order)}.")
    return reader


def _by_oscillation(values: Array) -> str | None:
    """Seismic data oscillate along time and not along the line."""
    along_rows, along_columns = _oscillates(values), _oscillates(values.T)
    return None if along_rows == along_columns else "rows" if along_rows else "columns"


def _by_shape(values: Array, table: Table) -> str:
    if 1 in values.shape:
        return "rows" if len(values) == 1 else "columns"
    if any(name.startswith("tr") for name in table.names) and len(values) > values.shape[1]:
        return "columns"
    if not table.names and values.shape[1] >= 4 * len(values):
        return "rows"
    raise InputError(
        f"{table.file} has {len(values)} rows of {values.shape[1]} values, and nothing shows which way time "
        "runs. " + give("layout", "rows") + " or " + setting("layout", "columns") + " to say which holds a trace."
    )


def _oscillates(rows: Array) -> bool:
    if rows.shape[1] < 24:
        return False
    usable = np.where(np.abs(rows) < 1e29, rows, 0)[:: max(1, len(rows) // 100)]
    usable = usable - usable.mean(axis=1, keepdims=True)
    lagged = [np.sum(usable[:, lag:] * usable[:, : rows.shape[1] - lag]) for lag in range(min(40, rows.shape[1] // 4))]
    return bool(min(lagged) < -max(0.1, 6 / np.sqrt(usable.size)) * lagged[0])
