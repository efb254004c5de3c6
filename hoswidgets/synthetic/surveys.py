"""A marine line with a well on it, and a grid of such lines."""

from dataclasses import replace
from string import ascii_uppercase

import numpy as np
from scipy import fft, ndimage

from ..statistics import logs
from ..statistics.warping import sample_at
from ..values import checks
from ..values.checks import Array
from ..values.traces import Traces
from ..values.wavelet import Wavelet
from ..values.well import Well
from .recording import record, with_noise
from .reflectivity import folded
from .wavelets import ormsby

_WATER, _BASE, _STEP = 450.0, 2300.0, 0.25  # metres
_LOGGED_FROM, _TRACE_SPACING = 900.0, 25.0


def _rock(depth: Array, random: np.random.Generator) -> tuple[Array, Array]:
    """Velocity and density: compaction, and beds of sand and shale that are faint while they are young."""
    changes = random.normal(size=len(depth)) * (random.random(len(depth)) < _STEP / 2)
    beds = changes[np.maximum.accumulate(np.where(changes != 0, np.arange(len(depth)), 0))]
    beds = 0.04 * ndimage.gaussian_filter1d(beds + 0.3 * random.normal(size=len(depth)), 1)
    burial = np.maximum(depth - _WATER, 0)
    velocity = np.where(burial > 0, (1600 + 0.7 * burial) * np.exp(beds * np.minimum(burial / 200, 1)), 1500)
    return velocity, np.where(burial > 0, logs.gardner_density(velocity), 1030)


def survey(
    wavelet: Wavelet | None = None, *, traces: int = 120, snr: float = 10.0, shift: float = 0.008, seed: int = 0
) -> tuple[Traces, Well, Wavelet]:
    """A marine line, a well at its middle, and their wavelet: by default an Ormsby at 130 degrees.

    The beds are too near Gaussian for a blind phase. The seismic is `shift` seconds later than the checkshots,
    and the sonic reads 2% fast.
    """
    wavelet, random = wavelet or ormsby(phase=130), np.random.default_rng([seed, 8])
    depth = np.arange(0, _BASE, _STEP)
    velocity, density = _rock(depth, random)
    times = logs.two_way_times(depth, velocity)
    series = logs.reflectivity(
        times + checks.number("shift", shift, -0.3, 0.3),
        np.log(velocity * density),
        0,
        wavelet.dt,
        int(times[-1] / wavelet.dt),
    )
    beds = folded(series[None], traces, seed=seed)
    # The fold moves the beds at the well too, so level the line there.
    at_well = np.argmax(np.correlate(beds[traces // 2], series, "full")) - len(series) + 1
    beds = np.roll(beds, -at_well, axis=1)
    clean = record(wavelet, beds)
    below = np.std(clean.data[:, clean.times > times[depth > _LOGGED_FROM][0]]) / clean.data.std()
    line = with_noise(clean, checks.number("snr", snr) - 20 * np.log10(below), like=wavelet, seed=seed)
    places = {
        "x": 500_000 + _TRACE_SPACING * np.arange(traces),
        "y": np.full(traces, 6e6),
        "cdp": 1001 + np.arange(traces),
    }
    logged, shots = depth >= _LOGGED_FROM, np.flatnonzero((depth >= _LOGGED_FROM) & (depth % 100 == 0))
    well = Well(
        depth[logged],
        1.02 * velocity[logged],
        density[logged],
        checkshots=(depth[shots], times[shots]),
        tops={"Top sand": 1250, "Unconformity": 1800},
        name="Synthetic-1",
        location=(places["x"][traces // 2], 6e6),
    )
    return Traces(line.data, line.dt, headers=places), well, wavelet


def crossing_lines(
    each_way: int = 2, *, traces: int = 80, snr: float = 10.0, seed: int = 0
) -> tuple[dict[str, Traces], Well, dict[str, dict[str, float]]]:
    """A grid of lines of mixed vintages over folded beds, a well on the first, and the truth about each line.

    That is its `phase`, `shift` and `gain` against the first line, and `wavelet_phase`, the phase of its own wavelet.
    """
    count, random = 2 * checks.integer("each_way", each_way, 1, 13), np.random.default_rng([seed, 9])
    home, well, _ = survey(ormsby((2, 4, 90, 110)), traces=1, snr=60, shift=0, seed=seed)
    along, hertz = _TRACE_SPACING * np.arange(checks.integer("traces", traces, 20)), fft.rfftfreq(2048, home.dt)
    across = along[-1] * (np.arange(each_way) + 0.5) / each_way
    places = [(along, np.full(traces, at)) for at in across] + [(np.full(traces, at), along) for at in across]
    at_well, lines, truth = np.array([along[traces // 8], across[0]]), {}, {}
    phases, shifts, gains = (
        random.uniform(-180, 180, count),
        *random.uniform(-1, 1, (2, count)) * (np.arange(count) > 0),
    )
    for at, (name, (x, y)) in enumerate(zip(ascii_uppercase, places, strict=False)):
        sunk = 4 * np.sin((x - at_well[0]) / 700) + 3 * np.sin((y - at_well[1]) / 500)  # samples
        beds = sample_at(np.repeat(home.data, traces, axis=0), np.arange(len(home.times)) - sunk[:, None])
        corners = (4, 10, random.uniform(45, 55), random.uniform(65, 80))
        turn = np.radians(phases[at]) - 2 * np.pi * hertz * 0.02 * shifts[at]
        response = np.interp(hertz, corners, [0, 1, 1, 0]) * np.exp(1j * turn)
        data = fft.irfft(fft.rfft(beds, 2048) * response)[:, : beds.shape[1]] * 3 ** gains[at]
        below = np.std(data[:, home.times > 1.1]) / data.std()
        noisy = with_noise(
            Traces(data, home.dt),
            checks.number("snr", snr) - 20 * np.log10(below),
            like=ormsby(corners),
            seed=100 * seed + at,
        )
        lines[name] = Traces(noisy.data, home.dt, headers={"x": 500_000 + x, "y": 6e6 + y}, map_unit="m")
        truth[name] = {
            "phase": float((phases[at] - phases[0] + 180) % 360 - 180),
            "shift": float(0.02 * shifts[at]),
            "gain": float(3 ** gains[at]),
            "wavelet_phase": float(phases[at]),
        }
    return lines, replace(well, location=(500_000 + at_well[0], 6e6 + at_well[1])), truth
