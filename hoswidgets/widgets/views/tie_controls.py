"""Adjust the tie of the well on screen, and pin its depths to the seismic by hand."""

from dataclasses import replace
from typing import Any

import numpy as np
import panel as pn

from ...plots.patches import NumberBox
from ...plots.tracks import spread, tracks_of
from ...run.estimation import estimate
from ...values.checks import InputError
from ...values.numbering import Lateral
from ...values.tie import Tie
from ...wells import holding
from ...wells.tying import USUAL_STRETCH
from ..plumbing.layout import FIELD, SMALL, TIGHT, button, column, heading, row, words
from ..plumbing.view import View
from ..state import ANSWERS

_AUTOMATIC = {"value": None, "placeholder": "automatic", **FIELD}
_NOTHING = "nothing"
_OWN, _RICKER, _STATISTICAL = "The well's", "Ricker", "Statistical"
_ON_THE_SEISMIC = ("Well's", "Neighbours", "Residual")


class TieControls(View):
    """`beside_angle` shares the angle's row."""

    def __init__(self, state: Any, beside_angle: Any, **params: Any) -> None:
        self._beside, self._showing = beside_angle, False
        super().__init__(state, **params)

    def _build(self) -> Any:
        number = NumberBox
        self._ends = [number(label=label, step=50, **_AUTOMATIC) for label in ("Tie from (ms)", "Tie to (ms)")]
        self._place = pn.widgets.IntInput(**_AUTOMATIC)
        self._search = pn.widgets.IntInput(label="Nearby traces", start=0, end=200, **FIELD)
        self._shift = number(label="Shift (ms)", format="0.0", step=1, css_classes=["tie-shift"], **FIELD)
        self._reach = number(label="Give or take (ms)", start=0, step=5, **_AUTOMATIC)
        self._angle = number(label="Angle (°)", start=0, end=89, step=5, **FIELD)
        self._stretch = pn.widgets.IntSlider(label="Stretch (%)", start=0, end=20, **FIELD)
        self._wavelet = pn.widgets.Select(label="Wavelet", css_classes=["tie-wavelet"], **FIELD)
        changes: dict[Any, Any] = {
            self._wavelet: self._held,
            **dict.fromkeys(self._ends, self._window),
            self._place: self._where,
            self._search: lambda: {"search": self._search.value or None},
            # A shift that is typed is meant, so nothing may move it.
            self._shift: lambda: {"shift": (self._shift.value or 0) / 1e3, "max_shift": 0, "stretch": 0},
            self._reach: self._freedom,
            self._angle: lambda: {"angle": self._angle.value or None},
            self._stretch: lambda: {"stretch": self._stretch.value / 100},
        }
        for widget, change in changes.items():
            widget.param.watch(lambda _, change=change: self._adjust(change), "value")
        self._follow(self._sync, "wells", "well", "tie_options", "traces", *ANSWERS)
        return column(
            heading("Tie"),
            row(*self._ends),
            row(self._place, self._search),
            row(self._shift, self._reach),
            row(self._angle, self._beside),
            row(self._wavelet, self._stretch),
        )

    def _sync(self) -> None:
        state, lateral = self.state, Lateral.of(self.state.traces)
        options, tie = state.tie_options.get(state.well, {}), state.ties.get(state.well)
        at = lateral.at(options["trace"]) if "trace" in options else options.get(lateral.label.lower())
        found: Any = (
            np.flatnonzero(state.traces.headers["trace"] == tie.window["rows"][0]) if isinstance(tie, Tie) else []
        )
        held = options.get("max_shift") == 0 == options.get("stretch") and not options.get("pins")
        shift = tie.shift if isinstance(tie, Tie) and not held else options.get("shift", 0)
        self._showing = True
        try:
            held_one = [options["wavelet"].name] if "wavelet" in options else []
            offered = [_OWN, _RICKER, _STATISTICAL, *(each for each in state.choices if each != f"Tie of {state.well}")]
            self._wavelet.param.update(options=list(dict.fromkeys(offered + held_one)), value=[*held_one, _OWN][0])
            for box, end in zip(self._ends, options.get("time", (None, None)), strict=True):
                box.value = None if end is None else round(end * 1e3, 6)
            self._place.param.update(
                label=f"At {lateral.word}",
                value=None if at is None else round(at),
                placeholder=f"{lateral.at(found[0]):.0f}, found" if len(found) else "automatic",
            )
            self._search.value, self._angle.value = options.get("search", 0), options.get("angle", 0)
            self._shift.value = round(shift * 1e3, 1)
            self._reach.value = round(options["max_shift"] * 1e3, 6) if "max_shift" in options else None
            self._stretch.value = round(options.get("stretch", USUAL_STRETCH) * 100)
            self._shift.disabled = self._reach.disabled = self._stretch.disabled = bool(options.get("pins"))
        finally:
            self._showing = False

    def _adjust(self, change: Any) -> None:
        if not self._showing and self.state.well in self.state.wells:
            with self._reporting():
                self.state.set_tie_options(**change())

    def _held(self) -> dict[str, Any]:
        """As it is now: a later run does not change a tie."""
        state, label = self.state, self._wavelet.value
        tie = state.ties.get(state.well)
        if label == _OWN:
            return {"wavelet": None}
        if not isinstance(tie, Tie):
            raise InputError("Place the well first, so that its window is known.")
        if label in state.choices:
            wavelet = holding.chosen(state.choices[label], tie.time, tie.evidence.phase)
        else:
            wavelet = estimate(tie.seismic, "zero-phase").wavelet
        if label == _RICKER:  # whose mean frequency is 6% above its peak
            wavelet = holding.ricker_for(round(wavelet.dominant_frequency / 1.06), wavelet.dt)
        return {"wavelet": replace(wavelet, name=label)}

    def _window(self) -> dict[str, Any]:
        ends = tuple(None if box.value is None else box.value / 1e3 for box in self._ends)
        return {"time": None if ends == (None, None) else ends}

    def _freedom(self) -> dict[str, Any]:
        if self._reach.value is None:
            return {"shift": None, "max_shift": None, "stretch": None}
        return {"shift": (self._shift.value or 0) / 1e3, "max_shift": self._reach.value / 1e3}

    def _where(self) -> dict[str, Any]:
        traces, where = self.state.traces, dict[str, Any](trace=None, inline=None, crossline=None)
        if self._place.value is None:
            return where
        lateral = Lateral.of(traces)
        if not 0 <= (index := round(lateral.row_at(self._place.value))) < len(traces):
            last = lateral.at(len(traces) - 1)
            raise InputError(
                f"There is no {lateral.word} {self._place.value}. Choose {lateral.first:.0f} to {last:.0f}."
            )
        if self.state.is_cube:
            return where | {name: int(traces.headers[name][index]) for name in ("inline", "crossline")}
        return where | {"trace": index}


