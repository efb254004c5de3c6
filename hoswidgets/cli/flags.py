"""The command line's flags, by group. Those of methods and readers come from their declarations."""

import argparse
import shlex
from collections.abc import Mapping
from typing import Any

from ..filters.compensation import GAIN_LIMIT
from ..filters.design import COMPENSATE, OPERATIONS
from ..filters.intent import POLARITIES
from ..io import options as reading
from ..methods.registry import ALL_METHODS
from ..values.estimate import FAMILIES
from ..values.messages import Setting, worded
from ..values.options import Option
from ..values.wavelet import Wavelet

Flags = dict[str, dict[str, Any]]
_UNPRINTABLE = dict.fromkeys([*range(10), *range(11, 32), *range(127, 160)], "?")


def _slice(text: str) -> slice:
    """FIRST:STOP as in Python, or one index."""
    parts = [int(part) if part else None for part in text.split(":")]
    if len(parts) > 3:
        raise ValueError(text)
    return slice(*parts) if len(parts) > 1 else slice(int(text), int(text) + 1 or None)


def _line_range(text: str) -> int | tuple[int, ...]:
    return tuple(map(int, text.split(":"))) if ":" in text else int(text)


def _indices(text: str) -> tuple[int, ...]:
    return tuple(int(part) for part in text.split(",") if part)


def _prior(text: str) -> str | bool:
    return False if text == "none" else text


def _family(text: str) -> str:
    """A hyphen may stand for the space, which saves quoting."""
    return text.replace("-", " ")


def _declared(options: Mapping[str, Option], prefix: str = "", shown: Any = None) -> Flags:
    """Only those that are `shown` appear in the help; all work."""
    flags: Flags = {}
    for name, option in options.items():
        kind = {"action": "store_true"} if option.kind is bool else {"type": option.kind, "metavar": "X"}
        choices = {"choices": option.choices} if option.choices else {}
        words = option.help + f" ({option.unit or ' or '.join(option.choices)})" * bool(option.unit or choices)
        flags[prefix + name] = kind | choices | {"help": words if shown is None or name in shown else argparse.SUPPRESS}
    return flags


