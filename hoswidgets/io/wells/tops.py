"""Read formation tops: a name and a depth on each line."""

import re
from collections import Counter
from collections.abc import Mapping
from typing import Any

import numpy as np

from ...values.checks import Array, InputError
from ...values.messages import give, setting
from ...values.place import REFERENCES, Place
from ...values.well import Top
from ..tables.cells import REMARK, cells_of, count_numbers
from ..tables.headings import column_names, split_names
from ..tables.matching import Column, is_superseded, says
from ..tables.numerals import MISSING, NULLS, NUMBER, Cells, Row, numbers_in, numbers_of
from ..tables.quantities import TOP_DEPTH, TOP_NAME
from ..tables.sheets import Sheet
from ..tables.text import Line
from ..tables.units import metres_in
from .depths import assumptions, downward, references_named
from .many_wells import Identity, naming_columns, own_block, own_rows
from .statements import counted_as_stated, stated_length, stated_reference
from .well_tables import SUMMARY

_FOOTER = r"\W*(end of|(export|print|generat|creat|prepar)ed|page \d|(notes?|source):|all depths|\d+ (rows|tops|rec))"
_ABSENT = re.compile(rf"{MISSING.pattern}|n\.?[pr]\.?|nde|abs(ent)?|missing|eroded|faulted( out)?|not \w+", re.I)
_NUMBER = r"[-+]?\d[\d.,]*"


def read_tops(
    sheet: Sheet, place: Place, identity: Identity, metres: float, options: Mapping[str, Any], notes: list[str]
) -> tuple[Top, ...]:
    file, lines = sheet.name, own_block(sheet.lines, identity, sheet.name, notes)
    if broken := next((number for number, text in lines if text.count('"') % 2 and not REMARK.match(text)), None):
        raise InputError(f"Line {broken} of {file} has a quotation mark with no partner. Keep each top on one line.")
    delimiter, rows = _rows([line for line in lines if not REMARK.match(line[1])], file, sheet.delimiter, notes)
    titles = [text for number, text in lines if number < rows[0][0]]
    names = _names(titles, delimiter, len(rows[0][1]), options.get("tops_columns"), file)
    titles += [text for number, text in lines if number > rows[-1][0]]
    depth, label, naming = _columns(rows, names, identity, file)
    repeats_heading = [bool(names[depth]) and cells[depth].lower() == names[depth] for _, cells in rows]
    rows = [
        row
        for row, again in zip(rows, repeats_heading, strict=True)
        if not again and not SUMMARY.fullmatch(row[1][label])
    ]
    if naming and rows:
        keep = own_rows([[cells[column] for _, cells in rows] for column in naming], identity, file, notes)
        rows = [row for row, kept in zip(rows, keep, strict=True) if kept]
    given: list[Row] = [
        (number, ("nan" if _ABSENT.fullmatch(cells[depth]) else cells[depth],)) for number, cells in rows
    ]
    decimal = options.get("decimal") or (
        "." if sheet.delimiter and not any("," in cells[0] for _, cells in given) else None
    )
    values = numbers_of(given, file, decimal)[:, 0] if given else np.zeros(0)
    known = np.isfinite(values) & ~np.isin(values, NULLS)
    if not known.any() or not any(cells[label] for _, cells in rows):
        raise InputError(f"{file} holds no line with both a name and a depth.")
    if not known.all():
        notes.append(f"Left out the tops with no depth, the first on line {rows[int(np.argmin(known))][0]}.")
    others = (metres_in(name) for name in names if references_named(name))
    stated = metres_in(names[depth]) or stated_length(titles) or next(filter(None, others), None)
    place = counted_as_stated(place, titles, stated or metres, file, notes)
    depths, kind = _along_hole(
        values[known] * (stated or metres), names[depth], titles, place, file, "tops_columns" in options
    )
    unit = f"{'metres' if (stated or metres) == 1 else 'feet'}{'' if stated else ', taken from the logs'}"
    notes.append(f"The tops give {kind}, in {unit}.")
    labels = [cells[label] for (_, cells), keep in zip(rows, known, strict=True) if keep]
    return tuple(sorted(map(Top, labels, depths.tolist()), key=lambda top: top.depth))


def _names(titles: list[str], delimiter: str | None, width: int, columns: Any, file: str) -> list[str]:
    names = column_names(titles, delimiter, width, set()) if columns is None else split_names("tops_columns", columns)
    if len(names) > width:
        raise InputError(f"tops_columns gives {len(names)} names, but {file} has {width} columns.")
    return names + [""] * (width - len(names))


