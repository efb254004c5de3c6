"""Turn traces into a Problem: conditioned, no finer than their band needs, with a wavelet length."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..blind.assumptions import Assumptions
from ..blind.prior import PriorSetting, load_prior
from ..conditioning import history
from ..conditioning.cleaning import Conditioned, Conditioning, condition
from ..conditioning.limits import SHORTEST_WINDOW, size_of
from ..conditioning.noise import SHORTEST_BAND_LIMITED
from ..conditioning.section import Section
from ..conditioning.spectrogram import signal_span, spectrogram_of
from ..statistics import fourier, spectra
from ..statistics.threads import one_blas_thread
from ..values import checks
from ..values.caching import cached_property
from ..values.checks import InputError
from ..values.estimate import Diagnostic
from ..values.place import on_map
from ..values.traces import Traces
from ..weighing import diagnostics
from ..weighing.carrying import LEAST_PERIODS
from ..weighing.problem import Problem

LONGEST_WAVELET = 1024  # samples, after decimation
_USUAL_DT = 0.004
_ROOM, _ROOM_PAST_USUAL = 1.9, 3.2  # times the frequency under which 95% of the signal lies; whitening uses the tail
_PERIODS = (
    LEAST_PERIODS,
    14,
)  # the range of a chosen length: a Ricker needs the first, and a bubble or a long coda the second
_LONGEST_CHOSEN = 150  # samples, since the cumulant's cost grows with their cube
_MUCH_LONGER = 1.25  # a window's length times this would add enough to be worth advising


@dataclass(frozen=True, eq=False)
class Prepared:
    problem: Problem
    traces: Traces
    steps: Conditioning
    conditioned: Conditioned
    factor: int  # of decimation
    size: int  # of the wavelet at the traces' own rate
    chose_length: bool
    about_input: tuple[Diagnostic, ...]
    prior: bool | str
    span: tuple[int, int] | None  # of the problem's samples that hold signal, where some were left out

    @property
    def longer(self) -> bool:
        """Whether the source would allow a much longer window."""
        return (self.traces.source.samples or 0) >= _MUCH_LONGER * self.traces.data.shape[1]

    @property
    def power_kept(self) -> float:
        """The share of the traces' power that decimation left."""
        return min(
            1.0,
            float(
                np.mean(self.conditioned.section.decimated(self.factor).data ** 2)
                / np.mean(self.conditioned.section.data**2)
            ),
        )

    @cached_property
    def notes(self) -> tuple[str, ...]:
        """What was done to the traces, and what was found in them."""
        problem, found = self.problem, []
        if bits := history.bits(self.traces.data):
            found.append(f"The samples have only {bits} bits; their rounding counts as noise.")
        if history.has_short_agc(problem.section):
            found.append("The level is as even as a short AGC leaves it, so the tails were measured locally.")
        found += problem.split.notes(problem.dt)
        if self.span:
            first, last = problem.t0 + problem.dt * np.subtract(self.span, [0, 1])
            found.append(f"Used {first:.2f} to {last:.2f} s only: the rest holds little but noise.")
        if len(idle := problem.t0 + problem.dt * problem.fading.times[~problem.fading.useful]):
            found.append(
                f"Read no phase near {', '.join(f'{time:.1f}' for time in idle)} s, which holds little but noise."
            )
        if self.factor > 1:
            found.append(f"Worked at {problem.dt * 1e3:g} ms, which holds the signal's whole band.")
        return (*self.conditioned.notes, *found)


