"""Spread kernels over cores, and keep small matrix work off BLAS's threads.

Kernels release the GIL and run on ordinary threads. numba's own parallel layers are avoided:
workqueue aborts when two threads enter it, and OpenMP kills forked children.
"""

import math
import os
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ContextDecorator, contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
import numpy as np
import scipy.linalg  # noqa: F401  loads scipy's own BLAS, so that it is found below
from threadpoolctl import ThreadpoolController

from ..values import checks
from ..values.caching import cached_property
from ..values.checks import Array

_WORTH_A_THREAD = 2e6  # multiplications; below this, starting a thread costs more than it saves
_in_task = threading.local()

# glibc maps every large array afresh until it has seen a larger one freed, and the page faults then cost more than the
# arithmetic. This one is never touched, so it takes no memory.
np.empty(30 * 2**20, np.uint8)


def cores() -> int:
    """How many this process may use. A container often has a quota far below the host's count."""
    count = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return max(1, math.ceil(min(count, quota(Path("/sys/fs/cgroup"), Path("/proc/self/cgroup")))))


@cache
def quota(root: Path, membership: Path) -> float:
    """The cores' worth of time that Linux control groups allow: the least of this group's and its parents'."""
    groups, found = [Path()], [math.inf]
    with suppress(OSError):
        own = [Path(line.split(":")[-1].lstrip("/")) for line in membership.read_text().splitlines()]
        groups += [each for group in own for each in (group, *group.parents)]
    for group in groups:
        for folder, files in ((root, ["cpu.max"]), (root / "cpu", ["cpu.cfs_quota_us", "cpu.cfs_period_us"])):
            with suppress(OSError, ValueError, ZeroDivisionError):  # "max" means no limit, as does -1
                allowed, period = map(float, " ".join((folder / group / name).read_text() for name in files).split())
                found += [allowed / period] * (allowed > 0)
    return min(found)


@contextmanager
def as_task() -> Iterator[None]:
    """For one of many tasks that fill the cores already: its kernels start no threads of their own."""
    before, _in_task.active = getattr(_in_task, "active", False), True
    try:
        with one_blas_thread:
            yield
    finally:
        _in_task.active = before


def sum_over_rows(partial_sum: Callable[[slice], Array], rows: int, work: float, workspace: float = 0) -> Array:
    """Add up `partial_sum` over shares of the rows. Each thread takes `workspace` bytes, which limits their number."""
    limits = (
        numba.config.NUMBA_NUM_THREADS,
        cores(),
        rows,
        work / _WORTH_A_THREAD,
        checks.MEMORY_LIMIT / (workspace + 1),
    )
    threads = 1 if getattr(_in_task, "active", False) else max(1, int(min(limits)))
    if threads == 1:
        return partial_sum(slice(0, rows))
    edges = np.linspace(0, rows, threads + 1).astype(int)
    first, *others = map(slice, edges[:-1], edges[1:])
    with ThreadPoolExecutor(threads - 1) as pool:
        pending = [pool.submit(partial_sum, share) for share in others]
        return sum((future.result() for future in pending), partial_sum(first))


def _is_per_thread(library: Any) -> bool:
    return library.internal_api == "mkl" or getattr(library, "threading_layer", "") == "openmp"


def _set_threads(settings: Iterable[tuple[Any, int]]) -> None:
    for library, count in settings:
        # threadpoolctl lets only the thread that lowered OpenBLAS raise it again, but ours may not be the last.
        getattr(library, "_real_set_num_threads", library.set_num_threads)(count)


class _OneBlasThread(ContextDecorator):
    """BLAS's threads wait for each other by spinning, which on a busy machine costs far more than they save.

    For OpenBLAS their number is one setting for the whole process. So the first to enter lowers it, and the last
    to leave puts the user's own back. MKL and OpenMP keep a setting for each thread.
    """

    def __init__(self) -> None:
        self._lock, self._inside, self._own = threading.Lock(), 0, threading.local()
        self._before: list[tuple[Any, int]] = []

    @cached_property
    def _libraries(self) -> list[Any]:
        return ThreadpoolController().select(user_api="blas").lib_controllers

    def _lowered(self, per_thread: bool) -> list[tuple[Any, int]]:
        """Each library of that kind, with its number of threads before."""
        chosen = [each for each in self._libraries if _is_per_thread(each) == per_thread]
        before = [(each, each.get_num_threads()) for each in chosen]
        _set_threads((each, 1) for each in chosen)
        return before

    def __enter__(self) -> None:
        with self._lock:
            if not self._inside:
                self._before = self._lowered(False)
            self._inside += 1
        vars(self._own).setdefault("before", []).append(self._lowered(True))

    def __exit__(self, *_: object) -> None:
        _set_threads(self._own.before.pop())
        with self._lock:
            self._inside -= 1
            if not self._inside:
                _set_threads(self._before)

    def after_fork(self) -> None:
        self._lock = threading.Lock()  # the thread that held it is gone


one_blas_thread = _OneBlasThread()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=one_blas_thread.after_fork)
