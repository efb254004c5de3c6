"""A verdict in words, with the next step as a button where it is unresolved."""

from collections.abc import Callable, Sequence
from html import escape
from typing import Any

from ...plots import cards
from ...plots.colours import GREY
from ...values.advice import CHANGING, OF_THE_METHOD
from ...values.estimate import Estimate, Step
from ..plumbing.layout import row, share, words
from ..plumbing.paging import going_to
from ..plumbing.view import View
from ..plumbing.wording import as_field
from ..state import State

# Three lines, until a click opens the rest.
_BANNER = """
details{font:13px/18px Helvetica,Arial,sans-serif;padding:4px 10px;overflow-wrap:anywhere;min-height:56px}
summary{list-style:none;cursor:pointer}
.top{display:flex;gap:10px;align-items:baseline;white-space:nowrap;line-height:20px}
.top>*{overflow:hidden;text-overflow:ellipsis}
.headline{font-size:15px;font-weight:600;flex:0 1 auto}
.answer{flex:1 1 0}
.more{color:#555;flex:none}
.lines{display:-webkit-box;-webkit-box-orient:vertical;-webkit-line-clamp:2;overflow:hidden}
[open] .lines{display:block}
[open] .top{white-space:normal}
""".replace("\n", "")
_WRAPS = ".bk-btn{white-space:normal;line-height:1.2}"
_FITS = 150  # characters that two lines surely hold
NextStep = tuple[str, str, Callable[[], None]]  # a label, the page that it opens, and what else it does


class Banner:
    """Every verdict goes through here, which says whose data it is of."""

    def __init__(self, state: State, *, steps: bool = True) -> None:
        """Without `steps`, it offers no button."""
        self._state, self._steps = state, steps
        self._action: Callable[[], None] = state.weigh
        look = share() | {"max-height": "40vh", "overflow-y": "auto"}
        self._text = words(css_classes=["verdict"], styles=look, stylesheets=[_BANNER])
        self._next = going_to("", "", lambda: self._action(), width=150, visible=False, stylesheets=[_WRAPS])
        self.layout = row(self._text, self._next, styles={"flex": "none"})

    def say(
        self,
        headline: str,
        lines: Sequence[str] = (),
        colour: str = GREY,
        step: NextStep | None = None,
        answer: str = "",
        details: Sequence[str] = (),
    ) -> None:
        """The `answer` stands beside the headline. The `lines` run on as one paragraph, so the chief comes first."""
        paragraph, cautions = " ".join(filter(None, lines)), sum(each.startswith("⚠") for each in details)
        more = f"▸ Details{f', {cautions} ⚠' * bool(cautions)}" if any(details) or len(paragraph) > _FITS else ""
        parts = {"headline": headline, "answer": answer, "more": more}
        top = "".join(f'<div class="{name}">{escape(text)}</div>' for name, text in parts.items())
        self._text.object = (
            f'<details style="border-left:5px solid {colour};background:{colour}14">'
            f'<summary><div class="top">{top}</div>'
            f'<div class="lines">{escape(paragraph)}</div></summary>{cards.bullets(details)}</details>'
        )
        self._next.visible = self._steps and step is not None
        if step:
            label, page, self._action = step
            self._next.param.update(label=label, css_classes=["next-step", f"to-{page}"])

    def verdict(
        self, result: Estimate, *, first: Sequence[str] = (), more: Sequence[str] = (), advising: bool = True
    ) -> None:
        """Unless it is `advising`, the advice waits under Details."""
        state = self._state
        said = cards.Verdict(result, as_field, foreign=not state.belongs(result))
        if said.foreign:
            first = [f"⚠ {state.whose(result)}", *first]
        else:
            more = [f"Estimated on {state.title}.", *more]
        step = None if result.phase_resolved or said.foreign else self._next_step(result)
        advice = said.advice
        blind = not result.evidence.signed and result.method != "combined"
        # Its own advice would ask for a well that is here already.
        if blind and not (result.phase_resolved or said.foreign or step) and (state.used_ties or state.settled):
            advice = "This is from the traces alone. “Estimate wavelet” weighs all the evidence that is loaded."
        # A resolved phase may be used at once, so its caution goes before the advice.
        chief = int(result.phase_resolved)
        shown = [*said.cautions[:chief], advice if advising else ""]
        answer = cards.input_polarity(result) or result.evidence.on_zero_phase
        answer = answer if result.phase_resolved and not said.foreign else ""
        details = [
            said.answer.removesuffix(answer),
            "" if advising else advice,
            *said.cautions[chief:],
            *said.details(more),
        ]
        self.say(result.verdict, [*first, *shown], said.colour, step, answer, details)

    def stale(self, result: Estimate | None, remedy: str, *lines: str) -> None:
        cause = "the inputs have changed" if result is None or self._state.belongs(result) else "it is of other data"
        was = [f"It was: {result.verdict}.", self._state.whose(result)] if result else []
        self.say(f"Stale: {cause}. {remedy}", [" ".join(was), *lines])

    def _next_step(self, result: Estimate) -> NextStep | None:
        state, codes = self._state, {each.code for each in result.diagnostics}

        def automatic() -> None:
            state.method = "auto"
            state.run()

        if codes & OF_THE_METHOD:
            return "Use the automatic method", "Estimate", automatic
        if result.method != "combined":
            return None
        if codes & CHANGING:
            return "Scan the line", "Evidence-Scan", lambda: state.param.update(page="Scan")
        return "Adjust the ties" if state.wells else "Load a well", "Well", lambda: None


def on_show(state: State) -> tuple[Step | None, Estimate | None]:
    """The step on screen, and the assessed result if it belongs to that step."""
    if not state.steps:
        return None, None
    index = min(state.shown, len(state.steps) - 1)
    return state.steps[index], state.result if state.shown >= state.last_step else None


class VerdictView(View):
    """How far to trust the wavelet, in words."""

    def _build(self) -> Any:
        self._banner = Banner(self.state)
        self._follow(self._refresh, "steps", "shown", "result", "stale", "mode", "traces", "truth", "ties", "combined")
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
        elif result and state.mode == "paused":  # a wavelet on its way is no cause for advice
            so_far, whose = f"So far: {result.verdict}.", f"Estimated on {state.title}."
            self._banner.say("Paused", [step.summary, self._facts(step)], answer=so_far, details=[whose])
        elif result:
            self._banner.verdict(result, first=[self._facts(step)], more=result.conditioning)
        else:
            doing = "Replay" if state.result else {"running": "Running", "paused": "Paused"}.get(state.mode, "Stopped")
            self._banner.say(doing, [step.summary, self._facts(step)], answer="This step is not assessed.")

    def _facts(self, step: Step) -> str:
        state = self.state
        misfits = [each.misfit for each in state.steps if each.misfit is not None]
        facts = [f"Step {min(state.shown, len(state.steps) - 1)}."]
        if step.misfit is not None:
            start = f", from {misfits[0]:.4g}" if state.shown and len(misfits) > 1 else ""
            restrained = step.damping is not None and not state.options.get("inversion", {}).get("plain")
            facts.append(f"Misfit {step.misfit:.4g}{start}{', with its penalty' * restrained}.")
        if truth := state.truth_on_show:
            facts.append(f"Score against the true wavelet: {step.wavelet.similarity(truth):.3f}.")
        if rival := state.rival_steps[: state.shown + 1]:
            score = f", and its score {rival[-1].wavelet.similarity(truth):.3f}" if truth else ""
            facts.append(f"The green rival's misfit is {rival[-1].misfit:.4g}{score}.")
        return " ".join(facts)
