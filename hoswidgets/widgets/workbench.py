"""The views, put together as one flow."""

from typing import Any

import panel as pn

from ..io.paths import PathLike
from ..io.saved import work
from ..values.estimate import Estimate
from .plumbing.documents import is_served
from .plumbing.layout import button, download, fills, row, tabs, with_sidebar, words
from .plumbing.view import View
from .state import saving
from .views.apply_view import ApplyView
from .views.compare_views import CompareView, ScanView
from .views.controls import MethodControls, RunControls
from .views.estimate_views import CodeView, FitView, PicturesView, StartsView, WaveletView
from .views.evidence_view import EvidenceView
from .views.section_views import HeadersView, SectionView, SpectrumView
from .views.sources import SourceControls
from .views.statistics_view import StatisticsView
from .views.status import StatusView
from .views.verdicts import VerdictView
from .views.well_views import WellView
from .views.window_controls import WindowControls

_IN_A_NOTEBOOK = 780  # pixels of height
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
        hidden: dict[str, Any] = {"active": False}
        section, spectrum, headers, wavelet = (
            SectionView(state),
            SpectrumView(state),
            HeadersView(state, **hidden),
            WaveletView(state, **hidden),
        )
        details = {
            "Cumulant fit": FitView(state, **hidden),
            "Method's pictures": PicturesView(state, **hidden),
            "Initializers": StartsView(state, **hidden),
            "Show code": CodeView(state),
        }
        inner = {
            "Data": tabs({"Section": fills(section, spectrum), "Headers": headers}, parts=1, look=_SMALL_TABS),
            "Estimate": tabs(details, parts=2, look=_SMALL_TABS),
        }
        pages: dict[str, Any] = {
            "Data": with_sidebar([SourceControls(state, **rooted), WindowControls(state, **rooted)], inner["Data"]),
            "Statistics": StatisticsView(state, **hidden),
            "Estimate": with_sidebar(
                [RunControls(state), MethodControls(state)], VerdictView(state), wavelet, inner["Estimate"]
            ),
            "Well": WellView(state, **rooted, **hidden),
            "Evidence": EvidenceView(state, **hidden),
            "Compare": CompareView(state, **rooted, **hidden),
            "Scan": ScanView(state, **hidden),
            "Apply": ApplyView(state, **hidden),
            "Code": fills(CodeView(state, chosen=True)),
        }
        # Where each view lies: its page, and its tab within that page.
        places: dict[View, tuple[str, int | None]] = {
            view: (name, None) for name, view in pages.items() if isinstance(view, View)
        }
        places |= {section: ("Data", 0), spectrum: ("Data", 0), headers: ("Data", 1), wavelet: ("Estimate", None)}
        places |= {view: ("Estimate", index) for index, view in enumerate(details.values())}
        names, self._tabs = list(pages), tabs(pages, parts=1, look=_MAIN_TABS)

        def wake_visible(*_: Any) -> None:
            state.page = names[self._tabs.active]
            for view, (page, tab) in places.items():
                view.active = page == state.page and (tab is None or tab == inner[page].active)

        for each in (self._tabs, *inner.values()):
            each.param.watch(wake_visible, "active")
        self._follow(lambda: self._tabs.param.update(active=names.index(state.page)), "page")
        status = StatusView(state)
        status.errors.param.update(styles=_TOAST, sizing_mode=None)
        top = row(
            words("hoswidgets", styles=_BRAND, sizing_mode=None, align="center", margin=(0, 14, 0, 10)),
            button("Estimate wavelet", self._estimate, color="primary", width=150),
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

    def _estimate(self) -> None:
        self.state.run()
        self.state.page = "Estimate"
