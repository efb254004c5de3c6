"""A scan's verdict in words. This does without xarray, which is slow to import."""

from typing import Any

from ..filters.varying import contradiction_in


def field_in_words(scan: Any) -> str:
    if not scan.field_resolved.any():
        return "Even pooled, the evidence leaves the phase unresolved, so no correction follows from this scan."
    field, margin = scan.field.where(scan.field_resolved), float(scan.field_margin.median())
    if scan.attrs["trend"] == "none":
        said = f"is {float(field.median()):+.0f}° ± {margin:.0f}°, and the evidence asks for no trend"
    else:
        span = f"from {float(field.min()):+.0f}° to {float(field.max()):+.0f}°"
        said = f"changes in {scan.attrs['trend']}, {span}, with a usual margin of {margin:.0f}°"
    return f"Pooled, the phase {said}. {contradiction_in(scan)}".strip()
