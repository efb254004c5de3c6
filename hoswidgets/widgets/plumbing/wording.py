"""The library's advice in the workbench's terms: a field's label instead of a keyword."""

from collections.abc import Mapping

from ...values.messages import Setting, worded

# The fields that are not made from a declared option.
_LABELS = {
    "angle": "Angle",
    "checkshots": "Checkshots",
    "dispersed": "Dispersion",
    "dt": "Interval",
    "max_shift": "Give or take",
    "noise": "Remove noise",
    "prior": "Geological prior",
    "search": "Nearby traces",
    "time": "From and To",
    "trace": "Well's trace",
}


def _as_field(setting: Setting, label: str, place: str = "") -> str:
    value = setting.value
    state = "" if value is None else (" on" if value else " off") if isinstance(value, bool) else f" to {value}"
    verb = ("turn " if isinstance(value, bool) else "set ") if setting.imperative else ""
    where = f" (under {place})" if place and setting.imperative else ""
    return f"{verb}“{label}”{where}{state}"


def as_field(setting: Setting) -> str:
    return _as_field(setting, _LABELS.get(setting.name) or setting.name.replace("_", " ").capitalize())


def on_screen(said: str | BaseException) -> str:
    return worded(said, as_field)


def at_place(said: str | BaseException, labels: Mapping[str, str], place: str) -> str:
    """For a message whose options have these `labels`, and lie under the heading `place`."""

    def wording(setting: Setting) -> str:
        return _as_field(setting, labels[setting.name], place) if setting.name in labels else as_field(setting)

    return worded(said, wording)
