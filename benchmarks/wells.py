"""Print the table of docs/accuracy.md for angle stacks and for several wells, and how the readers grow with rows."""

import tempfile
import tracemalloc
from functools import partial
from pathlib import Path

import numpy as np
from scipy import ndimage

import hoswidgets as hw
from hoswidgets import synthetic
from hoswidgets.statistics import logs as log_maths

from . import anchors, cases
from .accuracy import COLUMNS, arguments, scores
from .tables import markdown, replace_block
from .timing import side_by_side


def zoeppritz_by_matrix(upper, lower, degrees):
    """Solves the four boundary conditions, and shares no code with the package. Rocks are rows of (vp, vs, density)."""
    (a1, b1, r1), (a2, b2, r2) = upper, lower
    i1, i2, j1, j2 = (np.arcsin(np.sin(np.radians(degrees)) * speed / a1 + 0j) for speed in (a1, a2, b1, b2))
    sin, cos = np.sin, np.cos
    matrix = np.array(
        [
            [-sin(i1), -cos(j1), sin(i2), cos(j2)],
            [cos(i1), -sin(j1), cos(i2), -sin(j2)],
            [
                sin(2 * i1),
                a1 / b1 * cos(2 * j1),
                r2 * b2**2 * a1 / (r1 * b1**2 * a2) * sin(2 * i2),
                r2 * b2 * a1 / (r1 * b1**2) * cos(2 * j2),
            ],
            [
                -cos(2 * j1),
                b1 / a1 * sin(2 * j1),
                r2 * a2 / (r1 * a1) * cos(2 * j2),
                -r2 * b2 / (r1 * a1) * sin(2 * j2),
            ],
        ]
    )
    arriving = np.array([sin(i1), cos(i1), sin(2 * i1), cos(2 * j1)])
    return np.linalg.solve(np.moveaxis(matrix, -1, 0), arriving.T[..., None])[:, 0, 0].real


def angle_stack(logs, seed, degrees, snr=10):
    """Real P logs where there are any, a shear that varies on its own as sands and gas make it, and their traces."""
    (truth, phase), random = cases.wavelet(seed, 180), np.random.default_rng([seed, 107])
    made = synthetic.survey(seed=seed)[1] if not logs else None
    depth, velocity, density = (made.depth, made.velocity, made.density) if made else logs[random.integers(len(logs))]
    beds = np.repeat(random.normal(size=len(depth)), round(6 / np.median(np.diff(depth))))[: len(depth)]
    shear = velocity / 1.9 * np.exp(0.08 * ndimage.gaussian_filter1d(beds, 2))
    rocks, times = np.array([velocity, shear, density]), 0.6 + log_maths.two_way_times(depth, velocity)
    steps = 2 * zoeppritz_by_matrix(rocks[:, :-1], rocks[:, 1:], degrees)
    series = log_maths.reflectivity(times, np.cumsum(np.r_[0, steps]), 0, truth.dt, round(times[-1] / truth.dt) + 60)
    line = synthetic.with_noise(synthetic.record(truth, np.tile(series, (11, 1))), snr, like=truth, seed=seed)
    return line, hw.Well(depth, velocity, density, shear=shear, checkshots=(depth[::400], times[::400])), phase


def three_wells(logs, seed, snr=3, seconds=0.7):
    """Ties of three wells under one wavelet, an air gun for odd seeds, and that wavelet."""
    truth, random, ties = (
        (anchors.air_gun(seed) if seed % 2 else cases.wavelet(seed, 180))[0],
        np.random.default_rng([seed, 108]),
        [],
    )
    for at in range(3):
        made = synthetic.survey(seed=3 * seed + at)[1] if not logs else None
        depth, velocity, density = (
            (made.depth, made.velocity, made.density) if made else logs[(seed + 4 * at) % len(logs)]
        )
        times = 1 + log_maths.two_way_times(depth, velocity)
        series = log_maths.reflectivity(
            times + random.uniform(-0.01, 0.01), np.log(velocity * density), 0, truth.dt, 700
        )
        clean = synthetic.record(truth, np.tile(series * random.uniform(0.7, 1.4), (11, 1))).select(
            time=(0.9, 1.2 + seconds)
        )
        well = hw.Well(depth, velocity, density, checkshots=(depth[::400], times[::400]), name=f"W{at}")
        line = synthetic.with_noise(clean, snr, like=truth, seed=3 * seed + at)
        ties.append(hw.tie(hw.Traces(line.data, line.dt, clean.t0), well, trace=5, time=(1.05, 1.05 + seconds)))
    return ties, truth


