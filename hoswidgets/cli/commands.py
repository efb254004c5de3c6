"""Each command: one library call, and its results in words."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import hoswidgets as hw

from ..filters.design import COMPENSATE
from ..filters.intent import ties_in
from ..io.loading import describe
from ..io.options import HORIZON, load_second, take_prefixed
from ..io.paths import atomic_output, check_output, existing_file
from ..io.saved.estimates import is_misties
from ..io.saved.wavelets import format_of, paths_of_set, timed_wavelet
from ..io.wells.loading import holds_logs
from ..methods.registry import METHODS
from ..run.retiming import record_of
from ..survey.scan_words import field_in_words
from ..values.messages import joined, warn
from ..wells.holding import ricker_for
from . import flags
from .flags import as_flags, take

_IN_MEMORY = 2**23  # samples; a larger selection is streamed


def _with_starts(options: dict[str, Any]) -> tuple[dict[str, Any], list[str]]:
    """Read the options that name a wavelet file. Also returns the files that count as inputs."""
    names = {option.name for method in METHODS.values() for option in method.options if option.kind is hw.Wavelet}
    reading = take_prefixed("wavelet_", options)
    files = {name: options[name] for name in names & options.keys() if Path(options[name]).suffix}
    starts = {name: load_second("wavelet_", hw.load_wavelet, path, reading) for name, path in files.items()}
    others = [options[name] for name in ("horizon", "prior") if isinstance(options.get(name), str)]
    return options | starts, [*files.values(), *others]


def _with_conditioning(options: dict[str, Any]) -> dict[str, Any]:
    """--noise and --no-noise set one step of the conditioning."""
    if "noise" not in options:
        return options
    others = {name: value for name, value in options.items() if name != "noise"}
    steps = hw.Conditioning.of(options.get("conditioning", True))
    return others | {"conditioning": replace(steps, noise=options["noise"])}


def _is_whole(output: str) -> bool:
    return Path(output).suffix.lower() == ".json"


def _is_scan(path: str) -> bool:
    return Path(path).suffix.lower() == ".nc"


def _check_result_output(output: str, overwrite: bool, inputs: list[Any], at: Sequence[float] = ()) -> None:
    if not _is_whole(output):
        format_of(output)
    elif len(at) > 1:
        raise hw.InputError("One .json holds every time already. Give --at one time, or write wavelets such as .csv.")
    for path in paths_of_set(output, at) if len(at) > 1 else [output]:
        check_output(path, overwrite, inputs)


def _check_times(result: hw.Estimate, at: Sequence[float]) -> None:
    """The library's own error names `time`, which here is another flag."""
    (first, last), slack = record_of(result), result.window["dt"] / 2
    for time in at:
        if not first - slack <= time <= last + slack:
            raise hw.InputError(
                f"--at {time:g} is outside the record, which spans {first:g} to {last:g} s. Give it in seconds."
            )


def _deliver(result: hw.Estimate, output: str, overwrite: bool, at: Sequence[float] = ()) -> None:
    _check_times(result, at)
    written = [output]
    if len(at) > 1:
        paths = result.save_wavelets(output, at, overwrite=overwrite)
        written = [f"{path} ({result.at(time).verdict})" for path, time in zip(paths, at, strict=True)]
    else:
        result = result.at(at[0]) if at else result
        wavelet = timed_wavelet(result) if at else result.labelled_wavelet()
        (result if _is_whole(output) else wavelet).save(output, overwrite=overwrite)
    notes = (f"  {as_flags(note)}" for note in result.conditioning)
    print(as_flags(result.in_words), *notes, *(f"Wrote {each}" for each in written), sep="\n")


def serve(file: str | None, **options: Any) -> None:
    """Serve the dashboard, on a synthetic line if no FILE is given."""
    from ..widgets import server

    reading = take(options, flags.READING)
    server.serve(hw.open_traces(file, **reading) if file else None, **options)


def estimate(file: str, output: str, overwrite: bool, at: Sequence[float] = (), **options: Any) -> None:
    """Estimate the wavelet and print its verdict."""
    options, inputs = _with_starts(_with_conditioning(options))
    _check_result_output(output, overwrite, [file, *inputs], at)
    opened = hw.open_traces(file, **take(options, flags.READING, flags.WINDOW))
    streamed = opened.shape[0] * opened.shape[1] > _IN_MEMORY or "scheduler" in options
    result = hw.estimate_file(opened, **options) if streamed else hw.estimate(opened.read(), **options)
    _deliver(result, output, overwrite, at)


def _held(options: dict[str, Any], dt: float) -> hw.Wavelet | hw.Estimate | None:
    path, hertz = options.pop("wavelet", None), options.pop("ricker", None)
    if path is not None and hertz is not None:
        raise hw.InputError("Give either --wavelet or --ricker.")
    if path is None:
        return None if hertz is None else ricker_for(hertz, dt)
    return hw.load_estimate(path) if _is_whole(path) else hw.load_wavelet(path)


