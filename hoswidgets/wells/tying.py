"""Tie a well to the traces."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from scipy import fft

from ..conditioning.limits import SHORTEST_WINDOW, size_of
from ..statistics import fourier
from ..statistics.threads import one_blas_thread
from ..values import checks
from ..values.checks import Array, InputError
from ..values.estimate import Estimate, Uncertainty
from ..values.evidence import WIDEST_RESOLVED
from ..values.numbering import name_of_trace
from ..values.place import on_map
from ..values.tie import Tie
from ..values.traces import Traces
from ..values.wavelet import Wavelet
from ..values.well import Well
from . import holding, tie_diagnostics, tied_logs, water
from .angles import at_angle
from .locating import Route, route_of
from .log_editing import edited
from .log_timing import SONIC_BIAS, Timed, timed
from .match import Freedom
from .pinning import checked_pins, pinned
from .well_tie import Solution, TieProblem

USUAL_SHIFT = 0.04  # judged: seconds; datums and statics seldom differ by more
USUAL_STRETCH = 0.05  # judged: a sonic's drift is seldom a larger share of its time
_UNTIMED = 0.3  # judged: further seconds by which a well with no checkshots may be out, from its datum and overburden
_STEEPEST = 89.0  # degrees of incidence
_NEIGHBOURS = 11  # judged: traces that give the spectrum, and are shown


@dataclass(frozen=True, eq=False)
class _Along:
    """The seismic along some routes, one trace for each."""

    traces: Traces
    routes: list[Route]

    @property
    def numbers(self) -> Array:
        """The index of the trace in the middle of each route."""
        return np.array([route.middle for route in self.routes])


@one_blas_thread
def tie(
    traces: Any,
    well: Well,
    *,
    trace: int | None = None,
    inline: int | None = None,
    crossline: int | None = None,
    cdp: int | None = None,
    time: tuple[float | None, float | None] | None = None,
    shift: float = 0.0,
    max_shift: float | None = None,
    stretch: float = USUAL_STRETCH,
    search: int = 0,
    length: float | None = None,
    angle: float = 0.0,
    pins: Iterable[tuple[float, float]] = (),
    wavelet: Wavelet | Estimate | None = None,
) -> Tie:
    """Find the wavelet, with its polarity, time zero and scale, from a well.

    The sonic is calibrated to the checkshots. Bulk shift, rotation, stretch and the curve of the phase are then
    found, and the result says whether the well ties at all, and what kind of wavelet it is.

    Parameters
    ----------
    traces
        Traces, or an `open_traces` selection, of which only those near the well are read.
    trace, inline, crossline, cdp
        Where the well is: an index into `traces`, or the wellhead's line numbers. By default, from coordinates.
    time
        The window, in seconds. By default, all that is logged.
    shift, max_shift
        The seismic is sought `shift` seconds later than the well, give or take `max_shift`: by default 0.04,
        and 0.3 more where checkshots are lacking.
    stretch
        The largest share by which the match may change any interval's time. 0 allows a bulk shift only.
    search
        How many nearby traces to try as well. The verdict allows for that.
    length
        The wavelet's length in seconds. By default, seven periods.
    angle
        Of incidence, in degrees, for an angle stack. It uses the well's shear log, or else the mudrock line.
    pins
        Pairs of (depth in metres, two-way seconds) that you have matched by eye. They replace the search for shift and
        stretch, and the result is marked as edited.
    wavelet
        One to tie with, such as a Ricker or an estimate. Its shape is held, and only its scale and the times are found.
        The verdict says whether the well bears out its phase. The well gives a blind estimate its polarity.

    Examples
    --------
    >>> from hoswidgets import synthetic
    >>> line, well, truth = synthetic.survey()
    >>> result = tie(line, well)
    >>> result.ties, result.polarity_resolved, abs(result.phase - 130) < result.phase_margin
    (True, True, True)
    """
    if not hasattr(traces, "part"):
        checks.instance("traces", traces, Traces)
    if not isinstance(well, Well):
        raise InputError(f"well must be hw.Well; got {type(well).__name__}. Read one with hw.load_well.")
    where = {"trace": trace, "inline": inline, "crossline": crossline, "cdp": cdp}
    options: dict[str, Any] = where | {
        "time": time,
        "shift": float(checks.number("shift", shift)),
        "max_shift": max_shift,
        "stretch": stretch,
        "search": search,
        "angle": checks.number("angle", 0 if angle is None else angle, 0, _STEEPEST),
        "pins": checked_pins(pins),
        "length": length,
    }
    holding.check(wavelet)
    if any(selection.horizon for selection in traces.source.selections):
        raise InputError("A tie needs two-way time, so the traces cannot hang on a horizon. Select by time instead.")
    named = {name: value for name, value in where.items() if value is not None}
    logs = surveyed = _timed(edited(well) if well.edit else well, traces, named)
    freedom = _freedom(logs, shift, max_shift, stretch)
    if options["pins"]:
        logs, freedom = pinned(logs, options["pins"]), Freedom(0.0, 0.0, 0.0, len(options["pins"]))
    t0, count = (traces.t0, traces.data.shape[1]) if isinstance(traces, Traces) else (traces.cut.t0, traces.shape[1])
    record = float(t0), float(t0 + (count - 1) * traces.dt)
    window = _window(logs, time, record, freedom.shift, traces.dt)
    logs = at_angle(logs, options["angle"], window) if options["angle"] else logs
    route = route_of(logs, traces.headers, traces.map_unit, window, named)
    routes = route.nearest(max(checks.integer("search", search, 0, 200) + 1, _NEIGHBOURS))
    along = _along(traces, routes, window, freedom)
    problem = TieProblem(along.traces, along.numbers, logs, window, freedom, SHORTEST_WINDOW // 2)
    solution = problem.solve(search + 1)
    finished = partial(
        _tie_of, along=along, logs=replace(logs, times=surveyed.times), source=traces, record=record, freedom=freedom
    )
    own = finished(solution, options=options)
    if wavelet is None:
        return own
    wavelet = holding.chosen(wavelet, sum(window) / 2, solution.degrees)
    held = finished(problem.realigned(solution, wavelet), options=options | {"wavelet": wavelet})
    doubts, margin = holding.doubts(held, own, freedom.limits), own.evidence.margin_about(held.phase)
    known = replace(
        held._uncertainty,
        phase_margin=margin,
        phase_resolved=margin <= WIDEST_RESOLVED and not doubts,
        diagnostics=doubts + held.diagnostics,
    )
    return replace(held, details={**held.details, "own": own}, _assess=partial(Uncertainty, **vars(known)))


def _read(source: Any, rows: Array) -> Traces:
    return source.select(traces=rows) if isinstance(source, Traces) else source.part(rows).read()


def _timed(well: Well, source: Any, where: dict[str, int]) -> Timed:
    """A well that may be at sea, and has nothing better, takes its water from the seafloor beside it."""
    logs = timed(well)
    if well.checkshots or well.water_depth is not None or well.datum or well.place.datum_in_doubt:
        return logs
    top = float(logs.times[logs.logged][0])
    routes = route_of(logs, source.headers, source.map_unit, (top, top), where).nearest(_NEIGHBOURS)
    depth = water.picked_depth(_read(source, np.unique([each.middle for each in routes])))
    return logs if depth is None else timed(well, depth)


def _freedom(logs: Timed, shift: float, max_shift: float | None, stretch: float) -> Freedom:
    unsurveyed = np.ptp(logs.times[logs.logged]) * (1 - logs.surveyed)
    likely = USUAL_SHIFT + logs.unsure_by + SONIC_BIAS * unsurveyed
    reach = likely if logs.well.checkshots else min(likely + max(_UNTIMED, 3 * logs.unsure_by), 1.0)
    return Freedom(
        checks.number("shift", shift, -10, 10),
        reach if max_shift is None else checks.number("max_shift", max_shift, 0, 1),
        checks.number("stretch", stretch, 0, 0.2),
        likely=min(likely, reach) if max_shift is None else None,
    )


def _window(logs: Timed, time: Any, recorded: tuple[float, float], shift: float, dt: float) -> tuple[float, float]:
    """In the well's own times."""
    start, end = (-np.inf, np.inf) if time is None else checks.interval("time", time)
    start, end = max(start, recorded[0]) - shift, min(end, recorded[1]) - shift
    times = logs.times[logs.logged & (logs.times >= start) & (logs.times <= end)]
    if not len(times) or np.ptp(times) < SHORTEST_WINDOW * dt:
        first, last = logs.times[logs.logged][[0, -1]] + shift
        raise InputError(
            f"The well and the window share too little time: the sonic spans {first:.3f} to {last:.3f} s, and the "
            f"window {start + shift:g} to {end + shift:g} s. Check the checkshots, or widen the window."
        )
    return float(times[0]), float(times[-1])


