"""Join curves of evidence. Independent ones multiply; the care is in what is not independent, or does not agree."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import fft

from ..values.checks import Array
from ..values.evidence import Evidence, wrapped
from . import curves

SOURCE = "combined"
# Degrees per second between two windows. Absorption at Q = 100 turns a wavelet by several times this, and
# processing takes out most of that; how much is left is seldom known.
DRIFT_WITH_DEPTH = 10.0
_CONFLICT_CHANCE = 0.02  # of so wide a gap between sources that do share one phase
_SAYS_SOMETHING = 60.0  # degrees of margin, above which a source cannot contradict another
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


@dataclass(frozen=True)
class Conflict:
    source: str
    gap: float  # degrees from the others


def _repeats(one: Witness, other: Witness) -> float:
    """The share of `one`'s traces that `other` has used too, at the times that both cover.

    Two blind windows at one time see the same beds even on different traces, and so does one well on two.
    """
    if one.origin and other.origin and one.origin != other.origin:
        return 0.0
    alike = one.kind == other.kind or "mixed" in (one.kind, other.kind)
    if alike and (one.kind != "tie" or one.well == other.well):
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


def weighed(witness: Witness, share: float, target: tuple[float, float]) -> Evidence:
    """What a witness says of the phase over `target`."""
    source = witness.evidence.source + f", {witness.time[0]:.2f} to {witness.time[1]:.2f} s"
    own = Evidence(np.exp(share * witness.evidence.log_likelihood), source)
    return curves.blurred(own, DRIFT_WITH_DEPTH * gap_between(witness.time, target))


def _product(parts: Sequence[Evidence]) -> Evidence:
    return curves.from_logs(np.sum([part.log_likelihood for part in parts], axis=0), SOURCE)


def _chance_of_gap(first: Evidence, second: Evidence) -> float:
    """The probability of the differences between the two that are no likelier than none at all."""
    differences: Array = fft.irfft(fft.rfft(first.probability) * fft.rfft(second.probability).conj())
    return float(differences[differences <= differences[0] * (1 + 1e-9) + 1e-15].sum())


def joined(parts: Sequence[Evidence]) -> tuple[Evidence, list[Conflict]]:
    """Their product. A source that conflicts with the rest is kept beside it instead, with one source's share."""
    agreeing, odd_ones = list(parts), list[Evidence]()
    while len(speaking := [part for part in agreeing if part.margin < _SAYS_SOMETHING]) > 1:
        chances = [_chance_of_gap(part, _product([each for each in agreeing if each is not part])) for part in speaking]
        if min(chances) > _CONFLICT_CHANCE:
            break
        # Of two that contradict each other, the vaguer is named.
        odd_ones.append(
            max(
                (p for p, c in zip(speaking, chances, strict=True) if c <= 1.01 * min(chances) + 1e-9),
                key=lambda p: p.margin,
            )
        )
        agreeing.remove(odd_ones[-1])
    rest = _product(agreeing)
    whole = curves.mixture([rest, *odd_ones], [max(len(speaking), 1), *[1] * len(odd_ones)], SOURCE)
    gaps = [
        wrapped(odd.phase - rest.phase, 360 if odd.polarity_resolved and rest.polarity_resolved else 180)
        for odd in odd_ones
    ]
    return replace(whole, parts=tuple(parts)), [
        Conflict(odd.source, abs(float(gap))) for odd, gap in zip(odd_ones, gaps, strict=True)
    ]
