"""What a method produces: steps on the way, and at the end an estimate with its verdict."""

import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from .absorption import Absorption, Variation
from .advice import advice_on
from .caching import cached_property
from .checks import Array
from .display import Displayable
from .evidence import Evidence, verdict_in_words
from .messages import Message, joined
from .pictures import Picture
from .traces import Source
from .wavelet import Wavelet

CROSSING = "crossing"  # the method of evidence that has come from other lines
UNRESOLVED = "UNRESOLVED"  # in the name of an exported wavelet
# Each family of phase spectra, and what it means.
FAMILY_WORDS = {
    "constant phase": "zero phase, or a constant rotation of it",
    "minimum phase": "minimum phase in shape, like dynamite or an air gun",
    "geophone": "curved as by a geophone or low cut, like vibroseis",
    "deconvolved": "over-corrected, as by spiking deconvolution of a sweep",
    "echo": "a pulse with an echo",
    "smooth": "smoothly curved in some other way",
}
FAMILIES = tuple(FAMILY_WORDS)


@dataclass(frozen=True, eq=False)
class Step(Displayable):
    """The state of a method after one iteration. A direct method takes a single step."""

    wavelet: Wavelet
    misfit: float | None = None
    damping: float | None = None
    summary: str = ""
    details: Mapping[str, Any] = field(default_factory=dict, repr=False)
    pictures: tuple[Picture, ...] = field(default=(), repr=False)
    # For its picture: the run's steps before it, and the cumulant that they are to explain.
    earlier: tuple["Step", ...] = field(default=(), repr=False)
    fit: Any = field(default=None, repr=False)


