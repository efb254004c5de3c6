"""Zero-phase or deconvolve a whole file, chunk by chunk."""

import os
from collections import deque
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from ..filters.design import OPERATIONS, as_wavelet, design_filter
from ..filters.varying import VaryingZeroPhase
from ..io import segy_writing
from ..io.loading import SEGY_SUFFIXES, TraceFile, defined_samples, open_traces
from ..io.paths import PathLike, atomic_output
from ..io.segy import SegyReader
from ..io.segy_layout import TRACE_HEADER_BYTES
from ..io.wavelets import load_wavelet
from ..values import checks
from ..values.checks import Array, InputError
from .scan_files import checked_scan, load_scan
from .tasks import Progress, run_tasks

_CHUNK = 2**19  # samples a task


def apply(
    source: Any,
    wavelet: Any,
    output: PathLike,
    *,
    operation: str = "zero-phase",
    noise: float = 0.01,
    sparsity: float = 0.03,
    flip: bool = False,
    overwrite: bool = False,
    progress: Progress = True,
    **options: Any,
) -> None:
    """Write `source`, filtered, as SEG-Y with 4-byte IEEE samples. Trace headers stay byte for byte.

    `wavelet` is a Wavelet, an Estimate, a scan, or the path of any of them. `operation` is "zero-phase",
    or "wiener" or "sparse" with `noise` and `sparsity` as in `deconvolve`. `flip` reverses the polarity.
    `options` are those of `load` that say how to read the file. The output appears only once it is whole.
    """
    file = open_traces(source, **options)
    if file.shape != file.reader.shape:
        raise InputError("apply filters whole files. For a window, pass the Traces from hw.load as the source.")
    inputs = [file.source.path]
    if isinstance(wavelet, str | os.PathLike):
        inputs.append(str(Path(wavelet).expanduser()))
        wavelet = load_scan(wavelet) if Path(wavelet).suffix.lower() == ".nc" else load_wavelet(wavelet)
    transform = _transform(file, wavelet, checks.choice("operation", operation, OPERATIONS), noise, sparsity)
    segy = file.reader if isinstance(file.reader, SegyReader) else None
    order = segy.layout.order if segy else ">"
    head = _file_header(file, segy, Path(output), operation)
    record_bytes = (segy.layout.header_bytes if segy else TRACE_HEADER_BYTES) + 4 * file.shape[1]

    def write_chunk(draft: Path, rows: range) -> None:
        part = file.part(slice(rows.start, rows.stop))
        if segy:
            headers, data = segy.records(rows)
            data = defined_samples(data, rows, file.source.options.get("undefined", ""))
        else:
            headers, data = (
                segy_writing.new_trace_headers(part.headers, file.dt, file.cut.t0, file.shape[1]),
                part.read().data,
            )
        filtered = transform(data.astype(np.float64), part)
        with draft.open("r+b") as stream:
            stream.seek(len(head) + rows.start * record_bytes)
            stream.write(segy_writing.records(headers, -filtered if flip else filtered, order).data)

    # Sparse deconvolution is slow, so smaller chunks keep the progress moving and a stop prompt.
    step = max(_CHUNK // (64 if operation == "sparse" else 1) // file.shape[1], 1)
    chunks = [range(file.shape[0])[first : first + step] for first in range(0, file.shape[0], step)]
    with atomic_output(output, overwrite, inputs) as draft:
        draft.write_bytes(head)
        tasks = (partial(write_chunk, draft, rows) for rows in chunks)
        deque(run_tasks(tasks, len(chunks), scheduler=None, progress=progress, label="Apply"), maxlen=0)


def _transform(
    file: TraceFile, wavelet: Any, operation: str, noise: float, sparsity: float
) -> Callable[[Array, TraceFile], Array]:
    if not isinstance(wavelet, xr.Dataset):
        fixed = design_filter(operation, as_wavelet(wavelet), file.dt, file.shape[1], noise=noise, sparsity=sparsity)
        return lambda data, _: fixed(data)
    if operation != "zero-phase":
        raise InputError(f"A scan can only zero-phase; operation={operation!r} needs a single wavelet.")
    varying = VaryingZeroPhase(checked_scan(wavelet), file.dt, file.cut.t0 + file.dt * np.arange(file.shape[1]))
    return lambda data, part: varying(data, part.headers)


def _file_header(file: TraceFile, segy: SegyReader | None, output: Path, operation: str) -> bytes:
    from_su = segy is not None and segy.layout.start == 0
    if checks.choice("The output's suffix", output.suffix.lower(), SEGY_SUFFIXES + (".su",) * from_su) == ".su":
        return b""
    if segy and not from_su:
        return segy_writing.copied_file_header(segy.path, segy.layout)
    cards = [f"Written by hoswidgets ({operation})", "Inline at byte 189 and crossline at byte 193"]
    return segy_writing.new_file_header(cards, file.dt, file.shape[1], segy.layout.order if segy else ">")
