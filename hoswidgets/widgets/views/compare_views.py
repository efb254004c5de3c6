"""Estimates against each other: across methods, and across the line."""

from pathlib import Path
from typing import Any

import numpy as np
import panel as pn

from ...io.options import READING
from ...io.paths import PathLike
from ...io.saved.estimates import load_estimate
from ...io.wavelets import load_wavelet
from ...methods.registry import ALL_METHODS
from ...plots import cards, scans, sections, wavelets
from ...plots.style import BOKEH
from ...run.estimation import iterate
from ...survey.scan_words import field_in_words
from ...values.checks import InputError
from ...values.estimate import Estimate
from ...values.numbering import Lateral
from ...values.tie import Tie
from ..plumbing.choosing import Chooser
from ..plumbing.fields import Fields
from ..plumbing.jobs import Job
from ..plumbing.layout import FIELD, SMALL, button, fills, folded, heading, hint, row, scrolling, with_sidebar, words
from ..plumbing.live import LivePlot, plot_pane
from ..plumbing.view import View
from ..plumbing.wording import on_screen
from ..state import ANSWERS

_IMPORT = "Import a wavelet"


class CompareView(View):
    """Kept runs and imported wavelets, with their spectra and a table. Wavelet files are sought under `root`."""

    def __init__(self, state: Any = None, *, root: PathLike = ".", **params: Any) -> None:
        self._root = root
        super().__init__(state, **params)

    def _build(self) -> Any:
        state, names = self.state, {each.label: name for name, each in ALL_METHODS.items()}
        self._methods = pn.widgets.CheckBoxGroup(options=names, value=["inversion", "kurtosis", "zero-phase"], **FIELD)
        keep = button("Keep the current result", state.keep, margin=(8, 6, 3, 6))
        self._follow(lambda: keep.param.update(disabled=not isinstance(state.answer, Estimate)), *ANSWERS)
        self._chooser = Chooser(state, self._root, None, "wavelet", self._import)
        self._reading = Fields({name: READING[name] for name in ("dt", "t0", "columns", "decimal")})
        self._panes, self._table = [plot_pane(2.2, 260), plot_pane(), plot_pane()], words(css_classes=["comparison"])
        self._plots = fills(self._panes[0], fills(*self._panes[1:]), across=True, parts=2.6)
        self._follow_while_active(self._draw, "kept", "imported")
        importing = [
            self._chooser.listing,
            button("Import", self._import_chosen),
            self._chooser.dropper,
            *self._reading.widgets.values(),
        ]
        controls = [
            keep,
            button("Clear", lambda: state.param.update(kept={}, imported={})),
            folded(_IMPORT, *importing),
            heading("Methods"),
            button("Run and keep these", self._run),
            self._methods,
        ]
        return with_sidebar(controls, self._plots, scrolling(self._table))

    def _import_chosen(self) -> None:
        with self._reporting():
            if path := self._chooser.chosen():
                self._import(path)

    def _import(self, path: Path) -> None:
        state = self.state
        try:
            if path.suffix.lower() == ".json":
                state.keep(load_estimate(path))
            else:
                state.imported = state.imported | {path.name: load_wavelet(path, **self._reading.values)}
        except InputError as error:
            state.error = self._reading.advice(error, _IMPORT)
        else:
            state.error = ""
            self._reading.show({})

    def _run(self) -> None:
        state, names, options = self.state, list(self._methods.value), self.state.options
        common = {name: value for name, value in state.settings.items() if name not in ("method", "options")}

        def work(job: Job) -> tuple[list[Estimate], list[str]]:
            results, failures = [], []
            for done, name in enumerate(names):
                try:
                    for _ in (
                        run := iterate(line if name == "seafloor" else window, name, **common, **options.get(name, {}))
                    ):
                        job.report(done / len(names))
                    results.append(run.result)
                    _ = results[-1].verdict  # assessed here, off the page's thread
                except InputError as error:
                    failures.append(f"{ALL_METHODS[name].label}: {on_screen(error)}")
            return results, failures

        def done(outcome: tuple[list[Estimate], list[str]]) -> None:
            if outcome[0]:
                state.keep(*outcome[0])
            state.error = " ".join(outcome[1])

        with self._reporting():
            window, line, state.error = state.window, state.traces.select(traces=state.rows), ""
            state.jobs.start(self.name, "Comparing", work, done)

    def _draw(self) -> None:
        kept = self.state.kept
        own = {label: result.wavelet for label, result in kept.items()} | self.state.imported
        self._plots.visible = bool(own)
        if not own:
            self._table.object = hint(
                "Keep results here to overlay them. Methods that agree are some comfort; windows that agree are more."
            )
            return
        first, unresolved = (
            next(iter(own.values())),
            {label for label, result in kept.items() if not result.phase_resolved},
        )
        aligned = {label: wavelet.aligned_with(first) for label, wavelet in own.items()}
        for pane, showing in zip(self._panes, ("time", "amplitude", "phase"), strict=True):
            pane.object = wavelets.overlay(aligned, unresolved, None, None, showing)
        rows = [["Run", "Phase", "Margin", "Verdict", "Frequency", "Band", "Match to first", "Notes"]]
        for label, wavelet in own.items():
            phase = cards.phase_cells(kept[label]) if label in kept else [f"{round(wavelet.phase):+d}°", "", "imported"]
            notes = ", ".join(each.code.replace("-", " ") for each in kept[label].diagnostics) if label in kept else ""
            band = "{:.3g}–{:.3g} Hz".format(*wavelet.bandwidth)
            rows.append(
                [label, *phase, f"{wavelet.dominant_frequency:.3g} Hz", band, f"{wavelet.similarity(first):.3f}", notes]
            )
        self._table.object = cards.grid(rows)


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
            LivePlot(least=380, css_classes=["phase-map"]),
            words(css_classes=["scan-note"], height=62, styles={"flex": "none"}),
        )
        self._variable.param.watch(
            self._follow_while_active(self._draw, "scan", "traces", "time", "trace_range"), "value"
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
        return with_sidebar([*controls, about], self._note, self._plot.pane)

    @property
    def scan(self) -> Any:
        return self.state.scan

    def _run(self) -> None:
        state, window, width = self.state, (self._window.value or 0) / 1e3, self._width.value
        traces, members = (
            state.traces,
            state.combined.details["members"] if state.combined and not state.combined_stale else (),
        )
        anchors = [
            each
            for each in (*members, *state.ties.values())
            if isinstance(each, Estimate) and each.evidence.signed and each.evidence.ruled_out
        ]
        anchors = [
            each for each in anchors if not isinstance(each, Tie) or each in state.ties.values()
        ] * self._anchored.value

        def work(job: Job) -> Any:
            from ...survey.scanning import scan  # Dask and xarray take a second to import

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
            return
        rows = np.arange(len(state.traces))[state.rows]
        edge = sections.window_edge(
            rows, np.full(len(rows), np.nan if state.horizon else state.time[0]), np.ptp(state.time)
        )
        if (kind := (id(scan), self._variable.value)) != getattr(self, "_kind", None):
            self._kind, self._map = kind, scans.scan_map(scan, self._variable.value, None, state.traces)
        marked = self._map * sections.lines_on(state.traces, [(*edge, "#111111")])
        self._plot.show(
            marked.opts(backend=BOKEH, **self._map.opts.get("plot", backend=BOKEH, defaults=False).kwargs),
            kind,
            self._select,
        )

    def _select(self, x: float | None, y: float | None) -> None:
        if x is None or y is None:
            return
        traces = self.state.traces
        numbers = traces.headers["trace"]
        cell = self.scan.sel(
            trace=np.interp(Lateral.of(traces).row_at(x), np.arange(len(traces)), numbers),
            time=y / 1e3,
            method="nearest",
        )
        rows = np.flatnonzero((numbers >= int(cell.trace_first)) & (numbers <= int(cell.trace_last)))
        time = round(float(cell.time_first), 9), round(float(cell.time_last), 9)
        self.state.param.update(time=time, trace_range=(int(rows[0]), int(rows[-1])), horizon=None)
        own = f"{float(cell.best_fit):+.0f}° ± {float(cell.margin):.0f}°" + ("" if cell.resolved else ", unresolved")
        found = f"On its own: {own}. Pooled: {float(cell.field):+.0f}° ± {float(cell.field_margin):.0f}°."
        self._note.object = cards.notice(
            f"Selected {time[0] * 1e3:g} to {time[1] * 1e3:g} ms on traces {rows[0]} to {rows[-1]}", [found]
        )
