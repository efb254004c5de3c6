"""The chance that a first arrival is the seafloor, and not a bed at which a mute or a window happens to start.

A seafloor is one pulse on every trace, which stands above the beds below it and has nothing coherent above. A logistic
regression weighs those signs, so plain water vouches for a weak seafloor, and a strong one needs no water to be seen.
"""

from typing import NamedTuple

import numpy as np
from scipy import ndimage, special

from ..statistics import fourier
from ..statistics.coherence import match_pairs
from ..statistics.warping import sample_at
from ..values.checks import Array
from .first_arrival import RINGING, Arrival, first_live
from .picking import PULSE_PERIODS


class Signs(NamedTuple):
    """Amplitudes are RMS over a period. The pulse is all within PULSE_PERIODS of its peak."""

    resultant: float  # of the picks' phases
    lead: float  # live periods ahead of the peak, up to one; with less, a mute has cut the pulse
    beds: float  # log of their amplitude just below the pulse, over the pulse's
    precursor: float  # log of the stack's largest amplitude above the pulse, over the pulse's
    precursor_to_beds: float  # the same, over the beds'
    water: float  # log of 1 + the live periods above the pulse in which neighbours share nothing
    overburden: float  # log of 1 + the periods of beds that would hold as much as neighbours do share there


# Measured by benchmarks.calibration: the log odds for each unit of a sign, and with all of them zero.
WEIGHTS = Signs(12.19, 5.57, -1.83, -2.04, -0.4, 0.73, -2.12)
INTERCEPT = -23.5
_PRIOR_ODDS = 8.0  # judged: of a seafloor on a line where one is sought, against that calibration's even odds
_SHARED = 0.7  # judged: a mean correlation over three periods. Unrelated noise gives about 0.35, and bursts more
_APART = 4  # judged: traces, over which noise loses its likeness, and beds keep half of theirs or more
_FLOOR = 0.003  # judged: of the pulse's power; so much may be its own ringing


def chance_of(data: Array, arrival: Arrival, first_time: float) -> float:
    """The traces start `first_time` samples after time zero."""
    if _comes_from_the_source(arrival.rows, arrival.times + first_time) or _lies_under_beds(data, arrival):
        return 0.0
    return float(special.expit(np.log(_PRIOR_ODDS) + INTERCEPT + np.dot(WEIGHTS, signs_of(data, arrival))))


def signs_of(data: Array, arrival: Arrival) -> Signs:
    period, traces = arrival.period, data[arrival.rows]
    lags = np.arange(-round(arrival.times.max() + 2 * period), round(7 * period))
    periods, leads = lags / period, arrival.times - first_live(traces)
    hung = sample_at(traces, arrival.times[:, None] + lags)
    hung /= np.sqrt(np.mean(hung[:, np.abs(periods) <= 0.5] ** 2, axis=1, keepdims=True))
    # Neighbours share beds that do not lie parallel to the arrival, which its stack would cancel.
    products = hung[1:] * hung[:-1] if len(hung) > 1 else hung**2
    powers = np.array([np.mean(hung**2, axis=0), hung.mean(axis=0) ** 2, products.mean(axis=0)])
    total, stacked, shared = ndimage.uniform_filter1d(powers, round(period)).clip(0)
    if len(hung) > 2 * _APART:
        shared = np.minimum(shared, 2 * _shared_far(hung, period))
    above = periods < -PULSE_PERIODS
    beds, precursor = total[periods > PULSE_PERIODS].mean() + _FLOOR, stacked[above].max()
    live = np.mean(-lags[above] <= leads[:, None], axis=0)
    emptiness = np.maximum(1 - 3 * shared[above] / beds, 0)
    # Each sign levels off where more of it would prove no more.
    return Signs(
        resultant=min(arrival.resultant, 0.9),
        lead=min(float(np.median(leads)) / period, 1),
        beds=np.log(total[(periods > 1.25) & (periods < 3)].mean() + _FLOOR) / 2,
        precursor=np.log(precursor + _FLOOR) / 2,
        precursor_to_beds=np.log(np.clip(precursor / beds, 0.01, 2)) / 2,
        water=np.log1p(min(live @ emptiness / period, 20)),
        overburden=np.log1p(shared[above].sum() / period / beds),
    )


