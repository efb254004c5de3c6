"""Wavelet files, written and read back with time zero intact. docs/files.md describes the layouts."""

import re
from collections.abc import Callable
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path

import numpy as np

from ..values import checks
from ..values.checks import InputError
from ..values.wavelet import Wavelet
from . import segy_writing
from .arrays import seconds_per_unit
from .estimates import load_estimate
from .loading import SEGY_SUFFIXES, open_traces
from .paths import PathLike, atomic_output, existing_file
from .tables import TIME_NAME
from .text import Line, parse_table, plain_text, read_lines, uniform_step

VERSION = 1  # of our CSV and SEG-Y wavelets; the other formats are their vendors'
_SIGNATURE = "hoswidgets wavelet version"


def _ms(seconds: float) -> str:
    return f"{round(seconds * 1e3, 10) + 0.0:.13g}"


def _rows(wavelet: Wavelet, separator: str, start: float) -> list[str]:
    return [f"{_ms(start + i * wavelet.dt)}{separator}{value!r}" for i, value in enumerate(wavelet.amplitudes.tolist())]


def _through_zero(wavelet: Wavelet) -> tuple[list[str], int]:
    """Amplitudes that include a sample at time zero, and its index: some formats know no other origin."""
    on_grid = wavelet.resampled(wavelet.dt)
    zero = round(-on_grid.t0 / on_grid.dt)
    checks.fits_memory("Padding the wavelet to time zero", 1e3 * abs(zero), "Check its t0.")
    samples = np.pad(on_grid.amplitudes, (max(-zero, 0), max(zero + 1 - len(on_grid.amplitudes), 0)))
    return [repr(value) for value in samples.tolist()], max(zero, 0)


def _csv(wavelet: Wavelet, name: str) -> list[str]:
    heading = f"# {_SIGNATURE} {VERSION} / dt {_ms(wavelet.dt)} ms / name {name}"
    return [heading, "time_ms,amplitude", *_rows(wavelet, ",", wavelet.t0)]


def _hampson_russell(wavelet: Wavelet, name: str) -> list[str]:
    rows, zero = _through_zero(wavelet)
    fields = [f"~SR {_ms(wavelet.dt)}", f"~TZ {zero + 1}", f"~NS {len(rows)}", "~PR 0"]
    return ["#STRATA_WHIST", f"Name: {name}", "#STRATA_WPARAMS", *fields, *rows]


def _petrel(wavelet: Wavelet, name: str) -> list[str]:
    fields = [f"WAVELET-NAME  {name}", f"WAVELET-TFS   {_ms(wavelet.t0)}", f"SAMPLE-RATE   {_ms(wavelet.dt)}"]
    return [*fields, "EOH", *_rows(wavelet, " ", 0.0), "EOD"]


def _opendtect(wavelet: Wavelet, name: str) -> list[str]:
    rows, zero = _through_zero(wavelet)
    fields = [
        f"Name: {name}",
        f"Length: {len(rows)}",
        f"Index First Sample: {-zero}",
        f"Sample Rate: {_ms(wavelet.dt)}",
    ]
    return ["dTect V6.6", "Wavelet file", f"{datetime.now(UTC):%Y-%m-%dT%H:%M:%SZ}", "!", *fields, "!", *rows, "!"]


def _segy(wavelet: Wavelet, name: str) -> bytes:
    if segy_writing.delay_fields(wavelet.t0) is None:
        wavelet = wavelet.resampled(wavelet.dt)
    count = len(wavelet.amplitudes)
    cards = [f"{_SIGNATURE} {VERSION}", name, f"First sample at {_ms(wavelet.t0)} ms (the trace delay)"]
    head = segy_writing.new_file_header(cards, wavelet.dt, count)
    headers = segy_writing.new_trace_headers({"trace": np.zeros(1, int)}, wavelet.dt, wavelet.t0, count)
    return head + segy_writing.records(headers, wavelet.amplitudes[None]).tobytes()


FORMATS: dict[str, tuple[str, Callable[[Wavelet, str], list[str] | bytes]]] = {
    ".csv": ("CSV", _csv),
    ".sgy": ("SEG-Y", _segy),
    ".hrs": ("Hampson-Russell", _hampson_russell),
    ".wlt": ("Petrel", _petrel),
    ".wvlt": ("OpendTect", _opendtect),
    ".dat": ("OpendTect text", lambda wavelet, _: _rows(wavelet, "\t", wavelet.t0)),
}


def format_of(path: PathLike) -> str:
    suffix = Path(path).suffix.lower()
    return str(checks.choice("A wavelet file's suffix", ".sgy" if suffix in SEGY_SUFFIXES else suffix, FORMATS))