def tie(file: str, logs: list[str], output: str, overwrite: bool, **options: Any) -> None:
    """Tie a well, and print the verdict on its wavelet."""
    inputs = [file, *logs, *(options.get(name) for name in ("checkshots", "deviation", "tops", "wavelet"))]
    extras = {name: options.pop(name) for name in ("time_depth", "report") if name in options}
    _check_result_output(output, overwrite, inputs)
    if len({Path(each).resolve() for each in (output, *extras.values())}) <= len(extras):
        raise hw.InputError("Two outputs have the same name. Give each its own.")
    for path in extras.values():
        check_output(path, overwrite, inputs)
    well = hw.load_well(
        logs if logs[1:] else logs[0], decimal=options.pop("decimal", None), **take(options, flags.WELL)
    )
    traces = hw.open_traces(file, **take(options, flags.READING))
    result = hw.tie(traces, well, wavelet=_held(options, traces.dt), **options)
    _deliver(result, output, overwrite)
    if "time_depth" in extras:
        result.time_depth.save(extras["time_depth"], overwrite=overwrite)
    if "report" in extras:
        from ..plots.report import report

        with atomic_output(extras["report"], overwrite, inputs) as draft:
            draft.write_bytes(report(result).encode())
    print(*(f"Wrote {path}\n" for path in extras.values()), sep="", end="")
    print("Applying this wavelet leaves the data at their own times. To move them too, apply its .json with --shift.")


def combine(file: list[str], output: str, overwrite: bool, at: Sequence[float] = (), **options: Any) -> None:
    """Weigh saved estimates (.json) together."""
    _check_result_output(output, overwrite, file, at)
    _deliver(hw.combine(*map(hw.load_estimate, file), **options), output, overwrite, at)


def export(file: str, output: str, overwrite: bool, at: Sequence[float] = ()) -> None:
    """Write the wavelet of a saved estimate (.json), for its own time or for others."""
    result = hw.load_estimate(file)
    _check_result_output(output, overwrite, [file, result.source.path], at)
    _deliver(result, output, overwrite, at)


def apply(file: str, wavelet: str, output: str, **options: Any) -> None:
    """Zero-phase or deconvolve a whole file, or take the misties out of a file or a folder."""
    hw.apply(file, wavelet, output, **options)
    print(f"Wrote {output}")
    is_estimate = _is_whole(wavelet) and not is_misties(wavelet)
    if is_estimate and options.get("operation") != COMPENSATE and ties_in(hw.load_estimate(wavelet)):
        print("The tie's time shift was " + ("applied." if options.get("shift") else "not applied; --shift would."))


def compensate(file: str, saved: str | None, output: str, q: float | None = None, **options: Any) -> None:
    """Undo absorption in a whole file, by a saved estimate or a given Q."""
    if (saved is None) == (q is None):
        raise hw.InputError("Give either a saved estimate (.json) or --q, such as --q 100.")
    if saved is not None and not _is_whole(saved):
        raise hw.InputError(f"{saved} is not a saved estimate (.json). To give a number, use --q.")
    hw.apply(file, q if saved is None else saved, output, operation=COMPENSATE, **options)
    if saved is not None and (absorption := hw.load_estimate(saved).absorption):
        print(absorption.reading)
    print(f"Wrote {output}")


def scan(file: str, output: str, overwrite: bool, **options: Any) -> None:
    """Map the phase over time and position."""
    from ..survey.scan_files import save_scan

    (options, inputs), anchors = _with_starts(_with_conditioning(options)), options.get("anchor", [])
    options.pop("anchor", None)
    check_output(output, overwrite, [file, *inputs, *anchors])
    if not _is_scan(output):
        warn(f"A scan is NetCDF. Name it .nc, or apply will not take {Path(output).name} for one.")
    found = hw.scan(file, anchors=list(map(hw.load_estimate, anchors)), **options)
    save_scan(found, output, overwrite=overwrite)
    alone = f"On their own, the phase is resolved in {int(found.resolved.sum())} of {found.resolved.size} windows."
    print(field_in_words(found), alone, f"Wrote {output}", sep="\n")


def info(file: str, runs: list[str], **options: Any) -> None:
    """Describe a file of traces or logs, a saved estimate or scan, or with --as, a horizon or a wavelet."""
    if _is_scan(file) and not options:
        from ..survey.scan_files import load_scan

        found = load_scan(file)
        pooled = field_in_words(found) if "field" in found else "It has no pooled field."
        print(f"A scan of {found.resolved.size} windows, {int(found.resolved.sum())} of them resolved. {pooled}")
        return
    if _is_whole(file) and not options and is_misties(file):
        print(as_flags(hw.load_misties(file).in_words))
        return
    of_a_well = runs or options.keys() & flags.WELL.keys() or holds_logs(existing_file(file))
    kind = options.pop("as", "well" if of_a_well else "estimate" if _is_whole(file) else "traces")
    if kind == "traces":
        facts = describe(file, **options)
    elif kind == "estimate":
        result = hw.load_estimate(file)
        facts = {"Estimate": joined("\n  ", [result.in_words, *result.conditioning])}
    elif kind == "wavelet":
        facts = {"Wavelet": repr(hw.load_wavelet(file, **options))}
    elif kind == "well":
        well = hw.load_well([file, *runs], **options)
        facts = {"Well": repr(well), "Notes": joined("\n", well.notes)}
    else:
        if unknown := options.keys() - HORIZON.keys():
            raise hw.InputError(f"{unknown.pop()} is not an option for a horizon, which takes {', '.join(HORIZON)}.")
        horizon = hw.load_horizon(file, **options)
        facts = {"Picks": f"{len(horizon.times)} by {' and '.join(horizon.positions)}"}
        facts |= {
            "Time": f"{horizon.times.min():g} to {horizon.times.max():g} s",
            "Assumed": " ".join(horizon.notes) or "nothing",
        }
    for name, fact in facts.items():
        print(f"{name}:\n{as_flags(fact)}" if "\n" in fact else f"{name + ':':17}{as_flags(fact)}")
