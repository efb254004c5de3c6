"""Run a method that reads one reflector."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ..conditioning.limits import SHORTEST_WINDOW, size_of
from ..methods.declaration import Method
from ..statistics.threads import one_blas_thread
from ..values import checks
from ..values.checks import InputError
from ..values.estimate import Estimate, Step, Uncertainty
from ..values.traces import Traces
from .preparation import window_of


class EventRun(Iterator[Step]):
    """Like `Run`, for the one step that these methods take."""

    def __init__(self, traces: Traces, method: Method, options: dict[str, Any], length: float | None) -> None:
        checks.instance("traces", traces, Traces)
        if traces.data.shape[1] < SHORTEST_WINDOW // 2:
            raise InputError(f"The traces are too short: {traces.data.shape[1]} samples. Select a longer window.")
        self._traces, self._method, self._settings, self._length = traces, method, method.settings(options), length
        self._steps = method.steps(traces, None if length is None else size_of(length, traces, 1), **self._settings)
        self._step: Step | None = None

    @one_blas_thread
    def __next__(self) -> Step:
        step = next(self._steps)
        self._step = replace(
            step, wavelet=replace(step.wavelet, name=self._method.name, source=self._traces.source.path)
        )
        return self._step

    def finish(self) -> Estimate:
        for _ in self:
            pass
        return self.result

    @property
    def result(self) -> Estimate:
        if self._step is None:
            raise InputError("The run has taken no step yet. Call next(run) or run.finish() first.")
        step, details, window = self._step, dict(self._step.details), window_of(self._traces)
        found = details.pop("found")
        # On a horizon, the picks' times count from it.
        start = window["time"][0] - self._traces.t0
        reach = float(np.ptp(step.wavelet.times)) / 2
        window["time"] = (start + found.times[0] - reach, start + found.times[1] + reach)
        return Estimate(
            wavelet=step.wavelet,
            phase=found.phase,
            method=self._method.name,
            options={"length": self._length} | self._settings,
            source=self._traces.source,
            window=window,
            summary=step.summary,
            conditioning=found.notes,
            misfits=(),
            details=details,
            pictures=step.pictures,
            _assess=partial(Uncertainty, **vars(found.uncertainty)),
        )
