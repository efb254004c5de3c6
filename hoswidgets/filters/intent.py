"""What a user means by applying an estimate: which polarity, whether to move the data, and what to warn of."""

from dataclasses import replace
from typing import Any

from ..statistics import fourier
from ..values import checks
from ..values.checks import InputError
from ..values.estimate import UNRESOLVED, Estimate
from ..values.messages import setting, warn
from ..values.tie import Tie
from ..values.wavelet import Wavelet

POLARITIES = ("normal", "reversed")
_MOVES_BEYOND = 0.5  # periods between time zero and the envelope's peak, beyond which events visibly move


def sign_of(given: Any, polarity: str | None) -> int:
    """-1 where the output should show a rise in impedance as a trough. A bare wavelet's polarity is taken on trust."""
    asked = checks.choice("polarity", polarity, (None, *POLARITIES)) is not None and not isinstance(given, Wavelet)
    if asked and not (given.polarity_resolved if isinstance(given, Estimate) else given.attrs.get("polarity_resolved")):
        raise InputError(
            setting("polarity", polarity) + " needs the wavelet's true polarity, which this result does not have. "
            "Settle it with a seafloor or a well, or leave polarity out."
        )
    return -1 if polarity == "reversed" else 1


def check_wavelet(given: Any) -> None:
    """Refuse what is neither a Wavelet nor an Estimate, and warn of one that may do harm."""
    wavelet = given.wavelet if isinstance(given, Estimate) else given
    checks.instance("wavelet", wavelet, Wavelet)
    if not given.phase_resolved if isinstance(given, Estimate) else UNRESOLVED in wavelet.name:
        warn("This wavelet's phase is unresolved, so the result may be further from zero phase than the input.")
    peak = time_of_peak(wavelet)
    if abs(peak) * wavelet.dominant_frequency > _MOVES_BEYOND:
        warn(
            f"This wavelet peaks at {peak * 1e3:+.0f} ms, so applying it moves events {abs(peak) * 1e3:.0f} ms "
            f"{'earlier' if peak > 0 else 'later'}. If its time zero is not meant, correct its t0 or use "
            "wavelet.standardised()."
        )


def as_meant(given: Any, wavelet: Wavelet, polarity: str | None, shift: bool) -> Wavelet:
    """A wavelet of `given`, with the output's polarity and time in it."""
    wavelet = replace(wavelet, t0=wavelet.t0 + _shift_of(given)) if shift else wavelet
    return wavelet if sign_of(given, polarity) > 0 else wavelet.flipped()


def time_of_peak(wavelet: Wavelet) -> float:
    return wavelet.t0 + wavelet.dt * fourier.envelope_peak(replace(wavelet, t0=0).spectrum()[1])


def ties_in(given: Any) -> list[Tie]:
    members = given.details.get("members", [given]) if isinstance(given, Estimate) else []
    return [each for each in members if isinstance(each, Tie) and each.ties]


def _shift_of(given: Any) -> float:
    if not (ties := ties_in(given)):
        raise InputError(
            setting("shift", True) + " needs a well that ties, since nothing else knows the time shift. Leave it out."
        )
    return sum(each.shift for each in ties) / len(ties)
