"""Estimates against each other: across methods, and across the line."""

from typing import Any

import numpy as np
import panel as pn

from ..methods.registry import METHODS
from ..plots import cards, scans, wavelets
from ..run.estimation import Run
from ..run.preparation import prepare
from ..values.checks import InputError
from ..values.comparison import Comparison
from ..values.estimate import Estimate
from .jobs import Job
from .view import FIELD, LivePlot, View, button, hint, with_sidebar, words, wrapping

_TWO_COLUMNS = ".bk-input-group{display:grid!important;grid-template-columns:1fr 1fr}.bk-input-group label{margin:0}"


class CompareView(View):
    """Kept runs overlaid, with a table."""

    def _build(self) -> Any:
        state = self.state
        self._methods = pn.widgets.CheckBoxGroup(
            options=list(METHODS), value=["inversion", "kurtosis", "zero-phase"], stylesheets=[_TWO_COLUMNS], **FIELD
        )
        keep = button("Keep the current result", state.keep)
        self._follow(lambda: keep.param.update(disabled=state.result is None), "result")
        self._plot, self._table = (LivePlot(420), words(css_classes=["comparison"], styles={"flex": "1 1 420px"}))
        self._follow_while_active(self._draw, "kept")
        controls = [
            keep,
            self._methods,
            button("Run and keep these", self._run),
            button("Clear", lambda: state.param.update(kept={})),
        ]
        return with_sidebar(controls, wrapping(self._plot.pane, self._table))

    def _run(self) -> None:
        state, names = self.state, list(self._methods.value)
        try:
            window, given, options, state.error = state.window, state.settings, state.options, ""
        except InputError as error:
            state.error = str(error)
            return

        def work(job: Job) -> tuple[list[Estimate], list[str]]:
            results, failures = [], []
            for done, method in enumerate(METHODS[name] for name in names):
                try:
                    prepared = prepare(
                        window, given["length"], given["conditioning"], given["seed"], decimate=method.decimates
                    )
                    run = Run(prepared, method, options.get(method.name, {}), given["blue_slope"])
                    for _ in run:
                        job.report(done / len(names))
                    results.append(run.result)
                    _ = results[-1].verdict  # assessed here, off the page's thread
                except InputError as error:
                    failures.append(f"{method.name}: {error}")
            return results, failures

        def done(outcome: tuple[list[Estimate], list[str]]) -> None:
            state.keep(*outcome[0])
            state.error = " ".join(outcome[1])

        if names:
            state.jobs.start(self.name, "Comparing", work, done)

    def _draw(self) -> None:
        kept = self.state.kept
        self._plot.pane.visible = bool(kept)
        if not kept:
            self._table.object = hint(
                "Keep results here to overlay them. Methods that agree are some comfort; windows that agree are more."
            )
            return
        comparison = Comparison(kept)
        unresolved = {name for name, result in kept.items() if not result.phase_resolved}
        self._plot.pane.object = wavelets.overlay(comparison.wavelets, unresolved, height=310)
        self._table.object = cards.table(comparison)


class ScanView(View):
    """A map of the phase along the line. A click on it selects that window."""

    def _build(self) -> Any:
        self.scan: Any = None
        self._window = pn.widgets.IntInput(label="Window (ms)", value=1000, start=50, step=100, **FIELD)
        self._width = pn.widgets.IntInput(label="Width (traces)", value=200, start=1, step=20, **FIELD)
        choices = {"Phase": "phase", "Margin": "margin", "Frequency": "dominant_frequency"}
        self._variable = pn.widgets.RadioButtonGroup(options=choices, **FIELD)
        self._variable.param.watch(lambda _: self._show(self.scan), "value")
        self._plot, self._note = LivePlot(css_classes=["phase-map"]), words(css_classes=["scan-note"])
        self._follow(self._forget, "traces")
        sizes = pn.Row(self._window, self._width, sizing_mode="stretch_width")
        return with_sidebar([sizes, button("Scan the line", self._run), self._variable, self._note], self._plot.pane)

    def _forget(self) -> None:
        self.state.jobs.cancel(self.name)
        self._show(None)

    def _run(self) -> None:
        traces, window, width = self.state.traces, (self._window.value or 0) / 1e3, self._width.value

        def work(job: Job) -> Any:
            from ..survey.scanning import scan  # Dask and xarray take a second to import

            return scan(traces, window=window, width=width, progress=job.report)

        self.state.error = ""
        self.state.jobs.start(self.name, "Scanning", work, self._show)

    def _show(self, scan: Any) -> None:
        self.scan = scan
        self._plot.clear()
        if scan is None:
            self._note.object = hint("A scan estimates in overlapping windows, to show where the phase drifts.")
            return
        self._plot.show(scans.scan_map(scan, self._variable.value, 270), on_click=self._select)
        self._note.object = hint(
            f"Resolved in {int(scan.resolved.sum())} of {scan.resolved.size} windows. Click one to select it."
        )

    def _select(self, x: float | None, y: float | None) -> None:
        if x is None or y is None:
            return
        cell = self.scan.sel(trace=x, time=y / 1e3, method="nearest")
        numbers = self.state.traces.headers["trace"]
        rows = np.flatnonzero((numbers >= int(cell.trace_first)) & (numbers <= int(cell.trace_last)))
        time = round(float(cell.time_first), 9), round(float(cell.time_last), 9)
        self.state.param.update(time=time, trace_range=(int(rows[0]), int(rows[-1])), horizon=None)
        found = f"{float(cell.phase):+.0f}° ± {float(cell.margin):.0f}°" if cell.resolved else "unresolved"
        self._note.object = hint(
            f"Selected {time[0] * 1e3:g} to {time[1] * 1e3:g} ms on traces {rows[0]} to {rows[-1]}: {found}."
        )
