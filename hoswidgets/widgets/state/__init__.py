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

    `source` is anything that `hw.load` takes; by default a synthetic line. The commands return at once
    and work in the background; `wait` blocks until they end.
    """

    kept = param.Dict(default={}, doc="Estimates kept for comparison, by label")
    imported = param.Dict(default={}, doc="Wavelets from files, by label")
    chosen = param.String(default=LATEST, doc="The label in `choices` of the wavelet to apply")
    edits = param.ClassSelector(class_=Edits, default=Edits(), doc="What has been done to that wavelet by hand")
    borrow = param.Boolean(doc="Whether that wavelet may be applied although it is of other data")
    applying_code = param.String(doc="The Python that writes what Apply shows, given its `result`")
    scan = param.Parameter(doc="The scan of the line on screen")

    def __init__(self, source: Any = None, **params: Any) -> None:
        prepare_display()
        super().__init__()
        self._answered: Any = None
        if source is None:
            traces, truth = synthetic.line()
            self.show(traces, title="Synthetic line", truth=truth, code="traces, truth = hw.synthetic.line()")
        else:
            self.show(source)
        self.param.update(**params)
        self.param.watch(self._choose_the_newest, ["result", "combined"])
        self.param.watch(self._forget_edits, list(ANSWERS))
        self.param.watch(lambda _: self.param.update(scan=None, borrow=False), "traces")
        if is_served():
            pn.state.on_session_destroyed(lambda _: self.close())

    def _choose_the_newest(self, *events: Any) -> None:
        for event in events:
            if event.new is not None:
                self.chosen = LATEST if event.name == "result" else ALL_EVIDENCE

    def _forget_edits(self, *_: Any) -> None:
        if self.answer is not self._answered:
            self._answered = self.answer
            self.param.update(edits=Edits(), borrow=False)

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
        return self.code_of(self.answer) + (self.edits.as_code("result.wavelet") if str(self.edits) else "")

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

    def load(self, path: PathLike, allowed: Callable[[str], Any] = str) -> None:
        """Reopen saved work. `allowed` may raise InputError for a path in it that must not be read."""
        saving.restore(self, *saving.read(path, allowed))

    def link(self, name: str, widget: Any, trait: str = "value") -> None:
        """Keep the parameter `name` and a trait of an ipywidget equal, both ways."""
        setattr(widget, trait, getattr(self, name))
        widget.observe(lambda change: setattr(self, name, change["new"]), trait)
        self.param.watch(lambda event: setattr(widget, trait, event.new), name)
