"""A run as an animated GIF."""

import io
from pathlib import Path

import numpy as np
from PIL import Image

from ..io.paths import PathLike, atomic_output
from ..run.stepping import Stepping
from ..statistics.coherence import spread_indices
from ..values import checks
from ..values.wavelet import Wavelet
from .convergence import steps_to, telling
from .static import step_figure

_MOST_FRAMES = 40
_FRAME, _PAUSE = 450, 1800  # milliseconds for a step, and for the first and the last


def save_gif(run: Stepping, path: PathLike, truth: Wavelet | None, overwrite: bool) -> None:
    checks.choice("The animation's suffix", Path(path).suffix.lower(), [".gif"])
    steps = steps_to(run.latest)
    shown = np.array(telling(steps))
    shown = shown[spread_indices(len(shown), _MOST_FRAMES)]
    with atomic_output(path, overwrite, [run.traces.source.path]) as draft:
        first, *others = (
            Image.open(io.BytesIO(step_figure(steps, index, run.fit, truth).png())).convert("RGB")
            for index in shown.tolist()
        )
        durations = [_PAUSE if index in (0, len(others)) else _FRAME for index in range(len(shown))]
        first.save(draft, "GIF", save_all=True, append_images=others, duration=durations if others else _PAUSE, loop=0)
