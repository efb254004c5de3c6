"""From traces and a well to one posterior over wavelets.

`match.Match` sums over all errors of time for a given curve of phase. `well_wavelet.fit_wavelet` weighs all curves
for given times. They take turns, from a constant phase, and the last match gives the evidence of the rotation.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from ..blind.families import CONSTANT
from ..statistics import bands
from ..values import estimate
from ..values.caching import cached_property
from ..values.checks import Array, InputError
from ..values.evidence import Evidence
from ..values.messages import give, setting
from ..values.traces import Traces
from ..values.wavelet import Wavelet, rotation_of
from . import holding
from .log_timing import Timed
from .match import Band, Freedom, Match, evidence_of
from .searching import BEYOND, Search, searched
from .well_wavelet import PERIODS, STEPS, Fit, fit_wavelet

_PIN_ERROR = 0.002  # judged: seconds by which a time that was picked by hand is off
_EVENTS_A_PIN = 4.0  # judged: that the eye chose among, each of which could have matched by chance


@dataclass(frozen=True, eq=False)
class Alignment:
    """The well on the seismic's axis of time."""

    delays: Array  # seconds by which the seismic is later, at each of the match's times
    times: Array  # of the logs' depths
    reflectivity: Array  # this and the rest are over the trace's samples
    inside: Array  # the window
    matched: Array  # the part of it where both the log and the trace are live


@dataclass(frozen=True, eq=False)
class Synthetic:
    """A wavelet on the traces' scale, and the `trace` that it makes of the well's reflectivity."""

    amplitudes: Array
    trace: Array
    correlation: float
    unexplained: float  # share of the observed trace's energy


