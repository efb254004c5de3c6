"""Filters and exports for a wavelet that changes with time."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import signal

import hoswidgets as hw
from hoswidgets import synthetic
from hoswidgets.io.saved.wavelets import FORMATS
from hoswidgets.survey import applying
from hoswidgets.values.selection import Horizon

Q, EVENTS = 70, [75, 250, 425, 600]
pytestmark = pytest.mark.filterwarnings("ignore:This wavelet's phase is unresolved")


@pytest.fixture(scope="module")
def dull(truth):
    return synthetic.absorbed(synthetic.record(truth, synthetic.sparse((30, 700)), snr=40), Q)


@pytest.fixture(scope="module")
def changing(dull):
    return hw.estimate(dull, q=Q, dispersed=True)


@pytest.fixture(scope="module")
def events(truth):
    return synthetic.absorbed(synthetic.record(truth, np.bincount(EVENTS, minlength=700).astype(float)), Q)


def peaks(traces):
    """The sample at which each event's envelope peaks, and its rotation there in degrees."""
    analytic = signal.hilbert(signal.resample(traces.data[0], 7000))
    places = [10 * each - 200 + np.abs(analytic[10 * each - 200 : 10 * each + 200]).argmax() for each in EVENTS]
    return np.array(places) / 10, np.angle(analytic[places], deg=True)


@pytest.mark.parametrize("run", [hw.zero_phase, hw.deconvolve])
def test_every_event_comes_to_zero_phase_where_it_was(run, events, changing):
    places, degrees = peaks(run(events, changing))
    assert np.ptp(np.unwrap(peaks(run(events, changing.wavelet))[1], period=360)) > 60
    assert np.ptp(np.unwrap(degrees, period=360)) < 20 and np.abs(np.sin(np.radians(degrees))).max() < 0.3
    np.testing.assert_allclose(places, peaks(events)[0], atol=0.6)


def test_sparse_spikes_stand_alone_at_every_depth(events, changing):
    power = hw.deconvolve(events, changing, "sparse").data[0] ** 2
    for event, place in zip(EVENTS, np.rint(peaks(events)[0]).astype(int), strict=True):
        assert power[place - 1 : place + 2].sum() > 0.9 * power[event - 40 : event + 40].sum()


def test_white_noise_shows_no_seam_or_dip(changing):
    # The rows of the identity give the output's variance at each sample exactly.
    level = np.linalg.norm(hw.zero_phase(hw.Traces(np.eye(700) + 1e-30, 0.004), changing).data, axis=0)
    np.testing.assert_allclose(level[50:-50], 1, atol=0.03)


@pytest.mark.slow
@pytest.mark.parametrize("run", [hw.zero_phase, hw.deconvolve])
def test_a_fixed_wavelet_is_one_filter(run, dull):
    fixed = hw.estimate(dull, "kurtosis", q=math.inf)
    np.testing.assert_array_equal(run(dull, fixed).data, run(dull, fixed.wavelet).data)


def test_polarity_and_shift_reach_every_time(survey, tie):
    line = survey[0].select(traces=slice(50, 70))
    both = hw.combine(hw.estimate(line, "kurtosis", q=150, dispersed=False), tie)
    plain = hw.zero_phase(line, both)
    assert not np.allclose(plain.data, hw.zero_phase(line, both.wavelet).data, atol=0.01 * plain.data.std())
    np.testing.assert_allclose(hw.zero_phase(line, both, polarity="reversed").data, -plain.data, atol=1e-6)
    moved, late = hw.zero_phase(line, both, shift=True).data, round(tie.shift / line.dt)
    assert late == 2 and np.corrcoef(moved[:, :-late].ravel(), plain.data[:, late:].ravel())[0, 1] > 0.97