@dataclass(frozen=True)
class Diagnostic:
    """A reason for caution. `code` is stable, for programs; the rest is for people."""

    code: str
    message: str
    remedy: str

    @property
    def in_words(self) -> Message:
        return joined(" ", [self.message, self.remedy])

    def __str__(self) -> str:
        return str(self.in_words)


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
    families: Mapping[str, float] = field(default_factory=dict)
    absorption: Absorption | None = None
    variation: Variation | None = None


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
    def span(self) -> tuple[float, float]:
        """The two-way times of the window, in seconds."""
        window = self.window
        return tuple(window.get("time", (window["t0"], window["t0"] + (window["samples"] - 1) * window["dt"])))

    @property
    def time(self) -> float:
        """The two-way time in seconds that `wavelet` and `phase` speak for."""
        return float(self.window.get("at", sum(self.span) / 2))

    @property
    def times_used(self) -> tuple[tuple[float, float], ...]:
        """The (first, last) two-way times of each stretch that the result rests on, in seconds."""
        return tuple(self.window.get("used", [self.span]))

    def at(self, time: float) -> "Estimate":
        """The estimate for another two-way time of the record, in seconds, with its own margin.

        >>> from hoswidgets import estimate, synthetic
        >>> result = estimate(synthetic.absorbed(synthetic.line()[0], 80))
        >>> result.at(2.0).wavelet.dominant_frequency < result.at(0.4).wavelet.dominant_frequency
        True
        """
        from ..run.retiming import at_time

        return at_time(self, time)

    @property
    def absorption(self) -> Absorption | None:
        """How the spectrum changes with time. None for a lone reflector or a tie, which do not measure that."""
        return self._uncertainty.absorption

    @property
    def variation(self) -> Variation | None:
        return self._uncertainty.variation

    @property
    def families(self) -> Mapping[str, float]:
        """The chance of each family of phase spectra, where they were weighed."""
        return self._uncertainty.families

    @property
    def family_reading(self) -> str:
        """In words, what kind of wavelet this is."""
        if not self.families:
            return ""
        ranked = sorted(self.families, key=lambda name: -self.families[name])
        if stated := self.options.get("family"):
            return f"The wavelet is {FAMILY_WORDS[stated]}, as stated."
        first, *others = (name for rank, name in enumerate(ranked) if rank < 2 or name in FAMILIES[:2])
        lead = "The wavelet is" if self.families[first] > 0.5 else "The kind of wavelet is open. The likeliest is"
        rivals = ", ".join(f"{name} {self.families[name]:.0%}" for name in others)
        return f"{lead} {FAMILY_WORDS[first]} (chance {self.families[first]:.0%}; {rivals})."

    @property
    def wells(self) -> Any:
        """A DataFrame with a row for each tie in a combination.

        `predicted` is the correlation that the wavelet of the other wells alone gives, to set against the well's own.
        """
        import pandas as pd

        columns = ["well", "phase", "margin", "shift", "correlation", "predicted", "ties"]
        return (
            pd.DataFrame(self.details.get("wells", []), columns=columns).astype({"predicted": float}).set_index("well")
        )

    @property
    def wells_in_words(self) -> list[str]:
        rows = self.details.get("wells", ())
        return [_well_in_words(row) for row in rows] if len(rows) > 1 else []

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
    def assumed(self) -> bool:
        """Whether the method takes its phase for granted, so that the traces can only bear it out."""
        return self.method in ("zero-phase", "minimum-phase") or (self.method == "tie" and "wavelet" in self.options)

    @property
    def verdict(self) -> str:
        if self.details.get("freedom") == "none" and not self.phase_resolved and not self.phase:
            return "Phase unresolved: the traces favour no rotation"
        if self.assumed and self.phase_resolved:
            return f"Phase {round(self.phase):+d}° is assumed; the traces agree within {self.phase_margin:.0f}°"
        if self.assumed:
            return f"Phase unresolved: {round(self.phase):+d}° is assumed, and the traces do not confirm it"
        return verdict_in_words(self.phase, self.phase_margin, self.phase_resolved)

    @property
    def advice(self) -> str:
        """What to do next, in a sentence or two."""
        return advice_on(self)

    def labelled_wavelet(self) -> Wavelet:
        """The wavelet named after its verdict, so that an exported file carries that along."""
        verdict = self.verdict if self.phase_resolved else f"phase {UNRESOLVED}"
        return replace(self.wavelet, name=f"{self.method} - {verdict}")

    def __repr__(self) -> str:
        return str(self.in_words)

    @property
    def in_words(self) -> Message:
        changes = self.absorption is not None and self.absorption.pattern not in ("steady", "unmeasured")
        headline = f"{self.verdict}, by {self.method}" + (
            f", at {self.time:.2f} s." if changes or "carried_to" in self.details else "."
        )
        lines = [
            self.evidence.reading,
            self.family_reading,
            self.absorption.reading if self.absorption and changes else "",
            self.summary,
        ]
        lines += self.wells_in_words
        lines += ["! " + diagnostic.in_words for diagnostic in self.diagnostics]
        lines.append("Next: " + self.advice)
        return joined("\n  ", [headline, *lines])

    def save(self, path: str | os.PathLike[Any], *, overwrite: bool = False) -> None:
        """Write versioned JSON, which `hw.load_estimate` reads back."""
        from ..io.saved.estimates import save_estimate

        save_estimate(self, path, overwrite=overwrite)

    def save_wavelets(
        self, path: str | os.PathLike[Any], times: Iterable[float], *, overwrite: bool = False
    ) -> list[Path]:
        """Write the wavelet of each two-way time, all or none, and return the paths: w.wlt at 0.8 s is w_0800ms.wlt.

        The formats are those of `Wavelet.save`. The set keeps one polarity, that of `wavelet`.
        """
        from ..io.saved.wavelets import save_wavelets

        return save_wavelets(self, path, times, overwrite=overwrite)


def _well_in_words(row: Mapping[str, Any]) -> str:
    found = (
        f"{row['phase']:+.0f}° ± {row['margin']:.0f}°, shift {row['shift'] * 1e3:+.1f} ms" if row["ties"] else "no tie"
    )
    others = "" if row["predicted"] is None else f", and {row['predicted']:.2f} with the others' wavelet"
    return f"{row['well'] or 'A well'}: {found}, correlation {row['correlation']:.2f}{others}."
