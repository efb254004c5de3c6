"""How the record changes with time: its spectrum, its Q, and the wavelet at a time of the user's choice."""

from html import escape
from typing import Any

from bokeh.models import CustomJS, Span

from ...plots import absorption, sketches, wavelets
from ...plots.absorption_cells import headline_of
from ...plots.patches import NumberBox
from ...run.retiming import record_of
from ...values.estimate import Estimate
from ..plumbing.layout import FIELD, SMALL, fills, words
from ..plumbing.live import LivePlot
from ..plumbing.view import View
from ..state import ANSWERS

# The line on the section and the box find each other in the browser, so that this works in a notebook too.
_TO_BOX = """
const box = [...cb_obj.document.all_models].find(model => model.css_classes?.includes(token))
clearTimeout(cb_obj._pending)
cb_obj._pending = setTimeout(() => { if (box && cb_obj.visible) box.value = Math.round(cb_obj.location) }, 120)
"""
_TO_LINE = """
const token = source.css_classes.at(-1)
for (const line of source.document.all_models)
  if (line.name == token) line.setv({visible: source.value != null, location: source.value ?? 0})
"""


class TimeView(View):
    """Shown only where a result is of the traces on screen. `add_line` is a hook for the section's plot."""

    def _build(self) -> Any:
        self._token = f"time-{id(self)}"
        self._result: Estimate | None = None
        self._time = NumberBox(
            label="Wavelet at the black line (ms)",
            value=None,
            step=100,
            css_classes=["wavelet-time", self._token],
            **FIELD,
        )
        self._time.jscallback(value=_TO_LINE)
        self._loss, self._verdict = (
            words(styles=SMALL | {"flex": "none"}, css_classes=[name]) for name in ("loss", "verdict-at")
        )
        self._spectrum, self._wavelet = LivePlot(3, 150), LivePlot(2, 120)
        self._whole = fills(
            self._loss,
            self._spectrum.pane,
            self._time,
            self._verdict,
            self._wavelet.pane,
            styles={"flex": "0 0 clamp(210px, 28%, 340px)"},
        )
        self._follow(self._choose, *ANSWERS, "traces")
        self._time.param.watch(self._follow_while_active(self._draw, *ANSWERS, "traces"), "value")
        return self._whole

    def add_line(self, plot: Any, _: Any) -> None:
        if not plot.state.select_one({"name": self._token}):
            look = {
                "line_width": 3,
                "line_color": "black",
                "line_dash": "dashed",
                "visible": self._time.value is not None,
            }
            line = Span(
                dimension="width",
                location=self._time.value or 0,
                editable=True,
                name=self._token,
                syncable=False,
                **look,
            )
            line.js_on_change("location", CustomJS(args={"token": self._token}, code=_TO_BOX))
            plot.state.add_layout(line)

    def _choose(self) -> None:
        state = self.state
        found = (each for each in (state.answer, state.combined, state.result) if isinstance(each, Estimate))
        result = next((each for each in found if each.absorption and state.belongs(each)), None)
        if result is not self._result:
            self._result = result
            self._time.value = result and round(result.time * 1e3)
        self._whole.visible = result is not None

    def _draw(self) -> None:
        result = self._result
        if result is None or result.absorption is None or self._time.value is None:
            return
        first, last = record_of(result)
        time = min(max(self._time.value / 1e3, first), last)
        there = result.at(time)
        edge = "" if time == self._time.value / 1e3 else ", the nearest time in the window"
        self._loss.object = f"<b>{escape(headline_of(result.absorption))}.</b>"
        self._verdict.object = escape(
            f"At {time * 1e3:.0f} ms{edge}: {there.wavelet.dominant_frequency:.0f} Hz. {there.verdict}."
        )
        self._spectrum.show(absorption.with_fit(result.absorption, time), result)
        self._wavelet.show(wavelets.drawn(sketches.waveform(there.wavelet, there.wavelet_band, there.phase_resolved)))
