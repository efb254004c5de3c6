"""Traces from numpy, xarray and ObsPy objects in memory."""

from typing import Any

import numpy as np

from ..values import checks
from ..values.checks import Array, InputError
from ..values.messages import give
from ..values.traces import Traces
from .reader import ArrayReader
from .segy import headers as segy_headers
from .tables.matching import Quantity
from .tables.quantities import DEPTH_AXIS, POSITIONS, TIME
from .tables.units import METRES, SECONDS, guessed_unit, seconds_in, uniform_step, unit_name

_OBSPY_NUMBERS = {
    "cdp": "ensemble_number",
    "offset": "distance_from_center_of_the_source_point_to_the_center_of_the_receiver_group",
    "inline": "for_3d_poststack_data_this_field_is_for_in_line_number",
    "crossline": "for_3d_poststack_data_this_field_is_for_cross_line_number",
}
_OBSPY_COORDINATES = ("{}_coordinate_of_ensemble_position_of_this_trace", "source_coordinate_{}")


def read_object(source: Any, *, pad: bool = False, t0: float | None = None) -> ArrayReader:
    if isinstance(source, Traces):
        about: dict[str, Any] = {"segy": source.segy, "map_unit": source.map_unit}
        return ArrayReader(source.data, "Traces", source.dt, source.t0, dict(source.headers), **about)
    if hasattr(source, "dims") and hasattr(source, "coords"):
        return _read_xarray(source)
    # A stream that was read from SEG-Y has stats of its own, like a trace.
    stream = source.traces if hasattr(source, "traces") else [source] if hasattr(source, "stats") else source
    if isinstance(stream, list | tuple) and (stream is not source or (stream and hasattr(stream[0], "stats"))):
        return _read_obspy(list(stream), pad, t0 is not None)
    if isinstance(source, np.ndarray) and not np.ma.is_masked(source):
        return ArrayReader(np.asarray(source), "array")
    return ArrayReader(checks.frozen_samples("The data", source), "array")


def _read_obspy(stream: list[Any], pad: bool, one_start: bool) -> ArrayReader:
    if not stream or not all(hasattr(trace, "stats") for trace in stream):
        raise InputError("The ObsPy stream is empty, or is not from obspy.read.")
    if len({trace.stats.delta for trace in stream}) > 1:
        raise InputError("The stream's traces have different sample intervals. Call stream.resample first.")
    su, dt = "su" in stream[0].stats, float(stream[0].stats.delta)
    headers = [getattr(trace.stats.get("segy") or trace.stats.get("su"), "trace_header", None) for trace in stream]

    def stated(name: str) -> Array:
        return np.array([getattr(header, name, 0) for header in headers])

    rows = [checks.frozen_samples("The stream", trace.data) for trace in stream]
    live = (stated("trace_identification_code") != segy_headers.DEAD) & [row.any() for row in rows]
    scalars = stated("scalar_to_be_applied_to_times")
    scalars = np.where(np.isin(np.abs(scalars), 10 ** np.arange(5)) & (not su), scalars, 1)
    delays = segy_headers.scaled(stated("delay_recording_time"), scalars) / 1e3
    t0 = float(delays[live].min()) if live.any() else 0.0
    lags = np.rint(np.where(live & (not one_start), delays - t0, 0) / dt).astype(int)
    if not pad and (lags.any() or len(set(map(len, rows))) > 1):
        what = "have different delays" if lags.any() else "vary in length"
        raise InputError(f"The stream's traces {what}. " + give("pad", True) + " to fill them out with zeros.")
    count = max(lag + len(row) for lag, row in zip(lags.tolist(), rows, strict=True))
    checks.fits_memory("The padded stream", 8 * count * len(rows), "Select fewer traces.")
    data = np.array([np.pad(row, (lag, count - lag - len(row))) for lag, row in zip(lags, rows, strict=True)])
    if all(trace.data.dtype.kind in "iu" for trace in stream):
        data *= segy_headers.weights(stated("trace_weighting_factor"))[:, None]
    numbers = {name: stated(field) for name, field in _OBSPY_NUMBERS.items() if not (su and name.endswith("line"))}
    for axis in "xy":
        values = next(filter(np.any, (stated(each.format(axis)) for each in _OBSPY_COORDINATES[su:])), 0 * delays)
        numbers[axis] = segy_headers.scaled(values, stated("scalar_to_be_applied_to_all_coordinates"))
    reader = ArrayReader(data * live[:, None], "ObsPy stream", dt, t0, {n: v for n, v in numbers.items() if v.any()})
    if np.isin(stated("trace_identification_code"), segy_headers.DEPTH_CODES).any():
        reader.dt, reader.no_dt = None, "says that its vertical axis is depth (if it is time after all)"
    elif dt == 1 and headers[0] is not None:  # ObsPy's default
        reader.dt = None
    return reader


