"""The user's wavelet for a tie. It sets the times and the synthetic, and adds nothing to the evidence."""

from dataclasses import replace
from typing import Any

import numpy as np

from ..statistics import fourier
from ..synthetic.wavelets import ricker
from ..values import checks
from ..values.checks import Array, InputError
from ..values.estimate import Diagnostic, Estimate
from ..values.evidence import wrapped
from ..values.tie import Tie
from ..values.wavelet import Wavelet, rotation_of
from .match import Band

_FAINT = 0.03  # judged: of the peak amplitude; where a wavelet is weaker, its phase is mostly that of its cut ends
_NEARLY_AS_WELL = 0.7  # judged: of the correlation of the well's own wavelet, which a Ricker in the right band exceeds
_LEAST_SHARED = 0.2  # judged: of the traces' band; a wavelet that covers less is for other data, or in other units


def chosen(given: Any, time: float, found: float) -> Wavelet:
    """An estimate gives its wavelet for this `time`, and if it is blind, in the polarity nearer the phase `found`."""
    if isinstance(given, Wavelet):
        return given
    first, last = given.window.get("record", given.span)
    given = given.at(float(np.clip(time, first, last))) if given.variation else given
    opposed = not given.polarity_resolved and abs(wrapped(rotation_of(given.wavelet) - found)) > 90
    return replace(given.wavelet.flipped() if opposed else given.wavelet, name=given.method)


def check(given: Any) -> None:
    if given is not None and not isinstance(given, Wavelet | Estimate):
        raise InputError(
            f"wavelet must be hw.Wavelet or an estimate; got {type(given).__name__}. "
            "Read one with hw.load_wavelet, or make one with hw.synthetic.ricker."
        )


def ricker_for(hertz: float, dt: float) -> Wavelet:
    """Four periods long, by when it has died away."""
    return replace(
        ricker(hertz, length=4 / checks.positive("The Ricker's frequency", hertz, "hertz"), dt=dt),
        name=f"Ricker, {hertz:g} Hz",
    )


def delay(wavelet: Wavelet) -> float:
    """Of its envelope's peak, after its time zero."""
    return float(wavelet.times[np.abs(fourier.analytic(wavelet.amplitudes)).argmax()])


def curve_of(wavelet: Wavelet, band: Band) -> Array:
    """Its phase over the band in radians, less its rotation. Any delay from its time zero stays in."""
    hertz, spectrum = wavelet.at_rate(band.dt).spectrum(band.size)
    spectrum = spectrum / np.abs(spectrum).max()
    if np.average(np.abs(spectrum) > _FAINT, weights=band.passed**2) < _LEAST_SHARED:
        raise InputError(
            f"The wavelet is at {wavelet.dominant_frequency:.0f} Hz and the traces at {1 / band.period:.0f} Hz, so it "
            "cannot match them. Check its sample interval."
        )
    line = -2 * np.pi * hertz * delay(wavelet)
    return line + np.angle(spectrum * np.exp(-1j * (np.radians(rotation_of(wavelet)) + line)) + _FAINT)


def doubts(held: Tie, own: Tie, limits: tuple[float, float]) -> tuple[Diagnostic, ...]:
    """Of the tie with the user's wavelet, against that with the well's `own`."""
    period = 1 / own.wavelet.dominant_frequency
    if not own.evidence.allows(held.phase):
        message = f"The well prefers a phase of {own.phase:+.0f}° to this wavelet's {held.phase:+.0f}°, and the times "
        message, remedy = message + "have moved to make up for that.", "Rotate the wavelet, or tie without it."
    elif held.correlation < _NEARLY_AS_WELL * own.correlation:
        message = f"This wavelet correlates at {held.correlation:.2f}, and the well's own at {own.correlation:.2f}."
        remedy = "Check its band, or tie without it."
    elif abs(held.shift - own.shift) > period and not limits[0] <= held.shift <= limits[1]:
        message = f"This wavelet peaks at {delay(held.wavelet) * 1e3:+.0f} ms, which the shift has had to take up."
        remedy = "Check its time zero."
    else:
        return ()
    return (Diagnostic("other-wavelet", message, remedy),)
