"""LAS 1.2, 2.0 and 3.0.

lasio splits the lines of a header. The sections and the data are read here, because lasio moves values into the wrong
column where a row is too short or too long, and turns a name such as 0042 into a number.
"""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice, pairwise
from pathlib import Path
from statistics import mode

from ...values.checks import InputError
from ..tables.cells import delimiter_of, fields_of
from ..tables.sheets import Sheet
from ..tables.text import encoding_of, read_text
from .log_files import Entry, LogFile, curves_of, declared_null
from .rows import columns_of, numbered

_TITLE = re.compile(r"(?m)^[ \t]*~(.*)\n?")
_STANDARD = {"v": "version", "w": "header", "p": "header", "c": "curves", "a": "logs", "o": "other"}
_DEPTHS = ("DEPT", "DEPTH", "DEP", "MD")
_DELIMITERS = {"COMMA": ",", "TAB": "\t", "SEMICOLON": ";"}


def is_las(path: Path) -> bool:
    with path.open("rb") as stream:
        head = stream.read(64_000)
    if not (encoding := encoding_of(head[:4000])):
        return False
    text = head.decode(encoding, "replace").lstrip("\ufeff").replace("\r", "\n")
    return bool(re.search(r"(?im)^[ \t]*~(V|W|C|Log)", text))


def _kind(title: str) -> tuple[str, str]:
    """What a section holds, and for those that LAS 3 adds, what about."""
    word = re.sub(r"\[\d+\]", "", (title.partition("|")[0].split() or [""])[0].lower())
    subject, _, part = word.rpartition("_") if re.search(r"_(def\w*|param\w*|data)$", word) else (word, "", "")
    if subject in ("log", "logs") or (subject in ("curve", "ascii") and "|" in title):
        return {"d": "curves" if part.startswith("def") else "logs", "p": "header"}.get(part[:1], "logs"), ""
    if (part or "|" in title) and subject not in ("well", "version", "curve", "ascii", "a"):
        return {"de": "columns", "pa": "other"}.get(part[:2], "rows"), subject
    return _STANDARD.get(word[:1], "other"), ""


def _sections(text: str) -> Iterator[tuple[str, str, int]]:
    """Each one's title and body, and the number of the body's first line."""
    titles, line, counted = list(_TITLE.finditer(text)), 1, 0
    # A caption straight under ~Curve, such as "~Well Log Name : Sonic", starts no section.
    titles = titles[:1] + [
        title
        for before, title in pairwise(titles)
        if _kind(before[1])[0] != "curves"
        or _kind(title[1])[0] != "header"
        or entries_of(text[before.end() : title.start()])
    ]
    for title, following in zip(titles, [*titles[1:], None], strict=True):
        line, counted = line + text.count("\n", counted, title.end()), title.end()
        yield title[1].strip(), text[title.end() : following.start() if following else None], line


def entries_of(
    body: str, *, curves: bool = False, value_last: bool = False, delimiter: str | None = None
) -> list[Entry]:
    """A line that is no entry continues the one before. Of values that a `delimiter` parts, the first is kept."""
    from lasio.reader import read_header_line

    found = []
    for _, line in numbered(body, 1):
        line = re.sub(r"^\s*\.(?=[A-Za-z]\w*\.)", "", line[:1000]) if curves else line[:1000]
        if line.lstrip().startswith("~") or not re.match(r"[^.:]+\." if curves else r"[^.:]+[.:]", line):
            continue
        # Two points start a unit such as .1IN, which lasio would take for the end of the mnemonic.
        line = re.sub(r"^([^.\s]+)\.(?=\.\d)", r"\1 .", line).replace("\t", " ")
        try:
            parts = read_header_line(line, section_name="Curves" if curves else "Parameter")
        except AttributeError:  # its way of saying that no pattern fits
            continue
        entry = Entry(parts["name"], parts["unit"], parts["value"], re.sub(r"\s*[{|].*", "", parts["descr"]))
        if delimiter and re.fullmatch(r"[-+\d.\s,;]+", entry.value):
            entry = replace(entry, value=entry.value.split(delimiter)[0].strip())
        if curves and not entry.unit and re.fullmatch(r"[^\d\s]\S*", entry.value):  # a space before the unit
            entry = replace(entry, unit=entry.value)
        if value_last and entry.description and entry.mnemonic.upper() not in ("STRT", "STOP", "STEP", "NULL"):
            entry = replace(entry, value=entry.description, description=entry.value)
        found.append(entry)
    return found


