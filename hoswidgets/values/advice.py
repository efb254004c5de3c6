"""What to do next with an estimate, in a sentence or two."""

from typing import TYPE_CHECKING

from .evidence import CONFIDENCE, wrapped
from .messages import give

if TYPE_CHECKING:
    from .estimate import Estimate

OF_THE_METHOD = frozenset(
    {"method-disagrees", "shape-disagrees", "no-skewness"}
)  # diagnostics that auto would not have
CHANGING = frozenset({"halves-differ", "sources-conflict"})


def advice_on(result: "Estimate") -> str:
    codes = {each.code for each in result.diagnostics}
    if codes & OF_THE_METHOD:
        doubt = "The traces favour a somewhat different wavelet. "
        doubt = doubt if result.phase_resolved else "Do not use this wavelet, since the traces do not bear it out. "
        return doubt + give("method", "auto") + "."
    if "other-wavelet" in codes:
        return "Do not use this wavelet or these times. Tie without the wavelet, to find the well's own."
    if result.phase_resolved and "own" in result.details:
        return "The well bears out this wavelet's rotation, so its times can be used. To zero-phase, tie without it."
    if result.phase_resolved:
        return _if_resolved(result) + " Scan first, since the phase is not the same everywhere." * bool(
            codes & CHANGING
        )
    if result.evidence.signed and result.method != "combined":
        if not result.evidence.ruled_out and result.diagnostics:
            return "Leave the data unrotated, and do not use this wavelet. " + result.diagnostics[0].remedy
        return "Do not rotate the data by this alone. Combine it with a blind estimate and any other evidence."
    if "far-in-time" in codes:
        return "Do not rotate the data at this time. Use the result for its own time, or tie a well nearer to this one."
    if result.method == "zero-phase" or result.details.get("freedom") == "none":
        wavelet = "this zero-phase wavelet. "
    else:
        wavelet = "a zero-phase wavelet: " + give("method", "zero-phase") + ". "
    return "Leave the data unrotated, and use " + wavelet + _would_settle(result, codes)


def _if_resolved(result: "Estimate") -> str:
    rotated, reversed_ = abs(wrapped(result.phase, 180)) > result.phase_margin, abs(result.phase) > 90
    if rotated:
        deed = "Zero-phase the data with this wavelet, or take it as it is into an inversion"
    elif result.families.get("constant phase", 1) < 1 - CONFIDENCE:
        deed = "The phase is curved, though not rotated, so zero-phase the data with this wavelet"
        deed += ", which also undoes their reversed polarity" * reversed_
    elif reversed_:
        deed = "The data need no rotation, but their polarity is reversed: flip them, or use this wavelet as it is"
    else:
        deed = "The data need no rotation, so use them as they are with this wavelet"
    return deed + ("." if result.polarity_resolved else "; only a seafloor or a well can tell the polarity.")


def _would_settle(result: "Estimate", codes: set[str]) -> str:
    if codes & CHANGING:
        return "The phase may differ from place to place, which a scan would show."
    if result.method == "combined":
        return (
            f"{'Another well, or a better tie,' if result.details.get('wells') else 'A well'} would settle the phase."
        )
    if result.window.get("longer") and "narrow-band" not in codes:
        return "A longer window may settle the phase, and a well or a seafloor would."
    return "A well would settle the phase, or at sea a clean seafloor."
