"""Wells, their ties, and all the evidence together."""

from collections.abc import Callable
from functools import partial
from typing import Any

import param

from ...methods.registry import EVENTS
from ...run.combining import combine
from ...run.estimation import estimate
from ...run.tying import tie
from ...values.checks import InputError
from ...values.estimate import Estimate
from ...values.messages import message_of
from ...values.tie import Tie
from ...values.well import Well
from ..plumbing.jobs import Job
from ..plumbing.wording import on_screen
from .data import WINDOW
from .running import SETTINGS, Running

_BLIND = tuple(name for name in SETTINGS if name not in ("method", "options"))


class Weighing(Running):
    wells = param.Dict(default={}, doc="Wells, by name")
    well = param.String(doc="The name of the well on screen")
    tie_options = param.Dict(default={}, doc="Each well's keywords for hw.tie, by name")
    ties = param.Dict(default={}, doc="Each well's tie, or the reason that it has none, by name")
    combined = param.ClassSelector(class_=Estimate, doc="All the evidence, once it has been weighed")
    combined_stale = param.Boolean(doc="Whether the inputs have changed since then")

    def __init__(self) -> None:
        super().__init__()
        self._weighed_from: Any = None
        self._tied_to: Any = None
        self.param.watch(self._check_combined, [*WINDOW, *_BLIND, "wells", "tie_options"])
        self.param.watch(self._retie, "traces")

    def add_well(self, well: Well, **options: Any) -> None:
        """Add a well, or replace the one of its name, and tie it with these keywords of `hw.tie`."""
        name = well.name or "Well"
        self.param.update(wells=self.wells | {name: well}, well=name)
        self.set_tie_options(**options)

    def remove_well(self) -> None:
        """Remove the well on screen."""
        kept = {
            key: {n: v for n, v in getattr(self, key).items() if n != self.well}
            for key in ("wells", "ties", "tie_options")
        }
        self.jobs.cancel(f"tie {self.well}")
        self.param.update(**kept, well=next(iter(kept["wells"]), ""))

    def set_tie_options(self, **options: Any) -> None:
        """Change keywords of the tie of the well on screen, and tie it again. None restores a default."""
        chosen = {
            key: value for key, value in (self.tie_options.get(self.well, {}) | options).items() if value is not None
        }
        self.tie_options = self.tie_options | {self.well: chosen}
        self._tie(self.well)

    def _tying(self, name: str) -> Callable[[], Tie | str]:
        source, well, options = (
            self.file if self.is_cube else self.traces,
            self.wells[name],
            self.tie_options.get(name, {}),
        )

        def work() -> Tie | str:
            try:
                return tie(source, well, **options)
            except InputError as error:
                return message_of(error)

        return work

    def _tie(self, name: str) -> None:
        work = self._tying(name)
        self.jobs.start(
            f"tie {name}", "Tying", lambda _: work(), lambda found: self.param.update(ties=self.ties | {name: found})
        )

    def _retie(self, _: Any) -> None:
        """For another file. A well's trace and window belong to the old one."""
        before, self._tied_to = self._tied_to, self.file
        if before is not self.file and self.wells:
            self.param.update(ties={}, tie_options={})
            for name in self.wells:
                self._tie(name)

    def _evidence_inputs(self) -> tuple[Any, ...]:
        return tuple(getattr(self, name) for name in (*WINDOW, *_BLIND, "wells", "tie_options"))

    def _check_combined(self, *_: Any) -> None:
        self.combined_stale = self.combined is not None and self._weighed_from != self._evidence_inputs()

    def weigh(self) -> None:
        """Combine what is at hand: the blind phase of the window, the seafloor if there is one, and every well."""
        try:
            window, line, self.error = self.window, self.traces.select(traces=self.rows), ""
        except InputError as error:
            self.error = on_screen(error)
            return
        settings, ties = (
            {name: self.settings[name] for name in _BLIND},
            {name: self._tying(name) for name in self.wells},
        )
        picked = (
            [self.result]
            if self.result and not self.stale and self.result.method in EVENTS.keys() - {"seafloor"}
            else []
        )

        def work(job: Job) -> tuple[Estimate, dict[str, Tie | str]]:
            found = [estimate(window, **settings)]
            job.report(0.6)
            tied = {name: tying() for name, tying in ties.items()}
            found += [estimate(line, "seafloor"), *picked, *(each for each in tied.values() if isinstance(each, Tie))]
            return combine(found), tied

        self.jobs.start("weigh", "Weighing the evidence", work, partial(self._weighed, self._evidence_inputs()))

    def _weighed(self, inputs: tuple[Any, ...], found: tuple[Estimate, dict[str, Tie | str]]) -> None:
        self._weighed_from, fresh = inputs, inputs == self._evidence_inputs()
        self.param.update(combined=found[0], combined_stale=not fresh, ties=found[1] if fresh else self.ties)
