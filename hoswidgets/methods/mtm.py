"""Maximum time-delayed moment (Lü & Wang 2007, section 3.1).

Dividing a trace's third moment by the wavelet's leaves the reflectivity's. Its slice at D_max, the delay
from the first reflector to the last, is the reflectivity itself; dividing that out leaves the wavelet.
"""

from collections.abc import Iterator

import numpy as np
from scipy import fft

from ..statistics import fourier
from ..statistics.coherence import spread_indices
from ..values.checks import Array, InputError
from ..values.estimate import Step
from ..values.options import Option
from ..values.pictures import Curves
from ..values.wavelet import Wavelet
from ..weighing.problem import Problem
from .declaration import AMPLITUDE, LAG_WINDOW, Method, order_option

_TRACES = 4
_LONGEST = 768  # samples of a trace used: the division takes their square in memory


def steps(
    problem: Problem,
    *,
    order: int,
    d_max: float | None,
    water_level: float,
    amplitude: str,
    lag_window: str,
    lag_length: float | None,
) -> Iterator[Step]:
    match, magnitude = problem.match(order, lag_window, lag_length), problem.amplitude(amplitude)
    count = min(problem.section.data.shape[1], max(_LONGEST, 2 * problem.size))
    if d_max is not None and not 1 <= round(d_max / problem.dt) < count:
        raise InputError(f"d_max must lie within the {count * problem.dt:g} s of trace used; got {d_max} s.")
    size = 2 * fft.next_fast_len(count)
    # Eq. 14 sums the fourth moment over one lag, which gives the third times W(0): nothing, for a
    # zero-mean wavelet. Summing against a carrier at the peak frequency gives it times W(peak) instead.
    downgraded_off_zero = order == 4 and magnitude[0] < 0.2 * magnitude.max()
    carrier = round(np.argmax(magnitude) * size / problem.fft_size) if downgraded_off_zero else 0
    inverse = _inverse_bispectrum(match.cumulant.dense(), carrier, size, water_level)
    on_grid = np.interp(fft.rfftfreq(size, problem.dt), problem.frequencies, magnitude)

    candidates = []
    live = problem.section.data[problem.section.data[:, :count].any(axis=1), :count]
    if not len(live):
        raise InputError("mtm uses the top of the window, which is muted. Start the window later.")
    for trace in live[spread_indices(len(live), _TRACES)]:
        ratios = _reflectivity_over_trace(trace, inverse, carrier)
        pick = _first_to_last_event(trace)
        delays = range(max(pick - 4, 1), pick + 5) if d_max is None else [round(d_max / problem.dt)]
        for delay in delays:
            spectrum = on_grid * np.exp(-1j * np.angle(ratios[:, delay]))
            # W(peak) has a phase, which the slice cannot separate from the wavelet's.
            turns = np.exp(1j * np.pi * np.arange(4) / 4) if carrier else [1]
            misfit = min(match.misfit(problem.samples_of(spectrum * turn)) for turn in turns)
            candidates.append((misfit, spectrum, delay, trace, ratios[:, delay].copy()))
        _, spectrum, delay, chosen, ratio = min(candidates, key=lambda candidate: candidate[0])
        samples = problem.samples_of(match.best_rotation(spectrum) if carrier else spectrum)
        yield Step(
            Wavelet(samples, problem.dt),
            match.misfit(samples),
            summary=f"The phase comes from the moment's slice at D_max = {delay * problem.dt * 1e3:g} ms.",
            details={"d_max": delay * problem.dt},
            pictures=(_picture(chosen, ratio, problem.dt),),
        )


def _inverse_bispectrum(moment: Array, carrier: int, size: int, water_level: float) -> Array:
    """One over the wavelet's bispectrum, with the water level that eq. 18 needs."""
    lags = np.arange(len(moment)) - len(moment) // 2
    if moment.ndim == 3:
        moment = np.tensordot(np.exp(-2j * np.pi * carrier * lags / size), moment, 1)
    waves = np.exp(-2j * np.pi * np.outer(np.arange(size), lags) / size)
    bispectrum = waves[: size // 2 + 1] @ moment @ waves.T
    power = np.abs(bispectrum) ** 2
    return bispectrum.conj() / (power + water_level**2 * power.max() + 1e-300)


def _reflectivity_over_trace(trace: Array, inverse: Array, carrier: int) -> Array:
    """R(f) / X(f), shaped (frequency, delay), taking the slice at each delay as the reflectivity."""
    size = inverse.shape[1]
    spectrum = fft.fft(trace, size)
    at_sum = np.lib.stride_tricks.sliding_window_view(np.tile(spectrum.conj(), 2), size)
    return fft.ifft(spectrum * at_sum[carrier : carrier + len(inverse)] * inverse, axis=1)


def _first_to_last_event(trace: Array) -> int:
    envelope = np.abs(fourier.analytic(trace))
    inner = envelope[1:-1]
    events = np.flatnonzero((inner >= envelope[:-2]) & (inner > envelope[2:]) & (inner > 0.5 * inner.max()))
    return int(np.ptp(events)) if len(events) > 1 else 1


def _picture(trace: Array, ratio: Array, dt: float) -> Curves:
    size = 2 * (len(ratio) - 1)
    reflectivity = fft.irfft(ratio * fft.rfft(trace, size))
    cross = fft.irfft(fft.rfft(reflectivity) * fft.rfft(trace, size).conj())
    reflectivity = np.roll(reflectivity, -np.argmax(np.abs(cross)))[: len(trace)]
    curves = {"trace": trace, "slice at D_max": reflectivity}
    lines = {name: values / (np.abs(values).max() or 1) for name, values in curves.items()}
    return Curves(
        "The reflectivity from one slice", "Time in window (ms)", "Amplitude", np.arange(len(trace)) * dt * 1e3, lines
    )


METHOD = Method(
    "mtm",
    "Maximum time-delayed moment, direct or downgraded from order 4 (Lü & Wang 2007)",
    steps,
    (
        order_option(4),
        Option(
            "d_max",
            float,
            None,
            "Delay from the first strong reflector to the last",
            "s",
            (0, 1e4),
            label="Longest delay",
        ),
        Option("water_level", float, 0.05, "Floor of the spectral division, relative to the peak", "", (1e-9, 1)),
        AMPLITUDE,
        *LAG_WINDOW,
    ),
    label="Time-delayed moment",
)
