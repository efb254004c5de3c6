"""Read the wells to learn from."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from ..io.paths import PathLike, existing_file
from ..io.wells.loading import load_well
from ..statistics.logs import gardner_density, two_way_times
from ..values.checks import Array, InputError
from ..wells.log_timing import bridged

_SHORTEST = 0.2  # seconds: a wavelet's length


def read_logs(source: PathLike, say: Callable[[str], Any] = print) -> dict[str, Array]:
    """Rows of depth (m), velocity (m/s) and density (kg/m3) for each well, in order of name.

    `source` is a folder of LAS files, or an .npz of such arrays. Where the density has gaps, Gardner's relation
    stands in for all of it, since a join would be a false reflector.
    """
    if Path(source).expanduser().is_dir():
        return _from_folder(Path(source).expanduser(), say)
    file = existing_file(source)
    try:
        with np.load(file) as stored:
            wells = {name: stored[name].astype(float) for name in sorted(stored)}
    except (ValueError, TypeError, OSError) as error:
        raise InputError(f"{file.name} is not an .npz of logs ({error}).") from error
    for name, log in wells.items():
        if log.ndim != 2 or len(log) != 3 or log.shape[1] < 2 or not (np.diff(log[0]).min() > 0 < log[1].min()):
            raise InputError(f"{name} in {Path(source).name} must be three rows: rising depth, velocity and density.")
        if not log[2].min() > 0:
            log[2] = gardner_density(log[1])
    return wells


def _from_folder(folder: Path, say: Callable[[str], Any]) -> dict[str, Array]:
    """Each well's longest unbroken stretch of sonic."""
    wells = {}
    for path in sorted(each for each in folder.iterdir() if each.suffix.lower() == ".las"):
        try:
            well = load_well(path)
        except InputError as error:
            say(f"Left out {path.name}: {error}")
            continue
        (velocity, logged), (density, weighed) = (bridged(well.depth, log) for log in (well.velocity, well.density))
        rows = slice(*max(np.flatnonzero(np.diff(logged, prepend=False, append=False)).reshape(-1, 2), key=np.ptp))
        if two_way_times(well.depth[rows], velocity[rows])[-1] < _SHORTEST:
            say(f"Left out {path.name}: it has under {_SHORTEST:g} s of unbroken sonic.")
            continue
        wells[path.stem] = np.array(
            [well.depth, velocity, density if weighed[rows].all() else gardner_density(velocity)]
        )[:, rows]
    if not wells:
        raise InputError(f"{folder} holds no LAS file with a usable sonic.")
    return wells
