"""A stable inverse Q filter (Wang 2002, 2006), at a cost of n log n in the trace's length.

With X the trace's spectrum and t the two-way time, the output is

    y(t) = integral of X(f) G(pi f t / Q) exp(2 pi i f t - 2 i (f t / Q) ln(f / f0)) df,

where G is `stable_gain`. Summed as it stands that costs n^2. But the phase is linear in t, so it only moves each
frequency to a new one, which is one non-uniform FFT. The gain has no phase and changes slowly with t, so it is a
cross-fade of short filters.
"""

import numpy as np
from scipy import fft, sparse

from ..statistics.constant_q import reference_frequency
from ..values.checks import Array
from .clock import Clock, Headers, columns_of, weights_of
from .design import keep_mutes

_SPREAD, _SPREAD_REACH = 1.1, 6  # derived: a Gaussian's width and cut, in grid steps, for an error of 1e-5
_GAIN_STEP = 0.15  # derived: nepers of loss between knots; interpolation then errs by about 0.15^2 / 8 = 0.3%
_TAILS = 8  # measured: multiples of t / Q beyond which either step's response is negligible
_ROLL_OFF = 0.05  # measured: the share of the band, below the Nyquist frequency, over which the gain returns to 1
_LEAST_TAIL = 96  # measured: samples for which that roll-off rings
_RUN_OUT = 4  # judged: periods of the usual reference frequency over which a trace is continued past its ends


def stable_gain(loss: Array, limit: float) -> Array:
    """Wang's G = (b + s) / (b^2 + s), where b = exp(-loss) is what absorption has left.

    It is 1 / b while that is well below `limit`, and returns to 1 where only noise can remain.
    s = 1 / (4 L (L - 1)) makes its peak exactly L = `limit`.
    """
    left, stiffness = np.exp(-loss), 4 * limit * (limit - 1)
    return (1 + stiffness * left) / (1 + stiffness * left**2)


def continued(data: Array, reach: int) -> Array:
    """The traces with `reach` more samples at each end, running on smoothly from where each one's mutes begin.

    x(end + k) = 2 x(end) - x(end - k), fading out. A step there would hold every frequency, and the gain would ring.
    """
    live, places = data != 0, np.arange(-reach, data.shape[1] + reach)
    first, last = live.argmax(axis=1)[:, None], data.shape[1] - 1 - live[:, ::-1].argmax(axis=1)[:, None]
    nearest = np.clip(places, first, last)
    mirrored = np.clip(2 * nearest - places, first, last)
    fading = np.cos(np.linspace(0, np.pi / 2, reach + 1)) ** 2
    odd = 2 * np.take_along_axis(data, nearest, axis=1) - np.take_along_axis(data, mirrored, axis=1)
    return odd * fading[np.minimum(np.abs(places - nearest), reach)]


def _tail(time: float, q: float, dt: float, samples: int) -> int:
    """Samples that the filter reaches at this time. A far longer tail than the trace is flat across it."""
    return _LEAST_TAIL + int(min(_TAILS * max(time, 0) / q / dt, 4 * samples))


