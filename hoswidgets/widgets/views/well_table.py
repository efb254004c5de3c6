"""A row for each well, with its files and how it ties, beside a map."""

from contextlib import suppress
from functools import partial
from html import escape
from pathlib import Path
from typing import Any

import numpy as np
import panel as pn

from ...io.wells.grouping import LOGS
from ...plots import wells
from ...plots.colours import BLUE, ORANGE
from ...statistics.coherence import spread_indices
from ...values.checks import Array, InputError
from ...values.place import metres_from
from ...values.tie import Tie
from ...wells.mapping import around_wellhead
from ..plumbing.layout import button, column, fills, fold, row, share, words
from ..plumbing.live import LivePlot
from ..plumbing.view import View
from .well_files import ROLES, WellFiles, paths_in

_NONE, _ARRAYS = "—", "(given as arrays)"
_COMPACT = {
    "margin": (1, 2),
    "stylesheets": [".bk-input,.bk-btn{height:24px;min-height:0;padding:0 4px;font-size:12px}"],
}
_TEXT = {"font-size": "12px", "white-space": "nowrap", "overflow": "hidden"}
_WIDTHS = {"Use": 18, "Well": 80, "Tie": 140}  # pixels; the files share the rest
_MOST_MAPPED = 600  # traces


class _Row:
    """Kept for as long as its well is, so that a click on it is never lost to a redraw."""

    def __init__(self, name: str, files: WellFiles) -> None:
        self._name, self._files, self._state, self._showing = name, files, files.state, False
        self._use = pn.widgets.Checkbox(width=_WIDTHS["Use"], margin=(5, 2, 0, 2), css_classes=["use-well"])
        self._open = button(name, lambda: self._state.param.update(well=name), width=_WIDTHS["Well"], **_COMPACT)
        self._menus = {
            role: pn.widgets.Select(sizing_mode="stretch_width", styles=share(), css_classes=[role], **_COMPACT)
            for role in ROLES.values()
        }
        self._paths: dict[str, dict[str, str | None]] = {}
        self._result = words(width=_WIDTHS["Tie"], sizing_mode=None, margin=(4, 2, 0, 6), styles=_TEXT)
        self._use.param.watch(self._switched, "value")
        for role, menu in self._menus.items():
            menu.param.watch(partial(self._chosen, role), "value")
        self.brief = row(self._use, self._open, self._result, css_classes=["well-row"], styles={"flex": "none"})
        label = words(escape(name), width=_WIDTHS["Well"], margin=(4, 2, 0, 2), styles=_TEXT)
        self.files = row(label, *self._menus.values(), css_classes=["well-menus"], styles={"flex": "none"})

    def show(self, offered: list[str]) -> None:
        state, given, self._showing = self._state, self._state.files_of(self._name), True
        try:
            self._use.value = self._name not in state.left_out
            self._open.param.update(color="primary" if state.well == self._name else "default", variant="outline")
            for role, menu in self._menus.items():
                own = paths_in(given, role)
                label = " + ".join(_label(path, offered) for path in own) or self._stand_in(role, given)
                others = {_label(path, offered): path for path in offered}
                # The menu holds labels alone. Panel loses track of a value whose label changes, and of an empty one.
                self._paths[role] = {label: None} | ({_NONE: None} if own and role != LOGS else {}) | others
                menu.param.update(options=list(self._paths[role]), value=label)
            self._result.object = self._in_words()
        finally:
            self._showing = False

    def _stand_in(self, role: str, given: dict[str, Any]) -> str:
        if role != LOGS and not getattr(self._state.wells.get(self._name), role, None):
            return _NONE
        return "(from the other files)" if LOGS in given else _ARRAYS

    def _in_words(self) -> str:
        tie = self._state.ties.get(self._name)
        if not isinstance(tie, Tie):
            said = (
                "cannot be read" if self._name in self._state.well_faults else "cannot be tied" if tie else "working…"
            )
            return f'<span style="color:{ORANGE}">{said}</span>'
        said = f"{round(tie.phase):+d}° ± {tie.phase_margin:.0f}°" if tie.ties else "no tie"
        said += ", edited" if tie.edited else f", r = {tie.correlation:.2f}"
        return f'<span style="color:{BLUE if tie.phase_resolved else ORANGE}">{escape(said)}</span>'

    def _switched(self, event: Any) -> None:
        if not self._showing:
            others = [name for name in self._state.left_out if name != self._name]
            self._state.left_out = others if event.new else [*others, self._name]

    def _chosen(self, role: str, event: Any) -> None:
        if not self._showing:
            self._files.read(self._name, **{role: self._paths[role][event.new]})


