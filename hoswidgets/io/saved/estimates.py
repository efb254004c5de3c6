"""Estimates as versioned JSON, with all that is needed to repeat the run."""

import base64
import json
import math
import os
from collections.abc import Callable, Mapping
from dataclasses import fields as dataclass_fields
from functools import partial
from importlib.metadata import version
from typing import Any, TypeVar

import numpy as np
from scipy import special

from ...values import checks
from ...values.absorption import Absorption, Variation
from ...values.checks import InputError
from ...values.estimate import Band, Diagnostic, Estimate, Uncertainty
from ...values.evidence import DEGREES, Evidence, wrapped
from ...values.messages import Message, Setting
from ...values.pictures import Curves, Picked, Surface, Zeros
from ...values.selection import Horizon, Selection
from ...values.tie import Tie, TiedLogs
from ...values.traces import Source, Traces
from ...values.wavelet import Wavelet
from ...values.well import TimeDepth
from ..paths import PathLike, atomic_output, existing_file

FORMAT, VERSION = "hoswidgets estimate", 4
MISTIES = "hoswidgets misties"  # another format with the same suffix
Loaded = TypeVar("Loaded")
_LARGEST = 256 * 2**20  # bytes

_IN_FILES = {"Variation": "Course", "variation": "course"}  # names that the format spells in its own way
# The only classes that a file can name. Their fields are part of the format.
_CLASSES = {
    _IN_FILES.get(kind.__name__, kind.__name__): kind
    for kinds in (
        (Wavelet, Evidence, Band, Diagnostic, Source, Selection, Horizon, Curves, Surface, Zeros, Picked),
        (Traces, TimeDepth, TiedLogs, Absorption, Variation, Setting),
    )
    for kind in kinds
}
_PACKED = {"float32": "<f4", "complex64": "<c8"}
_ESTIMATES = {"Estimate": Estimate, "Tie": Tie}


def _public_fields(kind: type) -> list[str]:
    return [field.name for field in dataclass_fields(kind) if not field.name.startswith("_") and field.name != "segy"]


def encode(value: Any) -> Any:
    if type(value) in (*_CLASSES.values(), *_ESTIMATES.values()):
        fields = {name: getattr(value, name) for name in _public_fields(type(value))}
        if isinstance(value, Estimate):
            fields["uncertainty"] = {_IN_FILES.get(name, name): each for name, each in vars(value._uncertainty).items()}
        return {"type": _IN_FILES.get(type(value).__name__, type(value).__name__)} | encode(fields)
    if isinstance(value, Message) and any(isinstance(part, Setting) for part in value.parts):
        return {"type": "message", "parts": encode(list(value.parts))}
    if isinstance(value, float) and value == math.inf:  # a Q; JSON has no infinity
        return {"type": "infinity"}
    if isinstance(value, np.ndarray) and value.dtype.name in _PACKED:  # tables too large for text
        packed = base64.b64encode(value.astype(_PACKED[value.dtype.name]).tobytes()).decode()
        return {"type": "packed array", "of": value.dtype.name, "shape": list(value.shape), "base64": packed}
    if isinstance(value, np.ndarray):
        parts = {"imag": value.imag.tolist()} if value.dtype.kind == "c" else {}
        if value.dtype.kind == "f" and np.isnan(value).any():  # JSON has no NaN
            return {"type": "gappy array", "values": np.where(np.isnan(value), None, value).tolist()}  # type: ignore[call-overload]
        return {"type": "array", "values": value.real.tolist()} | parts
    if isinstance(value, slice):
        return {"type": "slice", "values": encode([value.start, value.stop, value.step])}
    if isinstance(value, tuple):
        return {"type": "tuple", "values": encode(list(value))}
    if isinstance(value, Mapping):
        return {name: encode(item) for name, item in value.items()}
    if isinstance(value, list | range):
        return [encode(item) for item in value]
    return value.item() if isinstance(value, np.generic) else str(value) if isinstance(value, os.PathLike) else value