@pytest.mark.slow
@pytest.mark.parametrize("operation", ["zero-phase", "wiener", "sparse", "compensate"])
@pytest.mark.parametrize("hung", [False, True])
def test_chunks_of_a_file_equal_the_result_in_memory(operation, hung, dull, changing, tmp_path, monkeypatch):
    monkeypatch.setattr(applying, "CHUNK", 500)
    np.save(source := tmp_path / "in.npy", dull.data[:3])
    changing.save(saved := tmp_path / "run.json")
    horizon = Horizon({"trace": np.array([0, 2])}, np.array([0.6, 1.6]))
    window = {"dt": 0.004} | ({"horizon": horizon, "time": (-0.2, 0.6)} if hung else {"time": (1.0, 1.8)})
    hw.apply(source, saved, tmp_path / "out.sgy", operation=operation, flip=True, progress=False, **window)
    before, functions = hw.load(source, **window), {"zero-phase": hw.zero_phase, "compensate": hw.compensate}
    after = (
        functions[operation](before, changing) if operation in functions else hw.deconvolve(before, changing, operation)
    )
    np.testing.assert_allclose(hw.load(tmp_path / "out.sgy").data, -after.data, atol=1e-6 * np.abs(after.data).max())


def test_a_hung_window_gets_the_wavelet_of_its_two_way_time(dull, changing):
    window = {"horizon": Horizon({"trace": np.array([0, 29])}, np.array([0.6, 2.05])), "time": (-0.4, 0.4)}
    found = hw.zero_phase(dull.select(**window), changing).data[:, 50:-50]
    expected = hw.zero_phase(dull, changing).select(**window).data[:, 50:-50]
    assert np.linalg.norm(found - expected) < 0.03 * np.linalg.norm(expected)


def test_the_workbench_applies_what_a_script_would(dull, changing):
    state = hw.widgets.State(dull)
    state.keep(changing)
    state.chosen = next(label for label, each in state.choices.items() if each is changing)
    view = hw.widgets.ApplyView(state)
    view.__panel__()
    expected = hw.zero_phase(dull, changing).data
    np.testing.assert_allclose(view._correction().on(dull)(range(3, 9)), expected[3:9], atol=1e-5)
    view._exports._write_segy()
    state.wait()
    np.testing.assert_allclose(hw.load(view._exports._written).data, expected, atol=1e-5)
    state.edits = replace(state.edits, flip=True)
    np.testing.assert_allclose(
        view._correction().on(dull)(slice(None)), -hw.zero_phase(dull, changing.wavelet).data, atol=1e-4
    )
    state.close()


@pytest.mark.parametrize("suffix", FORMATS)
def test_a_set_names_each_time(suffix, changing, tmp_path):
    paths = changing.save_wavelets(tmp_path / f"w{suffix}", np.array([0.4, 2.0005]))
    assert [path.name for path in paths] == [f"w_0400ms{suffix}", f"w_2000.5ms{suffix}"]
    for path, time in zip(paths, (0.4, 2.0005), strict=True):
        back = hw.load_wavelet(path)
        assert back.similarity(changing.at(time).wavelet) > 0.9999
        assert suffix in (".dat", ".sgy") or back.name.startswith(f"{time * 1e3:g} ms")


def test_a_set_keeps_one_polarity(changing, tmp_path):
    wavelets = list(map(hw.load_wavelet, changing.save_wavelets(tmp_path / "w.csv", np.arange(0.2, 2.7, 0.4))))
    lags = np.linspace(-0.05, 0.05, 41)
    assert np.diag(np.corrcoef([each.at(lags) for each in wavelets]), 1).min() > 0.8


@pytest.mark.parametrize(
    ("times", "cause"),
    [([0.5, 1], "exists"), ([0.5, 900], "outside the record"), ([0.5, 0.5], "twice"), ([], "list"), (0.5, "list")],
)
def test_a_set_is_written_whole_or_not_at_all(times, cause, changing, write):
    old = write("w_1000ms.csv", "mine")
    with pytest.raises(hw.InputError, match=cause):
        changing.save_wavelets(old.with_name("w.csv"), times)
    assert list(old.parent.iterdir()) == [old] and old.read_text() == "mine"


def test_a_full_disk_leaves_an_old_set_as_it_was(changing, write, monkeypatch):
    old, outcomes = write("w_0500ms.csv", "mine"), iter([None])

    def sync(_):
        if next(outcomes, "full"):
            raise OSError("No space left on device")

    monkeypatch.setattr("os.fsync", sync)
    with pytest.raises(OSError, match="No space"):
        changing.save_wavelets(old.with_name("w.csv"), [0.5, 1], overwrite=True)
    assert list(old.parent.iterdir()) == [old] and old.read_text() == "mine"
