"""Small pictures, as addresses that HTML can show with no script."""

import base64
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from ..values.absorption import Absorption
from ..values.estimate import Band
from ..values.evidence import Evidence
from ..values.wavelet import Wavelet
from . import static
from .absorption_cells import mean_frequencies
from .colours import BLUE
from .sketches import waveform

SIZE = (300, 150)  # pixels; they are drawn twice as fine, for sharp screens


def address(drawn: static.Figure, dpi: float) -> str:
    return f"data:image/png;base64,{base64.b64encode(drawn.png(dpi)).decode()}"


def _small(draw: Callable[[Any], None], size: tuple[int, int] = SIZE, *, bare: bool = False) -> str:
    drawn = static.Figure(size[0] / 100, size[1] / 100)
    draw(axes := drawn.row(1)[0])
    axes.set_title("", loc="left")
    axes.xaxis.label.set_size(8)
    if bare:
        axes.set_axis_off()
    return address(drawn, 200)


def of_wavelet(wavelet: Wavelet, band: Band | None = None, *, resolved: bool = True) -> str:
    return _small(lambda axes: static.sketch_on(axes, replace(waveform(wavelet, band, resolved), y_label="")))


def of_start(wavelet: Wavelet, size: tuple[int, int]) -> str:
    return _small(lambda axes: static.sketch_on(axes, waveform(wavelet)), size, bare=True)


def of_evidence(evidence: Evidence) -> str:
    return _small(lambda axes: static.evidence_on(axes, evidence, legend=False))


def of_absorption(absorption: Absorption) -> str:
    def draw(axes: Any) -> None:
        axes.plot(absorption.times * 1e3, mean_frequencies(absorption, absorption.fitted), color=BLUE)
        static.label(axes, "", "Mean frequency (Hz) by time (ms)")

    return _small(draw)
