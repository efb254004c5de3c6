"""Methods that read the wavelet off one known reflector. They keep the traces' levels and polarity."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..conditioning.cleaning import without_interference
from ..reflectors import picking, reflector, seafloor
from ..reflectors.first_arrival import first_arrival, first_live
from ..reflectors.picking import NoEvent, Picks
from ..statistics import bands, curves, fourier
from ..statistics.coherence import spread_indices
from ..values.checks import Array, InputError
from ..values.estimate import Diagnostic, Step, Uncertainty
from ..values.evidence import SURE, Evidence
from ..values.options import Option
from ..values.pictures import Picked
from ..values.traces import Traces
from ..values.wavelet import Wavelet
from .declaration import Method

_MOST_TRACES = 1000  # more would not lower the error, which layering sets
_PERIODS = 5  # in a wavelet whose length is not given; more would take in the beds below
_SHOWN = (300, 250)  # traces and samples in the picture
_CONSTANT = "The traces are constant, so they hold no wavelet. Select a window with live data."
_ELSEWHERE = "Use a well, a known reflector or the blind phase instead."
_REASONS = {
    "mute": (
        "The data begin at a mute or its taper, as on land, and what comes first does not stand out as a seafloor.",
        _ELSEWHERE,
    ),
    "shallow-water": ("The first event is too near time zero: this is a land line, or very shallow water.", _ELSEWHERE),
    "no-water": (
        "No quiet water lies above the first event: this is a land line, or the window starts below the seafloor.",
        "If the line is marine, pass the traces from time zero.",
    ),
    "no-event": ("No one clear event runs across these traces, as a seafloor or a horizon would.", "Check the window."),
}
_Reading = tuple[Picks, reflector.Pulse, Evidence]


@dataclass(frozen=True, eq=False)
class Found:
    """What an event method gives its run, in its step's details."""

    phase: float
    times: tuple[float, float]  # the span that it speaks for
    uncertainty: Uncertainty
    notes: tuple[str, ...] = ()


def _seafloor(traces: Traces, size: int | None) -> Iterator[Step]:
    yield _step(traces, size, "seafloor", 1)


def _reflector(traces: Traces, size: int | None, *, contrast: str) -> Iterator[Step]:
    yield _step(traces, size, "reflector", 1 if contrast == "hard" else -1)


def _step(traces: Traces, size: int | None, source: str, sign: int) -> Step:
    live = np.flatnonzero(np.ptp(traces.data, axis=1) > 0)
    if not len(live):
        raise InputError(_CONSTANT)
    live = live[spread_indices(len(live), _MOST_TRACES)]
    data, hung = traces.data[live] / np.abs(traces.data[live]).max(), traces.t0 < 0 < traces.times[-1]
    data, notes = without_interference(data, traces.dt)
    live, data = live[data.any(axis=1)], data[data.any(axis=1)]
    if not len(live):  # one value beside a mute
        raise InputError(_CONSTANT)
    half, first_time = (size or 0) // 2, traces.t0 / traces.dt
    if source == "seafloor":
        # A window that hangs on a horizon does not say how deep the water is.
        reading = _read_seafloor(data, np.inf if hung else first_time, half)
    else:
        reading = _read_reflector(data, -first_time if hung else None, half, sign)
    if isinstance(reading, str):
        return _nothing(traces, data, size, source, reading)
    picks, pulse, evidence = reading
    times = traces.t0 + traces.dt * picks.times
    wavelet = _cut(sign * picks.stack, size or round(_PERIODS * picks.period) | 1, traces.dt)
    span = f"{times.min():.3f} to {times.max():.3f}" if np.ptp(times) > 1e-3 else f"{times.min():.3f}"
    place = "on the horizon" if hung else f"at {span} s"
    what = (
        "the seafloor"
        if source == "seafloor"
        else f"{'a' if hung else 'the strongest event, a'} {'hard' if sign > 0 else 'soft'} reflector"
    )
    summary = f"Stacked {what} {place}, on {len(picks.rows)} of {len(live)} traces."
    found = Found(
        evidence.phase, (float(times.min()), float(times.max())), _uncertainty(wavelet, evidence, picks, pulse), notes
    )
    picture = _picture(traces, live[picks.rows], times, picks.period * traces.dt, source)
    return Step(
        wavelet,
        summary=summary,
        details={"found": found, "rows": live[picks.rows], "picks": times},
        pictures=(picture,),
    )


def _read_reflector(data: Array, time: float | None, half: int, sign: int) -> _Reading | str:
    """Or the code of the reason why there is none."""
    try:
        picks = picking.nearest_event(data, time, half)
    except NoEvent:
        return "no-event"
    pulse = reflector.pulse_of(picks)
    degrees = pulse.degrees if sign > 0 else pulse.degrees + 180
    return picks, pulse, reflector.curve_of(degrees, reflector.buried_scatter(pulse), "reflector")


