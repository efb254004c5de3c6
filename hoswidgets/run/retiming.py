"""An estimate for another time of the same record."""

from dataclasses import replace
from functools import partial

import numpy as np

from ..statistics import bands, curves
from ..statistics.threads import one_blas_thread
from ..values import checks
from ..values.checks import InputError
from ..values.estimate import Estimate, Uncertainty
from ..values.evidence import WIDEST_RESOLVED, Evidence, wrapped
from ..values.wavelet import Wavelet, rotation_of
from ..weighing import carrying, combination, diagnostics


def record_of(result: Estimate) -> tuple[float, float]:
    """The two-way times at which an estimate may be asked for."""
    return tuple(result.window.get("record", result.span))


def wavelet_at(result: Estimate, time: float) -> Wavelet:
    """At any time, with no sudden change of polarity from one time to the next. Beyond the signal it stays as it is."""
    variation = result.variation
    return carrying.wavelet_at(variation, result.wavelet, result.time, time) if variation else result.wavelet


def _of_anchors(result: Estimate, time: float) -> list[Evidence]:
    """What the seafloors and wells of a combination say by themselves.

    Near one of them that is more than the combined curve can pass on, since it has been carried there and back.
    """
    sources = [combination.source_of(each) for each in result.details.get("members", ()) if each.polarity_resolved]
    if not sources or any(each.code == "sources-conflict" for each in result.diagnostics):
        return []
    return [combination.weigh(sources, (time, time), time, result.variation).evidence]


@one_blas_thread
def at_time(result: Estimate, time: float) -> Estimate:
    (first, last), variation, known = record_of(result), result.variation, result._uncertainty
    if not first - result.window["dt"] / 2 <= checks.number("time", time) <= last + result.window["dt"] / 2:
        raise InputError(
            f"time={time:g} s is outside the record, which spans {first:g} to {last:g} s in this estimate. "
            "Give it in seconds, or estimate from a longer window."
        )
    if (time := float(time)) == result.time:
        return result
    wavelet = wavelet_at(result, time)
    if variation:
        evidence = carrying.evidence_at(variation, time, result.evidence)
    else:
        gap = abs(time - sum(result.span) / 2) - abs(result.time - sum(result.span) / 2)
        periods = max(gap, 0) * result.wavelet.dominant_frequency
        evidence = curves.blurred(replace(result.evidence, parts=()), carrying.UNKNOWN_DRIFT * periods)
    evidence = min([evidence, *_of_anchors(result, time)], key=lambda each: (not each.polarity_resolved, each.margin))
    turned = result.phase + rotation_of(wavelet) - rotation_of(result.wavelet)
    phase = float(wrapped(turned, result.evidence.period))
    if evidence.polarity_resolved and not result.polarity_resolved:
        # Near a seafloor or a well, far more is known than the result's own time could pass on.
        wavelet, phase = wavelet.rotated(evidence.phase - rotation_of(wavelet)), evidence.phase
    elif result.evidence.period < 360 and np.cos(np.radians(phase - turned)) < 0:
        wavelet = wavelet.flipped()
    margin = evidence.margin_about(phase)
    resolved = margin <= WIDEST_RESOLVED and not any(each.code in diagnostics.VETOES for each in known.diagnostics)
    cautions = [each for each in known.diagnostics if each.code != "far-in-time"]
    if not resolved and (result.phase_resolved or len(cautions) < len(known.diagnostics)):
        cautions.append(diagnostics.far_in_time(variation.time if variation else sum(result.span) / 2))
    wavelet_band, phase_band = bands.of_rotations(wavelet, evidence, variation=variation, degrees=phase)
    known = replace(
        known,
        evidence=evidence,
        phase_margin=margin,
        phase_resolved=resolved,
        wavelet_band=wavelet_band,
        phase_band=phase_band,
        diagnostics=tuple(cautions),
    )
    return replace(
        result,
        wavelet=wavelet,
        phase=phase,
        window={**result.window, "at": time},
        details={**result.details, "carried_to": time},
        _assess=partial(Uncertainty, **vars(known)),
    )
