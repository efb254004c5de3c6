import json
from dataclasses import replace

import numpy as np
import pytest
import segyio

import hoswidgets as hw
from hoswidgets import synthetic
from hoswidgets.io.saved.wavelets import FORMATS
from hoswidgets.methods.registry import METHODS
from hoswidgets.run.scripts import script
from tests.support import ROOT, segy_bytes

SMALL = hw.Wavelet([0.25, 1, -0.5, 0.125], 0.002, -0.002, name="small")


@pytest.mark.parametrize("suffix", FORMATS)
@pytest.mark.parametrize(("dt", "first"), [(0.004, -7), (0.001, 0), (0.0005, -31), (0.002, 3), (0.002, -80)])
def test_time_zero_survives(suffix, dt, first, tmp_path):
    wavelet = hw.Wavelet(np.random.default_rng(0).normal(size=40), dt, first * dt)
    wavelet.save(tmp_path / f"w{suffix}")
    back = hw.load_wavelet(tmp_path / f"w{suffix}")
    assert back.dt == pytest.approx(dt)
    np.testing.assert_allclose(back.at(wavelet.times), wavelet.amplitudes, atol=1e-6)


@pytest.mark.parametrize("suffix", FORMATS)
def test_time_zero_between_samples_survives(suffix, tmp_path):
    wavelet = replace(synthetic.ricker(phase=40), t0=-0.1012345)
    wavelet.save(tmp_path / f"w{suffix}")
    np.testing.assert_allclose(
        hw.load_wavelet(tmp_path / f"w{suffix}").at(wavelet.times), wavelet.amplitudes, atol=2e-3
    )


def test_the_vendors_layouts(tmp_path):
    def lines(suffix):
        SMALL.save(tmp_path / f"w{suffix}")
        return [" ".join(line.split()) for line in (tmp_path / f"w{suffix}").read_text().splitlines()]

    amplitudes = ["0.25", "1.0", "-0.5", "0.125"]
    assert lines(".hrs") == [
        "#STRATA_WHIST",
        "Name: small",
        "#STRATA_WPARAMS",
        "~SR 2",
        "~TZ 2",
        "~NS 4",
        "~PR 0",
        *amplitudes,
    ]
    assert lines(".wlt") == [
        "WAVELET-NAME small",
        "WAVELET-TFS -2",
        "SAMPLE-RATE 2",
        "EOH",
        "0 0.25",
        "2 1.0",
        "4 -0.5",
        "6 0.125",
        "EOD",
    ]
    assert lines(".wvlt")[3:] == [
        "!",
        "Name: small",
        "Length: 4",
        "Index First Sample: -1",
        "Sample Rate: 2",
        "!",
        *amplitudes,
        "!",
    ]
    assert lines(".dat") == ["-2 0.25", "0 1.0", "2 -0.5", "4 0.125"]
    SMALL.save(tmp_path / "w.sgy")
    with segyio.open(tmp_path / "w.sgy", ignore_geometry=True) as file:
        assert file.samples.tolist() == [-2, 0, 2, 4] and file.trace[0].tolist() == SMALL.amplitudes.tolist()


@pytest.mark.parametrize(
    "content",
    [
        "~SR 2,0\r\n~TZ 2\r\n~NS 4\r\n~RP 0\r\n0,25\r\n1\r\n\r\n-0,5\r\n0,125\r\n".encode("utf-16"),
        b"WAVELET-NAME x\nWAVELET-TFS -2\nSAMPLE-RATE 2\nHISTORY 12 34\nEOH\n-2 0.25\n0 1\n2 -0.5\n4 0.125\nEOD\n",
        b"Landmark ASCII Wavelet\n4\n2\n2.0\n0.25\n1\n-0.5\n0.125\n",
        b'"* Exported 2020"\n"wavelet", "none", "time", "ms"\n-2\n2\n4\n0.25\n1\n-0.5\n0.125\n',
        "My wavelet\n\nTime (s);Amplitude\n-0,002;0,25\n0;1\n0,002;-0,5\n0,004;0,125\n".encode("utf-8-sig"),
    ],
)
def test_other_peoples_spellings(content, write):
    wavelet = hw.load_wavelet(write("w.txt", content))
    assert wavelet.amplitudes.tolist() == SMALL.amplitudes.tolist() and (wavelet.dt, wavelet.t0) == (0.002, -0.002)


