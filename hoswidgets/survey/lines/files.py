"""A survey's misties as versioned JSON: what was measured, what was chosen, and the solution."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ...crossings.measuring import MEASURED
from ...io.paths import PathLike, atomic_output, existing_file
from ...io.saved.estimates import MISTIES, decoded_document, document, encode
from ...run.scripts import file_name
from ...values import checks
from ...values.checks import InputError
from ...weighing.network import Links, Solution
from .correcting import Match
from .network import Crossings, Misties
from .opening import Line, MapFrame

FORMAT, VERSION = MISTIES, 1
_CHOSEN = ("settings", "anchors", "assumed", "references", "left_out", "time_only")


def inputs_of(network: Misties) -> Iterable[str | None]:
    return [*(each.source.path for each in network.lines), network.settings["navigation"]]


def table_csv(table: Any) -> bytes:
    """A name that a spreadsheet would take for a formula is written as text."""

    def as_text(cell: Any) -> Any:
        return f"'{cell}" if isinstance(cell, str) and cell[:1] in ("=", "+", "-", "@") else cell

    return str(table.rename(index=as_text).map(as_text).to_csv(float_format="%.9g", lineterminator="\n")).encode()


def misties_json(network: Misties) -> bytes:
    """Traces in memory cannot be read again, so all that needs them is worked out now."""
    matches = None
    with suppress(InputError):
        matches = [(at, each.to, each.filter, each.nrms) for at, each in network.matches.items()]
    for at, line in enumerate(network.lines):
        if not line.source.path and not network.time_only:
            with suppress(InputError):
                network.blind(at)
    crossings, links = network.measurements, network.measurements.links
    content = {
        "lines": [
            (each.name, each.source, each.origin, each.outline.round(2), each.is_cube, each.excerpt)
            for each in network.lines
        ],
        "crossings": {"lines": links.lines, "place_errors": links.place_errors, "points": crossings.points},
        "rows": [each.tolist() for each in crossings.rows],
        "measured": {name: links.measured[name] for name in MEASURED.names or ()},
        "frame": (network.frame.unit, network.frame.origin),
        "solution": vars(network.solution),
        "matches": matches,
        "blinds": list(network.blinds.items()),
    }
    return document(FORMAT, VERSION, encode(content | {name: getattr(network, name) for name in _CHOSEN}))


def save_misties(network: Misties, path: PathLike, overwrite: bool) -> None:
    suffix = checks.choice("The suffix", Path(path).suffix.lower(), (".json", ".csv"))
    content = misties_json(network) if suffix == ".json" else table_csv(network.table)
    with atomic_output(path, overwrite, inputs_of(network)) as draft:
        draft.write_bytes(content)


def _built(content: dict[str, Any], version: int) -> Misties:
    crossings = content["crossings"]
    measured = np.zeros(len(content["rows"]), MEASURED)
    for name in MEASURED.names or ():
        measured[name] = content["measured"][name]
    links = Links(crossings["lines"].reshape(-1, 2).astype(int), measured, crossings["place_errors"])
    network = Misties(
        tuple(Line(*each) for each in content["lines"]),
        Crossings(links, crossings["points"].reshape(-1, 2), tuple(map(np.array, content["rows"]))),
        MapFrame(*content["frame"]),
        blinds=dict(content["blinds"]),
        **{name: content[name] for name in _CHOSEN},
    )
    # As it was saved, so that a later release corrects the lines exactly as this one did.
    vars(network)["solution"] = Solution(**content["solution"] | {"used": content["solution"]["used"].astype(bool)})
    if content["matches"] is not None:
        vars(network)["matches"] = {at: Match(*rest) for at, *rest in content["matches"]}
    _ = network.table, network.crossings  # which fail here if the file is damaged
    return network


def misties_from(content: bytes, name: str) -> Misties:
    return decoded_document(content, name, FORMAT, VERSION, "hw.misties(...).save writes one.", _built)


def load_misties(path: PathLike, folder: PathLike | None = None) -> Misties:
    """Read what `Misties.save` wrote. The lines' files are needed only for their pictures and their wavelets.

    Files that have moved are sought in `folder`, or else beside `path`.
    """
    file = existing_file(path)
    checks.fits_memory(file.name, 10 * file.stat().st_size, "It is no saved solution.")
    network = misties_from(file.read_bytes(), file.name)
    for line in network.lines:
        if (old := line.source.path) and (folder is not None or not Path(old).is_file()):
            moved = Path(folder or file.parent).expanduser() / file_name(old)
            vars(line)["source"] = replace(line.source, path=str(moved.resolve()) if moved.is_file() else old)
    return network
