"""What was learned from well logs, as a file: a few networks, and how far to trust them."""

import os
import zipfile
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from ..values.checks import Array, InputError
from . import network

FORMAT, VERSION = "hoswidgets prior", 1
SHIPPED = Path(__file__).with_name("prior.npz")
_POINTS_AT_ONCE = 2048  # keeps the layers in the processor's cache
PriorSetting = bool | str | os.PathLike[Any]
_NUMBERS = ("vote_scale", "kind_scale", "least_sharpness")


@dataclass(frozen=True, eq=False)
class Prior:
    members: tuple[Mapping[str, Array], ...]  # the weights of each network
    vote_scale: float = 1.0  # these two make the outputs honest log-likelihoods on wells that a network never saw
    kind_scale: float = 1.0
    least_sharpness: float = 0.0  # of the pulses that it was trained on

    def read(self, analytic: Array, live: Array, sharpness: float) -> tuple[Array, Array]:
        """The votes and the scores of the kinds at the `live` points of whitened analytic traces.

        Each network also reads the traces backwards, so beds that coarsen upward in one basin and
        downward in another cannot bias the phase.
        """
        # The few rotations that are scored start from the data's own, which makes the votes follow exactly.
        turn = np.exp(0.5j * np.angle(np.sum((analytic**3 * analytic.conj())[live])))
        given = np.pad(
            network.inputs(analytic / turn, live, sharpness), [(0, 0), (0, 0), (network.REACH, network.REACH)]
        )
        votes, kinds = np.zeros(live.shape, complex), np.zeros((len(live), len(network.KINDS), live.shape[1]))
        used = np.flatnonzero(live.any(axis=0))
        times, step = slice(used[0], used[-1] + 1), max(_POINTS_AT_ONCE // len(used), 1)
        for rows in (slice(first, first + step) for first in range(0, len(live), step)):
            part = given[rows, :, times.start : times.stop + 2 * network.REACH]
            for weights in self.members:
                ahead, behind = network.forward(weights, part), network.forward(weights, network.backwards(part))
                votes[rows, times] += ahead[0] + behind[0][:, ::-1].conj()
                kinds[rows, :, times] += ahead[1] + behind[1][..., ::-1]
        passes = 2 * len(self.members)
        return votes[live] * turn**2 / passes, kinds.swapaxes(1, 2)[live] / passes

    def arrays(self) -> dict[str, Any]:
        weights = {name: np.array([member[name] for member in self.members]) for name in network.SHAPES}
        return {"format": FORMAT, "version": VERSION} | weights | {name: getattr(self, name) for name in _NUMBERS}


def load_prior(setting: PriorSetting) -> Prior | None:
    """The shipped prior for True, none for False, or the one in a file."""
    if isinstance(setting, bool):
        return _shipped() if setting else None
    if not isinstance(setting, str | os.PathLike):
        raise InputError(f"prior must be True, False or the path of a trained prior; got {setting!r}.")
    return _read(Path(setting).expanduser())


@cache
def _shipped() -> Prior:
    return _read(SHIPPED)


def _read(path: Path) -> Prior:
    remedy = "Make one with python -m hoswidgets.training, or leave prior out."
    try:
        with np.load(path) as file:
            stored = dict(file)
        if str(stored["format"]) != FORMAT:
            raise ValueError(f"it is a {stored['format']}")
        if (version := int(stored["version"])) <= VERSION:
            members = tuple(
                {name: stored[name][index].astype(np.float32).reshape(shape) for name, shape in network.SHAPES.items()}
                for index in range(len(stored["filters"]))
            )
            if not members or not all(np.isfinite(stored[name]).all() for name in (*network.SHAPES, *_NUMBERS)):
                raise ValueError("its weights are missing or not finite")
            return Prior(members, *(float(stored[name]) for name in _NUMBERS))
    except (OSError, ValueError, KeyError, TypeError, IndexError, EOFError, zipfile.BadZipFile) as error:
        raise InputError(f"{path} is not a trained prior ({error}). {remedy}") from error
    raise InputError(f"{path.name} is in format version {version}, newer than {VERSION}. Upgrade hoswidgets.")
