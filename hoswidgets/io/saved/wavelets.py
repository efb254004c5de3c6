"""Write wavelet files with time zero intact. docs/files.md describes the layouts."""

import os
from collections.abc import Callable, Iterable
from contextlib import ExitStack
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path

import numpy as np

from ...run.retiming import wavelet_at
from ...values import checks
from ...values.checks import InputError
from ...values.estimate import Estimate
from ...values.wavelet import Wavelet
from ..loading import SEGY_SUFFIXES
from ..paths import PathLike, atomic_output, check_output
from ..segy import writing as segy_writing
from ..tables.text import plain_text

VERSION = 1  # of our CSV and SEG-Y wavelets; the other formats are their vendors'
SIGNATURE = "hoswidgets wavelet version"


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
    heading = f"# {SIGNATURE} {VERSION} / dt {_ms(wavelet.dt)} ms / name {name}"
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
    cards = [f"{SIGNATURE} {VERSION}", name, f"First sample at {_ms(wavelet.t0)} ms (the trace delay)"]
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


def timed_wavelet(result: Estimate) -> Wavelet:
    """The wavelet named after its time and its verdict. The time comes first, since a long name is cut."""
    labelled = result.labelled_wavelet()
    return replace(labelled, name=f"{_ms(round(result.time, 9))} ms {labelled.name}")


def paths_of_set(path: PathLike, times: Iterable[float]) -> dict[Path, float]:
    """Each time under its file's name: w.csv at 0.8 s is w_0800ms.csv, so that a folder lists them in order."""
    format_of(path)
    if isinstance(times, str) or not np.iterable(times) or not (times := list(times)):
        raise InputError(f"times must be a list of two-way times in seconds, such as [0.5, 1.5]; got {times!r:.40}.")
    stem, named = Path(path).expanduser(), {}
    for time in times:
        whole, point, fraction = _ms(round(checks.number("time", time), 9)).partition(".")
        named[stem.with_stem(f"{stem.stem}_{whole.zfill(4)}{point}{fraction}ms")] = float(time)
    if len(named) < len(times):
        raise InputError("A time is given twice, and its two files would have one name. Give each once.")
    return named


def save_wavelets(result: Estimate, path: PathLike, times: Iterable[float], *, overwrite: bool = False) -> list[Path]:
    contents, inputs = {}, [result.wavelet.source]
    for target, time in paths_of_set(path, times).items():
        wavelet = timed_wavelet(result.at(time))
        # Alone, a blind wavelet has the polarity nearest zero phase, which would flip a set where it passes 90°.
        if wavelet.amplitudes @ wavelet_at(result, time).at(wavelet.times) < 0:
            wavelet = wavelet.flipped()
        contents[check_output(target, overwrite, inputs)] = wavelet_bytes(wavelet, format_of(path))
    # No draft takes its name until all are on disk and every name is still free.
    with ExitStack() as drafts:
        for target, content in contents.items():
            with drafts.enter_context(atomic_output(target, overwrite, inputs)).open("wb") as stream:
                stream.write(content)
                stream.flush()
                os.fsync(stream.fileno())
        for target in contents:
            check_output(target, overwrite, inputs)
    return list(contents)
