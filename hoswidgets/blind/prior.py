"""What was learned from well logs, as a file: a few networks, and how far to trust them."""

import os
import zipfile
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np

from ..values.checks import Array, InputError
from . import network
from .scoring import scored

FORMAT, VERSION = "hoswidgets prior", 2
SHIPPED = Path(__file__).with_name("prior.npz")
PriorSetting = bool | str | os.PathLike[Any]
_NUMBERS = ("vote_scale", "kind_scale", "least_sharpness", "blue_slope", "blue_spread", "rotations", "reads_curves")
# Version 1 knew neither curves nor colour, and was trained on six rotations.
_OF_VERSION_1 = {"blue_slope": 0.0, "blue_spread": 0.0, "rotations": 6, "reads_curves": False}


@dataclass(frozen=True, eq=False)
class Prior:
    members: tuple[Mapping[str, Array], ...]  # the weights of each network
    vote_scale: float = 1.0  # these two make the outputs honest log-likelihoods on wells that a network never saw
    kind_scale: float = 1.0
    least_sharpness: float = 0.0  # of the pulses that it was trained on
    blue_slope: float = 0.0  # of the logs' reflectivity in dB per octave, and its deviation from well to well
    blue_spread: float = 0.0
    rotations: int = network.ROTATIONS
    reads_curves: bool = True

    def read(self, versions: Array, live: Array, sharpness: float, passes: int | None = None) -> tuple[Array, Array]:
        """For each version of some whitened analytic traces: the votes and each kind's scores at the `live` points.

        Each network also reads backwards, so beds that coarsen upward in one basin and downward in another cannot
        bias the phase. By default each trace gets every such pass. Where many traces are added up, fewer `passes` do,
        and the networks take turns, counted from both ends of the line so that its direction does not matter.
        """
        # The few rotations that are scored start from the data's own, which makes the votes follow exactly.
        turn = np.complex64(np.exp(0.5j * np.angle(np.sum((versions[0] ** 3 * versions[0].conj())[live]))))
        times = slice(*np.flatnonzero(live.any(axis=0))[[0, -1]] + [0, 1])
        even, context = network.levelled(versions / turn, live, sharpness)
        parts = np.zeros((len(live), len(versions), 2, live.shape[1] + 2 * network.REACH), np.float32)
        inside, padded = slice(network.REACH, -network.REACH), slice(times.start, times.stop + 2 * network.REACH)
        parts[:, :, 0, inside], parts[:, :, 1, inside] = even.real.swapaxes(0, 1), even.imag.swapaxes(0, 1)
        context, live = np.pad(context, [(0, 0), (0, 0), (network.REACH,) * 2]), live[:, times]
        readers = list(product(self.members, (False, True)))
        passes, rows = min(passes or len(readers), len(readers)), np.arange(len(live))
        first_readers = passes * np.minimum(rows, rows[::-1])
        votes = np.zeros((len(versions), *live.shape), np.complex64)
        scores = np.zeros((len(versions), len(network.KINDS), *live.shape), np.float32)
        for index, (weights, backwards) in enumerate(readers):
            if len(own := rows[(index - first_readers) % len(readers) < passes]):
                read = scored(weights, parts[own, ..., padded], context[own, :, padded], self.rotations, backwards)
                votes[:, own] += read[0] / np.float32(passes)
                scores[:, :, own] += read[1] / np.float32(passes)
        return votes[:, live] * turn**2, scores[..., live]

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
            stored = _OF_VERSION_1 | stored if version == 1 else stored
            members = tuple(
                {name: stored[name][index].astype(np.float32).reshape(shape) for name, shape in network.SHAPES.items()}
                for index in range(len(stored["filters"]))
            )
            if not members or not all(np.isfinite(stored[name]).all() for name in (*network.SHAPES, *_NUMBERS)):
                raise ValueError("its weights are missing or not finite")
            return Prior(members, *(np.asarray(stored[name]).item() for name in _NUMBERS))
    except (OSError, ValueError, KeyError, TypeError, IndexError, EOFError, zipfile.BadZipFile) as error:
        raise InputError(f"{path} is not a trained prior ({error}). {remedy}") from error
    raise InputError(f"{path.name} is in format version {version}, newer than {VERSION}. Upgrade hoswidgets.")
