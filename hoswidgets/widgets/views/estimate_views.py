"""The estimate as it converges: wavelet, cumulant fit, the method's own pictures, the initializers, and code."""

from dataclasses import replace
from functools import partial
from html import escape
from typing import Any

import numpy as np
import panel as pn

from ...methods.registry import USUAL_STARTS, starting_wavelet
from ...plots import cards, evidence, statistics, wavelets
from ...run.preparation import prepare
from ...statistics.cumulants import moment
from ...statistics.threads import one_blas_thread
from ...values.checks import InputError
from ...values.pictures import Curves, Picture, Zeros
from ...values.wavelet import Wavelet
from ..plumbing.fields import start_in_words
from ..plumbing.jobs import Job
from ..plumbing.layout import button, fills, hint, scrolling, share, words
from ..plumbing.live import LivePlot
from ..plumbing.view import View
from ..plumbing.wording import on_screen
from ..state import ANSWERS, WINDOW
from .statistics_view import SliceBrowser
from .verdicts import on_show, truth_for

_STEP = ("steps", "shown")


class WaveletView(View):
    """The wavelet and its spectra, with their uncertainty bands, the misfit at each step, and the evidence."""

    def _build(self) -> Any:
        self._plots = [LivePlot(2, 280, css_classes=["wavelet"]), *(LivePlot() for _ in range(4))]
        first, *others = (plot.pane for plot in self._plots)
        self._row = fills(
            first, fills(*others[:2]), fills(*others[2:]), *self.state.pacer.widgets, across=True, parts=3, least=290
        )
        self._follow_while_active(self._draw, *_STEP, "result")
        self._follow(
            lambda: self._row.param.update(styles=self._row.styles | {"opacity": "0.45" if self.state.stale else "1"}),
            "stale",
        )
        return self._row

    def _draw(self) -> None:
        step, result = on_show(self.state)
        if step is None:
            for plot in self._plots:
                plot.clear()
            return
        waveform, amplitude, phase, misfit, curve = self._plots
        wavelet, truth, resolved = (
            step.wavelet,
            truth_for(self.state, step.wavelet),
            result.phase_resolved if result else None,
        )
        waveform.show(wavelets.waveform(wavelet, result.wavelet_band if result else None, truth, resolved, None))
        amplitude.show(wavelets.amplitude_spectrum(wavelet, truth, None))
        phase.show(wavelets.phase_spectrum(wavelet, result.phase_band if result else None, truth, resolved, None))
        misfit.pane.visible = step.misfit is not None
        if step.misfit is not None:
            misfit.show(
                wavelets.misfit_history([each.misfit for each in self.state.steps], self.state.steps.index(step), None)
            )
        if final := self.state.result:
            curve.show(evidence.curves(final.evidence, None, parts=False), final.evidence.blind)
        else:
            curve.clear()
        self.state.pacer.sent()


class FitView(View):
    """The data's cumulant, the wavelet's moment and their difference, on one colour scale."""

    def _build(self) -> Any:
        self._slices = SliceBrowser("Windowed order-{} cumulant and the wavelet's moment", 190)
        self._slices.slider.param.update(width=150, sizing_mode=None, align="center")
        self._row = fills(self._slices.plot.pane, self._slices.slider, across=True, least=194)
        self._follow_while_active(self._draw, *_STEP)
        return self._row

    def _draw(self) -> None:
        step, run = on_show(self.state)[0], self.state.on_screen
        self._row.visible = bool(step and run and run.fit)
        if step and run and run.fit:
            problem, match = run.fit
            samples, sign = match.scaled(problem.fitted_to_size(step.wavelet))
            data, model = (
                match.cumulant,
                sign * moment(Wavelet(samples, problem.dt), match.order, match.size - 1).values,
            )
            self._slices.show(
                {
                    "Data": data,
                    "Model": replace(data, values=model),
                    "Residual": replace(data, values=data.values - model),
                }
            )


