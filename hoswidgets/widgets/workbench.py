"""The views, put together as one flow."""

from typing import Any

import panel as pn

from ..io.paths import PathLike
from ..values.estimate import Estimate
from .apply_view import ApplyView
from .compare_views import CompareView, ScanView
from .controls import MethodControls, RunControls
from .estimate_views import CodeView, FitView, PicturesView, StartsView, VerdictView, WaveletView
from .section_views import SectionView, SpectrumView, WindowControls
from .sources import SourceControls
from .statistics_view import StatisticsView
from .status import StatusView
from .view import SIDEBAR, View, button, column, tabs, with_sidebar


class Workbench(View):
    """Data, Statistics, Estimate, Compare and Apply. It shows in a notebook, and is servable.

    `traces` is anything that `hw.load` takes, or a `State`; by default a synthetic line.
    The file browser shows only what lies under `root`.
    """

    def __init__(self, traces: Any = None, *, root: PathLike = ".", **params: Any) -> None:
        self._root = root
        super().__init__(traces, **params)

    @property
    def result(self) -> Estimate | None:
        """The estimate on screen, which follows a run while it goes. None before the first."""
        run = self.state.on_screen
        return self.state.result or (run.run.result if run and run.run else None)

    def _build(self) -> Any:
        state, hidden = self.state, {"active": False}
        spectrum, statistics, wavelet = (
            SpectrumView(state),
            StatisticsView(state, **hidden),
            WaveletView(state, **hidden),
        )
        compare, apply = CompareView(state, **hidden), ApplyView(state, **hidden)
        details = {
            "Cumulant fit": FitView(state, **hidden),
            "Method's pictures": PicturesView(state, **hidden),
            "Initializers": StartsView(state, **hidden),
            "Show code": CodeView(state),
        }
        self._details = tabs(details)
        pages = {
            "Data": with_sidebar(
                [SourceControls(state, root=self._root), WindowControls(state)], SectionView(state), spectrum
            ),
            "Statistics": statistics,
            "Estimate": with_sidebar(
                [RunControls(state), MethodControls(state)], VerdictView(state), wavelet, self._details
            ),
            "Compare": column(compare, ScanView(state)),
            "Apply": apply,
        }
        self._tabs, self._names = tabs(pages, stylesheets=[".bk-header{font-size:15px}"]), list(pages)

        def wake_visible(*_: Any) -> None:
            page = self._tabs.active
            for index, view in enumerate((spectrum, statistics, wavelet, compare, apply)):
                view.active = index == page
            for index, view in enumerate(details.values()):
                view.active = wavelet.active and index == self._details.active

        for each in (self._tabs, self._details):
            each.param.watch(wake_visible, "active")
        status = StatusView(state)
        go = button("Estimate wavelet", self._estimate, color="primary", width=SIDEBAR - 12)
        return column(pn.Row(go, status.progress, sizing_mode="stretch_width"), status.errors, self._tabs)

    def _estimate(self) -> None:
        self.state.run()
        self._tabs.active = self._names.index("Estimate")
