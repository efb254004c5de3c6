"""What the traces say of the rotation, as sums over cells of the section.

Each source casts a vote, a complex number, at each point of the whitened traces. With a rotation p in the wavelet, the
votes point on average toward 2p. Sums add up over any cells, so a window, a scan and a streamed file differ only in
which cells they add.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from scipy import ndimage

from ..conditioning.whitening import Whitened
from ..values.checks import Array

CELLS_ACROSS, CELLS_IN_TIME = 8, 16  # judged: the fewest. Dispersion then turns a phase by a few degrees within one


@dataclass(frozen=True, eq=False)
class Cells:
    """The first three arrays are shaped (source, ...), and summed over each cell's traces and times."""

    votes: Array
    variance: Array  # of the real part of one trace's votes, and of the imaginary part
    strength: Array  # the length that one trace's votes are expected to have


class Voter(Protocol):
    def votes(self, white: Whitened, analytic: Array) -> Array:
        """At each point of the `analytic` traces."""

    def strength(self, white: Whitened, analytic: Array, variance: float) -> float:
        """The expected length of the sum of one trace's votes, given its `variance`."""


def time_edges(white: Whitened) -> Array:
    """Of cells that span the live samples."""
    section = white.section
    starts = section.places[:, 1]
    return np.linspace((starts + section.first).min(), (starts + section.stop).max(), CELLS_IN_TIME + 1)


def time_sums(white: Whitened, values: Array, edges: Array, rows: Array | slice = slice(None)) -> Array:
    """From values shaped (..., row, point) to (..., row, cell), for cells between these `edges` in samples."""
    starts, sums = white.section.places[rows, 1], np.zeros((*values.shape[:-1], len(edges) - 1), values.dtype)
    for start in np.unique(starts):  # more than one where long traces were cut into pieces
        cells = np.searchsorted(edges[1:-1], white.times + start, "right")
        inside = (cells[:, None] == np.arange(len(edges) - 1)).astype(np.float32)
        sums[..., starts == start, :] = values[..., starts == start, :] @ inside
    return sums


def scatter_of(votes: Array, period: float) -> Array:
    """What each point adds to the variance of each part of the sum of its trace's votes.

    Votes a `period` apart are nearly independent, so the variance of their sum is their power at zero frequency. A
    Gaussian smoothing of width s passes 1 / (2 s sqrt(pi)) of that. Their mean is left in, which errs on the wide side
    and keeps one bright event from settling the phase alone.
    """
    real, imaginary = (
        ndimage.gaussian_filter1d(part, period, mode="constant", truncate=3) for part in (votes.real, votes.imag)
    )
    return (real**2 + imaginary**2) * float(np.sqrt(np.pi) * period)


def cells_of(white: Whitened, phase: Array, sources: Sequence[Voter], places: Array, edges: Array) -> Cells:
    """Read the traces with a curve of `phase` removed. The cells are shaped (source, place, time).

    `places` holds the cell across of each trace from before stacking. The nearest stack stands for it.
    """
    analytic, voters = white.analytic(phase), white.section.places[:, 0]
    rows, which = np.unique(voters, return_inverse=True)
    stands_for = np.zeros((places.max() + 1, len(rows)))
    np.add.at(stands_for, (places, np.searchsorted((rows[1:] + rows[:-1]) / 2, np.arange(len(places)))), 1)

    def summed(values: Array) -> Array:
        return stands_for[:, which] @ time_sums(white, values, edges)

    found = []
    for source in sources:
        votes = source.votes(white, analytic) * white.counts.astype(np.float32)
        variance = summed(scatter_of(votes, white.period / white.step))
        of_a_trace = float(variance.sum()) / len(places) + 1e-300
        found.append((summed(votes), variance, variance * source.strength(white, analytic, of_a_trace) / of_a_trace))
    return Cells(*(np.array(each) for each in zip(*found, strict=True)))
