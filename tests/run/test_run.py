import pickle

import numpy as np
import pytest
from scipy import signal

import hoswidgets as hw
from hoswidgets import synthetic
from hoswidgets.methods.registry import METHODS
from tests.support import angle_between, score


@pytest.mark.parametrize(
    ("series", "wavelet", "freedom", "least"),
    [
        (synthetic.generalised_gaussian((10, 500), 2), synthetic.ormsby(), "none", 0.99),
        (synthetic.generalised_gaussian((6, 500)), synthetic.ormsby(phase=-60), "constant", 0.98),
        (synthetic.generalised_gaussian((10, 500)), synthetic.minimum_phase(synthetic.ormsby()), "smooth", 0.97),
        (synthetic.sparse((10, 500)), synthetic.mixed_phase(synthetic.ormsby()), "free", 0.995),
    ],
)
def test_auto_allows_the_freedom_that_the_data_support(series, wavelet, freedom, least):
    result = hw.estimate(synthetic.record(wavelet, series, snr=20), length=0.24)
    assert result.details["freedom"] == freedom and "because" in result.summary
    assert score(result.wavelet, wavelet) > least


def test_the_chosen_length_follows_the_band():
    lengths = [
        np.ptp(
            hw.estimate(
                synthetic.record(synthetic.ricker(f, length=0.5), synthetic.sparse((5, 900)), snr=20)
            ).wavelet.times
        )
        for f in (12, 40)
    ]
    assert 0.08 < lengths[1] < 0.25 < lengths[0] < 0.8


@pytest.mark.slow
@pytest.mark.parametrize("method", ["auto", "inversion"])
@pytest.mark.parametrize("factor", [2, 4])
def test_oversampling_costs_no_accuracy_and_no_lags(method, factor, traces, truth):
    fine = hw.Traces(signal.resample(traces.data, 500 * factor, axis=1), 0.004 / factor)
    result = hw.estimate(fine, method, length=0.2)
    assert result.wavelet.dt == fine.dt and len(result.wavelet.amplitudes) == 50 * factor
    assert "Worked at 4 ms" in result.conditioning[-1]
    assert result.wavelet.similarity(truth) > hw.estimate(traces, method, length=0.2).wavelet.similarity(truth) - 0.002


def test_blue_reflectivity_is_taken_out(truth):
    spectra = np.fft.rfft(synthetic.sparse((20, 1000)))
    traces = synthetic.record(truth, np.fft.irfft(spectra * np.linspace(0, 1, 501) ** 0.5), snr=25)
    plain, corrected = (hw.estimate(traces, length=0.2, blue_slope=slope).wavelet for slope in (0, 3))
    assert score(plain, truth) < 0.975 < 0.99 < score(corrected, truth)


def test_stepping_gives_the_same_estimate(traces):
    run = hw.iterate(traces, "inversion", length=0.12)
    first = next(run)
    assert run.result.misfits == (first.misfit,) and first.damping > 0
    whole = hw.estimate(traces, "inversion", length=0.12)
    np.testing.assert_array_equal(list(run)[-1].wavelet.amplitudes, whole.wavelet.amplitudes)
    assert run.result.misfits == whole.misfits


def test_an_estimate_can_start_another_and_be_pickled(traces, result):
    assert angle_between(hw.estimate(traces, "inversion", initial=result).phase, 50) < 5
    assert pickle.loads(pickle.dumps(hw.estimate(traces, "kurtosis"))).phase_resolved


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"length": 200}, "too large"),
        ({"length": 0}, "positive"),
        ({"length": 0.001}, "two samples"),
        ({"method": "magic"}, "one of"),
        ({"gap": 1}, "no option 'gap'"),
        ({"method": "inversion", "order": 5}, "order"),
        ({"method": "inversion", "initial": "magic"}, "initial"),
        ({"method": "inversion", "iterations": 1.5}, "whole number"),
        ({"method": "roots", "flips": [999]}, "flips"),
        ({"method": "msmg", "estimator": "direct", "rate": "3,1"}, "direct"),
        ({"seed": -1}, "seed"),
        ({"conditioning": "yes"}, "conditioning"),
    ],
)
def test_bad_options(traces, options, cause):
    with pytest.raises(hw.InputError, match=cause):
        hw.estimate(traces, **options)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("data", "options", "cause"),
    [
        (np.zeros((3, 200)), {}, "all zeros"),
        (np.ones((3, 200)), {}, "constant"),
        (np.arange(10), {}, "too short"),
        (np.random.default_rng(0).laplace(size=9000), {"method": "inversion", "length": 3.6}, "memory"),
        (np.random.default_rng(0).laplace(size=90_000), {"length": 100}, "memory"),
    ],
)
def test_bad_traces(data, options, cause):
    with pytest.raises(hw.InputError, match=cause):
        hw.estimate(hw.Traces(data, 0.004), **options)


def odd_inputs():
    random, t = np.random.default_rng(0), np.arange(200)
    return {
        "spike": np.eye(1, 200, 80),
        "spike at the end": np.eye(2, 200, 198),
        "sine": np.sin(0.5 * t),
        "nyquist": (-1.0) ** t,
        "ramp": t * 1.0,
        "step": (t > 100) * 1.0,
        "shortest": random.laplace(size=32),
        "signs": np.sign(random.normal(size=(3, 200))),
        "tiny": random.laplace(size=(2, 200)) * 1e-300,
        "offset": random.laplace(size=(2, 200)) + 1e9,
        "one live trace": np.eye(4, 1) * random.laplace(size=200),
    }


@pytest.mark.slow
@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("conditioning", [True, False])
@pytest.mark.parametrize("name", odd_inputs())
def test_odd_traces_give_a_wavelet_or_a_reason(name, conditioning):
    traces = hw.Traces(odd_inputs()[name], 0.004)
    for method in METHODS:
        try:
            result = hw.estimate(traces, method, length=0.064 if method != "auto" else None, conditioning=conditioning)
        except hw.InputError:
            continue
        assert -90 < result.phase <= 90
        if method in ("auto", "bispectrum"):
            assert 0 <= result.phase_margin <= 90 and np.isfinite(result.wavelet_band.upper).all()


def test_compare_aligns_and_reports_failures(traces, truth):
    methods = {"auto": {}, "minimum-phase": {}, "broken": {"method": "roots", "flips": [999]}}
    comparison = hw.compare(traces, methods, length=0.2, truth=truth)
    table = comparison.table
    assert table.similarity["auto"] > 0.99 > table.similarity["minimum-phase"] and "flips" in table.notes["broken"]
    overlap = comparison.wavelets["minimum-phase"].at(truth.times) @ truth.amplitudes
    norms = np.linalg.norm(truth.amplitudes) * np.linalg.norm(comparison.wavelets["minimum-phase"].amplitudes)
    assert overlap / norms == pytest.approx(table.similarity["minimum-phase"], abs=1e-3)
