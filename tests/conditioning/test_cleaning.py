import numpy as np

import hoswidgets as hw


def test_each_step_does_its_job_and_says_so(traces):
    data = (traces.data * np.exp(-np.arange(500) / 150) + 0.1) * np.geomspace(1, 1e6, 20)[:, None]
    data[3], data[5, :100] = 0, 0
    spoiled = hw.Traces(data, 0.004)
    clean = hw.Conditioning().apply(spoiled)
    assert 3 not in clean.headers["trace"] and len(clean) == 19 and not clean.data[4, :100].any()
    np.testing.assert_allclose(np.mean(np.delete(clean.data, 4, axis=0) ** 2, axis=1), 1)
    assert 0.8 < clean.data[:, 100:200].std() / clean.data[:, -100:].std() < 1.25
    notes = " ".join(hw.estimate(spoiled, "zero-phase").conditioning)
    assert all(word in notes for word in ("1 dead", "muted samples", "mean", "gain"))


def test_it_can_be_turned_off(traces):
    untouched = hw.Conditioning(dead=False, mutes=False, mean=False, gain=False).apply(traces)
    np.testing.assert_allclose(untouched.data * np.abs(traces.data).max(), traces.data)
    assert hw.estimate(traces, "zero-phase", conditioning=False).conditioning == ()
