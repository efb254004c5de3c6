"""The views, put together as one flow."""

from collections.abc import Callable
from functools import partial
from typing import Any

import panel as pn

from ..io.paths import PathLike
from ..io.saved import work
from ..values.estimate import Estimate
from .plumbing.documents import across_cells, is_served
from .plumbing.jobs import has_event_loop
from .plumbing.layout import download, fills, row, with_sidebar, words
from .plumbing.paging import MAIN, going_to, tabs
from .plumbing.view import View
from .plumbing.warming import warm_up
from .state import saving
from .views.apply_view import ApplyView
from .views.compare_view import CompareView
from .views.controls import MethodControls
from .views.convergence_view import ConvergenceView
from .views.estimate_views import PicturesView, SpectraView
from .views.evidence_view import EvidenceView
from .views.mistie_view import MistieView
from .views.scan_view import ScanView
from .views.section_views import HeadersView, SectionView, SpectrumView
from .views.sources import SourceControls
from .views.statistics_view import StatisticsView
from .views.status import StatusView
from .views.tie_view import WellView
from .views.window_controls import WindowControls

_IN_A_NOTEBOOK = "max(620px, 100vh - 160px)"  # what JupyterLab leaves of the window
_MAIN_TABS = ".bk-header{font-size:14px;background:#f4f6f8}.bk-tab{padding:5px 18px!important}"
_SMALL_TABS = ".bk-header{font-size:12px}.bk-tab{padding:1px 12px!important}"
_BRAND = {"font-size": "17px", "font-weight": "700", "color": "#12395b"}
# Over the page, so that an error moves nothing.
_TOAST = {
    "position": "absolute",
    "right": "16px",
    "bottom": "16px",
    "z-index": "100",
    "width": "min(640px, 90%)",
    "background": "white",
    "box-shadow": "0 2px 14px #0006",
}
_ASK_FIRST = "window.onbeforeunload = source.active ? event => event.preventDefault() : null"
# Each tab's pages: the value of `state.page`, and the label where a tab has several.
_TABS = {
    "Data": {"Data": "Section", "Statistics": "Statistics", "Headers": "Headers"},
    "Well": {"Well": ""},
    "Estimate": {"Estimate": "Convergence", "Pictures": "Spectra and pictures", "Compare": "Compare"},
    "Evidence": {"Evidence": "All together", "Scan": "Scan", "Misties": "Misties"},
    "Apply": {"Apply": ""},
}
_WITHIN = {"Code": "Apply"}  # which unfolds it


class Workbench(View):
    """The whole flow, from traces to a corrected SEG-Y and a report. It shows in a notebook, and is servable.

    `traces` is anything that `hw.load` takes, or a `State`; by default a synthetic line.
    The file browsers show only what lies under `root`.
    """

    def __init__(self, traces: Any = None, *, root: PathLike = ".", **params: Any) -> None:
        self._root = root
        if has_event_loop():
            warm_up()
        super().__init__(traces, **params)

    @property
    def result(self) -> Estimate | None:
        """The chosen estimate, which follows a run while it goes. None before the first."""
        state, run = self.state, self.state.on_screen
        if state.result is None and run and run.run and run.steps:
            return run.run.result
        return state.answer if isinstance(state.answer, Estimate) else state.result

    def _build(self) -> Any:
        state = self.state
        self._inner: dict[str, Any] = {}
        self._pages: dict[View, str] = {}
        self._turning = False
        self._tabs = tabs({tab: partial(self._tab, tab) for tab in _TABS}, parts=1, look=_MAIN_TABS, css_classes=[MAIN])
        self._tabs.param.watch(self._clicked, "active")
        self._follow(self._turn, "page")
        status = StatusView(state)
        status.errors.param.update(styles=_TOAST, sizing_mode=None)
        save = download("Save work", "", self._saved, width=96)
        self._follow(lambda: save.param.update(filename=state.file_name(work.SUFFIX)), "title")
        top = row(
            words("hoswidgets", styles=_BRAND, sizing_mode=None, align="center", margin=(0, 14, 0, 10)),
            going_to("Evidence", "Estimate wavelet", state.weigh, color="primary", width=150),
            status.progress,
            save,
            *[self._guard()] if is_served() else [],  # a notebook's kernel outlives a reload
            styles={"flex": "none"},
            margin=(1, 0),
        )
        look = {
            "height": "100vh" if is_served() else _IN_A_NOTEBOOK,
            "flex": "1 1 auto",
            "position": "relative",
            "overflow": "hidden",
            "background": "white",
            "color": "#222",
        }
        return pn.Column(
            top, self._tabs, status.errors, sizing_mode="stretch_both", styles=look, margin=0, css_classes=["workbench"]
        )

    def _saved(self) -> bytes:
        content, self.state.unsaved = saving.saved(self.state), False
        return content

    def _guard(self) -> Any:
        """While there is unsaved work, the browser asks before it leaves the page."""
        guard = self._bind(pn.widgets.Checkbox(visible=False), "unsaved")
        guard.jscallback(value=_ASK_FIRST)
        return guard

    @property
    def _page(self) -> str:
        return _WITHIN.get(self.state.page, self.state.page)

    def _turn(self) -> None:
        tab = next(tab for tab, pages in _TABS.items() if self._page in pages)
        self._turning = True
        try:
            self._tabs.active = list(_TABS).index(tab)
            if tab in self._inner:
                self._inner[tab].active = list(_TABS[tab]).index(self._page)
        finally:
            self._turning = False
        for view, page in self._pages.items():
            view.active = page == self._page

    def _clicked(self, _: Any) -> None:
        tab = list(_TABS)[self._tabs.active]
        page = list(_TABS[tab])[self._inner[tab].active if tab in self._inner else 0]
        if not self._turning and page != self._page:
            across_cells(lambda: self.state.param.update(page=page))

    def _tab(self, tab: str) -> Any:
        if len(_TABS[tab]) == 1:
            return self._content(tab)
        pages: dict[str, Callable[[], Any]] = {
            label: partial(self._content, page) for page, label in _TABS[tab].items()
        }
        self._inner[tab] = tabs(pages, parts=1, look=_SMALL_TABS, css_classes=[f"within-{tab}"])
        self._inner[tab].param.watch(self._clicked, "active")
        return self._inner[tab]

    def _content(self, page: str) -> Any:
        def placed(kind: type[View], **options: Any) -> View:
            self._pages[view := kind(self.state, **options)] = page
            return view

        if page == "Data":
            controls = [kind(self.state, root=self._root) for kind in (SourceControls, WindowControls)]
            layout = with_sidebar(controls, placed(SectionView, below=placed(SpectrumView)))
        elif page == "Estimate":
            layout = placed(ConvergenceView, beside=MethodControls(self.state, compact=True)).__panel__()
        elif page == "Pictures":
            layout = fills(placed(SpectraView), placed(PicturesView))
        elif page in (with_files := {"Well": WellView, "Compare": CompareView, "Misties": MistieView}):
            layout = placed(with_files[page], root=self._root).__panel__()
        elif page == "Evidence":
            layout = placed(EvidenceView, own_button=False).__panel__()
        else:
            kinds = {"Statistics": StatisticsView, "Headers": HeadersView, "Scan": ScanView, "Apply": ApplyView}
            layout = placed(kinds[page]).__panel__()
        layout.styles = layout.styles | {"min-height": "0"}  # the tab gives it its height
        return layout
