"""One estimate from several."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ..evidence import bands, combination
from ..evidence.combination import Witness
from ..methods.registry import EVENTS
from ..statistics import fourier
from ..values import checks
from ..values.checks import InputError
from ..values.estimate import Diagnostic, Estimate, Uncertainty
from ..values.evidence import Evidence
from ..values.tie import Tie
from ..values.wavelet import Wavelet

METHOD = "combined"


def combine(*estimates: Any, time: tuple[float, float] | None = None) -> Estimate:
    """Weigh any estimates together: blind ones, seafloors, reflectors and ties.

    The result speaks for the window `time`, in seconds; by default the longest of theirs. Evidence from another
    depth counts for less, samples that two estimates share count once, and sources that conflict are reported
    and widen the margin. `result.evidence.plot()` draws every curve.

    >>> from hoswidgets import estimate, synthetic, tie
    >>> line, well, truth = synthetic.survey()
    >>> best = combine(estimate(line, "seafloor"), tie(line, well))
    >>> best.polarity_resolved, abs(best.phase - 130) < best.phase_margin < 12
    (True, True)
    """
    given = list(estimates[0]) if len(estimates) == 1 and isinstance(estimates[0], list | tuple) else list(estimates)
    if not given or not all(isinstance(each, Estimate) for each in given):
        kinds = ", ".join(type(each).__name__ for each in given) or "nothing"
        raise InputError(f"combine takes results of hw.estimate and hw.tie; got {kinds}.")
    # A combination is taken apart again, so that what it holds is not counted twice.
    members = [member for each in given for member in (each.details["members"] if each.method == METHOD else [each])]
    witnesses = [witness_of(each) for each in members]
    speaking = [each for each in witnesses if each.evidence.ruled_out] or witnesses
    spans = [each.time for each in witnesses if each.kind == "blind" or each in speaking]
    target = max(spans, key=np.ptp) if time is None else checks.interval("time", time)
    if not np.isfinite(target).all():
        raise InputError(f"time must give both ends, in seconds; got {time!r}.")
    shares = combination.fresh_shares(witnesses)
    parts = [combination.weighed(each, share, target) for each, share in zip(witnesses, shares, strict=True)]
    evidence, conflicts = combination.joined(parts)
    base = max(members, key=partial(_suitability, target))
    wavelet = _turned(base, evidence)
    diagnostics = [
        Diagnostic(
            "sources-conflict",
            f"{each.source[0].upper()}{each.source[1:]} is {each.gap:.0f}° from the other evidence, "
            "and the margin allows for both.",
            "Check that source, or map the phase with a scan: it may change with depth.",
        )
        for each in conflicts
    ]
    if not evidence.resolved and not conflicts:
        diagnostics.append(Diagnostic("weak-phase", "Even together the sources leave the phase open.", "Add a well."))
    uncertainty = Uncertainty(
        evidence,
        evidence.margin,
        evidence.resolved,
        sum(share * each.independent_samples for share, each in zip(shares, members, strict=True)),
        base.noise_level,
        *bands.of_rotations(wavelet, evidence),
        tuple(diagnostics),
    )
    names = [each.evidence.source for each in witnesses if each.kind == "blind" or each in speaking]
    listed = " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))
    return Estimate(
        wavelet=wavelet,
        phase=evidence.phase,
        method=METHOD,
        options={"time": time},
        source=base.source,
        window={**base.window, "time": tuple(map(float, target))},
        summary=f"Weighed {listed} for {target[0]:.2f} to {target[1]:.2f} s. "
        f"The wavelet's shape is that of the {base.evidence.source} estimate.",
        conditioning=tuple(filter(None, map(partial(_note, target), witnesses, shares))),
        misfits=(),
        details={"members": tuple(members)},
        pictures=(),
        _assess=partial(Uncertainty, **vars(uncertainty)),
    )


def span_of(result: Estimate) -> tuple[float, float]:
    window = result.window
    return tuple(window.get("time", (window["t0"], window["t0"] + (window["samples"] - 1) * window["dt"])))


def witness_of(result: Estimate) -> Witness:
    kind = "tie" if isinstance(result, Tie) else "event" if result.method in EVENTS else "blind"
    rows, origin = (
        result.window.get("rows", (0, result.window["traces"] - 1)),
        result.window.get("origin", result.source.path),
    )
    well = f"{result.logs.name} {result.time_depth.depths[[0, -1]]}" if isinstance(result, Tie) else ""
    return Witness(result.evidence, kind, span_of(result), tuple(rows), origin, well)


def _suitability(target: tuple[float, float], result: Estimate) -> tuple[float, ...]:
    """The best shape comes from the target's own depth, and from a well, which knows the reflectivity's colour."""
    span, failed = span_of(result), result.evidence.signed and not result.phase_resolved
    shared = max(min(span[1], target[1]) - max(span[0], target[0]), 0) / max(np.ptp(target), 1e-9)
    return (
        not failed,
        shared * (2 if isinstance(result, Tie) else 1),
        -combination.gap_between(span, target),
        -result.phase_margin,
    )


def _turned(base: Estimate, evidence: Evidence) -> Wavelet:
    wavelet = base.wavelet
    own = fourier.constant_phase(wavelet.spectrum()[1] * np.exp(2j * np.pi * wavelet.spectrum()[0] * wavelet.t0))
    turned = wavelet.rotated(evidence.phase - own)
    scale = 1 if isinstance(base, Tie) else np.abs(turned.amplitudes).max()
    return replace(turned, amplitudes=turned.amplitudes / scale, name=METHOD)


def _note(target: tuple[float, float], witness: Witness, share: float) -> str:
    if witness.kind != "blind" and not witness.evidence.ruled_out:
        return f"The {witness.evidence.source} evidence rules nothing out."
    blur = combination.DRIFT_WITH_DEPTH * combination.gap_between(witness.time, target)
    changes = [f"counts {share:.0%}, since other evidence rests on the same samples"] * (share < 0.95)
    changes += [f"is widened by {blur:.0f}° for its distance in time"] * (blur >= 1)
    return f"The {witness.evidence.source} evidence {' and '.join(changes)}." if changes else ""
