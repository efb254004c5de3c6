"""Read wavelet files with time zero intact. docs/files.md describes the layouts."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ..values import checks
from ..values.checks import Array, InputError
from ..values.messages import give
from ..values.wavelet import Wavelet
from .loading import HEADED_SUFFIXES, open_traces
from .paths import PathLike, existing_file
from .saved.estimates import load_estimate
from .saved.wavelets import SIGNATURE, VERSION
from .tables.quantities import AMPLITUDE, COUNTER, DEPTH_AXIS, FREQUENCY, TIME
from .tables.table import Table, parse_table
from .tables.text import Line, read_lines
from .tables.units import SECONDS, guessed_unit, metres_in, seconds_in, uniform_step

_JASON = r'wavelet"?[\s,;]+"?\w*"?[\s,;]+"?(?:time|depth)"?[\s,;]+"?(\w+)'
_LONGEST_HEADER = 6  # numbers that a vendor may put above a bare column of amplitudes


def load_wavelet(
    path: PathLike,
    *,
    dt: float | None = None,
    t0: float | None = None,
    decimal: str | None = None,
    columns: Any = None,
    **options: Any,
) -> Wavelet:
    """Read a wavelet in any format that `Wavelet.save` writes, Landmark's, Jason's, SU, or a saved estimate.

    `dt` and `t0`, the first sample's time, are in seconds and override the file. A bare column of amplitudes
    needs `dt`, and gets time zero at its middle. `columns` names a table's columns, as in "time_ms, amplitude".
    A SEG-Y or SU file takes the further `options` of `load`.
    """
    file = existing_file(path)
    dt = None if dt is None else checks.positive("dt", dt)
    if file.suffix.lower() in HEADED_SUFFIXES:
        return _read_trace(file, dt=dt, t0=t0, **options)
    if options:
        raise InputError(
            f"{next(iter(options))} is not an option for {file.name}, which takes dt, t0, decimal and columns."
        )
    wavelet = load_estimate(file).wavelet if file.suffix.lower() == ".json" else _read_text(file, dt, decimal, columns)
    if dt is not None and not np.isclose(dt, wavelet.dt, rtol=1e-9, atol=0):
        wavelet = replace(wavelet, dt=dt, t0=wavelet.t0 * dt / wavelet.dt)
    return wavelet if t0 is None else replace(wavelet, t0=t0)


def _read_text(file: Path, dt: float | None, decimal: str | None, columns: Any) -> Wavelet:
    text = _Text(file, read_lines(file), decimal)
    _check_version(text.find(SIGNATURE + r" (\d+)"), file)
    if text.find(r"(~SR)"):
        return _read_indexed(text, "~SR", "~NS", 1 - text.number("~TZ"), after=r"~|#STRATA")
    if text.find(r"(Index First Sample)"):
        return _read_indexed(text, "Sample Rate", "Length", text.number("Index First Sample"), after=r"[A-Za-z ]+:")
    if text.find(r"(WAVELET-TFS|SAMPLE-RATE)"):
        return _read_petrel(text)
    if text.find(r"(Landmark ASCII Wavelet)"):
        (_, zero, step), amplitudes = _after_three_numbers(text, "Landmark ASCII", count_at=0)
        return Wavelet(amplitudes, step / 1e3, (1 - zero) * step / 1e3)
    if (axis := text.find(_JASON)) is not None:
        if not (unit := SECONDS.get(axis.lower())):
            raise InputError(f"{file.name} gives its axis in {axis!r}, and a wavelet needs time. Convert it first.")
        (start, step, _), amplitudes = _after_three_numbers(text, r"wavelet\W", count_at=2)
        return Wavelet(amplitudes, step * unit, start * unit)
    return _read_columns(text, dt, columns)


def _check_version(version: str | None, file: Path) -> None:
    if version and int(version) > VERSION:
        raise InputError(f"{file.name} is in wavelet format {version}, newer than {VERSION}. Upgrade hoswidgets.")


class _Text:
    def __init__(self, file: Path, lines: list[Line], decimal: str | None) -> None:
        self.name, self.lines, self.decimal = file.name, lines, decimal

    def find(self, pattern: str) -> str | None:
        """The first group of the first line that starts with `pattern`."""
        found = (re.match(r'[#"\s]*' + pattern, line, re.IGNORECASE) for _, line in self.lines)
        return next((match[1].strip(' \t;,"') for match in found if match), None)

    def number(self, key: str) -> float:
        value = self.find(key + r'\b[\s:=;,"]*(.*)') or ""
        try:
            return checks.number(key, float(value.replace(",", ".")))
        except ValueError as error:
            raise InputError(
                f"{self.name} needs a number after {key!r}; found {value!r}. Correct that line."
            ) from error

    def after(self, pattern: str) -> list[Line]:
        """The lines below the last that starts with `pattern`."""
        marks = [
            index
            for index, (_, line) in enumerate(self.lines)
            if re.match(r'["\s]*(' + pattern + ")", line, re.IGNORECASE)
        ]
        return self.lines[marks[-1] + 1 :] if marks else []


def _one_a_line(text: _Text, rows: list[Line]) -> Array:
    commas = any(re.search(r"\d,\d", line) for _, line in rows)  # with one value a line, a comma is decimal
    values = parse_table(rows, text.name, text.decimal or ("," if commas else ".")).values
    if values.shape[1] != 1:
        raise InputError(f"{text.name} has {values.shape[1]} values on a line, where its format has one.")
    return values[:, 0]


def _counted(text: _Text, amplitudes: Array, count: float) -> Array:
    if len(amplitudes) != count:
        raise InputError(
            f"{text.name} announces {count:g} samples but holds {len(amplitudes)}. It is cut short or damaged."
        )
    return amplitudes


def _read_indexed(text: _Text, rate_key: str, count_key: str, first_index: float, after: str) -> Wavelet:
    """Hampson-Russell and OpendTect: a few fields, then an amplitude a line."""
    dt, count = text.number(rate_key) / 1e3, text.number(count_key)
    amplitudes = _counted(text, _one_a_line(text, text.after(after)), count)
    return Wavelet(amplitudes, dt, first_index * dt, name=text.find(r"Name:(.*)") or "")


def _after_three_numbers(text: _Text, after: str, count_at: int) -> tuple[Array, Array]:
    """Landmark and Jason: three numbers, one of them the count, then the amplitudes."""
    words = [
        (number, word) for number, line in text.after(after) if line[:2] not in ('"*', "* ") for word in line.split()
    ]
    values = _one_a_line(text, words)
    if len(values) < 4:
        raise InputError(f"{text.name} is cut short: it ends within its header. Export it again.")
    return values[:3], _counted(text, values[3:], values[count_at])


def _read_petrel(text: _Text) -> Wavelet:
    start, step, rows = text.number("WAVELET-TFS"), text.number("SAMPLE-RATE"), text.after(r"EOH\b")
    end = next((index for index, (_, line) in enumerate(rows) if line.strip(' \t;,"').upper() == "EOD"), None)
    if end is None:
        raise InputError(f"{text.name} is cut short: it lacks its EOH or EOD line. Export it again.")
    values = parse_table(rows[:end], text.name, text.decimal).values
    offsets = values[:, 0] - step * np.arange(len(values))
    if values.shape[1] != 2 or not any(np.abs(offsets - first).max() < 0.05 * step for first in (0, start)):
        raise InputError(
            f"The rows of {text.name} are not times and amplitudes {step:g} ms apart, from 0 or {start:g}."
        )
    return Wavelet(values[:, 1], step / 1e3, start / 1e3, name=text.find(r"WAVELET-NAME(.*)") or "")


def _read_columns(text: _Text, dt: float | None, columns: Any) -> Wavelet:
    table = parse_table(text.lines, text.name, text.decimal, columns=columns)
    values, name = table.values, text.find(SIGNATURE + r".*? / name (.*)") or ""
    if table.first_row is not None:
        raise InputError(
            f"The first row of numbers in {text.name}, above line {table.lines[0]}, is shorter than the rest."
        )
    if not np.isfinite(values).all():
        line = table.lines[np.argmin(np.isfinite(values).all(axis=1))]
        raise InputError(f"Line {line} of {text.name} holds NaN or infinity. Correct it.")
    if len(values) == 1 and values.shape[1] > 2 and not table.names:
        return _bare(text, values[0], dt)
    time, amplitude = _time_and_amplitude(table)
    if time is None:
        return _bare(text, values[:, amplitude], dt)
    stated = text.find(SIGNATURE + r" \d+ / dt ([\d.]+) ms")
    step, axis = float(stated) if stated and len(values) == 1 else table.step_of(time), table.name_of(time)
    counts = COUNTER.is_in(axis) or (step == 1 and not TIME.is_in(axis))
    opendtect = text.name.lower().endswith(".dat") and not table.names and step >= 0.02  # no header says that it is ms
    if unit := seconds_in(axis) or (
        1e-3 if opendtect and not (counts and dt) else None if counts else guessed_unit(step)
    ):
        return Wavelet(values[:, amplitude], step * unit, values[0, time] * unit, name=name)
    if dt is None:
        raise InputError(
            f"The first column of {text.name} steps by {step:g} and states no unit, so it may count samples. "
            + give("dt", unit="seconds")
            + "."
        )
    # A count from 0 or 1 says nothing of time zero.
    return Wavelet(values[:, amplitude], dt, None if counts and values[0, time] >= 0 else values[0, time] / step * dt)


def _time_and_amplitude(table: Table) -> tuple[int | None, int]:
    time, width = table.column(TIME, []), table.values.shape[1]
    if table.columns(DEPTH_AXIS) + table.columns(FREQUENCY) if time is None else metres_in(table.names[time]):
        raise InputError(f"{table.file} holds {', '.join(table.names)}, and a wavelet needs time. Convert it first.")
    time = next(iter(table.columns(COUNTER)), None) if time is None else time
    rest = [c for c in range(width) if c not in {time, *table.columns(COUNTER), *table.skipped}]
    named = [column for column in table.columns(AMPLITUDE) if column in rest]
    if time is None and len(rest) == 2 and (len(named) < 2 or not table.named_by_user):
        even = [column for column in rest if column not in named and uniform_step(table.values[:, column])]
        time = rest.pop(rest.index(even[0]) if even else int(rest[0] in named))
    rest = named if len(named) == 1 else rest
    if not rest:
        raise InputError(f"{table.file} has no column of amplitudes: it holds only {', '.join(table.names)}.")
    if len(rest) != 1:
        raise InputError(
            f"{table.file} has {width} columns, but a wavelet has two. "
            + give("columns")
            + " to name them in order, such as '-, time_ms, amplitude'."
        )
    return time, rest[0]


def _bare(text: _Text, amplitudes: Array, dt: float | None) -> Wavelet:
    """A number near the top that counts the rest is a header that we do not know."""
    for size in range(1, min(_LONGEST_HEADER, len(amplitudes) - 8) + 1):
        if len(amplitudes) - size in amplitudes[:size] and not np.array_equal(
            amplitudes[size:], amplitudes[size:].round()
        ):
            raise InputError(
                f"{text.name} seems to start with a header of {size} numbers, in a format that is not known: one of "
                "them counts the rest. Remove them, or export it in another format."
            )
    if dt is None:
        raise InputError(f"{text.name} holds amplitudes but no times. " + give("dt", unit="seconds") + ".")
    return Wavelet(amplitudes, dt)


def _read_trace(file: Path, **options: Any) -> Wavelet:
    opened = open_traces(file, **options)
    if opened.shape[0] != 1:
        raise InputError(f"{file.name} holds {opened.shape[0]} traces, but a wavelet is one. Check the argument order.")
    trace = opened.read()
    wavelet = Wavelet(trace.data[0], trace.dt, trace.t0)
    ours = re.match(rf"C 1 {SIGNATURE} (\d+)\nC 2 (.*)", opened.reader.facts.get("Text header", ""))
    _check_version(ours[1] if ours else None, file)
    return replace(wavelet, name=ours[2]) if ours else wavelet
