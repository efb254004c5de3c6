"""Pictures drawn with matplotlib, for reports and for pages that must read without running."""

import io
import textwrap
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib import cm, colormaps, colors, figure, patches

from ..run.stepping import Stepping
from ..statistics.lags import Cumulant
from ..values.absorption import Absorption
from ..values.checks import InputError
from ..values.comparison import Comparison
from ..values.estimate import Estimate, Step
from ..values.evidence import Evidence, wrapped
from ..values.numbering import Lateral
from ..values.pictures import Curves, Picked, Picture, Surface, Zeros
from ..values.tie import Tie
from ..values.traces import Traces
from ..values.wavelet import Wavelet
from . import convergence, sketches
from .absorption_cells import DECIBEL_RANGE, panels_of
from .axes import PhaseAxis, clip_level
from .colours import BLUE, CYCLE, CYCLIC, DIVERGING, GREEN, GREY, ORANGE
from .scan_cells import cells_of, coloured
from .sketches import Sketch
from .tracks import tracks_of

SEISMIC = colors.ListedColormap(DIVERGING)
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


def sketch_on(axes: Any, sketch: Sketch) -> None:
    for each in sketch.fills or ():
        axes.fill(each.x, each.y, color=each.colour, alpha=each.alpha, linewidth=0)
    for each in sketch.lines:
        style = "--" if each.dashed else "-"
        axes.plot(each.x, each.y, style, color=each.colour, alpha=each.alpha, linewidth=0.75 * each.width)
    for each in sketch.dots or ():
        axes.plot(each.x, each.y, "o", color=each.colour)
    axes.set(xlim=sketch.x_limits, ylim=sketch.y_limits, axisbelow=True)
    axes.grid(color="#eee")
    axes.locator_params(nbins=5, integer=sketch.x_label == "Step", min_n_ticks=3)
    label(axes, sketch.title, sketch.x_label, sketch.y_label * (sketch.y_label not in sketch.title))


def _wavelet_row(drawn: Figure, wavelet: Wavelet, result: Estimate | None, banded: bool, **layout: Any) -> Any:
    """The wavelet and its spectra. Returns any further axes."""
    resolved, bands = not result or result.phase_resolved, result if banded else None
    first, second, third, *others = drawn.row(**layout)
    sketch_on(first, sketches.waveform(wavelet, bands.wavelet_band if bands else None, resolved))
    sketch_on(second, sketches.amplitude_spectrum(wavelet))
    sketch_on(third, sketches.phase_spectrum(wavelet, bands.phase_band if bands else None, resolved))
    return others


def step_figure(steps: Sequence[Step], index: int, fit: Any, truth: Wavelet | None = None, lag: int = 0) -> Figure:
    """Its axes have fixed places, so that an animation does not shake."""
    drawn = Figure(10.5, 4.2, layout=None)
    planes = fit.planes(steps[index].wavelet if steps else None, lag) if fit else {}
    sketch_on(drawn.add_axes((0.065, 0.12, 0.4, 0.8)), convergence.wavelet_sketch(steps, index, truth))
    for place, (name, plane) in enumerate(planes.items()):
        axes, middle, reach = drawn.add_axes((0.53 + 0.157 * place, 0.56, 0.148, 0.37)), len(plane) // 2, fit.reach
        shown, end = slice(middle - reach, middle + reach + 1), (reach + 0.5) * fit.dt * 1e3
        look: dict[str, Any] = {"origin": "lower", "extent": (-end, end) * 2, "interpolation": "bicubic"}
        axes.imshow(plane[shown, shown], SEISMIC, vmin=-0.5, vmax=0.5, **look)
        label(axes, name, "Lag 1 (ms)", "" if place else "Lag 2 (ms)")
        axes.tick_params(labelleft=not place)
    if any(each.misfit is not None for each in steps):
        sketch_on(drawn.add_axes((0.53, 0.12, 0.46, 0.25)), convergence.misfit_sketch(steps, index))
    return drawn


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
        axes.imshow(data, cmap="Greys" if grey else SEISMIC, vmin=-level, vmax=level, extent=extent, aspect="auto")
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
        scale = {"cmap": SEISMIC, "vmin": -limit, "vmax": limit} if picture.signed else {}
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
            axes.pcolormesh(picture.traces, picture.times * 1e3, picture.values, cmap=SEISMIC, vmin=-level, vmax=level)
        else:
            axes.plot(picture.values[:, 0], picture.times * 1e3, color="black", linewidth=0.8)
        axes.plot(picture.rows, picture.picks * 1e3, ".", color=GREEN, markersize=3 if len(picture.rows) > 1 else 12)
        axes.invert_yaxis()
        label(axes, picture.title, "Trace" if len(picture.traces) > 1 else "Amplitude", "Time (ms)")


