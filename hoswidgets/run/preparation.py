"""Turn traces into a Problem: conditioned, no finer than their band needs, with a wavelet length."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..blind.assumptions import Assumptions
from ..blind.prior import PriorSetting, load_prior
from ..conditioning import history
from ..conditioning.cleaning import Conditioned, Conditioning, condition
from ..conditioning.continuity import time_weights
from ..conditioning.limits import BAND_REACH, SHORTEST_WINDOW, size_of
from ..conditioning.noise import SHORTEST_BAND_LIMITED
from ..conditioning.section import Section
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
_PERIODS = (
    LEAST_PERIODS,
    14,
)  # the range of a chosen length: a Ricker needs the first, and a bubble or a long coda the second
_LONGEST_CHOSEN = 150  # samples, since the cumulant's cost grows with their cube
_MOST = 0.95  # of the live time. If less is used, a note says which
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

    @property
    def settings(self) -> dict[str, Any]:
        """The keywords of `prepare` that treat other traces of the same file alike."""
        common = {"length": self.size * self.traces.dt, "conditioning": self.steps, "prior": self.prior}
        return common | self.problem.assumed.stated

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

    @property
    def _live_seconds(self) -> float:
        section = self.conditioned.section
        return float(section.stop.max() - section.first.min()) * self.traces.dt

    @cached_property
    def notes(self) -> tuple[str, ...]:
        """What was done to the traces, and what was found in them."""
        problem, found = self.problem, []
        if bits := history.bits(self.traces.data):
            found.append(f"The samples have only {bits} bits; their rounding counts as noise.")
        if history.has_short_agc(problem.section):
            found.append("The level is as even as a short AGC leaves it, so the tails were measured locally.")
        found += problem.split.notes(problem.dt)
        if sum(last - first for first, last in problem.times_used) < _MOST * self._live_seconds:
            spans = ", ".join(f"{first:.2f} to {last:.2f} s" for first, last in problem.times_used)
            found.append(f"Used mainly {spans}: the rest holds little but noise, or beds that cannot be followed.")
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
    factor = _decimation(conditioned.section, size or count // 2) if decimate else 1
    section, dt = conditioned.section.decimated(factor), traces.dt * factor
    section = section.weighted(time_weights(section)) if steps.noise else section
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
    return Prepared(problem, traces, steps, conditioned, factor, size, length is None, about_input, named)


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


def _decimation(section: Section, size: int) -> int:
    """The largest power of two that keeps all that whitening would use."""
    signal = section.power - spectra.noise_floor(section.power)
    if signal.sum() < 0.05 * section.power.sum():
        return 1
    edge, factor = spectra.band_edge(signal), 1
    while size / (2 * factor) >= SHORTEST_BAND_LIMITED and 2 * factor * edge * BAND_REACH <= 1:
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
