"""Cut a survey into windows, into the cells that those are made of, and into tiles that one task can hold."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import pairwise, product

import numpy as np

from ..blind.cells import CELLS_ACROSS, CELLS_IN_TIME
from ..values.caching import cached_property
from ..values.checks import Array
from ..values.numbering import is_cube

TILE = 2**19  # samples


@dataclass(frozen=True, eq=False)
class Axis:
    """`values` are its times, or its distinct line or trace numbers. Windows and cells count along them."""

    values: Array
    width: int
    overlap: float
    fewest_cells: int

    @cached_property
    def windows(self) -> Array:
        """Rows of (first, stop), evenly spread from the first value to the last."""
        count, width = len(self.values), min(self.width, len(self.values))
        number = int(np.ceil((count - width) / max(width * (1 - self.overlap), 1) - 0.1)) + 1
        return np.linspace(0, count - width, number).round().astype(int)[:, None] + [0, width]

    @cached_property
    def edges(self) -> Array:
        """Of the cells: the windows' edges, less any that would leave a sliver. Too few cells are split."""
        kept, least = [0], min(self.width, len(self.values)) * min(1 - self.overlap, 0.5) / 3
        for edge in np.unique(self.windows).tolist():
            kept += [edge] if edge - kept[-1] >= least and len(self.values) - edge >= least else []
        parts = -(-self.fewest_cells // len(kept))
        split = np.interp(np.arange(parts * len(kept) + 1) / parts, np.arange(len(kept) + 1), [*kept, len(self.values)])
        return np.unique(split.round().astype(int))

    @property
    def centres(self) -> Array:
        return (self.values[self.edges[:-1]] + self.values[self.edges[1:] - 1]) / 2

    @property
    def limits(self) -> Array:
        """The first and last value of each window."""
        return self.values[self.windows - [0, 1]]

    def cell_of(self, index: Array) -> Array:
        return np.searchsorted(self.edges[1:-1], index, "right")

    def summed(self, cells: Array, axis: int) -> Array:
        """Sums over each window, of values for each cell along this `axis` of an array."""
        ends = np.abs(self.edges - self.windows[..., None]).argmin(axis=2)
        totals = np.cumsum(np.insert(cells, 0, 0, axis), axis)
        return totals.take(np.maximum(ends[:, 1], ends[:, 0] + 1), axis) - totals.take(ends[:, 0], axis)


class Grid:
    """`across` holds the axis of traces along a line, or of inlines and crosslines in a cube."""

    def __init__(
        self, headers: Mapping[str, Array], times: Array, height: int, width: int | None, overlap: float
    ) -> None:
        names = ("inline", "crossline") if is_cube(dict(headers)) else ("trace",)
        found = {name: np.unique(headers[name], return_inverse=True) for name in names}
        self.time = Axis(times, height, overlap, CELLS_IN_TIME)
        self.across = {
            name: Axis(values, width or (200, 20)[len(names) - 1], overlap, CELLS_ACROSS)
            for name, (values, _) in found.items()
        }
        self.indices = np.array([index for _, index in found.values()])  # of each trace along each axis
        self.axes = self.across | {"time": self.time}
        self.cell_shape = tuple(len(axis.edges) - 1 for axis in self.across.values())

    def cells_of(self, rows: Array) -> Array:
        cells = [axis.cell_of(index[rows]) for axis, index in zip(self.across.values(), self.indices, strict=True)]
        return np.ravel_multi_index(cells, self.cell_shape)

    def summed(self, cells: Array, in_time: bool = True) -> Array:
        """From an array shaped (cell across, cell in time, ...) to one with an axis for each of `axes`."""
        cells = cells.reshape(*self.cell_shape, *cells.shape[1:])
        for place, axis in enumerate((self.axes if in_time else self.across).values()):
            cells = axis.summed(cells, place)
        return cells

    @cached_property
    def tiles(self) -> list[Array]:
        return self.tiles_of_every(1)

    def tiles_of_every(self, stride: int) -> list[Array]:
        """The rows of each, from about every so many inlines of a cube.

        Both the rows and the tiles wind to and fro, so that each lies beside the one before.
        """
        rows = self._rows_of_every(stride) if stride > 1 else np.arange(self.indices.shape[1])
        indices, sizes = self.indices[:, rows], np.array([len(axis.values) for axis in self.across.values()])
        wanted, aspect = -(-len(rows) * len(self.time.values) // TILE), sizes[0] / sizes[-1]
        lines, indices[0] = np.unique(indices[0], return_inverse=True)
        sizes[0] = len(lines)
        down = int(np.clip(round(np.sqrt(wanted * aspect)), 1, min(wanted, sizes[0]))) if len(sizes) > 1 else 1
        counts = np.minimum([down, -(-wanted // down)][-len(sizes) :], sizes)
        tile = indices * counts[:, None] // sizes[:, None]
        order = np.lexsort([*_winding(indices)[::-1], *_winding(tile)[::-1]])
        return np.split(rows[order], np.flatnonzero(np.diff(tile[:, order]).any(axis=0)) + 1)

    def _rows_of_every(self, stride: int) -> Array:
        """Each cell keeps at least one inline. One at a ragged edge that its lines miss keeps all that it has."""
        edges = self.across["inline"].edges
        lines = [first + middles(stop - first, -(-(stop - first) // stride)) for first, stop in pairwise(edges)]
        kept, cells = np.isin(self.indices[0], np.concatenate(lines)), self.cells_of(np.arange(self.indices.shape[1]))
        return np.flatnonzero(kept | ~np.isin(cells, cells[kept]))

    def windows(self) -> Iterator[tuple[Array, slice]]:
        """The rows and samples of each, with time changing fastest."""
        for place in product(*(axis.windows for axis in self.across.values())):
            inside = [
                (index >= first) & (index < stop) for index, (first, stop) in zip(self.indices, place, strict=True)
            ]
            rows = np.flatnonzero(np.all(inside, axis=0))
            yield from ((rows, slice(first, stop)) for first, stop in self.time.windows.tolist())


def middles(count: int, parts: int) -> Array:
    """The middle index of each of so many equal parts, or every index if there are fewer."""
    parts = min(parts, count)
    return ((np.arange(parts) + 0.5) * count / max(parts, 1)).astype(int)


def _winding(indices: Array) -> list[Array]:
    return [indices[0], *(np.where(indices[0] % 2, -index, index) for index in indices[1:])]
