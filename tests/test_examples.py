import pytest

import hoswidgets as hw
from tests.support import shared


def test_torosa_comes_with_its_well(monkeypatch):
    monkeypatch.setenv("HOSWIDGETS_DATA", str(shared("poseidon")))
    traces, well = hw.example("torosa")
    assert traces.data.shape == (1, 750) and hw.tie(traces, well, time=(2.45, 2.98)).correlation > 0.85


def test_offline_a_synthetic_stands_in_and_says_so(monkeypatch, tmp_path):
    monkeypatch.setenv("HOSWIDGETS_DATA", str(tmp_path))
    monkeypatch.setenv("HOSWIDGETS_OFFLINE", "1")
    monkeypatch.setattr("pooch.os_cache", lambda _: tmp_path)
    with pytest.warns(UserWarning, match="stand in for Torosa-1"):
        assert hw.tie(*hw.example("torosa")).ties