def _label(path: str, among: list[str]) -> str:
    """With its folder, where another has the same name."""
    file = Path(path)
    return file.name if sum(Path(each).name == file.name for each in among) < 2 else f"{file.parent.name}/{file.name}"


class WellTable(View):
    """Each well's files beside a map, which start folded. `listing` is for a sidebar: the wells, and how they tie."""

    def __init__(self, files: WellFiles, **params: Any) -> None:
        self._files, self._rows = files, dict[str, _Row]()
        super().__init__(files.state, **params)

    def _build(self) -> Any:
        bold = _TEXT | {"font-weight": "700"}
        titles = [
            words(title, width=_WIDTHS[title], sizing_mode=None, margin=(0, 2), styles=bold)
            if title in _WIDTHS
            else words(title, margin=(0, 2), styles=bold | share())
            for title in ("Well", *ROLES)
        ]
        self._body, self._map = column(css_classes=["well-table"]), LivePlot(least=0, css_classes=["well-map"])
        self._map.pane.styles = {"flex": "none", "width": "200px", "height": "auto", "contain": "size"}
        self._table = column(row(*titles, styles={"flex": "none"}), self._body, margin=(2, 4, 0, 4))
        self._table.styles = share() | {"max-height": "160px", "overflow-y": "auto"}
        self._whole = fills(self._table, self._map.pane, across=True, styles={"flex": "none", "height": "160px"})
        folded_away = fills(self._whole, styles={"flex": "none", "height": "auto"})
        self._briefs = column(margin=(4, 4, 0, 4))
        self.listing = column(self._briefs, fold("Their files, and a map", folded_away))
        self._follow(self._sync, "wells", "well", "ties", "left_out", "well_files", "well_faults", "traces")
        self._follow_while_active(self._draw_map, "wells", "well", "traces")
        return folded_away

    def _sync(self) -> None:
        state, names = self.state, self.state.well_names
        own = (path for name in names for role in ROLES.values() for path in paths_in(state.files_of(name), role))
        offered = list(dict.fromkeys([*self._files.offered, *own]))
        if names != list(self._rows):
            self._rows = {name: self._rows.get(name) or _Row(name, self._files) for name in names}
            self._body.objects = [each.files for each in self._rows.values()]
            self._briefs.objects = [each.brief for each in self._rows.values()]
        for each in self._rows.values():
            each.show(offered)
        self.listing.visible = self._whole.visible = bool(names)
        self._map.pane.visible = self._heads() is not None

    def _heads(self) -> tuple[Array, dict[str, Array]] | None:
        """Some traces and the wellheads, in kilometres from the first trace."""
        file, heads = self.state.file, {}
        if not self.state.wells or not {"x", "y"} <= file.headers.keys():
            return None
        rows = spread_indices(file.shape[0], _MOST_MAPPED)
        points = np.column_stack([file.headers[axis][rows] for axis in "xy"]).astype(float)
        traces = metres_from(points[0], points, file.map_unit or "m")
        for name, well in self.state.wells.items():
            if well.location or well.geographic:
                with suppress(InputError):  # its tie says why
                    traces = around_wellhead(points, file.map_unit, well.place, 0)[0]
                    heads[name], traces = -traces[0] / 1e3, traces - traces[0]
        return (traces / 1e3, heads) if heads else None

    def _draw_map(self) -> None:
        if found := self._heads():
            self._map.show(wells.plan(*found, self.state.well), (self.state.file, tuple(found[1])))
