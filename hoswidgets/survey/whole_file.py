"""The blind phase from every trace of a file, for a wavelet whose shape came from some of them."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ..io.loading import TraceFile
from ..run.combining import witness_of
from ..run.estimation import Run
from ..run.preparation import Prepared
from ..statistics import bands, curves
from ..statistics.coherence import spread_indices
from ..statistics.threads import one_blas_thread
from ..values.checks import Array
from ..values.estimate import Diagnostic, Estimate, Uncertainty
from ..values.evidence import DEGREES, Evidence, wrapped
from ..weighing import carrying, sources
from ..weighing.field import GRID, Field
from .gathering import FRACTIONS, Gathered
from .grid import Grid
from .tasks import Progress

_CELLS = 8  # along each axis, which is enough to see a trend
_OF_THE_SAMPLE = {"weak-phase", "little-data", "near-gaussian", "halves-differ", "method-disagrees", "sources-differ"}


def _fitted_shape(run: Run, sample: Prepared) -> Array:
    run.finish()
    blind = sample.problem.blind
    return np.interp(FRACTIONS, blind.white.frequencies / sample.factor, blind.main.shape)


def _gathered(run: Run, sample: Prepared, file: TraceFile, scheduler: Any, progress: Progress) -> Gathered:
    """Local threads read the headers and condition their first tiles while the sample's shape is being fitted."""
    settings = {
        "length": sample.size * file.dt,
        "conditioning": sample.steps,
        "prior": sample.prior,
        **sample.problem.assumed.stated,
    }
    with ThreadPoolExecutor(1) as beside:
        fitting, samples = beside.submit(_fitted_shape, run, sample), file.shape[1]
        times, height = file.cut.t0 + file.dt * np.arange(samples), -(-samples // _CELLS)
        widest = max(len(axis.values) for axis in Grid(file.headers, times, height, None, 0).across.values())
        grid = Grid(file.headers, times, height, widest // _CELLS + 1, 0)
        shape = fitting if scheduler is None else fitting.result()
        return Gathered(file, grid, settings, shape=shape, scheduler=scheduler, progress=progress)


@one_blas_thread
def with_all_evidence(run: Run, sample: Prepared, file: TraceFile, scheduler: Any, progress: Progress) -> Estimate:
    """`run` is the estimate of the `sample`, not yet begun."""
    gathered = _gathered(run, sample, file, scheduler, progress)
    result, blind = run.finish(), sample.problem.blind
    resultants = gathered.as_a_whole()
    field, some = Field(resultants, gathered.turning), spread_indices(len(resultants.vectors), 500)
    middle = file.cut.t0 + result.time - result.span[0]
    # One wavelet stands for the whole file, so its curve takes in the phase of every part.
    mean = field.probabilities(
        {name: values[some] for name, values in resultants.places.items()}, np.full(len(some), middle)
    ).mean(axis=0)
    evidence = Evidence(np.exp(np.interp(DEGREES, GRID, np.log(mean + 1e-300), period=360)), "blind")
    evidence = curves.blurred(evidence, blind.shape_spread)
    whole = replace(witness_of(result), evidence=evidence, course=None)
    by_rate = sources.weigh([whole], result.span, result.time, result.course).by_rate
    course = result.course and carrying.retimed(result.course, result.time, by_rate)
    skipped = f"; {gathered.read} were read, since the rest repeat their beds" * (gathered.read < file.shape[0])
    note = (
        f"Gathered the evidence of phase over all {file.shape[0]} traces, worth {gathered.independent:.3g} "
        f"independent ones{skipped}. The wavelet's shape is from {len(sample.traces)}, spread over the file."
    )
    notes = (*result.conditioning, note)
    agrees = field.residual_trend == "none" and not curves.conflict(evidence, result.evidence)
    # Fitting every sample of the wavelet can beat more traces.
    if result.details["freedom"] == "free" and agrees and result.phase_margin <= evidence.margin:
        return replace(result, conditioning=notes)
    keeps_zero_phase = result.details["freedom"] == "none" and not evidence.resolved
    turn = float(wrapped(evidence.phase - result.phase, 180))
    freedom = "constant" if result.details["freedom"] == "none" and not keeps_zero_phase else result.details["freedom"]
    wavelet = result.wavelet if keeps_zero_phase else result.wavelet.rotated(turn).standardised()
    cautions = [each for each in result.diagnostics if each.code not in _OF_THE_SAMPLE]
    if field.residual_trend != "none":
        cautions.append(
            Diagnostic("halves-differ", f"The phase changes in {field.residual_trend}.", "Map it with a scan.")
        )
    elif not evidence.resolved:
        message = f"Rotations up to {evidence.margin:.0f}° away fit the whole file about as well."
        cautions.append(Diagnostic("weak-phase", message, "Use a seafloor or a well."))
    limits = bands.of_rotations(wavelet, evidence, course=course)
    known = Uncertainty(
        evidence,
        evidence.margin,
        evidence.resolved,
        gathered.independent_samples,
        result.noise_level,
        *limits,
        tuple(cautions),
        result.families,
        result.absorption,
        course,
    )
    roughly = float(f"{gathered.independent_samples:.2g}")
    summary = f"Took the phase from the whole file, which holds about {roughly:,.0f} independent samples."
    return replace(
        result,
        wavelet=wavelet,
        phase=result.phase if keeps_zero_phase else evidence.phase,
        details={**result.details, "freedom": freedom},
        summary=summary,
        conditioning=notes,
        _assess=partial(Uncertainty, **vars(known)),
    )
