"""Score every method on the same synthetic cases, and write the tables of docs/comparison.md."""

import time

import numpy as np

import hoswidgets as hw
from hoswidgets import synthetic
from hoswidgets.methods.msmg import RATES
from hoswidgets.methods.registry import METHODS
from hoswidgets.statistics.fourier import wrap_phase

from .tables import markdown, replace_block

DRAWS = 2  # of each wavelet
SERIES = {
    "sparse, 1 trace": lambda seed: synthetic.sparse((1, 1000), seed=seed),
    "sparse, 10": lambda seed: synthetic.sparse((10, 500), seed=seed),
    "skewed, 10": lambda seed: synthetic.skewed((10, 500), seed=seed),
    "dense, 60": lambda seed: synthetic.generalised_gaussian((60, 1000), seed=seed),
    "layered, 60": lambda seed: synthetic.layered(synthetic.generalised_gaussian((60, 800), seed=seed), seed=seed + 99),
}
VARIANTS = {f"`{name}`": (name, {}) for name in METHODS} | {
    "`mtm`, order 3": ("mtm", {"order": 3}),
    "`nc`, order 3": ("nc", {"order": 3}),
    "`polycepstrum`, order 3": ("polycepstrum", {"order": 3}),
    "`bispectrum`, order 4": ("bispectrum", {"order": 4}),
    "`inversion`, plain": ("inversion", {"plain": True}),
    "`inversion`, per trace": ("inversion", {"per_trace": True, "max_traces": 10}),
    "`homomorphic`, random windows": ("homomorphic", {"placement": "random"}),
}


def wavelets(seed):
    phase, band = np.random.default_rng(seed).uniform(-90, 90), synthetic.ormsby()
    rotated = [synthetic.ricker(phase=phase), synthetic.ormsby(phase=phase)]
    return [*rotated, synthetic.minimum_phase(band), synthetic.mixed_phase(band, seed=seed)]


def cases(series):
    for draw in range(DRAWS):
        for index, wavelet in enumerate(wavelets(draw)):
            yield wavelet, synthetic.record(wavelet, series(10 * draw + index), snr=15, seed=draw)


def scores():
    rows = []
    for label, (method, options) in VARIANTS.items():
        means, times = [], []
        for series in SERIES.values():
            found = []
            for truth, traces in cases(series):
                start = time.perf_counter()
                found.append(hw.estimate(traces, method, length=0.2, **options).wavelet.similarity(truth))
                times.append(time.perf_counter() - start)
            means.append(f"{np.mean(found):.3f}")
        rows.append([label, *means, f"{np.median(times):.2f}"])
    return markdown(["method", *SERIES, "seconds"], rows)


def gao_and_zhang():
    rows = []
    settings = [
        (0.001, {}),
        *((0.002, {"rate": rate} if rate != "2,2" else {}) for rate in RATES),
        (0.002, {"estimator": "direct"}),
    ]
    for dt, options in settings:
        truth, found = synthetic.gabor(40.3, 0.02, phase=73.9, dt=dt, length=0.12), []
        for seed in range(200):
            traces = synthetic.record(truth, synthetic.generalised_gaussian((1, 512), 0.9, seed=seed), snr=6, seed=seed)
            result = hw.estimate(traces, "msmg", length=0.12, **options)
            errors = abs(result.details["frequency"] - 40.3), abs(wrap_phase(result.phase - 73.9))
            found.append((*errors, result.details["scale"], not options and result.phase_resolved))
        frequency, phase, scale, _ = np.median(found, axis=0)
        resolved = "" if options else f"{np.mean(found, axis=0)[3]:.0%}"
        label = next(iter(options.values()), "2,2")
        rows.append(
            [f"{dt * 1e3:g} ms", label, f"{frequency:.2f} Hz", f"{scale * 1e3:.1f} ms", f"{phase:.0f}°", resolved]
        )
    return markdown(["dt", "rate", "frequency error", "scale", "phase error", "called resolved"], rows)


def tria():
    truth = synthetic.mixed_phase(synthetic.ricker(25))
    traces, rows = synthetic.record(truth, synthetic.sparse((750, 199)), snr=25), []
    runs = [
        ("homomorphic", {"placement": p, "unwrapping": u}) for p in ("events", "random") for u in ("oppenheim", "plain")
    ]
    runs += [("homomorphic", {"placement": "random", "window_length": 0.796}), ("zero-phase", {})]
    for method, options in runs:
        found = hw.estimate(traces, method, length=0.2, **options).wavelet
        amplitude = np.corrcoef(*(np.abs(each.spectrum(512)[1]) for each in (found, truth)))[0, 1]
        label = ", ".join(f"{name}={value}" for name, value in options.items()) or method
        rows.append(
            [
                label,
                f"{amplitude:.4f}",
                f"{found.similarity(truth):.3f}",
                f"{abs(wrap_phase(found.phase - truth.phase)):.0f}°",
            ]
        )
    return markdown(["options", "amplitude correlation", "score", "phase error"], rows)


def bekara():
    found = []
    for seed in range(20):
        truth = synthetic.mixed_phase(synthetic.ormsby(length=0.3), share=0.4, seed=seed)
        traces = synthetic.record(truth, synthetic.skewed((200, 170), seed=seed), snr=10, seed=seed)
        runs = (hw.estimate(traces, "bispectrum", length=0.3, gap=0.2, base=b) for b in ("zero-phase", "minimum-phase"))
        found.append([result.wavelet.similarity(truth) for result in runs])
    rows = zip(("zero-phase", "minimum-phase"), np.transpose(found), strict=True)
    return markdown(["base", "mean score", "worst"], [[base, f"{x.mean():.3f}", f"{x.min():.3f}"] for base, x in rows])


if __name__ == "__main__":
    for part in (bekara, tria, gao_and_zhang, scores):
        print(table := part(), flush=True)
        replace_block("comparison.md", part.__name__, table)
