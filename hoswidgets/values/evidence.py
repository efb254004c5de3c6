"""What the data say about the wavelet's rotation, and the one rule that reads a verdict from it."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from . import checks
from .caching import cached_property
from .checks import Array, InputError
from .display import Displayable

STEP = 0.5
DEGREES = np.arange(-180 + STEP, 180 + STEP, STEP)
DEGREES.flags.writeable = False

CONFIDENCE = 0.9  # that the margin holds the phase
WIDEST_RESOLVED = 35.0  # degrees; a wavelet that far off still correlates above 0.95 with the true one
SURE = 0.95  # the probability at which we name a polarity, or rule other rotations out
_LEAST = 1e-12  # of the peak, so that curves can always be multiplied


def wrapped(degrees: ArrayLike, period: float = 360) -> Array:
    """Wrap to (-period / 2, period / 2]."""
    return np.asarray(period / 2 - (period / 2 - np.asarray(degrees)) % period)


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Evidence(Displayable):
    """The `probability` of each rotation in `degrees`, as one `source` has it. It sums to 1 over a whole turn.

    The rule: `phase` is the curve's mean direction, `margin` is the distance from it that holds 90%, and the
    phase is `resolved` where that is at most 35 degrees. Unless 95% lies on one side of the circle, polarity
    is unknown, and angles half a turn apart count as the same. For a seafloor or a well, they never do.

    >>> evidence = Evidence(np.exp(20 * np.cos(2 * np.radians(Evidence.degrees - 50))), "an example")
    >>> round(evidence.phase), round(evidence.margin), evidence.polarity_resolved, evidence.allows(0)
    (50, 11, False, False)
    """

    probability: Array
    source: str
    parts: tuple["Evidence", ...]  # the curves that this one was made from
    signed: bool  # from a source that sees polarity, so that an angle half a turn off is an error

    degrees = DEGREES

    def __init__(
        self, probability: ArrayLike, source: str, parts: tuple["Evidence", ...] = (), signed: bool = False
    ) -> None:
        values = checks.frozen_samples("The probability", probability)
        if values.shape != DEGREES.shape or values.min() < 0 or not values.any():
            raise InputError(
                f"The probability needs a value of at least 0 for each of the {len(DEGREES)} angles in "
                f"Evidence.degrees, not all zero; got shape {values.shape}."
            )
        if values.min() < _LEAST * values.max() / 2 or abs(values.sum() - 1) > 1e-12:  # a saved curve stays as it is
            values = np.maximum(values / values.max(), _LEAST)
            values /= values.sum()
        values.flags.writeable = False
        vars(self).update(probability=values, source=str(source), parts=tuple(parts), signed=bool(signed))

    @property
    def log_likelihood(self) -> Array:
        """Zero at the peak. Those of independent sources add."""
        return np.log(self.probability / self.probability.max())

    @cached_property
    def _side(self) -> tuple[float, float]:
        """The likelier end of the curve's mean axis, and the probability of that half of the circle."""
        axis = float(np.angle(self.probability @ np.exp(2j * np.radians(DEGREES)), deg=True)) / 2
        near = float(self.probability @ np.clip((90 - np.abs(wrapped(DEGREES - axis))) / STEP + 0.5, 0, 1))
        return (axis, near) if near >= 0.5 else (axis + 180, 1 - near)

    @property
    def polarity_resolved(self) -> bool:
        return self._side[1] >= SURE or (self.signed and self.resolved)

    @property
    def period(self) -> int:
        """The degrees after which angles count as the same."""
        return 360 if self.signed or self._side[1] >= SURE else 180

    @property
    def phase(self) -> float:
        """In (-90, 90] degrees, or in (-180, 180] where the polarity is resolved or is being judged."""
        return float(wrapped(self._side[0], self.period))

    def margin_about(self, phase: float) -> float:
        """The distance from `phase`, in degrees, that holds 90% of the probability. Pure chance gives 81."""
        distances = np.abs(wrapped(DEGREES - checks.number("phase", phase), self.period))
        # Each angle stands for a STEP-wide cell, which the growing interval takes in gradually.
        cells, beyond = np.divmod(distances / STEP + 0.5, 1)
        index, size = cells.astype(int), len(DEGREES)
        taken = np.bincount(index, (1 - beyond) * self.probability, size) + np.bincount(
            index + 1, beyond * self.probability, size
        )
        return float(np.interp(CONFIDENCE, np.cumsum(taken), STEP * np.arange(size)))

    @cached_property
    def margin(self) -> float:
        return self.margin_about(self.phase)

    @property
    def resolved(self) -> bool:
        return self.margin <= WIDEST_RESOLVED

    @cached_property
    def _allowed(self) -> Array:
        """The likeliest angles that hold 95%, and any that are half as likely as no knowledge would make them."""
        falling = np.sort(self.probability)[::-1]
        last = falling[np.searchsorted(np.cumsum(falling), SURE)]
        return self.probability >= min(last * (1 - 1e-9), 0.5 / len(DEGREES))

    def allows(self, degrees: float) -> bool:
        """Whether the data are consistent with this rotation."""
        return bool(self._allowed[np.argmin(np.abs(wrapped(DEGREES - checks.number("degrees", degrees))))])

    @property
    def ruled_out(self) -> tuple[tuple[float, float], ...]:
        """The (first, last) angles of each range that the data rule out. `last` may pass 180.

        A curve that repeats every half turn gives its ranges once.
        """
        edges = np.diff(self._allowed.astype(int), prepend=int(self._allowed[-1]))
        firsts, lasts = DEGREES[edges < 0], DEGREES[edges > 0] - STEP
        ranges = [(float(first), float(first + np.min((lasts - first) % 360))) for first in firsts]
        return tuple(each for each in ranges if not self.blind or -90 < each[0] <= 90)

    @property
    def speaking_parts(self) -> tuple["Evidence", ...]:
        """The parts that are not flat, and so worth drawing."""
        return tuple(part for part in self.parts if not np.allclose(part.probability, 1 / len(DEGREES), atol=0))

    @property
    def blind(self) -> bool:
        """Whether the curve repeats every half turn, and so says nothing of polarity."""
        first, second = np.split(self.probability, 2)
        return bool(np.allclose(first, second, rtol=1e-6, atol=0))

    @property
    def reading(self) -> str:
        """In words, whether the data could be zero phase, and for an unresolved phase what they rule out."""
        polarity = polarity_in_words(self.phase) if self.ruled_out and self.polarity_resolved else ""
        return " ".join(filter(None, [self.on_zero_phase, polarity, self.on_ruled_out]))

    @property
    def on_zero_phase(self) -> str:
        if not self.ruled_out:
            return "No rotation is ruled out."
        normal, reversed_ = self.allows(0), self.allows(180)
        if not normal and not reversed_:
            return "Zero phase is ruled out."
        polarity = "" if normal == reversed_ else " of normal polarity" if normal else " of reversed polarity"
        if not self.resolved:  # which must not read as a pass
            return f"Zero phase{polarity} is possible, but so are rotations far from it."
        if min(abs(float(wrapped(self.phase - angle, self.period))) for angle in (0, 180)) > self.margin:
            return f"Zero phase{polarity} lies outside the 90% interval, but is not ruled out."
        return f"The data are consistent with zero phase{polarity}."

    @property
    def on_ruled_out(self) -> str:
        """Only where the phase is unresolved."""
        if self.resolved or not self.ruled_out:
            return ""
        ranges = (
            f"{round(first):+d}° through 180° to {round(last) - 360:+d}°"
            if last > 180
            else f"{round(first):+d}° to {round(last):+d}°"
            for first, last in self.ruled_out
        )
        return f"Rotations from {' and '.join(ranges)} are unlikely."

    def rotated(self, degrees: float) -> "Evidence":
        """The evidence as it would be with `degrees` added to the data's phase."""
        moved = np.interp(DEGREES - checks.number("degrees", degrees), DEGREES, self.log_likelihood, period=360)
        return replace(self, probability=np.exp(moved), parts=tuple(part.rotated(degrees) for part in self.parts))

    @property
    def verdict(self) -> str:
        return verdict_in_words(self.phase, self.margin, self.resolved)

    def __repr__(self) -> str:
        return f"Evidence({self.source}: {self.verdict}. {self.reading})"


def polarity_in_words(phase: float, where: str = "") -> str:
    """What a rise in impedance looks like, to the nearest quarter turn."""
    looks = ("a peak", "a peak above a trough", "a trough", "a trough above a peak")
    return f"{f'{where}, a' if where else 'A'} rise in impedance is {looks[round(phase / 90) % 4]}."


def verdict_in_words(phase: float, margin: float, resolved: bool) -> str:
    if resolved:
        return f"Phase {round(phase):+d}° ± {max(margin, 1):.0f}° (90% interval)"
    return f"Phase unresolved: do not rely on the best fit of {round(phase):+d}°"
