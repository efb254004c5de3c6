"""Choosing a method and running it. The option widgets come from each method's declaration."""

from typing import Any

import panel as pn

from ..io.wavelets import load_wavelet
from ..methods.registry import METHODS, STARTS
from ..values.checks import InputError
from ..values.options import Option
from ..values.wavelet import Wavelet
from .view import FIELD, View, button, column, folded, words

_OWN = "your own wavelet"
_UNFOLDED = 2  # a method's first options; the rest are folded away


class MethodControls(View):
    """The method, its options, and the settings that all methods share."""

    def _build(self) -> Any:
        self._about, self._main, self._more = words(styles={"font-size": "12px"}), column(), column()
        self._widgets: dict[str, tuple[Option, Any]] = {}
        self._conditioning = words()
        self._follow(self._describe_conditioning, "result")
        self._syncing = False
        self._upload = pn.widgets.FileInput(**FIELD)
        self._upload.param.watch(lambda _: self._receive(), "value")
        self._follow(self._rebuild, "method")
        self._follow(self._sync, "options")
        number, bind = pn.widgets.FloatInput, self._bind
        shared = (
            bind(number(label="Blue reflectivity (dB per octave)", start=-12, end=12, step=0.5, **FIELD), "blue_slope"),
            bind(pn.widgets.IntInput(label="Seed", start=0, **FIELD), "seed"),
            bind(number(label="Linger on each step (ms)", start=0, end=2000, step=50, **FIELD), "pace", 1e3),
            self._conditioning,
            bind(
                pn.widgets.CheckBoxGroup(options=self.state.param.conditioning.objects, inline=True, **FIELD),
                "conditioning",
            ),
        )
        return column(
            bind(pn.widgets.Select(label="Method", options=list(METHODS), **FIELD), "method"),
            self._about,
            bind(number(label="Wavelet length (ms)", placeholder="automatic", step=20, **FIELD), "length", 1e3),
            self._main,
            folded("Advanced", self._more, *shared),
        )

    def _describe_conditioning(self) -> None:
        done = " ".join(self.state.result.conditioning) if self.state.result else ""
        self._conditioning.object = f"Conditioning<br><small>{done}</small>"

    def _rebuild(self) -> None:
        method = METHODS[self.state.method]
        self._widgets = {option.name: (option, self._widget(option)) for option in method.options}
        self._sync()
        widgets = [widget for _, widget in self._widgets.values()]
        takes_wavelet = any(option.kind is Wavelet for option in method.options)
        self._about.object = method.summary
        self._main.objects = widgets[:_UNFOLDED]
        self._more.objects = [words("Or start from a wavelet file"), self._upload] * takes_wavelet + widgets[_UNFOLDED:]

    def _widget(self, option: Option) -> Any:
        unit = {"s": " (ms)", "": ""}.get(option.unit, f" ({option.unit})")
        common = {"label": option.name.replace("_", " ").capitalize() + unit, **FIELD}
        if option.kind is bool:
            widget = pn.widgets.Checkbox(**common)
        elif option.choices or option.kind is Wavelet:
            choices = option.choices or dict.fromkeys([option.default, *STARTS])
            widget = pn.widgets.Select(options=list(choices), description=option.help, **common)
        else:
            kind = {int: pn.widgets.IntInput, float: pn.widgets.FloatInput, tuple: pn.widgets.TextInput}[option.kind]
            widget = kind(placeholder="automatic", description=option.help, **common)
        widget.param.watch(lambda event: self._changed(option, event.new), "value")
        return widget

    def _sync(self) -> None:
        chosen, self._syncing = self.state.options.get(self.state.method, {}), True
        try:
            for name, (option, widget) in self._widgets.items():
                value = chosen.get(name, option.default)
                if isinstance(value, Wavelet):
                    widget.options, value = list(dict.fromkeys([*widget.options, _OWN])), _OWN
                elif option.kind is Wavelet:
                    widget.options = [choice for choice in widget.options if choice != _OWN]
                elif option.kind is tuple:
                    value = "" if value is None else ", ".join(map(str, value)) or "none"
                widget.value = round(value * 1e3, 6) if option.unit == "s" and value is not None else value
        finally:
            self._syncing = False

    def _changed(self, option: Option, value: Any) -> None:
        if self._syncing:
            return
        if option.kind is tuple:
            value = tuple(int(part) for part in value.replace(",", " ").split() if part.isdecimal()) if value else None
        elif option.unit == "s" and value is not None:
            value /= 1e3
        self.state.set_options(**{option.name: option.default if value is None else value})

    def _receive(self) -> None:
        name = next((name for name, (option, _) in self._widgets.items() if option.kind is Wavelet), None)
        if name and self._upload.value is not None:
            path = self.state.scratch_file(self._upload.filename or "wavelet.csv")
            try:
                path.write_bytes(self._upload.value)
                self.state.set_options(**{name: load_wavelet(path)})
            except (InputError, OSError) as error:
                self.state.error = str(error)


class RunControls(View):
    """Run, Pause, Step, Stop and Reset, and a slider that replays the steps."""

    def _build(self) -> Any:
        state = self.state
        tight = {"margin": (3, 2)}
        self._buttons = {
            "Run": button("Run", state.run, color="primary", **tight),
            **{
                label: button(label, getattr(state, label.lower()), **tight)
                for label in ("Pause", "Step", "Stop", "Reset")
            },
        }
        self._replay = pn.widgets.IntSlider(label="Replay step", start=0, end=1, **FIELD)
        self._follow(self._refresh, "mode", "steps")
        self._follow(lambda: self._replay.param.update(value=state.shown), "shown")
        # Only the user's own moves: a late echo from the browser would rewind a finished run.
        self._replay.param.watch(
            lambda event: state.param.update(shown=event.new), "value_throttled", onlychanged=False
        )
        run, *others = self._buttons.values()
        return column(
            pn.Column(run, pn.Row(*others, sizing_mode="stretch_width"), sizing_mode="stretch_width", margin=(0, 4)),
            self._replay,
        )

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
        self._replay.param.update(end=max(count - 1, 1), disabled=count < 2 or mode == "running")
