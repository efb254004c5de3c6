"""Panel views. Each works alone in a cell, and views that are given the same `State` are linked."""

from ..plots.offline import extension
from .apply_view import ApplyView
from .compare_views import CompareView, ScanView
from .controls import MethodControls, RunControls
from .estimate_views import CodeView, FitView, PicturesView, StartsView, VerdictView, WaveletView
from .section_views import SectionView, SpectrumView, WindowControls
from .sources import SourceControls, SyntheticLab
from .state import State
from .statistics_view import StatisticsView
from .status import StatusView
from .workbench import Workbench

__all__ = [
    "ApplyView",
    "CodeView",
    "CompareView",
    "FitView",
    "MethodControls",
    "PicturesView",
    "RunControls",
    "ScanView",
    "SectionView",
    "SourceControls",
    "SpectrumView",
    "StartsView",
    "State",
    "StatisticsView",
    "StatusView",
    "SyntheticLab",
    "VerdictView",
    "WaveletView",
    "WindowControls",
    "Workbench",
    "extension",
]
