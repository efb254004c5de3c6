"""The window's higher-order statistics."""

from typing import Any

import numpy as np
import panel as pn

from ...methods.kurtosis import scan_angles
from ...plots import statistics
from ...run.preparation import prepare
from ...statistics.lag_windows import LAG_WINDOWS
from ...statistics.lags import Cumulant
from ...statistics.polyspectra import bispectrum
from ...statistics.threads import one_blas_thread
from ...values.checks import InputError
from ...values.pictures import Picture
from ...values.traces import Traces
from ..plumbing.jobs import Job
from ..plumbing.layout import FIELD, SMALL, fills, with_sidebar, words
from ..plumbing.live import LivePlot
from ..plumbing.view import View
from ..plumbing.wording import on_screen
from ..state import WINDOW


class SliceBrowser:
    """Planes of cumulants side by side on one colour scale, with a slider for the third lag."""

    def __init__(self, title: str, least: int, parts: float = 1) -> None:
        self.slider = pn.widgets.FloatSlider(label="Lag 3 (ms)", start=-1, end=1, value=0, format="0[.]0", **FIELD)
        self.slider.param.watch(lambda _: self._draw(), "value")
        self.plot, self._title = LivePlot(parts, least), title
        self._cumulants: dict[str, Cumulant] = {}

    def show(self, cumulants: dict[str, Cumulant]) -> None:
        self._cumulants, first = cumulants, next(iter(cumulants.values()))
        self._peak = np.abs(first.values).max() or 1
        step = first.dt * 1e3
        reach = first.max_lag * step
        self.slider.param.update(start=-reach, end=reach, step=step, disabled=first.order != 4)
        self._draw()

    def _draw(self) -> None:
        if not self._cumulants:
            return
        first = next(iter(self._cumulants.values()))
        lag = round(self.slider.value / 1e3 / first.dt)
        planes = {name: cumulant.slice(lag) / self._peak for name, cumulant in self._cumulants.items()}
        look = statistics.slice_options(
            list(planes), 2 * first.max_lag + 1, first.dt, self._title.format(first.order), None
        )
        self.plot.show(statistics.slice_image(planes, first.dt), (first.order, first.max_lag, first.dt), **look)


class StatisticsView(View):
    """Cumulant slices, raw and windowed, with the bispectrum and the kurtosis scan."""

    def _build(self) -> Any:
        self._order = pn.widgets.Select(label="Order", options=[4, 3], **FIELD)
        self._taper = pn.widgets.Select(label="Lag window", options=list(LAG_WINDOWS), **FIELD)
        self._reach = pn.widgets.FloatSlider(
            label="Lag window ends at (× wavelet length)", start=0.5, end=4, step=0.25, value=1, **FIELD
        )
        self._slices = SliceBrowser("Order-{} cumulant, relative to its peak", 300, 1.5)
        self._plots = [LivePlot(least=210) for _ in range(3)]
        self._raw: Cumulant | None = None
        request = self._follow_while_active(self._compute, *WINDOW, "length", "conditioning")
        self._order.param.watch(request, "value")
        self._taper.param.watch(lambda _: self._show_slices(), "value")
        self._reach.param.watch(lambda _: self._show_slices(), "value_throttled")
        about = (
            "For white reflectivity the cumulant is a multiple of the wavelet's moment, and Gaussian noise adds "
            "nothing to it. The speckle away from the centre is sampling error, which the lag window damps."
        )
        controls = [self._order, self._slices.slider, self._taper, self._reach, words(about, styles=SMALL)]
        return with_sidebar(controls, self._slices.plot.pane, fills(*(plot.pane for plot in self._plots), across=True))

    def _compute(self) -> None:
        try:
            window, settings, order = self.state.window, self.state.settings, self._order.value
        except InputError as error:
            self.state.error = on_screen(error)
            return

        @one_blas_thread
        def work(job: Job) -> tuple[Cumulant, list[Picture]]:
            problem = prepare(window, settings["length"], settings["conditioning"]).problem
            job.report(0.3)
            cumulant, data = problem.cumulant(order), problem.section.data
            job.report(0.7)
            spectrum = bispectrum(Traces(data, problem.dt), min(64, data.shape[1]))
            return cumulant, [*statistics.bispectrum_pictures(spectrum), scan_angles(problem)[1]]

        self.state.jobs.start(self.name, "Computing statistics", work, self._show)

    def _show(self, computed: tuple[Cumulant, list[Picture]]) -> None:
        self._raw, pictures = computed
        self._show_slices()
        for plot, picture in zip(self._plots, pictures, strict=True):
            plot.show(statistics.picture(picture, None))

    def _show_slices(self) -> None:
        if self._raw:
            windowed = self._raw.windowed(self._taper.value, self._reach.value * (self._raw.max_lag + 1))
            self._slices.show({"Raw": self._raw, "Windowed": windowed})
