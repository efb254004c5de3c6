"""The estimate as it converges: wavelet, cumulant fit, the method's own pictures, and code."""

from functools import partial
from html import escape
from typing import Any

import numpy as np

from ...plots import convergence, evidence, sketches, statistics, wavelets
from ...values.estimate import Estimate
from ...values.pictures import Curves, Picture, Zeros
from ..plumbing.layout import fade, fills, hint, scrolling, words
from ..plumbing.live import LivePlot
from ..plumbing.view import View
from ..state import ANSWERS, State
from .statistics_view import SliceBrowser
from .verdicts import on_show

STEP = ("steps", "shown")


class SpectraView(View):
    """The wavelet's amplitude and phase, with their band, and the evidence."""

    def _build(self) -> Any:
        self._plots = [LivePlot() for _ in range(3)]
        self._row = fills(*(plot.pane for plot in self._plots), across=True, least=170, max_height=420)
        self._follow_while_active(self._draw, *STEP, "result")
        self._follow(lambda: fade(self._row, self.state.stale), "stale")
        return self._row

    def _draw(self) -> None:
        (step, result), (amplitude, phase, curve) = on_show(self.state), self._plots
        if step is None:
            amplitude.clear()
            phase.clear()
        else:
            truth = self.state.truth_on_show and self.state.truth_on_show.standardised()
            band, resolved = (result.phase_band, result.phase_resolved) if result else (None, None)
            amplitude.show(wavelets.drawn(sketches.amplitude_spectrum(step.wavelet, truth)))
            phase.show(wavelets.drawn(sketches.phase_spectrum(step.wavelet, band, resolved, truth)))
        draw_evidence(self.state.result, curve)


class WaveletView(View):
    """The wavelet and its spectra, with their uncertainty bands, the misfit at each step, and the evidence."""

    def _build(self) -> Any:
        self._wavelet, self._misfit = LivePlot(2, 180, css_classes=["wavelet"]), LivePlot()
        spectra = SpectraView(self.state, active=self.active)
        self.param.watch(lambda event: spectra.param.update(active=event.new), "active")
        top = fills(self._wavelet.pane, self._misfit.pane, *self.state.pacer.widgets, across=True, parts=1.3)
        self._follow_while_active(self._draw, *STEP, "result")
        self._follow(lambda: fade(top, self.state.stale), "stale")
        return fills(top, spectra, least=400)

    def _draw(self) -> None:
        draw_run(self.state, self._wavelet, self._misfit)


def draw_evidence(result: Estimate | None, plot: LivePlot) -> None:
    if result is None:
        plot.clear()
    else:
        plot.show_once(result, lambda: evidence.curves(result.evidence, None, parts=False))


def draw_run(state: State, wavelet: LivePlot, misfit: LivePlot) -> None:
    (step, result), rival = on_show(state), state.rival_steps
    band, resolved = (result.wavelet_band, result.phase_resolved) if result and state.mode != "paused" else (None, None)
    sketch = convergence.wavelet_sketch(state.steps, state.shown, state.truth_on_show, rival, band, resolved)
    wavelet.show(wavelets.drawn(sketch))
    misfit.pane.visible = step is None or step.misfit is not None
    if misfit.pane.visible:
        misfit.show(wavelets.drawn(convergence.misfit_sketch(state.steps, state.shown, rival)))
    state.pacer.sent()


class FitView(View):
    """The data's cumulant, the wavelet's moment and their difference, on one colour scale.

    If `bare`, its `slider` is left for the page to place.
    """

    def __init__(self, state: Any = None, *, bare: bool = False, **params: Any) -> None:
        self._bare = bare
        super().__init__(state, **params)

    def _build(self) -> Any:
        self._slices = SliceBrowser("Windowed order-{} cumulant and the wavelet's moment", 150)
        self.slider = self._slices.slider
        self.slider.param.update(width=104, sizing_mode=None, align="center", margin=(0, 10, 0, 6))
        beside, least = ([], 150) if self._bare else ([self.slider], 240)
        self._row = fills(self._slices.plot.pane, *beside, across=True, parts=1.1, least=least)
        self._follow_while_active(self._draw, *STEP)
        self._follow(lambda: fade(self._row, self.state.stale), "stale")
        return self._row

    def _draw(self) -> None:
        step, run = on_show(self.state)[0], self.state.on_screen
        fit = run.fit if step and run else None
        self._row.visible = self.slider.visible = fit is not None
        if step and fit:
            self._slices.show(partial(fit.planes, step.wavelet), fit.order, fit.dt, fit.reach)


class PicturesView(View):
    """The intermediate results that explain the method. In the z-plane, a click flips a zero."""

    def _build(self) -> Any:
        self._row, self._note = fills(across=True), words(styles={"flex": "none"})
        self._whole = fills(self._note, self._row, least=280, parts=1.4)
        self._plots: list[LivePlot] = []
        self._drawn: tuple[Picture, ...] = ()
        self._follow_while_active(self._draw, *STEP)
        return self._whole

    def _draw(self) -> None:
        step = on_show(self.state)[0]
        pictures = step.pictures if step else ()
        flippable = any(isinstance(each, Zeros) for each in pictures)
        note = "Click a zero to reflect it in the unit circle." if flippable else "" if step else "Run a method first."
        self._note.param.update(object=escape(note), visible=bool(note))
        self._whole.visible = bool(note or pictures)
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
        return scrolling(self._text, least=120 if self._chosen else 194)

    def _refresh(self) -> None:
        style = "background:#f4f4f4;padding:10px;white-space:pre-wrap;overflow-wrap:anywhere;user-select:all"
        state = self.state
        code = state.code if self._chosen or state.result is None else state.code_of(state.result)
        code += state.applying_code if self._chosen and code else ""
        self._text.object = f'<pre style="{style}">{escape(code)}</pre>' if code else hint("Run a method first.")
