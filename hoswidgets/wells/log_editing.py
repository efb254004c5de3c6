"""Leave out of a well's logs what is not rock: casing, fills and spikes."""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy import ndimage

from ..values.checks import Array, InputError
from ..values.messages import give
from ..values.well import DENSITIES, SHEAR_VELOCITIES, VELOCITIES, Gap, Well

_LIMITS = {"velocity": VELOCITIES, "density": DENSITIES, "shear": SHEAR_VELOCITIES}
_STEEL = 5350.0  # derived: m/s, from the 57 us/ft of casing
_STEEL_WITHIN = 0.045  # judged: the share by which a reading of it strays
_SHORTEST_CASING, _SHORTEST_DEEP_CASING = 3.0, 30.0  # judged: m; away from a log's top it could be a tight carbonate
_SHORTEST_FILL = 15.0  # judged: m
_STRAIGHT_OVER, _STRAIGHT_WITHIN = 1.5, 2e-4  # judged: m, and a share; a measured log bends fifty times as much
_MOSTLY = 0.6  # judged: of a fill is straight; the rest is corners
_SPIKE_WIDTH = 0.45  # judged: m; sonic and density tools cannot see a thinner bed at full strength
_SPIKE_SHARE = 0.2  # judged: by which a spike departs from its neighbours
_WIDEST = 20_000  # judged: samples in a filter; only a log with a wrong step would ask for more
_ENOUGH = 10  # judged: samples, to make a log or a median


def edited(well: Well) -> Well:
    """The well with NaN in those places, and with notes and `left_out` to say so."""
    logs: dict[str, Any] = {}
    gaps, notes = list(well.left_out), list(well.notes)
    for name in _LIMITS:
        if (log := getattr(well, name)) is not None:
            logs[name], found = cleaned(name, well.depth, log)
            gaps += found
            notes += gaps_in_words(name, found)
    check_rock_remains(well.velocity, logs["velocity"], gaps)
    return replace(well, **logs, edit=False, notes=tuple(notes), left_out=tuple(gaps))


def cleaned(name: str, depth: Array, log: Array) -> tuple[Array, list[Gap]]:
    """`name` is "velocity", "density" or "shear"."""
    step, log, gaps = float(np.median(np.diff(depth))), log.copy(), list[Gap]()
    tests = {"impossible values": _impossible, "fills": _fills, "casing": _casing, "spikes": _spikes}
    for reason, test in tests.items():
        if name == "velocity" or test is not _casing:
            flagged = test(log, step, _LIMITS[name]) & np.isfinite(log)
            log[flagged] = np.nan
            gaps += [Gap(name, reason, *depth[[first, stop - 1]].tolist()) for first, stop in _runs(flagged)]
    return log, gaps


def gaps_in_words(name: str, gaps: list[Gap]) -> list[str]:
    """One note on those of this log, if it has any."""
    reasons = dict.fromkeys(gap.reason for gap in gaps if gap.log == name)
    found = [_in_words(reason, [gap for gap in gaps if gap[:2] == (name, reason)]) for reason in reasons]
    return [f"Left out of the {name}: {'; '.join(found)}."] if found else []


def check_rock_remains(before: Array, after: Array, gaps: list[Gap]) -> None:
    if np.isfinite(after).sum() < min(_ENOUGH, np.isfinite(before).sum()):
        raise InputError(
            f"The sonic holds no measurement of rock. {gaps_in_words('velocity', gaps)[0]} "
            + give("edit", False)
            + " to use it anyway."
        )


def _runs(flags: Array) -> Array:
    """A row of (first, stop) for each run of True."""
    return np.flatnonzero(np.diff(flags, prepend=False, append=False)).reshape(-1, 2)


def _in_words(reason: str, gaps: list[Gap]) -> str:
    if reason in ("fills", "casing") and len(gaps) <= 3:
        return f"{reason} at {' and '.join(f'{gap.top:.0f} to {gap.base:.0f} m' for gap in gaps)}"
    return f"{reason} in {len(gaps)} place{'s' * (len(gaps) > 1)}"


def _width(metres: float, step: float) -> int:
    return max(round(min(metres / step, _WIDEST)) | 1, 3)


def _long_runs(flags: Array, metres: float, step: float) -> Array:
    """Where `flags` mostly hold over so many metres, out to the last flag at either end."""
    size = _width(metres, step)
    dense = ndimage.uniform_filter1d(flags.astype(float), size, mode="constant") > _MOSTLY
    result, starts = np.zeros(len(flags), bool), _runs(flags)
    for first, stop in _runs(dense):
        touching = starts[np.searchsorted(starts[:, 1], first, "right") : np.searchsorted(starts[:, 0], stop)]
        if len(touching) and touching[-1, 1] - touching[0, 0] >= size:
            result[touching[0, 0] : touching[-1, 1]] = True
    return result


def _impossible(log: Array, _: float, limits: tuple[float, float]) -> Array:
    return (log < limits[0]) | (log > limits[1])


def _fills(log: Array, step: float, _: tuple[float, float]) -> Array:
    """Straight lines that bridge missing data. A model of constant layers is straight throughout, and is kept."""
    values, reach = np.log(log), _width(_STRAIGHT_OVER, step) // 2
    bend = np.full(len(log), np.nan)
    bend[reach:-reach] = (
        values[2 * reach :] + values[: -2 * reach] - 2 * values[reach:-reach] if len(log) > 2 * reach else 0
    )
    fills = ndimage.binary_dilation(_long_runs(np.abs(bend) < _STRAIGHT_WITHIN, _SHORTEST_FILL, step), iterations=reach)
    changes = np.diff(values)[~fills[1:]]
    changes = changes[np.isfinite(changes)]
    blocked = len(changes) < _SHORTEST_FILL / step or np.mean(changes == 0) > _MOSTLY
    return np.zeros(len(log), bool) if blocked else fills


def _casing(log: Array, step: float, _: tuple[float, float]) -> Array:
    """Sound runs through steel faster than through the rock behind it."""
    off = np.abs(log / _STEEL - 1)
    casing = _long_runs(off < _STEEL_WITHIN / 3, _SHORTEST_DEEP_CASING, step)
    top = np.argmax(np.isfinite(log))
    for first, stop in _runs(_long_runs(off < _STEEL_WITHIN, _SHORTEST_CASING, step))[:1]:
        casing[top:stop] |= (first - top) * step < _SHORTEST_DEEP_CASING / 3
    return casing


def _spikes(log: Array, step: float, _: tuple[float, float]) -> Array:
    known = np.flatnonzero(np.isfinite(log))
    spikes, values = np.zeros(len(log), bool), np.log(log[known])
    if len(known) > _ENOUGH:
        usual = ndimage.median_filter(
            values, min(max(_width(2 * _SPIKE_WIDTH, step), 5), len(known) - 1 | 1), mode="mirror"
        )
        spikes[known] = np.abs(values - usual) > _SPIKE_SHARE
    return spikes
