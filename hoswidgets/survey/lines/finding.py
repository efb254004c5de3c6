"""Measure the misties of a survey, reading only the traces near where its lines meet."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np

from ...crossings import geometry, measuring, stacking
from ...crossings.geometry import Layout, Meeting
from ...crossings.pairs import Frame, frame_of
from ...crossings.stacking import Stacks
from ...io.loading import TraceFile
from ...io.navigation import load_navigation
from ...io.options import READING
from ...io.paths import PathLike
from ...statistics.coherence import spread_indices
from ...statistics.threads import one_blas_thread
from ...values import checks
from ...values.checks import Array, InputError
from ...values.messages import warn
from ...weighing.network import Links
from ..tasks import Progress, check_scheduler, run_tasks, share_of
from . import opening
from .anchoring import anchors_by_line, references_in
from .correcting import samples_in
from .network import Crossings, Misties
from .opening import Line, naming

_SAMPLES = 2**17  # of stacked trace in a task, which then fits the processor's cache
_OUTLINE = 200  # positions that stand for a line on a map
_SHORTEST = 32  # samples of a line within the window
_PLACE_ERROR = 0.7  # judged: of a trace's spacing, by which each line's navigation may be off


@one_blas_thread
def misties(
    lines: Any,
    *,
    reference: Any = None,
    anchors: Any = (),
    time: tuple[float | None, float | None] | None = None,
    max_shift: float = 0.1,
    within: float | None = None,
    leave_out: Iterable[Any] = (),
    time_only: bool = False,
    navigation: PathLike | None = None,
    shotpoint_byte: int | None = None,
    scheduler: Any = None,
    progress: Progress = True,
    **options: Any,
) -> Misties:
    """Find each line's rotation, shift and gain against a reference, from the places where lines cross or overlap.

    A line is the reference, rotated by its `phase`, delayed by its `shift` and multiplied by its `gain`.

    Parameters
    ----------
    lines
        A folder of SEG-Y files, or a list or a dictionary of files or traces. Any may be a cube.
    reference
        The name of the line that stays as it is, or a list of several. By default, the first.
    anchors
        Ties, seafloors or reflectors on any of the lines, or a dictionary of them by line. `estimate` then gives
        every connected line its own phase and polarity.
    time
        The window, in seconds. By default, all times at which both lines hold the same beds.
    max_shift
        The largest shift to look for at a crossing, in seconds.
    within
        The metres within which two lines count as meeting. By default, twice the wider spacing of traces.
    leave_out
        Crossings to ignore: pairs of names, or their numbers in `crossings`.
    time_only
        Solve for shifts alone.
    navigation, shotpoint_byte
        A file that places the lines whose headers have no coordinates, and the trace byte of their shotpoints.
        One that lies in the folder is found by itself.
    scheduler, options
        As for `scan`, and those of `load` that say how to read a file.

    Examples
    --------
    >>> from hoswidgets import synthetic
    >>> lines, well, truth = synthetic.crossing_lines()
    >>> found = misties(lines, reference="A").table.loc["D"]
    >>> bool(found.resolved), bool(abs(found.phase - truth["D"]["phase"]) < found.phase_margin)
    (True, True)
    """
    if unknown := options.keys() - READING.keys():
        raise InputError(f"{unknown.pop()} is not an option of misties, nor one that says how to read a file.")
    max_shift = checks.number("max_shift", max_shift, 1e-6, 2)
    within = None if within is None else checks.positive("within", within, "metres")
    byte = None if shotpoint_byte is None else checks.integer("shotpoint_byte", shotpoint_byte, 1, 237)
    checks.interval("time", time or (None, None))
    check_scheduler(scheduler)
    files, notes = opening.opened(lines, options), list[str]()
    lacking = [name for name, file in files.items() if opening.own_points(file) is None]
    guide = None if navigation is None else load_navigation(navigation)
    if lacking and guide is None and opening.is_folder(lines):
        guide = opening.navigation_in(lines, lacking)
    elif guide and (kept := [name for name in files if name not in lacking]):
        notes.append(
            f"The headers of {opening.listed(kept)} hold coordinates, which were used rather than {guide.file}."
        )
    layouts, frame = opening.placed(files, guide, byte, notes)
    members = tuple(
        Line(name, file.source, file.origin, _outline(layout), layout.is_cube, opening.excerpt_of(name, file), file)
        for (name, file), layout in zip(files.items(), layouts, strict=True)
    )
    anchored = anchors_by_line(anchors, members)
    references_in(reference, members)  # so that a slip in a name costs no wait

    meetings = geometry.meetings(layouts, within)
    pairs = _read(members, layouts, meetings, time, scheduler, share_of(progress, 0, 0.5))
    links = Links(
        np.array([each.lines for each in meetings], int).reshape(-1, 2),
        _measured(pairs, max_shift, scheduler, share_of(progress, 0.5, 1)),
        np.array([_place_error(each, layouts, pair) for each, pair in zip(meetings, pairs, strict=True)]),
    )
    rows = tuple(
        np.array([layouts[each.lines[side]].rows[each.places[side].round().astype(int)] for side in (0, 1)])
        for each in meetings
    )
    crossings = Crossings(links, np.array([each.point for each in meetings]).reshape(-1, 2), rows)
    settings: dict[str, Any] = {"time": time, "max_shift": max_shift, "within": within, "shotpoint_byte": byte}
    settings["navigation"] = guide and guide.path
    unsolved = Misties(members, crossings, frame, settings, anchored, tuple(notes))
    network = unsolved.solved(reference=reference, leave_out=leave_out, time_only=time_only)
    if not meetings:
        warn("No two of these lines meet. Check their coordinates.")
    return network


def _read(
    lines: Sequence[Line],
    layouts: Sequence[Layout],
    meetings: Sequence[Meeting],
    window: Any,
    scheduler: Any,
    progress: Progress,
) -> list[Any]:
    """The two lines' stacks at each meeting."""
    parts, pairs = list(_parts(lines, meetings)), list[Any]([None, None] for _ in meetings)
    tasks = (
        _reading(lines[line], layouts[line], window, [meetings[at].places[side] for at, side in own])
        for line, own in parts
    )
    read = run_tasks(tasks, len(parts), scheduler=scheduler, progress=progress, label="Reading crossings")
    for (_, own), stacks in zip(parts, read, strict=True):
        for (at, side), each in zip(own, stacks, strict=True):
            pairs[at][side] = each
    return pairs


