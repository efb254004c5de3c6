"""A verdict in words, with the next step as a button where it is unresolved."""

from collections.abc import Callable
from typing import Any

from ...plots import cards
from ...plots.colours import GREY
from ...values.estimate import Estimate, Step
from ...values.wavelet import Wavelet
from ..plumbing.layout import button, row, share, words
from ..plumbing.view import View
from ..state import State


class Banner:
    """Of one height whatever it says, so that the plots below it stay put."""

    def __init__(self, state: State, height: int = 100) -> None:
        self._state = state
        self._action: Callable[[], None] = state.weigh
        self._text = words(css_classes=["verdict"], height=height, styles=share() | {"overflow-y": "auto"})
        self._next = button("", lambda: self._action(), width=170, visible=False, css_classes=["next-step"])
        self.layout = row(self._text, self._next, styles={"flex": "none"})

    def show(self, html: str, unresolved: Estimate | None = None) -> None:
        self._text.object = html
        label, self._action = (
            self._next_step(unresolved) if unresolved and not unresolved.phase_resolved else ("", self._action)
        )
        self._next.param.update(label=label or self._next.label, visible=bool(label))

    def _next_step(self, result: Estimate) -> tuple[str, Callable[[], None]]:
        state, codes = self._state, {each.code for each in result.diagnostics}

        def automatic() -> None:
            state.param.update(method="auto", page="Estimate")
            state.run()

        def weigh() -> None:
            state.weigh()
            state.page = "Evidence"

        if codes & {"method-disagrees", "shape-disagrees", "no-skewness"}:
            return "Use the automatic method", automatic
        if codes & {"halves-differ", "sources-conflict"}:
            return "Scan the line", lambda: state.param.update(page="Scan")
        if result.method != "combined":
            return "Add seafloor and wells", weigh
        return "Adjust the ties" if state.wells else "Load a well", lambda: state.param.update(page="Well")


def on_show(state: State) -> tuple[Step | None, Estimate | None]:
    """The step on screen, and the assessed result if it belongs to that step."""
    if not state.steps:
        return None, None
    index = min(state.shown, len(state.steps) - 1)
    return state.steps[index], state.result if index == len(state.steps) - 1 else None


def truth_for(state: State, wavelet: Wavelet) -> Wavelet | None:
    truth = state.on_screen.truth if state.on_screen else None
    return truth and truth.standardised().aligned_with(wavelet)


class VerdictView(View):
    """How far to trust the wavelet, in words."""

    def _build(self) -> Any:
        self._banner = Banner(self.state)
        self._follow(self._refresh, "steps", "shown", "result", "stale", "mode")
        return self._banner.layout

    def _refresh(self) -> None:
        state, (step, result) = self.state, on_show(self.state)
        starting = state.mode == "running" and (state.stale or result is not None)
        if step is None or starting:
            waiting = state.mode in ("running", "paused")
            advice = [] if waiting else ["Press Run, or Step to go one iteration at a time."]
            self._banner.show(cards.notice("Starting…" if waiting else "No estimate yet", advice))
        elif state.stale:
            was = f"It was: {result.verdict}." if result else ""
            self._banner.show(
                cards.notice("Stale: the inputs have changed. Press Run to update.", [was, self._facts(step)], GREY)
            )
        elif result:
            self._banner.show(cards.verdict(result, self._facts(step)), result)
        else:
            doing = "Replay" if state.result else {"running": "Running", "paused": "Paused"}.get(state.mode, "Stopped")
            self._banner.show(cards.notice(f"{doing}: this step is not assessed", [step.summary, self._facts(step)]))

    def _facts(self, step: Step) -> str:
        state = self.state
        misfits = [each.misfit for each in state.steps if each.misfit is not None]
        facts = [f"Step {min(state.shown, len(state.steps) - 1)}."]
        if step.misfit is not None:
            facts.append(f"Misfit {step.misfit:.4g}" + (f", from {misfits[0]:.4g}." if len(misfits) > 1 else "."))
        if step.damping is not None:
            facts.append(f"Damping {step.damping:.2g}.")
        if truth := truth_for(state, step.wavelet):
            facts.append(f"Score against the true wavelet: {step.wavelet.similarity(truth):.3f}.")
        return " ".join(facts)
