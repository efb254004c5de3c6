"""One wavelet from the ties of several wells.

Each well keeps a gain, a rotation and a delay of its own, so that they share the shape alone and a well that is a
little off in time does not blur it. With those taken out, and each scaled to unit noise, the wells laid end to end
are one long tie, which `fit_wavelet` solves. The two steps take turns.
"""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from ..values.checks import Array
from ..values.tie import Tie
from ..values.wavelet import Wavelet
from .well import MODEL_ERROR, Band
from .well_wavelet import PERIODS, STEPS, Fit, fit_wavelet

_EDGE = 1.0  # judged: periods at each end of a window, where beds outside it still ring
_FINE = 16  # steps a sample at which a delay is sought


@dataclass(frozen=True, eq=False)
class Joint:
    """`wavelet` has no rotation, and the wells' mean scale."""

    wavelet: Wavelet
    fit: Fit
    band: Band


class _Tied:
    """A tie's trace and reflectivity as spectra, and where they can be compared."""

    def __init__(self, tie: Tie) -> None:
        self.tie, self.dt, self.period = tie, tie.seismic.dt, 1 / tie.wavelet.dominant_frequency
        self.trace = tie.seismic.data[list(tie.seismic.headers["trace"]).index(tie.trace)]
        self.padding = round(PERIODS * self.period / self.dt)
        self.size = 2 * fft.next_fast_len(len(self.trace) + self.padding, real=True)
        self.hertz, self.reflectivity = fft.rfftfreq(self.size, self.dt), fft.rfft(tie.logs.reflectivity, self.size)
        times, edge = tie.seismic.times, min(_EDGE * self.period, np.ptp(tie.seismic.times) / 8)
        logged = np.interp(times, tie.logs.times, np.isfinite(tie.logs.velocity)) > 0
        self.matched = logged & (self.trace != 0) & (times >= times[0] + edge) & (times <= times[-1] - edge)
        self.trace = np.where(self.trace != 0, self.trace - self.trace[self.matched].mean(), 0)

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

    def brought_to(self, wavelet: Wavelet) -> tuple[Array, float, float]:
        """The reflectivity with this well's own gain, rotation and delay in it; that gain; and the noise's RMS."""
        spectrum = self.response(wavelet)
        delays, values = self.correlations(spectrum)
        best = np.abs(values).argmax()
        own = np.exp(1j * (np.angle(values[best]) - 2 * np.pi * self.hertz * delays[best]))
        x, s = self.trace[self.matched], self.synthetic(spectrum * own)[self.matched]
        gain = abs(x @ s) / (s @ s)
        noise = np.hypot(np.std(x - gain * s), np.radians(MODEL_ERROR) * np.std(x))
        return self.synthetic(gain * own), float(gain), float(noise)


def joint(ties: list[Tie]) -> Joint:
    """The ties share one sample interval."""
    wells, dt = list(map(_Tied, ties)), ties[0].seismic.dt
    surest = min(ties, key=lambda each: each.phase_margin)
    wavelet, fit = surest.wavelet.rotated(-surest.phase), None
    size, count = max(len(each.wavelet.times) for each in ties) | 1, min(len(each.seismic) for each in ties)

    def end_to_end(parts: list[Array]) -> Array:
        gaps = [np.zeros((*part.shape[:-1], well.padding), part.dtype) for part, well in zip(parts, wells, strict=True)]
        return np.concatenate([each for pair in zip(gaps, parts, strict=True) for each in pair] + gaps[:1], axis=-1)

    for _ in range(STEPS):
        series, gains, noises = zip(*(well.brought_to(wavelet) for well in wells), strict=True)
        trace = end_to_end([well.trace / noise for well, noise in zip(wells, noises, strict=True)])
        reflectivity = end_to_end([each / noise for each, noise in zip(series, noises, strict=True)])
        nearby = [_middle(well.tie.seismic.data, count) / noise for well, noise in zip(wells, noises, strict=True)]
        band = Band(end_to_end(nearby), reflectivity, dt, len(trace))
        fit = fit_wavelet(trace, reflectivity, end_to_end([well.matched for well in wells]), band, 0.0)
        wavelet = Wavelet(fit.pulse(size, fit.curve) * np.exp(np.mean(np.log(gains))), dt)
    assert fit is not None
    return Joint(wavelet, fit, band)


def _middle(rows: Array, count: int) -> Array:
    return rows[(len(rows) - count) // 2 :][:count]


def predicted(tie: Tie, wavelet: Wavelet) -> float:
    """The correlation of a well's trace with the synthetic of another's wavelet, at the best delay and no rotation."""
    well = _Tied(tie)
    well.matched = well.trace != 0  # the whole window, as for the tie's own correlation
    return float(well.correlations(well.response(wavelet))[1].real.max())
