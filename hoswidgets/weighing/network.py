"""One rotation, shift and gain for each line, from the differences that were measured where lines meet.

A crossing of lines i and j measures (p_j - p_i, t_j - t_i). Rotation and shift trade against each other, so the two are
solved together, by generalised least squares. Only the phase at a crossing's mean frequency is wrapped, since that is
what it knows well. A crossing may be plain wrong, so its likelihood is a mixture with a flat one.

Real lines are not one rotation and one shift apart throughout: statics, navigation and the shapes of their wavelets all
vary. That scatter is measured from the loops that fail to close, and widens every margin.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from ..values import evidence
from ..values.checks import Array
from ..values.evidence import SURE

# Judged: the scatter that is expected before any loop has shown it, in radians and in periods.
_TURN_SCATTER, _SHIFT_SCATTER = np.radians(3.0), 0.03
_GAIN_SCATTER = 0.05  # judged: and in the log of the gain
_PRIOR_LOOPS = 2.0  # judged: what that expectation is worth
LIKELY = 0.5  # derived: the chance above which a crossing is more likely a match than not
_WRONG = 0.05  # judged: the share of matching crossings that are wrong all the same
_DEGREES_OF_FREEDOM = 5.0  # judged: of Student's t, since an error is itself known from a few blocks of time
_FAINT = 1e-6  # the weight of a crossing that is not believed, which leaves a best fit for lines that have no other
_STEPS = 12


@dataclass(frozen=True, eq=False)
class Links:
    """The crossings: the two `lines` of each, its measurements, and the seconds that an error of place may add."""

    lines: Array
    measured: Array
    place_errors: Array

    @property
    def values(self) -> Array:
        """Rows of (rotation, shift)."""
        found = self.measured
        return np.c_[wrapped(found["turn"] + 2 * np.pi * found["hertz"] * found["shift"]), found["shift"]]

    @property
    def covariances(self) -> Array:
        found = self.measured
        along = np.c_[2 * np.pi * found["hertz"], np.ones(len(found))] * found["shift_error"][:, None]
        return _outer(along) + np.c_[found["turn_error"], self.place_errors][:, None] ** 2 * np.eye(2)

    def left(self, solution: Array) -> Array:
        """What each still measures once its lines are corrected by these rows of (rotation, shift)."""
        left = self.values - solution[self.lines[:, 1]] + solution[self.lines[:, 0]]
        traded = 2 * np.pi * self.measured["hertz"] * left[:, 1]
        # Between wrapping the rotation and wrapping the turn, the nearer in the crossing's own errors.
        covariances = self.covariances
        expected = traded * covariances[:, 0, 1] / covariances[:, 1, 1] / (2 * np.pi * self.measured["hertz"])
        return np.c_[expected + wrapped(left[:, 0] - expected), left[:, 1]]

    def unrotated(self) -> "Links":
        """As they would be measured with no rotation allowed: the peak of the correlation nearest its envelope's."""
        found = self.measured.copy()
        found["shift"] -= self.values[:, 0] / (2 * np.pi * found["hertz"])
        found["turn"] = -2 * np.pi * found["hertz"] * found["shift"]
        errors, found["shift_error"] = (
            np.hypot(self.place_errors, found["turn_error"] / (2 * np.pi * found["hertz"])),
            0,
        )
        return Links(self.lines, found, errors)


@dataclass(frozen=True, eq=False)
class Solution:
    """Lines are relative to the references, or in a group with none to its first line."""

    values: Array  # rows of (rotation, shift)
    covariance: Array  # of the rotations
    shift_errors: Array
    log_gains: Array
    log_gain_errors: Array
    roots: Array  # the line that each is tied to through crossings that are believed
    sure_roots: Array  # the same, through those that are sure or that a loop bears out
    reached: Array  # whether any crossings at all lead to a reference
    suspect: Array  # lines most of whose crossings do not fit
    used: Array  # of the crossings


def wrapped(radians: Array) -> Array:
    return evidence.wrapped(radians, 2 * np.pi)


def _outer(rows: Array) -> Array:
    return rows[:, :, None] * rows[:, None]


def _roots(lines: Array, count: int, references: Sequence[int]) -> Array:
    """The first reference, or else the first line, of each one's group. References count as joined."""
    pairs = np.vstack([lines, [(references[0], each) for each in references]])
    groups = csgraph.connected_components(sparse.coo_array((np.ones(len(pairs)), pairs.T), (count, count)))[1]
    firsts = np.unique(groups, return_index=True)[1]
    firsts[groups[references[0]]] = references[0]
    return firsts[groups]


