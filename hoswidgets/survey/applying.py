"""Zero-phase, deconvolve or compensate a whole file, chunk by chunk."""

import os
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from ..filters.clock import Clock
from ..filters.compensation import design_compensation
from ..filters.design import COMPENSATE, OPERATIONS
from ..filters.following import TimedFilter, filter_for
from ..filters.intent import POLARITIES, check_wavelet
from ..filters.varying import VaryingZeroPhase, check_covers
from ..io.loading import open_traces
from ..io.options import load_second, take_prefixed
from ..io.paths import PathLike
from ..io.saved.estimates import is_misties, load_estimate
from ..io.wavelets import load_wavelet
from ..values import checks
from ..values.checks import InputError
from ..values.messages import joined, setting
from .lines.correcting import TO_REFERENCE, ZERO_PHASE
from .lines.files import load_misties
from .lines.network import Misties
from .lines.writing import apply_misties
from .rewriting import CHUNK, rewrite
from .scan_files import checked_scan, load_scan
from .tasks import Progress
from .treatment import treatment_of

_OF_COMPENSATE = ("gain_limit", "phase_only", "dispersed", "reference")


def apply(
    source: Any,
    wavelet: Any,
    output: PathLike,
    *,
    operation: str | None = None,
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

    `wavelet` is a Wavelet, an Estimate, a scan, or the path of any of them. `operation` is "zero-phase" (the default),
    or "wiener" or "sparse" with `noise` and `sparsity` as in `deconvolve`. `polarity` and `shift` are as for
    `zero_phase`, and `flip` reverses whatever results. `options` are those of `load`, and with "wavelet_"
    before them those of `load_wavelet`. The output appears only once it is whole.

    An Estimate is followed as its wavelet changes with time, by the rule of `zero_phase`. With
    operation="compensate", `wavelet` is a Q, an Absorption, an Estimate or its path, and `options` include
    `gain_limit`, `phase_only`, `dispersed` and `reference`, as in `compensate`.

    `wavelet` may also be the result of `misties`, or its path. `source` is then one of its lines, or a folder of them
    with a folder as `output`. The operations are "reference" (the default), "zero-phase", and "match", which adds
    each vintage's matching filter. `line` names the line that another version of it stands for.
    """
    if isinstance(wavelet, str | os.PathLike) and Path(wavelet).suffix.lower() == ".json" and is_misties(wavelet):
        wavelet = load_misties(wavelet)
    if isinstance(wavelet, Misties):
        if shift or (polarity is not None and operation != ZERO_PHASE):
            raise InputError(
                "Misties take no shift of a well, and a polarity only with " + setting("operation", ZERO_PHASE) + "."
            )
        sign = -1 if flip != (checks.choice("polarity", polarity, (None, *POLARITIES)) == "reversed") else 1
        apply_misties(source, wavelet, output, operation or TO_REFERENCE, sign, overwrite, progress, options)
        return
    operation = ZERO_PHASE if operation is None else operation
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
    rewrite(
        file,
        (lambda data, headers: -transform(data, headers)) if flip else transform,
        treatment_of(wavelet, operation, file.origin, flip=flip, polarity=polarity, shift=shift, **of_compensate),
        output,
        overwrite,
        inputs,
        progress,
        by_place=isinstance(wavelet, xr.Dataset) or clock.hangs,
        chunk=CHUNK // 64 if operation == "sparse" else CHUNK,  # which is slow, and should still stop promptly
    )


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
