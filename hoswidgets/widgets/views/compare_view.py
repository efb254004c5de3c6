"""Estimates against each other."""

from pathlib import Path
from typing import Any

import panel as pn

from ...io.options import READING
from ...io.paths import PathLike
from ...io.saved.estimates import load_estimate
from ...io.wavelets import load_wavelet
from ...methods.registry import ALL_METHODS
from ...plots import cards, wavelets
from ...run.estimation import iterate
from ...values.checks import InputError
from ...values.estimate import Estimate
from ..plumbing.choosing import Chooser
from ..plumbing.fields import Fields
from ..plumbing.jobs import Job
from ..plumbing.layout import FIELD, button, fills, folded, heading, hint, scrolling, with_sidebar, words
from ..plumbing.live import plot_pane
from ..plumbing.view import View
from ..plumbing.wording import on_screen
from ..state import ANSWERS
from .controls import CHIEF_METHODS

_IMPORT = "Import a wavelet"


class CompareView(View):
    """The latest run, the ties, the combined result, kept runs and imported wavelets.

    Wavelet files are sought under `root`.
    """

    def __init__(self, state: Any = None, *, root: PathLike = ".", **params: Any) -> None:
        self._root = root
        super().__init__(state, **params)

    def _build(self) -> Any:
        state, names = self.state, {each.label: name for name, each in ALL_METHODS.items()}
        chief = {label: name for label, name in names.items() if name in CHIEF_METHODS}
        self._methods = pn.widgets.CheckBoxGroup(options=chief, value=["inversion", "kurtosis", "zero-phase"], **FIELD)
        self._others = pn.widgets.CheckBoxGroup(options={k: v for k, v in names.items() if k not in chief}, **FIELD)
        keep = button("Keep the current result", state.keep, margin=(8, 6, 3, 6))
        self._follow(lambda: keep.param.update(disabled=not isinstance(state.answer, Estimate)), *ANSWERS)
        self._chooser = Chooser(state, self._root, None, "wavelet", self._import)
        self._reading = Fields({name: READING[name] for name in ("dt", "t0", "columns", "decimal")})
        self._panes, self._table = [plot_pane(2.2, 260), plot_pane(), plot_pane()], words(css_classes=["comparison"])
        self._plots = fills(self._panes[0], fills(*self._panes[1:]), across=True, parts=2)
        self._follow_while_active(self._draw, *ANSWERS, "traces")
        self._follow(self._tabulate, *ANSWERS, "traces", "stale", "combined_stale")
        importing = [
            self._chooser.listing,
            button("Import", self._import_chosen),
            self._chooser.dropper,
            *self._reading.widgets.values(),
        ]
        controls = [
            keep,
            button("Clear", lambda: state.param.update(kept={}, imported={})),
            folded(_IMPORT, *importing),
            heading("Methods"),
            button("Run and keep these", self._run),
            self._methods,
            folded("Other methods", self._others),
        ]
        return with_sidebar(controls, self._plots, scrolling(self._table))

    def _import_chosen(self) -> None:
        with self._reporting():
            if path := self._chooser.chosen():
                self._import(path)

    def _import(self, path: Path) -> None:
        state = self.state
        try:
            if path.suffix.lower() == ".json":
                state.keep(load_estimate(path))
            else:
                state.imported = state.imported | {path.name: load_wavelet(path, **self._reading.values)}
        except InputError as error:
            state.error = self._reading.advice(error, _IMPORT)
        else:
            state.error = ""
            self._reading.show({})

    def _run(self) -> None:
        state, names, options = self.state, [*self._methods.value, *self._others.value], self.state.options
        common = {name: value for name, value in state.settings.items() if name not in ("method", "options")}

        def work(job: Job) -> tuple[list[Estimate], list[str]]:
            results, failures = [], []
            for done, name in enumerate(names):
                try:
                    for _ in (
                        run := iterate(line if name == "seafloor" else window, name, **common, **options.get(name, {}))
                    ):
                        job.report(done / len(names))
                    results.append(run.result)
                    _ = results[-1].verdict  # assessed here, off the page's thread
                except InputError as error:
                    failures.append(f"{ALL_METHODS[name].label}: {on_screen(error)}")
            return results, failures

        def done(outcome: tuple[list[Estimate], list[str]]) -> None:
            if outcome[0]:
                state.keep(*outcome[0])
            state.error = " ".join(outcome[1])

        with self._reporting():
            window, line, state.error = state.window, state.traces.select(traces=state.rows), ""
            state.jobs.start(self.name, "Comparing", work, done)

    def _compared(self) -> dict[str, Any]:
        """A result that has been kept stands once, under that label. One of other data shows only if it was kept."""
        state, kept = self.state, list(self.state.kept.values())
        shown = {
            label: each
            for label, each in state.choices.items()
            if label in state.kept or (each not in kept and state.belongs(each))
        }
        return {state.labelled(label, each): each for label, each in shown.items()}

    def _draw(self) -> None:
        compared = {label: each for label, each in self._compared().items() if getattr(each, "ties", True)}
        self._plots.visible = bool(compared)
        own = {label: getattr(each, "wavelet", each) for label, each in compared.items()}
        unresolved = {label for label, each in compared.items() if not getattr(each, "phase_resolved", True)}
        aligned = {label: wavelet.aligned_with(next(iter(own.values()))) for label, wavelet in own.items()}
        for pane, showing in zip(self._panes, ("time", "amplitude", "phase"), strict=True):
            pane.object = wavelets.overlay(aligned, unresolved, None, None, showing) if own else None

    def _tabulate(self) -> None:
        compared = self._compared()
        if not compared:
            self._table.object = hint(
                "Results appear here. Methods that agree are some comfort; windows that agree are more."
            )
            return
        rows = [["Run", "Phase", "Margin", "Verdict", "Frequency", "Band", "Match to first", "Notes"]]
        first = next(getattr(each, "wavelet", each) for each in compared.values())
        for label, each in compared.items():
            wavelet, phase, notes = each, [f"{round(each.phase):+d}°", "", "imported"], []
            if isinstance(each, Estimate):
                wavelet, phase = each.wavelet, cards.phase_cells(each)
                notes = ["stale"] if self.state.is_stale(each) else []
                notes += [caution.code.replace("-", " ") for caution in each.diagnostics]
            spectrum = f"{wavelet.dominant_frequency:.3g} Hz", "{:.3g}–{:.3g} Hz".format(*wavelet.bandwidth)
            rows.append([label, *phase, *spectrum, f"{wavelet.similarity(first):.3f}", ", ".join(dict.fromkeys(notes))])
        self._table.object = cards.grid(rows)
