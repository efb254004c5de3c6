"""A verdict in words, with the next step as a button where it is unresolved."""

from collections.abc import Callable, Sequence
from typing import Any

from ...plots import cards
from ...plots.colours import GREY
from ...values.advice import CHANGING, OF_THE_METHOD
from ...values.estimate import Estimate, Step
from ...values.wavelet import Wavelet
from ..plumbing.layout import row, share, words
from ..plumbing.paging import going_to
from ..plumbing.view import View
from ..plumbing.wording import as_field
from ..state import State

_USUAL_HEIGHT = 86  # pixels, so that the plots below seldom move
NextStep = tuple[str, str, Callable[[], None]]  # a label, the page that it opens, and what else it does


class Banner:
    """Every verdict goes through here, which says whose data it is of."""

    def __init__(self, state: State, *, steps: bool = True) -> None:
        """Without `steps`, it offers no button."""
        self._state, self._steps = state, steps
        self._action: Callable[[], None] = state.weigh
        look = share() | {"min-height": f"{_USUAL_HEIGHT}px", "max-height": "40vh", "overflow-y": "auto"}
        self._text = words(css_classes=["verdict"], styles=look)
        self._next = going_to("", "", lambda: self._action(), width=170, visible=False)
        self.layout = row(self._text, self._next, styles={"flex": "none"})

    def say(self, headline: str, lines: Sequence[str] = (), colour: str = GREY, step: NextStep | None = None) -> None:
        self._show(cards.notice(headline, lines, colour), step)

    def verdict(self, result: Estimate, *lines: str, first: Sequence[str] = (), more: Sequence[str] = ()) -> None:
        state = self._state
        if state.belongs(result):
            more = [f"Estimated on {state.title}.", *more]
        else:
            first = [f"⚠ {state.whose(result)}", *first]
        step = None if result.phase_resolved or not state.belongs(result) else self._next_step(result)
        foreign = not state.belongs(result)
        self._show(cards.verdict(result, *lines, first=first, more=more, wording=as_field, foreign=foreign), step)

    def stale(self, result: Estimate | None, remedy: str, *lines: str) -> None:
        cause = "the inputs have changed" if result is None or self._state.belongs(result) else "it is of other data"
        was = [f"It was: {result.verdict}.", self._state.whose(result)] if result else []
        self.say(f"Stale: {cause}. {remedy}", [" ".join(was), *lines])

    def _show(self, html: str, step: NextStep | None) -> None:
        self._text.object, self._next.visible = html, self._steps and step is not None
        if step:
            label, page, self._action = step
            self._next.param.update(label=label, css_classes=["next-step", f"to-{page}"])

    def _next_step(self, result: Estimate) -> NextStep:
        state, codes = self._state, {each.code for each in result.diagnostics}

        def automatic() -> None:
            state.method = "auto"
            state.run()

        if codes & OF_THE_METHOD:
            return "Use the automatic method", "Estimate", automatic
        if codes & CHANGING:
            return "Scan the line", "Scan", lambda: None
        if result.method != "combined":
            return (
                "Add seafloor and wells",
                "Evidence",
                state.weigh,
            )
        return "Adjust the ties" if state.wells else "Load a well", "Well", lambda: None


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
        self._follow(self._refresh, "steps", "shown", "result", "stale", "mode", "traces")
        return self._banner.layout

    def _refresh(self) -> None:
        state, (step, result) = self.state, on_show(self.state)
        starting = state.mode == "running" and (state.stale or result is not None)
        if step is None or starting:
            waiting = state.mode in ("running", "paused")
            advice = [] if waiting else ["Press Run, or Step to go one iteration at a time."]
            self._banner.say("Starting…" if waiting else "No estimate yet", advice)
        elif state.stale:
            self._banner.stale(state.result, "Press Run to update.", self._facts(step))
        elif result:
            self._banner.verdict(result, self._facts(step), more=result.conditioning)
        else:
            doing = "Replay" if state.result else {"running": "Running", "paused": "Paused"}.get(state.mode, "Stopped")
            self._banner.say(f"{doing}: this step is not assessed", [step.summary, self._facts(step)])

    def _facts(self, step: Step) -> str:
        state = self.state
        misfits = [each.misfit for each in state.steps if each.misfit is not None]
        facts = [f"Step {min(state.shown, len(state.steps) - 1)}."]
        if step.misfit is not None:
            start = f", from {misfits[0]:.4g}" if state.shown and len(misfits) > 1 else ""
            restrained = step.damping is not None and not state.options.get("inversion", {}).get("plain")
            facts.append(f"Misfit {step.misfit:.4g}{start}{', with its penalty for straying' * restrained}.")
        if truth := truth_for(state, step.wavelet):
            facts.append(f"Score against the true wavelet: {step.wavelet.similarity(truth):.3f}.")
        return " ".join(facts)
