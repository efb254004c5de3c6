"""Evidence from one known reflector: its pulse is the wavelet, polarity included.

The doubt is other beds close to it, which bend the phase alike on every trace, so stacking does not help.
They show, though. A lone reflector under a constant phase is symmetric once that phase is removed, and what
is not symmetric measures how far off the phase may be.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import fft, ndimage

from ..statistics import fourier
from ..values.checks import Array
from ..values.evidence import DEGREES, Evidence, wrapped
from .picking import Picks

# Measured by benchmarks.calibration: the phase's scatter in degrees, at these values of lopsidedness, with beds below
# only. It rises steeply for a thin bed, which turns the phase more than it shows, and then slowly for a curved phase.
ONE_SIDED_DEGREES = {0.0: 0.0, 0.1: 12.0, 0.45: 18.0, 0.6: 51.0, 1.0: 90.0}
TWO_SIDED_DEGREES = 45.0  # measured there too: for each unit of lopsidedness, with beds on both sides
# Judged: for a seafloor one period after time zero. Wide angles, stretch and the direct wave then turn its phase.
_SHALLOW_DEGREES = 35.0
_BURIED_DEGREES = 40.0  # derived: 1 / sqrt(2) radians for each unit of the beds' level, as for any noise on a phasor
_WATER_LEVEL = 0.003  # judged: of the peak power, to which the pulse is whitened, which parts it better from beds
HIDDEN_LAYERING = 3.0  # judged: degrees from beds so close that they look like a rotation and nothing else
_TAILS = 4  # judged: degrees of freedom; one strong bed in the wrong place is commoner than a Gaussian allows
_PULSE_PERIODS, _NEARBY_PERIODS = 2.0, 5.0  # judged: each way, what counts as the pulse, and as the beds about it
_PARTS = 8  # judged: of the line, whose phases are compared


@dataclass(frozen=True, eq=False)
class Pulse:
    degrees: float
    lopsidedness: float  # RMS of the part that is not symmetric, over that of the pulse
    surroundings: float  # RMS envelope of the beds nearby, over its peak
    lateral_error: float  # degrees


def _spectrum(samples: Array, period: float) -> Array:
    """Of the middle of `samples`, with time zero there."""
    periods = (np.arange(len(samples)) - len(samples) // 2) / period
    size = fourier.padded_size(len(samples))
    taper = np.cos(np.pi / 2 * np.clip(np.abs(periods) / _PULSE_PERIODS * 2 - 1, 0, 1)) ** 2
    return fft.rfft(np.roll(np.pad(samples * taper, (0, size - len(samples))), -(len(samples) // 2)))


def pulse_of(picks: Picks) -> Pulse:
    stack, period = picks.stack, picks.period
    spectrum = _spectrum(stack, period)
    power = ndimage.gaussian_filter1d(np.abs(spectrum), 0.2 * len(spectrum) / period) ** 2
    whitening = np.sqrt(power) / (power + _WATER_LEVEL * power.max() + 3 * np.quantile(power, 0.15))
    spectrum *= whitening
    degrees = fourier.constant_phase(spectrum)
    delay = np.linspace(0, np.pi, len(spectrum)) * fourier.envelope_peak(spectrum * np.abs(spectrum))
    odd = (spectrum * np.exp(1j * (delay - np.radians(degrees)))).imag
    envelope, periods = np.abs(fourier.analytic(stack)), np.abs(np.arange(len(stack)) - len(stack) // 2) / period
    nearby = envelope[(periods > 0.75 * _PULSE_PERIODS) & (periods < _NEARBY_PERIODS) & (stack != 0)]
    parts = np.array_split(picks.aligned, min(_PARTS, len(picks.aligned)))
    turns = wrapped(
        [fourier.constant_phase(_spectrum(part.mean(axis=0), period) * whitening) - degrees for part in parts]
    )
    return Pulse(
        degrees,
        float(np.linalg.norm(odd) / np.linalg.norm(spectrum)),
        float(np.sqrt(np.mean(nearby**2)) / envelope[len(stack) // 2]) if len(nearby) else 1.0,
        # Neighbouring parts may share their beds, so eight are worth no more than four.
        float(np.sqrt(np.mean(turns**2) / max(len(parts) / 2, 1))),
    )


def buried_scatter(pulse: Pulse) -> float:
    """In degrees. Among beds, a pulse may also be symmetric by chance."""
    seen, unseen = TWO_SIDED_DEGREES * pulse.lopsidedness, _BURIED_DEGREES * pulse.surroundings
    return math.hypot(HIDDEN_LAYERING, seen, unseen, pulse.lateral_error)


def seafloor_scatter(pulse: Pulse, periods: float) -> float:
    """In degrees, for a seafloor so many `periods` after time zero."""
    seen = np.interp(pulse.lopsidedness, list(ONE_SIDED_DEGREES), list(ONE_SIDED_DEGREES.values()))
    return math.hypot(HIDDEN_LAYERING, seen, _SHALLOW_DEGREES / max(periods, 0.1), pulse.lateral_error)


def curve_of(degrees: float, scatter: float, source: str, chance: float = 1.0) -> Evidence:
    """A wrapped t distribution if the event is the reflector that we take it for, as it is by `chance`; else flat."""
    misses = wrapped(DEGREES - degrees) + 360 * np.arange(-2, 3)[:, None]
    density = np.sum((1 + (misses / scatter) ** 2 / _TAILS) ** (-(_TAILS + 1) / 2), axis=0)
    return Evidence(chance * density / density.mean() + 1 - chance, source, signed=True)
