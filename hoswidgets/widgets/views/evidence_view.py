"""All the evidence on one axis."""

from typing import Any

from ...plots import cards, evidence, sketches, statistics, wavelets
from ...values.estimate import Estimate
from ..plumbing.documents import across_cells
from ..plumbing.layout import SMALL, button, column, fade, fills, folded, heading, with_sidebar, words
from ..plumbing.live import LivePlot, plot_pane
from ..plumbing.paging import going_to
from ..plumbing.view import View
from ..plumbing.wording import as_field
from .verdicts import Banner

_ABOUT = (
    "Each source gives a curve: how likely each rotation is. The traces alone cannot tell polarity, so theirs repeats "
    "every 180°. A seafloor or a well can. Independent curves multiply."
)


class EvidenceView(View):
    """One click weighs the blind phase, the seafloor if there is one, and every well.

    The workbench has a button for that already, so there it goes without its `own_button`.
    """

    def __init__(self, state: Any = None, *, own_button: bool = True, **params: Any) -> None:
        self._own_button, self._label = own_button, "Weigh all the evidence" if own_button else "Estimate wavelet"
        super().__init__(state, **params)

    def _build(self) -> Any:
        state = self.state
        self._drawn: Estimate | None = None
        self._banner, self._facts = Banner(state), words(css_classes=["wavelet-facts"])
        self._families = words(css_classes=["families"])
        self._sources = words(
            css_classes=["sources"], styles={"flex": "0 0 36%", "min-height": "0", "overflow-y": "auto"}
        )
        self._curves, self._wavelet, self._pick = plot_pane(2, 240), LivePlot(least=120), LivePlot(least=120)
        self._plots = fills(
            fills(self._curves, fills(self._wavelet.pane, self._pick.pane), across=True, least=244), self._sources
        )
        self._about_wavelet = column(heading("Wavelet"), self._facts, folded("Kind of wavelet", self._families))
        self._follow_while_active(self._draw, "combined")
        self._follow(self._describe, "combined", "combined_stale", "ties", "left_out", "traces")
        state.jobs.param.watch(lambda _: None if state.combined else across_cells(self._describe), "busy")
        controls = [
            button(self._label, state.weigh) if self._own_button else going_to("Apply", "Go on to Apply"),
            words(_ABOUT, styles=SMALL),
            self._about_wavelet,
        ]
        return with_sidebar(controls, self._banner.layout, self._plots)

    def _describe(self) -> None:
        state, result = self.state, self.state.combined
        fade(self._plots, state.combined_stale)
        fade(self._about_wavelet, state.combined_stale)
        self._plots.visible = self._about_wavelet.visible = result is not None
        if result is None:
            press = f"“{self._label}” weighs the blind phase, the seafloor and any wells."
            self._banner.say("Weighing…" if "weigh" in state.jobs.busy else "Nothing weighed yet", [press])
            return
        facts = cards.grid([list(each) for each in cards.wavelet_facts(result).items()], heading=False)
        self._facts.object = facts
        self._families.object = cards.families(result)
        self._sources.object = cards.sources_table(result, {} if state.combined_stale else state.unused_wells, as_field)
        if state.combined_stale:
            self._banner.stale(result, f"Press “{self._label}” again.")
        else:
            self._banner.verdict(result, more=[*result.wells_in_words, *result.conditioning])

    def _draw(self) -> None:
        result: Estimate | None = self.state.combined
        if result is None or result is self._drawn:
            return
        self._drawn, self._curves.object = result, evidence.curves(result.evidence, None)
        self._wavelet.show(
            wavelets.drawn(sketches.waveform(result.wavelet, result.wavelet_band, result.phase_resolved))
        )
        seafloor = next(each for each in result.details["members"] if each.method == "seafloor")
        self._pick.pane.visible = bool(seafloor.evidence.ruled_out)
        if self._pick.pane.visible:
            self._pick.show(statistics.picture(seafloor.pictures[0], None), seafloor)
