"""The window's higher-order statistics."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import panel as pn

from ...methods import kurtosis
from ...plots import statistics
from ...run.estimation import Run
from ...run.preparation import prepare
from ...statistics.lag_windows import LAG_WINDOWS
from ...statistics.lags import Cumulant
from ...statistics.polyspectra import bispectrum
from ...statistics.threads import one_blas_thread
from ...values.checks import Array, InputError
from ...values.pictures import Picture
from ...values.traces import Traces
from ..plumbing.jobs import Job
from ..plumbing.layout import FIELD, SMALL, fade, fills, with_sidebar, words
from ..plumbing.live import LivePlot
from ..plumbing.view import View
from ..plumbing.wording import on_screen
from ..state import WINDOW

_PERIODS_SHOWN = 4  # of lag each way: the wavelet, and some speckle around it
_BAND_SHOWN = 1.15  # times the band's top


class SliceBrowser:
    """Planes of cumulants side by side on one colour scale, with a slider for the third lag."""

    def __init__(self, title: str, least: int, parts: float = 1) -> None:
        self.slider = pn.widgets.FloatSlider(label="Lag 3 (ms)", start=-1, end=1, value=0, format="0[.]0", **FIELD)
        self.slider.param.watch(lambda _: self._draw(), "value")
        self.plot, self._title = LivePlot(parts, least), title
        self._planes: Callable[[int], Mapping[str, Array]] | None = None

    def show(self, planes: Callable[[int], Mapping[str, Array]], order: int, dt: float, reach: int) -> None:
        """`planes` gives them at a third lag, as shares of the peak. Only `reach` lags each way are shown."""
        self._planes, self._order, self._dt, self._reach = planes, order, dt, reach
        longest = reach * dt * 1e3
        self.slider.param.update(start=-longest, end=longest, step=dt * 1e3, disabled=order != 4)
        self._draw()

    def _draw(self) -> None:
        if self._planes:
            lag = int(np.clip(round(self.slider.value / 1e3 / self._dt), -self._reach, self._reach))
            image, look = statistics.slices(self._planes(lag), self._dt, self._title.format(self._order), self._reach)
            self.plot.show(image, (self._order, self._reach, self._dt), **look)


class StatisticsView(View):
    """Cumulant slices, raw and windowed, with the bispectrum and the kurtosis scan."""

    def _build(self) -> Any:
        self._order = pn.widgets.Select(label="Order", options=[4, 3], **FIELD)
        self._taper = pn.widgets.Select(label="Lag window", options=list(LAG_WINDOWS), **FIELD)
        self._reach = pn.widgets.FloatSlider(
            label="Lag window ends at (× wavelet length)", start=0.5, end=4, step=0.25, value=1, **FIELD
        )
        self._slices = SliceBrowser("Order-{} cumulant, relative to its peak", 240, 1.5)
        self._plots = [LivePlot(least=190) for _ in range(3)]
        self._raw: Cumulant | None = None
        self._whole = fills(self._slices.plot.pane, fills(*(plot.pane for plot in self._plots), across=True))
        request = self._follow_while_active(self._compute, *WINDOW, "length", "conditioning")
        self._order.param.watch(request, "value")
        self._taper.param.watch(lambda _: self._show_slices(), "value")
        self._reach.param.watch(lambda _: self._show_slices(), "value_throttled")
        about = (
            "For white reflectivity the cumulant is a multiple of the wavelet's moment, and Gaussian noise adds "
            "nothing to it. The speckle away from the centre is sampling error, which the lag window damps. "
            "The grey curves of kurtosis are from resampled data."
        )
        controls = [self._order, self._slices.slider, self._taper, self._reach, words(about, styles=SMALL)]
        return with_sidebar(controls, self._whole)

    def _compute(self) -> None:
        fade(self._whole, True)
        try:
            window, settings, order = self.state.window, self.state.settings, self._order.value
        except InputError as error:
            self.state.error = on_screen(error)
            return

        @one_blas_thread
        def work(job: Job) -> tuple[Cumulant, int, list[Picture]]:
            problem = (prepared := prepare(window, settings["length"], settings["conditioning"])).problem
            job.report(0.3)
            cumulant, data = problem.cumulant(order), problem.section.data
            job.report(0.7)
            spectrum = bispectrum(Traces(data, problem.dt), min(64, data.shape[1]))
            scanned = Run(prepared, kurtosis.METHOD, {}).finish()
            title = f"Kurtosis: {scanned.phase:+.0f}° ± {scanned.phase_margin:.0f}°"
            curves = kurtosis.scan_angles(problem)[1]
            curves = replace(
                curves, title=title, ensemble=kurtosis.resampled_scans(problem, curves.lines["kurtosis"].mean())
            )
            highest = max(
                _BAND_SHOWN * scanned.wavelet.bandwidth[1], spectrum.frequencies[min(8, len(spectrum.frequencies) - 1)]
            )
            lags = round(_PERIODS_SHOWN / scanned.wavelet.dominant_frequency / problem.dt)
            return cumulant, lags, [*statistics.bispectrum_pictures(spectrum, highest), curves]

        self.state.jobs.start(self.name, "Computing statistics", work, self._show)

    def _show(self, computed: tuple[Cumulant, int, list[Picture]]) -> None:
        self._raw, self._lags, pictures = computed
        fade(self._whole, False)
        self._show_slices()
        for plot, picture in zip(self._plots, pictures, strict=True):
            plot.show(statistics.picture(picture, None), picture)

    def _show_slices(self) -> None:
        if raw := self._raw:
            both = {"Raw": raw, "Windowed": raw.windowed(self._taper.value, self._reach.value * (raw.max_lag + 1))}
            peak, reach = np.abs(raw.values).max() or 1, min(max(self._lags, 2), raw.max_lag)
            self._slices.show(
                lambda lag: {name: each.slice(lag) / peak for name, each in both.items()}, raw.order, raw.dt, reach
            )
