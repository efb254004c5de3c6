"""What every run shares: it remembers its steps, shows them, and tells whoever follows it."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

from ..statistics.threads import one_blas_thread
from ..values.checks import InputError
from ..values.display import Displayable
from ..values.estimate import Estimate, Step
from ..values.traces import Traces
from ..values.wavelet import Wavelet


class Stepping(Iterator[Step], Displayable):
    """An estimate in progress. `next(run)` advances it; `result` is the estimate so far."""

    def __init__(self, traces: Traces, steps: Iterator[Step], fit: Any = None) -> None:
        self.traces, self.fit, self.finished = traces, fit, False
        self.asked: dict[str, Any] = {}  # the arguments of `iterate`
        self.followers: list[Callable[[], None]] = []  # called after each `next`, and at the end
        self._steps = steps
        self._newest: Step | None = None  # as the method gave it
        self._taken: list[Step] = []  # without their pictures, which can be large
        self._shown: list[Step] = []  # the same, presented once somebody asks

    @property
    def result(self) -> Estimate:
        raise NotImplementedError

    def _presented(self, wavelet: Wavelet) -> Wavelet:
        raise NotImplementedError

    @one_blas_thread
    def _advance(self) -> Step | None:
        step = next(self._steps, None)
        if step is None:
            self.finished = True
        else:
            self._newest = step
            self._taken.append(replace(step, details={}, pictures=()))
        return step

    def __next__(self) -> Step:
        step = self._advance() and self.latest
        self._tell()
        if step is None:
            raise StopIteration
        return step

    def finish(self) -> Estimate:
        """Take all remaining steps."""
        while self._advance():
            pass
        self._tell()
        return self.result

    def __repr__(self) -> str:
        return f"Run({len(self._taken)} steps{', finished' if self.finished else ' so far'})"

    def _tell(self) -> None:
        for follower in self.followers:
            follower()

    @property
    def latest(self) -> Step | None:
        if self._newest is None:
            return None
        self._shown += [replace(s, wavelet=self._presented(s.wavelet)) for s in self._taken[len(self._shown) :]]
        *earlier, last = self._shown
        return replace(self._newest, wavelet=last.wavelet, earlier=tuple(earlier), fit=self.fit)

    def _last_taken(self) -> Step:
        if self._newest is None:
            raise InputError("The run has taken no step yet. Call next(run) or run.finish() first.")
        return self._newest

    def save_gif(self, path: Any, *, truth: Wavelet | None = None, overwrite: bool = False) -> None:
        """Write the steps so far as an animation, beside any true wavelet. Steps that change nothing are left out."""
        from ..plots.animation import save_gif

        self._last_taken()
        save_gif(self, path, truth, overwrite)
