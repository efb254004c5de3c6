"""Sentences that keep the options they name as data, so that each interface can word those in its own terms.

>>> message = "The file is cut short. " + give("truncated", True) + " to read what there is."
>>> message
'The file is cut short. Pass truncated=True to read what there is.'
>>> worded(message, lambda setting: f"use --{setting.name}")
'The file is cut short. Use --truncated to read what there is.'
"""

import inspect
import traceback
import warnings
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import takewhile
from typing import Any


@dataclass(frozen=True)
class Setting:
    """An option that would mend something, and its `value` where one is known."""

    name: str
    value: Any = None
    unit: str = ""  # that a value of the user's must be in
    imperative: bool = False  # "pass dt=..." rather than "dt=..."


Wording = Callable[[Setting], str]


def in_python(setting: Setting) -> str:
    verb, unit = "pass " if setting.imperative else "", f" in {setting.unit}" if setting.unit else ""
    return f"{verb}{setting.name}={'...' if setting.value is None else repr(setting.value)}{unit}"


def _spelled_out(parts: Iterable[str | Setting], wording: Wording) -> str:
    text = ""
    for part in parts:
        words = wording(part) if isinstance(part, Setting) else part
        starts_sentence = isinstance(part, Setting) and part.imperative and text.rstrip()[-1:] in ("", ".")
        text += words[0].upper() + words[1:] if starts_sentence else words
    return text


class Message(str):
    """As text, it is worded for Python. Join messages with +, since an f-string keeps only that text."""

    parts: tuple[str | Setting, ...]

    def __new__(cls, *pieces: str | Setting) -> "Message":
        parts = tuple(part for piece in pieces for part in getattr(piece, "parts", [piece]))
        message = super().__new__(cls, _spelled_out(parts, in_python))
        message.parts = parts
        return message

    def __getnewargs__(self) -> Any:
        return self.parts

    def __add__(self, other: str) -> "Message":
        return Message(self, other)

    def __radd__(self, other: str) -> "Message":
        return Message(other, self)


def give(name: str, value: Any = None, unit: str = "") -> Message:
    """The clause "pass name=value"."""
    return Message(Setting(name, value, unit, imperative=True))


def setting(name: str, value: Any = None, unit: str = "") -> Message:
    """The same without its verb."""
    return Message(Setting(name, value, unit))


def joined(separator: str, pieces: Iterable[str]) -> Message:
    """Like `str.join`, but it skips empty pieces."""
    return Message(*[part for piece in pieces if piece for part in (separator, piece)][1:])


def message_of(said: str | BaseException) -> Message:
    """The message of an error or a warning, or any text as one."""
    if isinstance(said, BaseException):
        said = said.args[0] if len(said.args) == 1 and isinstance(said.args[0], str) else str(said)
    return Message(said)


def worded(said: str | BaseException, wording: Wording) -> str:
    return _spelled_out(message_of(said).parts, wording)


def warn(message: str) -> None:
    """In the name of the first caller outside this package."""
    modules = (frame.f_globals.get("__name__", "") for frame, _ in traceback.walk_stack(inspect.currentframe()))
    ours = takewhile(lambda name: name.startswith(("hoswidgets.", "contextlib")), modules)
    warnings.warn(message, stacklevel=1 + len(list(ours)))
