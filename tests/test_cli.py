import numpy as np
import pytest

import hoswidgets as hw
from hoswidgets import cli
from tests.support import segy_bytes


@pytest.fixture(autouse=True)
def folder(traces, write, tmp_path, monkeypatch):
    write("a.sgy", segy_bytes(traces.data, text=b"C 1 HELLO \x1b[31m THERE"))
    write("a.su", segy_bytes(traces.data, su=True, trace={117: ("H", 0)}))
    monkeypatch.chdir(tmp_path)


def run(command, capsys):
    code = cli.main(command.split())
    out, err = capsys.readouterr()
    return code, out + err


def test_estimate_then_apply(capsys):
    code, text = run("estimate a.sgy -o w.csv --time 0.2 1.8 --traces 2: --length 0.16", capsys)
    expected = hw.estimate(hw.load("a.sgy", time=(0.2, 1.8), traces=slice(2, None)), length=0.16)
    assert code == 0 and expected.verdict in text
    np.testing.assert_array_equal(hw.load_wavelet("w.csv").amplitudes, expected.wavelet.amplitudes)
    assert run("apply a.sgy w.csv -o out.sgy", capsys)[0] == 0
    assert abs(hw.estimate(hw.load("out.sgy")).phase) < 5


def test_method_flags_come_from_the_declarations(capsys, truth):
    truth.save("start.hrs")
    assert (
        run("estimate a.sgy -o e.json --method inversion --initial start.hrs --iterations 2 --order 3", capsys)[0] == 0
    )
    result = hw.load_estimate("e.json")
    assert len(result.misfits) == 3 and result.options["order"] == 3


def test_an_unresolved_phase_is_marked_in_the_file_too(capsys):
    assert "unresolved" in run("estimate a.sgy -o w.wlt --method zero-phase --no-conditioning", capsys)[1]
    assert "UNRESOLVED" in hw.load_wavelet("w.wlt").name


def test_a_large_file_is_streamed(capsys, monkeypatch):
    monkeypatch.setattr(cli.commands, "_IN_MEMORY", 100)
    assert "over all 20 traces" in run("estimate a.sgy -o w.csv --method nc", capsys)[1]


def test_scan_then_apply(capsys):
    assert "resolved in 3 of 3" in run("scan a.sgy -o map.nc", capsys)[1]
    assert run("apply a.sgy map.nc -o out.sgy", capsys)[0] == 0
    assert abs(hw.estimate(hw.load("out.sgy")).phase) < 5


def test_info(capsys):
    text = run("info a.sgy", capsys)[1]
    assert all(part in text for part in ("20 of 500 samples", "4 ms", "IEEE", "HELLO")) and "\x1b" not in text
    assert "--dt" in run("info a.su", capsys)[1]


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("estimate nothing.sgy -o w.csv", "does not exist"),
        ("estimate a.su -o w.csv", "Pass --dt"),
        ("estimate a.sgy -o a.sgy --overwrite", "never overwritten"),
        ("estimate a.sgy -o w.xyz", "suffix"),
        ("estimate a.sgy -o nowhere/w.csv", "folder"),
        ("scan a.sgy -o a.su", "Pass --overwrite to"),
        ("apply a.sgy a.sgy -o out.sgy", "a wavelet is one"),
        ("serve a.su", "Pass --dt"),
    ],
)
def test_errors_are_one_line(command, cause, capsys):
    code, text = run(command, capsys)
    assert code == 2 and cause in text and text.count("\n") == 1


@pytest.mark.parametrize("command", ["serve", "estimate", "apply", "scan", "info"])
def test_help(command, capsys):
    with pytest.raises(SystemExit, match="0"):
        cli.main([command, "--help"])
    assert "--inline-byte" in capsys.readouterr().out
