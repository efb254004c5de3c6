"""Correct one line of a survey, or a whole folder of them, as SEG-Y."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

from ...io.loading import SEGY_SUFFIXES, TraceFile, open_traces
from ...io.paths import PathLike, check_output
from ...values.checks import InputError
from ...values.messages import give, message_of, warn
from ..rewriting import rewrite
from ..tasks import Progress, share_of
from ..treatment import Treatment
from .anchoring import index_of, lines_like
from .correcting import Correction, NotTied, correction_of
from .files import inputs_of
from .network import Misties
from .opening import files_in, is_folder, naming


def _line_of(file: TraceFile, network: Misties) -> int:
    """The line that these traces are, or that a copy of their file is."""
    if len(found := lines_like(file.origin, file.source.selections, network.lines)) == 1:
        return found[0]
    path = Path(file.source.path or "")
    names = [Path(each.source.path or "").name for each in network.lines]
    if found or not file.source.path or (path.stem not in network.names and names.count(path.name) != 1):
        raise NotTied(
            f"{path.name or 'This'} is not one of the survey's lines. " + give("line") + " if it is a version of one."
        )
    if re.search(r"HOSWIDGETS \d+: mistie", file.reader.facts.get("Text header", "")):
        raise InputError(f"{path.name} has had its mistie removed already. " + give("line") + " to correct it again.")
    return index_of(path.stem if path.stem in network.names else path.name, network.lines)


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
    known = {each.source.path: each.source.options for each in network.lines}
    planned: dict[Path, tuple[str, TraceFile, Correction]] = {}
    for each in files_in(source) if is_folder(source) else source if many else [source]:
        is_path = isinstance(each, str | Path)
        try:
            with naming(Path(each).name if many and is_path else ""):  # and it is read as it was measured
                file = open_traces(
                    each, **{**known.get(str(Path(each).expanduser().resolve()), {}), **options} if is_path else options
                )
            at = _line_of(file, network) if line is None else index_of(line, network.lines)
        except NotTied as error:
            if not many:
                raise
            warn(message_of(error) + " It was not written.")
            continue
        try:
            correction = correction_of(network, at, operation)
        except NotTied as error:
            if not many:
                raise
            warn(message_of(error) + " It was copied as it is.")
            correction = Correction(remarks=("NOT corrected. No crossing ties it to the reference",))
        own = Path(file.source.path or "")
        name = own.name if own.suffix.lower() in (*SEGY_SUFFIXES, ".su") else f"{network.names[at]}.sgy"
        if (target := Path(output).expanduser() / name if many else Path(output)) in planned:
            raise InputError(f"Two lines would be written to {target}. Correct them one at a time.")
        planned[target] = network.names[at], file, correction
    if not planned:
        raise InputError(f"None of the survey's lines is in {source if is_folder(source) else 'that list'}.")
    inputs = [*inputs_of(network), *(file.source.path for _, file, _ in planned.values())]
    if many:
        make_folder(output)
    for target in planned:
        check_output(target, overwrite, inputs)
    for done, (target, (name, file, correction)) in enumerate(planned.items()):
        remarks = [*correction.remarks, *["The polarity was reversed after that"] * (sign < 0)]
        is_peak = None if correction.rise_is_peak is None else sign > 0
        remarks[0] = remarks[0].replace("a peak", "a trough") if sign < 0 else remarks[0]
        treatment = Treatment(remarks, is_peak, (abs((correction.degrees + 180) % 360 - 180) > 90) != (sign < 0))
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
