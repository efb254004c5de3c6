"""The section, its spectrum and its headers."""

from html import escape
from typing import Any

import holoviews as hv
import numpy as np
import panel as pn

from ...conditioning.cleaning import Conditioning
from ...io.segy.headers import stated_fields
from ...plots import cards, sections
from ...plots.axes import clip_level
from ...plots.colours import DIVERGING, GREYS, ORANGE
from ...plots.style import BOKEH, COLOUR_BAR, frame
from ...statistics.coherence import spread_indices
from ...values.checks import InputError
from ...values.estimate import Estimate
from ...values.evidence import polarity_in_words
from ...values.numbering import Lateral
from ...values.traces import Traces
from ..plumbing.layout import fills, scrolling, words, wrapping
from ..plumbing.live import LivePlot, Zoomable, plot_pane
from ..plumbing.view import View
from ..state import ANSWERS, WINDOW
from .time_view import TimeView

_STYLES = {"Colour": "red", "Grey": "black", "Wiggles": "filled"}  # with how each shows a peak
_GATHER = (
    "This is a gather, not a stacked line",
    ["Stretch changes the wavelet with offset. Keep to near traces, or stack."],
)
_WIGGLES_UP_TO = 8  # traces, which open as wiggles


class SectionView(View):
    """The traces in colour, grey or wiggles, with any horizon and wells. Dragging a box sets the window."""

    _zoom: Zoomable

    def __init__(self, state: Any = None, *, below: Any = None, **params: Any) -> None:
        self._below = [] if below is None else [below]
        super().__init__(state, **params)

    def _build(self) -> Any:
        self._style = pn.widgets.RadioButtonGroup(options=list(_STYLES), margin=(4, 6))
        self._gain = pn.widgets.IntSlider(label="Gain (dB)", start=-18, end=18, value=0, width=130, margin=(0, 10))
        self._conditioned = pn.widgets.Checkbox(label="As conditioned", align="center")
        self._legend = words(
            align="center",
            styles={"font-size": "12px", "flex": "1 1 200px", "text-align": "right"},
            css_classes=["polarity"],
        )
        self._pane = plot_pane(3.2, 260, css_classes=["section"])
        self._marks, self._by_time = hv.streams.Pipe(), TimeView(self.state, active=self.active)
        self.param.watch(lambda event: self._by_time.param.update(active=event.new), "active")
        self._drawn: Any = None
        self._shown: Traces = self.state.traces
        self._follow(lambda: self._style.param.update(value=self._usual_style()), "traces")
        request = self._follow_while_active(self._draw, "traces", "conditioning")
        for widget, name in ((self._style, "value"), (self._gain, "value_throttled"), (self._conditioned, "value")):
            widget.param.watch(request, name)
        self._follow_while_active(lambda: self._marks.send(self._marked()), *WINDOW, "ties", "left_out")
        self._follow(self._describe, *ANSWERS, "traces")
        gather = words(cards.notice(*_GATHER, ORANGE), css_classes=["gather"], styles={"flex": "none"})
        self._follow(lambda: gather.param.update(visible=self.state.is_gather), "traces")
        section = fills(
            gather, wrapping(self._style, self._gain, self._conditioned, self._legend), self._pane, *self._below
        )
        return fills(section, self._by_time, across=True, least=460)

    def _usual_style(self) -> str:
        few = len(self.state.traces) <= _WIGGLES_UP_TO
        return "Wiggles" if few else "Colour" if len(self._shown) <= _WIGGLES_UP_TO else self._style.value

    def _describe(self) -> None:
        answer = self.state.answer
        known = isinstance(answer, Estimate) and answer.polarity_resolved and self.state.belongs(answer)
        meaning = (
            polarity_in_words(answer.phase) if isinstance(answer, Estimate) and known else "Polarity is not known yet."
        )
        self._legend.object = f"Peaks (+) are <b>{_STYLES[self._style.value]}</b>. {meaning}"

    def _as_conditioned(self) -> Traces:
        """Traces that are dropped stay as zeros, so that the others keep their places."""
        traces, data = self.state.traces, np.zeros_like(self.state.traces.data)
        with self._reporting():
            kept = Conditioning.of(self.state.settings["conditioning"]).apply(Traces(traces.data, traces.dt))
            data[kept.headers["trace"]] = kept.data
        return traces.with_data(data)

    def _picture(self, x: Any, y: Any) -> Any:
        level = clip_level(self._shown.data, self._gain.value)
        if self._style.value == "Wiggles":
            return sections.wiggle_crop(self._shown, x, y).wiggles(
                level * (2 if len(self._shown) <= _WIGGLES_UP_TO else 1)
            )
        tips = [(Lateral.of(self._shown).label, "$x{0}"), ("Time", "$y{0} ms"), ("Amplitude", "@image")]
        look = sections.coloured(level, GREYS if self._style.value == "Grey" else DIVERGING) | COLOUR_BAR
        return (
            sections.Crop.of(self._shown, x, y)
            .image()
            .opts(backend=BOKEH, **look, tools=["hover"], hover_tooltips=tips)
        )

    def _draw(self) -> None:
        state = self.state
        self._shown = self._as_conditioned() if self._conditioned.value else state.traces
        self._describe()
        if (kind := (state.traces, self._style.value == "Wiggles")) == self._drawn:
            self._zoom.redraw()
            return
        self._drawn, self._zoom, self._marks = kind, Zoomable(self._picture), hv.streams.Pipe(self._marked())
        self._box = hv.streams.BoundsXY(subscribers=[self._dragged])
        marks = hv.DynamicMap(lambda data, **_: data, streams=[self._marks, self._box])
        title = ": ".join(filter(None, [state.line_name, "Drag a box to set the window"]))
        look = (
            frame(title, None, self._by_time.add_line)
            | sections.whole(state.traces)
            | {"invert_yaxis": True, "active_tools": ["box_select"]}
        )
        self._pane.object = (self._zoom.layer * marks).opts(backend=BOKEH, **look)

    def _marked(self) -> Any:
        """The window, the horizon and the wells, as one layer."""
        state, traces = self.state, self.state.traces
        rows, picks = np.arange(len(traces)), np.zeros(len(traces))
        lines = []
        if state.horizon:
            try:
                picks = state.horizon.times_at(traces.headers)
            except InputError:
                picks += np.nan
            lines.append((rows, picks, "#E69F00"))
        inside = rows[state.rows][np.isfinite(picks[state.rows])]
        lines.append(
            (*sections.window_edge(inside, state.time[0] + picks[inside], state.time[1] - state.time[0]), "#00A86B")
        )
        return sections.lines_on(traces, lines, tools=["box_select"]) * sections.wells_on(traces, state.used_ties)

    def _dragged(self, bounds: tuple[float, ...] | None) -> None:
        if bounds is None:
            return
        traces = self.state.traces
        rows = (
            np.clip(np.round(Lateral.of(traces).row_at(np.sort(bounds[::2]))), 0, len(traces) - 1).astype(int).tolist()
        )
        samples = np.clip(np.round((np.sort(bounds[1::2]) / 1e3 - traces.t0) / traces.dt), 0, len(traces.times) - 1)
        if samples[1] - samples[0] > 2:  # less is a slip of the mouse
            times = traces.times[samples.astype(int)].round(9).tolist()
            self.state.param.update(time=tuple(times), trace_range=tuple(rows), horizon=None)


