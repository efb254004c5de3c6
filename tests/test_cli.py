import warnings

import numpy as np
import pytest

import hoswidgets as hw
from hoswidgets import cli
from hoswidgets.values.messages import give, setting
from tests.support import las_text, segy_bytes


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
    assert "A scan of 3 windows" in run("info map.nc", capsys)[1]
    assert run("apply a.sgy map.nc -o out.sgy", capsys)[0] == 0
    assert abs(hw.estimate(hw.load("out.sgy")).phase) < 5


def test_what_the_user_knows_reaches_the_estimate(capsys):
    assert run("estimate a.sgy -o e.json --q inf --no-dispersed --family minimum-phase --no-noise", capsys)[0] == 0
    options = hw.load_estimate("e.json").options
    assert (options["q"], options["dispersed"], options["family"]) == (np.inf, False, "minimum phase")
    assert not options["conditioning"]["noise"] and options["conditioning"]["gain"]
    assert run("scan a.sgy -o map.nc --q inf --no-dispersed --no-noise", capsys)[0] == 0


def test_advice_is_given_as_flags():
    advice = give("dispersed", False) + " or " + setting("dispersed", True) + ", " + setting("columns", "a, b") + "."
    assert cli.as_flags(advice) == "Pass --no-dispersed or --dispersed, --columns 'a, b'."


def test_wavelets_for_other_times(capsys):
    assert run("estimate a.sgy -o e.json --method kurtosis --q 80 --dispersed --at 0.5", capsys)[0] == 0
    result = hw.load_estimate("e.json")
    assert result.time == 0.5 and "Wrote w_1500ms.wlt" in run("export e.json -o w.wlt --at 0.5 1.5", capsys)[1]
    assert "Pass --overwrite" in run("export e.json -o w.wlt --at 1 1.5", capsys)[1]
    assert run("combine e.json -o deep.csv --at 1.5", capsys)[0] == 0
    for name, source in (("w_1500ms.wlt", result), ("deep.csv", hw.combine(result))):
        wavelet = hw.load_wavelet(name)
        assert wavelet.name.startswith("1500 ms") and wavelet.similarity(source.at(1.5).wavelet) > 0.9999


@pytest.mark.parametrize(
    ("command", "options"),
    [
        ("compensate a.sgy --q 80 --gain-limit 12 --reference 60", {"gain_limit": 12, "reference": 60}),
        ("compensate a.sgy --q 80 --phase-only", {"phase_only": True}),
        ("compensate a.sgy e.json", {"dispersed": False}),
        ("apply a.sgy e.json --operation compensate --dispersed", {}),
    ],
)
def test_compensate(command, options, capsys):
    if "e.json" in command:
        run("estimate a.sgy -o e.json --method kurtosis --q 80 --no-dispersed", capsys)
    assert run(f"{command} -o out.sgy", capsys)[0] == 0
    expected = hw.compensate(hw.load("a.sgy"), 80, **options).data
    np.testing.assert_allclose(hw.load("out.sgy").data, expected, atol=1e-5 * np.abs(expected).max())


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
        ("estimate a.sgy -o w.csv --q 0", "must be positive"),
        ("estimate a.sgy -o w.csv --method kurtosis --at 800", "--at 800 is outside the record"),
        ("estimate a.sgy -o w.json --at 0.5 1", "holds every time"),
        ("compensate a.sgy -o out.sgy --q -5", "must be positive"),
        ("compensate a.sgy -o out.sgy", "or --q"),
        ("compensate a.sgy 80 -o out.sgy", "use --q"),
        ("compensate a.sgy -o out.sgy --q 80 --phase-only --no-dispersed", "--phase-only with --no-dispersed"),
        ("apply a.sgy w.csv -o out.sgy --gain-limit 20", "--operation compensate"),
    ],
)
def test_errors_are_one_line(command, cause, capsys):
    code, text = run(command, capsys)
    assert code == 2 and cause in text and text.count("\n") == 1


@pytest.mark.parametrize("command", ["serve", "estimate", "apply", "compensate", "scan", "info"])
def test_help(command, capsys):
    with pytest.raises(SystemExit, match="0"):
        cli.main([command, "--help"])
    assert "--inline-byte" in capsys.readouterr().out


@pytest.mark.slow
def test_tie_combine_and_apply(survey, write, capsys):
    line, well, _ = survey
    hw.apply(line, hw.Wavelet([1.0], 0.004), "line.sgy", progress=False)
    write("w.las", las_text({"DEPT.M": well.depth, "VP.M/S": well.velocity}, "LOC. X = 501500 Y = 6000000 :"))
    write("cs.txt", "".join(f"{depth} {500 * time}\n" for depth, time in zip(*well.checkshots, strict=True)))
    assert "The seafloor on the traces" in run("tie line.sgy w.las -o untimed.json", capsys)[1]
    assert "The well prefers" in run("tie line.sgy w.las --ricker 30 -o ricker.json", capsys)[1]
    assert "the traces agree" in run("tie line.sgy w.las --wavelet untimed.json -o held.json", capsys)[1]
    code, text = run("tie line.sgy w.las --checkshots cs.txt -o tie.json --time-depth td.csv --report r.html", capsys)
    assert code == 0 and all(
        words in text for words in ("CDP 1061", "one-way time in ms", "Gardner", "Wrote td.csv", "--shift")
    )
    assert run("estimate line.sgy --method seafloor -o sea.json", capsys)[0] == 0
    assert "Weighed seafloor and well w" in run("combine sea.json tie.json -o both.json", capsys)[1]
    assert "shift was applied" in run("apply line.sgy both.json -o out.sgy --shift --polarity reversed", capsys)[1]
    after = hw.tie(hw.load("out.sgy"), well)
    assert abs(after.phase) > 170 and abs(after.shift) < 0.001
    assert "the phase is +1" in run("scan line.sgy -o map.nc --anchor tie.json --anchor sea.json", capsys)[1]
    assert "VP, in m/s" in run("info w.las", capsys)[1]
    assert (
        "never overwritten"
        in run("tie line.sgy w.las --checkshots cs.txt -o t.csv --time-depth cs.txt --overwrite", capsys)[1]
    )


def test_a_warning_is_one_line(capsys):
    run("estimate a.sgy -o w.csv --method zero-phase", capsys)
    with warnings.catch_warnings(action="default"):
        assert "warning: This wavelet's phase is unresolved" in run("apply a.sgy w.csv -o out.sgy", capsys)[1]
