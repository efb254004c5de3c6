"""Read text as people and spreadsheets save it. Every text reader goes through here."""

import codecs
import re
import unicodedata
from pathlib import Path

from ...values.checks import InputError

LARGEST_TEXT = 512 * 2**20  # bytes
_LOOKALIKES = str.maketrans({"\u2212": "-", "\u2013": "-", "\u2019": "'", "\ufeff": None, "\u200b": None, "\x1a": None})
# How each starts, its suffixes, its name, and what to do.
_BINARY_FORMATS = (
    (rb".{0,16}V1\.00RECORD", (".dlis", ".dls"), "a DLIS file", "Export its curves as LAS or CSV."),
    (rb"(?!)", (".lis", ".lti"), "a LIS tape image", "Export its curves as LAS or CSV."),
    (rb"\xd0\xcf\x11\xe0", (), "an old or encrypted Excel or Office file", "Save it as .xlsx or CSV."),
    (rb"PK\x03\x04", (), "a zip archive or a workbook", "Unpack it, or save the sheet as CSV."),
    (rb"\x1f\x8b", (), "compressed by gzip", "Unpack it first."),
    (rb"%PDF-\d", (), "a PDF document", "Copy its table into a CSV file."),
)
Line = tuple[int, str]  # with its number in the file, from 1


def encoding_of(head: bytes) -> str | None:
    """The Unicode encoding that these first bytes imply, or None if they are not text."""
    marks = {
        codecs.BOM_UTF32_LE: "utf-32",
        codecs.BOM_UTF32_BE: "utf-32",
        codecs.BOM_UTF16_LE: "utf-16",
        codecs.BOM_UTF16_BE: "utf-16",
    }
    for mark, name in marks.items():
        if head.startswith(mark):
            return name
    if b"\0" not in head.rstrip(b"\0") and (head.strip(b"\0") and len(head.rstrip(b"\0")) > len(head) - 8):
        return "utf-8"
    for name, low, high in (("utf-16-le", head[::2], head[1::2]), ("utf-16-be", head[1::2], head[::2])):
        if b"\0" not in low and high.count(0) > 0.8 * len(high):
            return name
    return None


def _mixed(raw: bytes) -> str:
    """UTF-8 wherever it is valid, and the Western code page elsewhere. Code pages agree on digits."""
    escaped = raw.decode("utf-8", "surrogateescape")
    return re.sub("[\udc80-\udcff]", lambda match: bytes([ord(match[0]) - 0xDC00]).decode("cp1252", "replace"), escaped)


def _not_text(path: Path, head: bytes) -> InputError:
    for pattern, suffixes, kind, remedy in _BINARY_FORMATS:
        if re.match(pattern, head, re.DOTALL) or path.suffix.lower() in suffixes:
            return InputError(f"{path.name} is {kind}, which is not read here. {remedy}")
    return InputError(f"{path.name} is not a text file. Check that its suffix matches its format.")


def read_lines(path: Path, *, names: bool = False) -> list[Line]:
    """The lines that are not blank, trimmed of spaces. Where `names` matter, so does the code page."""
    return lines_of(read_text(path, names=names))


def lines_of(text: str, first: int = 1) -> list[Line]:
    lines = enumerate(text.split("\n"), start=first)
    return [(number, line.strip(" \0")) for number, line in lines if line.strip(' \t,;"|\0\f')]


def read_text(path: Path, *, names: bool = False) -> str:
    """With one kind of line break."""
    if path.stat().st_size > LARGEST_TEXT:
        raise InputError(f"{path.name} is over the {LARGEST_TEXT >> 20} MiB limit for text. Export it as SEG-Y.")
    raw = path.read_bytes()
    encoding = encoding_of(raw[:4000])
    if encoding is None or any(re.match(each[0], raw[:80], re.DOTALL) for each in _BINARY_FORMATS):
        raise _not_text(path, raw[:80])
    try:
        text = raw.decode(encoding)
    except UnicodeDecodeError as error:
        if encoding != "utf-8":
            raise InputError(f"{path.name} is damaged {encoding} text. Save it again as UTF-8.") from error
        text = _mixed(raw)
        if names and (foreign := re.search(r"[^\0-~]{3}|[^\0-~]\S[^\0-~]\S[^\0-~]\S[^\0-~]", text)):
            line = text[: foreign.end()].count("\n") + 1
            raise InputError(
                f"Line {line} of {path.name} is in a code page that is not known. Save it as UTF-8."
            ) from error
    if not text.isascii() or "\x1a" in text:
        text = unicodedata.normalize("NFKC", text).translate(_LOOKALIKES)
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def plain_text(text: str) -> str:
    """One printable ASCII line that no header, spreadsheet or browser can take for anything but text."""
    ascii_only = unicodedata.normalize("NFKD", text.replace("±", "+/-").replace("°", " deg")).encode("ascii", "ignore")
    return " ".join(re.sub(r"[^\w .()+/%-]", " ", ascii_only.decode()).split()).lstrip("+- ")[:70]
