"""The families of phase curves that a wavelet may have, each with a Gaussian prior. Phases are in radians.

A curve is the phase spectrum less a rotation and a delay. Any rotation is as likely as any other in every family,
since data have often been rotated already.
"""

from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np
from scipy import fft, special

from ..statistics import fourier
from ..statistics.constant_q import dispersion
from ..values.checks import Array
from ..values.estimate import FAMILIES

CONSTANT = FAMILIES[0]
# Judged, before any data: most stacks were processed toward zero phase, and under half of them reach a constant.
CHANCES = dict(zip(FAMILIES, (0.39, 0.25, 0.08, 0.18, 0.04, 0.06), strict=True))
# Judged: polynomial orders 2 to 8 of a strongly dispersed wavelet, as RMS over the band. Smooth curves fall off so.
_BEND_SPREAD = np.array([1, 0.5, 0.25, 0.15, 0.1, 0.07, 0.05])
_NEARLY = 0.1  # judged: how far a wavelet may stray from its family, as a share of such a bend
_MOST_ECHO_LAGS = 36  # judged: the strongest are kept, and a band-limited echo spreads over about five


class _Centred(Protocol):
    @property
    def mean_frequency(self) -> float: ...


class Passband(Protocol):
    """What the families need to know of a signal. Arrays are over `frequencies`, where 1 is Nyquist."""

    frequencies: Array
    amplitude: Array
    noise: Array  # power, on the scale of the amplitude's square
    weights: Array  # of each frequency's phase; they add up to 1
    period: float  # in samples
    size: int  # of the transform

    @property
    def spectrum(self) -> _Centred: ...


@dataclass(frozen=True, eq=False)
class PhaseModel:
    """The curve is `mean` + z `shapes`, for a standard normal z."""

    family: str
    chance: float  # before any data
    mean: Array
    shapes: Array
    starts: list[Array]  # curves to try before climbing


@dataclass(frozen=True, eq=False)
class Curve:
    """One curve of phase. A fitted one stands for all those near it: `errors` times a standard normal vector."""

    phase: Array
    families: dict[str, float]  # its shares
    errors: Array


def _bends(white: Passband) -> Array:
    """Polynomials of order 2 and up, of unit RMS and orthogonal over the band to all lower orders."""
    offset = white.frequencies - white.weights @ white.frequencies
    reach = 3.2 * np.sqrt(white.weights @ offset**2 + 1e-12)  # beyond the band they stay level
    angle, basis = np.arccos(np.clip(offset / reach, -1, 1)), _line(white)
    for order in range(2, 2 + len(_BEND_SPREAD)):
        curve = _without(white, np.cos(order * angle), basis)
        basis = np.vstack([basis, curve / np.sqrt(white.weights @ curve**2 + 1e-12)])
    return basis[2:]


