"""Log-spectral averaging over many windows (Tria et al. 2007).

The logarithm turns convolution into a sum. The wavelet's part is the same in every window, while the
reflectivity's part should average away.
"""

from collections.abc import Iterator

import numpy as np
from scipy import fft, integrate, ndimage

from ..statistics import fourier
from ..values.checks import Array, InputError
from ..values.estimate import Step
from ..values.options import Option
from ..values.pictures import Curves
from ..weighing.problem import Problem
from .declaration import Method


def unwrapped_phase(pieces: Array, size: int, band: slice, unwrapping: str) -> Array:
    """Each piece's continuous phase over the band, with time zero at its middle."""
    times = np.arange(pieces.shape[1]) - pieces.shape[1] // 2
    omega = 2 * np.pi * fft.rfftfreq(size)[band]
    spectra = fft.rfft(pieces, size)[:, band]
    wrapped = np.angle(spectra * np.exp(-1j * omega * times[0]))
    if unwrapping == "plain":
        return np.unwrap(wrapped)
    # Oppenheim's derivative (eq. 7), with the spectrum's own derivative taken exactly, as that of t x(t).
    slope = -(fft.rfft(pieces * times, size)[:, band] * spectra.conj()).real / (np.abs(spectra) ** 2 + 1e-300)
    # A zero close to the unit circle is a spike too narrow to integrate, so cap each step at half a turn.
    limit = np.pi / (omega[1] - omega[0])
    integral = integrate.cumulative_trapezoid(np.clip(slope, -limit, limit), omega, initial=0)
    anchor = int(np.argmax(np.abs(spectra).mean(axis=0)))
    return integral + (wrapped - integral)[:, [anchor]]


def deramped(phases: Array, bins: Array, weights: Array) -> Array:
    """Take each window's delay out, and the half turns that its unknown polarity leaves.

    The paper's ramp runs from 0 Hz to Nyquist, where a seismic wavelet has no phase. This one is fitted
    within the band, which keeps the constant part of the phase.
    """
    slopes, intercepts = np.polyfit(bins, phases.T, 1, w=np.sqrt(weights))
    typical = np.angle(np.mean(np.exp(2j * intercepts))) / 2
    return phases - np.outer(slopes, bins) - np.pi * np.round((intercepts - typical) / np.pi)[:, None]


def _cut(problem: Problem, count: int, width: int, on_events: bool) -> Array:
    section = problem.section
    times = np.arange(section.data.shape[1])
    fits = (times - width // 2 >= section.first[:, None]) & (times - width // 2 + width <= section.stop[:, None])
    if on_events:
        envelope = np.abs(fourier.analytic(section.data))
        fits &= (envelope == ndimage.maximum_filter1d(envelope, width, axis=1)) & (envelope > 0)
    places = np.flatnonzero(fits)
    if not len(places):
        raise InputError("No unmuted stretch holds a whole window. Shorten window_length.")
    if on_events:
        places = places[np.argsort(-envelope.flat[places])[: min(count, -(-len(places) // 2))]]
    else:
        places = problem.random().choice(places, min(count, len(places)), replace=False)
    pieces = section.data.ravel()[places[:, None] + np.arange(width) - width // 2]
    return pieces[pieces.any(axis=1)]


def steps(
    problem: Problem, *, unwrapping: str, placement: str, windows: int, window_length: float | None, band_db: float
) -> Iterator[Step]:
    longest = int(problem.section.lengths.max())
    width = max(problem.size, 16) if window_length is None else round(window_length / problem.dt)
    if not 4 <= width <= longest:
        raise InputError(f"window_length must be from 4 samples to {longest * problem.dt:g} s; got {window_length}.")
    # Amplitude always comes from random windows, and long ones: short tapers would blur the spectrum.
    wide = min(max(3 * problem.size, width), longest)
    size = 2 * fourier.padded_size(wide)
    pieces = _cut(problem, windows, wide, on_events=False) * fourier.cosine_taper(wide, 0.3)
    amplitude = np.exp(np.log(np.abs(fft.rfft(pieces, size)) + 1e-12).mean(axis=0))
    inside = np.flatnonzero(amplitude >= amplitude.max() * 10 ** (band_db / 20))
    band, bins = slice(max(inside[0] - 1, 0), inside[-1] + 2), np.arange(len(amplitude))

    pieces = _cut(problem, windows, width, placement == "events") * fourier.cosine_taper(width, 1.0)
    phases = deramped(unwrapped_phase(pieces, size, band, unwrapping), bins[band], amplitude[band] ** 2)
    mean = phases.mean(axis=0)
    spectrum = np.zeros(len(amplitude), complex)
    spectrum[band] = amplitude[band] * np.exp(1j * mean)
    hertz = fft.rfftfreq(size, problem.dt)
    decibels = {"mean": 20 * np.log10(amplitude / amplitude.max()), "band limit": np.full(len(hertz), band_db)}
    yield Step(
        problem.wavelet_of(spectrum),
        summary=f"{len(pieces)} log spectra are averaged from {hertz[band][0]:.0f} to {hertz[band][-1]:.0f} Hz.",
        details={"band": (float(hertz[band][0]), float(hertz[band][-1]))},
        pictures=(
            Curves(
                "Unwrapped phases",
                "Frequency (Hz)",
                "Phase (°)",
                hertz[band],
                {"mean": np.degrees(mean)},
                np.degrees(phases[:40]),
            ),
            Curves("Mean log amplitude", "Frequency (Hz)", "Amplitude (dB)", hertz, decibels),
        ),
    )


METHOD = Method(
    "homomorphic",
    "Log-spectral averaging over windows (Tria et al. 2007)",
    steps,
    (
        Option(
            "unwrapping",
            str,
            "oppenheim",
            "Integrate the phase's derivative, or remove its jumps",
            choices=("oppenheim", "plain"),
        ),
        Option(
            "placement",
            str,
            "events",
            "Centre the phase's windows on strong events, or anywhere",
            choices=("events", "random"),
        ),
        Option("windows", int, 750, "Most windows averaged", "", (1, 20_000), label="Most windows"),
        Option("window_length", float, None, "Length of the phase's windows; by default the wavelet's", "s", (0, 1e4)),
        Option(
            "band_db",
            float,
            -35.0,
            "Level below the peak at which the band ends",
            "dB",
            (-200, -1),
            label="Edge of the band",
        ),
    ),
    label="Homomorphic averaging",
)
