"""Following an error's advice must work, wherever the error arose."""

import html
import pickle
import re

import numpy as np
import pytest

import hoswidgets as hw
from hoswidgets import cli, synthetic
from hoswidgets.io.options import READING
from hoswidgets.plots.report import report
from hoswidgets.run.scripts import script
from hoswidgets.widgets.plumbing.wording import on_screen
from tests.support import cube_headers, las_text, python, segy_bytes

DATA = synthetic.record(synthetic.ormsby(phase=50), synthetic.sparse((6, 200)), snr=20).data
TEXT = "\n".join(" ".join(f"{value:.5f}" for value in row) for row in DATA)
FAULTY = {
    "a.txt": (TEXT, {"dt": 0.004}),
    "cut.sgy": (segy_bytes(DATA)[:-99], {"truncated": True}),
    "ragged.sgy": (segy_bytes([*DATA[:5], DATA[5, :150]]), {"pad": True}),
    "delays.sgy": (segy_bytes(DATA, trace={109: ("h", [0, 0, 8, 0, 0, 4])}), {"pad": True}),
    "label.sgy": (segy_bytes(DATA, binary={3225: ("H", 1)}), {"sample_format": "ieee"}),
    "count.sgy": (segy_bytes(DATA, binary={3221: ("H", 0)}, trace={115: ("H", 0)}), {"samples": 200}),
    "nan.sgy": (segy_bytes(np.where(DATA.max() == DATA, np.nan, DATA)), {"undefined": "zero"}),
}


@pytest.mark.parametrize("name", FAULTY)
@pytest.mark.parametrize("function", ["load", "estimate_file", "scan", "apply"])
def test_in_python(name, function, write, truth):
    (content, cure), path = FAULTY[name], write(name, FAULTY[name][0])
    arguments = {"load": [], "estimate_file": ["zero-phase"], "scan": [], "apply": [truth, path.with_name("out.sgy")]}[
        function
    ]
    with pytest.raises(hw.InputError, match=f"ass {next(iter(cure))}="):
        getattr(hw, function)(path, *arguments)
    found = getattr(hw, function)(write(name, content), *arguments, **cure)
    assert found is not None or len(hw.load(arguments[1])) >= 5


@pytest.mark.slow
@pytest.mark.parametrize("name", FAULTY)
@pytest.mark.parametrize("command", ["estimate {} -o w.csv", "scan {} -o m.nc", "apply {} true.csv -o out.sgy"])
def test_on_the_command_line(name, command, write, truth, capsys, monkeypatch):
    monkeypatch.chdir(write(name, FAULTY[name][0]).parent)
    truth.save("true.csv")
    ((option, value),) = FAULTY[name][1].items()
    flag = "--" + option.replace("_", "-")
    assert cli.main(command.format(name).split()) == 2 and f"ass {flag}" in capsys.readouterr().err
    assert cli.main([*command.format(name).split(), flag, *([] if value is True else [str(value)])]) == 0


def test_a_second_file_has_options_of_its_own(write, truth, capsys, monkeypatch):
    monkeypatch.chdir(write("a.sgy", segy_bytes(DATA, trace=cube_headers(2, 3))).parent)
    write("w.txt", "\n".join(map(str, truth.amplitudes)))
    write("h.txt", "".join(f"{100 + k // 3} {500 + k % 3} 400 77\n" for k in range(6)))
    for command, advice, cure in (
        ("apply a.sgy w.txt -o out.sgy --dt 0.004", "--wavelet-dt", "0.004"),
        ("estimate a.sgy -o e.csv --method inversion --initial w.txt", "--wavelet-dt", "0.004"),
        ("estimate a.sgy -o f.csv --horizon h.txt --time -0.3 0.3", "--horizon-columns", "inline,crossline,time"),
    ):
        assert cli.main(command.split()) == 2 and advice in capsys.readouterr().err
        assert cli.main([*command.split(), advice, cure]) == 0


def test_every_reading_option_is_a_flag_of_every_command(capsys):
    for command in ("serve", "estimate", "apply", "scan", "tie", "info"):
        with pytest.raises(SystemExit):
            cli.main([command, "--help"])
        assert set(re.findall(r"--([\w-]+)", capsys.readouterr().out)) >= {name.replace("_", "-") for name in READING}


@pytest.mark.slow
def test_help_on_a_legacy_console(monkeypatch):
    monkeypatch.setenv("PYTHONIOENCODING", "ascii")
    done = python("from hoswidgets.cli import main; main(['estimate', '--help'])")
    assert done.returncode == 0 and "--blue-slope" in done.stdout


@pytest.mark.slow
def test_a_memory_cap_gives_an_input_error(write):
    pytest.importorskip("resource")
    np.lib.format.open_memmap(path := write("a.npy", ""), "w+", "f4", (30_000, 4000))
    done = python(
        "import resource, hoswidgets as hw\n"
        f"file = hw.open_traces({str(path)!r}, dt=0.004)\n"
        "used = int(open('/proc/self/statm').read().split()[0]) * resource.getpagesize()\n"
        "resource.setrlimit(resource.RLIMIT_AS, (used + 2**28,) * 2)\n"
        "try: file.read()\nexcept hw.InputError as error: print(error)"
    )
    assert "more memory than" in done.stdout, done.stderr


@pytest.mark.filterwarnings("ignore:A window of")
def test_huge_numbers_are_no_overflow(traces, write):
    assert hw.scan(traces, window=1e308, width=10**30, progress=False).phase.shape == (1, 1)
    horizon = hw.load_horizon(write("h.txt", "trace,time_ms\n0,400\n19,500\n"))
    for call in (
        lambda: traces.select(horizon=horizon, time=(-1e308, 1e308)),
        lambda: hw.estimate(traces, length=1e308),
        lambda: hw.scan(traces, window=10**400),
    ):
        with pytest.raises(hw.InputError):
            call()


def test_advice_is_data_so_that_a_name_is_never_reworded(write, capsys):
    path = write("dt=5 pad=True.txt", TEXT)
    with pytest.raises(hw.InputError) as refusal:
        hw.load(path)
    again = pickle.loads(pickle.dumps(refusal.value))
    assert again.options == {"dt": None} and str(again) == str(refusal.value)
    assert on_screen(again).startswith("dt=5 pad=True.txt") and "Set “Interval”" in on_screen(again)
    assert cli.main(["estimate", str(path), "-o", str(path.with_name("w.csv"))]) == 2
    assert re.search(r"dt=5 pad=True\.txt .* Pass --dt in seconds", capsys.readouterr().err)


@pytest.mark.slow
def test_a_report_keeps_names_and_units_and_hides_folders(survey, tmp_path):
    (folder := tmp_path / "O'Neil private").mkdir()
    line, well, _ = survey
    hw.apply(line, hw.Wavelet([0, 1, 0], line.dt), folder / "line.sgy", progress=False)
    (folder / "a.las").write_text(las_text({"DEPT.M": well.depth, "DT.": 304800 / well.velocity}))
    loaded = hw.load_well([folder / "a.las"], checkshots=well.checkshots, sonic_unit="us/ft", name="15/9-A$_$1")
    traces = hw.load(folder / "line.sgy")
    both = hw.combine(hw.tie(traces, loaded, trace=60), hw.estimate(traces, "seafloor"))
    page = html.unescape(report(both, code=script(both)))
    assert (
        "sonic_unit='us/ft'" in page and "name='15/9-A$_$1'" in page and "['a.las']" in page and "private" not in page
    )