READING = _declared(reading.READING)
WAVELET_FILE = _declared(reading.READING, "wavelet_", ("dt", "t0", "columns"))
WELL: Flags = {
    "checkshots": {"metavar": "FILE", "help": "depths and times"},
    "deviation": {"metavar": "FILE", "help": "a survey or a track"},
    "tops": {"metavar": "FILE", "help": "names and depths"},
    "name": {"help": "the well's name, to pick its rows from tables of many wells"},
    "location": {"type": float, "nargs": 2, "metavar": ("X", "Y"), "help": "of the wellhead"},
    "edit": {"action": argparse.BooleanOptionalAction, "help": "leave out casing, fills and spikes (default on)"},
    **_declared({name: option for name, option in reading.WELL.items() if name != "decimal"}),
}
DESCRIBING: Flags = (
    {"as": {"choices": ("traces", "well", "horizon", "wavelet"), "help": "what the file holds"}}
    | _declared({name: reading.HORIZON[name] for name in ("unit", "null")})
    | {name: spec | {"help": argparse.SUPPRESS} for name, spec in WELL.items()}
)
TYING: Flags = {
    "trace": {"type": int, "help": "index of the trace at the well (default: from coordinates)"},
    "inline": {"type": int, "help": "of the wellhead"},
    "crossline": {"type": int, "help": "of the wellhead"},
    "cdp": {"type": int, "help": "of the wellhead"},
    "time": {
        "type": float,
        "nargs": 2,
        "metavar": ("START", "END"),
        "help": "in seconds (default: all that is logged)",
    },
    "shift": {"type": float, "help": "seconds by which the seismic is expected to be late (default 0)"},
    "max_shift": {"type": float, "help": "seconds by which that may be wrong (default 0.04; 0.4 with no checkshots)"},
    "stretch": {"type": float, "help": "largest share by which an interval's time may change (default 0.05)"},
    "search": {"type": int, "help": "nearby traces to try as well (default 0)"},
    "length": {"type": float, "help": "wavelet length in seconds (default: seven periods)"},
    "angle": {"type": float, "help": "of incidence, in degrees, for an angle stack (default 0)"},
    "pin": {
        "type": float,
        "nargs": 2,
        "action": "append",
        "dest": "pins",
        "metavar": ("DEPTH", "TIME"),
        "help": "metres and two-way seconds matched by eye; may be repeated",
    },
    "wavelet": {"metavar": "FILE", "help": "tie with this wavelet or saved estimate (.json), and hold its shape"},
    "ricker": {"type": float, "metavar": "HZ", "help": "or with a zero-phase Ricker of this peak frequency"},
    "time_depth": {"metavar": "FILE", "help": "also write the time-depth table, as CSV"},
    "report": {"metavar": "FILE", "help": "also write a report with the tie's picture, as HTML"},
}
WINDOW: Flags = {
    "time": {"type": float, "nargs": 2, "metavar": ("START", "END"), "help": "in seconds, from the horizon if any"},
    "traces": {"type": _slice, "metavar": "FIRST:STOP", "help": "trace indices, as a Python slice"},
    "inline": {"type": _line_range, "metavar": "N[:M]", "help": "one inline, or a range with both ends"},
    "crossline": {"type": _line_range, "metavar": "N[:M]", "help": "one crossline, or a range with both ends"},
    "horizon": {"metavar": "FILE", "help": "a text file of picks on which to hang the window"},
    **_declared(reading.HORIZON, "horizon_"),
}
ESTIMATING: Flags = {
    "method": {"choices": tuple(ALL_METHODS), "metavar": "NAME", "help": f"{', '.join(ALL_METHODS)} (default auto)"},
    "length": {"type": float, "help": "wavelet length in seconds (default: from the data)"},
    "seed": {"type": int, "help": "seeds all that is random (default 0)"},
    "blue_slope": {"type": float, "help": "rise of the reflectivity's spectrum to take out, in dB per octave"},
    "prior": {"type": _prior, "metavar": "FILE", "help": "a geological prior of your own, or none"},
    "conditioning": {
        "action": argparse.BooleanOptionalAction,
        "help": "dead traces, mutes, mean, noise and gain (default on)",
    },
    "noise": {"action": argparse.BooleanOptionalAction, "help": "look for noise and take it out (default on)"},
    "q": {"type": float, "help": "Q, if you know it, or inf for one fixed wavelet (default: measured)"},
    "dispersed": {
        "action": argparse.BooleanOptionalAction,
        "help": "whether the phase still turns with time as the loss implies (default: weigh both)",
    },
    "family": {
        "type": _family,
        "choices": FAMILIES,
        "metavar": "NAME",
        "help": f"the kind of phase spectrum: {', '.join(FAMILIES).replace(' phase', '-phase')} (default: weigh all)",
    },
}
EXPORTING: Flags = {
    "at": {
        "type": float,
        "nargs": "+",
        "metavar": "T",
        "help": "two-way times in seconds to write the wavelet for; several give a file each, as in w_0800ms.csv",
    }
}
COMPENSATING: Flags = {
    "gain_limit": {"type": float, "metavar": "DB", "help": f"the largest gain, in dB (default {GAIN_LIMIT:g})"},
    "phase_only": {"action": "store_true", "help": "undo the dispersion, and leave the amplitudes"},
    "dispersed": {
        "action": argparse.BooleanOptionalAction,
        "help": "whether there is dispersion to undo (default: as the estimate finds, and yes for a given Q)",
    },
    "reference": {"type": float, "metavar": "HZ", "help": "the frequency that keeps its times (default 40)"},
}
SCANNING: Flags = {
    "window": {"type": float, "help": "window length in seconds (default 1)"},
    "width": {"type": int, "help": "window width in traces (default 200), or in lines of a cube (20)"},
    "overlap": {"type": float, "help": "share by which windows overlap (default 0.5)"},
    "anchor": {"action": "append", "metavar": "FILE", "help": "a saved seafloor or tie (.json); may be repeated"},
}
TYING_LINES: Flags = {
    "reference": {
        "action": "append",
        "metavar": "NAME",
        "help": "the line to keep (default: the first); may be repeated",
    },
    "anchor": SCANNING["anchor"],
    "time": WINDOW["time"] | {"help": "in seconds (default: wherever the lines hold the same beds)"},
    "max_shift": {"type": float, "help": "the largest shift at a crossing, in seconds (default 0.1)"},
    "within": {"type": float, "help": "metres within which lines meet (default: two traces)"},
    "leave_out": {"nargs": 2, "action": "append", "metavar": "NAME", "help": "two lines whose crossing to ignore"},
    "time_only": {"action": "store_true", "help": "solve for shifts alone"},
    "navigation": {"metavar": "FILE", "help": "line, shotpoint, x and y, for lines that have no coordinates"},
    "shotpoint_byte": {"type": int, "metavar": "N", "help": "trace byte of the shotpoints (default: 197 or 17)"},
    "operation": {
        "choices": ("reference", "zero-phase", "match"),
        "help": "what to correct the lines to (default reference)",
    },
    "apply": {"action": argparse.BooleanOptionalAction, "help": "write the corrected lines (default on)"},
}
APPLYING: Flags = {
    "operation": {
        "choices": (*OPERATIONS, COMPENSATE, "reference", "match"),
        "help": "what to do with the wavelet (default zero-phase), or with misties (default reference)",
    },
    "line": {"metavar": "NAME", "help": "with misties, the line that FILE is another version of"},
    "noise": {"type": float, "help": "Wiener noise level, relative to the wavelet's peak power (default 0.01)"},
    "sparsity": {"type": float, "help": "weight of the sparse-spike penalty, below 1 (default 0.03)"},
    "flip": {"action": "store_true", "help": "reverse the polarity"},
    "polarity": {"choices": POLARITIES, "help": "leave a rise in impedance as a peak (normal) or a trough"},
    "shift": {"action": "store_true", "help": "also move the data onto a tie's own times"},
}
CLUSTER = {"scheduler": {"metavar": "ADDRESS", "help": "a dask.distributed scheduler (default: local threads)"}}


