"""The same evidence in fewer samples: look-alike neighbours stacked along their beds, long traces folded."""

from dataclasses import replace

import numpy as np

from ..statistics import coherence
from ..statistics.warping import sample_at
from .section import Section

_STACK_ABOVE = 0.8  # judged: correlation of the signal at which neighbours are better averaged than pooled
# Judged: a wider stack averages away what differs along the line, which is evidence, and aligning it takes a change of
# phase for a delay. So a line keeps this many stacks, unless they would hold too few traces to quell any noise.
_FEWEST_STACKS, _ALWAYS_ALLOWED = 40, 4
_RINGING = 4  # judged: samples at each end, within which the interpolation feels the cut
MOST_SAMPLES = 2**18  # judged: for likelihood fits. Beyond this the model's error outweighs the sampling error


def condensed(section: Section, *, longest_row: int = 4096) -> tuple[Section, float]:
    """Also returns how many traces went into each. Stacking lowers the noise, which widens the usable band.

    The phase fits cost more with each frequency, so traces of over `longest_row` samples are cut into pieces.
    """
    stack, fold = _stacked(section)
    rows = _folded(stack, longest_row // 2) if stack.data.shape[1] > longest_row else stack
    most = MOST_SAMPLES // rows.data.shape[1]
    if len(rows) > most:
        rows = replace(rows, known_places=rows.places, known_independent=rows.independent_traces).rows(
            coherence.spread_indices(len(rows), most)
        )
    return rows, fold


def _width(section: Section) -> float:
    """The distance in traces at which the signal's correlation has fallen to _STACK_ABOVE, within the limits."""
    falling = np.minimum.accumulate(section.signal_correlation)
    reach = np.interp(-_STACK_ABOVE, -falling, np.arange(len(falling)))
    return float(min(reach, max(len(section) / _FEWEST_STACKS, _ALWAYS_ALLOWED)))


def _stacked(section: Section) -> tuple[Section, float]:
    """Stacks taper and overlap, so it matters little where the first one begins. Also returns their fold."""
    if (width := _width(section)) <= 1:
        return section, 1.0
    count = min(int(np.ceil(len(section) / width)), len(section))
    centres = (np.arange(count) + 0.5) * len(section) / count - 0.5
    near = np.ceil(centres - width)[:, None] + np.arange(np.ceil(2 * width) + 1)
    tapers = (1 - np.abs(near - centres[:, None]) / width) * (near >= 0) * (near < len(section))
    tapers = np.where(np.abs(near - centres[:, None]) < width, tapers, 0)
    of_stack, rows, middles = np.nonzero(tapers)[0], near[tapers > 0].astype(int), centres.round().astype(int)
    starts, weights = (
        np.searchsorted(of_stack, np.arange(count)),
        (tapers / tapers.sum(axis=1, keepdims=True))[tapers > 0, None],
    )
    times = coherence.bed_times(section.offsets, rows, middles[of_stack])
    # Interpolation rings at each end, and the whitening would make an event of that.
    moved = not np.allclose(times, np.arange(times.shape[1]), atol=0.01, rtol=0)  # flat beds need no interpolation
    rim = moved * np.minimum(_RINGING, section.lengths // 16)
    first, stop = section.first + rim, section.stop - rim
    usable = weights * ((times >= (first - rim / 2)[rows, None]) & (times <= (stop + rim / 2)[rows, None] - 1))
    data = np.add.reduceat(sample_at(section.data[rows], times) * usable, starts)
    data /= np.maximum(np.add.reduceat(usable, starts), 1e-9)
    stack = Section(
        data,
        first[middles],
        stop[middles],
        section.independent_traces,
        section.offsets[middles],
        section.places[middles],
        section.time_weights,
    )
    data *= stack.live
    return stack, count / float(np.sum(weights**2))


def _folded(section: Section, longest: int) -> Section:
    pieces = -(-section.data.shape[1] // longest)
    count = section.data.shape[1] // pieces
    starts = count * np.arange(pieces)[:, None]
    data = section.data[:, : pieces * count].reshape(len(section), pieces, count).swapaxes(0, 1)
    first, stop = (np.clip(edge - starts, 0, count).ravel() for edge in (section.first, section.stop))
    places = (section.places + starts[:, None] * [0, 1]).reshape(-1, 2)
    folded = Section(
        data.reshape(-1, count), first, stop, section.independent_traces * pieces, None, places, section.time_weights
    )
    return folded.rows(np.flatnonzero(folded.data.any(axis=1)))
