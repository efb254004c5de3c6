"""Cubes in which one column of beds runs everywhere."""

import numpy as np
import pytest

import hoswidgets as hw
from hoswidgets import synthetic
from hoswidgets.run.preparation import prepare
from hoswidgets.statistics import fourier
from hoswidgets.statistics.warping import sample_at
from hoswidgets.survey.scan_words import field_in_words
from tests.support import angle_between


def cube(degrees, snr, crosslines=20):
    """With a rotation for each inline."""
    (inline, crossline), wavelet = np.divmod(np.arange(len(degrees) * crosslines), crosslines), synthetic.ormsby()
    times = np.arange(600) - (4 * np.sin(inline / 15) + 0.3 * crossline)[:, None]
    beds = sample_at(np.tile(synthetic.sparse((1, 600), 0.06), (len(times), 1)), times)
    data = fourier.rotate(synthetic.record(wavelet, beds).data, np.asarray(degrees)[inline, None])
    traces = hw.Traces(data, wavelet.dt, headers={"inline": inline, "crossline": crossline})
    return synthetic.with_noise(traces, snr, like=wavelet)


@pytest.mark.slow
def test_a_strip_of_another_survey_shows_in_its_windows_and_in_the_margin():
    inlines = np.arange(100)
    merged = cube(np.where((inlines >= 40) & (inlines < 60), 80, 10), 20)
    scan = hw.scan(merged, window=2.0, progress=False)
    inside, outside = (scan.sel(inline=each, method="nearest") for each in (50, 10))
    for part, truth in ((inside, 80), (outside, 10)):
        assert part.resolved.all() and (angle_between(part.best_fit, truth) <= part.margin).all()
        assert (angle_between(part.field, truth) <= part.field_margin).all()
    assert "merge of two surveys" in field_in_words(scan)
    with pytest.warns(UserWarning, match="merge of two surveys"):
        hw.zero_phase(merged, scan)


def test_a_scan_warns_of_lines_that_it_never_saw_and_of_milliseconds():
    small = cube(np.full(6, 30), 20, crosslines=6)
    with pytest.warns(UserWarning, match="It is in seconds"):
        scan = hw.scan(small, window=1000, progress=False)
    assert not scan.attrs["contradicted"]
    elsewhere = hw.Traces(small.data, small.dt, headers={**small.headers, "inline": small.headers["inline"] + 50})
    with pytest.warns(UserWarning, match="covers inlines 0 to 5, and these traces lie on 50 to 55"):
        hw.zero_phase(elsewhere, scan)


@pytest.mark.slow
def test_noise_does_not_make_one_column_of_beds_count_as_many():
    assert prepare(cube(np.zeros(60), 0, crosslines=40)).problem.section.independent_traces < 3
