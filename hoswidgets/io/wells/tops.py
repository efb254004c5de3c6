"""Read formation tops: a name and a depth on each line."""

import re
from collections import Counter
from pathlib import Path
from typing import Any

import numpy as np

from ...values.checks import InputError
from ...values.well import Top, Well
from ..tables.cells import REMARK, cells_of
from ..tables.headings import column_names, given_names
from ..tables.numerals import MISSING, NUMBER, Row, numbers_of
from ..tables.text import Line, read_lines
from ..tables.units import metres_in
from .depths import along_hole, best_column, datums_named

_NAME = r"surface|formation|marker|pick|horizon|unit|strat|^fm|^(top.?)?name|^tops?$"
_SUMMARY = r"(grand )?total|sum|average|mean"  # a spreadsheet's last row
_WELL = r"^well|^uwi|wellbore"
_NUMBER = r"[-+]?\d[\d.,]*"


def read_tops(
    path: Path, well: Well, metres: float, columns: Any, decimal: str | None, notes: list[str]
) -> tuple[Top, ...]:
    lines = read_lines(path, names=True)
    if broken := next((number for number, text in lines if text.count('"') % 2 and not REMARK.match(text)), None):
        raise InputError(
            f"Line {broken} of {path.name} has a quotation mark with no partner. Keep each top on one line."
        )
    delimiter, rows = _rows([line for line in lines if not REMARK.match(line[1])], path.name)
    width = len(rows[0][1])
    titles = [text for number, text in lines if number < rows[0][0]]
    names = (
        column_names(titles, delimiter, width, set())
        if columns is None
        else given_names("tops_columns", columns, width, set(), path.name)
    )
    numeric = [c for c in range(width) if sum(bool(NUMBER.fullmatch(cells[c])) for _, cells in rows) > len(rows) / 2]
    depth = best_column([name if column in numeric else "" for column, name in enumerate(names)])
    depth = (
        numeric[0]
        if depth is None and len(numeric) == 1 and not re.search("time|twt", "".join(names[numeric[0] :][:1]))
        else depth
    )
    texts = [c for c in range(width) if c not in numeric and not (names and re.search(_WELL, names[c]))]
    named = [
        c
        for c in range(width)
        if c != depth and names and re.search(_NAME, names[c]) and not re.search(_WELL, names[c])
    ]
    varied = [c for c in texts if len({cells[c] for _, cells in rows}) > 1 and all(cells[c] for _, cells in rows)]
    label = next(
        iter(
            [c for c in named if c in texts]
            or named
            or (varied if len(varied) == 1 else texts if len(texts) == 1 else [])
        ),
        None,
    )
    if depth is None or label is None:
        raise InputError(
            f"{path.name} does not say which columns hold each top's name and depth. Pass tops_columns=... to name "
            "them in order, such as 'name, md_m' or '-, name, tvdss_ft'."
        )
    rows = [
        row for row in _of_this_well(rows, names, well, path.name) if not re.fullmatch(_SUMMARY, row[1][label], re.I)
    ]
    given = [(number, ["nan" if MISSING.fullmatch(cells[depth]) else cells[depth]]) for number, cells in rows]
    values, heading = (
        numbers_of(given, path.name, decimal)[:, 0] if given else np.zeros(0),
        names[depth] if names else "",
    )
    known = np.isfinite(values) & ~np.isin(values, (-999, -999.25, -9999))
    if not known.any() or not any(cells[label] for _, cells in rows):
        raise InputError(f"{path.name} holds no line with both a name and a depth.")
    if not known.all():
        notes.append(f"Left out the tops with no depth, the first on line {rows[int(np.argmin(known))][0]}.")
    datum = "tvdss" if np.median(values[known]) < 0 else (datums_named(heading) or ("md",))[0]
    if len(datums_named(heading)) != 1 or not metres_in(heading):
        notes.append(
            f"Took the tops for {datum.upper()} in {'metres' if (metres_in(heading) or metres) == 1 else 'feet'}."
        )
    depths = along_hole(values[known] * (metres_in(heading) or metres), datum, well, path.name)
    labels = [cells[label] for (_, cells), keep in zip(rows, known, strict=True) if keep]
    return tuple(sorted(map(Top, labels, depths.tolist()), key=lambda top: top.depth))


