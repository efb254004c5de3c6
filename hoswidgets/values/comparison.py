"""Several estimates of one wavelet, side by side."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from .display import Displayable
from .estimate import Estimate
from .wavelet import Wavelet


@dataclass(frozen=True, eq=False, repr=False)
class Comparison(Displayable):
    """Estimates by name, and the reason for each method that gave none.

    Similarity is measured against `truth` if there is one, and otherwise against the first estimate.
    """

    estimates: Mapping[str, Estimate]
    seconds: Mapping[str, float] = field(default_factory=dict)
    failures: Mapping[str, str] = field(default_factory=dict)
    truth: Wavelet | None = None

    @property
    def _reference(self) -> Wavelet:
        return self.truth or next(iter(self.estimates.values())).wavelet

    @property
    def wavelets(self) -> dict[str, Wavelet]:
        """The wavelets, shifted and flipped to overlie each other."""
        return {name: result.wavelet.aligned_with(self._reference) for name, result in self.estimates.items()}

    @property
    def table(self) -> Any:
        """A pandas DataFrame with a row for each method."""
        import pandas as pd

        rows: dict[str, dict[str, Any]] = {
            name: {
                "phase": round(result.phase, 1),
                "margin": round(result.phase_margin, 1),
                "resolved": result.phase_resolved,
                "similarity": round(result.wavelet.similarity(self._reference), 4),
                "seconds": round(self.seconds.get(name, float("nan")), 2),
                "notes": ", ".join(diagnostic.code for diagnostic in result.diagnostics),
            }
            for name, result in self.estimates.items()
        }
        rows |= {name: {"resolved": False, "notes": reason} for name, reason in self.failures.items()}
        return pd.DataFrame.from_dict(rows, orient="index")

    def __repr__(self) -> str:
        return str(self.table.to_string())
