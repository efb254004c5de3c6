"""A base wavelet times a short phase-only filter H, found from the polyspectrum without unwrapping (Bekara)."""

from collections.abc import Iterator

import numpy as np
from scipy import fft

from ..statistics import fourier, polyspectra
from ..statistics.matching import CumulantMatch
from ..values.checks import Array
from ..values.estimate import Step
from ..values.options import Option
from ..values.pictures import Picture, Surface
from ..values.wavelet import Wavelet
from ..weighing.problem import Problem
from .declaration import LAG_WINDOW, Method, Start, order_option

_ITERATIONS = 60
_STALL = 1e-6


def phase_filters(deconvolved: Array, start: Array) -> Iterator[Array]:
    """Raise the fit of H(f1) H(f2) conj(H(f1 + f2)) to the polyspectrum, keeping |H| = 1.

    Each frequency in turn would be best at the phase of the sum over the others. All move at once here,
    so they go only half-way, or the iteration oscillates.
    """
    factor = start
    for _ in range(_ITERATIONS):
        target = polyspectra.contract(deconvolved, polyspectra.two_sided(factor))
        factor, previous = np.exp(1j * np.angle(np.exp(1j * np.angle(target)) + 1.001 * factor)), factor
        yield factor
        if np.average(np.abs(factor - previous) ** 2, weights=np.abs(target) + 1e-300) < _STALL**1.5:
            return


def limit_duration(factor: Array, weights: Array, gap: float) -> Array:
    """Alternate between a filter that is zero beyond `gap` samples and one of unit modulus.

    The set of unit-modulus filters is not convex, so this may stall short of both. It then stops.
    """
    size = 2 * (len(factor) - 1)
    support = np.abs(fft.fftfreq(size, 1 / size)) <= gap
    factor = factor * np.exp(1j * np.linspace(0, np.pi, len(factor)) * round(fourier.envelope_peak(factor * weights)))
    # Outside the band the phase is arbitrary, so let the projections fill it in first.
    filled = factor * weights
    for _ in range(30):
        filled = weights * factor + (1 - weights) * fft.rfft(fft.irfft(filled) * support)
    spill = np.inf
    for _ in range(200):
        factor = np.exp(1j * np.angle(fft.rfft(fft.irfft(filled) * support)))
        filled, before, spill = factor, spill, np.sum(fft.irfft(factor)[~support] ** 2)
        if before - spill < _STALL:
            break
    return factor


def compensate(match: CumulantMatch, base: Array, gap: float, water_level: float) -> Iterator[Step]:
    """The three stages: deconvolve the polyspectrum, estimate the phase, limit its duration."""
    order, dt = match.order, match.cumulant.dt
    size = 2 * fft.next_fast_len(max(2 * match.size, 128) if order == 3 else max(match.size, 32))
    base_spectrum = fft.rfft(base, size) / np.abs(fft.rfft(base, size)).max()
    observed = polyspectra.polyspectrum(match.cumulant, size)
    of_base = polyspectra.wavelet_polyspectrum(base_spectrum, order)
    power = np.abs(of_base) ** 2
    deconvolved = observed * of_base.conj() / (power + water_level**2 * power.max())  # eq. 8
    if order == 4:  # at third order the sign of the reflectivity's cumulant goes into the polarity
        deconvolved *= np.sign(match.cumulant.values[0]) or 1
    pictures = _pictures(observed, deconvolved, np.abs(base_spectrum), dt)
    weights = np.abs(base_spectrum) ** 2 / (np.abs(base_spectrum) ** 2 + water_level**2)

    def step(factor: Array, summary: str) -> Step:
        samples = fourier.strongest_stretch(base_spectrum * factor, match.size)
        details = {"filter": Wavelet(fft.fftshift(fft.irfft(factor)), dt)}
        return Step(Wavelet(samples, dt), match.misfit(samples), None, summary, details, pictures)

    def fit(factor: Array) -> float:
        return float(np.vdot(factor, polyspectra.contract(deconvolved, polyspectra.two_sided(factor))).real)

    # The paper starts from H = 1. That can be a saddle, so also try rotations, and undoing the base's phase.
    shapes = (np.ones(len(base_spectrum)), np.exp(-1j * np.angle(base_spectrum)))
    starts = [shape * np.exp(2j * np.pi * turn / 8) for shape in shapes for turn in range(8)]
    for factor in phase_filters(deconvolved, max(starts, key=fit)):
        yield step(factor, "The phase-only filter is being fitted.")
    summary = f"The base wavelet is compensated by a phase-only filter within ±{gap * dt * 1e3:.0f} ms."
    yield step(limit_duration(factor, weights, gap), summary)


def _pictures(observed: Array, deconvolved: Array, amplitude: Array, dt: float) -> tuple[Picture, ...]:
    hertz, f3 = np.linspace(0, 0.5 / dt, len(amplitude)), -int(np.argmax(amplitude))
    before, after = (np.abs(polyspectra.principal_plane(values, f3)) for values in (observed, deconvolved))
    planes = {"Trispectrum": before, "Deconvolved trispectrum": after}
    if len(observed) == 1:
        # Whitening scales the bispectrum and the powers alike, so the bicoherence changes only in phase.
        coherence = polyspectra.principal_plane(observed) / polyspectra.triple_amplitude(np.hypot(amplitude, 0.1))
        index = np.arange(len(amplitude))
        coherence *= index + index[:, None] < len(index)  # past Nyquist the plane only repeats itself
        turned = np.angle(polyspectra.principal_plane(deconvolved))
        planes = {
            "Bispectrum": before,
            "Deconvolved bispectrum": after,
            "Bicoherence, real part": coherence.real,
            "The same, deconvolved": np.abs(coherence) * np.cos(turned),
        }
    return tuple(
        Surface(title, "f1 (Hz)", "f2 (Hz)", hertz, hertz, plane / np.abs(plane).max(), signed=bool(plane.min() < 0))
        for title, plane in planes.items()
    )


def steps(
    problem: Problem,
    *,
    base: Start,
    gap: float | None,
    order: int,
    water_level: float,
    lag_window: str,
    lag_length: float | None,
) -> Iterator[Step]:
    match = problem.match(order, lag_window, lag_length)
    samples = max(problem.size, 64) if gap is None else gap / problem.dt
    yield from compensate(match, problem.fitted_to_size(base(problem)), samples, water_level)


METHOD = Method(
    "bispectrum",
    "Phase-only compensation of a base wavelet, without unwrapping (Bekara)",
    steps,
    (
        Option("base", Wavelet, "zero-phase", "Base wavelet, which sets the amplitude spectrum", label="Base wavelet"),
        Option(
            "gap",
            float,
            None,
            "Gap time T: the filter is zero beyond ±T; by default the length",
            "s",
            (0, 1e4),
            label="Gap time",
        ),
        order_option(3),
        Option("water_level", float, 0.05, "Floor of the Wiener deconvolution, relative to the peak", "", (1e-9, 1)),
        *LAG_WINDOW,
    ),
    label="Bispectrum phase filter",
)
