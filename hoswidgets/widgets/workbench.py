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
from .plumbing.layout import download, fills, row, share, with_sidebar, words
from .plumbing.paging import MAIN, going_to, tabs
from .plumbing.view import View
from .plumbing.warming import warm_up
from .state import saving
from .views.apply_view import ApplyView
from .views.compare_view import CompareView
from .views.controls import FamiliesView, MethodControls, RunControls
from .views.estimate_views import CodeView, FitView, PicturesView, WaveletView
from .views.evidence_view import EvidenceView
from .views.scan_view import ScanView
from .views.section_views import HeadersView, SectionView, SpectrumView
from .views.sources import SourceControls
from .views.starts_view import StartsView
from .views.statistics_view import StatisticsView
from .views.status import StatusView
from .views.tie_view import WellView
from .views.verdicts import VerdictView
from .views.window_controls import WindowControls

_IN_A_NOTEBOOK = 780  # pixels of height
_MATCHING = ("inversion", "annealing", "mtm", "nc", "roots")  # the methods that fit a cumulant
_MAIN_TABS = ".bk-header{font-size:14px;background:#f4f6f8}.bk-tab{padding:6px 14px!important}"
_SMALL_TABS = ".bk-tab{padding:2px 10px!important}"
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
        if state.result is None and run and run.run:
            return run.run.result
        return state.answer if isinstance(state.answer, Estimate) else state.result

    def _build(self) -> Any:
        state, rooted = self.state, {"root": self._root}
        self._inner: dict[str, Any] = {}
        self._places: dict[View, tuple[str, int | None]] = {}  # each view's page, and its tab within that page
        pages: dict[str, Callable[[], Any]] = {
            "Data": self._data_page,
            "Statistics": partial(self._placed, "Statistics", None, StatisticsView),
            "Estimate": self._estimate_page,
            "Well": partial(self._placed, "Well", None, WellView, **rooted),
            "Evidence": partial(self._placed, "Evidence", None, EvidenceView),
            "Compare": partial(self._placed, "Compare", None, CompareView, **rooted),
            "Scan": partial(self._placed, "Scan", None, ScanView),
            "Apply": partial(self._placed, "Apply", None, ApplyView),
            "Code": lambda: fills(CodeView(state, chosen=True)),
        }
        names, self._tabs = list(pages), tabs(pages, parts=1, look=_MAIN_TABS, css_classes=[MAIN])
        self._tabs.param.watch(lambda event: across_cells(lambda: state.param.update(page=names[event.new])), "active")
        self._follow(lambda: self._tabs.param.update(active=names.index(state.page)), "page")
        self._follow(self._wake, "page")
        status = StatusView(state)
        status.errors.param.update(styles=_TOAST, sizing_mode=None)
        top = row(
            words("hoswidgets", styles=_BRAND, sizing_mode=None, align="center", margin=(0, 14, 0, 10)),
            going_to("Estimate", "Estimate wavelet", state.run, color="primary", width=150),
            status.progress,
            download("Save work", f"work{work.SUFFIX}", lambda: saving.saved(state), width=96),
            styles={"flex": "none"},
            margin=(3, 0),
        )
        look = {
            "height": "100vh" if is_served() else f"{_IN_A_NOTEBOOK}px",
            "flex": "1 1 auto",
            "position": "relative",
            "overflow": "hidden",
            "background": "white",
            "color": "#222",
        }
        return pn.Column(
            top,
            self._tabs,
            status.errors,
            sizing_mode="stretch_both",
            styles=look,
            margin=0,
            css_classes=["workbench"],
        )

    def _placed(self, page: str, tab: int | None, kind: type[View], **options: Any) -> Any:
        self._places[view := kind(self.state, **options)] = page, tab
        return view

    def _wake(self, *_: Any) -> None:
        for view, (page, tab) in self._places.items():
            view.active = page == self.state.page and (tab is None or tab == self._inner[page].active)

    def _inner_tabs(self, page: str, pages: dict[str, Callable[[], Any]], parts: float) -> Any:
        self._inner[page] = tabs(pages, parts=parts, look=_SMALL_TABS)
        self._inner[page].param.watch(self._wake, "active")
        return self._inner[page]

    def _data_page(self) -> Any:
        pages: dict[str, Callable[[], Any]] = {
            "Section": lambda: fills(self._placed("Data", 0, SectionView), self._placed("Data", 0, SpectrumView)),
            "Headers": partial(self._placed, "Data", 1, HeadersView),
        }
        controls = [kind(self.state, root=self._root) for kind in (SourceControls, WindowControls)]
        return with_sidebar(controls, self._inner_tabs("Data", pages, 1))

    def _estimate_page(self) -> Any:
        state, wavelet = self.state, self._placed("Estimate", None, WaveletView)
        kinds = {
            "Cumulant fit": FitView,
            "Method's pictures": PicturesView,
            "Initializers": StartsView,
            "Show code": CodeView,
        }
        pages: dict[str, Callable[[], Any]] = {
            title: partial(self._placed, "Estimate", index, kind) for index, (title, kind) in enumerate(kinds.items())
        }
        details = self._inner_tabs("Estimate", pages, 2)

        def apportion() -> None:
            """A method that fits a cumulant is watched through it."""
            wavelet.make_room(matching := state.method in _MATCHING)
            details.styles = details.styles | share(3.6 if matching else 2)

        self._follow(apportion, "method")
        controls = [RunControls(state), MethodControls(state), FamiliesView(state)]
        return with_sidebar(controls, VerdictView(state), wavelet, details)
