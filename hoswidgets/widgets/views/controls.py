"""Choosing a method and running it. The option widgets come from each method's declaration."""

from html import escape
from pathlib import Path
from typing import Any

import panel as pn

from ...io.wavelets import load_wavelet
from ...methods.registry import ALL_METHODS
from ...values.estimate import FAMILIES
from ...values.wavelet import Wavelet
from ..plumbing.choosing import Chooser
from ..plumbing.fields import Fields
from ..plumbing.layout import FIELD, SMALL, button, column, folded, row, words
from ..plumbing.view import View

_UNFOLDED = 2  # a method's first options; the rest are folded away
_STEPS = {
    "Drop dead traces": "dead",
    "Leave out mutes": "mutes",
    "Remove the mean": "mean",
    "Even out the gain": "gain",
    "Remove noise": "noise",
}
_DISPERSED = {"Not known": None, "Yes": False, "No": True}
_FAMILIES = {"Not known": None} | {name.capitalize(): name for name in FAMILIES}


class MethodControls(View):
    """The method, its options, and the settings that all methods share."""

    def _build(self) -> Any:
        state, number, bind = self.state, pn.widgets.FloatInput, self._bind
        self._about, self._main, self._more, self._done = words(styles=SMALL), column(), column(), words(styles=SMALL)
        self._upload = Chooser(state, ".", (), "start", self._start_from).dropper
        self._follow(self._rebuild, "method")
        self._follow(lambda: self._fields.show(state.options.get(state.method, {})), "options")
        self._follow(
            lambda: self._done.param.update(object=escape(" ".join(state.result.conditioning)) if state.result else ""),
            "result",
        )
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
            bind(pn.widgets.Select(label="Phase compensated for Q", options=_DISPERSED, **FIELD), "dispersed"),
            bind(pn.widgets.Select(label="Kind of wavelet", options=_FAMILIES, **FIELD), "family"),
            bind(pn.widgets.IntInput(label="Seed", start=0, **FIELD), "seed"),
            bind(number(label="Linger on each step (ms)", start=0, end=2000, step=50, **FIELD), "pace", 1e3),
            prior,
            bind(pn.widgets.CheckBoxGroup(options=_STEPS, **FIELD), "conditioning"),
            self._done,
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
            self._main,
            folded("Advanced", self._more, *shared),
        )

    def _rebuild(self) -> None:
        state, method = self.state, ALL_METHODS[self.state.method]
        self._fields = Fields(
            {each.name: each for each in method.options}, lambda name, value: state.set_options(**{name: value})
        )
        self._fields.show(state.options.get(state.method, {}))
        widgets, takes_wavelet = (
            list(self._fields.widgets.values()),
            any(each.kind is Wavelet for each in method.options),
        )
        self._about.object = escape(method.summary)
        self._main.objects = widgets[:_UNFOLDED]
        self._more.objects = widgets[_UNFOLDED:] + [words("Or start from a wavelet file"), self._upload] * takes_wavelet

    def _start_from(self, path: Path) -> None:
        for option in ALL_METHODS[self.state.method].options:
            if option.kind is Wavelet:
                with self._reporting():
                    self.state.set_options(**{option.name: load_wavelet(path)})


class RunControls(View):
    """Run, Pause, Step, Stop and Reset, and a slider that replays the steps."""

    def _build(self) -> Any:
        state, tight = self.state, {"margin": (3, 2), "stylesheets": [".bk-btn{padding:6px 2px}"]}
        self._buttons = {
            label: button(label, getattr(state, label.lower()), **tight)
            for label in ("Run", "Pause", "Step", "Stop", "Reset")
        }
        self._replay = pn.widgets.IntSlider(label="Replay step", start=0, end=1, **FIELD)
        self._follow(self._refresh, "mode", "steps", "shown")
        # Only the user's own moves: a late echo from the browser would rewind a finished run.
        self._replay.param.watch(
            lambda event: state.param.update(shown=event.new), "value_throttled", onlychanged=False
        )
        return column(row(*self._buttons.values(), margin=(4, 4, 0, 4)), self._replay)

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
        # In one update, or the browser would hold the value to the old end.
        self._replay.param.update(
            end=max(count - 1, 1), value=self.state.shown, disabled=count < 2 or mode == "running"
        )
