"""Pictures drawn with matplotlib, for reports and for pages that must read without running."""

import io
import textwrap
from typing import Any

import numpy as np
from matplotlib import colors, figure

from ..statistics.lags import Cumulant
from ..values.absorption import Absorption
from ..values.checks import InputError
from ..values.comparison import Comparison
from ..values.estimate import Band, Estimate, Step
from ..values.evidence import Evidence, wrapped
from ..values.numbering import Lateral
from ..values.pictures import Curves, Picked, Picture, Surface, Zeros
from ..values.tie import Tie
from ..values.traces import Traces
from ..values.wavelet import Wavelet
from .absorption_cells import DECIBEL_RANGE, panels_of
from .axes import PhaseAxis, clip_level
from .colours import BLUE, CYCLE, CYCLIC, DIVERGING, GREEN, GREY, ORANGE
from .scan_cells import cells_of
from .tracks import tracks_of

_SEISMIC = colors.ListedColormap(DIVERGING)
_BELOW = {"loc": "upper center", "bbox_to_anchor": (0.5, -0.24), "frameon": False, "fontsize": 8, "ncols": 2}


class Figure(figure.Figure):
    """A figure that needs no pyplot, and shows itself in a notebook."""

    def __init__(self, width: float = 9, height: float = 2.8, **options: Any) -> None:
        usual: dict[str, Any] = {"figsize": (width, height), "dpi": 80, "layout": "constrained"}
        super().__init__(**usual | options)

    def draw(self, renderer: Any) -> None:
        for axes in self.axes:  # a name such as A$_$1 is text, and no mathematics
            for text in legend.get_texts() if (legend := axes.get_legend()) else ():
                text.set_parse_math(False)
        super().draw(renderer)

    def png(self, dpi: float | None = None) -> bytes:
        self.savefig(stream := io.BytesIO(), format="png", dpi=dpi or self.dpi, metadata={"Software": None})
        return stream.getvalue()

    def _repr_png_(self) -> bytes:
        return self.png()

    def row(self, count: int, **options: Any) -> Any:
        return self.subplots(1, count, squeeze=False, **options)[0]


def label(axes: Any, title: str, x: str, y: str = "") -> None:
    axes.set(xlabel=x, ylabel=y)
    axes.set_title(title, fontsize=10, loc="left", parse_math=False)
    axes.tick_params(labelsize=8)
    axes.spines[["top", "right"]].set_visible(False)


def _look(resolved: bool) -> dict[str, Any]:
    return {"color": BLUE, "linestyle": "-"} if resolved else {"color": ORANGE, "linestyle": "--"}


def _curve(wavelet: Wavelet) -> tuple[Any, Any]:
    times = np.linspace(wavelet.t0, wavelet.times[-1], max(400, len(wavelet.times)))
    return times * 1e3, wavelet.at(times)


def wavelet_on(axes: Any, wavelet: Wavelet, band: Band | None = None, resolved: bool = True) -> None:
    if band:
        axes.fill_between(
            band.axis * 1e3, band.lower, band.upper, color=_look(resolved)["color"], alpha=0.18, linewidth=0
        )
    axes.axhline(0, color="#ccc", linewidth=0.8)
    axes.plot(*_curve(wavelet), **_look(resolved))
    label(axes, "Wavelet and 90% band" if band else "Wavelet", "Time (ms)")


def spectra_on(both: Any, wavelet: Wavelet, band: Band | None = None, resolved: bool = True) -> None:
    hertz, spectrum = wavelet.spectrum()
    both[0].plot(hertz, 20 * np.log10(np.maximum(np.abs(spectrum) / np.abs(spectrum).max(), 1e-3)), color=BLUE)
    both[0].set(ylim=(-45, 3), xlim=(0, min(hertz[-1], 2 * wavelet.bandwidth[1])))
    label(both[0], "Amplitude (dB)", "Frequency (Hz)")
    if band:
        both[1].fill_between(band.axis, band.lower, band.upper, color=_look(resolved)["color"], alpha=0.18, linewidth=0)
    both[1].plot(*wavelet.phase_spectrum(), **_look(resolved))
    both[1].set_ylim(min(both[1].get_ylim()[0], -90), max(both[1].get_ylim()[1], 90))
    label(both[1], "Phase (°)", "Frequency (Hz)")


def evidence_on(axes: Any, evidence: Evidence, legend: bool = True) -> None:
    axis, look = PhaseAxis.of(evidence), _look(evidence.resolved)
    degrees, heights = axis.degrees, axis.heights(evidence)
    inside = np.abs(wrapped(degrees - evidence.phase, evidence.period)) <= evidence.margin
    axes.fill_between(degrees, heights, where=inside, color=look["color"], alpha=0.18, linewidth=0)
    for index, part in enumerate(evidence.speaking_parts if legend else ()):
        axes.plot(
            degrees,
            axis.heights(part),
            color=CYCLE[2 + index % 6],
            linewidth=1,
            label=part.source,
        )
    axes.plot(degrees, heights, linewidth=2, label=evidence.source, **look)
    axes.set(xlim=axis.limits, ylim=(0, 1.05))
    axes.set_xticks(*zip(*axis.ticks(5 if evidence.blind or not legend else 9), strict=True))
    label(axes, "Evidence and 90% interval" if legend else "Evidence", "Phase (°)")
    if legend and evidence.parts:
        axes.legend(**_BELOW)


