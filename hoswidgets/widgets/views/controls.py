"""Choosing a method and running it. The option widgets come from each method's declaration."""

from html import escape
from pathlib import Path
from typing import Any

import panel as pn

from ...io.wavelets import load_wavelet
from ...methods.registry import ALL_METHODS
from ...plots.patches import NumberBox
from ...values.estimate import FAMILIES
from ...values.wavelet import Wavelet
from ..plumbing.choosing import Chooser
from ..plumbing.documents import across_cells
from ..plumbing.fields import Fields
from ..plumbing.layout import FIELD, SIDEBAR, SMALL, button, column, fold, folded, words, wrapping
from ..plumbing.view import View

CHIEF_METHODS = ("auto", "inversion", "kurtosis", "zero-phase", "seafloor", "reflector")
_DROPPED = {
    "position": "absolute",
    "top": "66px",
    "left": "4px",
    "max-height": "min(430px, 60vh)",
    "overflow": "hidden auto",
    "background": "white",
    "box-shadow": "0 2px 14px #0006",
    "padding-bottom": "6px",
}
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
    """The method, its options, and the settings that all methods share.

    If `compact`, the options drop down over the page, and the start is left to a gallery.
    """

    def __init__(self, state: Any = None, *, compact: bool = False, **params: Any) -> None:
        self._compact = compact
        super().__init__(state, **params)

    def _build(self) -> Any:
        state, number, bind = self.state, NumberBox, self._bind
        self._about, self._main, self._more = words(styles=SMALL), column(), column()
        self._upload = Chooser(state, ".", (), "start", self._start_from).dropper
        self._method = pn.widgets.Select(label="Method", css_classes=["method"], **FIELD)
        self._all = pn.widgets.Checkbox(label=f"List all {len(ALL_METHODS)} methods", **FIELD)
        self._follow(self._rebuild, "method")
        self._all.param.watch(lambda _: self._list_methods(), "value")
        self._method.param.watch(lambda event: state.param.update(method=event.new), "value")
        self._follow(lambda: self._fields.show(state.options.get(state.method, {})), "options")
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
            prior,
            bind(pn.widgets.CheckBoxGroup(options=_STEPS, **FIELD), "conditioning"),
        )
        length = bind(number(label="Wavelet length (ms)", placeholder="automatic", step=20, **FIELD), "length", 1e3)
        options = column(self._about, self._all, length, self._main, folded("Advanced", self._more, *shared))
        if not self._compact:
            return column(self._method, options)
        self._method.param.update(label="", margin=(3, 6, 0, 6))
        options.param.update(styles=_DROPPED, sizing_mode=None, width=SIDEBAR)
        return pn.Column(self._method, fold("Options", options), options, width=196, styles={"flex": "none"})

    def _list_methods(self) -> None:
        listed = [name for name in ALL_METHODS if self._all.value or name in (*CHIEF_METHODS, self.state.method)]
        self._method.param.update(options={ALL_METHODS[name].label: name for name in listed}, value=self.state.method)

    def _rebuild(self) -> None:
        state, method = self.state, ALL_METHODS[self.state.method]
        self._list_methods()
        self._fields = Fields(
            {each.name: each for each in method.options}, lambda name, value: state.set_options(**{name: value})
        )
        self._fields.show(state.options.get(state.method, {}))
        starts = [each.name for each in method.options if each.kind is Wavelet]
        widgets = [widget for name, widget in self._fields.widgets.items() if name not in starts]
        starting = [
            *(self._fields.widgets[name] for name in starts if not (self._compact and method.name == "inversion")),
            words("Or start from a wavelet file"),
            self._upload,
        ]
        self._about.object = escape(method.summary)
        self._main.objects = widgets[:_UNFOLDED]
        self._more.objects = (starting if starts else []) + widgets[_UNFOLDED:]

    def _start_from(self, path: Path) -> None:
        for option in ALL_METHODS[self.state.method].options:
            if option.kind is Wavelet:
                with self._reporting():
                    self.state.set_options(**{option.name: load_wavelet(path)})


class RunControls(View):
    """One transport: Run, Step, Play, Pause, Stop and Reset, and a slider over the steps so far."""

    def _build(self) -> Any:
        state, tight = self.state, {"margin": (3, 2), "width": 50, "stylesheets": [".bk-btn{padding:5px 0}"]}
        actions = {"Run": state.run, "Step": self._step, "Play": state.play}
        actions |= {"Pause": state.pause, "Stop": state.stop, "Reset": state.reset}
        self._buttons = {label: button(label, action, align="center", **tight) for label, action in actions.items()}
        self._buttons["Run"].param.update(color="primary", variant="outline")
        look = {"margin": (0, 10), "sizing_mode": "stretch_width", "styles": {"flex": "1 1 140px"}}
        self._replay, self._showing = pn.widgets.IntSlider(label="Step", start=0, end=1, **look), False
        self._follow(self._refresh, "mode", "steps", "shown")
        state.jobs.param.watch(lambda _: across_cells(self._refresh), "busy")
        self._replay.param.watch(self._dragged, "value")
        return wrapping(*self._buttons.values(), self._replay, margin=(0, 4))

    def _step(self) -> None:
        """Through the steps that have been taken, and then beyond them."""
        state = self.state
        state.jobs.cancel("replay")
        if state.shown < state.last_step and not state.stale:
            state.shown += 1
        else:
            state.step()

    def _dragged(self, event: Any) -> None:
        if not self._showing and self.state.mode != "running":
            self.state.jobs.cancel("replay")
            self.state.shown = event.new

    def _refresh(self) -> None:
        state = self.state
        running, playing = state.mode == "running", "replay" in state.jobs.busy
        usable = {
            "Run": not running,
            "Step": not running,
            "Play": state.last_step and not running and not playing,
            "Pause": running or playing,
            "Stop": state.mode in ("running", "paused"),
            "Reset": state.mode != "idle",
        }
        for label, widget in self._buttons.items():
            widget.disabled = not usable[label]
        self._showing = True
        try:  # in one update, or the browser would hold the value to the old end
            fixed = running or not state.last_step
            self._replay.param.update(end=max(state.last_step, 1), value=state.shown, disabled=fixed)
        finally:
            self._showing = False
