"""All that the traces alone say about the wavelet: its shape, and then the rotation of what is left."""

from dataclasses import replace

import numpy as np

from ..blind.cells import CELLS_ACROSS, Cells, cells_of, time_edges
from ..blind.shape import Shape
from ..values.caching import cached_property
from ..values.checks import Array
from ..values.evidence import Evidence
from .field import Field, Survey


def survey_of(shape: Shape, traces: int, dt: float) -> Survey:
    """Of the section that the `shape` came from, which had so many `traces` before it was stacked."""
    white, across = shape.white, min(CELLS_ACROSS, traces)
    edges = time_edges(white)
    sources = [each.source for each in shape.readers]
    cells = cells_of(white, shape.curve, sources, np.arange(traces) * across // traces, edges)
    places, times = np.meshgrid(np.arange(across), dt * (edges[1:] + edges[:-1]) / 2, indexing="ij")
    flat = Cells(*(each.reshape(len(sources), -1) for each in (cells.votes, cells.variance, cells.strength)))
    return Survey(flat, {"trace": places.ravel(), "time": times.ravel()}, traces, white.independent_traces)


class Blind:
    """For one wavelet, at the middle of the signal."""

    def __init__(self, shape: Shape, field: Field) -> None:
        self.shape, self.field = shape, field

    @cached_property
    def _by_source(self) -> Array:
        return self.field.overall()

    @property
    def by_rate(self) -> Array:
        """The joint probability of the rate of dispersion and the rotation."""
        return self._by_source.sum(axis=0)

    @cached_property
    def evidence(self) -> Evidence:
        pairs = zip(self.field.readers, self._by_source.sum(axis=1), strict=True)
        parts = tuple(Evidence(curve, f"{each.source.name}, weight {curve.sum():.0%}") for each, curve in pairs)
        return replace(Evidence(self.by_rate.sum(axis=0), "blind"), parts=parts)

    @property
    def phase(self) -> Array:
        """The wavelet's phase spectrum: the mean curve at the mean rotation."""
        return self.shape.curve + np.radians(self.evidence.phase)

    def spectrum(self) -> Array:
        """The wavelet's, with the beds' colour still in it."""
        return self.shape.white.amplitude * np.exp(1j * self.phase)
