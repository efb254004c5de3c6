"""Tie a well to the traces."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from scipy import fft, special

from ..conditioning.log_editing import edited
from ..conditioning.log_timing import Timed, timed
from ..evidence import bands, tie_diagnostics
from ..evidence.well import Band, Freedom, Match, evidence_of
from ..evidence.well_wavelet import Fit, fit_wavelet
from ..statistics import fourier
from ..statistics.threads import one_blas_thread
from ..values import checks
from ..values.checks import Array, InputError
from ..values.estimate import Uncertainty
from ..values.evidence import Evidence
from ..values.tie import Tie, TiedLogs
from ..values.traces import Traces
from ..values.wavelet import Wavelet
from ..values.well import TimeDepth, Well
from .locating import Route, route_of
from .preparation import SHORTEST_WINDOW, size_of

USUAL_SHIFT = 0.04  # seconds: datums and statics seldom differ by more
USUAL_STRETCH = 0.05
_UNSURVEYED_DRIFT = 0.02  # of the log's time, where no checkshots hold it
_NEIGHBOURS = 11  # traces that give the spectrum, and are shown
_PERIODS = 7  # in a wavelet whose length is not given
_TABLE_STEP, _VELOCITY_OVER = 5.0, 0.05  # metres between the table's rows, and seconds over which velocity is compared
_LOG_POINTS = 1500  # in the picture


@dataclass(frozen=True, eq=False)
class _Along:
    """The seismic along some routes, one trace for each."""

    traces: Traces
    routes: list[Route]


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
) -> Tie:
    """Find the wavelet, with its polarity, time zero and scale, from a well.

    The sonic is calibrated to the checkshots. Bulk shift, phase and stretch are then found together, and the
    result says whether the well ties at all.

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
        and more where checkshots are lacking.
    stretch
        The largest share by which the match may change any interval's time. 0 allows a bulk shift only.
    search
        How many nearby traces to try as well. The verdict allows for that.
    length
        The wavelet's length in seconds. By default, seven periods.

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
    options = where | {
        "time": time,
        "shift": float(checks.number("shift", shift)),
        "max_shift": max_shift,
        "stretch": stretch,
        "search": search,
    }
    logs = timed(edited(well) if well.edit else well)
    freedom = _freedom(logs, shift, max_shift, stretch)
    t0, count = (traces.t0, traces.data.shape[1]) if isinstance(traces, Traces) else (traces.cut.t0, traces.shape[1])
    if any(selection.horizon for selection in traces.source.selections):
        raise InputError("A tie needs two-way time, so the traces cannot hang on a horizon. Select by time instead.")
    window = _window(logs, time, (t0, t0 + (count - 1) * traces.dt), freedom.shift, traces.dt)
    route = route_of(logs, traces.headers, window, {name: value for name, value in where.items() if value is not None})
    routes = route.nearest(max(checks.integer("search", search, 0, 200) + 1, _NEIGHBOURS))
    along = _along(traces, routes, window, freedom)
    return _tied(along, logs, window, freedom, search + 1, options | {"length": length}, traces)


