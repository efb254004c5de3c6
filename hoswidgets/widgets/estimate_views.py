"""The estimate as it converges: verdict, wavelet, cumulant fit, the method's own pictures, and code."""

from dataclasses import replace
from functools import partial
from html import escape
from typing import Any

import numpy as np
import panel as pn

from ..methods.registry import starting_wavelet
from ..plots import cards, statistics, wavelets
from ..plots.colours import GREY
from ..run.preparation import prepare
from ..statistics.cumulants import moment
from ..values.checks import InputError
from ..values.estimate import Estimate, Step
from ..values.pictures import Curves, Picture, Zeros
from ..values.wavelet import Wavelet
from .jobs import Job
from .state import WINDOW, State
from .statistics_view import SliceBrowser
from .view import LivePlot, View, button, column, hint, words, wrapping

_STEP = ("steps", "shown")


def _on_show(state: State) -> tuple[Step | None, Estimate | None]:
    """The step on screen, and the assessed result if it belongs to that step."""
    if not state.steps:
        return None, None
    index = min(state.shown, len(state.steps) - 1)
    return state.steps[index], state.result if index == len(state.steps) - 1 else None


def _truth_for(state: State, wavelet: Wavelet) -> Wavelet | None:
    truth = state.on_screen.truth if state.on_screen else None
    return truth and truth.standardised().aligned_with(wavelet)


class VerdictView(View):
    """How far to trust the wavelet, in words."""

    def _build(self) -> Any:
        self._text = words(css_classes=["verdict"], min_height=62)
        self._follow(self._refresh, *_STEP, "result", "stale", "mode")
        return self._text

    def _refresh(self) -> None:
        state = self.state
        step, result = _on_show(state)
        if step is None:
            waiting = state.mode in ("running", "paused")
            self._text.object = cards.notice(
                "Starting…" if waiting else "No estimate yet",
                [] if waiting else ["Press Run, or Step to go one iteration at a time."],
            )
            return
        misfits = [each.misfit for each in state.steps if each.misfit is not None]
        facts = [f"Step {min(state.shown, len(state.steps) - 1)}."]
        if step.misfit is not None:
            facts.append(f"Misfit {step.misfit:.4g}" + (f", from {misfits[0]:.4g}." if len(misfits) > 1 else "."))
        if step.damping is not None:
            facts.append(f"Damping {step.damping:.2g}.")
        if truth := _truth_for(state, step.wavelet):
            facts.append(f"Score against the true wavelet: {step.wavelet.similarity(truth):.3f}.")
        if state.stale:
            was = f"It was: {result.verdict}." if result else ""
            self._text.object = cards.notice(
                "Stale: the inputs have changed. Press Run to update.", [was, " ".join(facts)], GREY
            )
        elif result:
            self._text.object = cards.verdict(result, " ".join(facts))
        else:
            doing = "Replay" if state.result else {"running": "Running", "paused": "Paused"}.get(state.mode, "Stopped")
            self._text.object = cards.notice(f"{doing}: this step is not assessed", [step.summary, " ".join(facts)])


class WaveletView(View):
    """The wavelet and its spectra, with their uncertainty bands, and the misfit at each step."""

    def _build(self) -> Any:
        self._plots = [LivePlot(235) for _ in range(4)]
        self._row = wrapping(*(plot.pane for plot in self._plots))
        self._follow_while_active(self._draw, *_STEP, "result")
        self._follow(
            lambda: self._row.param.update(styles=self._row.styles | {"opacity": "0.45" if self.state.stale else "1"}),
            "stale",
        )
        return column(self._row, *self.state.pacer.widgets)

    def _draw(self) -> None:
        step, result = _on_show(self.state)
        if step is None:
            for plot in self._plots:
                plot.clear()
            return
        wavelet, truth = step.wavelet, _truth_for(self.state, step.wavelet)
        resolved = result.phase_resolved if result else None
        misfits = [each.misfit for each in self.state.steps]
        self._plots[0].show(wavelets.waveform(wavelet, result.wavelet_band if result else None, truth, resolved))
        self._plots[1].show(wavelets.amplitude_spectrum(wavelet, truth))
        self._plots[2].show(wavelets.phase_spectrum(wavelet, result.phase_band if result else None, truth, resolved))
        self._plots[3].pane.visible = step.misfit is not None
        self.state.pacer.sent()
        if step.misfit is not None:
            self._plots[3].show(wavelets.misfit_history(misfits, self.state.steps.index(step)))


