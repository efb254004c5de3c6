"""The Python that repeats an estimate."""

import inspect
from collections.abc import Mapping
from typing import Any

import numpy as np

from ..evidence.assumptions import STATED
from ..methods.registry import ALL_METHODS
from ..values.estimate import Estimate
from ..values.selection import Horizon
from ..values.wavelet import Wavelet
from .tying import tie

_COMMON_DEFAULTS = {"length": None, "seed": 0, "prior": True} | dict.fromkeys(STATED)


def literal(value: Any) -> str:
    if isinstance(value, Wavelet):
        return f"hw.Wavelet({value.amplitudes.tolist()}, dt={value.dt!r}, t0={value.t0!r})"
    if isinstance(value, float) and value == np.inf:
        return 'float("inf")'
    if isinstance(value, Horizon):
        return call(
            "hw.load_horizon", {name: item for name, item in (value.loaded_with or {}).items() if item is not None}
        )
    if isinstance(value, slice):
        ends = [value.start, value.stop] + ([value.step] if value.step else [])
        return f"slice({', '.join(map(literal, ends))})"
    if isinstance(value, tuple | list):
        items = ", ".join(map(literal, value))
        return f"({items})" if isinstance(value, tuple) and len(value) > 1 else f"[{items}]"
    return repr(value.tolist() if isinstance(value, np.ndarray | np.generic) else value)


def call(function: str, keywords: Mapping[str, Any], *first: str) -> str:
    return f"{function}({', '.join([*first, *(f'{name}={literal(value)}' for name, value in keywords.items())])})"


def script(result: Estimate, making_traces: str = "") -> str:
    """`making_traces` is code that defines `traces`, and any `well`, for those that came from no file."""
    members = list(result.details.get("members", [result]))
    loading, skipped = _loading(members, making_traces)
    lines = ["import hoswidgets as hw", "", loading]
    ending = [*_carrying(result, "result"), "print(result)", ""]
    if result.method != "combined":
        return "\n".join([*lines, *_estimating(result, "result", skipped), *ending])
    names = [each.method.replace("-", "_").replace("auto", "blind") for each in members]
    names = [f"{name}_{index + 1}" if names.count(name) > 1 else name for index, name in enumerate(names)]
    for each, name in zip(members, names, strict=True):
        lines += [*_estimating(each, name, skipped), *_carrying(each, name)]
    options = {name: value for name, value in result.options.items() if value is not None}
    return "\n".join([*lines, "result = " + call("hw.combine", options, *names), *ending])


def _carrying(result: Estimate, name: str) -> list[str]:
    return [f"{name} = {name}.at({result.time!r})"] if "carried_to" in result.details else []


def _loading(members: list[Estimate], making_traces: str) -> tuple[str, int]:
    """The line that defines `traces`, and how many selections it has made already."""
    source = members[0].source
    if not source.path:
        return making_traces or "# `traces` is your hw.Traces, before any selection.", 0
    # A first selection that all share goes to the reader, so that only it is read.
    shared = (
        len(
            {
                literal(list(each.source.selections[0].given().items())) if each.source.selections else ""
                for each in members
            }
        )
        == 1
    )
    first = source.selections[0].given() if shared and source.selections else {}
    return "traces = " + call("hw.load", {**source.options, **first}, repr(source.path)), int(
        shared and bool(source.selections)
    )


def _estimating(result: Estimate, name: str, skipped: int) -> list[str]:
    lines = ["window = traces" + "".join(call(".select", each.given()) for each in result.source.selections[skipped:])]
    if result.method == "tie":
        loaded = dict(result.details["well"] or {})
        lines += ["well = " + call("hw.load_well", loaded, repr(loaded.pop("path")))] if loaded else []
        defaults = {name: each.default for name, each in inspect.signature(tie).parameters.items()}
        return [*lines, f"{name} = " + call("hw.tie", _changed(result.options, defaults), "window", "well")]
    options = _changed(
        result.options, _COMMON_DEFAULTS | {each.name: each.default for each in ALL_METHODS[result.method].options}
    )
    if not all(result.options.get("conditioning", {}).values()):
        options["conditioning"] = dict(result.options["conditioning"])
    if "stopped_after" not in result.details:
        return [*lines, f"{name} = " + call("hw.estimate", options, "window", repr(result.method))]
    stepping = [f"for _ in range({result.details['stopped_after']}):", "    next(run)", f"{name} = run.result"]
    return [*lines, "run = " + call("hw.iterate", options, "window", repr(result.method)), *stepping]


def _changed(options: Mapping[str, Any], defaults: Mapping[str, Any]) -> dict[str, Any]:
    return {
        name: value for name, value in options.items() if name in defaults and literal(value) != literal(defaults[name])
    }