def _freedom(logs: Timed, shift: float, max_shift: float | None, stretch: float) -> Freedom:
    unsurveyed = np.ptp(logs.times[logs.logged]) * (1 - logs.surveyed)
    reach = USUAL_SHIFT + logs.unsure_by + _UNSURVEYED_DRIFT * unsurveyed if max_shift is None else max_shift
    return Freedom(
        checks.number("shift", shift, -10, 10),
        checks.number("max_shift", reach, 0, 1),
        checks.number("stretch", stretch, 0, 0.2),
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
    read = source.select(traces=rows) if isinstance(source, Traces) else source.part(rows).read()
    margin = freedom.reach + 100 * read.dt  # for the filters' tails
    read = read.select(time=(window[0] + freedom.shift - margin, window[1] + freedom.shift + margin))
    data = np.zeros((len(routes), len(read.times)))
    for trace, route in zip(data, routes, strict=True):
        for row in np.unique(route.rows):
            share = np.interp(read.times - freedom.shift, route.times, route.rows == row)
            trace += share * read.data[np.searchsorted(rows, row)]
    return _Along(Traces(data, read.dt, read.t0, source=read.source), routes)


def _tied(
    along: _Along,
    logs: Timed,
    window: tuple[float, float],
    freedom: Freedom,
    tried: int,
    options: dict[str, Any],
    source: Any,
) -> Tie:
    seismic, dt = along.traces, along.traces.dt
    count, within = len(seismic.times), np.abs(seismic.times - freedom.shift - np.mean(window)) <= np.ptp(window) / 2
    live = [
        index
        for index, row in enumerate(seismic.data[:tried])
        if np.count_nonzero(np.diff(row[within])) > SHORTEST_WINDOW / 2
    ]
    if not live:
        raise InputError(
            f"Trace {along.routes[0].middle} is dead or muted over the window. Pass another trace=..., or search=10."
        )
    reflectivity = logs.reflectivity(seismic.t0 - freedom.shift, dt, count)
    if not np.abs(reflectivity[within]).max() > 1e-9:
        raise InputError("The logs are constant over the window, so they hold no reflector. Choose another window.")
    scale = np.abs(seismic.data).max()
    in_order = np.argsort([route.middle for route in along.routes], kind="stable")
    band = Band(seismic.data[in_order][:, within] / scale, reflectivity[within], dt, count)
    matches = [Match(seismic.data[index] / scale, seismic.t0, logs, window, band, freedom) for index in live]
    curves = np.array([match.log_likelihood for match in matches])
    name = f"well {logs.well.name}".strip()
    evidence, if_tied, log_odds = evidence_of(special.logsumexp(curves, axis=0) - np.log(len(curves)), name)
    degrees = if_tied.phase if if_tied.resolved else float(if_tied.degrees[if_tied.probability.argmax()])
    best = int(special.logsumexp(curves, axis=1).argmax())
    match, route, observed = matches[best], along.routes[live[best]], seismic.data[live[best]]

    delays = match.delays(degrees)
    times = np.maximum.accumulate(logs.times + np.interp(logs.times, match.times, delays))
    reflectivity = logs.reflectivity(seismic.t0, dt, count, times)
    inside = (seismic.times >= window[0] + delays[0]) & (seismic.times <= window[1] + delays[-1])
    matched = inside & (np.interp(seismic.times, times, logs.logged) > 0.5) & (observed != 0)
    if matched.sum() < SHORTEST_WINDOW / 2:
        raise InputError("The log and the live part of the trace share too little time. Choose another window.")
    if not np.ptp(observed[matched]):
        raise InputError(f"Trace {route.middle} holds one value wherever it is live. Pass another trace=...")
    fit = fit_wavelet(observed / scale, reflectivity, matched, band, degrees)
    length = options["length"]
    size = size_of(length, seismic, 1) if length is not None else min(round(_PERIODS * band.period / dt), count) | 1
    wavelet = _wavelet(fit.spectrum, size)
    synthetic = np.convolve(reflectivity, wavelet)[size // 2 :][:count]
    x, s = (each[matched] - each[matched].mean() for each in (observed / scale, synthetic))
    gain = abs(x @ s) / (s @ s)  # whitened fits give the shape; the scale is for the trace as it is
    residual = float(np.sum((x - gain * s) ** 2) / (x @ x))
    correlation, bulk = float(x @ s / np.linalg.norm(x) / np.linalg.norm(s)), float(delays.mean())

    result = Wavelet(scale * gain * wavelet, dt, name="tie", source=source.source.path)
    table = _time_depth(logs, times, source.source.path)
    limits = _bands(result, fit, band, evidence, degrees)
    span = float(seismic.times[inside][0]), float(seismic.times[inside][-1])
    at_limit = abs(delays[0] - freedom.shift) > freedom.reach - match.cell > 0
    cautions = tie_diagnostics.of_tie(
        evidence, log_odds, matched.sum() * dt / band.period, table.between(*span), route.distance, at_limit
    )
    uncertainty = Uncertainty(
        evidence,
        evidence.margin,
        evidence.resolved,
        match.independent_samples,
        float(np.sqrt(min(residual, 1))),
        *limits,
        cautions,
    )
    summary = (
        f"Correlation {correlation:.2f} over {span[0]:.2f} to {span[1]:.2f} s at trace {route.middle}, "
        f"with the seismic {abs(bulk) * 1e3:.1f} ms {'late' if bulk >= 0 else 'early'}. "
        + ("The match supports a phase that varies with frequency." if fit.free else "Kept the phase constant.")
    )
    number = int(source.headers["trace"][route.middle])
    origin = source.origin if isinstance(source, Traces) else source.source.path or source.source.origin
    shown = sorted(range(min(len(seismic), _NEIGHBOURS)), key=lambda index: along.routes[index].middle)
    shown = [index for index in shown if index != live[best]][: _NEIGHBOURS - 1]
    shown.insert((len(shown) + 1) // 2, live[best])
    return Tie(
        wavelet=result,
        phase=evidence.phase if evidence.resolved else degrees,
        method="tie",
        options=options,
        source=source.source,
        window={
            "traces": 1,
            "samples": int(inside.sum()),
            "dt": dt,
            "t0": span[0],
            "time": span,
            "rows": (number, number),
            "origin": origin,
        },
        summary=summary,
        conditioning=(
            *logs.well.notes,
            *logs.notes,
            along.routes[0].note + f" Tried {len(live) - 1} more nearby." * (len(live) > 1),
        ),
        misfits=(),
        details={"freedom": "smooth" if fit.free else "constant", "well": logs.well.loaded_with},
        pictures=(),
        _assess=partial(Uncertainty, **vars(uncertainty)),
        shift=bulk,
        correlation=correlation,
        predictability=1 - residual,
        log_odds=log_odds,
        trace=route.middle,
        blue_slope=band.blue_slope,
        time_depth=table,
        synthetic=Traces(scale * gain * synthetic[inside], dt, span[0]),
        seismic=Traces(
            seismic.data[shown][:, inside],
            dt,
            span[0],
            headers={"trace": np.array([along.routes[i].middle for i in shown])},
        ),
        logs=_on_seismic_time(logs, times, span, reflectivity[inside]),
    )


def _wavelet(spectrum: Array, size: int) -> Array:
    return np.roll(fft.irfft(spectrum), size // 2)[:size] * fourier.cosine_taper(size, 0.4)


def _bands(wavelet: Wavelet, fit: Fit, band: Band, evidence: Evidence, degrees: float) -> tuple[Any, Any]:
    random = np.random.default_rng(0)
    errors = random.normal(size=(bands.DRAWS, len(fit.errors))) @ fit.errors
    shares = errors * fit.spectrum.conj() / (np.abs(fit.spectrum) ** 2 + 1e-3 * np.abs(fit.spectrum).max() ** 2)
    hertz = bands.frequencies_for(wavelet)
    shapes = 1 + np.array([np.interp(hertz, band.hertz, row) for row in shares])
    return bands.bands(wavelet, wavelet, shapes * bands.turns(evidence, degrees, random), either_polarity=False)


def _time_depth(logs: Timed, times: Array, path: str | None) -> TimeDepth:
    well = logs.well
    top, base = well.depth[logs.logged][[0, -1]]
    depths = np.linspace(top, base, int((base - top) / _TABLE_STEP) + 2)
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
    files = [value for value in (path, *(well.loaded_with or {}).values()) if isinstance(value, str)]
    return TimeDepth(depths, tied, drift, change, tuple(files))


def _on_seismic_time(logs: Timed, times: Array, span: tuple[float, float], reflectivity: Array) -> TiedLogs:
    well, rows = logs.well, np.flatnonzero((times >= span[0]) & (times <= span[1]))
    rows = rows[:: len(rows) // _LOG_POINTS + 1]
    tops = [(top.name, float(np.interp(top.depth, well.depth, times, np.nan, np.nan))) for top in well.tops]
    within = tuple(top for top in tops if span[0] <= top[1] <= span[1])
    return TiedLogs(well.name, times[rows], well.velocity[rows], well.density[rows], reflectivity, within)
