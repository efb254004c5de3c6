"""The Python that repeats an estimate."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..methods.registry import METHODS
from ..values.estimate import Estimate
from ..values.selection import Horizon
from ..values.wavelet import Wavelet

_COMMON_DEFAULTS = {"length": None, "seed": 0, "blue_slope": 0.0, "prior": True}


def literal(value: Any) -> str:
    if isinstance(value, Wavelet):
        return f"hw.Wavelet({value.amplitudes.tolist()}, dt={value.dt!r}, t0={value.t0!r})"
    if isinstance(value, Horizon):
        return call("hw.load_horizon", {name: item for name, item in (value.loaded_with or {}).items() if item})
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
    """`making_traces` is code that defines `traces`, for those that came from no file."""
    source, selections = result.source, [selection.given() for selection in result.source.selections]
    if source.path:
        # The first selection goes to the reader, so that only the window is read.
        making_traces = "traces = " + call(
            "hw.load", {**source.options, **(selections.pop(0) if selections else {})}, repr(source.path)
        )
    defaults = _COMMON_DEFAULTS | {option.name: option.default for option in METHODS[result.method].options}
    options = {name: value for name, value in result.options.items() if name in defaults and value != defaults[name]}
    if not all(result.options["conditioning"].values()):
        options["conditioning"] = dict(result.options["conditioning"])
    lines = [
        "import hoswidgets as hw",
        "",
        making_traces or "# `traces` is your hw.Traces, before any selection.",
        "window = traces" + "".join(call(".select", selection) for selection in selections),
    ]
    if "stopped_after" in result.details:
        lines += [
            "run = " + call("hw.iterate", options, "window", repr(result.method)),
            f"for _ in range({result.details['stopped_after']}):",
            "    next(run)",
            "result = run.result",
        ]
    else:
        lines.append("result = " + call("hw.estimate", options, "window", repr(result.method)))
    return "\n".join([*lines, "print(result)", ""])
