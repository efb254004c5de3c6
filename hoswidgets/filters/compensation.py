"""Undo absorption, by a Q that was measured or stated."""

import math
from typing import Any

import numpy as np

from ..blind.assumptions import checked_q
from ..statistics.coherence import ENOUGH_PAIRS, aligned_pairs, match_pairs
from ..statistics.constant_q import reference_frequency
from ..values import checks
from ..values.absorption import Absorption
from ..values.checks import InputError
from ..values.estimate import Estimate
from ..values.messages import give, setting, warn
from ..values.traces import Traces
from ..values.wavelet import Wavelet
from .clock import Clock
from .inverse_q import InverseQ

GAIN_LIMIT = 40.0  # dB; judged: about the range over which a stack's signal stands above its noise
_LEAST_PROPOSED = 6.0  # dB; judged: less would hardly show
_HIGHEST_LIMIT = 120.0  # dB; derived: more would raise the rounding of 4-byte samples to the signal's level
_SETTLED = 0.8  # judged: the chance, either way, from which a result's word on dispersion is taken without a warning
_NO_CONSTANT_Q = {
    "unmeasured": "The estimate's window was too short to measure Q",
    "brightens": "The record brightens with time",
    "not constant Q": "The record's spectrum does not follow constant Q",
}


def _absorption_of(given: Any) -> Absorption | None:
    if isinstance(given, Wavelet) or hasattr(given, "data_vars"):
        raise InputError("A wavelet or a scan holds no Q. Give a Q, or a whole estimate (.json).")
    if not isinstance(given, Estimate):
        return given if isinstance(given, Absorption) else None
    if given.absorption is None:
        raise InputError(
            "This result holds no absorption: ties, lone reflectors and files from older releases do not. "
            "Give a Q, or an estimate from a long window."
        )
    return given.absorption


def _is_dispersed(absorption: Absorption, phase_only: bool) -> bool:
    """The likelier answer, with a warning where that is a close call or leaves nothing to do."""
    chance = absorption.dispersed
    dispersed = chance > 0.5
    if math.isfinite(absorption.q) and (1 - _SETTLED < chance < _SETTLED or (phase_only and not dispersed)):
        warn(
            f"The chance that this record's phase turns with time is {chance:.0%}, so the phase was "
            f"{'corrected' if dispersed else 'left alone'}. If you know whether it does, " + give("dispersed") + "."
        )
    return dispersed


def gain_above_noise(traces: Traces) -> float:
    """A gain limit in dB: how far the later half of the record stands above its noise, which the gain raises too.

    Neighbours that share their signal and not their noise correlate by c = S / (S + N).
    """
    late = np.array_split(traces.data[:, traces.data.any(axis=0)], 2, axis=1)[1]
    late = late[late.any(axis=1)]
    if len(late) < 2:
        return _LEAST_PROPOSED
    pairs = aligned_pairs(late / np.abs(late).max(), None, 1, ENOUGH_PAIRS)
    shared = np.clip(np.median(match_pairs(*pairs)[0]), 1e-6, 1 - 1e-6)
    return float(np.clip(np.round(10 * np.log10(shared / (1 - shared))), _LEAST_PROPOSED, GAIN_LIMIT))


def design_compensation(
    given: Any,
    clock: Clock,
    *,
    gain_limit: float = GAIN_LIMIT,
    phase_only: bool = False,
    dispersed: bool | None = None,
    reference: float | None = None,
) -> InverseQ:
    absorption = _absorption_of(given)
    q = checked_q(absorption.q if absorption else given)
    decibels = checks.number("gain_limit", gain_limit, 0, _HIGHEST_LIMIT)
    hertz = reference_frequency(clock.dt, reference)
    if not isinstance(phase_only, bool | np.bool_):
        raise InputError(f"phase_only must be True or False; got {phase_only!r}.")
    if not isinstance(dispersed, bool | np.bool_ | None):
        raise InputError(f"dispersed must be True, False, or None to follow the result; got {dispersed!r}.")
    if dispersed is None:
        dispersed = _is_dispersed(absorption, phase_only) if absorption else True
    elif phase_only and not dispersed:
        raise InputError(
            setting("phase_only", True)
            + " with "
            + setting("dispersed", False)
            + " leaves nothing to undo. Leave one of them out."
        )
    if absorption and absorption.pattern in _NO_CONSTANT_Q:
        done = "nothing was changed" if math.isinf(q) else f"Q = {q:.0f} undoes only part of its change with time"
        warn(f"{_NO_CONSTANT_Q[absorption.pattern]}, so {done}.")
    return InverseQ(clock, q, hertz if dispersed else None, 1.0 if phase_only else 10 ** (decibels / 20))


@checks.within_memory("Compensating these traces", "Use hw.apply, which works in parts.")
def compensate(
    traces: Traces,
    q: Estimate | Absorption | float,
    *,
    gain_limit: float = GAIN_LIMIT,
    phase_only: bool = False,
    dispersed: bool | None = None,
    reference: float | None = None,
) -> Traces:
    """Undo absorption with a stable inverse Q filter (Wang 2002, 2006).

    At two-way time t the spectrum is multiplied by exp(pi f t / Q), up to the gain limit, and its phase loses
    (2 f t / Q) ln(f / reference). t counts from time zero, whatever the traces' `t0`, and includes any horizon that
    they hang on. Mutes stay muted.

    Parameters
    ----------
    q
        A number, an Estimate or its `absorption`. `math.inf` changes nothing.
    gain_limit
        In dB. No frequency is raised by more, and those that have lost far more are left as they are.
    phase_only
        Whether to undo the dispersion alone, which raises no noise.
    dispersed
        Whether there is dispersion to undo; False restores the amplitudes alone. By default True for a number, and
        for a result whichever it finds likelier.
    reference
        The frequency in hertz whose peaks and troughs keep their times. It is 40 Hz by default, scaled with the
        sampling rate where dt is outside 1 to 8 ms. An event of frequency f has its envelope moved later by
        t (1 + ln(f / reference)) / (pi Q), so e times the dominant frequency holds envelopes still.

    Examples
    --------
    >>> from hoswidgets import synthetic
    >>> traces = synthetic.line(shape=(4, 400))[0]
    >>> restored = compensate(synthetic.absorbed(traces, 100), 100)
    >>> bool(np.corrcoef(restored.data.ravel(), traces.data.ravel())[0, 1] > 0.98)
    True
    """
    checks.instance("traces", traces, Traces)
    inverse = design_compensation(
        q, Clock.of(traces), gain_limit=gain_limit, phase_only=phase_only, dispersed=dispersed, reference=reference
    )
    return traces.with_data(inverse(traces.data, traces.headers))
