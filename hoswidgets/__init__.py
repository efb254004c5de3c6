"""Estimate a seismic wavelet, phase included, from the traces alone.

The names in `__all__` are the public interface, with `hoswidgets.synthetic` and `hoswidgets.widgets`.
Every other module is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from . import synthetic
from .conditioning.cleaning import Conditioning
from .filters.compensation import compensate
from .filters.deconvolution import deconvolve, zero_phase
from .io.loading import load, open_traces
from .io.saved.estimates import load_estimate
from .io.tables.horizons import load_horizon
from .io.wavelets import load_wavelet
from .io.wells.loading import load_well
from .run.combining import combine
from .run.compare import compare
from .run.estimation import estimate, iterate
from .statistics.cumulants import cumulant, moment
from .statistics.polyspectra import bispectrum
from .values.checks import InputError
from .values.estimate import Estimate
from .values.evidence import Evidence
from .values.tie import Tie
from .values.traces import Traces
from .values.wavelet import Wavelet
from .values.well import Well
from .wells.tying import tie

if TYPE_CHECKING:
    from .examples import example
    from .plots.display import plot
    from .survey.applying import apply
    from .survey.lines.files import load_misties
    from .survey.lines.finding import misties
    from .survey.pooling import estimate_file
    from .survey.scanning import scan
    from .widgets.workbench import Workbench

__version__ = "0.1.0"

# These need Panel, Bokeh, xarray or the network, so they load on first use.
_LAZY = {
    "Workbench": "widgets.workbench",
    "apply": "survey.applying",
    "estimate_file": "survey.pooling",
    "example": "examples",
    "load_misties": "survey.lines.files",
    "misties": "survey.lines.finding",
    "plot": "plots.display",
    "scan": "survey.scanning",
}

__all__ = [
    "Conditioning",
    "Estimate",
    "Evidence",
    "InputError",
    "Tie",
    "Traces",
    "Wavelet",
    "Well",
    "Workbench",
    "apply",
    "bispectrum",
    "combine",
    "compare",
    "compensate",
    "cumulant",
    "deconvolve",
    "estimate",
    "estimate_file",
    "example",
    "iterate",
    "load",
    "load_estimate",
    "load_horizon",
    "load_misties",
    "load_wavelet",
    "load_well",
    "misties",
    "moment",
    "open_traces",
    "plot",
    "scan",
    "synthetic",
    "tie",
    "zero_phase",
]


def __getattr__(name: str) -> Any:
    if name == "widgets":
        return import_module(".widgets", __name__)
    if name not in _LAZY:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f".{_LAZY[name]}", __name__), name)


def __dir__() -> list[str]:
    return [*__all__, "widgets"]