def _shared_far(hung: Array, period: float) -> Array:
    """The power at each time that traces _APART share, along the local dip.

    Migration makes the water's noise alike on next neighbours, but only beds run on.
    """
    analytic = fourier.analytic(hung)
    dips = ndimage.uniform_filter(analytic[1:] * analytic[:-1].conj(), (4 * _APART, round(3 * period)))
    turns = _APART * np.angle(dips[_APART // 2 :][: len(hung) - _APART])
    products = (analytic[_APART:] * analytic[:-_APART].conj() * np.exp(-1j * turns)).real / 2
    return ndimage.uniform_filter1d(products.mean(axis=0), round(period)).clip(0)


def _lies_under_beds(data: Array, arrival: Arrival) -> bool:
    """The arrival may be a bed far brighter than the seafloor, which the signs, being relative to it, would miss."""
    return _has_an_event_above(data, arrival) or _has_an_event_at_the_mute(data, arrival)


def _has_an_event_at_the_mute(data: Array, arrival: Arrival) -> bool:
    """Water is zeroed along the seafloor, so that may be what traces share just under a mute, far above the arrival."""
    period, traces = arrival.period, data[arrival.rows]
    edges = np.argmax(traces != 0, axis=1)
    times = edges[:, None] + np.arange(round(2 * PULSE_PERIODS * period))
    above = times < arrival.times[:, None] - (PULSE_PERIODS + 1) * period
    if len(traces) < 2 * _APART or np.median(edges) < period or above.mean() < 0.5:
        return False
    tops = sample_at(traces, times) * above
    return bool(match_pairs(tops[_APART:], tops[:-_APART], reach=2)[0].mean() > _SHARED)


def _has_an_event_above(data: Array, arrival: Arrival) -> bool:
    """Water is evenly quiet. Power that stands out of it, beyond the pulse's own ringing, is an earlier event."""
    period, traces = arrival.period, data[arrival.rows]
    lags = np.arange(-round(arrival.times.max()), 1)
    times, analytic = arrival.times[:, None] + lags, fourier.analytic(traces)
    hung = sample_at(analytic.real, times) + 1j * sample_at(analytic.imag, times)
    live = times >= first_live(traces)[:, None] + period / 2
    counts = live.sum(axis=0)
    hung *= live / np.abs(hung[:, -1:])
    above = (lags < -(PULSE_PERIODS + 0.5) * period) & (counts >= len(traces) / 2)
    if above.sum() < period:
        return False
    ringing = (RINGING * (period / lags[above]) ** 2) ** 2 + _FLOOR / 3

    def over_the_quiet(power: Array, independent: Array | float) -> tuple[Array, Array]:
        """The smoothed mean of so many `independent` powers, and its excess over the most that chance gives."""
        smooth = ndimage.uniform_filter1d(power, round(period))
        by_chance = special.gammainccinv(independent, 1e-3) / special.gammaincinv(independent, 0.25)
        return smooth, smooth - by_chance * np.quantile(smooth, 0.25) - ringing

    # The stack shows a faint event that lies parallel to the arrival, and the mean power one that does not.
    stacked = np.abs(hung[:, above].sum(axis=0) / counts[above]) ** 2
    if np.any((over_the_quiet(stacked, 1.0)[1] > 0) & (counts[above] == len(traces))):
        return True
    # Neighbours may share their noise, so two traces count as one.
    mean = np.sum(np.abs(hung[:, above]) ** 2, axis=0) / counts[above]
    smooth, excess = over_the_quiet(mean, np.maximum(counts[above] / 2, 1))
    # A burst of noise in the water may stand out too, but quiet follows it, and neighbours hardly share it.
    quiet_again = np.sum(smooth[excess.argmax() :] <= np.quantile(smooth, 0.25)) > period
    if excess.max() <= 0 or len(traces) == 1 or not quiet_again:
        return bool(excess.max() > 0)
    near = np.abs(lags - lags[above][excess.argmax()]) <= PULSE_PERIODS * period
    event = sample_at(traces, times[:, near])[live[:, near].any(axis=1)]
    return len(event) < 2 or bool(match_pairs(event[1:], event[:-1])[0].mean() > _SHARED)


def _comes_from_the_source(rows: Array, times: Array) -> bool:
    """A direct wave or a first break is a lone pulse under quiet too, but runs straight down from near time zero."""
    if len(rows) < 3 or times.max() <= 2.5 * times.min():
        return False
    return bool(np.corrcoef(np.abs(rows - rows[times.argmin()]), times)[0, 1] > 0.98)
