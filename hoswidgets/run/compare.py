"""Run several methods on one window."""

import time
from collections.abc import Mapping, Sequence
from typing import Any

from ..methods.registry import EVENTS
from ..values.checks import InputError
from ..values.comparison import Comparison
from ..values.messages import message_of
from ..values.traces import Traces
from ..values.wavelet import Wavelet
from .estimation import Run, method_named
from .events import EventRun
from .preparation import prepare


def compare(
    traces: Traces,
    methods: Sequence[str] | Mapping[str, Mapping[str, Any]] = ("auto", "inversion", "kurtosis", "zero-phase"),
    *,
    length: float | None = None,
    seed: int = 0,
    truth: Wavelet | None = None,
) -> Comparison:
    """Estimate with each method, for an aligned overlay and a table.

    `methods` is a list of names, or maps labels to options. The label is the method unless the options
    name one. Statistics are shared, so a method's time leaves out what an earlier one computed.

    >>> from hoswidgets import synthetic
    >>> traces, truth = synthetic.line()
    >>> choices = {"kurtosis": {}, "third order": {"method": "nc", "order": 3}}
    >>> compare(traces, choices, truth=truth).table.index.tolist()
    ['kurtosis', 'third order']
    """
    if isinstance(methods, str) or not methods:
        raise InputError(f"methods must list at least one name, such as ['auto', 'inversion']; got {methods!r}.")
    prepared, runs = {}, dict[str, Run | EventRun]()
    for label in methods:
        options = dict(methods[label]) if isinstance(methods, Mapping) else {}
        method = method_named(options.pop("method", label))
        if method.name in EVENTS:
            runs[label] = EventRun(traces, method, options, length)
            continue
        if method.decimates not in prepared:
            prepared[method.decimates] = prepare(traces, length, seed=seed, decimate=method.decimates)
        runs[label] = Run(prepared[method.decimates], method, options)
    estimates, seconds, failures = {}, {}, {}
    for label, run in runs.items():
        start = time.perf_counter()
        try:
            estimates[label] = run.finish()
        except InputError as error:
            failures[label] = message_of(error)
        seconds[label] = time.perf_counter() - start
    return Comparison(estimates, seconds, failures, truth)
