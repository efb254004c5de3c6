"""One wavelet from the ties of several wells.

Each well keeps a gain, a rotation and a delay of its own, so that they share the shape alone and a well that is a
little off in time does not blur it. With those taken out, and each scaled to unit noise, the wells laid end to end
are one long tie, which `fit_wavelet` solves. The two steps take turns.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import fft

from ..statistics import fourier
from ..values.checks import Array
from ..values.tie import Tie
from ..values.wavelet import Wavelet
from .match import MODEL_ERROR, Band
from .well_wavelet import PERIODS, STEPS, Fit, fit_wavelet

_FINE = 16  # steps a sample at which a delay is sought


@dataclass(frozen=True, eq=False)
class Joint:
    """`wavelet` has no rotation, and the wells' mean scale."""

    wavelet: Wavelet
    fit: Fit
    band: Band


class _Part(NamedTuple):
    """One well's stretch of the long tie, at unit noise."""

    trace: Array
    reflectivity: Array
    matched: Array
    nearby: Array
    gain: float


class _Tied:
    """A tie's trace and reflectivity as spectra, and where they can be compared."""

    def __init__(self, tie: Tie) -> None:
        self.tie, self.dt, self.period = tie, tie.seismic.dt, 1 / tie.wavelet.dominant_frequency
        self.trace = tie.seismic.data[list(tie.seismic.headers["trace"]).index(tie.trace)]
        self.padding = round(PERIODS * self.period / self.dt)
        self.size = 2 * fft.next_fast_len(len(self.trace) + 2 * self.padding, real=True)
        self.hertz, self.reflectivity = fft.rfftfreq(self.size, self.dt), fft.rfft(tie.logs.reflectivity, self.size)
        logged = np.interp(tie.seismic.times, tie.logs.times, np.isfinite(tie.logs.velocity)) > 0
        self.matched = logged & (self.trace != 0)
        # Beds outside the window ring into it. The tie's own synthetic has them, and its reflectivity does not.
        from_outside = tie.synthetic.data[0] - self.synthetic(self.response(tie.wavelet))
        self.trace = (self.trace - self.trace[self.matched].mean() - from_outside) * self.matched

    def synthetic(self, spectrum: Array) -> Array:
        return fft.irfft(self.reflectivity * spectrum)[: len(self.trace)]

    def response(self, wavelet: Wavelet) -> Array:
        return np.exp(-2j * np.pi * np.outer(self.hertz, wavelet.times)) @ wavelet.amplitudes

    def correlations(self, spectrum: Array) -> tuple[Array, Array]:
        """Delays within half a period, and at each the analytic correlation, whose angle is the best rotation."""
        x, s = self.trace * self.matched, self.synthetic(spectrum)
        cross = fft.rfft(x, self.size) * (self.reflectivity * spectrum).conj()
        delays = np.arange(-self.period / 2, self.period / 2, self.dt / _FINE)
        values = np.exp(2j * np.pi * np.outer(delays, self.hertz)) @ cross * 2 / self.size
        return delays, values / (np.linalg.norm(x) * np.linalg.norm(s[self.matched]) + 1e-300)

    def brought_to(self, wavelet: Wavelet) -> "_Part":
        """With this well's own gain, rotation and delay put into its reflectivity, and room at each end."""
        spectrum = self.response(wavelet)
        delays, values = self.correlations(spectrum)
        best = np.abs(values).argmax()
        own = np.exp(1j * (np.angle(values[best]) - 2 * np.pi * self.hertz * delays[best]))
        x, s = self.trace[self.matched], self.synthetic(spectrum * own)[self.matched]
        gain = abs(x @ s) / (s @ s)
        noise = np.hypot(np.std(x - gain * s), np.radians(MODEL_ERROR) * np.std(x))
        reflectivity, synthetic = (
            np.roll(fft.irfft(self.reflectivity * gain * own * each), self.padding)[
                : len(self.trace) + 2 * self.padding
            ]
            for each in (1, spectrum)
        )
        matched = np.pad(self.matched, self.padding)
        # Where nothing was recorded the synthetic stands in, since a cut edge would ring through every filter.
        trace = np.where(matched, np.pad(self.trace, self.padding), synthetic)
        nearby = np.pad(
            self.tie.seismic.data * fourier.cosine_taper(len(self.trace), 0.2), [(0, 0), (self.padding,) * 2]
        )
        return _Part(trace / noise, reflectivity / noise, matched, nearby / noise, float(gain))


def joint(ties: list[Tie]) -> Joint:
    """The ties share one sample interval."""
    wells, dt = list(map(_Tied, ties)), ties[0].seismic.dt
    surest = min(ties, key=lambda each: each.phase_margin)
    wavelet, fit = surest.wavelet.rotated(-surest.phase), None
    size, count = max(len(each.wavelet.times) for each in ties) | 1, min(len(each.seismic) for each in ties)

    for _ in range(STEPS):
        parts = [well.brought_to(wavelet) for well in wells]
        trace, reflectivity, matched = (np.concatenate([part[field] for part in parts]) for field in range(3))
        band = Band(np.hstack([_middle(part.nearby, count) for part in parts]), reflectivity, dt, len(trace))
        fit = fit_wavelet(trace, reflectivity, matched, band, 0.0, wells=len(wells))
        wavelet = Wavelet(fit.pulse(size, fit.curve) * np.exp(np.mean(np.log([part.gain for part in parts]))), dt)
    assert fit is not None
    return Joint(wavelet, fit, band)


def _middle(rows: Array, count: int) -> Array:
    return rows[(len(rows) - count) // 2 :][:count]


def predicted(tie: Tie, wavelet: Wavelet) -> float:
    """The correlation of a well's trace with the synthetic of another's wavelet, at the best delay and no rotation."""
    well = _Tied(tie)
    return float(well.correlations(well.response(wavelet))[1].real.max())