def _decode(fields: dict[str, Any]) -> Any:
    match kind := fields.pop("type", None):
        case None:
            return fields
        case "array":
            return (
                np.array(fields["values"]) + 1j * np.array(fields["imag"])
                if "imag" in fields
                else np.array(fields["values"])
            )
        case "message":
            return Message(*fields["parts"])
        case "infinity":
            return math.inf
        case "packed array":
            return np.frombuffer(base64.b64decode(fields["base64"]), _PACKED[fields["of"]]).reshape(fields["shape"])
        case "gappy array":
            return np.array(fields["values"], float)
        case "Estimate" | "Tie":
            return _estimate(_ESTIMATES[kind], fields)
        case "slice":
            return slice(*fields["values"])
        case "tuple":
            return tuple(fields["values"])
    return _CLASSES[kind](**fields)


def _estimate(kind: type, fields: dict[str, Any]) -> Estimate:
    in_code = {theirs: ours for ours, theirs in _IN_FILES.items()}
    uncertainty = vars(Uncertainty(**{in_code.get(name, name): each for name, each in fields["uncertainty"].items()}))
    checks.instance("Its evidence", uncertainty["evidence"], Evidence)
    checks.instance("Its wavelet", fields["wavelet"], Wavelet)
    checks.number("Its phase", fields["phase"], -180, 180)
    checks.number("Its margin", uncertainty["phase_margin"], 0, 180)
    return kind(
        **{name: fields[name] for name in _public_fields(kind) if name in fields},
        _assess=partial(Uncertainty, **uncertainty),
    )


def document(kind: str, number: int, fields: dict[str, Any]) -> bytes:
    head = {"format": kind, "version": number, "written_by": f"hoswidgets {version('hoswidgets')}"}
    return json.dumps(head | fields, allow_nan=False).encode()


def estimate_json(result: Estimate) -> bytes:
    return document(FORMAT, VERSION, encode(result))


def save_estimate(result: Estimate, path: PathLike, *, overwrite: bool = False) -> None:
    content = estimate_json(result)
    members = result.details.get("members", [result])
    inputs = [
        name for each in members for name in (each.time_depth.inputs if isinstance(each, Tie) else [each.source.path])
    ]
    with atomic_output(path, overwrite, inputs) as draft:
        draft.write_bytes(content)


def _evidence_of_version_1(phase: float, uncertainty: dict[str, Any]) -> Evidence:
    """Version 1 kept no curve. A resolved phase stands for a Gaussian with its margin, and any other for nothing."""
    deviation = max(checks.number("Its margin", uncertainty["phase_margin"], 0, 90), 0.5) / special.ndtri(0.95)
    misses = wrapped(DEGREES - checks.number("Its phase", phase), 180) / deviation * bool(uncertainty["phase_resolved"])
    return Evidence(np.exp(-(misses**2) / 2), "blind, from a saved margin")


def decoded_document(
    content: bytes, name: str, kind: str, newest: int, advice: str, build: Callable[[Any, int], Loaded]
) -> Loaded:
    """`build` gets the decoded content of the file `name`, and its version."""
    what = kind.removeprefix("hoswidgets ")
    try:
        header = json.loads(content)
        if not isinstance(header, dict) or header.get("format") != kind:
            raise InputError(f"{name} is not a saved {what}. {advice}")
        if checks.integer("The format's version", header.get("version"), 1) > newest:
            raise InputError(
                f"{name} is in format version {header['version']}, newer than {newest}. Upgrade hoswidgets."
            )
        return build(json.loads(content, object_hook=_decode), header["version"])
    except InputError:
        raise
    except (ValueError, LookupError, TypeError, AttributeError, ArithmeticError, RecursionError) as error:
        cause = f"it lacks {error}" if isinstance(error, KeyError) else error
        raise InputError(f"{name} is damaged or is not a saved {what}: {cause}.") from error


def is_misties(path: PathLike) -> bool:
    with existing_file(path).open("rb") as stream:
        return MISTIES.encode() in stream.read(100)


def load_estimate(path: PathLike) -> Estimate:
    """Read what `Estimate.save` wrote, a tie or a combination included. The traces are not needed."""

    def build(content: Any, number: int) -> Estimate:
        if number == 1:
            content["uncertainty"]["evidence"] = _evidence_of_version_1(content["phase"], content["uncertainty"])
        return content if isinstance(content, Estimate) else _estimate(Estimate, content)

    file = existing_file(path)
    if file.stat().st_size > _LARGEST:
        raise InputError(f"{file.name} is far too large to be a saved estimate.")
    return decoded_document(
        file.read_bytes(), file.name, FORMAT, VERSION, "For a wavelet file, use hw.load_wavelet.", build
    )