def _along(source: Any, routes: list[Route], window: tuple[float, float], freedom: Freedom) -> _Along:
    rows = np.unique([route.rows for route in routes])
    read = _read(source, rows)
    margin = freedom.reach + 100 * read.dt  # for the filters' tails
    read = read.select(time=(window[0] + freedom.shift - margin, window[1] + freedom.shift + margin))
    data = np.zeros((len(routes), len(read.times)))
    for trace, route in zip(data, routes, strict=True):
        for row in np.unique(route.rows):
            share = np.interp(read.times - freedom.shift, route.times, route.rows == row)
            trace += share * read.data[np.searchsorted(rows, row)]
    return _Along(Traces(data, read.dt, read.t0, source=read.source), routes)


def _tie_of(
    solution: Solution,
    along: _Along,
    logs: Timed,
    options: dict[str, Any],
    source: Any,
    record: tuple[float, float],
    freedom: Freedom,
) -> Tie:
    """`logs` have the checkshots' times, before any pins."""
    seismic, dt, inside = along.traces, along.traces.dt, solution.alignment.inside
    route, evidence, times = along.routes[solution.row], solution.evidence, solution.alignment.times
    length, path = options["length"], source.source.path
    made = solution.synthetic(None if length is None else size_of(length, seismic, 1))
    wavelet = Wavelet(made.amplitudes, dt, name="tie", source=path)
    span = float(seismic.times[inside][0]), float(seismic.times[inside][-1])
    table, bulk = tied_logs.time_depth(logs, times, path), float(solution.alignment.delays.mean())
    if options["pins"]:
        bulk = float(np.mean((times - logs.times)[(times >= span[0]) & (times <= span[1])]))
    judged = solution.log_odds, solution.periods, table.between(*span), route.distance, solution.search
    cautions = tie_diagnostics.of_tie(evidence, *judged, logs.well, len(options["pins"]))
    uncertainty = Uncertainty(
        evidence,
        evidence.margin,
        evidence.resolved,
        solution.independent_samples,
        float(np.sqrt(min(made.unexplained, 1))),
        *solution.bands(wavelet),
        cautions,
        solution.families,
    )
    number = int(source.headers["trace"][route.middle])
    tried = f" Tried {solution.tried - 1} more nearby." if solution.tried > 1 else ""
    return Tie(
        wavelet=wavelet,
        phase=solution.degrees,
        method="tie",
        options=options,
        source=source.source,
        window={
            "traces": 1,
            "samples": int(inside.sum()),
            "dt": dt,
            "t0": span[0],
            "time": span,
            "record": record,
            "rows": (number, number),
            "origin": source.origin,
            **on_map({name: values[[route.middle]] for name, values in source.headers.items()}, source.map_unit),
        },
        summary=f"Correlation {made.correlation:.2f} over {span[0]:.2f} to {span[1]:.2f} s at "
        f"{name_of_trace(source.headers, route.middle)}, "
        f"with the seismic {abs(bulk) * 1e3:.1f} ms {'late' if bulk >= 0 else 'early'}.",
        conditioning=(*logs.well.notes, *logs.notes, along.routes[0].note + tried),
        misfits=(),
        details={
            "freedom": "smooth" if solution.curved else "constant",
            "well": logs.well.loaded_with,
            "cross_correlation": _cross_correlation(solution, made.trace, bulk, freedom),
        },
        pictures=(),
        _assess=partial(Uncertainty, **vars(uncertainty)),
        shift=bulk,
        correlation=made.correlation,
        predictability=1 - made.unexplained,
        log_odds=solution.log_odds,
        trace=route.middle,
        blue_slope=solution.band.blue_slope,
        time_depth=table,
        synthetic=Traces(made.trace[inside], dt, span[0]),
        seismic=_shown(along, solution.row, inside),
        logs=tied_logs.on_seismic_time(logs, times, span, solution.alignment.reflectivity[inside], table),
        angle=options["angle"],
    )