def wavelet_bytes(wavelet: Wavelet, suffix: str) -> bytes:
    content = FORMATS[suffix][1](wavelet, plain_text(wavelet.name) or "wavelet")
    return content if isinstance(content, bytes) else "".join(f"{line}\n" for line in content).encode()


def save_wavelet(wavelet: Wavelet, path: PathLike, *, overwrite: bool = False) -> None:
    content = wavelet_bytes(wavelet, format_of(path))
    with atomic_output(path, overwrite, [wavelet.source]) as draft:
        draft.write_bytes(content)


def load_wavelet(path: PathLike, *, dt: float | None = None, decimal: str | None = None) -> Wavelet:
    """Read a wavelet in any format that `Wavelet.save` writes, a one-trace SU file, or a saved estimate.

    A bare column of amplitudes needs `dt`, in seconds, and gets time zero at its middle.
    """
    file = existing_file(path)
    if file.suffix.lower() == ".json":
        return load_estimate(file).wavelet
    if file.suffix.lower() in (*SEGY_SUFFIXES, ".su"):
        return _read_trace(file, dt)
    text = _Text(file, read_lines(file), decimal)
    _check_version(text.find(_SIGNATURE + r" (\d+)"), file)
    if text.find(r"(~SR)"):
        return _read_indexed(text, "~SR", "~NS", 1 - text.number("~TZ"), after=r"~|#STRATA")
    if text.find(r"(Index First Sample)"):
        return _read_indexed(text, "Sample Rate", "Length", text.number("Index First Sample"), after=r"[A-Za-z ]+:")
    return _read_petrel(text) if text.find(r"(WAVELET-TFS|SAMPLE-RATE)") else _read_columns(text, dt)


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


def _read_indexed(text: _Text, rate_key: str, count_key: str, first_index: float, after: str) -> Wavelet:
    """Hampson-Russell and OpendTect: a few fields, then an amplitude a line."""
    dt, count = text.number(rate_key) / 1e3, text.number(count_key)
    rows = text.after(after)
    commas = any(re.search(r"\d,\d", line) for _, line in rows)  # with one value a line, a comma is decimal
    values = parse_table(rows, text.name, text.decimal or ("," if commas else ".")).values
    if values.shape != (count, 1):
        raise InputError(
            f"{text.name} announces {count:g} samples but holds {values.size}. It is cut short or damaged."
        )
    return Wavelet(values[:, 0], dt, first_index * dt, name=text.find(r"Name:(.*)") or "")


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


def _read_columns(text: _Text, dt: float | None) -> Wavelet:
    table = parse_table(text.lines, text.name, text.decimal)
    values, name = table.values, text.find(_SIGNATURE + r".*? / name (.*)") or ""
    if values.shape[1] == 1:
        if dt is None:
            raise InputError(f"{text.name} holds amplitudes but no times. Pass dt=... in seconds.")
        return Wavelet(values[:, 0], dt)
    time, amplitude = table.column(TIME_NAME), table.column("^amp")
    if values.shape[1] != 2 and None in (time, amplitude):
        raise InputError(f"{text.name} has {values.shape[1]} columns, but a wavelet has two: time and amplitude.")
    time = time or 0
    stated = text.find(_SIGNATURE + r" \d+ / dt ([\d.]+) ms")
    step = float(stated) if stated and len(values) == 1 else uniform_step(values[:, time])
    if step is None:
        raise InputError(f"The times in {text.name} do not rise evenly. Look for a missing or repeated row.")
    in_ms = text.name.lower().endswith(".dat") and step >= 0.02  # OpendTect's text has no header to say so
    unit = table.seconds_per_unit(time) or (None if in_ms else seconds_per_unit(step)) or 1e-3
    return Wavelet(
        values[:, 1 - time if amplitude is None else amplitude], step * unit, values[0, time] * unit, name=name
    )


def _read_trace(file: Path, dt: float | None) -> Wavelet:
    opened = open_traces(file, dt=dt)
    if opened.shape[0] != 1:
        raise InputError(f"{file.name} holds {opened.shape[0]} traces, but a wavelet is one. Check the argument order.")
    trace = opened.read()
    wavelet = Wavelet(trace.data[0], trace.dt, trace.t0)
    ours = re.match(rf"C 1 {_SIGNATURE} (\d+)\nC 2 (.*)", opened.reader.facts.get("Text header", ""))
    _check_version(ours[1] if ours else None, file)
    return replace(wavelet, name=ours[2]) if ours else wavelet
