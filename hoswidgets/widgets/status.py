"""What is being worked on, and what went wrong."""

from html import escape
from typing import Any

import panel as pn

from ..plots.cards import notice
from .documents import across_cells
from .view import View, button, column, words


class StatusView(View):
    """Progress of background work, with a button to cancel it, and the latest error."""

    def _build(self) -> Any:
        self._label = words(styles={"white-space": "nowrap", "overflow": "hidden"}, align="center")
        self._bar = pn.indicators.Progress(width=160, max=100, align="center", margin=(0, 6))
        self._cancel = button("Cancel", self._cancel_all, width=80)
        self._message = words(css_classes=["error-message"])
        dismiss = button("Dismiss", lambda: self.state.param.update(error=""), width=80, align="center")
        self.errors = pn.Row(self._message, dismiss, sizing_mode="stretch_width")
        self.progress = pn.Row(self._label, self._bar, self._cancel, sizing_mode="stretch_width", height=38)
        self.state.jobs.param.watch(lambda _: across_cells(self._show_progress), "busy")
        self._follow(self._show_progress, "title", "traces")
        self._follow(self._show_error, "error")
        return column(self.progress, self.errors)

    def _cancel_all(self) -> None:
        self.state.jobs.cancel(*self.state.jobs.busy.keys() - {"estimate"})
        if self.state.mode == "running":
            self.state.stop()

    def _show_progress(self) -> None:
        busy, traces = list(self.state.jobs.busy.values()), self.state.traces
        size = f"{len(traces)} traces, {traces.data.shape[1]} samples at {traces.dt * 1e3:g} ms"
        about = f"<b>{escape(self.state.title)}</b>: {size}"
        self._label.object = about + (f" &nbsp; <i>{busy[-1][0]}…</i>" if busy else "")
        share = busy[-1][1] if busy else None
        self._bar.param.update(visible=bool(busy), value=-1 if share is None else int(100 * share))
        self._cancel.visible = bool(busy)

    def _show_error(self) -> None:
        self._message.object = notice("That did not work", [self.state.error], "#B00020")
        self.errors.visible = bool(self.state.error)