class PicturesView(View):
    """The intermediate results that explain the method. In the z-plane, a click flips a zero."""

    def _build(self) -> Any:
        self._row, self._note = fills(across=True), words(styles={"flex": "none"})
        self._plots: list[LivePlot] = []
        self._drawn: tuple[Picture, ...] = ()
        self._follow_while_active(self._draw, *_STEP)
        return fills(self._note, self._row, least=194)

    def _draw(self) -> None:
        step = on_show(self.state)[0]
        pictures = step.pictures if step else ()
        note = (
            "Click a zero to reflect it in the unit circle."
            if any(isinstance(each, Zeros) for each in pictures)
            else ""
        )
        note = (
            note
            if pictures
            else "This run has no picture of its own. The inversion has one with Trace by trace, under Advanced."
        )
        self._note.param.update(object=hint(note), visible=bool(note))
        if len(pictures) != len(self._plots):
            self._plots, self._drawn = (
                [LivePlot(least=160, css_classes=["picture"], max_width=760) for _ in pictures],
                (),
            )
            self._row.objects = [plot.pane for plot in self._plots]
        drawn, self._drawn = self._drawn, pictures
        for plot, picture in zip(self._plots, pictures, strict=True):
            if picture not in drawn:
                kind = (picture.title, tuple(picture.lines) if isinstance(picture, Curves) else ())
                plot.show(statistics.picture(picture, None), kind, self._flip if isinstance(picture, Zeros) else None)

    def _flip(self, x: float | None, y: float | None) -> None:
        zeros = next((each for each in self._drawn if isinstance(each, Zeros)), None)
        if zeros is None or x is None or y is None or self.state.stale:
            return
        distances = np.abs(statistics.zero_positions(zeros) - complex(x, y))
        if distances.size and distances.min() < 0.2:
            self.state.set_options(flips=tuple(sorted(set(zeros.flipped) ^ {int(distances.argmin())})))
            self.state.run()


class StartsView(View):
    """The inversion's initializers side by side, each with its misfit and a button to start from it."""

    def _build(self) -> Any:
        self._row = scrolling(across=True, least=194)
        self._follow_while_active(self._compute, *WINDOW, "length", "conditioning")
        return self._row

    def _compute(self) -> None:
        self._row.objects = []
        try:
            window, settings = self.state.window, self.state.settings
        except InputError as error:
            self.state.error = on_screen(error)
            return

        @one_blas_thread
        def work(job: Job) -> dict[str, str]:
            problem, previews = prepare(window, settings["length"], settings["conditioning"]).problem, {}
            for done, name in enumerate(USUAL_STARTS):
                job.report(done / len(USUAL_STARTS))
                try:
                    wavelet = starting_wavelet(name, problem)
                except InputError as error:
                    previews[name] = hint(on_screen(error))
                    continue
                chart = cards.wavelet_chart(wavelet.standardised(), size=(140, 112))
                label = f'<div style="height:32px;font-size:12px;line-height:1.25"><b>{start_in_words(name)}</b></div>'
                previews[name] = f"{label}misfit {problem.match(4).misfit(wavelet.amplitudes):.3f}<br>{chart}"
            return previews

        self.state.jobs.start(self.name, "Previewing initializers", work, self._show)

    def _show(self, previews: dict[str, str]) -> None:
        self._row.objects = [
            pn.Column(
                words(html, margin=(3, 0), styles={"text-align": "center"}),
                button("Start here", partial(self._start, name), css_classes=[name]),
                sizing_mode="stretch_width",
                styles=share() | {"min-width": "144px", "max-width": "200px"},
            )
            for name, html in previews.items()
        ]

    def _start(self, name: str) -> None:
        self.state.method = "inversion"
        self.state.set_options(initial=name)
        self.state.run()


class CodeView(View):
    """The Python that repeats the run's result, or with `chosen` the result that Apply uses."""

    def __init__(self, state: Any = None, *, chosen: bool = False, **params: Any) -> None:
        self._chosen = chosen
        super().__init__(state, **params)

    def _build(self) -> Any:
        self._text = words(css_classes=["code"])
        self._follow(self._refresh, *ANSWERS, "edits")
        return scrolling(self._text, least=194)

    def _refresh(self) -> None:
        style = "background:#f4f4f4;padding:10px;white-space:pre-wrap;overflow-wrap:anywhere;user-select:all"
        code = self.state.code if self._chosen or self.state.result is None else self.state.code_of(self.state.result)
        self._text.object = f'<pre style="{style}">{escape(code)}</pre>' if code else hint("Run a method first.")
