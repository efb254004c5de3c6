"""The phase across the line."""

from typing import Any

import numpy as np
import panel as pn

from ...plots import cards, scans, sections
from ...plots.style import BOKEH
from ...survey.scan_words import field_in_words
from ...values.evidence import wrapped
from ...values.numbering import Lateral
from ...values.tie import Tie
from ..plumbing.jobs import Job
from ..plumbing.layout import FIELD, SMALL, button, fills, heading, hint, row, with_sidebar, words
from ..plumbing.live import LivePlot
from ..plumbing.view import View


class ScanView(View):
    """A map of the phase over the line. A click on it selects that window."""

    def _build(self) -> Any:
        self._window = pn.widgets.IntInput(label="Window (ms)", value=1000, start=50, step=100, **FIELD)
        self._width = pn.widgets.IntInput(label="Width (traces)", value=200, start=1, step=20, **FIELD)
        self._anchored = pn.widgets.Checkbox(label="Anchor on the seafloor and wells", value=True, **FIELD)
        choices = {
            "Pooled phase": "field",
            "Each window's phase": "phase",
            "Each window's margin": "margin",
            "Dominant frequency": "dominant_frequency",
        }
        self._variable = pn.widgets.RadioBoxGroup(options=choices, **FIELD)
        self._plot, self._note = (
            LivePlot(3, 380, css_classes=["phase-map"]),
            words(css_classes=["scan-note"], styles={"flex": "none", "min-height": "56px"}),
        )
        self._profile = LivePlot(least=380, css_classes=["phase-profile"])
        self._variable.param.watch(
            self._follow_while_active(self._draw, "scan", "traces", "time", "trace_range", "ties"), "value"
        )
        self._follow(self._describe, "scan")
        controls = [
            row(self._window, self._width),
            self._anchored,
            button("Scan the line", self._run),
            heading("Show"),
            self._variable,
        ]
        about = words(
            "The pooled phase is one smooth field through all the evidence. It is what Apply uses from a scan.",
            styles=SMALL,
        )
        return with_sidebar([*controls, about], self._note, fills(self._plot.pane, self._profile.pane, across=True))

    @property
    def scan(self) -> Any:
        return self.state.scan

    def _run(self) -> None:
        state, window, width = self.state, (self._window.value or 0) / 1e3, self._width.value
        traces, fresh = state.traces, state.combined and not state.combined_stale
        events = [each for each in (state.combined.details["members"] if fresh else ()) if not isinstance(each, Tie)]
        speaking = [
            each for each in (*events, *state.used_ties.values()) if each.evidence.signed and each.evidence.ruled_out
        ]
        anchors = speaking if self._anchored.value else []

        def work(job: Job) -> Any:
            from ...survey.scanning import scan  # xarray takes a second to import

            return scan(traces, window=window, width=width, anchors=anchors, prior=state.prior, progress=job.report)

        state.error = ""
        state.jobs.start(
            "scan", "Scanning", work, lambda found: state.param.update(scan=found) if traces is state.traces else None
        )

    def _describe(self) -> None:
        if (scan := self.scan) is None:
            self._note.object = hint("A scan estimates in overlapping windows, to show where the phase drifts.")
        else:
            alone = f"Resolved in {int(scan.resolved.sum())} of {scan.resolved.size} windows on their own."
            self._note.object = cards.notice(field_in_words(scan), [f"{alone} Click one to select it."])

    def _draw(self) -> None:
        state, scan = self.state, self.scan
        if scan is None:
            self._plot.clear()
            self._profile.clear()
            return
        rows = np.arange(len(state.traces))[state.rows]
        edge = sections.window_edge(
            rows, np.full(len(rows), np.nan if state.horizon else state.time[0]), np.ptp(state.time)
        )
        if (kind := (id(scan), self._variable.value)) != getattr(self, "_kind", None):
            self._kind, self._map = kind, scans.scan_map(scan, self._variable.value, None, state.traces)
        marked = (
            self._map
            * sections.lines_on(state.traces, [(*edge, "#00A86B")])
            * sections.wells_on(state.traces, state.used_ties)
        )
        lateral, middle = Lateral.of(state.traces), rows[len(rows) // 2]
        title = f"At {lateral.word} {lateral.at(middle):.0f}" + ", and all wells" * bool(state.used_ties)
        self._profile.show(
            scans.against_time(scan, state.traces.headers["trace"][middle], title, state.used_ties),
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
        numbers = traces.headers["trace"]
        cell = self.scan.sel(
            trace=np.interp(lateral.row_at(x), np.arange(len(traces)), numbers),
            time=y / 1e3,
            method="nearest",
        )
        rows = np.flatnonzero((numbers >= int(cell.trace_first)) & (numbers <= int(cell.trace_last)))
        time = round(float(cell.time_first), 9), round(float(cell.time_last), 9)
        self.state.param.update(time=time, trace_range=(int(rows[0]), int(rows[-1])), horizon=None)
        # A window cannot tell polarity, so it takes that of the pooled phase.
        best_fit = wrapped(float(cell.field) + wrapped(float(cell.best_fit - cell.field), 180), 360)
        own = f"{best_fit:+.0f}° ± {float(cell.margin):.0f}°" + ("" if cell.resolved else ", unresolved")
        found = f"On its own: {own}. Pooled: {float(cell.field):+.0f}° ± {float(cell.field_margin):.0f}°."
        self._note.object = cards.notice(
            f"Selected {time[0] * 1e3:g} to {time[1] * 1e3:g} ms "
            f"on {lateral.word} {lateral.at(rows[0]):.0f} to {lateral.at(rows[-1]):.0f}",
            [found],
        )
