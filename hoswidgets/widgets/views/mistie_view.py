"""A survey's misties: a map before and after, and the splice at any crossing."""

from html import escape
from typing import Any

from ...io.paths import PathLike
from ...plots import mistie_report, misties, wavelets
from ...plots.mistie_maps import correlation_sketch, map_of
from ...survey.lines.network import Misties
from ...survey.lines.splicing import splice_of
from ...values.checks import InputError
from ..plumbing.layout import SMALL, fills, share, with_sidebar, words
from ..plumbing.live import LivePlot
from ..plumbing.view import View
from ..state import State
from .mistie_controls import MistieControls, in_its_terms
from .verdicts import Banner

_COMPACT = "td,th{font-size:11px!important;padding:2px 4px 2px 0!important}"


class MistieView(View):
    """It takes a result of `hw.misties`, or ties a folder of lines under `root`. A click shows a crossing."""

    def __init__(self, state: Any = None, *, root: PathLike = ".", **params: Any) -> None:
        self._root = root
        if isinstance(state, Misties):
            state = State(state.lines[state.references[0]].opened, misties=state)
        super().__init__(state, **params)

    def _build(self) -> Any:
        self._controls, self._banner = MistieControls(self.state, root=self._root), Banner(self.state, steps=False)
        self._maps = [LivePlot(least=200, css_classes=["mistie-map"]) for _ in range(2)]
        self._splice = [LivePlot(least=200, css_classes=["splice"]) for _ in range(3)]
        look = share(0.9) | {"overflow": "auto", "min-height": "0", "contain": "size"}
        self._table = words(
            sizing_mode="stretch_both", styles=look, stylesheets=[_COMPACT], css_classes=["mistie-table"]
        )
        self._caption = words(styles=SMALL | {"flex": "none", "color": "#222"}, css_classes=["crossing"])
        self._plots = fills(
            fills(*(each.pane for each in self._maps), self._table, across=True),
            self._caption,
            fills(*(each.pane for each in self._splice), across=True),
        )
        self._follow(self._describe, "misties")
        self._controls.quantity.param.watch(self._follow_while_active(self._draw, "misties", "crossing"), "value")
        return with_sidebar([self._controls], self._banner.layout, self._plots)

    def _describe(self) -> None:
        network = self.state.misties
        self._plots.visible = network is not None and bool(network.measurements.rows)
        if network is None:
            about = "Where lines cross they see the same beds, so a well on one can settle the phase of them all."
            self._banner.say("No survey yet", ["Select a folder of SEG-Y lines, and press “Tie the lines”.", about])
            return
        notes = list(map(in_its_terms, network.notes))
        self._banner.say(
            network.verdict,
            [*notes[:2], "Click a crossing to see it."],
            mistie_report.colour_of(network),
            details=notes[2:],
        )
        self._table.object = mistie_report.table(network, brief=True)

    def _draw(self) -> None:
        state, network = self.state, self.state.misties
        if network is None or not network.measurements.rows:
            return
        at = min(state.crossing, len(network.measurements.rows) - 1)
        self._survey = map_of(network, self._controls.quantity.value)
        for plot, picture in zip(self._maps, misties.maps(self._survey, at), strict=True):
            plot.show(picture, (id(network.measurements), self._controls.quantity.value), self._clicked)
        try:
            splice, self._caption.object = splice_of(network, at), escape(mistie_report.crossing_in_words(network, at))
        except (InputError, OSError) as error:
            self._caption.object = escape(f"{mistie_report.crossing_in_words(network, at)} {in_its_terms(error)}")
            for plot in self._splice:
                plot.clear()
            return
        for plot, picture in zip(
            self._splice, [*misties.sections(splice), wavelets.drawn(correlation_sketch(splice))], strict=True
        ):
            plot.show(picture, splice.names)

    def _clicked(self, x: float | None, y: float | None) -> None:
        if x is not None and y is not None:
            self.state.crossing = self._survey.nearest(x, y)
