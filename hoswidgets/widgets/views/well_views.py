"""Load wells, and see and adjust their ties."""

from html import escape
from typing import Any

import panel as pn

from ...io.options import WELL
from ...io.paths import PathLike
from ...io.saved.time_depth import time_depth_csv
from ...io.wells.loading import load_well
from ...plots import cards, evidence, wavelets, wells
from ...plots.colours import ORANGE
from ...run.tying import USUAL_STRETCH
from ...values.checks import InputError
from ...values.numbering import Lateral
from ...values.tie import Tie
from ..plumbing.choosing import Chooser
from ..plumbing.fields import Fields
from ..plumbing.layout import FIELD, SMALL, button, column, download, fills, folded, heading, row, with_sidebar, words
from ..plumbing.live import LivePlot
from ..plumbing.view import View
from .verdicts import Banner

_ROLES = {"Logs": "path", "Checkshots": "checkshots", "Deviation": "deviation", "Tops": "tops"}
_OPTIONS = "Well options"
_TIGHT = {"margin": (2, 2), "stylesheets": [".bk-btn{padding:5px 2px}"]}


class WellControls(View):
    """Choose a well's files, from under `root` or by upload. It is read again whenever one is added."""

    def __init__(self, state: Any = None, *, root: PathLike = ".", **params: Any) -> None:
        self._root = root
        self._files: dict[str, Any] = {}
        super().__init__(state, **params)

    def _build(self) -> Any:
        self._chooser, self._reading = Chooser(self.state, self._root, None, "well"), Fields(WELL)
        self._taken = words(styles=SMALL, css_classes=["well-files"])
        uses = [button(label, lambda role=role: self._use(role), **_TIGHT) for label, role in _ROLES.items()]  # type: ignore[misc]
        self._describe()
        return column(
            heading("Files"),
            self._chooser.listing,
            row(*uses[:2], margin=(0, 4)),
            row(*uses[2:], margin=(0, 4)),
            self._taken,
            folded("Upload", self._chooser.dropper),
            folded(_OPTIONS, button("Read the well again", self._read), *self._reading.widgets.values()),
        )

    def _describe(self) -> None:
        taken = [
            f"<b>{label}:</b> {escape(self._files[role].name)}" for label, role in _ROLES.items() if role in self._files
        ]
        self._taken.object = "<br>".join(taken) or "Select a file, then say what it holds. Start with the logs."

    def _use(self, role: str) -> None:
        with self._reporting():
            if not (path := self._chooser.chosen()):
                return
            if role == "path" and self._files.get(role, path) != path:  # another well
                self._files.clear()
                self._reading.show({})
            self._files[role] = path
            self._describe()
            if "path" in self._files:
                self._read()

    def _read(self) -> None:
        files, options, self.state.error = dict(self._files), self._reading.values, ""

        def work(_: Any) -> Any:
            if "path" not in files:
                raise InputError("Choose the logs first.")
            try:
                return load_well(**files, **options)
            except InputError as error:
                raise InputError(self._reading.advice(error, _OPTIONS)) from error

        self.state.jobs.start("well", "Reading the well", work, self.state.add_well)


