"""The blind evidence as one vote, a complex number, for each point, so that it adds up over any window.

The votes of one trace are scaled so that the log-likelihood of a rotation p is Re(R e^-2ip).
R, their sum, is the resultant. Its length is the concentration of a von Mises distribution of 2p.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from ..blind.blocks import Blocks
from ..blind.geology import BASIN_SPREAD
from ..blind.reading import Reading
from ..blind.tails import HIDDEN_CHANCE, LEAST_SHARPNESS
from ..statistics.coherence import CHANCE_EXCESS
from ..values.checks import Array
from .blind import Blind

_PARTS = 3  # of the window in time and across, within which the phase may be taken for constant


@dataclass(frozen=True, eq=False)
class Votes:
    vectors: Array
    rows: Array  # of the conditioned traces
    times: Array  # in samples
    expected_length: float  # that each adds to the resultant, where the tails say so; otherwise 0
    trust: float  # the chance that the votes say anything of phase
    independent: float  # traces in all
    spread: float  # degrees of error that no amount of data removes


def votes_of(reading: Reading) -> Votes:
    """From whichever source the reflectivity's kind favours."""
    white, geology, (independent, _, as_geology) = reading.white, reading.geology, reading.kinds
    shows = independent * (1 - HIDDEN_CHANCE)  # the prior's votes were trained to hold for spikes too
    trust = 0.5 if reading.split_by else None
    if geology and as_geology >= independent:
        blocks, vectors = geology.blocks, geology.votes * geology.repeats
        length, across, _ = _length_and_scatter(blocks, geology.votes)
        vectors = vectors / max(1.0, across / (length + 1) / CHANCE_EXCESS)
        places = white.section.places[geology.rows]
        return Votes(
            vectors, *_at(places, blocks), 0.0, trust or as_geology + shows, len(places) / geology.repeats, BASIN_SPREAD
        )
    blocks, votes, places = reading.blocks, reading.tails.votes, white.section.places
    repeats = max(blocks.repeats(votes), len(places) / white.section.independent_traces)
    seen, across, along = _length_and_scatter(blocks, votes)
    # One bright event stretches the scatter along the resultant, and so cannot settle the phase alone.
    variance = max(across, (across + along) / 2, 1e-300)
    # The resultant's true length: chance alone gives it some, and it cannot be far beyond what the tails predict.
    expected = reading.tails.expected if white.sharpness >= LEAST_SHARPNESS else 0.0
    length = np.sqrt(max(seen**2 - 2 * variance, 0)) * expected**2 / (1 + expected**2)
    scale = max(length, 1e-6 * seen) / variance * repeats  # never zero, so that a best fit remains
    return Votes(
        scale * votes,
        *_at(places, blocks),
        scale * length / len(votes),
        trust or independent + as_geology,
        len(places) / repeats,
        0.0,
    )


def fitted_votes(blind: Blind) -> Votes:
    """With the mean curve removed. The doubt in that curve is an error of the rotation too."""
    votes = votes_of(blind.main)
    return replace(votes, spread=float(np.hypot(votes.spread, blind.shape_spread)))


def _at(places: Array, blocks: Blocks) -> tuple[Array, Array]:
    return places[blocks.rows, 0], blocks.times + places[blocks.rows, 1]


def _parts(blocks: Blocks) -> list[Array]:
    """Ways to label the points: as one, in time, and across."""
    cuts = [(_PARTS * (each - each.min()) / (np.ptp(each) + 1)).astype(int) for each in (blocks.times, blocks.rows)]
    return [np.zeros(len(blocks.rows), int), *cuts]


def _sums(labels: Array, votes: Array) -> Array:
    return np.bincount(labels, votes.real) + 1j * np.bincount(labels, votes.imag)


def _best_parts(blocks: Blocks, votes: Array) -> Array:
    """The window whole, unless its parts point clearly different ways."""
    whole, *others = _parts(blocks)
    noise = float(np.sum(np.abs(blocks.deviations(votes)) ** 2))
    gains = [np.abs(_sums(labels, votes)).sum() ** 2 - _PARTS * noise for labels in others]
    return others[int(np.argmax(gains))] if max(gains) > abs(votes.sum()) ** 2 else whole


def _length_and_scatter(blocks: Blocks, votes: Array) -> tuple[float, float, float]:
    """Of the votes' sum: its length, and its variance across and along its own direction."""
    labels = _best_parts(blocks, votes)
    sums = _sums(labels, votes)
    deviations = blocks.deviations(votes * np.exp(-1j * np.angle(sums))[labels])
    return float(np.abs(sums).sum()), float(deviations.imag @ deviations.imag), float(deviations.real @ deviations.real)


def shortfall(lengths: Array, expected: Array) -> Array:
    """The share of its expected length that each resultant has, up to 1. Its weight should fall in proportion."""
    return np.minimum((lengths + 1e-12) / (expected + 1e-12), 1)


def believed(resultants: Array, expected: Array, trust: Array) -> tuple[Array, Array]:
    """Resultants, and the chance that each says anything, given its length beside the one `expected` of it.

    A barren window among good ones has a resultant by chance alone, far shorter than expected.
    For a resultant R and an expected length E, the log odds gain |R|^2 / 2(1 + E) - log(1 + E).
    """
    signal = np.abs(resultants) ** 2 / np.maximum(expected, 1e-12)  # squared standard errors
    log_odds = np.where(expected > 0, signal / 2 * expected / (1 + expected) - np.log1p(expected), 0)
    prior = np.clip(trust * np.where(expected > 0, 1 - HIDDEN_CHANCE, 1), 1e-9, 1 - 1e-9)
    return resultants * shortfall(np.abs(resultants), expected), special.expit(special.logit(prior) + log_odds)
