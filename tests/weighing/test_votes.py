"""The likelihood of summed votes, against its definition and against simulation."""

import numpy as np
import pytest
from scipy import integrate

import hoswidgets as hw
from hoswidgets.blind.cells import Cells, scatter_of
from hoswidgets.blind.shape import Reader
from hoswidgets.blind.tails import Tails
from hoswidgets.statistics.curves import HALF_TURN
from hoswidgets.weighing import maps
from hoswidgets.weighing.votes import weigh_votes
from tests.support import angle_between


def reader(shows=1.0, bias=0.0, spread=0.0):
    return Reader(Tails(1), 1.0, shows, bias, spread)


def test_the_closed_form_equals_the_integral_over_the_votes_length():
    resultants, chances, noise, strength, shows = np.array([2 + 1j, -0.5 + 2.5j]), np.array([0.7, 0.3]), 1.3, 2.0, 0.8
    lengths = np.linspace(0, 12, 2001)
    prior = lengths**3 * np.exp(-2 * lengths**2 / strength**2)
    means = lengths * np.exp(2j * np.radians(HALF_TURN))[:, None]
    density = np.exp(
        -(np.abs(resultants[:, None, None] - means) ** 2 - np.abs(resultants[:, None, None]) ** 2) / 2 / noise
    )
    ratios = integrate.trapezoid(density * prior, lengths) / integrate.trapezoid(prior, lengths)
    expected = chances[:, None] * (shows * ratios + 1 - shows)
    found = weigh_votes([reader(shows)], resultants[None], np.array([noise]), np.array([strength]), chances, HALF_TURN)
    np.testing.assert_allclose(found[0], expected / expected.sum(), rtol=5e-3)


def simulated(count, seed=0):
    random = np.random.default_rng(seed)
    phases, lengths = random.uniform(-90, 90, count), 1.5 * np.sqrt(random.chisquare(4, count))
    votes = lengths * np.exp(2j * np.radians(phases)) + random.normal(size=(count, 2)) @ [1, 1j]
    return phases, Cells(votes[None], np.ones((1, count)), np.full((1, count), 3.0))


@pytest.mark.parametrize("count", [2000, 4000])
def test_the_margin_holds_nine_times_in_ten_where_the_model_is_true(count):
    phases, sums = simulated(count)
    found, margins = maps.of_windows([reader()], sums, np.ones(count), np.ones(count), 0.0)
    assert np.mean(angle_between(found, phases) <= margins) == pytest.approx(0.9, abs=0.02)


def test_a_map_reads_a_curve_by_the_same_rule_as_evidence():
    sums = simulated(20)[1]
    found, margins = maps.of_windows([reader(0.9)], sums, np.ones(20), np.ones(20), 0.0)
    rows = weigh_votes([reader(0.9)], sums.votes[..., None], sums.variance, sums.strength, np.ones(1), HALF_TURN)
    for row, phase, margin in zip(rows[0, :, 0], found, margins, strict=True):
        evidence = hw.Evidence(np.tile(row, 2), "")
        assert angle_between(evidence.phase, phase) < 0.01 and evidence.margin == pytest.approx(margin, abs=0.1)


def test_the_scatter_is_the_variance_of_the_sum():
    white = np.random.default_rng(0).normal(size=(3000, 402, 2)) @ [1, 1j]
    votes = white[:, 2:] + white[:, 1:-1] + white[:, :-2]
    assert scatter_of(votes, 5).sum(axis=1).mean() == pytest.approx(votes.sum(axis=1).real.var(), rel=0.08)
