"""Download the wavelet, a report and the corrected SEG-Y."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import panel as pn

from ...filters.design import COMPENSATE
from ...filters.editing import Edits
from ...io.saved.estimates import estimate_json
from ...io.saved.wavelets import FORMATS, wavelet_bytes
from ...plots import cards
from ...plots.axes import at_level_of
from ...values.checks import InputError
from ...values.estimate import Estimate
from ..plumbing.jobs import Job
from ..plumbing.layout import FIELD, button, column, download, heading
from ..plumbing.wording import as_field, on_screen
from ..state import State
from .correction import STALE, Correction

LARGEST_DOWNLOAD = 300 * 2**20  # bytes; a download passes through the page's own connection


class Exports:
    """`correction` gives what is asked for now, or raises InputError where nothing may be exported."""

    def __init__(self, state: State, correction: Callable[[], Correction]) -> None:
        self._state, self._correction, self._written, self._job = state, correction, Path(), f"export {id(self)}"
        formats = {f"{name} ({suffix})": suffix for suffix, (name, _) in FORMATS.items()}
        self._format = pn.widgets.Select(
            options=formats | {"Whole estimate (.json)": ".json"}, css_classes=["wavelet-format"], **FIELD
        )
        self._wavelet = self._download("Download wavelet", self._wavelet_file)
        self._zero = self._download("Download zero-phase wavelet", partial(self._wavelet_file, zero_phase=True))
        self._report = self._download("Download report", self._report_file)
        self._prepare = button("Prepare corrected SEG-Y", self._write_segy)
        self._segy = self._download("Download corrected SEG-Y", lambda: self._written.read_bytes())
        self._stale = self._unrotated = False
        self._format.param.watch(lambda _: self._rename(), "value")
        self.layout = column(
            heading("Export"), self._prepare, self._segy, self._report, self._format, self._wavelet, self._zero
        )

    def _rename(self) -> None:
        suffix = self._format.value
        self._wavelet.visible = suffix == ".json" or not self._unrotated  # in which case the two are one
        endings = {self._wavelet: f"wavelet{suffix}", self._zero: f"zero-phase{suffix.replace('json', 'csv')}"}
        for widget, ending in (endings | {self._report: "report.html", self._segy: "corrected.sgy"}).items():
            widget.filename = self._state.file_name(f"{'-stale' * self._stale}-{ending}")

    def _download(self, label: str, content: Callable[[], bytes]) -> Any:
        def reported() -> bytes:
            try:
                return content()
            except (InputError, OSError) as error:
                self._state.error = on_screen(error)
                raise

        return download(label, "", reported)

    def renew(self, correction: Correction | None, filters: bool) -> None:
        """Withdraw any SEG-Y that was prepared. `filters` says whether this correction can be applied."""
        self._state.jobs.cancel(self._job)
        answer = correction.answer if correction and correction.scan is None else None
        self._segy.visible, self._prepare.visible, self._prepare.disabled = False, True, not filters
        self._stale = bool(correction and correction.stale)
        self._unrotated = bool(correction and correction.edits.unrotated)
        self._rename()
        self._wavelet.disabled = self._zero.disabled = answer is None
        self._report.disabled = not filters or not isinstance(answer, Estimate)

    def _wavelet_file(self, zero_phase: bool = False) -> bytes:
        correction, suffix = self._correction(), self._format.value
        answer, wavelet = correction.answer, correction.wavelet()
        if zero_phase and not self._unrotated:
            wavelet = Edits(zero_phase=True).applied_to(wavelet)
        if suffix != ".json" or zero_phase:
            return wavelet_bytes(wavelet, suffix.replace("json", "csv"))
        if not isinstance(answer, Estimate) or correction.edits.by_hand:
            raise InputError(
                "A whole estimate holds its verdict, which an edited or imported wavelet lacks. Choose another format."
            )
        borrowed = [f"It was used on other data: {self._state.title}."] if correction.borrowed_from else []
        return estimate_json(
            replace(answer, conditioning=(*answer.conditioning, *borrowed, *[STALE] * correction.stale))
        )

    def _report_file(self) -> bytes:
        from ...plots.report import report  # matplotlib is slow to import

        state, correction = self._state, self._correction()
        if not isinstance(answer := correction.answer, Estimate):
            raise InputError("There is nothing to report yet. Run a method first.")
        before = state.traces.select(traces=state.rows)
        after, (start, end) = before.with_data(correction.on(before)(slice(None))), answer.span
        if correction.operation == COMPENSATE:
            after = after.with_data(at_level_of(before.data, after.data))
        shown = {"time": (start - 0.1, end + 0.1) if start < before.times[-1] and end > before.t0 else None}
        borrowed = [f"{state.whose(answer)} You chose to use it all the same."] if correction.borrowed_from else []
        members = answer.details.get("members", [answer])
        apart = {name: "It has no part in this result." for name, tie in state.used_ties.items() if tie not in members}
        page = report(
            answer,
            before.select(**shown),
            after.select(**shown),
            correction.in_words,
            state.code + state.applying_code,
            replace(correction.wavelet(), name=str(correction.edits).capitalize()) if str(correction.edits) else None,
            data=state.data_of(answer),
            warnings=[*borrowed, *correction.cautions()],
            polarities=[
                "" if borrowed else cards.input_polarity(answer),
                correction.output_polarity(),
                *correction.remarks(),
            ],
            unused={
                name: why
                for name, why in (apart | state.unused_wells).items()
                if not any(each.evidence.source == f"well {name}" for each in members)
            },
            wording=as_field,
            misties=state.misties if "misties" in answer.details else None,
        )
        return page.encode()

    def _write_segy(self) -> None:
        state, file = self._state, self._state.file
        if 4 * file.shape[0] * file.shape[1] > LARGEST_DOWNLOAD:
            state.error = "This file is too large to download. Take the wavelet, and use the command hoswidgets apply."
            return
        try:
            correction = self._correction()
            using, options = correction.arguments()
        except InputError as error:
            state.error = on_screen(error)
            return
        by_trace = correction.scan is not None and "trace" in correction.scan.dims  # of the line on screen
        path, source = state.scratch_file("corrected.sgy"), state.traces if by_trace else file

        def work(job: Job) -> None:
            from ...survey.applying import apply  # xarray takes a second to import

            apply(
                source, correction.marked(using), path, operation=correction.operation, progress=job.report, **options
            )

        def offer(_: None) -> None:
            self._written, self._segy.visible, self._prepare.visible = path, True, False

        state.error = ""
        state.jobs.start(self._job, "Writing SEG-Y", work, offer)