class FitView(View):
    """The data's cumulant, the wavelet's moment and their difference, on one colour scale."""

    def _build(self) -> Any:
        self._slices = SliceBrowser("Windowed order-{} cumulant and the wavelet's moment", 245)
        self._slices.slider.param.update(min_width=170, max_width=190, align="center")
        self._row = wrapping(self._slices.plot.pane, self._slices.slider)
        self._slices.plot.pane.styles = {"flex": "1 1 560px", "min-width": "0"}
        self._follow_while_active(self._draw, *_STEP)
        return self._row

    def _draw(self) -> None:
        step, run = _on_show(self.state)[0], self.state.on_screen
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
        self._row, self._note = wrapping(), words()
        self._plots: list[LivePlot] = []
        self._drawn: tuple[Picture, ...] = ()
        self._follow_while_active(self._draw, *_STEP)
        return column(self._note, self._row)

    def _draw(self) -> None:
        step = _on_show(self.state)[0]
        pictures = step.pictures if step else ()
        note = (
            "Click a zero to reflect it in the unit circle."
            if any(isinstance(each, Zeros) for each in pictures)
            else ""
        )
        note = (
            note
            if pictures
            else "This run has no picture of its own. The inversion has one with Per trace, under Advanced."
        )
        self._note.param.update(object=hint(note), visible=bool(note))
        if len(pictures) != len(self._plots):
            self._plots, self._drawn = [LivePlot(235, css_classes=["picture"]) for _ in pictures], ()
            self._row.objects = [plot.pane for plot in self._plots]
        drawn, self._drawn = self._drawn, pictures
        for plot, picture in zip(self._plots, pictures, strict=True):
            if picture not in drawn:
                kind = (picture.title, tuple(picture.lines) if isinstance(picture, Curves) else ())
                plot.show(statistics.picture(picture, 245), kind, self._flip if isinstance(picture, Zeros) else None)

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

    _NAMES = ("zero-phase", "minimum-phase", "kurtosis", "nc3", "nc4", "mtm3", "mtm4")

    def _build(self) -> Any:
        self._row = wrapping()
        self._follow_while_active(self._compute, *WINDOW, "length", "conditioning")
        return self._row

    def _compute(self) -> None:
        self._row.objects = []
        try:
            window, settings = self.state.window, self.state.settings
        except InputError as error:
            self.state.error = str(error)
            return

        def work(job: Job) -> dict[str, str]:
            problem, previews = prepare(window, settings["length"], settings["conditioning"]).problem, {}
            for done, name in enumerate(self._NAMES):
                job.report(done / len(self._NAMES))
                try:
                    wavelet = starting_wavelet(name, problem)
                except InputError as error:
                    previews[name] = hint(str(error))
                    continue
                chart = cards.wavelet_chart(wavelet.standardised(), size=(140, 140))
                previews[name] = f"<b>{name}</b><br>misfit {problem.match(4).misfit(wavelet.amplitudes):.3f}<br>{chart}"
            return previews

        self.state.jobs.start(self.name, "Previewing initializers", work, self._show)

    def _show(self, previews: dict[str, str]) -> None:
        self._row.objects = [
            pn.Column(
                words(html, margin=(3, 0), styles={"text-align": "center"}),
                button("Start here", partial(self._start, name), css_classes=[name]),
                width=148,
            )
            for name, html in previews.items()
        ]

    def _start(self, name: str) -> None:
        self.state.method = "inversion"
        self.state.set_options(initial=name)
        self.state.run()


class CodeView(View):
    """The Python that repeats the result."""

    def _build(self) -> Any:
        self._text = words(css_classes=["code"])
        self._follow(self._refresh, "result")
        return self._text

    def _refresh(self) -> None:
        style = "background:#f4f4f4;padding:10px;white-space:pre-wrap;overflow-wrap:anywhere;user-select:all"
        code = self.state.code
        self._text.object = f'<pre style="{style}">{escape(code)}</pre>' if code else hint("Run a method first.")
