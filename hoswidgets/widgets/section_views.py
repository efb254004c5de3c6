"""The section, and the window on it."""

from typing import Any

import holoviews as hv
import numpy as np
import panel as pn

from ..conditioning.cleaning import Conditioning
from ..io.horizons import load_horizon
from ..plots import sections
from ..values.checks import InputError
from .state import WINDOW
from .view import FIELD, LivePlot, View, button, column, folded, wrapping


class SectionView(View):
    """The traces as density or wiggles. Dragging a box sets the window."""

    def _build(self) -> Any:
        self._style = pn.widgets.RadioButtonGroup(options=["Density", "Wiggles"], margin=(6, 6))
        self._gain = pn.widgets.IntSlider(label="Gain (dB)", start=-18, end=18, value=0, width=170, margin=(0, 12))
        self._conditioned = pn.widgets.Checkbox(label="As conditioned", align="center")
        self._pane = pn.pane.HoloViews(
            linked_axes=False, sizing_mode="stretch_width", margin=2, css_classes=["section"]
        )
        self._picture, self._outline = hv.streams.Pipe(), hv.streams.Pipe()
        self._drawn: Any = None
        for widget, name in ((self._style, "value"), (self._gain, "value_throttled"), (self._conditioned, "value")):
            widget.param.watch(lambda _: self._draw(), name)
        self._follow(self._draw, "traces", "conditioning")
        self._follow(lambda: self._outline.send(self._window_outline()), *WINDOW)
        return column(wrapping(self._style, self._gain, self._conditioned), self._pane)

    def _draw(self) -> None:
        traces = self.state.traces
        if self._conditioned.value and np.ptp(traces.data, axis=1).any():
            # Dead traces stay in, so that the others keep their places.
            traces = Conditioning.of(self.state.settings["conditioning"] | {"dead": False}).apply(traces)
        draw = sections.density if self._style.value == "Density" else sections.wiggles
        picture, kind = (draw(traces, self._gain.value, "Drag a box to set the window", 360), (self.state.traces, draw))
        if kind == self._drawn:
            self._picture.send(picture)
            return
        self._drawn, self._picture, self._outline = (
            kind,
            hv.streams.Pipe(picture),
            hv.streams.Pipe(self._window_outline()),
        )
        layers = [hv.DynamicMap(lambda data: data, streams=[pipe]) for pipe in (self._picture, self._outline)]
        self._box = hv.streams.BoundsXY(source=layers[1], subscribers=[self._dragged])
        self._pane.object = (layers[0] * layers[1]).opts(
            hv.opts.Overlay(**sections.selectable("Drag a box to set the window", 360))
        )

    def _window_outline(self) -> Any:
        state = self.state
        rows = np.unique(
            np.clip(np.arange(int(state.trace_range[0]), int(state.trace_range[1]) + 1), 0, len(state.traces) - 1)
        )
        tops = np.full(len(rows), state.time[0]) + (
            state.horizon.times_at(state.traces.headers)[rows] if state.horizon else 0
        )
        picked = np.isfinite(tops)
        return sections.window_outline(rows[picked], tops[picked], state.time[1] - state.time[0])

    def _dragged(self, bounds: tuple[float, ...] | None) -> None:
        if bounds is None:
            return
        traces = self.state.traces
        rows = np.clip(np.round(sorted(bounds[::2])), 0, len(traces) - 1).astype(int).tolist()
        samples = np.clip(np.round((np.sort(bounds[1::2]) / 1e3 - traces.t0) / traces.dt), 0, len(traces.times) - 1)
        if samples[1] - samples[0] > 2:  # less is a slip of the mouse
            times = traces.times[samples.astype(int)].round(9).tolist()
            self.state.param.update(time=tuple(times), trace_range=tuple(rows), horizon=None)


class SpectrumView(View):
    """The window's spectrum and the histogram of its amplitudes."""

    def _build(self) -> Any:
        self._plots = LivePlot(), LivePlot()
        self._follow_while_active(self._draw, *WINDOW)
        return wrapping(*(plot.pane for plot in self._plots))

    def _draw(self) -> None:
        try:
            window = self.state.window
        except InputError as error:
            self.state.error = str(error)
            return
        for plot, draw in zip(self._plots, (sections.power_spectrum, sections.histogram), strict=True):
            plot.show(draw(window))


class WindowControls(View):
    """The window by typing or from a horizon, and the inline of a cube."""

    def _build(self) -> Any:
        inline = pn.widgets.Select.from_param(self.state.param.inline, label="Inline", description=None, **FIELD)
        self._follow(lambda: inline.param.update(visible=self.state.inline is not None), "inline")
        picks = pn.widgets.FileInput(**FIELD)
        picks.param.watch(lambda _: self._hang(picks.filename, picks.value), "value")
        return column(
            inline,
            self._pair("time", pn.widgets.FloatInput, ("From (ms)", "To (ms)"), 1e3),
            self._pair("trace_range", pn.widgets.IntInput, ("First trace", "Last trace"), 1),
            button("Whole line", self._whole_line),
            folded("Hang on a horizon", picks),
        )

    def _pair(self, name: str, kind: Any, labels: tuple[str, str], scale: float) -> Any:
        boxes = [kind(label=label, step=100 if scale > 1 else 10, **FIELD) for label in labels]

        def ends() -> list[Any]:
            return [round(end * scale, 6) if scale > 1 else int(end) for end in getattr(self.state, name)]

        def typed(index: int, value: float | None) -> None:
            pair = ends()
            if value is not None and value != pair[index]:
                pair[index] = value
                # Typing one end past the other pushes that one along, since both cannot be typed at once.
                pair[1 - index] = (
                    pair[1 - index] if pair[0] <= pair[1] else value + (1 - 2 * index) * np.ptp(ends()).item()
                )
                self.state.param.update(error="", **{name: tuple(end / scale if scale > 1 else end for end in pair)})

        for index, box in enumerate(boxes):
            self._follow(lambda box=box, index=index: box.param.update(value=ends()[index]), name)  # type: ignore[misc]
            box.param.watch(lambda event, index=index: typed(index, event.new), "value")
        return pn.Row(*boxes, sizing_mode="stretch_width")

    def _whole_line(self) -> None:
        traces = self.state.traces
        self.state.param.update(
            time=(traces.t0, round(float(traces.times[-1]), 9)),
            trace_range=(0, len(traces) - 1),
            horizon=None,
            error="",
        )

    def _hang(self, name: str | None, content: bytes | None) -> None:
        if content is None:
            return
        path, around = self.state.scratch_file(name or "horizon.txt"), (-0.3, 0.3)
        try:
            path.write_bytes(content)
            horizon = load_horizon(path)
            self.state.traces.select(time=around, horizon=horizon)
        except (InputError, OSError) as error:
            self.state.error = str(error)
        else:
            self.state.param.update(horizon=horizon, time=around, error="")
