"""The picture of any value."""

from typing import Any

import holoviews as hv

from ..statistics.lags import Cumulant
from ..statistics.polyspectra import Bispectrum
from ..values.absorption import Absorption
from ..values.checks import InputError
from ..values.comparison import Comparison
from ..values.estimate import Estimate, Step
from ..values.evidence import Evidence
from ..values.pictures import Picture
from ..values.tie import Tie
from ..values.traces import Traces
from ..values.wavelet import Wavelet
from ..values.well import Well
from . import absorption, evidence, scans, sections, statistics, wavelets, wells
from .absorption_cells import headline_of
from .offline import prepare_display
from .style import BOKEH


def _row(*plots: Any) -> Any:
    """Side by side at fixed widths that fit a notebook's column."""
    columns = min(len(plots), 3 if len(plots) != 4 else 2)
    fixed = [each.opts(backend=BOKEH, responsive=False, width=min(780 // columns, 520)) for each in plots]
    return hv.Layout(fixed).cols(columns).opts(backend=BOKEH, shared_axes=False, merge_tools=False, toolbar=None)


def plot(value: Any, **options: Any) -> Any:
    """A HoloViews picture of any value that hoswidgets returns, or of a method's `pictures`.

    Traces take `gain` in dB and `wiggles=True`; a cumulant takes the `lag` of its slice, in samples. A scan takes
    `variable` ("field", "phase", "margin" or "dominant_frequency"), and the `traces` of a line to lie over.
    With `static=True` it is a matplotlib figure instead, which a saved notebook keeps.
    """
    if options.pop("static", False):
        from .static import static_figure

        return static_figure(
            statistics.bispectrum_pictures(value) if isinstance(value, Bispectrum) else value, **options
        )
    prepare_display()
    if isinstance(value, Traces):
        return (sections.wiggles if options.pop("wiggles", False) else sections.density)(value, **options)
    if isinstance(value, Tie):
        return wells.tie_picture(value)
    if isinstance(value, Well):
        return _row(*wells.logs(value))
    if isinstance(value, Estimate):
        wavelet, resolved = value.wavelet, value.phase_resolved
        return _row(
            wavelets.waveform(wavelet, value.wavelet_band, resolved=resolved),
            wavelets.amplitude_spectrum(wavelet),
            wavelets.phase_spectrum(wavelet, value.phase_band, resolved=resolved),
            evidence.curves(value.evidence, parts=value.method == "combined"),
        ).opts(backend=BOKEH, title=value.verdict)
    if isinstance(value, Absorption):
        return _row(*absorption.spectra(value)).opts(backend=BOKEH, title=headline_of(value))
    if isinstance(value, Evidence):
        return evidence.curves(value, height=300).opts(backend=BOKEH, responsive=False, width=640)
    if isinstance(value, Wavelet | Step):
        wavelet = value.wavelet if isinstance(value, Step) else value
        return _row(wavelets.waveform(wavelet), wavelets.amplitude_spectrum(wavelet), wavelets.phase_spectrum(wavelet))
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
