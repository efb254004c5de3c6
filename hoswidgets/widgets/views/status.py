"""What is being worked on, and what went wrong."""

from html import escape
from typing import Any

import panel as pn

from ...plots.cards import notice
from ..plumbing.documents import across_cells
from ..plumbing.layout import button, column, row, share, words
from ..plumbing.view import View

_ONE_LINE = ":host>div{white-space:nowrap;overflow:hidden;text-overflow:ellipsis}"


class StatusView(View):
    """Progress of background work, with a button to cancel it, and the latest error."""

    def _build(self) -> Any:
        self._label = words(styles=share() | {"overflow": "hidden"}, stylesheets=[_ONE_LINE], align="center")
        self._bar = pn.indicators.Progress(width=110, max=100, height=14, align="center", margin=(0, 6))
        self._cancel = button("Cancel", self._cancel_all, width=72)
        self._message = words(css_classes=["error-message"], styles=share(), margin=0)
        dismiss = button("Dismiss", lambda: self.state.param.update(error=""), width=80, align="center")
        self.errors = row(self._message, dismiss)
        self.progress = row(self._label, self._bar, self._cancel, height=38, styles=share())
        self.state.jobs.param.watch(lambda _: across_cells(self._show_progress), "busy")
        self._follow(self._show_progress, "title", "traces")
        self._follow(self._show_error, "error")
        return column(row(self.progress), self.errors)

    def _cancel_all(self) -> None:
        self.state.jobs.cancel(*self.state.jobs.busy.keys() - {"estimate"})
        if self.state.mode == "running":
            self.state.stop()

    def _show_progress(self) -> None:
        busy, traces = list(self.state.jobs.busy.values()), self.state.traces
        count = self.state.file.shape[0]
        size = f"{count} trace{'s' if count > 1 else ''}, {traces.data.shape[1]} samples at {traces.dt * 1e3:g} ms"
        size += ", a gather" * self.state.is_gather
        if count != len(traces):
            size += f"; showing {self.state.line_name.lower() or len(traces)}"
        about = f"<b>{escape(self.state.title)}</b>: {size}"
        self._label.object = about + (f" &nbsp; <i>{busy[-1][0]}…</i>" if busy else "")
        done = busy[-1][1] if busy else None
        self._bar.param.update(visible=bool(busy), value=-1 if done is None else int(100 * done))
        self._cancel.visible = bool(busy)

    def _show_error(self) -> None:
        self._message.object = notice("That did not work", [self.state.error], "#B00020")
        self.errors.visible = bool(self.state.error)
