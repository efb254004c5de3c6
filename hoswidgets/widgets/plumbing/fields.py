"""Widgets made from declared options."""

from collections.abc import Callable, Mapping
from typing import Any

import panel as pn

from ...methods.registry import STARTS
from ...plots.patches import NumberBox
from ...values.options import Option
from ...values.wavelet import Wavelet
from .layout import FIELD
from .wording import at_place

_OWN = "your own wavelet"


def start_in_words(name: str) -> str:
    if name not in STARTS:
        return {"best": "The best of the initializers"}.get(name, name)
    method, given = STARTS[name]
    return method.label + (f", order {given['order']}" if given else "")


class Fields:
    """A widget for each option. Seconds are shown as milliseconds, and an empty widget means the default."""

    def __init__(self, options: Mapping[str, Option], changed: Callable[[str, Any], None] | None = None) -> None:
        self._options, self._changed, self._showing = options, changed, False
        self.widgets = {name: self._widget(option) for name, option in options.items()}
        self.show({})

    def _widget(self, option: Option) -> Any:
        unit = {"s": " (ms)", "": ""}.get(option.unit, f" ({option.unit})")
        common, described = (
            {"label": option.in_words + unit, **FIELD},
            {"description": option.help[0].upper() + option.help[1:]},
        )
        if option.kind is bool:
            widget = pn.widgets.Checkbox(**common)
        elif option.kind is Wavelet:
            widget = pn.widgets.Select(
                options={start_in_words(name): name for name in [option.default, *STARTS]}, **common, **described
            )
        elif option.choices:
            automatic = {"automatic": None} if option.default is None else {}
            widget = pn.widgets.Select(
                options=automatic | {str(each): each for each in option.choices}, **common, **described
            )
        else:
            kind = {int: pn.widgets.IntInput, float: NumberBox}.get(option.kind, pn.widgets.TextInput)
            widget = kind(placeholder="automatic", **common, **described)
        widget.param.watch(lambda _: self._edited(option.name), "value")
        return widget

    def _edited(self, name: str) -> None:
        if self._changed and not self._showing and self.widgets[name].value != _OWN:
            self._changed(name, self._value(name))

    def _value(self, name: str) -> Any:
        option, value = self._options[name], self.widgets[name].value
        if value in (None, "") or (value is False and option.default is None):
            return option.default
        if option.kind is tuple:
            return tuple(int(part) for part in value.replace(",", " ").split() if part.isdecimal())
        return value / 1e3 if option.unit == "s" else value

    @property
    def values(self) -> dict[str, Any]:
        """Those that differ from their defaults."""
        return {name: value for name in self.widgets if (value := self._value(name)) != self._options[name].default}

    def show(self, chosen: Mapping[str, Any]) -> None:
        self._showing = True
        try:
            for name, widget in self.widgets.items():
                option = self._options[name]
                value = chosen.get(name, option.default)
                if option.kind is Wavelet:
                    others = {label: each for label, each in widget.options.items() if each != _OWN}
                    widget.options, value = (
                        (others | {_OWN: _OWN}, _OWN) if isinstance(value, Wavelet) else (others, value)
                    )
                elif option.kind is tuple:
                    value = "" if value is None else ", ".join(map(str, value)) or "none"
                elif value is None and not option.choices:
                    value = {bool: False, str: ""}.get(option.kind)
                widget.value = round(value * 1e3, 6) if option.unit == "s" and value is not None else value
        finally:
            self._showing = False

    def advice(self, said: str | BaseException, place: str) -> str:
        """A message that names these widgets, which lie under `place`."""
        return at_place(said, {name: option.in_words for name, option in self._options.items()}, place)
