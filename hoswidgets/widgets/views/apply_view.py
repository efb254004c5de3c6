"""Use a wavelet: edit it by hand, preview the corrected section, and export it all."""

import warnings
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import panel as pn

from ...filters.compensation import gain_above_noise
from ...filters.design import COMPENSATE
from ...filters.editing import Edits
from ...filters.intent import ties_in
from ...plots import sketches, wavelets
from ...plots.colours import GREY, ORANGE
from ...plots.patches import NumberBox
from ...survey.scan_words import field_in_words
from ...values.checks import Array, InputError
from ...values.estimate import Estimate
from ...values.numbering import Lateral
from ..plumbing.jobs import Job
from ..plumbing.layout import FIELD, button, column, fills, fold, folded, row, unfold, with_sidebar
from ..plumbing.live import LivePlot
from ..plumbing.view import View
from ..plumbing.wording import on_screen
from ..state import ANSWERS
from .correction import OPERATIONS, Correction
from .estimate_views import CodeView
from .exports import Exports
from .preview import MODES, Preview
from .verdicts import Banner

_SCAN = "The scan's field"
_BY_SCAN = """# The code above is for one estimate. Apply now uses the scan's field instead, which is made like this,
# with the window and the width of the Scan page, and as anchors the seafloor and the ties that it was given:
# hw.apply(path, hw.scan(path, window=..., width=..., anchors=[...]), "corrected.sgy")
"""
_FOR_SPECTRA = 60  # traces
_INPUTS = (*ANSWERS, "edits", "traces", "scan", "stale", "combined_stale", "time", "trace_range", "borrow")


