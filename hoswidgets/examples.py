"""Real data for the course and the workbench."""

import os
import warnings
from pathlib import Path
from typing import Any, NamedTuple

import pooch

from . import synthetic
from .io.loading import load
from .io.wells.loading import load_well
from .values import checks
from .values.checks import InputError
from .values.traces import Traces
from .values.well import Well

FILE = "31_81_PR.SGY"
TOROSA_TRACE, TOROSA_LOGS = "Torosa1_seismic_alongwell_0_0.sgy", "Torosa1_TZV_DEPTH_CS_CALIBRATED_LOGS.LAS"
_USGS = "https://raw.githubusercontent.com/aadm/geophysical_notes/a1a54469c75fae698aaf2a33dede333273a2349f"
_TOROSA = (
    "https://raw.githubusercontent.com/dlseis/dlseis_well_tie/0199b5eca26e6aba9ddd84cb92c0762492439a9f"
    "/data/tutorial/Poseidon/torosa1"
)
_SOURCES = {
    FILE: (_USGS, "174ee9918cac8a71a8fe33c14abda2df583ef108f6a8f8dcda5a28f2bb42e7f2"),
    TOROSA_TRACE: (_TOROSA, "d43d2b9d960d7c444077649094223ab383ad2c6486d89fb13b892f5cbc3e9ac1"),
    TOROSA_LOGS: (_TOROSA, "7ae6ae68186de2a75dc3f72acd7b2541989623463320c6176c5cd51fe6b1e98d"),
}


class TracesAndWell(NamedTuple):
    traces: Traces
    well: Well


def example_path(name: str = FILE) -> Path:
    """The file in a folder of HOSWIDGETS_DATA or in pooch's cache; downloaded unless HOSWIDGETS_OFFLINE is set."""
    cache = pooch.os_cache("hoswidgets")
    for folder in filter(None, (*os.environ.get("HOSWIDGETS_DATA", "").split(os.pathsep), cache)):
        if (Path(folder) / name).is_file():
            return Path(folder) / name
    remedy, (address, checksum) = f"Put {name} in a folder and set HOSWIDGETS_DATA to that folder.", _SOURCES[name]
    if os.environ.get("HOSWIDGETS_OFFLINE"):
        raise InputError(f"The example is not on this computer, and downloads are turned off. {remedy}")
    try:
        return Path(
            pooch.retrieve(
                f"{address}/{name}", f"sha256:{checksum}", name, cache, downloader=pooch.HTTPDownloader(timeout=20)
            )
        )
    except (OSError, ValueError) as error:
        raise InputError(f"The example could not be downloaded ({type(error).__name__}). {remedy}") from error


def example(name: str = "usgs") -> Any:
    """Real data, from a folder that HOSWIDGETS_DATA names, or downloaded once.

    "usgs" gives Traces: land line 31-81 of the USGS National Petroleum Reserve Alaska archive, in the public
    domain. Use 0.8 to 3.6 s.

    "torosa" gives (traces, well): the marine trace along Torosa-1 and its logs, from Geoscience Australia,
    ConocoPhillips, Woodside and Occam Technology, CC BY 4.0. Where they cannot be had, a synthetic pair
    stands in, with a warning.
    """
    if checks.choice("name", name, ("usgs", "torosa")) == "usgs":
        return load(example_path())
    try:
        paths = example_path(TOROSA_TRACE), example_path(TOROSA_LOGS)
    except InputError as error:
        warnings.warn(f"A synthetic line and well stand in for Torosa-1. {error}", stacklevel=2)
        return TracesAndWell(*synthetic.survey()[:2])
    return TracesAndWell(load(paths[0]), load_well(paths[1]))
