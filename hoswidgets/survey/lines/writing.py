"""Correct one line of a survey, or a whole folder of them, as SEG-Y."""

import os
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

from ...io.loading import HEADED_SUFFIXES, TraceFile, open_traces
from ...io.paths import PathLike, check_output
from ...run.scripts import file_name
from ...values.checks import InputError
from ...values.evidence import wrapped
from ...values.messages import give, message_of, warn
from ..rewriting import rewrite
from ..tasks import Progress, share_of
from ..treatment import Treatment
from .anchoring import index_of, lines_like
from .correcting import Correction, NotTied, correction_of
from .files import inputs_of
from .network import Misties
from .opening import files_in, is_folder, naming


def _named_like(path: Path, network: Misties) -> int | None:
    """The line that was read from this file, or from one of its name, or that is called so itself."""
    paths = [Path(each.source.path or "") for each in network.lines]
    for own, theirs in ((path, paths), (path.name, [each.name for each in paths]), (path.stem, network.names)):
        if len(found := [at for at, each in enumerate(theirs) if each == own]) == 1:
            return found[0]
    return None


def _opened(source: Any, network: Misties, line: Any, options: dict[str, Any]) -> tuple[TraceFile, int]:
    """Its traces, read as they were measured, and which line they are."""
    path = Path(source).expanduser().resolve() if isinstance(source, str | os.PathLike) else None
    at = _named_like(path, network) if path and line is None else None
    file = open_traces(source, **{**({} if at is None else network.lines[at].source.options), **options})
    if line is not None:
        return file, index_of(line, network.lines)
    if at is None and len(found := lines_like(file.origin, file.source.selections, network.lines)) == 1:
        at = found[0]
    name = Path(file.source.path or "").name or "This"
    if at is None and (at := _named_like(Path(name), network)) is None:
        raise NotTied(f"{name} is not one of the survey's lines. " + give("line") + " if it is a version of one.")
    if network.lines[at].differs_from(file):
        done = re.search(r"HOSWIDGETS \d+: mistie", file.reader.facts.get("Text header", ""))
        why = (
            "has had its mistie removed already" if done else f"differs from the {network.names[at]} that was measured"
        )
        raise NotTied(f"{name} {why}. " + give("line", network.names[at]) + " to correct it all the same.")
    return file, at


def _planned(
    sources: list[Any], network: Misties, folder: Path, operation: str, options: dict[str, Any]
) -> dict[Path, tuple[str, TraceFile, Correction]]:
    """By output. Among many, a file that is no line is passed over, and a line that is not tied is copied."""
    planned = {}
    for each in sources:
        try:
            with naming(Path(each).name if isinstance(each, str | os.PathLike) else ""):
                file, at = _opened(each, network, None, options)
        except InputError as error:
            if not isinstance(error.__cause__, NotTied):
                raise
            warn(message_of(error.__cause__) + " It was not written.")
            continue
        try:
            correction = correction_of(network, at, operation)
        except NotTied as error:
            warn(message_of(error) + " It was copied as it is.")
            correction = Correction(remarks=("NOT corrected. No crossing ties it to the reference",))
        own = Path(file.source.path or "")
        target = folder / (own.name if own.suffix.lower() in HEADED_SUFFIXES else f"{file_name(network.names[at])}.sgy")
        if target in planned:
            raise InputError(f"Two lines would be written to {target}. Correct them one at a time.")
        planned[target] = network.names[at], file, correction
    if not planned:
        raise InputError("None of those files is one of the survey's lines.")
    return planned


def apply_misties(
    source: Any,
    network: Misties,
    output: PathLike,
    operation: str,
    sign: int,
    overwrite: bool,
    progress: Progress,
    options: dict[str, Any],
) -> list[Path]:
    """`source` is a line, a folder or a list of them. Every output's name is checked before any is written."""
    line, many = options.pop("line", None), is_folder(source) or isinstance(source, list | tuple)
    if many and line is not None:
        raise InputError("A folder holds several lines, so it takes no line.")
    if many:
        planned = _planned(
            files_in(source) if is_folder(source) else list(source),
            network,
            Path(output).expanduser(),
            operation,
            options,
        )
    else:
        file, at = _opened(source, network, line, options)
        planned = {Path(output): (network.names[at], file, correction_of(network, at, operation))}
    inputs = [*inputs_of(network), *(file.source.path for _, file, _ in planned.values())]
    if many:
        make_folder(output)
    for target in planned:
        check_output(target, overwrite, inputs)
    for done, (target, (name, file, correction)) in enumerate(planned.items()):
        remarks = [*correction.remarks, *["The polarity was reversed after that"] * (sign < 0)]
        is_peak = None if correction.rise_is_peak is None else sign > 0
        remarks[0] = remarks[0].replace("a peak", "a trough") if sign < 0 else remarks[0]
        treatment = Treatment(remarks, is_peak, bool(abs(wrapped(correction.degrees)) > 90) != (sign < 0))
        with naming(Path(file.source.path or name).name):
            share = share_of(progress, done / len(planned), (done + 1) / len(planned))
            rewrite(
                file, _transform(correction, file.dt, sign), treatment, target, overwrite, inputs, share, label=name
            )
    return list(planned)


def _transform(correction: Correction, dt: float, sign: int) -> Callable[..., Any]:
    return lambda data, _: sign * correction.applied(data, dt)


def make_folder(path: PathLike) -> Path:
    folder = Path(path).expanduser()
    try:
        folder.mkdir(exist_ok=True)
    except OSError as error:
        raise InputError(f"Cannot make the folder {folder}: {error.strerror}.") from error
    return folder
