"""A start of the user's own: a Ricker wavelet, dragged over the misfit of every phase and frequency."""

from typing import Any

import holoviews as hv
import numpy as np
from bokeh.models import CustomJS, GlyphRenderer

from ... import synthetic
from ...plots.colours import ORANGE
from ...plots.style import BOKEH, frame
from ...statistics.matching import CumulantMatch
from ...values.checks import Array
from ...values.pictures import Surface
from ...values.wavelet import Wavelet
from ...weighing.problem import Problem
from ..plumbing.documents import on_click
from ..plumbing.live import plot_pane

_PHASES = np.linspace(-90, 90, 25)
_FREQUENCIES = np.linspace(0.3, 1.8, 16)  # times the dominant one
_HIGHEST = 0.25  # of the sampling rate, beyond which a Ricker aliases
_SHADES = [f"#{bytes(np.linspace((60, 140, 195), (250, 250, 250), 32).astype(np.uint8)[at]).hex()}" for at in range(32)]
_STILL: dict[str, Any] = {"backend": BOKEH, "default_tools": [], "active_tools": []}
# The handle is the wavelet itself. It follows the pointer in the browser, and Python hears only where it was let go.
_FOLLOW = """
const phase = Math.max(-90, Math.min(90, cb_obj.x)), hertz = Math.max(low, Math.min(high, cb_obj.y))
const turn = phase * Math.PI / 180
const x = times.map(t => phase + t * (low + high) / 2 / hertz)
const y = even.map((e, i) => hertz + e * Math.cos(turn) + odd[i] * Math.sin(turn))
handle.setv({data: {x, y}}, {sync: false})
"""


def ricker_at(phase: float, hertz: float, dt: float) -> Wavelet:
    return synthetic.ricker(hertz, phase=phase, length=4 / hertz, dt=dt)


def misfits_of_rickers(problem: Problem, match: CumulantMatch, dominant: float) -> Surface:
    hertz = _FREQUENCIES * min(dominant, _HIGHEST / problem.dt / _FREQUENCIES[-1])
    rickers = ((ricker_at(phase, each, problem.dt) for phase in _PHASES) for each in hertz)
    values = np.array([[match.misfit(problem.fitted_to_size(each)) for each in row] for row in rickers])
    return Surface("Drag your own start", "Phase (°)", "Frequency (Hz)", _PHASES, hertz, values)


class OwnStart:
    """`starts` is the StartsView whose `landscape` it lies on. Darker is a better fit."""

    def __init__(self, starts: Any) -> None:
        self._state, self._starts, self.pane = starts.state, starts, plot_pane(css_classes=["own-start"])
        self._place: tuple[float, float] | None = None
        starts.param.watch(lambda _: self._draw(), "landscape")

    @property
    def wavelet(self) -> Wavelet | None:
        return ricker_at(*self._place, self._state.traces.dt) if self._place else None

    def _handle(self, data: tuple[float, float], **_: Any) -> Any:
        (phase, hertz), (times, even, odd) = data, self._shape
        heights = hertz + even * np.cos(np.radians(phase)) + odd * np.sin(np.radians(phase))
        curve = hv.Curve((phase + times * np.mean(self._limits) / hertz, heights), *self._axes)
        return curve.opts(color=ORANGE, line_width=2.5, apply_ranges=False, **_STILL)

    def _draw(self) -> None:
        if (surface := self._starts.landscape) is None:
            self.pane.object = self._place = None
            return
        self._limits = low, high = float(surface.y[0]), float(surface.y[-1])
        self._place = 0.0, round((low + high) / 2, 1)
        self._axes = [hv.Dimension("x", label=surface.x_label), hv.Dimension("y", label=surface.y_label)]
        even, odd = (0.2 * (high - low) * synthetic.ricker(1, phase=p, length=2.6, dt=0.05).amplitudes for p in (0, 90))
        self._shape: tuple[Array, Array, Array] = np.linspace(-34, 34, len(even)), even, odd
        self._pipe = hv.streams.Pipe(self._place)
        tap = hv.streams.Tap(rename={"x": "across", "y": "up"})
        tap.add_subscriber(lambda **_: self._dropped(tap.x, tap.y))
        end = hv.streams.PanEnd()
        end.add_subscriber(lambda **_: self._dropped(end.x, end.y))
        image = hv.Image((surface.x, surface.y, surface.values), self._axes, "misfit").opts(
            cmap=_SHADES, cnorm="eq_hist", **_STILL
        )
        look = frame(surface.title, None, self._follow_pointer) | {"toolbar": None, "xticks": [-90, -45, 0, 45, 90]}
        self.pane.object = (image * hv.DynamicMap(self._handle, streams=[self._pipe, tap, end])).opts(
            backend=BOKEH, **look
        )

    def _follow_pointer(self, plot: Any, _: Any) -> None:
        if "pan" not in plot.state.js_event_callbacks:
            handle = [each for each in plot.state.renderers if isinstance(each, GlyphRenderer)][-1].data_source
            shape = dict(zip(("times", "even", "odd"), (each.tolist() for each in self._shape), strict=True))
            given = {"handle": handle, "low": self._limits[0], "high": self._limits[1], **shape}
            plot.state.js_on_event("pan", CustomJS(args=given, code=_FOLLOW))
            plot.state.styles = {"cursor": "grab", "touch-action": "none"}

    def _dropped(self, x: float | None, y: float | None) -> None:
        if x is not None and y is not None:
            self._place = round(float(np.clip(x, -90, 90))), float(f"{np.clip(y, *self._limits):.3g}")
            self._pipe.send(self._place)
            on_click(self._start)

    def _start(self) -> None:
        """In a race against the user's own start, that is the one that moves."""
        if isinstance(self._state.rival, Wavelet):
            self._state.rival = self.wavelet
        else:
            self._state.set_options(initial=self.wavelet)
        self._state.start_again(to_end=False)
