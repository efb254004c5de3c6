"""The kernels beside their peers. Each function yields rows of (work, beside, measured)."""

import numba
import numpy as np
import pybispectra
import spectrum as higher_spectrum

import hoswidgets as hw
from hoswidgets.methods import annealing, inversion
from hoswidgets.run.preparation import prepare
from hoswidgets.statistics.lags import distinct_lags, lag_count, multiplicities

from .timing import seconds, side_by_side

TRACES = hw.synthetic.record(hw.synthetic.ormsby(phase=50), hw.synthetic.sparse((100, 1000)), snr=15)


def cumulant():
    slices = [(0, 0), (3, 17), (10, 30)]

    def peer(a, b):
        # Its columns are records only where it is told their length.
        return higher_spectrum.cum4est(TRACES.data.reshape(-1, 1), 32, 1000, 0, "biased", a, b).ravel()

    centred = hw.Traces(TRACES.data - TRACES.data.mean(axis=1, keepdims=True), TRACES.dt)
    ours, theirs = side_by_side(lambda: hw.cumulant(TRACES, 4, 32), lambda: [peer(*pair) for pair in slices])
    gap = abs(hw.cumulant(centred, 4, 32).at(3, 17, 20) - peer(3, 17)[52]) / hw.cumulant(centred, 4, 0).at(0, 0, 0)
    ratio = theirs / len(slices) * 561 / ours
    measured = f"{ratio:,.0f}× ({ours * 1e3:.0f} ms; values differ by {gap:.0e} of the peak)"
    yield "fourth-order cumulant, 100 × 1000, max_lag 32", "higher-spectrum `cum4est`, 561 slices", measured

    matrix = np.random.default_rng(0).random((2000, 2000))
    (multiply,) = side_by_side(lambda: matrix @ matrix)
    (ours,) = side_by_side(lambda: hw.cumulant(TRACES, 4, 64))  # apart, because BLAS threads spin on afterwards
    rate, peak = 2 * TRACES.data.size * lag_count(4, 64) / ours / 1e9, 2 * 2000**3 / multiply / 1e9
    measured = f"{rate / peak:.0%} ({rate:.0f} and {peak:.0f} Gflop/s)"
    yield "the same at max_lag 64, nominal flops", "numpy's float64 matrix multiply", measured


def threads():
    def with_threads(count, traces):
        before, numba.config.NUMBA_NUM_THREADS = numba.config.NUMBA_NUM_THREADS, count
        hw.cumulant(traces, 4, 64)
        numba.config.NUMBA_NUM_THREADS = before

    for repeats in (1, 10):
        traces = hw.Traces(np.tile(TRACES.data, (repeats, 1)), TRACES.dt)
        one, two = side_by_side(lambda t=traces: with_threads(1, t), lambda t=traces: with_threads(2, t), rounds=15)
        yield f"two threads, {len(traces)} × 1000, max_lag 64", "one", f"{one / two:.2f}×"


def _explicit_step(match):
    """The step as numpy does it best with a Jacobian: distinct lags only, gathers prepared, BLAS for F'F."""
    size = match.size
    times = np.vstack([np.zeros(lag_count(4, size - 1), int), distinct_lags(4, size - 1)])
    root = np.sqrt(multiplicities(4, size - 1))
    # One term for each lag and each time at which all four samples lie within the wavelet.
    entry, start = np.nonzero(times[3][:, None] + np.arange(size) < size)
    where = times[:, entry] + start
    cells, weight, data = (entry * size + where).ravel(), root[entry], match.cumulant.values * root

    def step(w):
        a, b, c, d = w[where]
        ab, cd = a * b * weight, c * d
        weighted_cd = cd * weight
        partials = np.concatenate([b * weighted_cd, a * weighted_cd, ab * d, ab * c])
        jacobian = np.bincount(cells, partials, len(root) * size).reshape(-1, size)
        normal = jacobian.T @ jacobian
        right = jacobian.T @ (data - jacobian @ w / 4)
        return np.linalg.solve(normal + 0.1 * normal.diagonal().max() * np.eye(size), right)

    return step


def inversion_speed():
    problem = prepare(TRACES, 41 * TRACES.dt).problem
    match, start = problem.match(4), problem.samples_of(problem.amplitude())
    w, explicit = match.scaled(start)[0], _explicit_step(match)
    np.testing.assert_allclose(match.linearise(w).update(0.1), explicit(w), atol=1e-9)
    ours, theirs = side_by_side(
        lambda: [match.linearise(w).update(0.1) for _ in range(200)], lambda: [explicit(w) for _ in range(200)]
    )
    measured = f"{theirs / ours:.0f}× ({ours / 200 * 1e6:.0f} µs)"
    yield "one inversion step, 41 samples", "numpy with an explicit Jacobian", measured

    goal = 1.05 * list(inversion.invert(match, start))[-1].misfit

    def reach(steps):
        assert any(step.misfit <= goal for step in steps)

    ours, theirs = side_by_side(
        lambda: reach(inversion.invert(match, start)),
        lambda: reach(annealing.anneal(match, problem.random(), 400, 1)),
        rounds=3,
    )
    yield "the inversion, to within 5% of its last misfit", "`annealing`", f"{theirs / ours:.0f}×"


def bispectrum():
    """All three get the same 781 segments of 128 samples, and transform them themselves."""
    segments = TRACES.data.ravel()[: 781 * 128].reshape(-1, 128)

    def with_pybispectra():
        spectra, hertz = pybispectra.compute_fft(segments[:, None], 250, n_points=128, verbose=False)
        pybispectra.Bispectrum(spectra, hertz, 250, verbose=False).compute(indices=((0,), (0,), (0,)))

    seconds(with_pybispectra)
    ours, first, second = side_by_side(
        lambda: hw.bispectrum(hw.Traces(segments, 0.004), 128),
        lambda: higher_spectrum.bispectrumd(segments.T, 128, 1),
        with_pybispectra,
    )
    measured = f"{first / ours:.0f}× and {second / ours:.1f}× ({ours * 1e3:.1f} ms)"
    yield "bispectrum, 781 segments of 128", "higher-spectrum and PyBispectra", measured
