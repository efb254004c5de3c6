"""Watch a method converge, in one cell."""

from typing import Any

import panel as pn

from ...methods.registry import USUAL_STARTS
from ...plots import convergence
from ...run.stepping import Stepping
from ...values.wavelet import Wavelet
from ..plumbing.layout import fade, fills, row, share
from ..plumbing.live import LivePlot
from ..plumbing.view import View
from ..state import State
from .controls import RunControls
from .estimate_views import STEP, FitView, draw_evidence, draw_run
from .own_start import OwnStart
from .starts_view import SHORT_NAMES, StartsView
from .status import StatusView
from .verdicts import VerdictView

_IN_A_CELL = 600  # pixels of height
_ALONE, _OWN = "No race", "Race your own start"


class ConvergenceView(View):
    """The starts, the wavelet over its earlier steps, the cumulant's fit, the misfit, and one transport.

    It takes a `State`, traces to invert, or a run of `hw.iterate`, which it then follows. `truth` is drawn behind.
    `beside` stands next to the verdict, on a page that gives the view its height and shows errors itself.
    """

    def __init__(self, state: Any = None, *, truth: Wavelet | None = None, beside: Any = None, **params: Any) -> None:
        if not isinstance(state, State):
            state = State(state, **{} if isinstance(state, Stepping) else {"method": "inversion"})
        if truth is not None:
            state.truth = convergence.centred(truth)
        self._beside = beside
        super().__init__(state, **params)

    def _build(self) -> Any:
        state = self.state
        self._fit, self._starts = FitView(state, bare=True), StartsView(state, compact=True, active=False)
        self._own = OwnStart(self._starts)
        self._wavelet, self._misfit, self._evidence = LivePlot(1, css_classes=["wavelet"]), LivePlot(), LivePlot()
        races = {_ALONE: _ALONE} | {f"Race {SHORT_NAMES[name].lower()}": name for name in USUAL_STARTS} | {_OWN: _OWN}
        self._race = pn.widgets.Select(options=races, width=176, margin=(3, 4), align="center", css_classes=["race"])
        self._race.param.watch(self._raced, "value")
        self._small = fills(self._misfit.pane, self._evidence.pane, self._own.pane, across=True)
        self._plots = fills(self._wavelet.pane, fills(self._fit, self._small, parts=1.3), across=True)
        self._follow(self._arrange, "method", "rival")
        self.param.watch(lambda _: self._arrange(), "active")
        self._follow_while_active(self._draw, *STEP, "result", "truth")
        self._follow(lambda: fade(self._wavelet.pane, state.stale), "stale")
        verdict, transport = (
            pn.Column(kind(state), sizing_mode="stretch_width", styles=share()) for kind in (VerdictView, RunControls)
        )
        alone = self._beside is None
        return fills(
            row(*[] if alone else [self._beside], verdict, styles={"flex": "none", "z-index": "2"}),
            *[StatusView(state).errors] if alone else [],
            self._starts,
            row(transport, self._race, self._fit.slider, *state.pacer.widgets, styles={"flex": "none"}),
            self._plots,
            least=_IN_A_CELL * alone,
            css_classes=["convergence"],
        )

    def _arrange(self) -> None:
        """Only the inversion has starts. Other methods show their evidence in that room."""
        inverting, rival = self.state.method == "inversion", self.state.rival
        self._fit.active, self._starts.active = self.active, self.active and inverting
        self._starts.__panel__().visible = self._race.visible = self._own.pane.visible = inverting
        self._evidence.pane.visible = not inverting
        self._race.value = _ALONE if rival is None else rival if rival in USUAL_STARTS else _OWN

    def _raced(self, event: Any) -> None:
        state = self.state
        if event.new != _OWN or not isinstance(state.rival, Wavelet):
            rival = {_ALONE: None, _OWN: self._own.wavelet}.get(event.new, event.new)
            if rival != state.rival:
                state.rival = rival
                state.start_again(to_end=state.mode == "done")

    def _draw(self) -> None:
        state = self.state
        draw_run(state, self._wavelet, self._misfit)
        draw_evidence(state.result if self._evidence.pane.visible else None, self._evidence)
