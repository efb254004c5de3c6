"""Weigh finished estimates together, for `combine`. A scan counts its anchors' shared samples in the same way.

Independent sources multiply. With r a rate of dispersion and p the rotation at the time in question,

    P(r, p) = P(r) prod_i L_i(p + turn_r(t_i)) ^ share_i,

where turn_r carries p to the time of source i, and its share is the part of its samples that no other has used. The
care is in what is not independent, or does not agree.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import fft

from ..blind.families import CHANCES
from ..statistics import curves
from ..values.absorption import Variation
from ..values.checks import Array
from ..values.estimate import Estimate
from ..values.evidence import Evidence, wrapped
from ..values.tie import Tie
from . import carrying

SOURCE = "combined"
_CONFLICT_CHANCE = 0.02  # judged: of so wide a gap between sources that do share one phase
_WRONG_TOO = 0.25  # judged: the odds that one more source is wrong as well. They are high, since sources share faults
_SAYS_SOMETHING = 60.0  # judged: degrees of margin, above which a source cannot contradict another
_ORDER = ("tie", "event", "blind")  # where samples are shared, the first keeps them


@dataclass(frozen=True, eq=False)
class Source:
    """A curve, and what it was read from."""

    evidence: Evidence
    kind: str  # of _ORDER, or "mixed"
    time: tuple[float, float]
    rows: tuple[int, int]
    origin: str | None  # None where it is not known, which counts as the same as any other
    well: str = ""
    at: float | None = None  # the time that the curve is for, if not the middle of `time`
    variation: Variation | None = None
    hertz: float = 0.0  # its wavelet's dominant frequency

    @property
    def moment(self) -> float:
        return sum(self.time) / 2 if self.at is None else self.at


def source_of(result: Estimate) -> Source:
    kind = "tie" if isinstance(result, Tie) else "event" if result.evidence.signed else "blind"
    rows, origin = (
        result.window.get("rows", (0, result.window["traces"] - 1)),
        result.window.get("origin", result.source.path),
    )
    well = f"{result.logs.name} {result.time_depth.depths[[0, -1]]}" if isinstance(result, Tie) else ""
    return Source(
        result.evidence,
        kind,
        result.span,
        tuple(rows),
        origin,
        well,
        result.time,
        result.variation,
        result.wavelet.dominant_frequency,
    )


@dataclass(frozen=True)
class Conflict:
    source: str
    gap: float  # degrees from the others


def _repeats(one: Source, other: Source) -> float:
    """The share of `one`'s traces that `other` has used too, at the times that both cover.

    Two blind windows at one time see the same beds even on different traces, and so does one well on two files.
    """
    if one.kind == other.kind == "tie" and one.well == other.well:
        return 1.0
    if one.origin and other.origin and one.origin != other.origin:
        return 0.0
    if one.kind != "tie" and (one.kind == other.kind or "mixed" in (one.kind, other.kind)):
        return 1.0
    return max(min(one.rows[1], other.rows[1]) - max(one.rows[0], other.rows[0]) + 1, 0) / (np.ptp(one.rows) + 1)


def fresh_shares(sources: Sequence[Source]) -> list[float]:
    """How much of each one's evidence comes from samples that no other has been given."""

    def rank(index: int) -> tuple[float, ...]:
        each = sources[index]
        speaks = each.evidence.margin < 0.98 * curves.flat("").margin * (2 if each.evidence.signed else 1)
        return (
            not speaks,
            _ORDER.index(each.kind) if each.kind in _ORDER else -1,
            -round(np.ptp(each.time), 1),
            each.evidence.margin,
        )

    order, shares = sorted(range(len(sources)), key=rank), [1.0] * len(sources)
    for place, index in enumerate(order):
        one = sources[index]
        times, used = np.linspace(*one.time, 201)[1::2], np.zeros(100)
        for other in (sources[earlier] for earlier in order[:place]):
            used = np.maximum(used, _repeats(one, other) * ((times >= other.time[0]) & (times <= other.time[1])))
        shares[index] = float(1 - used.mean())
    return shares


def gap_between(first: tuple[float, float], second: tuple[float, float]) -> float:
    return max(first[0] - second[1], second[0] - first[1], 0.0)


def counted(source: Source, share: float) -> Evidence:
    """Its likelihood, to the power of its share."""
    return replace(source.evidence, probability=np.exp(share * source.evidence.log_likelihood), parts=())


def longest_record(sources: Sequence[Source]) -> Source | None:
    """The one whose variation carries them all: that of the longest record."""
    return max((each for each in sources if each.variation), key=lambda each: np.ptp(each.time), default=None)


def widening(variation: Variation | None, source: Source, target: tuple[float, float], time: float) -> float:
    """The degrees of doubt that a source gains on the way to `time`. It drifts only between the windows."""
    gap = gap_between(source.time, target)
    if variation is None:
        return carrying.UNKNOWN_DRIFT * source.hertz * gap
    start = min(source.time[1], target[1])
    return float(
        np.hypot(
            carrying.drift(variation, start, start + gap),
            carrying.shape_doubt(variation, source.moment, time),
        )
    )


