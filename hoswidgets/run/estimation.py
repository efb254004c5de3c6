"""Run a method, all at once or a step at a time."""

from dataclasses import asdict, replace
from functools import partial
from typing import Any

import numpy as np
from scipy import fft

from ..blind.prior import PriorSetting
from ..conditioning.cleaning import Conditioning
from ..methods.declaration import Method
from ..methods.registry import ALL_METHODS, EVENTS, arguments
from ..statistics import fourier
from ..statistics.threads import one_blas_thread
from ..values import checks
from ..values.estimate import Estimate, Step
from ..values.traces import Traces
from ..values.wavelet import Wavelet
from ..weighing.verdict import Claim, assess
from .events import EventRun
from .fitting import CumulantFit
from .preparation import Prepared, prepare, window_of
from .stepping import Stepping


def method_named(name: str) -> Method:
    return ALL_METHODS[checks.choice("method", name, ALL_METHODS)]


class Run(Stepping):
    """A run of a blind method."""

    @one_blas_thread
    def __init__(self, prepared: Prepared, method: Method, options: dict[str, Any]) -> None:
        # An estimate may start another one.
        options = {name: v.wavelet if isinstance(v, Estimate) else v for name, v in options.items()}
        self._prepared, self._method, self._settings = prepared, method, method.settings(options)
        steps = method.steps(prepared.problem, **arguments(method, self._settings))
        super().__init__(prepared.traces, steps, CumulantFit(prepared.problem, self._settings))

    @checks.within_memory("This method")
    def _advance(self) -> Step | None:
        return super()._advance()

    def from_start(self, initial: str | Wavelet) -> "Run":
        """A new run of the inversion on the same cumulant."""
        return Run(self._prepared, self._method, self._settings | {"initial": initial})

    def _presented(self, wavelet: Wavelet) -> Wavelet:
        """The wavelet at the traces' own rate, corrected for colour, in the standard position."""
        prepared, shape = self._prepared, self._prepared.problem.shape
        if prepared.factor > 1 or shape.blue_slope:
            size = fourier.padded_size(prepared.size)
            spectrum = fft.rfft(wavelet.amplitudes, size) * shape.colour(2 * fft.rfftfreq(size))
            fine = np.pad(spectrum, (0, size // 2 * (prepared.factor - 1)))
            wavelet = Wavelet(fourier.strongest_stretch(fine, prepared.size), prepared.traces.dt)
        return replace(wavelet, name=self._method.name, source=prepared.traces.source.path).standardised()

    @property
    @one_blas_thread
    def result(self) -> Estimate:
        prepared, step, traces = self._prepared, self._last_taken(), self.traces
        wavelet, details = self._presented(step.wavelet), dict(step.details)
        # A method may know its phase more exactly than its truncated wavelet shows.
        phase = details.pop("phase", wavelet.phase)
        blue_slope = prepared.problem.shape.blue_slope
        blue = (
            (f"Took {blue_slope:.1f} dB per octave out of the spectrum, as the colour of real beds.",)
            if blue_slope
            else ()
        )
        if not self.finished:
            details["stopped_after"] = len(self._taken)
        claim = Claim(
            wavelet=wavelet,
            phase=phase,
            order=self._settings.get("order", 4),
            refined=details.pop("refined", False),
            noise_share=details.pop("noise_share", None),
            power_kept=prepared.power_kept if prepared.factor > 1 else 1.0,
            turning=details.pop("turning", None),
            fixed_length=not prepared.chose_length,
            about_input=prepared.about_input,
            longer=prepared.longer,
        )
        length = prepared.size * traces.dt
        chosen = f" Chose a length of {length * 1e3:.0f} ms from the spectrum." if prepared.chose_length else ""
        common = {
            "length": None if prepared.chose_length else length,
            "seed": prepared.problem.seed,
            "conditioning": asdict(prepared.steps),
            "prior": prepared.prior,
            **prepared.problem.assumed.stated,
        }
        return Estimate(
            wavelet=wavelet,
            phase=phase,
            method=self._method.name,
            options=common | self._settings,
            source=traces.source,
            window=window_of(traces)
            | {"at": prepared.problem.time, "used": prepared.problem.times_used, "longer": prepared.longer},
            summary=step.summary + chosen,
            conditioning=(*prepared.notes, *blue),
            misfits=tuple(float(each.misfit) for each in self._taken if each.misfit is not None),
            details=details,
            pictures=step.pictures,
            _assess=partial(assess, prepared.problem, claim),
        )


def iterate(
    traces: Traces,
    method: str = "auto",
    *,
    length: float | None = None,
    seed: int = 0,
    conditioning: Conditioning | bool = True,
    blue_slope: float | None = None,
    prior: PriorSetting = True,
    q: float | None = None,
    dispersed: bool | None = None,
    family: str | None = None,
    **options: Any,
) -> Run | EventRun:
    """Start an estimate that advances one step at a time. The arguments are those of `estimate`.

    The run and its steps show themselves in a notebook. `hw.plot(run)` follows it as it goes.

    >>> from hoswidgets import synthetic
    >>> run = iterate(synthetic.line()[0], "inversion", length=0.16)
    >>> next(run).misfit > next(run).misfit
    True
    """
    chosen = method_named(method)
    stated: dict[str, Any] = {
        "prior": prior,
        "blue_slope": blue_slope,
        "q": q,
        "dispersed": dispersed,
        "family": family,
    }
    run: Run | EventRun
    if method in EVENTS:
        run = EventRun(traces, chosen, options, length)
    else:
        run = Run(prepare(traces, length, conditioning, seed, decimate=chosen.decimates, **stated), chosen, options)
    run.asked = stated | {"method": method, "options": options, "length": length, "seed": seed}
    run.asked["conditioning"] = conditioning
    return run


def estimate(
    traces: Traces,
    method: str = "auto",
    *,
    length: float | None = None,
    seed: int = 0,
    conditioning: Conditioning | bool = True,
    blue_slope: float | None = None,
    prior: PriorSetting = True,
    q: float | None = None,
    dispersed: bool | None = None,
    family: str | None = None,
    **options: Any,
) -> Estimate:
    """Estimate the wavelet of a record or a window, phase included.

    The result speaks for `result.time`, the middle of the reflections, and `result.at` gives any other time.

    No blind method knows time shift, scale or polarity. The wavelet has its envelope peak at time zero,
    unit peak, and the polarity nearest to zero phase. "seafloor" and "reflector" find the true polarity;
    they take the traces as they are, and use only `length` of the keywords below.

    Parameters
    ----------
    method
        A name from docs/methods.md, which also lists each method's `options`.
    length
        The wavelet's length in seconds, giving round(length / dt) samples. By default, from the spectrum.
    seed
        Seeds all that is random, the uncertainty included.
    conditioning
        False to use the traces as they are, or a `Conditioning` to choose the steps.
    blue_slope
        The rise of the reflectivity's spectrum in dB per octave, to be taken out of the wavelet. By default,
        that of the prior's logs where the traces look like real beds. 0 takes none out.
    prior
        The geological prior: True for the one that is shipped, False for none, or the path of your own.
    q, dispersed
        What you know of absorption. By default Q is measured; `math.inf` means one fixed wavelet. `dispersed` is False
        if processing has undone the turn of phase that goes with the loss, and True if not. By default, either.
    family
        The kind of phase spectrum, if you know it, such as "constant phase" or "minimum phase": a key of
        `result.families`. The rotation is still measured.

    Examples
    --------
    >>> from hoswidgets import synthetic
    >>> traces, truth = synthetic.line()
    >>> result = estimate(traces)
    >>> result.phase_resolved and result.wavelet.similarity(truth) > 0.99
    True
    """
    run = iterate(
        traces,
        method,
        length=length,
        seed=seed,
        conditioning=conditioning,
        blue_slope=blue_slope,
        prior=prior,
        q=q,
        dispersed=dispersed,
        family=family,
        **options,
    )
    return run.finish()
