"""A Gabor wavelet from one-dimensional cumulant rates (Gao & Zhang 2009).

If the traces are a multivariate scale mixture of Gaussians (MSMG), each rate is a polynomial in their
autocorrelation, which short traces give far more steadily than the cumulant itself.
"""

from collections.abc import Iterator

import numpy as np

from ..statistics.lag_sums import autocorrelations
from ..values.checks import Array, InputError
from ..values.estimate import Step
from ..values.options import Option
from ..values.pictures import Curves, Surface
from ..values.wavelet import Wavelet
from ..weighing.problem import Problem
from .declaration import Method
from .kurtosis import scan_angles

# The rate of K copies of y(n) and L copies of y(n + m), as coefficients of 1, rho, rho^2, rho^3 (eq. 20).
RATES = {"2,2": (1 / 3, 0, 2 / 3), "3,1": (0, 1), "5,1": (0, 1), "4,2": (1 / 5, 0, 4 / 5), "3,3": (0, 3 / 5, 0, 2 / 5)}
_GRID = 41


def observed_rate(data: Array, rate: str, lags: int, direct: bool) -> Array:
    """The rate at lags 0 to `lags - 1`: by the MSMG model (eq. 23), or directly from fourth powers (eq. 25b)."""
    second = autocorrelations(data, lags - 1).sum(axis=0) / data.size
    if not direct:
        return np.polynomial.polynomial.polyval(second / second[0], RATES[rate])
    if rate != "2,2":
        raise InputError(f"The direct estimator is defined for rate='2,2' only; got {rate!r}.")
    fourth = autocorrelations(data**2, lags - 1).sum(axis=0) / data.size - second[0] ** 2 - 2 * second**2
    return fourth / fourth[0]


def gabor_rate(scales: Array, frequencies: Array, rate: str, lags: int) -> Array:
    """The zero-phase Gabor wavelet's rate (eq. 27), shaped (frequency, scale, lag), in units of samples."""
    reach = int(3 * scales.max()) + 2
    times = np.arange(-reach, reach + lags)
    wavelets = np.exp(-((times / scales[:, None]) ** 2)) * np.cos(2 * np.pi * frequencies[:, None, None] * times)
    early, late = (wavelets ** int(power) for power in rate.split(","))
    sums = np.stack([np.einsum("fst,fst->fs", early[..., : len(times) - m], late[..., m:]) for m in range(lags)], -1)
    return sums / sums[..., :1]


def steps(problem: Problem, *, rate: str, estimator: str, lags: int) -> Iterator[Step]:
    if lags >= problem.section.data.shape[1]:
        raise InputError(f"lags={lags} is more than the traces' {problem.section.data.shape[1]} samples.")
    observed = observed_rate(problem.section.data, rate, lags, estimator == "direct")

    def costs(scales: Array, frequencies: Array) -> Array:
        return np.abs(gabor_rate(scales, frequencies, rate, lags) - observed).sum(axis=-1)  # eq. 28a

    # Search around the spectrum's centre, from a fifth of its period up to two periods.
    centre = problem.spectrum.mean_frequency / 2
    scales = np.linspace(0.2, 2, _GRID) / centre
    frequencies = np.linspace(0.6 * centre, min(1.4 * centre, 0.5), _GRID)
    surface = costs(scales, frequencies)
    row, column = np.unravel_index(np.argmin(surface), surface.shape)
    around = np.linspace(-1, 1, 21)
    fine = (
        scales[column] + around * (scales[1] - scales[0]),
        frequencies[row] + around * (frequencies[1] - frequencies[0]),
    )
    refined = costs(*fine)
    row, column = np.unravel_index(np.argmin(refined), refined.shape)
    scale, frequency, dt = float(fine[0][column]), float(fine[1][row]), problem.dt

    angle, scan = scan_angles(problem)
    times = np.arange(problem.size) - problem.size // 2
    samples = np.exp(-((times / scale) ** 2)) * np.cos(2 * np.pi * frequency * times + np.radians(angle))
    lines = {"traces": observed, "Gabor": gabor_rate(np.array([scale]), np.array([frequency]), rate, lags)[0, 0]}
    best = scale * dt * 1e3, frequency / dt
    yield Step(
        Wavelet(samples, dt),
        float(refined.min()),
        summary=f"A Gabor wavelet of scale {best[0]:.1f} ms and {best[1]:.1f} Hz fits the ({rate}) rate best.",
        details={"scale": scale * dt, "frequency": frequency / dt},
        pictures=(
            Surface(
                "Cost surface", "Scale (ms)", "Frequency (Hz)", scales * dt * 1e3, frequencies / dt, surface, mark=best
            ),
            Curves(f"The ({rate}) rate", "Lag (ms)", "Rate", np.arange(lags) * dt * 1e3, lines),
            scan,
        ),
    )


METHOD = Method(
    "msmg",
    "A Gabor wavelet from cumulant rates, with phase by kurtosis (Gao & Zhang 2009)",
    steps,
    (
        Option(
            "rate",
            str,
            "2,2",
            "Which one-dimensional cumulant rate is matched",
            choices=tuple(RATES),
            label="Cumulant rate",
        ),
        Option("estimator", str, "msmg", "Rate from the autocorrelation, or directly", choices=("msmg", "direct")),
        Option("lags", int, 15, "Number of lags M that are matched", "samples", (3, 500), label="Lags matched"),
    ),
    decimates=False,
    label="Gabor wavelet fit",
)
