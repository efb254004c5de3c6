"""Pictures of wavelets. Each has the same layers whatever is given, so that a DynamicMap can update it."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import holoviews as hv
import numpy as np

from ..filters.intent import time_of_peak
from ..values.checks import Array
from ..values.estimate import Band
from ..values.wavelet import Wavelet
from .colours import BLUE, CYCLE, GREY, ORANGE
from .style import AMPLITUDE, BOKEH, DECIBELS, FREQUENCY, LAYER, PHASE, TIME, few_ticks, frame

_MOST_GHOSTS = 10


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
        hv.Area(limits, axes[0], [axes[1], "upper"]).opts(
            backend=BOKEH, color=colour, alpha=0.18, line_alpha=0, **LAYER
        )
        * hv.Curve(truth or [], *axes).opts(backend=BOKEH, color="black", line_width=1, **LAYER)
        * hv.Curve(line, *axes).opts(
            backend=BOKEH, color=colour, line_dash="dashed" if resolved is False else "solid", **LAYER
        )
    )


def waveform(
    wavelet: Wavelet,
    band: Band | None = None,
    truth: Wavelet | None = None,
    resolved: bool | None = True,
    height: int | None = 220,
    earlier: Sequence[Wavelet] | None = None,
) -> Any:
    """The `earlier` steps stay behind it as ghosts, the oldest faintest."""
    true_curve = smooth_curve(truth) if truth else None
    title = "Wavelet; truth in black" if truth else "Wavelet, 90% band" if band else "Wavelet"
    plot = _banded(smooth_curve(wavelet), band, 1e3, true_curve, (TIME, AMPLITUDE), resolved)
    plot = plot if earlier is None else _ghosts(earlier, wavelet) * plot
    return plot.opts(
        backend=BOKEH, **frame(title, height, few_ticks), show_grid=True, framewise=True, yformatter="%.4g"
    )


def _ghosts(earlier: Sequence[Wavelet], latest: Wavelet) -> Any:
    shown = np.unique(np.linspace(0, len(earlier) - 1, min(len(earlier), _MOST_GHOSTS)).round().astype(int))
    lines = []
    for rank, index in enumerate(shown.tolist(), start=1):
        times, values = smooth_curve(earlier[index])
        sign = -1 if earlier[index].at(latest.times) @ latest.amplitudes < 0 else 1  # a blind step has no polarity
        lines.append({"time": times, "amplitude": sign * values, "alpha": 0.1 + 0.4 * rank / len(shown)})
    ghosts = hv.Contours(lines, [TIME, AMPLITUDE], "alpha")
    return ghosts.opts(backend=BOKEH, color=GREY, alpha="alpha", line_width=1, show_legend=False, **LAYER)


def thumbnail(wavelet: Wavelet, resolved: bool | None) -> Any:
    plot = _banded(smooth_curve(wavelet), None, 1e3, None, (TIME, AMPLITUDE), resolved)
    return plot.opts(
        backend=BOKEH,
        **frame("", None, few_ticks) | {"toolbar": None},
        yaxis=None,
        xlabel="",
        show_grid=True,
        framewise=True,
    )


def phase_spectrum(
    wavelet: Wavelet,
    band: Band | None = None,
    truth: Wavelet | None = None,
    resolved: bool | None = True,
    height: int | None = 220,
) -> Any:
    plot = _banded(wavelet.phase_spectrum(), band, 1, truth and truth.phase_spectrum(), (FREQUENCY, PHASE), resolved)
    # At least a half turn, or the ripple of a constant phase would look like structure.
    drawn = np.r_[band.lower, band.upper, -90, 90] if band else np.r_[wavelet.phase_spectrum()[1], -90, 90]
    return plot.opts(
        backend=BOKEH,
        **frame("Phase", height, few_ticks),
        show_grid=True,
        framewise=True,
        ylim=(drawn.min() - 10, drawn.max() + 10),
    )


def _decibels(wavelet: Wavelet) -> tuple[Array, Array]:
    hertz, spectrum = wavelet.spectrum()
    return hertz, 20 * np.log10(np.maximum(np.abs(spectrum) / np.abs(spectrum).max(), 1e-3))


def amplitude_spectrum(wavelet: Wavelet, truth: Wavelet | None = None, height: int | None = 220) -> Any:
    plot = hv.Curve(_decibels(truth) if truth else [], FREQUENCY, DECIBELS).opts(
        backend=BOKEH, color="black", line_width=1, **LAYER
    )
    plot *= hv.Curve(_decibels(wavelet), FREQUENCY, DECIBELS).opts(backend=BOKEH, color=BLUE, **LAYER)
    return plot.opts(
        backend=BOKEH, **frame("Spectrum", height, few_ticks), show_grid=True, ylim=(-45, 3), framewise=True
    )


def misfit_history(misfits: Sequence[float | None], shown: int, height: int | None = 220) -> Any:
    """The misfit at each step, with a dot on step `shown`."""
    values, axes = np.array(misfits, float), ("Step", "Misfit")
    line = hv.Curve((np.arange(len(values)), values), *axes).opts(
        backend=BOKEH, color=BLUE, padding=(0.05, 0.1), **LAYER
    )
    dot = hv.Scatter([(shown, values[shown])], *axes).opts(
        backend=BOKEH, color=BLUE, size=8, padding=(0.05, 0.1), **LAYER
    )
    return (line * dot).opts(backend=BOKEH, **frame("Misfit", height), show_grid=True, framewise=True)


def overlay(
    wavelets: Mapping[str, Wavelet],
    unresolved: set[str],
    truth: Wavelet | None = None,
    height: int | None = 320,
    showing: str = "time",
) -> Any:
    """Aligned wavelets in one plot, or with `showing` their "amplitude" or "phase" spectra. Dashed if unresolved."""
    title, axes, curve = {
        "time": ("Aligned wavelets; the unresolved are dashed", (TIME, AMPLITUDE), _at_unit_peak),
        "amplitude": ("Amplitude spectra", (FREQUENCY, DECIBELS), _decibels),
        "phase": ("Phase spectra", (FREQUENCY, PHASE), _phases),
    }[showing]
    points = [curve(wavelet) for wavelet in (*wavelets.values(), *filter(None, [truth]))]
    if showing == "phase":  # each on the turn nearest the first, or +170° and -170° would seem far apart
        middles = [np.nanmedian(degrees) for _, degrees in points]
        turns = np.nan_to_num(np.round((np.array(middles) - middles[:1]) / 360))
        points = [(hertz, degrees - 360 * turn) for (hertz, degrees), turn in zip(points, turns, strict=True)]
    curves = [
        hv.Curve(points[index], *axes, label=name).opts(
            backend=BOKEH,
            color=CYCLE[index % len(CYCLE)],
            line_dash="dashed" if name in unresolved else "solid",
            **LAYER,
        )
        for index, name in enumerate(wavelets)
    ]
    if truth:
        curves.append(
            hv.Curve(points[-1], *axes, label="truth").opts(backend=BOKEH, color="black", line_width=1, **LAYER)
        )
    limits = {"ylim": (-45, 3)} if showing == "amplitude" else {}
    legend = {"legend_position": "right", "show_legend": showing == "time"}
    return hv.Overlay(curves).opts(backend=BOKEH, **frame(title, height), show_grid=True, **legend, **limits)


def _at_unit_peak(wavelet: Wavelet) -> tuple[Array, Array]:
    times, values = smooth_curve(wavelet)
    return times, values / np.abs(wavelet.amplitudes).max()


def _phases(wavelet: Wavelet) -> tuple[Array, Array]:
    """About the envelope's peak, since aligning wavelets moves them in time."""
    return replace(wavelet, t0=wavelet.t0 - time_of_peak(wavelet)).phase_spectrum()
