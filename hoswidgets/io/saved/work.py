"""A whole piece of work in one file: a zip of JSON, the line's samples, and any scan."""

import errno
import io
import zipfile
import zlib
from collections.abc import Mapping
from dataclasses import fields
from typing import Any

import numpy as np

from ...values import checks
from ...values.checks import InputError
from ...values.place import Track
from ...values.traces import SegyHeaders, Traces
from ...values.well import Checkshots, Gap, Well
from ..arrays import read_array
from ..paths import PathLike, existing_file
from .estimates import decoded_document, document, encode

FORMAT, VERSION, SUFFIX = "hoswidgets work", 5, ".hosw"


def _well_fields(well: Well) -> dict[str, Any]:
    return {each.name: getattr(well, each.name) for each in fields(well)} | {
        "deviation": well.deviation and vars(well.deviation)
    }


def _well(given: dict[str, Any]) -> Well:
    parts: dict[str, Any] = {
        "checkshots": given["checkshots"] and Checkshots(*given["checkshots"]),
        "deviation": given["deviation"] and Track(**given["deviation"]),
        "left_out": tuple(Gap(*each) for each in given["left_out"]),
    }
    if "files" not in given:  # before version 3
        parts["files"] = tuple(each for each in (given["loaded_with"] or {}).values() if isinstance(each, str))
    return Well(**given | parts)


def work_bytes(traces: Traces, wells: Mapping[str, Well], scan: Any, content: dict[str, Any]) -> bytes:
    """`content` may hold plain values, arrays, wavelets, horizons and estimates."""
    arrays = {"data": traces.data} | {f"header_{name}": values for name, values in traces.headers.items()}
    if traces.segy:
        arrays |= {"segy_file": np.frombuffer(traces.segy.file, np.uint8), "segy_traces": traces.segy.traces}
    about = {"dt": traces.dt, "t0": traces.t0, "source": traces.source, "order": traces.segy and traces.segy.order}
    about |= {"map_unit": traces.map_unit, "members": [*arrays, *["scan"] * (scan is not None)]}
    # As pairs, since a user's name for a well could be any key, "type" included.
    whole = content | {"traces": about, "wells": [(name, _well_fields(well)) for name, well in wells.items()]}
    with zipfile.ZipFile(stream := io.BytesIO(), "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("work.json", document(FORMAT, VERSION, encode(whole)))
        for name, values in arrays.items():
            with archive.open(f"{name}.npy", "w") as member:
                np.lib.format.write_array(member, np.asarray(values), allow_pickle=False)
        if scan is not None:
            archive.writestr("scan.nc", bytes(scan.to_netcdf(engine="scipy")))
    return stream.getvalue()


def load_work(path: PathLike) -> dict[str, Any]:
    """The content that was saved, with its `traces`, `wells` and `scan`."""
    file = existing_file(path)
    try:
        with zipfile.ZipFile(file) as archive:
            checks.fits_memory(file.name, sum(each.file_size for each in archive.infolist()), "It is not saved work.")
            members = {name: archive.read(name) for name in archive.namelist()}
        text = members["work.json"]
    except (zipfile.BadZipFile, KeyError, zlib.error, EOFError, NotImplementedError, RuntimeError, OSError) as error:
        if isinstance(error, OSError) and error.errno != errno.EINVAL:  # which is a seek to a damaged offset
            raise
        raise InputError(f"{file.name} is damaged, or is not work that was saved here.") from error

    def build(content: dict[str, Any], _: int) -> dict[str, Any]:
        arrays = {
            name[:-4]: read_array(io.BytesIO(raw), len(raw), f"{name} in {file.name}")
            for name, raw in members.items()
            if name.endswith(".npy")
        }
        about = content["traces"]
        if lost := set(about.get("members", ())) - {name.rpartition(".")[0] for name in members}:
            raise InputError(f"{file.name} is damaged: it lacks its {min(lost)}.")
        headers = {
            name.removeprefix("header_"): values for name, values in arrays.items() if name.startswith("header_")
        }
        segy = (
            SegyHeaders(arrays["segy_file"].tobytes(), arrays["segy_traces"], about["order"])
            if about["order"]
            else None
        )
        traces = Traces(
            arrays["data"],
            about["dt"],
            about["t0"],
            headers=headers,
            source=about["source"],
            segy=segy,
            map_unit=about.get("map_unit"),
        )
        return content | {
            "traces": traces,
            "wells": {name: _well(each) for name, each in content["wells"]},
            "scan": _scan(members.get("scan.nc"), file.name),
        }

    return decoded_document(text, file.name, FORMAT, VERSION, "", build)


def _scan(content: bytes | None, name: str) -> Any:
    if content is None:
        return None
    import xarray as xr  # slow to import

    try:
        return xr.load_dataset(io.BytesIO(content), engine="scipy")
    except Exception as error:  # scipy's reader raises whatever its parsing meets
        raise InputError(f"{name} is damaged: its scan cannot be read.") from error
