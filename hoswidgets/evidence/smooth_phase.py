"""Fit the phase spectrum by the likelihood of the whitened traces, with no more freedom than they support.

Each model is a family of phase curves with a Gaussian prior. The log-likelihood is divided by the
redundancy of the samples, so a model's evidence (Laplace's approximation) counts independent samples only.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import fft, optimize, special

from ..conditioning.whitening import HeavyTails, LightTails, Tails, Whitened
from ..statistics import fourier
from ..values.checks import Array
from .blocks import Blocks, curvature_and_scatter

_BEND_SPREAD = np.array([1, 0.5, 0.25, 0.15, 0.1, 0.07, 0.05])  # prior size of polynomial orders 2 to 8
_ECHO_LAGS = np.arange(3, 30)
FREE_TERMS = 2  # the constant and the delay lead every basis, and have no prior


@dataclass(frozen=True, eq=False)
class _Model:
    name: str
    log_prior: float
    mean: Array
    shapes: Array  # each row is one prior standard deviation
    start: Array


@dataclass(frozen=True, eq=False)
class PhaseFit:
    name: str
    phase: Array
    basis: Array
    log_evidence: float


class SmoothPhase:
    """The fits of every model to one window. `fit_each` runs them one at a time, and only once."""

    def __init__(self, white: Whitened) -> None:
        self.white = white
        weights, frequencies = white.weights, white.frequencies
        offset = frequencies - weights @ frequencies
        self._axis = offset / (2 * np.sqrt(weights @ offset**2))
        self._free = np.array([np.ones_like(offset), self._axis])
        self._models = self._list_models()
        starts = {id(model.start): model.start for model in self._models}.values()
        rotated = [white.live(white.analytic(start)).real for start in starts]
        kurtosis = max(np.max(white.tail_sign * white.kurtosis(start)) for start in starts)
        self.non_gaussianity = float(kurtosis / white.kurtosis_error)  # in standard errors
        self.tails: Tails = LightTails(-kurtosis)
        if white.tail_sign > 0:
            self.tails = min(map(HeavyTails.fitted, rotated), key=lambda tails: tails.degrees)
        best = min(rotated, key=lambda y: self.tails.cost(y).sum())
        slope = self.tails.slope(best)
        self.information_per_sample = float(max(slope.var() * best.var() - np.mean(slope * best) ** 2, 1e-9))
        self.blocks = Blocks(white)
        self.fits: list[PhaseFit] = []
        # A pilot fit, which takes the data at face value, shows how far they break the model.
        self.independent_samples, self._doubt = white.independent_samples, 0.0
        pilot = self._fit(next(model for model in self._models if model.name == "strongly curved"))
        self.excess_redundancy, self.has_bright_zones = (self._excess_redundancy(pilot), self._has_bright_zones(pilot))
        self.independent_samples /= self.excess_redundancy
        # The worse they break it, the likelier that a curve in the phase is geology rather than wavelet.
        self._doubt = min(8 * max(self.excess_redundancy - 1.5, 0) + 12 * self.has_bright_zones, 20)

    @property
    def redundancy(self) -> float:
        """Samples per independent sample, by which a sum of log-likelihoods overstates the evidence."""
        return self.white.samples / self.independent_samples

    @property
    def information(self) -> float:
        """Fisher's information on the phase, per square radian."""
        return self.information_per_sample * self.independent_samples

    def _has_bright_zones(self, pilot: PhaseFit) -> bool:
        """Whether much of the kurtosis comes from changes of level that last well beyond a wavelet."""
        power = np.abs(self.white.live(self.white.analytic(pilot.phase))) ** 2
        power = power / power.mean() - 1
        lags = [lag for lag in (self.blocks.period * np.arange(2, 4.1, 0.5)).astype(int) if lag < len(power)]
        lasting = np.mean([np.mean(power[lag:] * power[:-lag]) for lag in lags] or [0])
        return bool(self.white.tail_sign > 0 and lasting > 0.1 * (np.mean(power**2) - 1) + 0.02)

    def _excess_redundancy(self, pilot: PhaseFit) -> float:
        """How much more a pilot fit scatters from block to block than the count of samples predicts.

        In real data a few bright beds run the length of the line, and bright zones give heavy tails
        that say nothing of phase. Neither shows in the correlation of neighbouring traces.
        """
        bends = pilot.basis[FREE_TERMS : FREE_TERMS + 4] / _BEND_SPREAD[:4, None]
        curvature, scatter = curvature_and_scatter(self.blocks, self.white, self.tails, pilot.phase, bends)
        ratio = scatter.sum() / max(np.trace(curvature), 1e-9) / self.redundancy
        # Up to 1.3 is chance. The power allows for the pilot having been fitted to this very scatter.
        return float(np.clip(ratio / 1.3, 1, 8) ** 1.5)

    def _without(self, curve: Array, others: Array) -> Array:
        root = np.sqrt(self.white.weights)
        return curve - np.linalg.lstsq((others * root).T, curve * root, rcond=None)[0] @ others

    def _list_models(self) -> list[_Model]:
        white = self.white
        basis, angle = self._free, np.arccos(np.clip(self._axis / 1.6, -1, 1))
        for order in range(2, 2 + len(_BEND_SPREAD)):
            curve = self._without(np.cos(order * angle), basis)
            basis = np.vstack([basis, curve / np.sqrt(white.weights @ curve**2 + 1e-12)])
        bends = basis[FREE_TERMS:] * _BEND_SPREAD[:, None]
        # An echo ripples the log amplitude and the phase by as much; only the sign, early or late, is unknown.
        ripple = fft.irfft(np.log(white.amplitude**2 + 0.3 * white.noise))[_ECHO_LAGS]
        waves = np.array([self._without(np.sin(np.pi * white.frequencies * lag), self._free) for lag in _ECHO_LAGS])
        echoes = np.vstack([waves * np.hypot(ripple, 0.01)[:, None], 0.2 * bends])
        flat = np.zeros_like(self._axis)
        minimum = self._without(fourier.minimum_phase(white.amplitude, 1e-3), self._free)
        grid = [i * basis[2] + j * basis[3] for i in (-1, -0.5, 0, 0.5, 1) for j in (-0.4, 0, 0.4)]
        from_flat, from_minimum, from_grid = (white.least_gaussian(s) for s in ([flat], [minimum], grid))
        return [
            _Model("constant", 0.0, flat, bends[:0], from_flat),
            _Model("minimum phase", -1.0, minimum, np.vstack([0.15 * minimum, 0.1 * bends]), from_minimum),
            _Model("gently curved", -0.7, flat, 0.3 * bends, from_flat),
            _Model("strongly curved", -1.4, flat, bends, from_grid),
            _Model("echoes", -1.0, flat, echoes, from_flat),
            _Model("minimum phase with echoes", -1.5, minimum, echoes, from_minimum),
        ]

    def cost(self, phase: Array) -> tuple[float, Array]:
        """The negative log-likelihood of the independent samples, and its gradient at each frequency.

        Where events fall between samples is information if the model holds, and aliasing noise if it
        does not. Averaging two grids half a sample apart removes it.
        """
        shifts = (0, 0.5) if self._doubt else (0,)
        costs, gradients = zip(
            *(self._cost(phase + np.pi * self.white.frequencies * shift) for shift in shifts), strict=True
        )
        return float(np.mean(costs)), np.mean(gradients, axis=0)

    def _cost(self, phase: Array) -> tuple[float, Array]:
        white = self.white
        spectra = white.spectra * np.exp(-1j * phase)
        traces = fft.irfft(spectra)
        gradient = np.einsum("ij,ij->j", fft.rfft(self.tails.slope(traces)).conj(), spectra).imag
        return float(self.tails.cost(traces).sum()) / self.redundancy, gradient * 2 / white.size / self.redundancy

    def _fit(self, model: _Model) -> PhaseFit:
        basis = np.vstack([self._free, model.shapes])
        prior = np.r_[np.zeros(FREE_TERMS), np.ones(len(model.shapes))]
        overlap = (basis * self.white.weights) @ basis.T
        root = np.linalg.cholesky(self.information * overlap + np.diag(np.maximum(prior, 0.01)))
        to_terms = np.linalg.inv(root).T  # the optimiser works where the expected curvature is the identity
        projection = np.linalg.solve(overlap + 1e-4 * np.diag(prior), basis * self.white.weights)
        # A narrow band has a second peak a quarter turn away, and kurtosis may rank the two wrongly.
        curves = [model.start + turn for turn in np.pi / 4 * np.arange(4)] + [fit.phase for fit in self.fits]
        starts = [projection @ (curve - model.mean) for curve in curves]
        start = min(starts, key=lambda terms: self.cost(model.mean + terms @ basis)[0] + prior @ terms**2 / 2)

        def penalised(position: Array) -> tuple[float, Array]:
            terms = start + to_terms @ position
            cost, gradient = self.cost(model.mean + terms @ basis)
            return cost + prior @ terms**2 / 2, to_terms.T @ (basis @ gradient + prior * terms)

        options = {"maxiter": 40, "gtol": 0.003, "ftol": 1e-12}
        found = optimize.minimize(penalised, np.zeros(len(basis)), jac=True, method="L-BFGS-B", options=options)
        doubt = self._doubt if len(model.shapes) else 0
        evidence = model.log_prior - doubt - found.fun - np.log(np.diag(root)).sum()
        return PhaseFit(model.name, model.mean + (start + to_terms @ found.x) @ basis, basis, float(evidence))

    def fit_each(self) -> Iterator[list[PhaseFit]]:
        """Yield the fits so far as each model is added, the constant first."""
        for index, model in enumerate(self._models):
            if index == len(self.fits):
                self.fits.append(self._fit(model))
            yield self.fits[: index + 1]

    def fit_all(self) -> list[PhaseFit]:
        return list(self.fit_each())[-1]


def probabilities(fits: list[PhaseFit]) -> Array:
    return special.softmax([fit.log_evidence for fit in fits])


def best_fit(fits: list[PhaseFit]) -> PhaseFit:
    return max(fits, key=lambda fit: fit.log_evidence)


def aligned_phases(fits: list[PhaseFit], white: Whitened) -> Array:
    """Each model's phase, given the delay and polarity that bring its wavelet onto the best model's."""
    wavelets = [fft.fftshift(fft.irfft(white.amplitude * np.exp(1j * fit.phase))) for fit in fits]
    matches = [fourier.best_match(wavelet, wavelets[fits.index(best_fit(fits))]) for wavelet in wavelets]
    return np.array(
        [
            fit.phase + np.pi * (white.frequencies * shift + (match < 0))
            for fit, (match, shift) in zip(fits, matches, strict=True)
        ]
    )


def mean_spectrum(fits: list[PhaseFit], white: Whitened) -> Array:
    """The wavelet's spectrum, averaged over the models by their probability."""
    return white.amplitude * (probabilities(fits) @ np.exp(1j * aligned_phases(fits, white)))
