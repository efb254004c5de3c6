"""Sketches of a run as it converges. The truth and the axes stay still, so that only the estimate moves."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..statistics.coherence import spread_indices
from ..values import checks
from ..values.estimate import Band, Step
from ..values.wavelet import Wavelet
from .colours import BLUE, GREEN, ORANGE
from .sketches import Mark, Sketch, at_unit_peak, between, smooth_band, smooth_curve

_PEAKS, _TROUGHS, _LINE, _GHOSTS = "#D6604D", "#4393C3", "#12395b", "#7B2CBF"  # the lobes are the section's colours
_MOST_GHOSTS = 8
_VISIBLE = 0.02  # of the peak: a change of about two pixels
_PERIODS_SHOWN = 3.5  # each way


def steps_to(step: Step | None) -> list[Step]:
    return [*step.earlier, step] if step else []


def centred(truth: Wavelet) -> Wavelet:
    """At unit peak with its envelope at time zero, in its own polarity."""
    checks.instance("truth", truth, Wavelet)
    standard = truth.standardised()
    return standard if truth.aligned_with(standard).amplitudes @ truth.amplitudes > 0 else standard.flipped()


def _facing(wavelet: Wavelet, other: Wavelet) -> Wavelet:
    """A blind step has no polarity, so it takes the other's."""
    return wavelet.flipped() if wavelet.at(other.times) @ other.amplitudes < 0 else wavelet


def telling(*runs: Sequence[Step]) -> list[int]:
    """The first step, the last, and each between them at which some run looks unlike it did at the one before."""

    def moved(steps: Sequence[Step], since: int, index: int) -> bool:
        before, after = (steps[min(each, len(steps) - 1)].wavelet for each in (since, index))
        change = _facing(after, before).at(before.times) - before.amplitudes
        return bool(np.abs(change).max() > _VISIBLE * np.abs(before.amplitudes).max())

    kept, count = [0], max(map(len, runs))
    for index in range(1, count):
        if index == count - 1 or any(moved(steps, kept[-1], index) for steps in runs if steps):
            kept.append(index)
    return kept


def wavelet_sketch(
    steps: Sequence[Step],
    index: int,
    truth: Wavelet | None = None,
    rival: Sequence[Step] = (),
    band: Band | None = None,
    resolved: bool | None = None,
) -> Sketch:
    """Step `index` over its ghosts, the oldest faintest. A run that has ended stays at its last step."""
    truth = truth and centred(truth)

    def placed(step: Step) -> Wavelet:
        return step.wavelet.aligned_with(truth) if truth else _facing(step.wavelet, steps[-1].wavelet)

    lines, fills, title, reach = [], [], "No step yet", 100.0
    if steps:
        at = min(index, len(steps) - 1)
        ghosts = spread_indices(at, _MOST_GHOSTS)
        for rank, earlier in enumerate(ghosts.tolist(), start=1):
            lines.append(Mark(*at_unit_peak(placed(steps[earlier])), _GHOSTS, 0.12 + 0.4 * rank / len(ghosts), 1.2))
        own, shown = steps[at].wavelet, placed(steps[at])
        times, values = at_unit_peak(shown)
        fills += [between(times, 0 * times, values.clip(0), _PEAKS, 0.6)]
        fills += [between(times, values.clip(None, 0), 0 * times, _TROUGHS, 0.6)]
        if band:
            scale = np.sign(shown.amplitudes @ own.amplitudes) / np.abs(smooth_curve(own)[1]).max()
            band = smooth_band(band)
            moved = band.axis + (shown.t0 - own.t0) * 1e3
            fills.insert(0, between(moved, scale * band.lower, scale * band.upper, "black", 0.13))
        lines.append(Mark(times, values, ORANGE if resolved is False else _LINE, width=2.5, dashed=resolved is False))
        title, first = f"Wavelet, step {at}" + ", 90% band" * bool(band), steps[0].wavelet
        reach = 1e3 * min(0.75 * np.ptp((truth or first).times), _PERIODS_SHOWN / (truth or first).dominant_frequency)
    if rival:
        lines.append(Mark(*at_unit_peak(placed(rival[min(index, len(rival) - 1)])), GREEN, width=2.5))
    if truth:
        lines.append(Mark(*at_unit_peak(truth), "black", width=1.3, dashed=True))
    title += "; truth dashed" * bool(truth)
    return Sketch(title, "Time (ms)", "Amplitude", (-reach, reach), (-1.2, 1.2), lines, fills)


def misfit_sketch(steps: Sequence[Step], index: int, rival: Sequence[Step] = ()) -> Sketch:
    """With a dot on step `index`."""
    lines, dots, figures = [], [], []
    for run, colour in ((steps, BLUE), (rival, GREEN)):
        if misfits := [each.misfit for each in run if each.misfit is not None]:
            lines.append(line := Mark(np.arange(len(misfits)), np.array(misfits), colour))
            at = min(index, len(misfits) - 1)
            dots.append(replace(line, x=line.x[[at]], y=line.y[[at]]))
            figures.append(f"{misfits[at]:.3g}")
    last = max(len(steps), len(rival), 5) - 1
    low, high = (min(0, *(e.y.min() for e in lines)), max(0, *(e.y.max() for e in lines))) if lines else (0, 1)
    heights = (1.1 * float(low), 1.1 * float(high) or float(low == 0))
    title = f"Misfit {' and '.join(figures)}".strip()
    return Sketch(title, "Step", "Misfit", (-0.04 * last, 1.04 * last), heights, lines, None, dots)
