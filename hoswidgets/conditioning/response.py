"""Tell signal from noise by how each band responds to the reflections.

A strong reflector brightens every frequency of the wavelet at once, whatever their phases, and leaves
the noise alone. So from one short frame to the next, a band responds in proportion to its share of signal.
"""

from dataclasses import dataclass, replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft, ndimage

from ..statistics import coherence
from ..statistics.spectra import BIN_CENTRES, BINS, Spectrum
from ..values.checks import Array
from .limits import CLEAR, FAINT, FEWEST_TO_COMPARE, HANN_LOBE, WAVELET_PERIODS
from .section import WATER_LEVEL, Section

_STEADY_BELOW = 0.5  # judged: of the usual response. Thin beds and dispersion can take a band's that far down
_POOLED = (1, 2, 4, 8)  # judged: independent bands, over which broad noise is tested together


@dataclass(frozen=True, eq=False)
class Response:
    """In each bin, as a share of the usual response. One independent band is `width` bins."""

    value: Array
    error: Array
    width: int
    sure: bool  # that there are reflections to respond to, so clearly that half the response would show

    def steady(self, share: Array, power: Array) -> Array:
        """The bins that clearly respond too little for this `share` of their `power` to be signal."""
        short = (_STEADY_BELOW * share - np.maximum(self.value, 0)) / self.error
        steady = np.any([_pooled(short, count, self.width) > CLEAR for count in _POOLED], axis=0)
        # No source sends 0 Hz, and no recorder passes Nyquist.
        return steady | self._rising_end(share, power) | self._reversed._rising_end(share[::-1], power[::-1])[::-1]

    @property
    def _reversed(self) -> "Response":
        return replace(self, value=self.value[::-1], error=self.error[::-1])

    def _rising_end(self, share: Array, power: Array) -> Array:
        """The first bins, if their power rises outward and hardly responds. They get no allowance for thin beds."""
        steady, value = np.zeros(BINS, bool), np.maximum(self.value, 0)
        for count in _POOLED:
            reach = min((count - 1) * self.width + 1, BINS // 2)
            rises = share[0] > _STEADY_BELOW and power[0] > power[max(reach, self.width)]
            clear = np.mean(((share - value) / self.error)[:reach]) * np.sqrt(count) > CLEAR
            steady[:reach] |= rises and clear and value[:reach].mean() < _STEADY_BELOW * share[:reach].mean()
        return steady

    def signal_share(self, share: Array) -> Array:
        """`value`, less its error as it nears zero: over a broad band of noise, chance alone adds up to a wavelet."""
        return self.value - self.error * np.clip(1 - self.value / share, 0, 1)


def response_of(section: Section, spectrum: Spectrum, share: Array, *, most_frames: int = 8000) -> Response | None:
    """`share` of the power is signal, as far as is known. None where the traces are too short or even to tell."""
    in_band = share * np.minimum(spectrum.signal / spectrum.signal.max() / FAINT, 1)
    size = 2 * round(WAVELET_PERIODS / np.average(BIN_CENTRES, weights=in_band))
    if size > section.data.shape[1] / 2:
        return None
    hop = size // 4
    rows = coherence.spread_indices(len(section), most_frames * hop // section.data.shape[1])
    frames, places = _whitened_frames(section, rows, spectrum, size, hop)
    if len(frames) < FEWEST_TO_COMPARE:
        return None
    power = _about_the_trend(np.abs(fft.rfft(frames * np.hanning(size))) ** 2, places)
    frequencies = np.linspace(0, 1, power.shape[1])
    weights = np.interp(frequencies, BIN_CENTRES, in_band)
    # Frames overlap, and traces may repeat each other.
    count = len(frames) / 2 * min(section.independent_traces / len(rows), 1)
    rest, value, error = _regressed(power, weights, count)
    # Broad noise among the others dilutes the usual response, so set each band against those that do respond.
    sureness = _pooled(value / error, 2, HANN_LOBE) / CLEAR
    if sure := bool(np.max(sureness * weights) > 1 / _STEADY_BELOW):
        weights = weights * np.clip(sureness, 0, 1)
        rest, value, error = _regressed(power, weights, count)
    if (usual := value @ weights**2 / (weights @ weights**2)) <= 0:
        return None
    # In a wavelet that is long and dispersed, a band does respond, but earlier or later than the rest.
    reach = size // 2 // hop  # to the frames that share half of their samples
    for lag in (*range(-reach, 0), *range(1, reach + 1)):
        value = np.maximum(value, np.einsum("ij,ij->j", np.roll(power, lag, axis=0), rest) / len(power) - error)
    value, error = (np.interp(BIN_CENTRES, frequencies, each / usual) for each in (value, error))
    return Response(value, error, int(np.clip(2 * HANN_LOBE * BINS // size, 1, BINS // 2)), sure)


def _whitened_frames(section: Section, rows: Array, spectrum: Spectrum, size: int, hop: int) -> tuple[Array, Array]:
    """Also the place of each in time. Whitened first, or the strong bands would leak into the weak ones."""
    count = section.data.shape[1]
    padded = fft.next_fast_len(count + size, real=True)
    power = spectrum.total + WATER_LEVEL * spectrum.total.max()
    gain = np.interp(2 * fft.rfftfreq(padded), BIN_CENTRES, power) ** -0.5
    white = fft.irfft(fft.rfft((section.data * section.taper(hop))[rows], padded) * gain, padded)
    live = sliding_window_view(section.live[rows], size, axis=1)[:, ::hop].all(axis=2)
    return sliding_window_view(white[:, :count], size, axis=1)[:, ::hop][live], np.nonzero(live)[1]


def _about_the_trend(power: Array, places: Array) -> Array:
    """Each band's power in each frame, as its relative excess over that band's own slow trend in time.

    Absorption dims the high bands while the gain brightens the low ones. Against their plain means, the low bands
    would seem to ignore the reflections, and the signal itself would be taken for noise.
    """
    totals, counts = np.zeros((places.max() + 1, power.shape[1])), np.bincount(places)[:, None]
    np.add.at(totals, places, power)
    width = max(np.ptp(places) / 10, 8)
    smooth_totals, smooth_counts = (ndimage.gaussian_filter1d(1.0 * each, width, axis=0) for each in (totals, counts))
    levelled = power * smooth_counts[places] / np.maximum(smooth_totals[places], 1e-300)
    return levelled / np.maximum(levelled.mean(axis=0), 1e-300) - 1


def _regressed(power: Array, weights: Array, count: float) -> tuple[Array, Array, Array]:
    """For each band: the weighted power of the others in each frame, its covariance with that, and the error."""
    others = (np.abs(np.subtract.outer(*[np.arange(len(weights))] * 2)) > HANN_LOBE) * weights[:, None]
    rest = power @ (others / np.maximum(others.sum(axis=0), 1e-12))
    covariance = np.mean(power * rest, axis=0)
    residual = (power - rest * covariance / np.maximum(np.mean(rest**2, axis=0), 1e-300)) * rest
    return rest, covariance, np.maximum(residual.std(axis=0) / np.sqrt(count), 1e-12)


def _pooled(scores: Array, count: int, width: int) -> Array:
    """Standard scores, joined over `count` independent bands of `width` bins."""
    return ndimage.uniform_filter1d(scores, (count - 1) * width + 1, mode="constant") * np.sqrt(count)
