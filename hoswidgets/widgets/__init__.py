"""Panel views. Each works alone in a cell, and views that are given the same `State` are linked."""

from ..plots.offline import extension
from .state import State
from .views.apply_view import ApplyView
from .views.compare_view import CompareView
from .views.controls import MethodControls, RunControls
from .views.convergence_view import ConvergenceView
from .views.estimate_views import CodeView, FitView, PicturesView, WaveletView
from .views.evidence_view import EvidenceView
from .views.mistie_view import MistieView
from .views.scan_view import ScanView
from .views.section_views import HeadersView, SectionView, SpectrumView
from .views.sources import SourceControls, SyntheticLab
from .views.starts_view import StartsView
from .views.statistics_view import StatisticsView
from .views.status import StatusView
from .views.tie_view import WellView
from .views.verdicts import VerdictView
from .views.window_controls import WindowControls
from .workbench import Workbench

__all__ = [
    "ApplyView",
    "CodeView",
    "CompareView",
    "ConvergenceView",
    "EvidenceView",
    "FitView",
    "HeadersView",
    "MethodControls",
    "MistieView",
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