def shape_error(wavelet, truth):
    """In degrees: the arc cosine of their correlation, at the best delay and rotation."""
    hertz = np.arange(0.5, 0.5 / truth.dt, 0.5)
    one, other = (np.exp(-2j * np.pi * np.outer(hertz, each.times)) @ each.amplitudes for each in (wavelet, truth))
    cross = np.exp(2j * np.pi * np.outer(np.arange(-0.03, 0.03, 2e-4), hertz)) @ (one * other.conj())
    return np.degrees(np.arccos(min(np.abs(cross).max() / np.linalg.norm(one) / np.linalg.norm(other), 1)))


def angle_rows(logs, seeds):
    for name, degrees, told in (("0°", 0, 0), ("30°", 30, 30), ("30°, tied as 0°", 30, 0)):
        ties, phases = [], []
        for line, well, phase in (angle_stack(logs, seed, degrees) for seed in seeds):
            try:
                ties.append(hw.tie(line, well, trace=5, angle=told))
                phases.append(phase)
            except hw.InputError as error:
                print("Left out:", error)
        yield [name, *scores(ties, phases, 360), f"{np.median([each.correlation for each in ties]):.2f}"]


def shapes_in_words(logs, seeds):
    errors = []
    for ties, truth in (three_wells(logs, seed) for seed in seeds):
        alone = [shape_error(each.wavelet, truth) for each in ties]
        errors.append([np.mean(alone), min(alone), shape_error(hw.combine(ties).wavelet, truth)])
    return "The shape is off by {:.1f}° from one well, {:.1f}° from the best of three, {:.1f}° from all.".format(
        *np.median(errors, axis=0)
    )