def _rows(body: list[Line], file: str) -> tuple[str | None, list[Row]]:
    """The lines from the first that looks like a top, each with as many cells."""
    data = [text for _, text in body if re.search(r"\d", text)]
    delimiter = next(
        (mark for mark in "\t;|," if data and sum(mark in text.strip() for text in data) > len(data) / 2), None
    )
    if (
        delimiter == ","
        and all(re.fullmatch(r"\d+,\d+\s+[^,]+|[^,]+\s+\d+,\d+", text) for text in data)
        and not _commas_part(data)
    ):
        delimiter = None
    rows = (
        [(number, cells_of(text, delimiter)) for number, text in body]
        if delimiter or '"' in "".join(data)
        else _spaced(body, file)
    )
    has_number = [
        any(NUMBER.fullmatch(cell) and cell[-1].isdigit() for cell in cells) and len(cells) > 1 for _, cells in rows
    ]
    if not any(has_number):
        raise InputError(f"{file} holds no line with both a name and a bare number for its depth.")
    width = Counter(len(cells) for (_, cells), is_top in zip(rows, has_number, strict=True) if is_top).most_common(1)[
        0
    ][0]
    start = next(i for i, (_, cells) in enumerate(rows) if has_number[i] and len(cells) >= min(width, 3))
    # A damaged first top has a digit where the others have their depth, and a heading does not.
    at = next(index for index, cell in enumerate(rows[start][1]) if NUMBER.fullmatch(cell))
    while start and len(rows[start - 1][1]) == width > at and re.search(r"^\W*\d|\d[.,]\d|^#", rows[start - 1][1][at]):
        start -= 1
    headed = start and len(rows[start - 1][1]) > width and delimiter
    width = len(rows[start - 1][1]) if headed else width
    for number, cells in rows[start:]:
        if (
            len(cells) > width
            or (len(cells) < width and not delimiter)
            or (len(cells) == 1 and re.search(r"\d", cells[0]))
        ):
            raise InputError(
                f"Line {number} of {file} has {len(cells)} cells where the others have {width}. Correct it."
            )
    return delimiter, [(number, cells + [""] * (width - len(cells))) for number, cells in rows[start:]]


def _commas_part(data: list[str]) -> bool:
    """Whether "FS 3,1114" is a name and a depth, rather than "FS" at 3.1114 m."""
    return all(re.search(r"(^| )\d{1,2},\d{3,}$", text) for text in data)


def _spaced(body: list[Line], file: str) -> list[Row]:
    """Names may hold single spaces and digits, so the depth is the one end that is a number on every line."""
    if sum(bool(re.search(r"\S\s{2,}\S", text)) for _, text in body) > 0.9 * len(body):
        return [(number, re.split(r"\s{2,}", text)) for number, text in body]
    patterns = rf"({_NUMBER})\s+(.+)", rf"(.+?)\s+({_NUMBER})"
    found = max(
        ([re.fullmatch(pattern, text) for _, text in body] for pattern in patterns),
        key=lambda each: sum(map(bool, each)),
    )
    if all(
        re.search(rf"\s{_NUMBER}\s+{_NUMBER}$|^{_NUMBER}\s+{_NUMBER}\s", match[0]) for match in found if match
    ) and any(found):
        count = min(len(re.findall(rf"(?<!\S){_NUMBER}(?!\S)", match[0])) for match in found if match)
        return [
            (number, text.split(None, count) if text[0].isdigit() else text.rsplit(None, count))
            for number, text in body
        ]
    return [
        (number, list(match.groups()) if match else [text]) for (number, text), match in zip(body, found, strict=True)
    ]


def _of_this_well(rows: list[Row], names: list[str], well: Well, file: str) -> list[Row]:
    column = next((index for index, name in enumerate(names) if re.search(_WELL, name)), None)
    wells = sorted({cells[column] for _, cells in rows}) if column is not None else []
    if column is None or len(wells) == 1:
        return rows

    def bare(name: str) -> str:
        return re.sub(r"[\W_]", "", name.lower())

    if not (own := [row for row in rows if bare(row[1][column]) == bare(well.name)]):
        raise InputError(
            f"{file} holds the tops of {', '.join(wells[:6])}, and none of {well.name!r}. Pass name=... to pick one."
        )
    return own
