"""The phase across the line or the cube."""

from typing import Any

import numpy as np
import panel as pn

from ...plots import cards, scans, sections
from ...plots.scan_cells import across_of, along, in_fields_polarity
from ...plots.style import BOKEH
from ...survey.scan_words import field_in_words
from ...values.evidence import wrapped
from ...values.numbering import Lateral
from ...values.tie import Tie
from ..plumbing.jobs import Job
from ..plumbing.layout import FIELD, SMALL, button, fills, heading, hint, row, with_sidebar, words
from ..plumbing.live import LivePlot
from ..plumbing.view import View

_SHOWING = {
    "Pooled phase": "field",
    "Each window's phase": "phase",
    "Each window's margin": "margin",
    "Dominant frequency": "dominant_frequency",
}
_ABOUT = "The pooled phase is one smooth field through all the evidence. It is what Apply uses from a scan."


class ScanView(View):
    """A map of the phase over the line, or over a whole cube at the line on screen. A click selects a window."""

    def _build(self) -> Any:
        self._window = pn.widgets.IntInput(label="Window (ms)", value=1000, start=50, step=100, **FIELD)
        self._width = pn.widgets.IntInput(start=1, step=10, **FIELD)
        self._anchored = pn.widgets.Checkbox(label="Anchor on the seafloor and wells", value=True, **FIELD)
        self._variable = pn.widgets.RadioBoxGroup(options=_SHOWING, **FIELD)
        self._plot, self._profile = LivePlot(3, 340, css_classes=["phase-map"]), LivePlot(css_classes=["phase-profile"])
        self._note = words(css_classes=["scan-note"], styles={"flex": "none", "min-height": "56px"})
        self._start, self._kind, self._file = button("", self._run), None, None
        request = self._follow_while_active(self._draw, "scan", "traces", "time", "trace_range", "ties")
        self._variable.param.watch(request, "value")
        self._follow(self._suit_the_data, "traces")
        self._follow(self._describe, "scan")
        controls = [row(self._window, self._width), self._anchored, self._start, heading("Show"), self._variable]
        plots = fills(self._plot.pane, self._profile.pane, across=True)
        return with_sidebar([*controls, words(_ABOUT, styles=SMALL)], self._note, plots)

    @property
    def scan(self) -> Any:
        return self.state.scan

    def _suit_the_data(self) -> None:
        state = self.state
        if state.file is not self._file:
            self._file, self._start.label = state.file, "Scan the cube" if state.is_cube else "Scan the line"
            label, usual = ("Width (lines)", 20) if state.is_cube else ("Width (traces)", 200)
            self._width.param.update(label=label, value=usual)
            self._window.value = max(min(1000, round(500 * np.ptp(state.traces.times))), self._window.start)

    def _run(self) -> None:
        state, window, width = self.state, (self._window.value or 0) / 1e3, self._width.value
        file, fresh = state.file, state.combined and not state.combined_stale
        source = file if state.is_cube else state.traces
        events = [each for each in (state.combined.details["members"] if fresh else ()) if not isinstance(each, Tie)]
        speaking = [
            each for each in (*events, *state.used_ties.values()) if each.evidence.signed and each.evidence.ruled_out
        ]
        anchors = speaking if self._anchored.value else []

        def work(job: Job) -> Any:
            from ...survey.scanning import scan  # xarray takes a second to import

            return scan(source, window=window, width=width, anchors=anchors, prior=state.prior, progress=job.report)

        state.error = ""
        state.jobs.start(
            "scan", "Scanning", work, lambda found: state.param.update(scan=found) if file is state.file else None
        )

    def _describe(self) -> None:
        if (scan := self.scan) is None:
            self._note.object = hint("A scan estimates in overlapping windows, to show where the phase drifts.")
        else:
            alone = f"Resolved in {int(scan.resolved.sum())} of {scan.resolved.size} windows on their own."
            self._note.object = cards.notice(field_in_words(scan), [f"{alone} Click the map to select one."])

    def _draw(self) -> None:
        state = self.state
        if self.scan is None:
            self._plot.clear()
            self._profile.clear()
            return
        scan, rows = along(self.scan, state.traces), np.arange(len(state.traces))[state.rows]
        edge = sections.window_edge(
            rows, np.full(len(rows), np.nan if state.horizon else state.time[0]), np.ptp(state.time)
        )
        kind: Any = (id(self.scan), id(state.traces), self._variable.value)
        if kind != self._kind:
            self._kind, self._map = kind, scans.scan_map(scan, self._variable.value, None, state.traces)
        marked = (
            self._map
            * sections.lines_on(state.traces, [(*edge, "#00A86B")])
            * sections.wells_on(state.traces, state.used_ties)
        )
        lateral, middle = Lateral.of(state.traces), rows[len(rows) // 2]
        title = f"At {lateral.word} {lateral.at(middle):.0f}"
        self._profile.show(
            scans.against_time(scan, state.traces.headers[across_of(scan)][middle], title, state.used_ties),
            (*kind, title, tuple(state.used_ties)),
        )
        self._plot.show(
            marked.opts(backend=BOKEH, **self._map.opts.get("plot", backend=BOKEH, defaults=False).kwargs),
            kind,
            self._select,
        )

    def _select(self, x: float | None, y: float | None) -> None:
        if x is None or y is None:
            return
        traces, lateral = self.state.traces, Lateral.of(self.state.traces)
        across = across_of(scan := along(self.scan, traces))
        numbers = traces.headers[across]
        place = {across: np.interp(lateral.row_at(x), np.arange(len(traces)), numbers), "time": y / 1e3}
        cell = scan.sel(place, method="nearest")
        rows = np.flatnonzero((numbers >= int(cell[f"{across}_first"])) & (numbers <= int(cell[f"{across}_last"])))
        time = round(float(cell.time_first), 9), round(float(cell.time_last), 9)
        self.state.param.update(time=time, trace_range=(int(rows[0]), int(rows[-1])), horizon=None)
        own = f"{wrapped(float(in_fields_polarity(cell)), 360):+.0f}° ± {float(cell.margin):.0f}°"
        own += "" if cell.resolved else ", unresolved"
        found = f"On its own: {own}. Pooled: {float(cell.field):+.0f}° ± {float(cell.field_margin):.0f}°."
        self._note.object = cards.notice(
            f"Selected {time[0] * 1e3:g} to {time[1] * 1e3:g} ms "
            f"on {lateral.word} {lateral.at(rows[0]):.0f} to {lateral.at(rows[-1]):.0f}",
            [found],
        )
