"""The command line: arguments in, one library call, results out."""

import argparse
import re
import signal
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import hoswidgets as hw

from .filters.design import OPERATIONS
from .io.loading import describe
from .io.paths import check_output
from .io.wavelets import format_of, load_wavelet
from .methods.declaration import Option
from .methods.registry import METHODS
from .values.checks import InputError

_IN_MEMORY = 2**23  # samples; a larger selection is streamed


def _slice(text: str) -> slice:
    """FIRST:STOP as in Python, or one index."""
    parts = [int(part) if part else None for part in text.split(":")]
    if len(parts) > 3:
        raise ValueError(text)
    return slice(*parts) if len(parts) > 1 else slice(int(text), int(text) + 1 or None)


def _line_range(text: str) -> int | tuple[int, ...]:
    return tuple(map(int, text.split(":"))) if ":" in text else int(text)


def _indices(text: str) -> tuple[int, ...]:
    return tuple(int(part) for part in text.split(",") if part)


def _prior(text: str) -> str | bool:
    return False if text == "none" else text


def _start(text: str) -> str | hw.Wavelet:
    return load_wavelet(text) if Path(text).suffix else text


_READING: dict[str, dict[str, Any]] = {
    "dt": {"type": float, "help": "sample interval in seconds, where the file holds none or a wrong one"},
    "t0": {"type": float, "help": "time of the first sample, in seconds"},
    "inline_byte": {"type": int, "help": "trace header byte of the inline (default 189)"},
    "crossline_byte": {"type": int, "help": "trace header byte of the crossline (default 193)"},
    "sample_format": {"choices": ("ibm", "ieee"), "help": "override the SEG-Y sample format"},
    "samples": {"type": int, "help": "override the samples per trace"},
    "truncated": {"action": "store_true", "help": "read the whole traces of a file that is cut short"},
    "undefined": {"choices": ("error", "zero"), "help": "what to do with NaN and 1e30"},
    "layout": {"choices": ("rows", "columns", "opendtect"), "help": "where a text table holds each trace"},
    "decimal": {"choices": (".", ","), "metavar": "MARK", "help": "a text table's decimal mark"},
    "key": {"help": "the array to read from an .npz file"},
}
_WINDOW: dict[str, dict[str, Any]] = {
    "time": {"type": float, "nargs": 2, "metavar": ("START", "END"), "help": "in seconds, from the horizon if any"},
    "traces": {"type": _slice, "metavar": "FIRST:STOP", "help": "trace indices, as a Python slice"},
    "inline": {"type": _line_range, "metavar": "N[:M]", "help": "one inline, or a range with both ends"},
    "crossline": {"type": _line_range, "metavar": "N[:M]", "help": "one crossline, or a range with both ends"},
    "horizon": {"metavar": "FILE", "help": "a text file of picks on which to hang the window"},
}
_ESTIMATING: dict[str, dict[str, Any]] = {
    "method": {"choices": tuple(METHODS), "metavar": "NAME", "help": f"{', '.join(METHODS)} (default auto)"},
    "length": {"type": float, "help": "wavelet length in seconds (default: from the data)"},
    "seed": {"type": int, "help": "seeds all that is random (default 0)"},
    "blue_slope": {"type": float, "help": "rise of the reflectivity's spectrum to take out, in dB per octave"},
    "prior": {"type": _prior, "metavar": "FILE", "help": "a geological prior of your own, or none"},
    "conditioning": {
        "action": argparse.BooleanOptionalAction,
        "help": "dead traces, mutes, mean, noise and gain (default on)",
    },
}
_SCANNING: dict[str, dict[str, Any]] = {
    "window": {"type": float, "help": "window length in seconds (default 1)"},
    "width": {"type": int, "help": "window width in traces (default 200), or in lines of a cube (20)"},
    "overlap": {"type": float, "help": "share by which windows overlap (default 0.5)"},
}
_APPLYING: dict[str, dict[str, Any]] = {
    "operation": {"choices": OPERATIONS, "help": "what to do with the wavelet (default zero-phase)"},
    "noise": {"type": float, "help": "Wiener noise level, relative to the wavelet's peak power (default 0.01)"},
    "sparsity": {"type": float, "help": "weight of the sparse-spike penalty, below 1 (default 0.03)"},
    "flip": {"action": "store_true", "help": "reverse the polarity"},
}
_CLUSTER = {"scheduler": {"metavar": "ADDRESS", "help": "a dask.distributed scheduler (default: local threads)"}}


