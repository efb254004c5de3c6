"""Weigh sources of evidence together. `combine`, `scan` and `estimate_file` all come through here.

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
from ..values.absorption import Course
from ..values.checks import Array
from ..values.evidence import Evidence, wrapped
from . import carrying

SOURCE = "combined"
_CONFLICT_CHANCE = 0.02  # judged: of so wide a gap between sources that do share one phase
_SAYS_SOMETHING = 60.0  # judged: degrees of margin, above which a source cannot contradict another
_ORDER = ("tie", "event", "blind")  # where samples are shared, the first keeps them


@dataclass(frozen=True, eq=False)
class Witness:
    """A curve, and what it was read from."""

    evidence: Evidence
    kind: str  # of _ORDER, or "mixed"
    time: tuple[float, float]
    rows: tuple[int, int]
    origin: str | None  # None where it is not known, which counts as the same as any other
    well: str = ""
    at: float | None = None  # the time that the curve is for, if not the middle of `time`
    course: Course | None = None

    @property
    def moment(self) -> float:
        return sum(self.time) / 2 if self.at is None else self.at


@dataclass(frozen=True)
class Conflict:
    source: str
    gap: float  # degrees from the others


def _repeats(one: Witness, other: Witness) -> float:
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


def fresh_shares(witnesses: Sequence[Witness]) -> list[float]:
    """How much of each one's evidence comes from samples that no other has been given."""

    def rank(index: int) -> tuple[float, ...]:
        each = witnesses[index]
        speaks = each.evidence.margin < 0.98 * curves.flat("").margin * (2 if each.evidence.signed else 1)
        return (
            not speaks,
            _ORDER.index(each.kind) if each.kind in _ORDER else -1,
            -round(np.ptp(each.time), 1),
            each.evidence.margin,
        )

    order, shares = sorted(range(len(witnesses)), key=rank), [1.0] * len(witnesses)
    for place, index in enumerate(order):
        one = witnesses[index]
        times, used = np.linspace(*one.time, 201)[1::2], np.zeros(100)
        for other in (witnesses[earlier] for earlier in order[:place]):
            used = np.maximum(used, _repeats(one, other) * ((times >= other.time[0]) & (times <= other.time[1])))
        shares[index] = float(1 - used.mean())
    return shares


def gap_between(first: tuple[float, float], second: tuple[float, float]) -> float:
    return max(first[0] - second[1], second[0] - first[1], 0.0)


def counted(witness: Witness, share: float) -> Evidence:
    """Its likelihood, to the power of its share."""
    return replace(witness.evidence, probability=np.exp(share * witness.evidence.log_likelihood), parts=())


def carrier(witnesses: Sequence[Witness]) -> Witness | None:
    """The one whose course carries them all: that of the longest record."""
    return max((each for each in witnesses if each.course), key=lambda each: np.ptp(each.time), default=None)


def widening(course: Course | None, witness: Witness, target: tuple[float, float], time: float) -> float:
    """The degrees of doubt that a witness gains on the way to `time`. It drifts only between the windows."""
    gap = gap_between(witness.time, target)
    if course is None:
        return carrying.UNKNOWN_DRIFT * gap
    start = min(witness.time[1], target[1])
    return float(
        np.hypot(
            carrying.drift(course.times, course.drift, start, start + gap),
            carrying.shape_doubt(course, witness.moment, time),
        )
    )


def _rows(course: Course | None, witness: Witness, share: float, time: float) -> Array:
    """A witness's likelihood of each rotation at `time`, for each rate of the `course`."""
    own = counted(witness, share).probability[None]
    if course is None:
        return own
    start = witness.moment
    if witness.course is course and len(course.rates) > 1:  # which has told the rates apart already
        chances, start = course.probability.sum(axis=1, keepdims=True) + 1e-30, course.time
        own = (course.probability / chances + 1e-30) ** share
    rows = np.broadcast_to(own / own.sum(axis=1, keepdims=True), course.probability.shape)
    return curves.turned(rows, carrying.turns(course, time) - carrying.turns(course, start))


@dataclass(frozen=True, eq=False)
class Weighed:
    evidence: Evidence
    by_rate: Array  # the same, parted among the rates of the course
    conflicts: list[Conflict]
    shares: list[float]
    widenings: list[float]  # degrees


def weigh(witnesses: Sequence[Witness], target: tuple[float, float], time: float, course: Course | None) -> Weighed:
    """For the window `target`, at its `time`. A source that conflicts with the rest is kept beside them instead."""
    shares, widenings = fresh_shares(witnesses), [widening(course, each, target, time) for each in witnesses]
    chances = course.probability.sum(axis=1, dtype=float) if course else np.ones(1)
    rows = {}
    for witness, share, degrees in zip(witnesses, shares, widenings, strict=True):
        own = curves.widened(_rows(course, witness, share, time), np.full(len(chances), degrees))
        source = f"{witness.evidence.source}, {witness.time[0]:.2f} to {witness.time[1]:.2f} s"
        rows[Evidence(chances @ own, source)] = np.maximum(own, 1e-12 * own.max())

    def product(parts: Sequence[Evidence]) -> Array:
        logs = np.sum([np.log(rows[part]) for part in parts], axis=0) + np.log(chances + 1e-300)[:, None]
        joint = np.exp(logs - logs.max())
        return joint / joint.sum()

    odd_ones = _odd_ones(list(rows))
    agreeing = [part for part in rows if part not in odd_ones]
    rest, voices = product(agreeing), max(sum(part.margin < _SAYS_SOMETHING for part in agreeing), 1)
    by_rate = (voices * rest + sum(product([odd]) for odd in odd_ones)) / (voices + len(odd_ones))
    conflicts = [_conflict(odd, Evidence(rest.sum(axis=0), SOURCE)) for odd in odd_ones]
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


def _odd_ones(parts: Sequence[Evidence]) -> list[Evidence]:
    """Those that conflict with the product of the rest. Of two that contradict each other, the vaguer is named."""
    agreeing, odd_ones = list(parts), list[Evidence]()
    while len(speaking := [part for part in agreeing if part.margin < _SAYS_SOMETHING]) > 1:
        chances = [_chance_of_gap(part, _product([each for each in agreeing if each is not part])) for part in speaking]
        if min(chances) > _CONFLICT_CHANCE:
            break
        worst = [part for part, chance in zip(speaking, chances, strict=True) if chance <= 1.01 * min(chances) + 1e-9]
        odd_ones.append(max(worst, key=lambda part: part.margin))
        agreeing.remove(odd_ones[-1])
    return odd_ones


def _conflict(odd: Evidence, rest: Evidence) -> Conflict:
    period = 360 if odd.polarity_resolved and rest.polarity_resolved else 180
    return Conflict(odd.source, abs(float(wrapped(odd.phase - rest.phase, period))))
