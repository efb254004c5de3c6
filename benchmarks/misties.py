"""Print how well `hw.misties` does on synthetic surveys, for docs/accuracy.md. `speed` yields rows for speed.py."""

import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
from distributed import Client
from scipy import fft, ndimage

import hoswidgets as hw
from hoswidgets.io.segy import writing
from hoswidgets.statistics.warping import sample_at

from .cubes import segyio_pass
from .sharing import LOCAL
from .tables import markdown, replace_block
from .timing import in_new_process, side_by_side


def filtered(line, response):
    hertz = fft.rfftfreq(4096, line.dt)
    return line.with_data(fft.irfft(fft.rfft(line.data, 4096) * response(hertz))[:, : line.data.shape[1]])


def changed(line, degrees=0.0, seconds=0.0, gain=1.0):
    return filtered(line, lambda hertz: gain * np.exp(1j * (np.radians(degrees) - 2 * np.pi * hertz * seconds)))


def moved(line, east=0.0, north=0.0):
    headers = {"x": line.headers["x"] + east, "y": line.headers["y"] + north}
    return hw.Traces(line.data, line.dt, line.t0, headers=headers, map_unit=line.map_unit)


def with_statics(line, seconds):
    """A delay for each trace."""
    return line.with_data(sample_at(line.data, np.arange(len(line.times)) - seconds[:, None] / line.dt))


def _statics(line, random):
    smooth = ndimage.gaussian_filter1d(random.normal(size=len(line)), 6, mode="wrap")
    return with_statics(line, 0.003 * (smooth - smooth.mean()) / smooth.std())


def _basement(line, random):
    """Three times as long again of noise that neighbours share."""
    noise = ndimage.gaussian_filter1d(random.normal(size=(len(line), 3 * len(line.times))), 3, axis=0)
    noise = filtered(
        hw.Traces(noise, line.dt, headers={}), lambda hertz: np.interp(hertz, [5, 12, 30, 45], [0, 1, 1, 0])
    ).data
    data = np.hstack([line.data, noise * line.data[:, -150:].std() / noise.std()])
    return hw.Traces(data, line.dt, headers=line.headers, map_unit=line.map_unit)


def _each(change):
    return lambda lines, random: {name: change(line, random) for name, line in lines.items()}


def _false_crossing(lines, _):
    return lines | {"E": with_statics(lines["E"], 0.035 * (np.abs(np.arange(80) - 40) < 8))}


def _misplaced(lines, _):
    return lines | {"F": moved(lines["F"], east=-1000)}


def _band(*corners):
    return _each(lambda line, _: filtered(line, lambda hertz: np.interp(hertz, corners, [0, 1, 1, 0])))


def _hum(line, random):
    phases = random.uniform(0, 7) + 0.2 * np.arange(len(line))[:, None]
    return line.with_data(line.data + 3 * line.data.std() * np.sin(2 * np.pi * 50 * line.times + phases))


# The lines each way, the signal-to-noise ratio in dB, and what is done to them.
CONDITIONS = {
    "three lines each way": (3, 10, None),
    "two lines": (1, 10, None),
    "noise as strong as the beds": (3, 0, None),
    "two lines, in that noise": (1, 0, None),
    "20 to 42 Hz": (3, 5, _band(14, 20, 42, 52)),
    "two lines, in that band": (1, 5, _band(14, 20, 42, 52)),
    "two lines, 12 to 20 Hz": (1, 5, _band(8, 12, 20, 25)),
    "two lines, 22 to 30 Hz": (1, 5, _band(18, 22, 30, 35)),
    "hum three times as strong as the beds": (3, 10, _each(_hum)),
    "statics of 3 ms along the lines": (3, 10, _each(_statics)),
    "beds in the top quarter only": (3, 5, _each(_basement)),
    "one crossing 35 ms out": (3, 10, _false_crossing),
    "one line 1 km out; the others": (3, 10, _misplaced),
}
COLUMNS = [
    "survey",
    "phase off by",
    "margin",
    "holds",
    "resolved",
    "fooled",
    "shift off by",
    "holds",
    "gain off by",
    "holds",
]


