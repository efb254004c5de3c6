"""What Apply is asked to do to the traces, as one value that the preview, the words and the exports share."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...filters.clock import Clock
from ...filters.compensation import design_compensation
from ...filters.design import COMPENSATE
from ...filters.editing import Edits
from ...filters.following import TimedFilter, changes_with_time, filter_for
from ...filters.intent import ties_in
from ...filters.varying import VaryingZeroPhase
from ...run.scripts import Script, call, file_name, literal
from ...values.checks import Array, InputError
from ...values.estimate import Estimate
from ...values.evidence import polarity_in_words
from ...values.traces import Traces
from ...values.wavelet import Wavelet

STALE = "Stale: the wells, the window or the settings have changed since this was estimated."
OPERATIONS = {
    "Zero-phased": "zero-phase",
    "Wiener-deconvolved": "wiener",
    "Sparse spikes": "sparse",
    "Q-compensated": COMPENSATE,
}


@dataclass(frozen=True, eq=False)
class Correction:
    """By the `scan` if there is one, and otherwise by the `answer`. `borrowed_from` names other data that it is of."""

    answer: Estimate | Wavelet | None
    scan: Any
    edits: Edits
    name: str  # among OPERATIONS
    borrowed_from: str
    stale: bool  # whether the answer's inputs have changed since
    reverse: bool
    move: bool
    noise: float
    sparsity: float
    q: float | None
    gain_limit: float

    @property
    def operation(self) -> str:
        return OPERATIONS[self.name]

    @property
    def in_words(self) -> str:
        if self.operation == "zero-phase" and self.edits.unrotated:
            return "Left unrotated"
        choices = {"polarity reversed": self.reverse, "moved onto the well's times": self.move}
        return ", ".join([self.name, *(words for words, chosen in choices.items() if chosen)])

    def wavelet(self) -> Wavelet:
        """As it is exported, named after its verdict and any other data."""
        if self.answer is None:
            raise InputError("There is no wavelet yet. Run a method first.")
        wavelet = self.answer.labelled_wavelet() if isinstance(self.answer, Estimate) else self.answer
        wavelet = (
            replace(wavelet, name=f"FROM {self.borrowed_from} - {wavelet.name}") if self.borrowed_from else wavelet
        )
        wavelet = self.edits.applied_to(wavelet)
        return replace(wavelet, name=f"STALE - {wavelet.name}") if self.stale else wavelet

    def marked(self, given: Any) -> Any:
        """An estimate that says in the SEG-Y's text header if it is stale."""
        remarks = {"remarks": ["STALE - its inputs changed after it was estimated"]}
        return (
            replace(given, details={**given.details, **remarks})
            if self.stale and isinstance(given, Estimate)
            else given
        )

    def arguments(self) -> tuple[Any, dict[str, Any]]:
        """What to give `hw.apply`, and its keywords. An edited wavelet has the polarity and the shift in it already."""
        if self.scan is not None:
            return self.scan, {}
        if self.operation == COMPENSATE:
            if not self.q and not getattr(self.answer, "absorption", None):
                raise InputError("This wavelet comes with no Q. Type one, or choose a blind or a combined result.")
            return self.q or self.answer, {"gain_limit": self.gain_limit}
        levels = {"wiener": {"noise": self.noise}, "sparse": {"noise": self.noise, "sparsity": self.sparsity}}
        options: dict[str, Any] = dict(levels.get(self.operation, {}))
        if isinstance(self.answer, Estimate) and not str(self.edits):
            return self.answer, options | ({"polarity": "reversed"} if self.reverse else {}) | (
                {"shift": True} if self.move else {}
            )
        wavelet = replace(self.wavelet(), t0=self.wavelet().t0 + (self._late if self.move else 0))
        return wavelet.flipped() if self.reverse else wavelet, options

    @property
    def _late(self) -> float:
        return float(np.mean([each.shift for each in ties_in(self.answer)]))

    def on(self, traces: Traces) -> Callable[[Any], Array]:
        """From some rows to those traces, corrected."""
        (given, options), precision = self.arguments(), np.float64 if self.scan is not None else np.float32
        run: TimedFilter
        if self.scan is not None:
            run = VaryingZeroPhase(self.scan, traces.dt, traces.times, traces.source)
        elif self.operation == COMPENSATE:
            run, precision = design_compensation(given, Clock.of(traces), **options), np.float64
        else:
            usual: dict[str, Any] = {"polarity": None, "shift": False, "noise": self.noise, "sparsity": self.sparsity}
            run = filter_for(self.operation, given, Clock.of(traces), **usual | options)
        return lambda rows: run(
            traces.data[rows].astype(precision), {name: values[rows] for name, values in traces.headers.items()}
        )

    def output_polarity(self) -> str:
        signed = (
            getattr(self.answer, "polarity_resolved", False)
            if self.scan is None
            else self.scan.attrs.get("polarity_resolved")
        )
        if self.operation == COMPENSATE or self.edits.zero_phase or not signed:
            kept = self.operation == COMPENSATE or not self.edits.flip
            return "The output keeps the input's polarity." if kept else "The output reverses the input's polarity."
        turn = 180 * (self.reverse + self.edits.flip) - self.edits.rotate if self.scan is None else 0
        return polarity_in_words(
            turn, "If these data have that wavelet, then in the output" if self.borrowed_from else "In the output"
        )

    def cautions(self) -> list[str]:
        answer, edited = self.answer, self.edits.by_hand and self.operation != COMPENSATE
        found = [f"Edited by hand: {self.edits}. The verdict is for the wavelet before that."] if edited else []
        found += [STALE] if self.stale else []
        if isinstance(answer, Estimate) and self.operation != COMPENSATE:
            if edited and changes_with_time(answer):
                found.append(f"The edited wavelet is that of {answer.time * 1e3:.0f} ms, and is applied at all times.")
            if not answer.phase_resolved and not self.edits.zero_phase:
                found.append("Correcting by an unresolved phase may make the data worse.")
        return found

    def remarks(self) -> list[str]:
        if self.operation == COMPENSATE:
            q = self.q or self.answer.absorption.q  # type: ignore[union-attr]
            measured = f"Undoes a Q of {q:.0f}, as measured{f' on {self.borrowed_from}' * bool(self.borrowed_from)}."
            evened = f"It raises late amplitudes by up to {self.gain_limit:g} dB, which the picture evens out."
            return [f"Undoes a Q of {self.q:g}, as typed." if self.q else measured, evened]
        follows = isinstance(self.answer, Estimate) and changes_with_time(self.answer) and not str(self.edits)
        found = ["The correction follows the wavelet as it changes with time."] if follows else []
        if self.edits.unrotated:
            found.append("The data are left unrotated, and the wavelet is the zero-phase one with their spectrum.")
        elif ties_in(self.answer):
            found.append(f"The tie's time shift of {self._late * 1e3:+.1f} ms is {'' if self.move else 'not '}applied.")
        return found

    def as_code(self, path: str | None, reading: dict[str, Any]) -> Script:
        """The call that writes the same SEG-Y, from the file at `path`. It follows the code that defines `result`."""
        given, options = self.arguments()
        if isinstance(given, Wavelet):
            turned = "edited.flipped()" if self.reverse else "edited"
            moved = (
                f"edited = hw.Wavelet(edited.amplitudes, edited.dt, edited.t0 + {self._late!r})\n" if self.move else ""
            )
        else:
            turned, moved = "result" if given is self.answer else literal(given), ""
        options = ({} if self.operation == "zero-phase" else {"operation": self.operation}) | options | reading

        def code(source: str) -> str:
            remark = f"# The wavelet is of other data: {self.borrowed_from!r}.\n" if self.borrowed_from else ""
            applying = call("hw.apply", options, source, turned, repr("corrected.sgy"))
            return f"{remark}{moved}{applying}\n"

        if path is None:
            return Script("" if self.borrowed_from else code("traces"))
        return Script(code(repr(path)), code(repr(file_name(path))))
