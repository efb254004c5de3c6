"""Find where on a survey each anchor of a scan lies, whichever file it was made on."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ..io.loading import TraceFile
from ..statistics import curves
from ..values.checks import Array, InputError
from ..values.estimate import Estimate
from ..values.messages import warn
from ..values.place import FAR_OFF, Footprint
from ..weighing import combination
from ..weighing.combination import Source, source_of
from ..weighing.field import Anchor
from .grid import Grid


def datum_of(file: TraceFile) -> Array | None:
    """The two-way time at which each trace has its time zero, where they hang on a horizon."""
    horizon = next((each.horizon for each in file.source.selections if each.horizon), None)
    return horizon.times_at(file.headers) if horizon else None


def anchors_on(anchors: Any, file: TraceFile, grid: Grid) -> tuple[list[Anchor], float]:
    """Each counted for the samples that no other has used, as in `combine`. Also the blind evidence's share.

    Their times count from the file's first sample.
    """
    given, found, datum = [anchors] if isinstance(anchors, Estimate) else anchors, [], datum_of(file)
    if not isinstance(given, list | tuple) or not all(
        isinstance(each, Estimate) and each.evidence.signed for each in given
    ):
        raise InputError("anchors must be results of hw.tie, or of the methods 'seafloor' and 'reflector'.")
    numbers, times = file.headers["trace"], grid.time.values[[0, -1]] + (0 if datum is None else np.nanmean(datum))
    whole = Source(curves.flat("blind"), "blind", tuple(times), (numbers.min(), numbers.max()), None)
    places = [_rows_of(each, file) for each in given]
    sources = [
        replace(source_of(each), origin=None, rows=(numbers[rows].min(), numbers[rows].max()))
        for each, rows in zip(given, places, strict=True)
    ]
    *shares, blind_share = combination.fresh_shares([*sources, whole])
    for each, rows, source, share in zip(given, places, sources, shares, strict=True):
        start, end = np.subtract(each.span, file.cut.t0 + (0 if datum is None else np.nanmean(datum[rows])))
        place = {name: float(file.headers[name][rows].mean()) for name in grid.across} | {"time": (start + end) / 2}
        found.append(Anchor(combination.counted(source, share), place, (start, end)))
    return found, blind_share


def _rows_of(anchor: Estimate, file: TraceFile) -> Array:
    """By its trace numbers in its own source, and by its position on the map in any other."""
    name, path = anchor.evidence.source, anchor.source.path
    if anchor.window.get("origin", path) != file.origin:
        own, theirs = Footprint.restored(anchor.window.get("map")), Footprint.of(file.headers, file.map_unit, None)
        if own and theirs and own.unit != theirs.unit:
            raise InputError(
                f"The anchor ({name}) was made on other traces, and only one of the two has coordinates in degrees. "
                "Make it again on these traces."
            )
        if own and theirs:
            nearest, distances = theirs.nearest(own)
            if not (near := distances <= max(FAR_OFF, theirs.spacing)).any():
                raise InputError(
                    f"The anchor ({name}) was made on other traces, and lies {distances.min():.0f} m from these. "
                    "Leave it out, or check that both use one coordinate system."
                )
            return np.flatnonzero(np.isin(file.headers["trace"], theirs.numbers[nearest[near]]))
        if path and file.source.path and Path(path).name != Path(file.source.path).name:
            raise InputError(
                f"The anchor ({name}) was made on {Path(path).name}, and without coordinates in both files nothing "
                f"says where it lies in {Path(file.source.path).name}. Make it again on these traces."
            )
        warn(f"The anchor ({name}) was made on other traces with no coordinates, so it was placed by its trace index.")
    first, last = anchor.window["rows"]
    distances = np.maximum(first - file.headers["trace"], file.headers["trace"] - last).clip(0)
    return np.flatnonzero(distances == distances.min())
