"""One estimate from several."""

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ..statistics import bands
from ..statistics.threads import one_blas_thread
from ..values import checks
from ..values.absorption import Variation
from ..values.checks import InputError
from ..values.estimate import CROSSING, Diagnostic, Estimate, Uncertainty
from ..values.evidence import Evidence
from ..values.place import Footprint
from ..values.tie import Tie
from ..values.wavelet import Wavelet, rotation_of
from ..weighing import carrying, combination
from ..weighing.combination import Source
from ..wells import several_wells
from . import wells_together
from .retiming import record_of

METHOD = "combined"
_MISLEADING = {"edited", "short-tie", "large-velocity-change", "off-line"}
_WIDEST_SURVEY = 50_000.0  # judged: m


@one_blas_thread
def combine(*estimates: Any, time: tuple[float, float] | None = None) -> Estimate:
    """Weigh any estimates together: blind ones, seafloors, reflectors and ties.

    The result speaks for the window `time`, in seconds; by default the longest of theirs. Evidence from another
    depth is carried there by the absorption that a blind estimate among them has measured, and counts for less.
    Samples that two estimates share count once, and sources that conflict are reported and widen the margin.
    `result.evidence.plot()` draws every curve. The shape is fitted to all the ties, and `result.wells` compares them.

    >>> from hoswidgets import estimate, synthetic, tie
    >>> line, well, truth = synthetic.survey()
    >>> best = combine(estimate(line, "seafloor"), tie(line, well))
    >>> best.polarity_resolved, abs(best.phase - 130) < best.phase_margin < 13
    (True, True)
    """
    given = list(estimates[0]) if len(estimates) == 1 and isinstance(estimates[0], list | tuple) else list(estimates)
    if not given or not all(isinstance(each, Estimate) for each in given):
        kinds = ", ".join(type(each).__name__ for each in given) or "nothing"
        raise InputError(f"combine takes results of hw.estimate and hw.tie; got {kinds}.")
    # A combination is taken apart again, so that what it holds is not counted twice.
    members = [member for each in given for member in (each.details["members"] if each.method == METHOD else [each])]
    members = [each.details.get("own", each) for each in members]  # a tie without the user's wavelet
    sources = [combination.source_of(each) for each in members]
    speaking = [each for each in sources if each.evidence.ruled_out] or sources
    spans = [each.time for each in sources if each.kind == "blind" or each in speaking]
    target = max(spans, key=np.ptp) if time is None else checks.interval("time", time)
    if not np.isfinite(target).all():
        raise InputError(f"time must give both ends, in seconds; got {time!r}.")
    first, last = np.sort(np.ravel([record_of(each) for each in members]))[[0, -1]].tolist()
    # So far away, the drift alone is half a turn.
    if combination.gap_between((first, last), target) * carrying.UNKNOWN_DRIFT * sources[0].hertz > 180:
        raise InputError(
            f"time={time!r} is outside the record, which spans {first:g} to {last:g} s. Give it in seconds."
        )
    longest = combination.longest_record(sources)
    moment = longest.moment if longest and longest.time == target else sum(target) / 2
    weighed = combination.weigh(sources, target, moment, longest.variation if longest else None)
    variation = carrying.retimed(longest.variation, moment, weighed.by_rate) if longest and longest.variation else None
    evidence, ties = weighed.evidence, [at for at, each in enumerate(members) if isinstance(each, Tie)]
    tied: list[Any] = [members[at] for at in ties]
    sharing = wells_together.alike(tied, [weighed.shares[at] for at in ties], target)
    joint = several_wells.joint(sharing) if len(sharing) > 1 else None
    base = max(sharing if joint else members, key=partial(_suitability, target))
    shaped = (joint.wavelet, float(np.mean([each.time for each in sharing]))) if joint else (base.wavelet, base.time)
    wavelet = _turned(*shaped, evidence, variation, moment, true_scale=isinstance(base, Tie))
    blind = members[sources.index(longest)] if longest else None
    absorption = blind and blind.absorption
    if absorption and len(weighed.by_rate) > 1:
        absorption = replace(absorption, dispersed=round(float(weighed.by_rate[1:].sum()), 9))
    uncertainty = Uncertainty(
        evidence,
        evidence.margin,
        evidence.resolved,
        sum(share * each.independent_samples for share, each in zip(weighed.shares, members, strict=True)),
        base.noise_level,
        *(
            joint.fit.bands(wavelet, joint.band, joint.fit.curve, evidence, evidence.phase)
            if joint
            else bands.of_rotations(wavelet, evidence, variation=variation if base is blind else None)
        ),
        (*diagnostics_of(weighed), *doubts_of(members), *_mismatches(members)),
        combination.families([each.families for each in members], weighed.shares),
        absorption,
        variation,
    )
    names = [each.evidence.source for each in sources if each.kind == "blind" or each in speaking]
    listed = " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))
    record = float(min(first, target[0])), float(max(last, target[1]))
    used = _joined([span for each in members if each.evidence.ruled_out or each is base for span in each.times_used])
    notes = map(partial(_note, variation is not None), sources, weighed.shares, weighed.widenings)
    return Estimate(
        wavelet=wavelet,
        phase=evidence.phase,
        method=METHOD,
        options={"time": time},
        source=base.source,
        window={**base.window, "time": tuple(map(float, target)), "at": float(moment), "record": record, "used": used},
        summary=f"Weighed {listed} for {target[0]:.2f} to {target[1]:.2f} s. "
        + (
            f"The wavelet's shape is fitted to {len(sharing)} wells."
            if joint
            else f"The wavelet's shape is that of the {base.evidence.source} estimate."
        ),
        conditioning=tuple(filter(None, notes)),
        misfits=(),
        details={
            "members": tuple(members),
            "wells": wells_together.rows_of(tied, [sources[at] for at in ties], sharing),
        },
        pictures=(),
        _assess=partial(Uncertainty, **vars(uncertainty)),
    )


