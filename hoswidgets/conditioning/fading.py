"""How the signal's spectrum changes with time: constant Q, and whatever else the record shows.

With f in cycles per sample and t in samples from the middle, the log power of the signal in a cell is

    a(f) + b(t) - 2 pi f t / Q + departure(f, t) + colour(t) ln f.

a is the wavelet and b the gain. The departure is smooth: a time-variant filter, or whitening. The colour is the beds'
own, which wanders from one formation to the next. It is no part of the wavelet, but it can pass for a loss, so it
sets the doubt in Q. The last three terms have Gaussian priors, whose sizes are weighed by the marginal likelihood.
"""

from dataclasses import dataclass, replace
from itertools import product

import numpy as np
from scipy import linalg, ndimage, special

from ..statistics.fourier import hats
from ..statistics.spectra import BIN_CENTRES, Spectrum
from ..values.checks import Array
from .limits import CLEAR
from .spectrogram import Spectrogram

# Judged: the mean, the deviation and the chance of each kind of 1/Q. Processing often leaves no loss at all. Most other
# stacks show a Q from 60 up, and a few lose far more, or brighten.
_LOSSES = ((0.0, 0.0, 0.3), (0.007, 0.006, 0.5), (0.01, 0.04, 0.2))
_WIDEST = max(deviation for _, deviation, _ in _LOSSES)
# Judged: how far the beds' slope of log power against ln f wanders, where 1 is 3 dB an octave, with the chance of each
# size. The training wells differ by 0.4 from one another. A slope stays alike for some twenty periods.
_COLOUR_SIZES, _COLOUR_PERIODS = {0.0: 0.25, 0.3: 0.25, 0.6: 0.35, 1.2: 0.15}, 20
_DEPARTURE_SIZES = {0.0: 0.9, 0.4: 0.06, 1.2: 0.04}  # judged: in log power, with their chances
_APPARENT = 0.2  # judged: the share by which scattering, gain and stacking put an apparent 1/Q off
_DEPTH = 3e-3  # judged: of a cell's peak power. Deeper lie leakage, and noise that processing has made coherent


@dataclass(frozen=True, eq=False)
class InverseQ:
    """The probability of 1/Q: a mixture of Gaussians, some of which may have no width."""

    means: Array
    deviations: Array
    chances: Array

    @classmethod
    def exactly(cls, value: float) -> "InverseQ":
        return cls(np.array([value]), np.zeros(1), np.ones(1))

    def quantile(self, shares: Array | float) -> Array:
        points = special.ndtri((np.arange(200) + 0.5) / 200)
        values = (self.means[:, None] + self.deviations[:, None] * points).ravel()
        order = np.argsort(values)
        held = np.cumsum(np.repeat(self.chances / len(points), len(points))[order])
        return values[order][np.minimum(np.searchsorted(held, shares), len(held) - 1)]

    @property
    def best(self) -> float:
        """The median, which is exactly zero unless a change is likelier than none."""
        return float(self.quantile(0.5))


UNKNOWN_Q = InverseQ(*np.array(_LOSSES).T)


