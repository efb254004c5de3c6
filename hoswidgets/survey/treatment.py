"""What `apply` did to a file, for its headers."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from ..filters.design import COMPENSATE
from ..values.estimate import Estimate
from ..values.wavelet import Wavelet

_OPERATIONS = {"zero-phase": "zero phase", "wiener": "Wiener decon", "sparse": "sparse decon"}
_OUTCOMES = {
    True: "A rise in impedance is a peak",
    False: "A rise in impedance is a trough",
    None: "The sign of a rise in impedance is not known",
}


@dataclass(frozen=True)
class Treatment:
    """The first of the `remarks` can stand alone. Each fits a card of the text header."""

    remarks: list[str]
    rise_is_peak: bool | None  # in the output, where that is known
    reverses: bool  # whether the input's peaks become troughs


def treatment_of(
    given: Any, operation: str, origin: str, *, flip: bool, polarity: str | None, shift: bool, **compensating: Any
) -> Treatment:
    """`origin` is that of the traces that are treated."""
    elsewhere = isinstance(given, Estimate) and given.window.get("origin", origin) != origin
    borrowed = [f"Estimated on other data - {Path(given.source.path or 'traces in memory').name}"] if elsewhere else []
    borrowed += given.details.get("remarks", []) if isinstance(given, Estimate) else []
    if operation == COMPENSATE:
        return _compensation(given, flip, compensating, borrowed)
    degrees, signed, about = _phase_of(given)
    turned_over = flip != (polarity == "reversed")
    rise_is_peak = not turned_over if signed or polarity is not None else None
    remarks = [f"{_OPERATIONS[operation]}. {_OUTCOMES[rise_is_peak]}", *borrowed, about]
    if operation == "zero-phase" and isinstance(given, Wavelet) and _is_zero_phase(given):
        remarks = [f"not rotated. {_OUTCOMES[rise_is_peak]}", "The wavelet given was zero phase"]
    if turned_over:
        remarks.append("The polarity was reversed after that")
    if isinstance(given, Wavelet) and given.name:
        remarks.append(given.name)
    remarks.append("Moved onto the times of the well" if shift else "No time shift of a well was applied")
    return Treatment(remarks, rise_is_peak, (abs(degrees) > 90) != turned_over)


def _is_zero_phase(wavelet: Wavelet) -> bool:
    spectrum = wavelet.spectrum()[1]
    return bool(np.abs(spectrum - np.abs(spectrum)).max() < 1e-3 * np.abs(spectrum).max())


def _phase_of(given: Any) -> tuple[float, bool, str]:
    """Its rotation over a whole turn, whether its polarity is the true one, and a remark."""
    if isinstance(given, xr.Dataset):
        field = given.field.values if "field" in given else given.phase.values
        about = f"Removed a mapped phase of {np.nanmin(field):.0f} to {np.nanmax(field):.0f} deg"
        return float((np.nanmedian(field) + 180) % 360 - 180), bool(given.attrs.get("polarity_resolved")), about
    wavelet: Wavelet = given.wavelet if isinstance(given, Estimate) else given
    spectrum = wavelet.spectrum()[1]
    degrees = float(np.angle(np.sum(spectrum * np.abs(spectrum)), deg=True))
    if not isinstance(given, Estimate):
        return degrees, False, f"Removed a phase of {degrees:.0f} deg by a given wavelet"
    doubt = f"+/- {given.phase_margin:.0f} deg" if given.phase_resolved else "deg UNRESOLVED"
    return (
        degrees,
        given.polarity_resolved and given.evidence.allows(given.phase),
        f"Removed a phase of {given.phase:.0f} {doubt} at {given.time:.2f} s ({given.method})",
    )


def _compensation(given: Any, flip: bool, options: dict[str, Any], borrowed: list[str]) -> Treatment:
    absorption = getattr(given, "absorption", given)
    turned = getattr(absorption, "dispersed", 1) > 0.5 if options.get("dispersed") is None else options["dispersed"]
    parts = "amplitude and phase" if turned else "amplitude only"
    if options.get("phase_only"):
        parts = "phase only" if turned else "nothing changed"
    kept = "polarity reversed" if flip else "polarity kept"
    remark = f"Inverse Q filter for Q {getattr(absorption, 'q', absorption):.0f} - {parts}"
    return Treatment([remark, kept.capitalize(), *borrowed], None, flip)
