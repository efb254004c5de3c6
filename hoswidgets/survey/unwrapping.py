"""Choose each window's half turn so that a map of phase is continuous."""

import numpy as np
from scipy import ndimage, sparse
from scipy.sparse import csgraph

from ..statistics.fourier import wrap_phase
from ..values.checks import Array


def unwrap(phase: Array, margin: Array, resolved: Array) -> Array:
    """Along the tree that joins the surest neighbours. A gap is crossed from the windows nearest to each side."""
    if not resolved.any():
        return np.full(phase.shape, np.nan)
    distances, nearest = ndimage.distance_transform_edt(~resolved, return_indices=True)
    values, doubt = phase[tuple(nearest)].ravel(), (1 + distances + margin[tuple(nearest)] / 1000).ravel()
    index = np.arange(phase.size, dtype=np.int32).reshape(phase.shape)  # scipy before 1.17 takes no wider ones
    first, second = (
        np.concatenate([np.delete(index, end, axis).ravel() for axis in range(index.ndim)]) for end in (-1, 0)
    )
    tree = csgraph.minimum_spanning_tree(
        sparse.coo_array((doubt[first] + doubt[second], (first, second)), (phase.size,) * 2)
    )
    order, parents = csgraph.breadth_first_order(tree, int(doubt.argmin()), directed=False)
    for node in order[1:].tolist():
        values[node] -= 180 * round((values[node] - values[parents[node]]) / 180)
    middle = np.median(values[resolved.ravel()])
    return np.where(resolved, values.reshape(phase.shape) - (middle - wrap_phase(middle)), np.nan)
