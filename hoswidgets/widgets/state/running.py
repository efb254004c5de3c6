"""A method's settings, and its run."""

import math
import threading
import time
from functools import partial
from typing import Any

import param

from ...conditioning.cleaning import Conditioning
from ...methods.registry import ALL_METHODS
from ...plots.convergence import steps_to, telling
from ...run.stepping import Stepping
from ...values.checks import InputError
from ...values.estimate import FAMILIES, Estimate
from ..plumbing.jobs import Job
from ..plumbing.pacing import Pacer
from ..plumbing.wording import on_screen
from .data import WINDOW, Data
from .iteration import Iteration

_STEPS = list(Conditioning.__dataclass_fields__)
_REPLAY_PACE, _LONGEST_REPLAY = 0.3, 600  # seconds
SETTINGS = ("method", "options", "length", "seed", "blue_slope", "conditioning", "prior", "q", "dispersed", "family")


class Running(Data):
    method = param.Selector(objects=list(ALL_METHODS))
    options = param.Dict(default={}, doc="Each method's options that differ from its defaults, by method")
    length = param.Number(default=None, allow_None=True, doc="The wavelet's length, or None to choose it")
    seed = param.Integer(default=0, bounds=(0, None))
    blue_slope = param.Number(
        default=None, allow_None=True, bounds=(-12, 12), doc="In dB per octave, or None to choose"
    )
    q = param.Number(
        default=None, allow_None=True, doc="Q if it is known, inf for one fixed wavelet, or None to measure"
    )
    dispersed = param.Selector(objects=[None, True, False], doc="Whether the phase turns with the loss, if known")
    family = param.Selector(objects=[None, *FAMILIES], doc="The kind of phase spectrum, if known")
    conditioning = param.ListSelector(default=_STEPS, objects=_STEPS)
    prior = param.Parameter(default=True, doc="The geological prior: True, False, or the path of your own")
    pace = param.Number(default=0.05, bounds=(0, 2), doc="Seconds to linger on each step")

    rival = param.Parameter(doc="A second start for the inversion to race against: a name, a Wavelet or None")

    mode = param.Selector(objects=["idle", "running", "paused", "stopped", "done"])
    steps = param.List(doc="The steps of the run so far")
    rival_steps = param.List(doc="Those from the rival start")
    shown = param.Integer(default=0, doc="The index of the step on screen")
    result = param.ClassSelector(class_=Estimate, doc="The assessed estimate, once the run ends or pauses")
    stale = param.Boolean(doc="Whether the inputs have changed since the run on screen began")

    def __init__(self) -> None:
        super().__init__()
        self.pacer, self._replayed_at = Pacer(), 0.0
        self._frames: list[int] = []  # the steps that a replay shows
        self._current: Iteration | None = None
        self._on_screen: Iteration | None = None
        self.param.watch(self._mark_stale, [*WINDOW, *SETTINGS])

    @property
    def settings(self) -> dict[str, Any]:
        chosen = {
            "options": self.options.get(self.method, {}),
            "conditioning": {step: step in self.conditioning for step in _STEPS},
        }
        return {name: getattr(self, name) for name in SETTINGS} | chosen

    def set_options(self, **options: Any) -> None:
        """Change options of the current method."""
        self.options = self.options | {self.method: self.options.get(self.method, {}) | options}

    def _inputs(self) -> tuple[Any, ...]:
        return *(getattr(self, name) for name in WINDOW), self.settings

    def _mark_stale(self, *events: Any) -> None:
        # Zeros are numbered for one wavelet only, so a choice among them ends with it.
        if any(event.name not in ("options", "method") for event in events) and "flips" in self.options.get(
            "roots", {}
        ):
            self.options = self.options | {"roots": {k: v for k, v in self.options["roots"].items() if k != "flips"}}
        self.stale = self._on_screen is not None and self._on_screen.inputs != self._inputs()

    def run(self) -> None:
        """Run the method to its end, resuming it if it is paused."""
        self._advance(math.inf)

    def step(self) -> None:
        self._advance(1)

    def start_again(self, *, to_end: bool) -> None:
        """From the start, of which only the first step is shown unless `to_end`."""
        self._current = None
        self._advance(math.inf if to_end else 1)

    def _follow_run(self, run: Stepping) -> None:
        """Show a run of `iterate`, whether it is stepped here or by its owner."""
        asked = dict(run.asked)
        asked["options"] = {asked["method"]: asked["options"]}
        asked["conditioning"] = [step for step, on in vars(Conditioning.of(asked["conditioning"])).items() if on]
        self.param.update(time=(self.traces.t0, round(float(self.traces.times[-1]), 9)), **asked)
        current = Iteration(run.traces, self.settings, self._inputs(), None, "")
        current.run = run

        def catch_up() -> None:
            if isinstance(threading.current_thread(), Job):  # which reports for itself
                return
            self.jobs.cancel("estimate", "replay")
            current.steps, current.finished, self._current = steps_to(run.latest), run.finished, current
            current.target = current.taken
            self.param.update(mode="paused", rival=None, **asked)
            self._publish_steps()
            if run.finished:
                self._conclude(run.result)

        run.followers.append(catch_up)
        catch_up()

    def _advance(self, steps: float) -> None:
        self.error, current = "", self._current
        rival, going = self.rival if self.method == "inversion" else None, self.mode in ("running", "paused")
        if current is None or not going or current.inputs != self._inputs() or current.rival != rival:
            try:
                window = self.traces.select(traces=self.rows) if self.method == "seafloor" else self.window
                current = Iteration(window, self.settings, self._inputs(), self.truth, self.making_traces, rival)
            except InputError as error:
                self.error = on_screen(error)
                return
        self._current = current
        current.target = (current.taken if math.isinf(current.target) else current.target) + steps
        self.mode = "running" if math.isinf(steps) else "paused"
        self._work(current)

    def _work(self, iteration: Iteration) -> None:
        label = "Estimating" if self.mode == "running" else "Assessing"
        self.jobs.start("estimate", label, partial(iteration.advance, pause=self.pace), self._conclude)

    def pause(self) -> None:
        """Pause the run or the replay."""
        self.jobs.cancel("replay")
        self._halt("paused")

    def stop(self) -> None:
        """End the run, and keep the wavelet so far as the result."""
        self._halt("stopped")

    def _halt(self, mode: str) -> None:
        if self._current and self.mode in ("running", "paused"):
            self._current.target, self.mode = self._current.taken, mode
            self._work(self._current)

    def reset(self) -> None:
        self.jobs.cancel("estimate", "replay")
        self._current = self._on_screen = None
        self.param.update(mode="idle", steps=[], rival_steps=[], shown=0, result=None, stale=False, error="")

    def play(self) -> None:
        """Replay the steps that change the wavelet, or stop doing so."""
        if "replay" in self.jobs.busy:
            self.jobs.cancel("replay")
        elif self.last_step:
            self.shown = 0 if self.shown >= self.last_step else self.shown
            self._replayed_at, self._frames = time.monotonic(), telling(self.steps, self.rival_steps)
            self.jobs.start("replay", "Replaying", lambda job: job.cancelled.wait(_LONGEST_REPLAY), lambda _: None)

    def _replay(self) -> None:
        following = next((index for index in self._frames if self.shown < index <= self.last_step), None)
        if following is None or self.mode == "running":
            self.jobs.cancel("replay")
        elif self.pacer.caught_up() and time.monotonic() - self._replayed_at > max(self.pace, _REPLAY_PACE):
            self.shown, self._replayed_at = following, time.monotonic()

    def _tick(self) -> None:
        if "replay" in self.jobs.busy:
            self._replay()
        if self.mode == "running" and self.pacer.caught_up():
            self._publish_steps()

    def _publish_steps(self) -> None:
        current = self._current
        if current and current.steps and (current is not self._on_screen or current.taken != self.last_step + 1):
            self._on_screen, steps, rival = current, current.steps.copy(), current.rival_steps.copy()
            shown, stale = max(len(steps), len(rival)) - 1, current.inputs != self._inputs()
            self.param.update(steps=steps, rival_steps=rival, shown=shown, result=None, stale=stale)

    def _conclude(self, result: Estimate | None) -> None:
        self._publish_steps()
        finished = self._current is not None and self._current.finished
        self.param.update(result=result or self.result, mode="done" if finished else self.mode)

    def _fail(self, job: str, message: str) -> None:
        super()._fail(job, message)
        if job == "estimate":
            self._current, self.mode = None, "stopped" if self.steps else "idle"

    @property
    def last_step(self) -> int:
        """The highest that `shown` can be."""
        return max(len(self.steps), len(self.rival_steps), 1) - 1

    @property
    def truth_on_show(self) -> Any:
        """That of the traces which `steps` came from."""
        run = self._on_screen
        return self.truth if run is None or (run.inputs and run.inputs[0] is self.traces) else run.truth

    @property
    def on_screen(self) -> Iteration | None:
        """The run that `steps` and `result` belong to. For the views; not a public interface."""
        return self._on_screen
