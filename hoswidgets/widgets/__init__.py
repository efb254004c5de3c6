"""Panel views. Each works alone in a cell, and views that are given the same `State` are linked."""

from ..plots.offline import extension
from .state import State
from .views.apply_view import ApplyView
from .views.compare_views import CompareView, ScanView
from .views.controls import MethodControls, RunControls
from .views.estimate_views import CodeView, FitView, PicturesView, StartsView, WaveletView
from .views.evidence_view import EvidenceView
from .views.section_views import HeadersView, SectionView, SpectrumView
from .views.sources import SourceControls, SyntheticLab
from .views.statistics_view import StatisticsView
from .views.status import StatusView
from .views.verdicts import VerdictView
from .views.well_views import WellView
from .views.window_controls import WindowControls
from .workbench import Workbench

__all__ = [
    "ApplyView",
    "CodeView",
    "CompareView",
    "EvidenceView",
    "FitView",
    "HeadersView",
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
    "WellView",
    "WindowControls",
    "Workbench",
    "extension",
]
