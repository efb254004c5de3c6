"""The one object that linked views share."""

import math
import tempfile
from collections.abc import Callable
from functools import cached_property, partial
from pathlib import Path
from typing import Any

import numpy as np
import panel as pn
import param

from .. import synthetic
from ..conditioning.cleaning import Conditioning
from ..io.loading import TraceFile, is_cube, open_traces
from ..methods.registry import METHODS
from ..plots.offline import prepare_display
from ..run.scripts import script
from ..values.checks import InputError
from ..values.estimate import Estimate
from ..values.traces import Traces
from .documents import is_served
from .iteration import Iteration
from .jobs import Jobs
from .pacing import Pacer

_MOST_SHOWN = 2**24  # samples; of a longer line, every so many traces are read
_STEPS = list(Conditioning.__dataclass_fields__)
WINDOW = ("traces", "time", "trace_range", "horizon")
SETTINGS = ("method", "options", "length", "seed", "blue_slope", "conditioning")


def _line_of(file: TraceFile, inline: int | None = None) -> tuple[Traces, list[int], int | None]:
    """What to show of a file, which for a cube is one inline. Also the inlines to choose from, and the choice."""
    inlines = np.unique(file.headers["inline"]).tolist() if is_cube(file.headers) else []
    if inlines:
        inline = inlines[len(inlines) // 2] if inline is None else inline
        file = file.narrowed(inline=inline)
    stride = -(-file.shape[0] * file.shape[1] // _MOST_SHOWN)
    return (file.narrowed(traces=slice(None, None, stride)) if stride > 1 else file).read(), inlines, inline


class State(param.Parameterized):
    """Traces, a window on them, a method's settings, and the results. Times are in seconds.

    `source` is anything that `hw.load` takes; by default a synthetic line. The commands return at once
    and work in the background; `wait` blocks until they end.
    """

    traces = param.ClassSelector(class_=Traces, doc="The line on screen")
    title = param.String(doc="Where the traces came from")
    truth = param.Parameter(doc="The true Wavelet, where it is known")
    time = param.Range(default=(0.0, 1.0), doc="The window's start and end, from the horizon if there is one")
    trace_range = param.Range(default=(0, 0), doc="The window's first and last trace")
    horizon = param.Parameter(doc="A horizon on which the window hangs")
    inline = param.Selector(objects=[None], doc="The inline on screen, for a cube")

    method = param.Selector(objects=list(METHODS))
    options = param.Dict(default={}, doc="Each method's options that differ from its defaults, by method")
    length = param.Number(default=None, allow_None=True, doc="The wavelet's length, or None to choose it")
    seed = param.Integer(default=0, bounds=(0, None))
    blue_slope = param.Number(default=0.0, bounds=(-12, 12))
    conditioning = param.ListSelector(default=_STEPS, objects=_STEPS)
    pace = param.Number(default=0.05, bounds=(0, 2), doc="Seconds to linger on each step")

    mode = param.Selector(objects=["idle", "running", "paused", "stopped", "done"])
    steps = param.List(doc="The steps of the run so far")
    shown = param.Integer(default=0, doc="The index of the step on screen")
    result = param.ClassSelector(class_=Estimate, doc="The assessed estimate, once the run ends or pauses")
    stale = param.Boolean(doc="Whether the inputs have changed since the run on screen began")
    kept = param.Dict(default={}, doc="Estimates kept for comparison, by label")
    error = param.String()

    def __init__(self, source: Any = None, **params: Any) -> None:
        prepare_display()
        super().__init__()
        self.jobs, self.pacer = Jobs(self._tick, self._fail), Pacer()
        self._current: Iteration | None = None
        self._on_screen: Iteration | None = None
        if source is None:
            traces, truth = synthetic.line()
            self.show(traces, title="Synthetic line", truth=truth, code="traces, truth = hw.synthetic.line()")
        else:
            self.show(source)
        self.param.update(**params)
        self.param.watch(self._mark_stale, [*WINDOW, *SETTINGS])
        self.param.watch(self._change_inline, "inline")
        if is_served():
            pn.state.on_session_destroyed(lambda _: self.close())

    def show(self, source: Any, **about: Any) -> None:
        """Replace the traces now. `about` may give a `title`, the `truth`, and `code` that makes `traces`."""
        self._adopt(self._read(source), **about)

    def open(self, opener: Callable[[], Any], **about: Any) -> None:
        """Like `show`, in the background, for what `opener` returns. If that fails, all stays as it was."""
        self.error = ""
        self.jobs.start("open", "Reading", lambda _: self._read(opener()), partial(self._adopt, **about))

    @staticmethod
    def _read(source: Any) -> tuple[TraceFile, Traces, list[int], int | None]:
        file = open_traces(source)
        return file, *_line_of(file)

    def _adopt(self, read: tuple[Any, ...], title: str = "", truth: Any = None, code: str = "", **window: Any) -> None:
        self.file, traces, inlines, self._inline_read = read
        self._making_traces = code
        self.param.inline.objects = inlines or [None]
        self.param.update(
            traces=traces,
            title=title or (Path(traces.source.path).name if traces.source.path else "Your traces"),
            truth=truth,
            horizon=None,
            inline=self._inline_read,
            **{"time": (traces.t0, round(float(traces.times[-1]), 9)), "trace_range": (0, len(traces) - 1)} | window,
        )

    def _change_inline(self, _: Any) -> None:
        def adopt(read: tuple[Traces, list[int], int | None]) -> None:
            self._inline_read = read[2]
            self.param.update(traces=read[0], trace_range=(0, len(read[0]) - 1))

        if self.inline == self._inline_read:
            self.jobs.cancel("inline")
        else:
            self.jobs.start(
                "inline",
                "Reading",
                partial(lambda file, inline, _: _line_of(file, inline), self.file, self.inline),
                adopt,
            )

    @property
    def window(self) -> Traces:
        first, last = (int(end) for end in self.trace_range)
        return self.traces.select(time=tuple(self.time), traces=slice(max(first, 0), last + 1), horizon=self.horizon)

    @property
    def settings(self) -> dict[str, Any]:
        chosen = {
            "options": self.options.get(self.method, {}),
            "conditioning": {s: s in self.conditioning for s in _STEPS},
        }
        return {name: getattr(self, name) for name in SETTINGS} | chosen

    def set_options(self, **options: Any) -> None:
        """Change options of the current method."""
        self.options = self.options | {self.method: self.options.get(self.method, {}) | options}

    def _inputs(self) -> tuple[Any, ...]:
        return *(getattr(self, name) for name in WINDOW), self.settings

    def _mark_stale(self, *events: Any) -> None:
        # Zeros are numbered for one wavelet only, so a choice among them ends with it.
        if any(event.name not in ("options", "method") for event in events) and "flips" in self.options.get(
            "roots", {}
        ):
            self.options = self.options | {"roots": {k: v for k, v in self.options["roots"].items() if k != "flips"}}
        self.stale = self._on_screen is not None and self._on_screen.inputs != self._inputs()

    def run(self) -> None:
        """Run the method to its end, resuming it if it is paused."""
        self._advance(math.inf)

    def step(self) -> None:
        self._advance(1)

    def _advance(self, steps: float) -> None:
        self.error, current = "", self._current
        if current is None or self.mode not in ("running", "paused") or current.inputs != self._inputs():
            try:
                current = Iteration(self.window, self.settings, self._inputs(), self.truth, self._making_traces)
            except InputError as error:
                self.error = str(error)
                return
        self._current = current
        current.target = (len(current.steps) if math.isinf(current.target) else current.target) + steps
        self.mode = "running" if math.isinf(steps) else "paused"
        self._work(current)

    def _work(self, iteration: Iteration) -> None:
        label = "Estimating" if self.mode == "running" else "Assessing"
        self.jobs.start("estimate", label, partial(iteration.advance, pause=self.pace), self._conclude)

    def pause(self) -> None:
        self._halt("paused")

    def stop(self) -> None:
        """End the run, and keep the wavelet so far as the result."""
        self._halt("stopped")

    def _halt(self, mode: str) -> None:
        if self._current and self.mode in ("running", "paused"):
            self._current.target, self.mode = len(self._current.steps), mode
            self._work(self._current)

    def reset(self) -> None:
        self.jobs.cancel("estimate")
        self._current = self._on_screen = None
        self.param.update(mode="idle", steps=[], shown=0, result=None, stale=False, error="")

    def _tick(self) -> None:
        if self.mode == "running" and self.pacer.caught_up():
            self._publish_steps()

    def _publish_steps(self) -> None:
        current = self._current
        if current and current.steps and (current is not self._on_screen or len(current.steps) != len(self.steps)):
            self._on_screen, steps = current, current.steps.copy()
            with self.pacer.frame():
                self.param.update(
                    steps=steps, shown=len(steps) - 1, result=None, stale=current.inputs != self._inputs()
                )

    def _conclude(self, result: Estimate | None) -> None:
        self._publish_steps()
        finished = self._current is not None and self._current.finished
        self.param.update(result=result or self.result, mode="done" if finished else self.mode)

    def _fail(self, job: str, message: str) -> None:
        self.error = message
        if job == "estimate":
            self._current, self.mode = None, "stopped" if self.steps else "idle"
        elif job == "inline":
            self.inline = self._inline_read

    @property
    def on_screen(self) -> Iteration | None:
        """The run that `steps` and `result` belong to. For the views; not a public interface."""
        return self._on_screen

    @property
    def code(self) -> str:
        """The Python that repeats `result`."""
        return script(self.result, self._on_screen.code) if self.result and self._on_screen else ""

    def keep(self, *results: Estimate) -> None:
        """Add estimates, by default the current one, to those compared."""
        kept = dict(self.kept)
        for result in results or [self.result]:
            if result is not None and result not in kept.values():
                window = result.window
                span = f"{window['t0']:.2f}–{window['t0'] + (window['samples'] - 1) * window['dt']:.2f} s"
                kept[f"{len(kept) + 1}. {result.method}, {span}"] = result
        self.kept = kept

    def link(self, name: str, widget: Any, trait: str = "value") -> None:
        """Keep the parameter `name` and a trait of an ipywidget equal, both ways."""
        setattr(widget, trait, getattr(self, name))
        widget.observe(lambda change: setattr(self, name, change["new"]), trait)
        self.param.watch(lambda event: setattr(widget, trait, event.new), name)

    def wait(self) -> None:
        self.jobs.wait()

    @cached_property
    def _scratch(self) -> tempfile.TemporaryDirectory[str]:
        return tempfile.TemporaryDirectory(prefix="hoswidgets-", ignore_cleanup_errors=True)

    def scratch_file(self, name: str) -> Path:
        """A fresh path for an upload or a download, private to this user and removed by `close`."""
        safe = "".join(c if c.isalnum() or c in "-_. " else "_" for c in Path(name).name).lstrip(".")[-100:]
        return Path(tempfile.mkdtemp(dir=self._scratch.name)) / (safe or "file")

    def close(self) -> None:
        """Stop all work and delete uploads. A served page does this when its tab closes."""
        self.jobs.close()
        if "_scratch" in vars(self):
            self._scratch.cleanup()
            del self._scratch
