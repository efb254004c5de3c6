"""The picture of any value."""

from functools import partial
from typing import Any

import holoviews as hv

from ..run.stepping import Stepping
from ..statistics.lags import Cumulant
from ..statistics.polyspectra import Bispectrum
from ..survey.lines.network import Misties
from ..survey.lines.splicing import splice_of
from ..values.absorption import Absorption
from ..values.checks import InputError
from ..values.comparison import Comparison
from ..values.estimate import Band, Estimate, Step
from ..values.evidence import Evidence
from ..values.pictures import Picture
from ..values.tie import Tie
from ..values.traces import Traces
from ..values.wavelet import Wavelet
from ..values.well import Well
from . import absorption, convergence, evidence, misties, scans, sections, sketches, statistics, wavelets, wells
from .absorption_cells import headline_of
from .mistie_maps import correlation_sketch, map_of
from .offline import prepare_display
from .style import BOKEH


def _row(*plots: Any) -> Any:
    """Side by side at fixed widths that fit a notebook's column."""
    columns = min(len(plots), 3 if len(plots) != 4 else 2)
    fixed = [each.opts(backend=BOKEH, responsive=False, width=min(780 // columns, 520)) for each in plots]
    return hv.Layout(fixed).cols(columns).opts(backend=BOKEH, shared_axes=False, merge_tools=False, toolbar=None)


def _wavelet_plots(
    wavelet: Wavelet, band: Band | None = None, phase_band: Band | None = None, resolved: bool = True
) -> list[Any]:
    three = (
        sketches.waveform(wavelet, band, resolved),
        sketches.amplitude_spectrum(wavelet),
        sketches.phase_spectrum(wavelet, phase_band, resolved),
    )
    return [wavelets.drawn(each, 220) for each in three]


def _converging(value: Step | Stepping, truth: Wavelet | None, lag: int) -> Any:
    """A run's picture is redrawn whenever the run goes on."""
    fit = value.fit

    def wavelet(steps: list[Step]) -> Any:
        return wavelets.drawn(convergence.wavelet_sketch(steps, len(steps) - 1, truth), 250)

    def slices(steps: list[Step]) -> Any:
        planes = fit.planes(steps[-1].wavelet if steps else None, lag)
        image, look = statistics.slices(planes, fit.dt, f"Order-{fit.order} cumulant", fit.reach, 250)
        return image.opts(backend=BOKEH, **look)

    def misfit(steps: list[Step]) -> Any:
        return wavelets.drawn(convergence.misfit_sketch(steps, len(steps) - 1), 250)

    def fixed(draw: Any, width: int, height: int, data: list[Step]) -> Any:
        return draw(data).opts(backend=BOKEH, responsive=False, width=width, height=height)

    parts = [(wavelet, 560, 270), (misfit, 280, 270), *[(slices, 560, 230)] * bool(fit and fit.match)]
    if isinstance(value, Step):
        plots = [fixed(*part, convergence.steps_to(value)) for part in parts]
    else:
        pipe = hv.streams.Pipe(data=convergence.steps_to(value.latest))
        value.followers.append(lambda: pipe.send(convergence.steps_to(value.latest)))
        plots = [hv.DynamicMap(partial(fixed, *part), streams=[pipe]) for part in parts]
    return hv.Layout(plots).cols(2).opts(backend=BOKEH, shared_axes=False, merge_tools=False, toolbar=None)


def _survey(network: Misties, crossing: int | None = None, quantity: str = "shift") -> Any:
    if crossing is None:
        return _row(*misties.maps(map_of(network, quantity), height=340))
    splice = splice_of(network, crossing)
    return _row(*misties.sections(splice, 320), wavelets.drawn(correlation_sketch(splice), 320))


def plot(value: Any, **options: Any) -> Any:
    """A HoloViews picture of any value that hoswidgets returns, or of a method's `pictures`.

    Traces take `gain` in dB and `wiggles=True`; a cumulant takes the `lag` of its slice, in samples. A scan takes
    `variable` ("field", "phase", "margin" or "dominant_frequency"), and the `traces` of a line to lie over.
    A step or a run takes the `truth`, and the `lag` of its slice. The picture of a run follows it as it goes on.
    Misties take the `quantity` to map ("shift", "phase" or "gain"), or the number of a `crossing` to splice.
    With `static=True` it is a matplotlib figure instead, which a saved notebook keeps. That also draws several
    cumulants side by side, from a dictionary by title.
    """
    if options.pop("static", False):
        from .mistie_report import figure
        from .static import static_figure

        if isinstance(value, Misties):
            return figure(value, **options)
        return static_figure(
            statistics.bispectrum_pictures(value) if isinstance(value, Bispectrum) else value, **options
        )
    prepare_display()
    if isinstance(value, Traces):
        return (sections.wiggles if options.pop("wiggles", False) else sections.density)(value, **options)
    if isinstance(value, Misties):
        return _survey(value, **options)
    if isinstance(value, Tie):
        return wells.tie_picture(value)
    if isinstance(value, Well):
        return _row(*wells.logs(value))
    if isinstance(value, Estimate):
        wavelet, resolved = value.wavelet, value.phase_resolved
        three = _wavelet_plots(wavelet, value.wavelet_band, value.phase_band, resolved)
        curves = evidence.curves(value.evidence, parts=value.method == "combined")
        return _row(*three, curves).opts(backend=BOKEH, title=value.verdict)
    if isinstance(value, Absorption):
        return _row(*absorption.spectra(value)).opts(backend=BOKEH, title=headline_of(value))
    if isinstance(value, Evidence):
        return evidence.curves(value, height=300).opts(backend=BOKEH, responsive=False, width=640)
    if isinstance(value, Step | Stepping):
        return _converging(value, options.get("truth"), options.get("lag", 0))
    if isinstance(value, Wavelet):
        return _row(*_wavelet_plots(value))
    if isinstance(value, Cumulant):
        return statistics.cumulant_slice(value, **options)
    if isinstance(value, Comparison) and value.estimates:
        unresolved = {name for name, result in value.estimates.items() if not result.phase_resolved}
        return wavelets.overlay(value.wavelets, unresolved, value.truth)
    if hasattr(value, "data_vars"):
        return scans.scan_map(value, **options)
    pictures = statistics.bispectrum_pictures(value) if isinstance(value, Bispectrum) else value
    pictures = pictures if isinstance(pictures, tuple | list) else [pictures]
    if not pictures or not all(isinstance(each, Picture) for each in pictures):
        raise InputError(f"There is no picture of this {type(value).__name__}.")
    return _row(*map(statistics.picture, pictures))
