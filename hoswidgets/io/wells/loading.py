"""Load a well from its files."""

import os
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ...conditioning.log_editing import edited
from ...values import checks
from ...values.checks import Array, InputError
from ...values.well import Checkshots, TimeDepth, Top, Track, Well
from ..options import WELL
from ..paths import PathLike, atomic_output, existing_file
from . import las
from .checkshots import checked_pairs, read_checkshots, table_of, time_curve
from .deviations import from_angles, read_deviation
from .tops import read_tops

_PLACE = ("elevation", "water_depth", "replacement_velocity")
TIME_DEPTH_VERSION = 1


def load_well(
    path: PathLike,
    *,
    checkshots: Any = None,
    deviation: Any = None,
    tops: Any = None,
    name: str | None = None,
    location: tuple[float, float] | None = None,
    edit: bool = True,
    **options: Any,
) -> Well:
    """Read a LAS file, with the files or arrays that `Well` describes. The well's `notes` say what was chosen.

    Casing, fills and spikes are left out, unless `edit` is False. Without `checkshots`, a curve of time in
    the LAS file is used if there is one.

    Parameters
    ----------
    options
        `sonic` and `density` name the curves, and `sonic_unit`, `density_unit` and `depth_unit` their units.
        `elevation`, `water_depth` and `replacement_velocity` are as for `Well`. `checkshot_columns`,
        `deviation_columns` and `tops_columns` name a table's columns; docs/wells.md lists the names.
    """
    file, notes = existing_file(path), list[str]()
    options = {key: value for key, value in options.items() if value is not None}
    for key, value in options.items():
        if key not in WELL:
            raise InputError(f"{key} is not an option of load_well, which takes {', '.join(WELL)}.")
        if not key.endswith("_columns"):
            WELL[key].checked(value)
    content = las.read_las(file, options.get("depth_unit"), notes)
    velocity = las.chosen_log(content, "sonic", options.get("sonic"), options.get("sonic_unit"), notes)
    measured = options.get("density", "").lower() != "gardner"
    density = (
        las.chosen_log(content, "density", options.get("density"), options.get("density_unit"), notes)
        if measured
        else None
    )
    given: dict[str, Any] = {"name": name, "location": location} | {key: options.get(key) for key in _PLACE}
    place = las.place_of(content) | {key: value for key, value in given.items() if value is not None}
    assert velocity is not None
    well = Well(content.depth, velocity, density, notes=tuple(notes), edit=False, **place)
    well = edited(well) if edit else well
    stands_in = options.keys() & {"replacement_velocity", "water_depth"}
    own_times = None if checkshots is not None or stands_in else time_curve(content, options.get("checkshot_columns"))
    surveys = surveys_of(well, checkshots if own_times is None else own_times, deviation, tops, content.metres, options)
    files = {"path": file, "checkshots": checkshots, "deviation": deviation, "tops": tops}
    arguments = {key: _as_argument(value, surveys.get(key)) for key, value in files.items() if value is not None}
    arguments |= {key: value for key, value in (given | options).items() if value is not None} | (
        {} if edit else {"edit": False}
    )
    return replace(well, **surveys, loaded_with=arguments)


def _is_path(value: Any) -> bool:
    return isinstance(value, str | os.PathLike)


def _as_argument(given: Any, read: Any) -> Any:
    """A path, or plain lists, so that a result can be saved with it."""
    if _is_path(given):
        return str(existing_file(given).resolve())
    return (
        None
        if isinstance(given, Track)
        else [np.asarray(row, object).tolist() for row in (given if isinstance(read, Track) else read)]
    )


def surveys_of(
    well: Well, checkshots: Any, deviation: Any, tops: Any, metres: float = 1.0, options: Mapping[str, Any] = {}
) -> dict[str, Any]:
    """The fields of a well with logs in `metres`, from files or arrays. Each step uses what the last has learned."""
    notes, decimal, fields = list(well.notes), options.get("decimal"), dict[str, Any]()
    if _is_path(deviation):
        fields |= read_deviation(
            existing_file(deviation), well, metres, options.get("deviation_columns"), decimal, notes
        )
    elif deviation is not None:
        rows = (
            deviation
            if isinstance(deviation, Track)
            else _rows("deviation", deviation, "depths, inclinations, azimuths")
        )
        fields["deviation"] = rows if isinstance(rows, Track) else from_angles(rows[0], rows[1], rows[2], "deviation")
    if _is_path(checkshots):
        checkshots = table_of(existing_file(checkshots), options.get("checkshot_columns"), decimal, notes)
    if isinstance(checkshots, Checkshots):
        fields["checkshots"] = checkshots
    elif hasattr(checkshots, "titles"):
        fields |= read_checkshots(checkshots, _with(well, fields), metres, notes)
    elif checkshots is not None:
        depths, times = _rows("checkshots", checkshots, "depths, times")
        fields["checkshots"] = checked_pairs(depths, times, _with(well, fields))
    if _is_path(tops):
        fields["tops"] = read_tops(
            existing_file(tops), _with(well, fields), metres, options.get("tops_columns"), decimal, notes
        )
    elif tops is not None:
        fields["tops"] = _tops(tops)
    return fields | {"notes": tuple(notes)}


def _with(well: Well, fields: dict[str, Any]) -> Well:
    return replace(well, **fields) if fields else well


def _rows(name: str, value: Any, meaning: str) -> list[Array]:
    rows = [np.atleast_1d(checks.frozen_samples(name, row)) for row in value] if np.iterable(value) else []
    if len(rows) != meaning.count(",") + 1 or len({row.shape for row in rows}) > 1 or rows[0].ndim > 1:
        raise InputError(f"{name} must be a file, or equally long rows of ({meaning}).")
    return rows


def _tops(tops: Any) -> tuple[Top, ...]:
    try:
        pairs = [(str(name), depth) for name, depth in (tops.items() if hasattr(tops, "items") else tops)]
    except (TypeError, ValueError) as error:
        raise InputError(f"tops must be a file, or a depth for each name; got {tops!r:.60}.") from error
    return tuple(Top(name, checks.number(f"The depth of {name}", depth)) for name, depth in pairs)


def time_depth_csv(table: TimeDepth) -> bytes:
    rows = zip(table.depths, 1e3 * table.times, 1e3 * table.drift, 100 * table.velocity_change, strict=True)
    lines = [f"# hoswidgets time-depth version {TIME_DEPTH_VERSION}", "md_m,twt_ms,drift_ms,velocity_change_percent"]
    return "".join(f"{line}\n" for line in [*lines, *(",".join(f"{v:.2f}" for v in row) for row in rows)]).encode()


def save_time_depth(table: TimeDepth, path: PathLike, *, overwrite: bool = False) -> None:
    with atomic_output(path, overwrite, table.inputs) as draft:
        draft.write_bytes(time_depth_csv(table))
