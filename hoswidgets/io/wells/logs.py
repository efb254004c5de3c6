"""One well's logs from the curves of its files: chosen, cleaned run by run, and spliced."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

import numpy as np

from ...statistics.coherence import spread_indices
from ...statistics.logs import gardner_velocity
from ...values.checks import Array, InputError
from ...values.messages import give, message_of
from ...values.place import FOOT, Place
from ...values.well import FASTEST_SHEAR, Checkshots, Gap
from ...wells import log_editing, splicing
from ...wells.log_timing import SEABED_VELOCITY, bridged
from ..tables.matching import Quantity
from ..tables.quantities import DENSITY, SHEAR, SONIC
from . import curves
from .indexes import TIME, Index, runs_of
from .log_files import LogFile

_KINDS = {"velocity": SONIC, "density": DENSITY, "shear": SHEAR}
_MOST_PAIRS = 300  # of depth and time, from logs that are sampled in time
Logs = dict[str, list[Array]]  # by the name of a well's field: a value for each row, from each curve that was used


def _of_kind(
    file: LogFile,
    kind: Quantity,
    options: Mapping[str, Any],
    notes: list[str],
    spare: list[str],
    velocity: Array | None = None,
) -> list[Array]:
    mnemonic = options.get(kind.word)
    found = curves.named(file.curves, mnemonic) if mnemonic else curves.candidates(file.curves, kind)
    if not (found := [each for each in found if np.isfinite(curves.live(each.raw)).any()]):
        return []
    used, others = curves.chosen(found, kind, options.get(f"{kind.word}_unit"), velocity)
    if mnemonic:
        others = [each for each in curves.candidates(file.curves, kind) if all(each is not log.curve for log in used)]
    spare += [each.label for each in others if kind is SONIC]
    rather = f", rather than {' or '.join(each.label for each in others)}" if others else ""
    notes.append(f"The {kind.word} is {' and '.join(log.curve.label for log in used)}, in {used[0].unit}{rather}.")
    return [log.values for log in used]


def _logs_of(file: LogFile, options: Mapping[str, Any], notes: list[str], spare: list[str]) -> Logs:
    logs = {"velocity": _of_kind(file, SONIC, options, notes, spare)}
    if options.get("density", "").lower() != "gardner":
        logs["density"] = _of_kind(file, DENSITY, options, notes, spare)
    try:
        logs["shear"] = _of_kind(file, SHEAR, options, notes, spare, next(iter(logs["velocity"]), None))
    except InputError as error:
        if "shear" in options:
            raise
        notes.append("The shear log, which only angle stacks need, was not read. " + message_of(error))
    gamma = curves.gamma_ray(file.curves)
    return logs | {"gamma": [] if gamma is None else [gamma]}


def _from_impedance(file: LogFile, index: Index, logs: Logs, mnemonic: str | None, notes: list[str]) -> Logs:
    """Whichever of velocity and density is lacking, such that their product is the impedance."""
    if not (found := curves.named(file.curves, mnemonic) if mnemonic else curves.impedances(file.curves)):
        return logs
    log = curves.impedance_log(found[0], index.metres == FOOT)
    velocity, how = gardner_velocity(log.values), "Gardner's relation parts it into velocity and density"
    if logs["velocity"]:
        velocity, how = logs["velocity"][0], "It gives the density"
    elif logs.get("density"):
        velocity, how = log.values / logs["density"][0], "With the density it gives the velocity"
    notes.append(f"The impedance is {log.curve.label}, in {log.unit}. {how}.")
    return logs | {"velocity": [velocity], "density": [log.values / velocity]}


def _depths_from_times(times: Array, velocity: Array, place: Place, file: str) -> tuple[Array, Checkshots]:
    """By integrating the velocity, from a guess of what lies above. The times stay exact, as checkshots."""
    rows, depths = runs_of(times, file)[0], np.full(len(times), np.nan)
    speeds = bridged(times[rows], velocity[rows])[0]
    below_top = np.r_[0, np.cumsum(np.diff(times[rows]) * (speeds[1:] + speeds[:-1]) / 4)]
    top = (place.elevation or 0) + times[rows[0]] * (SEABED_VELOCITY + speeds[0]) / 4
    depths[rows] = place.track.reaching(top + below_top) if place.track else top + below_top
    chosen = rows[spread_indices(len(rows), _MOST_PAIRS)]
    return depths, Checkshots(depths[chosen], times[chosen])


def read_logs(
    files: list[tuple[LogFile, Index, Place]], options: Mapping[str, Any], edit: bool, notes: list[str]
) -> dict[str, Any]:
    """The fields of a `Well`. Each file comes with the place that its own depths count from."""
    spare, fields = list[str](), dict[str, Any]()
    found = [_logs_of(file, options, notes, spare) for file, _, _ in files]
    if "impedance" in options or not ("sonic" in options or any(logs["velocity"] for logs in found)):
        found = [
            _from_impedance(file, index, logs, options.get("impedance"), notes)
            for (file, index, _), logs in zip(files, found, strict=True)
        ]
    elif not any(logs.get("density") for logs in found) and "density" not in options:
        for spared in [curve for file, _, _ in files for curve in curves.impedances(file.curves)][:1]:
            notes.append(
                f"The impedance {spared.label} could give the density: " + give("impedance", spared.label) + "."
            )
    _check_found([file for file, _, _ in files], found, options)
    runs: dict[str, list[splicing.Run]] = defaultdict(list)
    for (file, index, place), logs in zip(files, found, strict=True):
        if index.reference == TIME:
            if len(files) > 1:
                raise InputError(f"{file.name} is sampled in time, so it cannot be spliced. Load it on its own.")
            times, edit = index.curve.values * index.scale, False  # no tool's faults are left at such a step
            depths, fields["checkshots"] = _depths_from_times(times, logs["velocity"][0], place, file.name)
        else:
            rock = next(iter([*logs["velocity"], *logs.get("density", [])]), None)
            depths = index.depths(place, rock, notes)
        if lacking := int(np.isnan(depths).sum()):
            notes.append(f"Left out the rows of {file.name} that have no depth: {lacking}.")
        for rows in runs_of(depths, file.name):
            for name, each in logs.items():
                runs[name] += [splicing.Run(depths[rows], values[rows]) for values in each if len(rows) > 1]
    return fields | _joined(runs, edit, notes) | {"other_sonics": tuple(dict.fromkeys(spare))}


def _check_found(files: list[LogFile], found: list[Logs], options: Mapping[str, Any]) -> None:
    lacking = [kind.word for name, kind in _KINDS.items() if not any(logs.get(name) for logs in found)]
    if "impedance" in options and not any(curves.named(file.curves, options["impedance"]) for file in files):
        lacking.insert(0, "impedance")
    for option in lacking:
        if option == "sonic" or options.get(option, "gardner").lower() != "gardner":
            listed = ", ".join(dict.fromkeys(each.label for file in files for each in file.curves[1:]))
            raise InputError(
                f"{' and '.join(dict.fromkeys(file.name for file in files))} has no values for "
                f"{options.get(option, 'a P sonic')}. " + give(option) + f" to name one of: {listed}."
            )


def _joined(runs: dict[str, list[splicing.Run]], edit: bool, notes: list[str]) -> dict[str, Any]:
    """A run is cleaned first, since the casing at its top lies beside the open hole of the run before."""
    gaps, raw = list[Gap](), np.concatenate([run.values for run in runs["velocity"]])
    for name in _KINDS if edit else ():
        for at, run in enumerate(runs[name]):
            values, left_out = log_editing.cleaned(name, run.depth, run.values)
            runs[name][at], gaps = splicing.Run(run.depth, values), gaps + left_out
        notes += log_editing.gaps_in_words(name, gaps)
    log_editing.check_rock_remains(raw, np.concatenate([run.values for run in runs["velocity"]]), gaps)
    depth = splicing.common_depths([run for name in _KINDS for run in runs[name]])
    fields: dict[str, Any] = {"depth": depth, "left_out": tuple(gaps)}
    for name in (name for name in runs if runs[name]):
        fields[name], joins = splicing.spliced(runs[name], depth)
        for join, share in joins if name in _KINDS else ():
            spread = f" The deeper run reads {share:+.1%} there, which is spread out." if abs(share) > 5e-4 else ""
            notes.append(f"Spliced the {name} at {join:.0f} m.{spread}")
    if "shear" in fields:
        too_fast = fields["shear"] > FASTEST_SHEAR * fields["velocity"]
        fields["shear"] = np.where(too_fast, np.nan, fields["shear"])
        notes += (
            [f"Left out {too_fast.sum()} values of the shear that are too fast for the sonic."]
            if too_fast.any()
            else []
        )
    return fields
