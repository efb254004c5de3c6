"""Compare two vintages trace by trace, and find the filter that gives one the other's spectrum."""

import numpy as np
from scipy import fft, ndimage

from ..statistics import fourier
from ..statistics.warping import sample_at
from ..values.checks import Array
from ..values.traces import Traces
from ..values.wavelet import Wavelet

_PERIODS = 8  # judged: in the filter. A longer one would fit the noise, and any true change between the vintages
_WATER_LEVEL = 1e-3  # judged: of the peak power; a weaker frequency is left as it is


def on_times(traces: Traces, times: Array) -> Array:
    """Its samples at other, evenly spaced times, without what those are too coarse to hold."""
    if len(times) > 1 and (step := times[1] - times[0]) > 1.001 * traces.dt:
        size = 2 * fft.next_fast_len(len(traces.times), real=True)
        kept = fft.rfft(traces.data, size) * (fft.rfftfreq(size, traces.dt) < 0.5 / step)
        traces = traces.with_data(fft.irfft(kept)[:, : len(traces.times)])
    return sample_at(traces.data, np.tile((times - traces.t0) / traces.dt, (len(traces), 1)))


def _shared(first: Traces, second: Traces, window: tuple[float, float]) -> tuple[Array, Array, float]:
    """Both on the coarser one's times within the window, and zero wherever either is muted. Also that interval."""
    coarser = max(first, second, key=lambda each: each.dt)
    start, end = max(first.t0, second.t0, window[0]), min(first.times[-1], second.times[-1], window[1])
    times = coarser.times[(coarser.times >= start - 1e-9) & (coarser.times <= end + 1e-9)]
    live = np.all(
        [each.data[:, np.rint((times - each.t0) / each.dt).astype(int)] != 0 for each in (first, second)], axis=0
    )
    return on_times(first, times) * live, on_times(second, times) * live, coarser.dt


def nrms(first: Traces, second: Traces, window: tuple[float, float]) -> float:
    """200 RMS(a - b) / (RMS(a) + RMS(b)), in percent (Kragh & Christie 2002). Unrelated traces give 141."""
    one, other, _ = _shared(first, second, window)
    return float(200 * np.linalg.norm(one - other) / (np.linalg.norm(one) + np.linalg.norm(other) or 1))


def matching_filter(target: Traces, own: Traces, window: tuple[float, float]) -> Wavelet:
    """It has the phase of their cross-spectrum, and the ratio of their amplitude spectra.

    Least squares would shrink the data wherever they are noisy. Here noise only holds back a gain and a turn.
    """
    theirs, ours, dt = _shared(target, own, window)
    size, seconds = 2 * fft.next_fast_len(ours.shape[1], real=True), _PERIODS * fourier.period_of(ours) * dt
    theirs, ours = (fft.rfft(each * fourier.cosine_taper(each.shape[1], 0.1), size) for each in (theirs, ours))
    products = [np.mean(one * other.conj(), axis=0) for one, other in ((theirs, ours), (theirs, theirs), (ours, ours))]
    cross, wanted, power = ndimage.gaussian_filter1d(np.array(products), size * dt / seconds / 2, mode="mirror")
    floor = _WATER_LEVEL * power.real.max()
    ratio = np.sqrt((wanted.real + floor) / (power.real + floor))
    coherence = np.abs(cross) / np.sqrt((wanted.real + floor) * (power.real + floor))
    trusted = coherence**2 / (coherence**2 + 0.05 * (1 - coherence**2))
    response = np.where(ratio < 1, ratio, ratio**trusted) * np.exp(
        1j * np.angle(trusted * cross / (np.abs(cross) + 1e-300) + 1 - trusted)
    )
    # On the line's own interval. Above the other's Nyquist frequency, the response runs on as it ends.
    count = 2 * round(seconds / own.dt / 2) + 1
    hertz = fft.rfftfreq(fourier.padded_size(count), own.dt)
    whole = fft.irfft(np.interp(hertz, fft.rfftfreq(size, dt), response))
    return Wavelet(
        np.roll(whole, count // 2)[:count] * fourier.cosine_taper(count, 0.5), own.dt, name="matching filter"
    )
