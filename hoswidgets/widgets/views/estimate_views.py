"""The estimate as it converges: wavelet, cumulant fit, the method's own pictures, and code."""

from dataclasses import replace
from html import escape
from typing import Any

import numpy as np

from ...plots import evidence, statistics, wavelets
from ...plots.axes import PhaseAxis
from ...statistics.cumulants import moment
from ...values.pictures import Curves, Picture, Zeros
from ...values.wavelet import Wavelet
from ..plumbing.layout import fade, fills, hint, scrolling, share, words
from ..plumbing.live import LivePlot
from ..plumbing.view import View
from ..state import ANSWERS
from .statistics_view import SliceBrowser
from .verdicts import on_show, truth_for

_STEP = ("steps", "shown")
_PERIODS_SHOWN = 1.5  # of lag each way, beyond which a wavelet's fourth moment has all but died


class WaveletView(View):
    """The wavelet and its spectra, with their uncertainty bands, the misfit at each step, and the evidence."""

    def _build(self) -> Any:
        self._plots = [LivePlot(2, 180, css_classes=["wavelet"]), *(LivePlot() for _ in range(4))]
        first, *others = (plot.pane for plot in self._plots)
        self._pairs = fills(*others[:2]), fills(*others[2:])
        self._row = fills(first, *self._pairs, *self.state.pacer.widgets, across=True, parts=3, least=290)
        self._follow_while_active(self._draw, *_STEP, "result")
        self._follow(lambda: fade(self._row, self.state.stale), "stale")
        return self._row

    def make_room(self, low: bool) -> None:
        """Where it is `low`, all plots lie in one row."""
        for pair in self._pairs:
            pair.styles = pair.styles | {"flex-direction": "row" if low else "column"} | share(2.2 if low else 1)
        self._row.styles = self._row.styles | share(2 if low else 3) | {"min-height": "190px" if low else "290px"}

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
        earlier = [each.wavelet for each in self.state.steps[: self.state.steps.index(step)]]
        waveform.show(
            wavelets.waveform(wavelet, result.wavelet_band if result else None, truth, resolved, None, earlier)
        )
        amplitude.show(wavelets.amplitude_spectrum(wavelet, truth, None))
        phase.show(wavelets.phase_spectrum(wavelet, result.phase_band if result else None, truth, resolved, None))
        misfit.pane.visible = step.misfit is not None
        if step.misfit is not None:
            misfit.show(
                wavelets.misfit_history([each.misfit for each in self.state.steps], self.state.steps.index(step), None)
            )
        if final := self.state.result:
            curve.show(evidence.curves(final.evidence, None, parts=False), PhaseAxis.of(final.evidence))
        else:
            curve.clear()
        self.state.pacer.sent()


class FitView(View):
    """The data's cumulant, the wavelet's moment and their difference, on one colour scale."""

    def _build(self) -> Any:
        self._slices = SliceBrowser("Windowed order-{} cumulant and the wavelet's moment", 190)
        self._slices.slider.param.update(width=110, sizing_mode=None, align="center")
        self._row = fills(self._slices.plot.pane, self._slices.slider, across=True, least=194)
        self._follow_while_active(self._draw, *_STEP)
        self._follow(lambda: fade(self._row, self.state.stale), "stale")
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
                },
                reach=round(_PERIODS_SHOWN / self.state.steps[0].wavelet.dominant_frequency / problem.dt),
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


class CodeView(View):
    """The Python that repeats the run's result, or with `chosen` the result that Apply uses."""

    def __init__(self, state: Any = None, *, chosen: bool = False, **params: Any) -> None:
        self._chosen = chosen
        super().__init__(state, **params)

    def _build(self) -> Any:
        self._text = words(css_classes=["code"])
        self._follow(self._refresh, *ANSWERS, "edits", "applying_code")
        return scrolling(self._text, least=194)

    def _refresh(self) -> None:
        style = "background:#f4f4f4;padding:10px;white-space:pre-wrap;overflow-wrap:anywhere;user-select:all"
        state = self.state
        code = state.code if self._chosen or state.result is None else state.code_of(state.result)
        code += state.applying_code if self._chosen and code else ""
        self._text.object = f'<pre style="{style}">{escape(code)}</pre>' if code else hint("Run a method first.")
