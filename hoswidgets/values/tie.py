"""The result of tying a well to the seismic."""

from dataclasses import dataclass

import numpy as np

from .checks import Array
from .estimate import Estimate
from .traces import Traces
from .well import TimeDepth


@dataclass(frozen=True, eq=False)
class TiedLogs:
    """A well on the seismic's axis of time, for its picture. NaN marks what was left out."""

    name: str
    times: Array
    velocity: Array
    density: Array
    reflectivity: Array  # at the synthetic's own times
    tops: tuple[tuple[str, float], ...]
    gamma: Array | None = None
    checkshots: Array | None = None  # a row for each: its time on the seismic, and its drift from the sonic


@dataclass(frozen=True, eq=False, repr=False)
class Tie(Estimate):
    """An estimate from a well. Its wavelet has true polarity and scale: on reflection coefficients it gives the trace.

    The wavelet's time zero is on the reflectors of `time_depth`, which includes `shift`. So applying the
    wavelet does not move the data, unless `shift=True` is passed to `zero_phase` or `apply`.
    """

    shift: float  # seconds by which the seismic is later than the well, on average
    correlation: float  # of the synthetic with the trace, over the window
    predictability: float  # the share of the trace's energy that the synthetic explains
    log_odds: float  # that the well and the trace are related at all, allowing for all that was searched
    trace: int  # the index of the trace at the well, in the middle of the window
    blue_slope: float  # the rise of the reflectivity's spectrum over the band, in dB per octave
    time_depth: TimeDepth
    synthetic: Traces  # one trace, over the window
    seismic: Traces  # the trace along the well, in the middle of its neighbours
    logs: TiedLogs
    angle: float = 0.0  # of incidence, in degrees

    @property
    def ties(self) -> bool:
        """Whether the match is better than an unrelated well's would be."""
        return all(diagnostic.code != "no-tie" for diagnostic in self.diagnostics)

    @property
    def edited(self) -> bool:
        """Whether any of its times were pinned by hand."""
        return bool(self.options.get("pins"))

    @property
    def drift(self) -> float:
        """The seconds that the checkshots gain on the sonic within the window, at most."""
        drift = self.time_depth.between(*self.window["time"]).drift
        return _largest(drift - drift[0])

    @property
    def velocity_change(self) -> float:
        """The largest of `time_depth.velocity_change` within the window."""
        return _largest(self.time_depth.between(*self.window["time"]).velocity_change)


def _largest(values: Array) -> float:
    known = np.nan_to_num(values)
    return float(known[np.argmax(np.abs(known))])
