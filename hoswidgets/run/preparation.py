"""Turn traces into a Problem: conditioned, no finer than their band needs, with a wavelet length."""

from dataclasses import dataclass

import numpy as np

from ..conditioning.cleaning import Conditioned, Conditioning, condition
from ..conditioning.section import Section
from ..evidence import diagnostics
from ..evidence.problem import SHORTEST_BAND_LIMITED, Problem
from ..statistics import fourier, spectra
from ..statistics.coherence import spread_indices
from ..values import checks
from ..values.checks import InputError
from ..values.estimate import Diagnostic
from ..values.traces import Traces

SHORTEST_WINDOW = 32  # samples
LONGEST_WAVELET = 1024  # samples, after decimation
_USUAL_DT = 0.004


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

    @property
    def power_kept(self) -> float:
        """The share of the traces' power that decimation left."""
        return min(1.0, float(np.mean(self.problem.section.data**2) / np.mean(self.conditioned.section.data**2)))

    @property
    def notes(self) -> tuple[str, ...]:
        decimation = f"Worked at {self.problem.dt * 1e3:g} ms, which holds the signal's whole band."
        return self.conditioned.notes + ((decimation,) if self.factor > 1 else ())


def prepare(
    traces: Traces,
    length: float | None = None,
    conditioning: Conditioning | bool = True,
    seed: int = 0,
    *,
    decimate: bool = True,
) -> Prepared:
    checks.instance("traces", traces, Traces)
    steps, seed, count = Conditioning.of(conditioning), checks.integer("seed", seed, 0), traces.data.shape[1]
    if count < SHORTEST_WINDOW:
        raise InputError(
            f"The traces are too short: {count} samples, where at least {SHORTEST_WINDOW} are needed. "
            "Select a longer window, and check that the array is shaped (trace, sample)."
        )
    size = None if length is None else _size_of(length, traces)
    conditioned = condition(traces, steps)
    if not conditioned.section.data.any():
        raise InputError("The traces are constant outside their mutes. Select a window with live data.")
    factor = _decimation(conditioned.section, traces.dt, size or count // 2) if decimate else 1
    section, dt = conditioned.section.decimated(factor), traces.dt * factor
    size = size or factor * _natural_size(section)
    if size / factor > LONGEST_WAVELET:
        raise InputError(
            f"length={length:g} s is too large for memory and time: {size // factor} samples, where the "
            f"limit is {LONGEST_WAVELET}. Give length in seconds, such as 0.2."
        )
    if size > conditioned.section.lengths.max():
        raise InputError("The unmuted part of every trace is shorter than length. Move the window below the mute.")
    clipped = diagnostics.clipped(traces.data[conditioned.rows[spread_indices(len(section), 500)]])
    problem = Problem(section, dt, round(size / factor), seed)
    return Prepared(problem, traces, steps, conditioned, factor, size, length is None, (clipped,) if clipped else ())


def _size_of(length: float, traces: Traces) -> int:
    samples, count = checks.positive("length", length) / traces.dt, traces.data.shape[1]
    if samples > count / 2 + 0.5:
        raise InputError(
            f"length={length:g} s is too large: the traces are too short, at {count * traces.dt:g} s, and "
            "must be twice as long as the wavelet. Give a shorter length, in seconds, or a longer window."
        )
    if round(samples) < 2:
        raise InputError(f"length={length:g} s is under two samples of {traces.dt:g} s. Give a longer one.")
    return round(samples)


def _decimation(section: Section, dt: float, size: int) -> int:
    """The largest power of two that leaves room above the signal's band.

    Past the usual 4 ms there is little time left to save, so twice the room is asked for.
    """
    signal = section.power - spectra.noise_floor(section.power)
    if signal.sum() < 0.05 * section.power.sum():
        return 1
    edge, factor = float(spectra.BIN_CENTRES[np.argmax(np.cumsum(signal) >= 0.95 * signal.sum())]), 1
    while size / (2 * factor) >= SHORTEST_BAND_LIMITED:
        room = 1.3 if 2 * factor * dt < 1.01 * _USUAL_DT else 3.2
        if 2 * factor * edge * room > 1:
            break
        factor *= 2
    return factor


def _natural_size(section: Section) -> int:
    """Twice the time that holds 99.5% of the minimum-phase wavelet, kept to 6 to 14 periods."""
    spectrum = spectra.fit_spectrum(section.power, spectra.noise_floor(section.power), section.fresh_samples)
    amplitude = np.sqrt(spectrum.power(np.linspace(0, 1, 1025)))
    energy = np.cumsum(np.fft.irfft(amplitude * np.exp(1j * fourier.minimum_phase(amplitude, 1e-2))) ** 2)
    period = 2 / spectrum.mean_frequency
    size = np.clip(2 * np.searchsorted(energy, 0.995 * energy[-1]), 6 * period, 14 * period)
    return int(max(min(size, section.lengths.max() / 3, 150), 3)) | 1
