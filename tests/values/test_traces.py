import pickle

import numpy as np
import pytest

import hoswidgets as hw


@pytest.mark.parametrize(
    ("data", "dt", "cause"),
    [
        ([], 0.004, "empty"),
        ([1, np.nan], 0.004, "NaN"),
        ([1, np.inf], 0.004, "infinite"),
        ([1, 2], 0, "dt must be positive"),
        ([1, 2], -1, "dt must be positive"),
        ([1, 2], np.nan, "dt must be a finite"),
        ([1, 2], "4ms", "dt must be a finite"),
        ([1j], 0.004, "real numbers"),
        (["a"], 0.004, "real numbers"),
        ([[1, 2], [3]], 0.004, "unequal"),
        (np.ones((2, 2, 2)), 0.004, "trace, sample"),
        (np.ma.masked_equal([1, 2], 2), 0.004, "masked"),
    ],
)
def test_bad_input_names_its_cause(data, dt, cause):
    with pytest.raises(hw.InputError, match=cause):
        hw.Traces(data, dt)


def test_traces_are_a_frozen_copy():
    array = np.ones(5)
    traces = hw.Traces(array, 0.004)
    array[0] = 7
    assert traces.data.tolist() == [[1] * 5]
    with pytest.raises(ValueError, match="read-only"):
        traces.data[0, 0] = 2
    with pytest.raises(AttributeError):
        traces.dt = 1


def test_selection_includes_both_times_and_keeps_trace_numbers():
    traces = hw.Traces(np.arange(4000).reshape(4, 1000), 0.004, t0=0.1)
    window = pickle.loads(pickle.dumps(traces.select(time=(0.8, 3.6), traces=slice(2, None))))
    assert (window.t0, window.times[-1]) == pytest.approx((0.8, 3.6))
    np.testing.assert_array_equal(window.data, traces.data[2:, 175:876])
    assert window.headers["trace"].tolist() == [2, 3]


@pytest.mark.parametrize(
    ("selection", "cause"),
    [
        ({"time": (800, 3600)}, "empty"),
        ({"time": (2, 1)}, "low to high"),
        ({"traces": slice(9, None)}, "empty"),
        ({"traces": 9}, "below 4"),
        ({"traces": (0, 2)}, "ambiguous"),
        ({"inline": 3}, "inline_byte"),
    ],
)
def test_bad_selection(selection, cause):
    with pytest.raises(hw.InputError, match=cause):
        hw.Traces(np.ones((4, 1000)), 0.004).select(**selection)


def test_an_array_that_looks_transposed_is_warned_of(survey, traces, usgs, recwarn):
    for data in (survey[0].data, traces.data, usgs.data):
        hw.Traces(data, 0.004), hw.load(data, dt=0.004)
        assert not recwarn.list
        for make in (hw.Traces, hw.load):
            with pytest.warns(UserWarning, match="looks transposed"):
                make(data.T, dt=0.004)
