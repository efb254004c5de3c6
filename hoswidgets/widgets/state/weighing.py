"""All the evidence together."""

import math
from functools import partial
from typing import Any

import param

from ...methods.registry import EVENTS
from ...run.combining import combine
from ...run.estimation import estimate
from ...values.checks import InputError
from ...values.estimate import Estimate
from ...values.tie import Tie
from ..plumbing.jobs import Job
from ..plumbing.wording import on_screen
from .data import WINDOW
from .iteration import Iteration
from .running import SETTINGS
from .wells import Wells

_BLIND = tuple(name for name in SETTINGS if name not in ("method", "options"))
_INPUTS = (*WINDOW, *_BLIND, "wells", "tie_options", "left_out")


class Weighing(Wells):
    combined = param.ClassSelector(class_=Estimate, doc="All the evidence, once it has been weighed")
    combined_stale = param.Boolean(doc="Whether the inputs have changed since then")

    def __init__(self) -> None:
        super().__init__()
        self._weighed_from: Any = None
        self.param.watch(self._check_combined, list(_INPUTS))

    def _evidence_inputs(self) -> tuple[Any, ...]:
        return tuple(getattr(self, name) for name in _INPUTS)

    def _check_combined(self, *_: Any) -> None:
        self.combined_stale = self.combined is not None and self._weighed_from != self._evidence_inputs()

    def weigh(self) -> None:
        """Combine what is at hand: the blind phase of the window, the seafloor if there is one, and every well."""
        if any(job.startswith("well ") for job in self.jobs.busy):  # whose wells are meant too
            self.jobs.start("weigh", "Reading wells", lambda job: job.cancelled.wait(0.2), lambda _: self.weigh())
            return
        try:
            window, line, self.error = self.window, self.traces.select(traces=self.rows), ""
        except InputError as error:
            self.error = on_screen(error)
            return
        settings, used = self.settings | {"method": "auto", "options": {}}, self.wells.keys() - self.left_out
        blind = Iteration(window, settings, self._inputs(), self.truth, self.making_traces)
        blind.target = math.inf
        untied = [name for name in self.wells if name not in self.ties or f"tie {name}" in self.jobs.busy]
        tying = {name: self._tying(name) for name in untied if name not in self.well_faults}
        known, latest = dict(self.ties), self.result
        picked = [latest] if latest and not self.stale and latest.method in EVENTS.keys() - {"seafloor"} else []

        def work(job: Job) -> tuple[Estimate, dict[str, Tie | str]]:
            found = [blind.advance(job, 0)]
            job.report(0.6)
            ties = known | {name: tie() for name, tie in tying.items()}
            tied = [each for name, each in sorted(ties.items()) if isinstance(each, Tie) and name in used]
            return combine([*found, estimate(line, "seafloor"), *picked, *tied]), ties

        self.jobs.start("weigh", "Weighing the evidence", work, partial(self._weighed, self._evidence_inputs(), blind))

    def _weighed(self, inputs: tuple[Any, ...], blind: Iteration, found: tuple[Estimate, dict[str, Tie | str]]) -> None:
        self._weighed_from, fresh = inputs, inputs == self._evidence_inputs()
        vacant = (self.stale or not self.steps) and "estimate" not in self.jobs.busy
        if vacant and fresh and blind.settings == self.settings:  # the run that Run would give
            self._current = blind
            self._conclude(found[0].details["members"][0])
        self.param.update(combined=found[0], combined_stale=not fresh, ties=found[1] if fresh else self.ties)
