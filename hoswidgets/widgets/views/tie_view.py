"""The wells, and the tie of the one on screen."""

from typing import Any

from ...io.paths import PathLike
from ...io.saved.time_depth import time_depth_csv
from ...plots import cards, evidence, sketches, wavelets, wells
from ...plots.axes import PhaseAxis
from ...plots.colours import ORANGE
from ...values.tie import Tie
from ..plumbing.layout import TIGHT, button, column, download, fills, row, with_sidebar
from ..plumbing.live import LivePlot, plot_pane
from ..plumbing.paging import going_to
from ..plumbing.view import View
from .tie_controls import PinControls, TieControls
from .verdicts import Banner
from .well_files import OPTIONS, WellFiles
from .well_table import WellTable


class WellView(View):
    """A table of wells with their files, which are sought under `root`, and the chosen well's tie."""

    def __init__(self, state: Any = None, *, root: PathLike = ".", **params: Any) -> None:
        self._root = root
        self._drawn: Any = None
        super().__init__(state, **params)

    def _build(self) -> Any:
        state = self.state
        self._files, self._pins, self._banner = (
            WellFiles(state, root=self._root),
            PinControls(state),
            Banner(state, steps=False),
        )
        table = WellTable(self._files, active=self.active)
        self.param.watch(lambda event: table.param.update(active=event.new), "active")
        self._picture = LivePlot(3.9, 280, css_classes=["tie"])
        self._small = [LivePlot(least=100) for _ in range(3)]
        self._tied = fills(
            self._picture.pane, fills(*(each.pane for each in self._small), styles={"min-width": "206px"}), across=True
        )
        self._logs = fills(across=True, css_classes=["logs"])
        self._table = download("Time-depth", "", lambda: time_depth_csv(state.ties[state.well].time_depth), **TIGHT)
        self._use = going_to(
            "Apply", "Apply this tie", lambda: state.param.update(chosen=f"Tie of {state.well}"), **TIGHT
        )
        self._controls = column(
            TieControls(state, self._files.reading.widgets["datum"]),
            row(self._use, self._table, button("Remove", state.remove_well, **TIGHT), margin=(0, 4)),
            self._pins,
        )
        watched = ("ties", "well", "wells", "well_faults", "left_out")
        self._follow(self._describe, *watched)
        self._follow_while_active(self._draw, *watched)
        return with_sidebar(
            [table.listing, self._controls, self._files], table, self._banner.layout, self._tied, self._logs
        )

    def _describe(self) -> None:
        state, tie = self.state, self.state.ties.get(self.state.well)
        self._controls.visible = bool(state.well)
        self._table.filename = state.file_name(f"-{state.well}-time-depth.csv")
        self._use.disabled = self._table.disabled = not isinstance(tie, Tie)
        if isinstance(tie, Tie):
            first = ["This well is left out of the evidence."] if state.well in state.left_out else []
            facts = [f"{name}: {fact}" for name, fact in cards.tie_facts(tie).items()]
            self._banner.verdict(tie, first=[*first, tie.summary], more=[*facts, *tie.conditioning])
        elif why := state.well_faults.get(state.well, tie):
            trouble = "read" if state.well in state.well_faults else "tied"
            self._banner.say(
                f"{state.well} cannot be {trouble} yet", [self._files.reading.advice(why, OPTIONS)], ORANGE
            )
        elif state.well:
            self._banner.say(f"Tying {state.well}…")
        else:
            aside = f"{', '.join(state.set_aside)} will return with their own data." if state.set_aside else ""
            self._banner.say(
                "No well yet", ["Select a folder of wells' files and press Add wells, or drop them.", aside]
            )

    def _draw(self) -> None:
        state = self.state
        tie, well = state.ties.get(state.well), state.wells.get(state.well)
        untied = well if isinstance(tie, str) or state.well in state.well_faults else None
        shown = tie if isinstance(tie, Tie) else untied
        self._tied.visible, self._logs.visible = isinstance(tie, Tie), untied is not None
        if shown is self._drawn or shown is None:
            return
        self._drawn = shown
        if isinstance(shown, Tie):
            wavelet, correlation, curve = self._small
            picture = wells.tie_picture(shown, None)
            self._picture.show(picture, picture.opts.get("plot").kwargs["xticks"], self._pins.clicked)
            wavelet.show(wavelets.drawn(sketches.waveform(shown.wavelet, shown.wavelet_band, shown.phase_resolved)))
            correlation.show(wells.correlation_picture(shown, None))
            curve.show(evidence.curves(shown.evidence, None, parts=False), PhaseAxis.of(shown.evidence))
        else:
            self._logs.objects = [plot_pane(least=260, object=each) for each in wells.logs(shown, None)]
