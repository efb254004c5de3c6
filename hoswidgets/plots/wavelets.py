"""Pictures of wavelets. Each has the same layers whatever is given, so that a DynamicMap can update it."""

from collections.abc import Mapping, Sequence
from typing import Any

import holoviews as hv
import numpy as np

from ..values.checks import Array
from ..values.estimate import Band
from ..values.wavelet import Wavelet
from .colours import BLUE, CYCLE, GREY, ORANGE
from .style import AMPLITUDE, DECIBELS, FREQUENCY, LAYER, PHASE, TIME, frame


def smooth_curve(wavelet: Wavelet) -> tuple[Array, Array]:
    """Milliseconds and amplitudes, interpolated so that a wavelet near Nyquist does not look jagged."""
    count = len(wavelet.amplitudes)
    times = np.linspace(wavelet.t0, wavelet.times[-1], count if count > 400 else 4 * count - 3)
    return times * 1e3, wavelet.at(times)


def _banded(
    line: Any, band: Band | None, scale: float, truth: Any, axes: tuple[Any, Any], resolved: bool | None
) -> Any:
    """An unresolved estimate is dashed and orange, and one not yet assessed is grey."""
    colour = {True: BLUE, False: ORANGE, None: GREY}[resolved]
    limits = (band.axis * scale, band.lower, band.upper) if band else ([], [], [])
    return (
        hv.Area(limits, axes[0], [axes[1], "upper"]).opts(color=colour, alpha=0.18, line_alpha=0, **LAYER)
        * hv.Curve(truth or [], *axes).opts(color="black", line_width=1, **LAYER)
        * hv.Curve(line, *axes).opts(color=colour, line_dash="dashed" if resolved is False else "solid", **LAYER)
    )


def waveform(
    wavelet: Wavelet,
    band: Band | None = None,
    truth: Wavelet | None = None,
    resolved: bool | None = True,
    height: int = 220,
) -> Any:
    true_curve = smooth_curve(truth) if truth else None
    title = "Wavelet; truth in black" if truth else "Wavelet and 90% band" if band else "Wavelet"
    plot = _banded(smooth_curve(wavelet), band, 1e3, true_curve, (TIME, AMPLITUDE), resolved)
    return plot.opts(**frame(title, height), show_grid=True, framewise=True)


def phase_spectrum(
    wavelet: Wavelet,
    band: Band | None = None,
    truth: Wavelet | None = None,
    resolved: bool | None = True,
    height: int = 220,
) -> Any:
    plot = _banded(wavelet.phase_spectrum(), band, 1, truth and truth.phase_spectrum(), (FREQUENCY, PHASE), resolved)
    # At least a half turn, or the ripple of a constant phase would look like structure.
    drawn = np.r_[band.lower, band.upper, -90, 90] if band else np.r_[wavelet.phase_spectrum()[1], -90, 90]
    return plot.opts(
        **frame("Phase spectrum", height), show_grid=True, framewise=True, ylim=(drawn.min() - 10, drawn.max() + 10)
    )


def _decibels(wavelet: Wavelet) -> tuple[Array, Array]:
    hertz, spectrum = wavelet.spectrum()
    return hertz, 20 * np.log10(np.maximum(np.abs(spectrum) / np.abs(spectrum).max(), 1e-3))


def amplitude_spectrum(wavelet: Wavelet, truth: Wavelet | None = None, height: int = 220) -> Any:
    plot = hv.Curve(_decibels(truth) if truth else [], FREQUENCY, DECIBELS).opts(color="black", line_width=1, **LAYER)
    plot *= hv.Curve(_decibels(wavelet), FREQUENCY, DECIBELS).opts(color=BLUE, **LAYER)
    return plot.opts(**frame("Amplitude spectrum", height), show_grid=True, ylim=(-45, 3), framewise=True)


def misfit_history(misfits: Sequence[float | None], shown: int, height: int = 220) -> Any:
    """The misfit at each step, with a dot on step `shown`."""
    values, axes = np.array(misfits, float), ("Step", "Misfit")
    line = hv.Curve((np.arange(len(values)), values), *axes).opts(color=BLUE, padding=(0.05, 0.1), **LAYER)
    dot = hv.Scatter([(shown, values[shown])], *axes).opts(color=BLUE, size=8, padding=(0.05, 0.1), **LAYER)
    return (line * dot).opts(**frame("Misfit", height), show_grid=True, framewise=True)


def overlay(
    wavelets: Mapping[str, Wavelet], unresolved: set[str], truth: Wavelet | None = None, height: int = 320
) -> Any:
    """Aligned wavelets in one plot. The unresolved are dashed."""
    curves = [
        hv.Curve(smooth_curve(wavelet), TIME, AMPLITUDE, label=name + " (unresolved)" * (name in unresolved)).opts(
            color=CYCLE[index % len(CYCLE)], line_dash="dashed" if name in unresolved else "solid", **LAYER
        )
        for index, (name, wavelet) in enumerate(wavelets.items())
    ]
    if truth:
        unit_peak = Wavelet(truth.amplitudes / np.abs(truth.amplitudes).max(), truth.dt, truth.t0)
        curves.append(
            hv.Curve(smooth_curve(unit_peak), TIME, AMPLITUDE, label="truth").opts(color="black", line_width=1, **LAYER)
        )
    return hv.Overlay(curves).opts(**frame("Aligned wavelets", height), show_grid=True, legend_position="top_right")
