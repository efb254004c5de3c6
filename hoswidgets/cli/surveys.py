"""The command that ties a survey's lines together."""

from pathlib import Path
from typing import Any

import hoswidgets as hw

from ..io.paths import atomic_output, check_output
from ..values.messages import warn
from .flags import as_flag, as_flags


def misties(file: list[str], output: str | None, overwrite: bool, **options: Any) -> None:
    """Tie lines where they cross, print the table, and write the corrected lines. FILE may be a folder."""
    from ..plots.report import survey_report
    from ..survey.lines import files, opening, writing

    lines = file[0] if len(file) == 1 and opening.is_folder(file[0]) else file
    folder = Path(output or (f"{Path(lines).resolve().name}-tied" if isinstance(lines, str) else "tied"))
    operation, writes_lines, anchors = (
        options.pop("operation", "reference"),
        options.pop("apply", True),
        options.pop("anchor", []),
    )
    paths = {name: folder / name for name in ("misties.csv", "crossings.csv", "misties.json", "report.html")}
    sources = opening.files_in(lines) if isinstance(lines, str) else list(map(Path, lines))
    inputs = [*sources, *anchors, options.get("navigation")]
    if folder.is_dir():  # now, rather than after all the measuring
        for path in [*paths.values(), *(folder / each.name for each in sources if writes_lines)]:
            check_output(path, overwrite, inputs)
    network = hw.misties(lines, anchors=list(map(hw.load_estimate, anchors)), **options)
    print(as_flags(network.in_words))
    if len(network.vintages):
        print("NRMS difference (%):", network.vintages.round(1).to_string(), sep="\n")
    for name in network.names if network.anchors and not network.time_only else ():
        print(as_flags(f"{name}: {network.estimate(name).verdict}"))
    contents = {
        "misties.csv": files.table_csv(network.table),
        "crossings.csv": files.table_csv(network.crossings),
        "misties.json": files.misties_json(network),
        "report.html": survey_report(network, as_flag).encode(),
    }
    writing.make_folder(folder)
    for name, content in contents.items():
        with atomic_output(paths[name], overwrite, inputs) as draft:
            draft.write_bytes(content)
    if writes_lines:
        hw.apply([each.file for each in network.lines], network, folder, operation=operation, overwrite=overwrite)
    elif any((folder / each.name).exists() for each in sources):
        warn(f"The lines in {folder} are from an earlier solution, and were left as they are.")
    print(f"Wrote {'the corrected lines, ' * writes_lines}{opening.listed(list(paths))} in {folder}")
