"""Say in a SEG-Y file's own headers what was done to it."""

import re
import struct

from segyio import BinField

from ...values.messages import warn
from ..tables.text import plain_text
from .layout import TEXT_BYTES, field, text_encoding

_CARD = 80
_BLANK = re.compile(r"C?[ \0]?[ \d]?\d?[:.]?[ \0]*([*|#!][ \0]*){0,2}[\r\n]*", re.IGNORECASE)
# The standard's codes for a rise in pressure, which a rise in impedance reflects unchanged.
_PEAK, _TROUGH = 2, 1


def with_remarks(head: bytes, remarks: list[str]) -> bytes:
    """On blank cards after the old text, or else among it. With little room the first are kept, with a warning."""
    encoding = text_encoding(head[:TEXT_BYTES]) if head[:TEXT_BYTES].strip(b"\0") else "cp037"
    text = head[:TEXT_BYTES].decode(encoding)
    cards = [text[first : first + _CARD] for first in range(0, TEXT_BYTES, _CARD)]
    blank = [at for at, card in enumerate(cards) if _BLANK.fullmatch(card)]
    last_written = max((at for at in range(38) if at not in blank), default=-1)
    after = [at for at in blank if at > last_written]
    chosen = after[: len(remarks)] if len(after) >= len(remarks) else blank[-len(remarks) :]
    if lost := remarks[len(chosen) :]:
        warn(f"The text header is full, so the output does not say: {'. '.join(lost)}. Keep a note of that with it.")
    # A file may pass through twice, and then the higher number is the later.
    step = max(map(int, re.findall(r"HOSWIDGETS (\d+):", text)), default=0) + 1
    for at, remark in zip(chosen, remarks, strict=False):
        ending = re.split(r"(?=[*|#!]?[\r\n]*$)", cards[at], maxsplit=1)[1]  # the side of any box stays
        card = f"C{at + 1:2} HOSWIDGETS {step}: {plain_text(remark)}"
        cards[at] = card[: _CARD - len(ending)].ljust(_CARD - len(ending)) + ending
    return "".join(cards).encode(encoding) + head[TEXT_BYTES:]


def with_polarity(head: bytes, order: str, rise_is_peak: bool | None, reversed_input: bool) -> bytes:
    """Where the output's polarity is not known, the input's code stays, or turns over with the data."""
    code = field(head, BinField.ImpulseSignalPolarity, "H", order)
    if rise_is_peak is not None:
        code = _PEAK if rise_is_peak else _TROUGH
    elif reversed_input:
        code = {_PEAK: _TROUGH, _TROUGH: _PEAK}.get(code, code)
    result = bytearray(head)
    struct.pack_into(order + "H", result, BinField.ImpulseSignalPolarity - 1, code)
    return bytes(result)