def _joined(spans: list[tuple[float, float]]) -> tuple[tuple[float, float], ...]:
    """In order, with those that overlap as one."""
    found: list[tuple[float, float]] = []
    for first, last in sorted(spans):
        if found and first <= found[-1][1]:
            first, last = found[-1][0], max(last, found.pop()[1])
        found.append((first, last))
    return tuple(found)


def diagnostics_of(weighed: combination.Weighed) -> tuple[Diagnostic, ...]:
    if not weighed.evidence.resolved and not weighed.conflicts:
        return (Diagnostic("weak-phase", "Even together the sources leave the phase open.", "Add a well."),)
    return tuple(
        Diagnostic(
            "sources-conflict",
            f"{each.source[0].upper()}{each.source[1:]} is {each.gap:.0f}° from the other evidence"
            + (", as if of the other polarity." if each.gap > 135 else ".")
            + " Each side counts by the number of its sources.",
            "Check that source, or map the phase with a scan: it may change with depth.",
        )
        for each in weighed.conflicts
    )


def doubts_of(members: list[Estimate]) -> list[Diagnostic]:
    """What may have misled a member misleads the whole. That a member is merely vague, its curve says already."""
    return [
        replace(each, message=f"{member.evidence.source[0].upper()}{member.evidence.source[1:]}: " + each.message)
        for member in members
        for each in member.diagnostics
        if each.code == "shift-at-limit" or (each.code in _MISLEADING and member.evidence.ruled_out)
    ]


def _mismatches(members: list[Estimate]) -> list[Diagnostic]:
    """Sources that may not share one wavelet at all."""
    found, angles = [], [each.angle for each in members if isinstance(each, Tie)]
    if angles and np.ptp(angles) > wells_together.SAME_ANGLE_WITHIN:
        message = (
            f"The ties are at {min(angles):g}° to {max(angles):g}°, and each angle stack has a wavelet of its own."
        )
        found.append(Diagnostic("different-angles", message, "Combine each angle's ties apart."))
    by_origin = {each.source.path: each for each in members if each.source.path}
    if len(by_origin) > 1 and not _one_survey(list(by_origin.values())):
        names = dict.fromkeys(Path(path).name for path in by_origin)
        message = f"These come from different files ({', '.join(names)}), which nothing shows to be one survey."
        found.append(Diagnostic("different-data", message, "Combine them only if they were shot and processed alike."))
    return found


def _one_survey(members: list[Estimate]) -> bool:
    first, *others = (Footprint.restored(each.window.get("map")) for each in members)
    near = (first and each and first.nearest(each)[1].min() < _WIDEST_SURVEY for each in others)
    return len({each.window["dt"] for each in members}) == 1 and all(near)


def _suitability(target: tuple[float, float], result: Estimate) -> tuple[float, ...]:
    """The best shape comes from the target's own depth, and from a well, which knows the reflectivity's colour."""
    span, failed = result.span, result.evidence.signed and not result.phase_resolved
    shared = max(min(span[1], target[1]) - max(span[0], target[0]), 0) / max(np.ptp(target), 1e-9)
    return (
        not failed,
        result.method != CROSSING,  # whose shape is only borrowed
        shared * (2 if isinstance(result, Tie) else 1),
        -combination.gap_between(span, target),
        -result.phase_margin,
    )


def _turned(
    shape: Wavelet, its_time: float, evidence: Evidence, variation: Variation | None, time: float, *, true_scale: bool
) -> Wavelet:
    wavelet = carrying.wavelet_at(variation, shape, its_time, time) if variation else shape
    turned = wavelet.rotated(evidence.phase - rotation_of(wavelet))
    scale = 1 if true_scale else np.abs(turned.amplitudes).max()
    return replace(turned, amplitudes=turned.amplitudes / scale, name=METHOD)


def _note(by_model: bool, source: Source, share: float, widening: float) -> str:
    if source.kind != "blind" and not source.evidence.ruled_out:
        return f"The {source.evidence.source} evidence rules nothing out."
    changes = []
    if share < 0.95:
        changes.append(f"counts {share:.0%}, since other evidence rests on the same samples")
    if widening >= 1:
        carried = "is carried by the measured absorption, and " if by_model else ""
        changes.append(f"{carried}is widened by {widening:.0f}° for its distance in time")
    return f"The {source.evidence.source} evidence {' and '.join(changes)}." if changes else ""
