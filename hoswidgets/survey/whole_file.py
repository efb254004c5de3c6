"""The blind phase from every trace of a file, for a wavelet whose shape came from some of them."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ..evidence import bands, curves
from ..evidence.field import GRID, Field
from ..io.loading import TraceFile
from ..run.preparation import Prepared
from ..statistics.coherence import spread_indices
from ..statistics.threads import one_blas_thread
from ..values.estimate import Diagnostic, Estimate, Uncertainty
from ..values.evidence import DEGREES, Evidence, wrapped
from .gathering import FRACTIONS, Gathered
from .grid import Grid
from .tasks import Progress

_CELLS = 8  # along each axis, which is enough to see a trend
_OF_THE_SAMPLE = {"weak-phase", "little-data", "near-gaussian", "halves-differ", "method-disagrees", "sources-differ"}


@one_blas_thread
def with_all_evidence(
    result: Estimate, sample: Prepared, file: TraceFile, scheduler: Any, progress: Progress
) -> Estimate:
    blind, samples = sample.problem.blind, file.shape[1]
    grid = Grid(file.headers, file.cut.t0 + file.dt * np.arange(samples), -(-samples // _CELLS), None, 0)
    grid = Grid(
        file.headers,
        grid.time.values,
        grid.time.width,
        max(len(a.values) for a in grid.across.values()) // _CELLS + 1,
        0,
    )
    shape = np.interp(FRACTIONS, blind.white.frequencies / sample.factor, blind.main.shape)
    settings = {
        "length": sample.size * file.dt,
        "conditioning": sample.steps,
        "prior": sample.prior,
        "q": sample.problem.assumed.q,
    }
    gathered = Gathered(file, grid, settings, shape=shape, scheduler=scheduler, progress=progress)
    arrows = gathered.as_a_whole()
    field, some = Field(arrows), spread_indices(len(arrows.arrows), 500)
    # One wavelet stands for the whole file, so its curve takes in the phase of every part.
    mean = field.probabilities({name: values[some] for name, values in arrows.places.items()}).mean(axis=0)
    evidence = Evidence(np.exp(np.interp(DEGREES, GRID, np.log(mean + 1e-300), period=360)), "blind")
    evidence = curves.blurred(evidence, blind.shape_spread)
    note = (
        f"Gathered the evidence of phase over all {file.shape[0]} traces, worth {gathered.independent:.3g} "
        f"independent ones. The wavelet's shape is from {len(sample.traces)} evenly spaced ones."
    )
    notes = (*result.conditioning, note)
    agrees = field.trend == "none" and not curves.conflict(evidence, result.evidence)
    # Fitting every sample of the wavelet can beat more traces.
    if result.details["freedom"] == "free" and agrees and result.phase_margin <= evidence.margin:
        return replace(result, conditioning=notes)
    keeps_zero_phase = result.details["freedom"] == "none" and not evidence.resolved
    turn = float(
        wrapped(evidence.phase - (result.wavelet.phase if result.details["freedom"] == "none" else result.phase), 180)
    )
    wavelet = result.wavelet if keeps_zero_phase else result.wavelet.rotated(turn).standardised()
    cautions = [each for each in result.diagnostics if each.code not in _OF_THE_SAMPLE]
    if field.trend != "none":
        cautions.append(Diagnostic("halves-differ", f"The phase changes in {field.trend}.", "Map it with a scan."))
    elif not evidence.resolved:
        message = f"Rotations up to {evidence.margin:.0f}° away fit the whole file about as well."
        cautions.append(Diagnostic("weak-phase", message, "Use a seafloor or a well."))
    limits = bands.of_rotations(wavelet, evidence)
    known = Uncertainty(
        evidence,
        evidence.margin,
        evidence.resolved,
        gathered.independent_samples,
        result.noise_level,
        *limits,
        tuple(cautions),
    )
    roughly = float(f"{gathered.independent_samples:.2g}")
    summary = f"Took the phase from the whole file, which holds about {roughly:,.0f} independent samples."
    return replace(
        result,
        wavelet=wavelet,
        phase=evidence.phase,
        summary=summary,
        conditioning=notes,
        _assess=partial(Uncertainty, **vars(known)),
    )