@checks.within_memory("Estimating from this window")
@one_blas_thread
def prepare(
    traces: Traces,
    length: float | None = None,
    conditioning: Conditioning | bool = True,
    seed: int = 0,
    *,
    decimate: bool = True,
    prior: PriorSetting = True,
    **stated: Any,
) -> Prepared:
    """`stated` are the further keywords of `Assumptions`."""
    checks.instance("traces", traces, Traces)
    steps, seed, count = Conditioning.of(conditioning), checks.integer("seed", seed, 0), traces.data.shape[1]
    if count < SHORTEST_WINDOW:
        raise InputError(
            f"The traces are too short: {count} samples, where at least {SHORTEST_WINDOW} are needed. "
            "Select a longer window, and check that the array is shaped (trace, sample)."
        )
    assumed = Assumptions(load_prior(prior), bool(steps.noise), **stated)
    size = None if length is None else size_of(length, traces)
    conditioned = condition(traces, steps)
    if not conditioned.section.data.any():
        raise InputError("The traces are constant outside their mutes. Select a window with live data.")
    factor = _decimation(conditioned.section, traces.dt, size or count // 2) if decimate else 1
    section, dt = conditioned.section.decimated(factor), traces.dt * factor
    span = _signal_span(section) if steps.noise else None
    section = section.cropped(*span) if span else section
    size = size or factor * _natural_size(section)
    if size / factor > LONGEST_WAVELET:
        raise InputError(
            f"length={length:g} s is too large for memory and time: {size // factor} samples, where the "
            f"limit is {LONGEST_WAVELET}. Give length in seconds, such as 0.2."
        )
    if size > conditioned.section.lengths.max():
        raise InputError("The unmuted part of every trace is shorter than length. Move the window below the mute.")
    problem = Problem(
        section, dt, round(size / factor), seed, assumed, conditioned.clipped, window_of(traces)["time"][0]
    )
    about_input = (diagnostics.clipped(conditioned.clipped),) if conditioned.clipped else ()
    named = prior if isinstance(prior, bool) else str(prior)
    return Prepared(problem, traces, steps, conditioned, factor, size, length is None, about_input, named, span)


def window_of(traces: Traces) -> dict[str, Any]:
    """What an estimate records of its traces. `time` is two-way time, also where they hang on a horizon."""
    start, numbers = traces.t0, traces.headers["trace"]
    for horizon in [each.horizon for each in traces.source.selections if each.horizon][:1]:
        start += float(np.nanmean(horizon.times_at(traces.headers)))
    shape = {"traces": len(traces), "samples": traces.data.shape[1], "dt": traces.dt, "t0": traces.t0}
    time = start, start + (traces.data.shape[1] - 1) * traces.dt
    return shape | {
        "time": time,
        "record": time,
        "rows": (int(numbers.min()), int(numbers.max())),
        "origin": traces.origin,
        **on_map(traces.headers, traces.map_unit),
    }


def _signal_span(section: Section) -> tuple[int, int] | None:
    """The samples that hold signal, if any at either end hold only noise."""
    whole, cells = (0, section.data.shape[1]), spectrogram_of(section, by_neighbours=section.shares_beds)
    span = signal_span(cells, np.full(spectra.BINS, spectra.noise_floor(section.power)), whole[1]) if cells else whole
    return None if span == whole else span


def _decimation(section: Section, dt: float, size: int) -> int:
    """The largest power of two that leaves room above the signal's band.

    Past the usual 4 ms there is little time left to save, so more room is asked for.
    """
    signal = section.power - spectra.noise_floor(section.power)
    if signal.sum() < 0.05 * section.power.sum():
        return 1
    edge, factor = float(spectra.BIN_CENTRES[np.argmax(np.cumsum(signal) >= 0.95 * signal.sum())]), 1
    while size / (2 * factor) >= SHORTEST_BAND_LIMITED:
        room = _ROOM if 2 * factor * dt < 1.01 * _USUAL_DT else _ROOM_PAST_USUAL
        if 2 * factor * edge * room > 1:
            break
        factor *= 2
    return factor


def _natural_size(section: Section) -> int:
    """Twice the time that holds 99.5% of the minimum-phase wavelet, kept to 6 to 14 periods."""
    longest = min(section.lengths.max() / 3, _LONGEST_CHOSEN)
    detail = int(min(longest, _PERIODS[1] * section.period / 2))  # the latest echo that such a wavelet could hold
    spectrum = spectra.fit_spectrum(section.power, spectra.noise_floor(section.power), section.fresh_samples, detail)
    amplitude = np.sqrt(spectrum.power(np.linspace(0, 1, 1025)))
    energy = np.cumsum(np.fft.irfft(amplitude * np.exp(1j * fourier.minimum_phase(amplitude, 1e-2))) ** 2)
    period = 2 / spectrum.mean_frequency
    size = np.clip(2 * np.searchsorted(energy, 0.995 * energy[-1]), *np.multiply(_PERIODS, period))
    return int(max(min(size, longest), 3)) | 1
