"""Use a wavelet: edit it by hand, preview the corrected section, and download it, the wavelet and a report."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import panel as pn

from ...filters.clock import Clock
from ...filters.editing import Edits, zero_phase_version
from ...filters.following import TimedFilter, changes_with_time, filter_for
from ...filters.intent import ties_in
from ...filters.varying import VaryingZeroPhase
from ...io.saved.estimates import estimate_json
from ...io.saved.wavelets import FORMATS, wavelet_bytes
from ...plots import cards, wavelets
from ...plots.colours import GREY, ORANGE
from ...survey.scan_words import field_in_words
from ...values.checks import Array, InputError
from ...values.estimate import Estimate
from ...values.numbering import Lateral
from ...values.traces import Traces
from ...values.wavelet import Wavelet
from ..plumbing.jobs import Job
from ..plumbing.layout import FIELD, button, download, fills, folded, heading, row, with_sidebar
from ..plumbing.live import LivePlot
from ..plumbing.view import View
from ..plumbing.wording import on_screen
from ..state import ANSWERS
from .preview import MODES, Preview
from .verdicts import Banner

_OPERATIONS = {"Zero-phased": "zero-phase", "Wiener-deconvolved": "wiener", "Sparse spikes": "sparse"}
_SCAN = "The scan's field"
_LARGEST_DOWNLOAD = 300 * 2**20  # bytes; a download passes through the page's own connection


class ApplyView(View):
    """Before and after, a wavelet's edits by hand, and the downloads."""

    def _build(self) -> Any:
        state, slider = self.state, pn.widgets.IntSlider
        self._source = pn.widgets.Select(label="Wavelet from", **FIELD)
        self._operation = pn.widgets.Select(label="Correction", options=list(_OPERATIONS), **FIELD)
        self._hands = {
            "rotate": (slider(label="Rotate (°)", start=-180, end=180, **FIELD), 1),
            "shift": (slider(label="Shift (ms)", start=-60, end=60, **FIELD), 1e3),
            "taper": (slider(label="Taper (%)", start=0, end=100, step=5, **FIELD), 100),
            "flip": (pn.widgets.Checkbox(label="Flip polarity", align="center", **FIELD), 1),
        }
        self._noise = pn.widgets.FloatInput(
            label="Wiener noise level", value=0.01, start=1e-9, end=100, step=0.005, **FIELD
        )
        self._sparsity = pn.widgets.FloatInput(label="Sparsity", value=0.03, start=1e-4, end=0.99, step=0.01, **FIELD)
        self._reversed = pn.widgets.Checkbox(label="A rise in impedance is a trough", **FIELD)
        self._moved = pn.widgets.Checkbox(label="Also apply the tie's time shift", **FIELD)
        self._mode = pn.widgets.RadioButtonGroup(options=list(MODES), **FIELD)
        self._banner, self._preview, self._wavelet_plot = Banner(state), Preview(), LivePlot(least=100)
        self._syncing, self._written = False, Path()
        exports = self._exports()
        self._follow(self._sync, *ANSWERS, "edits", "scan")
        request = self._follow_while_active(
            self._refresh, *ANSWERS, "edits", "traces", "scan", "stale", "combined_stale", "time", "trace_range"
        )
        # Cleared on leaving, so that it opens on the window again.
        self.param.watch(lambda event: request() if event.new else self._preview.clear(), "active")
        self._source.param.watch(lambda event: None if self._syncing else state.param.update(chosen=event.new), "value")
        for widget in (self._operation, self._noise, self._sparsity, self._reversed, self._moved, self._mode):
            widget.param.watch(request, "value")
        for widget, _ in self._hands.values():
            widget.param.watch(self._edited, "value")
        rotate, shift, taper, flip = (widget for widget, _ in self._hands.values())
        undo = button("Undo edits", lambda: state.param.update(edits=Edits()), width=96)
        advanced = folded("Advanced", self._reversed, self._moved, self._noise, self._sparsity)
        controls = [
            self._source,
            self._operation,
            self._mode,
            advanced,
            heading("By hand"),
            rotate,
            shift,
            taper,
            row(flip, undo),
            *exports,
        ]
        top = fills(
            fills(self._banner.layout, parts=4), self._wavelet_plot.pane, across=True, styles={"flex": "0 0 108px"}
        )
        return with_sidebar(controls, top, self._preview.pane)

    def _exports(self) -> list[Any]:
        formats = {f"{name} ({suffix})": suffix for suffix, (name, _) in FORMATS.items()} | {
            "Whole estimate (.json)": ".json"
        }
        self._format = pn.widgets.Select(options=formats, css_classes=["wavelet-format"], **FIELD)
        self._wavelet = self._download("Download wavelet", "wavelet.csv", self._wavelet_file)
        self._zero = self._download(
            "Download zero-phase wavelet", "zero-phase.csv", partial(self._wavelet_file, zero_phase=True)
        )
        self._report = self._download("Download report", "wavelet-report.html", self._report_file)
        self._prepare = button("Prepare corrected SEG-Y", self._write_segy)
        self._segy = self._download("Download corrected SEG-Y", "corrected.sgy", lambda: self._written.read_bytes())

        def rename(event: Any) -> None:
            self._wavelet.filename, self._zero.filename = (
                f"wavelet{event.new}",
                f"zero-phase{event.new.replace('json', 'csv')}",
            )

        self._format.param.watch(rename, "value")
        return [heading("Export"), self._format, self._wavelet, self._zero, self._report, self._prepare, self._segy]

    def _download(self, label: str, filename: str, content: Callable[[], bytes]) -> Any:
        def reported() -> bytes:
            try:
                return content()
            except (InputError, OSError) as error:
                self.state.error = on_screen(error)
                raise

        return download(label, filename, reported)

    @property
    def _by_scan(self) -> bool:
        return self.state.chosen == _SCAN and self.state.scan is not None

    def _sync(self) -> None:
        state, self._syncing = self.state, True
        try:
            labels = [*state.choices, *[_SCAN] * (state.scan is not None)]
            self._source.param.update(
                options=labels, value=state.chosen if state.chosen in labels else next(iter(labels), None)
            )
            for name, (widget, scale) in self._hands.items():
                value = getattr(state.edits, name)
                widget.param.update(
                    value=value if name == "flip" else round(value * scale),
                    disabled=state.answer is None or self._by_scan,
                )
        finally:
            self._syncing = False

    def _edited(self, _: Any) -> None:
        if not self._syncing:
            self.state.edits = Edits(
                **{
                    name: widget.value if name == "flip" else widget.value / scale
                    for name, (widget, scale) in self._hands.items()
                }
            )

    def _edited_wavelet(self) -> Wavelet:
        """As it is exported, named after its verdict."""
        answer = self.state.answer
        if answer is None:
            raise InputError("There is no wavelet yet. Run a method first.")
        return self.state.edits.applied_to(answer.labelled_wavelet() if isinstance(answer, Estimate) else answer)

    def _applied(self) -> tuple[Any, dict[str, Any]]:
        """What to apply, and the `polarity` and `shift` to go with it. An edited wavelet has both in it already."""
        answer, ties = self.state.answer, ties_in(self.state.answer)
        reverse, move = self._reversed.value and not self._reversed.disabled, bool(ties and self._moved.value)
        if isinstance(answer, Estimate) and not str(self.state.edits):
            return answer, {"polarity": "reversed" if reverse and answer.polarity_resolved else None, "shift": move}
        wavelet = self._edited_wavelet()
        wavelet = replace(wavelet, t0=wavelet.t0 + (sum(each.shift for each in ties) / len(ties) if move else 0))
        return wavelet.flipped() if reverse else wavelet, {}

    @property
    def _levels(self) -> dict[str, Any]:
        return {"noise": self._noise.value or 0.01, "sparsity": self._sparsity.value or 0.03}

    def _filter(self, traces: Traces) -> Callable[[Any], Array]:
        """From some rows to those traces, corrected."""
        run: TimedFilter
        if self._by_scan:
            run = VaryingZeroPhase(self.state.scan, traces.dt, traces.times, traces.source)
        else:
            given, meant = self._applied()
            run = filter_for(_OPERATIONS[self._operation.value], given, Clock.of(traces), **meant, **self._levels)
        precision = np.float64 if self._by_scan else np.float32
        return lambda rows: run(
            traces.data[rows].astype(precision), {name: values[rows] for name, values in traces.headers.items()}
        )

    @property
    def _treatment(self) -> str:
        return "Zero-phased" if self._by_scan else str(self._operation.value)

    def _refresh(self) -> None:
        state, answer = self.state, self.state.answer
        state.jobs.cancel(self.name, f"{self.name} file")
        self._segy.visible, self._prepare.visible, self._operation.disabled = False, True, self._by_scan
        self._wavelet.disabled = self._zero.disabled = answer is None or self._by_scan
        self._report.disabled, self._prepare.disabled = (
            not isinstance(answer, Estimate) or self._by_scan,
            answer is None and not self._by_scan,
        )
        self._reversed.disabled, self._moved.disabled = (
            not getattr(answer, "polarity_resolved", False),
            not ties_in(answer),
        )
        self._describe()
        try:
            filtered, traces = self._filter(state.traces), state.traces
        except InputError:  # the banner says why
            self._preview.clear()
            self._prepare.disabled = True
            return
        show = partial(self._preview.show, traces, name=self._treatment, mode=self._mode.value, limits=self._limits())
        if self._treatment != "Sparse spikes":
            show(filtered)
        else:  # too slow to follow a slider
            state.jobs.start(
                self.name, "Filtering", partial(_in_chunks, filtered, len(traces)), lambda done: show(done.__getitem__)
            )

    def _limits(self) -> tuple[Any, Any]:
        state = self.state
        rows, pad = np.arange(len(state.traces))[state.rows], 0.5 if len(state.traces) > 8 else 1.5
        picks = state.horizon.times_at(state.traces.headers)[rows] if state.horizon else np.zeros(1)
        times = np.clip(np.add(state.time, [np.nanmin(picks), np.nanmax(picks)]), *state.traces.times[[0, -1]])
        return tuple(Lateral.of(state.traces).at(np.array([rows[0] - pad, rows[-1] + pad])).tolist()), tuple(
            (1e3 * times).tolist()
        )

    def _describe(self) -> None:
        """Always of what the downloads hold, whichever step is being replayed."""
        state, answer = self.state, self.state.answer
        self._wavelet_plot.pane.visible = answer is not None and not self._by_scan
        if self._by_scan:
            self._banner.show(
                cards.notice(field_in_words(state.scan), [], GREY if state.scan.field_resolved.any() else ORANGE)
            )
            return
        if answer is None:
            self._banner.show(cards.notice("No wavelet yet", ["Estimate one, or import one under Compare."]))
            return
        trusted = answer.phase_resolved if isinstance(answer, Estimate) and not str(state.edits) else None
        self._wavelet_plot.show(wavelets.thumbnail(self._edited_wavelet(), trusted))
        stale = (answer is state.result and state.stale) or (answer is state.combined and state.combined_stale)
        lines = [f"⚠ Edited by hand: {state.edits}. The verdict is for the wavelet before that."] * bool(
            str(state.edits)
        )
        lines += ["⚠ The inputs have changed since this was estimated."] * stale
        if not isinstance(answer, Estimate):
            self._banner.show(cards.notice("An imported wavelet, with no verdict", lines))
            return
        if changes_with_time(answer):
            lines.append(
                f"⚠ The edited wavelet is that of {answer.time * 1e3:.0f} ms, and is applied unchanged at all times."
                if str(state.edits)
                else "The correction follows the wavelet as it changes with time."
            )
        if ties := ties_in(answer):
            late = np.mean([each.shift for each in ties]) * 1e3
            lines.append(f"The tie's time shift of {late:+.1f} ms is {'' if self._moved.value else 'not '}applied.")
        lines += ["⚠ Correcting by an unresolved phase may make the data worse."] * (not answer.phase_resolved)
        self._banner.show(cards.verdict(answer, first=lines), answer)

    def _wavelet_file(self, zero_phase: bool = False) -> bytes:
        answer, suffix = self.state.answer, self._format.value
        if suffix != ".json" or zero_phase:
            wavelet = self._edited_wavelet()
            return wavelet_bytes(zero_phase_version(wavelet) if zero_phase else wavelet, suffix.replace("json", "csv"))
        if not isinstance(answer, Estimate) or str(self.state.edits):
            raise InputError(
                "A whole estimate holds its verdict, which an edited or imported wavelet lacks. Choose another format."
            )
        return estimate_json(answer)

    def _report_file(self) -> bytes:
        from ...plots.report import report  # matplotlib is slow to import

        state, answer, edits = self.state, self.state.answer, self.state.edits
        if not isinstance(answer, Estimate):
            raise InputError("There is nothing to report yet. Run a method first.")
        before = state.traces.select(traces=state.rows)
        after, (start, end) = before.with_data(self._filter(before)(slice(None))), answer.span
        shown = {"time": (start - 0.1, end + 0.1) if start < before.times[-1] and end > before.t0 else None}
        choices = {"polarity reversed": self._reversed, "moved onto the well's times": self._moved}
        treatment = ", ".join(
            [self._treatment, *(words for words, box in choices.items() if box.value and not box.disabled)]
        )
        edited, code = (
            replace(self._edited_wavelet(), name=f"Edited by hand: {edits}") if str(edits) else None,
            state.code,
        )
        return report(answer, before.select(**shown), after.select(**shown), treatment, code, edited).encode()

    def _write_segy(self) -> None:
        state, file = self.state, self.state.file
        if 4 * file.shape[0] * file.shape[1] > _LARGEST_DOWNLOAD:
            state.error = "This file is too large to download. Take the wavelet, and use the command hoswidgets apply."
            return
        path = state.scratch_file("corrected.sgy")
        using, meant = (state.scan, {}) if self._by_scan else self._applied()
        source, options = (
            state.traces if self._by_scan else file,
            {"operation": _OPERATIONS[self._treatment], **meant, **self._levels},
        )

        def work(job: Job) -> None:
            from ...survey.applying import apply  # Dask and xarray take a second to import

            apply(source, using, path, progress=job.report, **options)

        def offer(_: None) -> None:
            self._written, self._segy.visible, self._prepare.visible = path, True, False

        state.error = ""
        state.jobs.start(f"{self.name} file", "Writing SEG-Y", work, offer)


def _in_chunks(filtered: Callable[[Any], Array], count: int, job: Job) -> Array:
    done: list[Array] = []
    for first in range(0, count, 16):
        job.report(first / count)
        done.append(filtered(slice(first, first + 16)))
    return np.vstack(done)