def scan_on(axes: Any, scan: Any, variable: str = "field", traces: Traces | None = None) -> None:
    cells = cells_of(scan, variable, traces)
    if traces is not None:
        section_on(axes, traces, grey=True)
    scale = colors.ListedColormap(CYCLIC) if cells.cyclic else colormaps["viridis"]
    mapping, (left, top, right, bottom) = cm.ScalarMappable(colors.Normalize(*cells.limits), scale), cells.extent
    wash = coloured(cells, [colors.to_hex(scale(index)) for index in range(scale.N)])
    axes.imshow(wash, extent=(left, right, bottom, top), aspect="auto")
    for x, time, far, late, value, _, opacity, outline in zip(*cells.boxes.values(), strict=True):
        look: dict[str, Any] = {"facecolor": mapping.to_rgba(value, opacity), "edgecolor": (0, 0, 0, outline)}
        axes.add_patch(patches.Rectangle((x, time), far - x, late - time, **look))
    for word in cells.words:
        axes.text(*word, fontsize=8, ha="center", va="center", backgroundcolor="#ffffffb0")
    axes.figure.colorbar(mapping, ax=axes).ax.tick_params(labelsize=8)
    label(axes, cells.title, Lateral.of(traces).label if traces else cells.across.title(), "Time (ms)")


def overlay_on(axes: Any, comparison: Comparison) -> None:
    for index, (name, wavelet) in enumerate(comparison.wavelets.items()):
        style = "-" if comparison.estimates[name].phase_resolved else "--"
        axes.plot(*sketches.at_unit_peak(wavelet), style, color=CYCLE[index % len(CYCLE)], label=name)
    if truth := comparison.truth:
        axes.plot(*sketches.at_unit_peak(truth), color="black", linewidth=0.9, label="truth")
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize=8)
    label(axes, "Aligned wavelets; the unresolved are dashed", "Time (ms)")


def estimate_figure(result: Estimate, wavelet: Wavelet | None = None) -> Figure:
    """`wavelet` stands in for the result's own where that was edited, and then has no bands."""
    drawn = Figure(10, 2.7)
    (last,) = _wavelet_row(drawn, wavelet or result.wavelet, result, not wavelet, count=4, width_ratios=[1.5, 1, 1, 1])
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
    if isinstance(value, Step | Stepping):
        steps = convergence.steps_to(value if isinstance(value, Step) else value.latest)
        return step_figure(steps, len(steps) - 1, value.fit, **options)
    if isinstance(value, Wavelet):
        _wavelet_row(drawn := Figure(), value, None, False, count=3)
        return drawn
    single = {Tie: (tie_on, 6), Evidence: (evidence_on, 3.2), Traces: (section_on, 3.6), Comparison: (overlay_on, 3)}
    draw, height = single.get(type(value), (scan_on, 3.6) if hasattr(value, "data_vars") else (None, 0))
    if draw:
        draw((drawn := Figure(10 if draw is tie_on else 9, height)).row(1)[0], value, **options)  # type: ignore[operator]
        return drawn
    titles = list(value) if isinstance(value, dict) else []
    given = list(value.values()) if titles else value if isinstance(value, tuple | list) else [value]
    pictures = [_slice_of(each, **options) if isinstance(each, Cumulant) else each for each in given]
    if not pictures or not all(isinstance(each, Picture) for each in pictures):
        raise InputError(f"There is no static picture of this {type(value).__name__}.")
    drawn = Figure(min(10, 4.2 * len(pictures) + 5 * isinstance(pictures[0], Picked)), 3.2)
    for axes, picture in zip(drawn.row(len(pictures)), pictures, strict=True):
        picture_on(axes, replace(picture, title=titles.pop(0)) if titles else picture)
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
