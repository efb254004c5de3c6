"""Estimates as versioned JSON, with all that is needed to repeat the run."""

import json
from collections.abc import Mapping
from dataclasses import fields as dataclass_fields
from functools import partial
from importlib.metadata import version
from typing import Any

import numpy as np
from scipy import special

from ..values import checks
from ..values.checks import InputError
from ..values.estimate import Band, Diagnostic, Estimate, Uncertainty
from ..values.evidence import DEGREES, Evidence, wrapped
from ..values.pictures import Curves, Surface, Zeros
from ..values.selection import Horizon, Selection
from ..values.traces import Source
from ..values.wavelet import Wavelet
from .paths import PathLike, atomic_output, existing_file

FORMAT, VERSION = "hoswidgets estimate", 2
_LARGEST = 256 * 2**20  # bytes

# The only classes that a file can name. Their fields are part of the format.
_CLASSES = {
    kind.__name__: kind
    for kind in (Wavelet, Evidence, Band, Diagnostic, Source, Selection, Horizon, Curves, Surface, Zeros)
}


def _encode(value: Any) -> Any:
    if type(value) in _CLASSES.values():
        return {"type": type(value).__name__} | _encode(
            {field.name: getattr(value, field.name) for field in dataclass_fields(value)}
        )
    if isinstance(value, np.ndarray):
        parts = {"imag": value.imag.tolist()} if value.dtype.kind == "c" else {}
        return {"type": "array", "values": value.real.tolist()} | parts
    if isinstance(value, slice):
        return {"type": "slice", "values": _encode([value.start, value.stop, value.step])}
    if isinstance(value, tuple):
        return {"type": "tuple", "values": _encode(list(value))}
    if isinstance(value, Mapping):
        return {name: _encode(item) for name, item in value.items()}
    if isinstance(value, list | range):
        return [_encode(item) for item in value]
    return value.item() if isinstance(value, np.generic) else value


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
        case "slice":
            return slice(*fields["values"])
        case "tuple":
            return tuple(fields["values"])
    return _CLASSES[kind](**fields)


def estimate_json(result: Estimate) -> bytes:
    uncertainty = {name: getattr(result, name) for name in Uncertainty.__dataclass_fields__}
    fields = {name: getattr(result, name) for name in Estimate.__dataclass_fields__ if not name.startswith("_")}
    document = {"format": FORMAT, "version": VERSION, "written_by": f"hoswidgets {version('hoswidgets')}"}
    return json.dumps(document | _encode(fields | {"uncertainty": uncertainty}), allow_nan=False).encode()


def save_estimate(result: Estimate, path: PathLike, *, overwrite: bool = False) -> None:
    content = estimate_json(result)
    with atomic_output(path, overwrite, [result.source.path]) as draft:
        draft.write_bytes(content)


def _evidence_of_version_1(phase: float, uncertainty: dict[str, Any]) -> Evidence:
    """Version 1 kept no curve. A resolved phase stands for a Gaussian with its margin, and any other for nothing."""
    deviation = max(checks.number("Its margin", uncertainty["phase_margin"], 0, 90), 0.5) / special.ndtri(0.95)
    misses = wrapped(DEGREES - checks.number("Its phase", phase), 180) / deviation * bool(uncertainty["phase_resolved"])
    return Evidence(np.exp(-(misses**2) / 2), "blind, from a saved margin")


def load_estimate(path: PathLike) -> Estimate:
    """Read what `Estimate.save` wrote. The traces are not needed."""
    file = existing_file(path)
    if file.stat().st_size > _LARGEST:
        raise InputError(f"{file.name} is far too large to be a saved estimate.")
    try:
        content = file.read_bytes()
        header = json.loads(content)
        if not isinstance(header, dict) or header.get("format") != FORMAT:
            raise InputError(f"{file.name} is not a saved estimate. For a wavelet file, use hw.load_wavelet.")
        if checks.integer("The format's version", header.get("version"), 1) > VERSION:
            raise InputError(
                f"{file.name} is in format version {header['version']}, newer than {VERSION}. Upgrade hoswidgets."
            )
        fields = json.loads(content, object_hook=_decode)
        if header["version"] == 1:
            fields["uncertainty"]["evidence"] = _evidence_of_version_1(fields["phase"], fields["uncertainty"])
        uncertainty = vars(Uncertainty(**fields["uncertainty"]))
        checks.instance("Its evidence", uncertainty["evidence"], Evidence)
        checks.instance("Its wavelet", fields["wavelet"], Wavelet)
        checks.number("Its phase", fields["phase"], -90, 90)
        checks.number("Its margin", uncertainty["phase_margin"], 0, 90)
        kept = {name: fields[name] for name in Estimate.__dataclass_fields__ if not name.startswith("_")}
        return Estimate(**kept, _assess=partial(Uncertainty, **uncertainty))
    except InputError:
        raise
    except (ValueError, KeyError, TypeError, RecursionError) as error:
        raise InputError(f"{file.name} is damaged or is not a saved estimate ({error!r}).") from error
