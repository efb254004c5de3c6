"""What a method produces: steps on the way, and at the end an estimate with its verdict."""

import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from .checks import Array
from .display import Displayable
from .evidence import Evidence, verdict_in_words
from .pictures import Picture
from .traces import Source
from .wavelet import Wavelet

UNRESOLVED = "UNRESOLVED"  # in the name of an exported wavelet


@dataclass(frozen=True, eq=False)
class Step(Displayable):
    """The state of a method after one iteration. A direct method takes a single step."""

    wavelet: Wavelet
    misfit: float | None = None
    damping: float | None = None
    summary: str = ""
    details: Mapping[str, Any] = field(default_factory=dict, repr=False)
    pictures: tuple[Picture, ...] = field(default=(), repr=False)


@dataclass(frozen=True)
class Diagnostic:
    """A reason for caution. `code` is stable, for programs; the rest is for people."""

    code: str
    message: str
    remedy: str

    def __str__(self) -> str:
        return f"{self.message} {self.remedy}"


@dataclass(frozen=True, eq=False)
class Band:
    """Pointwise 90% limits over `axis`, which holds times or frequencies."""

    axis: Array
    lower: Array
    upper: Array


@dataclass(frozen=True, eq=False)
class Uncertainty:
    evidence: Evidence
    phase_margin: float
    phase_resolved: bool
    independent_samples: float
    noise_level: float
    wavelet_band: Band
    phase_band: Band
    diagnostics: tuple[Diagnostic, ...]


@dataclass(frozen=True, eq=False, repr=False)
class Estimate(Displayable):
    """A wavelet, how it was made, and how far to trust it. The uncertainty is computed on first use."""

    wavelet: Wavelet
    phase: float  # the best-fitting constant rotation in degrees, even when unresolved; in (-90, 90] if blind
    method: str
    options: Mapping[str, Any]  # with `method`, the keywords of `hw.estimate` that repeat the run
    source: Source
    window: Mapping[str, Any]  # shape, dt and t0 of the traces that went in
    summary: str
    conditioning: tuple[str, ...]
    misfits: tuple[float, ...]
    details: Mapping[str, Any]
    pictures: tuple[Picture, ...]
    _assess: Callable[[], Uncertainty]

    @cached_property
    def _uncertainty(self) -> Uncertainty:
        return self._assess()

    @property
    def evidence(self) -> Evidence:
        """The probability of each rotation, from which the margin and the verdict are read."""
        return self._uncertainty.evidence

    @property
    def polarity_resolved(self) -> bool:
        """False for a blind estimate. Where True, `phase` is in (-180, 180]."""
        return self.evidence.polarity_resolved

    @property
    def consistent_with_zero_phase(self) -> bool:
        """Whether the data could be zero phase, of either polarity. `evidence.allows` tests any other angle."""
        return self.evidence.allows(0) or self.evidence.allows(180)

    @property
    def phase_margin(self) -> float:
        """Half-width of the 90% interval of `phase`, in degrees."""
        return self._uncertainty.phase_margin

    @property
    def phase_resolved(self) -> bool:
        """False where the data cannot tell the phase, or do not bear out this method's."""
        return self._uncertainty.phase_resolved

    @property
    def wavelet_band(self) -> Band:
        """Limits of the amplitudes, over time in seconds."""
        return self._uncertainty.wavelet_band

    @property
    def phase_band(self) -> Band:
        """Limits of the phase spectrum in degrees, over frequency in hertz."""
        return self._uncertainty.phase_band

    @property
    def independent_samples(self) -> float:
        """What the window is worth, allowing for its bandwidth and for traces that repeat each other."""
        return self._uncertainty.independent_samples

    @property
    def noise_level(self) -> float:
        """RMS of the noise that was found, as a fraction of the RMS of the traces."""
        return self._uncertainty.noise_level

    @property
    def diagnostics(self) -> tuple[Diagnostic, ...]:
        return self._uncertainty.diagnostics

    @property
    def verdict(self) -> str:
        return verdict_in_words(self.phase, self.phase_margin, self.phase_resolved)

    def labelled_wavelet(self) -> Wavelet:
        """The wavelet named after its verdict, so that an exported file carries that along."""
        verdict = self.verdict if self.phase_resolved else f"phase {UNRESOLVED}"
        return replace(self.wavelet, name=f"{self.method} - {verdict}")

    def __repr__(self) -> str:
        cautions = [f"  ! {diagnostic}" for diagnostic in self.diagnostics]
        return "\n".join(
            [f"{self.verdict}, by {self.method}.", f"  {self.evidence.reading}", f"  {self.summary}", *cautions]
        )

    def save(self, path: str | os.PathLike[Any], *, overwrite: bool = False) -> None:
        """Write versioned JSON, which `hw.load_estimate` reads back."""
        from ..io.estimates import save_estimate

        save_estimate(self, path, overwrite=overwrite)
