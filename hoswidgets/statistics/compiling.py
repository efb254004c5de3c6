"""Compile kernels, and tell whoever waits for that."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numba
from numba.core import event

_EVENT = "numba:compile"  # which a kernel that is found in the cache does not send
NOTICE = "compiling, on first use only"


def kernel(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile to vectorised machine code, cached on disk if any cache folder is writable.

    Plain loops compile several times faster than array expressions and slice assignments do.
    """
    options = {
        "nogil": True,
        "fastmath": {"reassoc", "contract", "nsz"},
        "error_model": "numpy",
        "no_cfunc_wrapper": True,
    }
    try:
        return numba.njit(cache=True, **options)(function)
    except RuntimeError:
        return numba.njit(**options)(function)


class _Compiler(event.Listener):
    def __init__(self) -> None:
        self.depth, self.on_first = 0, list[Callable[[], None]]()

    def on_start(self, _: Any) -> None:
        self.depth += 1  # numba compiles under one lock
        while self.on_first:
            self.on_first.pop()()

    def on_end(self, _: Any) -> None:
        self.depth -= 1


event.register(_EVENT, _compiler := _Compiler())


def is_compiling() -> bool:
    return _compiler.depth > 0


@contextmanager
def announced(tell: Callable[[], None]) -> Iterator[None]:
    """Call `tell` once, if anything in here has to be compiled."""
    _compiler.on_first.append(tell)
    try:
        yield
    finally:
        _compiler.on_first.clear()
