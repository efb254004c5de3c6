"""Compile kernels and spread them over cores.

Kernels release the GIL and run on ordinary threads. numba's own parallel layers are avoided:
workqueue aborts when two threads enter it, and OpenMP kills forked children.
"""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numba
import numpy as np

from ..values.checks import Array

_WORTH_A_THREAD = 2e6  # multiplications; below this, starting a thread costs more than it saves


def kernel(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile to vectorised machine code, cached on disk if any cache folder is writable."""
    options = {"nogil": True, "fastmath": {"reassoc", "contract", "nsz"}, "error_model": "numpy"}
    try:
        return numba.njit(cache=True, **options)(function)
    except RuntimeError:
        return numba.njit(**options)(function)


def sum_over_rows(partial_sum: Callable[[slice], Array], rows: int, work: float) -> Array:
    """Add up `partial_sum` over shares of the rows. NUMBA_NUM_THREADS limits the threads."""
    threads = max(1, min(numba.config.NUMBA_NUM_THREADS, rows, int(work / _WORTH_A_THREAD)))
    if threads == 1:
        return partial_sum(slice(0, rows))
    edges = np.linspace(0, rows, threads + 1).astype(int)
    first, *others = map(slice, edges[:-1], edges[1:])
    with ThreadPoolExecutor(threads - 1) as pool:
        pending = [pool.submit(partial_sum, share) for share in others]
        return sum((future.result() for future in pending), partial_sum(first))