class _Undispersion:
    """z(t) = sum of X(f) exp(2 pi i g t), with g = f - f ln(f / f0) / (pi Q).

    Each term is spread onto an even grid by a Gaussian, whose transform is divided out after one FFT.
    """

    def __init__(self, q: float, reference: float, dt: float, samples: int, latest: float) -> None:
        self._size = 2 * fft.next_fast_len((samples + _tail(latest, q, dt, samples)) // 2 + 1, real=True)
        hertz, grid, middle = fft.rfftfreq(self._size, dt), fft.next_fast_len(2 * samples), samples // 2
        self._moves = -hertz * np.log(np.maximum(hertz, hertz[1]) / reference) / (np.pi * q)
        cycles = (hertz + self._moves) * dt  # a sample
        cells = np.rint(cycles * grid).astype(int)[:, None] + np.arange(-_SPREAD_REACH, _SPREAD_REACH + 1)
        shares = np.exp(-0.5 * ((cells - grid * cycles[:, None]) / _SPREAD) ** 2)
        bins = np.repeat(np.arange(len(hertz)), cells.shape[1])
        self._spreading = sparse.csr_array((shares.ravel(), (cells.ravel() % grid, bins)), (grid, len(hertz)))
        # Time is counted from the middle sample, which keeps the outputs where the Gaussian's transform is large.
        self._weights = np.r_[1, np.full(len(hertz) - 2, 2), 1] / self._size * np.exp(2j * np.pi * cycles * middle)
        self._offsets = np.arange(samples) - middle
        self._scale = grid * np.exp(2 * (np.pi * _SPREAD * self._offsets / grid) ** 2) / (_SPREAD * np.sqrt(2 * np.pi))

    def __call__(self, data: Array, times: Array) -> Array:
        spectra = fft.rfft(data, self._size) * (self._weights * np.exp(2j * np.pi * self._moves * times[:, :1]))
        summed = fft.ifft((self._spreading @ spectra.T).T).real[:, self._offsets] * self._scale
        return np.where(times > 0, summed, data)


class _Regain:
    """Multiplies by G(pi f t / Q), exactly at each knot and by linear interpolation between them.

    G bends only until the loss is a few times ln(limit). Later knots can so be spaced in proportion to their time,
    as can their filters' lengths, and the stretches that they filter add up to a fixed multiple of the trace.
    """

    def __init__(self, q: float, reference: float | None, limit: float, dt: float, extremes: Array) -> None:
        """`extremes` are the times of the earliest and the latest trace, so that every chunk is cut alike."""
        self._q, self._reference, self._limit, self._dt, self._extremes = q, reference, limit, dt, extremes
        peak_loss = 1 + np.log(2 * limit)  # just past G's peak
        peak_time = peak_loss * q * 2 * dt / np.pi  # when the Nyquist frequency has lost that much
        first, last = np.arcsinh(np.maximum([extremes.min(), extremes.max()], 0) / peak_time)
        steps = int(np.ceil((last - first) * peak_loss / _GAIN_STEP))
        self._knots = peak_time * np.sinh(np.linspace(first, last, steps + 1))

    def _gain(self, time: float, size: int) -> Array:
        hertz = fft.rfftfreq(size, self._dt)
        if self._reference:  # undoing the dispersion has moved each frequency from the one that was absorbed
            hertz = hertz * (hertz / self._reference) ** (1 / (np.pi * self._q))
        # A turn of phase leaves a step at the Nyquist frequency, by which loud early samples ring into late ones.
        passed = np.sin(np.pi / 2 * np.clip((1 - 2 * self._dt * hertz) / _ROLL_OFF, 0, 1)) ** 2
        return 1 + passed * (stable_gain(np.pi * hertz * time / self._q, self._limit) - 1)

    def __call__(self, data: Array, times: Array) -> Array:
        out = np.zeros(data.shape)
        for index, knot in enumerate(self._knots):
            columns = columns_of(self._knots, index, self._extremes)
            weights = weights_of(self._knots, index, times[:, columns])
            tail = _tail(knot, self._q, self._dt, data.shape[1])
            first, count = max(columns.start - tail, 0), weights.shape[1]
            size = fft.next_fast_len(count + 2 * tail, real=True)
            stretch = fft.irfft(fft.rfft(data[:, first : columns.stop + tail], size) * self._gain(knot, size), size)
            out[:, columns] += weights * stretch[:, columns.start - first :][:, :count]
        return out


class InverseQ:
    """`reference` is f0 in hertz, or None to leave the phase alone. `limit` is the largest gain, as a factor."""

    def __init__(self, clock: Clock, q: float, reference: float | None, limit: float) -> None:
        self._clock, dt = clock, clock.dt
        self._reach = round(_RUN_OUT / reference_frequency(dt) / dt)
        self._offsets = dt * np.arange(-self._reach, clock.samples + self._reach)
        extremes = clock.extreme_starts + self._offsets
        self._steps: list[_Undispersion | _Regain] = []
        if np.isfinite(q) and reference:
            self._steps.append(_Undispersion(q, reference, dt, len(self._offsets), extremes.max()))
        if np.isfinite(q) and limit > 1:
            self._steps.append(_Regain(q, reference, limit, dt, extremes))

    def __call__(self, data: Array, headers: Headers) -> Array:
        if not self._steps:
            return data
        times, reach = self._clock.starts(headers) + self._offsets, self._reach
        filtered = continued(data, reach)
        for step in self._steps:
            filtered = step(filtered, times)
        return keep_mutes(filtered[:, reach:-reach], data)