def test_an_unknown_vendors_header_is_not_amplitudes(truth, write):
    with pytest.raises(hw.InputError, match="header of 2 numbers"):
        hw.load_wavelet(write("w.txt", "\n".join(map(str, [51, 4.0, *truth.amplitudes]))), dt=0.004)


@pytest.mark.parametrize("suffix", [".hrs", ".wlt", ".wvlt"])
def test_a_cut_file_is_refused(suffix, tmp_path):
    path = tmp_path / f"w{suffix}"
    SMALL.save(path)
    path.write_text("\n".join(path.read_text().splitlines()[:-2]))
    with pytest.raises(hw.InputError, match="cut short"):
        hw.load_wavelet(path)


@pytest.mark.parametrize("suffix", FORMATS)
def test_a_name_stays_text(suffix, tmp_path):
    replace(SMALL, name='=SUM(A1),@x\n~SR 9\nEOH\n!<script>"').save(tmp_path / f"w{suffix}")
    back = hw.load_wavelet(tmp_path / f"w{suffix}")
    assert back.dt == 0.002 and len(back.amplitudes) == 4 and not set(back.name) & set('=,@\n~!<"')


def test_nothing_is_overwritten_unasked_and_the_input_never(traces, write):
    line = write("line.sgy", segy_bytes(traces.data))
    other, result = write("w.csv", "precious"), hw.estimate(hw.load(line), "zero-phase")
    with pytest.raises(hw.InputError, match="overwrite=True"):
        result.wavelet.save(other)
    assert other.read_text() == "precious"
    result.wavelet.save(other, overwrite=True)
    (link := line.with_name("link.sgy")).symlink_to(line)
    for saver in (result, result.wavelet.flipped()):
        with pytest.raises(hw.InputError, match="never overwritten"):
            saver.save(link, overwrite=True)
    assert sorted(path.name for path in line.parent.iterdir()) == ["line.sgy", "link.sgy", "w.csv"]


@pytest.mark.slow
@pytest.mark.parametrize("method", METHODS)
def test_a_saved_estimate_comes_back_whole_and_repeats(method, traces, write, tmp_path):
    window = hw.load(write("a.sgy", segy_bytes(traces.data)), traces=slice(2, 9)).select(time=(0.1, 1.5))
    options = {"initial": synthetic.ricker(), "iterations": 3} if method == "inversion" else {}
    result = hw.estimate(window, method, length=0.08, seed=3, conditioning=hw.Conditioning(gain=False), **options)
    result.save(tmp_path / "e.json")
    back = hw.load_estimate(tmp_path / "e.json")
    assert (repr(back), back.misfits, back.window, len(back.pictures)) == (
        repr(result),
        result.misfits,
        result.window,
        len(result.pictures),
    )
    np.testing.assert_array_equal(back.phase_band.upper, result.phase_band.upper)
    exec(script(back), repeated := {})
    np.testing.assert_array_equal(repeated["result"].wavelet.amplitudes, result.wavelet.amplitudes)


def test_damaged_and_future_estimates_are_refused(result, tmp_path, write):
    result.save(tmp_path / "e.json")
    text = (tmp_path / "e.json").read_text()
    future, hollow = json.loads(text) | {"version": 99}, json.loads(text) | {"wavelet": {"type": "os"}}
    for content, cause in (
        (text[:500], "damaged"),
        ("[]", "not a saved"),
        (json.dumps(future), "Upgrade"),
        (json.dumps(hollow), "damaged"),
    ):
        with pytest.raises(hw.InputError, match=cause):
            hw.load_estimate(write("bad.json", content))


def test_files_of_format_version_1_still_open():
    """tests/saved holds files as each format version wrote them. Add to it; never regenerate it."""
    saved = ROOT / "tests" / "saved"
    result = hw.load_estimate(saved / "estimate-1.json")
    assert result.method == "kurtosis" and result.phase_resolved and abs(result.phase - 50) < result.phase_margin
    assert result.source.selections[0].time == (0.1, 1.9) and result.pictures[0].title == "Kurtosis against angle"
    for name in ("wavelet-1.csv", "wavelet-1.sgy"):
        np.testing.assert_allclose(
            hw.load_wavelet(saved / name).at(result.wavelet.times), result.wavelet.amplitudes, atol=1e-6
        )
