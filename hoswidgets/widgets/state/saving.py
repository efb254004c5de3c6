"""Save a State's whole work, and put it back."""

from collections.abc import Callable
from contextlib import suppress
from copy import deepcopy
from dataclasses import asdict, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ...blind.assumptions import STATED
from ...filters.editing import Edits
from ...io.loading import facts_of, open_traces
from ...io.paths import PathLike
from ...io.saved.work import load_work, work_bytes
from ...survey.lines.files import misties_from, misties_json
from ...survey.lines.network import Misties
from ...values.checks import InputError
from ...values.estimate import Step
from .data import Line
from .iteration import Iteration
from .running import SETTINGS

if TYPE_CHECKING:
    from . import State

_PLAIN = ("time", "trace_range", "horizon", "span", *SETTINGS, "pace", "well", "result", "combined", "left_out")
_NAMED = ("tie_options", "ties", "kept", "imported", "well_files", "well_faults")  # as pairs: a name could be any key
_OTHERS = ("title", "truth", "chosen", "stale", "combined_stale", "direction", "borrow")
_PART = ", saved line only"
# Version 1 stated no absorption and no family, version 2 had no table of wells, 3 set none aside, and 4 no misties.
_ADDED_LATER: dict[str, Any] = dict.fromkeys(STATED) | {"borrow": False, "misties": None}
_ADDED_LATER |= {name: [] for name in ("left_out", "well_files", "well_faults", "titles", "set_aside")}


def saved(state: "State") -> bytes:
    content = {name: getattr(state, name) for name in (*_PLAIN, *_OTHERS)}
    content |= {name: list(getattr(state, name).items()) for name in _NAMED}
    content |= {"code": state.making_traces, "edits": asdict(state.edits), "facts": list(state.facts.items())}
    content |= {"titles": list(state.titles.items())}
    content["steps"] = (
        [(step.wavelet, step.misfit, step.damping, step.summary) for step in state.steps] if state.result else []
    )
    content["misties"] = state.misties and misties_json(state.misties).decode()
    aside = {name: each for name, each in state.set_aside.items() if name not in state.well_names}
    wells = state.wells | {name: own["wells"] for name, (_, own) in aside.items() if "wells" in own}
    content["set_aside"] = [
        (name, origin, {key: each for key, each in own.items() if key not in ("wells", "ties")})
        for name, (origin, own) in aside.items()
    ]
    return work_bytes(state.traces, wells, state.scan, content)


def read(path: PathLike, allowed: Callable[[str], Any]) -> tuple[dict[str, Any], tuple[Any, ...]]:
    """The arguments of `restore`. This touches no state, so it may run in the background."""
    content = deepcopy(_ADDED_LATER) | load_work(path)
    if lost := {*_PLAIN, *_NAMED, *_OTHERS, "code", "edits", "facts", "steps"} - content.keys():
        raise InputError(f"{Path(path).name} is damaged: it lacks '{min(lost)}'.")
    if not isinstance(content["prior"], bool):
        allowed(content["prior"])
    if content["misties"]:
        content["misties"] = _within_reach(misties_from(content["misties"].encode(), Path(path).name), allowed)
    return content, _reopened(content, allowed)


def _within_reach(network: Misties, allowed: Callable[[str], Any]) -> Misties:
    """A line whose file must not be read here keeps all but its traces."""
    for line in network.lines:
        try:
            allowed(line.source.path or "")
        except InputError:
            vars(line)["source"] = replace(line.source, path=None)
    return network


def _reopened(content: dict[str, Any], allowed: Callable[[str], Any]) -> tuple[Any, Line, dict[str, str]]:
    """The original file where it is still there and the same; otherwise the line that was saved with the work."""
    traces = content["traces"]
    with suppress(InputError):
        allowed(traces.source.path or "")
        file = open_traces(traces.source.path or "", **traces.source.options)
        number = int(traces.headers.get(content["direction"], [0])[0])
        line = Line.of(file, content["direction"], number)
        if np.array_equal(line.traces.data, traces.data):
            return file, line, facts_of(file.reader, file.source.options)
    if any(each.inline is not None or each.crossline is not None for each in traces.source.selections):
        content["title"] = content["title"].removesuffix(_PART) + _PART
    return open_traces(traces), Line(traces, content["direction"], None, {}), dict(content["facts"])


def restore(state: "State", content: dict[str, Any], read: tuple[Any, ...]) -> None:
    state.reset()
    state.param.update(**state.no_wells(), combined=None)
    state.titles |= dict(content["titles"])
    state.set_aside = {
        name: (origin, own | ({"wells": content["wells"].pop(name)} if name in content["wells"] else {}))
        for name, origin, own in content["set_aside"]
    }
    values: dict[str, Any] = {name: content[name] for name in _PLAIN} | {name: dict(content[name]) for name in _NAMED}
    later = {name: values.pop(name) for name in ("result", "combined", "ties", "tie_options", "well")}
    state._adopt(read, **{name: content[name] for name in ("title", "truth", "code")}, **values)
    steps = [Step(*each) for each in content["steps"]]
    if result := later["result"]:
        steps[-1] = replace(steps[-1], pictures=result.pictures)
        inputs = None if content["stale"] else state._inputs()
        state._on_screen = Iteration(state.traces, state.settings, inputs, state.truth, content["code"])
    state.param.update(
        wells=content["wells"], **later, steps=steps, shown=max(len(steps) - 1, 0), mode="done" if steps else "idle"
    )
    state._weighed_from = None if content["combined_stale"] else state._evidence_inputs()
    state.param.update(
        scan=content["scan"], chosen=content["chosen"], stale=content["stale"], combined_stale=content["combined_stale"]
    )
    state.param.update(
        edits=Edits(**content["edits"]), borrow=content["borrow"], misties=content["misties"], crossing=0
    )
    state.unsaved = False
