"""Two lines side by side at their crossing, before and after their corrections."""

from dataclasses import dataclass

import numpy as np
from scipy import signal

from ...crossings.matching import on_times
from ...values import checks
from ...values.checks import Array, InputError
from .correcting import relative
from .network import Misties
from .opening import naming

_EACH_SIDE = 24  # traces
_FINER = 2  # samples for each of the coarser line's


@dataclass(frozen=True, eq=False)
class Side:
    """The first line's traces up to the crossing, and the second's from there on."""

    data: Array
    correlations: Array  # of the two traces at the crossing, at each of the splice's `lags`

    @property
    def correlation(self) -> float:
        return float(self.correlations[len(self.correlations) // 2])


@dataclass(frozen=True, eq=False)
class Splice:
    names: tuple[str, str]
    times: Array
    lags: Array  # seconds by which the second line is later
    before: Side  # each line at its own level, since their gains may differ too much to see both
    after: Side


def splice_of(network: Misties, crossing: int) -> Splice:
    found = network.measurements
    if not found.rows:
        raise InputError("No two of these lines meet, so there is no crossing to show.")
    at = checks.integer("crossing", crossing, 0, len(found.rows) - 1)
    lines, row = found.links.lines[at], found.links.measured[at]
    files, step = (
        [network.lines[line].file for line in lines],
        max(network.lines[line].file.dt for line in lines) / _FINER,
    )
    extra = 0.15 * (row["end"] - row["start"]) + 2 / row["hertz"]
    times = np.arange(max(row["start"] - extra, min(file.cut.t0 for file in files)), row["end"] + extra, step)
    halves: dict[str, list[Array]] = {"before": [], "after": []}
    for side, (line, file) in enumerate(zip(lines, files, strict=True)):
        middle = found.rows[at][side, found.rows[at].shape[1] // 2]
        rows = middle + np.arange(_EACH_SIDE) - (_EACH_SIDE - 1) * (side == 0)
        with naming(network.names[line]):
            traces = file.part(rows.clip(0, file.shape[0] - 1)).read()
        there = ((rows >= 0) & (rows < file.shape[0]))[:, None]
        before = on_times(traces, times) * there
        halves["before"].append(before / (before[there[:, 0]].std() or 1))
        halves["after"].append(
            on_times(traces.with_data(relative(network, line).applied(traces.data, traces.dt)), times) * there
        )
    reach, inside = (
        min(round(max(3 / row["hertz"], 1.5 * abs(row["shift"])) / step), len(times) - 1),
        (times >= row["start"]) & (times <= row["end"]),
    )

    def side_of(first: Array, second: Array) -> Side:
        one, other = first[-1] * inside, second[0]
        whole = signal.correlate(other, one) / (np.linalg.norm(one) * np.linalg.norm(other * inside) or 1)
        return Side(np.vstack([first, second]), whole[len(times) - 1 - reach : len(times) + reach])

    names = network.names[lines[0]], network.names[lines[1]]
    return Splice(
        names, times, step * np.arange(-reach, reach + 1), side_of(*halves["before"]), side_of(*halves["after"])
    )
