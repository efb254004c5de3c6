"""Pass a whole file through a filter, chunk by chunk, into SEG-Y that keeps its headers."""

from collections import deque
from collections.abc import Iterable
from functools import partial
from pathlib import Path

import numpy as np

from ..filters.following import TimedFilter
from ..io.loading import SEGY_SUFFIXES, TraceFile
from ..io.paths import PathLike, atomic_output
from ..io.segy import writing as segy_writing
from ..io.segy.reading import SegyReader
from ..io.segy.remarks import with_polarity, with_remarks
from ..values import checks
from ..values.checks import Array
from .tasks import Progress, run_tasks
from .treatment import Treatment

CHUNK = 2**19  # samples a task


def rewrite(
    file: TraceFile,
    transform: TimedFilter,
    done: Treatment,
    output: PathLike,
    overwrite: bool,
    inputs: Iterable[PathLike | None],
    progress: Progress,
    *,
    by_place: bool = False,
    chunk: int = CHUNK,
    label: str = "Apply",
) -> None:
    """Reading the headers' numbers takes time, so `transform` gets them only if it works `by_place`."""
    head, order, header_bytes = _layout(file, Path(output))
    if head:
        head = with_polarity(with_remarks(head, done.remarks), order, done.rise_is_peak, done.reverses)
    record_bytes = header_bytes + 4 * file.shape[1]

    def write_chunk(draft: Path, rows: range) -> None:
        part = file.part(slice(rows.start, rows.stop))
        filtered = transform(part.samples().astype(np.float64, copy=False), part.headers if by_place else {})
        block = segy_writing.records(_trace_headers(part, as_su=not head), filtered, order)
        with draft.open("r+b") as stream:
            stream.seek(len(head) + rows.start * record_bytes)
            stream.write(block.data)

    step = max(chunk // file.shape[1], 1)
    chunks = [range(file.shape[0])[first : first + step] for first in range(0, file.shape[0], step)]
    with atomic_output(output, overwrite, inputs) as draft:
        draft.write_bytes(head)
        tasks = (partial(write_chunk, draft, rows) for rows in chunks)
        deque(run_tasks(tasks, len(chunks), scheduler=None, progress=progress, label=label), maxlen=0)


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