def section_on(axes: Any, traces: Traces, title: str = "", level: float | None = None, grey: bool = False) -> None:
    lateral, level, times = Lateral.of(traces), level or clip_level(traces.data), traces.times * 1e3
    if len(traces) <= 8:
        for row, swing in enumerate(0.45 * traces.data / level):
            axes.plot(lateral.at(row + swing), times, color="black", linewidth=0.5)
            axes.fill_betweenx(times, lateral.at(row), lateral.at(row + swing.clip(0)), color="black", linewidth=0)
        axes.set(ylim=times[[-1, 0]], xticks=lateral.at(np.arange(len(traces))))
    else:
        extent = (
            *lateral.at(np.array([-0.5, len(traces) - 0.5])),
            times[-1] + 500 * traces.dt,
            times[0] - 500 * traces.dt,
        )
        data = traces.data[:: -(-len(traces) // 1500), :: -(-len(times) // 3000)].T
        axes.imshow(data, cmap="Greys" if grey else _SEISMIC, vmin=-level, vmax=level, extent=extent, aspect="auto")
    label(axes, title, lateral.label, "Time (ms)")


def tie_on(axes: Any, tie: Tie) -> None:
    tracks = tracks_of(tie)
    for points, colour in tracks.lobes:
        axes.fill(*points.T, color=colour, linewidth=0, alpha=0.8)
    for points, colour in tracks.lines:
        axes.plot(*points.T, color=colour, linewidth=0.6)
    for x, time, colour in tracks.dots:
        axes.plot(x, time, ".", color=colour, markersize=4)
    for x, time, text, colour in tracks.words:
        axes.text(x, time, text, fontsize=7, va="center", color=colour, parse_math=False)
    axes.set(xlim=(0, tracks.edges[-1]), ylim=tracks.limits[::-1])
    axes.set_xticks(list(tracks.labels), list(tracks.labels.values()))
    label(axes, f"{tie.logs.name or 'The well'}: correlation {tie.correlation:.2f}", "", "Time (ms)")
    axes.tick_params(axis="x", length=0, labeltop=True, labelbottom=False)


def picture_on(axes: Any, picture: Picture) -> None:
    if isinstance(picture, Curves):
        for row in () if picture.ensemble is None else picture.ensemble:
            axes.plot(picture.x, row, color=GREY, alpha=0.35, linewidth=0.8)
        for index, (name, line) in enumerate(picture.lines.items()):
            axes.plot(picture.x, line, color=CYCLE[index % len(CYCLE)], label=name)
        axes.set_yscale("log" if picture.log_y else "linear")
        label(axes, picture.title, picture.x_label, picture.y_label)
        if len(picture.lines) > 1:
            axes.legend(**_BELOW)
    elif isinstance(picture, Surface):
        limit = float(np.percentile(np.abs(picture.values), 99.5)) or 1
        scale = {"cmap": _SEISMIC, "vmin": -limit, "vmax": limit} if picture.signed else {}
        axes.figure.colorbar(axes.pcolormesh(picture.x, picture.y, picture.values, **scale)).ax.tick_params(labelsize=8)
        if picture.mark:
            axes.plot(*picture.mark, "wx")
        label(axes, picture.title, picture.x_label, picture.y_label)
    elif isinstance(picture, Zeros):
        flipped, arc = np.isin(np.arange(len(picture.zeros)), picture.flipped), np.exp(1j * np.linspace(0, np.pi))
        places = np.where(flipped, 1 / picture.zeros.conj(), picture.zeros)
        axes.plot(arc.real, arc.imag, color=GREY, linewidth=1)
        for name, chosen, look in (
            ("kept", ~flipped, {"color": BLUE}),
            ("reflected", flipped, {"color": ORANGE, "marker": "D"}),
        ):
            axes.scatter(places[chosen].real, places[chosen].imag, label=name, **look)
        axes.set_aspect("equal", "datalim")
        axes.legend(**_BELOW)
        label(axes, picture.title, "Real part", "Imaginary part")
    else:
        level = clip_level(picture.values)
        if len(picture.traces) > 1:
            axes.pcolormesh(picture.traces, picture.times * 1e3, picture.values, cmap=_SEISMIC, vmin=-level, vmax=level)
        else:
            axes.plot(picture.values[:, 0], picture.times * 1e3, color="black", linewidth=0.8)
        axes.plot(picture.rows, picture.picks * 1e3, ".", color=GREEN, markersize=3 if len(picture.rows) > 1 else 12)
        axes.invert_yaxis()
        label(axes, picture.title, "Trace" if len(picture.traces) > 1 else "Amplitude", "Time (ms)")


def scan_on(axes: Any, scan: Any, variable: str = "field", traces: Traces | None = None) -> None:
    cells = cells_of(
        scan.isel(inline=scan.sizes["inline"] // 2) if "inline" in scan.dims and "crossline" in scan.dims else scan,
        variable,
        traces,
    )
    if traces is not None:
        section_on(axes, traces, grey=True)
    scale = {
        "cmap": colors.ListedColormap(CYCLIC) if cells.cyclic else "viridis",
        "vmin": cells.limits[0],
        "vmax": cells.limits[1],
    }
    mesh = axes.pcolormesh(cells.x, cells.times, cells.values, alpha=cells.opacity, **scale)
    axes.figure.colorbar(mesh).ax.tick_params(labelsize=8)
    axes.set_ylim(sorted(axes.get_ylim(), reverse=True))
    label(axes, cells.title, Lateral.of(traces).label if traces else cells.across.title(), "Time (ms)")


def overlay_on(axes: Any, comparison: Comparison) -> None:
    for index, (name, wavelet) in enumerate(comparison.wavelets.items()):
        style = "-" if comparison.estimates[name].phase_resolved else "--"
        times, values = _curve(wavelet)
        axes.plot(times, values / np.abs(wavelet.amplitudes).max(), style, color=CYCLE[index % len(CYCLE)], label=name)
    if truth := comparison.truth:
        times, values = _curve(truth)
        axes.plot(times, values / np.abs(truth.amplitudes).max(), color="black", linewidth=0.9, label="truth")
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize=8)
    label(axes, "Aligned wavelets; the unresolved are dashed", "Time (ms)")


def estimate_figure(result: Estimate, wavelet: Wavelet | None = None) -> Figure:
    """`wavelet` stands in for the result's own where that was edited, and then has no bands."""
    drawn, resolved = Figure(10, 2.7), result.phase_resolved
    first, *both, last = drawn.row(4, width_ratios=[1.5, 1, 1, 1])
    wavelet_on(first, wavelet or result.wavelet, None if wavelet else result.wavelet_band, resolved)
    spectra_on(both, wavelet or result.wavelet, None if wavelet else result.phase_band, resolved)
    evidence_on(last, result.evidence, legend=False)
    return drawn


def absorption_figure(absorption: Absorption) -> Figure:
    drawn = Figure(9, 4.4)
    both = drawn.row(2, sharey=True)
    for axes, panel in zip(both, panels_of(absorption), strict=True):
        mesh = axes.pcolormesh(panel.hertz, panel.times, panel.decibels, vmin=-DECIBEL_RANGE, vmax=0)
        axes.plot(*panel.mean_line, color="black", linewidth=1.2)
        axes.set(xlim=(0, panel.highest), ylim=panel.times[[-1, 0]])
        label(axes, panel.title, "Frequency (Hz)", "Time (ms)" if axes is both[0] else "")
    drawn.colorbar(mesh, ax=both, label="dB below each time's peak").ax.tick_params(labelsize=8)
    drawn.suptitle(textwrap.fill(absorption.reading, 110), x=0.01, ha="left", fontsize=10)
    return drawn


def static_figure(value: Any, **options: Any) -> Figure:
    if isinstance(value, Absorption):
        return absorption_figure(value)
    if isinstance(value, Estimate) and not isinstance(value, Tie):
        return estimate_figure(value)
    if isinstance(value, Wavelet | Step):
        first, *both = (drawn := Figure()).row(3)
        wavelet_on(first, wavelet := value.wavelet if isinstance(value, Step) else value)
        spectra_on(both, wavelet)
        return drawn
    single = {Tie: (tie_on, 6), Evidence: (evidence_on, 3.2), Traces: (section_on, 3.6), Comparison: (overlay_on, 3)}
    draw, height = single.get(type(value), (scan_on, 3.6) if hasattr(value, "data_vars") else (None, 0))
    if draw:
        draw((drawn := Figure(10 if draw is tie_on else 9, height)).row(1)[0], value, **options)  # type: ignore[operator]
        return drawn
    pictures = [
        _slice_of(each, **options) if isinstance(each, Cumulant) else each
        for each in (value if isinstance(value, tuple | list) else [value])
    ]
    if not pictures or not all(isinstance(each, Picture) for each in pictures):
        raise InputError(f"There is no static picture of this {type(value).__name__}.")
    drawn = Figure(min(10, 4.2 * len(pictures) + 5 * isinstance(pictures[0], Picked)), 3.2)
    for axes, picture in zip(drawn.row(len(pictures)), pictures, strict=True):
        picture_on(axes, picture)
    return drawn


def _slice_of(cumulant: Cumulant, lag: int = 0) -> Picture:
    lags, plane = np.arange(-cumulant.max_lag, cumulant.max_lag + 1) * cumulant.dt * 1e3, cumulant.slice(lag)
    if cumulant.order == 2:
        return Curves("Autocorrelation", "Lag (ms)", "Value", lags, {"autocorrelation": plane})
    return Surface(
        f"Order {cumulant.order}",
        "Lag 1 (ms)",
        "Lag 2 (ms)",
        lags,
        lags,
        plane / (np.abs(cumulant.values).max() or 1),
        True,
    )
