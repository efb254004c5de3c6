"""Choosing a method and running it. The option widgets come from each method's declaration."""

from html import escape
from pathlib import Path
from typing import Any

import panel as pn

from ...io.wavelets import load_wavelet
from ...methods.registry import ALL_METHODS
from ...plots import cards
from ...values.estimate import FAMILIES
from ...values.wavelet import Wavelet
from ..plumbing.choosing import Chooser
from ..plumbing.fields import Fields, start_in_words
from ..plumbing.layout import FIELD, SMALL, NumberBox, button, column, folded, heading, row, words
from ..plumbing.view import View

_UNFOLDED = 2  # a method's first options; the rest are folded away
_STEPS = {
    "Drop dead traces": "dead",
    "Leave out mutes": "mutes",
    "Remove the mean": "mean",
    "Even out the gain": "gain",
    "Remove noise": "noise",
}
_DISPERSED = {"Not known": None, "Yes": True, "No, it was compensated": False}
_FAMILIES = {"Not known": None} | {name.capitalize(): name for name in FAMILIES}


class MethodControls(View):
    """The method, its options, and the settings that all methods share."""

    def _build(self) -> Any:
        state, number, bind = self.state, NumberBox, self._bind
        self._about, self._main, self._more, self._start = words(styles=SMALL), column(), column(), words(styles=SMALL)
        self._upload = Chooser(state, ".", (), "start", self._start_from).dropper
        self._follow(self._rebuild, "method")
        self._follow(lambda: self._fields.show(state.options.get(state.method, {})), "options")
        self._follow(self._describe_start, "method", "options")
        prior = pn.widgets.Checkbox(label="Use the geological prior", **FIELD)
        self._follow(lambda: prior.param.update(value=bool(state.prior)), "prior")
        prior.param.watch(lambda event: state.param.update(prior=event.new and (state.prior or True)), "value")
        shared = (
            bind(
                number(
                    label="Blue reflectivity (dB per octave)",
                    placeholder="automatic",
                    start=-12,
                    end=12,
                    step=0.5,
                    **FIELD,
                ),
                "blue_slope",
            ),
            bind(number(label="Q", placeholder="measure it", step=10, **FIELD), "q"),
            bind(pn.widgets.Select(label="Phase still turns with time", options=_DISPERSED, **FIELD), "dispersed"),
            bind(pn.widgets.Select(label="Kind of wavelet", options=_FAMILIES, **FIELD), "family"),
            bind(pn.widgets.IntInput(label="Seed", start=0, **FIELD), "seed"),
            bind(number(label="Linger on each step (ms)", start=0, end=2000, step=50, **FIELD), "pace", 1e3),
            prior,
            bind(pn.widgets.CheckBoxGroup(options=_STEPS, **FIELD), "conditioning"),
        )
        return column(
            bind(
                pn.widgets.Select(
                    label="Method", options={each.label: name for name, each in ALL_METHODS.items()}, **FIELD
                ),
                "method",
            ),
            self._about,
            bind(number(label="Wavelet length (ms)", placeholder="automatic", step=20, **FIELD), "length", 1e3),
            self._start,
            self._main,
            folded("Advanced", self._more, *shared),
        )

    def _rebuild(self) -> None:
        state, method = self.state, ALL_METHODS[self.state.method]
        self._fields = Fields(
            {each.name: each for each in method.options}, lambda name, value: state.set_options(**{name: value})
        )
        self._fields.show(state.options.get(state.method, {}))
        starts = [each.name for each in method.options if each.kind is Wavelet]
        widgets = [widget for name, widget in self._fields.widgets.items() if name not in starts]
        starting = [
            *(self._fields.widgets[name] for name in starts),
            words("Or start from a wavelet file"),
            self._upload,
        ]
        self._about.object = escape(method.summary)
        self._main.objects = widgets[:_UNFOLDED]
        self._more.objects = (starting if starts else []) + widgets[_UNFOLDED:]

    def _describe_start(self) -> None:
        self._start.visible = self.state.method == "inversion"
        option = next(each for each in ALL_METHODS["inversion"].options if each.kind is Wavelet)
        start = self.state.options.get("inversion", {}).get(option.name, option.default)
        name = start_in_words(start) if isinstance(start, str) else "Your own wavelet"
        self._start.object = f"<b>Start:</b> {escape(name)}. Click another under Initializers."

    def _start_from(self, path: Path) -> None:
        for option in ALL_METHODS[self.state.method].options:
            if option.kind is Wavelet:
                with self._reporting():
                    self.state.set_options(**{option.name: load_wavelet(path)})


class FamiliesView(View):
    """The chance of each kind of wavelet."""

    def _build(self) -> Any:
        self._bars = words(css_classes=["families"])
        self._whole = column(heading("Kind of wavelet"), self._bars)
        self._follow(self._refresh, "result", "stale")
        return self._whole

    def _refresh(self) -> None:
        result = self.state.result
        self._whole.visible = bool(result and result.families and not self.state.stale)
        self._bars.object = cards.families(result) if result else ""


class RunControls(View):
    """Run, Pause, Step, Stop and Reset, and a slider that replays the steps."""

    def _build(self) -> Any:
        state, tight = self.state, {"margin": (3, 2), "stylesheets": [".bk-btn{padding:6px 2px}"]}
        self._buttons = {
            label: button(label, getattr(state, label.lower()), **tight)
            for label in ("Run", "Pause", "Step", "Stop", "Reset")
        }
        self._replay, self._showing = pn.widgets.IntSlider(label="Replay step", start=0, end=1, **FIELD), False
        self._play = button("Play", state.play, width=52, align="end", **tight)
        self._follow(self._refresh, "mode", "steps", "shown")
        self._replay.param.watch(self._dragged, "value")
        return column(
            row(*self._buttons.values(), margin=(4, 4, 0, 4)), row(self._replay, self._play, margin=(0, 4, 0, 0))
        )

    def _dragged(self, event: Any) -> None:
        if not self._showing and self.state.mode != "running":
            self.state.jobs.cancel("replay")
            self.state.shown = event.new

    def _refresh(self) -> None:
        mode, count = self.state.mode, len(self.state.steps)
        usable = {
            "Run": mode != "running",
            "Pause": mode == "running",
            "Step": mode != "running",
            "Stop": mode in ("running", "paused"),
            "Reset": mode != "idle",
        }
        for label, widget in self._buttons.items():
            widget.disabled = not usable[label]
        self._play.disabled, self._showing = count < 2 or mode == "running", True
        try:  # in one update, or the browser would hold the value to the old end
            self._replay.param.update(end=max(count - 1, 1), value=self.state.shown, disabled=self._play.disabled)
        finally:
            self._showing = False
