"""A well's logs on the times that a tie gave them."""

import numpy as np

from ..values.checks import Array
from ..values.tie import TiedLogs
from ..values.well import TimeDepth
from .log_timing import LONGEST_BRIDGED, Timed

_VELOCITY_OVER = 0.05  # judged: seconds over which velocity is compared, since a tie resolves no less
_SHOWN_CHECKSHOTS = 60  # judged: more would run together
_LOG_POINTS = 1500  # judged: more than a screen has rows


def time_depth(logs: Timed, times: Array, path: str | None) -> TimeDepth:
    """The table for the tied `times` of the logs' depths. The velocity's change is sonic time / tied time - 1."""
    well = logs.well
    top, base = well.depth[logs.logged][[0, -1]]
    depths = np.linspace(top, base, int((base - top) / LONGEST_BRIDGED) + 2)  # so that every gap holds a row
    tied, calibrated, sonic = (np.interp(depths, well.depth, each) for each in (times, logs.times, logs.sonic_times))
    in_gaps = np.interp(depths, well.depth, np.cumsum(np.diff(logs.sonic_times, prepend=0) * ~logs.logged))

    def interval(values: Array) -> Array:
        return np.interp(sonic + _VELOCITY_OVER / 2, sonic, values) - np.interp(
            sonic - _VELOCITY_OVER / 2, sonic, values
        )

    change = np.where(interval(in_gaps) > 0, np.nan, interval(sonic) / np.maximum(interval(tied), 1e-9) - 1)
    # Across a gap in the log, time is the checkshots' alone and is no drift of the sonic.
    drift = np.cumsum(
        np.diff(calibrated - sonic, prepend=calibrated[0] - sonic[0]) * (np.diff(in_gaps, prepend=in_gaps[0]) == 0)
    )
    return TimeDepth(depths, tied, drift, change, (*filter(None, [path]), *well.files))


def on_seismic_time(
    logs: Timed, times: Array, span: tuple[float, float], reflectivity: Array, table: TimeDepth
) -> TiedLogs:
    """The logs and tops within `span`, thinned for a picture."""
    well, rows = logs.well, np.flatnonzero((times >= span[0]) & (times <= span[1]))
    rows = rows[:: len(rows) // _LOG_POINTS + 1]
    tops = [(top.name, float(np.interp(top.depth, well.depth, times, np.nan, np.nan))) for top in well.tops]
    within = tuple(top for top in tops if span[0] <= top[1] <= span[1])
    gamma = None if well.gamma is None else well.gamma[rows]
    return TiedLogs(
        well.name,
        times[rows],
        well.velocity[rows],
        well.density[rows],
        reflectivity,
        within,
        gamma,
        _checkshots(logs, table, span),
    )


def _checkshots(logs: Timed, table: TimeDepth, span: tuple[float, float]) -> Array | None:
    if logs.well.checkshots is None:
        return None
    depths, times = logs.well.checkshots
    tied, drift = (np.interp(depths, table.depths, each, np.nan, np.nan) for each in (table.times, table.drift))
    rows = np.c_[tied, drift + times - np.interp(depths, logs.well.depth, logs.times)]
    rows = rows[(tied >= span[0]) & (tied <= span[1])]
    return rows[:: len(rows) // _SHOWN_CHECKSHOTS + 1]
