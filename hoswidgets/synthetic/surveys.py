"""A marine line with a well on it."""

import numpy as np
from scipy import ndimage

from ..statistics import logs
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