def _method_flags() -> dict[str, dict[str, Any]]:
    """One flag per option name, from the methods' own declarations."""
    users: dict[str, list[tuple[str, Option]]] = {}
    for method in METHODS.values():
        for option in method.options:
            users.setdefault(option.name, []).append((method.name, option))
    flags = {}
    for name, uses in users.items():
        option = uses[0][1]
        parse = {tuple: _indices, hw.Wavelet: str}.get(option.kind, option.kind)
        kind = {"action": argparse.BooleanOptionalAction} if option.kind is bool else {"type": parse, "metavar": "X"}
        flags[name] = kind | {"help": f"{option.help}: {option.allowed} [{', '.join(method for method, _ in uses)}]"}
    return flags


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="hoswidgets", description="Seismic wavelets, phase included, from the traces alone."
    )
    parser.add_argument("--version", action="version", version=f"hoswidgets {hw.__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    def command(run: Any, output: str = "", **groups: dict[str, Any]) -> argparse.ArgumentParser:
        sub = commands.add_parser(
            run.__name__.lstrip("_"),
            help=run.__doc__,
            description=run.__doc__,
            argument_default=argparse.SUPPRESS,
            allow_abbrev=False,
        )
        sub.set_defaults(run=run)
        sub.add_argument("file", metavar="FILE", **({"nargs": "?", "default": None} if run is _serve else {}))  # type: ignore[arg-type]
        if output:
            sub.add_argument("-o", "--output", required=True, help=output)
            sub.add_argument("--overwrite", action="store_true", default=False, help="replace an existing output")
        for title, flags in {**groups, "reading": _READING}.items():
            group = sub.add_argument_group(title.replace("_", " "))
            for name, spec in flags.items():
                group.add_argument(f"--{name.replace('_', '-')}", **spec)
        return sub

    serving = command(_serve)
    serving.add_argument("--port", type=int, default=5006, help="default 5006")
    serving.add_argument("--address", default="127.0.0.1", help="default 127.0.0.1: this computer only")
    serving.add_argument("--root", default=".", help="the folder that the file browser may show (default: this one)")
    serving.add_argument(
        "--allow-origin",
        action="append",
        default=[],
        metavar="HOST[:PORT]",
        help="another name under which browsers reach the server",
    )
    serving.add_argument("--prefix", default="", help="URL prefix, behind a proxy")
    serving.add_argument("--show", action="store_true", default=False, help="open a browser")
    estimating = {"window": _WINDOW, "estimating": _ESTIMATING | _CLUSTER, "method_options": _method_flags()}
    command(_estimate, "a wavelet (.csv .sgy .hrs .wlt .wvlt .dat) or the whole estimate (.json)", **estimating)
    applying = command(_apply, "the filtered SEG-Y", filtering=_APPLYING)
    applying.add_argument("wavelet", metavar="WAVELET", help="a wavelet file, a saved estimate, or a scan (.nc)")
    command(_scan, "the map, as NetCDF (.nc)", scanning=_SCANNING, **estimating)
    command(_info)
    return parser


def _take(options: dict[str, Any], *groups: dict[str, Any]) -> dict[str, Any]:
    return {name: options.pop(name) for group in groups for name in group if name in options}


def _with_starts(options: dict[str, Any]) -> tuple[dict[str, Any], list[str]]:
    """Read the options that name a wavelet file. Also returns those files, which count as inputs."""
    names = {option.name for method in METHODS.values() for option in method.options if option.kind is hw.Wavelet}
    given = {name: options[name] for name in names & options.keys()}
    return options | {name: _start(text) for name, text in given.items()}, list(given.values())


def _serve(file: str | None, **options: Any) -> None:
    """Serve the dashboard, on a synthetic line if no FILE is given."""
    from .widgets.server import serve

    reading = _take(options, _READING)
    serve(hw.open_traces(file, **reading) if file else None, **options)


def _estimate(file: str, output: str, overwrite: bool, **options: Any) -> None:
    """Estimate the wavelet and print its verdict."""
    whole = Path(output).suffix.lower() == ".json"
    if not whole:
        format_of(output)
    options, starts = _with_starts(options)
    check_output(output, overwrite, [file, options.get("horizon"), *starts])
    opened = hw.open_traces(file, **_take(options, _READING, _WINDOW))
    streamed = opened.shape[0] * opened.shape[1] > _IN_MEMORY or "scheduler" in options
    result = hw.estimate_file(opened, **options) if streamed else hw.estimate(opened.read(), **options)
    (result if whole else result.labelled_wavelet()).save(output, overwrite=overwrite)
    print(_as_flags(repr(result)), *(f"  {note}" for note in result.conditioning), f"Wrote {output}", sep="\n")


def _apply(file: str, wavelet: str, output: str, **options: Any) -> None:
    """Zero-phase or deconvolve a whole file."""
    hw.apply(file, wavelet, output, **options)
    print(f"Wrote {output}")


def _scan(file: str, output: str, overwrite: bool, **options: Any) -> None:
    """Map the phase over time and position."""
    from .survey.scan_files import save_scan

    options, starts = _with_starts(options)
    check_output(output, overwrite, [file, *starts])
    scan = hw.scan(hw.open_traces(file, **_take(options, _READING, _WINDOW)), **options)
    save_scan(scan, output, overwrite=overwrite)
    span = f", from {float(scan.phase.min()):+.0f}° to {float(scan.phase.max()):+.0f}°" if scan.resolved.any() else ""
    print(
        f"The phase is resolved in {int(scan.resolved.sum())} of {scan.resolved.size} windows{span}.",
        f"Wrote {output}",
        sep="\n",
    )


def _info(file: str, **options: Any) -> None:
    """Describe a file."""
    for name, fact in describe(file, **options).items():
        print(f"{name}:\n{fact}" if "\n" in fact else f"{name + ':':17}{_as_flags(fact)}")


def _as_flags(message: str) -> str:
    """Reword the library's advice, such as "Pass dt=...", for the command line."""
    names = "|".join([*_READING, *_WINDOW, "overwrite", "length", "order", "operation"])
    return re.sub(
        rf"\b({names})=(True|'([^']*)')?",
        lambda match: f"--{match[1].replace('_', '-')}" + ("" if match[2] == "True" else f" {match[3] or ''}"),
        re.sub(r"[\x00-\x09\x0b-\x1f\x7f]", "?", message),
    )


def main(arguments: Sequence[str] | None = None) -> int:
    options = vars(_parser().parse_args(arguments))
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="replace")  # a legacy console may lack the degree sign
    if arguments is None:
        signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that a kill also removes the draft
    try:
        options.pop("run")(**options)
    except (InputError, OSError) as error:
        print(f"hoswidgets: error: {_as_flags(str(error))}", file=sys.stderr)
        return 2 if isinstance(error, InputError) else 1
    except KeyboardInterrupt:
        print("hoswidgets: stopped.", file=sys.stderr)
        return 130
    return 0
