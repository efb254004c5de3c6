"""One run of a method, which successive jobs can advance, pause and resume."""

import threading
from typing import Any

from ...run.estimation import Run, iterate
from ...run.stepping import Stepping
from ...values.estimate import Estimate, Step
from ...values.traces import Traces
from ..plumbing.jobs import Job


class Iteration:
    """`inputs` identifies what it was started from; `truth` and `code` are those of its traces.

    The inversion may have a `rival` start, which takes a step for each of its own.
    """

    def __init__(
        self, window: Traces, settings: dict[str, Any], inputs: Any, truth: Any, code: str, rival: Any = None
    ) -> None:
        self.window, self.settings, self.inputs, self.truth, self.code = window, settings, inputs, truth, code
        self.rival = rival
        self.steps: list[Step] = []
        self.rival_steps: list[Step] = []
        self.target: float = 0  # how many steps are wanted
        self.finished = False
        self.run: Stepping | None = None
        self._rival_run: Run | None = None
        self._lock = threading.Lock()  # a cancelled job may still be inside a step

    @property
    def taken(self) -> int:
        return max(len(self.steps), len(self.rival_steps))

    @property
    def fit(self) -> Any:
        """What the slices of data and model are drawn from, if there are any."""
        return self.run.fit if self.run and self.run.fit and self.run.fit.match else None

    def advance(self, job: Job, pause: float) -> Estimate | None:
        """Step until `target`, then assess the wavelet so far. `pause` slows it to a pace that can be watched."""
        with self._lock:
            job.report()
            run = self.run = self.run or self._start()
            _ = self.fit and self.fit.reach  # like the verdict below, too costly for the page's thread
            while self.taken < self.target and not self.finished:
                job.report()
                before = self.taken
                for each, steps in ((self._rival_run, self.rival_steps), (run, self.steps)):
                    if each and (step := next(each, None)):
                        steps.append(step)
                self.finished = self.taken == before
                job.cancelled.wait(0 if self.finished else pause)
            job.report()
            if not self.steps:
                return None
            result = run.result
            _ = result.verdict
            return result

    def _start(self) -> Stepping:
        common = {name: value for name, value in self.settings.items() if name != "options"}
        run = iterate(self.window, **common, **self.settings["options"])
        if self.rival is not None and isinstance(run, Run):
            self._rival_run = run.from_start(self.rival)
        return run
