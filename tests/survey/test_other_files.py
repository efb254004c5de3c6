"""Results carry their place to other files, and filtered files say what was done to them."""

import struct
from dataclasses import replace

import numpy as np
import pytest
import segyio

import hoswidgets as hw
from tests.support import rotated, segy_bytes

SPIKE = hw.Wavelet([0, 0, 1, 0, 0], 0.004)


@pytest.mark.slow
def test_anchors_and_scans_find_their_traces_in_another_file(survey, tmp_path):
    line, well, _ = survey
    turning = line.with_data([rotated(line.data[60], degrees) for degrees in np.linspace(-35, 35, 120)])
    paths = {name: tmp_path / f"{name}.sgy" for name in ("line", "left", "right")}
    for name, rows in (("line", slice(None)), ("left", slice(3, 14)), ("right", slice(106, 117))):
        hw.apply(turning.select(traces=rows), SPIKE, paths[name], progress=False)
    wells = [replace(well, name=str(row), location=(line.headers["x"][row], 6e6)) for row in (8, 111)]
    scans = [
        hw.scan(
            paths["line"],
            width=20,
            progress=False,
            anchors=[hw.tie(hw.load(paths[name]), each) for name, each in zip(names, wells, strict=True)],
        )
        for names in (("line", "line"), ("left", "right"))
    ]
    assert np.ptp(scans[0].field.values[-1]) > 30 and np.abs(scans[0].field - scans[1].field).max() < 3
    whole, part = (hw.zero_phase(hw.load(paths[name]), scans[0]).data for name in ("line", "right"))
    np.testing.assert_allclose(part, whole[106:117], atol=1e-3 * np.abs(whole).max())


def test_an_anchor_that_cannot_be_placed_is_refused(survey, tie, write):
    line, well, _ = survey
    far = hw.Traces(line.data * 2, line.dt, headers={**line.headers, "y": line.headers["y"] + 5000})
    with pytest.raises(hw.InputError, match="5000 m from these"):
        hw.scan(far, anchors=tie, progress=False)
    bare, other = (write(name, segy_bytes(line.data)) for name in ("a.sgy", "b.sgy"))
    with pytest.raises(hw.InputError, match="without coordinates"):
        hw.scan(bare, anchors=hw.tie(hw.load(other), well, trace=60), progress=False)


def cards(*lines):
    return "".join(f"C{number:2} {line}".ljust(80) for number, line in enumerate([*lines, *[""] * 40][:40], start=1))


def written(source, wavelet, **options):
    hw.apply(
        source, wavelet, output := source.with_name(f"{source.stem}+.sgy"), progress=False, overwrite=True, **options
    )
    return (
        output,
        hw.open_traces(output).reader.facts["Text header"],
        struct.unpack(">H", output.read_bytes()[3256:3258])[0],
    )


@pytest.mark.parametrize("encoding", ["ascii", "cp037"])
def test_the_headers_say_what_was_done(encoding, survey, tie, write):
    source = write("a.sgy", segy_bytes(survey[0].data[:3], text=cards("LINE 7", "", "FINAL STACK").encode(encoding)))
    output, text, code = written(source, tie)
    assert text.splitlines()[:4] == [
        "C 1 LINE 7",
        "C 2",
        "C 3 FINAL STACK",
        "C 4 HOSWIDGETS 1: zero phase. A rise in impedance is a peak",
    ]
    assert f"Removed a phase of {tie.phase:.0f} +/- " in text and code == 2
    assert output.read_bytes()[:240] == source.read_bytes()[:240]
    with segyio.open(output, ignore_geometry=True) as file:
        assert file.bin[segyio.BinField.ImpulseSignalPolarity] == 2
    _, text, code = written(output, SPIKE, flip=True)
    assert "HOSWIDGETS 2: The polarity was reversed" in text and code == 1
    assert (
        written(source, tie, polarity="reversed")[2] == 1
        and written(source, tie, polarity="reversed", flip=True)[2] == 2
    )
    assert "Inverse Q filter for Q 80" in written(source, 80, operation="compensate")[1]


def test_a_full_text_header_is_left_whole_and_a_blind_polarity_is_not_claimed(traces, result, write):
    source = write("a.sgy", segy_bytes(traces.data, text=cards(*["PRECIOUS"] * 40).encode()))
    with pytest.warns(UserWarning, match="text header"):
        output, _, code = written(source, result)
    assert output.read_bytes()[:3200] == source.read_bytes()[:3200] and code == 0
