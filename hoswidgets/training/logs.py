"""Read the wells to learn from."""

from pathlib import Path

import numpy as np

from ..io.paths import PathLike, existing_file
from ..statistics.logs import gardner_density
from ..values.checks import Array, InputError


def read_logs(source: PathLike) -> dict[str, Array]:
    """Rows of depth (m), velocity (m/s) and density (kg/m3) for each well, in order of name.

    `source` is an .npz of such arrays. Where the density has gaps, Gardner's relation stands in for all of it,
    since a join would be a false reflector.
    """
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
