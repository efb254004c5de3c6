"""Factorise the bispectrum or trispectrum through its logarithm (Sacchi & Ulrych 2000, eq. 12).

The logarithm's phase would need unwrapping, but its derivative does not. With S the polyspectrum, S' that
of the cumulant times its first lag, and D(f) the transform of n c(n), c being the wavelet's cepstrum::

    S'(f1, f2, ...) = S(f1, f2, ...) (D(f1) - D(-f1 - f2 - ...))

Solving this for D by least squares never divides by S, so its empty regions do no harm.
"""

from collections.abc import Iterator

import numpy as np
from scipy import fft

from ..statistics.lags import Cumulant
from ..statistics.polyspectra import polyspectrum, principal_plane, sum_by_last_frequency
from ..values.checks import Array
from ..values.estimate import Step
from ..values.options import Option
from ..values.pictures import Curves, Surface
from ..values.wavelet import Wavelet
from ..weighing.problem import Problem
from .declaration import LAG_WINDOW, Method, order_option


def factorise(cumulant: Cumulant, regularisation: float = 0.0) -> tuple[Array, Array]:
    """The wavelet's complex cepstrum, with lag zero first and its scale left out, and the polyspectrum."""
    size = max(128 if cumulant.order == 4 else 512, 2 * fft.next_fast_len(cumulant.max_lag + 1))
    plain, derived = polyspectrum(cumulant, size), polyspectrum(cumulant, size, times_first_lag=True)
    scale = np.abs(plain).max()
    plain, derived = plain / scale, derived / scale
    weights, right = sum_by_last_frequency(np.abs(plain) ** 2), sum_by_last_frequency(plain.conj() * derived)
    # The equations link pairs of frequencies, so their normal matrix is the Laplacian of a graph.
    rest, first = np.indices(weights.shape)
    last = -(first + rest) % size
    share = np.where((first == 0) | (first == size // 2), 0.5, 1)  # these columns are their own mirror
    links, sums = np.zeros((size, size)), np.zeros((size, size), complex)
    for sign, values in ((1, right), (-1, right.conj())):
        np.add.at(links, (sign * first, sign * last), share * weights)
        np.add.at(sums, (sign * first, sign * last), share * values)
    links += links.T
    laplacian = np.diag(links.sum(axis=1)) - links
    ridge = (regularisation + 1e-13) * laplacian.max()
    derivative = np.linalg.solve(laplacian + ridge * np.eye(size), sums.sum(axis=1) - sums.sum(axis=0))
    lags = fft.fftfreq(size, 1 / size)
    return np.divide(fft.ifft(derivative).real, lags, out=np.zeros(size), where=lags != 0), plain


def _cepstrum_of(amplitude: Array, phase: Array) -> Array:
    return fft.irfft(np.log(np.maximum(amplitude / amplitude.max(), 1e-4)) + 1j * phase)


def steps(
    problem: Problem, *, order: int, regularisation: float, lag_window: str, lag_length: float | None
) -> Iterator[Step]:
    """Two readings of the cepstrum are tried, and the better match to the cumulant is kept.

    A band-limited polyspectrum says nothing below its band, so the integral that gives the phase lacks its
    constant. The second reading takes that from the best match, and the amplitude from the power spectrum.
    """
    match = problem.match(order, lag_window, lag_length)
    cepstrum, spectrum = factorise(match.cumulant, regularisation)
    grid = fft.rfftfreq(len(cepstrum), problem.dt)
    log_spectrum = fft.rfft(cepstrum)
    phase = np.interp(problem.frequencies, grid, log_spectrum.imag)
    rotated = match.best_rotation(problem.amplitude() * np.exp(1j * phase))
    turn = np.angle(np.vdot(problem.amplitude() * np.exp(1j * phase), rotated))
    readings = {
        "the polyspectrum alone": cepstrum,
        "the polyspectrum's phase, the power spectrum and a fitted constant": _cepstrum_of(
            problem.amplitude(), phase + turn
        ),
    }
    wavelets = {name: problem.samples_of(_exponential(values)) for name, values in readings.items()}
    name = min(wavelets, key=lambda name: match.misfit(wavelets[name]))
    parts = _parts(readings[name], problem)
    lags = np.arange(1 - problem.size, problem.size)
    times = lags * problem.dt * 1e3
    peak = int(np.argmax(np.interp(grid, problem.frequencies, problem.amplitude())))
    title = "Bispectrum" if order == 3 else f"Trispectrum at f3 = −{grid[peak]:.0f} Hz"
    yield Step(
        Wavelet(wavelets[name], problem.dt),
        match.misfit(wavelets[name]),
        summary=f"The cepstrum comes from {name}.",
        details={name.replace(" ", "_"): part for name, part in parts.items()},
        pictures=(
            Surface(title, "f1 (Hz)", "f2 (Hz)", grid, grid, np.abs(principal_plane(spectrum, -peak))),
            Curves(
                "Complex cepstrum",
                "Quefrency (ms)",
                "Cepstrum",
                times,
                {"cepstrum": readings[name][lags] * (lags != 0)},
            ),
            Curves(
                "The two parts", "Time (ms)", "Amplitude", times, {n: part.at(times / 1e3) for n, part in parts.items()}
            ),
        ),
    )


def _exponential(cepstrum: Array) -> Array:
    logarithm = fft.rfft(cepstrum)
    return np.exp(logarithm - logarithm.real.max())


def _parts(cepstrum: Array, problem: Problem) -> dict[str, Wavelet]:
    """Positive lags give the minimum-phase factor, and negative lags the maximum-phase one."""
    lags = fft.fftfreq(len(cepstrum))
    causal, anticausal = (fft.irfft(_exponential(cepstrum * side)) for side in (lags > 0, lags < 0))
    early, late = np.roll(anticausal, -1)[-problem.size :], causal[: problem.size]
    return {
        "minimum phase": Wavelet(late / np.abs(late).max(), problem.dt, 0.0),
        "maximum phase": Wavelet(early / np.abs(early).max(), problem.dt, (1 - problem.size) * problem.dt),
    }


METHOD = Method(
    "polycepstrum",
    "Factorise the bispectrum or trispectrum (Sacchi & Ulrych 2000)",
    steps,
    (
        order_option(4),
        Option("regularisation", float, 1e-4, "Damping of frequencies where the polyspectrum is weak", "", (0, 1)),
        *LAG_WINDOW,
    ),
    label="Polycepstrum",
)