def phase_models(white: Passband, length: int, family: str | None = None) -> list[PhaseModel]:
    """For a wavelet of `length` samples. The constant comes first. The chances are judged, and add up to 1.

    With `family` stated, the constant stays as a yardstick, with next to no chance.
    """
    strong, flat = _bends(white) * _BEND_SPREAD[:, None], np.zeros_like(white.frequencies)
    nearly, cycles = _NEARLY * strong, white.frequencies / white.spectrum.mean_frequency

    def curve(phase: Array) -> Array:
        return _without(white, phase, _line(white))

    # The stop band is unknown, and its depth sets how steeply a minimum phase falls at the band's edges.
    minimum, shallow = (curve(fourier.minimum_phase(white.amplitude, floor)) for floor in (1e-3, 0.1))
    # A damped geophone or low cut at 0.35 of the mean frequency, and dispersion that was left in: 0.3 cycles over Q.
    cut, lower_cut = (curve(-np.angle(corner**2 - cycles**2 + 1.4j * corner * cycles)) for corner in (0.35, 0.2))
    dispersed = 0.3 * curve(dispersion(cycles))
    # Spiking deconvolution takes a minimum phase away even from a zero-phase sweep. It is that of the band's low edge,
    # above a usual prewhitening of 1%. The high edge is mostly cut afterwards, by a filter with no phase.
    rising = np.minimum(np.maximum.accumulate(white.amplitude) / white.amplitude.max(), 0.5)
    low_edge = curve(fourier.minimum_phase(np.hypot(rising, 0.05)))
    echoes, late = _echoes(white, length)
    trials = [second * strong[0] + third * strong[1] for second in (-1, -0.5, 0, 0.5, 1) for third in (-0.8, 0, 0.8)]
    models = [
        PhaseModel(CONSTANT, 1, flat, strong[:0], [flat]),
        PhaseModel(
            "minimum phase", 0.88, minimum, np.vstack([0.2 * minimum, (minimum - shallow) / 2, nearly]), [minimum]
        ),
        PhaseModel("minimum phase", 0.12, minimum, np.vstack([echoes, nearly]), [minimum]),
        PhaseModel("geophone", 1, cut + dispersed, np.vstack([(cut - lower_cut) / 2, dispersed / 2, nearly]), [cut]),
        PhaseModel(
            "deconvolved",
            1,
            -0.6 * low_edge,
            np.vstack([0.25 * low_edge, 0.2 * (shallow - low_edge), nearly]),
            [-0.6 * low_edge],
        ),
        PhaseModel("echo", 1, flat, np.vstack([echoes, nearly]), [flat, late]),
        PhaseModel("smooth", 2 / 3, flat, 0.3 * strong, [flat]),
        PhaseModel("smooth", 1 / 3, flat, strong, trials),
    ]
    models = [
        replace(model, chance=model.chance * CHANCES[model.family]) for model in models
    ]  # from shares of a family
    if family is None:
        return models
    kept = [model for model in models if model.family == family]
    kept = [replace(model, chance=model.chance / sum(each.chance for each in kept)) for model in kept]
    return kept if family == CONSTANT else [replace(models[0], chance=1e-200), *kept]


def _echoes(white: Passband, length: int) -> tuple[Array, Array]:
    """The shapes that echoes may add, and the curve if they are all late, as a ghost or a bubble is.

    An echo ripples the log amplitude and the phase by as much; only the sign, early or late, is unknown.
    """
    lags = np.arange(3, max(min(length, white.size // 2), 4))  # a shorter echo is a smooth bend
    ripple = fft.irfft(np.log(white.amplitude**2 + white.noise / 3))[lags]
    waves = _without(white, np.sin(np.pi * np.outer(lags, white.frequencies)), _line(white))
    late = -(ripple * (lags > 1.2 * white.period)) @ waves  # the shorter lags hold the band's own shape
    unseen = 0.01  # ripple that the spectrum's fit may have smoothed away
    return (waves * np.hypot(ripple, unseen)[:, None])[np.argsort(-np.abs(ripple))[:_MOST_ECHO_LAGS]], late


def draws(models: list[PhaseModel], count: int) -> list[tuple[str, float, Array]]:
    """About `count` curves that stand for the curved `models`: each one's family, chance and phase.

    They come in opposite pairs, and are the same on every call, so that the answer moves smoothly with the data.
    """
    found, curved = [], [model for model in models if len(model.shapes)]
    for model in curved:
        pairs = max(round(count / 2 * model.chance / sum(each.chance for each in curved)), 1)
        random, shapes = np.random.default_rng(pairs), model.shapes
        sizes = special.ndtri(0.5 + (np.arange(pairs) + 0.5) / pairs / 2)
        terms = np.array([random.permutation(sizes) * random.choice([-1, 1], pairs) for _ in shapes]).T
        found += [(model.family, model.chance / 2 / pairs, model.mean + each @ shapes) for each in np.r_[terms, -terms]]
    return found


def _line(white: Passband) -> Array:
    """A rotation and a delay, neither of which is part of a curve's shape."""
    return np.array([np.ones_like(white.frequencies), white.frequencies])


def _without(white: Passband, curves: Array, others: Array) -> Array:
    root = np.sqrt(white.weights)
    return curves - np.linalg.lstsq((others * root).T, (curves * root).T, rcond=None)[0].T @ others