class ApplyView(View):
    """Before and after, a wavelet's edits by hand, and the downloads."""

    def _build(self) -> Any:
        state, slider, number = self.state, pn.widgets.IntSlider, NumberBox
        self._source = pn.widgets.Select(label="Wavelet from", **FIELD)
        self._borrow = self._bind(pn.widgets.Checkbox(label="Use it on these other data", **FIELD), "borrow")
        self._operation = pn.widgets.Select(label="Correction", options=list(OPERATIONS), **FIELD)
        self._hands = {
            "rotate": (slider(label="Rotate (°)", start=-180, end=180, **FIELD), 1),
            "shift": (slider(label="Shift (ms)", start=-60, end=60, **FIELD), 1e3),
            "taper": (slider(label="Taper (%)", start=0, end=100, step=5, **FIELD), 100),
            "zero_phase": (pn.widgets.Checkbox(label="Start from zero phase", **FIELD), 1),
            "flip": (pn.widgets.Checkbox(label="Flip polarity", align="center", **FIELD), 1),
        }
        self._noise = number(label="Wiener noise level", value=0.01, start=1e-9, end=100, step=0.005, **FIELD)
        self._sparsity = number(label="Sparsity", value=0.03, start=1e-4, end=0.99, step=0.01, **FIELD)
        self._q = number(label="Q to undo", value=None, placeholder="as measured", step=10, **FIELD)
        self._limit = number(label="Gain limit (dB)", value=None, start=0, step=5, **FIELD)
        self._reversed = pn.widgets.Checkbox(label="Output a rise in impedance as a trough", **FIELD)
        self._moved = pn.widgets.Checkbox(label="Also apply the tie's time shift", **FIELD)
        self._mode = pn.widgets.RadioButtonGroup(options=list(MODES), **FIELD)
        self._banner, self._preview, self._wavelet_plot = Banner(state), Preview(), LivePlot(least=0)
        self._spectra = {half: LivePlot(least=0, css_classes=["spectra"]) for half in ("Early", "Late")}
        self._exports, self._syncing = Exports(state, self._correction), False
        rotate, shift, taper, zero_phase, flip = (widget for widget, _ in self._hands.values())
        self._of_q = row(self._q, self._limit)
        self._by_hand = column(
            zero_phase,
            rotate,
            folded(
                "More edits by hand",
                shift,
                taper,
                row(flip, button("Undo edits", lambda: state.param.update(edits=state.first_edits), width=96)),
            ),
        )
        self._follow(self._propose_a_limit, "traces")
        self._follow(self._describe, *_INPUTS)
        request = self._follow_while_active(self._draw, *_INPUTS)
        self._mode.param.watch(request, "value")
        self._source.param.watch(lambda event: None if self._syncing else state.param.update(chosen=event.new), "value")
        for widget in (self._operation, self._noise, self._sparsity, self._q, self._limit, self._reversed, self._moved):
            widget.param.watch(lambda _: self._describe(), "value")
            widget.param.watch(request, "value")
        for widget, _ in self._hands.values():
            widget.param.watch(self._edited, "value")
        advanced = folded("Advanced", self._reversed, self._moved, self._noise, self._sparsity)
        controls = [
            self._source,
            self._borrow,
            self._operation,
            self._of_q,
            self._mode,
            advanced,
            self._by_hand,
            self._exports.layout,
            unfolding := fold("Python code", code := fills(CodeView(state, chosen=True), parts=1.5)),
        ]
        self._follow(lambda: unfold(unfolding, code) if state.page == "Code" else None, "page")
        small = (each.pane for each in (self._wavelet_plot, *self._spectra.values()))
        below = fills(*small, across=True, styles={"flex": "0 0 clamp(136px, 22%, 220px)"})
        return with_sidebar(controls, self._banner.layout, code, self._preview.pane, below)

    def _propose_a_limit(self) -> None:
        self._proposed = gain_above_noise(self.state.traces)
        self._limit.placeholder = f"{self._proposed:g} (noise)"

    @property
    def _by_scan(self) -> bool:
        return self.state.chosen == _SCAN and self.state.scan is not None

    @property
    def _foreign(self) -> bool:
        return not self._by_scan and not self.state.belongs(self.state.answer)

    def _correction(self) -> Correction:
        state, answer = self.state, None if self._by_scan else self.state.answer
        if self._foreign and not state.borrow:
            raise InputError(f"{state.whose(answer)} Estimate again, or choose to use it on these data.")
        name = "Zero-phased" if self._by_scan else self._operation.value
        by_wavelet = OPERATIONS[name] != COMPENSATE
        return Correction(
            answer=answer,
            scan=state.scan if self._by_scan else None,
            edits=Edits() if self._by_scan else state.edits,
            name=name,
            borrowed_from=state.data_of(answer) if self._foreign else "",
            stale=answer is not None and state.is_stale(answer) and not self._foreign,
            reverse=by_wavelet and self._reversed.value and getattr(answer, "polarity_resolved", False),
            move=by_wavelet and self._moved.value and bool(ties_in(answer)),
            noise=self._noise.value or 0.01,
            sparsity=self._sparsity.value or 0.03,
            q=self._q.value,
            gain_limit=self._proposed if self._limit.value is None else self._limit.value,
        )

    def _sync(self) -> None:
        state, answer, self._syncing = self.state, self.state.answer, True
        try:
            labels = {state.labelled(label, each): label for label, each in state.choices.items()}
            labels |= {} if state.scan is None else {_SCAN: _SCAN}
            chosen = state.chosen if state.chosen in labels.values() else next(iter(labels.values()), None)
            self._source.param.update(options=labels, value=chosen)
            for name, (widget, scale) in self._hands.items():
                value = getattr(state.edits, name)
                shown = value if isinstance(value, bool) else round(value * scale)
                widget.param.update(value=shown, disabled=answer is None or self._by_scan)
        finally:
            self._syncing = False
        self._borrow.visible, self._operation.disabled = self._foreign, self._by_scan
        self._of_q.visible = OPERATIONS[self._operation.value] == COMPENSATE and not self._by_scan
        self._by_hand.visible = not self._of_q.visible
        self._reversed.disabled = not getattr(answer, "polarity_resolved", False)
        self._moved.disabled = not ties_in(answer)

    def _edited(self, _: Any) -> None:
        if not self._syncing:
            values = {name: widget.value / scale for name, (widget, scale) in self._hands.items()}
            self.state.edits = Edits(**values | {name: bool(values[name]) for name in ("flip", "zero_phase")})

    def _describe(self) -> None:
        """Always of what the downloads hold. It is kept up while the page is hidden, so that none opens out of date."""
        state, answer = self.state, self.state.answer
        self._sync()
        correction, self._filtered, trouble = None, None, list[str]()
        try:
            correction = self._correction()
            with warnings.catch_warnings(record=True) as said:
                warnings.simplefilter("always", UserWarning)
                self._filtered = correction.on(state.traces)
            trouble = [on_screen(each.message) for each in said if correction.operation == COMPENSATE]
        except InputError as error:
            trouble = [on_screen(error)]
        self._exports.renew(correction, self._filtered is not None)
        self._wavelet_plot.pane.visible = correction is not None and correction.answer is not None
        repeatable = correction and self._filtered and isinstance(correction.answer, Estimate)
        path = state.file.source.path and state.as_its_owner_has_it(state.file.source.path)
        state.applying_code = (
            correction.as_code(path, dict(state.file.source.options)) if correction and repeatable else ""
        )
        if self._by_scan:
            state.applying_code = _BY_SCAN
        if correction is None:
            self._banner.say(
                "This wavelet is of other data", trouble, ORANGE, ("Estimate these data", "Evidence", state.weigh)
            )
            return
        lines = [f"⚠ {each}" for each in (*trouble, *correction.cautions())]
        outcome = " ".join([correction.output_polarity(), *correction.remarks()]) if self._filtered else ""
        if correction.scan is not None:
            headline, _, caution = field_in_words(state.scan).partition(". ")
            told = [caution, outcome, "A scan has no report, and no single wavelet."]
            self._banner.say(headline, told, GREY if self._filtered and not caution else ORANGE)
        elif isinstance(answer, Estimate):
            first = [*lines, outcome]
            if self._filtered and correction.operation == COMPENSATE:  # its Q leads, before the long warnings
                which_q, *others = correction.remarks()
                first = [which_q, *lines, correction.output_polarity(), *others]
            self._banner.verdict(answer, first=first, advising=False)
        elif answer is None and not self._filtered:
            self._banner.say("No wavelet yet", ["Press “Estimate wavelet”, or import one under Estimate, Compare."])
        else:
            self._banner.say("An imported wavelet, with no verdict" if answer else correction.name, [*lines, outcome])

    def _draw(self) -> None:
        state, filtered = self.state, self._filtered
        state.jobs.cancel(self.name)
        if filtered is None:  # the banner says why
            self._preview.clear()
            self._draw_spectra(None)
            return
        correction = self._correction()
        if (answer := correction.answer) is not None:
            trusted = getattr(answer, "phase_resolved", None) if not str(state.edits) else None
            self._wavelet_plot.show(wavelets.drawn(sketches.waveform(correction.wavelet(), None, trusted)))

        def show(filtered: Callable[[Any], Array]) -> None:
            name = correction.in_words.partition(",")[0]
            self._preview.show(state.traces, filtered, name, self._mode.value, self._limits())
            self._draw_spectra(filtered if correction.operation != "zero-phase" else None)

        if correction.operation != "sparse":
            show(filtered)
        else:  # too slow to follow a slider
            work = partial(_in_chunks, filtered, len(state.traces))
            state.jobs.start(self.name, "Filtering", work, lambda done: show(done.__getitem__))

    def _draw_spectra(self, filtered: Callable[[Any], Array] | None) -> None:
        """Zero-phasing leaves them as they are, so it has none."""
        for plot in self._spectra.values():
            plot.pane.visible = filtered is not None
        if filtered:
            traces = self.state.traces
            rows = range(0, len(traces), -(-len(traces) // _FOR_SPECTRA))
            live = traces.data[rows].any(axis=0) | ~traces.data[rows].any()
            halves = (np.array_split(each[:, live], 2, axis=1) for each in (traces.data[rows], filtered(rows)))
            for (half, plot), before, after in zip(self._spectra.items(), *halves, strict=True):
                title = f"{half} half, before in grey"
                one_scale = OPERATIONS[self._operation.value] == COMPENSATE
                plot.show(
                    wavelets.drawn(
                        sketches.spectra_before_and_after(before, after, traces.dt, title, one_scale=one_scale)
                    )
                )

    def _limits(self) -> tuple[Any, Any]:
        state = self.state
        rows, pad = np.arange(len(state.traces))[state.rows], 0.5 if len(state.traces) > 8 else 1.5
        picks = state.horizon.times_at(state.traces.headers)[rows] if state.horizon else np.zeros(1)
        times = np.clip(np.add(state.time, [np.nanmin(picks), np.nanmax(picks)]), *state.traces.times[[0, -1]])
        across = Lateral.of(state.traces).at(np.array([rows[0] - pad, rows[-1] + pad]))
        return tuple(across.tolist()), tuple((1e3 * times).tolist())


def _in_chunks(filtered: Callable[[Any], Array], count: int, job: Job) -> Array:
    done: list[Array] = []
    for first in range(0, count, 16):
        job.report(first / count)
        done.append(filtered(slice(first, first + 16)))
    return np.vstack(done)
