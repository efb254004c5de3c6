"""How well any wavelet explains a window's cumulant, for pictures."""

from typing import Any

import numpy as np

from ..methods.registry import starting_wavelet
from ..statistics.matching import CumulantMatch
from ..values.caching import cached_property
from ..values.checks import Array, InputError
from ..values.wavelet import Wavelet
from ..weighing.problem import Problem

LONGEST = 160  # samples of wavelet, beyond which the cumulant takes too long for a picture
_PERIODS_SHOWN = 1.5  # of lag each way, beyond which a wavelet's fourth moment has all but died


class CumulantFit:
    """Nothing is computed until it is drawn. `options` are a method's, with its order and lag window."""

    def __init__(self, problem: Problem, options: dict[str, Any]) -> None:
        self._problem, self.dt = problem, problem.dt
        self.order = 3 if options.get("order") == 3 else 4
        self._taper = {name: options[name] for name in ("lag_window", "lag_length") if name in options}

    @cached_property
    def match(self) -> CumulantMatch | None:
        try:
            return self._problem.match(self.order, **self._taper) if self._problem.size <= LONGEST else None
        except InputError:  # the cumulant is zero
            return None

    @cached_property
    def reach(self) -> int:
        """The lags each way that are worth showing."""
        hertz = starting_wavelet("zero-phase", self._problem).dominant_frequency
        return int(np.clip(round(_PERIODS_SHOWN / hertz / self.dt), 2, self._problem.size - 1))

    @cached_property
    def _peak(self) -> float:
        return float(np.abs(self.match.cumulant.values).max()) if self.match else 1.0

    def planes(self, wavelet: Wavelet | None, lag: int = 0) -> dict[str, Array]:
        """One slice of the cumulant, of the wavelet's moment and of their difference, as shares of the peak."""
        if self.match is None:
            return {}
        data = self.match.cumulant.slice(lag)
        model = np.zeros_like(data)
        if wavelet is not None:
            samples, sign = self.match.scaled(self._problem.fitted_to_size(wavelet))
            last = len(samples) - 1
            lagged = np.lib.stride_tricks.sliding_window_view(np.pad(samples, last), len(samples))
            fixed = samples * lagged[last + lag] if self.order == 4 else samples
            model = sign * (lagged * fixed) @ lagged.T
        return {"Data": data / self._peak, "Model": model / self._peak, "Residual": (data - model) / self._peak}
