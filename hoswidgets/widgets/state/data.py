"""The traces on screen, and the window on them."""

import re
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import param

from ...conditioning.windowing import sensible_window
from ...io.loading import TraceFile, facts_of, open_traces
from ...values.caching import cached_property
from ...values.estimate import Estimate
from ...values.numbering import is_cube, is_gather
from ...values.traces import Traces
from ..plumbing.jobs import Jobs

_MOST_SHOWN = 2**24  # samples; of a longer line, every so many traces are read
_UNSAFE = re.compile(r"[^\w.-]+")  # in a download's name
_SCRATCH = "hoswidgets-"
WINDOW = ("traces", "time", "trace_range", "horizon", "span")
_ACROSS = {"inline": "crossline", "crossline": "inline"}


@dataclass(frozen=True, eq=False)
class Line:
    """What is shown of a file: all of it, or for a cube the line `number` of those in one `direction`."""

    traces: Traces
    direction: str
    number: int | None
    numbers: dict[str, list[int]]

    @cached_property
    def is_gather(self) -> bool:
        return is_gather(self.traces.headers)

    @classmethod
    def of(cls, file: TraceFile, direction: str = "inline", number: int | None = None) -> "Line":
        numbers = {name: np.unique(file.headers[name]).tolist() for name in _ACROSS} if is_cube(file.headers) else {}
        if numbers:
            number = number if number in numbers[direction] else numbers[direction][len(numbers[direction]) // 2]
            file = file.narrowed(**{direction: number})
        stride = -(-file.shape[0] * file.shape[1] // _MOST_SHOWN)
        traces = (file.narrowed(traces=slice(None, None, stride)) if stride > 1 else file).read()
        return cls(traces, direction, number if numbers else None, numbers)


def _origin(result: Estimate) -> str:
    return str(result.window.get("origin", result.source.path))


class Data(param.Parameterized):
    traces = param.ClassSelector(class_=Traces, doc="The line on screen")
    title = param.String(doc="Where the traces came from")
    truth = param.Parameter(doc="The true Wavelet, where it is known")
    time = param.Range(default=(0.0, 1.0), doc="The window's start and end, from the horizon if there is one")
    trace_range = param.Range(default=(0, 0), doc="The window's first and last trace")
    horizon = param.Parameter(doc="A horizon on which the window hangs")
    direction = param.Selector(objects=list(_ACROSS), doc="Which way the line on screen runs through a cube")
    inline = param.Selector(objects=[None], doc="The inline on screen, for a cube")
    crossline = param.Selector(objects=[None], doc="The crossline on screen, where that is the direction")
    span = param.Integer(default=0, bounds=(0, None), doc="Further lines of a cube, on each side, in the window")
    error = param.String()
    page = param.String(default="Data", doc="The workbench's page on show")

    def __init__(self) -> None:
        super().__init__()
        self.jobs = Jobs(self._tick, self._fail)
        self.titles: dict[str, str] = {}  # of all the data that have been on screen, by their origin
        self._spanned: tuple[Any, Any] = (None, None)
        self.param.watch(self._change_line, ["direction", "inline", "crossline"])

    def _tick(self) -> None:
        """Called at each look at the workers."""

    def _fail(self, job: str, message: str) -> None:
        self.error = message
        if job == "line":
            self.param.update(direction=self._line.direction, **{self._line.direction: self._line.number})

    def show(self, source: Any, **about: Any) -> None:
        """Replace the traces now. `about` may give a `title`, the `truth`, and `code` that makes `traces`."""
        self._adopt(self._read(source), **about)

    def open(self, opener: Callable[[], Any], **about: Any) -> None:
        """Like `show`, in the background, for what `opener` returns. If that fails, all stays as it was."""
        self.error = ""
        self.jobs.start("open", "Reading", lambda _: self._read(opener()), partial(self._adopt, **about))

    @staticmethod
    def _read(source: Any) -> tuple[TraceFile, Line, dict[str, str]]:
        file = open_traces(source)
        return file, Line.of(file), facts_of(file.reader, file.source.options)

    def _adopt(self, read: tuple[Any, ...], **others: Any) -> None:
        title, truth, code = others.pop("title", ""), others.pop("truth", None), others.pop("code", "")
        self.file, self._line, self.facts = read
        line, self.making_traces, path = self._line, code, self._line.traces.source.path
        self.jobs.cancel(*self.jobs.busy.keys() & {"line", "weigh", "scan"})
        for name in _ACROSS:
            self.param[name].objects = line.numbers.get(name, [None])
        numbers = {name: self.param[name].objects[len(self.param[name].objects) // 2] for name in _ACROSS}
        window = {
            "time": sensible_window(line.traces),
            "trace_range": (0, len(line.traces) - 1),
            "horizon": None,
            "span": 0,
        }
        about = {
            "title": title or (Path(path).name if path else "Your traces"),
            "truth": truth,
            "direction": line.direction,
        }
        self.titles[self.file.origin] = str(about["title"])
        self.param.update(traces=line.traces, **about | numbers | {line.direction: line.number} | window | others)

    def _change_line(self, *_: Any) -> None:
        def adopt(line: Line) -> None:
            self._line = line
            self.param.update(traces=line.traces, trace_range=(0, len(line.traces) - 1))

        file, wanted = self.file, (self.direction, getattr(self, self.direction))
        if not self.is_cube or wanted == (self._line.direction, self._line.number):
            self.jobs.cancel("line")
        else:
            self.jobs.start("line", "Reading", lambda _: Line.of(file, *wanted), adopt)

    def belongs(self, result: Any) -> bool:
        """Whether a result is of the data on screen. A bare wavelet claims none."""
        return not isinstance(result, Estimate) or _origin(result) == self.file.origin

    def data_of(self, result: Any) -> str:
        """The name of the data that a result is of."""
        name = self.titles.get(_origin(result)) or Path(result.source.path or "other traces").name
        return f"an earlier {name}" if name == self.title and not self.belongs(result) else name

    def whose(self, result: Any) -> str:
        """Nothing, or a sentence that it is of other data."""
        return "" if self.belongs(result) else f"This was estimated on {self.data_of(result)}, not on {self.title}."

    def file_name(self, ending: str) -> str:
        """For a download, after the data on screen."""
        path = self.file.source.path
        stem = Path(path).stem if path and self.title == Path(path).name else self.title
        return (_UNSAFE.sub("-", stem).strip("-.")[:80] or "traces") + _UNSAFE.sub("-", ending)

    @property
    def is_cube(self) -> bool:
        return bool(self._line.numbers)

    @property
    def is_gather(self) -> bool:
        return self._line.is_gather

    @property
    def line_name(self) -> str:
        """Such as "Inline 362", where the traces lie on one line of a survey."""
        on = (
            name
            for name in _ACROSS
            if name in self.traces.headers and len(self.traces) > 1 and not np.ptp(self.traces.headers[name])
        )
        return next((f"{name.title()} {self.traces.headers[name][0]}" for name in on), "")

    @property
    def rows(self) -> slice:
        return slice(max(int(self.trace_range[0]), 0), int(self.trace_range[1]) + 1)

    @property
    def window(self) -> Traces:
        if not (self.span and self.is_cube):
            return self.traces.select(time=tuple(self.time), traces=self.rows, horizon=self.horizon)
        line, across = self._line, _ACROSS[self._line.direction]
        lines, along = line.numbers[line.direction], self.traces.select(traces=self.rows).headers[across]
        index = lines.index(line.number or 0)
        ends = lines[max(index - self.span, 0)], lines[min(index + self.span, len(lines) - 1)]
        wanted = {line.direction: ends, across: (int(along.min()), int(along.max()))}
        if self._spanned[0] != (self.file, wanted):
            self._spanned = (self.file, wanted), self.file.narrowed(**wanted).read()
        return self._spanned[1].select(time=tuple(self.time), horizon=self.horizon)

    def wait(self) -> None:
        self.jobs.wait()

    @cached_property
    def _scratch(self) -> tempfile.TemporaryDirectory[str]:
        return tempfile.TemporaryDirectory(prefix=_SCRATCH, ignore_cleanup_errors=True)

    def scratch_file(self, name: str) -> Path:
        """A fresh path for an upload or a download, private to this user and removed by `close`."""
        safe = "".join(c if c.isalnum() or c in "-_. " else "_" for c in Path(name).name).lstrip(".")[-100:]
        return Path(tempfile.mkdtemp(dir=self._scratch.name)) / (safe or "file")

    def is_upload(self, path: Path) -> bool:
        return "_scratch" in vars(self) and path.resolve().is_relative_to(Path(self._scratch.name).resolve())

    def as_its_owner_has_it(self, path: str) -> str:
        """An upload's path without our temporary folder, in this visit or an earlier one."""
        return Path(path).name if Path(path).parent.parent.name.startswith(_SCRATCH) else path

    def close(self) -> None:
        """Stop all work and delete uploads. A served page does this when its tab closes."""
        self.jobs.close()
        if "_scratch" in vars(self):
            self._scratch.cleanup()
            del self._scratch