def _measured(pairs: list[Any], max_shift: float, scheduler: Any, progress: Progress) -> Array:
    measured, batches = np.zeros(len(pairs), measuring.MEASURED), list(_batches(pairs, max_shift))
    tasks = (partial(measuring.measured, [pairs[at] for at in own], frame, max_shift) for frame, own in batches)
    found = run_tasks(tasks, len(batches), scheduler=scheduler, progress=progress, label="Measuring misties")
    for (_, own), rows in zip(batches, found, strict=True):
        measured[own] = rows
    return measured


def _outline(layout: Layout) -> Array:
    return layout.points[spread_indices(len(layout.points), _OUTLINE * (5 if layout.is_cube else 1))]


def _parts(lines: Sequence[Line], meetings: Sequence[Meeting]) -> Iterator[tuple[int, list[tuple[int, int]]]]:
    """Each a line, and some of its meetings with its side in them."""
    by_line: dict[int, list[tuple[int, int]]] = defaultdict(list)
    for at, meeting in enumerate(meetings):
        for side, line in enumerate(meeting.lines):
            by_line[line].append((at, side))
    for line, own in by_line.items():
        samples = np.cumsum([meetings[at].places.shape[1] for at, _ in own]) * lines[line].file.shape[1]
        for part in np.split(np.arange(len(own)), np.flatnonzero(np.diff(samples // _SAMPLES)) + 1):
            yield line, [own[at] for at in part]


def _in_window(line: Line, window: Any) -> slice:
    file = line.file
    first, stop, _ = samples_in(file, window).indices(file.shape[1])
    if stop - first < _SHORTEST:
        end = file.cut.t0 + file.dt * (file.shape[1] - 1)
        raise InputError(
            f"{line.name} spans {file.cut.t0:g} to {end:g} s, which leaves {stop - first} samples in the window. "
            "Widen the window, in seconds, or leave the line out."
        )
    return slice(first, stop)


def _reading(line: Line, layout: Layout, window: Any, places: list[Array]) -> "partial[Any]":
    rows, steps, beside = stacking.neighbours(layout, np.concatenate(places))
    wanted, where = np.unique(rows, return_inverse=True)
    part = line.file.part(wanted, _in_window(line, window))
    counts = [len(each) for each in places]
    return partial(_stacks, line.name, part, where.reshape(rows.shape), steps, beside, layout.spacing, counts)


def _stacks(
    name: str, part: TraceFile, where: Array, steps: Array, beside: Array, spacing: float, counts: list[int]
) -> list[Stacks]:
    def read(rows: Array) -> Array:
        wanted, order = np.unique(rows, return_inverse=True)
        return part.part(wanted).samples()[order.reshape(rows.shape)]

    with naming(name):
        stacks = stacking.stacked(*stacking.nearest_live(read, where, steps, beside), part.dt, part.cut.t0, spacing)
    return [stacks[stop - count : stop] for count, stop in zip(counts, np.cumsum(counts).tolist(), strict=True)]


def _batches(pairs: list[Any], max_shift: float) -> Iterator[tuple[Frame, list[int]]]:
    alike: dict[Frame, list[int]] = defaultdict(list)
    for at, pair in enumerate(pairs):
        alike[frame_of(pair[0], pair[1], max_shift)].append(at)
    for frame, own in alike.items():
        step = max(int(_SAMPLES * min(frame.dts) / frame.duration / frame.stations), 1)
        yield from ((frame, own[first : first + step]) for first in range(0, len(own), step))


def _place_error(meeting: Meeting, layouts: Sequence[Layout], pair: Sequence[Stacks]) -> float:
    """The seconds by which dipping beds differ if the two traces are not quite at one place."""
    metres = math.hypot(meeting.gap, *(_PLACE_ERROR * layouts[line].spacing for line in meeting.lines))
    return metres * math.hypot(*(each.dips.mean() for each in pair))
