"""Set the window by typing, from a horizon, or through the lines of a cube."""

from html import escape
from pathlib import Path
from typing import Any

import numpy as np
import panel as pn

from ...io.options import HORIZON
from ...io.paths import PathLike
from ...io.tables.horizons import load_horizon
from ...values.checks import InputError
from ...values.numbering import Lateral
from ..plumbing.choosing import Chooser
from ..plumbing.fields import Fields
from ..plumbing.layout import FIELD, SMALL, button, column, folded, heading, row, words
from ..plumbing.view import View

_AROUND = (-0.3, 0.3)  # seconds from a horizon
_OPTIONS = "Horizon options"


class WindowControls(View):
    """The window by typing or from a horizon, and the lines of a cube. Horizons are sought under `root`."""

    def __init__(self, state: Any = None, *, root: PathLike = ".", **params: Any) -> None:
        self._root = root
        self._picks: Path | None = None
        super().__init__(state, **params)

    def _build(self) -> Any:
        self._chooser = Chooser(self.state, self._root, None, "horizon", self._read)
        self._reading, self._notes = Fields(HORIZON), words(styles=SMALL, css_classes=["assumed"])
        self._follow(self._describe, "traces", "horizon")
        hanging = [self._chooser.listing, button("Hang the window", self._hang), self._chooser.dropper]
        return column(
            self._notes,
            heading("Window"),
            self._cube(),
            self._pair("time", pn.widgets.FloatInput, lambda: (("From (ms)", "To (ms)"), 0, 1e3)),
            self._pair("trace_range", pn.widgets.IntInput, self._lateral),
            button("Whole line", self._whole_line),
            folded("Hang on a horizon", *hanging, folded(_OPTIONS, *self._reading.widgets.values())),
        )

    def _describe(self) -> None:
        guesses = " ".join(
            [self.state.facts.get("Assumed", ""), *(self.state.horizon.notes if self.state.horizon else ())]
        ).strip()
        self._notes.param.update(object=f"<b>Assumed:</b> {escape(guesses)}", visible=bool(guesses))

    def _cube(self) -> Any:
        state = self.state
        way = self._bind(
            pn.widgets.RadioButtonGroup(options={"Inline": "inline", "Crossline": "crossline"}, **FIELD), "direction"
        )
        lines = {
            n: pn.widgets.Select.from_param(state.param[n], label=n.title(), description=None, **FIELD)
            for n in ("inline", "crossline")
        }
        span = self._bind(pn.widgets.IntInput(label="Lines each side", start=0, end=50, **FIELD), "span")
        controls = column(way, row(*lines.values(), span))

        def refresh() -> None:
            controls.visible = state.is_cube
            for name, widget in lines.items():
                widget.visible = name == state.direction

        self._follow(refresh, "traces", "direction")
        return controls

    def _lateral(self) -> tuple[tuple[str, str], float, float]:
        lateral = Lateral.of(self.state.traces)
        name = lateral.label if lateral.label.isupper() else lateral.label.lower()
        return (f"First {name}", f"Last {name}"), lateral.first, lateral.step

    def _pair(self, name: str, kind: Any, scale: Any) -> Any:
        """Boxes for both ends of a range. `scale` gives their labels, and the offset and factor that they show."""
        boxes, whole = (
            [kind(step=10 if kind is pn.widgets.IntInput else 100, **FIELD) for _ in range(2)],
            kind is pn.widgets.IntInput,
        )

        def ends() -> list[Any]:
            return [round(scale()[1] + scale()[2] * end, None if whole else 6) for end in getattr(self.state, name)]

        def refresh() -> None:
            for box, label, value in zip(boxes, scale()[0], ends(), strict=True):
                box.param.update(label=label, value=value)

        def typed(index: int, value: float | None) -> None:
            pair = ends()
            if value is not None and value != pair[index]:
                pair[index] = value
                # Typing one end past the other pushes that one along, since both cannot be typed at once.
                pair[1 - index] = (
                    pair[1 - index] if pair[0] <= pair[1] else value + (1 - 2 * index) * np.ptp(ends()).item()
                )
                values = [(end - scale()[1]) / scale()[2] for end in pair]
                self.state.param.update(error="", **{name: tuple(map(round, values) if whole else values)})

        self._follow(refresh, name, "traces")
        for index, box in enumerate(boxes):
            box.param.watch(lambda event, index=index: typed(index, event.new), "value")
        return row(*boxes)

    def _whole_line(self) -> None:
        traces = self.state.traces
        time = traces.t0, round(float(traces.times[-1]), 9)
        self.state.param.update(time=time, trace_range=(0, len(traces) - 1), horizon=None, error="")

    def _hang(self) -> None:
        with self._reporting():
            if path := self._chooser.chosen():
                self._read(path)

    def _read(self, path: Path) -> None:
        if self._picks and path != self._picks:
            self._reading.show({})
        self._picks, traces, options, self.state.error = path, self.state.traces, self._reading.values, ""

        def work(_: Any) -> Any:
            try:
                horizon = load_horizon(path, **options)
            except InputError as error:
                raise InputError(self._reading.advice(error, _OPTIONS)) from error
            picks = horizon.times_at(traces.headers)
            # A horizon near an end of the traces gets a window that still fits them.
            room = (
                (traces.t0 - np.nanmin(picks), traces.times[-1] - np.nanmax(picks))
                if np.isfinite(picks).any()
                else _AROUND
            )
            around = (
                round(float(max(_AROUND[0], min(room[0] + traces.dt, 0))), 3),
                round(float(min(_AROUND[1], max(room[1] - traces.dt, 0))), 3),
            )
            traces.select(time=around, horizon=horizon)
            return {"horizon": horizon, "time": around}

        self.state.jobs.start("horizon", "Reading the horizon", work, lambda found: self.state.param.update(**found))