class _Graph:
    """Weighted least squares for values on lines, from their differences. The `held` lines stay at zero."""

    def __init__(self, lines: Array, count: int, held: Array) -> None:
        self.lines, self.count, self.held = lines, count, held

    def solved(self, differences: Array, weights: Array) -> tuple[Array, Array]:
        """The values, and their covariance shaped (line, line, k, k). `weights` is shaped (crossing, k, k)."""
        (first, second), count, k = self.lines.T, self.count, weights.shape[1]
        normal, pulls = np.zeros((count, count, k, k)), np.zeros((count, k))
        for own, other, sign in ((first, second, -1), (second, first, 1)):
            np.add.at(normal, (own, own), weights)
            np.add.at(normal, (own, other), -weights)
            np.add.at(pulls, own, sign * (weights @ differences[:, :, None])[:, :, 0])
        free = np.flatnonzero(np.repeat(~np.isin(np.arange(count), self.held), k))
        matrix, covariance = (
            normal.transpose(0, 2, 1, 3).reshape(count * k, -1)[np.ix_(free, free)],
            np.zeros((count * k,) * 2),
        )
        scales = np.outer(*[1 / np.sqrt(np.diag(matrix))] * 2)
        covariance[np.ix_(free, free)] = np.linalg.inv(matrix * scales + 1e-13 * np.eye(len(free))) * scales
        return (covariance @ pulls.ravel()).reshape(count, k), covariance.reshape(count, k, count, k).transpose(
            0, 2, 1, 3
        )

    def of_differences(self, covariance: Array) -> Array:
        first, second = self.lines.T
        return (
            covariance[first, first]
            + covariance[second, second]
            - covariance[first, second]
            - covariance[second, first]
        )

    def least_absolute(self, differences: Array, weights: Array, least: float) -> Array:
        """Of one value a line. It has a single minimum, which few wrong crossings can move."""
        values, sizes = np.zeros(self.count), np.ones(len(differences))
        for _ in range(_STEPS):
            values = self.solved(differences[:, None], (weights / sizes)[:, None, None])[0][:, 0]
            sizes = np.hypot(differences - np.diff(values[self.lines])[:, 0], least)
        return values

    def angles(self, turns: Array, weights: Array) -> Array:
        """The same for angles, as unit complex numbers (Singer 2011)."""
        first, second = self.lines.T
        free, phasors, sizes = np.setdiff1d(np.arange(self.count), self.held), np.ones(self.count, complex), 1.0
        for _ in range(_STEPS):
            matrix = np.diag(np.bincount(self.lines.ravel(), np.repeat(weights / sizes, 2), self.count)).astype(complex)
            np.add.at(matrix, (second, first), -weights / sizes * np.exp(1j * turns))
            np.add.at(matrix, (first, second), -weights / sizes * np.exp(-1j * turns))
            phasors[free] = np.linalg.solve(matrix[np.ix_(free, free)], -matrix[np.ix_(free, self.held)].sum(axis=1))
            phasors = np.exp(1j * np.angle(phasors))
            sizes = np.hypot(np.abs(phasors[second] - np.exp(1j * turns) * phasors[first]), 0.1)
        return np.angle(phasors)


def _suspects(lines: Array, bad: Array, count: int) -> Array:
    """Lines with half or more of their crossings bad. The worst takes the blame, and its crossings are struck out.

    Where the two lines of a crossing are as much to blame, as in a single loop, neither is named.
    """
    suspect, open_ = np.zeros(count, bool), np.ones(len(lines), bool)
    while True:
        total = np.bincount(lines[open_].ravel(), minlength=count)
        # A crossing counts against a line only if the other line has shown itself sound elsewhere.
        sound = np.bincount(lines[~bad].ravel(), minlength=count) > 0
        faults = np.bincount(lines[open_ & bad].ravel(), sound[lines[open_ & bad, ::-1]].ravel(), count)
        shares = np.where(total > 1, faults / np.maximum(total, 1), 0)
        level = lines[open_ & bad & (shares[lines[:, 0]] == shares[lines[:, 1]])].ravel()
        shares[level[faults[level] == 1]] = 0
        if shares.max() < 0.5:
            return suspect
        worst = np.lexsort((np.arange(count), faults, shares))[-1]
        suspect[worst], open_ = True, open_ & (lines != worst).all(axis=1)


def _bridges(graph: _Graph, used: Array, rejected: Array, left: Array) -> tuple[Array, Array]:
    """Which crossings lie in no loop, and a further covariance for each that alone outvotes `rejected` ones.

    It may be the wrong one itself. In a network of unit resistors, all the current between their ends flows in it.
    """
    resistance = graph.solved(np.zeros((len(used), 1)), np.where(used, 1, _FAINT)[:, None, None])[1][:, :, 0, 0]
    bridges = used & (graph.of_differences(resistance) > 0.99)
    potentials = np.diff(resistance[graph.lines[bridges]], axis=1)[:, 0]
    through = np.abs(np.diff(potentials[:, graph.lines[rejected]])[:, :, 0]) > 0.99
    added = np.zeros((len(used), 2, 2))
    added[bridges] = np.tensordot(
        through / np.maximum(through.sum(axis=1, keepdims=True), 1), _outer(left[rejected]), 1
    )
    return bridges, added


