"""Where lines meet, against exact intersections."""

import numpy as np
import pytest

from hoswidgets.crossings.geometry import Layout, meetings


def layout(points, **about):
    return Layout(np.arange(len(points)), np.asarray(points, float), **about)


def straight(start, degrees, spacing, count):
    way = np.array([np.cos(np.radians(degrees)), np.sin(np.radians(degrees))])
    return layout(start + spacing * np.arange(count)[:, None] * way)


@pytest.mark.parametrize("seed", range(8))
def test_two_straight_lines_cross_where_algebra_says(seed):
    random = np.random.default_rng(seed)
    point, angles = random.uniform(0, 1e6, 2), random.uniform(0, 360) + np.array([0, random.uniform(30, 150)])
    spacings, places = random.uniform(5, 50, 2), random.uniform(5, 195, 2)
    lines = []
    for degrees, spacing, place in zip(angles, spacings, places, strict=True):
        way = np.array([np.cos(np.radians(degrees)), np.sin(np.radians(degrees))])
        lines.append(straight(point - place * spacing * way, degrees, spacing, 200))
    (found,) = meetings(lines)
    assert found.places[:, 0] == pytest.approx(places, abs=0.02) and found.point == pytest.approx(point, abs=0.3)


def test_a_winding_line_crosses_as_often_as_it_changes_side():
    x = 25.0 * np.arange(400)
    found = meetings([straight((0, 0), 0, 25, 400), layout(np.c_[x, 900 * np.sin(x / 1000 + 0.3)])])
    assert sorted(each.point[0] for each in found) == pytest.approx(1000 * (np.pi * np.arange(1, 4) - 0.3), abs=3)


def test_a_line_that_ends_just_short_meets_and_a_farther_one_only_if_asked():
    base = straight((0, 0), 0, 25, 100)
    (near,) = meetings([base, straight((1000, 40), 90, 25, 100)])
    far = straight((1000, 120), 90, 25, 100)
    assert near.gap == pytest.approx(40) and not meetings([base, far]) and meetings([base, far], within=150)


def test_two_vintages_overlap_once_whichever_way_they_were_shot():
    old, new = straight((0, 0), 0, 25, 200), straight((6000, 5), 180, 12.5, 300)
    (found,) = meetings([old, new])
    assert found.places.shape == (2, 48)
    assert np.median(np.abs(25 * found.places[0] - (6000 - 12.5 * found.places[1]))) < 0.1