def _cross_correlation(solution: Solution, synthetic: Array, shift: float, freedom: Freedom) -> tuple[Array, Array]:
    """The shifts that were searched, and at each the correlation, as an analytic signal."""
    matched, dt, size = solution.alignment.matched, solution.band.dt, solution.band.size
    trace, synthetic = (each / (np.abs(each).max() or 1) for each in (solution.observed, synthetic * matched))

    def lagged(first: Array, second: Array) -> Array:
        return fft.fftshift(fft.irfft(fft.rfft(first, size) * fft.rfft(second, size).conj()))

    energy = lagged(trace**2, matched)
    values = lagged(trace, synthetic) / np.sqrt(np.maximum(energy, 0.1 * energy.max()) * (synthetic @ synthetic))
    shifts = shift + dt * (np.arange(size) - size // 2)
    shown = np.abs(shifts - freedom.shift) <= freedom.reach + 2 * solution.band.period
    return shifts[shown], fourier.analytic(values)[shown].astype(np.complex64)


def _shown(along: _Along, tied: int, inside: Array) -> Traces:
    """The `tied` trace, in the middle of its neighbours."""
    seismic, numbers = along.traces, along.numbers
    rows = [row for row in np.argsort(numbers[:_NEIGHBOURS], kind="stable") if row != tied][: _NEIGHBOURS - 1]
    rows.insert((len(rows) + 1) // 2, tied)
    start = float(seismic.times[inside][0])
    return Traces(seismic.data[rows][:, inside], seismic.dt, start, headers={"trace": numbers[rows]})
