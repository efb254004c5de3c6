"""The command line: arguments in, one library call, results out."""

import argparse
import atexit
import gc
import signal
import sys
import warnings
from collections.abc import Sequence
from typing import Any

import hoswidgets as hw

from ..statistics import compiling
from . import commands, flags, surveys
from .flags import Flags, as_flags

_RESULT = "a wavelet (.csv .sgy .hrs .wlt .wvlt .dat) or the whole estimate (.json)"


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="hoswidgets", description="Seismic wavelets, phase included, from the traces alone."
    )
    parser.add_argument("--version", action="version", version=f"hoswidgets {hw.__version__}")
    subparsers = parser.add_subparsers(required=True, metavar="COMMAND")

    def command(
        run: Any, output: str = "", files: Any = None, reads_traces: bool = True, **groups: Flags
    ) -> argparse.ArgumentParser:
        sub = subparsers.add_parser(
            run.__name__,
            help=run.__doc__,
            description=run.__doc__,
            argument_default=argparse.SUPPRESS,
            allow_abbrev=False,
        )
        sub.set_defaults(run=run)
        sub.add_argument("file", metavar="FILE", nargs=files, default=None)
        if output:
            sub.add_argument("-o", "--output", required=True, help=output)
            sub.add_argument("--overwrite", action="store_true", default=False, help="replace an existing output")
        for title, group in ({**groups, "reading": flags.READING} if reads_traces else groups).items():
            section = sub.add_argument_group(title.replace("_", " "))
            for name, spec in group.items():
                section.add_argument(f"--{name.replace('_', '-')}", **spec)
        return sub

    serving = command(commands.serve, files="?")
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
    estimating: dict[str, Any] = {
        "window": flags.WINDOW,
        "estimating": flags.ESTIMATING | flags.CLUSTER,
        "method_options": flags.method_flags() | flags.WAVELET_FILE,
    }
    command(commands.estimate, _RESULT, **estimating, exporting=flags.EXPORTING)
    tying = command(commands.tie, _RESULT, well=flags.WELL, tying=flags.TYING)
    tying.add_argument("logs", metavar="LOGS", nargs="+", help="LAS, CSV or a workbook; several are spliced")
    spoken_for = {"time": flags.WINDOW["time"] | {"help": "that the result speaks for"}}
    command(commands.combine, _RESULT, "+", reads_traces=False, window=spoken_for, exporting=flags.EXPORTING)
    command(commands.export, _RESULT, reads_traces=False, exporting=flags.EXPORTING)
    applying = command(
        commands.apply,
        "the filtered SEG-Y",
        filtering=flags.APPLYING,
        compensating=flags.COMPENSATING,
        wavelet_file=flags.WAVELET_FILE,
        window=flags.WINDOW,
    )
    applying.add_argument(
        "wavelet", metavar="WAVELET", help="a wavelet file, a saved estimate, a scan (.nc), or saved misties"
    )
    stated = {"q": {"type": float, "help": "the Q to undo, in place of an ESTIMATE"}}
    compensating = command(
        commands.compensate, "the compensated SEG-Y", compensating=stated | flags.COMPENSATING, window=flags.WINDOW
    )
    compensating.add_argument("saved", metavar="ESTIMATE", nargs="?", default=None, help="a saved estimate (.json)")
    command(commands.scan, "the map, as NetCDF (.nc)", scanning=flags.SCANNING, **estimating)
    of_lines = command(surveys.misties, files="+", tying=flags.TYING_LINES | flags.CLUSTER)
    of_lines.add_argument("-o", "--output", default=None, help="the folder to write (default: FOLDER-tied, here)")
    of_lines.add_argument("--overwrite", action="store_true", default=False, help="replace existing outputs")
    describing = command(commands.info, describing=flags.DESCRIBING)
    describing.add_argument("runs", metavar="MORE_LOGS", nargs="*", default=[], help="further runs of one well")
    return parser


def _show_warning(message: Warning | str, *_: Any) -> None:
    print(f"hoswidgets: warning: {as_flags(message)}", file=sys.stderr)


def _say_compiling() -> None:
    if sys.stderr.isatty():  # a script has nobody waiting, and may take any output for trouble
        print(f"hoswidgets: {compiling.NOTICE}…", file=sys.stderr)


def main(arguments: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")  # a legacy console may lack the degree sign
    options = vars(_parser().parse_args(arguments))
    if arguments is None:
        signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that a kill also removes the draft
        gc.freeze()  # the libraries' objects are no garbage, and walking them takes as long as an estimate
        atexit.register(gc.freeze)
    try:
        with warnings.catch_warnings(), compiling.announced(_say_compiling):
            warnings.showwarning = _show_warning  # type: ignore[assignment]
            options.pop("run")(**options)
    except (hw.InputError, OSError) as error:
        print(f"hoswidgets: error: {as_flags(error)}", file=sys.stderr)
        return 2 if isinstance(error, hw.InputError) else 1
    except KeyboardInterrupt:
        print("hoswidgets: stopped.", file=sys.stderr)
        return 130
    return 0