def mistimed(logs, seed, *, wrong=False, checkshots=False):
    """Traces at 6 dB, a well that is up to 300 ms out, the phase, and the true depth and time of its middle."""
    (truth, phase), random = cases.wavelet(seed, 180), np.random.default_rng([seed, 109])

    def rocks(at):
        made = synthetic.survey(seed=at)[1] if not logs else None
        depth, velocity, density = (made.depth, made.velocity, made.density) if made else logs[at % len(logs)]
        times = log_maths.two_way_times(depth, velocity)
        return depth - depth[0] + 1000, velocity, density, times

    depth, velocity, density, times = rocks(seed)
    times = 1 + times * random.uniform(0.98, 1.02)
    # Other wells' beds lie above and below, so that there is something else to tie to.
    count, series = round((times[-1] + 0.6) / truth.dt), 0
    for at, first, last in ((seed + 5, 0.3, 1), (seed + 7, times[-1], np.inf)):
        _, speed, weight, own = rocks(at)
        beds = log_maths.reflectivity(first + own, np.log(speed * weight), 0, truth.dt, count)
        series = series + beds * (truth.dt * np.arange(count) < last)
    series = series + log_maths.reflectivity(times, np.log(velocity * density), 0, truth.dt, count)
    line = synthetic.with_noise(synthetic.record(truth, np.tile(series, (11, 1))), 6, like=truth, seed=seed)
    timing = {"checkshots": (depth[::400], times[::400])} if checkshots else {}
    timing = timing or {"replacement_velocity": 2000 / (1 + random.uniform(-0.3, 0.3))}
    well = hw.Well(*rocks(seed + 1 + seed // 12 % 3 if wrong else seed)[:3], elevation=0, **timing)
    return line, well, phase, (depth[len(depth) // 2], times[len(depth) // 2])


def mistimed_in_words(logs, seeds):
    right = fooled = wrong = 0
    for seed in seeds:
        line, well, phase, (depth, time) = mistimed(logs, seed)
        tie = hw.tie(line, well, trace=5)
        there = abs(np.interp(depth, tie.time_depth.depths, tie.time_depth.times) - time) < 0.02
        error = abs((tie.phase - phase + 180) % 360 - 180)
        right += tie.ties and there
        fooled += tie.ties and (not there or (tie.phase_resolved and error > max(10, 1.5 * tie.phase_margin)))
        wrong += hw.tie(*mistimed(logs, seed, wrong=True)[:2], trace=5).ties
    jobs = (partial(hw.tie, *mistimed(logs, 0, checkshots=each)[:2], trace=5) for each in (False, True))
    shares = np.array([right, fooled, wrong]) / len(seeds)
    return (
        "With no checkshots and a start up to 300 ms out, {:.0%} tie at the right time and {:.0%} are fooled. "
        "The wrong well ties in {:.0%}.\nSuch a tie takes {:.1f} times as long as one with checkshots."
    ).format(*shares, np.divide(*side_by_side(*jobs, rounds=5)))


def _reader_files(rows):
    depth = np.linspace(1000, 3000, rows)
    velocity = 3000 + 100 * np.random.default_rng(0).normal(size=rows)

    def text(head, pattern, *columns):
        return head + "".join(pattern.format(*row) for row in zip(*columns, strict=True))

    las = "~V\nVERS. 2.0 :\nWRAP. {} :\n~C\nDEPT.M :\nVP.M/S :\nGR.API :\n~A\n"
    return {
        "LAS": ("path", text(las.format("NO"), "{:.4f} {:.2f} 60\n", depth, velocity)),
        "LAS, wrapped": ("path", text(las.format("YES"), "{:.4f}\n{:.2f} 60\n", depth, velocity)),
        "LAS, nulls as text": ("path", text(las.format("NO"), "{:.4f} {:.2f} NA\n", depth, velocity)),
        "logs as CSV": ("path", text("DEPTH (m),VP (m/s)\n", "{:.4f},{:.2f}\n", depth, velocity)),
        "checkshots": ("checkshots", text("Well,MD (m),TWT (s)\n", "A,{:.4f},{:.7f}\n", depth, depth / 1500)),
        "deviation": ("deviation", text("MD (m),INC,AZI\n", "{:.4f},{:.3f},45\n", depth, depth / 100 - 10)),
        "tops": ("tops", text("Name,MD (m)\n", "T{},{:.4f}\n", range(rows), depth)),
    }


def growth(few=2000):
    """Ten times the rows, over `few`, in time and in memory."""
    costs = {}
    with tempfile.TemporaryDirectory() as folder:
        logs, path = Path(folder, "A.las"), Path(folder, "A.txt")
        logs.write_text(_reader_files(50)["LAS"][1])
        for rows in (few, 10 * few):
            for name, (role, text) in _reader_files(rows).items():
                path.write_text(text)
                (seconds,) = side_by_side(lambda role=role: hw.load_well(**{"path": logs, role: path}), rounds=9)
                tracemalloc.start()
                hw.load_well(**{"path": logs, role: path})
                costs.setdefault(name, []).append((seconds, tracemalloc.get_traced_memory()[1]))
                tracemalloc.stop()
    return {name: np.divide(*pair[::-1]) for name, pair in costs.items()}


def readers():
    """A row for speed.py."""
    worst = np.max(list(growth().values()), axis=0)
    measured = "{:.1f}× the time, {:.1f}× the memory".format(*worst)
    yield "the worst of seven well readers, 20,000 rows", "2,000 rows", measured


if __name__ == "__main__":
    given, seeds, logs = arguments(__doc__)
    table = markdown(["stack", *COLUMNS, "correlation"], angle_rows(logs, seeds))
    print(table := f"{table}\n\n{shapes_in_words(logs, seeds)}\n\n{mistimed_in_words(logs, seeds)}")
    if given.write:
        replace_block("accuracy.md", "angles", table)