def method_flags() -> Flags:
    """One flag per option name, from the methods' own declarations."""
    users: dict[str, list[tuple[str, Option]]] = {}
    for method in ALL_METHODS.values():
        for option in method.options:
            users.setdefault(option.name, []).append((method.name, option))
    flags = {}
    for name, uses in users.items():
        option = uses[0][1]
        parse = {tuple: _indices, Wavelet: str}.get(option.kind, option.kind)
        kind = {"action": argparse.BooleanOptionalAction} if option.kind is bool else {"type": parse, "metavar": "X"}
        flags[name] = kind | {"help": f"{option.help}: {option.allowed} [{', '.join(method for method, _ in uses)}]"}
    return flags


def take(options: dict[str, Any], *groups: Flags) -> dict[str, Any]:
    return {name: options.pop(name) for group in groups for name in group if name in options}


def as_flag(setting: Setting) -> str:
    name, value = setting.name.replace("_", "-"), setting.value
    if isinstance(value, bool):
        flag = "--prior none" if name == "prior" else f"--{name}" if value else f"--no-{name}"
    else:
        flag = f"--{name}" if value is None else f"--{name} {shlex.quote(str(value))}"
    return " ".join(filter(None, ["pass" if setting.imperative else "", flag, setting.unit and f"in {setting.unit}"]))


def as_flags(said: str | BaseException) -> str:
    """A message with its options as flags, and with no character that a terminal would take for a command."""
    return worded(said, as_flag).translate(_UNPRINTABLE)
