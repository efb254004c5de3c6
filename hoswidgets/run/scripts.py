"""The Python that repeats an estimate."""

import inspect
import os
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import PureWindowsPath
from typing import Any

import numpy as np

from ..blind.assumptions import STATED
from ..methods.registry import ALL_METHODS
from ..values.estimate import CROSSING, Estimate
from ..values.selection import Horizon
from ..values.wavelet import Wavelet
from ..wells.tying import tie

_COMMON_DEFAULTS = {"length": None, "seed": 0, "prior": True} | dict.fromkeys(STATED)


_PATHS = ("path", "checkshots", "deviation", "tops", "prior", "navigation")  # the keywords that may name a file
Naming = Callable[[str], str]


class Script(str):
    """Code that also knows itself `without_folders`, for readers on other computers."""

    without_folders: str

    def __new__(cls, code: str, without_folders: str | None = None) -> "Script":
        script = super().__new__(cls, code)
        script.without_folders = code if without_folders is None else without_folders
        return script

    def __add__(self, more: str) -> "Script":
        return Script(str(self) + more, self.without_folders + getattr(more, "without_folders", more))


def file_name(path: str) -> str:
    return PureWindowsPath(path).name  # which parts at either kind of slash


def _named(keywords: Mapping[str, Any], naming: Naming) -> dict[str, Any]:
    def renamed(name: str, value: Any) -> Any:
        if isinstance(value, Horizon):
            return replace(value, loaded_with=_named(value.loaded_with or {}, naming))
        if name == "path" and isinstance(value, list):
            return list(map(naming, value))
        return naming(os.fspath(value)) if name in _PATHS and isinstance(value, str | os.PathLike) else value

    return {name: renamed(name, value) for name, value in keywords.items()}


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


def script(result: Estimate, making_traces: str = "", naming: Naming = str) -> Script:
    """`making_traces` is code that defines `traces`, and any `well`, for those that came from no file.

    `naming` gives the path to write for each file.
    """
    return Script(_code(result, making_traces, naming), _code(result, making_traces, file_name))


def _code(result: Estimate, making_traces: str, naming: Naming) -> str:
    if "misties" in result.details:
        return _of_a_survey(result, naming)
    members = list(result.details.get("members", [result]))
    loading, skipped = _loading(members, making_traces, naming)
    lines = ["import hoswidgets as hw", "", loading]
    ending = [*_carrying(result, "result"), "print(result)", ""]
    if result.method != "combined":
        return "\n".join([*lines, *_estimating(result, "result", skipped, naming), *ending])
    names = [each.method.replace("-", "_").replace("auto", "blind") for each in members]
    names = [f"{name}_{index + 1}" if names.count(name) > 1 else name for index, name in enumerate(names)]
    for each, name in zip(members, names, strict=True):
        lines += [*_estimating(each, name, skipped, naming), *_carrying(each, name)]
    options = {name: value for name, value in result.options.items() if value is not None}
    return "\n".join([*lines, "result = " + call("hw.combine", options, *names), *ending])


def _of_a_survey(result: Estimate, naming: Naming) -> str:
    about, lines = result.details["misties"], ["import hoswidgets as hw", "", "lines, anchors = {}, {}"]
    for name, source in about["lines"]:
        if source.path:
            first, *others = [_named(each.given(), naming) for each in source.selections] or [{}]
            opened = call(
                "hw.load" if others else "hw.open_traces", {**source.options, **first}, repr(naming(source.path))
            )
            lines.append(f"lines[{name!r}] = {opened}" + "".join(call(".select", each) for each in others))
        else:
            lines.append(f"# Set lines[{name!r}] to your hw.Traces.")
    for name, anchor in about["anchors"]:
        loading, skipped = _loading([anchor], "", naming)
        lines += [
            loading,
            *_estimating(anchor, "anchor", skipped, naming),
            f"anchors.setdefault({name!r}, []).append(anchor)",
        ]
    lines.append("network = " + call("hw.misties", _named(about["options"], naming), "lines", "anchors=anchors"))
    return "\n".join(
        [*lines, f"result = network.estimate({about['line']!r})", *_carrying(result, "result"), "print(result)", ""]
    )


def _carrying(result: Estimate, name: str) -> list[str]:
    return [f"{name} = {name}.at({result.time!r})"] if "carried_to" in result.details else []


def _loading(members: list[Estimate], making_traces: str, naming: Naming) -> tuple[str, int]:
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
    return "traces = " + call("hw.load", _named({**source.options, **first}, naming), repr(naming(source.path))), int(
        shared and bool(source.selections)
    )


def _estimating(result: Estimate, name: str, skipped: int, naming: Naming) -> list[str]:
    lines = [
        "window = traces"
        + "".join(call(".select", _named(each.given(), naming)) for each in result.source.selections[skipped:])
    ]
    if result.method == CROSSING:
        return [f"# Set {name} to the estimate that hw.misties gives this line."]
    if result.method == "tie":
        loaded = _named(result.details["well"] or {}, naming)
        well = name.replace("tie", "well") if name.startswith("tie_") else "well"  # so that none stands in for another
        if loaded:
            lines.append(f"{well} = " + call("hw.load_well", loaded, repr(loaded.pop("path"))))
        elif well != "well":
            lines.append(f"# Set {well} to your hw.Well for the {result.evidence.source!r}.")
        defaults = {name: each.default for name, each in inspect.signature(tie).parameters.items()}
        return [*lines, f"{name} = " + call("hw.tie", _changed(result.options, defaults), "window", well)]
    options = _changed(
        result.options, _COMMON_DEFAULTS | {each.name: each.default for each in ALL_METHODS[result.method].options}
    )
    options = _named(options, naming)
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