def _columns(rows: list[Row], names: list[str], identity: Identity, file: str) -> tuple[int, int, list[int]]:
    """That of the depth, that of the top's name, and any that name the well."""
    columns, naming = [[cells[at] for _, cells in rows] for at in range(len(names))], naming_columns(names)
    numeric = [at for at, cells in enumerate(columns) if 2 * count_numbers(cells) > len(rows)]
    if not naming and len(columns) > 2:
        naming = [
            at for at, cells in enumerate(columns) if at not in numeric and identity.among([*dict.fromkeys(cells)])
        ]
    depths = {
        at: Column(names[at], _roughly(columns[at]))
        for at in numeric
        if at not in naming and not says(TOP_DEPTH.never, names[at])
    }
    # One value on every row is the well's own, such as its total depth.
    depths = {at: each for at, each in depths.items() if len(set(columns[at])) > 1} or depths
    depth = TOP_DEPTH.the_one(depths, file, "tops_columns", [], assumptions)
    depth = next(iter(depths)) if depth is None and len(depths) == 1 else depth
    texts = [at for at in range(len(names)) if at not in numeric and at not in naming]
    named = [at for at, name in enumerate(names) if at != depth and at not in naming and TOP_NAME.is_in(name)]
    named.sort(
        key=lambda at: (
            at not in texts,
            len(set(columns[at])) == 1 < len(rows),
            is_superseded(names[at]),
        )
    )
    varied = [at for at in texts if len(set(columns[at])) > 1 and all(columns[at])]
    label = next(iter(named or (varied if len(varied) == 1 else texts if len(texts) == 1 else [])), None)
    if depth is None or label is None:
        raise InputError(
            f"{file} does not say which columns hold each top's name and depth. "
            + give("tops_columns")
            + " to name them in order, such as 'name, md_m' or 'well, name, tvdss_ft'."
        )
    return depth, label, naming


def _roughly(cells: list[str]) -> Array:
    """Enough to compare two columns, before the decimal mark is known."""
    values, _ = numbers_in(((0, [cell.replace(",", "" if "." in cell else ".")]) for cell in cells), 1, ".", None)
    return values[:, 0]


def _along_hole(values: Array, name: str, titles: list[str], place: Place, file: str, told: bool) -> tuple[Array, str]:
    """And what they were taken for. Where the user has `told` the column's name, that settles its sign."""
    possible = references_named(name) or ("md", "tvdss")
    reference = possible[0]
    if len(possible) > 1:
        stated = stated_reference(titles)
        from_sea = place.floorless or np.median(values) < 0
        reference = stated if stated and stated != "tvd" else "tvdss" if from_sea else reference
    sign = downward(values, name, reference, place, file) or (1 if told else None)
    if sign is None:
        raise InputError(
            f"The tops in {file} may count upward or downward from sea level, and both fit this well. "
            + give("tops_columns", "name, elevation")
            + " or "
            + setting("tops_columns", "name, tvdss")
            + ", in the order of its columns."
        )
    return place.along_hole(sign * values, reference, file), REFERENCES[reference] + (" (upward)" if sign < 0 else "")


def _rows(body: list[Line], file: str, tabbed: str | None, notes: list[str]) -> tuple[str | None, list[Row]]:
    """The lines from the first that looks like a top, each with as many cells."""
    data = [text for _, text in body if re.search(r"\d", text)]
    delimiter = tabbed or next(
        (mark for mark in "\t;|," if data and sum(mark in text.strip() for text in data) > len(data) / 2), None
    )
    if (
        delimiter == ","
        and all(re.fullmatch(r"\d+,\d+\s+[^,]+|[^,]+\s+\d+,\d+", text) for text in data)
        and not _commas_part(data)
    ):
        delimiter = None
    rows: list[Row] = (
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
    end = len(rows)
    while end > start + 1 and _is_footer(rows[end - 1][1], rows[start][1], delimiter):
        end -= 1
    notes += [f"Took {file} from line {rows[end][0]} on for a footer: {body[end][1][:50]!r}."] if rows[end:] else []
    rows = rows[:end]
    for number, cells in rows[start:]:
        if (
            len(cells) > width
            or (len(cells) < width and not delimiter)
            or (len(cells) == 1 and re.search(r"\d", cells[0]))
        ):
            raise InputError(
                f"Line {number} of {file} has {len(cells)} cells where the others have {width}. Correct it."
            )
    return delimiter, [(number, (*cells, *[""] * (width - len(cells)))) for number, cells in rows[start:]]


def _is_footer(cells: Cells, first_top: Cells, delimiter: str | None) -> bool:
    """Words alone, or a line that says what it is."""
    text = " ".join(cells)
    if re.match(_FOOTER, text, re.IGNORECASE):
        return True
    return not re.search(r"\d", text) and (len(cells) == 1 or (len(cells) != len(first_top) and not delimiter))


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
