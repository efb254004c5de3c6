"""The scales of a section, whichever library draws it."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..values.checks import Array
from ..values.traces import Traces

_LABELS = {"crossline": "Crossline", "inline": "Inline", "cdp": "CDP"}


@dataclass(frozen=True)
class Lateral:
    """The axis across a section: a header that rises evenly from trace to trace, or else the traces' own count."""

    label: str
    first: float
    step: float

    @classmethod
    def of(cls, traces: Traces) -> "Lateral":
        for name, label in (_LABELS | {"trace": "Trace"}).items():
            steps = np.diff(traces.headers.get(name, [0]))
            if len(steps) and steps[0] > 0 and not np.ptp(steps):
                return cls(label, float(traces.headers[name][0]), float(steps[0]))
        return cls("Trace", 0.0, 1.0)

    def at(self, rows: Any) -> Any:
        return self.first + self.step * rows

    def row_at(self, place: Any) -> Any:
        return (place - self.first) / self.step


def clip_level(data: Array, gain: float = 0.0) -> float:
    """The amplitude that saturates the display: the 98th percentile, lowered by `gain` dB."""
    sizes = np.abs(data.ravel()[:: max(1, data.size // 100_000) | 1])
    return float(np.percentile(sizes[sizes > 0], 98) if sizes.any() else 1.0) / 10 ** (gain / 20)
