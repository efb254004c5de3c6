"""Use the wavelet: preview the corrected section, and download it, the wavelet and a report."""

import io
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import panel as pn

from ..filters.design import design_filter
from ..io.estimates import estimate_json
from ..io.wavelet_writing import FORMATS, wavelet_bytes
from ..plots import sections
from ..plots.cards import CONVENTION
from ..plots.report import report
from ..values.checks import InputError
from ..values.traces import Traces
from .estimate_views import VerdictView
from .jobs import Job
from .view import FIELD, LivePlot, View, button, folded, with_sidebar, words, wrapping

_OPERATIONS = {"Zero-phased": "zero-phase", "Wiener-deconvolved": "wiener", "Sparse spikes": "sparse"}
_LARGEST_DOWNLOAD = 300 * 2**20  # bytes; a download passes through the page's own connection


class ApplyView(View):
    """Before and after with linked zoom, a polarity flip, and the downloads."""

    def _build(self) -> Any:
        self._operation = pn.widgets.Select(label="Correction", options=list(_OPERATIONS), **FIELD)
        self._flip = pn.widgets.Checkbox(label="Flip polarity", **FIELD)
        self._noise = pn.widgets.FloatInput(label="Wiener noise level", value=0.01, step=0.005, **FIELD)
        self._sparsity = pn.widgets.FloatInput(label="Sparsity", value=0.03, step=0.01, **FIELD)
        formats = {f"{name} ({suffix})": suffix for suffix, (name, _) in FORMATS.items()} | {
            "Whole estimate (.json)": ".json"
        }
        self._format = pn.widgets.Select(label="Wavelet format", options=formats, **FIELD)
        self._wavelet = self._download("Download wavelet", "wavelet.csv", self._wavelet_file)
        self._format.param.watch(lambda event: self._wavelet.param.update(filename=f"wavelet{event.new}"), "value")
        self._report = self._download("Download report", "wavelet-report.html", self._report_file)
        self._prepare = button("Prepare corrected SEG-Y", self._write_segy)
        self._segy = self._download("Download corrected SEG-Y", "corrected.sgy", lambda: self._written.read_bytes())
        self._written = Path()
        self._plot = LivePlot(css_classes=["before-after"])
        self._pair: tuple[Traces, Traces] | None = None
        request = self._follow_while_active(self._preview, "result", "traces")
        for widget in (self._operation, self._flip, self._noise, self._sparsity):
            widget.param.watch(request, "value")
        controls = [
            self._operation,
            self._flip,
            folded("Advanced", self._noise, self._sparsity),
            self._format,
            self._wavelet,
            self._report,
            self._prepare,
            self._segy,
            words(CONVENTION, styles={"font-size": "12px"}),
        ]
        return with_sidebar(controls, VerdictView(self.state), wrapping(self._plot.pane))

    def _download(self, label: str, filename: str, content: Callable[[], bytes]) -> Any:
        def callback() -> io.BytesIO:
            try:
                return io.BytesIO(content())
            except (InputError, OSError) as error:
                self.state.error = str(error)
                raise

        return pn.widgets.FileDownload(label=label, filename=filename, callback=callback, **FIELD)

    @property
    def _levels(self) -> dict[str, Any]:
        return {"noise": self._noise.value, "sparsity": self._sparsity.value}

    def _preview(self) -> None:
        state, result = self.state, self.state.result
        state.jobs.cancel(self.name, f"{self.name} file")
        self._segy.visible, self._prepare.visible, self._report.disabled = False, True, True
        self._wavelet.disabled = self._prepare.disabled = result is None
        if result is None or state.on_screen is None:
            self._plot.clear()
            return
        wavelet = result.wavelet.flipped() if self._flip.value else result.wavelet
        line, window, operation, levels = (
            state.traces,
            state.on_screen.window,
            _OPERATIONS[self._operation.value],
            self._levels,
        )

        def corrected(traces: Traces, job: Job) -> Traces:
            run = design_filter(operation, wavelet, traces.dt, traces.data.shape[1], **levels)
            chunks = np.array_split(traces.data, -(-len(traces) // 16))
            done: list[Any] = []
            for chunk in chunks:
                job.report(len(done) / len(chunks))
                done.append(run(chunk))
            return traces.with_data(np.vstack(done))

        def show(after: tuple[Traces, Traces]) -> None:
            self._pair, self._report.disabled = (window, after[1]), False
            self._plot.show(sections.before_and_after(line, after[0], self._operation.value), line)

        state.jobs.start(self.name, "Filtering", lambda job: (corrected(line, job), corrected(window, job)), show)

    def _wavelet_file(self) -> bytes:
        if self._format.value == ".json":
            return estimate_json(self.state.result)
        wavelet = self.state.result.labelled_wavelet()
        return wavelet_bytes(wavelet.flipped() if self._flip.value else wavelet, self._format.value)

    def _report_file(self) -> bytes:
        if self._pair is None:
            raise InputError("There is nothing to report yet. Run a method first.")
        treatment = self._operation.value + (", polarity flipped" if self._flip.value else "")
        return report(self.state.result, *self._pair, treatment, self.state.code).encode()

    def _write_segy(self) -> None:
        state, file = self.state, self.state.file
        if 4 * file.shape[0] * file.shape[1] > _LARGEST_DOWNLOAD:
            state.error = "This file is too large to download. Take the wavelet, and use the command hoswidgets apply."
            return
        path, result = state.scratch_file("corrected.sgy"), state.result
        options = {"operation": _OPERATIONS[self._operation.value], "flip": self._flip.value, **self._levels}

        def work(job: Job) -> None:
            from ..survey.applying import apply  # Dask and xarray take a second to import

            apply(
                file if file.shape == file.reader.shape else file.read(), result, path, progress=job.report, **options
            )

        def offer(_: None) -> None:
            self._written, self._segy.visible, self._prepare.visible = path, True, False

        state.error = ""
        state.jobs.start(f"{self.name} file", "Writing SEG-Y", work, offer)