def read_las(path: Path, decimal: str | None = None) -> list[LogFile]:
    """One for each section of log data."""
    version: dict[str, str] = {}
    header, definitions, logs, others = list[Entry](), dict[str, list[Entry]](), list[LogFile](), list[Sheet]()
    for title, body, line in _sections(read_text(path)):
        kind, subject = _kind(title)
        defined_by = title.partition("|")[2].strip().lower() or "no section"
        delimiter = _DELIMITERS.get(version.get("DLM", ""))
        if kind == "version":
            version, header = {each.mnemonic.upper(): each.value.upper() for each in entries_of(body)}, []
        elif kind == "header":
            value_last = version.get("VERS", "").startswith("1") and title[:1] in "Ww"
            lists = version.get("VERS", "") >= "3"
            header += entries_of(body, value_last=value_last, delimiter=delimiter if lists else None)
        elif kind in ("curves", "columns"):
            definitions[subject] = definitions[title.split()[0].lower()] = entries_of(body, curves=True)
        elif kind == "rows" and (entries := definitions.get(defined_by) or definitions.get(subject)):
            heading = [f"{each.mnemonic} {each.description} ({each.unit})" for each in entries]
            rows = [heading, *(fields_of(text, delimiter) for _, text in numbered(body, line))]
            others.append(Sheet.of_rows(f"the section {subject} of {path.name}", rows, subject, line - 1))
        elif kind == "logs":
            entries = definitions.get(defined_by) or definitions.get("")
            if not entries:
                break
            sample = [text for _, text in islice(numbered(body, line), 200)]
            delimiter = _delimiter(sample, delimiter, len(entries), decimal)
            entries = _in_columns(entries, title.split()[1:], sample, delimiter)
            wrapped = version.get("WRAP", "").startswith("Y")
            found = columns_of(
                body, line, len(entries), path.name, delimiter=delimiter, wrapped=wrapped, decimal=decimal
            )
            logs.append(
                LogFile(path.name, curves_of(path.name, entries, *found, declared_null(header)), header, others)
            )
    if not logs and not others:
        cause = "is cut short: it has no section of data" if definitions else "has no section of curves"
        raise InputError(f"The LAS file {path.name} {cause}. Export it again.")
    return logs or [LogFile(path.name, [], header, others)]


def _delimiter(sample: list[str], declared: str | None, count: int, decimal: str | None) -> str | None:
    """The first that gives a line as many values as there are curves, since files use others than they declare."""
    guessed = delimiter_of(sample, decimal) if sample else None
    for mark in (declared, None, guessed, ",", ";", "\t"):
        if sample and mode(len(fields_of(line, mark)) for line in sample) == count:
            return mark
    return declared if declared and sample and declared in sample[-1] else guessed if guessed != "\t" else None


def _in_columns(entries: list[Entry], listed: list[str], sample: list[str], delimiter: str | None) -> list[Entry]:
    """The curves in the order of the data's columns, where the data's title lists those by name."""
    by_name = {each.mnemonic.upper(): each for each in entries}
    names = [name.upper().strip(",") for name in listed]
    depths = [name for name in by_name if name in _DEPTHS]
    names = [depths[0] if name in _DEPTHS and name not in by_name and depths else name for name in names]
    fits = sample and len(names) == len(fields_of(sample[0], delimiter)) == len(set(names)) > 1
    return [by_name[name] for name in names] if fits and set(names) <= by_name.keys() else entries
