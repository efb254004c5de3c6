"""Read the phase and its margin at many places at once, by the same rule as for one `Evidence`.

A curve over a whole turn is kept here as its Fourier series. Turning and blurring it are then products, and the
probability of an interval is a sum.
"""

from collections.abc import Sequence

import numpy as np
from scipy import fft

from ..blind.cells import Cells
from ..blind.shape import Reader
from ..statistics import curves
from ..statistics.fourier import phasor
from ..values.absorption import Variation
from ..values.checks import Array
from ..values.evidence import CONFIDENCE, DEGREES, STEP, SURE, wrapped
from . import carrying
from .field import STRAY_ANCHOR, Field, Places
from .votes import noise_of, weigh_votes

_NEGLIGIBLE = 1e-4  # judged: a hypothesis's chance, or a term of a series, that cannot move a margin
_AT_ONCE = 2048  # places, which bounds the memory


def _series(rows: Array, degrees: Array = DEGREES) -> Array:
    """The mean of exp(-ikp) for each k, under rows of probability over a whole turn. Negligible terms are left out."""
    terms = fft.rfft(rows) * np.exp(-1j * np.radians(degrees[0]) * np.arange(len(degrees) // 2 + 1))
    largest = np.abs(terms).reshape(-1, terms.shape[-1]).max(axis=0)
    return terms[..., : max(np.flatnonzero(largest >= _NEGLIGIBLE * largest[0])[-1] + 1, 3)]


def _moved(series: Array, degrees: Array | float, blur: Array | float) -> Array:
    """With `degrees` added to the phase, and a further Gaussian error `blur`."""
    orders = np.radians(np.arange(series.shape[-1], dtype=np.float32))
    degrees, blur = (np.asarray(each, np.float32)[..., None] for each in (degrees, blur))
    return series * (phasor(-orders * degrees) * np.exp(-((orders * blur) ** 2) / 2))


def _added(parts: Sequence[Array]) -> Array:
    total = np.zeros((*parts[0].shape[:-1], max(part.shape[-1] for part in parts)), complex)
    for part in parts:
        total[..., : part.shape[-1]] += part
    return total


def _margins(series: Array, degrees: Array, period: int) -> Array:
    """The distance from `degrees` that holds 90%, where angles a `period` apart count as the same."""
    orders, reach = np.arange(0, series.shape[-1], 360 // period), np.arange(0, period / 2 + STEP, STEP)
    cosines = (series[:, orders] * np.exp(1j * np.radians(np.outer(degrees, orders)))).real / series[:, :1].real
    held = cosines * np.where(orders, 2, 1) @ (np.sinc(np.outer(orders, reach) / 180) * 2 * reach / period)
    after, rows = np.argmax(held >= CONFIDENCE, axis=1), np.arange(len(held))
    return reach[after] - STEP * (held[rows, after] - CONFIDENCE) / (held[rows, after] - held[rows, after - 1])


def of_windows(
    readers: Sequence[Reader], sums: Cells, traces: Array, independent: Array, distortion: float
) -> tuple[Array, Array]:
    """The phase and the margin of each window on its own. `sums` are shaped (source, window)."""
    noise, found = noise_of(readers, sums, traces, independent), []
    angles = curves.HALF_TURN[:: 1 if len(traces) <= _AT_ONCE else 4]  # every 2 degrees is enough for a large map
    for first in range(0, len(traces), _AT_ONCE):
        some = slice(first, first + _AT_ONCE)
        halves = weigh_votes(
            readers, sums.votes[:, some, None], noise[:, some], sums.strength[:, some], np.ones(1), angles
        )
        parts = _series(np.tile(halves[:, :, 0], 2), np.r_[angles, angles + 180])
        pairs = zip(parts, readers, strict=True)
        series = _added([_moved(part, -each.bias, np.hypot(each.spread, distortion)) for part, each in pairs])
        degrees = wrapped(-np.angle(series[:, 2], deg=True) / 2, 180)
        found.append((degrees, _margins(series, degrees, 180)))
    degrees, margins = np.hstack(found)
    return degrees, margins


class Map:
    """A `field` at any places. The `variation` counts time as they do."""

    def __init__(self, field: Field, variation: Variation) -> None:
        self._field, self._variation = field, variation
        self._trends = [None] * (len(field.chances) - len(field.trends)) + field.trends

    def _rate_turns(self, places: Places) -> Array:
        """In degrees, shaped (rate, place)."""
        times, which = np.unique(places["time"], return_inverse=True)
        return np.array([carrying.turns(self._variation, time) for time in times]).T[:, which]

    def _at(self, places: Places) -> Array:
        """The series at each place, averaged over the hypotheses. An anchor counts for less at another depth."""
        field, variation, times = self._field, self._variation, places["time"]
        rate_turns, unsure_shape = self._rate_turns(places), np.interp(times, variation.times, variation.doubts)
        total = np.zeros((len(times), 1))
        for chance, blind, rates, trend in zip(
            field.chances, field.blind.sum(axis=0), field.rates, self._trends, strict=True
        ):
            if chance < _NEGLIGIBLE:
                continue
            turns = rates @ rate_turns + (trend.degrees(places) if trend else 0)
            series = _moved(_series(blind), turns, np.hypot(unsure_shape, trend.doubt(places) if trend else 0))
            for anchor in field.anchors:
                there = {name: np.array([value]) for name, value in anchor.place.items()}
                own = rates @ carrying.turns(variation, anchor.place["time"]) + (trend.degrees(there) if trend else 0)
                drift = carrying.drift(variation, np.clip(times, *anchor.time), times)
                doubt = np.hypot(drift, trend.doubt(places, there) if trend else 0)
                pinned = _moved(_series(anchor.evidence.probability), turns - own, doubt)
                series = _product(series, pinned)
            total = _added([total, chance * series / series[:, :1].real])
        return total

    def read(self, places: Places) -> tuple[Array, Array, bool]:
        """The field and its margin in degrees, and whether the polarity is known.

        The field is the mean turn of dispersion, any trend that is likelier than none, and the constant that fits best.
        """
        field, count = self._field, len(places["time"])
        shape = field.chances @ field.rates @ self._rate_turns(places)
        shape = shape + (field.trend.degrees(places) if field.trend else 0)
        chunks = [slice(first, first + _AT_ONCE) for first in range(0, count, _AT_ONCE)]
        parts = [self._at({name: values[some] for name, values in places.items()}) for some in chunks]
        mean = _added([_moved(part, -shape[some], 0).sum(axis=0) for part, some in zip(parts, chunks, strict=True)])
        constant = -np.angle(mean[2], deg=True) / 2
        orders = np.arange(len(mean))
        near = (mean / mean[0] * np.exp(1j * np.radians(constant) * orders)).real @ np.sinc(orders / 2) - 0.5
        signed = bool(field.anchors) and max(near, 1 - near) >= SURE
        degrees, period = shape + constant + 180 * (signed and near < 0.5), 360 if signed else 180
        margin = np.concatenate(
            [_margins(part, degrees[some], period) for part, some in zip(parts, chunks, strict=True)]
        )
        middle = np.average(degrees, weights=margin**-2.0)
        return degrees + wrapped(middle, period) - middle, margin, signed


def _product(series: Array, anchor: Array) -> Array:
    """Of two curves, the second of which may be simply wrong."""
    size = 2 * fft.next_fast_len(series.shape[-1] + anchor.shape[-1], real=True)
    first, second = (np.maximum(fft.irfft(each, size, norm="forward"), 0) for each in (series, anchor))
    rows = first * (second + STRAY_ANCHOR) + 1e-300
    return _series(rows / rows.sum(axis=1, keepdims=True), np.arange(size) * 360 / size)