@dataclass(frozen=True, eq=False)
class Fading:
    """Arrays are shaped (time, bin), over `times` in samples and BIN_CENTRES."""

    times: Array
    centre: float  # the middle of the signal, in samples
    inverse_q: InverseQ
    slope: float  # the 1/Q that is followed
    departure: Array
    departs: float  # the chance that the spectrum does not follow constant Q
    weights: Array  # each time's share of the live samples
    levels: Array  # of the signal's power at each time
    noise: Array  # as a multiple of its mean over time

    @property
    def is_slight(self) -> bool:
        """Whether one wavelet stands for all times: to within a neper of power, over the band up to half Nyquist."""
        return bool(np.abs(self.change(self.times)[:, : len(BIN_CENTRES) // 2]).max() < 1)

    @classmethod
    def steady(cls, centre: float, inverse_q: InverseQ, slope: float = 0.0) -> "Fading":
        one, flat = np.ones(1), np.ones((1, len(BIN_CENTRES)))
        return cls(np.array([centre]), centre, inverse_q, slope, 0 * flat, 0.0, one, one, flat)

    def change(self, times: Array) -> Array:
        """The log power of the wavelet at `times`, less that at the centre."""
        shares = hats(self.times, np.r_[times, self.centre])
        departure = shares.T @ self.departure
        loss = np.pi * self.slope * np.outer(times - self.centre, BIN_CENTRES)
        return np.clip(departure[:-1] - departure[-1] - loss, -40, 40)

    def at_centre(self, mean: Spectrum) -> Spectrum:
        """From the spectrum of the whole section."""
        signal, (middle,) = self.signals(mean.signal)[0], hats(self.times, np.array([self.centre])).T
        return replace(mean, signal=signal, noise=mean.noise * (middle @ self.noise))

    def signals(self, mean: Array) -> tuple[Array, Array]:
        """The signal's power at the centre and at each of `times`, given its `mean` over time.

        S(f, t) = S(f) g(t) exp(change(f, t)), where S and the gain g are scaled in turn to match the mean and the
        levels.
        """
        relative, shape = np.exp(self.change(self.times)), mean
        for _ in range(4):
            relative = relative * (self.levels * mean.sum() / (relative @ shape))[:, None]
            shape = mean / (self.weights @ relative)
        level = np.interp(self.centre, self.times, self.levels)
        return shape * level * mean.sum() / shape.sum(), shape * relative


def fading_of(cells: Spectrogram, mean: Spectrum, centre: float, stated: float | None) -> Fading:
    """`mean` is the spectrum of the whole section, and `stated` is 1/Q where the user knows it."""
    noise, weights = cells.noise(mean.noise), cells.counts / cells.counts.sum()
    if stated == 0:
        return Fading.steady(centre, InverseQ.exactly(0))
    inverse_q, departure, departs = _fitted(cells, noise, centre, 2 / mean.mean_frequency, stated)

    def slow(values: Array, cells_wide: float = 1.5) -> Array:
        """Smoothed in time, as a multiple of its mean."""
        smooth = ndimage.gaussian_filter1d(values, cells_wide, axis=0, mode="nearest")
        return smooth / (weights @ smooth)

    def on_bins(values: Array) -> Array:
        return values @ hats(cells.bands, BIN_CENTRES)

    total = cells.power.sum(axis=1)
    return Fading(
        cells.times,
        centre,
        inverse_q,
        inverse_q.best,
        on_bins(departure),
        departs,
        weights,
        slow(np.maximum(total - noise.sum(axis=1), 0.01 * total)),
        on_bins(slow(ndimage.gaussian_filter1d(noise + 1e-6 * cells.power, 1.5, axis=1), 3)),
    )


def _fitted(
    cells: Spectrogram, noise: Array, centre: float, period: float, stated: float | None
) -> tuple[InverseQ, Array, float]:
    """The probability of 1/Q, the departure in each cell, and the chance that there is one."""
    times, bands = cells.times - centre, cells.bands
    free = np.hstack(
        [np.kron(np.eye(len(times)), np.ones((len(bands), 1))), np.tile(np.eye(len(bands)), (len(times), 1))]
    )
    loss = -np.pi * np.outer(times, bands).reshape(-1, 1)
    wander = np.linalg.cholesky(np.exp(-np.abs(np.subtract.outer(times, times)) / (_COLOUR_PERIODS * period)))
    colour = np.kron(wander, np.log(bands * period / 2)[:, None])
    departure = np.kron(_slow_waves((times - times[0]) / np.ptp(times)), _slow_waves(-np.expm1(-bands * period / 4)))
    terms = np.hstack([loss * _WIDEST, colour, departure])
    logs, weights = _log_signal(cells, noise, free, terms)

    if stated is None:  # any part of a departure that looks like a loss counts as one, so Q is the apparent Q
        departure = departure - loss * _regression(np.hstack([loss, free]), departure, weights)[0]
        terms[:, -departure.shape[1] :] = departure

    # a(f) and b(t) may be anything, so take them out of the data and of every other term.
    rest = np.c_[terms, logs]
    rest = np.sqrt(weights)[:, None] * (rest - free @ _regression(free, rest, weights))
    products = rest.T @ rest
    gram, cross = products[:-1, :-1], products[:-1, -1]

    models = list(product(_LOSSES if stated is None else [(stated, 0.0, 1.0)], _COLOUR_SIZES, _DEPARTURE_SIZES))
    log_evidence, found, deviations = [], [], []
    for (inverse_q, deviation, chance), colour_size, departure_size in models:
        sizes = np.repeat([deviation / _WIDEST, colour_size, departure_size], [1, colour.shape[1], departure.shape[1]])
        start = np.r_[inverse_q / _WIDEST, np.zeros(len(sizes) - 1)]
        factor = np.linalg.cholesky(gram * np.outer(sizes, sizes) + np.eye(len(sizes)))
        explained, first = linalg.solve_triangular(
            factor, np.c_[sizes * (cross - gram @ start), np.arange(len(sizes)) == 0], lower=True, check_finite=False
        ).T
        prior = chance * _COLOUR_SIZES[colour_size] * _DEPARTURE_SIZES[departure_size]
        fit = start @ cross - start @ gram @ start / 2 + explained @ explained / 2
        log_evidence.append(np.log(prior) + fit - np.log(np.diag(factor)).sum())
        found.append(start + sizes * linalg.solve_triangular(factor.T, explained, check_finite=False))
        deviations.append(deviation * np.linalg.norm(first))
    chances, means = special.softmax(log_evidence), np.array(found)
    # Noise that only its own level tells from signal hides the faintest cells, where the loss shows most.
    hidden = 0.0 if cells.unshared is not None else np.sqrt(np.mean(noise.sum(axis=1) / cells.power.sum(axis=1)))
    apparent = np.hypot(_APPARENT, hidden) * _WIDEST * means[:, 0] * (stated is None)
    inverse_q_found = InverseQ(_WIDEST * means[:, 0], np.hypot(deviations, apparent), chances)
    departs = float(chances @ [model[2] > 0 for model in models])
    # Like Q, a departure is followed only as far as it is likelier than none.
    followed = max(2 - 1 / max(departs, 1e-9), 0) * departure @ (chances @ means[:, -departure.shape[1] :])
    return inverse_q_found, followed.reshape(cells.power.shape), departs


def _regression(design: Array, values: Array, weights: Array) -> Array:
    weighted = design.T * weights
    return np.linalg.solve(weighted @ design + 1e-6 * np.eye(len(weighted)), weighted @ values)


def _slow_waves(position: Array) -> Array:
    """Columns of cosines over positions from 0 to 1, the faster ones smaller."""
    orders = np.arange(1, 5)
    return np.sqrt(2) * np.cos(np.pi * np.outer(position, orders)) / orders


def _log_signal(cells: Spectrogram, noise: Array, free: Array, terms: Array) -> tuple[Array, Array]:
    """Each cell's log signal power, and its weight, by Fisher scoring of Whittle's likelihood.

    With S the model's signal and N the noise, a cell of n values says ln S + (P - S - N) / S, with weight
    n (S / (S + N))^2. The weights are then lowered until they explain the cells' own scatter.
    """
    floor = _DEPTH * cells.power.max(axis=1, keepdims=True)
    excess, doubt = (cells.power - noise).ravel(), (noise + floor).ravel()
    counts = np.repeat(cells.counts, len(cells.bands))
    # Unless neighbours have measured it, noise exceeds its level by chance, and would pass for signal that never fades.
    by_chance = CLEAR * noise.ravel() / np.sqrt(counts) if cells.unshared is None else 0.0
    design = np.hstack([free, terms])
    prior = np.diag(np.r_[np.full(free.shape[1], 1e-6), np.ones(terms.shape[1])])
    logs = fitted = np.log(np.maximum(excess, 0.03 * doubt))
    for _ in range(4):
        signal = np.exp(np.clip(fitted, -300, 300))
        weights = counts * (np.maximum(signal - by_chance, 1e-3 * signal) / (signal + doubt)) ** 2
        normal = design.T * weights @ design
        factor = linalg.cho_factor(normal + prior)
        fitted = design @ linalg.cho_solve(factor, design.T @ (weights * logs))
        logs = fitted + np.clip(excess * np.exp(-np.clip(fitted, -300, 300)) - 1, -3, 3)
    telling = np.sum(np.minimum(weights / counts * 4, 1))
    freedom = max(telling - np.trace(linalg.cho_solve(factor, normal)), telling / 4)
    return logs, weights / max(float(weights @ (logs - fitted) ** 2 / freedom), 0.5)