def _read_seafloor(data: Array, first_time: float, half: int) -> _Reading | str:
    """Or the code of the reason why there is none. Only the first arrival is ever tried."""
    period = fourier.period_of(data)
    try:
        arrival = first_arrival(data, period, half)
    except NoEvent:
        return _why_no_seafloor(data, first_time, period)
    chance = seafloor.chance_of(data, arrival, first_time)
    if chance < SURE:
        return _why_no_seafloor(data, first_time, period)
    pulse = reflector.pulse_of(arrival)
    scatter = reflector.seafloor_scatter(pulse, (float(np.median(arrival.times)) + first_time) / arrival.period)
    return arrival, pulse, reflector.curve_of(pulse.degrees, scatter, "seafloor", chance)


def _why_no_seafloor(data: Array, first_time: float, period: float) -> str:
    """What lies at the top of the traces. It words a refusal, and decides none."""
    if np.median(np.argmax(data != 0, axis=1)) > 2:
        return "mute"
    onsets = np.argmax(np.abs(data) > data.std(axis=1, keepdims=True), axis=1)
    top = round(period) + 1
    if np.median(data[:, :top].std(axis=1) / data.std(axis=1)) > 0.25:
        return "no-water"
    if np.quantile(onsets, 0.1) + first_time < _PERIODS * period:
        return "shallow-water"
    return "mute" if np.median(first_live(data)) > top else "no-event"


def _cut(stack: Array, size: int, dt: float) -> Wavelet:
    samples = stack[len(stack) // 2 - size // 2 :][:size]
    samples = samples * fourier.cosine_taper(len(samples), 0.5)
    return Wavelet(samples / np.abs(samples).max(), dt)


def _uncertainty(wavelet: Wavelet, evidence: Evidence, picks: Picks, pulse: reflector.Pulse) -> Uncertainty:
    cautions = []
    if not evidence.resolved:
        message = (
            "The event is not one clean pulse: other beds lie close to it, the wavelet's phase is curved, "
            "or the water is shallow."
        )
        cautions.append(Diagnostic("layered", message, "Try another stretch of the line, or a well."))
    middle = slice(
        picks.aligned.shape[1] // 2 - len(wavelet.amplitudes) // 2,
        picks.aligned.shape[1] // 2 + len(wavelet.amplitudes) // 2 + 1,
    )
    noise = float(np.std((picks.aligned - picks.stack)[:, middle]) / picks.aligned[:, middle].std())
    limits = bands.of_rotations(wavelet, evidence, pulse.lopsidedness)
    return Uncertainty(evidence, evidence.margin, evidence.resolved, 1.0, noise, *limits, tuple(cautions))


def _nothing(traces: Traces, data: Array, size: int | None, source: str, code: str) -> Step:
    """The zero-phase wavelet of the traces, with evidence that rules nothing out."""
    size = min(size or round(_PERIODS * fourier.period_of(data)) | 1, data.shape[1])
    amplitude = np.sqrt(np.mean(np.abs(np.fft.rfft(data, 2 * data.shape[1])) ** 2, axis=0))
    wavelet = _cut(np.fft.fftshift(np.fft.irfft(amplitude)), size, traces.dt)
    evidence = Evidence(curves.flat(source).probability, source, signed=True)
    diagnostic = Diagnostic(code, *_REASONS[code])
    uncertainty = Uncertainty(
        evidence, evidence.margin, False, 0.0, 1.0, *bands.of_rotations(wavelet, evidence), (diagnostic,)
    )
    found = Found(0.0, (traces.t0, traces.t0), uncertainty)
    picture = _picture(traces, np.zeros(0, int), np.zeros(0), 0, source)
    return Step(
        wavelet,
        summary=f"Found no {source}, so the wavelet is only a zero-phase stand-in.",
        details={"found": found},
        pictures=(picture,),
    )


def _picture(traces: Traces, rows: Array, times: Array, period: float, source: str) -> Picked:
    about = (
        (times.min() - 10 * period, times.max() + 12 * period)
        if len(times)
        else (None, traces.t0 + traces.dt * _SHOWN[1])
    )
    part = traces.select(time=about)
    across, down = -(-len(part) // _SHOWN[0]), -(-len(part.times) // (2 * _SHOWN[1]))
    values = part.data[::across, ::down].T / (np.abs(part.data).max() or 1)
    title = f"The {source}, as picked" if len(times) else f"No {source} was found"
    return Picked(title, np.arange(len(part))[::across], part.times[::down], values.round(3), rows, times)


SEAFLOOR = Method(
    "seafloor", "The pulse of the first reflector under water, polarity included", _seafloor, label="Seafloor"
)
REFLECTOR = Method(
    "reflector",
    "The pulse of a horizon that is known to be hard or soft, polarity included",
    _reflector,
    (
        Option(
            "contrast",
            str,
            "hard",
            "Whether impedance rises (hard) or falls (soft) at the horizon",
            choices=("hard", "soft"),
        ),
    ),
    label="Known reflector",
)