def _read_xarray(array: Any) -> ArrayReader:
    if hasattr(array, "data_vars"):
        raise InputError(f"Pass one variable of the Dataset, from {list(array.data_vars)}.")

    def named(quantity: Quantity, tier: int = 0) -> list[Any]:
        return [dim for dim in array.dims if quantity.tier(str(dim)) == tier]

    time = next(iter(named(TIME) + [dim for dim in array.dims if str(dim).lower().startswith("sample")]), None)
    vertical = named(DEPTH_AXIS) + named(TIME, 1) if time is None else []  # Z may be either
    if vertical and not (vertical[0] in array.coords and _unit_of(array[vertical[0]]) in SECONDS):
        raise InputError("The DataArray's vertical axis is depth, and a wavelet needs time. Convert it first.")
    guessed_axis = time is None and not vertical and array.ndim > 1
    time = next(iter([*vertical, *array.dims[-1:]]), None) if time is None else time
    array = (
        array.transpose(*(dim for dim in array.dims if POSITIONS["inline"].is_in(str(dim))), ..., time)
        if array.dims
        else array
    )
    reader = ArrayReader(np.asarray(array.values), "DataArray", array.attrs.get("dt"), numbers=_numbers_of(array))
    reader.assumed += [f"Took the last dimension, {time!r}, for time."] * guessed_axis
    if time in array.coords:
        _read_axis(reader, array[time])
    return reader


def _numbers_of(array: Any) -> dict[str, Array]:
    if array.ndim < 2 or not array.size:
        return {}
    plane = array.isel({array.dims[-1]: 0}, drop=True)
    found = {}
    if array.ndim == 3:
        found = {name: plane[dim] for name, dim in zip(("inline", "crossline"), plane.dims, strict=True)}
    for name, quantity in POSITIONS.items():
        matches = (values for key, values in plane.coords.items() if quantity.is_in(str(key)))
        if name != "trace" and name not in found and (values := next(matches, None)) is not None:
            found[name] = values
    spread = {
        name: values.broadcast_like(plane).transpose(*plane.dims).values.ravel() for name, values in found.items()
    }
    return {name: values for name, values in spread.items() if values.dtype.kind in "fiu"}


def _unit_of(coordinate: Any) -> str:
    return str(coordinate.attrs.get("units", coordinate.attrs.get("unit", ""))).strip().lower()


def _read_axis(reader: ArrayReader, coordinate: Any) -> None:
    values, unit, name = coordinate.values, _unit_of(coordinate), str(coordinate.name)
    if values.dtype.kind in "mM":
        values, unit = (values - (values[0] if values.dtype.kind == "M" else 0)) / np.timedelta64(1, "s"), "s"
    step = uniform_step(values.astype(float)) if values.dtype.kind in "fiu" else None
    if step is None:
        raise InputError(f"The coordinate {name!r} is not an evenly rising time. Resample the DataArray.")
    if unit in METRES:
        raise InputError(f"The coordinate {name!r} is depth, in {unit}, and a wavelet needs time. Convert it first.")
    scale = SECONDS.get(unit.split(" since ")[0]) if unit else seconds_in(name)
    if not scale and not unit and reader.dt is None and step != 1 and (scale := guessed_unit(step)):
        reader.assumed.append(f"Took {name!r}, with its step of {step:g}, for time in {unit_name(scale)}.")
    elif not scale and not unit and reader.dt is not None and step != 1:
        scale = checks.positive("The attribute dt", reader.dt) / step
        scale = scale if np.isclose(scale, [1, 1e-3]).any() else guessed_unit(step)
    if scale:
        reader.dt, reader.t0 = step * scale, float(values[0]) * scale
    else:
        reader.no_dt = (
            f"gives {name!r} in {unit!r}, which is no unit of time" if unit else f"gives no unit for {name!r}"
        )
