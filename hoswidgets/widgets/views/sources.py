"""Where traces come from: examples, the server's files, an upload, saved work, or the synthetic lab."""

from functools import partial
from pathlib import Path
from typing import Any

import panel as pn

from ... import examples, synthetic
from ...io.loading import TRACE_SUFFIXES, open_traces
from ...io.options import READING
from ...io.paths import PathLike
from ...io.saved import work
from ...io.wells.loading import load_well
from ...run.scripts import call, literal
from ...values.checks import InputError
from ..plumbing.choosing import Chooser
from ..plumbing.fields import Fields
from ..plumbing.layout import FIELD, SMALL, button, column, folded, words
from ..plumbing.paging import tabs
from ..plumbing.view import View
from ..plumbing.wording import on_screen
from ..state import saving

_OPTIONS = "Reading options"


class SourceControls(View):
    """Examples, a browser of the files under `root`, drag-and-drop upload, and the synthetic lab."""

    def __init__(self, state: Any = None, *, root: PathLike = ".", **params: Any) -> None:
        self._root = root
        self._latest: Path | None = None
        super().__init__(state, **params)

    def _build(self) -> Any:
        self._chooser = Chooser(self.state, self._root, (*TRACE_SUFFIXES, work.SUFFIX), "file", self._open)
        self._reading, lab = Fields(READING), SyntheticLab(self.state)
        options = folded(_OPTIONS, button("Read the file again", self._read), *self._reading.widgets.values())
        offered = {
            "Synthetic line": lab.make,
            "Synthetic marine line and well": self._open_survey,
            "USGS line 31-81, Alaska": self._open_usgs,
            "Torosa-1 trace and well": self._open_torosa,
        }
        chooser = self._chooser
        pages = {
            "Files": lambda: column(
                chooser.listing, button("Open", self._open_chosen), folded("Upload", chooser.dropper)
            ),
            "Examples": lambda: column(*(button(*each) for each in offered.items()), folded("Synthetic lab", lab)),
        }
        first = 0 if chooser.listing.options else 1
        return column(tabs(pages, look=".bk-tab{padding:3px 12px!important}", active=first), options)

    def _open_usgs(self) -> None:
        window = {"time": (0.8, 3.6), "trace_range": (40, 533)}
        self.state.open(examples.example_path, title="USGS line 31-81", sort_wells=True, **window)

    def _open_survey(self, title: str = "Synthetic marine line") -> None:
        traces, well, truth = synthetic.survey()
        self.state.show(
            traces,
            title=title,
            truth=truth,
            code="traces, well, truth = hw.synthetic.survey()",
            sort_wells=True,
        )
        self.state.add_well(well)

    def _open_torosa(self) -> None:
        def fetch(_: Any) -> Any:
            try:
                return examples.example_path(examples.TOROSA_TRACE), load_well(
                    examples.example_path(examples.TOROSA_LOGS)
                )
            except InputError as error:
                return on_screen(error)

        def show(found: Any) -> None:
            if isinstance(found, str):
                self._open_survey("Synthetic stand-in for Torosa-1")
                self.state.error = found
            else:
                self.state.show(found[0], title="Torosa-1", sort_wells=True, error="")
                self.state.add_well(found[1])

        self.state.jobs.start("open", "Reading", fetch, show)

    def _open_chosen(self) -> None:
        with self._reporting():
            if path := self._chooser.chosen():
                self._open(path)

    def _open(self, path: Path) -> None:
        if path.suffix.lower() == work.SUFFIX:
            read = partial(saving.read, path, self._chooser.browser.resolve)
            self.state.jobs.start("open", "Reading", lambda _: read(), lambda found: saving.restore(self.state, *found))
            return
        if self._latest and path != self._latest:  # options describe one file, and must not pass to the next
            self._reading.show({})
        self._latest = path
        self._read()

    def _read(self) -> None:
        path, options = self._latest, self._reading.values

        def opener() -> Any:
            if path is None:
                raise InputError("Choose or upload a file first.")
            try:
                file = open_traces(path, **options)
                # Some are read now, so that faults of the samples get this advice too.
                file.part(slice(0, 2**22 // file.shape[1] + 1)).samples()
            except InputError as error:
                raise InputError(self._reading.advice(error, _OPTIONS)) from error
            return file

        self.state.open(opener, sort_wells=True)


_SHAPES: dict[str, Any] = {
    "Ormsby": lambda f: synthetic.ormsby((f / 8, f / 3, 11 * f / 6, 8 * f / 3)),
    "Ricker": synthetic.ricker,
    "Gabor": synthetic.gabor,
    "Berlage": synthetic.berlage,
    "Minimum phase": lambda f: synthetic.minimum_phase(_SHAPES["Ormsby"](f)),
    "Mixed phase": lambda f: synthetic.mixed_phase(_SHAPES["Ormsby"](f)),
}


class SyntheticLab(View):
    """Sliders that make a line with a known wavelet, which the other views then overlay and score."""

    def _build(self) -> Any:
        slider = pn.widgets.IntSlider
        self._shape = pn.widgets.Select(options=list(_SHAPES), **FIELD)
        self._frequency = slider(label="Frequency (Hz)", start=15, end=45, value=30, **FIELD)
        self._phase = slider(label="Added phase (°)", start=-90, end=90, step=5, value=50, **FIELD)
        self._density = slider(label="Reflectors (% of samples)", start=2, end=100, value=10, **FIELD)
        self._snr = slider(label="Signal to noise (dB)", start=-5, end=40, value=15, **FIELD)
        sliders = (self._frequency, self._phase, self._density, self._snr)
        for widget, name in ((self._shape, "value"), *((each, "value_throttled") for each in sliders)):
            widget.param.watch(lambda _: self.make(), name)
        return column(
            self._shape,
            *sliders,
            words("At 100% the reflectivity is Gaussian, and hides the phase.", styles=SMALL),
        )

    def make(self) -> None:
        """Show the line that the sliders describe."""
        wavelet = _SHAPES[self._shape.value](self._frequency.value).rotated(self._phase.value)
        options = {"density": self._density.value / 100, "snr": self._snr.value}
        traces, truth = synthetic.line(wavelet, **options)
        code = f"wavelet = {literal(wavelet)}\ntraces, truth = {call('hw.synthetic.line', options, 'wavelet')}"
        self.state.show(traces, title="Synthetic line", truth=truth, code=code, sort_wells=True)