def accuracy(seeds):
    for name, (each_way, snr, change) in CONDITIONS.items():
        rows = []
        for seed in seeds:
            lines, _, truth = hw.synthetic.crossing_lines(each_way, snr=snr, seed=seed)
            table = hw.misties(change(lines, np.random.default_rng(seed)) if change else lines).table
            for line in table.index[1 : -1 if change is _misplaced else None]:
                row, true = table.loc[line], truth[line]
                error, late = abs((row.phase - true["phase"] + 180) % 360 - 180), abs(row["shift"] - true["shift"])
                fooled = row.resolved and error > max(1.5 * row.phase_margin, 10)
                held = error <= row.phase_margin, row.resolved, fooled, late <= row.shift_margin
                held += (abs(row.gain - true["gain"]) <= row.gain_margin,)
                rows.append((error, row.phase_margin, 1e3 * late, abs(row.gain / true["gain"] - 1), *held))
        (error, margin, late, gain), (holds, resolved, fooled, on_time, in_gain) = (
            np.median(rows, 0)[:4],
            np.mean(rows, 0)[4:],
        )
        shares = (f"{each:.0%}" for each in (holds, resolved, fooled))
        yield (
            name,
            f"{error:.1f}°",
            f"{margin:.0f}°",
            *shares,
            f"{late:.1f} ms",
            f"{on_time:.0%}",
            f"{gain:.0%}",
            f"{in_gain:.0%}",
        )


def write_survey(folder, each_way, traces=2000, samples=1000):
    """A square grid over one folded trace of the USGS line."""
    trace, random = hw.example().data[200:201, 200 : 200 + samples], np.random.default_rng(0)
    along, across = 25.0 * np.arange(traces), 25.0 * traces * (np.arange(each_way) + 0.5) / each_way
    places = [(along, np.full(traces, at)) for at in across] + [(np.full(traces, at), along) for at in across]
    for number, (x, y) in enumerate(places):
        own = changed(hw.Traces(trace, 0.004), random.uniform(-180, 180), random.uniform(-0.02, 0.02)).data
        data = sample_at(
            np.repeat(own, traces, axis=0), np.arange(samples) - 8 * (np.sin(x / 3e3) + np.sin(y / 2e3))[:, None]
        )
        data += 0.4 * own.std() * random.standard_normal(data.shape, np.float32)
        numbers = {"trace": np.arange(traces), "x": 5e5 + x, "y": 6e6 + y}
        records = writing.records(writing.new_trace_headers(numbers, 0.004, 0, samples, "m"), data)
        (folder / f"{number:03}.sgy").write_bytes(writing.new_file_header([], 0.004, samples, "m") + records.tobytes())


def speed():
    with tempfile.TemporaryDirectory() as folder:
        write_survey(Path(folder), 100)
        paths = sorted(Path(folder).iterdir())
        whole, tenth = (partial(hw.misties, each, progress=False) for each in (paths, paths[:32] + paths[100:131]))
        took, fewer, reading = side_by_side(whole, tenth, lambda: list(map(segyio_pass, paths)), rounds=2)
        with Client(n_workers=2, **LOCAL) as pair:
            same = whole(scheduler=pair).table.equals(whole().table)
        memory = in_new_process(f"import hoswidgets as hw; hw.misties({folder!r}, progress=False)")[1]
    measured = f"{took / reading:.0f}× ({took:.1f} s), {memory:.0f} MB"
    yield "`misties`, 200 lines of 2,000 × 1,000 with 10,000 crossings", "one pass of segyio", measured
    yield "the same", "992 crossings", f"{took / fewer:.1f}×"
    yield "the same on a cluster", "threads", "the same table" if same else "a different table"


if __name__ == "__main__":
    print(table := markdown(COLUMNS, accuracy(range(40))))
    if "--write" in sys.argv:
        replace_block("accuracy.md", "misties", table)
