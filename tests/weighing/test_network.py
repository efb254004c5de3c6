"""One solution from many crossings, against plain least squares and against the truth."""

from itertools import product

import numpy as np
import pytest

from hoswidgets.crossings.measuring import MEASURED
from hoswidgets.values.evidence import WIDEST_RESOLVED
from hoswidgets.weighing.network import Links, solve, wrapped

HERTZ = 30.0


def network(seed, each_way=5, turn_error=0.05, shift_error=0.0005):
    random = np.random.default_rng(seed)
    lines = np.array(list(product(range(each_way), range(each_way, 2 * each_way))))
    truth = np.c_[random.uniform(-np.pi, np.pi, 2 * each_way), random.uniform(-0.03, 0.03, 2 * each_way)]
    truth -= truth[0]
    rotation, shift = (truth[lines[:, 1]] - truth[lines[:, 0]]).T
    found = np.zeros(len(lines), MEASURED)
    found["hertz"], found["chance"], found["turn_error"], found["shift_error"] = HERTZ, 1, turn_error, shift_error
    found["turn"] = wrapped(rotation - 2 * np.pi * HERTZ * shift + turn_error * random.normal(size=len(lines)))
    found["shift"] = shift + shift_error * random.normal(size=len(lines))
    return Links(lines, found, np.zeros(len(lines))), truth


def misses(solution, truth):
    return np.abs(wrapped(solution.values[:, 0] - truth[:, 0])), np.abs(solution.values[:, 1] - truth[:, 1])


def test_equal_errors_give_plain_least_squares():
    links, _ = network(0, turn_error=0.01, shift_error=0.0001)
    design = np.eye(10)[links.lines[:, 1]] - np.eye(10)[links.lines[:, 0]]
    expected = np.linalg.lstsq(design[:, 1:], links.measured["shift"], rcond=None)[0]
    solution = solve(links, 10, [0], 0.1)
    assert solution.values[1:, 1] == pytest.approx(expected, abs=2e-5) and solution.used.all()
    resistances = np.diag(np.linalg.inv(design[:, 1:].T @ design[:, 1:]))
    assert np.ptp(solution.shift_errors[1:] ** 2 / resistances) < 1e-12


@pytest.mark.parametrize("shift_error", [0.0005, 0.004])
def test_margins_hold_even_where_a_shift_trades_against_most_of_a_turn(shift_error):
    held = []
    for seed in range(20):
        links, truth = network(seed, shift_error=shift_error)
        solution = solve(links, 10, [0], 0.1)
        held += list(misses(solution, truth)[0][1:] < 1.645 * np.sqrt(np.diag(solution.covariance))[1:])
    assert 0.85 < np.mean(held) < 0.99


@pytest.mark.parametrize("seed", range(6))
def test_a_tenth_of_false_crossings_spoil_nothing(seed):
    links, truth = network(seed, 8)
    random = np.random.default_rng(seed)
    false = random.choice(64, 6, replace=False)
    links.measured["turn"][false] = random.uniform(-3, 3, 6)
    links.measured["shift"][false] += random.choice([-1, 1], 6) * random.uniform(0.01, 0.08, 6)
    solution = solve(links, 16, [0], 0.1)
    turns, shifts = misses(solution, truth)
    assert set(np.flatnonzero(~solution.used)) == set(false) and turns.max() < 0.2 and shifts.max() < 0.001


def test_one_crossing_against_one_settles_nothing():
    links, _ = network(0, 2)
    links.measured["turn"][3] += 2
    solution = solve(links, 4, [0], 0.1)
    assert np.degrees(1.645 * np.sqrt(np.diag(solution.covariance)))[1:].min() > WIDEST_RESOLVED
