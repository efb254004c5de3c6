"""How a section counts its traces, so that axes, fields and sentences all use the same numbers."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from .checks import Array

_LABELS = {"crossline": "Crossline", "inline": "Inline", "cdp": "CDP", "trace": "Trace"}


@dataclass(frozen=True)
class Lateral:
    """The axis across a section: a header that rises evenly from trace to trace, or else the traces' own count."""

    label: str
    first: float
    step: float

    @classmethod
    def of(cls, traces: Any) -> "Lateral":
        return cls.of_headers(traces.headers)

    @classmethod
    def of_headers(cls, headers: Mapping[str, Array]) -> "Lateral":
        for name, label in _LABELS.items():
            steps = np.diff(headers.get(name, [0]))
            if len(steps) and steps[0] > 0 and not np.ptp(steps):
                return cls(label, float(headers[name][0]), float(steps[0]))
        return cls("Trace", 0.0, 1.0)

    @property
    def word(self) -> str:
        """The label within a sentence."""
        return self.label if self.label.isupper() else self.label.lower()

    def at(self, rows: Any) -> Any:
        return self.first + self.step * rows

    def row_at(self, place: Any) -> Any:
        return (place - self.first) / self.step


def is_cube(headers: Mapping[str, Array]) -> bool:
    """Whether inline and crossline span an area. On a crooked 2-D line both vary, but fill no grid."""
    if not {"inline", "crossline"} <= headers.keys():
        return False
    inlines, crosslines = (len(np.unique(headers[name])) for name in ("inline", "crossline"))
    return min(inlines, crosslines) > 1 and len(headers["inline"]) >= 1.5 * max(inlines, crosslines)


def is_gather(headers: Mapping[str, Array]) -> bool:
    """Whether traces at one place differ in offset."""
    places = [headers[name] for name in ("cdp", "inline", "crossline") if name in headers]
    if "offset" not in headers:
        return False
    with_offsets = len(np.unique([*places, headers["offset"]], axis=1).T)
    return with_offsets > 1.5 * (len(np.unique(places, axis=1).T) if places else 1)


def name_of_trace(headers: Mapping[str, Array], row: int) -> str:
    """Such as "CDP 229"."""
    if is_cube(headers):
        return f"inline {headers['inline'][row]}, crossline {headers['crossline'][row]}"
    lateral = Lateral.of_headers(headers)
    return f"{lateral.word} {lateral.at(row):.10g}"