def solve(links: Links, count: int, references: Sequence[int], max_shift: float) -> Solution:
    """For `count` lines, of which the `references` are held at zero."""
    found, lines = links.measured, links.lines
    reach = _roots(lines, count, references)
    graph, matches = _Graph(lines, count, np.union1d(reach, references)), found["chance"] > LIKELY
    hertz = float(np.median(found["hertz"])) if len(found) else 1.0
    prior = np.array([_TURN_SCATTER, _SHIFT_SCATTER / hertz]) ** 2

    right = matches * found["chance"] * (1 - _WRONG)
    belief = np.maximum(right, _FAINT)
    shifts = graph.least_absolute(found["shift"], belief, np.sqrt(prior[1]))
    turns = graph.angles(found["turn"] - 2 * np.pi * (hertz - found["hertz"]) * found["shift"], belief)
    values, scatter, own = np.c_[wrapped(turns + 2 * np.pi * hertz * shifts), shifts], prior, links.covariances
    for _ in range(2 * _STEPS):
        left, precision = links.left(values), np.linalg.inv(own + np.diag(scatter))
        pulls = (precision @ left[:, :, None])[:, :, 0]
        excess = 1 + np.sum(left * pulls, axis=1) / _DEGREES_OF_FREEDOM
        density = np.sqrt(np.linalg.det(precision)) / (2 * np.pi) * excess ** -(_DEGREES_OF_FREEDOM / 2 + 1)
        belief = right * density / (right * density + (1 - right) / (2 * np.pi * 2 * max_shift))
        weights = np.maximum(belief / excess, _FAINT)
        step, covariance = graph.solved(left, weights[:, None, None] * precision)
        values += step
        # Each scatter is its share of the residuals, over its share of the degrees of freedom (MacKay 1992).
        fitted = weights[:, None, None] * precision @ graph.of_differences(covariance) @ precision
        freedom = belief @ (scatter * np.diagonal(precision - fitted, axis1=1, axis2=2)).clip(0)
        explained = (weights * (1 + 2 / _DEGREES_OF_FREEDOM)) @ (scatter * pulls) ** 2
        scatter = (explained + _PRIOR_LOOPS * prior) / (freedom + _PRIOR_LOOPS)

    used, left = belief > 0.5, links.left(values)
    suspect = _suspects(lines, ~used, count)
    is_bridge, contested = _bridges(graph, used, matches & ~used, left)
    errors = own + np.diag(scatter) + contested
    for line in np.flatnonzero(suspect):  # whose crossings then pull on no other line
        if (its := (lines == line).any(axis=1) & matches).any():
            errors[its] += its.sum() * _outer(left[its]).mean(axis=0)
    sure = np.where(used, 1, _FAINT)
    robust = np.where(suspect[lines].any(axis=1), sure, weights)
    values += graph.solved(left, robust[:, None, None] * np.linalg.inv(errors))[0]
    covariance = graph.solved(left, sure[:, None, None] * np.linalg.inv(errors))[1]
    return Solution(
        np.c_[wrapped(values[:, 0]), values[:, 1]],
        covariance[:, :, 0, 0],
        np.sqrt(np.diag(covariance[:, :, 1, 1])),
        *_gains(graph, found, sure * np.where(suspect[lines].any(axis=1), 1e-3, 1)),
        _roots(lines[used], count, references),
        _roots(lines[used & ((found["chance"] >= SURE) | ~is_bridge)], count, references),
        reach == references[0],
        suspect,
        used,
    )


def _gains(graph: _Graph, found: Array, belief: Array) -> tuple[Array, Array]:
    """With errors that are scaled up where the loops close worse than they should."""
    variances = found["log_gain_error"] ** 2 + _GAIN_SCATTER**2
    values = graph.least_absolute(found["log_gain"], belief / np.sqrt(variances), _GAIN_SCATTER)
    misfits = (found["log_gain"] - np.diff(values[graph.lines])[:, 0]) ** 2 / variances
    loops = max(belief.sum() - graph.count + len(graph.held), 0)
    scale = max((belief @ misfits + _PRIOR_LOOPS) / (loops + _PRIOR_LOOPS), 1)
    covariance = graph.solved(found["log_gain"][:, None], (belief / variances)[:, None, None])[1]
    return values, np.sqrt(scale * np.diag(covariance[:, :, 0, 0]))
