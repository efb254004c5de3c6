"""A survey's map and a crossing's correlation, described once for both plotting libraries."""

from dataclasses import dataclass

import numpy as np
from scipy import spatial

from ..survey.lines.network import USED, Misties
from ..survey.lines.splicing import Splice
from ..values import checks
from ..values.checks import Array
from .colours import BLUE, GREY, ORANGE
from .sketches import Limits, Mark, Sketch

_MOST_NAMES = 30  # more would cover the map
_UNITS = {"shift": "ms", "phase": "°", "gain": "dB"}
_LEAST = {"shift": 2.0, "phase": 20.0, "gain": 1.0}  # of a colour scale, so that nothing does not look like something


@dataclass(frozen=True, eq=False)
class SurveyMap:
    """In kilometres from the survey's corner. `values` are the crossings' misties, before and after."""

    lines: list[Mark]
    names: list[tuple[float, float, str]]
    points: Array
    used: Array
    values: dict[str, Array]  # by title
    limit: float
    x_limits: Limits
    y_limits: Limits

    @property
    def dot_size(self) -> float:
        return float(np.clip(110 / np.sqrt(len(self.points) + 1), 2, 12))

    def nearest(self, x: float, y: float) -> int:
        return int(np.linalg.norm(self.points - [x, y], axis=1).argmin())


def map_of(network: Misties, quantity: str = "shift") -> SurveyMap:
    unit, crossings = _UNITS[checks.choice("quantity", quantity, _UNITS)], network.crossings
    corner = np.min([each.outline.min(axis=0) for each in network.lines], axis=0)
    lines, names = [], []
    for at, line in enumerate(network.lines):
        points = (line.outline - corner) / 1e3
        if line.is_cube:
            points = points[spatial.ConvexHull(points, qhull_options="QJ").vertices]
            points = np.vstack([points, points[:1]])
        colour = BLUE if at in network.references else GREY if network.tied[at] else ORANGE
        lines.append(Mark(points[:, 0], points[:, 1], colour, width=2 if colour != GREY else 1))
        if len(network.lines) <= _MOST_NAMES or colour != GREY:
            east, north = points[points.sum(axis=1).argmax()]
            names.append((east, north, line.name))
    measured = crossings[[quantity, f"{quantity}_left"]].to_numpy(float).T
    before, after = (
        {"shift": 1e3 * measured, "phase": measured}[quantity] if quantity != "gain" else 20 * np.log10(measured)
    )
    used = (crossings["status"] == USED).to_numpy()
    far = np.max([(each.x.max(), each.y.max()) for each in lines], axis=0)
    x_limits, y_limits = ((float(each / 2 - 0.62 * far.max()), float(each / 2 + 0.62 * far.max())) for each in far)
    return SurveyMap(
        lines,
        names[: 2 * _MOST_NAMES],
        (network.measurements.points - corner) / 1e3,
        used,
        {f"{quantity.capitalize()} before ({unit})": before, f"{quantity.capitalize()} after ({unit})": after},
        max(float(np.abs(before[used]).max(initial=0)), _LEAST[quantity]),
        x_limits,
        y_limits,
    )


def correlation_sketch(splice: Splice) -> Sketch:
    lags = 1e3 * splice.lags
    lines = [Mark(np.zeros(2), np.array([-1, 1]), GREY, width=1, dashed=True)]
    lines += [Mark(lags, splice.before.correlations, GREY), Mark(lags, splice.after.correlations, BLUE)]
    return Sketch("Correlation (blue: after)", "Lag (ms)", " ", (lags[0], lags[-1]), (-1, 1), lines)


def splice_titles(splice: Splice) -> tuple[str, str]:
    return f"Before: r = {splice.before.correlation:z.2f}", f"After: r = {splice.after.correlation:z.2f}"
