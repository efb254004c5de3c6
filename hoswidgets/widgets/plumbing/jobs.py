"""Long work on threads, with its results handed back on the page's own thread.

A worker never touches the page: pushing each step from it builds a backlog that can hang the server.
It only fills slots, which a periodic callback reads.
"""

import asyncio
import atexit
import logging
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import panel as pn
import param

from ...statistics import compiling
from ...values.checks import InputError
from .documents import across_cells
from .wording import on_screen

_PERIOD = 100  # milliseconds between looks at the workers
_LAST_WORDS = 15  # seconds that a cancelled worker may take to notice


class Cancelled(Exception):
    """Raised in a worker whose result is no longer wanted."""


def in_words(error: Exception) -> str:
    if isinstance(error, InputError | OSError):
        return on_screen(error)
    logging.getLogger("hoswidgets").error("Unexpected failure", exc_info=error)
    return f"Something unexpected went wrong ({type(error).__name__}: {error}). The server's log has the details."


class Job(threading.Thread):
    def __init__(self, label: str, work: Callable[["Job"], Any], done: Callable[[Any], None]) -> None:
        super().__init__(daemon=True)
        self.label, self.done, self._work = label, done, work
        self.cancelled = threading.Event()
        self.share: float | None = None
        self.result: Any = None
        self.error = ""

    def run(self) -> None:
        try:
            self.result = self._work(self)
        except Cancelled:
            pass
        except Exception as error:
            self.error = in_words(error)

    def report(self, share: float | None = None) -> None:
        """For the worker to call: record its progress, and end it here if it has been cancelled."""
        if self.cancelled.is_set():
            raise Cancelled
        self.share = share


@atexit.register
def _end_workers() -> None:
    """A thread that Python kills in the midst of compiled code aborts the process, with "terminate called"."""
    workers = [each for each in threading.enumerate() if isinstance(each, Job)]
    for each in workers:
        each.cancelled.set()
    for each in workers:
        each.join(_LAST_WORDS)


class Jobs(param.Parameterized):
    """At most one job of each name. Without an event loop, as in a script, call `wait`."""

    busy = param.Dict(default={}, doc="The label and share done of each running job, by name")

    def __init__(self, on_tick: Callable[[], None], on_error: Callable[[str, str], None]) -> None:
        super().__init__()
        self._on_tick, self._on_error = on_tick, on_error
        self._running: dict[str, Job] = {}
        self._callback: Any = None
        self._repeating: list[Any] = []

    def start(self, name: str, label: str, work: Callable[[Job], Any], done: Callable[[Any], None]) -> None:
        self.cancel(name)
        self._running[name] = job = Job(label, work, done)
        job.start()
        self._publish()
        if self._callback is None and has_event_loop():
            self._callback = pn.state.add_periodic_callback(lambda: across_cells(self.poll), _PERIOD)

    def repeat(self, update: Callable[[], None], milliseconds: int) -> None:
        """Call `update` on the page's thread until the state is closed. In a script, never."""
        if has_event_loop():
            self._repeating.append(pn.state.add_periodic_callback(lambda: across_cells(update), milliseconds))

    def cancel(self, *names: str) -> None:
        for name in self._running.keys() & names:
            self._running.pop(name).cancelled.set()
        self._publish()

    def close(self) -> None:
        """Stop all work, leaving alone a page that may be gone."""
        while self._running:
            self._running.popitem()[1].cancelled.set()
        while self._repeating:
            with suppress(Exception):  # a closed page has dropped its callbacks already
                self._repeating.pop().stop()

    def _publish(self) -> None:
        note = f" ({compiling.NOTICE})" if compiling.is_compiling() else ""
        self.busy = {name: (job.label + note, job.share) for name, job in self._running.items()}

    def poll(self) -> None:
        ended = {name: job for name, job in self._running.items() if not job.is_alive()}
        self._on_tick()
        for name, job in ended.items():
            if self._running.get(name) is not job:  # an earlier result replaced it
                continue
            del self._running[name]
            if job.error:
                self._on_error(name, job.error)
                continue
            try:
                job.done(job.result)
            except Exception as error:  # which would end the periodic callback, and so every later job
                self._on_error(name, in_words(error))
        self._publish()
        if not self._running and self._callback is not None:
            self._callback.stop()
            self._callback = None

    def wait(self) -> None:
        while self._running:
            next(iter(self._running.values())).join(_PERIOD / 1e3)
            self.poll()


def has_event_loop() -> bool:
    try:
        asyncio.get_running_loop()
    except RuntimeError:
        return False
    return True