def _rows(variation: Variation | None, source: Source, share: float, time: float) -> Array:
    """A source's likelihood of each rotation at `time`, for each rate of the `variation`."""
    own = counted(source, share).probability[None]
    if variation is None:
        return own
    start = source.moment
    if source.variation is variation and len(variation.rates) > 1:  # which has told the rates apart already
        chances, start = variation.probability.sum(axis=1, keepdims=True) + 1e-30, variation.time
        own = (variation.probability / chances + 1e-30) ** share
    rows = np.broadcast_to(own / own.sum(axis=1, keepdims=True), variation.probability.shape)
    return curves.turned(rows, carrying.turns(variation, time) - carrying.turns(variation, start))


@dataclass(frozen=True, eq=False)
class Weighed:
    evidence: Evidence
    by_rate: Array  # the same, parted among the rates of the variation
    conflicts: list[Conflict]
    shares: list[float]
    widenings: list[float]  # degrees


def weigh(sources: Sequence[Source], target: tuple[float, float], time: float, variation: Variation | None) -> Weighed:
    """For the window `target`, at its `time`. A source that conflicts with the rest is kept beside them instead."""
    shares, widenings = fresh_shares(sources), [widening(variation, each, target, time) for each in sources]
    chances = variation.probability.sum(axis=1, dtype=float) if variation else np.ones(1)
    rows = {}
    for source, share, degrees in zip(sources, shares, widenings, strict=True):
        own = curves.widened(_rows(variation, source, share, time), np.full(len(chances), degrees))
        name = f"{source.evidence.source}, {source.time[0]:.2f} to {source.time[1]:.2f} s"
        rows[Evidence(chances @ own, name)] = np.maximum(own, 1e-12 * own.max())

    def product(parts: Sequence[Evidence]) -> Array:
        logs = np.sum([np.log(rows[part]) for part in parts], axis=0) + np.log(chances + 1e-300)[:, None]
        joint = np.exp(logs - logs.max())
        return joint / joint.sum()

    outliers = _outliers(list(rows))
    agreeing = [part for part in rows if part not in outliers]
    rest, count = product(agreeing), max(sum(part.margin < _SAYS_SOMETHING for part in agreeing), 1)
    # For an outlier to be right, the agreeing ones must all be wrong, where otherwise only its own side is.
    sides = [sum(_chance_of_gap(odd, other) > _CONFLICT_CHANCE for other in outliers) for odd in outliers]
    weights = [_WRONG_TOO ** max(count - side, 0) / side for side in sides]
    by_rate = rest + sum(weight * product([odd]) for weight, odd in zip(weights, outliers, strict=True))
    by_rate /= by_rate.sum()
    conflicts = [_conflict(odd, Evidence(rest.sum(axis=0), SOURCE)) for odd in outliers]
    evidence = replace(Evidence(by_rate.sum(axis=0), SOURCE), parts=tuple(rows))
    return Weighed(evidence, by_rate, conflicts, shares, widenings)


def families(chances: Sequence[Mapping[str, float]], shares: Sequence[float]) -> dict[str, float]:
    """P(family) prod_i (P_i(family) / P(family)) ^ share_i, over the sources that weighed the families.

    None rules a family out by more than ten to one, since each has a model of its own that may be wrong.
    """
    prior = np.array(list(CHANCES.values()))
    ratios = [
        (np.array([each[name] for name in CHANCES]) / prior + 0.1) ** share
        for each, share in zip(chances, shares, strict=True)
        if each
    ]
    joint = prior * np.prod(ratios, axis=0)
    return dict(zip(CHANCES, (joint / joint.sum()).tolist(), strict=True)) if ratios else {}


def _product(parts: Sequence[Evidence]) -> Evidence:
    return curves.from_logs(np.sum([part.log_likelihood for part in parts], axis=0), SOURCE)


def _chance_of_gap(first: Evidence, second: Evidence) -> float:
    """The probability of the differences between the two that are no likelier than none at all."""
    differences: Array = fft.irfft(fft.rfft(first.probability) * fft.rfft(second.probability).conj())
    return float(differences[differences <= differences[0] * (1 + 1e-9) + 1e-15].sum())


def _outliers(parts: Sequence[Evidence]) -> list[Evidence]:
    """Those that conflict with the product of the rest. Of two that contradict each other, the vaguer is named."""
    agreeing, outliers = list(parts), list[Evidence]()
    while len(speaking := [part for part in agreeing if part.margin < _SAYS_SOMETHING]) > 1:
        chances = [_chance_of_gap(part, _product([each for each in agreeing if each is not part])) for part in speaking]
        if min(chances) > _CONFLICT_CHANCE:
            break
        worst = [part for part, chance in zip(speaking, chances, strict=True) if chance <= 1.01 * min(chances) + 1e-9]
        outliers.append(max(worst, key=lambda part: part.margin))
        agreeing.remove(outliers[-1])
    return outliers


def _conflict(odd: Evidence, rest: Evidence) -> Conflict:
    period = 360 if odd.polarity_resolved and rest.polarity_resolved else 180
    return Conflict(odd.source, abs(float(wrapped(odd.phase - rest.phase, period))))
