"""One run of a method, which successive jobs can advance, pause and resume."""

import threading
from contextlib import suppress
from typing import Any

from ...blind.assumptions import STATED
from ...methods.registry import EVENTS
from ...run.estimation import Run, method_named
from ...run.events import EventRun
from ...run.preparation import prepare
from ...statistics.matching import CumulantMatch
from ...statistics.threads import one_blas_thread
from ...values.checks import InputError
from ...values.estimate import Estimate, Step
from ...values.traces import Traces
from ...weighing.problem import Problem
from ..plumbing.jobs import Job


class Iteration:
    """`inputs` identifies what it was started from; `truth` and `code` are those of its traces."""

    def __init__(self, window: Traces, settings: dict[str, Any], inputs: Any, truth: Any, code: str) -> None:
        self.window, self.settings, self.inputs, self.truth, self.code = window, settings, inputs, truth, code
        self.steps: list[Step] = []
        self.target: float = 0  # how many steps are wanted
        self.finished = False
        self.run: Run | EventRun | None = None
        self.fit: tuple[Problem, CumulantMatch] | None = None  # what the slices of data and model are drawn from
        self._lock = threading.Lock()  # a cancelled job may still be inside a step

    def advance(self, job: Job, pause: float) -> Estimate | None:
        """Step until `target`, then assess the wavelet so far. `pause` slows it to a pace that can be watched."""
        with self._lock:
            job.report()
            run = self.run = self.run or self._start()
            while len(self.steps) < self.target and not self.finished:
                job.report()
                if (step := next(run, None)) is None:
                    self.finished = True
                else:
                    self.steps.append(step)
                    job.cancelled.wait(pause)
            job.report()
            if not self.steps:
                return None
            result = run.result
            _ = result.verdict  # the costly part, which must not fall to the page's thread
            return result

    @one_blas_thread
    def _start(self) -> Run | EventRun:
        given = self.settings
        method = method_named(given["method"])
        if method.name in EVENTS:
            return EventRun(self.window, method, given["options"], given["length"])
        common = given["length"], given["conditioning"], given["seed"]
        prepared = prepare(
            self.window,
            *common,
            decimate=method.decimates,
            prior=given["prior"],
            **{name: given[name] for name in STATED},
        )
        run, options = (Run(prepared, method, given["options"]), method.settings(given["options"]))
        if prepared.problem.size <= 160:  # beyond this, a picture is not worth the time
            with suppress(InputError):
                taper = {name: options[name] for name in ("lag_window", "lag_length") if name in options}
                self.fit = prepared.problem, prepared.problem.match(options.get("order", 4), **taper)
        return run
