"""How a record's spectrum changes with time, and how a wavelet varies with it."""

import math
from dataclasses import dataclass

from .checks import Array
from .display import Displayable


@dataclass(frozen=True, eq=False, repr=False)
class Absorption(Displayable):
    """The loss of high frequencies with time. Q is apparent: beds, gain and processing are in it.

    `measured` and `fitted` are the signal's power in dB below each time's peak, shaped (`times`, `hertz`).
    """

    q: float  # inf for no loss
    q_range: tuple[float, float]  # 90%, low then high
    dispersed: float  # the chance that the phase turns with time as that loss implies
    pattern: str  # "steady", "constant Q", "brightens", "not constant Q" or "unmeasured"
    stated: bool  # whether the user gave q
    times: Array
    hertz: Array
    measured: Array
    fitted: Array

    @property
    def reading(self) -> str:
        """In words."""
        low, high = self.q_range
        limits = f"{low:.0f} or more" if math.isinf(high) else f"{low:.0f} to {high:.0f}"
        loss = f"Q is {self.q:.0f}, as stated" if self.stated else f"Q is about {self.q:.0f} (90%: {limits})"
        if math.isinf(self.q):
            loss = "No loss shows" if math.isinf(low) else f"No loss shows (90%: Q is {limits})"
        words = {
            "steady": "One fixed wavelet, as stated." if self.stated else f"The spectrum is steady. {loss}.",
            "constant Q": f"The record grows duller with time: {loss}.",
            "brightens": "The record brightens with time, as no earth makes it. The wavelet follows that.",
            "not constant Q": "The spectrum does not follow constant Q, as after a time-variant filter or whitening. "
            f"The wavelet follows it all the same. {loss}.",
            "unmeasured": "The window is too short to show a change with time.",
        }[self.pattern]
        if math.isinf(self.q):
            return words
        if self.dispersed in (0, 1):
            return f"{words} It is {'dispersed' if self.dispersed else 'not dispersed'}."
        return f"{words} The chance that it is also dispersed is {min(max(self.dispersed, 0.01), 0.99):.0%}."

    def __repr__(self) -> str:
        return f"Absorption({self.reading})"


@dataclass(frozen=True, eq=False)
class Variation:
    """All that carries a wavelet and its evidence to another time. weighing/carrying.py has the equations."""

    time: float  # seconds; the time that `phase` and `probability` are for
    times: Array  # of the rows below, from the signal's first to its last
    hertz: Array
    log_amplitude: Array  # (time, frequency)
    phase: Array  # radians, over `hertz`
    errors: Array  # rows that, times a standard normal vector, give a plausible error of the complex log spectrum
    rates: Array  # each hypothesis of dispersion, as the 1/Q that turns the phase
    probability: Array  # (rate, angle of Evidence.degrees), summing to 1
    rate: float  # the one that the wavelet follows
    doubts: Array  # degrees at each of `times`, that an unsure shape adds as the band moves
    drift: float  # degrees a second that the model may miss
    fixed_length: bool  # whether the user chose the wavelet's length