class SpectrumView(View):
    """The window's spectrum, or on request the histogram of its amplitudes."""

    def _build(self) -> Any:
        self._plot = LivePlot(least=120)
        self._histogram = pn.widgets.Checkbox(label="Histogram", align="center", margin=(0, 8))
        self._histogram.param.watch(self._follow_while_active(self._draw, *WINDOW), "value")
        return fills(self._plot.pane, self._histogram, across=True, least=130)

    def _draw(self) -> None:
        draw = sections.histogram if self._histogram.value else sections.power_spectrum
        with self._reporting():
            self._plot.show(draw(self.state.window, None), draw)


class HeadersView(View):
    """What the file says of itself: its format, its text header, and the headers of some traces."""

    def _build(self) -> Any:
        self._facts, self._text, self._traces = words(css_classes=["facts"]), words(), words()
        self._follow_while_active(self._describe, "traces")
        return scrolling(self._facts, self._text, self._traces, least=330)

    def _describe(self) -> None:
        facts, traces = dict(self.state.facts), self.state.traces
        text, rows = facts.pop("Text header", ""), spread_indices(len(traces), 30)
        self._facts.object = cards.grid([list(each) for each in facts.items()], heading=False)
        self._text.object = (
            f'<b>Text header</b><pre style="background:#f4f4f4;padding:8px">{escape(text)}</pre>' if text else ""
        )
        columns = {
            name.upper() if len(name) <= 3 else name.title(): values[rows] for name, values in traces.headers.items()
        }
        columns |= stated_fields(traces.segy, rows) if traces.segy else {}
        table = [list(columns), *([f"{value:.10g}" for value in each] for each in zip(*columns.values(), strict=True))]
        self._traces.object = f"<b>Trace headers</b>, of {len(rows)} evenly spaced traces{cards.grid(table)}"