class PinControls(View):
    """A pin takes two clicks on the tie's picture, or a top and a typed time."""

    def _build(self) -> Any:
        self._what = pn.widgets.Select(label="Pin", css_classes=["pin-what"], **FIELD)
        self._time = NumberBox(label="To time (ms)", value=None, step=2, **FIELD)
        self._undo = button("Undo pin", self._take_back, **TIGHT)
        self._tops: Any = None
        self._follow(self._sync, "wells", "well", "tie_options")
        how = "<b>To pin,</b> click a top or the synthetic, and then its place on the seismic. Or choose here:"
        return column(
            words(how, styles=SMALL),
            row(self._what, self._time),
            row(button("Pin it", self._pin, **TIGHT), self._undo, margin=(0, 4)),
        )

    @property
    def _pins(self) -> tuple[Any, ...]:
        return tuple(self.state.tie_options.get(self.state.well, {}).get("pins", ()))

    def _sync(self) -> None:
        well = self.state.wells.get(self.state.well)
        self._undo.disabled = not self._pins
        if well is not self._tops:
            self._tops, self._time.value = well, None
            self._offer({})

    def _offer(self, event: dict[str, float]) -> None:
        well = self._tops
        logged = well.depth[np.isfinite(well.velocity)][[0, -1]] if well else (0, 0)
        tops = {
            f"{top.name}, {top.depth:.0f} m": top.depth
            for top in (well.tops if well else ())
            if logged[0] <= top.depth <= logged[1]
        }
        options = {"nothing yet": _NOTHING} | event | tops
        self._what.param.update(options=options, value=next(iter(event.values()), _NOTHING))

    def clicked(self, x: float | None, y: float | None) -> None:
        tie = self.state.ties.get(self.state.well)
        if x is None or y is None or not isinstance(tie, Tie):
            return
        tracks, (depths, times) = tracks_of(tie), tie.time_depth
        if tracks.under(x) in _ON_THE_SEISMIC:
            self._time.value = round(y, 1)
            if self._what.value != _NOTHING:
                self._pin()
        elif tracks.under(x) == "Tops":
            own = np.array([time for _, time in tie.logs.tops])
            depth = np.interp(own[np.abs(spread(1e3 * own, tracks.limits) - y).argmin()], times, depths)
            offered = [each for each in self._what.values if each != _NOTHING]
            self._what.value = min(offered, key=lambda each: abs(each - depth), default=_NOTHING)
        else:
            depth = round(float(np.interp(y / 1e3, times, depths)), 1)
            self._offer({f"{depth:.0f} m": depth})

    def _pin(self) -> None:
        with self._reporting():
            if self._what.value == _NOTHING or self._time.value is None:
                raise InputError("A pin needs a top or an event, and a time. Choose both.")
            self.state.set_tie_options(pins=(*self._pins, (self._what.value, self._time.value / 1e3)))
            self._offer({})

    def _take_back(self) -> None:
        self.state.set_tie_options(pins=self._pins[:-1] or None)
