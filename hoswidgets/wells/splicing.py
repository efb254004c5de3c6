"""Join the runs of a log, with no false reflector where one gives way to the next.

Two tools seldom read the same rock alike. Their difference at a join is spread over so long an interval that no
wavelet sees it.
"""

from dataclasses import dataclass

import numpy as np

from ..values.checks import Array
from .log_timing import LONGEST_BRIDGED

_SPREAD = 100.0  # judged: m each side of a join; that is over 0.1 s in all, and below the seismic band
_ORDINARY_STEPS = 3.0  # judged: deviations of a log's own steps, within which a join needs no mending
_RARE = 0.05  # judged: the share of steps that are breaks in the logging; more are a model's thick layers


@dataclass(frozen=True, eq=False)
class Run:
    """One log's `values` against a rising `depth`."""

    depth: Array
    values: Array

    @property
    def span(self) -> tuple[float, float]:
        logged = self.depth[np.isfinite(self.values)]
        return (logged[0], logged[-1]) if len(logged) else (np.inf, -np.inf)

    def on(self, depths: Array) -> Array:
        return np.interp(depths, self.depth, self.values, np.nan, np.nan)


def common_depths(runs: list[Run]) -> Array:
    """Each run's own where it is the first to have values, then all that are left. A break in them gets a sample."""
    parts, covered = [], list[tuple[float, float]]()
    spans = [each.span for each in runs] + [(each.depth[0], each.depth[-1]) for each in runs]
    for run, (top, base) in zip(runs + runs, spans, strict=True):
        new = (run.depth >= top) & (run.depth <= base)
        for first, last in covered:
            new &= (run.depth < first - 1e-6) | (run.depth > last + 1e-6)
        parts.append(run.depth[new])
        covered.append((top, base))
    depths = np.unique(np.concatenate(parts))
    return np.union1d(depths, _middles_of_breaks(depths))


def _middles_of_breaks(depths: Array) -> Array:
    steps = np.diff(depths)
    breaks = steps > max(LONGEST_BRIDGED, 10 * np.median(steps))
    return (depths[:-1] + steps / 2)[breaks] if breaks.mean() < _RARE else depths[:0]


def spliced(runs: list[Run], depths: Array) -> tuple[Array, list[tuple[float, float]]]:
    """The log on these depths, and each join's depth with the share by which the deeper run read higher."""
    log, joins = np.full(len(depths), np.nan), []
    for run in sorted(runs, key=lambda each: (each.span[0], -each.span[1])):
        values = run.on(depths)
        for middle in _middles_of_breaks(run.depth):
            above, below = run.depth[np.searchsorted(run.depth, middle) - np.array([1, 0])]
            values[(depths > above) & (depths < below)] = np.nan
        log, join = _joined(log, values, depths)
        joins += [join] if join else []
    return log, joins


def _joined(upper: Array, lower: Array, depths: Array) -> tuple[Array, tuple[float, float] | None]:
    """The cut is in the middle of any overlap. Each fills the other's gaps, at the other's level."""
    in_upper, in_lower = np.flatnonzero(np.isfinite(upper)), np.flatnonzero(np.isfinite(lower))
    if not len(in_upper) or not len(in_lower):
        return np.fmax(upper, lower), None
    ratios = np.log(lower / upper)
    shared = np.flatnonzero(np.isfinite(ratios))
    if len(shared):
        cut = shared[len(shared) // 2]
        offset = float(np.median(ratios[shared][np.abs(depths[shared] - depths[cut]) < _SPREAD]))
        upper, lower = _filled(upper, lower * np.exp(-offset)), _filled(lower, upper * np.exp(offset))
        if in_lower[-1] <= in_upper[-1]:  # a repeat, which only fills gaps
            return upper, None
    else:
        last, cut = in_upper[max(np.searchsorted(in_upper, in_lower[0]) - 1, 0)], in_lower[0]
        jump, touches = np.log(lower[cut] / upper[last]), depths[cut] - depths[last] <= LONGEST_BRIDGED
        offset = float(jump) if touches and abs(jump) > _ORDINARY_STEPS * _scatter(upper) else 0.0
        lower = _filled(lower, upper)
    away = (depths - depths[cut]) / _SPREAD
    share = offset / 2 * (1 - np.sin(np.pi / 2 * np.minimum(np.abs(away), 1)))
    return np.where(away < 0, upper * np.exp(share), lower * np.exp(-share)), (
        float(depths[cut]),
        float(np.expm1(offset)),
    )


def _scatter(log: Array) -> float:
    """The deviation of its steps from sample to sample, without those between beds."""
    steps = np.abs(np.diff(np.log(log[np.isfinite(log)])))
    return float(1.4826 * np.median(steps)) if len(steps) else 0.0


def _filled(log: Array, other: Array) -> Array:
    return np.where(np.isnan(log), other, log)