class TieView(View):
    """The tie of the well on screen. The synthetic follows its window, shift and allowed stretch."""

    def __init__(self, state: Any = None, *, above: Any = None, **params: Any) -> None:
        self._above, self._showing = [above] if above else [], False
        super().__init__(state, **params)

    def _build(self) -> Any:
        state, number, slider = self.state, pn.widgets.FloatInput, pn.widgets.IntSlider
        automatic = {"value": None, "placeholder": "automatic", **FIELD}
        self._which = pn.widgets.Select(**FIELD)
        self._ends = [number(label=label, step=50, **automatic) for label in ("Tie from (ms)", "Tie to (ms)")]
        self._place, self._search = (
            pn.widgets.IntInput(**automatic),
            pn.widgets.IntInput(label="Nearby traces", start=0, end=200, **FIELD),
        )
        self._shift = slider(label="Shift (ms)", start=-100, end=100, **FIELD)
        self._hold = pn.widgets.Checkbox(label="Hold the shift at that", **FIELD)
        self._stretch = slider(label="Allowed stretch (%)", start=0, end=20, **FIELD)
        self._banner, self._notes = Banner(state), words(styles=SMALL, css_classes=["well-notes"])
        self._picture, self._wavelet, self._curve = LivePlot(3, 380, css_classes=["tie"]), LivePlot(), LivePlot()
        self._plots = fills(self._picture.pane, fills(self._wavelet.pane, self._curve.pane), across=True)
        self._table = download(
            "Time-depth table", "time-depth.csv", lambda: time_depth_csv(state.ties[state.well].time_depth), **_TIGHT
        )
        self._use = button(
            "Apply this tie", lambda: state.param.update(chosen=f"Tie of {state.well}", page="Apply"), **_TIGHT
        )
        self._controls = column(
            heading("Tie"),
            row(self._which, button("Remove", state.remove_well, width=76)),
            row(*self._ends),
            row(self._place, self._search),
            self._shift,
            self._hold,
            self._stretch,
            row(self._use, self._table, margin=(0, 4)),
            self._notes,
        )
        self._follow(self._sync, "wells", "well", "tie_options", "traces")
        self._follow_while_active(self._draw, "ties", "well")
        self._which.param.watch(lambda event: None if self._showing else state.param.update(well=event.new), "value")
        for widget in (*self._ends, self._place, self._search, self._hold, self._shift, self._stretch):
            widget.param.watch(self._adjust, "value")
        return with_sidebar([*self._above, self._controls], self._banner.layout, self._plots)

    def _sync(self) -> None:
        state, options, lateral = (
            self.state,
            self.state.tie_options.get(self.state.well, {}),
            Lateral.of(self.state.traces),
        )
        self._controls.visible, self._showing = bool(state.wells), True
        try:
            self._which.param.update(options=list(state.wells), value=state.well if state.wells else None)
            for box, end in zip(self._ends, options.get("time", (None, None)), strict=True):
                box.value = None if end is None else round(end * 1e3, 6)
            at = lateral.at(options["trace"]) if "trace" in options else options.get(lateral.label.lower())
            self._place.param.update(
                label=f"At {lateral.label if lateral.label.isupper() else lateral.label.lower()}",
                value=None if at is None else round(at),
            )
            self._search.value, self._hold.value = options.get("search", 0), "max_shift" in options
            self._shift.value, self._stretch.value = (
                round(options.get("shift", 0) * 1e3),
                round(options.get("stretch", USUAL_STRETCH) * 100),
            )
        finally:
            self._showing = False

    def _adjust(self, event: Any) -> None:
        if self._showing or not self.state.wells:
            return
        ends = tuple(None if box.value is None else box.value / 1e3 for box in self._ends)
        self.state.set_tie_options(
            time=None if ends == (None, None) else ends,
            shift=self._shift.value / 1e3 or None,
            max_shift=0
            if self._hold.value or event.obj is self._shift
            else None,  # a shift that is set by hand is meant
            stretch=self._stretch.value / 100,
            search=self._search.value or None,
            **self._where(),
        )

    def _where(self) -> dict[str, Any]:
        traces, where = self.state.traces, dict[str, Any](trace=None, inline=None, crossline=None)
        if self._place.value is None:
            return where
        index = min(max(round(Lateral.of(traces).row_at(self._place.value)), 0), len(traces) - 1)
        return where | (
            {name: int(traces.headers[name][index]) for name in ("inline", "crossline")}
            if self.state.is_cube
            else {"trace": index}
        )

    def _draw(self) -> None:
        state, tie = self.state, self.state.ties.get(self.state.well)
        self._plots.visible = tied = isinstance(tie, Tie)
        self._use.disabled = self._table.disabled = not tied
        self._notes.object = escape(
            " ".join(tie.conditioning if tied else state.wells[state.well].notes if state.well in state.wells else ())
        )
        if isinstance(tie, Tie):
            self._banner.show(cards.verdict(tie, cards.in_a_line(cards.tie_facts(tie))))
            self._picture.show(wells.tie_picture(tie, None), (state.well, len(tie.seismic), bool(tie.logs.tops)))
            self._wavelet.show(wavelets.waveform(tie.wavelet, tie.wavelet_band, None, tie.phase_resolved, None))
            self._curve.show(evidence.curves(tie.evidence, None, parts=False))
        elif tie:
            why = Fields(WELL).advice(tie, _OPTIONS)
            self._banner.show(cards.notice("This well cannot be tied yet", [why], ORANGE))
        else:
            self._banner.show(
                cards.notice("No well yet", ["Load a sonic log and its checkshots, and the tie appears here."])
            )


class WellView(View):
    """A well's files and its tie, side by side."""

    def __init__(self, state: Any = None, *, root: PathLike = ".", **params: Any) -> None:
        self._root = root
        super().__init__(state, **params)

    def _build(self) -> Any:
        tie = TieView(self.state, above=WellControls(self.state, root=self._root), active=self.active)
        self.param.watch(lambda event: tie.param.update(active=event.new), "active")
        return tie.__panel__()
