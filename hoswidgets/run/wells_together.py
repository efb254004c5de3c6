"""What `combine` makes of several ties: one shape, and a row for each well."""

from typing import Any

import numpy as np

from ..values.evidence import Evidence
from ..values.tie import Tie
from ..values.wavelet import Wavelet
from ..weighing import combination
from ..weighing.combination import Source
from ..wells import several_wells

_SAME_WAVELET_WITHIN = 0.5  # judged: seconds between two windows, over which absorption changes a wavelet little
SAME_ANGLE_WITHIN = 5.0  # judged: degrees; half the width of a usual angle stack


def alike(ties: list[Tie], shares: list[float], target: tuple[float, float]) -> list[Tie]:
    """Those that can share a shape: each well once, if it ties, near the target and on data like the surest one's."""
    tying = [each for each, share in zip(ties, shares, strict=True) if each.ties and share > 0.5]
    tying = [each for each in tying if combination.gap_between(each.span, target) <= _SAME_WAVELET_WITHIN]
    surest = min(tying, key=lambda each: each.phase_margin, default=None)
    return [
        each
        for each in tying
        if surest and each.seismic.dt == surest.seismic.dt and abs(each.angle - surest.angle) <= SAME_ANGLE_WITHIN
    ]


def rows_of(ties: list[Tie], sources: list[Source], sharing: list[Tie]) -> list[dict[str, Any]]:
    """`predicted` is a well's correlation under the wavelet of the other `sharing` wells alone, phase included."""
    rows, shapes = [], dict[tuple[Tie, ...], Wavelet]()
    for tie in ties:
        others, predicted = tuple(each for each in sharing if each is not tie), None
        if others and others[0].seismic.dt == tie.seismic.dt:
            if others not in shapes:
                lone = others[0].wavelet.rotated(-others[0].phase)
                shapes[others] = several_wells.joint(list(others)).wavelet if len(others) > 1 else lone
            theirs = [sources[ties.index(each)] for each in others]
            evidence = combination.weigh(theirs, tie.span, tie.time, None).evidence
            predicted = max(several_wells.predicted(tie, shapes[others].rotated(phase)) for phase in _peaks(evidence))
        figures = {"phase": tie.phase, "margin": tie.phase_margin, "shift": tie.shift, "correlation": tie.correlation}
        rows.append({"well": tie.logs.name, **figures, "predicted": predicted, "ties": tie.ties})
    return rows


def _peaks(evidence: Evidence) -> list[float]:
    """Its peaks. Where the others disagree, their mean would lie between them, and a well need only side with one."""
    heights = evidence.probability
    peaks = (heights >= np.maximum(np.roll(heights, 1), np.roll(heights, -1))) & (heights > heights.max() / 3)
    return evidence.degrees[peaks][:3].tolist()