@dataclass(frozen=True, eq=False)
class Solution:
    """The posterior, and the alignment on the trace that matches best, which is `row` of the problem's."""

    row: int
    tried: int
    observed: Array
    band: Band
    alignment: Alignment
    fit: Fit
    evidence: Evidence
    degrees: float
    log_odds: float
    independent_samples: float
    search: Search
    held: Wavelet | None = None  # the user's, by which it is aligned

    @property
    def periods(self) -> float:
        """Of log and live trace."""
        return float(self.alignment.matched.sum() * self.band.dt / self.band.period)

    @property
    def tie_chance(self) -> float:
        return float(special.expit(self.log_odds))

    @property
    def families(self) -> dict[str, float]:
        return self.fit.families(self.tie_chance)

    @property
    def curved(self) -> bool:
        """Whether the well has made a curve likelier than not."""
        return self.tie_chance * (1 - self.fit.families(1)[CONSTANT]) > 0.5

    @property
    def curve(self) -> Array:
        """The posterior mean, as far as the well ties at all."""
        return self.tie_chance * self.fit.curve

    def synthetic(self, size: int | None) -> Synthetic:
        """With a wavelet of `size` samples. Its gain is |x s| / (s s), for the trace x and the unscaled synthetic s."""
        count, matched = len(self.observed), self.alignment.matched
        size = size or min(round(PERIODS * self.fit.period), count) | 1
        if self.held:
            held = self.held.resampled(self.band.dt)  # with a sample on time zero
            before = round(-held.t0 / held.dt)
            size = 2 * max(before, len(held.amplitudes) - 1 - before) + 1
            wavelet = np.zeros(size)
            wavelet[size // 2 - before :][: len(held.amplitudes)] = held.amplitudes
        else:
            wavelet = self.fit.pulse(size, np.radians(self.degrees) + self.curve)
        trace = np.convolve(self.alignment.reflectivity, wavelet)[size // 2 :][:count]
        scale = np.abs(self.observed).max()  # so that no square overflows
        x, s = (each[matched] - each[matched].mean() for each in (self.observed / scale, trace))
        gain = abs(x @ s) / (s @ s)
        correlation, unexplained = x @ s / np.linalg.norm(x) / np.linalg.norm(s), np.sum((x - gain * s) ** 2) / (x @ x)
        return Synthetic(scale * gain * wavelet, scale * gain * trace, float(correlation), float(unexplained))

    def bands(self, wavelet: Wavelet) -> tuple[estimate.Band, estimate.Band]:
        if self.held:
            return bands.of_rotations(wavelet, self.evidence, degrees=self.degrees)
        return self.fit.bands(wavelet, self.band, self.curve, self.evidence, self.degrees)


@dataclass(frozen=True, eq=False)
class TieProblem:
    """`seismic` holds the traces near the well, nearest first, and `numbers` their places along the line."""

    seismic: Traces
    numbers: Array
    logs: Timed
    window: tuple[float, float]  # in the well's own times
    freedom: Freedom
    fewest_samples: int

    def solve(self, nearest: int) -> Solution:
        """Try so many of the traces.

        The curve is fitted to the trace, so the last match pays for it: its likelihood L(c) is divided by Occam's
        factor. The mean of L over all curves is at least P(constant) L(0), which bounds that factor.
        """
        within = np.abs(self.seismic.times - self.freedom.shift - np.mean(self.window)) <= np.ptp(self.window) / 2
        rows, band = self._live_rows(nearest, within), self._band(within)
        name = f"well {self.logs.well.name}".strip()

        search = self._search(rows, band)

        row, match, log_likelihood = self._matched(rows, band, 0.0, search)
        _, if_tied, constant_odds = evidence_of(log_likelihood, name)
        fit = self._fitted(row, match, band, _best_rotation(if_tied), search)

        row, match, log_likelihood = self._matched(rows, band, fit.curve, search)
        gain = evidence_of(log_likelihood, name)[2] - constant_odds
        cost = min(fit.occam_cost, gain - np.log(fit.families(0)[CONSTANT]))
        pins = self.freedom.pins
        error = np.hypot(fit.rotation_error, 360 * _PIN_ERROR / band.period if pins else 0)
        paid = log_likelihood - cost - pins * np.log(_EVENTS_A_PIN)
        evidence, if_tied, log_odds = evidence_of(paid, name, error, search.log_rivals)
        degrees = evidence.phase if evidence.resolved else _best_rotation(if_tied)
        alignment = self._aligned(row, match, degrees)
        return Solution(
            row=row,
            tried=len(rows),
            observed=self.seismic.data[row],
            band=band,
            alignment=alignment,
            fit=fit,
            evidence=evidence,
            degrees=degrees,
            log_odds=log_odds,
            independent_samples=match.independent_samples,
            search=search,
        )

    def realigned(self, solution: Solution, wavelet: Wavelet) -> Solution:
        """With the times that suit this wavelet best, on the beds that the `solution` has found."""
        row, band, degrees = solution.row, solution.band, rotation_of(wavelet)
        low, high = np.subtract(solution.search.lags, holding.delay(wavelet))
        match = self._match(row, band, holding.curve_of(wavelet, band), (low, high))
        return replace(solution, alignment=self._aligned(row, match, degrees), degrees=degrees, held=wavelet)

    @cached_property
    def _scaled(self) -> Array:
        return self.seismic.data / np.abs(self.seismic.data).max()

    def _match(self, row: int, band: Band, curve: Array | float, lags: tuple[float, float]) -> Match:
        return Match(self._scaled[row], self.seismic.t0, self.logs, self.window, band, self.freedom, curve, lags)

    def _search(self, rows: list[int], band: Band) -> Search:
        low, high = self.freedom.limits
        if low == high:  # held by the user
            return Search((low, high), -np.inf, 0.0)
        wider = low - BEYOND * band.period, high + BEYOND * band.period
        return searched([self._match(row, band, 0.0, wider) for row in rows], self.freedom, band.period)

    def _matched(self, rows: list[int], band: Band, curve: Array | float, search: Search) -> tuple[int, Match, Array]:
        """The best row, its match, and the log of the rows' mean likelihood: each may as well be the well's."""
        matches = [self._match(row, band, curve, search.lags) for row in rows]
        each = np.array([match.log_likelihood for match in matches])
        best = int(special.logsumexp(each, axis=1).argmax())
        return rows[best], matches[best], special.logsumexp(each, axis=0) - np.log(len(rows))

    def _fitted(self, row: int, match: Match, band: Band, degrees: float, search: Search) -> Fit:
        """Fit the wavelet on the times of `match`, then the times to that wavelet, and so on."""

        def fitted(match: Match, degrees: float, earlier: Fit | None = None) -> Fit:
            aligned = self._aligned(row, match, degrees)
            return fit_wavelet(self._scaled[row], aligned.reflectivity, aligned.matched, band, degrees, earlier)

        fit = fitted(match, degrees)
        for _ in range(STEPS - 1):
            fit = fitted(self._match(row, band, fit.curve, search.lags), fit.degrees, fit)
        return fit

    def _live_rows(self, nearest: int, within: Array) -> list[int]:
        changes = np.count_nonzero(np.diff(self.seismic.data[:nearest, within]), axis=1)
        if not (live := changes > self.fewest_samples).any():
            raise InputError(
                f"Trace {self.numbers[0]} is dead or muted over the window. "
                + give("trace")
                + " to choose another, or "
                + setting("search", 10)
                + "."
            )
        return np.flatnonzero(live).tolist()

    def _band(self, within: Array) -> Band:
        dt, count = self.seismic.dt, len(within)
        reflectivity = self.logs.reflectivity(self.seismic.t0 - self.freedom.shift, dt, count)[within]
        if not np.abs(reflectivity).max() > 1e-9:
            raise InputError("The logs are constant over the window, so they hold no reflector. Choose another window.")
        return Band(self._scaled[np.argsort(self.numbers, kind="stable")][:, within], reflectivity, dt, count)

    def _aligned(self, row: int, match: Match, degrees: float) -> Alignment:
        logs, axis, observed, delays = self.logs, self.seismic.times, self.seismic.data[row], match.delays(degrees)
        times = np.maximum.accumulate(logs.times + np.interp(logs.times, match.times, delays))
        inside = (axis >= self.window[0] + delays[0]) & (axis <= self.window[1] + delays[-1])
        matched = inside & (np.interp(axis, times, logs.logged) > 0.5) & (observed != 0)
        if matched.sum() < self.fewest_samples:
            raise InputError("The log and the live part of the trace share too little time. Choose another window.")
        if not np.ptp(observed[matched]):
            raise InputError(
                f"Trace {self.numbers[row]} holds one value wherever it is live. "
                + give("trace")
                + " to choose another."
            )
        reflectivity = logs.reflectivity(self.seismic.t0, self.seismic.dt, len(axis), times)
        return Alignment(delays, times, reflectivity, inside, matched)


def _best_rotation(evidence: Evidence) -> float:
    """The mean direction, or the peak of a curve so broad that its mean may lie between two peaks."""
    return evidence.phase if evidence.resolved else float(evidence.degrees[evidence.probability.argmax()])
