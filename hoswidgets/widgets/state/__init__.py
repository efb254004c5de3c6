"""The one object that linked views share."""

from collections.abc import Callable
from typing import Any

import panel as pn
import param

from ... import synthetic
from ...filters.editing import Edits
from ...io.paths import PathLike, atomic_output
from ...plots.offline import prepare_display
from ...run.scripts import script
from ...run.stepping import Stepping
from ...values.estimate import Estimate
from ...values.tie import Tie
from ...values.wavelet import Wavelet
from ..plumbing.documents import is_served
from . import saving
from .data import WINDOW
from .weighing import Weighing

__all__ = ["ANSWERS", "WINDOW", "State"]

LATEST, ALL_EVIDENCE = "Latest run", "All the evidence"
ANSWERS = ("result", "combined", "ties", "kept", "imported", "chosen")  # what `State.answer` depends on


class State(Weighing):
    """Traces, a window on them, a method's settings, wells, and the results. Times are in seconds.

    `source` is anything that `hw.load` takes, or a run of `hw.iterate` to follow; by default a synthetic line.
    The commands return at once and work in the background; `wait` blocks until they end.
    """

    kept = param.Dict(default={}, doc="Estimates kept for comparison, by label")
    imported = param.Dict(default={}, doc="Wavelets from files, by label")
    chosen = param.String(default=LATEST, doc="The label in `choices` of the wavelet to apply")
    edits = param.ClassSelector(class_=Edits, default=Edits(), doc="What has been done to that wavelet by hand")
    borrow = param.Boolean(doc="Whether that wavelet may be applied although it is of other data")
    applying_code = param.String(doc="The Python that writes what Apply shows, given its `result`")
    scan = param.Parameter(doc="The scan of the line on screen, or of its whole cube")
    misties = param.Parameter(doc="A survey's misties, from hw.misties")
    crossing = param.Integer(default=0, bounds=(0, None), doc="The number of its crossing on screen")
    unsaved = param.Boolean(doc="Whether there are results or wells that no saved work holds")

    def __init__(self, source: Any = None, **params: Any) -> None:
        prepare_display()
        super().__init__()
        self._answered: Any = None
        if source is None:
            traces, truth = synthetic.line()
            self.show(traces, title="Synthetic line", truth=truth, code="traces, truth = hw.synthetic.line()")
        elif isinstance(source, Stepping):
            self.show(source.traces)
            self._follow_run(source)
        else:
            self.show(source)
        self._scanned = self.file
        self.param.update(**params)
        self.param.watch(self._choose_the_newest, ["result", "combined"])
        self.param.watch(self._forget_edits, list(ANSWERS))
        self.param.watch(self._forget_scan, "traces")
        self.param.watch(self._mark_unsaved, [*ANSWERS, "scan", "misties", "wells", "edits", "left_out"])
        if is_served():
            pn.state.on_session_destroyed(lambda _: self.close())

    def _choose_the_newest(self, *events: Any) -> None:
        for event in events:
            if event.new is not None and (event.name == "combined" or event.new.phase_resolved or not self.settled):
                self.chosen = LATEST if event.name == "result" else ALL_EVIDENCE

    @property
    def settled(self) -> bool:
        """Whether all the evidence, as it now stands, resolves the phase."""
        return bool(self.combined and self.combined.phase_resolved and not self.combined_stale)

    @property
    def first_edits(self) -> Edits:
        """An unresolved phase is no reason to rotate."""
        answer = self.answer
        return Edits(zero_phase=isinstance(answer, Estimate) and not answer.phase_resolved and not answer.assumed)

    def _forget_edits(self, *_: Any) -> None:
        if self.answer is not self._answered:
            self._answered = self.answer
            self.param.update(edits=self.first_edits, borrow=False)

    def _forget_scan(self, _: Any) -> None:
        """A cube's scan outlasts a move to another of its lines."""
        lasts = self._scanned is self.file and self.scan is not None and "trace" not in self.scan.dims
        self._scanned = self.file
        self.param.update(scan=self.scan if lasts else None, borrow=False)

    def _mark_unsaved(self, *_: Any) -> None:
        self.unsaved = self.scan is not None or bool(self.choices or self.wells or self.misties)

    @property
    def choices(self) -> dict[str, Estimate | Wavelet]:
        """Every wavelet that could be applied, by label."""
        ties = {f"Tie of {name}": each for name, each in self.ties.items() if isinstance(each, Tie)}
        found = {LATEST: self.result, ALL_EVIDENCE: self.combined} | ties | self.kept | self.imported
        return {label: each for label, each in found.items() if each is not None}

    @property
    def answer(self) -> Estimate | Wavelet | None:
        """The one that is `chosen`, before any edits."""
        choices = self.choices
        return choices.get(self.chosen, next(iter(choices.values()), None))

    def labelled(self, label: str, result: Any) -> str:
        """A label that says so where its result is of other data."""
        return label if self.belongs(result) else f"{label} (of other data: {self.data_of(result)})"

    def is_stale(self, result: Any) -> bool:
        return (result is self.result and self.stale) or (result is self.combined and self.combined_stale)

    def code_of(self, result: Any) -> str:
        """An uploaded file is named as its owner has it, without our temporary folder."""
        if not isinstance(result, Estimate):
            return ""
        own = self.making_traces if self.belongs(result) else ""
        making = self._on_screen.code if result is self.result and self._on_screen else own
        return script(result, making, self.as_its_owner_has_it)

    @property
    def code(self) -> str:
        """The Python that repeats the chosen result, which is the newest unless another has been picked."""
        if not isinstance(self.answer, Estimate):
            return self.code_of(self.result)
        return self.code_of(self.answer) + self.edits.as_code("result.wavelet")

    def keep(self, *results: Estimate) -> None:
        """Add estimates, by default the current one, to those compared."""
        kept = dict(self.kept)
        for result in results or [self.answer if isinstance(self.answer, Estimate) else self.result]:
            if result is not None and result not in kept.values():
                kept["{}. {}, {:.2f}–{:.2f} s".format(len(kept) + 1, result.method, *result.span)] = result
        self.kept = kept

    def save(self, path: PathLike, *, overwrite: bool = False) -> None:
        """Write the line on screen, the wells, the settings and every result to one file, for `load`."""
        content = saving.saved(self)
        inputs = [name for well in self.wells.values() for name in well.files]
        with atomic_output(path, overwrite, [self.file.source.path, *inputs]) as draft:
            draft.write_bytes(content)
        self.unsaved = False

    def load(self, path: PathLike, allowed: Callable[[str], Any] = str) -> None:
        """Reopen saved work. `allowed` may raise InputError for a path in it that must not be read."""
        saving.restore(self, *saving.read(path, allowed))

    def link(self, name: str, widget: Any, trait: str = "value") -> None:
        """Keep the parameter `name` and a trait of an ipywidget equal, both ways."""
        setattr(widget, trait, getattr(self, name))
        widget.observe(lambda change: setattr(self, name, change["new"]), trait)
        self.param.watch(lambda event: setattr(widget, trait, event.new), name)
