"""The library's advice in the workbench's terms: a field's label instead of a keyword."""

from collections.abc import Mapping

from ...methods.registry import METHODS
from ...values.messages import Setting, worded

# The fields that are not made from a declared option.
_LABELS = {
    "datum": "Seismic datum",
    "dispersed": "Phase still turns with time",
    "dt": "Interval",
    "max_shift": "Give or take",
    "noise": "Remove noise",
    "prior": "Use the geological prior",
    "search": "Nearby traces",
    "time": "Tie from",
}
_PLACES = dict.fromkeys(("dispersed", "noise", "prior"), "Estimate, Options, Advanced")
# The options that have no field of their own name.
_DEEDS = {
    "checkshots": "choose its checkshots in the table",
    "location": "a file that states its location",
    "name": "name the well as the table does",
    "trace": "type the well's place under Tie",
}


def _as_field(setting: Setting, label: str, place: str = "") -> str:
    value = setting.value
    state = "" if value is None else (" on" if value else " off") if isinstance(value, bool) else f" to {value}"
    verb = ("turn " if isinstance(value, bool) else "set ") if setting.imperative else ""
    where = f" (under {place})" if place and setting.imperative else ""
    return f"{verb}“{label}”{where}{state}"


def as_field(setting: Setting) -> str:
    if setting.name in _DEEDS:
        return _DEEDS[setting.name]
    if (setting.name, setting.value) == ("method", "zero-phase"):
        return "Apply offers it"
    if setting.name == "method" and setting.value in METHODS:
        return f"run the method “{METHODS[setting.value].label}”"
    label = _LABELS.get(setting.name) or setting.name.replace("_", " ").capitalize()
    return _as_field(setting, label, _PLACES.get(setting.name, ""))


def on_screen(said: str | BaseException) -> str:
    return worded(said, as_field)


def at_place(said: str | BaseException, labels: Mapping[str, str], place: str) -> str:
    """For a message whose options have these `labels`, and lie under the heading `place`."""

    def wording(setting: Setting) -> str:
        return _as_field(setting, labels[setting.name], place) if setting.name in labels else as_field(setting)

    return worded(said, wording)
