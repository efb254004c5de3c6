"""The same evidence in fewer samples: look-alike neighbours stacked along their beds, long traces folded."""

from dataclasses import replace

import numpy as np

from ..statistics import coherence
from ..statistics.warping import local_delays, quick_analytic, sample_at
from .limits import PULSE_PERIODS
from .section import Section

_STACK_ABOVE = 0.8  # judged: correlation of the signal at which neighbours are better averaged than pooled
# Judged: a wider stack averages away what differs along the line, which is evidence, and aligning it takes a change of
# phase for a delay. So a line keeps this many stacks, unless they would hold too few traces to quell any noise.
_FEWEST_STACKS, _ALWAYS_ALLOWED = 40, 4
_MOST_TRIMMED = 0.03  # judged: of a trace at each end, since a short window needs every bed
MOST_SAMPLES = 2**18  # judged: for likelihood fits. Beyond this the model's error outweighs the sampling error


def condensed(section: Section, *, longest_row: int = 4096) -> tuple[Section, float]:
    """Also returns how many traces went into each. Stacking lowers the noise, which widens the usable band.

    The phase fits cost more with each frequency, so traces of over `longest_row` samples are cut into pieces.
    """
    stack = _stacked(section)
    rows = _folded(stack, longest_row // 2) if stack.data.shape[1] > longest_row else stack
    most = MOST_SAMPLES // rows.data.shape[1]
    if len(rows) > most:
        rows = replace(rows, known_places=rows.places, known_independent=rows.independent_traces).rows(
            coherence.spread_indices(len(rows), most)
        )
    return rows, len(section) / len(stack)


def _stacked(section: Section) -> Section:
    widest = max(len(section) // _FEWEST_STACKS, _ALWAYS_ALLOWED)
    width = min(int(np.sum(np.minimum.accumulate(section.signal_correlation) > _STACK_ABOVE)), widest)
    if width <= 1:
        return section
    rows = np.arange(len(section))
    sizes = np.array([len(group) for group in np.array_split(rows, -(-len(rows) // width))])
    starts = np.cumsum(sizes) - sizes
    middles = starts + sizes // 2
    times = coherence.bed_times(section.offsets, rows, np.repeat(middles, sizes))
    # Small errors add up from neighbour to neighbour, so each trace is matched again with the first stack.
    rough = quick_analytic(sample_at(section.data, times))
    pilots = np.add.reduceat(rough, starts) / sizes[:, None].astype(np.float32)
    times += local_delays(rough, np.repeat(pilots, sizes, axis=0), section.period)
    # Interpolation rings at each end, and the whitening would make an event of that.
    rim = np.minimum(round(PULSE_PERIODS * section.period), (_MOST_TRIMMED * section.lengths).astype(int))
    if np.allclose(times, np.arange(times.shape[1]), atol=0.01, rtol=0):  # flat beds need no interpolation
        rim = 0 * rim
    first, stop = section.first + rim, section.stop - rim
    usable = (times >= (first - rim / 2)[:, None]) & (times <= (stop + rim / 2)[:, None] - 1)
    data = np.add.reduceat(sample_at(section.data, times) * usable, starts)
    data /= np.maximum(np.add.reduceat(usable, starts, dtype=int), 1)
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
    return stack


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
