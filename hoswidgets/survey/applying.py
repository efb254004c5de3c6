"""Zero-phase, deconvolve or compensate a whole file, chunk by chunk."""

import os
from collections import deque
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from ..filters.clock import Clock
from ..filters.compensation import design_compensation
from ..filters.design import COMPENSATE, OPERATIONS
from ..filters.following import TimedFilter, filter_for
from ..filters.intent import check_wavelet
from ..filters.varying import VaryingZeroPhase, check_covers
from ..io.loading import SEGY_SUFFIXES, TraceFile, open_traces
from ..io.options import load_second, take_prefixed
from ..io.paths import PathLike, atomic_output
from ..io.saved.estimates import load_estimate
from ..io.segy import writing as segy_writing
from ..io.segy.reading import SegyReader
from ..io.segy.remarks import with_polarity, with_remarks
from ..io.wavelets import load_wavelet
from ..values import checks
from ..values.checks import Array, InputError
from ..values.messages import joined, setting
from .scan_files import checked_scan, load_scan
from .tasks import Progress, run_tasks
from .treatment import treatment_of

_CHUNK = 2**19  # samples a task
_OF_COMPENSATE = ("gain_limit", "phase_only", "dispersed", "reference")


def apply(
    source: Any,
    wavelet: Any,
    output: PathLike,
    *,
    operation: str = "zero-phase",
    noise: float = 0.01,
    sparsity: float = 0.03,
    flip: bool = False,
    polarity: str | None = None,
    shift: bool = False,
    overwrite: bool = False,
    progress: Progress = True,
    **options: Any,
) -> None:
    """Write `source`, filtered, as SEG-Y with 4-byte IEEE samples. It keeps its text and trace headers.

    Blank lines of the text header say what was done, and the binary header gets the polarity where that is known.

    `wavelet` is a Wavelet, an Estimate, a scan, or the path of any of them. `operation` is "zero-phase",
    or "wiener" or "sparse" with `noise` and `sparsity` as in `deconvolve`. `polarity` and `shift` are as for
    `zero_phase`, and `flip` reverses whatever results. `options` are those of `load`, and with "wavelet_"
    before them those of `load_wavelet`. The output appears only once it is whole.

    An Estimate is followed as its wavelet changes with time, by the rule of `zero_phase`. With
    operation="compensate", `wavelet` is a Q, an Absorption, an Estimate or its path, and `options` include
    `gain_limit`, `phase_only`, `dispersed` and `reference`, as in `compensate`.
    """
    checks.choice("operation", operation, (*OPERATIONS, COMPENSATE))
    of_compensate = {name: options.pop(name) for name in _OF_COMPENSATE if name in options}
    if of_compensate and operation != COMPENSATE:
        raise InputError(
            "Only " + setting("operation", COMPENSATE) + " takes " + joined(" and ", map(setting, of_compensate)) + "."
        )
    if operation == COMPENSATE and (polarity is not None or shift):
        raise InputError("Compensating applies no wavelet, so it knows no polarity or shift. Leave them out.")
    of_wavelet = take_prefixed("wavelet_", options)
    file = open_traces(source, **options)
    loaded = [each.horizon.loaded_with for each in file.source.selections if each.horizon and each.horizon.loaded_with]
    inputs = [file.source.path, *(each["path"] for each in loaded)]
    if isinstance(wavelet, str | os.PathLike):
        inputs.append(str(Path(wavelet).expanduser()))
        load = {".nc": load_scan, ".json": None if of_wavelet else load_estimate}.get(Path(wavelet).suffix.lower())
        wavelet = load(wavelet) if load else load_second("wavelet_", load_wavelet, wavelet, of_wavelet)
    clock = Clock(file.dt, file.cut.t0, file.shape[1], file.source, lambda: file.headers)
    transform: TimedFilter
    if operation == COMPENSATE:
        transform = design_compensation(wavelet, clock, **of_compensate)
    else:
        transform = _by_wavelet(
            clock, file.map_unit, wavelet, operation, polarity, shift, noise=noise, sparsity=sparsity
        )
    if isinstance(wavelet, xr.Dataset):
        check_covers(wavelet, file.headers)
    # Reading the headers' numbers takes time, and only a map or a horizon needs them.
    by_place = isinstance(wavelet, xr.Dataset) or clock.hangs
    head, order, header_bytes = _layout(file, Path(output))
    if head:
        done = treatment_of(wavelet, operation, file.origin, flip=flip, polarity=polarity, shift=shift, **of_compensate)
        head = with_polarity(with_remarks(head, done.remarks), order, done.rise_is_peak, done.reverses)
    record_bytes = header_bytes + 4 * file.shape[1]

    def write_chunk(draft: Path, rows: range) -> None:
        part = file.part(slice(rows.start, rows.stop))
        filtered = transform(part.samples().astype(np.float64, copy=False), part.headers if by_place else {})
        block = segy_writing.records(_trace_headers(part, as_su=not head), -filtered if flip else filtered, order)
        with draft.open("r+b") as stream:
            stream.seek(len(head) + rows.start * record_bytes)
            stream.write(block.data)

    # Sparse deconvolution is slow, so smaller chunks keep the progress moving and a stop prompt.
    step = max(_CHUNK // (64 if operation == "sparse" else 1) // file.shape[1], 1)
    chunks = [range(file.shape[0])[first : first + step] for first in range(0, file.shape[0], step)]
    with atomic_output(output, overwrite, inputs) as draft:
        draft.write_bytes(head)
        tasks = (partial(write_chunk, draft, rows) for rows in chunks)
        deque(run_tasks(tasks, len(chunks), scheduler=None, progress=progress, label="Apply"), maxlen=0)


def _by_wavelet(
    clock: Clock, map_unit: str | None, given: Any, operation: str, polarity: str | None, shift: bool, **levels: float
) -> TimedFilter:
    if not isinstance(given, xr.Dataset):
        check_wavelet(given)
        return filter_for(operation, given, clock, polarity, shift, **levels)
    if operation != "zero-phase":
        raise InputError("A scan can only zero-phase; " + setting("operation", operation) + " needs a single wavelet.")
    times = clock.t0 + clock.dt * np.arange(clock.samples)
    return VaryingZeroPhase(checked_scan(given), clock.dt, times, clock.source, polarity, shift, map_unit)


def _layout(file: TraceFile, output: Path) -> tuple[bytes, str, int]:
    """The output's file header, its byte order, and the size of a trace's header."""
    reader, own = file.reader, file.reader.segy_headers(file.cut.rows[:1])
    from_su = isinstance(reader, SegyReader) and reader.layout.start == 0
    if checks.choice("The output's suffix", output.suffix.lower(), SEGY_SUFFIXES + (".su",) * from_su) == ".su":
        assert isinstance(reader, SegyReader)
        return b"", reader.layout.order, reader.layout.header_bytes
    if own and own.file:
        return (
            segy_writing.restated_file_header(own.file, own.order, file.dt, file.shape),
            own.order,
            own.traces.shape[1],
        )
    cards = ["Written by hoswidgets", "Inline at byte 189 and crossline at byte 193"]
    return (
        segy_writing.new_file_header(cards, file.dt, file.shape[1], file.map_unit),
        ">",
        segy_writing.TRACE_HEADER_BYTES,
    )


def _trace_headers(part: TraceFile, as_su: bool) -> Array:
    axis, reader = (part.dt, part.cut.t0, part.shape[1]), part.reader
    if as_su and isinstance(reader, SegyReader):
        return segy_writing.restated_trace_headers(
            reader.raw_headers(part.cut.rows), reader.layout.order, *axis, su=True
        )
    own = reader.segy_headers(part.cut.rows)
    if own is None:
        return segy_writing.new_trace_headers(part.headers, *axis, part.map_unit)
    return segy_writing.restated_trace_headers(own.traces, own.order, *axis)
