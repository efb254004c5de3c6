"""Run a method that reads one reflector."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ..conditioning.limits import SHORTEST_WINDOW, size_of
from ..methods.declaration import Method
from ..values import checks
from ..values.checks import InputError
from ..values.estimate import Estimate, Uncertainty
from ..values.traces import Traces
from ..values.wavelet import Wavelet
from .preparation import window_of
from .stepping import Stepping


class EventRun(Stepping):
    """Like `Run`, for the one step that these methods take."""

    def __init__(self, traces: Traces, method: Method, options: dict[str, Any], length: float | None) -> None:
        checks.instance("traces", traces, Traces)
        if traces.data.shape[1] < SHORTEST_WINDOW // 2:
            raise InputError(f"The traces are too short: {traces.data.shape[1]} samples. Select a longer window.")
        self._method, self._settings, self._length = method, method.settings(options), length
        size = None if length is None else size_of(length, traces, 1)
        super().__init__(traces, method.steps(traces, size, **self._settings))

    def _presented(self, wavelet: Wavelet) -> Wavelet:
        return replace(wavelet, name=self._method.name, source=self.traces.source.path)

    @property
    def result(self) -> Estimate:
        step, window = self._last_taken(), window_of(self.traces)
        details = dict(step.details)
        found = details.pop("found")
        # On a horizon, the picks' times count from it.
        start = window["time"][0] - self.traces.t0
        reach = float(np.ptp(step.wavelet.times)) / 2
        window["time"] = (start + found.times[0] - reach, start + found.times[1] + reach)
        return Estimate(
            wavelet=self._presented(step.wavelet),
            phase=found.phase,
            method=self._method.name,
            options={"length": self._length} | self._settings,
            source=self.traces.source,
            window=window,
            summary=step.summary,
            conditioning=found.notes,
            misfits=(),
            details=details,
            pictures=step.pictures,
            _assess=partial(Uncertainty, **vars(found.uncertainty)),
        )
