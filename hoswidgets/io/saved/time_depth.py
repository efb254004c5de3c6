"""A tie's time-depth table as CSV, which `checkshots=` reads back."""

from ...values.well import TimeDepth
from ..paths import PathLike, atomic_output

VERSION = 1


def time_depth_csv(table: TimeDepth) -> bytes:
    rows = zip(table.depths, 1e3 * table.times, 1e3 * table.drift, 100 * table.velocity_change, strict=True)
    lines = [f"# hoswidgets time-depth version {VERSION}", "md_m,twt_ms,drift_ms,velocity_change_percent"]
    return "".join(f"{line}\n" for line in [*lines, *(",".join(f"{v:.2f}" for v in row) for row in rows)]).encode()


def save_time_depth(table: TimeDepth, path: PathLike, *, overwrite: bool = False) -> None:
    with atomic_output(path, overwrite, table.inputs) as draft:
        draft.write_bytes(time_depth_csv(table))
