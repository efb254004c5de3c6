"""Compile the first estimate's kernels while the page loads."""

from functools import cache

from ... import synthetic
from ...run.estimation import iterate
from .jobs import Job


def _rehearse(job: Job) -> None:
    """On dipping beds, so that neighbours are aligned and stacked as on a real line."""
    beds = synthetic.layered(synthetic.sparse((12, 300)))
    for _ in iterate(synthetic.record(synthetic.ormsby(), beds, snr=15)):
        job.report()


@cache
def warm_up() -> None:
    """Once in a process, and in the background."""
    Job("Compiling", _rehearse, lambda _: None).start()
