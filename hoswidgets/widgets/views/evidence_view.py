"""All the evidence on one axis."""

from typing import Any

from ...plots import cards, evidence, statistics, wavelets
from ...plots.colours import GREY
from ...values.estimate import Estimate
from ..plumbing.layout import SMALL, button, fills, heading, scrolling, with_sidebar, words
from ..plumbing.live import LivePlot, plot_pane
from ..plumbing.view import View
from .verdicts import Banner

_ABOUT = (
    "Each source gives a curve: how likely each rotation is. The traces alone cannot tell polarity, so theirs repeats "
    "every 180°. A seafloor or a well can. Independent curves multiply."
)


class EvidenceView(View):
    """One click weighs the blind phase, the seafloor if there is one, and every well."""

    def _build(self) -> Any:
        state = self.state
        self._banner, self._facts, self._sources = (
            Banner(state),
            words(css_classes=["wavelet-facts"]),
            words(css_classes=["sources"]),
        )
        self._curves, self._wavelet, self._pick = plot_pane(3, 240), LivePlot(2, 240), LivePlot(2)
        lower = fills(scrolling(self._sources, parts=3), self._pick.pane, across=True, parts=2, least=150)
        self._plots = fills(fills(self._curves, self._wavelet.pane, across=True, parts=3), lower)
        self._follow_while_active(self._draw, "combined", "ties")
        self._follow(self._describe, "combined", "combined_stale")
        controls = [
            button("Weigh all the evidence", state.weigh, margin=(8, 6, 3, 6)),
            words(_ABOUT, styles=SMALL),
            heading("Wavelet"),
            self._facts,
            button("Go on to Apply", lambda: state.param.update(page="Apply")),
        ]
        return with_sidebar(controls, self._banner.layout, self._plots)

    def _describe(self) -> None:
        state, result = self.state, self.state.combined
        self._plots.styles = self._plots.styles | {"opacity": "0.45" if state.combined_stale else "1"}
        self._facts.object = (
            cards.grid([list(each) for each in cards.wavelet_facts(result).items()], heading=False) if result else ""
        )
        if result is None:
            self._banner.show(
                cards.notice("Nothing weighed yet", ["One click runs the blind phase, the seafloor and any wells."])
            )
        elif state.combined_stale:
            self._banner.show(
                cards.notice(
                    "Stale: the inputs have changed. Weigh the evidence again.", [f"It was: {result.verdict}."], GREY
                )
            )
        else:
            self._banner.show(cards.verdict(result, *result.conditioning), result)

    def _draw(self) -> None:
        result = self.state.combined
        self._plots.visible = result is not None
        if result is None:
            return
        members = result.details["members"]
        if self._wavelet.pane.object is None or self._drawn is not result:
            self._drawn: Estimate = result
            self._curves.object = evidence.curves(result.evidence, None)
            self._wavelet.show(
                wavelets.waveform(result.wavelet, result.wavelet_band, None, result.phase_resolved, None)
            )
            picked = next(each.pictures[0] for each in members if each.method == "seafloor")
            self._pick.show(statistics.picture(picked, None), picked)
        untied = [
            [f"Well {name}", "", "", "not used", "", why]
            for name, why in self.state.ties.items()
            if isinstance(why, str)
        ]
        self._sources.object = cards.grid(
            [["Source", "Phase", "Margin", "Verdict", "Time\u00a0(ms)", "Notes"], *map(_row, members), *untied]
        )


def _row(member: Estimate) -> list[str]:
    name, notes = (
        member.evidence.source,
        " ".join(each.message for each in member.diagnostics[:1]) or member.summary.split(". ")[0],
    )
    if member.method == "seafloor" and not member.evidence.ruled_out:
        return ["Seafloor", "", "", "none", "", notes]
    return [
        name[0].upper() + name[1:],
        *cards.phase_cells(member),
        "{:.0f}\u2060–\u2060{:.0f}".format(*(1e3 * end for end in member.span)),
        notes,
    ]
