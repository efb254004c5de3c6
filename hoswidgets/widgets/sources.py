"""Where traces come from: examples, the server's files, an upload, or the synthetic lab."""

import re
from pathlib import Path
from typing import Any

import panel as pn

from .. import synthetic
from ..examples import example_path
from ..io.loading import open_traces
from ..io.paths import PathLike
from ..run.scripts import call, literal
from ..values.checks import InputError
from .browsing import Browser
from .view import FIELD, View, button, column, folded, tabs, words


def _as_field(advice: re.Match[str]) -> str:
    """Reword the library's "Pass dt=..." for the page."""
    verb = "Under" if advice[1] == "P" else "under"
    return f"{verb} Reading options, set {advice[2]}" + ("" if advice[3] else " to ")


class SourceControls(View):
    """Examples, a browser of the files under `root`, drag-and-drop upload, and the synthetic lab."""

    def __init__(self, state: Any = None, *, root: PathLike = ".", **params: Any) -> None:
        self._browser = Browser(root)
        self._latest: Path | None = None
        super().__init__(state, **params)

    def _build(self) -> Any:
        self._listing = pn.widgets.Select(size=6, css_classes=["file-list"], **FIELD)
        self._list_folder()
        self._dropper = pn.widgets.FileDropper(
            chunk_size=4_000_000, max_file_size="500MB", previews=[], height=90, **FIELD
        )
        self._dropper.param.watch(self._receive, "value")
        self._reading = {
            "dt": pn.widgets.FloatInput(label="dt (ms)", value=None, placeholder="from the file", **FIELD),
            "t0": pn.widgets.FloatInput(label="t0 (ms)", value=None, placeholder="from the file", **FIELD),
            **{
                name: pn.widgets.IntInput(label=name, value=None, placeholder=default, **FIELD)
                for name, default in (("inline_byte", "189"), ("crossline_byte", "193"), ("samples", "from the file"))
            },
            **{
                name: pn.widgets.Select(label=name, options={"automatic": None} | {str(v): v for v in values}, **FIELD)
                for name, values in {
                    "sample_format": ("ibm", "ieee"),
                    "undefined": ("zero",),
                    "truncated": (True,),
                    "layout": ("rows", "columns", "opendtect"),
                    "decimal": (".", ","),
                }.items()
            },
            "key": pn.widgets.TextInput(label="key", placeholder="array in an .npz", **FIELD),
        }
        options = folded("Reading options", *self._reading.values(), button("Read the file again", self._read))
        lab = SyntheticLab(self.state)
        examples = column(button("Synthetic line", lab.make), button("USGS line 31-81, Alaska", self._open_example))
        files = column(self._listing, button("Open", self._open_chosen), options)
        return tabs(
            {"Examples": examples, "Files": files, "Upload": column(self._dropper, options), "Lab": lab},
            stylesheets=[".bk-tab{padding:4px 9px!important}"],
        )

    def _open_example(self) -> None:
        self.state.open(example_path, title="USGS line 31-81", time=(0.8, 3.6), trace_range=(40, 533))

    def _list_folder(self) -> None:
        self._listing.options = self._browser.entries()

    def _open_chosen(self) -> None:
        try:
            if self._listing.value is None:
                raise InputError("This folder holds no file of traces. Upload one, or serve another folder.")
            path = self._browser.resolve(self._listing.value)
        except InputError as error:
            self.state.error = str(error)
            return
        if path.is_dir():
            self._browser.folder = path
            self._list_folder()
        else:
            self._latest = path
            self._read()

    def _receive(self, _: Any) -> None:
        uploads = self._dropper.value or {}
        while uploads:  # emptied as it goes, so that the bytes are not held in memory twice
            name, content = uploads.popitem()
            try:
                self._latest = self.state.scratch_file(name)
                self._latest.write_bytes(content.encode() if isinstance(content, str) else content)
            except OSError as error:
                self.state.error = f"The upload could not be stored: {error.strerror}."
                return
            self._read()

    def _read(self) -> None:
        options = {name: widget.value for name, widget in self._reading.items() if widget.value not in (None, "")}
        options |= {name: options[name] / 1e3 for name in ("dt", "t0") if name in options}

        def opener(path: Path | None = self._latest) -> Any:
            if path is None:
                raise InputError("Choose or upload a file first.")
            try:
                return open_traces(path, **options)
            except InputError as error:
                advice = re.sub(r"([Pp])ass (\w+)=(\.\.\.( in seconds)?)?", _as_field, str(error))
                raise InputError(advice) from error

        self.state.open(opener)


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
            words("At 100% the reflectivity is Gaussian, and hides the phase.", styles={"font-size": "12px"}),
        )

    def make(self) -> None:
        """Show the line that the sliders describe."""
        wavelet = _SHAPES[self._shape.value](self._frequency.value).rotated(self._phase.value)
        options = {"density": self._density.value / 100, "snr": self._snr.value}
        traces, truth = synthetic.line(wavelet, **options)
        code = f"wavelet = {literal(wavelet)}\ntraces, truth = {call('hw.synthetic.line', options, 'wavelet')}"
        self.state.show(traces, title="Synthetic line", truth=truth, code=code)
